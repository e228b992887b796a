"""Reasoning over an engine's data, on that engine if it can do the job exactly."""

from collections.abc import Iterator, Set
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

from wemi.engines.base import Engine
from wemi.engines.logic.clauses import Binding, Denial
from wemi.engines.logic.matching import Facts, other_names
from wemi.engines.logic.program import Program
from wemi.engines.logic.theory import Theory
from wemi.engines.sql.engine import SqlEngine
from wemi.errors import UnsupportedError
from wemi.rdf.namespaces import OWL
from wemi.rdf.terms import Node, Triple

if TYPE_CHECKING:
    from wemi.engines.sql.owl.closure import SqlClosure


class Part(NamedTuple):
    """A file of sorted N-Triples, and how many they are."""

    path: Path
    triples: int


class Closure(Facts, Protocol):
    """All that follows from some data and a theory."""

    program: Program

    def terms(self) -> Set[Node]:
        """The predicates and classes in use."""

    def witnesses(self) -> list[tuple[Denial, Binding]]:
        """The matches of the program's denials. Of nodes that are the same, any one may stand for all."""

    def parts(self, folder: Path, *, only_new: bool) -> Iterator[Part]:
        """The input and what follows about its nodes, in order. The caller deletes each file."""


def compute_closure(data: Engine, theory: Theory) -> Closure:
    if isinstance(data, SqlEngine):
        try:
            return _sql_closure(data, theory)
        except UnsupportedError as error:
            data.announce_fallback(str(error), "owlrl")
    from wemi.engines.reference.owl import ReferenceClosure

    closure = ReferenceClosure(data.select(), theory)
    if equal := _equal_terms(closure):
        closure.program = Program(theory, (*closure.learned, *equal))
    return closure


def _sql_closure(data: SqlEngine, theory: Theory) -> "SqlClosure":
    from wemi.engines.sql.owl.closure import SqlClosure

    known: list[Triple] = []
    while True:
        program = Program(theory, known)
        if program.unsupported:
            raise UnsupportedError("; ".join(program.unsupported))
        closure = SqlClosure(data.store, theory, program)
        equal = _equal_terms(closure)
        if set(equal) <= set(known):
            return closure
        known = equal


def _equal_terms(closure: Closure) -> list[Triple]:
    """Classes or properties that are the same are equivalent, which changes the schema."""
    names = other_names(closure, sorted({*closure.terms(), *closure.program.terms}))
    return [
        (term, equivalence, other)
        for term, others in names.items()
        for other in others
        for equivalence in (OWL.equivalentClass, OWL.equivalentProperty)
    ]
