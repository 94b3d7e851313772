"""A net's markings and their chain: in formulas if they are few, and else in floats."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..algebra.numbers import Undefined
from ..algebra.shaping import settle, vanishes
from ..derivation.derived import Derived
from ..derivation.diagrams import Graph
from ..derivation.expr import RATE, ZERO, Expr, Sym, add, lift
from ..derivation.walk import substitute
from ..markov.analysis import ChainAnalysis
from ..markov.arrays import Array
from ..markov.chain import EXACT_STATES
from ..markov.describe import chain_graph, show_chain
from ..markov.queries import Analysis, PerState, StateSet
from ..reader.schema.amounts import needs_values
from ..worksheet.display import Display
from ..worksheet.sheet import Worksheet
from .describe import (
    describe_bypasses,
    describe_markings,
    marking_labels,
    markings_in_words,
    reachability_graph,
)
from .net import impulses, symbols_in
from .schema import Health, PetriSpec
from .statespace.compiler import compile_formula
from .statespace.exact_chain import ExactChain, exact_chain, reachability_arcs
from .statespace.explore import StateSpace
from .statespace.store import ALL, Selection

if TYPE_CHECKING:
    from .statespace.float_chain import FloatChain

_SYMBOLIC_STATES = 120


@dataclass(frozen=True)
class _SmallNet:
    reachability: Graph
    tangible: ExactChain


class NetAnalysis:
    def __init__(self, spec: PetriSpec, space: StateSpace, display: Display) -> None:
        self.spec, self.space, self.display = spec, space, display
        self.layout = space.rule.layout
        self.vanishing_count = int(space.vanishing.sum())
        self.tangible_count = space.store.count - self.vanishing_count
        most = _SYMBOLIC_STATES if self._symbols else EXACT_STATES
        self.is_small = space.store.count <= 4 * most and self.tangible_count <= most

    @cached_property
    def _symbols(self) -> list[Sym]:
        transitions = {instance.transition for instance in self.layout.instances}
        formulas = [formula for t in transitions for formula in (t.rate, *t.formulas())]
        return sorted(set().union(*map(symbols_in, formulas)), key=lambda symbol: symbol.name)

    @cached_property
    def _exact(self) -> Derived[_SmallNet]:
        work, space, arcs = Worksheet(self.display), self.space, reachability_arcs(self.space)
        markings = space.store.unpack(ALL).T.tolist()
        labels = marking_labels(self.layout, markings)
        up = _as_list(self._up_among(ALL))
        graph = reachability_graph(labels, arcs, vanishing=space.vanishing.tolist(), up=up)
        work.use(
            describe_markings(self.display, self.layout, graph, markings, with_health=bool(up))
        )
        return work.done(_SmallNet(graph, exact_chain(space, arcs, labels)))

    @cached_property
    def _floats(self) -> Derived[FloatChain]:
        from .statespace.float_chain import FloatChain

        if self._symbols:
            raise needs_values(add(self._symbols), f"a net of {self.space.store.count:,} markings")
        return Derived(FloatChain(self.space))

    @cached_property
    def markings(self) -> Derived[StateSpace]:
        """The state space in words. It is refused if it has a trap in which no time passes."""
        if self.is_small:
            return self._exact.map(lambda _: self.space)
        work = Worksheet(self.display)
        found = markings_in_words(self.space.store.count, self.vanishing_count)
        work.step("petri.size", "State space")
        work.say(
            f"Firing from the initial marking reaches {found}, "
            f"with {len(self.space.targets):,} arcs between them."
        )
        if self.layout.replicas:
            work.extend(" Markings that differ only in the order of replicas count as one.")
        if self.vanishing_count and not self._symbols:
            work.use(self._floats)
            work.extend(
                " The vanishing ones are removed: a rate into one passes on to where it leads, "
                "in proportion to the weights."
            )
        return work.done(self.space)

    @cached_property
    def chain(self) -> Derived[Analysis]:
        """The analysis of the chain of the tangible markings."""
        work = Worksheet(self.display)
        work.use(self.markings)
        if not self.is_small:
            from ..markov.numeric.analysis import SparseAnalysis

            return work.done(SparseAnalysis(work.use(self._floats).chain, self.display))
        small = work.use(self._exact)
        chain = small.tangible.chain
        if self.vanishing_count:
            labels = [vertex.label for vertex in small.reachability.vertices]
            describe_bypasses(work, small.tangible.bypasses, labels)
        work.step("petri.chain", "Markov chain")
        work.say("Its states are the tangible markings, and each arc has the rate of its firings.")
        show_chain(work, chain, up=_as_list(self.up), unsafe=_as_list(self.unsafe))
        return work.done(ChainAnalysis(chain, self.display))

    def graphs(self) -> list[tuple[str, Graph]]:
        """The reachability graph and the chain, if the net is small."""
        if not self.is_small:
            return []
        small = self._exact.value
        chain = chain_graph(small.tangible.chain, _as_list(self.up), _as_list(self.unsafe))
        return [("reachability", small.reachability), ("chain", chain)]

    def values(self, formula: Expr, states: Selection) -> Array:
        """A formula in some markings, where a place stands for the sum over its copies."""
        store, names = self.space.store, self.layout.names

        def column(name: str) -> Array:
            if name not in names or impulses(name) in formula.free:
                return self._floats.value.firing_rates(name)
            first, *rest = (i for i, known in enumerate(names) if known == name)
            return sum((store.column(i, states) for i in rest), store.column(first, states))

        size = len(self.space.vanishing[states])
        with np.errstate(all="ignore"):
            values = np.broadcast_to(compile_formula(formula)(column), size)
        if not np.isfinite(values).all():
            raise Undefined("it divides by zero, or the like, in some marking")
        return values

    def where(self, condition: Expr) -> StateSet:
        """The tangible markings in which a condition holds."""
        return self._state_set(self.values(condition, ~self.space.vanishing) != 0)

    def _state_set(self, truths: Array) -> StateSet:
        return truths.tolist() if self.is_small else truths

    def _conditions_among(self, states: Selection) -> dict[Health, Array]:
        conditions = self.spec.conditions.items()
        return {health: self.values(formula, states) != 0 for health, formula in conditions}

    def _up_among(self, states: Selection) -> Array | None:
        if not (holds := self._conditions_among(states)):
            return None
        down = holds.get(Health.DOWN, np.False_) | holds.get(Health.UNSAFE, np.False_)
        return np.asarray(holds.get(Health.UP, np.True_) & ~down)

    @cached_property
    def up(self) -> StateSet | None:
        truths = self._up_among(~self.space.vanishing)
        return None if truths is None else self._state_set(truths)

    @cached_property
    def unsafe(self) -> StateSet | None:
        truths = self._conditions_among(~self.space.vanishing).get(Health.UNSAFE)
        return None if truths is None else self._state_set(truths)

    def recovers(self) -> bool:
        """Whether some arc leads from a down marking to an up one."""
        if (up := self._up_among(ALL)) is None:
            return False
        from_up = np.repeat(up, np.diff(self.space.starts))
        return bool((~from_up & up[self.space.targets]).any())

    def weights(self, reward: Expr) -> PerState:
        """A reward in each tangible marking, in the form that the analysis of the chain takes."""
        if isinstance(self.chain.value, ChainAnalysis):
            return self._exact_weights(reward)
        if unknown := symbols_in(reward):
            raise needs_values(add(unknown), "a reward of a large net")
        return self.values(reward, ~self.space.vanishing).astype(float)

    def _exact_weights(self, reward: Expr) -> list[Expr]:
        firing_rates = self._exact.value.tangible.firing_rates
        columns: dict[Expr, list[Expr]] = {}
        for symbol in reward.free - symbols_in(reward):
            if symbol.dim == RATE:
                columns[symbol] = firing_rates.get(symbol.name, [ZERO] * self.tangible_count)
            else:
                counts = self.values(symbol, ~self.space.vanishing).tolist()
                columns[symbol] = [lift(count) for count in counts]
        weights = [
            settle(substitute(reward, {symbol: column[i] for symbol, column in columns.items()}))
            for i in range(self.tangible_count)
        ]
        return [ZERO if vanishes(weight) else weight for weight in weights]


def _as_list(states: StateSet | None) -> list[bool] | None:
    return None if states is None else [bool(inside) for inside in states]
