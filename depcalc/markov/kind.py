"""`kind: markov`: a chain written out by its transitions or its generator."""

from __future__ import annotations

from dataclasses import replace

from ..algebra.analysis.limits import is_singular
from ..algebra.rational import simplify
from ..derivation.derived import Derived
from ..derivation.diagrams import Diagram
from ..derivation.expr import INF, NONE, ONE, RATE, ZERO, Named
from ..derivation.walk import substitute
from ..model.ask import Ask
from ..model.measure import measure, named
from ..model.ranges import Range
from ..reader.errors import Unanswerable
from ..reader.expressions.quantity import Quantity, Row
from ..reader.expressions.scope import Scope
from .analysis import ChainAnalysis
from .chain import Chain
from .describe import DIAGRAM_STATES, asked_matrix, chain_graph, show_chain, show_rewards
from .mistakes import MISTAKES
from .queries import Reward, StateSet, template
from .rewards import RewardModel
from .schema import SCHEMA, MarkovSpec, read_chain


class Markov(RewardModel[MarkovSpec]):
    SUMMARY = "a Markov chain, in continuous or discrete time"
    SCHEMA = SCHEMA
    MISTAKES = MISTAKES
    read = staticmethod(read_chain)

    def __init__(self, spec: MarkovSpec, scope: Scope) -> None:
        super().__init__(spec, scope)
        self.discrete = spec.discrete
        moves = [(jump.source, jump.target, jump.rate) for jump in spec.jumps]
        chain = Chain.of(spec.states, moves, spec.initial, spec.discrete)
        self.chain = replace(chain, keeps_labels=True)
        self._index = {label: i for i, label in enumerate(spec.states)}
        self._analysis = ChainAnalysis(self.chain, self.display)

    def description(self) -> Derived[None]:
        work, spec = self.sheet(), self.spec
        work.step("markov.model", "Markov model")
        show_chain(work, self.chain, up=spec.up, unsafe=spec.unsafe, meanings=spec.meanings)
        if spec.rewards:
            show_rewards(work, self.chain, list(spec.rewards.values()))
        reached = set(self.chain.reachable())
        if lost := [label for i, label in enumerate(spec.states) if i not in reached]:
            work.warn(f"no path leads from the initial state to {', '.join(lost[:10])}")
        return work.done(None)

    def analysis(self) -> Derived[ChainAnalysis]:
        return Derived(self._analysis)

    def up_states(self) -> StateSet | None:
        return self.spec.up

    def unsafe_states(self) -> StateSet | None:
        return self.spec.unsafe

    def selection(self, ask: Ask, index: int) -> tuple[StateSet, Named]:
        state = self._state(ask, index)
        chosen = [i == state for i in range(len(self.chain))]
        return chosen, template("P", self.chain.subscripts[state])

    def reaching(self, chosen: str) -> str:
        return f"the chain reaches state {chosen}"

    def reward(self, ask: Ask, at_instant: bool = False) -> Reward:
        if not self.spec.rewards:
            raise Unanswerable("this chain has no rewards", "Add `rewards: {name: {state: rate}}`.")
        return self.spec.rewards[ask.word(0, self.spec.rewards, "reward")]

    def state_count(self) -> Derived[int]:
        return Derived(len(self.chain))

    def _state(self, ask: Ask, index: int) -> int:
        return self._index[ask.word(index, self._index, "state")]

    @measure(
        "probability P",
        "the probability of a state",
        "state|state, t",
        words="probability of state {0}",
        within=Range.PROBABILITY,
        when=("the limit", "at time t"),
    )
    def probability(self, ask: Ask) -> Derived[Quantity]:
        return super().probability(ask)

    @measure(
        "transform laplace",
        "the Laplace transform of a state's probability, as a formula in s",
        "state|state, s",
        words="Laplace transform of the probability of state {0}",
        within=Range.ANY,
    )
    def transform(self, ask: Ask) -> Derived[Quantity]:
        work, state, transient = self.sheet(), self._state(ask, 0), self._analysis.transient
        if self.discrete:
            raise Unanswerable(
                "a chain in discrete time has no Laplace transform",
                "Ask for probability(state, t).",
            )
        transform = work.use(transient.transform_of(state))
        if len(ask.args) == 1 or (ask.args[1].text == "s" and "s" not in ask.scope.parameters):
            return work.done(named(transform))
        point = ask.value(1, RATE)
        work.step("evaluate", "Put in the value of s")
        value = substitute(transform, {transient.s: point})
        if is_singular(value):  # s = 0 at a state that the chain keeps returning to
            value = replace(transform, value=INF, args=(point,))
        assert isinstance(value, Named)
        return work.done(named(work.work_out(value)))

    @measure(
        "generator Q",
        "a row of the generator, or one entry",
        "from|from, to",
        words="generator's rates out of state {0}",
        within=Range.ANY,
    )
    def generator(self, ask: Ask) -> Derived[Quantity | Row]:
        chain, source = self.chain, self._state(ask, 0)
        row_sum, dim = (ONE, NONE) if self.discrete else (ZERO, RATE)
        diagonal = simplify(row_sum - chain.exit_rate(source), factored=False)
        row = {**chain.rates[source], source: diagonal}
        entries = tuple(Quantity(row.get(j, ZERO), dim) for j in range(len(chain)))
        work = self.sheet()
        work.use(self.once("generator", lambda: asked_matrix(self.display, chain)))
        return work.done(Row(entries) if len(ask.args) == 1 else entries[self._state(ask, 1)])

    def recovers(self) -> bool:
        up = self.spec.up
        return up is not None and any(
            up[j] and not up[i] for i, row in enumerate(self.chain.rates) for j in row
        )

    def usual_questions(self) -> list[str]:
        if self.spec.up is None:
            return [
                f"probability({label})" if label.isalnum() else f'probability("{label}")'
                for label in self.spec.states[:20]
            ]
        questions = ["availability", "mttf"] if self.recovers() else ["reliability(t)", "mttf"]
        if self.spec.unsafe is not None:
            questions.append("safety(t)")
        return questions

    def diagrams(self) -> list[tuple[str, Diagram]]:
        if len(self.chain) > DIAGRAM_STATES:
            return []
        return [("chain", chain_graph(self.chain, self.spec.up, self.spec.unsafe))]
