"""Severities, and what is read from a shape in order to report its results as findings."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from itertools import starmap
from typing import Literal, TypeAlias

from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDFS, SH, WEMI
from wemi.rdf.terms import Node, PathStep, is_iri, text_of
from wemi.standards.vocabulary.read import english_text

SHAPE_NAMESPACE = "urn:wemi:shape:"
FILE_NAMESPACE = "urn:wemi:shapes:"

Severity: TypeAlias = Literal["violation", "warning", "info"]

SEVERITIES: tuple[Severity, ...] = ("violation", "warning", "info")
SEVERITY_IRIS: dict[Severity, Node] = {"violation": SH.Violation, "warning": SH.Warning, "info": SH.Info}
_SEVERITY_NAMES = {node: name for name, node in SEVERITY_IRIS.items()}


def severity_of(node: Node | None) -> Severity:
    """The name of a SHACL severity. A custom severity counts as a violation."""
    return _SEVERITY_NAMES.get(node or SH.Violation, "violation")


def is_at_least(severity: Severity, threshold: Severity) -> bool:
    return SEVERITIES.index(severity) <= SEVERITIES.index(threshold)


class Check(StrEnum):
    """The kind of check that a shape makes, from `wemi:check`. It decides how results become findings."""

    DOMAIN = "domain"
    RANGE = "range"
    KIND = "kind"
    DISJOINT = "disjoint"
    MAX = "max"
    MIN = "min"
    IRREFLEXIVE = "irreflexive"
    ASYMMETRIC = "asymmetric"
    CYCLE = "cycle"
    EXCLUDES = "excludes"
    SHARED = "shared"
    PATH = "path"
    DEPRECATED = "deprecated"
    OTHER = "other"


@dataclass(frozen=True, eq=False)
class Shape:
    """A shape that has a `wemi:ruleId`. `steps` are the steps in its `sh:path`."""

    iri: Node
    rule: str
    severity: Severity
    check: Check
    label: str
    message: str
    mend: str
    about: tuple[Node, ...]
    expects: Node | None
    enforces: tuple[Node, ...]
    subjects_of: tuple[Node, ...]
    objects_of: tuple[Node, ...]
    steps: tuple[PathStep, ...]
    most: int | None

    @property
    def description(self) -> str:
        """The shape's label, or else its message with the placeholders replaced by general words."""
        return self.label or self.message.replace("{$this}", "A node").replace("{?value}", "a value")


def shapes_in(graph: TripleIndex) -> dict[Node, Shape]:
    # Many shapes have the same step. Sharing one object makes them load sooner from the cache.
    shared = cache(PathStep)
    return {node: _read_shape(graph, node, text_of(rule), shared) for node, rule in graph.pairs(WEMI.ruleId)}


def steps_in(graph: TripleIndex, path: Node) -> tuple[PathStep, ...]:
    """The steps in a SHACL path of alternative, inverse and one-or-more paths. A sequence gives none."""

    def operands(step: PathStep) -> list[PathStep]:
        node, inverted = step
        if is_iri(node):
            return []
        options = (each for head in graph.objects(node, SH.alternativePath) for each in graph.members(head))
        inner = [PathStep(each, inverted) for each in (*options, *graph.objects(node, SH.oneOrMorePath))]
        return inner + [PathStep(each, not inverted) for each in graph.objects(node, SH.inversePath)]

    return tuple(step for step in reachable([PathStep(path)], operands) if is_iri(step.predicate))


def _read_shape(graph: TripleIndex, node: Node, rule: str, step: Callable[[Node, bool], PathStep]) -> Shape:
    check = english_text(graph, node, WEMI.check)
    path = graph.value(node, SH.path)
    most = english_text(graph, node, SH.maxCount)
    return Shape(
        iri=node,
        rule=rule,
        severity=severity_of(graph.value(node, SH.severity)),
        check=Check(check) if check in tuple(Check) else Check.OTHER,
        label=english_text(graph, node, RDFS.label),
        message=english_text(graph, node, SH.message),
        mend=english_text(graph, node, WEMI.mend),
        about=tuple(graph.objects(node, WEMI.about)),
        expects=graph.value(node, WEMI.expects),
        enforces=tuple(graph.objects(node, WEMI.enforces)),
        subjects_of=tuple(graph.objects(node, SH.targetSubjectsOf)),
        objects_of=tuple(graph.objects(node, SH.targetObjectsOf)),
        steps=tuple(starmap(step, steps_in(graph, path))) if path else (),
        most=int(most) if most.isdecimal() else None,
    )
