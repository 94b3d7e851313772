"""One answer while it is being marked."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..reader.yaml.nodes import Node
from .comparing import Standard
from .student_notation import Written
from .variants import Case


@dataclass
class Entry:
    label: str
    node: Node
    case: Case
    standard: Standard
    written: Written | None = None
    verdict: str = "correct"
    hints: list[str] = field(default_factory=list)
    mistake: str = ""
    origin: Entry | None = None  # the first slip, if this answer only follows from it
