"""`kind: blocks`: the reliability, availability and safety of a structure."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...algebra.analysis.calculus import derivative
from ...algebra.rational import simplify
from ...derivation.diagrams import Diagram
from ...derivation.expr import RATE, TIME, Expr, Named, T, complement
from ...derivation.walk import is_opaque, unfold
from ...markov.describe import DIAGRAM_STATES, chain_graph
from ...markov.measures import downtime
from ...markov.queries import Passage, others, template
from ...model.ask import Ask
from ...model.base import Model
from ...model.measure import measure, named
from ...model.plots import AVAILABILITY, RELIABILITY, SAFETY, OverTime
from ...model.ranges import Range
from ...reader.errors import Collector, Unanswerable, refusal
from ...reader.expressions.quantity import Listing, Quantity
from ...reader.expressions.scope import Scope
from ...reader.schema.shapes import Fields, MapOf, Record
from ...reader.yaml.nodes import Pairs
from ...worksheet.integration import mean_lifetime
from ...worksheet.sheet import Worksheet, joined
from ..boolean.bdd import DecisionDiagram
from ..boolean.minimal_sets import list_sets
from ..components.component import (
    COMPONENT,
    Component,
    improvements,
    read_component,
    show_components,
)
from .chain.derive_chain import Purpose
from .describe import assumptions, describe, title_of
from .formulas import BlockFunctions, borrowed, finished
from .pictures import block_diagrams
from .raid import approximate_mttdl
from .schema import BLOCK, SchemeReader
from .structure.assembly import Assembly, Part, blocks_in, components_in
from .structure.flatten import structure_function


class Blocks(Model):
    SUMMARY = "reliability, availability and safety of a structure"
    DERIVES_DIAGRAMS = NAMES_THE_WHOLE = True
    SET_MEMBERS_UNDER = ("components",)
    SCHEMA = Record(
        {
            "components": (MapOf(COMPONENT), "the types of unit"),
            "subsystems": (MapOf(BLOCK), "named blocks"),
            "system": (BLOCK, "a name, or a scheme such as {parallel: node, n: 2}"),
        },
        ("components", "system"),
    )

    def __init__(self, fields: Fields, scope: Scope) -> None:
        super().__init__(fields, scope)
        errors, components = Collector(), {}
        subsystems: Fields = fields.get("subsystems", Fields(fields.place))
        for name, given in fields["components"].items():
            with errors.collecting():
                components[name] = read_component(name, given, scope)
            if name in subsystems:
                errors.add(
                    subsystems.at(name),
                    f"`{name}` is both a component and a subsystem",
                    "Rename one.",
                )
        errors.check()
        self.reader = SchemeReader(components, subsystems)
        for name in subsystems:
            with errors.collecting():
                self.reader.lookup(name, subsystems.at(name))
        with errors.collecting():
            self.system = self.reader.part(fields["system"], "sys")
        errors.check()
        self.functions = BlockFunctions(self)
        self.work.step("blocks.model", "Structure", "Units fail independently of each other.")
        self.pictures = block_diagrams(self.system)
        for caption, diagram in self.pictures:
            self.work.draw(diagram, caption if len(self.pictures) > 1 else "")
        used = {
            c: None
            for part in (self.system, *map(self.reader.named.get, subsystems))
            if part
            for c in components_in(part)
        }
        show_components(scope, list(used))
        if unused := [name for name, component in components.items() if component not in used]:
            self.work.warn(f"no block uses {joined(unused)}")

    def parts(self) -> Mapping[str, Part]:
        return self.reader.named

    def diagrams(self) -> list[tuple[str, Diagram]]:
        chains = [
            (name, d) for name, d in self.functions.chains.items() if len(d.chain) <= DIAGRAM_STATES
        ]
        return [
            *self.pictures,
            *((name, chain_graph(d.chain, d.up, d.unsafe)) for name, d in chains),
        ]

    def complete_statement(self, work: Worksheet) -> None:
        for block in blocks_in(self.system):
            if block.name:
                work.say(
                    f"{title_of(block).capitalize() if block is self.system else block.name}: ",
                    *describe(block),
                )
                if block.policy or block.recovery_rate:
                    work.extend(" ", *assumptions(block, "availability"))

    @staticmethod
    def improvements(node: Pairs) -> tuple[str, dict[str, Pairs]]:
        return improvements(node, "components")

    def plots(self) -> Sequence[OverTime]:
        repaired = OverTime(
            "reliability_with_repair",
            ("unreliability_with_repair", "mttf_with_repair"),
            falls_to_zero=True,
        )
        return RELIABILITY, repaired, AVAILABILITY, SAFETY

    def recovers(self) -> bool:
        return any(unit.recovers for unit in components_in(self.system))

    def unit_data(self) -> Mapping[str, Quantity]:
        if not isinstance(unit := self.system, Component) or unit.failure_rate is None:
            return {}
        rates = {"failure_rate": unit.failure_rate, "repair_rate": unit.repair_rate}
        chances = {
            "detection": Quantity(unit.detection),
            "repair_coverage": Quantity(unit.repair_coverage),
        }
        return {
            key: Quantity(rate, RATE) for key, rate in rates.items() if rate is not None
        } | chances

    def usual_questions(self) -> list[str]:
        units = components_in(self.system)
        questions = []
        if all(unit.has_lifetime for unit in units):
            timed = any(unit.model or T in unit.reliability().free for unit in units)
            questions += ["reliability(t)", "mttf"] if timed else ["reliability"]
        ready = all(block.recovery_rate or not block.coverage for block in blocks_in(self.system))
        if (
            not questions
            or ready
            and all(unit.has_availability and not unit.model for unit in units)
        ):
            questions.append("availability")
        return questions

    def _part(self, ask: Ask) -> Part:
        if not ask.owners:
            return self.system
        part = self.reader.named[ask.owners[0]]
        around = [
            b
            for b in blocks_in(self.system)
            if b.policy and b is not part and (part in blocks_in(b) or part in b.inventory)
        ]
        if around and ask.name not in (
            "reliability",
            "unreliability",
            "mttf",
            "hazard",
            "cut_sets",
            "path_sets",
        ):
            self.work.warn(
                f"{part.name}.{ask.name} takes {part.name} alone, without the repair policy of the block around it"
            )
        return part

    def _at(self, ask: Ask, purpose: Purpose) -> Expr:
        part = self._part(ask)
        lasting = purpose in ("availability", "safety")
        time = ask.time() if lasting else ask.finite_time() if ask.args else T
        if purpose == "reliability_with_repair":
            self._check_repaired(part)
        if (
            isinstance(part, Component)
            and purpose == "availability"
            and time is not None
            and part.failure_rate
            and not ask.owners
        ):
            part.check_repairable()
            return self.functions.by_chain(part, purpose, template("A", part.name), time)
        if purpose == "reliability" and any(unit.repair_rate for unit in components_in(part)):
            self.scope.conventions["`reliability` and `mttf` leave repair out"] = None
        function = self.functions.of(part, purpose, steady=time is None)
        return function if time is None else self.work.at(function, time)

    def _check_repaired(self, part: Part) -> None:
        if not any(unit.repair_rate is not None or unit.model for unit in components_in(part)):
            raise next(iter(components_in(part))).lacks(
                "repair data", "Give it `mttr` or `repair_rate`."
            )

    def _complement(self, base: str, quantity: Expr) -> Named:
        name = (
            replace(quantity, base=base, short=None)
            if isinstance(quantity, Named)
            else template(base)
        )

        def derive() -> Named:
            self.work.step("complement", "Take the complement")
            return self.work.work_out(replace(name, value=complement(quantity)))

        return self.once((base, quantity), derive)

    @measure(
        "reliability R",
        "the probability of working throughout [0, t], with no repair",
        "t|",
        within=Range.PROBABILITY,
        starts_at_one="R",
    )
    def reliability(self, ask: Ask) -> Quantity:
        return named(self._at(ask, "reliability"))

    @measure(
        "unreliability F",
        "1 − reliability",
        "t|",
        within=Range.PROBABILITY,
        complement_of="reliability",
    )
    def unreliability(self, ask: Ask) -> Quantity:
        return named(self._complement("F", self._at(ask, "reliability")))

    @measure(
        "reliability_with_repair",
        "the same while failed units are repaired",
        "t",
        within=Range.PROBABILITY,
        starts_at_one="R",
    )
    def reliability_with_repair(self, ask: Ask) -> Quantity:
        return named(self._at(ask, "reliability_with_repair"))

    @measure(
        "unreliability_with_repair",
        "1 − reliability_with_repair",
        "t",
        within=Range.PROBABILITY,
        complement_of="reliability_with_repair",
    )
    def unreliability_with_repair(self, ask: Ask) -> Quantity:
        return named(self._complement("F", self._at(ask, "reliability_with_repair")))

    @measure(
        "availability A",
        "the probability of working",
        "|t",
        within=Range.PROBABILITY,
        when=("steady", "at time t"),
        starts_at_one="A",
    )
    def availability(self, ask: Ask) -> Quantity:
        return named(self._at(ask, "availability"))

    @measure(
        "unavailability U",
        "1 − availability",
        "|t",
        within=Range.PROBABILITY,
        complement_of="availability",
    )
    def unavailability(self, ask: Ask) -> Quantity:
        return named(self._complement("U", self._at(ask, "availability")))

    @measure("downtime", "the expected time down per year, in the steady state", per_year=True)
    def downtime(self, ask: Ask) -> Quantity:
        return self.work.use(
            downtime(self.display, self.unavailability(ask).expr, "".join(ask.owners))
        )

    @measure(
        "safety S",
        "the probability of no unsafe failure",
        "|t",
        within=Range.PROBABILITY,
        when=("ever", "by time t"),
        starts_at_one="S",
    )
    def safety(self, ask: Ask) -> Quantity:
        return named(self._at(ask, "safety"))

    @measure("hazard", "the failure rate at time t of a block that still works: −R′(t)/R(t)", "t")
    def hazard(self, ask: Ask) -> Quantity:
        part = self._part(ask)

        def derive() -> Named:
            survival = self.functions.of(part, "reliability")
            slope = derivative(survival, T)
            density = finished(template("f", part.name, dim=RATE), -slope)
            self.work.step(
                "blocks.hazard",
                "Hazard rate",
                "The density is f(t) = −R′(t), and the hazard rate is f(t)/R(t).",
            )
            self.work.state(density, density.short or density.value)
            result = Named("h", part.name, density / survival, RATE, (T,))
            simple = simplify(unfold(result.value))
            return self.work.state(
                replace(result, short=simple)
                if simple.size < 30 and not is_opaque(simple)
                else result
            )

        return named(self.work.at(self.once(("hazard", part), derive), ask.finite_time()))

    def _mean(self, ask: Ask, purpose: Purpose, base: str) -> Quantity:
        part = self._part(ask)
        return named(
            self.once((base, purpose, part), lambda: self._derive_mean(part, purpose, base))
        )

    def _derive_mean(self, part: Part, purpose: Purpose, base: str) -> Expr:
        sub = (part.name if part.name != "sys" else "") + ",repair" * (
            purpose == "reliability_with_repair"
        )
        name = template(base, sub.strip(","), dim=TIME)
        if isinstance(part, Component) and part.model:
            value = borrowed(
                self,
                part,
                {"reliability": "mttf", "safety": "mttuf"}.get(purpose, "mttf_with_repair"),
                False,
            )
            self.work.step("blocks.units", f"From problem {part.model.text}")
            return self.work.state(replace(name, value=value))
        by_chain = self.functions.needs_chain(part, purpose)
        units = components_in(part)
        if (
            not by_chain
            and purpose != "reliability"
            and all(unit.failure_rate is not None for unit in units)
        ):
            by_chain = purpose == "reliability_with_repair" and _few_states(part)
        if not by_chain:
            function = self.functions.of(part, purpose)
            if T not in function.free and all(unit.failure_rate is None for unit in units):
                raise Unanswerable(
                    "no unit has a lifetime, so there is no mean time",
                    "Give `failure_rate` or `mttf`.",
                )
            if (mean := mean_lifetime(self.work, function, name)) is not None:
                return self.work.use(mean)
            if purpose == "safety" or not all(unit.failure_rate is not None for unit in units):
                raise Unanswerable(
                    "this mean has no closed form",
                    "Give the symbols values under `parameters`, or with --set.",
                )
        derived, analysis = self.functions.chain(part, purpose)
        timed = (
            ("reliability_with_repair", "unreliability_with_repair")
            if purpose != "reliability"
            else ("reliability", "unreliability", "hazard")
        )
        if derived.unsafe is None:
            by_area = (
                purpose == "reliability"
                and len(derived.chain) <= 8
                or any(self.is_asked(m, 1) for m in timed)
            )
            survival = template(
                "R", part.name + (",repair" if purpose == "reliability_with_repair" else "")
            )
            by_area &= self.functions.needs_chain(part, purpose)
            until = Passage(f"{title_of(part)} fails", survival, by_area)
            return self.work.use(analysis.mean_time(others(derived.up), name, until))
        until = Passage(
            f"{title_of(part)} is unsafe", template("S", part.name), self.is_asked("safety", 1)
        )
        return self.work.use(analysis.mean_time(derived.unsafe, name, until))

    @measure("mttf", "the mean time to failure, with no repair", area_under="reliability")
    def mttf(self, ask: Ask) -> Quantity:
        return self._mean(ask, "reliability", "MTTF")

    @measure(
        "mttf_with_repair mttdl",
        "the mean time to failure, or to data loss, while failed units are repaired",
        area_under="reliability_with_repair",
    )
    def mttf_with_repair(self, ask: Ask) -> Quantity:
        self._check_repaired(self._part(ask))
        return self._mean(ask, "reliability_with_repair", "MTTF")

    @measure("mttuf", "the mean time to an unsafe failure", area_under="safety")
    def mttuf(self, ask: Ask) -> Quantity:
        return self._mean(ask, "safety", "MTTUF")

    @measure("mttdl_approx", "the textbook approximation of a RAID's mean time to data loss")
    def mttdl_approx(self, ask: Ask) -> Quantity:
        part = self._part(ask)
        return named(self.once(("approx", part), lambda: approximate_mttdl(self.work, part)))

    def _sets(self, ask: Ask, cuts: bool) -> Listing:
        def check(block: Assembly) -> None:
            if block.rule == "simplex":
                raise refusal(
                    block.place,
                    "with `simplex`, failure depends on the order of events",
                    "Remove `simplex`.",
                )
            if block.coverage:
                self.work.warn("cut sets and path sets take every failure as covered")

        part = self._part(ask)
        block = (
            part
            if isinstance(part, Assembly)
            else Assembly("", "series", "series", ((part, 1),), part.fields.place)
        )
        diagram = DecisionDiagram(structure_function(block, lambda _: False, check)[0])
        meaning = "failure alone stops" if cuts else "working alone is enough for"
        title = f"Minimal {'cut' if cuts else 'path'} sets"
        self.work.step(
            "sets", title, f"These are the least sets of units whose {meaning} {title_of(part)}."
        )
        return list_sets(
            self.work,
            diagram.sets(diagram.minimal_sets(diagram.preventing() if cuts else diagram.root)),
        )

    @measure("cut_sets", "the minimal sets of units whose failure stops the block")
    def cut_sets(self, ask: Ask) -> Listing:
        return self._sets(ask, True)

    @measure("path_sets", "the minimal sets of units that keep the block working")
    def path_sets(self, ask: Ask) -> Listing:
        return self._sets(ask, False)


def _few_states(part: Part) -> bool:
    """Whether the up states of a series are surely few enough for one chain."""

    def bound(node: Part, count: int) -> int:
        if isinstance(node, Component):
            return count + 1
        own = 1
        for member, n in node.counted:
            own *= (
                1 if node.rule == "series" and isinstance(member, Component) else bound(member, n)
            )
        return min(math.comb(own + count - 1, min(count, 50)), 10**9) if own < 10**6 else 10**9

    return bound(part, 1) <= 5000
