"""Turn proofs into results: contradictions and explanations, with the file and line of each statement."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from wemi.engines.base import Engine
from wemi.engines.closure import Closure
from wemi.engines.logic.clauses import relation_of
from wemi.engines.logic.literals import in_owl_terms
from wemi.engines.logic.theory import Theory, belongs_in_output
from wemi.errors import InputError
from wemi.progress import notice, phase
from wemi.rdf.namespaces import OWL, RDF, compact, expand
from wemi.rdf.read.input import Input, Location
from wemi.rdf.terms import Triple, is_iri, is_literal, to_plain
from wemi.reasoning.contradictions import ProvedMatch, find_denial_matches, group_by_statement, prove_distinct
from wemi.reasoning.proofs import IN_DATA, Proof, Prover, flatten_proofs, proof_leaves
from wemi.reasoning.result import Contradiction, Explanation, ProofStep, Statement
from wemi.standards.spelling import renames, spellings
from wemi.standards.vocabulary import catalogue


def parse_goal(terms: Sequence[str], prefixes: Mapping[str, str]) -> Triple:
    """The triple that `--explain` asks about, with official IRIs in place of variants."""
    if isinstance(terms, str) or len(terms) != 3:
        raise InputError("--explain takes three terms: a subject, a predicate and an object")
    usual = {entry.prefix: entry.namespace for entry in reversed(catalogue())}
    nodes = [expand(term, usual | dict(prefixes)) for term in terms]
    official = renames(spellings(filter(is_iri, nodes)))
    s, p, o = (official.get(node, node) for node in nodes)
    if is_literal(s) or not is_iri(p):
        raise InputError("--explain takes a triple: its subject is no literal, and its predicate is an IRI")
    if not belongs_in_output(relation_of((s, p, o))) or (p == OWL.sameAs and s == o):
        raise InputError(
            "--explain takes a statement about data, not an axiom or one that is true of every node;"
            " `wemi show` gives a term's place in its hierarchy"
        )
    return s, p, o


class Explained(NamedTuple):
    """What `explain_closure` found. Each field becomes the one of the same name in `Reasoning`."""

    contradictions: tuple[Contradiction, ...] = ()
    explanation: Explanation | None = None
    unlisted: int = 0
    contradictory_nodes: int = 0


def explain_closure(
    source: Input,
    data: Engine,
    theory: Theory,
    closure: Closure,
    goal: Triple | None,
    prefixes: Mapping[str, str],
    limit: int | None,
) -> Explained:
    """The first `limit` contradictions and, if there is a goal, its explanation."""
    phase("looking for contradictions")
    matches, nodes = find_denial_matches(data, theory, closure, may_sample=limit is not None)
    if not matches and not goal:
        return Explained()
    phase("tracing statements")
    prover = Prover(data, theory, closure)
    proofs = list(prover.prove([goal]).values()) if goal else []
    found = prove_distinct(matches, prover, closure.program.hierarchy)
    leaves = chain(proof_leaves(proofs), *(proved.leaves for proved in found))
    stated = {leaf.triple for leaf in leaves if leaf.reason == IN_DATA}
    locations = source.locate(stated) if stated else {}
    groups = sorted(group_by_statement(found), key=lambda group: _order(group[0], locations))
    contradictions = tuple(_contradiction(group, locations, prefixes) for group in groups[:limit])
    explanation = _explanation(goal, proofs, closure, locations) if goal else None
    if goal and explanation and not explanation.follows:
        _warn_of_typos(goal, data, prefixes)
    return Explained(contradictions, explanation, len(groups) - len(contradictions), nodes)


def _warn_of_typos(goal: Triple, data: Engine, prefixes: Mapping[str, str]) -> None:
    """Point out unknown terms, so that "does not follow" for a mistyped goal is not taken as an answer."""
    unknown = {node: each for node, each in spellings(filter(is_iri, goal)).items() if not each.read_as}
    for node, spelling in unknown.items():
        notice(f"{compact(node, prefixes)} is no term of a current standard. {spelling.advice}".strip())
    s, p, o = goal
    for node in dict.fromkeys([s] if p == RDF.type else [s, o]):
        if node not in unknown and not data.select(subjects=[node]) and not data.select(objects=[node]):
            notice(f"{compact(node, prefixes)} does not occur in the data")


def _explanation(
    goal: Triple, proofs: Sequence[Proof], closure: Closure, locations: Mapping[Triple, Location]
) -> Explanation:
    # owlrl can infer a triple by a construct that has no clause. It follows, but has no proof.
    follows = bool(proofs or closure.find([goal])[goal])
    return Explanation(Statement.of(goal), follows, _proof_steps(proofs, locations))


def _contradiction(
    group: Sequence[ProvedMatch], locations: Mapping[Triple, Location], prefixes: Mapping[str, str]
) -> Contradiction:
    proved, *others = group
    others.sort(key=lambda each: _order(each, locations))
    denial, _, arguments = proved.match
    statements = sorted((leaf.triple for leaf in proved.leaves), key=lambda each: _place(each, locations))
    return Contradiction(
        rule=denial.reason.rule,
        message=denial.message.format(*(compact(node, prefixes) for node in arguments)),
        focus=to_plain(arguments[0]),
        axiom=Statement.of(denial.reason.axiom) if denial.reason.axiom else None,
        statements=tuple(_statement(triple, locations) for triple in statements),
        steps=_proof_steps(proved.proofs, locations),
        related=tuple(_contradiction([each], locations, prefixes) for each in others),
    )


def _place(triple: Triple, locations: Mapping[Triple, Location]) -> tuple[bool, str, int]:
    location = locations.get(triple)
    return (False, location.file, location.line or 0) if location else (True, "", 0)


def _order(proved: ProvedMatch, locations: Mapping[Triple, Location]) -> tuple[object, ...]:
    return sorted(_place(leaf.triple, locations) for leaf in proved.leaves), proved.match.arguments


def _statement(triple: Triple, locations: Mapping[Triple, Location]) -> Statement:
    location = locations.get(triple)
    return Statement.of(triple, location.file, location.line) if location else Statement.of(triple)


def _proof_steps(proofs: Sequence[Proof], locations: Mapping[Triple, Location]) -> tuple[ProofStep, ...]:
    ordered: dict[Triple, Proof] = {}
    for proof in flatten_proofs(proofs):
        if triple := in_owl_terms(proof.triple):
            ordered.setdefault(triple, proof)
    numbers: dict[Triple | None, int] = {triple: number for number, triple in enumerate(ordered, 1)}
    return tuple(
        ProofStep(
            _statement(triple, locations),
            proof.reason.rule,
            tuple(numbers[in_owl_terms(premise.triple)] for premise in proof.premises),
            Statement.of(proof.reason.axiom) if proof.reason.axiom else None,
            proof.reason.label,
        )
        for triple, proof in ordered.items()
    )
