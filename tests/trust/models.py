"""Seeded random problems of every kind, with names for their data to say them in several ways."""

import random
import re
from dataclasses import dataclass, field
from fractions import Fraction

NAME = re.compile(r"\$(\w+)")


@dataclass(frozen=True)
class Datum:
    """`role` is rate, time, share, count or size. Rates and times are in hours."""

    role: str
    value: Fraction

    def text(self):
        number = f"{float(self.value):.12g}"
        return number + {"rate": "/h", "time": " h", "size": " B"}.get(self.role, "")


@dataclass
class Model:
    """In `body`, $x stands for the datum x."""

    rng: random.Random
    body: dict = field(default_factory=dict)
    data: dict = field(default_factory=dict)
    find: list = field(default_factory=list)

    def _datum(self, role, value):
        name = f"{role[0]}x{len(self.data)}"
        self.data[name] = Datum(role, Fraction(value))
        return f"${name}"

    def rate(self, scale=1):
        """Few values, so that rates are often equal."""
        return self._datum("rate", scale * Fraction(self.rng.choice([1, 1, 2, 2, 3, 5]), 4))

    def time(self, scale=1):
        return self._datum("time", scale * Fraction(self.rng.choice([1, 2, 2, 4, 5]), 2))

    def share(self, ends=True):
        return self._datum(
            "share", self.rng.choice(["0.25", "0.5", "0.9", *(["0", "1"] if ends else [])])
        )

    def count(self, low, high):
        return self._datum("count", self.rng.randint(low, high))

    def size(self):
        return self._datum("size", self.rng.choice([300, 1460, 20_000]))

    def pick(self, *options):
        return self.rng.choice(options)

    def ask(self, *questions, most=3):
        self.find = self.rng.sample(questions, min(most, len(questions)))

    def spelled(self, spelling):
        """The body and the questions, with each datum written as `spelling` says."""

        def fill(node):
            if isinstance(node, dict):
                return {key: fill(value) for key, value in node.items()}
            if isinstance(node, list):
                return [fill(item) for item in node]
            return (
                NAME.sub(lambda match: spelling[match[1]], node) if isinstance(node, str) else node
            )

        return fill(self.body), {f"q{i}": fill(question) for i, question in enumerate(self.find)}


def blocks(m):
    a = {**m.pick({"failure_rate": m.rate()}, {"mttf": m.time()}), "repair_rate": m.rate(8)}
    b = {"failure_rate": m.rate(), "mttr": m.time(Fraction(1, 4))}
    n, c = m.count(2, 3), m.share()
    core = m.pick(
        {"parallel": "a", "n": n},
        {"parallel": "a", "n": 2, "coverage": c, "recovery_rate": m.rate(4)},
        {"k_of_n": "a", "k": 2, "n": f"{n} + 1", "repair": {"crews": 1}},
        {"standby": ["a", "b"], "dormancy": c},
        {"standby": "a", "n": n, "coverage": c, "recovery_rate": m.rate(4)},
        {"voting": "a", "n": 3, "voter": "b"},
        {"parallel": ["a", "b"], "repair": {"priority": ["a", "b"]}},
    )
    a["detection"] = m.share()
    m.body = {
        "kind": "blocks",
        "components": {"a": a, "b": b},
        "subsystems": {"core": core},
        "system": m.pick({"series": ["core", "b"]}, {"parallel": ["core", "b"]}, "core"),
    }
    m.ask(
        "reliability(1 h)",
        "mttf",
        "availability",
        f"mttf * {n} * {c}",
        "core.mttf_with_repair",
        "core.safety",
    )


def fault_tree(m):
    rate = m.rate()
    events = {"a": {"probability": m.share()}, "b": {"failure_rate": rate}, "c": {"mttf": m.time()}}
    events["d"] = {"failure_rate": f"{rate} * {m.share()}"}
    top = m.pick(
        {"and": [{"or": ["a", "b"]}, {"or": ["b", "c", "d"]}]},
        {"at_least": m.count(1, 3), "of": ["a", "b", "c", "d"]},
        {"or": [{"and": ["a", "d"]}, {"and": ["b", "c"]}]},
    )
    m.body = {"kind": "fault_tree", "events": events, "top": top}
    m.ask(
        "probability(2 h)", "mttf", "birnbaum(b, 1 h)", "rare_event(1 h)", "fussell_vesely(b, 1 h)"
    )


def markov(m):
    fail, c = m.rate(), m.share()
    moves = {
        "two -> one": f"2 * {fail} * {c}",
        "two -> down": f"2 * {fail} * (1 - {c})",
        "one -> down": m.rate(),
    }
    moves |= m.pick(
        {}, {"one -> two": m.rate(4)}, {"one -> two": m.rate(4), "down -> one": m.rate(2)}
    )
    m.body = {
        "kind": "markov",
        "transitions": moves,
        "down": "down",
        "rewards": {"r": {"two": c, "one": 1}},
    }
    m.ask(
        "reliability(1 h)",
        "mttf",
        "availability",
        "expected(r, 30 min)",
        "accumulated(r, 2 h)",
        "probability(one)",
    )


