"""The distinct expressions and works that a manifestation embodies.

The data may give one of them several times: as a node and as a string, as a whole and as its parts, or as
a series of iterations. Each is counted once.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from wemi.assessment.facts import Edges, Facts, Proof
from wemi.assessment.settings import normalise_value
from wemi.graphs import follow_edges
from wemi.rdf.terms import Node, Triple, is_literal, text_of


@dataclass(frozen=True)
class Embodied:
    """An embodied expression, with its work if that is recorded; or an embodied work, with no expression."""

    expression: Node | None
    work: Node | None
    proof: Proof
    # Every node that counts as this one: the expression, its parts or iterations, and their works.
    nodes: tuple[Node, ...]


@dataclass(frozen=True)
class Embodiment:
    expressions: tuple[Embodied, ...]
    # Embodied works that none of `expressions` is known to realise.
    works: tuple[Embodied, ...]
    # Aggregating expressions and works, which are in neither field above, and the proof that they aggregate.
    aggregating: tuple[Node, ...]
    aggregation: Proof
    # The triples that link the manifestation directly to a work of `expressions`.
    restated: Proof
    # The least number of distinct expressions that the data implies.
    count: int


@dataclass(frozen=True)
class _Whole:
    """An expression or work, the given nodes that make it up, and the triples that join them."""

    node: Node
    given: tuple[Node, ...]
    proof: Proof = ()


def find_embodiment(manifestation: Node, facts: Facts) -> Embodiment:
    embodied, aggregating = _expand_aggregates(manifestation, facts)
    expressions = _merge_iterations(_whole_expressions(embodied, facts), facts)
    stated = _without_duplicate_strings(facts.related(manifestation, "work"), facts)
    aggregating |= {work: () for node in aggregating for work in facts.related(node, "realises")}
    for work, triple in stated.items():
        if proof := facts.prove(work, "aggregatingWork"):
            aggregating[work] = (triple, *proof)
    own = _works_of(expressions, stated, facts)
    others = dict.fromkeys(work for work in stated if work not in own and work not in aggregating)
    works = tuple(
        Embodied(
            None, each.node, (*(stated[node] for node in each.given), *each.proof), (each.node, *each.given)
        )
        for each in _merge_parts(others, facts.edges("workPart"), facts.edges("workWhole"))
    )
    return Embodiment(
        expressions,
        works,
        aggregating=tuple(aggregating),
        aggregation=tuple(triple for proof in aggregating.values() for triple in proof),
        restated=tuple(triple for work, triple in stated.items() if work in own),
        count=len(expressions) + _extra_work_count(expressions, works, set(stated)),
    )


def _without_duplicate_strings(links: Mapping[Node, Triple], facts: Facts) -> dict[Node, Triple]:
    """The links, less each string that repeats another or is the IRI or a name of a linked node."""
    if len(links) < 2:
        return dict(links)
    kept = {node: triple for node, triple in links.items() if not is_literal(node)}
    names = (name for node in kept for name in (node, *facts.related(node, "contentName")))
    named = {normalise_value(text_of(name)) for name in names}
    for string in filter(is_literal, links):
        if (text := normalise_value(text_of(string))) not in named:
            named.add(text)
            kept[string] = links[string]
    return kept


def _expand_aggregates(manifestation: Node, facts: Facts) -> tuple[dict[Node, Triple], dict[Node, Proof]]:
    """Follow aggregation to any depth. Returns the ordinary expressions, and the aggregating ones."""
    found = _without_duplicate_strings(facts.related(manifestation, "expression"), facts)
    aggregating: dict[Node, Proof] = {}
    queue = list(found)
    for expression in queue:
        inside = facts.related(expression, "aggregates")
        # Incorporating just one expression, as a song does its poem, does not make an aggregate.
        if len(incorporated := facts.related(expression, "incorporates")) > 1:
            inside = {**incorporated, **inside}
        if inside:
            aggregating[expression] = (found[expression], *inside.values())
        for each, triple in inside.items():
            if each not in found:
                found[each] = triple
                queue.append(each)
    return {node: triple for node, triple in found.items() if node not in aggregating}, aggregating


def _whole_expressions(embodied: dict[Node, Triple], facts: Facts) -> list[Embodied]:
    entities = []
    for whole in _merge_parts(embodied, facts.edges("expressionPart"), facts.edges("expressionWhole")):
        works = facts.related(whole.node, "realises")
        proof = (*(embodied[node] for node in whole.given), *whole.proof, *works.values())
        nodes = (whole.node, *whole.given)
        nodes += tuple(work for node in nodes for work in facts.related(node, "realises"))
        entities.append(Embodied(whole.node, next(iter(works), None), proof, nodes))
    return entities


def _merge_iterations(entities: list[Embodied], facts: Facts) -> tuple[Embodied, ...]:
    """Merge the iterations of each work into one expression, since each replaces the one before."""
    if len(entities) < 2:
        return tuple(entities)
    kept = []
    series: dict[Node | None, list[Embodied]] = {}
    for entity in entities:
        if entity.expression and facts.prove(entity.expression, "iteration"):
            series.setdefault(entity.work, []).append(entity)
        else:
            kept.append(entity)
    # The first iteration may have been recorded as a plain expression of the work.
    plain = Counter(entity.work for entity in kept)
    for entity in [each for each in kept if each.work and each.work in series and plain[each.work] == 1]:
        kept.remove(entity)
        series[entity.work].append(entity)
    if len(series) > 1 and None in series:
        workless = series.pop(None)
        next(iter(series.values())).extend(workless)
    for work, (first, *later) in series.items():
        proof = (*first.proof, *(facts.prove(first.expression or "", "iteration") or ()))
        nodes = tuple(node for entity in (first, *later) for node in entity.nodes)
        kept.append(Embodied(first.expression, work, proof, nodes))
    return tuple(kept)


def _works_of(expressions: Iterable[Embodied], stated: Iterable[Node], facts: Facts) -> set[Node]:
    """The works of the expressions, and the wholes and parts of those works."""
    own = {node for entity in expressions for node in entity.nodes}
    if own.issuperset(stated):
        return own
    return {*follow_edges(own, facts.edges("workWhole")), *follow_edges(own, facts.edges("workPart"))}


def _extra_work_count(expressions: Sequence[Embodied], works: Sequence[Embodied], stated: set[Node]) -> int:
    """How many of the works cannot be realised by any of the expressions.

    An expression with no recorded work may realise any one of them, and a string may name any work.
    """
    strings = sum(is_literal(entity.work or "<>") for entity in works)
    nodes = len(works) - strings
    unstated = {entity.work for entity in expressions if entity.work and entity.work not in stated}
    free = sum(entity.work is None for entity in expressions) + sum(map(is_literal, unstated))
    named = sum(not is_literal(work) for work in unstated)
    return max(0, nodes - free) + max(0, strings - named - max(0, free - nodes))


def _merge_parts(given: Collection[Node], parts: Edges, wholes: Edges) -> list[_Whole]:
    """Merge the given nodes into their whole, if that is given too or all its recorded parts are."""
    if len(given) < 2:
        return [_Whole(node, (node,)) for node in given]
    complete = _complete_nodes(given, parts, wholes)
    roots = [node for node in complete if complete.keys().isdisjoint(wholes.get(node, ()))]
    remaining = set(given)
    found = []
    # Largest first, since wholes may share parts. Nodes that no root reaches are in or under a cycle.
    for root in (*sorted(roots, key=lambda root: -len(follow_edges([root], parts))), *given):
        if root in given and root not in remaining:
            continue
        inside = follow_edges([root], parts)
        taken = tuple(node for node in inside if node in remaining)
        remaining.difference_update(taken)
        if len(taken) == 1:
            found.append(_Whole(taken[0], taken))
        elif taken:
            joins = tuple(triple for node in inside for triple in parts.get(node, {}).values())
            found.append(_Whole(root, taken, joins))
    return found


def _complete_nodes(given: Collection[Node], parts: Edges, wholes: Edges) -> dict[Node, None]:
    """The given nodes, their parts, and each whole whose recorded parts are all among those."""
    found = follow_edges(given, parts)
    complete = dict.fromkeys(found)
    present: Counter[Node] = Counter()
    for node in found:
        for whole in wholes.get(node, ()):
            present[whole] += 1
            if present[whole] == len(parts[whole]) and whole not in complete:
                complete[whole] = None
                found.append(whole)
    return complete
