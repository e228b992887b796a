"""The report as a standard SHACL validation report in Turtle."""

from collections.abc import Iterator
from itertools import chain

from wemi.rdf.namespaces import PREFIXES, RDF, SH, WEMI, XSD
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, from_plain, is_blank, literal
from wemi.rdf.write.serializer import serialize
from wemi.standards.shapes.model import SEVERITY_IRIS
from wemi.text import printable
from wemi.validation.findings import Finding, Report

_REPORT = "_:wemi-report"


def render_turtle(report: Report) -> str:
    # In SHACL, data conforms only when there is no result of any severity.
    head = [
        (_REPORT, RDF.type, SH.ValidationReport),
        (_REPORT, SH.conforms, literal("false" if report.findings else "true", XSD.boolean)),
        (_REPORT, WEMI.triples, _integer(report.triples)),
        (_REPORT, WEMI.knownTriples, _integer(report.known)),
    ]
    results = (_result(f"_:wemi-result{number:09}", each) for number, each in enumerate(report.findings))
    prefixes = {name: PREFIXES[name] for name in ("sh", "wemi")}
    turtle = serialize(chain(head, *results), Syntax.TURTLE, {**report.prefixes, **prefixes})
    return printable(turtle.decode())


def _result(node: Node, finding: Finding) -> Iterator[Triple]:
    origin = finding.origin

    def relabel(term: Node) -> Node:
        """Give each result its own copy of a path's blank nodes, as SHACL requires."""
        return f"{node}-{term[2:]}" if is_blank(term) else term

    path = relabel(origin.path) if origin.path else finding.path and from_plain(finding.path)
    description = {
        RDF.type: SH.ValidationResult,
        SH.focusNode: from_plain(finding.focus),
        SH.resultPath: path,
        SH.value: finding.value and from_plain(finding.value),
        SH.resultSeverity: origin.severity or SEVERITY_IRIS[finding.severity],
        SH.resultMessage: literal(finding.message),
        SH.sourceShape: origin.shape,
        SH.sourceConstraintComponent: origin.component,
        WEMI.ruleId: literal(finding.rule),
        WEMI.file: finding.file and literal(printable(finding.file)),
        WEMI.line: _integer(finding.line) if finding.line else None,
    }
    yield _REPORT, SH.result, node
    yield from ((node, predicate, value) for predicate, value in description.items() if value)
    yield from ((relabel(s), p, relabel(o)) for s, p, o in origin.path_triples)


def _integer(number: int) -> Node:
    return literal(str(number), XSD.integer)
