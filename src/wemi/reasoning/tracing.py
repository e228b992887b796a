"""Contradictions and explanations, traced to the lines of the input."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wemi.engines.base import Engine
from wemi.engines.logic.clauses import relation_of
from wemi.engines.logic.theory import Theory, is_shown
from wemi.engines.reasoner import Closure
from wemi.errors import InputError
from wemi.progress import notice, phase
from wemi.rdf.namespaces import OWL, RDF, compact, expand
from wemi.rdf.read.input import Input, Location
from wemi.rdf.terms import Triple, is_iri, is_literal, to_plain
from wemi.reasoning.contradictions import Clash, clashes, witnesses_in
from wemi.reasoning.given import IN_DATA, Proof
from wemi.reasoning.proving import Prover
from wemi.reasoning.result import Contradiction, Explanation, Statement
from wemi.reasoning.steps import leaves, placed, steps_of
from wemi.standards.spelling import renames, spellings
from wemi.standards.vocabulary import catalogue


class Traced(NamedTuple):
    contradictions: tuple[Contradiction, ...]
    explanation: Explanation | None


def goal_of(terms: Sequence[str], prefixes: Mapping[str, str]) -> Triple:
    """The triple that someone asked about, spelled officially."""
    if isinstance(terms, str) or len(terms) != 3:
        raise InputError("--explain takes three terms: a subject, a predicate and an object")
    usual = {entry.prefix: entry.namespace for entry in reversed(catalogue())}
    nodes = [expand(term, usual | dict(prefixes)) for term in terms]
    official = renames(spellings(filter(is_iri, nodes)))
    s, p, o = (official.get(node, node) for node in nodes)
    if is_literal(s) or not is_iri(p):
        raise InputError("--explain takes a triple: its subject is no literal, and its predicate is an IRI")
    if not is_shown(relation_of((s, p, o))) or (p == OWL.sameAs and s == o):
        raise InputError(
            "--explain takes a statement about data, not an axiom or one that is true of every node;"
            " `wemi show` gives a term's place in its hierarchy"
        )
    return s, p, o


def traced(
    source: Input,
    data: Engine,
    theory: Theory,
    closure: Closure,
    goal: Triple | None,
    prefixes: Mapping[str, str],
) -> Traced:
    phase("looking for contradictions")
    witnesses = witnesses_in(closure)
    if not witnesses and not goal:
        return Traced((), None)
    phase("tracing statements")
    prover = Prover(data, theory, closure)
    proofs = list(prover.proofs([goal]).values()) if goal else []
    found = clashes(witnesses, prover, closure.program.hierarchy)
    stated = {
        leaf.triple
        for each in (proofs, *(clash.proofs for clash in found))
        for leaf in leaves(each)
        if leaf.reason == IN_DATA
    }
    places = source.locate(stated) if stated else {}
    contradictions = sorted((_contradiction(clash, places, prefixes) for clash in found), key=_first_place)
    explanation = _explanation(goal, proofs, closure, places) if goal else None
    if goal and explanation and not explanation.follows:
        _tell_likely_slips(goal, data, prefixes)
    return Traced(tuple(contradictions), explanation)


def _tell_likely_slips(goal: Triple, data: Engine, prefixes: Mapping[str, str]) -> None:
    """A mistyped question does not follow either, and must not pass for an answer about the data."""
    unknown = spellings(filter(is_iri, goal))
    for node, spelling in unknown.items():
        notice(f"{compact(node, prefixes)} is no term of a current standard. {spelling.advice}".strip())
    s, p, o = goal
    for node in dict.fromkeys([s] if p == RDF.type else [s, o]):
        if node not in unknown and not data.select(subjects=[node]) and not data.select(objects=[node]):
            notice(f"{compact(node, prefixes)} does not occur in the data")


def _explanation(
    goal: Triple, proofs: Sequence[Proof], closure: Closure, places: Mapping[Triple, Location]
) -> Explanation:
    # What owlrl infers by a construct that has no clause follows too, though it cannot be traced.
    follows = bool(proofs or closure.answers([goal])[goal])
    return Explanation(Statement.of(goal), follows, steps_of(proofs, places))


def _contradiction(
    clash: Clash, places: Mapping[Triple, Location], prefixes: Mapping[str, str]
) -> Contradiction:
    denial, _, about = clash.witness
    statements = [placed(leaf.triple, places) for leaf in leaves(clash.proofs)]
    return Contradiction(
        rule=denial.reason.rule,
        message=denial.complaint.format(*(compact(node, prefixes) for node in about)),
        focus=to_plain(about[0]),
        axiom=Statement.of(denial.reason.axiom) if denial.reason.axiom else None,
        statements=tuple(sorted(statements, key=_place)),
        steps=steps_of(clash.proofs, places),
    )


def _place(statement: Statement) -> tuple[bool, str, int]:
    return statement.file is None, statement.file or "", statement.line or 0


def _first_place(contradiction: Contradiction) -> tuple[object, ...]:
    return [_place(each) for each in contradiction.statements], contradiction.message
