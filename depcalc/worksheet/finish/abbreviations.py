"""Names the long sums that return in the formulas of a solution, such as a denominator."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...derivation.expr import Add, Div, Expr, Mul, Named, Pow, Sym, T
from ...derivation.mapping import formulas_of, in_outcome, replacing
from ...derivation.results import Outcome
from ...derivation.steps import Block, Equation, Piece, Step, prose
from ...derivation.walk import nodes, surface

_LEAST_SIZE, _LEAST_SAVING = 16, 34  # nodes
_SHORT_ANSWER = 60  # nodes; up to here an answer is written out
_MOST = 6
_LETTERS = "DKHJGW"


def with_abbreviations(
    steps: tuple[Step, ...], outcomes: tuple[Outcome, ...]
) -> tuple[tuple[Step, ...], tuple[Outcome, ...]]:
    """Each name is defined before its first use, and with the first result that has it."""
    sides = [side for step in steps for e in _open_to_change(step) for side in e.sides if side.free]
    if not (sums := _repeated(sides)):
        return steps, outcomes
    letter = _free_letter(steps)
    names: dict[Expr, Expr] = {
        total: Named(letter, str(i) if len(sums) > 1 else "", total, dim=None)
        for i, total in enumerate(sums, 1)
    }
    writer = _Abbreviator(names)
    steps = tuple(map(writer.in_step, steps))
    return steps, tuple(map(_Abbreviator(names).in_outcome, outcomes))


def _is_open(block: Block) -> bool:
    if not isinstance(block, Equation) or block.full:
        return False
    return not block.boxed or block.sides[-1].size > _SHORT_ANSWER


def _open_to_change(step: Step) -> list[Equation]:
    blocks = () if step.full or step.is_description else step.blocks
    return [block for block in blocks if isinstance(block, Equation) and _is_open(block)]


def _bracketed(formula: Expr, named: set[Expr]) -> Iterator[Expr]:
    """Each occurrence of a long sum as a factor or a denominator, outside those that are named."""
    pending = [formula]
    while pending:
        node = pending.pop()
        parts = [part for part in surface(node) if part.size >= _LEAST_SIZE and part not in named]
        if isinstance(node, Mul | Div | Pow):
            yield from (p for p in parts if isinstance(p, Add) and p.free and not _varies(p))
        pending += reversed(parts)


def _varies(formula: Expr) -> bool:
    """Whether it has t or the variable of a transform."""
    return T in formula.free or any(symbol.dim and symbol.name == "s" for symbol in formula.free)


def _repeated(sides: Sequence[Expr]) -> list[Expr]:
    """The sums worth a name, in the order of their first use. Those that save most are taken."""
    named: set[Expr] = set()
    while len(named) < _MOST:
        counts = Counter(total for side in (*sides, *named) for total in _bracketed(side, named))
        savings = {total: (count - 1) * total.size for total, count in counts.items()}
        best = max(savings, key=savings.__getitem__, default=None)
        if best is None or savings[best] < _LEAST_SAVING:
            break
        named.add(best)
    if not named:
        return []
    return list(dict.fromkeys(n for side in sides for n in nodes(side, surface) if n in named))


def _free_letter(steps: Sequence[Step]) -> str:
    formulas = formulas_of(block for step in steps for block in step.blocks if not block.full)
    printed = {node for formula in formulas for node in nodes(formula, surface)}
    taken = {node.base for node in printed if isinstance(node, Named)}
    taken |= {node.name[0] for node in printed if isinstance(node, Sym)}
    return next((letter for letter in _LETTERS if letter not in taken), "Ω")


class _Abbreviator:
    def __init__(self, names: dict[Expr, Expr]) -> None:
        self._names = names
        self._shortened = replacing(names.get)
        self._defined: set[Expr] = set()

    def _new(self, formula: Expr) -> Iterator[tuple[Expr, Expr]]:
        """The names in a formula that are not yet defined, each with its definition."""
        for node in nodes(formula, surface):
            if isinstance(node, Add) and node in self._names and node not in self._defined:
                self._defined.add(node)
                yield self._names[node], Add(tuple(map(self._shortened, node.terms)))

    def in_step(self, step: Step) -> Step:
        changed, blocks = _open_to_change(step), list[Block]()
        for block in step.blocks:
            if isinstance(block, Equation) and block in changed:
                definitions = [pair for side in block.sides for pair in self._new(side)]
                blocks += [Equation(pair, note=("for short",)) for pair in definitions]
                block = replace(block, sides=tuple(map(self._shortened, block.sides)))
            blocks.append(block)
        return replace(step, blocks=tuple(blocks))

    def in_outcome(self, outcome: Outcome) -> Outcome:
        if not isinstance(outcome.shown, Expr) or outcome.shown.size <= _SHORT_ANSWER:
            return outcome
        remark: list[Piece] = [*prose(outcome.remark)] if outcome.remark else []
        for name, definition in self._new(outcome.shown):
            remark += [", " if remark else "with ", name, " = ", definition]
        return replace(in_outcome(outcome, self._shortened), remark=tuple(remark))
