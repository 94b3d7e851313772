"""A problem's unit of time, and the choice of a readable unit for each number."""

from dataclasses import dataclass
from fractions import Fraction

from ..derivation.expr import BANDWIDTH, NONE, TIME, Dim, Unit

SECONDS = {
    "ns": Fraction(1, 10**9),
    "µs": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "d": Fraction(86_400),
    "week": Fraction(604_800),
    "month": Fraction(730 * 3600),
    "year": Fraction(365 * 86_400),
}
_WORDS = {
    "s": "second",
    "min": "minute",
    "h": "hour",
    "d": "day",
    "ms": "millisecond",
    "µs": "microsecond",
}


@dataclass(frozen=True)
class Clock:
    name: str

    @property
    def seconds(self) -> Fraction:
        return SECONDS[self.name]

    @property
    def word(self) -> str:
        return _WORDS.get(self.name, self.name)

    def base_unit(self, dim: Dim | None) -> str:
        """The unit in which values of this dimension are held, such as `h`, `1/h` or `B/s`."""
        if dim is None or dim == NONE:
            return ""
        powers = [("B", dim.data), (self.name, dim.time)]
        above = [name if p == 1 else f"{name}^{p}" for name, p in powers if p > 0]
        below = [name if p == -1 else f"{name}^{-p}" for name, p in powers if p < 0]
        return "/".join(["*".join(above) or "1", *below])

    def time_unit(self, name: str) -> Unit:
        return Unit(name, SECONDS[name] / self.seconds, TIME)

    def unit(self, dim: Dim, time: str) -> Unit:
        """The unit of a dimension that is made of bytes and this unit of time."""
        text = Clock(time).base_unit(dim).removeprefix("1")
        return Unit(text, self.time_unit(time).scale ** dim.time, dim)

    def readable(self, value: Fraction, dim: Dim | None, usual: str | None = None) -> Unit | None:
        """The unit that a person would choose, who is used to the unit of time `usual`."""
        if usual and dim is not None and dim.time and not dim.data:
            ratio = self.time_unit(usual).scale ** dim.time
            unit = Clock(usual).readable(value / ratio, dim)
            return unit and Unit(unit.text, unit.scale * ratio, dim)
        if dim is None or dim == NONE:
            return None
        size = abs(value)
        if dim == TIME and size:
            seconds = size * self.seconds
            if size < 1 and (seconds < 1 or size < Fraction(1, 2)):
                fitting = [
                    name
                    for name in ("ns", "µs", "ms", "s", "min", "h", "d")
                    if SECONDS[name] <= seconds
                ]
                return self.time_unit(fitting[-1] if fitting else "ns")
            if self.seconds < 3600 and seconds >= 7200:
                return self.time_unit("h")
        if dim == BANDWIDTH:
            per_second = size / self.seconds
            prefix, scale = next(
                (p for p in (("G", 10**9), ("M", 10**6), ("k", 1000)) if per_second >= p[1]),
                ("", 1),
            )
            return Unit(f"{prefix}B/s", scale * self.seconds, dim)
        return self.unit(dim, self.name)
