"""Connected, compact and provably balanced patrol districts.

>>> import districting
>>> path = districting.Instance.from_edges([3, 1, 2, 2], [(0, 1), (1, 2), (2, 3)])
>>> solution = districting.solve(path, 2)
>>> solution.status, solution.loads.tolist()
('optimal', [4, 4])
"""

from importlib import import_module
from typing import TYPE_CHECKING

from districting.errors import ConflictError, DistrictingError, DownloadError, InputError

if TYPE_CHECKING:
    from districting.bcp.instances.in_format import read_instance
    from districting.bcp.model.constraints import Constraints, Measure
    from districting.bcp.model.families import CutFamilies
    from districting.bcp.model.instance import Instance
    from districting.bcp.model.solution import Solution
    from districting.bcp.solver import solve
    from districting.pipeline.building import build
    from districting.pipeline.evaluating import evaluate
    from districting.pipeline.inspecting import inspect
    from districting.pipeline.planning import plan
    from districting.pipeline.results import Evaluation, Plan, Sweep
    from districting.pipeline.sweeping import sweep
    from districting.plans.study import Study
    from districting.recipe.model import Recipe
    from districting.store.exports import export_plan

__all__ = [
    "ConflictError",
    "Constraints",
    "CutFamilies",
    "DistrictingError",
    "DownloadError",
    "Evaluation",
    "InputError",
    "Instance",
    "Measure",
    "Plan",
    "Recipe",
    "Solution",
    "Study",
    "Sweep",
    "build",
    "evaluate",
    "export_plan",
    "inspect",
    "plan",
    "read_instance",
    "solve",
    "sweep",
]

# Imported on first use: the libraries behind them take seconds to load, and --help needs none.
_MODULES = {
    "Constraints": "bcp.model.constraints",
    "CutFamilies": "bcp.model.families",
    "Evaluation": "pipeline.results",
    "Instance": "bcp.model.instance",
    "Measure": "bcp.model.constraints",
    "Plan": "pipeline.results",
    "Recipe": "recipe.model",
    "Solution": "bcp.model.solution",
    "Study": "plans.study",
    "Sweep": "pipeline.results",
    "build": "pipeline.building",
    "evaluate": "pipeline.evaluating",
    "export_plan": "store.exports",
    "inspect": "pipeline.inspecting",
    "plan": "pipeline.planning",
    "read_instance": "bcp.instances.in_format",
    "solve": "bcp.solver",
    "sweep": "pipeline.sweeping",
}

if not TYPE_CHECKING:  # so that type checkers still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
