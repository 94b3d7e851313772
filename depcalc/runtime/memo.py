"""Results that are worked out once."""

from collections.abc import Callable, Hashable
from typing import TypeVar, cast

V = TypeVar("V")


class Memo:
    def __init__(self) -> None:
        self._known: dict[Hashable, object] = {}

    def __call__(self, key: Hashable, derive: Callable[[], V]) -> V:
        """What `derive` gave when this key was first asked for."""
        if key not in self._known:
            self._known[key] = derive()
        return cast(V, self._known[key])
