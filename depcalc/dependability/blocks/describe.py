"""Blocks and repair policies in words, and block diagrams."""

from collections.abc import Iterable, Sequence

from ...derivation.derived import Derived
from ...derivation.diagrams import Arc, BlockDiagram, Diagram, Graph, Vertex
from ...derivation.expr import ONE, ZERO, Expr
from ...derivation.steps import Piece
from ...derivation.text import plain_text
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet, joined, listed
from ..boolean.functions import Formula, Gate, Links, Var
from ..components.component import Component
from ..components.describe import counted, show_components
from .structure.assembly import (
    SYSTEM,
    Assembly,
    Part,
    Policy,
    as_block,
    blocks_in,
    components_in,
    title_of,
)

_BOXES = 14  # in a diagram of the whole system
_MEMBERS_DRAWN = 2 * _BOXES
_COPIES_IN_SERIES, _COPIES_ABREAST = 2, 4  # more are drawn as one box with their number
_DIAGRAMS = 12


def description(
    display: Display, system: Part, *, subsystems: Iterable[Part], components: Iterable[Component]
) -> Derived[None]:
    work, pictures = Worksheet(display), block_diagrams(system)
    work.step("blocks.model", "Structure", "Units fail independently of each other.")
    for caption, diagram in pictures:
        work.draw(diagram, caption if len(pictures) > 1 else "")
    used = {unit: None for part in (system, *subsystems) for unit in components_in(part)}
    show_components(work, list(used), "component")
    if unused := [unit.name for unit in components if unit not in used]:
        work.warn(f"no block uses {joined(unused)}")
    return work.done(None)


def describe(block: Assembly) -> list[Piece]:
    """When the block works."""
    if block.scheme == "voting" and block.rule == "series" and isinstance(block.first, Assembly):
        voter, voters = block.counted[1]
        who = f"the {title_of(voter)}" if voters == 1 else f"all {counted(voters, title_of(voter))}"
        return [*describe(block.first), f" In series with that, {who} must work too."]
    level = [f"RAID {block.raid.level}. "] if block.raid else []
    return [*level, *_rule(block), *_coverage(block.coverage)]


def _rule(block: Assembly) -> list[Piece]:
    members = _members(block)
    match block.rule:
        case "series":
            is_single = block.members == ((block.first, 1),)
            return ["In series: ", *members, " must work." if is_single else " must all work."]
        case "parallel":
            return ["In parallel: of ", *members, ", one must work."]
        case "k_of_n":
            opening = "A majority vote: of " if block.scheme == "voting" else "Of "
            needed = "all" if block.k == block.size else f"at least {block.k}"
            return [opening, *members, f", {needed} must work."]
        case "simplex":
            ending = ", each failure retires a good one too, until a last one works alone."
            return ["Of ", *members, ending]
        case "standby":
            ending = f", {block.k} must work, and the spares take over in order. "
            return ["Standby: of ", *members, ending, *_waiting_spares(block)]
    if block.scheme == "paths":
        return ["It works while all units of one path do."]
    return ["It works while working units link `in` to `out`."]


def _members(block: Assembly) -> list[Piece]:
    if len(block.members) == 1 and isinstance(count := block.members[0][1], Expr):
        return [count, f" copies of {title_of(block.first)}"]
    return [joined([_member(member, count) for member, count in block.members])]


def _member(member: Part, count: int | Expr) -> str:
    if isinstance(member, Assembly) and not member.name:
        inner = "".join(piece for piece in _members(member) if isinstance(piece, str))
        return inner if count == 1 else f"{count} groups of {inner}"
    return counted(count, member.name) if isinstance(count, int) and count > 1 else member.name


def _waiting_spares(block: Assembly) -> list[Piece]:
    text: list[Piece] = ["A waiting spare "]
    if block.dormancy is ONE:
        return [*text, "fails as fast as an active unit."]
    if block.dormancy is ZERO:
        text.append("does not fail.")
    else:
        text += ["fails at ", block.dormancy, " times the rate."]
    if any(isinstance(member, Assembly) for member, _ in block.members):
        text.append(" A member that is down ages like a waiting spare.")
    return text


def _coverage(coverage: Sequence[Expr]) -> list[Piece]:
    if not coverage:
        return []
    if len(coverage) == 1:
        opening = " While a spare is left, a failure is handled with probability "
        return [opening, coverage[0], "; else the block fails."]
    return [
        " While a spare is left, the first failure and those after it "
        "are handled with the probabilities ",
        *listed(coverage),
        "; an unhandled one fails the block.",
    ]


def repair_assumptions(part: Part, *, with_recovery: bool = False) -> list[Piece]:
    """Who repairs what, in a block and in those inside it."""
    text: list[Piece] = [f"Repair: {_policy(as_block(part).policy or Policy())}. "]
    for inner in blocks_in(part):
        if inner.policy and inner is not part:
            stop = "; nothing in it fails while it is down" if inner.policy.fail_stop else ""
            text.append(f"Within {title_of(inner)}, {_policy(inner.policy)}{stop}. ")
        if with_recovery and inner.recovery_rate is not None:
            stall = f"After an unhandled failure {title_of(inner)} stands still"
            text += [f"{stall}, and recovers at rate ", inner.recovery_rate, ". "]
    if never := [unit.name for unit in components_in(part) if unit.repair_rate is None]:
        verb = "is" if len(never) == 1 else "are"
        text.append(f"Without repair data, {joined(never)} {verb} never repaired. ")
    return text


