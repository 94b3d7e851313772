"""States the rules of mean value analysis, as far as they apply to a network."""

from collections.abc import Iterator

from ....derivation.expr import ONE, ZERO
from ....derivation.steps import Cell, Piece
from ....worksheet.sheet import Worksheet
from ...notation import letter
from .means import ClosedNetwork


def say_letters(work: Worksheet, network: ClosedNetwork) -> None:
    if len(network.think) > 1:
        classes = ", ".join(network.think)
        work.explain(
            f"The population n = ({classes}) counts the jobs of each class. For each class, R′ᵢ is "
            "the time of a job at station i in all its visits, Nᵢ the mean number of its jobs "
            "there, and X its throughput."
        )
    else:
        work.explain(
            "With n jobs, R′ᵢ is the time of a job at station i in all its visits, and Nᵢ the mean "
            "number of jobs there" + ("." if network.name else "; X is the throughput.")
        )


def throughput_rule(network: ClosedNetwork, at: str = "(n)") -> tuple[Piece, ...]:
    think = [time for time in network.think.values() if time is not ZERO]
    if len(network.think) > 1:
        cycle = f"(its think time + ΣR′ᵢ{at})" if think else f"ΣR′ᵢ{at}"
        return (f"X{at} = (jobs of the class)/{cycle}",)
    cycle_pieces = ("(", think[0], f" + ΣR′ᵢ{at})") if think else (f"ΣR′ᵢ{at}",)
    return (*_rate(network), f"{at} = n/", *cycle_pieces)


def _rate(network: ClosedNetwork) -> tuple[Piece, ...]:
    return (letter("X", network.name),)


def write_rules(work: Worksheet, network: ClosedNetwork) -> None:
    say_letters(work, network)
    text = "An arriving job finds the network as it is with one job fewer (the arrival theorem)."
    if len(network.think) > 1:
        text += (
            " So n − 1 has one job fewer of its own class, and it meets the jobs of all classes."
        )
    if network.varies:
        text += " Further, pᵢ,ⱼ(n) is the probability of j jobs at station i."
        if len(network.think) > 1:
            text += " In its rules, X·D is summed over the classes."
    work.explain(text)
    rules = [
        *_residence_rules(network),
        ("Little's law", throughput_rule(network)),
        ("Little's law", ("Nᵢ(n) = ", *_rate(network), "(n)·R′ᵢ(n), from Nᵢ(0) = 0")),
        *_chance_rules(network),
    ]
    with work.shared():
        work.table(("", "rule"), rules)
    if any(station.varies and station.copies is not ONE for station in network.stations):
        work.explain("At a station in m copies, each copy has Nᵢ/m jobs and the flow X/m.")


def say_schweitzer(work: Worksheet, network: ClosedNetwork) -> None:
    work.say("In place of the recursion, assume that an arriving job finds (n − 1)/n of the jobs ")
    if len(network.think) > 1:
        work.extend("of its own class, which has n, and all those of the others: ")
        work.extend("R′ᵢ = Dᵢ·(1 + the jobs that it finds), ")
    else:
        work.extend("that are at a station: R′ᵢ = Dᵢ·(1 + Nᵢ·(n − 1)/n), ")
    work.extend(*throughput_rule(network, at=""), ", and Nᵢ = X·R′ᵢ.")
    if any(station.servers is None for station in network.stations):
        work.extend(" At a delay, R′ᵢ = Dᵢ.")
    if any(station.copies is not ONE for station in network.stations):
        work.extend(" At m copies, a job finds 1/m of the jobs.")
    if network.varies:
        work.extend(
            " A station with c servers counts as a server with the demand Dᵢ/c, and a delay "
            "for the rest of Dᵢ (Seidmann)."
        )
    work.extend(" Start with equally many jobs at each station, and repeat until nothing changes:")


def _has_servers(network: ClosedNetwork) -> bool:
    return any(station.varies and not station.slowdown for station in network.stations)


def _residence_rules(network: ClosedNetwork) -> Iterator[tuple[Cell, Cell]]:
    plain = [s for s in network.stations if s.servers is not None and not s.varies]
    if any(station.copies is ONE for station in plain):
        yield "one server", "R′ᵢ(n) = Dᵢ·(1 + Nᵢ(n − 1))"
    if any(station.copies is not ONE for station in plain):
        yield "m copies", "R′ᵢ(n) = Dᵢ·(1 + Nᵢ(n − 1)/m)"
    if any(station.servers is None for station in network.stations):
        yield "a delay", "R′ᵢ(n) = Dᵢ"
    if _has_servers(network):
        yield "c servers", "R′ᵢ(n) = Dᵢ up to c jobs; beyond, summing over j < c − 1,"
        yield "", "R′ᵢ(n) = Dᵢ/c·(1 + Nᵢ(n − 1) + Σ(c − 1 − j)·pᵢ,ⱼ(n − 1))"
    if any(station.slowdown for station in network.stations):
        yield "varying rate", "R′ᵢ(n) = Dᵢ·Σ j·sᵢ,ⱼ·pᵢ,ⱼ₋₁(n − 1), over j from 1 to n"


def _chance_rules(network: ClosedNetwork) -> Iterator[tuple[Cell, Cell]]:
    if _has_servers(network):
        yield "c servers", "pᵢ,ⱼ(n) = X(n)·Dᵢ/j·pᵢ,ⱼ₋₁(n − 1) for 0 < j < c, and over these j,"
        yield "", "pᵢ,₀(n) = 1 − (X(n)·Dᵢ + Σ(c − j)·pᵢ,ⱼ(n))/c"
    if any(station.slowdown for station in network.stations):
        yield "varying rate", "pᵢ,ⱼ(n) = X(n)·Dᵢ·sᵢ,ⱼ·pᵢ,ⱼ₋₁(n − 1), and pᵢ,₀(n) is the rest of 1"
