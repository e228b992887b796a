"""What `check` finds."""

from dataclasses import dataclass
from enum import StrEnum


class Level(StrEnum):
    """A fault fails the check. A note is worth reading, and fails nothing."""

    FAULT = "fault"
    NOTE = "note"


@dataclass(frozen=True)
class Problem:
    """One thing found. `subject` is the full IRI that it is about, or "" when it is about a whole file."""

    rule: str
    level: Level
    subject: str
    message: str
    file: str | None = None
    line: int | None = None


@dataclass(frozen=True)
class CheckReport:
    """Every problem, faults first, and how much was checked."""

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
