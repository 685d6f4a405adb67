import ast
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "districting"
LAYERS = "cli editor pipeline render store plans response rules workload units recipe sources bcp".split()  # noqa: SIM905
READERS = ["assignments", "districts", "areas"]
SOURCES = ["portals", "streets", "rosters", *READERS, "incidents", "calls", "coordinates", "times", "layers", "tables"]
MODULES = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}


def imported_by(module):
    """Imports inside functions and for type checkers count too."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            for alias in node.names:
                name = f"{node.module}.{alias.name}"
                yield name if name in MODULES else node.module


def depth(module):
    """The helpers at the package's top are beneath every layer."""
    folder = module.split(".")[1]
    return LAYERS.index(folder) if (PACKAGE / folder).is_dir() else len(LAYERS)


def test_imports_run_down_the_layers():
    inner = MODULES.keys() - {"districting.__init__", "districting.__main__"}
    pairs = [(module, other) for module in inner for other in imported_by(module) if other.startswith("districting.")]
    assert len(pairs) > 100
    assert [(module, other) for module, other in pairs if depth(other) < depth(module)] == []


def depth_in_sources(module):
    """The files at the top of sources/, but for the READERS, are beneath its folders."""
    name = [*module.split("."), "__init__"][2]
    return SOURCES.index(name) if name in SOURCES else len(SOURCES)


def test_imports_run_down_inside_sources():
    folders = {path.parent.name for path in (PACKAGE / "sources").glob("*/__init__.py")}
    assert folders == set(SOURCES) - set(READERS)
    inner = [module for module in MODULES if module.startswith("districting.sources.")]
    pairs = [
        (module, other) for module in inner for other in imported_by(module) if other.startswith("districting.sources")
    ]
    assert len(pairs) > 100
    assert [(module, other) for module, other in pairs if depth_in_sources(other) < depth_in_sources(module)] == []


def test_no_modules_import_each_other():
    order = list(TopologicalSorter({module: set(imported_by(module)) for module in MODULES}).static_order())
    assert set(order) >= MODULES.keys()


def test_the_solver_knows_no_geography():
    libraries = {name.split(".")[0] for module in MODULES if ".bcp." in module for name in imported_by(module)}
    assert "numba" in libraries and not libraries & {"shapely", "geopandas", "pyproj", "pyogrio", "osmnx"}


def test_imports_run_down_the_solvers_layers():
    order = "ahead solver runner schedule effort steps parts proofs cost graphs instances model compiled".split()  # noqa: SIM905

    def depth_in_solver(module):
        return order.index(module.split(".")[2])

    inner = [module for module in MODULES if ".bcp." in module and module != "districting.bcp.__init__"]
    pairs = [(module, other) for module in inner for other in imported_by(module) if ".bcp." in other]
    assert len(pairs) > 100
    assert [(module, other) for module, other in pairs if depth_in_solver(other) < depth_in_solver(module)] == []
