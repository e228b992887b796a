"""Read element sets and their terms from an RDF graph.

A set's header is its `owl:Ontology` or `skos:ConceptScheme` node. A graph is divided into sets by header, and
by namespace where there is none.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import DC, DCTERMS, OWL, RDF, RDFS, SKOS, VANN, WEMI, XSD
from wemi.rdf.terms import (
    Node,
    Triple,
    iri,
    is_blank,
    is_iri,
    language_of,
    text_of,
)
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
from wemi.standards.vocabulary.schemes import schemes_of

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
_KIND_OF_SUBJECT = (
    dict.fromkeys((RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith), Kind.CLASS)
    | dict.fromkeys((RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.inverseOf), Kind.PROPERTY)
    | dict.fromkeys((OWL.equivalentProperty, OWL.propertyChainAxiom), Kind.PROPERTY)
    | dict.fromkeys((SKOS.broader, SKOS.narrower, SKOS.topConceptOf), Kind.CONCEPT)
)
_KIND_OF_OBJECT = {
    **dict.fromkeys((RDFS.subClassOf, RDFS.domain, RDFS.range), Kind.CLASS),
    **dict.fromkeys((RDFS.subPropertyOf, OWL.inverseOf), Kind.PROPERTY),
    **dict.fromkeys((SKOS.broader, SKOS.narrower, SKOS.related, SKOS.hasTopConcept), Kind.CONCEPT),
}
_PARENT = {Kind.CLASS: RDFS.subClassOf, Kind.PROPERTY: RDFS.subPropertyOf, Kind.CONCEPT: SKOS.broader}
# IFLA and the RDA Registry deprecate a term by its status in the Open Metadata Registry.
REGISTRY_STATUS = "<http://metadataregistry.org/uri/profile/regap/status>"
REGISTRY_DEPRECATED = "<http://metadataregistry.org/uri/RegStatus/1008>"
TERM_STATUS = "<http://www.w3.org/2003/06/sw-vocab-status/ns#term_status>"
_TRUE = frozenset(("true", "1"))

_Groups = dict[Node, dict[Node, Kind]]


def is_built_in(node: Node) -> bool:
    """Whether the IRI is in the RDF, RDFS, OWL, XSD or SKOS namespace."""
    return any(node in namespace for namespace in (RDF, RDFS, OWL, XSD, SKOS))


def kind_of(graph: TripleIndex, node: Node) -> Kind | None:
    """The node's kind by its `rdf:type`, or else by the predicates that it is the subject of."""
    about = graph.about(node)
    declared = (_KIND_BY_TYPE[each] for each in about.get(RDF.type, ()) if each in _KIND_BY_TYPE)
    used = (_KIND_OF_SUBJECT[each] for each in about if each in _KIND_OF_SUBJECT)
    return next(declared, None) or next(used, None)


def english_text(graph: TripleIndex, node: Node, *predicates: Node) -> str:
    """The text of one value of these predicates: English if there is one, else untagged, else any."""
    about = graph.about(node)
    if about.keys().isdisjoint(predicates):
        return ""
    values = [each for predicate in predicates for each in about.get(predicate, ()) if each[0] != "_"]
    if len(values) > 1:
        values.sort(key=_language_rank)
    return text_of(values[0]) if values else ""


def is_true(graph: TripleIndex, node: Node, predicate: Node) -> bool:
    return not _TRUE.isdisjoint(map(text_of, graph.objects(node, predicate)))


def headers_of(graph: TripleIndex) -> list[Node]:
    found = (*graph.subjects(RDF.type, OWL.Ontology), *graph.subjects(RDF.type, SKOS.ConceptScheme))
    return list(dict.fromkeys(filter(is_iri, found)))


def bounded_description(graph: TripleIndex, node: Node) -> Iterator[Triple]:
    """The node's triples, and those of the blank nodes and `wemi:axiom` nodes that they lead to."""

    def nested(subject: Node) -> list[Node]:
        about = graph.about(subject)
        return [o for p, values in about.items() for o in values if is_blank(o) or p == WEMI.axiom]

    for subject in reachable([node], nested):
        yield from ((subject, p, o) for p, values in graph.about(subject).items() for o in values)


def read_single_set(graph: TripleIndex, name: str, path: Path) -> ElementSet:
    """Read a bundled file's graph as one set, whatever the namespaces of its terms."""
    header, kinds = headers_of(graph)[0], _declared_terms(graph)
    if is_true(graph, header, WEMI.neighbour):  # it also gives parents to terms that are not its own
        kinds = {node: kind for node, kind in kinds.items() if (node, RDFS.isDefinedBy, header) in graph}
    return replace(_read_element_set(graph, header, kinds, name), path=path)


