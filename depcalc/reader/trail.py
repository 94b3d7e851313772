"""Finds definitions that depend on themselves."""

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import Place, refusal


class Trail:
    """The names whose definitions are being read, outermost first.

    `cause` and `remedy` word the error for a cycle.
    """

    def __init__(self, cause: str, remedy: str) -> None:
        self.cause, self.remedy = cause, remedy
        self.names: list[str] = []

    @contextmanager
    def entering(self, name: str, place: Place) -> Iterator[int]:
        """Gives the number of definitions around this one."""
        if name in self.names:
            cycle = " → ".join([*self.names[self.names.index(name) :], name])
            raise refusal(place, f"{self.cause}: {cycle}", self.remedy)
        self.names.append(name)
        try:
            yield len(self.names) - 1
        finally:
            self.names.pop()
