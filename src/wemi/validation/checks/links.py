"""Faults in how statements join nodes: loops, cycles, and two relations that exclude each other."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from wemi.rdf.terms import Node, PathStep, Triple
from wemi.standards.shapes.model import Check
from wemi.standards.vocabulary.labels import label_of
from wemi.text import counted
from wemi.validation.checks.general import filled
from wemi.validation.checks.merging import implies, merged, pair_of
from wemi.validation.context import Context
from wemi.validation.evidence import Clusters, Surroundings, target_steps
from wemi.validation.faults import About, Fault, Hit


def loop_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    near = Surroundings(context.engine, ((hit.focus, target_steps(hit.shape)) for hit in hits))
    found = {t: hit for hit in hits for t in near.between(hit.focus, hit.focus, target_steps(hit.shape))}
    context.loops.update(found)

    def fault(triple: Triple, hit: Hit) -> Fault:
        problem = f"{context.name(hit.focus)} is joined to itself, but {_because(context, hit, triple)}"
        return hit.fault(problem, hit.shape.mend, (triple,))

    return merged(context, ((None, fault(*each)) for each in found.items()))


def cycle_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    """One for each group of nodes that lead back to each other, under the narrowest property that does it."""
    looped = {node for node, _, _ in context.loops}
    hits = [hit for hit in hits if hit.value != hit.focus or hit.focus not in looped]
    reported: dict[tuple[Node, Node], list[Triple]] = {}

    def is_reported(triple: Triple) -> bool:
        return any(implies(context, each, triple) for each in reported.get(pair_of(triple), ()))

    for edges in _edges_by_rule(context, hits):
        for group in _groups(edges):
            hit, meant = edges[group[0]], [each for each in group if each not in context.misread]
            # Mending a reversed statement may be all that the cycle needs.
            remains = len(meant) == len(group) or _has_cycle(context, hit, meant)
            if remains and not all(map(is_reported, meant)):
                for triple in group:
                    reported.setdefault(pair_of(triple), []).append(triple)
                yield _cycle_fault(context, hit, group)


def exclusion_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    paths = ((hit.focus, steps) for hit in hits for steps in (target_steps(hit.shape), hit.shape.steps))
    near = Surroundings(context.engine, paths)
    reported = set()
    for hit in hits:
        value = hit.value or hit.focus
        own = [t for t in near.between(hit.focus, value, target_steps(hit.shape)) if t not in context.loops]
        pair = (hit.shape.rule, frozenset((hit.focus, value)))
        if not context.misread.issuperset(own) and pair not in reported:
            reported.add(pair)
            rivals = near.between(hit.focus, value, hit.shape.steps)
            labels = [label_of(context.vocabulary, each[1]) for each in (own[0], *rivals[:1])]
            other = f'"{labels[1]}"' if rivals else "a chain of statements"
            problem = (
                f'{context.name(hit.focus)} and {context.name(value)} are joined by "{labels[0]}" and by'
            )
            yield hit.fault(f"{problem} {other}. {hit.shape.message}", hit.shape.mend, (*own, *rivals))


def _because(context: Context, hit: Hit, triple: Triple) -> str:
    """The shape's message, and how the statement's property comes under it."""
    vocabulary, prop = context.vocabulary, triple[1]
    if not hit.shape.about or not {prop, *vocabulary.inverses(prop)}.isdisjoint(hit.shape.about):
        return hit.shape.message
    return (
        f'"{label_of(vocabulary, prop)}" implies {context.name(hit.shape.about[0])}, and {hit.shape.message}'
    )


def _edges_by_rule(context: Context, hits: list[Hit]) -> list[dict[Triple, Hit]]:
    near = Surroundings(context.engine, ((hit.focus, target_steps(hit.shape)) for hit in hits))
    edges: dict[str, dict[Triple, Hit]] = {}
    widths: dict[str, int] = {}
    for hit in hits:
        widths[hit.shape.rule] = len(hit.shape.steps)
        for triple in near.between(hit.focus, hit.value or hit.focus, target_steps(hit.shape)):
            if triple not in context.loops:
                edges.setdefault(hit.shape.rule, {})[triple] = hit
    return [edges[rule] for rule in sorted(edges, key=lambda rule: (widths[rule], rule))]


def _groups(edges: dict[Triple, Hit]) -> list[list[Triple]]:
    """Every edge is on a cycle, so the edges that touch each other are one knot."""
    is_cycle = next(iter(edges.values())).shape.check is Check.CYCLE
    knots = Clusters((s, o) for s, _, o in edges if is_cycle)
    groups: dict[frozenset[Node], list[Triple]] = {}
    for triple in sorted(edges):
        groups.setdefault(frozenset((knots.leader(triple[0]), knots.leader(triple[2]))), []).append(triple)
    return list(groups.values())


def _has_cycle(context: Context, hit: Hit, statements: list[Triple]) -> bool:
    """Whether some statements of the shape's property lead back to where they start."""
    spellings = context.spellings(next(iter(hit.shape.about), hit.shape.steps[0].predicate))
    order = TopologicalSorter[Node]()
    for s, p, o in statements:
        order.add(*((s, o) if PathStep(p) in spellings else (o, s)))
    try:
        order.prepare()
    except CycleError:
        return True
    return False


def _cycle_fault(context: Context, hit: Hit, group: list[Triple]) -> Fault:
    start, prop, end = group[0]
    nodes = {node for s, _, o in group for node in (s, o)}
    if not hit.shape.about:
        about = About(start, prop, end)
        return hit.fault(
            filled(context, hit.shape.message, about), filled(context, hit.shape.mend, about), (*group,)
        )
    if len(nodes) == 2:
        state = f"{context.name(start)} and {context.name(end)} are joined in both directions"
    else:
        state = f"{context.name(start)} is in a cycle of {counted(len(nodes), 'node')}"
    return hit.fault(f"{state}, but {_because(context, hit, group[0])}", hit.shape.mend, tuple(group))
