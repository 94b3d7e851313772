"""Units in words, and the table of their data."""

from collections.abc import Sequence

from ...derivation.expr import Expr, Named
from ...derivation.steps import Cell
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet
from .component import Component
from .lifetimes import ReliabilityAt

_ACRONYMS = ("cpu", "gpu", "ram", "lan", "psu", "ssd", "ups")
_LONGEST_TABLE = 20
_ROWS_OF_A_LONGER = 8
_HEADINGS = (
    "probability",
    "reliability",
    "availability",
    "Weibull shape, scale",
    "MTTF",
    "failure rate",
    "MTTR",
    "repair rate",
    "detection",
    "repair coverage",
    "from problem",
)  # in their order; a lifetime may bring others, which follow these


def plural(name: str) -> str:
    if len(name) == 1 or not name[-1].isalpha():
        return name
    if name.endswith(("s", "x", "ch", "sh")):
        return name + "es"
    if name.endswith("y") and name[-2] not in "aeiou":
        return name[:-1] + "ies"
    return name + "s"


def in_prose(name: str) -> str:
    return name.upper() if name in _ACRONYMS else name


def counted(count: int, name: str) -> str:
    word = in_prose(name)
    if count == 1:
        return f"1 {word}"
    return f"{count} × {word}" if plural(word) == word else f"{count} {plural(word)}"


def show_components(work: Worksheet, components: Sequence[Component], noun: str) -> None:
    """Add the table of the units' data, and the rates that follow, to the step at hand."""
    shown = components if len(components) <= _LONGEST_TABLE else components[:_ROWS_OF_A_LONGER]
    rows = [_columns(component, work) for component in shown]
    used = [heading for row in rows for heading in row]
    headings = [heading for heading in dict.fromkeys([*_HEADINGS, *used]) if heading in used]
    work.table(
        [noun, *headings],
        [
            [component.name, *(row.get(heading, "") for heading in headings)]
            for component, row in zip(shown, rows)
        ],
    )
    if len(shown) < len(components):
        work.say(f"… and {len(components) - len(shown):,} more.")
    if rates := [rate for component in shown for rate in _lettered_rates(component)]:
        if "repair rate" in headings:
            letters = "λ and μ are the failure and repair rates"
        else:
            letters = "λ is the failure rate"
        where = " in the subscript" if rates[0].sub else ""
        work.say(f"Below, {letters} of the {noun}{where}")
        has_means = "MTTF" in headings or "MTTR" in headings
        work.extend("; a rate is 1 over its mean time." if has_means else ".")
    for component in shown:
        for rate in _rates_to_work_out(component):
            work.state(rate)


def _columns(component: Component, display: Display) -> dict[str, Cell]:
    """What is known of the unit, by the headings of a table."""

    def value(rate: Expr | None) -> Expr | None:
        return display.value(rate) if isinstance(rate, Named) else rate

    spec = component.spec
    known = {
        "availability": spec.availability,
        "failure rate": value(component.failure_rate),
        "MTTR": component.given_mttr,
        "repair rate": value(component.repair_rate),
        "detection": spec.detection,
        "repair coverage": spec.repair_coverage,
    }
    of_lifetime = spec.lifetime.columns() if spec.lifetime else {}
    return of_lifetime | {heading: cell for heading, cell in known.items() if cell is not None}


def _lettered_rates(component: Component) -> list[Named]:
    rates = component.failure_rate, component.repair_rate
    return [rate for rate in rates if isinstance(rate, Named)]


def _rates_to_work_out(component: Component) -> list[Named]:
    """Those that take more than 1 over a mean."""
    if component.spec.availability is not None:
        return _lettered_rates(component)
    rate = component.failure_rate
    if isinstance(component.spec.lifetime, ReliabilityAt) and isinstance(rate, Named):
        return [rate]
    return []
