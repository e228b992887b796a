"""Check how triples relate two nodes: loops, cycles, disjoint properties and implied paths."""

from collections.abc import Iterator
from itertools import chain

from wemi.graphs import connected_components, strong_components
from wemi.rdf.terms import Node, PathStep, Triple
from wemi.standards.shapes.model import Check, Shape
from wemi.standards.vocabulary.collection import steps_implying
from wemi.standards.vocabulary.labels import label_of
from wemi.text import counted, join_words
from wemi.validation.checks.messages import fill_message, general_message
from wemi.validation.context import Context, fetch_triples, other_end, same_as_map, target_steps
from wemi.validation.findings import Fix
from wemi.validation.raw_findings import (
    NODE,
    FocusPathValue,
    RawFinding,
    RuleResult,
    implies,
    merge_implied,
    node_pair,
)


def check_irreflexivity(context: Context, results: list[RuleResult]) -> Iterator[RawFinding]:
    results = [result._replace(value=result.focus) for result in results]
    found = {triple: result for result, triples in _target_triples(context, results) for triple in triples}
    context.loops.update(found)

    def finding(triple: Triple, result: RuleResult) -> RawFinding:
        reason = _reason(context, result.shape, triple[1])
        problem, fix = f"{NODE} is joined to itself, but {reason}", Fix(certain=False, remove=triple)
        return result.finding(problem, triple, node=result.focus, fix=fix)

    return merge_implied(context, ((None, finding(*each)) for each in found.items()))


def check_cycles(context: Context, results: list[RuleResult]) -> Iterator[RawFinding]:
    """One finding for each group of nodes on a cycle, under the narrowest property that forms it."""
    looped = {node for node, _, _ in context.loops}
    results = [result for result in results if result.value != result.focus or result.focus not in looped]
    reported: dict[tuple[Node, Node], list[Triple]] = {}

    def is_reported(triple: Triple) -> bool:
        return any(implies(context, each, triple) for each in reported.get(node_pair(triple), ()))

    for edges in _edges_by_rule(context, results):
        for group in _group_by_cycle(edges):
            result, well_stated = edges[group[0]], [each for each in group if each not in context.misstated]
            # Report the cycle only if it remains without the misstated triples.
            remains = len(well_stated) == len(group) or _has_cycle(context, result.shape, well_stated)
            if remains and not all(map(is_reported, well_stated)):
                for triple in group:
                    reported.setdefault(node_pair(triple), []).append(triple)
                yield _cycle_finding(context, result, group)


def check_disjoint_properties(context: Context, results: list[RuleResult]) -> Iterator[RawFinding]:
    """One finding for each rule and pair of nodes that are joined by two disjoint properties."""
    conflicts = fetch_triples(context.engine, [(r.focus, r.shape.steps, r.value or r.focus) for r in results])
    reported = set()
    for (result, found), conflicting in zip(_target_triples(context, results), conflicts, strict=True):
        shape, focus, value = result.shape, result.focus, result.value or result.focus
        triples = [each for each in found if each not in context.loops]
        pair = (shape.rule, frozenset((focus, value)))
        if not context.misstated.issuperset(triples) and pair not in reported:
            reported.add(pair)
            labels = [label_of(context.vocabulary, each[1]) for each in (triples[0], *conflicting[:1])]
            other = f'"{labels[1]}"' if conflicting else "a chain of statements"
            joined = f'are joined by "{labels[0]}" and by {other}. {shape.message}'
            problem = f"{context.name(focus)} and {context.name(value)} {joined}"
            yield result.finding(problem, *triples, *conflicting, cause=f"Two nodes {joined}")


def check_shared_nodes(context: Context, results: list[RuleResult]) -> Iterator[RawFinding]:
    """A triple's subject and object must lead to one node, but lead to two with no `owl:sameAs`."""
    steps = {
        shape: steps_implying(context.vocabulary, shape.about[-1]) for shape in {r.shape for r in results}
    }
    pairs = _triple_per_pair(context, results)
    lookups = [(end, steps[result.shape], None) for result, (s, _, o) in pairs for end in (s, o)]
    found = list(fetch_triples(context.engine, lookups))
    same = same_as_map(context, chain.from_iterable(found))
    for (result, triple), *by_end in zip(pairs, found[::2], found[1::2], strict=True):
        ends = (triple[0], triple[2])
        links = [[t for t in each if t not in context.misstated] for each in by_end]
        reached = [[other_end(t, end) for t in each] for end, each in zip(ends, links, strict=True)]
        first, second = ({same.get(node, node) for node in nodes} for nodes in reached)
        if first and second and first.isdisjoint(second):
            have = [
                f"{context.name(end)} has {join_words([context.name(node) for node in dict.fromkeys(nodes)])}"
                for end, nodes in zip(ends, reached, strict=True)
            ]
            rule = result.shape.message
            yield result.finding(f"{rule[:-1]}, but {join_words(have)}.", triple, *chain(*links), cause=rule)


