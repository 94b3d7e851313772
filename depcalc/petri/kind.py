"""`kind: petri`: generalised stochastic Petri nets and stochastic activity networks."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..algebra.analysis.calculus import derivative
from ..algebra.numbers import Undefined
from ..algebra.shaping import settle, vanishes
from ..derivation.derived import Derived
from ..derivation.diagrams import Diagram, Graph
from ..derivation.expr import NONE, RATE, ZERO, Expr, Named, Sym, add, is_logical, lift
from ..derivation.walk import substitute
from ..markov.analysis import ChainAnalysis
from ..markov.chain import EXACT_STATES, Chain
from ..markov.describe import DIAGRAM_STATES, chain_graph, show_chain
from ..markov.measures import ChainModel, Reward
from ..markov.queries import Analysis, PerState, template
from ..model.ask import Ask
from ..model.measure import measure
from ..model.ranges import Range
from ..reader.errors import InputError, Unanswerable, located, nearest
from ..reader.expressions.quantity import Listed, Listing, Quantity
from ..reader.expressions.scope import Scope
from ..reader.schema.amounts import needs_values
from ..reader.schema.shapes import Fields, MapOf, Record, Text
from ..reader.yaml.nodes import Scalar
from ..runtime.limits import LimitError, limit, limits, require
from .composition import SUBMODEL, ModelReader, lay_out
from .describe import (
    marking_labels,
    models_in,
    net_graph,
    reachability_graph,
    show_markings,
    show_model,
)
from .net import NET_KEYS, Net, NetReader, marking_formula, places_in, symbols_in, tokens
from .statespace.compiler import compile_formula
from .statespace.explore import StateSpace, explore
from .statespace.tangible import FloatChain, exact_chain, firings

_SYMBOLIC_STATES = 120
_LISTED = 40


class Petri(ChainModel):
    SUMMARY = "a GSPN or stochastic activity network, with replicate and join"
    SCHEMA = Record(
        NET_KEYS
        | {
            "submodels": (MapOf(SUBMODEL), "named nets and compositions"),
            "system": (SUBMODEL, "the submodel or composition to solve"),
            "up": (Text(), "the condition under which the system works"),
            "down": (Text(), "the condition under which it does not"),
            "unsafe": (Text(), "the condition under which it is down and unsafe"),
            "rewards": (
                MapOf(Text(), identifiers=True),
                "named rewards; a transition's name counts its firings",
            ),
        }
    )

    def __init__(self, fields: Fields, scope: Scope) -> None:
        super().__init__(fields, scope)
        if "system" in fields or "submodels" in fields:
            fields.forbid(list(NET_KEYS), "beside `system` and `submodels`")
            if "system" not in fields:
                raise fields.refuse(
                    "submodels", "the key `system` is missing", "Name the submodel to solve."
                )
            self.system = ModelReader(
                scope, fields.get("submodels", Fields(fields.place))
            ).read_all(fields["system"])
        else:
            self.system = NetReader(scope, "", fields).read()
        self.layout = lay_out(self.system, fields.at("system"))
        self.places = {name: Quantity(tokens(name), bare=True) for name in self.layout.names}
        self.transitions = {
            instance.transition.name: instance.transition for instance in self.layout.instances
        }
        fields.one_of("up", "down")
        self.conditions = {
            key: marking_formula(scope, fields[key], self.places)
            for key in ("up", "down", "unsafe")
            if key in fields
        }
        self.rewards = {
            name: self._reward_formula(source, scope)
            for name, source in fields.get("rewards", {}).items()
        }
        self._failure: InputError | None = None
        show_model(self.work, self.system)
        for key, condition in self.conditions.items():
            self.work.say(f"The system is {key} while ", condition, ".")
        for name, reward in self.rewards.items():
            self.work.say(
                f"The reward {name} is ",
                reward.expr,
                ", where a transition's name counts its firings.",
            )

    @cached_property
    def space(self) -> StateSpace:
        if self._failure is None:
            try:
                with located(self.fields.place):
                    return explore(self.layout)
            except InputError as error:  # remembered, so that each question does not explore again
                self._failure = error
        raise self._failure

    @cached_property
    def _symbols(self) -> list[Sym]:
        formulas = [
            f
            for instance in self.layout.instances
            for f in (instance.transition.rate, *instance.transition.formulas())
        ]
        return sorted(set().union(*map(symbols_in, formulas)), key=lambda symbol: symbol.name)

    @cached_property
    def _is_small(self) -> bool:
        most = _SYMBOLIC_STATES if self._symbols else EXACT_STATES
        return self.space.store.count <= 4 * most and int((~self.space.vanishing).sum()) <= most

    @cached_property
    def _graph(self) -> tuple[list[Any], Graph]:
        """A small net's arcs and reachability graph, which are written when they are first needed."""
        space, arcs = self.space, firings(self.space)
        markings = space.store.unpack(slice(None)).T.tolist()
        up = self._holds("up", slice(None))
        up = None if up is None else up.tolist()
        graph = reachability_graph(
            marking_labels(self.layout, markings), arcs, space.vanishing.tolist(), up
        )
        show_markings(self.work, self.layout, graph, markings, up)
        return arcs, graph

    @cached_property
    def _exact(self) -> tuple[Chain, dict[str, list[Expr]]]:
        return exact_chain(
            self.space, self._graph[0], [vertex.label for vertex in self._graph[1].vertices]
        )

    @cached_property
    def _floats(self) -> FloatChain:
        if self._symbols:
            raise needs_values(add(self._symbols), f"a net of {self.space.store.count:,} markings")
        return FloatChain(self.space)

    def _explored(self) -> StateSpace:
        """The state space, once it has been described and is known to let time pass."""
        space = self.space
        if self._is_small:
            self._exact  # noqa: B018
        elif not self.work.is_repeat("size"):
            count = int(space.vanishing.sum())
            self.work.step(
                "petri.size",
                "State space",
                f"Exploring from the initial marking finds {space.store.count - count:,} ",
            )
            self.work.extend(
                f"tangible and {count:,} vanishing markings, with {len(space.targets):,} arcs."
            )
            if self.layout.replicas:
                self.work.extend(" Replicas are lumped as each marking is found.")
            if count and not self._symbols:
                self._floats  # noqa: B018
                self.work.extend(" The vanishing markings are eliminated, without approximation.")
        return space

    def analysis(self) -> Derived[Analysis]:
        def derive() -> Analysis:
            space = self._explored()
            if not self._is_small:
                from ..markov.numeric.analysis import SparseAnalysis

                return SparseAnalysis(self._floats.chain, self.work)
            self.work.step("petri.chain", "Markov chain of the tangible markings")
            if space.vanishing.any():
                self.work.say(
                    "A rate into a vanishing marking passes on to where that leads, in proportion to the weights."
                )
            show_chain(self.work, self._exact[0], self.marked("up"), self.marked("unsafe"))
            return ChainAnalysis(self._exact[0], self.work)

        return Derived(self.once("analysis", derive))

    def _values(self, formula: Expr, states: Any) -> Any:
        """A formula in some markings, where a place stands for the sum over its copies."""
        store, size = self.space.store, len(self.space.vanishing[states])

        def column(name: str) -> Any:
            if name not in self.places or Sym(name, None, RATE) in formula.free:
                return self._floats.firing_rates(name)
            return sum(
                store.column(i, states)
                for i, known in enumerate(self.layout.names)
                if known == name
            )

        with np.errstate(all="ignore"):
            values = np.broadcast_to(compile_formula(formula)(column), size)
        if not np.isfinite(values).all():
            raise Undefined("it divides by zero, or the like, in some marking")
        return values

    def _holds(self, which: str, states: Any) -> Any:
        given = {
            key: self._values(formula, states) != 0 for key, formula in self.conditions.items()
        }
        if which == "unsafe" or not given:
            return given.get(which)
        return (
            given.get("up", True) & ~given.get("down", np.False_) & ~given.get("unsafe", np.False_)
        )

    def _per_state(self, truths: Any) -> PerState:
        return truths.tolist() if truths is not None and self._is_small else truths

    def marked(self, which: str) -> PerState | None:
        return (
            self.once(which, lambda: self._per_state(self._holds(which, ~self.space.vanishing)))
            if self.conditions
            else None
        )

    def _condition(self, ask: Ask, index: int) -> Expr:
        source = ask.args[index]
        if source.text in ("up", "down", "unsafe") and source.text not in self.places:
            raise Unanswerable(
                f"`{source.text}` is a key, not a condition",
                "Ask for `availability`, or write the condition out.",
            )
        formula = marking_formula(ask.scope, source, {**ask.names, **self.places})
        if not is_logical(formula):
            raise Unanswerable(
                f"`{source.text}` is not a condition", f"Write, say, {source.text} > 0."
            )
        return formula

    def selection(self, ask: Ask, index: int) -> tuple[PerState, Named]:
        formula = self._condition(ask, index)
        return self._per_state(self._values(formula, ~self.space.vanishing) != 0), template(
            f"P[{ask.args[index].text}]"
        )

    def _reward_formula(self, source: Scalar, scope: Scope) -> Quantity:
        """A transition's name is an impulse of 1 at each firing, which adds up to a rate."""
        impulses = {
            name: Sym(name, None, RATE) for name in self.transitions if name not in scope.parameters
        }
        names = {
            name: Quantity(symbol, bare=True) for name, symbol in impulses.items()
        } | self.places
        with located(source.place):
            quantity = scope.quantity(source, None, names)
            used = [symbol for symbol in impulses.values() if symbol in quantity.expr.free]
            for symbol in used:
                slope = derivative(quantity.expr, symbol)
                if (
                    not slope.free.isdisjoint(used)
                    or places_in(slope)
                    and self.transitions[symbol.name].priority is not None
                ):
                    raise Unanswerable(
                        f"the firings of `{symbol.name}` can only be weighted and added",
                        f"Write, say, 5*{symbol.name}.",
                    )
            for symbol in symbols_in(quantity.expr):
                if close := nearest(symbol.name, names, 0.75):
                    raise Unanswerable(f"unknown name `{symbol.name}`", f"Did you mean `{close}`?")
        return Quantity(
            quantity.expr,
            quantity.dim.times(RATE) if used and quantity.dim.time >= 0 else quantity.dim,
        )

    def _weights(self, formula: Expr) -> PerState:
        self.analysis()
        tangible = ~self.space.vanishing
        if not self._is_small:
            if unknown := symbols_in(formula):
                raise needs_values(add(unknown), "a reward of a large net")
            return self._values(formula, tangible).astype(float)
        columns: dict[Expr, list[Expr]] = {}
        for symbol in formula.free - symbols_in(formula):
            if symbol.dim == RATE:
                columns[symbol] = self._exact[1].get(symbol.name) or [ZERO] * int(tangible.sum())
            else:
                columns[symbol] = [lift(count) for count in self._values(symbol, tangible).tolist()]
        states = range(int(tangible.sum()))
        weights = [
            settle(substitute(formula, {symbol: values[i] for symbol, values in columns.items()}))
            for i in states
        ]
        return [ZERO if vanishes(weight) else weight for weight in weights]

    def reward(self, ask: Ask, at_instant: bool = False) -> Reward:
        source = ask.args[0]
        quantity = self.rewards.get(source.text) or self._reward_formula(source, ask.scope)
        if at_instant and any(symbol.dim == RATE for symbol in quantity.expr.free):
            raise Unanswerable(
                "firings have no value at an instant, only a rate",
                f"Use places only in `{ask.name}`.",
            )
        return Reward(self._weights(quantity.expr), source.text, quantity.dim)

    def state_count(self) -> Derived[int]:
        return Derived(int((~self._explored().vanishing).sum()))

    def _firings(self, ask: Ask) -> tuple[PerState, str]:
        name = ask.word(0, self.transitions, "transition")
        return self._weights(Sym(name, None, RATE)), name

    @measure(
        "throughput X",
        "a transition's firings per unit of time",
        "transition|transition, t",
        when=("in the long run", "at time t"),
    )
    def throughput(self, ask: Ask) -> Derived[Quantity]:
        weights, name = self._firings(ask)
        return self._value(weights, template("X", name, dim=RATE), ask.time(1))

    @measure(
        "firings",
        "the expected number of firings in [0, t], or in [from, to]",
        "transition, t|transition, from, to",
    )
    def firings(self, ask: Ask) -> Derived[Quantity]:
        return self._accumulated(Reward(*self._firings(ask), RATE), *self._interval(ask))

    @measure("vanishing_states", "the number of vanishing markings", within=Range.COUNT)
    def vanishing_states(self, ask: Ask) -> Quantity:
        return Quantity(lift(int(self._explored().vanishing.sum())), NONE)

    @measure("markings", "the tangible markings for which a condition holds", "|condition")
    @measure(
        "vanishing_markings", "the vanishing markings for which a condition holds", "|condition"
    )
    def markings(self, ask: Ask) -> Listing:
        formula = self._condition(ask, 0) if ask.args else lift(1)
        space = self._explored()
        states = np.flatnonzero(
            (space.vanishing == (ask.name != "markings"))
            & (self._values(formula, slice(None)) != 0)
        )
        require("sets", len(states), "the list of markings")
        found = space.store.unpack(states).T.tolist()
        shown = (
            ", ".join(f"({' '.join(map(str, marking))})" for marking in found[:_LISTED]) or "none"
        )
        return Listing(
            Listed.MARKINGS,
            found,
            shown + f" and {len(found) - _LISTED:,} more" * (len(found) > _LISTED),
        )

    def usual_questions(self) -> list[str]:
        if self.conditions:
            return (
                ["states", "availability", "mttf"]
                if self.recovers()
                else ["states", "reliability(t)", "mttf"][:: 1 if self._is_small else 2]
            )
        return ["states", *(f"expected({name})" for name in list(self.places)[:20])]

    def recovers(self) -> bool:
        space, up = self.space, self._holds("up", slice(None))
        return up is not None and bool(
            (~np.repeat(up, np.diff(space.starts)) & up[space.targets]).any()
        )

    def diagrams(self) -> list[tuple[str, Diagram]]:
        nets = [model for model in models_in(self.system) if isinstance(model, Net)]
        found: list[tuple[str, Diagram]] = [
            (net.name or "net", net_graph(net)) for net in nets if len(net.places) <= DIAGRAM_STATES
        ]
        try:
            with limits({"states": min(limit("states"), 10 * DIAGRAM_STATES)}):
                small = self._is_small
        except InputError as error:
            if not isinstance(error.__cause__, LimitError):
                raise
            return found
        if small:
            found += [
                ("reachability", self._graph[1]),
                ("chain", chain_graph(self._exact[0], self.marked("up"), self.marked("unsafe"))),
            ]
        return found
