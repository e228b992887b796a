"""What a release says about data: its hierarchy, its domains and ranges, and its disjointness."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from wemi.comparison.release import Release
from wemi.graphs import reachable
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, WEMI, XSD
from wemi.rdf.terms import Node, is_blank, is_iri
from wemi.rdf.values import DATATYPES
from wemi.standards.vocabulary import Term, bundled_vocabulary, sets_for
from wemi.standards.vocabulary.model import namespace_of
from wemi.standards.vocabulary.read import is_built_in

DOMAIN, RANGE = (RDFS.domain,), (RDFS.range, WEMI.objectRange)
EQUIVALENCES = (OWL.equivalentClass, OWL.equivalentProperty)
TOPS = {OWL.Thing, RDFS.Resource, OWL.topObjectProperty, OWL.topDataProperty}

_PARENTS = (RDFS.subClassOf, RDFS.subPropertyOf, SKOS.broader, SKOS.broaderTransitive, *EQUIVALENCES)
_CHILDREN = (SKOS.narrower, SKOS.narrowerTransitive, *EQUIVALENCES)
_DEFINITIONS = (OWL.unionOf, OWL.intersectionOf, OWL.oneOf, OWL.complementOf, OWL.disjointUnionOf)
_DISJOINT = (OWL.disjointWith, OWL.propertyDisjointWith, OWL.complementOf, WEMI.excludes)
# The values of each datatype are among those of the next.
_DATATYPE_CHAINS = (
    "byte short int long integer decimal",
    "unsignedByte unsignedShort unsignedInt unsignedLong nonNegativeInteger integer",
    *("positiveInteger nonNegativeInteger", "negativeInteger nonPositiveInteger integer"),
    *("unsignedByte short", "unsignedShort int", "unsignedInt long"),
    *("language NCName Name NMTOKEN token normalizedString string", "dateTimeStamp dateTime"),
    *("dayTimeDuration duration", "yearMonthDuration duration"),
)
_DATATYPE_PARENTS = [
    *((XSD[a], XSD[b]) for chain in _DATATYPE_CHAINS for a, b in pairwise(chain.split())),
    *((XSD.string, RDF.PlainLiteral), (RDF.langString, RDF.PlainLiteral)),
    *((XSD.decimal, OWL.rational), (OWL.rational, OWL.real)),
    *((each, RDFS.Literal) for each in (*DATATYPES, OWL.real, RDF.HTML, RDF.JSON)),
]

Links = dict[Node, list[Node]]


class Schema:
    """`extra` links are added to the hierarchy. Terms that the release lacks have their bundled parents."""

    def __init__(self, release: Release, extra: Iterable[tuple[Node, Node]] = ()) -> None:
        self.release, self._store = release, release.store
        self._parents = _links([*self._stated_parents(), *extra])
        self._built_in_parents = _links(_DATATYPE_PARENTS)
        self._ancestors: dict[Node, frozenset[Node]] = {}
        self._standards: dict[Node, Term | None] = {}
        self._own_namespaces = {namespace_of(term.iri) for each in release.own_sets for term in each.terms}

    def parents(self, node: Node) -> Sequence[Node]:
        """The direct parents and equivalents, named or not. An intersection stands for its operands."""
        return self._parents.get(node, ())

    def parents_since(self, before: "Schema", node: Node) -> list[Node]:
        """The direct parents that were not above the node `before`."""
        parents = set(self.parents(node)).difference(before.parents(node))
        return sorted(parents - before.ancestors(node)) if parents else []

    def ancestors(self, node: Node) -> frozenset[Node]:
        """The node itself, and all that is above it."""
        if node not in self._ancestors:
            self._ancestors[node] = frozenset(reachable([node], self._known_parents))
        return self._ancestors[node]

    def inverses(self, node: Node) -> Sequence[Node]:
        return self._inverses.get(node, ())

    def constraints(self, prop: Node, predicates: Sequence[Node]) -> list[Node]:
        """The domains or ranges that hold for a property, through its parents and inverses too."""

        def implied(step: tuple[Node, bool]) -> Iterator[tuple[Node, bool]]:
            node, inverted = step
            yield from ((each, inverted) for each in self._known_parents(node))
            yield from ((each, not inverted) for each in self.inverses(node))

        opposite = RANGE if predicates == DOMAIN else DOMAIN
        steps = reachable([(prop, False)], implied)
        found = (self._stated(node, opposite if inverted else predicates) for node, inverted in steps)
        return list(dict.fromkeys(each for values in found for each in values))

    def is_datatype(self, node: Node) -> bool:
        is_declared = RDFS.Datatype in self.release.values(node, RDF.type)
        return is_declared or node in XSD or RDFS.Literal in self.ancestors(node)

    @cached_property
    def disjoint_groups(self) -> set[frozenset[Node]]:
        """The sets of classes or properties that are declared pairwise disjoint."""
        release, store = self.release, self._store
        groups = {
            frozenset((node, other)) for node in release.about for other in release.values(node, *_DISJOINT)
        }
        lists = [each for node in release.about for each in release.values(node, OWL.disjointUnionOf)]
        kinds = {OWL.AllDisjointClasses, OWL.AllDisjointProperties}
        for about in (*map(store.about, release.hashed.roots), *release.about.values()):
            if not kinds.isdisjoint(about.get(RDF.type, ())):
                lists += about.get(OWL.members, ())
        groups.update(frozenset(store.members(each)) for each in lists)
        for node, parents in self._parents.items():
            others = (store.value(each, OWL.complementOf) for each in parents)
            groups.update(frozenset((node, other)) for other in others if other)
        return {each for each in groups if len(each) > 1}

    def operands(self, node: Node, *predicates: Node) -> list[Node]:
        heads = (self._store.value(node, each) for each in predicates)
        return [each for head in heads if head for each in self._store.members(head)]

    def definitions(self, node: Node) -> list[Node]:
        """A class expression itself, or those that a named class is defined as."""
        if is_blank(node):
            return [node]
        about = self.release.about.get(node, {})
        own = [self._store.add({each: about[each]}) for each in _DEFINITIONS if each in about]
        return own + [each for each in self.release.values(node, OWL.equivalentClass) if is_blank(each)]

    def _stated_parents(self) -> Iterator[tuple[Node, Node]]:
        release = self.release
        for node in release.about:
            definitions = self.definitions(node)
            for parent in (*release.values(node, *_PARENTS), *definitions):
                yield from ((node, each) for each in self._conjuncts(parent))
            yield from ((each, node) for each in release.values(node, *_CHILDREN) if is_iri(each))
            for union in definitions:
                operands = self.operands(union, OWL.unionOf, OWL.disjointUnionOf)
                yield from ((each, node) for each in operands if is_iri(each))

    def _conjuncts(self, node: Node) -> list[Node]:
        if not is_blank(node):
            return [node]
        parts = reachable([node], lambda each: self.operands(each, OWL.intersectionOf))
        return [each for each in parts if not self.operands(each, OWL.intersectionOf)]

    def _known_parents(self, node: Node) -> Sequence[Node]:
        if is_blank(node):
            base = self._store.value(node, OWL.onDatatype)
            return [base] if base else self.operands(node, OWL.intersectionOf)
        if is_built_in(node):
            return [*self._built_in_parents.get(node, ()), *self.parents(node)]
        standard = self._standard(node)
        return [*self.parents(node), *(standard.parents if standard else ())]

    def _stated(self, node: Node, predicates: Sequence[Node]) -> Sequence[Node]:
        standard = self._standard(node)
        known = () if not standard else standard.domains if predicates == DOMAIN else standard.ranges
        return [*self.release.values(node, *predicates), *known]

    def _standard(self, node: Node) -> Term | None:
        """The bundled term of this IRI, unless the release is itself one of that term's vocabulary."""
        if not is_iri(node) or namespace_of(node) in self._own_namespaces:
            return None
        if node not in self._standards:
            names = sets_for([node])
            self._standards[node] = bundled_vocabulary(names).term(node) if names else None
        return self._standards[node]

    @cached_property
    def _inverses(self) -> Links:
        release = self.release
        pairs = [(node, each) for node in release.about for each in release.values(node, OWL.inverseOf)]
        return _links([*pairs, *((b, a) for a, b in pairs)])


def _links(pairs: Iterable[tuple[Node, Node]]) -> Links:
    links: Links = {}
    for start, end in sorted(set(pairs)):
        if start != end:
            links.setdefault(start, []).append(end)
    return links
