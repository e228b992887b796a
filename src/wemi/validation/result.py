"""The report that `validate` returns."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby

from wemi.standards.shapes.model import SEVERITIES, Severity
from wemi.validation.findings import Finding, FindingGroup, RuleNote
from wemi.validation.render import ReportFormat, render_report


@dataclass(frozen=True)
class ValidationReport:
    """The findings, most severe first, then by rule, file and line.

    `triples` counts the distinct triples read, and `known` those whose property or class is in a known
    vocabulary. `conforms` is false when a finding is at least as severe as `fail_on`.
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
        """The findings, grouped by rule and severity."""
        by_rule = groupby(self.findings, key=lambda finding: (finding.rule, finding.severity))
        return [
            FindingGroup(rule, severity, self.rules[rule], tuple(findings))
            for (rule, severity), findings in by_rule
        ]

    def render(self, format: ReportFormat = "text", *, all: bool = False, colour: bool = False) -> str:
        """The report in a format. Text shows a few findings of each rule unless `all` is set."""
        return render_report(self, format, show_all=all, colour=colour)
