"""A shapes graph while it is being written."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from wemi.rdf.namespaces import RDF, SH, XSD
from wemi.rdf.terms import Node, PathStep, Triple, iri, literal
from wemi.standards.shapes.model import SHAPE_NAMESPACE


@dataclass(frozen=True)
class Helper:
    """A named shape without targets. It is written once in each file that refers to it."""

    name: str
    description: "Description"


@dataclass(frozen=True)
class RdfList:
    members: Sequence["Value"]


# A description in the place of a value is a blank node, and a list holds several values of one predicate.
Value: TypeAlias = "Node | Helper | RdfList | Description"
Description: TypeAlias = Mapping[Node, "Value | list[Value] | list[Node] | list[Helper]"]


class Draft:
    def __init__(self, name: str) -> None:
        self._name = name
        self._shapes: list[Triple] = []
        self._helper_triples: list[Triple] = []
        self._helpers: dict[str, Node] = {}
        self._uses: Counter[str] = Counter()
        self._blanks = 0

    def add(self, name: str, description: Description) -> None:
        """Adds a shape. Later ones of the same name are numbered."""
        self._uses[name] += 1
        number = f".{self._uses[name]}" if self._uses[name] > 1 else ""
        self._describe(_shape_iri(name + number), description, self._shapes)

    def triples(self) -> list[Triple]:
        return self._shapes + self._helper_triples

    def _describe(self, subject: Node, description: Description, out: list[Triple]) -> Node:
        for predicate, values in description.items():
            for value in values if isinstance(values, list) else [values]:
                below: list[Triple] = []
                out.append((subject, predicate, self._node(value, below)))
                out.extend(below)
        return subject

    def _node(self, value: Value, out: list[Triple]) -> Node:
        if isinstance(value, str):
            return value
        if isinstance(value, Helper):
            return self._helper(value)
        if not isinstance(value, RdfList):
            return self._describe(self._blank(), value, out)
        cells = [*(self._blank() for _ in value.members), RDF.nil]
        for cell, member, rest in zip(cells, value.members, cells[1:], strict=False):
            self._describe(cell, {RDF.first: member, RDF.rest: rest}, out)
        return cells[0]

    def _helper(self, helper: Helper) -> Node:
        if helper.name not in self._helpers:
            # The file's name is in the IRI, so each file stands alone and files can still be joined.
            self._helpers[helper.name] = node = _shape_iri(f"{self._name}.{helper.name}")
            own: list[Triple] = []
            self._describe(node, {RDF.type: SH.NodeShape, **helper.description}, own)
            self._helper_triples.extend(own)
        return self._helpers[helper.name]

    def _blank(self) -> Node:
        self._blanks += 1
        return f"_:{re.sub('[^A-Za-z0-9]', '_', self._name)}_{self._blanks}"


def path_of(steps: Iterable[PathStep]) -> Value:
    """The SHACL path that takes any one of the steps."""
    options: list[Value] = [{SH.inversePath: p} if inverted else p for p, inverted in dict.fromkeys(steps)]
    return options[0] if len(options) == 1 else {SH.alternativePath: RdfList(options)}


def starts_of(steps: Sequence[PathStep]) -> Description:
    """The targets that select each node from which one of the steps leads somewhere."""
    return {
        SH.targetSubjectsOf: [step.predicate for step in steps if not step.inverted],
        SH.targetObjectsOf: [step.predicate for step in steps if step.inverted],
    }


def integer(number: int) -> Node:
    return literal(str(number), XSD.integer)


def _shape_iri(name: str) -> Node:
    return iri(SHAPE_NAMESPACE + name)
