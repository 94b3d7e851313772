"""Closed networks of several classes, or with huge populations, in floating point. Nothing is subtracted."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....derivation.expr import Expr, rounded
from ....reader.errors import Unanswerable
from ....reader.schema.amounts import value_of
from ....runtime.limits import require
from ....runtime.progress import report
from ..demands.stations import Station
from .convolution import with_thinking
from .mva import Closed, Means, Population

Array = np.ndarray[Any, Any]


def _number(expr: Expr) -> float:
    return float(value_of(expr, "a network of this size"))


def _arrays(network: Closed) -> tuple[Array, Array, Array]:
    """Demands by class and station, think times, and the share of the jobs at a station that an arrival waits for."""
    demand = np.array(
        [[_number(station.demand[c]) for station in network.stations] for c in network.think]
    )
    queued = np.array(
        [0.0 if s.servers is None else 1 / _number(s.copies) for s in network.stations]
    )
    return demand, np.array([_number(time) for time in network.think.values()]), queued


def _means(network: Closed, throughput: Array, residence: Array) -> Means:
    means = Means({c: rounded(float(x)) for c, x in zip(network.think, throughput)})
    for c, x, times in zip(network.think, throughput, residence):
        for station, time in zip(network.stations, times):
            means.residence[station.name, c], means.jobs[station.name, c] = (
                rounded(float(time)),
                rounded(float(x * time)),
            )
    return means


def exact_mva(network: Closed, population: Population) -> Means:
    """All population vectors with the same total are computed together."""
    shape = [n + 1 for n in population]
    require("states", math.prod(shape), "the set of population vectors (try `method: schweitzer`)")
    demand, think, queued = _arrays(network)
    strides = [math.prod(shape[c + 1 :]) for c in range(len(shape))]
    totals = sum(np.ix_(*(np.arange(n, dtype=np.int32) for n in shape))).ravel()  # type: ignore[union-attr]
    order, ends = np.argsort(totals, kind="stable"), np.cumsum(np.bincount(totals))
    rank = np.zeros(len(order), np.int32)  # a vector's place among those of its total
    seen = np.ones((1, len(queued)))  # 1 + the jobs that an arrival waits for
    throughput, residence = np.zeros(len(shape)), demand.copy()
    for total in range(1, len(ends)):
        vectors = order[ends[total - 1] : ends[total]]
        jobs = np.zeros((len(vectors), len(queued)))
        for c, stride in enumerate(strides):
            if population[c]:
                counts = vectors // stride % shape[c]
                times = seen[np.where(counts > 0, rank[vectors - stride], 0)] * demand[c]
                rates = counts / (think[c] + times.sum(axis=1))
                jobs += rates[:, None] * times
                throughput[c], residence[c] = rates[0], times[0]
        rank[vectors] = np.arange(len(vectors))
        seen = 1 + jobs * queued
        report("Mean value analysis", total, len(ends))
    return _means(network, throughput, residence)


def schweitzer(network: Closed, population: Population) -> tuple[Means, int]:
    """The fixed point, and the number of iterations. Several servers are split as Seidmann does."""
    if any(station.slowdown for station in network.stations):
        raise Unanswerable(
            "Schweitzer's method does not take a list of service times", "Use `method: mva`."
        )
    demand, think, queued = _arrays(network)
    servers = np.array([station.servers or 1 for station in network.stations])
    counts = np.array(population, dtype=float)[:, None]
    jobs, change = counts * np.ones_like(demand) / demand.shape[1], math.inf
    for iteration in range(1, 400_000):
        waiting = (
            demand / servers * (1 + queued * (jobs.sum(axis=0) - jobs / np.maximum(counts, 1)))
        )
        residence = waiting + demand * (1 - 1 / servers)
        throughput = counts[:, 0] / (think + residence.sum(axis=1))
        new = throughput[:, None] * waiting
        previous, change, jobs = (
            change,
            float(np.max(np.abs(new - jobs) / np.maximum(new, 1e-300))),
            new,
        )
        if (
            change < 2e-15
            or change < previous < math.inf
            and change < 1e-12 * (1 - change / previous)
        ):
            return _means(network, throughput, residence), iteration
    raise Unanswerable("Schweitzer's iteration does not converge", "Use `method: mva`.")


def convolution(network: Closed, population: Population) -> Means:
    """Load-dependent stations with several classes. G is held as logarithms, which cannot overflow."""
    queues = [s for s in with_thinking(network) for _ in range(int(_number(s.copies)))]
    shape, total = [n + 1 for n in population], sum(population)
    require(
        "states",
        math.prod(shape) * total * len(queues) * len(network.stations) / 300,
        "the convolution",
    )

    def spread(station: Station, table: Array) -> Any:
        """The terms of the convolution with a station, by the number of jobs there."""
        loads = [_number(station.demand[c] / station.copies) for c in network.think]
        yield table
        for j in range(1, total + 1):
            new = np.full(shape, -np.inf)
            for c, load in enumerate(loads):
                if load:
                    ahead, behind = (
                        (slice(None),) * c + (part,) for part in (slice(1, None), slice(None, -1))
                    )
                    new[ahead] = np.logaddexp(
                        new[ahead], table[behind] + math.log(load * _number(station.slow(j)))
                    )
            yield (table := new)

    means = Means()
    for done, station in enumerate(network.stations):
        report("Convolution", done, len(network.stations))
        without = np.full(shape, -np.inf)
        without.flat[0] = 0
        for other in queues[: (i := queues.index(station))] + queues[i + 1 :]:
            terms = spread(other, without)
            without = next(terms)
            for term in terms:
                without = np.logaddexp(without, term)
        fewer = [
            tuple(max(0, n - (k == c)) for k, n in enumerate(population)) for c in range(len(shape))
        ]
        picked = np.array(
            [[term[vector] for vector in (population, *fewer)] for term in spread(station, without)]
        )
        constants = np.logaddexp.reduce(picked)
        chances = np.exp(picked - constants)
        means.present[station.name] = [rounded(float(p)) for p in chances[:, 0]]
        waits = np.array([j * _number(station.slow(j)) for j in range(1, total + 2)])
        for c, job_class in enumerate(network.think):
            rate = math.exp(constants[c + 1] - constants[0]) * bool(population[c])
            time = _number(station.demand[job_class]) * float(waits @ chances[:, c + 1])
            means.throughput[job_class] = rounded(rate)
            means.residence[station.name, job_class], means.jobs[station.name, job_class] = (
                rounded(time),
                rounded(rate * time),
            )
    return means
