"""Finds the terms of a graph, and reads each one."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import DCTERMS, OWL, RDF, RDFS, SKOS, VANN, WEMI, XSD, Namespace
from wemi.rdf.terms import Node, Triple, iri, is_blank, is_iri, is_literal, literal_parts, text_of
from wemi.standards.vocabulary.model import (
    Axiom,
    Change,
    Departure,
    ElementSet,
    Kind,
    Quantification,
    Term,
    local_name,
    namespace_of,
)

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

_KIND_AS_VALUE = {
    **dict.fromkeys((RDFS.subClassOf, RDFS.domain, RDFS.range), Kind.CLASS),
    **dict.fromkeys((RDFS.subPropertyOf, OWL.inverseOf), Kind.PROPERTY),
    **dict.fromkeys((SKOS.broader, SKOS.narrower, SKOS.related, SKOS.hasTopConcept), Kind.CONCEPT),
}

_PARENT = {Kind.CLASS: RDFS.subClassOf, Kind.PROPERTY: RDFS.subPropertyOf, Kind.CONCEPT: SKOS.broader}
_TERM_STATUS = "<http://www.w3.org/2003/06/sw-vocab-status/ns#term_status>"

_DC = Namespace("http://purl.org/dc/elements/1.1/")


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


def headers_of(graph: TripleIndex) -> list[Node]:
    found = (*graph.subjects(RDF.type, OWL.Ontology), *graph.subjects(RDF.type, SKOS.ConceptScheme))
    return list(dict.fromkeys(filter(is_iri, found)))


def bounded_description(graph: TripleIndex, node: Node) -> Iterator[Triple]:
    """The node's statements, with those of the blank nodes and axioms that hang from it."""
    waiting, seen = [node], {node}
    for subject in waiting:
        for predicate, values in graph.about(subject).items():
            for value in values:
                yield subject, predicate, value
                if (is_blank(value) or predicate == WEMI.axiom) and value not in seen:
                    seen.add(value)
                    waiting.append(value)


def read_single_set(graph: TripleIndex, name: str, path: Path) -> ElementSet:
    """A bundled file, which is one set whatever the namespaces of its terms."""
    return replace(_element_set(graph, headers_of(graph)[0], _declared(graph), name), path=path)


def read_sets(graph: TripleIndex, taken: Iterable[str], prefixes: Mapping[str, str]) -> list[ElementSet]:
    """The sets of any graph, with names that are not `taken`. A namespace keeps the prefix that it has."""
    groups = _grouped(graph)
    graphs = _divided(graph, groups) if len(groups) > 1 else dict.fromkeys(groups, graph)
    names, known = set(taken), dict(prefixes)
    sets = []
    for header, kinds in groups.items():
        namespace = _namespace(graph, header, kinds)
        free = (each for each in _numbered(_prefix(graph, header, namespace)) if each not in names)
        name = next(each for each in free if known.get(each, namespace) == namespace)
        prefix = next((each for each, address in known.items() if address == namespace), name)
        names.add(name)
        known[prefix] = namespace
        sets.append(replace(_element_set(graphs[header], header, kinds, name), prefix=prefix))
    return sets


def _declared(graph: TripleIndex) -> dict[Node, Kind]:
    headers = set(headers_of(graph))
    return {
        node: kind
        for node in graph.all_subjects()
        if is_iri(node) and node not in headers and (kind := kind_of(graph, node))
    }


def _grouped(graph: TripleIndex) -> dict[Node, dict[Node, Kind]]:
    """The terms under each header. A namespace without a header stands for itself."""
    headers = headers_of(graph)
    homes = {start: header for header in reversed(headers) for start in _beginnings(graph, header)}
    declared = _declared(graph)
    own = {node: kind for node, kind in declared.items() if not is_built_in(node)} or declared
    groups: dict[Node, dict[Node, Kind]] = {header: {} for header in headers}
    for node, kind in own.items():
        named = (*graph.objects(node, RDFS.isDefinedBy), *graph.objects(node, SKOS.inScheme))
        named += tuple(graph.objects(node, SKOS.topConceptOf))
        namespace = namespace_of(node)
        home = next((each for each in named if each in headers), homes.get(namespace, iri(namespace)))
        groups.setdefault(home, {})[node] = kind
        homes.setdefault(namespace, home)
    for node in filter(is_iri, graph.all_subjects()):
        types = graph.objects(node, RDF.type)
        other = WEMI.Axiom not in types and node not in declared and node not in groups
        if (
            other
            and namespace_of(node) in homes
            and (used := Kind.INDIVIDUAL if types else _used_as(graph, node))
        ):
            groups[homes[namespace_of(node)]][node] = used
    for header in headers:
        groups[header].update(_untyped(graph, header, groups))
    return _without_empty(groups, headers)


