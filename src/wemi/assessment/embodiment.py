"""The distinct things that a manifestation embodies, from the many ways in which data may name them."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from wemi.assessment.facts import Edges, Facts, Proof
from wemi.assessment.settings import folded
from wemi.rdf.terms import Node, Triple, is_literal, text_of


@dataclass(frozen=True)
class Whole:
    """One thing embodied, the given nodes that make it up, and the statements that join them."""

    node: Node
    given: tuple[Node, ...]
    proof: Proof = ()


def reached(starts: Iterable[Node], edges: Edges) -> list[Node]:
    """The starts and all that the edges lead to, each once."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        for other in edges.get(node, ()):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def as_wholes(given: Collection[Node], parts: Edges, wholes: Edges) -> list[Whole]:
    """The given nodes, with parts merged into a whole that is given too, or whose parts are all there."""
    if len(given) < 2:
        return [Whole(node, (node,)) for node in given]
    complete = _complete(given, parts, wholes)
    tops = [node for node in complete if complete.keys().isdisjoint(wholes.get(node, ()))]
    left = set(given)
    found = []
    # Largest first, since wholes may share parts. What is left after the tops lies in or under a cycle.
    for top in (*sorted(tops, key=lambda top: -len(reached([top], parts))), *given):
        if top in given and top not in left:
            continue
        inside = reached([top], parts)
        taken = tuple(node for node in inside if node in left)
        left.difference_update(taken)
        if len(taken) == 1:
            found.append(Whole(taken[0], taken))
        elif taken:
            joins = tuple(statement for node in inside for statement in parts.get(node, {}).values())
            found.append(Whole(top, taken, joins))
    return found


def _complete(given: Collection[Node], parts: Edges, wholes: Edges) -> dict[Node, None]:
    """The given nodes, their parts, and each whole whose recorded parts are all among those."""
    found = reached(given, parts)
    complete = dict.fromkeys(found)
    present: Counter[Node] = Counter()
    for node in found:
        for whole in wholes.get(node, ()):
            present[whole] += 1
            if present[whole] == len(parts[whole]) and whole not in complete:
                complete[whole] = None
                found.append(whole)
    return complete


@dataclass(frozen=True)
class Thing:
    """An expression, with its work if that is recorded, or a work that is recorded as embodied."""

    expression: Node | None
    work: Node | None
    proof: Proof
    # Every node that stands for it: the expression, its parts or iterations, and their works.
    nodes: tuple[Node, ...]


@dataclass(frozen=True)
class Embodiment:
    expressions: tuple[Thing, ...]
    # The works that are not known to be those of `expressions`.
    works: tuple[Thing, ...]
    # Aggregating expressions and works, which are in neither of the above, and what shows them to be so.
    aggregating: tuple[Node, ...]
    aggregation: Proof
    # Embodied works that are those of `expressions`.
    restated: Proof
    count: int


def embodiment(manifestation: Node, facts: Facts) -> Embodiment:
    embodied, plans = _aggregated(manifestation, facts)
    expressions = _merged_iterations(_whole_expressions(embodied, facts), facts)
    stated = _each_once(facts.related(manifestation, "work"), facts)
    plans |= {work: () for plan in plans for work in facts.related(plan, "realises")}
    for work, statement in stated.items():
        if proof := facts.proof(work, "aggregatingWork"):
            plans[work] = (statement, *proof)
    own = _own_works(expressions, stated, facts)
    others = dict.fromkeys(work for work in stated if work not in own and work not in plans)
    works = tuple(
        Thing(
            None, each.node, (*(stated[node] for node in each.given), *each.proof), (each.node, *each.given)
        )
        for each in as_wholes(others, facts.edges("workPart"), facts.edges("workWhole"))
    )
    return Embodiment(
        expressions,
        works,
        aggregating=tuple(plans),
        aggregation=tuple(statement for proof in plans.values() for statement in proof),
        restated=tuple(statement for work, statement in stated.items() if work in own),
        count=len(expressions) + _unaccounted(expressions, works, set(stated)),
    )