def read_sets(graph: TripleIndex, taken: Iterable[str], prefixes: Mapping[str, str]) -> list[ElementSet]:
    """Read any graph as sets, with names not in `taken`. A namespace in `prefixes` keeps its prefix."""
    groups = _terms_by_header(graph)
    graphs = _split_graph(graph, groups) if len(groups) > 1 else dict.fromkeys(groups, graph)
    names, known = set(taken), dict(prefixes)
    sets = []
    for header, kinds in groups.items():
        namespace = _namespace(graph, header, kinds)
        free = (each for each in _name_candidates(_prefix(graph, header, namespace)) if each not in names)
        name = next(each for each in free if known.get(each, namespace) == namespace)
        prefix = next((each for each, address in known.items() if address == namespace), name)
        names.add(name)
        known[prefix] = namespace
        sets.append(replace(_read_element_set(graphs[header], header, kinds, name), prefix=prefix))
    return sets


def _declared_terms(graph: TripleIndex) -> dict[Node, Kind]:
    headers = set(headers_of(graph))
    return {
        node: kind
        for node in graph.all_subjects()
        if is_iri(node) and node not in headers and (kind := kind_of(graph, node))
    }


def _terms_by_header(graph: TripleIndex) -> _Groups:
    """The kind of each term, grouped by header. A namespace that has no header is its own key."""
    headers = headers_of(graph)
    header_of = {each: header for header in reversed(headers) for each in _possible_namespaces(graph, header)}
    declared = _declared_terms(graph)
    own = {node: kind for node, kind in declared.items() if not is_built_in(node)} or declared
    groups: _Groups = {header: {} for header in headers}
    schemes, known = schemes_of(graph), set(headers)

    def named_header(node: Node) -> Node | None:
        """Of several schemes, a concept's page goes with the one whose namespace it is in."""
        own_first = sorted(schemes.get(node, ()), key=lambda each: each != header_of.get(namespace_of(node)))
        stated = (*graph.objects(node, SKOS.inScheme), *graph.objects(node, SKOS.topConceptOf))
        named = (*graph.objects(node, RDFS.isDefinedBy), *own_first, *stated)
        return next((each for each in named if each in known), None)

    named = {node: named_header(node) for node in own}
    for node in own:
        if header := named[node]:
            header_of.setdefault(namespace_of(node), header)
    for node, kind in own.items():
        namespace = namespace_of(node)
        groups.setdefault(named[node] or header_of.setdefault(namespace, iri(namespace)), {})[node] = kind
    for node in filter(is_iri, graph.all_subjects()):
        types = graph.objects(node, RDF.type)
        if WEMI.Axiom in types or node in declared or node in groups:
            continue
        owner = named_header(node) if node in schemes else header_of.get(namespace_of(node))
        if owner and (used := Kind.INDIVIDUAL if types else _kind_from_references(graph, node)):
            groups[owner][node] = used
    for header in headers:
        groups[header].update(_untyped_members(graph, header, groups))
    return _drop_empty_groups(groups, headers, {each for found in schemes.values() for each in found})


def _kind_from_references(graph: TripleIndex, node: Node) -> Kind | None:
    """The kind of a node that is the object of a triple, such as a top class with only a label."""
    return next((kind for p, kind in _KIND_OF_OBJECT.items() if graph.subjects(p, node)), None)


def _untyped_members(graph: TripleIndex, header: Node, groups: _Groups) -> dict[Node, Kind]:
    """The untyped nodes that name the header as their set. RDA's JSON-LD types no term at all."""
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


def _drop_empty_groups(groups: _Groups, headers: list[Node], used_schemes: set[Node]) -> _Groups:
    """Drop groups without terms. If the only header has none, it gets the largest group instead.

    A scheme stays if it has concepts, though their pages are another set's.
    """
    non_empty = {header: kinds for header, kinds in groups.items() if kinds}
    if non_empty and len(headers) == 1 and headers[0] not in non_empty:
        largest = max(non_empty, key=lambda header: len(non_empty[header]))
        return {headers[0]: non_empty.pop(largest)} | non_empty
    return (non_empty | {each: groups[each] for each in headers if each in used_schemes}) or groups


def _possible_namespaces(graph: TripleIndex, header: Node) -> list[str]:
    address = text_of(header)
    stated = english_text(graph, header, VANN.preferredNamespaceUri)
    return [stated] if stated else [address, address + "#", address + "/"]


def _split_graph(graph: TripleIndex, groups: _Groups) -> dict[Node, TripleIndex]:
    """One graph for each header. Triples that describe no header or term go to the first."""
    triples_by_header = {
        header: [triple for node in (header, *kinds) for triple in bounded_description(graph, node)]
        for header, kinds in groups.items()
    }
    assigned = {triple for triples in triples_by_header.values() for triple in triples}
    next(iter(triples_by_header.values())).extend(triple for triple in graph if triple not in assigned)
    return {header: TripleIndex(triples, graph.prefixes) for header, triples in triples_by_header.items()}