def _used_as(graph: TripleIndex, node: Node) -> Kind | None:
    """What others' statements make of a node, such as the top of a hierarchy that has only a label."""
    return next((kind for predicate, kind in _KIND_AS_VALUE.items() if graph.subjects(predicate, node)), None)


def _untyped(graph: TripleIndex, header: Node, groups: dict[Node, dict[Node, Kind]]) -> dict[Node, Kind]:
    """What has no type and only says that it belongs to the header. RDA's JSON-LD types no term at all."""
    kinds = set(groups[header].values())
    usual = kinds.pop() if len(kinds) == 1 else Kind.INDIVIDUAL
    return {
        node: kind
        for predicate, kind in ((RDFS.isDefinedBy, usual), (SKOS.inScheme, Kind.CONCEPT))
        for node in filter(is_iri, graph.subjects(predicate, header))
        if RDF.type not in graph.about(node)
        and node not in groups
        and not any(node in each for each in groups.values())
    }


def _without_empty(groups: dict[Node, dict[Node, Kind]], headers: list[Node]) -> dict[Node, dict[Node, Kind]]:
    """A lone header that names no terms is that of the largest group, wherever its IRI points."""
    filled = {header: kinds for header, kinds in groups.items() if kinds}
    if filled and len(headers) == 1 and headers[0] not in filled:
        largest = max(filled, key=lambda header: len(filled[header]))
        return {headers[0]: filled.pop(largest)} | filled
    return filled or groups


def _beginnings(graph: TripleIndex, header: Node) -> list[str]:
    address = text_of(header)
    stated = english_text(graph, header, VANN.preferredNamespaceUri)
    return [stated] if stated else [address, address + "#", address + "/"]


def _divided(graph: TripleIndex, groups: dict[Node, dict[Node, Kind]]) -> dict[Node, TripleIndex]:
    parts = {
        header: [triple for node in (header, *kinds) for triple in bounded_description(graph, node)]
        for header, kinds in groups.items()
    }
    placed = {triple for part in parts.values() for triple in part}
    next(iter(parts.values())).extend(triple for triple in graph if triple not in placed)
    return {header: TripleIndex(part, graph.prefixes) for header, part in parts.items()}


def _namespace(graph: TripleIndex, header: Node, kinds: dict[Node, Kind]) -> str:
    spaces = Counter(map(namespace_of, kinds))
    commonest = max(spaces, key=spaces.__getitem__, default=text_of(header))
    return english_text(graph, header, VANN.preferredNamespaceUri) or commonest


def _prefix(graph: TripleIndex, header: Node, namespace: str) -> str:
    stated = english_text(graph, header, VANN.preferredNamespacePrefix)
    declared = [prefix for prefix, each in graph.prefixes.items() if each == namespace]
    words = re.findall(r"[A-Za-z][A-Za-z0-9]*", namespace)
    candidates = (stated, *declared, *(word.lower() for word in reversed(words)), "vocabulary")
    return next(each for each in candidates if re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", each))


def _numbered(stem: str) -> Iterator[str]:
    yield stem
    yield from (f"{stem}{number}" for number in count(2))


def _element_set(graph: TripleIndex, header: Node, kinds: dict[Node, Kind], name: str) -> ElementSet:
    namespace = _namespace(graph, header, kinds)
    creators = (*graph.objects(header, DCTERMS.creator), *graph.objects(header, _DC.creator))
    return ElementSet(
        name=name,
        iri=header,
        prefix=_prefix(graph, header, namespace),
        namespace=namespace,
        title=english_text(graph, header, DCTERMS.title, _DC.title, RDFS.label, SKOS.prefLabel) or name,
        terms=tuple(read_term(graph, node, kind, name) for node, kind in kinds.items()),
        graph=graph,
        description=english_text(graph, header, DCTERMS.description, _DC.description, RDFS.comment),
        version=english_text(graph, header, OWL.versionInfo),
        source=english_text(graph, header, DCTERMS.source),
        license=english_text(graph, header, DCTERMS.license),
        creators=tuple(text_of(each) for each in creators if not is_blank(each)),
        status=english_text(graph, header, WEMI.status),
        provisional=is_true(graph, header, WEMI.provisional),
        has_header=header in headers_of(graph),
        accepts_strings=is_true(graph, header, WEMI.acceptsStrings),
        variant_namespaces=tuple(map(text_of, graph.objects(header, WEMI.variantNamespace))),
        departures=read_departures(graph, header),
    )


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
