"""`kind: queue`: one waiting line with its servers."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from ...algebra.numbers import evaluate
from ...algebra.shaping import decides
from ...derivation.diagrams import Arc, Diagram, Graph, Vertex
from ...derivation.expr import INF, NONE, ZERO, Expr, Named, T, call, is_logical
from ...derivation.steps import Piece
from ...derivation.text import plain_text
from ...markov.describe import DIAGRAM_STATES
from ...model.ask import Ask
from ...model.base import Model
from ...model.measure import Measure, measure, named
from ...model.ranges import Range
from ...reader.errors import Unanswerable, located, refusal
from ...reader.expressions.quantity import Quantity
from ...reader.expressions.scope import Scope
from ...reader.schema.amounts import PROBABILITY
from ...reader.schema.shapes import Fields
from ...reader.yaml.nodes import Pairs, Scalar
from ..network.closed.solver import flow_equivalent
from ..network.demands.stations import as_fields, improvements
from ..network.describe import show_stations
from .exponential.finite import FiniteQueue
from .exponential.mmc import MarkovQueue
from .general.mg1 import ClassQueue
from .methods import solve_queue
from .replicas import Farm
from .schema import LOCALS, SCHEMA, read_setup
from .solution.base import JOBS, Completion, Setup, Solution, percentile

_TAIL = re.compile(r"\s*(W|Wq|R|waiting_time|response_time)\s*(>(?!=)|<=|≤)")


class Queue(Model):
    SUMMARY = "one queue: M/M/c/K, finite population, M/G/1, priorities"
    SCHEMA = SCHEMA
    TIME_UNIT = "s"
    FOLLOWS_DATA_UNITS = True

    def __init__(self, fields: Fields, scope: Scope) -> None:
        super().__init__(fields, scope)
        work = self.work
        work.step("queue.model", "The queue")
        self.classes: ClassQueue | None = None
        if "classes" in fields:
            self._read_classes()
            return
        fields.forbid(["discipline"], "without `classes`")
        if "replicas" in fields and "population" in fields:
            raise fields.refuse(
                "replicas",
                "`replicas` cannot share a `population`",
                "Use `servers`, or `kind: network`.",
            )
        if "failures" in fields and "replicas" not in fields:
            servers = fields.get("servers", 1)
            if servers is INF or servers > 1 and "completion_rate" in fields:
                raise fields.refuse(
                    "failures", "it is unclear what a server's failure does here", "Use `replicas`."
                )
        setup = read_setup(fields, scope)
        if "stations" in fields:
            setup = replace(setup, completion=Completion(lambda _: ZERO, ZERO))
        self._describe(setup)
        if "stations" in fields:
            size = min(filter(None, [setup.capacity, setup.population]), default=0)
            setup = replace(setup, completion=flow_equivalent(scope, fields["stations"], size))
        self.farm = Farm(work, fields, setup, solve_queue)
        with located(fields.place):
            self.farm.solution(self.farm.units)

    def _describe(self, setup: Setup) -> None:
        c, room = setup.servers, setup.capacity
        servers = "a server for every job" if c is None else f"{c:,} server{'s' * (c > 1)}"
        if setup.completion:
            servers = "a completion rate that depends on the jobs present"
        source = (
            f"{setup.population:,} users who think between requests"
            if setup.population
            else "an open stream of arrivals"
        )
        limit = (
            f"room for {room:,} jobs, those in service included" if room else "no limit on the line"
        )
        text: list[Piece] = [
            f"In Kendall's notation this is {setup.kendall()}: {source}, {servers}, and {limit}."
        ]
        if JOBS in setup.arrival.free:
            text += [" The arrival rate is ", setup.arrival, "."]
        fields, unit = self.fields, "replica" if "replicas" in self.fields else "server"
        if "completion_rate" in fields:
            text += [" The completion rate is ", fields["completion_rate"], "."]
        if "replicas" in fields:
            text.append(
                f" There are {fields['replicas']:,} such queues, which share the arrivals evenly."
            )
        if "failures" in fields:
            text += [
                f" Each {unit} has an MTTF of ",
                fields["failures"]["mttf"],
                " and an MTTR of ",
                fields["failures"]["mttr"],
                ".",
            ]
        self.work.lead(*text)
        if "stations" in fields:
            show_stations(
                self.work,
                {name: as_fields(keys, fields.place) for name, keys in fields["stations"].items()},
            )

    def _read_classes(self) -> None:
        fields = self.fields
        fields.forbid(
            [key for key in fields if key not in ("classes", "discipline", "servers")],
            "beside `classes`",
        )
        if fields.get("servers", 1) != 1:
            raise fields.refuse(
                "servers",
                "classes are solved at one server only",
                "Remove `servers`, or use `kind: network`.",
            )
        discipline = fields.get("discipline", "fcfs")
        rule = {"fcfs": "in order of arrival", "priority": "by priority, without interruption"}.get(
            discipline, "by pre-emptive priority"
        )
        self.work.say(
            f"This is M/G/1 with the classes {', '.join(fields['classes'])}, served {rule}."
        )
        setups = {
            name: read_setup(given, self.scope, name) for name, given in fields["classes"].items()
        }
        for name, setup in setups.items():
            if JOBS in (setup.arrival + (setup.service_time or ZERO)).free:
                raise fields["classes"].refuse(
                    name, "the rates of a class cannot depend on `jobs`", "Give constants."
                )
        self.classes = ClassQueue(self.work, setups, discipline)

    def parts(self) -> Mapping[str, Solution]:
        return self.classes.classes if self.classes else {}

    @staticmethod
    def improvements(node: Pairs) -> tuple[str, dict[str, Pairs]]:
        return improvements(node)

    def range_of(self, measure: Measure, ask: Ask) -> Range:
        bounded = not self.classes and (self.farm.setup.capacity or self.farm.setup.population)
        return Range.PROBABILITY if measure.name == "utilization" and bounded else measure.within

    def usual_questions(self) -> list[str]:
        if self.classes:
            return ["utilization", *(f"{name}.response_time" for name in self.parts())]
        return [
            "throughput",
            "in_system",
            "response_time",
            "utilization",
            *["loss_fraction"] * bool(self.farm.setup.capacity),
        ]

    def diagrams(self) -> list[tuple[str, Diagram]]:
        solution = self.classes or self.farm.solution(self.farm.units)
        setup = solution.setup
        source = (
            Vertex(f"{setup.population} users", "delay")
            if setup.population
            else Vertex("in", "point")
        )
        vertices = (
            source,
            Vertex(setup.kendall(), "queue"),
            *[Vertex("out", "point")] * (not setup.population),
        )
        found: list[tuple[str, Diagram]] = [
            ("queue", Graph("network", vertices, (Arc(0, 1), Arc(1, 0 if setup.population else 2))))
        ]
        if (
            isinstance(solution, MarkovQueue)
            or isinstance(solution, FiniteQueue)
            and solution.top < DIAGRAM_STATES
        ):
            found.insert(0, ("chain", solution.graph()))
        return found

    def _ask(self, ask: Ask, read: Callable[[Solution], Expr], *key: object) -> Quantity:
        def derive() -> Expr:
            if self.classes:
                return read(self.classes.classes[ask.owners[0]] if ask.owners else self.classes)
            return self.farm.measure(ask.name, read)

        return named(self.once((ask.name, ask.owners, *key), derive))

    @measure("throughput X", "completions per unit of time")
    @measure("response_time R", "the mean time from arrival to completion")
    @measure("waiting_time W Wq", "the mean time in the waiting line, without service")
    @measure("in_system N L", "the mean number of jobs, waiting or in service")
    @measure("in_queue Nq Lq", "the mean number of jobs waiting")
    @measure(
        "utilization U utilisation",
        "the busy fraction of each server; under overload, the offered load",
    )
    @measure(
        "full_probability", "the share of time that the queue is full", within=Range.PROBABILITY
    )
    @measure("loss_fraction", "the share of arrivals that are lost", within=Range.PROBABILITY)
    @measure("loss_rate", "lost arrivals per unit of time")
    @measure(
        "wait_probability", "the share of admitted jobs that must wait", within=Range.PROBABILITY
    )
    @measure("stable", "whether there is a steady state")
    def mean(self, ask: Ask) -> Quantity:
        return self._ask(ask, lambda solution: getattr(solution, ask.name))

    @measure(
        "probability P",
        "the probability of k jobs, or of a condition: jobs < 10, W > 5 s",
        "k|condition",
        within=Range.PROBABILITY,
    )
    def probability(self, ask: Ask) -> Quantity:
        source, taken = ask.args[0], {*ask.scope.parameters, *ask.scope.symbols}
        if (tail := _TAIL.match(source.text)) and tail[1] not in taken:
            name_of_time = "waiting" if tail[1][0] in "wW" else "response"
            within = self.cdf(
                replace(ask, name=f"{name_of_time}_time_cdf", args=(source.part(tail.end()),))
            )
            return Quantity(1 - within.expr) if tail[2] == ">" else within
        compares = re.search("[<>=≤≥≠]", source.text)
        letters = {letter: LOCALS["jobs"] for letter in "NnL" if compares and letter not in taken}
        names = {**letters, **ask.names, **LOCALS}
        with ask.scope.shaping():
            expr = ask.scope.quantity(source, NONE, names, measures=True).expr
        if is_logical(expr):
            if JOBS not in expr.free:
                remedy = "Write a condition on `jobs`, such as jobs > 3, or on a time, such as W > 5 s or R <= 1 min."
                raise refusal(
                    source.place,
                    f"`{source.text}` is about mean values, so it has no probability",
                    remedy,
                )
            ask.scope.note_count(ask.scope.parse(source, names, True))
            decides(expr)
            condition, name = expr, Named("P", "", ZERO, args=(expr,))
        else:
            count = plain_text(expr) if expr.free else str(ask.count(0))
            condition, name = call("==", JOBS, expr), Named("P", count, ZERO)
        return self._ask(ask, lambda solution: solution.probability(condition, name), condition)

    @measure("idle_probability P0", "the probability of no job", within=Range.PROBABILITY)
    def idle(self, ask: Ask) -> Quantity:
        return self.probability(
            replace(ask, name="probability", args=(Scalar("0", self.fields.place),))
        )

    @measure(
        "waiting_time_cdf",
        "the share of jobs that wait no longer than t",
        "t",
        within=Range.PROBABILITY,
    )
    @measure(
        "response_time_cdf",
        "the share of jobs that are done within t",
        "t",
        within=Range.PROBABILITY,
    )
    def cdf(self, ask: Ask) -> Quantity:
        time = ask.finite_time()
        return self._ask(ask, lambda solution: solution.cdf(ask.name.split("_")[0], time), time)

    @measure(
        "waiting_time_percentile", "the wait that the share p of the jobs does not exceed", "p"
    )
    @measure(
        "response_time_percentile",
        "the response time that the share p of the jobs does not exceed",
        "p",
    )
    def percentile(self, ask: Ask) -> Quantity:
        share = ask.value(0)
        PROBABILITY.check(share, ask.args[0].text)
        if not share.free and evaluate(share) == 1:
            raise Unanswerable("no time is long enough for every job", "Give a share below 100%.")
        which = ask.name.split("_")[0]
        if "failures" not in self.fields:
            return self._ask(ask, lambda solution: solution.percentile(which, share), share)
        mixed = self._ask(
            replace(ask, name=f"{which}_time_cdf"), lambda solution: solution.cdf(which, T), T
        ).expr
        return named(
            self.once((ask.name, share), lambda: percentile(self.work, which, mixed, share))
        )

    @measure(
        "availability A",
        "with `failures`: the probability that any unit works",
        within=Range.PROBABILITY,
    )
    def availability(self, ask: Ask) -> Quantity:
        if "failures" not in self.fields:
            raise Unanswerable(
                "nothing fails in this queue", "Add `failures: {mttf: ..., mttr: ...}`."
            )
        return named(self.once("availability", self.farm.availability))
