"""One answer while it is being marked."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..reader.yaml.nodes import Node
from .comparing import Standard
from .student_notation import WrittenValue
from .variants import SolvedQuestion


@dataclass
class StudentAnswer:
    label: str
    node: Node
    case: SolvedQuestion
    standard: Standard
    written: WrittenValue | None = None
    verdict: str = "correct"
    hints: list[str] = field(default_factory=list)
    mistake: str = ""
    origin: StudentAnswer | None = None  # the first slip, if this answer only follows from it
