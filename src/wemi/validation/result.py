"""The report that `validate` returns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from wemi.standards.shapes.model import SEVERITIES, Severity
from wemi.validation.findings import Cause, Finding, FindingGroup, Fix, RuleNote, regroup
from wemi.validation.render import ReportFormat, render_report
from wemi.validation.spill import SpilledFindings

__all__ = ["Cause", "Finding", "Fix", "ValidationReport"]


@dataclass(frozen=True)
class ValidationReport:
    """The findings, most severe first, then by rule, file and line.

    `triples` counts the distinct triples read, and `known` those whose property or class is in a known
    vocabulary. `conforms` is false when a finding is at least as severe as `fail_on`.
    `unchecked` counts the other triples by the namespace of their property or class, largest first.
    `causes` groups the findings, and `files` names the files that were read.
    """

    conforms: bool
    triples: int
    known: int
    findings: Sequence[Finding]
    rules: Mapping[str, RuleNote] = field(repr=False)
    prefixes: Mapping[str, str] = field(repr=False)
    causes: tuple[Cause, ...] = field(default=(), repr=False)
    unchecked: Mapping[str, int] = field(default_factory=dict, repr=False)
    nothing_checked: bool = field(default=False, repr=False)
    files: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.findings, SpilledFindings):
            return
        # A program may have made this report from some of another's findings.
        held = {id(finding) for cause in self.causes for finding in cause.findings}
        if held != set(map(id, self.findings)):
            object.__setattr__(self, "causes", regroup(self.findings, self.causes))

    @property
    def counts(self) -> dict[Severity, int]:
        """How many findings there are of each severity."""
        found: Counter[Severity] = Counter()
        for cause in self.causes:
            found[cause.severity] += cause.count
        return {severity: found[severity] for severity in SEVERITIES}

    def groups(self) -> list[FindingGroup]:
        """The findings, grouped by rule and severity."""
        by_rule = groupby(self.findings, key=lambda finding: (finding.rule, finding.severity))
        return [
            FindingGroup(rule, severity, self.rules[rule], tuple(findings))
            for (rule, severity), findings in by_rule
        ]

    def render(self, format: ReportFormat = "text", *, all: bool = False, colour: bool = False) -> str:
        """The report in a format. Text and HTML show examples of each cause, unless `all` is set."""
        return "".join(render_report(self, format, show_all=all, colour=colour))
