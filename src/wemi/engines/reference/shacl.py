"""Validation by pySHACL."""

import logging
import re
from collections.abc import Collection, Sequence
from itertools import chain

import pyshacl
from pyparsing import ParseBaseException
from pyshacl.errors import ReportableRuntimeError
from rdflib import Graph
from rdflib.namespace import SH as _SH
from rdflib.term import Node as RdflibNode

from wemi.engines.base import ShapeResult, class_hierarchy
from wemi.errors import InputError
from wemi.rdf.bridge import from_rdflib, to_graph
from wemi.rdf.index import TripleIndex
from wemi.rdf.terms import Node, Triple


def shape_results(
    data: Collection[Triple], shapes: Sequence[TripleIndex], ontology: TripleIndex
) -> list[ShapeResult]:
    graph = to_graph(chain(data, class_hierarchy(ontology)))
    report = _report(graph, to_graph(chain.from_iterable(shapes)))
    results = {_result(report, node) for node in report.objects(None, _SH.result)}
    return sorted(results, key=ShapeResult.sort_key)


def _report(data: Graph, shapes: Graph) -> Graph:
    log = logging.getLogger("pyshacl-validate")
    # pySHACL logs each error that it goes on to raise.
    was_disabled, log.disabled = log.disabled, True
    try:
        _, report, _ = pyshacl.validate(data, shacl_graph=shapes, inference="none", inplace=True)
    except (ReportableRuntimeError, ParseBaseException, NotImplementedError, re.error) as error:
        raise InputError(f"the shapes cannot be used: {str(error).splitlines()[0]}") from error
    finally:
        log.disabled = was_disabled
    if not isinstance(report, Graph):
        raise InputError(f"the shapes cannot be used: {report}")
    return report


def _result(report: Graph, result: RdflibNode) -> ShapeResult:
    def optional(name: str) -> Node | None:
        value = report.value(result, _SH[name])
        return None if value is None else from_rdflib(value)

    def required(name: str) -> Node:
        return from_rdflib(next(report.objects(result, _SH[name])))

    return ShapeResult(
        required("sourceShape"),
        required("sourceConstraintComponent"),
        required("resultSeverity"),
        required("focusNode"),
        optional("resultPath"),
        optional("value"),
    )
