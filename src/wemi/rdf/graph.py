"""A small graph in memory, for vocabularies and shapes. Data belongs in an engine."""

import marshal
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

from wemi.errors import InputError
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, Triple

# The objects of each subject, by predicate.
Descriptions: TypeAlias = dict[Node, dict[Node, list[Node]]]


class TripleIndex:
    """A read-only graph, indexed by subject and by predicate. Results keep the order of the input."""

    def __init__(self, triples: Iterable[Triple] = (), prefixes: Mapping[str, str] | None = None) -> None:
        self.prefixes = dict(prefixes or {})
        self._by_subject: Descriptions = {}
        self._by_predicate: dict[Node, dict[Node, list[Node]]] = {}
        for s, p, o in dict.fromkeys(triples):
            self._by_subject.setdefault(s, {}).setdefault(p, []).append(o)

    def __iter__(self) -> Iterator[Triple]:
        for s, description in self._by_subject.items():
            for p, objects in description.items():
                for o in objects:
                    yield s, p, o

    def __len__(self) -> int:
        return sum(len(objects) for known in self._by_subject.values() for objects in known.values())

    def __contains__(self, triple: Triple) -> bool:
        return triple[2] in self.objects(triple[0], triple[1])

    def all_subjects(self) -> Iterable[Node]:
        return self._by_subject.keys()

    def descriptions(self) -> Iterable[tuple[Node, Mapping[Node, Sequence[Node]]]]:
        """Each subject with its objects, by predicate."""
        return self._by_subject.items()

    def about(self, subject: Node) -> Mapping[Node, Sequence[Node]]:
        """The subject's objects, by predicate."""
        return self._by_subject.get(subject, {})

    def objects(self, subject: Node, predicate: Node) -> Sequence[Node]:
        return self.about(subject).get(predicate, ())

    def value(self, subject: Node, predicate: Node) -> Node | None:
        """The first object, if there is one."""
        return next(iter(self.objects(subject, predicate)), None)

    def subjects(self, predicate: Node, value: Node) -> Sequence[Node]:
        return self._subjects_by_object(predicate).get(value, ())

    def pairs(self, predicate: Node) -> list[tuple[Node, Node]]:
        """The subject and object of each triple with this predicate."""
        return [(s, o) for o, subjects in self._subjects_by_object(predicate).items() for s in subjects]

    def members(self, head: Node) -> list[Node]:
        """The members of an RDF list."""
        members: dict[Node, Node] = {}
        cell = head
        while cell != RDF.nil:
            first, rest = self.objects(cell, RDF.first), self.objects(cell, RDF.rest)
            if cell in members or len(first) != 1 or len(rest) != 1:
                raise InputError(f"{head} is used as an RDF list but is not a well-formed one")
            members[cell] = first[0]
            cell = rest[0]
        return list(members.values())

    def _subjects_by_object(self, predicate: Node) -> dict[Node, list[Node]]:
        if predicate not in self._by_predicate:
            found: dict[Node, list[Node]] = {}
            for s, description in self._by_subject.items():
                for o in description.get(predicate, ()):
                    found.setdefault(o, []).append(s)
            self._by_predicate[predicate] = found
        return self._by_predicate[predicate]


class PackedTripleIndex(TripleIndex):
    """A graph that unpickles quickly, because each subject's triples stay as bytes until they are needed.

    `about`, `objects` and `all_subjects` unpack no more, nor do look-ups by one of the `indexed` predicates.
    """

    def __init__(self, graph: TripleIndex, indexed: Iterable[Node]) -> None:
        self.prefixes = graph.prefixes
        self._by_predicate = {each: graph._subjects_by_object(each) for each in indexed}
        self._packed = {subject: marshal.dumps(about) for subject, about in graph._by_subject.items()}
        self._unpacked: Descriptions = {}

    @cached_property
    def _by_subject(self) -> Descriptions:  # type: ignore[override]
        self._unpacked = dict(zip(self._packed, map(marshal.loads, self._packed.values()), strict=True))
        return self._unpacked

    def all_subjects(self) -> Iterable[Node]:
        return self._packed.keys()

    def about(self, subject: Node) -> dict[Node, list[Node]]:
        if subject not in self._packed:
            return {}
        if subject not in self._unpacked:
            self._unpacked[subject] = marshal.loads(self._packed[subject])
        return self._unpacked[subject]