def _each_once(links: Mapping[Node, Triple], facts: Facts) -> dict[Node, Triple]:
    """Without the strings that repeat another, or that give the IRI or a name of a linked node."""
    if len(links) < 2:
        return dict(links)
    kept = {node: statement for node, statement in links.items() if not is_literal(node)}
    named = {folded(text_of(name)) for node in kept for name in (node, *facts.related(node, "contentName"))}
    for string in filter(is_literal, links):
        if (text := folded(text_of(string))) not in named:
            named.add(text)
            kept[string] = links[string]
    return kept


def _aggregated(manifestation: Node, facts: Facts) -> tuple[dict[Node, Triple], dict[Node, Proof]]:
    """The expressions embodied, at any depth of aggregation, and the aggregating ones apart from them."""
    found = _each_once(facts.related(manifestation, "expression"), facts)
    plans: dict[Node, Proof] = {}
    waiting = list(found)
    for expression in waiting:
        inside = facts.related(expression, "aggregates")
        # A song incorporates its one poem, and is no aggregate for that.
        if len(incorporated := facts.related(expression, "incorporates")) > 1:
            inside = {**incorporated, **inside}
        if inside:
            plans[expression] = (found[expression], *inside.values())
        for each, statement in inside.items():
            if each not in found:
                found[each] = statement
                waiting.append(each)
    return {node: statement for node, statement in found.items() if node not in plans}, plans


def _whole_expressions(embodied: dict[Node, Triple], facts: Facts) -> list[Thing]:
    things = []
    for whole in as_wholes(embodied, facts.edges("expressionPart"), facts.edges("expressionWhole")):
        works = facts.related(whole.node, "realises")
        proof = (*(embodied[node] for node in whole.given), *whole.proof, *works.values())
        nodes = (whole.node, *whole.given)
        nodes += tuple(work for node in nodes for work in facts.related(node, "realises"))
        things.append(Thing(whole.node, next(iter(works), None), proof, nodes))
    return things


def _merged_iterations(things: list[Thing], facts: Facts) -> tuple[Thing, ...]:
    """The iterations of a work replace one another, so they count once."""
    if len(things) < 2:
        return tuple(things)
    kept = []
    series: dict[Node | None, list[Thing]] = {}
    for thing in things:
        if thing.expression and facts.proof(thing.expression, "iteration"):
            series.setdefault(thing.work, []).append(thing)
        else:
            kept.append(thing)
    # The first iteration may have been recorded as a plain expression of the work.
    plain = Counter(thing.work for thing in kept)
    for thing in [each for each in kept if each.work and each.work in series and plain[each.work] == 1]:
        kept.remove(thing)
        series[thing.work].append(thing)
    if len(series) > 1 and None in series:
        workless = series.pop(None)
        next(iter(series.values())).extend(workless)
    for work, (first, *later) in series.items():
        proof = (*first.proof, *(facts.proof(first.expression or "", "iteration") or ()))
        nodes = tuple(node for thing in (first, *later) for node in thing.nodes)
        kept.append(Thing(first.expression, work, proof, nodes))
    return tuple(kept)


def _own_works(expressions: Iterable[Thing], stated: Iterable[Node], facts: Facts) -> set[Node]:
    """The works of the expressions, and the wholes and parts of those works."""
    own = {node for thing in expressions for node in thing.nodes}
    if own.issuperset(stated):
        return own
    return {*reached(own, facts.edges("workWhole")), *reached(own, facts.edges("workPart"))}


def _unaccounted(expressions: tuple[Thing, ...], works: tuple[Thing, ...], stated: set[Node]) -> int:
    """How many works cannot be those of the expressions.

    An expression whose work is unrecorded may realise any of them, and a string may name any work.
    """
    strings = sum(is_literal(thing.work or "<>") for thing in works)
    nodes = len(works) - strings
    unstated = {thing.work for thing in expressions if thing.work and thing.work not in stated}
    free = sum(thing.work is None for thing in expressions) + sum(map(is_literal, unstated))
    named = sum(not is_literal(work) for work in unstated)
    return max(0, nodes - free) + max(0, strings - named - max(0, free - nodes))
