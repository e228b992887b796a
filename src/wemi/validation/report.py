"""What validation found."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, TypeAlias

from wemi.rdf.terms import Node, Triple
from wemi.standards.shapes.model import SEVERITIES, Severity

ReportFormat: TypeAlias = Literal["text", "json", "turtle", "html", "sarif"]


@dataclass(frozen=True, slots=True)
class Statement:
    """A statement as the data spells it, and where. `text` is in the data's own prefixes."""

    subject: str
    predicate: str
    object: str
    text: str
    file: str | None = None
    line: int | None = None

    @property
    def place(self) -> str:
        """`file:line`, as far as it is known."""
        return _place(self.file, self.line)


@dataclass(frozen=True, slots=True)
class Origin:
    """What a SHACL report says of a finding's source. `path_triples` describe a path that is not an IRI."""

    shape: Node
    component: Node
    path: Node | None = None
    path_triples: tuple[Triple, ...] = ()
    severity: Node | None = None


@dataclass(frozen=True, slots=True)
class Finding:
    """One fault. `focus`, `path` and `value` are full IRIs, or N-Triples for a blank node or a literal.

    For a fault in one statement they are its subject, predicate and object. `statements` are all that take
    part in the fault, such as those of a cycle; `file` and `line` are the first one's. When something
    is missing there are none, and the place is the node's.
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
        return _place(self.file, self.line)

    @property
    def message(self) -> str:
        """The problem, then its mend."""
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


@dataclass(frozen=True)
class ValidationReport:
    """The findings, most severe first, then by rule and place.

    `triples` is how many distinct triples were read, and `known` how many of those have a property, or give
    a class, of a known vocabulary. `conforms` is false when a finding reaches `fail_on`.
    """

    conforms: bool
    triples: int
    known: int
    findings: tuple[Finding, ...]
    rules: Mapping[str, RuleNote] = field(repr=False)
    prefixes: Mapping[str, str] = field(repr=False)

    @property
    def counts(self) -> dict[Severity, int]:
        """How many findings there are of each severity."""
        found = Counter(finding.severity for finding in self.findings)
        return {severity: found[severity] for severity in SEVERITIES}

    def groups(self) -> list[FindingGroup]:
        """The findings by rule."""
        by_rule = groupby(self.findings, key=lambda finding: (finding.rule, finding.severity))
        return [
            FindingGroup(rule, severity, self.rules[rule], tuple(findings))
            for (rule, severity), findings in by_rule
        ]

    def render(self, format: ReportFormat = "text", *, all: bool = False, colour: bool = False) -> str:
        """The report in a format. Text shows a few findings of each rule unless `all` is set."""
        # The formats are made from these classes, so they cannot be imported before them.
        from wemi.validation.formats import rendered

        return rendered(self, format, every=all, colour=colour)


def _place(file: str | None, line: int | None) -> str:
    return ":".join(str(part) for part in (file, line) if part is not None)
