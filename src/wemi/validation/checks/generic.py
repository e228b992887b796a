"""One finding for each result of any other shape, such as the user's, with a default rule id and message."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial

from wemi.engines.base import ShapeResult
from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, SH, WEMI
from wemi.rdf.terms import Node, PathStep, Triple, is_blank, is_iri, is_literal, text_of
from wemi.standards.shapes.model import SEVERITY_IRIS, severity_of, steps_in
from wemi.standards.vocabulary.labels import join_words
from wemi.standards.vocabulary.model import local_name
from wemi.standards.vocabulary.read import english_text
from wemi.validation.context import Context, fetch_triples
from wemi.validation.findings import Origin
from wemi.validation.raw_findings import FocusPathValue, RawFinding

_MAX_LISTED = 8
_MAX_NESTING = 20
_REPEAT_OPERATORS = {SH.zeroOrMorePath: "*", SH.oneOrMorePath: "+", SH.zeroOrOnePath: "?"}
# Every value of these parameters must hold, and a result does not say which one failed.
_ALL_VALUES_REQUIRED = ("class", "node", "pattern")
# The default message for each SHACL constraint, by its parameter. % stands for the parameter's value.
_MESSAGES = {
    "class": "{?value} is not an instance of %.",
    "datatype": "{?value} is not a well-formed literal of the datatype %.",
    "nodeKind": "{?value} is not of the kind %.",
    "minCount": "{$this} must have at least % of {?path}.",
    "maxCount": "{$this} may have at most % of {?path}.",
    "minExclusive": "{?value} is not greater than %.",
    "minInclusive": "{?value} is not at least %.",
    "maxExclusive": "{?value} is not less than %.",
    "maxInclusive": "{?value} is not at most %.",
    "minLength": "{?value} has fewer characters than %.",
    "maxLength": "{?value} has more characters than %.",
    "pattern": "{?value} does not match the pattern %.",
    "languageIn": "{?value} is not tagged with the language %.",
    "uniqueLang": "{$this} has two values of {?path} in one language.",
    "equals": "{?value} must be a value of both % and the shape's path, or of neither.",
    "disjoint": "{?value} is also a value of %.",
    "lessThan": "{?value} is not less than each value of %.",
    "lessThanOrEquals": "{?value} is greater than a value of %.",
    "not": "{?value} fits %, and must not.",
    "and": "{?value} does not fit all of the shapes that it must.",
    "or": "{?value} fits none of the alternatives.",
    "xone": "{?value} does not fit exactly one of the alternatives.",
    "node": "{?value} does not fit %.",
    "qualifiedMinCount": "{$this} must have at least % of {?path} of the required shape.",
    "qualifiedMaxCount": "{$this} may have at most % of {?path} of the given shape.",
    "closed": "{$this} may not have {?path}: its shape is closed.",
    "hasValue": "{$this} lacks the value %.",
    "in": "{?value} is not %.",
}
# Locating a finding scans its node's triples, and one node can have very many findings and triples.
_MAX_NODE_TRIPLES = 50
_PLACEHOLDERS = re.compile(r"\{[$?](this|value|path|PATH)\}")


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

    @cached_property
    def cause(self) -> tuple[str, str]:
        return general_message(self.message, self.path_text), general_message(self.mend, self.path_text)


def check_generic(context: Context, results: list[ShapeResult], graph: TripleIndex) -> Iterator[RawFinding]:
    describe = cache(partial(_describe_constraint, context, graph))
    constraints = [describe(each.shape, each.component, each.severity, each.path) for each in results]
    lookups = [(r.focus, c.steps, r.value) for r, c in zip(results, constraints, strict=True)]
    found = fetch_triples(context.engine, lookups)
    findings: dict[tuple[tuple[str, ...], Node, str, Node | None], RawFinding] = {}
    for result, constraint, triples in zip(results, constraints, found, strict=True):
        focus, value, severity = result.focus, result.value, severity_of(result.severity)
        about = FocusPathValue(focus, result.path if result.path and is_iri(result.path) else None, value)
        problem = fill_message(context, constraint.message, about, constraint.path_text)
        mend = fill_message(context, constraint.mend, about, constraint.path_text)
        finding = RawFinding(constraint.rule, severity, constraint.origin, problem, mend, (*triples,), about)
        finding.cause = constraint.cause
        findings.setdefault((constraint.identity, focus, constraint.path_text, value), finding)
    without_triples = {key: finding for key, finding in findings.items() if not finding.statements}
    node_triples = _node_triples(context, {focus for _, focus, _, _ in without_triples})
    for (_, focus, _, _), finding in without_triples.items():
        finding.node_triples = node_triples.get(focus, ())
    yield from findings.values()


def fill_message(context: Context, message: str, about: FocusPathValue, path: str = "") -> str:
    """A message with its `{$this}`, `{?value}` and `{?path}` filled in."""

    def text(match: re.Match[str]) -> str:
        node = {"this": about.focus, "value": about.value}.get(match[1], about.path)
        return context.name(node) if node else "a value" if match[1] == "value" else path

    return _PLACEHOLDERS.sub(text, message)


def general_message(message: str, path: str = "") -> str:
    """A message with general words in place of its `{$this}` and `{?value}`."""

    def text(match: re.Match[str]) -> str:
        words = {"this": "a node", "value": "a value"}.get(match[1])
        return (words if match.start() else words.capitalize()) if words else path or "the path"

    return _PLACEHOLDERS.sub(text, message)


def _describe_constraint(
    context: Context, graph: TripleIndex, shape: Node, component: Node, severity: Node, path: Node | None
) -> _Constraint:
    is_complex = path is not None and is_blank(path)
    origin = Origin(
        shape=shape,
        component=component,
        path=path if is_complex else None,
        path_triples=_path_triples(graph, path) if path and is_complex else (),
        severity=None if severity in SEVERITY_IRIS.values() else severity,
    )
    stated_id = english_text(graph, shape, WEMI.ruleId)
    steps = steps_in(graph, path) if path else ()
    message = _fill_parameters(graph, shape, _stated_message(graph, shape, component))
    if not message:
        message = _default_message(context, graph, shape, component)
        message += " The path is {?path}." if path and not steps and "{?path}" not in message else ""
    return _Constraint(
        rule=stated_id
        or _inherited_text(graph, shape, WEMI.ruleId)
        or _default_rule_id(graph, shape, component),
        identity=(stated_id, severity) if stated_id else (shape, component, severity),
        origin=origin,
        message=message,
        mend=english_text(graph, shape, WEMI.mend) or _inherited_text(graph, shape, WEMI.mend),
        path_text=_path_text(context, graph, path) if path else "",
        steps=steps,
    )


def _inherited_text(graph: TripleIndex, shape: Node, predicate: Node) -> str:
    """The text that a property shape inherits from the shape that it belongs to, if there is just one."""
    parents = graph.subjects(SH.property, shape)
    return english_text(graph, parents[0], predicate) if len(parents) == 1 else ""


def _stated_message(graph: TripleIndex, shape: Node, component: Node) -> str:
    """The `sh:message`. A result does not say which SPARQL constraint gave it, so theirs are all joined."""
    sparql_constraints = graph.objects(shape, SH.sparql) if component == SH.SPARQLConstraintComponent else ()
    validators = (SH.validator, SH.nodeValidator, SH.propertyValidator)
    of_component = (each for kind in validators for each in graph.objects(component, kind))
    messages = [text for each in sparql_constraints if (text := english_text(graph, each, SH.message))]
    others = (english_text(graph, each, SH.message) for each in (shape, *of_component, component))
    return " Or: ".join(messages) or next(filter(None, others), "")


def _fill_parameters(graph: TripleIndex, shape: Node, message: str) -> str:
    """Fill in the parameters that a constraint component's message names, such as `{$lang}`."""
    for predicate, values in graph.about(shape).items():
        if predicate not in SH:
            for sign in "$?":
                message = message.replace(f"{{{sign}{local_name(predicate)}}}", text_of(values[0]))
    return message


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
    parts = [_parameter(component)]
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


