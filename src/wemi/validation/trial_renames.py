"""Try the renames of superseded terms on the loaded data, and doubt those that would add a violation.

A later release may be stricter under a term's new name: FRBRoo's R66 takes any propositional object, and
LRMoo's R80 only a work.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node
from wemi.standards.shapes.catalogue import SUPERSEDED_TERM
from wemi.standards.spelling import Spelling
from wemi.validation.context import Context, stated_types
from wemi.validation.policy import Policy
from wemi.validation.raw_findings import RawFinding
from wemi.validation.repeats import every_finding
from wemi.validation.schema import build_schema
from wemi.validation.shapes import select_shapes


def doubt_harmful_renames(
    context: Context,
    written: Mapping[Node, Spelling],
    user_vocabularies: Sequence[TripleIndex],
    findings: Sequence[RawFinding],
) -> None:
    """Make such fixes unsafe. This leaves the new names in the engine, so it must be the last check."""
    superseded = [raw for raw in findings if raw.rule == SUPERSEDED_TERM.id]
    moves = {
        term: new
        for raw in superseded
        if raw.fix and raw.fix.certain
        for old, new in raw.fix.renames
        if (term := written[old].read_as) and term != new
    }
    if not moves:
        return
    after = [
        raw
        for raw in _with_new_names(context, moves, written, user_vocabularies)
        if raw.severity == "violation"
    ]
    before = (raw for raw in findings if after and raw.severity == "violation")
    known = {_nodes(each) for _, each in every_finding(before, context.declared_prefixes)}
    unknown = (
        raw for raw, each in every_finding(after, context.declared_prefixes) if _nodes(each) not in known
    )
    added = list({id(raw): raw for raw in unknown}.values())
    broken = _rules_by_term(context, added, set(moves.values()))
    for raw in superseded:
        if raw.fix and (rules := [broken[new] for _, new in raw.fix.renames if new in broken]):
            raw.fix = replace(raw.fix, certain=False)
            raw.mend += f" With the new name alone, this data would break {min(rules)}."


def _with_new_names(
    context: Context,
    moves: Mapping[Node, Node],
    written: Mapping[Node, Spelling],
    user_vocabularies: Sequence[TripleIndex],
) -> Iterable[RawFinding]:
    """The violations of the standards' shapes after the renames."""
    engine, policy = context.engine, Policy("violation", "violation", (), {})
    engine.rename(moves)
    predicates = engine.predicates()
    terms = {*predicates, *engine.classes(), *moves.values()}
    schema = build_schema(engine, predicates, terms, written, user_vocabularies)
    later = Context(
        engine, schema.vocabulary, predicates, context.prefixes, policy, terms=context.terms | terms
    )
    return replace(select_shapes(schema, None, policy), violations_only=True).run(later, ())


def _nodes(raw: RawFinding) -> frozenset[Node]:
    """What tells one fault from another, whatever its terms are called."""
    return frozenset(node for s, p, o in raw.statements for node in ((s,) if p == RDF.type else (s, o)))


def _rules_by_term(context: Context, added: Sequence[RawFinding], new_terms: set[Node]) -> dict[Node, str]:
    """A rule that each new term breaks: a term of the finding's statements, or else a class of its node."""
    types = stated_types(context.engine, (raw.node for raw in added if raw.node))
    broken: dict[Node, str] = {}
    for raw in added:
        stated = new_terms.intersection(node for triple in raw.statements for node in triple)
        for term in stated or new_terms.intersection(types.get(raw.node or "", ())):
            broken[term] = min(raw.rule, broken.get(term, raw.rule))
    return broken
