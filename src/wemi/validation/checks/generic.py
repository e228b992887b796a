"""One finding for each result of any other shape, such as the user's, with a default rule id and message."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import islice

from wemi.engines.base import ShapeResult
from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, SH, WEMI
from wemi.rdf.terms import (
    Node,
    PathStep,
    Triple,
    is_blank,
    is_iri,
    is_literal,
    literal,
    literal_parts,
    text_of,
)
from wemi.standards.shapes.model import SEVERITY_IRIS, severity_of, steps_in
from wemi.standards.vocabulary.model import local_name
from wemi.standards.vocabulary.read import english_text
from wemi.validation.checks.messages import (
    default_message,
    fill_message,
    general_message,
    is_incomparable,
    parameter_of,
    path_text,
    stated_messages,
)
from wemi.validation.context import Context, fetch_triples
from wemi.validation.findings import InnerResult, Origin
from wemi.validation.raw_findings import FocusPathValue, RawFinding

# Locating a finding scans its node's triples, and one node can have very many findings and triples.
_MAX_NODE_TRIPLES = 50
_MAX_SHOWN_CAUSES = 3


@dataclass(frozen=True)
class _Constraint:
    """What the results of one constraint on one path have in common.

    Equal results become one finding if their constraints have the same `identity`. Shapes that state the same
    `wemi:ruleId` and severity do; shapes whose default rule ids happen to be equal do not.
    """

    rule: str
    identity: tuple[str, ...]
    origin: Origin
    message: str
    mend: str
    path_text: str
    steps: tuple[PathStep, ...]
    #: Its `sh:message` in each language, as literals.
    stated: tuple[Node, ...]

    @cached_property
    def cause(self) -> tuple[str, str]:
        return general_message(self.message, self.path_text), general_message(self.mend, self.path_text)


def check_generic(context: Context, results: list[ShapeResult], graph: TripleIndex) -> Iterator[RawFinding]:
    by_kind = cache(partial(_describe_constraint, context, graph))

    def describe(result: ShapeResult) -> _Constraint:
        own_message = next(
            (
                literal(text_of(term)) if not is_literal(term) else term
                for name, term in result.bindings
                if name == "message"
            ),
            None,
        )
        kind = ShapeResult(
            result.shape, result.component, result.severity, "", result.path, None, result.constraint
        )
        return by_kind(kind, own_message, is_incomparable(graph, result))

    constraints = list(map(describe, results))
    lookups = [(r.focus, c.steps, r.value) for r, c in zip(results, constraints, strict=True)]
    found = fetch_triples(context.engine, lookups)
    findings: dict[tuple[tuple[object, ...], Node, str, Node | None], RawFinding] = {}
    for result, constraint, triples in zip(results, constraints, found, strict=True):
        finding = _finding(context, result, constraint, tuple(triples))
        if result.details:
            _add_details(context, finding, [(each, describe(each)) for each in result.details])
        key = (constraint.identity, result.bindings), result.focus, constraint.path_text, result.value
        findings.setdefault(key, finding)
    without_triples = {key: finding for key, finding in findings.items() if not finding.statements}
    node_triples = _node_triples(context, {focus for _, focus, _, _ in without_triples})
    for (_, focus, _, _), finding in without_triples.items():
        finding.node_triples = node_triples.get(focus, ())
    yield from findings.values()


def _finding(
    context: Context, result: ShapeResult, constraint: _Constraint, triples: tuple[Triple, ...]
) -> RawFinding:
    about = FocusPathValue(
        result.focus, result.path if result.path and is_iri(result.path) else None, result.value
    )
    fill = partial(fill_message, context, about=about, path=constraint.path_text, bindings=result.bindings)
    problem, mend, origin = fill(constraint.message), fill(constraint.mend), constraint.origin
    if not constraint.stated and (solution := _solution_text(context, result)):
        problem = f"{problem.removesuffix('.')}, where {solution}."
    if constraint.stated:
        texts = ((fill(text_of(each)), literal_parts(each).language) for each in constraint.stated)
        messages = (
            literal(f"{text} {mend}" if mend and text == problem else text, language=tag)
            for text, tag in texts
        )
        origin = replace(origin, messages=tuple(messages))
    severity = severity_of(result.severity)
    return RawFinding(
        constraint.rule, severity, origin, problem, mend, triples, about, cause=constraint.cause
    )


def _solution_text(context: Context, result: ShapeResult) -> str:
    """The variables that a query bound, other than to the focus node."""
    bindings = list(result.bindings)
    if result.component == SH.SPARQLConstraintComponent and result.value and result.value != result.focus:
        bindings.insert(0, ("value", result.value))
    return ", ".join(f"?{name} is {context.name(term)}" for name, term in bindings)


def _add_details(
    context: Context, finding: RawFinding, causes: list[tuple[ShapeResult, _Constraint]]
) -> None:
    """Add the innermost failures to the words of a finding, and to its origin."""
    words, general, details = list[str](), list[str](), []
    for result, constraint in causes:
        inner = _finding(context, result, constraint, ())
        is_placed = not result.path or constraint.path_text in inner.problem
        place = "" if is_placed else f"{constraint.path_text}: "
        words.append(f"{place and context.name(result.focus)} {place}{inner.problem}".lstrip())
        general.append(place + constraint.cause[0])
        messages = inner.origin.messages or (literal(inner.problem),)
        origin = replace(inner.origin, severity=result.severity, messages=messages)
        details.append(InnerResult(result.focus, result.path, result.value, origin))

    def sentence(parts: Collection[str]) -> str:
        shown = "; ".join(each.removesuffix(".") for each in islice(parts, _MAX_SHOWN_CAUSES))
        return f" Cause{'s' * (len(parts) > 1)}: {shown}{'; and more' * (len(parts) > _MAX_SHOWN_CAUSES)}."

    finding.problem += sentence(dict.fromkeys(words))
    finding.cause = finding.cause and (finding.cause[0] + sentence(dict.fromkeys(general)), finding.cause[1])
    finding.origin = replace(finding.origin, details=tuple(details))


def _describe_constraint(
    context: Context, graph: TripleIndex, result: ShapeResult, own_message: Node | None, incomparable: bool
) -> _Constraint:
    """`own_message` is a query's `?message`. The result's focus node and value are not read."""
    shape, component, severity, path = result.shape, result.component, result.severity, result.path
    is_complex = path is not None and is_blank(path)
    origin = Origin(
        shape=shape,
        component=component,
        path=path if is_complex else None,
        path_triples=_path_triples(graph, path) if path and is_complex else (),
        severity=None if severity in SEVERITY_IRIS.values() else severity,
        constraint=None if component == SH.NodeConstraintComponent else result.constraint,
    )
    stated_id = english_text(graph, shape, WEMI.ruleId)
    steps = steps_in(graph, path) if path else ()
    stated = (own_message,) if own_message else stated_messages(graph, result)
    if stated:
        message = english_text(TripleIndex((shape, SH.message, each) for each in stated), shape, SH.message)
    else:
        message = default_message(context, graph, result, incomparable=incomparable)
        message += " The path is {?path}." if path and not steps and "{?path}" not in message else ""
    return _Constraint(
        rule=stated_id
        or _inherited_text(graph, shape, WEMI.ruleId)
        or _default_rule_id(graph, shape, component),
        identity=(stated_id, severity, *filter(None, [result.constraint and message]))
        if stated_id
        else (shape, component, severity, result.constraint or ""),
        origin=origin,
        message=message,
        mend=english_text(graph, shape, WEMI.mend) or _inherited_text(graph, shape, WEMI.mend),
        path_text=path_text(context, graph, path) if path else "",
        steps=steps,
        stated=stated,
    )


def _inherited_text(graph: TripleIndex, shape: Node, predicate: Node) -> str:
    """The text that a property shape inherits from the shape that it belongs to, if there is just one."""
    parents = graph.subjects(SH.property, shape)
    return english_text(graph, parents[0], predicate) if len(parents) == 1 else ""


def _node_triples(context: Context, nodes: set[Node]) -> dict[Node, tuple[Triple, ...]]:
    """Triples that locate each node: its types, else any with it as subject, else one that mentions it."""
    subjects = {node for node in nodes if not is_literal(node)}
    found: dict[Node, list[Triple]] = {}
    for predicates in ([RDF.type], None):
        if missing := subjects - found.keys():
            for triple in context.engine.select(missing, predicates):
                found.setdefault(triple[0], []).append(triple)
    if missing := nodes - found.keys():
        found.update({node: [use.example] for node, use in context.engine.uses(missing).items()})
    return {node: tuple(triples[:_MAX_NODE_TRIPLES]) for node, triples in found.items()}


def _default_rule_id(graph: TripleIndex, shape: Node, component: Node) -> str:
    """An id such as `BookShape-title-minCount`: the nearest named shape, the path, the constraint."""
    parts = [parameter_of(component)]
    seen = {shape}
    while is_blank(shape):
        targets = (SH.path, SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf)
        named = [each for kind in targets for each in graph.objects(shape, kind) if is_iri(each)]
        parts[:0] = map(local_name, named[:1])
        parents = [each for each in graph.subjects(SH.property, shape) if each not in seen]
        if not parents:
            return "-".join(parts)
        seen.add(shape := parents[0])
    return "-".join(filter(None, [local_name(shape), *parts]))


def _path_triples(graph: TripleIndex, path: Node) -> tuple[Triple, ...]:
    """The triples that describe a path."""

    def triples(node: Node) -> list[Triple]:
        return [(node, p, value) for p, values in graph.about(node).items() for value in values]

    nodes = reachable([path], lambda node: (value for _, _, value in triples(node) if is_blank(value)))
    return tuple(triple for node in nodes for triple in triples(node))
