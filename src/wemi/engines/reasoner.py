"""Compute a closure: in SQL if the clauses cover the whole theory, otherwise with owlrl."""

from wemi.engines.base import Engine
from wemi.engines.closure import Closure, same_as_nodes
from wemi.engines.logic.program import Program
from wemi.engines.logic.theory import Theory
from wemi.engines.sql.engine import SqlEngine
from wemi.errors import UnsupportedError
from wemi.rdf.namespaces import OWL
from wemi.rdf.terms import Triple


def compute_closure(data: Engine, theory: Theory) -> Closure:
    if isinstance(data, SqlEngine):
        try:
            return _sql_closure(data, theory)
        except UnsupportedError as error:
            data.announce_fallback(str(error), "owlrl")
    from wemi.engines.reference.owl import ReferenceClosure

    closure = ReferenceClosure(data.select(), theory)
    if equivalences := _equivalences(closure):
        closure.program = Program(theory, (*closure.inferred_axioms, *equivalences))
    return closure


def _sql_closure(data: SqlEngine, theory: Theory) -> Closure:
    """Reason again for as long as `owl:sameAs` yields new equivalent classes or properties."""
    from wemi.engines.sql.owl.closure import SqlClosure

    known: list[Triple] = []
    while True:
        program = Program(theory, known)
        if program.unsupported:
            raise UnsupportedError("; ".join(program.unsupported))
        closure = SqlClosure(data.store, theory, program)
        equivalences = _equivalences(closure)
        if set(equivalences) <= set(known):
            return closure
        known = equivalences


def _equivalences(closure: Closure) -> list[Triple]:
    """The axioms implied by `owl:sameAs` between classes or between properties."""
    names = same_as_nodes(closure, sorted({*closure.terms(), *closure.program.terms}))
    return [
        (term, equivalence, other)
        for term, others in names.items()
        for other in others
        for equivalence in (OWL.equivalentClass, OWL.equivalentProperty)
    ]