def _default_message(context: Context, graph: TripleIndex, shape: Node, component: Node) -> str:
    parameter = _parameter(component)
    if parameter not in _MESSAGES or component not in SH:
        return f"{{$this}} breaks a constraint of {context.name(shape) if is_iri(shape) else 'its shape'}."
    values = list(graph.objects(shape, SH[parameter]))
    if parameter in ("in", "languageIn"):
        values = [member for head in values for member in graph.members(head)]
    names = [_parameter_text(context, each, parameter) for each in values[:_MAX_LISTED]]
    names += ["another listed value"] if len(values) > _MAX_LISTED else []
    if len(values) > 1 and parameter in _ALL_VALUES_REQUIRED:
        return _MESSAGES[parameter].replace("%", f"each of {join_words(names)}")
    return _MESSAGES[parameter].replace("%", join_words(names, "or"))


def _path_text(context: Context, graph: TripleIndex, path: Node, depth: int = 0) -> str:
    """The path in SPARQL syntax."""
    if is_iri(path) or depth > _MAX_NESTING:
        return context.name(path)

    def inner(node: Node) -> str:
        return _path_text(context, graph, node, depth + 1)

    for predicate, mark in _REPEAT_OPERATORS.items():
        if repeated := graph.value(path, predicate):
            return inner(repeated) + mark
    if inverted := graph.value(path, SH.inversePath):
        return "^" + inner(inverted)
    options = None if graph.value(path, RDF.first) else graph.value(path, SH.alternativePath)
    return "(" + ("|" if options else "/").join(map(inner, graph.members(options or path))) + ")"


def _path_triples(graph: TripleIndex, path: Node) -> tuple[Triple, ...]:
    """The triples that describe a path."""

    def triples(node: Node) -> list[Triple]:
        return [(node, p, value) for p, values in graph.about(node).items() for value in values]

    nodes = reachable([path], lambda node: (value for _, _, value in triples(node) if is_blank(value)))
    return tuple(triple for node in nodes for triple in triples(node))


def _parameter(component: Node) -> str:
    name = local_name(component).removesuffix("ConstraintComponent")
    return name.lower() if name.isupper() else name[:1].lower() + name[1:]


def _parameter_text(context: Context, value: Node, parameter: str) -> str:
    if is_blank(value):
        return "a nested shape"
    if parameter.endswith("Count"):
        return f"{text_of(value)} value{'' if text_of(value) == '1' else 's'}"
    is_plain = is_literal(value) and parameter not in ("in", "hasValue")
    return text_of(value) if is_plain else context.name(value)