def check_implied_paths(context: Context, results: list[RuleResult]) -> Iterator[RawFinding]:
    """A triple implies a longer path between its subject and object, which the data does not record."""
    for result, triple in _triple_per_pair(context, results):
        ends = f"{context.name(triple[0])} and {context.name(triple[2])}"
        problem = f"{result.shape.message[:-1]}, but that is not recorded"
        yield result.finding(f"{problem} for {ends}.", triple, cause=f"{problem}.")


def _target_triples(context: Context, results: list[RuleResult]) -> Iterator[tuple[RuleResult, list[Triple]]]:
    """Each result, with the triples between its focus and its value that its shape targets."""
    lookups = [(each.focus, target_steps(each.shape), each.value or each.focus) for each in results]
    return zip(results, fetch_triples(context.engine, lookups), strict=True)


def _triple_per_pair(context: Context, results: list[RuleResult]) -> list[tuple[RuleResult, Triple]]:
    """One triple for each rule and pair of nodes, however many triples join that pair."""
    found: dict[tuple[str, tuple[Node, Node]], tuple[RuleResult, Triple]] = {}
    for result, triples in _target_triples(context, results):
        for triple in triples:
            if triple not in context.misstated and triple not in context.loops:
                found.setdefault((result.shape.rule, node_pair(triple)), (result, triple))
    return list(found.values())


def _reason(context: Context, shape: Shape, prop: Node) -> str:
    """The shape's message, after a note that `prop` implies the shape's property, if they differ."""
    vocabulary = context.vocabulary
    if not shape.about or not {prop, *vocabulary.inverses(prop)}.isdisjoint(shape.about):
        return shape.message
    return f'"{label_of(vocabulary, prop)}" implies {context.name(shape.about[0])}, and {shape.message}'


def _edges_by_rule(context: Context, results: list[RuleResult]) -> list[dict[Triple, RuleResult]]:
    """The triples that break each rule, loops aside. The rule of the narrowest property comes first."""
    edges: dict[str, dict[Triple, RuleResult]] = {}
    step_counts = {result.shape.rule: len(result.shape.steps) for result in results}
    for result, triples in _target_triples(context, results):
        for triple in triples:
            if triple not in context.loops:
                edges.setdefault(result.shape.rule, {})[triple] = result
    return [edges[rule] for rule in sorted(edges, key=lambda rule: (step_counts[rule], rule))]


def _group_by_cycle(edges: dict[Triple, RuleResult]) -> list[list[Triple]]:
    """Every edge is on a cycle, so connected edges form one group. For asymmetry, each pair of nodes does."""
    is_cycle = next(iter(edges.values())).shape.check is Check.CYCLE
    components = connected_components((s, o) for s, _, o in edges if is_cycle)
    groups: dict[frozenset[Node], list[Triple]] = {}
    for triple in sorted(edges):
        key = frozenset(components.get(node, node) for node in (triple[0], triple[2]))
        groups.setdefault(key, []).append(triple)
    return list(groups.values())


def _has_cycle(context: Context, shape: Shape, statements: list[Triple]) -> bool:
    """Whether these triples of the shape's property contain a cycle."""
    steps = context.implying_steps(next(iter(shape.about), shape.steps[0].predicate))
    edges = [(s, o) if PathStep(p) in steps else (o, s) for s, p, o in statements]
    components = strong_components(edges)
    return any(components[start] == components[end] for start, end in edges)


def _cycle_finding(context: Context, result: RuleResult, group: list[Triple]) -> RawFinding:
    shape, (start, prop, end) = result.shape, group[0]
    nodes = {node for s, _, o in group for node in (s, o)}
    if not shape.about:
        about = FocusPathValue(start, prop, end)
        problem, mend = (fill_message(context, text, about) for text in (shape.message, shape.mend))
        finding = result.finding(problem, *group, mend=mend)
        finding.cause = general_message(shape.message), general_message(shape.mend)
        return finding
    if len(nodes) == 2:
        state = f"{context.name(start)} and {context.name(end)} are joined in both directions"
    else:
        state = f"{context.name(start)} is in a cycle of {counted(len(nodes), 'node')}"
    reason = _reason(context, shape, prop)
    return result.finding(f"{state}, but {reason}", *group, cause=f"Some nodes form a cycle, but {reason}")
