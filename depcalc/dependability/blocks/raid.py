"""The textbook approximations of a RAID's mean time to data loss."""

from ...derivation.expr import NONE, TIME, Named, lift
from ...reader.errors import Unanswerable
from ...worksheet.sheet import Worksheet
from ..components.component import Component
from .structure.assembly import Assembly, Part

_REASONS = {
    "0": "the first of the n disks to fail loses data",
    "1": "data is lost if the mirror of a failed disk fails during its repair",
    "01": "data is lost if a disk of the other stripe fails during a repair",
    "5": "data is lost if any of the other n − 1 disks fails during a repair",
    "6": "data is lost if two more disks fail during a repair",
}


def approximate_mttdl(work: Worksheet, part: Part) -> Named:
    if (
        not isinstance(part, Assembly)
        or part.raid is None
        or not isinstance(disk := part.raid[2], Component)
    ):
        raise Unanswerable(
            "`mttdl_approx` is a measure of a `raid` block of single disks",
            "Ask NAME.mttdl_approx of one.",
        )
    level = {"10": "1", "4": "5"}.get(part.raid[0], part.raid[0])
    n = Named("n", "", lift(part.raid[1]), NONE, role="given")
    life = Named("MTTF", disk.name, disk.fields.get("mttf") or 1 / disk.rate(), TIME, role="given")
    formula = life / n
    if level != "0":
        disk.check_repairable()
        repair = Named(
            "MTTR",
            disk.name,
            disk.fields.get("mttr") or 1 / (disk.repair_rate or life),
            TIME,
            role="given",
        )
        formula = {
            "1": life**2 / (n * repair),
            "01": 2 * life**2 / (n**2 * repair),
            "5": life**2 / (n * (n - 1) * repair),
            "6": 2 * life**3 / (n * (n - 1) * (n - 2) * repair**2),
        }[level]
    work.step(
        "blocks.mttdl_approx",
        "Mean time to data loss",
        f"In RAID {part.raid[0]}, {_REASONS[level]}.",
    )
    if level != "0":
        work.extend(" The formula is an approximation, good while MTTR is much shorter than MTTF.")
    return work.state(Named("MTTDL", "", formula, TIME, role="approximation" * (level != "0")))
