"""The findings of a report, as its users and its renderers see them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from wemi.rdf.terms import Node, Triple
from wemi.standards.shapes.model import Severity


@dataclass(frozen=True, slots=True)
class Statement:
    """A triple as the data spells it, with its file and line. `text` uses the data's own prefixes."""

    subject: str
    predicate: str
    object: str
    text: str
    file: str | None = None
    line: int | None = None

    @property
    def place(self) -> str:
        """`file:line`, as far as it is known."""
        return _format_place(self.file, self.line)


@dataclass(frozen=True, slots=True)
class Origin:
    """The shape and constraint component behind a finding, for a SHACL validation report.

    `path` and `path_triples` describe a path that is not an IRI. `severity` is one that SHACL does not
    define.
    """

    shape: Node
    component: Node
    path: Node | None = None
    path_triples: tuple[Triple, ...] = ()
    severity: Node | None = None


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing that `validate` reports.

    `focus`, `path` and `value` are full IRIs, or N-Triples for a blank node or a literal. For a finding about
    one statement they are its subject, predicate and object. `statements` are all that are involved, such as
    those of a cycle; `file` and `line` are the first one's. A finding about a missing value has no
    statements, and takes the file and line of its focus node.
    """

    rule: str
    severity: Severity
    focus: str
    path: str | None
    value: str | None
    problem: str
    mend: str
    file: str | None
    line: int | None
    statements: tuple[Statement, ...]
    origin: Origin = field(repr=False, compare=False)

    @property
    def place(self) -> str:
        """`file:line`, as far as it is known."""
        return _format_place(self.file, self.line)

    @property
    def message(self) -> str:
        """What is wrong, then how to mend it."""
        return f"{self.problem} {self.mend}" if self.mend else self.problem


@dataclass(frozen=True)
class RuleNote:
    """What a rule asks, in words and, where the standard has one, as a formula."""

    description: str
    axiom: str = ""


@dataclass(frozen=True)
class FindingGroup:
    """The findings of one rule."""

    rule: str
    severity: Severity
    note: RuleNote
    findings: tuple[Finding, ...]


class Report(Protocol):
    """What a renderer reads of a `ValidationReport`. That class imports the renderers, not the reverse."""

    @property
    def conforms(self) -> bool: ...
    @property
    def triples(self) -> int: ...
    @property
    def known(self) -> int: ...
    @property
    def findings(self) -> tuple[Finding, ...]: ...
    @property
    def prefixes(self) -> Mapping[str, str]: ...
    @property
    def counts(self) -> dict[Severity, int]: ...
    def groups(self) -> list[FindingGroup]: ...


def _format_place(file: str | None, line: int | None) -> str:
    return ":".join(str(part) for part in (file, line) if part is not None)
