"""The report as a standard SHACL validation report in Turtle."""

from collections.abc import Iterator
from itertools import chain

from wemi.rdf.namespaces import PREFIXES, RDF, SH, WEMI, XSD
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, from_plain, is_blank, literal
from wemi.rdf.write.serializer import serialize
from wemi.standards.shapes.model import SEVERITY_IRIS
from wemi.text import printable
from wemi.validation.findings import Finding, Origin, Report

_REPORT = "_:wemi-report"
_MAX_NESTED_RESULTS = 50_000


def render_turtle(report: Report) -> Iterator[str]:
    # In SHACL, data conforms only when there is no result of any severity.
    head = [
        (_REPORT, RDF.type, SH.ValidationReport),
        (_REPORT, SH.conforms, literal("false" if report.findings else "true", XSD.boolean)),
        (_REPORT, WEMI.triples, _integer(report.triples)),
        (_REPORT, WEMI.knownTriples, _integer(report.known)),
    ]
    results = (_result(f"_:wemi-result{number:09}", each) for number, each in enumerate(report.findings))
    if len(report.findings) > _MAX_NESTED_RESULTS:
        # N-Triples is Turtle too, and needs no more than one result at a time.
        for triples in chain([head], results):
            yield printable("".join(f"{s} {p} {o} .\n" for s, p, o in triples))
    else:
        prefixes = {name: PREFIXES[name] for name in ("sh", "wemi")}
        yield printable(
            serialize(chain(head, *results), Syntax.TURTLE, {**report.prefixes, **prefixes}).decode()
        )


def _result(node: Node, finding: Finding) -> Iterator[Triple]:
    origin = finding.origin
    description = {
        SH.resultSeverity: None if origin.severity else SEVERITY_IRIS[finding.severity],
        SH.resultMessage: None if origin.messages else literal(finding.message),
        WEMI.ruleId: literal(finding.rule),
        WEMI.file: finding.file and literal(printable(finding.file)),
        WEMI.line: _integer(finding.line) if finding.line else None,
    }
    path, value = (each and from_plain(each) for each in (finding.path, finding.value))
    yield _REPORT, SH.result, node
    yield from _description(node, from_plain(finding.focus), path, value, origin)
    yield from ((node, predicate, value) for predicate, value in description.items() if value)
    for number, inner in enumerate(origin.details):
        yield node, SH.detail, (detail := f"{node}-detail{number}")
        yield from _description(detail, inner.focus, inner.path, inner.value, inner.origin)


def _description(
    node: Node, focus: Node, path: Node | None, value: Node | None, origin: Origin
) -> Iterator[Triple]:
    def relabel(term: Node) -> Node:
        """Give each result its own copy of a path's blank nodes, as SHACL requires."""
        return f"{node}-{term[2:]}" if is_blank(term) else term

    description = {
        RDF.type: SH.ValidationResult,
        SH.focusNode: focus,
        SH.resultPath: relabel(origin.path) if origin.path else path,
        SH.value: value,
        SH.resultSeverity: origin.severity,
        SH.sourceShape: origin.shape,
        SH.sourceConstraint: origin.constraint,
        SH.sourceConstraintComponent: origin.component,
    }
    yield from ((node, predicate, term) for predicate, term in description.items() if term)
    yield from ((node, SH.resultMessage, message) for message in origin.messages)
    yield from ((relabel(s), p, relabel(o)) for s, p, o in origin.path_triples)


def _integer(number: int) -> Node:
    return literal(str(number), XSD.integer)
