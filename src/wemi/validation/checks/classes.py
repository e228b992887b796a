"""Check for disjoint classes on one node, and for deprecated classes and properties."""

from collections.abc import Iterator
from functools import cache

from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node
from wemi.standards.shapes.model import Shape
from wemi.standards.spelling import successor_of
from wemi.standards.vocabulary.labels import label_of, name_with_article
from wemi.text import join_words
from wemi.validation.context import Context, stated_types
from wemi.validation.raw_findings import NODE, Fault, RawFinding, RuleResult


def check_disjointness(context: Context, results: list[RuleResult]) -> Iterator[RawFinding]:
    """One finding for each disjoint pair of a node's stated classes, under the most specific rule."""
    vocabulary = context.vocabulary
    types = stated_types(context.engine, (result.focus for result in results))

    @cache
    def depth(shape: Shape) -> int:
        return sum(len(vocabulary.ancestors(each)) for each in shape.about)

    seen = set()
    for result in sorted(results, key=lambda result: -depth(result.shape)):
        shape, focus = result.shape, result.focus
        stated = [_most_specific_type(context, types.get(focus, ()), each) for each in shape.about]
        if (key := (focus, frozenset(stated))) not in seen:
            seen.add(key)
            classes = join_words([name_with_article(vocabulary, each) for each in dict.fromkeys(stated)])
            reason = ", which are disjoint." if tuple(stated) == shape.about else f". {shape.message}"
            statements = ((focus, RDF.type, each) for each in dict.fromkeys(reversed(stated)))
            yield result.finding(f"{NODE} is {classes}{reason}", *statements, node=focus)


def check_deprecated_classes(context: Context, results: list[RuleResult]) -> Iterator[RawFinding]:
    types = stated_types(context.engine, (result.focus for result in results))
    for result in results:
        shape, focus, class_ = result.shape, result.focus, result.shape.expects or ""
        stated = _most_specific_type(context, types.get(focus, ()), class_)
        problem = f"{NODE} is {name_with_article(context.vocabulary, class_)}. {shape.message}"
        yield result.finding(problem, (focus, RDF.type, stated), node=focus)


def check_deprecated_properties(context: Context, faults: list[Fault]) -> Iterator[RawFinding]:
    for result, triple in faults:
        label = label_of(context.vocabulary, triple[1]).removesuffix(" (Deprecated)")
        yield result.finding(f'"{label}" is deprecated.', triple, mend=_replacement(context, triple[1]))


def _most_specific_type(context: Context, types: tuple[Node, ...], wanted: Node) -> Node:
    """The most specific of a node's classes that makes it an instance of `wanted`."""
    ancestors = context.vocabulary.ancestors
    fitting = [each for each in types if each == wanted or wanted in ancestors(each)]
    return max(fitting, key=lambda each: len(ancestors(each)), default=wanted)


def _replacement(context: Context, prop: Node) -> str:
    """The mend for a deprecated property: its successors, or else a current superproperty."""
    vocabulary = context.vocabulary
    term = vocabulary.term(prop)
    if term and term.successors:
        return successor_of(term).advice(context.name)
    for above in filter(None, map(vocabulary.term, vocabulary.ancestors(prop))):
        if not above.deprecated:
            return f'Use a current property, such as the broader {context.name(above.iri)} ("{above.label}").'
    return "Use a current property."
