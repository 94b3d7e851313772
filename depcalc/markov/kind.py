"""`kind: markov`: a chain written out by its transitions or its generator."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..algebra.analysis.limits import is_singular
from ..algebra.rational import simplify
from ..algebra.signs import is_zero
from ..derivation.derived import Derived
from ..derivation.diagrams import Diagram
from ..derivation.expr import INF, NONE, ONE, RATE, ZERO, Dim, Expr, Named, add
from ..derivation.steps import Cell
from ..derivation.text import plain_text
from ..derivation.walk import substitute
from ..model.ask import Ask, unquoted
from ..model.measure import measure, named
from ..model.ranges import Range
from ..reader.errors import Collector, Unanswerable, located, refusal, suggestion
from ..reader.expressions.quantity import Quantity, Row, common
from ..reader.expressions.scope import Scope
from ..reader.schema.amounts import PROBABILITY, Amount, is_negative
from ..reader.schema.shapes import Anything, Choice, Either, Fields, ListOf, MapOf, Record, Text
from ..reader.yaml.nodes import Items, Node, Scalar, is_empty, scalar
from ..worksheet.sheet import abridged, gap
from .analysis import ChainAnalysis
from .chain import Chain
from .describe import DIAGRAM_STATES, chain_graph, show_chain
from .measures import ChainModel, Reward
from .queries import template

_ARROW = re.compile(r"\s*(?:[-–—−]+>|=>|[→⟶➔⇒])\s*")


class Markov(ChainModel):
    SUMMARY = "a Markov chain, in continuous or discrete time"
    SCHEMA = Record(
        {
            "transitions": (MapOf(Text(), key=Text()), "`from -> to: rate` for each transition"),
            "generator": (ListOf(Anything()), "the matrix, row by row, in the order of `states`"),
            "states": (
                Either(ListOf(Text()), MapOf(Anything(), key=Text())),
                "a list, or names with descriptions",
            ),
            "initial": (
                Either(Text(), MapOf(PROBABILITY, key=Text())),
                "a state, or states with probabilities",
            ),
            "up": (ListOf(Text(), empty=True), "the states in which the system works"),
            "down": (ListOf(Text(), empty=True), "the states in which it does not"),
            "unsafe": (ListOf(Text(), empty=True), "the down states that are unsafe"),
            "time": (
                Choice(("continuous", "discrete")),
                "`discrete` makes the values probabilities",
            ),
            "rewards": (
                MapOf(MapOf(Text(), key=Text())),
                "for each reward, its rate in some states",
            ),
        }
    )

    def __init__(self, fields: Fields, scope: Scope) -> None:
        super().__init__(fields, scope)
        self.discrete = scope.stepwise = fields.get("time") == "discrete"
        self.errors = Collector()
        self.index: dict[str, int] = {}
        self.meanings: list[str] = []
        self._declare_states()
        moves = (
            self._transitions()
            if fields.one_of("transitions", "generator", required=True) == "transitions"
            else self._matrix()
        )
        self.errors.check()
        first = next(iter(self.index))
        if "states" not in fields and all(name.isdecimal() for name in self.index):
            names = list(self.index)
            order = sorted(names, key=int, reverse=first == max(names, key=int))
            self.index = {name: i for i, name in enumerate(order)}
            moves = [(self.index[names[i]], self.index[names[j]], rate) for i, j, rate in moves]
        self.up, self.unsafe = self._up_and_unsafe()
        self.rewards = {
            name: self._reward(rates) for name, rates in fields.get("rewards", {}).items()
        }
        initial = self._initial(first)
        self.errors.check()
        self.chain = Chain.of(list(self.index), moves, initial, self.discrete)
        self._analysis = ChainAnalysis(self.chain, self.display)
        self.work.step("markov.model", "Markov model")
        show_chain(self.work, self.chain, self.up, self.unsafe, self.meanings)
        if self.rewards:
            rows: list[Sequence[Cell]] = [
                (label, *(rates[i] for rates, _ in self.rewards.values()))
                for label, i in self.index.items()
            ]
            self.work.table(
                ("state", *(f"reward {name}" for name in self.rewards)),
                [row or gap(len(rows[0])) for row in abridged(rows)],
            )
        if len(reached := set(self.chain.reachable())) < len(self.chain):
            lost = [label for label, i in self.index.items() if i not in reached]
            self.work.warn(f"no path leads from the initial state to {', '.join(lost[:10])}")

    def _declare_states(self) -> None:
        states = self.fields.get("states", [])
        if isinstance(states, Fields):
            self.meanings = [
                "" if is_empty(node) else scalar(node).text for node in states.values()
            ]
            states = [Scalar(name, states.at(name)) for name in states]
        for state in states:
            if (name := _state_name(state.text)) in self.index:
                self.errors.add(
                    state.place, f"the state `{name}` is listed twice", "Remove one of the two."
                )
            self.index.setdefault(name, len(self.index))

    def _state(self, state: Scalar, may_be_new: bool = False) -> int:
        name = _state_name(state.text)
        if name not in self.index:
            if may_be_new:
                return self.index.setdefault(name, len(self.index))
            comma = any(name in known.split(",") for known in self.index if "," in known)
            remedy = (
                'Put a name with a comma in quotes: ["3,1"].'
                if comma
                else suggestion(name, self.index)
            )
            self.errors.add(state.place, f"unknown state `{name}`", remedy)
        return self.index.get(name, 0)

    def _transitions(self) -> list[tuple[int, int, Expr]]:
        given: Fields = self.fields["transitions"]
        moves: dict[tuple[int, int], Expr] = {}
        places = {}
        for key, node in given.items():
            with self.errors.collecting():
                ends = _ARROW.split(key)
                if len(ends) != 2 or not all(ends) or ends[0].endswith("<"):
                    raise given.refuse(
                        key, f"cannot read the transition `{key}`", "Write `from -> to: rate`."
                    )
                source, target = (
                    self._state(Scalar(end, given.at(key)), "states" not in self.fields)
                    for end in ends
                )
                if (source, target) in moves:
                    raise given.refuse(
                        key, f"the transition `{key}` is given twice", "Add the two rates up."
                    )
                if source == target and not self.discrete:
                    self.work.warn(
                        f"{given.at(key)}: `{key}` changes nothing in continuous time, and is left out"
                    )
                moves[source, target] = (PROBABILITY if self.discrete else Amount(RATE)).read(
                    node, self.scope
                )
                places[source] = given.at(key)
        if self.discrete and not self.errors.faults:
            rows: dict[int, list[Expr]] = {}
            for (source, _), probability in moves.items():
                rows.setdefault(source, []).append(probability)
            for source, row in rows.items():
                rest = 1 - add(row)
                if is_negative(rest) or (source, source) in moves and not is_zero(rest):
                    cause = f"the probabilities out of `{list(self.index)[source]}` sum to {plain_text(simplify(add(row)))}"
                    self.errors.add(
                        places[source],
                        cause,
                        "Make them sum to 1, or to less with no loop: the rest stays put.",
                    )
        return [(i, j, rate) for (i, j), rate in moves.items()]

    def _matrix(self) -> list[tuple[int, int, Expr]]:
        rows: list[Node] = self.fields["generator"]
        if "states" not in self.fields:
            raise self.fields.refuse(
                "generator",
                "a generator needs `states`",
                "List the states in the order of the rows.",
            )
        size, moves = len(self.index), []
        if len(rows) != size:
            raise self.fields.refuse(
                "generator",
                f"there are {size} states but {len(rows)} rows",
                "Give one row for each.",
            )
        for i, row in enumerate(rows):
            with self.errors.collecting(), located(row.place):
                if not isinstance(row, Items) or len(row.items) != size:
                    raise refusal(
                        row.place,
                        f"this row must be a list of {size} entries",
                        "Write [a, b, ...].",
                    )
                entries = []
                for j, entry in enumerate(row.items):
                    with located(entry.place):
                        shape = PROBABILITY if self.discrete else Amount(RATE)
                        own = i == j and not self.discrete
                        entries.append(
                            self.scope.quantity(entry, RATE).expr
                            if own
                            else shape.read(entry, self.scope)
                        )
                if not is_zero(add(entries) - int(self.discrete)):
                    cause = f"this row sums to {plain_text(simplify(add(entries)))}, not to {int(self.discrete)}"
                    remedy = (
                        "Correct an entry."
                        if self.discrete
                        else "The diagonal is minus the sum of the other entries."
                    )
                    raise refusal(row.place, cause, remedy)
                moves += [(i, j, entry) for j, entry in enumerate(entries)]
        return moves

    def _up_and_unsafe(self) -> tuple[list[bool] | None, list[bool] | None]:
        fields, everything = self.fields, range(len(self.index))
        sets = {
            key: {self._state(s) for s in fields[key]}
            for key in ("up", "down", "unsafe")
            if key in fields
        }
        if not sets:
            return None, None
        self.errors.check()
        down = sets.get("down", set()) | sets.get("unsafe", set())
        up = sets.get("up", set(everything) - down)
        labels = list(self.index)
        if both := up & down:
            raise fields.refuse(
                "up",
                f"`{labels[min(both)]}` is both up and down",
                "Remove it from one of the lists.",
            )
        if "up" in sets and "down" in sets and (neither := set(everything) - up - down):
            raise fields.refuse(
                "down",
                f"`{labels[min(neither)]}` is neither up nor down",
                "Give only one of the lists.",
            )
        return [i in up for i in everything], [
            i in sets["unsafe"] for i in everything
        ] if "unsafe" in sets else None

    def _initial(self, first: str) -> dict[int, Expr]:
        given = self.fields.get("initial")
        if not isinstance(given, Fields):
            return {self._state(given) if given else self.index[first]: ONE}
        if not is_zero(add(given.values()) - 1):
            cause = f"the initial probabilities sum to {plain_text(simplify(add(given.values())))}"
            self.errors.add(self.fields.at("initial"), cause, "Make them sum to 1.")
        return {
            self._state(Scalar(name, given.at(name))): probability
            for name, probability in given.items()
        }

    def _reward(self, rates: Fields) -> tuple[list[Expr], Dim]:
        values = {}
        for name, node in rates.items():
            with self.errors.collecting(), located(node.place):
                values[self._state(Scalar(name, rates.at(name)))] = self.scope.quantity(node)
        self.errors.check()
        with located(rates.place):
            dim = common(ONE, list(values.values()), "mix").dim
        return [values[i].expr if i in values else ZERO for i in range(len(self.index))], dim

    def analysis(self) -> Derived[ChainAnalysis]:
        return Derived(self._analysis)

    def marked(self, which: str) -> list[bool] | None:
        return self.up if which == "up" else self.unsafe

    def selection(self, ask: Ask, index: int) -> tuple[list[bool], Named]:
        label = ask.word(index, self.index, "state")
        return [name == label for name in self.index], template("P", label)

    def reward(self, ask: Ask, at_instant: bool = False) -> Reward:
        if not self.rewards:
            raise Unanswerable("this chain has no rewards", "Add `rewards: {name: {state: rate}}`.")
        name = ask.word(0, self.rewards, "reward")
        return Reward(self.rewards[name][0], name, self.rewards[name][1])

    def state_count(self) -> Derived[int]:
        return Derived(len(self.chain))

    @measure(
        "transform laplace",
        "the Laplace transform of a state's probability, as a formula in s",
        "state|state, s",
        within=Range.ANY,
    )
    def transform(self, ask: Ask) -> Quantity:
        state, transient = self.index[ask.word(0, self.index, "state")], self._analysis.transient
        if self.discrete:
            raise Unanswerable(
                "a chain in discrete time has no Laplace transform",
                "Ask for probability(state, t).",
            )
        transform = self.work.use(transient.transform_of(state))
        if len(ask.args) == 1 or ask.args[1].text == "s" and "s" not in ask.scope.parameters:
            return named(transform)
        point = ask.value(1, RATE)
        self.work.step("evaluate", "Put in the value of s")
        value = substitute(transform, {transient.s: point})
        if is_singular(value):  # s = 0 at a state that the chain keeps returning to
            value = replace(transform, value=INF, args=(point,))
        assert isinstance(value, Named)
        return named(self.work.work_out(value))

    @measure(
        "generator Q", "a row of the generator, or one entry", "from|from, to", within=Range.ANY
    )
    def generator(self, ask: Ask) -> Quantity | Row:
        chain, i = self.chain, self.index[ask.word(0, self.index, "state")]
        own = simplify(int(self.discrete) - chain.exit_rate(i), factored=False)
        row = [own if i == j else chain.rates[i].get(j, ZERO) for j in range(len(chain))]
        entries = [Quantity(entry, NONE if self.discrete else RATE) for entry in row]
        return (
            Row(tuple(entries))
            if len(ask.args) == 1
            else entries[self.index[ask.word(1, self.index, "state")]]
        )

    def recovers(self) -> bool:
        up = self.up
        return up is not None and any(
            up[j] and not up[i] for i, row in enumerate(self.chain.rates) for j in row
        )

    def usual_questions(self) -> list[str]:
        if self.up is None:
            return [
                f'probability("{label}")' if not label.isalnum() else f"probability({label})"
                for label in self.index
            ][:20]
        questions = ["availability", "mttf"] if self.recovers() else ["reliability(t)", "mttf"]
        return questions + ["safety(t)"] * (self.unsafe is not None)

    def diagrams(self) -> list[tuple[str, Diagram]]:
        return (
            [("chain", chain_graph(self.chain, self.up, self.unsafe))]
            if len(self.chain) <= DIAGRAM_STATES
            else []
        )


def _state_name(text: str) -> str:
    return re.sub(r"\s*,\s*", ",", unquoted(text))
