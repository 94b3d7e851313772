"""The operational laws, each as an equation that can be solved for any one of its quantities.

See Denning and Buzen, The Operational Analysis of Queueing Network Models (1978).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...derivation.expr import Expr, add
from .schema import POPULATION, RESPONSE_TIME, THINK_TIME, Metric

_PERIOD = Metric("period")
_THROUGHPUT = Metric("throughput")
_COMPLETIONS = Metric("completions")


@dataclass(frozen=True)
class OperationalLaw:
    """whole = factor·Σ terms; without a factor, whole = Σ terms."""

    name: str
    whole: Metric
    factor: Metric | None
    terms: tuple[Metric, ...]
    needs_all_stations: bool = False

    @property
    def metrics(self) -> list[Metric]:
        return [self.whole, *filter(None, [self.factor]), *self.terms]

    @property
    def in_words(self) -> str:
        """The law as a sentence, with the station that it is about left open."""
        whole, *factors = (_noun(metric, self) for metric in self.metrics)
        if self.factor is None:
            return "The response time is the sum of the residence times."
        terms = factors[1] if len(self.terms) == 1 else f"({' + '.join(factors[1:])})"
        return f"{whole.capitalize()} = {factors[0]} × {terms}."

    def solved_for(self, unknown: Metric, known: Mapping[Metric, Expr]) -> Expr:
        rest = [known[term] for term in self.terms if term != unknown]
        if unknown == self.whole:
            return (known[self.factor] if self.factor else 1) * add(rest)
        if unknown == self.factor:
            return known[self.whole] / add(rest)
        total = known[self.whole] / known[self.factor] if self.factor else known[self.whole]
        return add([total, *(-term for term in rest)])


def _noun(metric: Metric, law: OperationalLaw) -> str:
    words = Metric(metric.quantity).in_words
    is_of_whole = not metric.station and any(other.station for other in law.metrics)
    return f"system {words}" if is_of_whole and metric != _PERIOD else words


def _product(name: str, whole: Metric, factor: Metric, *terms: Metric) -> OperationalLaw:
    return OperationalLaw(name, whole, factor, terms)


def operational_laws(stations: Sequence[str]) -> Iterator[OperationalLaw]:
    """Where two laws give a quantity, the earlier is used."""
    yield _product("Definition of throughput", _COMPLETIONS, _THROUGHPUT, _PERIOD)
    yield _product(
        "Interactive response time law", POPULATION, _THROUGHPUT, RESPONSE_TIME, THINK_TIME
    )
    yield _product("Little's law", Metric("in_system"), _THROUGHPUT, RESPONSE_TIME)
    for station in stations:
        yield from _of_station(station)
    if stations:
        yield OperationalLaw(
            "General response time law",
            whole=RESPONSE_TIME,
            factor=None,
            terms=tuple(Metric("residence_time", station) for station in stations),
            needs_all_stations=True,
        )


def _of_station(station: str) -> Iterator[OperationalLaw]:
    busy, utilization = Metric("busy_time", station), Metric("utilization", station)
    completions, throughput = Metric("completions", station), Metric("throughput", station)
    service, demand = Metric("service_time", station), Metric("demand", station)
    response, residence = Metric("response_time", station), Metric("residence_time", station)
    visits, jobs = Metric("visits", station), Metric("in_system", station)
    yield _product("Definition of utilization", busy, utilization, _PERIOD)
    yield _product("Definition of throughput", completions, throughput, _PERIOD)
    yield _product("Utilization law", utilization, throughput, service)
    yield _product("Forced flow law", throughput, visits, _THROUGHPUT)
    yield _product("Service demand law", utilization, demand, _THROUGHPUT)
    yield _product("Demand from the visits", demand, visits, service)
    yield _product("Definition of service time", busy, completions, service)
    yield _product("Definition of visits", completions, visits, _COMPLETIONS)
    yield _product("Definition of demand", busy, demand, _COMPLETIONS)
    yield _product("Little's law", jobs, throughput, response)
    yield _product("Little's law", jobs, residence, _THROUGHPUT)
    yield _product("Definition of residence time", residence, visits, response)