def _namespace(graph: TripleIndex, header: Node, kinds: dict[Node, Kind]) -> str:
    counts = Counter(map(namespace_of, kinds))
    commonest = max(counts, key=counts.__getitem__, default=text_of(header))
    return english_text(graph, header, VANN.preferredNamespaceUri) or commonest


def _prefix(graph: TripleIndex, header: Node, namespace: str) -> str:
    stated = english_text(graph, header, VANN.preferredNamespacePrefix)
    declared = [prefix for prefix, each in graph.prefixes.items() if each == namespace]
    words = re.findall(r"[A-Za-z][A-Za-z0-9]*", namespace)
    candidates = (stated, *declared, *(word.lower() for word in reversed(words)), "vocabulary")
    return next(each for each in candidates if re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", each))


def _name_candidates(stem: str) -> Iterator[str]:
    yield stem
    yield from (f"{stem}{number}" for number in count(2))


def _read_element_set(graph: TripleIndex, header: Node, kinds: dict[Node, Kind], name: str) -> ElementSet:
    namespace = _namespace(graph, header, kinds)
    creators = (*graph.objects(header, DCTERMS.creator), *graph.objects(header, DC.creator))
    return ElementSet(
        name=name,
        iri=header,
        prefix=_prefix(graph, header, namespace),
        namespace=namespace,
        title=english_text(graph, header, DCTERMS.title, DC.title, RDFS.label, SKOS.prefLabel) or name,
        terms=tuple(read_term(graph, node, kind, name) for node, kind in kinds.items()),
        graph=graph,
        description=english_text(graph, header, DCTERMS.description, DC.description, RDFS.comment),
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
        if about.keys().isdisjoint(predicates):
            return ()
        return _iris([each for predicate in predicates for each in about.get(predicate, ())])

    def first(predicate: Node) -> Node | None:
        return next(iter(iris(predicate)), None) if predicate in about else None

    broader = graph.subjects(SKOS.narrower, node) if kind is Kind.CONCEPT else ()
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
        parents=_iris((*iris(_PARENT[kind]), *broader)) if kind in _PARENT else (),
        equivalents=iris(OWL.equivalentClass, OWL.equivalentProperty),
        inverse=first(OWL.inverseOf),
        disjoint=iris(OWL.disjointWith, OWL.propertyDisjointWith),
        excludes=iris(WEMI.excludes),
        characteristics=_characteristics(about.get(WEMI.characteristic, ()), about.get(RDF.type, ())),
        quantification=Quantification.parse(english_text(graph, node, WEMI.quantification)),
        axioms=tuple(_read_axiom(graph, each) for each in about.get(WEMI.axiom, ())),
        departures=read_departures(graph, node) if WEMI.departure in about else (),
        aliases=iris(WEMI.alias),
        unconstrained=first(WEMI.unconstrained),
        represents=first(WEMI.represents),
        obligation=english_text(graph, node, WEMI.obligation),
        coming_deprecation=english_text(graph, node, WEMI.comingDeprecation),
        successors=iris(WEMI.successor),
        change=english_text(graph, node, WEMI.change),
        change_note=english_text(graph, node, WEMI.changeNote),
    )


def read_departures(graph: TripleIndex, node: Node) -> tuple[Departure, ...]:
    return tuple(
        Departure(
            kind=local_name(graph.value(each, RDF.type) or WEMI.Remark).lower(),
            reason=english_text(graph, each, WEMI.reason),
            removes=_read_changes(graph, graph.objects(each, WEMI.removes)),
            adds=_read_changes(graph, graph.objects(each, WEMI.adds)),
        )
        for each in graph.objects(node, WEMI.departure)
    )


def _read_changes(graph: TripleIndex, statements: Sequence[Node]) -> tuple[Change, ...]:
    return tuple(
        Change(predicate, value)
        for each in statements
        for predicate in graph.objects(each, RDF.predicate)
        for value in graph.objects(each, RDF.object)
    )


def _read_axiom(graph: TripleIndex, node: Node) -> Axiom:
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
    has_deprecated_type = OWL.DeprecatedClass in types or OWL.DeprecatedProperty in types
    has_deprecated_status = (node, REGISTRY_STATUS, REGISTRY_DEPRECATED) in graph
    if has_deprecated_type or has_deprecated_status or is_true(graph, node, OWL.deprecated):
        return "deprecated"
    return english_text(graph, node, WEMI.status, TERM_STATUS)


def _iris(nodes: Iterable[Node]) -> tuple[Node, ...]:
    return tuple(dict.fromkeys(filter(is_iri, nodes)))


def _language_rank(node: Node) -> int:
    language = language_of(node)
    return 0 if language.partition("-")[0] == "en" else 2 if language else 1
