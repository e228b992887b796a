"""Checks of SKOS. Its integrity conditions are faults; what only makes a thesaurus worse is a note.

The conditions are numbered as in the SKOS Reference. S46, and S27 among matches alone, are checked with the
mappings.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from wemi.checking.result import Problem
from wemi.checking.scope import VocabularyScope, join_some
from wemi.graphs import adjacency, follow_edges
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, RDFS, SKOS, SKOSXL
from wemi.rdf.terms import Node, is_iri, is_literal, language_of
from wemi.standards.mappings.model import SKOS_PREDICATES
from wemi.standards.vocabulary import Kind, Term
from wemi.standards.vocabulary.schemes import is_collection, schemes_of, top_concepts
from wemi.text import join_words, single_spaced

_LABEL_KINDS = {"prefLabel": "preferred", "altLabel": "alternative", "hiddenLabel": "hidden"}
_RELATIONS = (
    *(SKOS[name] for name in ("broader", "narrower", "related", "broaderTransitive", "narrowerTransitive")),
    *(SKOS.semanticRelation, SKOS.mappingRelation, *SKOS_PREDICATES.values()),
)
# For each of the disjoint classes: the types under it, and the properties whose domain or range it is.
_CLASSES = {
    "concept": ((SKOS.Concept,), (*_RELATIONS, SKOS.topConceptOf), (*_RELATIONS, SKOS.hasTopConcept)),
    "concept scheme": ((SKOS.ConceptScheme,), (SKOS.hasTopConcept,), (SKOS.inScheme, SKOS.topConceptOf)),
    "collection": ((SKOS.Collection, SKOS.OrderedCollection), (SKOS.member, SKOS.memberList), ()),
}


def label_conflicts(scope: VocabularyScope) -> Iterator[Problem]:
    """S12, S13 and S14, which hold for any resource: labels are literals, of one kind, one preferred."""
    graph = scope.graph
    for node in graph.all_subjects():
        labels = {kind: labels_of(graph, node, name) for name, kind in _LABEL_KINDS.items()}
        if not any(labels.values()):
            continue
        for kind, values in labels.items():
            for value in (each for each in values if not is_literal(each)):
                message = (
                    f"The {kind} label of {_name(scope, node)} is {_name(scope, value)}, not a literal (S12)."
                )
                yield scope.fault("wrong-kind", node, message)
        for (one, first), (other, second) in combinations(labels.items(), 2):
            for value in sorted(set(first).intersection(second)):
                message = f"{_name(scope, node)} has {value} as both its {one} and its {other} label (S13)."
                yield scope.fault("label-of-two-kinds", node, message)
        for language, count in Counter(map(language_of, filter(is_literal, labels["preferred"]))).items():
            if count > 1:
                tag = f"in {language}" if language else "with no tag"
                message = f"{_name(scope, node)} has {count} preferred labels {tag}."
                yield scope.fault("several-preferred-labels", node, message)


def labels_of(graph: TripleIndex, node: Node, name: str) -> list[Node]:
    """The values of skos:prefLabel or the like, with those that SKOS-XL labels imply."""
    about = graph.about(node)
    forms = (form for each in about.get(SKOSXL[name], ()) for form in graph.objects(each, SKOSXL.literalForm))
    return list(dict.fromkeys((*about.get(SKOS[name], ()), *forms)))


def class_conflicts(scope: VocabularyScope) -> Iterator[Problem]:
    """S9 and S37: nothing is two of concept, scheme and collection, by its type or by how it is used."""
    graph, reasons = scope.graph, dict[Node, dict[str, str]]()
    for name, (types, as_subject, as_object) in _CLASSES.items():
        for kind in scope.vocabulary.with_descendants(types):
            for node in graph.subjects(RDF.type, kind):
                reasons.setdefault(node, {}).setdefault(name, "by its type")
        for role, position, predicates in (("subject", 0, as_subject), ("value", 1, as_object)):
            for predicate in predicates:
                reason = f"as the {role} of {scope.curie(predicate)}"
                for pair in graph.pairs(predicate):
                    reasons.setdefault(pair[position], {}).setdefault(name, reason)
    for node, found in reasons.items():
        if len(found) > 1 and not is_literal(node):
            classes = join_some([f"a {name} ({reason})" for name, reason in found.items()])
            condition = "S37" if "collection" in found else "S9"
            message = f"{_name(scope, node)} is {classes}, which are disjoint ({condition})."
            yield scope.fault("disjoint-skos-classes", node, message)


def related_ancestors(scope: VocabularyScope) -> Iterator[Problem]:
    """S27: no concept is related to one that is above it, at any distance."""
    graph = scope.graph
    by_matches = _parents(graph, [SKOS.broadMatch], [SKOS.narrowMatch])
    upward = (SKOS.broader, SKOS.broaderTransitive, SKOS.broadMatch)
    parents = _parents(graph, upward, (SKOS.narrower, SKOS.narrowerTransitive, SKOS.narrowMatch))
    # The bundled lists are as their publishers issued them, which the user cannot mend.
    report = scope.note if any(each.path for each in scope.sets) else scope.fault
    seen = set()
    for predicate in (SKOS.related, SKOS.relatedMatch):
        for pair in graph.pairs(predicate):
            for lower, upper in (pair, pair[::-1]):
                if frozenset(pair) in seen or not _is_under(lower, upper, parents):
                    continue
                seen.add(frozenset(pair))
                if predicate == SKOS.related or not _is_under(lower, upper, by_matches):
                    message = f"{_name(scope, lower)} is both under {_name(scope, upper)} and related to it"
                    yield report("related-to-ancestor", pair[0], f"{message} (S27).")


def misplaced_concepts(scope: VocabularyScope) -> Iterator[Problem]:
    """Concepts that a reader cannot reach from the top of a scheme, and top concepts that are not on top."""
    graph, schemes = scope.graph, schemes_of(scope.graph)
    tops = {each: set(top_concepts(graph, each)) for each in graph.subjects(RDF.type, SKOS.ConceptScheme)}
    for concepts in _terms_by_set(scope, Kind.CONCEPT):
        has_hierarchy = any(term.parents for term in concepts)
        for term in concepts:
            node, own = term.iri, schemes.get(term.iri, [])
            is_top = graph.objects(node, SKOS.topConceptOf) or graph.subjects(SKOS.hasTopConcept, node)
            is_linked = graph.objects(node, SKOS.related) or graph.subjects(SKOS.related, node)
            is_linked = is_linked or term.parents or scope.vocabulary.children(node)
            for parent in term.parents if is_top else ():
                if any(node in tops[each] and each in schemes.get(parent, ()) for each in own):
                    message = f"{scope.name_of(node)} is a top concept, but is under {scope.name_of(parent)}."
                    yield scope.note("top-concept-with-broader", node, message)
            if is_top or term.parents:
                continue
            if any(tops[each] for each in own):
                reason = "is neither a top concept nor under another concept"
            elif has_hierarchy and not is_linked:
                reason = "has no broader, narrower or related concept"
            elif schemes and not own and not graph.objects(node, SKOS.inScheme):
                reason = "is in no scheme"
            else:
                continue
            yield scope.note("orphan-concept", node, f"{scope.name_of(node)} {reason}.")


def missing_translations(scope: VocabularyScope) -> Iterator[Problem]:
    """Terms that lack a language of their set. A language that most of them lack gets one note for all."""
    for terms in _terms_by_set(scope, Kind.CLASS, Kind.PROPERTY, Kind.CONCEPT):
        # A regional variant, such as en-GB, is no translation that every term should have.
        languages = {
            term.iri: found
            for term in terms
            if (found := {language_of(each).partition("-")[0] for each in _main_labels(scope, term)} - {""})
        }
        counts = Counter(each for found in languages.values() for each in found)
        usual = {language for language, count in counts.items() if 2 * count >= len(languages)}
        for node, found in languages.items():
            if missing := sorted(usual - found):
                message = f"{scope.name_of(node)} has no label in {join_words(missing)}."
                yield scope.note("missing-translation", node, message)
        for language in sorted(counts.keys() - usual):
            lacking = [node for node, found in languages.items() if language not in found]
            names = join_some([*map(scope.curie, lacking)])
            message = f"{len(lacking):,} of {len(languages):,} terms have no label in {language}: {names}."
            yield scope.note("missing-translation", lacking[0], message)


def label_clashes(scope: VocabularyScope) -> Iterator[Problem]:
    """A concept's preferred label that another concept of its scheme has too, whatever the case."""
    for concepts in _terms_by_set(scope, Kind.CONCEPT):
        owners: dict[str, Node] = {}
        for name, kind in _LABEL_KINDS.items():
            for term in concepts:
                clashes: dict[Node, list[Node]] = {}
                for label in filter(is_literal, labels_of(scope.graph, term.iri, name)):
                    key = single_spaced(label.casefold())
                    owner = owners.setdefault(key, term.iri) if kind == "preferred" else owners.get(key)
                    if owner and owner != term.iri:
                        clashes.setdefault(owner, []).append(label)
                for owner, labels in clashes.items():
                    message = (
                        f"{scope.curie(term.iri)} has the {kind} label {join_some(labels)}, "
                        f"which {scope.curie(owner)} has as its preferred label."
                    )
                    yield scope.note("label-clash", term.iri, message)


def _terms_by_set(scope: VocabularyScope, *kinds: Kind) -> Iterator[list[Term]]:
    """The terms in use of each set that the sources define, without collections and bundled terms."""
    for each in scope.sets:
        if each.path is None and each.name not in scope.stub_sets:
            terms = (term for term in each.terms if term.kind in kinds and scope.is_own(term))
            yield [term for term in terms if not (term.deprecated or is_collection(term))]


def _main_labels(scope: VocabularyScope, term: Term) -> Iterable[Node]:
    labels = (*labels_of(scope.graph, term.iri, "prefLabel"), *scope.graph.objects(term.iri, RDFS.label))
    return filter(is_literal, labels)


def _parents(graph: TripleIndex, upward: Sequence[Node], downward: Sequence[Node]) -> dict[Node, list[Node]]:
    pairs = [pair for each in upward for pair in graph.pairs(each)]
    return adjacency((*pairs, *(pair[::-1] for each in downward for pair in graph.pairs(each))))


def _is_under(lower: Node, upper: Node, parents: dict[Node, list[Node]]) -> bool:
    return upper in follow_edges(parents.get(lower, ()), parents)


def _name(scope: VocabularyScope, node: Node) -> str:
    return scope.name_of(node) if is_iri(node) else "a blank node"
