"""`kind: calculation`: parameters and questions, and nothing else."""

from dataclasses import dataclass

from ...reader.expressions.scope import Scope
from ...reader.schema.shapes import Fields, Record
from ..base import Model
from ..mistakes import bits_for_bytes, complement, mean_for_rate, rounded_down, unit_factor


@dataclass(frozen=True)
class CalculationSpec:
    parameters: tuple[str, ...]


class Calculation(Model[CalculationSpec]):
    SUMMARY = "a calculation with units, or a comparison between problems"
    SCHEMA = Record({})
    TIME_UNIT = "s"
    ONLY_CALCULATES = True
    MISTAKES = (complement, rounded_down, mean_for_rate, bits_for_bytes, unit_factor)

    @staticmethod
    def read(fields: Fields, scope: Scope) -> CalculationSpec:
        return CalculationSpec(tuple(scope.declared(("parameters",))))

    def usual_questions(self) -> list[str]:
        return list(self.spec.parameters) or super().usual_questions()
