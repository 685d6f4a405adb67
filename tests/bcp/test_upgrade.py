import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

PROJECT = Path(__file__).parents[2]
ANNEAL = """
import numpy as np
import districting
from districting.bcp.graphs.contraction import from_pairs
from districting.bcp.steps.annealing.anneal import anneal
from districting.bcp.steps.annealing.state import Task

path = from_pairs(np.ones(6, np.int64), np.array([(v, v + 1) for v in range(5)]), np.ones(5, np.int64), 5)
task = Task(np.random.default_rng(0), np.zeros(1, np.int64))
state = task.state(path, np.array([0, 1, 1, 1, 1, 1]), np.full(2, 3.0), np.full(2, 3.0), 100.0)
anneal(path, state, 50, 1.0, 0.1, 1.0)
print(state.loads[0], districting.__file__)
"""


def run(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def install(source, home):
    """Build a wheel and let pip install it over what is there. Return the folder of packages."""
    shutil.rmtree(source / "build", ignore_errors=True)
    run("-m", "build", "--wheel", "--no-isolation", "--skip-dependency-check", cwd=source)
    (wheel,) = (source / "dist").glob("*.whl")
    run("-m", "pip", "--python", home, "install", "--no-index", "--no-deps", "--no-compile", "--force-reinstall", wheel)
    return next(home.rglob("site-packages"))


def first_load(packages):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    load, file = run("-c", ANNEAL, cwd=packages, env=environment).strip().split(" ", 1)
    assert packages.resolve() in Path(file).resolve().parents
    return int(load)


def test_an_upgrade_that_changes_only_a_called_kernel_runs_the_new_one(tmp_path):
    source, home = tmp_path / "source", tmp_path / "home"
    shutil.copytree(PROJECT / "districting", source / "districting", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(PROJECT / name, source)
    venv.create(home)
    packages = install(source, home)
    assert first_load(packages) == 3
    cached = list(packages.rglob("anneal.*.nbi"))

    moves = source / "districting/bcp/steps/annealing/moves.py"
    moves.write_text(
        moves.read_text(encoding="utf-8").replace("if reached == 0:", "if reached >= 0:"), encoding="utf-8"
    )
    install(source, home)

    assert cached and all(file.exists() for file in cached)  # pip has left the old kernel behind
    assert first_load(packages) == 1  # now every move is refused
