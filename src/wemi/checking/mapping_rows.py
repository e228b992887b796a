"""Checks of one row at a time against the vocabularies, and what the table as a whole lacks."""

from collections import Counter
from collections.abc import Iterator
from difflib import get_close_matches

from wemi.checking.result import Level, Problem
from wemi.checking.scope import TableScope, label_key, listed, terms_of
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS
from wemi.rdf.terms import Node, is_literal, text_of
from wemi.standards.mappings import INDICATORS, SSSOM, Mapping, Relation, coverage
from wemi.standards.mappings.model import RELATIONS, SKOS_PREDICATES
from wemi.standards.spelling import SpellingKind
from wemi.standards.vocabulary import Kind, Term
from wemi.standards.vocabulary.model import local_name, namespace_of
from wemi.text import counted

_LANGUAGES = (SKOS, RDF, RDFS, OWL)
_PREDICATES = (
    *RELATIONS,
    *(SKOS[name] for name in ("mappingRelation", "broader", "narrower", "related", "semanticRelation")),
    *(OWL[name] for name in ("inverseOf", "disjointWith", "propertyDisjointWith", "differentFrom")),
    *(RDFS.seeAlso, RDF.type),
)
_MOST_LEFT_OUT = 100


def metadata_problems(scope: TableScope) -> Iterator[Problem]:
    lacking = [slot for slot in ("mapping_set_id", "license") if not scope.table.text(slot)]
    if unjustified := sum(row.justification is None for row in scope.table.mappings):
        lacking.append(f"mapping_justification on {counted(unjustified, 'row')}")
    if lacking:
        yield scope.problem("metadata", Level.NOTE, None, f"SSSOM requires {listed(lacking)}.")
    if not scope.table.mappings:
        yield scope.problem("metadata", Level.NOTE, None, "The table has no rows.")


def row_problems(scope: TableScope) -> Iterator[Problem]:
    claimed = {each.namespace for each in scope.vocabulary.sets}
    unchecked: set[Node] = set()
    for written, row in zip(scope.written.mappings, scope.table.mappings, strict=True):
        for node in terms_of(written):
            if cause := _misspelling(scope, node, claimed):
                yield scope.problem("unknown-id", Level.FAULT, row, cause)
            elif scope.official.get(node, node) not in scope.vocabulary and node != SSSOM.NoTermFound:
                unchecked.add(node)
        yield from _predicate_problems(scope, row)
        if doubt := row.cell("doubt"):
            message = f"It is in doubt that {scope.said(row)}. {doubt}"
            yield scope.problem("doubt", Level.NOTE, row, message)
    yield from term_problems(scope)
    for namespace, count in sorted(Counter(map(namespace_of, unchecked)).items()):
        message = (
            f"{counted(count, 'identifier')} in <{namespace}> could not be looked up. "
            "To check them, give their vocabulary as a SOURCE too."
        )
        yield scope.problem("unchecked", Level.NOTE, None, message)


def term_problems(scope: TableScope) -> Iterator[Problem]:
    for row in scope.table.mappings:
        yield from _term_problems(scope, row)


def coverage_notes(scope: TableScope) -> Iterator[Problem]:
    covered = coverage(scope.table, scope.vocabulary)
    if not covered.total:
        return
    message = f"{scope.table.name} maps {len(covered.mapped):,} of the {covered.total:,} terms of "
    message += listed(covered.element_sets, _MOST_LEFT_OUT)
    for verb, nodes in (("finds no match for", covered.unmatched), ("leaves out", covered.left_out)):
        if nodes:
            message += f". It {verb} {len(nodes):,}: {listed([*map(scope.curie, nodes)], _MOST_LEFT_OUT)}"
    yield scope.problem("coverage", Level.NOTE, None, message + ".")


def _misspelling(scope: TableScope, node: Node, claimed: set[str]) -> str | None:
    if node in scope.vocabulary or node == SSSOM.NoTermFound:
        return None
    name, spelling = scope.curie(node), scope.spellings.get(node)
    if spelling and spelling.kind is SpellingKind.VARIANT and spelling.official:
        return f"{name} is not the official IRI, which is {spelling.official}."
    if spelling and spelling.kind is not SpellingKind.UNKNOWN:
        return None
    if spelling or namespace_of(node) in claimed or node in SSSOM:
        return f"{name} does not exist. {spelling.advice if spelling else ''}".strip()
    return None


def _predicate_problems(scope: TableScope, row: Mapping) -> Iterator[Problem]:
    if row.predicate not in _PREDICATES and any(row.predicate in each for each in _LANGUAGES):
        nearest = get_close_matches(scope.curie(row.predicate), map(scope.curie, _PREDICATES), n=1)
        advice = "".join(f" Did you mean {each}?" for each in nearest)
        message = f"{scope.curie(row.predicate)} is no mapping predicate.{advice}"
        yield scope.problem("unknown-id", Level.FAULT, row, message)
    indicated = INDICATORS.get(row.cell("indicator"))
    if indicated not in (None, row.relation) and not row.cell("repair"):
        wanted = scope.curie(SKOS_PREDICATES.get(indicated or Relation.NONE, SSSOM.NoTermFound))
        message = f'The indicator "{row.cell("indicator")}" stands for {wanted}, but {scope.said(row)}.'
        yield scope.problem("indicator", Level.FAULT, row, message)


def _term_problems(scope: TableScope, row: Mapping) -> Iterator[Problem]:
    subject, target = scope.vocabulary.term(row.subject), scope.vocabulary.term(row.object)
    for term, label in ((subject, row.subject_label), (target, row.object_label)):
        if term and label and not _has_label(scope, term, label):
            message = f'{scope.curie(term.iri)} is "{term.label}", not "{label}".'
            yield scope.problem("label", Level.FAULT, row, message + _label_owner(scope, term, label))
    if target and target.deprecated:
        successors = listed([*map(scope.curie, target.successors)])
        message = f"{scope.curie(row.subject)} is mapped to {scope.named(target.iri)}, which is deprecated"
        message += f" in favour of {successors}." if successors else "."
        yield scope.problem("deprecated", scope.level([row]), row, message)
    kinds = {term.kind for term in (subject, target) if term}
    if kinds == {Kind.CLASS, Kind.PROPERTY} and row.relation in (
        Relation.EXACT,
        Relation.NARROWER,
        Relation.BROADER,
    ):
        yield scope.problem("kind", scope.level([row]), row, f"{scope.said(row)}, but only one is a class.")


def _has_label(scope: TableScope, term: Term, label: str) -> bool:
    """Any of the term's labels will do, with or without its number, its capitals and a leading "has"."""
    if not term.label or label_key(label) in (
        label_key(term.label),
        label_key(term.name),
        label_key(local_name(term.iri)),
    ):
        return True
    graph = scope.vocabulary.graph
    values = (
        value
        for each in (RDFS.label, SKOS.prefLabel, SKOS.altLabel)
        for value in graph.objects(term.iri, each)
    )
    return any(label_key(text_of(value)) == label_key(label) for value in values if is_literal(value))


def _label_owner(scope: TableScope, term: Term, label: str) -> str:
    owner = scope.labelled.get((term.element_set, label_key(label)))
    return f" That is the label of {scope.curie(owner)}." if owner else ""
