"""Try the renames of superseded terms on the loaded data, and mark those that would add a violation.

A later release may be stricter under a term's new name: FRBRoo's R66 takes any propositional object, and
LRMoo's R80 only a work.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from wemi.engines.sql.fault_groups import KnownNodeSets, NodeSets
from wemi.engines.sql.result_groups import batch_size
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node
from wemi.standards.shapes.catalogue import SUPERSEDED_TERM
from wemi.standards.spelling import Spelling
from wemi.validation.context import Context, stated_types
from wemi.validation.findings import Fix
from wemi.validation.policy import Policy
from wemi.validation.raw_findings import RawFinding
from wemi.validation.representatives import every_finding, may_have_many_faults
from wemi.validation.schema import build_schema
from wemi.validation.shapes import select_shapes


def mark_harmful_renames(
    context: Context,
    written: Mapping[Node, Spelling],
    user_vocabularies: Sequence[TripleIndex],
    findings: Sequence[RawFinding],
) -> None:
    """Mark as unsafe, or withdraw, each fix whose rename would add a violation.

    This leaves the new names in the engine, so it must be the last check.
    """
    superseded = [raw for raw in findings if raw.rule == SUPERSEDED_TERM.id]
    certain, unsafe = (_moves(superseded, written, certain=each) for each in (True, False))
    earlier = [raw for raw in findings if raw.severity == "violation"]
    if certain:
        later = _with_new_names(context, certain, written, user_vocabularies)
        broken = _rules_by_term(context, _added(context, earlier, later), set(certain.values()), set())
        for raw, fix, rule in _breaking(superseded, broken):
            raw.fix = replace(fix, certain=False)
            raw.mend += f" With the new name alone, this data would break {rule}."
        superseded = [raw for raw in superseded if not raw.fix or not _rules_of(raw.fix, broken)]
        earlier += later
    if unsafe:
        # A rename that holds only until the other terms move would keep `convert` from moving them.
        added = _added(context, earlier, _with_new_names(context, unsafe, written, user_vocabularies))
        broken = _rules_by_term(context, added, {*certain.values(), *unsafe.values()}, set(unsafe.values()))
        for raw, _, rule in _breaking(superseded, broken):
            raw.fix = None
            raw.mend += f" With every term renamed, this data would break {rule}."


def _moves(
    superseded: Iterable[RawFinding], written: Mapping[Node, Spelling], *, certain: bool
) -> dict[Node, Node]:
    return {
        term: new
        for raw in superseded
        if raw.fix and raw.fix.certain == certain
        for old, new in raw.fix.renames
        if (term := written[old].read_as) and term != new
    }


def _added(
    context: Context, earlier: Sequence[RawFinding], later: Sequence[RawFinding]
) -> Iterator[list[RawFinding]]:
    """The later violations that are not among the earlier ones, in batches."""
    if not later:
        return
    before, after = (sets for _, sets in _faults(context, earlier)), _faults(context, later)
    if not (engine := may_have_many_faults(context)):
        seen = set(before)
        yield [raw for raw, sets in after if sets not in seen]
        return
    size = batch_size(engine.store.db)
    known = KnownNodeSets(engine.store.db, iter(lambda: list(islice(before, size)), []))
    while batch := list(islice(after, size)):
        yield [batch[n][0] for n in known.unknown([sets for _, sets in batch])]


def _faults(context: Context, findings: Iterable[RawFinding]) -> Iterator[tuple[RawFinding, NodeSets]]:
    """Each finding with its nodes. One that stands for a group of pairs is given once, with the group."""
    others = []
    for raw in findings:
        if raw.pair_group and (nodes := _nodes(raw)) and nodes.issubset(raw.pair_group.first):
            yield raw, (raw.pair_group, nodes)
        else:
            others.append(raw)
    for raw, each in every_finding(others, context.declared_prefixes):
        yield each if raw.listing else raw, (None, _nodes(each))


def _breaking(
    superseded: Iterable[RawFinding], broken: Mapping[Node, str]
) -> Iterator[tuple[RawFinding, Fix, str]]:
    """Each finding whose fix gives a term that breaks a rule, with that fix and rule."""
    for raw in superseded:
        if raw.fix and (rules := _rules_of(raw.fix, broken)):
            yield raw, raw.fix, min(rules)


def _rules_of(fix: Fix, broken: Mapping[Node, str]) -> list[str]:
    return [broken[new] for _, new in fix.renames if new in broken]


def _with_new_names(
    context: Context,
    moves: Mapping[Node, Node],
    written: Mapping[Node, Spelling],
    user_vocabularies: Sequence[TripleIndex],
) -> list[RawFinding]:
    """The violations of the standards' shapes after the renames."""
    engine, policy = context.engine, Policy("violation", "violation", (), {})
    engine.rename(moves)
    predicates = engine.predicates()
    terms = {*predicates, *engine.classes(), *moves.values()}
    schema = build_schema(engine, predicates, terms, written, user_vocabularies)
    later = Context(
        engine, schema.vocabulary, predicates, context.prefixes, policy, terms=context.terms | terms
    )
    found = select_shapes(schema, None, policy)._replace(violations_only=True).run(later, ())
    return [raw for raw in found if raw.severity == "violation"]


def _nodes(raw: RawFinding) -> frozenset[Node]:
    """What tells one fault from another, whatever its terms are called."""
    return frozenset(node for s, p, o in raw.statements for node in ((s,) if p == RDF.type else (s, o)))


def _rules_by_term(
    context: Context, added: Iterable[Sequence[RawFinding]], new_terms: set[Node], unsafe: set[Node]
) -> dict[Node, str]:
    """A rule that each new term breaks: a term of the finding's statements, or else a class of its node.

    An `unsafe` class of the node counts in either case.
    """
    broken: dict[Node, str] = {}
    for batch in added:
        types = stated_types(context.engine, (raw.node for raw in batch if raw.node))
        for raw in batch:
            stated = new_terms.intersection(node for triple in raw.statements for node in triple)
            classes = (unsafe if stated else new_terms).intersection(types.get(raw.node or "", ()))
            for term in stated | classes:
                broken[term] = min(raw.rule, broken.get(term, raw.rule))
    return broken
