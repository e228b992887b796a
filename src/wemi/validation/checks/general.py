"""Faults from any other shape, a user's own included: one for each SHACL result."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from wemi.engines.base import ShapeResult
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, SH, WEMI
from wemi.rdf.terms import Node, PathStep, Triple, is_blank, is_iri, is_literal, text_of
from wemi.standards.shapes.model import SEVERITY_IRIS, severity_of, steps_in
from wemi.standards.vocabulary.model import local_name
from wemi.standards.vocabulary.read import english_text
from wemi.validation.checks.constraints import constraint_words, path_triples, path_words, rule_id
from wemi.validation.context import Context
from wemi.validation.evidence import Surroundings
from wemi.validation.faults import About, Fault
from wemi.validation.report import Origin

# Each of a node's faults looks through its anchors, and a node can have very many of both.
_MOST_ANCHORS = 50
_BLANKS = re.compile(r"\{[$?](this|value|path|PATH)\}")


@dataclass(frozen=True)
class _Source:
    """What the results of one constraint on one path have in common.

    Equal results are one finding if their sources have one `identity`: shapes that are given the same
    `wemi:ruleId` and severity are one rule, but two shapes whose ids are merely made alike are not.
    """

    rule: str
    identity: tuple[str, ...]
    origin: Origin
    message: str
    mend: str
    path_words: str
    steps: tuple[PathStep, ...]


def general_faults(context: Context, results: list[ShapeResult], graph: TripleIndex) -> Iterator[Fault]:
    @cache
    def source_of(shape: Node, component: Node, severity: Node, path: Node | None) -> _Source:
        return _source(context, graph, shape, component, severity, path)

    sources = [source_of(each.shape, each.component, each.severity, each.path) for each in results]
    near = Surroundings(context.engine, ((r.focus, s.steps) for r, s in zip(results, sources, strict=True)))
    faults: dict[tuple[tuple[str, ...], Node, str, Node | None], Fault] = {}
    for result, source in zip(results, sources, strict=True):
        focus, value = result.focus, result.value
        statements = near.between(focus, value, source.steps) if value else near.around(focus, source.steps)
        about = About(focus, result.path if result.path and is_iri(result.path) else None, value)
        problem = filled(context, source.message, about, source.path_words)
        mend = filled(context, source.mend, about, source.path_words)
        fault = Fault(
            source.rule, severity_of(result.severity), source.origin, problem, mend, (*statements,), about
        )
        faults.setdefault((source.identity, focus, source.path_words, value), fault)
    unplaced = {key: fault for key, fault in faults.items() if not fault.statements}
    anchors = _anchors(context, {focus for _, focus, _, _ in unplaced})
    for (_, focus, _, _), fault in unplaced.items():
        fault.anchors = anchors.get(focus, ())
    yield from faults.values()


def filled(context: Context, message: str, about: About, path: str = "") -> str:
    """A message with its `{$this}`, `{?value}` and `{?path}` filled in."""

    def text(match: re.Match[str]) -> str:
        node = {"this": about.focus, "value": about.value}.get(match[1], about.path)
        return context.name(node) if node else "a value" if match[1] == "value" else path

    return _BLANKS.sub(text, message)


def _source(
    context: Context, graph: TripleIndex, shape: Node, component: Node, severity: Node, path: Node | None
) -> _Source:
    is_complex = path is not None and is_blank(path)
    origin = Origin(
        shape=shape,
        component=component,
        path=path if is_complex else None,
        path_triples=path_triples(graph, path) if path and is_complex else (),
        severity=None if severity in SEVERITY_IRIS.values() else severity,
    )
    stated_id = english_text(graph, shape, WEMI.ruleId)
    steps = steps_in(graph, path) if path else ()
    message = _with_parameters(graph, shape, _stated_message(graph, shape, component))
    if not message:
        message = constraint_words(context, graph, shape, component)
        message += " The path is {?path}." if path and not steps and "{?path}" not in message else ""
    return _Source(
        rule=stated_id or _owners_text(graph, shape, WEMI.ruleId) or rule_id(graph, shape, component),
        identity=(stated_id, severity) if stated_id else (shape, component, severity),
        origin=origin,
        message=message,
        mend=english_text(graph, shape, WEMI.mend) or _owners_text(graph, shape, WEMI.mend),
        path_words=path_words(context, graph, path) if path else "",
        steps=steps,
    )


def _owners_text(graph: TripleIndex, shape: Node, predicate: Node) -> str:
    """What a property shape takes from the shape that it belongs to, if that is just one."""
    owners = graph.subjects(SH.property, shape)
    return english_text(graph, owners[0], predicate) if len(owners) == 1 else ""


def _stated_message(graph: TripleIndex, shape: Node, component: Node) -> str:
    """A result does not say which of a shape's SPARQL constraints gave it, so each one's message is given."""
    holders = graph.objects(shape, SH.sparql) if component == SH.SPARQLConstraintComponent else ()
    validators = (SH.validator, SH.nodeValidator, SH.propertyValidator)
    of_component = (each for kind in validators for each in graph.objects(component, kind))
    messages = [text for each in holders if (text := english_text(graph, each, SH.message))]
    others = (english_text(graph, each, SH.message) for each in (shape, *of_component, component))
    return " Or: ".join(messages) or next(filter(None, others), "")


def _with_parameters(graph: TripleIndex, shape: Node, message: str) -> str:
    """A constraint component's message may name its parameters, as in `{$lang}`."""
    for predicate, values in graph.about(shape).items():
        if predicate not in SH:
            for sign in "$?":
                message = message.replace(f"{{{sign}{local_name(predicate)}}}", text_of(values[0]))
    return message


def _anchors(context: Context, nodes: set[Node]) -> dict[Node, tuple[Triple, ...]]:
    """Statements that show where each node is: its classes, else its description, else a mention of it."""
    subjects = {node for node in nodes if not is_literal(node)}
    found: dict[Node, list[Triple]] = {}
    for predicates in ([RDF.type], None):
        if missing := subjects - found.keys():
            for triple in context.engine.select(missing, predicates):
                found.setdefault(triple[0], []).append(triple)
    if missing := nodes - found.keys():
        found.update({node: [use.example] for node, use in context.engine.uses(missing).items()})
    return {node: tuple(triples[:_MOST_ANCHORS]) for node, triples in found.items()}
