"""The typical mistakes. Each entry says how to make one; the first that reproduces an answer is its diagnosis."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from ..derivation.expr import (
    DATA,
    NONE,
    ONE,
    RATE,
    TIME,
    Add,
    Call,
    Div,
    Expr,
    Mul,
    Named,
    add,
    call,
    mul,
)
from ..derivation.walk import nodes, substitute
from ..reader.expressions.quantity import Answer, Quantity
from ..reader.yaml.nodes import Items, Pairs, Scalar, items_of
from ..runtime.limits import limit, limits
from .variants import Case, Mistake, has, text_of

Results = Callable[[Case], Iterable[Answer]]
CATALOGUE: list[Mistake] = []
_REDUNDANT = ("parallel", "k_of_n", "voting", "standby", "raid")


def mistake(kinds: str, hint: str, least_digits: int = 2) -> Callable[[Results], Results]:
    def add_entry(results: Results) -> Results:
        CATALOGUE.append(Mistake(results.__name__, kinds, hint, results, least_digits))
        return results

    return add_entry


def _without(*keys: str) -> Callable[[Pairs], list[Pairs]]:
    return lambda node: [node.changed(**dict.fromkeys(keys))] if has(node, *keys) else []


def _renamed(node: Pairs, old: str, new: str) -> list[Pairs]:
    return [node.changed(**{old: None, new: value})] if (value := node.get(old)) else []


@mistake("", "This is the complement: 1 minus what was asked for.")
def complement(case: Case) -> Iterable[Answer]:
    return [replace(truth, expr=1 - truth.expr) for truth in case.quantity() if truth.dim == NONE]


# Dependability


@mistake(
    "blocks",
    "This is what a repair crew for each unit gives; here the failed units share their crews.",
)
def crew_for_each(case: Case) -> Iterable[Answer]:
    return case.edited(_without("crews", "priority"))


@mistake(
    "blocks",
    "This is what one shared repair crew gives; here more units can be under repair at once.",
)
def one_crew(case: Case) -> Iterable[Answer]:
    def change(node: Pairs) -> list[Pairs]:
        policy = node.get("repair") or Pairs((), node.place)
        return (
            [node.changed(repair=policy.changed(crews="1"))]
            if has(node, *_REDUNDANT) and isinstance(policy, Pairs)
            else []
        )

    return case.edited(change)


@mistake(
    "blocks",
    "This treats the spares as hot, failing while they wait; here they fail more slowly or not at all.",
)
def hot_spares(case: Case) -> Iterable[Answer]:
    return case.edited(lambda node: [node.changed(dormancy="1")] * has(node, "standby"))


@mistake("blocks", "This treats the spares as cold, unable to fail while they wait; here they can.")
def cold_spares(case: Case) -> Iterable[Answer]:
    return case.edited(
        lambda node: _renamed(node, "parallel", "standby") or _without("dormancy")(node)
    )


@mistake("blocks", "The voter is left out; it must work too.")
def voter_left_out(case: Case) -> Iterable[Answer]:
    return case.edited(_without("voter", "voters"))


@mistake(
    "blocks markov petri fault_tree",
    "The coverage is left out: this takes every failure as handled.",
)
def coverage_left_out(case: Case) -> Iterator[Answer]:
    yield from case.edited(_without("coverage", "recovery_rate", "detection", "repair_coverage"))
    scope = case.context.scope
    for name in (*scope.values, *scope.symbols):
        if re.fullmatch(r"c|c_\w+|cov\w*", name, re.IGNORECASE) and name not in scope.counts:
            yield from case.with_values({name: "1"})


@mistake("blocks fault_tree", "This mixes up how many must work with how many may fail.")
def k_failed(case: Case) -> Iterable[Answer]:
    def change(node: Pairs) -> Iterator[Pairs]:
        for key, members in (("k", "k_of_n"), ("at_least", "of")):
            if (k := text_of(node, key)) and (listed := node.get(members)):
                n = text_of(node, "n", str(len(items_of(listed))))
                yield from (
                    node.changed(**{key: f"({n}) - ({k}){extra}"}) for extra in (" + 1", "")
                )

    return case.edited(change)


@mistake("blocks fault_tree", "This mixes up series and parallel, or AND and OR.")
def series_for_parallel(case: Case) -> Iterable[Answer]:
    swaps = [("series", "parallel"), ("parallel", "series"), ("and", "or"), ("or", "and")]
    return case.edited(
        lambda node: [
            new.changed(coverage=None, recovery_rate=None)
            for swap in swaps
            for new in _renamed(node, *swap)
        ]
    )


@mistake(
    "blocks markov petri fault_tree",
    "Repair is counted here, but it does not count in this measure.",
)
def repair_counted(case: Case) -> Iterator[Answer]:
    yield from case.instead(
        {name: f"{name}_with_repair" for name in ("reliability", "unreliability", "mttf")}
    )
    yield from case.instead({"reliability": "availability", "unreliability": "unavailability"})


@mistake("blocks", "Repair is left out, but it counts in this measure.")
def repair_left_out(case: Case) -> Iterable[Answer]:
    swaps = {f"{name}_with_repair": name for name in ("reliability", "unreliability", "mttf")}
    return case.instead(swaps | {"availability": "reliability", "unavailability": "unreliability"})


@mistake("blocks", "Check whether units can go on failing while the system is down.")
def fail_stop_mixed_up(case: Case) -> Iterable[Answer]:
    def change(node: Pairs) -> list[Pairs]:
        if not isinstance(policy := node.get("repair"), Pairs):
            return []
        return [node.changed(repair=policy.changed(fail_stop=flag)) for flag in ("true", "false")]

    return case.edited(change)


@mistake(
    "fault_tree",
    "This is the rare-event sum over the cut sets, which counts their overlap more than once.",
)
def rare_event_sum(case: Case) -> Iterable[Answer]:
    return case.instead({"probability": "rare_event"})


@mistake(
    "fault_tree",
    "This goes gate by gate, but an event that occurs twice makes the inputs of a gate dependent.",
)
def repeats_independent(case: Case) -> Iterator[Answer]:
    from ..dependability.fault_tree.kind import FaultTree

    if (
        case.measure == "probability"
        and case.question.text.isidentifier()
        and isinstance(model := case.context.varied({}).model(), FaultTree)
    ):
        yield Quantity(model.as_if_independent())


@mistake("blocks", "A unit that several blocks share is counted as a separate unit in each.")
def shared_as_separate(case: Case) -> Iterable[Answer]:
    return case.edited(_without("shared"))


@mistake("blocks fault_tree", "A component is left out.")
def component_left_out(case: Case) -> Iterable[Answer]:
    def change(node: Pairs) -> Iterator[Pairs]:
        for key in ("series", "parallel", "or", "and"):
            if isinstance(members := node.get(key), Items):
                for i in range(len(members.items)):
                    rest = Items(members.items[:i] + members.items[i + 1 :], members.place)
                    yield node.changed(
                        **{key: rest},
                        **({"n": "1"} if key == "parallel" and len(rest.items) == 1 else {}),
                    )
            elif members and (n := text_of(node, "n")):
                yield from (node.changed(n=count) for count in (f"({n}) - 1", "1"))

    return case.edited(change)


@mistake(
    "markov petri", "A rate is not multiplied by the number of units that can make the transition."
)
def rate_of_one_unit(case: Case) -> Iterable[Answer]:
    places = "|".join(map(re.escape, case.context.scope.other_names)) or "(?!)"

    def change(node: Pairs) -> Iterator[Pairs]:
        for i, (key, value) in enumerate(node.pairs):
            if isinstance(value, Scalar) and re.search(r"->|→|^rate$", key.text):
                text = re.sub(
                    rf"^[2-9]\s*\*?\s*(?=[^\W\d])|\b(?:{places})\b",
                    lambda m: "" if m[0][0].isdigit() else "(1)",
                    value.text,
                )
                if text != value.text:
                    yield Pairs(
                        (*node.pairs[:i], (key, replace(value, text=text)), *node.pairs[i + 1 :]),
                        node.place,
                    )

    return case.edited(change)


@mistake("petri", "An inhibitor arc is left out.")
def inhibitor_left_out(case: Case) -> Iterable[Answer]:
    with limits({"states": min(limit("states"), 20_000)}):
        return list(case.edited(_without("inhibit")))


@mistake("petri", "Vanishing markings are counted too, but no time is spent in them.")
def vanishing_counted(case: Case) -> Iterable[Answer]:
    return case.instead({"states": "(states + vanishing_states)"})


# Performance


@mistake(
    "queue", "This is the offered load; what counts is the part that is served, for each server."
)
def offered_load(case: Case) -> Iterator[Answer]:
    node = case.context.problem.node
    arrival = (
        text_of(node, "arrival_rate")
        or f"({text_of(node, 'population')})/({text_of(node, 'think_time')})"
    )
    time = text_of(node, "service_time") or f"1/({text_of(node, 'service_rate')})"
    if case.measure == "throughput":
        yield from case.asked(arrival)
    if case.measure == "utilization":
        for servers in (text_of(node, "servers", "1"), "1"):
            yield from case.asked(f"({arrival})*({time})/({servers})")


@mistake(
    "queue",
    "Little's law needs the throughput, not the arrival rate, since some arrivals are lost.",
)
def little_with_arrivals(case: Case) -> Iterable[Answer]:
    return case.instead(
        {
            "response_time": "(in_system/(throughput + loss_rate))",
            "waiting_time": "(in_queue/(throughput + loss_rate))",
        }
    )


@mistake("queue", "Check whether the room for jobs includes those in service.")
def capacity_mixed_up(case: Case) -> Iterable[Answer]:
    return case.edited(
        lambda node: (
            _renamed(node, "capacity", "waiting_room") + _renamed(node, "waiting_room", "capacity")
        )
    )


@mistake("queue", "This mixes up waiting alone with waiting and service together.")
def waiting_for_response(case: Case) -> Iterable[Answer]:
    pairs = [
        (f"waiting_time{end}", f"response_time{end}") for end in ("", "_cdf", "_percentile")
    ] + [("in_queue", "in_system")]
    return case.instead({a: b for pair in pairs for a, b in (pair, pair[::-1])})


@mistake(
    "queue", "The share of time that the queue is full is not the share of arrivals that are lost."
)
def full_for_lost(case: Case) -> Iterable[Answer]:
    return case.instead({"loss_fraction": "full_probability", "full_probability": "loss_fraction"})


@mistake("queue", "This takes the service times as exponential, and they are not.")
def variability_left_out(case: Case) -> Iterable[Answer]:
    return case.edited(_without("service_cv", "arrival_cv"))


@mistake(
    "queue network laws", "The think time is included, but it is not part of the response time."
)
def think_time_included(case: Case) -> Iterator[Answer]:
    node, owner = (
        case.context.problem.node,
        "".join(case.mentions[0].path[:-1]) if case.mentions else "",
    )
    if isinstance(classes := node.get("classes"), Pairs):
        node = next(
            (
                keys
                for name, keys in classes.pairs
                if name.text == owner and isinstance(keys, Pairs)
            ),
            node,
        )
    if case.measure == "response_time":
        for result in case.asked(text_of(node, "think_time", "think_time")):
            yield from (
                replace(truth, expr=truth.expr + result.expr)
                for truth in case.quantity()
                if isinstance(result, Quantity)
            )


@mistake("network laws", "The think time is left out.")
def think_time_left_out(case: Case) -> Iterable[Answer]:
    return case.edited(lambda node: [node.changed(think_time="0")] * has(node, "think_time"))


@mistake(
    "network queue",
    'The "1 +" is dropped in R′ = D·(1 + N): an arriving job also needs its own service.',
)
def own_service_dropped(case: Case) -> Iterable[Answer]:
    def change(line: Named) -> Expr | None:
        factors = (
            line.value.factors if line.role == "residence" and isinstance(line.value, Mul) else ()
        )
        if not factors or not isinstance(last := factors[-1], Add) or last.terms[0] is not ONE:
            return None
        return mul([*factors[:-1], add(last.terms[1:])])

    return case.rewritten(change)


@mistake("network queue", "This takes X = 1/R, but with n jobs Little's law gives n/R.")
def one_over_response(case: Case) -> Iterator[Answer]:
    def change(line: Named) -> Expr | None:
        return (
            1 / line.value.bottom
            if line.role == "throughput"
            and isinstance(line.value, Div)
            and line.value.top is not ONE
            else None
        )

    yield from case.rewritten(change)
    if case.measure == "throughput" and has(case.context.problem.node, "population"):
        yield from (
            replace(r, expr=1 / r.expr)
            for r in case.instead({"throughput": "response_time"})
            if isinstance(r, Quantity)
        )


@mistake("network laws", "This mixes up one visit with all the visits of a job.")
def visits_mixed_up(case: Case) -> Iterator[Answer]:
    pairs = [("response_time", "residence_time"), ("service_time", "demand")]
    yield from case.instead({a: b for pair in pairs for a, b in (pair, pair[::-1])})
    yield from case.edited(_without("visits"))


@mistake("network queue", "The load is not shared among the servers or copies.")
def one_server(case: Case) -> Iterable[Answer]:
    return case.edited(_without("copies", "servers", "replicas"))


@mistake(
    "transfer network",
    "Headers are left out: every packet carries a TCP header, an IP header and a frame.",
)
def headers_left_out(case: Case) -> Iterator[Answer]:
    def change(line: Named) -> Expr | None:
        if line.base == "B" and isinstance(line.value, Add):
            return add(line.value.terms[:-1])
        return line.value * 0 if line.base == "O" else None

    yield from case.rewritten(change)
    yield from case.edited(
        lambda node: (
            [node.changed(tcp_header="0", ip_header="0")]
            * has(node, "size")
            * (case.context.kind == "transfer")
        )
    )


@mistake("transfer network", "The control packets are left out.")
def control_packets_left_out(case: Case) -> Iterable[Answer]:
    return case.edited(_without("control_packets"))


@mistake(
    "transfer", "Check whether TCP knows the MTU, which decides how many TCP headers there are."
)
def mtu_mixed_up(case: Case) -> Iterable[Answer]:
    return case.edited(
        lambda node: (
            [node.changed(tcp_knows_mtu=flag) for flag in ("true", "false")] * has(node, "size")
        )
    )


# Arithmetic and units


@mistake(
    "transfer network calculation",
    "A count is rounded down, but a part of a packet or block needs a whole one.",
)
def rounded_down(case: Case) -> Iterator[Answer]:
    for truth in case.quantity():
        for ceiling in (
            node for node in nodes(truth.expr) if isinstance(node, Call) and node.name == "ceil"
        ):
            yield replace(
                truth, expr=substitute(truth.expr, {ceiling: call("floor", *ceiling.args)})
            )


@mistake(
    "",
    "A mean time is used where its rate belongs, or a rate for its mean time; each is 1 over the other.",
)
def mean_for_rate(case: Case) -> Iterator[Answer]:
    unit = f"(1 {case.context.scope.clock.word})"

    def change(node: Pairs) -> Iterator[Pairs]:
        for mean, rate in (
            ("mttf", "failure_rate"),
            ("mttr", "repair_rate"),
            ("service_time", "service_rate"),
        ):
            for old, new, sign in ((mean, rate, "/"), (rate, mean, "*")):
                if text := text_of(node, old):
                    yield from (
                        node.changed(**{old: None, new: f"({text}){suffix}"})
                        for suffix in ("", f"{sign}{unit}^2")
                    )

    yield from (
        replace(truth, expr=1 / truth.expr)
        for truth in case.quantity()
        if truth.dim in (TIME, RATE)
    )
    yield from case.edited(change)


@mistake("transfer network calculation", "Bits and bytes are mixed up: a byte is 8 bits.")
def bits_for_bytes(case: Case) -> Iterator[Answer]:
    yield from case.edited(
        lambda n: (
            [n.changed(bandwidth=f"({text_of(n, 'bandwidth')}){by}") for by in ("*8", "/8")]
            * has(n, "bandwidth")
        )
    )
    for truth in case.quantity():
        if truth.dim.data or any(getattr(node, "dim", None) == DATA for node in nodes(truth.expr)):
            yield from (replace(truth, expr=truth.expr * factor) for factor in (8, Fraction(1, 8)))


@mistake(
    "",
    "The digits are right, but the unit is not: check the conversions between units.",
    least_digits=1,
)
def unit_factor(case: Case) -> Iterator[Answer]:
    for truth in case.quantity():
        factors = (
            [100]
            if truth.dim == NONE
            else [1000, 10**6, 1024]
            if truth.dim.data
            else [1000, 60, 3600, 24, 8760, 365, 10**6]
        )
        yield from (
            replace(truth, expr=truth.expr * by)
            for factor in factors
            for by in (factor, Fraction(1, factor))
        )


@mistake(
    "blocks fault_tree markov petri",
    "A time is put in with the wrong unit: rates and times must use the same one.",
)
def time_not_converted(case: Case) -> Iterator[Answer]:
    if isinstance(source := case.question.node, Scalar):
        without_unit = re.sub(r"(\d)\s*(?:[^\W\d]+)\s*\)", r"\1)", source.text)
        if without_unit != source.text:
            yield from case.asked(without_unit)
