"""Worked solutions for dependability and performance problems.

The names in `__all__` are the public API. Every subpackage is private and may change in any
release.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from ._api import Answer, InputError, Problem, ProblemFile, Solution, load, solve

__version__ = "0.1.0"
__all__ = ["Answer", "InputError", "Problem", "ProblemFile", "Solution", "load", "solve"]


def __getattr__(name: str) -> object:
    """Import the solvers on first use, so that `depcalc --help` starts at once."""
    if name in __all__:
        return getattr(_import_module("._api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
