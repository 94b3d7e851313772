"""`kind: calculation`: parameters and questions, and nothing else."""

from ...reader.schema.shapes import Record
from ..base import Model


class Calculation(Model):
    SUMMARY = "a calculation with units, or a comparison between problems"
    SCHEMA = Record({})
    TIME_UNIT = "s"

    def usual_questions(self) -> list[str]:
        return list(self.scope.declared(("parameters",))) or super().usual_questions()
