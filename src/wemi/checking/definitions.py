"""Checks of how sets and terms are defined: headers, labels, hierarchy, inverses, bounds and OWL 2 DL."""

from collections.abc import Iterator, Sequence

from wemi.checking.result import Problem
from wemi.checking.scope import VocabularyScope
from wemi.checking.skos import labels_of
from wemi.graphs import strong_components
from wemi.rdf.namespaces import OWL, RDF, RDFS, WEMI
from wemi.rdf.terms import Node, is_literal, literal_parts
from wemi.standards.vocabulary import Kind, Quantification, Term
from wemi.standards.vocabulary.read import english_text

_MAX_CYCLE_SHOWN = 8


def missing_headers(scope: VocabularyScope) -> Iterator[Problem]:
    for each in scope.sets:
        if not each.has_header and each.name not in scope.stub_sets and any(t.types for t in each.terms):
            message = (
                f"<{each.namespace}> has no owl:Ontology or skos:ConceptScheme to give its title and licence."
            )
            yield scope.note("no-header", each.iri, message)


def label_problems(scope: VocabularyScope) -> Iterator[Problem]:
    for term in scope.terms:
        preferred = labels_of(scope.graph, term.iri, "prefLabel")
        labels = [
            each for each in (*preferred, *scope.graph.objects(term.iri, RDFS.label)) if is_literal(each)
        ]
        has_label = term.label.strip() or any(literal_parts(each).text.strip() for each in labels)
        if not has_label and scope.is_own(term) and term.kind is not Kind.INDIVIDUAL:
            message = f"{scope.curie(term.iri)} has no rdfs:label or skos:prefLabel."
            yield scope.fault("missing-label", term.iri, message)
        if not all(literal_parts(each).language for each in labels):
            message = f"A label of {scope.curie(term.iri)} has no language tag."
            yield scope.note("untagged-label", term.iri, message)


def hierarchy_cycles(scope: VocabularyScope) -> Iterator[Problem]:
    reported: set[Node] = set()
    cyclic = _terms_on_cycles(scope)
    for term in scope.terms:
        if term.iri in cyclic and term.iri not in reported and (cycle := _shortest_cycle(scope, term.iri)):
            reported.update(cycle)
            names = [scope.curie(each) for each in cycle]
            shown = names if len(names) <= _MAX_CYCLE_SHOWN else [*names[:_MAX_CYCLE_SHOWN], "…"]
            message = f"{' is under '.join((*shown, names[0]))}."
            # Mapping graphs equate properties of two sets by making each a subproperty of the other.
            declared = any(scope.graph.objects(each, RDF.type) for each in cycle)
            sets = {other.element_set for each in cycle if (other := scope.vocabulary.term(each))}
            if term.kind is Kind.PROPERTY and not declared and len(sets) > 1:
                yield scope.note("equivalence", term.iri, message)
            else:
                yield scope.fault("hierarchy-cycle", term.iri, message)


def _terms_on_cycles(scope: VocabularyScope) -> set[Node]:
    edges = [(term.iri, parent) for term in scope.vocabulary.terms for parent in term.parents]
    component = strong_components(edges)
    return {child for child, parent in edges if component[child] == component[parent]}


def _shortest_cycle(scope: VocabularyScope, start: Node) -> list[Node]:
    """A shortest path through parents from the term back to itself, or [] if there is none."""
    came_from: dict[Node, Node] = {}
    queue = [start]
    for node in queue:
        term = scope.vocabulary.term(node)
        for parent in term.parents if term else ():
            if parent == start:
                path = [node]
                while path[-1] != start:
                    path.append(came_from[path[-1]])
                return path[::-1]
            if parent not in came_from:
                came_from[parent] = node
                queue.append(parent)
    return []


def inverse_problems(scope: VocabularyScope) -> Iterator[Problem]:
    seen: set[frozenset[Node]] = set()
    for term in scope.terms:
        found = scope.vocabulary.inverses(term.iri)
        for inverse in filter(None, map(scope.vocabulary.term, found)):
            if (pair := frozenset((term.iri, inverse.iri))) not in seen:
                seen.add(pair)
                yield from _inverse_mismatches(scope, term, inverse)
                if inverse is not term:
                    yield from _inverse_mismatches(scope, inverse, term)
        if len(found) > 1:
            names = " and ".join(map(scope.name_of, found))
            message = (
                f"{scope.name_of(term.iri)} has the inverses {names}, which makes those the same property."
            )
            report = scope.fault if term.iri in found else scope.note
            yield report("several-inverses", term.iri, message)


def _inverse_mismatches(scope: VocabularyScope, term: Term, inverse: Term) -> Iterator[Problem]:
    """Compare the domain of `term` with the range of its inverse."""
    ranges = inverse.ranges or tuple(filter(None, [inverse.object_range]))
    if RDFS.Literal in ranges:
        message = f"{scope.name_of(inverse.iri)} takes literals, so it cannot have an inverse."
        yield scope.fault("inverse-mismatch", inverse.iri, message)
    elif term.domains and ranges and _superclasses(scope, term.domains) != _superclasses(scope, ranges):
        domain, range_ = (" and ".join(map(scope.name_of, each)) for each in (term.domains, ranges))
        message = f"{scope.name_of(term.iri)} has the domain {domain}, but its "
        message += f"inverse {scope.name_of(inverse.iri)} has the range {range_}."
        # A wemi:objectRange only guides validation and entails nothing, so a mismatch there is a note.
        report = scope.fault if inverse.ranges else scope.note
        yield report("inverse-mismatch", term.iri, message)


def _superclasses(scope: VocabularyScope, classes: Sequence[Node]) -> set[Node]:
    return set(scope.vocabulary.with_ancestors(classes))


def bad_quantifications(scope: VocabularyScope) -> Iterator[Problem]:
    for node, _ in scope.graph.pairs(WEMI.quantification):
        text = english_text(scope.graph, node, WEMI.quantification)
        bounds = Quantification.parse(text)
        if not bounds or any(each.most is not None and each.least > each.most for each in bounds):
            message = f'The quantification "{text}" of {scope.curie(node)} is not of the form "0,n:1,1".'
            yield scope.fault("bad-quantification", node, message)


def owl_dl_problems(scope: VocabularyScope) -> Iterator[Problem]:
    """Types that OWL 2 DL forbids on a property that is transitive or has a transitive subproperty."""
    forbidden = (
        OWL.AsymmetricProperty,
        OWL.IrreflexiveProperty,
        OWL.FunctionalProperty,
        OWL.InverseFunctionalProperty,
    )
    vocabulary = scope.vocabulary
    for term in scope.terms:
        for kind in (each for each in term.types if each in forbidden):
            subproperties = vocabulary.with_descendants((term.iri, *vocabulary.inverses(term.iri)))
            transitive = (each for each in subproperties if "transitive" in vocabulary.characteristics(each))
            if cause := next(transitive, None):
                message = (
                    f"{scope.curie(term.iri)} is an {scope.curie(kind)}, which OWL 2 DL forbids "
                    f"because {scope.curie(cause)} is transitive."
                )
                yield scope.note("not-owl-dl", term.iri, message)
