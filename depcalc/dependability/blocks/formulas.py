"""A block's reliability, availability or safety: by formula where its members are independent, else by its chain."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ...algebra.analysis.exponentials import expand, written
from ...algebra.rational import simplify
from ...derivation.expr import Expr, Named, T, add, mul
from ...derivation.walk import is_input, nodes, surface
from ...markov.analysis import ChainAnalysis
from ...markov.describe import show_chain
from ...markov.queries import others, template
from ...model.base import Model
from ...reader.errors import located
from ..boolean.combinatorics import all_occur, k_occur, one_occurs
from ..boolean.conditioning import Wording, exact_probability
from ..components.component import Component
from .chain.derive_chain import Derived, Purpose, derive_chain, shared_under_repair
from .describe import assumptions, describe, title_of
from .structure.assembly import Assembly, Part, components_in
from .structure.flatten import check_static, structure_function

_LETTERS = {"reliability": "R", "reliability_with_repair": "R", "availability": "A", "safety": "S"}
_UNITS = Wording("works", "has failed", "unit")
_EXPANDED_TERMS = 7
_COVERAGE_CHAIN = 6  # members; up to here a block with coverage is taught as a chain


def borrowed(model: Model, component: Component, measure: str, timed: bool) -> Expr:
    """A measure of the problem that a component stands for."""
    assert component.model is not None
    with located(component.model.place):
        return model.scope.host.lender(component.model.text).measure(measure, timed)


def finished(name: Named, value: Expr) -> Named:
    """The quantity with its argument t and, where one is short, its multiplied-out form."""
    if T not in value.free:
        short = simplify(value) if value.free and value.bulk < 400 else value
        return replace(
            name,
            value=value,
            short=short if short.size < min(40, value.bulk) and short is not value else None,
        )
    terms = expand(value) if value.bulk < 2000 else None
    expanded = written(terms) if terms is not None and len(terms) <= _EXPANDED_TERMS else None
    fits = (
        expanded is not None and expanded.size <= min(90, 2 * value.bulk) and expanded is not value
    )
    return replace(name, value=value, args=(T,), short=expanded if fits else None)


class BlockFunctions:
    def __init__(self, model: Model) -> None:
        self.model, self.work = model, model.work
        self.chains: dict[str, Derived] = {}  # by a short name

    def chain(self, part: Part, purpose: Purpose) -> tuple[Derived, ChainAnalysis]:
        def derive() -> tuple[Derived, ChainAnalysis]:
            derived = self.chains[f"{part.name or 'block'}_{purpose}".removeprefix("sys_")] = (
                derive_chain(part, purpose)
            )
            what = f" for {purpose.replace('_', ' ')}"
            self.work.step("blocks.chain", f"Markov model of {title_of(part)}{what}")
            self.work.say(
                *(describe(part) + [" "] if isinstance(part, Assembly) else []),
                *assumptions(part, purpose),
            )
            show_chain(self.work, derived.chain, derived.up, derived.unsafe, derived.meanings)
            return derived, ChainAnalysis(derived.chain, self.work)

        return self.model.once(("chain", part, purpose), derive)

    def needs_chain(self, part: Part, purpose: Purpose) -> bool:
        if isinstance(part, Component):
            return purpose == "safety" and not part.model
        if purpose in ("safety", "reliability_with_repair"):
            separable = part.scheme == "series" if purpose == "safety" else part.rule == "series"
            repaired = purpose == "safety" or any(c.recovers for c in components_in(part))
            return repaired and not (separable and part.policy is None and not part.tied)
        if purpose == "availability":
            return bool(part.policy or part.coverage or part.rule in ("standby", "simplex"))
        plain = all(
            isinstance(m, Component) and m.failure_rate is not None and not m.shared
            for m, _ in part.members
        )
        teachable = (
            plain
            and (part.rule == "simplex" or bool(part.coverage))
            and part.size <= _COVERAGE_CHAIN
        )
        return part.rule == "standby" or teachable or part.rule == "simplex" and bool(part.coverage)

    def of(self, part: Part, purpose: Purpose, steady: bool = False) -> Expr:
        """The function of t or, if `steady`, its limit."""
        if purpose == "reliability_with_repair" and not any(c.model for c in components_in(part)):
            repair_is_moot = isinstance(part, Component) or all(
                c.repair_rate is None for c in components_in(part)
            )
            purpose = "reliability" if repair_is_moot else purpose
        return self.model.once((part, purpose, steady), lambda: self._derive(part, purpose, steady))

    def _derive(self, part: Part, purpose: Purpose, steady: bool) -> Expr:
        name = template(
            _LETTERS[purpose],
            part.name + (",repair" if purpose == "reliability_with_repair" else ""),
        )
        if self.needs_chain(part, purpose):
            return self.by_chain(part, purpose, name, None if steady else T)
        if isinstance(part, Component):
            return self._unit(part, purpose, steady, name)
        self._units_first(part, purpose, steady)
        if part.tied or part.logic is not None:
            return self._dependent(part, purpose, steady, name)
        value = self._combined(
            part, [(self.of(member, purpose, steady), count) for member, count in part.members]
        )
        if not part.name:
            return value
        self.work.step(
            "blocks.formula",
            f"{purpose.replace('_', ' ').capitalize()} of {title_of(part)}",
            *describe(part),
        )
        if purpose == "safety":
            self.work.extend(
                " Each member's safety is taken alone, and the results are multiplied."
            )
        elif part.rule == "simplex":
            self.work.extend(
                " Each stage lasts until the first of its units fails, and the stages add up to:"
            )
        elif part.rule == "k_of_n" or part.coverage:
            self.work.extend(" Add up the cases by the number of members that have failed.")
        return self._write(name, value)

    def _units_first(self, block: Assembly, purpose: Purpose, steady: bool) -> None:
        """Derive, in one step, the units that the formulas of this block and of those inside it will need."""
        if not self.work.is_repeat(("units", block, purpose, steady)):
            for member, _ in block.members:
                if not self.needs_chain(member, purpose):
                    (self._units_first if isinstance(member, Assembly) else self.of)(
                        member, purpose, steady
                    )  # type: ignore[arg-type]

    def _write(self, name: Named, value: Expr) -> Named:
        result = finished(name, value)
        forms = [value]
        letters = {
            node for node in nodes(value, surface) if isinstance(node, Named) and not is_input(node)
        }
        if len(letters) == 1 and result.free:
            polynomial = simplify(value, atom=lambda node: True, factored=False)
            forms += [polynomial] if polynomial.size <= 24 and polynomial.size != value.size else []
        return self.work.state(result, *forms, *filter(None, [result.short]))

    def by_chain(self, part: Part, purpose: Purpose, name: Named, time: Expr | None) -> Expr:
        derived, analysis = self.chain(part, purpose)
        good = derived.up if derived.unsafe is None else others(derived.unsafe)
        return self.work.use(
            analysis.long_run(good, name) if time is None else analysis.at_time(good, name, time)
        )

    def _unit(self, unit: Component, purpose: Purpose, steady: bool, name: Named) -> Expr:
        if unit.model:
            value, note = (
                borrowed(self.model, unit, purpose, not steady),
                f"from problem {unit.model.text}",
            )
        else:
            value, note = (
                unit.availability(steady) if purpose == "availability" else unit.reliability(),
                "",
            )
        title = f"{purpose.replace('_', ' ').capitalize()} of the units"
        if not self.work.is_at("blocks.units", title):
            self.work.step("blocks.units", title)
            if purpose == "availability" and unit.repair_rate is not None:
                formula = (
                    "MTTF/(MTTF + MTTR) = μ/(λ + μ)"
                    if steady
                    else "μ/(λ + μ), plus a term that dies away"
                )
                self.work.say(f"A unit with a crew of its own is up with probability {formula}.")
        guard = unit.guard(self.work, of_failure=False) if T in value.free else None
        result = replace(name, value=value, args=(T,) * (T in value.free), guard=guard)
        if unit.model and value.free:
            return self.work.state(result, getattr(value, "short", None) or value, note=(note,))
        return self.work.state(result, note=(note,) if note else ())

    def _combined(self, block: Assembly, members: list[tuple[Expr, int | Expr]]) -> Expr:
        if block.rule == "series":
            return all_occur(members)
        if block.rule == "parallel" and not block.coverage:
            return one_occurs(members)
        if block.rule == "simplex":
            stages = range(block.size, 0, -2)
            weights = [
                mul(Fraction(other, other - n) for other in stages if other != n) for n in stages
            ]
            return add(
                weight * members[0][0] ** n for weight, n in reversed(list(zip(weights, stages)))
            )
        counted = [(chance, count) for (chance, _), (_, count) in zip(members, block.counted)]
        return k_occur(block.k, counted, block.covered if block.coverage else None)

    def _dependent(self, block: Assembly, purpose: Purpose, steady: bool, name: Named) -> Expr:
        def check(inner: Assembly) -> None:
            check_static(inner)
            if inner.policy and purpose != "reliability":
                raise shared_under_repair(inner)

        tied = set(block.tied)

        def is_leaf(part: Part) -> bool:
            if tied.isdisjoint(components_in(part)):
                return True
            tied.update(part.tied if isinstance(part, Assembly) else ())
            return False

        logic, leaves = structure_function(block, is_leaf, check)
        chances = {label: self.of(part, purpose, steady) for label, part in leaves.items()}
        self.work.step(
            "blocks.conditioning", f"{purpose.capitalize()} of {title_of(block)}", *describe(block)
        )
        if block.tied:
            self.work.extend(
                f" The members are not independent: they share {', '.join(sorted(c.name for c in block.tied))}."
            )
        return self._write(name, exact_probability(self.work, logic, chances, name, _UNITS))
