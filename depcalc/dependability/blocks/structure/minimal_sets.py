"""The minimal cut sets and path sets of a block, read off its decision diagram."""

from ....derivation.derived import Derived
from ....reader.errors import refusal
from ....reader.expressions.quantity import Listing
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet
from ...boolean.bdd import DecisionDiagram
from ...boolean.minimal_sets import as_listing, show_sets
from .assembly import Assembly, Part, as_block, title_of
from .flatten import structure_function


def minimal_sets(display: Display, part: Part, *, cuts: bool) -> Derived[Listing]:
    work = Worksheet(display)

    def check(block: Assembly) -> None:
        if block.rule == "simplex":
            cause = "with `simplex`, failure depends on the order of events"
            raise refusal(block.place, cause, "Remove `simplex`.")
        if block.coverage:
            work.warn("cut sets and path sets take every failure as covered")

    works, _ = structure_function(as_block(part), check=check)
    diagram = DecisionDiagram(works)
    if cuts:
        title, meaning, function = "Minimal cut sets", "failure alone stops", diagram.preventing()
    else:
        title, meaning, function = "Minimal path sets", "working alone is enough for", diagram.root
    work.step("sets", title, f"These are the least sets of units whose {meaning} {title_of(part)}.")
    sets = diagram.sets(diagram.minimal_sets(function))
    show_sets(work, sets)
    return work.done(as_listing(sets))