def discrete(m):
    p, q = m.share(), m.share(ends=False)
    moves = {
        "a -> b": f"{p} / 2",
        "a -> c": f"(1 - {p}) / 2",
        "b -> c": q,
        "c -> a": m.share(ends=False),
    }
    m.body = {"kind": "markov", "time": "discrete", "transitions": moves, "down": "c"}
    steps = m.count(1, 4)
    m.ask(f"probability(b, {steps}) * {steps}", "mttf", "availability", "mtbf", "reliability(3)")


def petri(m):
    n, c = m.count(1, 3), m.share()
    outcomes = [{"probability": c, "to": "waiting"}, {"probability": f"1 - {c}", "to": "lost"}]
    transitions = {
        "fail": {"rate": f"{m.rate()} * working", "from": "working", "cases": outcomes},
        "mend": {
            "rate": f"{m.rate(4)} * min(waiting, {m.count(1, 2)})",
            "from": "waiting",
            "to": "working",
        },
        "buy": {"rate": f"{m.rate()} * {n}", "from": "lost", "to": "working"},
    }
    places = {"working": n, "waiting": 0, "lost": 0}
    m.body = {"kind": "petri", "places": places, "transitions": transitions, "up": "working > 0"}
    m.ask(
        "availability",
        "mttf",
        "throughput(fail)",
        f"expected(working / {n})",
        f"probability(working >= {n})",
    )


def queue(m):
    rate, size = m.rate(), m.count(2, 4)
    keys = m.pick(
        {"arrival_rate": rate, "service_rate": m.rate(8)},
        {"arrival_rate": rate, "service_rate": m.rate(4), "servers": size},
        {"arrival_rate": rate, "service_time": m.time(), "capacity": size},
        {"arrival_rate": f"({size} - jobs) * {rate}", "service_rate": m.rate(), "capacity": size},
        {
            "arrival_rate": f"if(jobs < {size}, {rate}, {rate} * {m.share()})",
            "service_rate": m.rate(),
            "capacity": 5,
        },
        {"population": size, "think_time": m.time(), "service_time": m.time()},
        {"arrival_rate": rate, "service_time": m.time(Fraction(1, 8)), "service_cv": m.share()},
        {
            "arrival_rate": rate,
            "service_rate": m.rate(8),
            "replicas": 2,
            "failures": {"mttf": m.time(9), "mttr": "1 h"},
        },
    )
    m.body = {"kind": "queue", **keys}
    m.ask(
        "throughput",
        "response_time",
        "in_queue",
        f"utilization * {size}",
        "probability(0)",
        "waiting_time",
    )


def network(m):
    quick, n = Fraction(1, 16), m.count(1, 3)
    stations = {
        "a": {"service_time": m.time(quick)},
        "b": {"service_time": m.time(quick), "servers": m.count(1, 2)},
    }
    keys = m.pick(
        {"arrival_rate": m.rate()},
        {"population": n, "think_time": m.time()},
        {"population": n, "method": "convolution"},
        {
            "classes": {
                "x": {"arrival_rate": m.rate()},
                "y": {"population": n, "think_time": m.time()},
            }
        },
    )
    routing = {"in": "a", "a": {"b": m.share()}, "b": {"a": f"{m.share()} / 2"}}
    m.body = {"kind": "network", "stations": stations, **keys, **m.pick({}, {"routing": routing})}
    m.ask("throughput", "response_time", "a.utilization", f"b.in_system / {n}", "b.throughput")


def transfer(m):
    m.body = {
        "kind": "transfer",
        "size": m.size(),
        "bandwidth": "1 MB/s",
        "control_packets": (n := m.count(0, 3)),
    }
    m.ask("packets", f"overhead * ({n} + 1)", "service_time")


def laws(m):
    stations = {
        "a": {"utilization": m.share(ends=False), "visits": 4},
        "b": {"demand": m.time(Fraction(1, 16))},
    }
    m.body = {
        "kind": "laws",
        "throughput": m.rate(),
        "think_time": m.time(),
        "population": 9,
        "stations": stations,
    }
    m.ask("response_time", "a.service_time", "b.utilization", "in_system")


def calculation(m):
    n, p, time = m.count(1, 5), m.share(), m.time()
    m.body = {"kind": "calculation"}
    m.ask(
        f"sum({p}^i, i, 1, {n}) * {n}",
        f"if({p} > 0.6, {p} * {time}, {time})",
        f"exp(-{m.rate()} * {time}) / {n}!",
    )


KINDS = {
    f.__name__: f
    for f in (
        blocks,
        fault_tree,
        markov,
        discrete,
        petri,
        queue,
        network,
        transfer,
        laws,
        calculation,
    )
}


def random_model(kind, seed):
    """Only the data that the problem uses are kept."""
    model = Model(random.Random(f"{kind} {seed}"))
    KINDS[kind](model)
    used = set(NAME.findall(str((model.body, model.find))))
    model.data = {name: datum for name, datum in model.data.items() if name in used}
    return model
