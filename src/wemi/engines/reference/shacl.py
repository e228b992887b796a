"""Validation by pySHACL."""

import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain

import pyshacl
from pyparsing import ParseBaseException
from pyshacl.errors import ReportableRuntimeError, ShapeRecursionWarning
from rdflib import Graph
from rdflib.term import Node as RdflibNode

from wemi.engines.base import ShapeResult, class_hierarchy
from wemi.engines.shapes_graph import ShapesGraph
from wemi.errors import InputError, WemiError
from wemi.progress import notice, silenced
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import SH
from wemi.rdf.rdflib_conversion import from_rdflib, to_graph, to_rdflib
from wemi.rdf.terms import Node, Triple, is_literal, literal, text_of
from wemi.rdf.values.patterns import checked_pattern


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
    runnable = to_graph(chain(_runnable_triples(union), imported))
    with running_pyshacl():
        _, report, _ = pyshacl.validate(
            graph, shacl_graph=runnable, inference="none", inplace=True, advanced=advanced
        )
    if not isinstance(report, Graph):
        raise InputError(f"the shapes cannot be used: {report}")
    results = {_read_result(report, node) for node in report.objects(None, to_rdflib(SH.result))}
    return sorted(results, key=ShapeResult.sort_key)


def _runnable_triples(shapes: ShapesGraph) -> Iterator[Triple]:
    """The shapes without their rules, and with each `sh:pattern` and its flags in Python's syntax."""
    for s, p, o in shapes:
        if p == SH.pattern and is_literal(o):
            regex = checked_pattern(text_of(o), text_of(shapes.single_value(s, SH.flags) or '""'))
            flags = "".join(letter for letter in "ismx" if regex.flags & re.RegexFlag[letter.upper()])
            yield s, p, literal(f"(?{flags}){regex.pattern}" if flags else regex.pattern)
        elif p != SH.rule and not (p == SH.flags and shapes.objects(s, SH.pattern)):
            yield s, p, o


@contextmanager
def running_pyshacl() -> Iterator[None]:
    """Turn pySHACL's warnings into notices, and its exceptions into wemi's.

    Only one thread is in here at a time. That matters to rdflib's SPARQL parser too, which breaks for the
    rest of the process if two threads are the first to use it.
    """
    try:
        with silenced("pyshacl-validate", "rdflib.term") as caught:
            yield
    except (ReportableRuntimeError, ParseBaseException, NotImplementedError, re.error) as error:
        raise InputError(f"the shapes cannot be used: {str(error).splitlines()[0]}") from error
    except MemoryError:
        raise
    except Exception as error:  # rdflib raises a bare Exception for some queries
        raise WemiError(
            f"pySHACL failed on this data ({error}); the default engine does not use it"
        ) from error
    for text in dict.fromkeys(filter(None, map(_warning_text, caught))):
        notice(text)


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
        optional("sourceConstraint"),
    )
