"""The libraries of the extra `export`, which are imported only when a document needs them."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

REMEDY = (
    'Install it: run pip install ".[export]" in the depcalc folder, '
    "or pip install typst pygraphviz anywhere."
)


class ExportError(Exception):
    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.remedy = remedy


def optional(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError as error:
        raise ExportError(
            f"this output needs the extra `export`, and {name} is missing", REMEDY
        ) from error


def can_lay_out() -> bool:
    try:
        return find_spec("pygraphviz") is not None
    except (ImportError, ValueError):
        return False
