"""One finding for each result of any other shape, such as the user's, with a default rule id and message."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import chain, islice

from wemi.engines.base import ShapeResult
from wemi.engines.sql.fault_groups import HeldResults
from wemi.engines.sql.result_groups import Member, ResultGroups, Source, group_by_source, result_batches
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
    bounds_of,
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
from wemi.validation.representatives import first_of_each_cause, first_of_each_group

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


class GenericCheck:
    """Words the results of the shapes in `graph`."""

    def __init__(self, context: Context, graph: TripleIndex) -> None:
        self._context, self._graph = context, graph
        self._by_kind = cache(partial(_describe_constraint, context, graph))

    def findings(
        self, results: list[ShapeResult], held: Sequence[tuple[HeldResults, Collection[int]]]
    ) -> Iterator[RawFinding]:
        """`held` are further results: tables, each with those of its sources that are meant."""
        # Results that may merge with those of another table must be compared with them in memory.
        kinds = [results, *([table.sources[c] for c in sources] for table, sources in held)]
        places = Counter(key for each in kinds for key in set(map(self._merge_key, each))) if held else {}
        own, fetched = [], list[ShapeResult]()
        for table, sources in held:
            shared = {c for c in sources if places[self._merge_key(table.sources[c])] > 1}
            fetched += chain.from_iterable(result_batches(table, shared))
            own.append((table, [c for c in sources if c not in shared]))
        if fetched:
            results = sorted([*results, *fetched], key=ShapeResult.sort_key)
        yield from self._findings(self._context, results).values()
        for table, sources in own:
            yield from self._held_findings(table, sources)

    def _held_findings(self, held: HeldResults, sources: Collection[int]) -> Iterator[RawFinding]:
        """Bindings and details may change a finding's cause, so the database cannot group their results."""
        keys = {c: self._merge_key(held.sources[c]) for c in sources}
        varied = {keys[c] for c in sources if held.sources[c].bindings or c in held.with_details}
        batches = result_batches(held, [c for c in sources if keys[c] in varied])
        yield from first_of_each_cause(self._findings(self._context, each).values() for each in batches)
        if others := {c: self._source(held.sources[c]) for c in sources if keys[c] not in varied}:
            groups = group_by_source(held, others)
            yield from first_of_each_group(
                groups, partial(self._check_members, self._context.snapshot(), groups)
            )

    def _merge_key(self, result: ShapeResult) -> tuple[object, ...]:
        """Results with different keys are never one finding, whatever their bindings and details are."""
        constraint = self._describe(result)
        return constraint.identity[:2], constraint.path_text

    def _source(self, result: ShapeResult) -> Source:
        bounds = tuple(bounds_of(self._graph, result))
        test = partial(is_incomparable, bounds) if bounds else None
        constraint = self._describe(result)
        return Source((constraint.identity, constraint.path_text), constraint.steps, test)

    def _check_members(
        self, context: Context, groups: ResultGroups, members: list[Member]
    ) -> Iterator[tuple[int, RawFinding]]:
        found = self._findings(context, [groups.results(each)[0] for each in members])
        return ((members[index].group, finding) for index, finding in found.items())

    def _describe(self, result: ShapeResult) -> _Constraint:
        message = next((term for name, term in result.bindings if name == "message"), None)
        if message and not is_literal(message):
            message = literal(text_of(message))
        kind = ShapeResult(
            result.shape, result.component, result.severity, "", result.path, None, result.constraint
        )
        return self._by_kind(kind, message, is_incomparable(bounds_of(self._graph, result), result.value))

    def _findings(self, context: Context, results: list[ShapeResult]) -> dict[int, RawFinding]:
        """The findings, each by the index of its result."""
        constraints = list(map(self._describe, results))
        lookups = [(r.focus, c.steps, r.value) for r, c in zip(results, constraints, strict=True)]
        found = fetch_triples(context.engine, lookups)
        findings, seen = {}, set()
        for index, (result, constraint, triples) in enumerate(zip(results, constraints, found, strict=True)):
            key = constraint.identity, result.bindings, constraint.path_text, result.focus, result.value
            if key not in seen:
                seen.add(key)
                findings[index] = finding = _finding(context, result, constraint, tuple(triples))
                if result.details:
                    _add_details(context, finding, [(each, self._describe(each)) for each in result.details])
        without_triples = [(results[i].focus, each) for i, each in findings.items() if not each.statements]
        node_triples = _node_triples(context, {focus for focus, _ in without_triples})
        for focus, finding in without_triples:
            finding.node_triples = node_triples.get(focus, ())
        return findings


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
