"""Name each blank node by a hash of what is said of it, so that two graphs can be compared as sets.

Equal descriptions get one name, whatever their labels and order, and whether they are shared or repeated.
Time is linear, and nothing recurses. Nodes on a cycle are told apart by their surroundings up to
`_MAX_ROUNDS` steps away, and by the cycle as a whole.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence

from wemi.graphs import reachable, strong_components
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SH, XSD
from wemi.rdf.terms import Node, is_blank, is_triple_term, literal_parts
from wemi.rdf.triple_terms import blank_nodes_in, replace_blank_nodes
from wemi.rdf.values.canonical import canonical_literal

Description = Mapping[Node, frozenset[Node]]

CARDINALITIES = {
    **dict.fromkeys((OWL.minCardinality, OWL.minQualifiedCardinality), ("min",)),
    **dict.fromkeys((OWL.maxCardinality, OWL.maxQualifiedCardinality), ("max",)),
    **dict.fromkeys((OWL.cardinality, OWL.qualifiedCardinality), ("min", "max")),
}
# The lists of these predicates stand for sets.
_UNORDERED = {
    *(OWL.unionOf, OWL.intersectionOf, OWL.oneOf, OWL.disjointUnionOf, OWL.members, OWL.distinctMembers),
    *(OWL.hasKey, OWL.withRestrictions, SH["in"], SH["or"], SH["and"], SH.languageIn, SH.ignoredProperties),
}
# Writers differ on whether they state these types of a class expression or a list.
_IMPLIED_TYPES = {OWL.Class, RDFS.Class, OWL.Restriction, RDFS.Datatype, OWL.DataRange, RDF.List}
# Writers also respell the literals of these datatypes.
_COMPARED_BY_VALUE = {XSD.boolean, XSD.dateTime, RDF.XMLLiteral}
_MAX_ROUNDS = 12


class BlankNodes:
    """The descriptions of the blank nodes of both releases, by hashed name."""

    def __init__(self) -> None:
        self._descriptions: dict[Node, Description] = {}

    def about(self, node: Node) -> Description:
        return self._descriptions.get(node, {})

    def value(self, node: Node, predicate: Node) -> Node | None:
        return min(self.about(node).get(predicate, ()), default=None)

    def members(self, node: Node) -> list[Node]:
        """The members of a list, or of a set that was written as one. An ill-formed list has none."""
        if (about := self.about(node)).keys() == {RDFS.member}:
            return sorted(about[RDFS.member])
        cells: dict[Node, Node] = {}
        while node != RDF.nil:
            about = self.about(node)
            if node in cells or about.keys() != {RDF.first, RDF.rest} or sum(map(len, about.values())) > 2:
                return []
            (cells[node],), (node,) = about[RDF.first], about[RDF.rest]
        return list(cells.values())

    def add(self, description: Description) -> Node:
        """Store a description whose values are already hashed, and return its name."""
        name = _hash(_lines(description))
        self._descriptions.setdefault(name, description)
        return name

    def put(self, name: Node, description: Description) -> None:
        self._descriptions.setdefault(name, description)


class HashedGraph:
    """One release's graph with hashed blank nodes. `roots` are those that no IRI leads to."""

    def __init__(self, graph: TripleIndex, store: BlankNodes) -> None:
        self._graph, self._store = graph, store
        self._names: dict[Node, Node] = {}
        self._originals: dict[Node, Node] = {}
        inner = {node: self._blank_values(node) for node in graph.all_subjects()}
        edges = [(node, each) for node, values in inner.items() if is_blank(node) for each in (node, *values)]
        components: dict[Node, list[Node]] = {}
        component_of = strong_components(edges)
        for node, representative in component_of.items():
            components.setdefault(representative, []).append(node)
        for nodes in reversed(components.values()):  # a component comes before those that it leads to
            if len(nodes) > 1 or nodes[0] in inner.get(nodes[0], ()):
                self._name_cycle(nodes)
            else:
                self._names[nodes[0]] = store.add(self._description(nodes[0]))
        self.about = {node: self._description(node) for node in inner if not is_blank(node)}
        entered = {
            component_of.get(each)
            for node, values in inner.items()
            for each in values
            if component_of.get(each) != component_of.get(node)
        }
        tops = (nodes for key, nodes in components.items() if key not in entered)
        self.roots = {self._hashed("", min(nodes, key=self._names.__getitem__)) for nodes in tops}

    def original(self, value: Node) -> Node:
        """The node of the graph that a hashed or respelt value stands for."""
        return self._originals.get(value, value)

    def _blank_values(self, node: Node) -> list[Node]:
        values = [each for values in self._graph.about(node).values() for each in values]
        quoted = (each for value in values if is_triple_term(value) for each in blank_nodes_in(value))
        return [*filter(is_blank, values), *quoted]

    def _name_cycle(self, nodes: Sequence[Node]) -> None:
        self._names.update(dict.fromkeys(nodes, "_:cycle"))
        kinds = 1
        for _ in range(_MAX_ROUNDS):
            names = {each: _hash([self._names[each], *_lines(self._description(each))]) for each in nodes}
            self._names.update(names)
            before, kinds = kinds, len(set(names.values()))
            if kinds == before:
                break
        whole = _hash(sorted(names.values()))
        self._names.update({each: _hash([name, whole]) for each, name in names.items()})
        for each in nodes:
            self._store.put(self._names[each], self._description(each))

    def _description(self, node: Node) -> Description:
        about = {
            predicate: frozenset(self._hashed(predicate, each) for each in values)
            for predicate, values in self._graph.about(node).items()
        }
        if is_blank(node) and len(about) > 1 and RDF.type in about:
            about[RDF.type] -= _IMPLIED_TYPES
            if not about[RDF.type]:
                del about[RDF.type]
        return about

    def _hashed(self, predicate: Node, value: Node) -> Node:
        if value[0] == "<" or (value[0] == '"' and value[-1] != ">"):
            return value
        if is_blank(value):
            hashed = self._name(value)
            if predicate in _UNORDERED and (members := self._store.members(hashed)):
                hashed = self._store.add({RDFS.member: frozenset(members)})
        elif is_triple_term(value):
            hashed = replace_blank_nodes(value, self._name)
        elif predicate in CARDINALITIES or literal_parts(value).datatype in _COMPARED_BY_VALUE:
            hashed = canonical_literal(value)
        else:
            return value
        self._originals.setdefault(hashed, value)
        return hashed

    def _name(self, node: Node) -> Node:
        return self._names.get(node) or self._store.add({})


def iris_within(store: BlankNodes, node: Node) -> list[Node]:
    """The IRIs that are values of a blank node, at any depth."""
    found = reachable([node], lambda each: (o for values in store.about(each).values() for o in values))
    return [each for each in found if each[0] == "<"]


def _lines(description: Description) -> list[str]:
    return sorted(f"{predicate} {value}" for predicate, values in description.items() for value in values)


def _hash(lines: Iterable[str]) -> Node:
    return "_:h" + hashlib.blake2b("\n".join(lines).encode(errors="replace"), digest_size=12).hexdigest()
