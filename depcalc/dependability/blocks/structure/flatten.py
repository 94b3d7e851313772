"""A block as a Boolean function of its units: true while it works."""

from collections import Counter
from collections.abc import Callable

from ....reader.errors import refusal
from ....runtime.limits import require
from ...boolean.functions import Formula, Var, at_least, replaced
from ...components.component import Component
from .assembly import Assembly, Part


def structure_function(
    root: Assembly, is_leaf: Callable[[Part], bool], check: Callable[[Assembly], None]
) -> tuple[Formula, dict[str, Part]]:
    """The function, and the part behind each of its events. Copies of a unit are `pump_1`, `pump_2` and so on."""
    instances: list[Part] = []
    shared: dict[Part, Var] = {}

    def leaf(part: Part) -> Var:
        if part in shared:
            return shared[part]
        instances.append(part)
        require("sum", len(instances), "the list of single units")
        event = Var(str(len(instances) - 1))
        if isinstance(part, Component) and part.shared:
            shared[part] = event
        return event

    def visit(part: Part) -> Formula:
        if isinstance(part, Component) or part is not root and is_leaf(part):
            return leaf(part)
        check(part)
        members = [visit(member) for member, count in part.counted for _ in range(count)]
        if part.logic is None:
            return at_least(part.needed, members)
        by_label = dict(zip(part.labels, members))
        return replaced(part.logic, lambda event: by_label[event.name])

    formula = visit(root)
    totals, seen = Counter(part.name for part in instances), Counter[str]()
    names = []
    for part in instances:
        seen[part.name] += 1
        name = (
            f"{part.name or 'block'}_{seen[part.name]}"
            if totals[part.name] > 1
            else part.name or "block"
        )
        while name != part.name and name in totals:
            name += "_"
        names.append(name)
    return replaced(formula, lambda event: Var(names[int(event.name)])), dict(zip(names, instances))


def check_static(block: Assembly) -> None:
    """Refuse a block around a shared unit whose working depends on the order of failures."""
    if block.coverage or block.rule in ("standby", "simplex"):
        feature = "coverage" if block.coverage else block.rule
        raise refusal(
            block.place,
            f"a block with {feature} cannot depend on a shared unit",
            "Put that unit in series with it.",
        )
