"""Hierarchies that loop, and inverses that do not match."""

from collections import Counter
from collections.abc import Iterator, Sequence

from wemi.checking.result import Problem
from wemi.checking.scope import Scope
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, WEMI
from wemi.rdf.terms import Node, is_literal, literal_parts
from wemi.standards.vocabulary import Kind, Quantification, Term
from wemi.standards.vocabulary.model import namespace_of
from wemi.standards.vocabulary.read import english_text


def headers(scope: Scope) -> Iterator[Problem]:
    for each in scope.sets:
        if not each.has_header and any(term.types for term in each.terms):
            message = (
                f"<{each.namespace}> has no owl:Ontology or skos:ConceptScheme to give its title and licence."
            )
            yield scope.note("no-header", each.iri, message)


def labels(scope: Scope) -> Iterator[Problem]:
    claimed = {each.namespace for each in scope.sets if each.has_header}
    for term in scope.terms:
        # A term of someone else's that is only declared or extended here has its label elsewhere.
        foreign = (claimed or not term.types) and namespace_of(term.iri) not in claimed
        if not term.label.strip() and not foreign and term.kind is not Kind.INDIVIDUAL:
            message = f"{scope.curie(term.iri)} has no rdfs:label or skos:prefLabel."
            yield scope.fault("missing-label", term.iri, message)
        yield from _languages(scope, term)


def _languages(scope: Scope, term: Term) -> Iterator[Problem]:
    def languages(predicate: str) -> list[str]:
        values = filter(is_literal, scope.graph.objects(term.iri, predicate))
        return [literal_parts(each).language for each in values]

    name, preferred = scope.curie(term.iri), languages(SKOS.prefLabel)
    if "" in (*preferred, *languages(RDFS.label)):
        yield scope.note("untagged-label", term.iri, f"A label of {name} has no language tag.")
    for language, count in Counter(preferred).items():
        if count > 1:
            message = (
                f"{name} has {count} preferred labels {f'in {language}' if language else 'with no tag'}."
            )
            yield scope.fault("several-preferred-labels", term.iri, message)


_LONGEST_SHOWN = 8


def cycles(scope: Scope) -> Iterator[Problem]:
    reported: set[Node] = set()
    looping = _on_or_between_cycles(scope)
    for term in scope.terms:
        if term.iri in looping and term.iri not in reported and (cycle := _cycle(scope, term.iri)):
            reported.update(cycle)
            names = [scope.curie(each) for each in cycle]
            shown = names if len(names) <= _LONGEST_SHOWN else [*names[:_LONGEST_SHOWN], "…"]
            message = f"{' is under '.join((*shown, names[0]))}."
            # Maps say that two properties of different sets are equal by putting each under the other.
            declared = any(scope.graph.objects(each, RDF.type) for each in cycle)
            sets = {other.element_set for each in cycle if (other := scope.vocabulary.term(each))}
            if term.kind is Kind.PROPERTY and not declared and len(sets) > 1:
                yield scope.note("equivalence", term.iri, message)
            else:
                yield scope.fault("hierarchy-cycle", term.iri, message)


def inverses(scope: Scope) -> Iterator[Problem]:
    seen: set[frozenset[Node]] = set()
    for term in scope.terms:
        found = scope.vocabulary.inverses(term.iri)
        for inverse in filter(None, map(scope.vocabulary.term, found)):
            if (pair := frozenset((term.iri, inverse.iri))) not in seen:
                seen.add(pair)
                yield from _unmirrored(scope, term, inverse)
                if inverse is not term:
                    yield from _unmirrored(scope, inverse, term)
        if len(found) > 1:
            names = " and ".join(map(scope.named, found))
            message = (
                f"{scope.named(term.iri)} has the inverses {names}, which makes those the same property."
            )
            report = scope.fault if term.iri in found else scope.note
            yield report("several-inverses", term.iri, message)


def bounds(scope: Scope) -> Iterator[Problem]:
    for node, _ in scope.graph.pairs(WEMI.quantification):
        text = english_text(scope.graph, node, WEMI.quantification)
        read = Quantification.parsed(text)
        if not read or any(each.most is not None and each.least > each.most for each in read):
            message = f'The quantification "{text}" of {scope.curie(node)} is not of the form "0,n:1,1".'
            yield scope.fault("bad-quantification", node, message)


def owl_dl(scope: Scope) -> Iterator[Problem]:
    """OWL 2 DL reasoners refuse these types on a property that has a transitive one under it."""
    barred = (
        OWL.AsymmetricProperty,
        OWL.IrreflexiveProperty,
        OWL.FunctionalProperty,
        OWL.InverseFunctionalProperty,
    )
    vocabulary = scope.vocabulary
    for term in scope.terms:
        for kind in (each for each in term.types if each in barred):
            both = (term.iri, *vocabulary.inverses(term.iri))
            under = [each for top in both for each in (top, *vocabulary.descendants(top))]
            if cause := next(
                (each for each in under if "transitive" in vocabulary.characteristics(each)), None
            ):
                message = (
                    f"{scope.curie(term.iri)} is an {scope.curie(kind)}, which OWL 2 DL forbids "
                    f"because {scope.curie(cause)} is transitive."
                )
                yield scope.note("not-owl-dl", term.iri, message)


def _unmirrored(scope: Scope, term: Term, inverse: Term) -> Iterator[Problem]:
    ranges = inverse.ranges or tuple(filter(None, [inverse.object_range]))
    if RDFS.Literal in ranges:
        message = f"{scope.named(inverse.iri)} takes literals, so it cannot have an inverse."
        yield scope.fault("inverse-mismatch", inverse.iri, message)
    elif term.domains and ranges and _implied(scope, term.domains) != _implied(scope, ranges):
        message = (
            f"{scope.named(term.iri)} has the domain {' and '.join(map(scope.named, term.domains))}, but its "
            f"inverse {scope.named(inverse.iri)} has the range {' and '.join(map(scope.named, ranges))}."
        )
        # An object range is advice for validation: nothing is inferred from it.
        report = scope.fault if inverse.ranges else scope.note
        yield report("inverse-mismatch", term.iri, message)


def _implied(scope: Scope, classes: Sequence[Node]) -> set[Node]:
    return {above for each in classes for above in (each, *scope.vocabulary.ancestors(each))}


def _parents(scope: Scope, node: Node) -> Sequence[Node]:
    term = scope.vocabulary.term(node)
    return term.parents if term else ()


def _on_or_between_cycles(scope: Scope) -> set[Node]:
    """What is left when terms without children are taken away, again and again. Usually nothing."""
    vocabulary = scope.vocabulary
    children = {term.iri: len(vocabulary.children(term.iri)) for term in vocabulary.terms}
    leaves = [node for node, count in children.items() if not count]
    for leaf in leaves:
        for parent in filter(children.__contains__, _parents(scope, leaf)):
            children[parent] -= 1
            if not children[parent]:
                leaves.append(parent)
    return children.keys() - leaves


def _cycle(scope: Scope, start: Node) -> list[Node]:
    """A shortest way up from the term back to itself."""
    came_from: dict[Node, Node] = {}
    waiting = [start]
    for node in waiting:
        for parent in _parents(scope, node):
            if parent == start:
                path = [node]
                while path[-1] != start:
                    path.append(came_from[path[-1]])
                return path[::-1]
            if parent not in came_from:
                came_from[parent] = node
                waiting.append(parent)
    return []
