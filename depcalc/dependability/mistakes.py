"""The mistakes that blocks and fault trees share, and how a slip is tried in each place."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from ..algebra.signs import is_zero
from ..model.mistakes import Case, Mistake, Results, Spec
from ..reader.expressions.quantity import Result
from .components.lifetimes import ConstantRate
from .components.spec import ComponentSpec

Site = TypeVar("Site")  # a piece of a spec in which a slip can be made: a unit, a block or a gate
Rebuild = Callable[[Spec, Callable[[Site], Site]], Spec]  # maps each site, outer ones first
Slip = Callable[[Site], Iterable[Site]]  # the ways to get a site wrong


def slipped(case: Case[Spec], rebuild: Rebuild[Spec, Site], slip: Slip[Site]) -> Iterator[Result]:
    """The answers with the slip made in one place at a time, and then in all at once."""

    def slips_in(spec: Spec) -> list[tuple[Site, Site]]:
        found: list[tuple[Site, Site]] = []

        def note(site: Site) -> Site:
            found.extend((site, wrong) for wrong in slip(site))
            return site

        rebuild(spec, note)
        return found

    def in_one_place(spec: Spec) -> Iterator[Spec]:
        return (rebuild(spec, _swap(right, wrong)) for right, wrong in slips_in(spec))

    def in_all_places(spec: Spec) -> Iterator[Spec]:
        if len(slips_in(spec)) > 1:
            yield rebuild(spec, lambda site: next(iter(slip(site)), site))

    yield from case.varied(in_one_place)
    yield from case.varied(in_all_places)


def _swap(right: Site, wrong: Site) -> Callable[[Site], Site]:
    return lambda site: wrong if site is right else site


def k_failed(results: Results[Spec]) -> Mistake[Spec]:
    return Mistake("k_failed", "This mixes up how many must work with how many may fail.", results)


def mistaken_thresholds(k: int, n: int) -> list[int]:
    """What is taken for k of n by counting from the other end."""
    return [wrong for wrong in (n - k + 1, n - k) if wrong >= 1]


def series_for_parallel(results: Results[Spec]) -> Mistake[Spec]:
    hint = "This mixes up series and parallel, or AND and OR."
    return Mistake("series_for_parallel", hint, results)


def component_left_out(results: Results[Spec]) -> Mistake[Spec]:
    return Mistake("component_left_out", "A component is left out.", results)


def each_left_out(members: tuple[Site, ...]) -> Iterator[tuple[Site, ...]]:
    """The members without one of them, as long as another remains."""
    if len(members) > 1:
        yield from (members[:i] + members[i + 1 :] for i in range(len(members)))


def inverted_data(unit: ComponentSpec) -> Iterator[ComponentSpec]:
    """The unit with a mean time read as a rate, or a rate as a mean time."""
    if isinstance(unit.lifetime, ConstantRate) and not is_zero(unit.lifetime.rate):
        yield replace(unit, lifetime=_inverted(unit.lifetime))
    if unit.repair and not is_zero(unit.repair.rate):
        yield replace(unit, repair=_inverted(unit.repair))


def _inverted(time: ConstantRate) -> ConstantRate:
    if time.mean is None:
        return ConstantRate.with_mean(time.rate)
    return ConstantRate(rate=time.mean)
