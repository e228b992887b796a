"""The interface of an engine, and the types that it uses."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple, Protocol, TypeAlias, runtime_checkable

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDFS, XSD
from wemi.rdf.terms import Node, Triple
from wemi.rdf.values import LEXICAL_FORMS, is_ill_typed

EngineName: TypeAlias = Literal["auto", "reference", "duckdb", "spark"]


@runtime_checkable
class SparkSession(Protocol):
    """A `pyspark.sql.SparkSession`, described here so that PySpark need not be imported."""

    def sql(self, query: str, /) -> object: ...

    def stop(self) -> None: ...


EngineChoice: TypeAlias = EngineName | SparkSession


def is_spark(engine: EngineChoice) -> bool:
    return engine == "spark" or isinstance(engine, SparkSession)


class OutputPart(NamedTuple):
    """Some sorted N-Triples, and how many. They are bytes, a file, or (on Spark) a folder of files."""

    lines: bytes | Path
    triples: int


class ShapeResult(NamedTuple):
    """One SHACL validation result. `shape`, and `path` unless it is an IRI, are nodes of the shapes graph."""

    shape: Node
    component: Node
    severity: Node
    focus: Node
    path: Node | None
    value: Node | None
    #: The `sh:sparql`, `sh:expression` or validator that gave it, or the `sh:node` that has the details.
    constraint: Node | None = None
    #: The other variables of a query's solution, by name.
    bindings: tuple[tuple[str, Node], ...] = ()
    #: For `sh:node`, `sh:and` and `sh:or`, if they were asked for: some of the innermost failures.
    details: tuple["ShapeResult", ...] = ()

    def sort_key(self) -> tuple[object, ...]:
        return (*self[:4], self.path or "", self.value or "", self.constraint or "", self.bindings)


class TermUsage(NamedTuple):
    """How many triples have a term, and an example: the least one, preferring it as predicate or object."""

    triples: int
    example: Triple


def class_hierarchy(ontology: TripleIndex) -> list[Triple]:
    """The `rdfs:subClassOf` triples, which are all that SHACL itself reads of an ontology."""
    return [(child, RDFS.subClassOf, parent) for child, parent in ontology.pairs(RDFS.subClassOf)]


class Engine(Protocol):
    """The distinct triples of some data, and the queries that jobs run on them."""

    def size(self) -> int:
        """How many triples there are."""

    def predicates(self) -> Mapping[Node, int]:
        """How many triples use each predicate."""

    def classes(self) -> Mapping[Node, int]:
        """How many nodes have each `rdf:type`."""

    def iris(self, beginnings: Collection[str]) -> set[Node]:
        """The IRIs, in any position, that start with one of these strings."""

    def uses(self, terms: Collection[Node]) -> dict[Node, TermUsage]:
        """The usage of each of these terms that occurs in the data."""

    def ill_formed_literals(self, patterns: Mapping[Node, str]) -> set[Node]:
        """The literals whose text, as N-Triples escapes it, does not wholly match their datatype's pattern.

        A pattern must mean the same to Python, RE2 and Java.
        """

    def matching_objects(self, predicates: Collection[Node], pattern: str) -> set[tuple[Node, Node]]:
        """The distinct pairs of one of the predicates and an object in whose N-Triples `pattern` is found."""

    def select(
        self,
        subjects: Collection[Node] | None = None,
        predicates: Collection[Node] | None = None,
        objects: Collection[Node] | None = None,
    ) -> list[Triple]:
        """The sorted triples that have one of the given terms in each position. None matches any term."""

    def rename(self, names: Mapping[Node, Node]) -> None:
        """Replace terms in every position."""

    def validate(
        self, shapes: Sequence[TripleIndex], ontology: TripleIndex, *, details: bool = False
    ) -> list[ShapeResult]:
        """The distinct results of the shapes graphs' union, with no inference.

        The ontology's `rdfs:subClassOf` triples count as part of the data. `details` asks for
        `ShapeResult.details`, which cost a second pass.
        """


def ill_typed_literals(data: Engine, datatypes: Iterable[Node]) -> set[Node]:
    """The data's literals of these datatypes that have no value."""
    # Where a datatype has no pattern that a database can run, none matches, and Python decides.
    patterns = {
        each: LEXICAL_FORMS[each].pattern if each in LEXICAL_FORMS else r"[^\s\S]" for each in datatypes
    }
    patterns.pop(XSD.anyURI, None)
    return set(filter(is_ill_typed, data.ill_formed_literals(dict(sorted(patterns.items())))))
