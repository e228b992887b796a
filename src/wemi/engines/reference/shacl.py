"""Validation by pySHACL."""

import logging
import re
import warnings
from collections.abc import Collection, Sequence
from itertools import chain

import pyshacl
from pyparsing import ParseBaseException
from pyshacl.errors import ReportableRuntimeError, ShapeRecursionWarning
from rdflib import Graph
from rdflib.term import Node as RdflibNode

from wemi.engines.base import ShapeResult, class_hierarchy
from wemi.engines.shapes_graph import ShapesGraph
from wemi.errors import InputError
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import SH
from wemi.rdf.rdflib_conversion import from_rdflib, to_graph, to_rdflib
from wemi.rdf.terms import Node, Triple


def shape_results(
    data: Collection[Triple], shapes: Sequence[TripleIndex], ontology: TripleIndex
) -> list[ShapeResult]:
    graph = to_graph(chain(data, class_hierarchy(ontology)))
    union = ShapesGraph(shapes)
    union.check_supported()
    # Without `advanced`, pySHACL would silently ignore these. With it, it would also apply rules.
    advanced = any(union.pairs(each) for each in (SH.target, SH.expression, SH.returnType))
    # pySHACL does not follow owl:imports to a prefix's declaration.
    imported = [(s, SH.declare, o) for _, s in union.pairs(SH.prefixes) for o in union.declarations(s)]
    runnable = to_graph(triple for triple in chain(union, imported) if triple[1] != SH.rule)
    report = _run_pyshacl(graph, runnable, advanced=advanced)
    results = {_read_result(report, node) for node in report.objects(None, to_rdflib(SH.result))}
    return sorted(results, key=ShapeResult.sort_key)


def _run_pyshacl(data: Graph, shapes: Graph, *, advanced: bool) -> Graph:
    log = logging.getLogger("pyshacl-validate")
    # pySHACL logs each error that it goes on to raise.
    was_disabled, log.disabled = log.disabled, True
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            _, report, _ = pyshacl.validate(
                data, shacl_graph=shapes, inference="none", inplace=True, advanced=advanced
            )
    except (ReportableRuntimeError, ParseBaseException, NotImplementedError, re.error) as error:
        raise InputError(f"the shapes cannot be used: {str(error).splitlines()[0]}") from error
    finally:
        log.disabled = was_disabled
    for text in dict.fromkeys(filter(None, map(_warning_text, caught))):
        notice(text)
    if not isinstance(report, Graph):
        raise InputError(f"the shapes cannot be used: {report}")
    return report


def _warning_text(warning: warnings.WarningMessage) -> str | None:
    """The notice for a warning, if users need one. pySHACL's warnings about shapes are a bare `Warning`."""
    if warning.category is ShapeRecursionWarning:
        return "a shape refers to itself, which SHACL leaves undefined; pySHACL stops after a few levels"
    return f"pySHACL: {warning.message}" if warning.category is Warning else None


def _read_result(report: Graph, result: RdflibNode) -> ShapeResult:
    def optional(name: str) -> Node | None:
        value = report.value(result, to_rdflib(SH[name]))
        return None if value is None else from_rdflib(value)

    def required(name: str) -> Node:
        return from_rdflib(next(report.objects(result, to_rdflib(SH[name]))))

    return ShapeResult(
        required("sourceShape"),
        required("sourceConstraintComponent"),
        required("resultSeverity"),
        required("focusNode"),
        optional("resultPath"),
        optional("value"),
    )
