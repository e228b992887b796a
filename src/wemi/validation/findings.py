"""The findings of a report, as its users and its renderers see them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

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
    define. `constraint` is a SPARQL constraint. `messages` are the shape's own, as literals, where one plain
    message would not do. `details` are the innermost failures.
    """

    shape: Node
    component: Node
    path: Node | None = None
    path_triples: tuple[Triple, ...] = ()
    severity: Node | None = None
    constraint: Node | None = None
    messages: tuple[Node, ...] = ()
    details: tuple["InnerResult", ...] = ()


@dataclass(frozen=True, slots=True)
class InnerResult:
    """A failure within a nested shape. Its terms are N-Triples, and its origin has severity and messages."""

    focus: Node
    path: Node | None
    value: Node | None
    origin: Origin


@dataclass(frozen=True, slots=True)
class Fix:
    """A mend as data, which `wemi fix` can apply. One that is not `certain` asserts or drops something.

    `renames` are pairs of an IRI and its replacement, wherever the data uses it. `remove` and `add` are
    triples; a fix that has both puts the one in the place of the other. Terms are written as in a `Finding`.
    """

    certain: bool
    renames: tuple[tuple[str, str], ...] = ()
    remove: Triple | None = None
    add: Triple | None = None


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing that `validate` reports.

    `focus`, `path` and `value` are full IRIs, or N-Triples for a blank node or a literal. For a finding about
    one statement they are its subject, predicate and object. `statements` are all that are involved, such as
    those of a cycle; `file` and `line` are the first one's. A finding about a missing value has no
    statements, and takes the file and line of its focus node. `cause` is the id of its `Cause`.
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
    cause: str = ""
    fix: Fix | None = None

    @property
    def place(self) -> str:
        """`file:line`, as far as it is known."""
        return _format_place(self.file, self.line)

    @property
    def message(self) -> str:
        """What is wrong, then how to mend it."""
        return f"{self.problem} {self.mend}" if self.mend else self.problem


@dataclass(frozen=True)
class Cause:
    """The findings of one rule that differ only in their nodes, and so are mended in one way.

    `problem` and `mend` are their message without the nodes. `term` is the property or class that they share,
    if any. `fixable` says what `wemi fix` can do, and `unit` what is counted, such as "statement".
    """

    id: str
    rule: str
    severity: Severity
    term: str | None
    problem: str
    mend: str
    count: int
    unit: str
    fixable: Literal["certain", "unsafe"] | None
    example: Finding = field(repr=False)
    findings: Sequence[Finding] = field(repr=False)


@dataclass(frozen=True)
class RuleNote:
    """What a rule asks, in words and, where the standard has one, as a formula.

    `advice` holds for the rule's findings as a whole, beside the mend of each.
    """

    description: str
    axiom: str = ""
    advice: str = ""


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
    def findings(self) -> Sequence[Finding]: ...
    @property
    def prefixes(self) -> Mapping[str, str]: ...
    @property
    def counts(self) -> dict[Severity, int]: ...
    @property
    def causes(self) -> tuple[Cause, ...]: ...
    @property
    def rules(self) -> Mapping[str, RuleNote]: ...
    @property
    def unchecked(self) -> Mapping[str, int]: ...
    @property
    def nothing_checked(self) -> bool: ...
    @property
    def files(self) -> tuple[str, ...]: ...


def regroup(findings: Iterable[Finding], known: Iterable[Cause]) -> tuple[Cause, ...]:
    """The causes of some findings that were taken from a report whose causes are `known`, or made anew."""
    by_id = {cause.id: cause for cause in known}
    groups: dict[tuple[str, Severity, str], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.rule, finding.severity, finding.cause), []).append(finding)
    causes = []
    for (rule, severity, cause_id), group in groups.items():
        first = group[0]
        cause = by_id.get(cause_id) or Cause(
            cause_id, rule, severity, first.path, first.problem, first.mend, 0, "finding", None, first, ()
        )
        changes: dict[str, Any] = {"count": len(group), "example": first, "findings": tuple(group)}
        causes.append(replace(cause, rule=rule, severity=severity, **changes))
    return tuple(causes)


def _format_place(file: str | None, line: int | None) -> str:
    return ":".join(str(part) for part in (file, line) if part is not None)
