"""The check for classes and properties that cannot be used without a contradiction.

Each term is tested on the smallest data that uses it: one instance, or one triple `x p y`. Every problem
reported is real, but those that depend on unions or on counting are not found.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from wemi.checking.result import Problem
from wemi.checking.scope import VocabularyScope
from wemi.errors import InputError
from wemi.rdf.namespaces import OWL, RDF, RDFS, XSD
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.vocabulary import Kind, Vocabulary


def unusable_terms(scope: VocabularyScope) -> Iterator[Problem]:
    satisfiability = _Satisfiability(scope)
    for term in scope.terms:
        if term.kind is Kind.CLASS and (reason := satisfiability.class_conflict(term.iri)):
            message = f"{scope.name_of(term.iri)} can have no member: {reason}."
            yield scope.fault("unusable-class", term.iri, message)
        elif term.kind is Kind.PROPERTY and (reason := satisfiability.property_conflict(term.iri)):
            message = f"Any use of {scope.name_of(term.iri)} is a contradiction: {reason}."
            yield scope.fault("unusable-property", term.iri, message)


class Atom(NamedTuple):
    """A triple `start property end`, where each end is the variable "x" or "y"."""

    property: Node
    start: str
    end: str


class Membership(NamedTuple):
    """Why a node is in a class: it is in `declared`, the "domain" or "range" (`role`) of `source`."""

    declared: Node
    role: str = ""
    source: Node = ""


class _Satisfiability:
    """Each `conflict` method returns the reason for a contradiction in words, or None if it finds none."""

    def __init__(self, scope: VocabularyScope) -> None:
        self._scope = scope
        self._vocabulary = scope.vocabulary
        self._graph = scope.vocabulary.graph
        self._inference = _Inference(scope.vocabulary)

    def class_conflict(self, node: Node) -> str | None:
        classes = self._inference.superclasses([Membership(node)])
        if conflict := self._disjointness(classes):
            return f"a member would be {conflict}"
        return next(filter(None, (self._restriction_conflict(each, classes) for each in classes)), None)

    def property_conflict(self, node: Node) -> str | None:
        atoms = self._inference.implied_atoms(node)
        for role, at in (("subject", "x"), ("value", "y")):
            classes = self._inference.classes_of(atoms, at)
            # Where a property takes a string in place of an entity, its range does not rule out a literal.
            strict = [atom for atom in atoms if at == "x" or not self._accepts_strings(atom.property)]
            binding = classes if len(strict) == len(atoms) else self._inference.classes_of(strict, at)
            if conflict := self._disjointness(classes, binding):
                return f"its {role} would be {conflict}"
        return self._characteristic_conflict(atoms)

    def _restriction_conflict(self, restriction: Node, classes: Mapping[Node, Membership]) -> str | None:
        """Why the value that a restriction requires cannot exist."""
        required = self._inference.required_property(restriction)
        if required is None:
            return None
        atoms = self._inference.implied_atoms(required)
        demand = f"a member needs a value of {self._scope.curie(required)}"
        if reason := self.property_conflict(required):
            return f"{demand}, and {reason}"
        forward = {atom.property for atom in atoms if (atom.start, atom.end) == ("x", "y")}
        fillers = [*self._graph.objects(restriction, OWL.someValuesFrom)]
        fillers += self._graph.objects(restriction, OWL.onClass)
        for other in classes:
            if self._graph.value(other, OWL.onProperty) in forward:
                fillers += self._graph.objects(other, OWL.allValuesFrom)
        ranges = self._inference.classes_of(atoms, "y").values()
        conflict = self._disjointness(self._inference.superclasses([*map(Membership, fillers), *ranges]))
        return f"{demand}, which would be {conflict}" if conflict else None

    def _disjointness(
        self, classes: Mapping[Node, Membership], binding: Mapping[Node, Membership] | None = None
    ) -> str | None:
        """Why no node can be in all these classes. Of them, only `binding` are those of a literal too."""
        if OWL.Nothing in classes:
            return self._explain(OWL.Nothing, classes)
        for first in classes:
            disjoint = [*self._vocabulary.declared_disjoint(first)]
            disjoint += self._graph.objects(first, OWL.complementOf)
            if second := next((each for each in disjoint if each in classes), None):
                both = " and ".join(self._explain(each, classes) for each in (first, second))
                return f"both {both}, which are disjoint"
        datatype = next((each for each in classes if self._is_datatype(each)), None)
        entities = filter(self._is_entity, classes if binding is None else binding)
        entity = next(entities, None) if datatype else None
        if datatype and entity:
            return f"both a literal, {self._explain(datatype, classes)}, and {self._explain(entity, classes)}"
        return None

    def _is_datatype(self, node: Node) -> bool:
        return node in XSD or node in (RDFS.Literal, RDF.langString)

    def _is_entity(self, node: Node) -> bool:
        """Whether the class excludes literals: an OWL class of a set that accepts no string for an entity."""
        term = self._vocabulary.term(node)
        if term is None or OWL.Class not in term.types or any(map(self._is_datatype, term.parents)):
            return False
        return not self._accepts_strings(node)

    def _accepts_strings(self, node: Node) -> bool:
        term = self._vocabulary.term(node)
        return term is not None and self._vocabulary.element_set(term.element_set).accepts_strings

    def _explain(self, node: Node, classes: Mapping[Node, Membership]) -> str:
        """The name of a class, with the reason that the node is in it."""
        (declared, role, source), name_of = classes[node], self._scope.name_of
        reasons = [f"above {name_of(declared)}"] if declared != node and is_iri(declared) else []
        if role:
            reasons.append(f"the {role} of {name_of(source)}")
        name = name_of(node) if is_iri(node) else "an unnamed class"
        return f"{name} ({', '.join(reasons)})" if reasons else name

    def _characteristic_conflict(self, atoms: Sequence[Atom]) -> str | None:
        known, name_of = set(atoms), self._scope.name_of
        for property, start, end in atoms:
            characteristics = self._vocabulary.characteristics(property)
            if start == end and {"irreflexive", "asymmetric"}.intersection(characteristics):
                return f"it implies that the irreflexive {name_of(property)} joins a node to itself"
            if "asymmetric" in characteristics and Atom(property, end, start) in known:
                return f"it implies {name_of(property)} in both directions, though that is asymmetric"
            term = self._vocabulary.term(property)
            for other in (*self._vocabulary.declared_disjoint(property), *(term.excludes if term else ())):
                if Atom(other, start, end) in known:
                    return (
                        f"it implies both {name_of(property)} and {name_of(other)}, which exclude each other"
                    )
        return None


class _Inference:
    """What one use of a class or property implies."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._graph = vocabulary.graph
        self._implied_properties = cache(self._find_implied_properties)

    def implied_atoms(self, property: Node) -> list[Atom]:
        """All that `x property y` implies, through superproperties, inverses and characteristics."""
        # Not `reachable`: what a transitive property implies depends on the atoms found so far.
        found = [Atom(property, "x", "y")]
        seen = set(found)
        for atom in found:
            for each in self._next_atoms(atom, seen):
                if each not in seen:
                    seen.add(each)
                    found.append(each)
        return found

    def classes_of(self, atoms: Iterable[Atom], variable: str) -> dict[Node, Membership]:
        """The classes of x or y that follow from the domains and ranges of the atoms."""
        return self.superclasses(self._domains_and_ranges(atoms, variable))

    def superclasses(self, given: Iterable[Membership]) -> dict[Node, Membership]:
        """The given classes and every class that they imply, named or not, each with its reason."""
        found: dict[Node, Membership] = {}
        queue = [(each.declared, each) for each in given]
        for node, membership in queue:
            if node not in found:
                found[node] = membership
                queue.extend((each, membership) for each in self._direct_superclasses(node))
                if required := self.required_property(node):
                    domains = self._domains_and_ranges(self.implied_atoms(required), "x")
                    queue.extend((each.declared, each) for each in domains)
        return found

    def required_property(self, restriction: Node) -> Node | None:
        """The property for which a restriction requires at least one value, or None."""
        about = self._graph.about(restriction)
        if OWL.onProperty not in about:
            return None
        counts = (OWL.cardinality, OWL.minCardinality, OWL.qualifiedCardinality, OWL.minQualifiedCardinality)
        at_least_one = any(text_of(value).strip("+0") for each in counts for value in about.get(each, ()))
        is_required = at_least_one or OWL.someValuesFrom in about or OWL.hasValue in about
        return about[OWL.onProperty][0] if is_required else None

    def _domains_and_ranges(self, atoms: Iterable[Atom], variable: str) -> Iterator[Membership]:
        for atom in atoms:
            for role, at in (("domain", atom.start), ("range", atom.end)):
                for each in self._graph.objects(atom.property, RDFS[role]) if at == variable else ():
                    yield Membership(each, role, atom.property)

    def _direct_superclasses(self, node: Node) -> Iterator[Node]:
        yield from self._graph.objects(node, RDFS.subClassOf)
        yield from self._graph.objects(node, OWL.equivalentClass)
        yield from self._graph.subjects(OWL.equivalentClass, node)
        for members in self._graph.objects(node, OWL.intersectionOf):
            with suppress(InputError):
                yield from self._graph.members(members)

    def _next_atoms(self, atom: Atom, known: set[Atom]) -> list[Atom]:
        property, start, end = atom
        forward, backward = self._implied_properties(property)
        atoms = [Atom(each, start, end) for each in forward] + [Atom(each, end, start) for each in backward]
        characteristics = self._vocabulary.characteristics(property)
        round_trip = "transitive" in characteristics and Atom(property, end, start) in known
        if round_trip or "reflexive" in characteristics:
            atoms += [Atom(property, start, start), Atom(property, end, end)]
        return atoms

    def _find_implied_properties(self, property: Node) -> tuple[list[Node], list[Node]]:
        """The properties that this one directly implies: in the same direction, and in the reverse."""
        graph = self._graph
        forward = [*graph.objects(property, RDFS.subPropertyOf)]
        forward += graph.objects(property, OWL.equivalentProperty)
        forward += graph.subjects(OWL.equivalentProperty, property)
        backward = [*graph.objects(property, OWL.inverseOf), *graph.subjects(OWL.inverseOf, property)]
        if "symmetric" in self._vocabulary.characteristics(property):
            backward.append(property)
        return forward, backward