def _policy(policy: Policy) -> str:
    clauses = [_crews(policy)]
    if policy.restores_all:
        clauses.append("one repair restores all failed units of its type")
    if policy.when_down:
        clauses.append("repair runs only while the block is down")
    return "; ".join(clauses)


def _crews(policy: Policy) -> str:
    crews = "1 repair crew" if policy.crews == 1 else f"{policy.crews} repair crews"
    if policy.priority and policy.crews:
        return f"all types share {crews}, pre-emptively in the order {', '.join(policy.priority)}"
    if policy.restores_all:
        return "each type of unit has its own repair"
    if policy.crews:
        return f"each type of unit has {crews}"
    return "every unit has a repair crew of its own"


def block_diagrams(system: Part) -> list[tuple[str, Diagram]]:
    """The system in one diagram if that is small; else with a box and a diagram for each block."""
    sketch = _Sketch(opens_subsystems=True)
    whole = sketch.draw(system, is_top=True)
    if not sketch.is_full and not sketch.boxed:
        return [("system", whole)]
    found: list[tuple[str, Diagram]] = []
    pending = [system]
    for part in pending:
        caption = "system" if part.name == SYSTEM else part.name
        if isinstance(part, Assembly) and isinstance(part.logic, Links):
            found.append((caption, _network(part.logic)))
        else:
            sketch = _Sketch(opens_subsystems=False)
            found.append((caption, sketch.draw(part, is_top=True)))
            pending += [inner for inner in dict.fromkeys(sketch.boxed) if inner not in pending]
        if len(found) == _DIAGRAMS:
            break
    return found


class _Sketch:
    """One diagram. If it `opens_subsystems`, it does so until it is full."""

    def __init__(self, *, opens_subsystems: bool) -> None:
        self.boxed: list[Part] = []  # the blocks that are shown as one box
        self._opens_subsystems = opens_subsystems
        self._boxes = 0

    @property
    def is_full(self) -> bool:
        return self._opens_subsystems and self._boxes > _BOXES

    def draw(self, part: Part, *, is_top: bool = False) -> BlockDiagram:
        if isinstance(part, Assembly):
            may_open = is_top or self._opens_subsystems or not part.name
            if may_open and not self.is_full and not isinstance(part.logic, Links):
                return self._opened(part)
            self.boxed.append(part)
        self._boxes += 1
        return BlockDiagram("box", part.name)

    def _opened(self, block: Assembly) -> BlockDiagram:
        if block.logic is not None:
            self._boxes += len(block.members)
            return _paths(block.logic)
        abreast = _COPIES_IN_SERIES if block.rule == "series" else _COPIES_ABREAST
        parts = [
            drawn
            for member, count in block.members[:_MEMBERS_DRAWN]
            for drawn in self._copies(member, count, most=abreast)
        ]
        if len(block.members) > _MEMBERS_DRAWN:
            parts.append(BlockDiagram("box", f"{len(block.members) - _MEMBERS_DRAWN} more"))
        if block.rule == "series":
            in_line = [part.parts if part.layout == "series" else (part,) for part in parts]
            return BlockDiagram("series", "", sum(in_line, ()))
        if block.rule == "parallel":
            return BlockDiagram("parallel", "" if len(parts) > 1 else "any 1", tuple(parts))
        label = f"{block.k} of {block.size}" if block.rule == "k_of_n" else block.rule
        return BlockDiagram("parallel", label, tuple(parts))

    def _copies(self, member: Part, count: int | Expr, most: int) -> list[BlockDiagram]:
        if isinstance(count, int) and count <= most:
            return [self.draw(member) for _ in range(count)]
        one = self.draw(member)
        if one.layout != "box" and member.name:
            self.boxed.append(member)
        number = plain_text(count) if isinstance(count, Expr) else str(count)
        return [BlockDiagram("box", f"{member.name or 'group'} ×{number}")]


def _paths(formula: Formula) -> BlockDiagram:
    if not isinstance(formula, Gate):
        return BlockDiagram("box", formula.name if isinstance(formula, Var) else "")
    parts = tuple(map(_paths, formula.inputs[:_MEMBERS_DRAWN]))
    return BlockDiagram("parallel" if formula.k == 1 else "series", "", parts)


def _network(links: Links) -> Graph:
    between = [end for a, b, _ in links.edges for end in (a, b) if end != "out"]
    nodes = list(dict.fromkeys(["in", *between, "out"]))
    arcs = []
    for a, b, link in links.edges:
        if isinstance(link, Var):
            left, right = sorted((nodes.index(a), nodes.index(b)))
            arcs.append(Arc(left, right, link.name, "none"))
    return Graph("links", tuple(Vertex(node) for node in nodes), tuple(arcs))
