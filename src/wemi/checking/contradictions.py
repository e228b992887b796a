"""Classes and properties that cannot be used without contradiction.

Each is tried on the smallest data that uses it: one member, or one statement `x p y`. What is reported is
certain. What only unions or counting would show is not found.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from wemi.checking.result import Problem
from wemi.checking.scope import Scope
from wemi.errors import InputError
from wemi.rdf.namespaces import OWL, RDF, RDFS, XSD
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.vocabulary import Kind, Vocabulary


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


def contradictions(scope: Scope) -> Iterator[Problem]:
    trial = _Trial(scope)
    for term in scope.terms:
        if term.kind is Kind.CLASS and (reason := trial.of_class(term.iri)):
            yield scope.fault(
                "unusable-class", term.iri, f"{scope.named(term.iri)} can have no member: {reason}."
            )
        elif term.kind is Kind.PROPERTY and (reason := trial.of_property(term.iri)):
            message = f"Any use of {scope.named(term.iri)} is a contradiction: {reason}."
            yield scope.fault("unusable-property", term.iri, message)


class _Trial:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._vocabulary = scope.vocabulary
        self._graph = scope.vocabulary.graph
        self._follows = Consequences(scope.vocabulary)

    def of_class(self, node: Node) -> str | None:
        classes = self._follows.classes([Membership(node)])
        if clash := self._clash(classes):
            return f"a member would be {clash}"
        return next(filter(None, (self._of_restriction(each, classes) for each in classes)), None)

    def of_property(self, node: Node) -> str | None:
        links = self._follows.links(node)
        for role, at in (("subject", "x"), ("value", "y")):
            if clash := self._clash(self._follows.classes_at(links, at)):
                return f"its {role} would be {clash}"
        return self._broken_characteristic(links)

    def _of_restriction(self, restriction: Node, classes: Mapping[Node, Membership]) -> str | None:
        """Whether the value that a restriction demands can exist."""
        required = self._follows.required_property(restriction)
        if required is None:
            return None
        links = self._follows.links(required)
        demand = f"a member needs a value of {self._scope.curie(required)}"
        if reason := self.of_property(required):
            return f"{demand}, and {reason}"
        forward = {link.property for link in links if (link.start, link.end) == ("x", "y")}
        fillers = [*self._graph.objects(restriction, OWL.someValuesFrom)]
        fillers += self._graph.objects(restriction, OWL.onClass)
        for other in classes:
            if self._graph.value(other, OWL.onProperty) in forward:
                fillers += self._graph.objects(other, OWL.allValuesFrom)
        ranges = self._follows.classes_at(links, "y").values()
        clash = self._clash(self._follows.classes([*map(Membership, fillers), *ranges]))
        return f"{demand}, which would be {clash}" if clash else None

    def _clash(self, classes: Mapping[Node, Membership]) -> str | None:
        if OWL.Nothing in classes:
            return self._because(OWL.Nothing, classes)
        for first in classes:
            opposed = (
                *self._vocabulary.declared_disjoint(first),
                *self._graph.objects(first, OWL.complementOf),
            )
            if second := next((each for each in opposed if each in classes), None):
                both = " and ".join(self._because(each, classes) for each in (first, second))
                return f"both {both}, which are disjoint"
        datatype = next((each for each in classes if self._is_datatype(each)), None)
        entity = next((each for each in classes if self._is_entity(each)), None) if datatype else None
        if datatype and entity:
            return f"both a literal, {self._because(datatype, classes)}, and {self._because(entity, classes)}"
        return None

    def _is_datatype(self, node: Node) -> bool:
        return node in XSD or node in (RDFS.Literal, RDF.langString)

    def _is_entity(self, node: Node) -> bool:
        """Whether the class is one of things, in a set that takes no string in place of a thing."""
        term = self._vocabulary.term(node)
        if term is None or OWL.Class not in term.types or any(map(self._is_datatype, term.parents)):
            return False
        return not self._vocabulary.element_set(term.element_set).accepts_strings

    def _because(self, node: Node, classes: Mapping[Node, Membership]) -> str:
        why, named = classes[node], self._scope.named
        reasons = [f"above {named(why.declared)}"] if why.declared != node and is_iri(why.declared) else []
        if why.role:
            reasons.append(f"the {why.role} of {named(why.source)}")
        name = named(node) if is_iri(node) else "an unnamed class"
        return f"{name} ({', '.join(reasons)})" if reasons else name

    def _broken_characteristic(self, links: Sequence[Link]) -> str | None:
        known, named = set(links), self._scope.named
        for property, start, end in links:
            characteristics = self._vocabulary.characteristics(property)
            if start == end and {"irreflexive", "asymmetric"}.intersection(characteristics):
                return f"it implies that the irreflexive {named(property)} joins a node to itself"
            if "asymmetric" in characteristics and Link(property, end, start) in known:
                return f"it implies {named(property)} in both directions, though that is asymmetric"
            term = self._vocabulary.term(property)
            for other in (*self._vocabulary.declared_disjoint(property), *(term.excludes if term else ())):
                if Link(other, start, end) in known:
                    return f"it implies both {named(property)} and {named(other)}, which exclude each other"
        return None
