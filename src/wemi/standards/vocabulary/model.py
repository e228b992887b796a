"""The data classes of a vocabulary. ontology/wemi.ttl declares the RDF properties that they are read from."""

import re
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from wemi.rdf.graph import TripleIndex
from wemi.rdf.terms import Node

_QUANTIFICATION = re.compile(r"\(?(\d{1,9}),(\d{1,9}|n):(\d{1,9}),(\d{1,9}|n)\)?")


class Kind(StrEnum):
    CLASS = "class"
    PROPERTY = "property"
    CONCEPT = "concept"
    INDIVIDUAL = "individual"


class Bounds(NamedTuple):
    """A minimum and maximum cardinality. `most` is None when there is no maximum."""

    least: int
    most: int | None

    def in_words(self) -> str:
        """The bounds as an English phrase.

        >>> Bounds(0, 1).in_words(), Bounds(1, None).in_words()
        ('at most one', 'at least one')
        """
        least, most = ("one" if number == 1 else str(number) for number in self)
        if self.most is None:
            return f"at least {least}" if self.least else "any number"
        if self.least == self.most:
            return f"exactly {most}"
        return f"{least} to {most}" if self.least else f"at most {most}"

    def __str__(self) -> str:
        return f"{self.least},{'n' if self.most is None else self.most}"


class Quantification(NamedTuple):
    """How many values each subject has (`forward`), and how many subjects each value has (`backward`)."""

    forward: Bounds
    backward: Bounds

    @classmethod
    def parse(cls, text: str) -> "Quantification | None":
        """Parse CIDOC CRM's notation. Returns None if the text is not in that notation.

        >>> Quantification.parse("1,n:1,1").backward
        Bounds(least=1, most=1)
        """
        match = _QUANTIFICATION.fullmatch(text.replace(" ", ""))
        if not match:
            return None
        pairs = (match.group(1, 2), match.group(3, 4))
        return cls(*(Bounds(int(least), None if most == "n" else int(most)) for least, most in pairs))

    def inverse(self) -> "Quantification":
        """The quantification of the inverse property."""
        return Quantification(self.backward, self.forward)

    def __str__(self) -> str:
        return f"{self.forward}:{self.backward}"


class Axiom(NamedTuple):
    """A formula in first-order logic. `printed` is the standard's own formula, where ours differs from it."""

    iri: Node
    id: str
    form: str
    formula: str
    printed: str
    withdrawn: bool


class Change(NamedTuple):
    """A triple that a departure adds or removes. Its subject is the term that has the departure."""

    predicate: Node
    object: Node


class Departure(NamedTuple):
    """A correction, addition or remark: how and why our file differs from the publisher's."""

    kind: str
    reason: str
    removes: tuple[Change, ...]
    adds: tuple[Change, ...]


@dataclass(frozen=True)
class Term:
    """A term as it is declared. Ask `Vocabulary` for what it inherits, or gets from its inverse."""

    iri: Node
    kind: Kind
    element_set: str
    notation: str = ""
    label: str = ""
    gloss: str = ""
    gloss_from: Node | None = None
    status: str = ""
    provisional: bool = False
    types: tuple[Node, ...] = ()
    domains: tuple[Node, ...] = ()
    ranges: tuple[Node, ...] = ()
    object_range: Node | None = None
    parents: tuple[Node, ...] = ()
    equivalents: tuple[Node, ...] = ()
    inverse: Node | None = None
    disjoint: tuple[Node, ...] = ()
    excludes: tuple[Node, ...] = ()
    characteristics: tuple[str, ...] = ()
    quantification: Quantification | None = None
    axioms: tuple[Axiom, ...] = ()
    departures: tuple[Departure, ...] = ()
    aliases: tuple[Node, ...] = ()
    unconstrained: Node | None = None
    represents: Node | None = None
    obligation: str = ""
    coming_deprecation: str = ""
    successors: tuple[Node, ...] = ()
    change: str = ""
    change_note: str = ""

    def __getstate__(self) -> dict[str, object]:
        """Leave out the defaults, which the class supplies, so that a cached set loads sooner."""
        return {name: value for name, value in vars(self).items() if getattr(Term, name, self) != value}

    @property
    def deprecated(self) -> bool:
        return self.status == "deprecated"

    @property
    def is_superseded(self) -> bool:
        """Whether it is a term of an earlier release only."""
        return self.status == "superseded"

    @property
    def name(self) -> str:
        """The number and label together, such as "F1 Work"."""
        if self.notation and self.label and self.notation != self.label:
            return f"{self.notation} {self.label}"
        return self.label or self.notation or local_name(self.iri)


@dataclass(frozen=True)
class ElementSet:
    """An element set or value list: its header, its terms in source order, and all its triples."""

    name: str
    iri: Node
    prefix: str
    namespace: str
    title: str
    terms: tuple[Term, ...] = field(repr=False, compare=False)
    graph: TripleIndex = field(repr=False, compare=False)
    description: str = ""
    version: str = ""
    source: str = ""
    license: str = ""
    creators: tuple[str, ...] = ()
    status: str = ""
    provisional: bool = False
    has_header: bool = False
    accepts_strings: bool = False
    variant_namespaces: tuple[str, ...] = ()
    departures: tuple[Departure, ...] = ()
    path: Path | None = None


def namespace_of(node: Node) -> str:
    """An IRI up to its last "#", or else its last "/", or else its last ":".

    >>> namespace_of("<http://example.org/terms#Book>")
    'http://example.org/terms#'
    """
    text = node[1:-1]
    return text[: text.rfind("#") + 1 or text.rfind("/") + 1 or text.rfind(":") + 1]


def local_name(node: Node) -> str:
    return node[1 + len(namespace_of(node)) : -1]
