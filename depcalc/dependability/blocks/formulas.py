"""A part's reliability, availability or safety: from its members if they are independent, else
from its chain."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from ...algebra.rational import simplify
from ...derivation.derived import Derived
from ...derivation.expr import Expr, Named, T, add, mul
from ...derivation.walk import is_input, nodes, surface
from ...markov.analysis import ChainAnalysis
from ...markov.describe import show_chain
from ...runtime.memo import Memo
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet
from ..boolean.combinatorics import all_occur, k_occur, one_occurs
from ..boolean.conditioning import Wording, exact_probability
from ..components.component import Component
from ..finishing import arguments_of, finished
from .chain.derive_chain import BlockChain, derive_chain
from .describe import describe
from .purpose import Purpose
from .structure.assembly import SYSTEM, Assembly, Part, title_of
from .structure.flatten import check_static, shared_under_repair, structure_function

_UNITS = Wording(true="works", false="has failed", noun="unit")
_SHORT_POLYNOMIAL = 24  # nodes


@dataclass(frozen=True)
class ChainOfPart:
    states: BlockChain
    analysis: ChainAnalysis


class BlockFormulas:
    """Derives the formula of each part once. `steady` asks for the limit, not the function of t."""

    def __init__(self, display: Display) -> None:
        self.display = display
        self.chains: dict[str, BlockChain] = {}  # those derived so far, by a short name
        self._once = Memo()

    def of(self, part: Part, purpose: Purpose, *, steady: bool = False) -> Derived[Expr]:
        purpose = purpose.for_part(part)
        return self._once((part, purpose, steady), lambda: self._derive(part, purpose, steady))

    def _derive(self, part: Part, purpose: Purpose, steady: bool) -> Derived[Expr]:
        if purpose.needs_chain(part):
            return self.by_chain(part, purpose, time=None if steady else T)
        if isinstance(part, Component):
            return self._of_unit(part, purpose, steady)
        if part.tied or part.logic is not None:
            return self._by_conditioning(part, purpose, steady)
        return self._from_members(part, purpose, steady)

    def chain(self, part: Part, purpose: Purpose) -> Derived[ChainOfPart]:
        return self._once(("chain", part, purpose), lambda: self._chain(part, purpose))

    def _chain(self, part: Part, purpose: Purpose) -> Derived[ChainOfPart]:
        work, states = Worksheet(self.display), derive_chain(part, purpose)
        self.chains[f"{part.name or 'block'}_{purpose.measure}".removeprefix(f"{SYSTEM}_")] = states
        work.step("blocks.chain", f"Markov model of {title_of(part)} for {purpose.words}")
        structure = [*describe(part), " "] if isinstance(part, Assembly) else []
        work.say(*structure, *purpose.assumptions(part))
        show_chain(work, states.chain, up=states.up, unsafe=states.unsafe, meanings=states.meanings)
        return work.done(ChainOfPart(states, ChainAnalysis(states.chain, self.display)))

    def by_chain(self, part: Part, purpose: Purpose, *, time: Expr | None) -> Derived[Expr]:
        """At a time or, without one, in the long run."""
        work, name = Worksheet(self.display), purpose.name_for(part)
        chain = work.use(self.chain(part, purpose))
        if time is None:
            return work.done(work.use(chain.analysis.long_run(chain.states.good, name)))
        return work.done(work.use(chain.analysis.at_time(chain.states.good, name, time)))

    def _of_unit(self, unit: Component, purpose: Purpose, steady: bool) -> Derived[Expr]:
        work = Worksheet(self.display)
        if unit.source:
            value = unit.borrowed(purpose.measure, timed=not steady)
        else:
            value = purpose.of_unit(unit, steady=steady)
        title = f"{purpose.words.capitalize()} of the units"
        work.step("blocks.units", title, *purpose.unit_remark(unit, steady=steady), joins=True)
        guard = unit.guard(self.display, of_failure=False) if T in value.free else None
        result = replace(purpose.name_for(unit), value=value, args=arguments_of(value), guard=guard)
        if unit.source is None:
            return work.done(work.state(result))
        note = (f"from problem {unit.source.problem}",)
        if not value.free:
            return work.done(work.state(result, note=note))
        short = value.short if isinstance(value, Named) else None
        return work.done(work.state(result, short or value, note=note))

    def _units(self, block: Assembly, purpose: Purpose, steady: bool) -> Derived[None]:
        """All units that the formulas of this block and those inside it need, as one step."""

        def derive() -> Derived[None]:
            work = Worksheet(self.display)
            for member, _ in block.members:
                if purpose.needs_chain(member):
                    continue
                if isinstance(member, Assembly):
                    work.use(self._units(member, purpose, steady))
                else:
                    work.use(self.of(member, purpose, steady=steady))
            return work.done(None)

        return self._once(("units", block, purpose, steady), derive)

    def _from_members(self, block: Assembly, purpose: Purpose, steady: bool) -> Derived[Expr]:
        work = Worksheet(self.display)
        work.use(self._units(block, purpose, steady))
        chances = [work.use(self.of(member, purpose, steady=steady)) for member, _ in block.members]
        value = _combined(block, chances)
        if not block.name:
            return work.done(value)
        title = f"{purpose.words.capitalize()} of {title_of(block)}"
        work.step("blocks.formula", title, *describe(block), *purpose.block_remark(block))
        return work.done(_conclude(work, purpose.name_for(block), value))

    def _by_conditioning(self, block: Assembly, purpose: Purpose, steady: bool) -> Derived[Expr]:
        """For a network or members that share a unit. Blocks free of shared units stay closed."""
        work, name, tied = Worksheet(self.display), purpose.name_for(block), set(block.tied)
        work.use(self._units(block, purpose, steady))

        def check(inner: Assembly) -> None:
            check_static(inner)
            if inner.policy and purpose.with_repair:
                raise shared_under_repair(inner)

        def stays_closed(inner: Assembly) -> bool:
            if tied.isdisjoint(inner.inventory):
                return True
            tied.update(inner.tied)
            return False

        logic, leaves = structure_function(block, check=check, stays_closed=stays_closed)
        chances = {
            label: work.use(self.of(part, purpose, steady=steady)) for label, part in leaves.items()
        }
        title = f"{purpose.measure.capitalize()} of {title_of(block)}"
        work.step("blocks.conditioning", title, *describe(block))
        if block.tied:
            shared = ", ".join(sorted(unit.name for unit in block.tied))
            work.extend(f" The members are not independent: they share {shared}.")
        value = exact_probability(work, logic, chances, name=name, words=_UNITS)
        return work.done(_conclude(work, name, value))


def _combined(block: Assembly, chances: list[Expr]) -> Expr:
    """The chance that a block works, from that of each of its independent members."""
    members = [(chance, count) for chance, (_, count) in zip(chances, block.members)]
    if block.rule == "series":
        return all_occur(members)
    if block.rule == "parallel" and not block.coverage:
        return one_occurs(members)
    if block.rule == "simplex":
        return _simplex(chances[0], block.size)
    counted = [(chance, count) for chance, (_, count) in zip(chances, block.counted)]
    return k_occur(block.k, counted, block.covered if block.coverage else None)


def _simplex(reliability: Expr, size: int) -> Expr:
    """Stages of n, n − 2, … units, each until one of them fails.

    On the scale −ln R the stages are exponential with the rates n, n − 2, …, so their sum is
    hypoexponential: a weighted sum of the powers of R, at a cost of O(n²).
    """
    stages = range(size, 0, -2)
    return add(
        mul(Fraction(other, other - n) for other in stages if other != n) * reliability**n
        for n in reversed(stages)
    )


def _conclude(work: Worksheet, name: Named, value: Expr) -> Named:
    """State a block's formula; with one type of member, as a polynomial in that too."""
    result, forms = finished(name, value), [value]
    members = {n for n in nodes(value, surface) if isinstance(n, Named) and not is_input(n)}
    if len(members) == 1 and result.free:
        polynomial = simplify(value, atom=lambda node: True, factored=False)
        if polynomial.size <= _SHORT_POLYNOMIAL and polynomial.size != value.size:
            forms.append(polynomial)
    if result.short is not None:
        forms.append(result.short)
    return work.state(result, *forms)
