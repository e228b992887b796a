"""The three severities."""

from typing import Literal, TypeAlias

from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node

Severity: TypeAlias = Literal["violation", "warning", "info"]

SEVERITIES: tuple[Severity, ...] = ("violation", "warning", "info")
SEVERITY_IRIS: dict[Severity, Node] = {"violation": SH.Violation, "warning": SH.Warning, "info": SH.Info}
_NAMES = {node: name for name, node in SEVERITY_IRIS.items()}


def severity_of(node: Node | None) -> Severity:
    """The name of a SHACL severity. One that a shapes graph made up counts as a violation."""
    return _NAMES.get(node or SH.Violation, "violation")


def reaches(severity: Severity, threshold: Severity) -> bool:
    return SEVERITIES.index(severity) <= SEVERITIES.index(threshold)
