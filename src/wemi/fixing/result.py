"""The report that `fix` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from wemi.errors import WemiError
from wemi.rdf.ntriples import triples_of
from wemi.standards.shapes.model import Severity
from wemi.validation.result import ValidationReport

if TYPE_CHECKING:
    from rdflib import Graph


@dataclass(frozen=True)
class Mend:
    """One kind of change, in a few words, and how many statements it was made in."""

    rule: str
    change: str
    statements: int
    certain: bool


@dataclass(frozen=True)
class FixReport:
    """What was mended, and what is left.

    `before` counts the findings in the data as it was. `remaining` is the validation report of the mended
    data, with one finding of each cause and no lines. `files` names the inputs that have mends, and
    `written` says whether those were saved. `diff` is the unified diff, if the mends went nowhere else.
    """

    mends: tuple[Mend, ...]
    before: Mapping[Severity, int]
    remaining: ValidationReport = field(repr=False)
    files: tuple[str, ...]
    written: bool
    diff: str = field(default="", repr=False)
    _ntriples: bytes | None = field(default=None, repr=False)

    @property
    def conforms(self) -> bool:
        """Whether no violation is left."""
        return self.remaining.conforms

    @cached_property
    def graph(self) -> "Graph":
        """The mended data, as a new graph. Raises `WemiError` if the mends were written instead."""
        from wemi.rdf.rdflib_conversion import to_graph

        if self._ntriples is None:
            raise WemiError("the mends were written; fix without `output`, `in_place` or `diff` for a graph")
        return to_graph(triples_of(self._ntriples), self.remaining.prefixes)
