"""The mean time until a part first fails, or first is unsafe."""

from dataclasses import replace

from ...derivation.derived import Derived
from ...derivation.expr import Expr, T
from ...markov.queries import Passage, others
from ...reader.errors import Unanswerable
from ...worksheet.integration import mean_lifetime
from ...worksheet.sheet import Worksheet
from ..components.component import Component
from .formulas import BlockFormulas
from .purpose import Survival
from .structure.assembly import Part, components_in, title_of


def mean_time(
    formulas: BlockFormulas, part: Part, purpose: Survival, *, has_function: bool
) -> Derived[Expr]:
    """The area under the part's formula, or else the time until its chain is absorbed.

    `has_function` says that the solution derives the function of t anyway.
    """
    work, name = Worksheet(formulas.display), purpose.mean_name_for(part)
    if isinstance(part, Component) and part.source:
        value = part.borrowed(purpose.mean_measure, timed=False)
        work.step("blocks.units", f"From problem {part.source.problem}")
        return work.done(work.state(replace(name, value=value)))
    if not purpose.mean_needs_chain(part):
        function = work.use(formulas.of(part, purpose))
        have_rates = [unit.failure_rate is not None for unit in components_in(part)]
        if T not in function.free and not any(have_rates):
            raise Unanswerable(
                "no unit has a lifetime, so there is no mean time", "Give `failure_rate` or `mttf`."
            )
        if (area := mean_lifetime(formulas.display, function, name)) is not None:
            return work.done(work.use(area))
        if not (purpose.mean_falls_back_on_chain and all(have_rates)):
            raise Unanswerable(
                "this mean has no closed form",
                "Give the symbols values under `parameters`, or with --set.",
            )
    chain = work.use(formulas.chain(part, purpose))
    states = len(chain.states.chain)
    until = Passage(
        event=f"{title_of(part)} {purpose.bad_event}",
        survival=purpose.name_for(part),
        by_area=purpose.prefers_area(part, states=states, has_function=has_function),
    )
    return work.done(work.use(chain.analysis.mean_time(others(chain.states.good), name, until)))
