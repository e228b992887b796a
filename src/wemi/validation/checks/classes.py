"""Faults in the terms that a node is given: disjoint classes, and deprecated terms."""

from collections.abc import Iterator
from functools import cache

from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node
from wemi.standards.shapes.model import Shape
from wemi.standards.vocabulary.labels import join_words, label_of, name_with_article
from wemi.validation.context import Context
from wemi.validation.evidence import Surroundings, types_of
from wemi.validation.faults import Fault, Hit


def disjoint_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    """One for each pair of a node's stated classes, under the rule that is nearest to them."""
    vocabulary = context.vocabulary
    types = types_of(context.engine, (hit.focus for hit in hits))

    @cache
    def depth(shape: Shape) -> int:
        return sum(len(vocabulary.ancestors(each)) for each in shape.about)

    seen = set()
    for hit in sorted(hits, key=lambda hit: -depth(hit.shape)):
        stated = [_nearest_under(context, types.get(hit.focus, ()), each) for each in hit.shape.about]
        if (key := (hit.focus, frozenset(stated))) not in seen:
            seen.add(key)
            kinds = join_words([name_with_article(vocabulary, each) for each in dict.fromkeys(stated)])
            problem = f"{context.name(hit.focus)} is {kinds}"
            problem += (
                ", which are disjoint." if tuple(stated) == hit.shape.about else f". {hit.shape.message}"
            )
            statements = tuple((hit.focus, RDF.type, each) for each in dict.fromkeys(reversed(stated)))
            yield hit.fault(problem, hit.shape.mend, statements)


def deprecation_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    vocabulary = context.vocabulary
    near = Surroundings(context.engine, ((hit.focus, hit.shape.steps) for hit in hits))
    types = types_of(context.engine, (hit.focus for hit in hits if hit.shape.expects))
    for hit in hits:
        if hit.shape.expects:
            stated = _nearest_under(context, types.get(hit.focus, ()), hit.shape.expects)
            problem = f"{context.name(hit.focus)} is {name_with_article(vocabulary, hit.shape.expects)}."
            yield hit.fault(
                f"{problem} {hit.shape.message}", hit.shape.mend, ((hit.focus, RDF.type, stated),)
            )
        for triple in near.around(hit.focus, hit.shape.steps):
            label = label_of(vocabulary, triple[1]).removesuffix(" (Deprecated)")
            yield hit.fault(f'"{label}" is deprecated.', _replacement(context, triple[1]), (triple,))


def _nearest_under(context: Context, types: tuple[Node, ...], wanted: Node) -> Node:
    """The most specific of a node's classes that makes it an instance of `wanted`."""
    ancestors = context.vocabulary.ancestors
    fitting = [each for each in types if each == wanted or wanted in ancestors(each)]
    return max(fitting, key=lambda each: len(ancestors(each)), default=wanted)


def _replacement(context: Context, prop: Node) -> str:
    vocabulary = context.vocabulary
    term = vocabulary.term(prop)
    if term and term.successors:
        return f"Use {join_words(list(map(context.name, term.successors)), 'or')}."
    for above in filter(None, map(vocabulary.term, vocabulary.ancestors(prop))):
        if not above.deprecated:
            return f'Use a current property, such as the broader {context.name(above.iri)} ("{above.label}").'
    return "Use a current property."
