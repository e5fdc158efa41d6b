"""A fast exact solver for the integer knapsack problem."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from knapcore._calls import cover, greedy, improve, relax, solve, subset_sum
from knapcore._types.errors import (
    InfeasibleError,
    InputWarning,
    NoSolutionError,
    RoundingWarning,
    UnboundedError,
)
from knapcore._types.problem import Problem
from knapcore._types.solution import Improvement, Progress, Relaxation, Solution, Status
from knapcore._types.stored import publish as _publish
from knapcore._version import __version__

__all__ = [
    "Frontier",
    "Improvement",
    "InfeasibleError",
    "InputWarning",
    "NoSolutionError",
    "Problem",
    "Progress",
    "Relaxation",
    "RoundingWarning",
    "Solution",
    "Status",
    "UnboundedError",
    "__version__",
    "cover",
    "frontier",
    "generate",
    "get_include",
    "greedy",
    "improve",
    "read",
    "read_all",
    "relax",
    "solve",
    "solve_many",
    "subset_sum",
]

_publish(
    Improvement,
    InfeasibleError,
    InputWarning,
    NoSolutionError,
    Problem,
    Progress,
    Relaxation,
    RoundingWarning,
    Solution,
    Status,
    UnboundedError,
)

# These load on first use, so that a program that only solves does not pay for them.
_MODULES = {
    "Frontier": "_types.frontier",
    "frontier": "_solve.frontier",
    "generate": "_generate",
    "get_include": "_include",
    "read": "_files",
    "read_all": "_files",
    "solve_many": "_batch.call",
}

if TYPE_CHECKING:
    from knapcore._batch.call import solve_many
    from knapcore._files import read, read_all
    from knapcore._generate import generate
    from knapcore._include import get_include
    from knapcore._solve.frontier import frontier
    from knapcore._types.frontier import Frontier
else:

    def __getattr__(name: str) -> Any:
        if name == "lowlevel":
            return import_module("knapcore.lowlevel")
        if name not in _MODULES:
            raise AttributeError(f"module 'knapcore' has no attribute {name!r}")
        return getattr(import_module(f"knapcore.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
