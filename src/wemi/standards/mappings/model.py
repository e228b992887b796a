"""A mapping and a set of them, as SSSOM describes both."""

from collections import abc
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from wemi.rdf.namespaces import OWL, RDFS, SKOS, Namespace
from wemi.rdf.terms import Node, PathStep, is_iri
from wemi.standards.mappings.curies import expanded

SSSOM = Namespace("https://w3id.org/sssom/")
SEMAPV = Namespace("https://w3id.org/semapv/vocab/")

Metadata: TypeAlias = "str | list[Metadata] | dict[str, Metadata]"


class Relation(Enum):
    """How a mapping's subject stands to its object. The value is the wording."""

    NARROWER = "is narrower than"
    BROADER = "is broader than"
    EXACT = "is the same as"
    CLOSE = "is close to"
    RELATED = "is related to"
    OTHER = "is mapped to"
    NONE = "has no match"


SKOS_PREDICATES = {
    Relation.NARROWER: SKOS.broadMatch,
    Relation.BROADER: SKOS.narrowMatch,
    Relation.EXACT: SKOS.exactMatch,
    Relation.CLOSE: SKOS.closeMatch,
    Relation.RELATED: SKOS.relatedMatch,
}
INDICATORS = {"<": Relation.NARROWER, ">": Relation.BROADER, "=": Relation.EXACT, "n/a": Relation.NONE}

# SSSOM's generalisation rules read the RDFS and OWL predicates as their SKOS counterparts.
RELATIONS = {predicate: relation for relation, predicate in SKOS_PREDICATES.items()} | {
    RDFS.subClassOf: Relation.NARROWER,
    RDFS.subPropertyOf: Relation.NARROWER,
    OWL.equivalentClass: Relation.EXACT,
    OWL.equivalentProperty: Relation.EXACT,
    OWL.sameAs: Relation.EXACT,
}
_OPPOSITES = {Relation.NARROWER: SKOS.narrowMatch, Relation.BROADER: SKOS.broadMatch}


@dataclass(frozen=True)
class Mapping:
    """One row of a table, or what follows from the rows in `via`."""

    subject: Node
    predicate: Node
    object: Node
    subject_label: str = ""
    object_label: str = ""
    justification: Node | None = None
    confidence: float | None = None
    comment: str = ""
    negated: bool = False
    path: tuple[PathStep, ...] = ()
    cells: abc.Mapping[str, str] = field(default_factory=dict, hash=False)
    table: str = ""
    line: int = field(default=0, compare=False)
    via: tuple["Mapping", ...] = ()
    turned: bool = False

    @property
    def found(self) -> bool:
        """False for a row that records that one side has no counterpart."""
        return SSSOM.NoTermFound not in (self.subject, self.object)

    @property
    def stated(self) -> Relation:
        """What the predicate means, whether the row affirms or denies it."""
        return RELATIONS.get(self.predicate, Relation.OTHER)

    @property
    def relation(self) -> Relation:
        return self.stated if self.found and not self.negated else Relation.NONE

    @property
    def plain(self) -> bool:
        """Whether the row joins two terms outright: no denial, path, condition or literal."""
        return (
            self.relation is not Relation.NONE
            and not (self.path or self.cell("condition"))
            and is_iri(self.subject)
            and is_iri(self.object)
        )

    @property
    def derived(self) -> bool:
        return bool(self.via)

    def cell(self, column: str) -> str:
        """The text of any column, standard or not; "" when the row has none."""
        return self.cells.get(column, "")

    def reversed(self) -> "Mapping":
        """The row read from its object. An unknown predicate has no opposite, so `turned` says it."""
        return replace(
            self,
            subject=self.object,
            subject_label=self.object_label,
            predicate=_OPPOSITES.get(self.stated, self.predicate),
            object=self.subject,
            object_label=self.subject_label,
            via=tuple(step.reversed() for step in self.via[::-1]),
            turned=not self.turned,
        )


@dataclass(frozen=True)
class MappingSet:
    """One table. Its name is the file's, without `.sssom.tsv`."""

    name: str
    file: Path = field(compare=False)
    prefixes: abc.Mapping[str, str] = field(hash=False)
    metadata: abc.Mapping[str, Metadata] = field(hash=False)
    columns: tuple[str, ...]
    mappings: tuple[Mapping, ...] = field(hash=False, repr=False)

    @property
    def title(self) -> str:
        return self.text("mapping_set_title") or self.name

    @property
    def description(self) -> str:
        return self.text("mapping_set_description")

    @property
    def license(self) -> str:
        return self.text("license")

    @property
    def creators(self) -> tuple[str, ...]:
        value = self.metadata.get("creator_label") or []
        return tuple(
            each for each in (value if isinstance(value, list) else [value]) if isinstance(each, str)
        )

    @cached_property
    def distinct(self) -> tuple[Mapping, ...]:
        """The first of the rows that say the same thing."""
        first: dict[object, Mapping] = {}
        for row in self.mappings:
            key = (row.subject, row.predicate, row.object, row.negated, row.path, row.cell("condition"))
            first.setdefault(key, row)
        return tuple(first.values())

    def text(self, slot: str) -> str:
        """A metadata slot that holds one value; "" when the table has none."""
        value = self.metadata.get(slot)
        return value if isinstance(value, str) else ""

    def expand(self, curie: str) -> Node:
        """The IRI of a CURIE under this table's prefixes."""
        return expanded(curie, self.prefixes)

    def twin(self, subject: Node) -> Node | None:
        """The subject's namesake in the `subject_twin` namespace, for which its rows hold too."""
        twins, own = self.text("subject_twin"), self.text("subject_source")
        if not (twins and own):
            return None
        namespace = self.expand(own)[:-1]
        return self.expand(twins)[:-1] + subject[len(namespace) :] if subject.startswith(namespace) else None
