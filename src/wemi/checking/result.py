"""What `check` returns."""

from dataclasses import dataclass
from enum import StrEnum


class Level(StrEnum):
    """A fault makes the check fail. A note does not."""

    FAULT = "fault"
    NOTE = "note"


@dataclass(frozen=True)
class Problem:
    """One thing that `check` reports. `subject` is the full IRI concerned, or "" for a whole file.

    In a workbook, `line` is a row of `sheet`.
    """

    rule: str
    level: Level
    subject: str
    message: str
    file: str | None = None
    line: int | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class CheckReport:
    """Every problem, faults first, with counts of what was checked."""

    problems: tuple[Problem, ...]
    element_sets: int
    terms: int
    tables: int
    rows: int

    @property
    def faults(self) -> tuple[Problem, ...]:
        return tuple(each for each in self.problems if each.level is Level.FAULT)

    @property
    def notes(self) -> tuple[Problem, ...]:
        return tuple(each for each in self.problems if each.level is Level.NOTE)

    @property
    def clean(self) -> bool:
        """Whether there is no fault."""
        return not self.faults
