"""What one use of a class or property implies, with the reason for each step."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from wemi.errors import InputError
from wemi.rdf.namespaces import OWL, RDFS
from wemi.rdf.terms import Node, text_of
from wemi.standards.vocabulary import Vocabulary


class Link(NamedTuple):
    """That a property holds between two of the nodes x and y."""

    property: Node
    start: str
    end: str


class Membership(NamedTuple):
    """Why a node is in a class: `declared` is that class or one under it, and is the `role` of `source`."""

    declared: Node
    role: str = ""
    source: Node = ""


class Consequences:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._graph = vocabulary.graph
        self._neighbours = cache(self._neighbours_of)

    def links(self, property: Node) -> list[Link]:
        """All that follows from `x property y`, through parents, inverses, symmetry and transitivity."""
        found = [Link(property, "x", "y")]
        seen = set(found)
        for link in found:
            for each in self._next_links(link, seen):
                if each not in seen:
                    seen.add(each)
                    found.append(each)
        return found

    def classes_at(self, links: Iterable[Link], node: str) -> dict[Node, Membership]:
        """The classes that the links' domains and ranges give to x or y."""
        return self.classes(self._given(links, node))

    def classes(self, given: Iterable[Membership]) -> dict[Node, Membership]:
        """Every class, named or not, that holds whatever is in all the given ones."""
        found: dict[Node, Membership] = {}
        waiting = [(each.declared, each) for each in given]
        for node, why in waiting:
            if node not in found:
                found[node] = why
                waiting.extend((each, why) for each in self._above(node))
                if required := self.required_property(node):
                    waiting.extend((each.declared, each) for each in self._given(self.links(required), "x"))
        return found

    def required_property(self, restriction: Node) -> Node | None:
        """The property of which a restriction demands a value, if it does."""
        about = self._graph.about(restriction)
        if OWL.onProperty not in about:
            return None
        counts = (OWL.cardinality, OWL.minCardinality, OWL.qualifiedCardinality, OWL.minQualifiedCardinality)
        least = any(text_of(value).strip("+0") for each in counts for value in about.get(each, ()))
        return (
            about[OWL.onProperty][0]
            if least or OWL.someValuesFrom in about or OWL.hasValue in about
            else None
        )

    def _given(self, links: Iterable[Link], node: str) -> Iterator[Membership]:
        for link in links:
            for role, at in (("domain", link.start), ("range", link.end)):
                for each in self._graph.objects(link.property, RDFS[role]) if at == node else ():
                    yield Membership(each, role, link.property)

    def _above(self, node: Node) -> Iterator[Node]:
        yield from self._graph.objects(node, RDFS.subClassOf)
        yield from self._graph.objects(node, OWL.equivalentClass)
        yield from self._graph.subjects(OWL.equivalentClass, node)
        for members in self._graph.objects(node, OWL.intersectionOf):
            with suppress(InputError):
                yield from self._graph.members(members)

    def _next_links(self, link: Link, known: set[Link]) -> list[Link]:
        property, start, end = link
        along, against = self._neighbours(property)
        links = [*(Link(each, start, end) for each in along), *(Link(each, end, start) for each in against)]
        characteristics = self._vocabulary.characteristics(property)
        round_trip = "transitive" in characteristics and Link(property, end, start) in known
        if round_trip or "reflexive" in characteristics:
            links += [Link(property, start, start), Link(property, end, end)]
        return links

    def _neighbours_of(self, property: Node) -> tuple[list[Node], list[Node]]:
        """The properties that hold at once when this one does: in its direction, and in the other."""
        graph = self._graph
        along = [
            *graph.objects(property, RDFS.subPropertyOf),
            *graph.objects(property, OWL.equivalentProperty),
        ]
        along += graph.subjects(OWL.equivalentProperty, property)
        against = [*graph.objects(property, OWL.inverseOf), *graph.subjects(OWL.inverseOf, property)]
        if "symmetric" in self._vocabulary.characteristics(property):
            against.append(property)
        return along, against
