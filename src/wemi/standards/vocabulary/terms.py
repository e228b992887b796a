"""Finds the terms of a graph, and reads each one."""

from collections.abc import Iterable, Sequence

from wemi.rdf.index import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, WEMI, XSD
from wemi.rdf.terms import Node, is_iri, is_literal, literal_parts, text_of
from wemi.standards.vocabulary.model import Axiom, Change, Departure, Kind, Quantification, Term, local_name

OWL_CHARACTERISTICS = {
    OWL.TransitiveProperty: "transitive",
    OWL.SymmetricProperty: "symmetric",
    OWL.AsymmetricProperty: "asymmetric",
    OWL.ReflexiveProperty: "reflexive",
    OWL.IrreflexiveProperty: "irreflexive",
    OWL.FunctionalProperty: "functional",
    OWL.InverseFunctionalProperty: "inverse-functional",
}
_PROPERTY_TYPES = (RDF.Property, OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty)
_KIND_BY_TYPE = (
    dict.fromkeys((OWL.Class, RDFS.Class, RDFS.Datatype, OWL.DeprecatedClass), Kind.CLASS)
    | dict.fromkeys((*_PROPERTY_TYPES, OWL.DeprecatedProperty, *OWL_CHARACTERISTICS), Kind.PROPERTY)
    | {SKOS.Concept: Kind.CONCEPT}
)
_KIND_BY_USE = (
    dict.fromkeys((RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith), Kind.CLASS)
    | dict.fromkeys((RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.inverseOf), Kind.PROPERTY)
    | dict.fromkeys((OWL.equivalentProperty, OWL.propertyChainAxiom), Kind.PROPERTY)
    | dict.fromkeys((SKOS.broader, SKOS.narrower, SKOS.topConceptOf), Kind.CONCEPT)
)
_PARENT = {Kind.CLASS: RDFS.subClassOf, Kind.PROPERTY: RDFS.subPropertyOf, Kind.CONCEPT: SKOS.broader}
_TERM_STATUS = "<http://www.w3.org/2003/06/sw-vocab-status/ns#term_status>"


def is_built_in(node: Node) -> bool:
    """Whether the IRI belongs to the languages in which vocabularies are written."""
    return any(node in namespace for namespace in (RDF, RDFS, OWL, XSD, SKOS))


def kind_of(graph: TripleIndex, node: Node) -> Kind | None:
    """What the node is declared to be, or else what its own statements make it."""
    about = graph.about(node)
    declared = (_KIND_BY_TYPE[each] for each in about.get(RDF.type, ()) if each in _KIND_BY_TYPE)
    used = (_KIND_BY_USE[each] for each in about if each in _KIND_BY_USE)
    return next(declared, None) or next(used, None)


def english_text(graph: TripleIndex, node: Node, *predicates: Node) -> str:
    """The first of the predicates' values: in English, else untagged, else in any language."""
    about = graph.about(node)
    values = [each for predicate in predicates for each in about.get(predicate, ()) if each[0] != "_"]
    if len(values) > 1:
        values.sort(key=_language_rank)
    return text_of(values[0]) if values else ""


def is_true(graph: TripleIndex, node: Node, predicate: Node) -> bool:
    return any(text_of(each) in ("true", "1") for each in graph.objects(node, predicate))


def read_term(graph: TripleIndex, node: Node, kind: Kind, element_set: str) -> Term:
    about = graph.about(node)

    def iris(*predicates: Node) -> tuple[Node, ...]:
        return _iris(each for predicate in predicates for each in about.get(predicate, ()))

    def first(predicate: Node) -> Node | None:
        return next(iter(iris(predicate)), None) if predicate in about else None

    narrowing = graph.subjects(SKOS.narrower, node) if kind is Kind.CONCEPT else ()
    return Term(
        iri=node,
        kind=kind,
        element_set=element_set,
        notation=english_text(graph, node, SKOS.notation),
        label=english_text(graph, node, RDFS.label, SKOS.prefLabel),
        gloss=english_text(graph, node, RDFS.comment, SKOS.definition),
        gloss_from=first(WEMI.glossFrom),
        status=_status(graph, node),
        provisional=is_true(graph, node, WEMI.provisional),
        types=iris(RDF.type),
        domains=iris(RDFS.domain),
        ranges=iris(RDFS.range),
        object_range=first(WEMI.objectRange),
        parents=_iris((*iris(_PARENT[kind]), *narrowing)) if kind in _PARENT else (),
        equivalents=iris(OWL.equivalentClass, OWL.equivalentProperty),
        inverse=first(OWL.inverseOf),
        disjoint=iris(OWL.disjointWith, OWL.propertyDisjointWith),
        excludes=iris(WEMI.excludes),
        characteristics=_characteristics(about.get(WEMI.characteristic, ()), about.get(RDF.type, ())),
        quantification=Quantification.parsed(english_text(graph, node, WEMI.quantification)),
        axioms=tuple(_axiom(graph, each) for each in about.get(WEMI.axiom, ())),
        departures=read_departures(graph, node),
        aliases=iris(WEMI.alias),
        unconstrained=first(WEMI.unconstrained),
        represents=first(WEMI.represents),
        obligation=english_text(graph, node, WEMI.obligation),
        coming_deprecation=english_text(graph, node, WEMI.comingDeprecation),
        successors=iris(WEMI.successor),
    )


def read_departures(graph: TripleIndex, node: Node) -> tuple[Departure, ...]:
    return tuple(
        Departure(
            kind=local_name(graph.value(each, RDF.type) or WEMI.Remark).lower(),
            reason=english_text(graph, each, WEMI.reason),
            removes=_changes(graph, graph.objects(each, WEMI.removes)),
            adds=_changes(graph, graph.objects(each, WEMI.adds)),
        )
        for each in graph.objects(node, WEMI.departure)
    )


def _changes(graph: TripleIndex, statements: Sequence[Node]) -> tuple[Change, ...]:
    return tuple(
        Change(predicate, value)
        for each in statements
        for predicate in graph.objects(each, RDF.predicate)
        for value in graph.objects(each, RDF.object)
    )


def _axiom(graph: TripleIndex, node: Node) -> Axiom:
    return Axiom(
        iri=node,
        id=english_text(graph, node, SKOS.notation),
        form=english_text(graph, node, WEMI.form),
        formula=english_text(graph, node, WEMI.formula),
        printed=english_text(graph, node, WEMI.printedFormula),
        withdrawn=is_true(graph, node, WEMI.withdrawn),
    )


def _characteristics(stated: Sequence[Node], types: Sequence[Node]) -> tuple[str, ...]:
    typed = (OWL_CHARACTERISTICS[each] for each in types if each in OWL_CHARACTERISTICS)
    return tuple(dict.fromkeys((*map(text_of, stated), *typed)))


def _status(graph: TripleIndex, node: Node) -> str:
    types = graph.objects(node, RDF.type)
    if (
        is_true(graph, node, OWL.deprecated)
        or OWL.DeprecatedClass in types
        or OWL.DeprecatedProperty in types
    ):
        return "deprecated"
    return english_text(graph, node, WEMI.status, _TERM_STATUS)


def _iris(nodes: Iterable[Node]) -> tuple[Node, ...]:
    return tuple(dict.fromkeys(filter(is_iri, nodes)))


def _language_rank(node: Node) -> int:
    language = literal_parts(node).language if is_literal(node) else ""
    return 0 if language.partition("-")[0] == "en" else 2 if language else 1
