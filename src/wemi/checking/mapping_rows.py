"""Checks of a mapping table's metadata and coverage, and of each row against the vocabularies."""

from collections import Counter
from collections.abc import Iterator
from difflib import get_close_matches

from wemi.checking.result import Level, Problem
from wemi.checking.scope import TableScope, join_some, label_key, row_iris
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS
from wemi.rdf.terms import Node, is_literal, text_of
from wemi.standards.mappings import INDICATORS, SSSOM, Mapping, Relation, coverage
from wemi.standards.mappings.model import RELATIONS, SKOS_PREDICATES
from wemi.standards.mappings.slots import invalid_values
from wemi.standards.spelling import SpellingKind
from wemi.standards.vocabulary import Kind, Term
from wemi.standards.vocabulary.model import local_name, namespace_of
from wemi.text import counted, join_words

_MAPPING_PREDICATES = (
    *RELATIONS,
    *(SKOS[name] for name in ("mappingRelation", "broader", "narrower", "related", "semanticRelation")),
    *(OWL[name] for name in ("inverseOf", "disjointWith", "propertyDisjointWith", "differentFrom")),
    *(RDFS.seeAlso, RDF.type),
)
_MAX_COVERAGE_LISTED = 100


def metadata_problems(scope: TableScope) -> Iterator[Problem]:
    missing = [slot for slot in ("mapping_set_id", "license") if not scope.table.text(slot)]
    if unjustified := sum(row.justification is None for row in scope.table.mappings):
        missing.append(f"mapping_justification on {counted(unjustified, 'row')}")
    if missing:
        yield scope.problem("metadata", Level.NOTE, None, f"SSSOM requires {join_some(missing)}.")
    if not scope.table.mappings:
        yield scope.problem("metadata", Level.NOTE, None, "The table has no rows.")


def value_problems(scope: TableScope) -> Iterator[Problem]:
    """Values that SSSOM does not allow or spells otherwise, and literal rows that have an identifier."""
    for row, _, message in invalid_values(scope.original):
        yield scope.problem(
            "invalid-value", Level.FAULT, row, message if message.endswith("?") else message + "."
        )
    rows = {row.line: row for row in scope.table.mappings}
    for line, slot, written, repaired in scope.table.repairs:
        message = f'{slot} "{written}" is read, and published, as {repaired}.'
        yield scope.problem("repaired", Level.NOTE, rows.get(line or 0), message)
    for row in scope.table.mappings:
        for side, node in (("subject", row.subject), ("object", row.object)):
            if is_literal(node) and (identifier := row.cell(f"{side}_id")):
                message = (
                    f'{side}_type is "rdfs literal", so {side}_id {identifier} is not used, '
                    "and the row is left out of the graphs."
                )
                yield scope.problem("literal", Level.NOTE, row, message)


def row_problems(scope: TableScope) -> Iterator[Problem]:
    """Every check of single rows: IRIs, predicate, indicator, doubt, and `term_problems`."""
    known_namespaces = {each.namespace for each in scope.vocabulary.sets}
    unchecked: set[Node] = set()
    for original, row in zip(scope.original.mappings, scope.table.mappings, strict=True):
        for node in row_iris(original):
            if cause := _misspelling(scope, node, known_namespaces):
                yield scope.problem("unknown-id", Level.FAULT, row, cause)
            elif scope.official.get(node, node) not in scope.vocabulary and node != SSSOM.NoTermFound:
                unchecked.add(node)
        yield from _predicate_problems(scope, row)
        if doubt := row.cell("doubt"):
            message = f"It is in doubt that {scope.describe(row)}. {doubt}"
            yield scope.problem("doubt", Level.NOTE, row, message)
    yield from term_problems(scope)
    for namespace, count in sorted(Counter(map(namespace_of, unchecked)).items()):
        message = (
            f"{counted(count, 'identifier')} in <{namespace}> could not be looked up. "
            "To check them, give their vocabulary as a SOURCE too."
        )
        yield scope.problem("unchecked", Level.NOTE, None, message)


def term_problems(scope: TableScope) -> Iterator[Problem]:
    """Rows with a wrong label or a deprecated object, or that map a class to a property."""
    for row in scope.table.mappings:
        yield from _row_term_problems(scope, row)


def coverage_notes(scope: TableScope) -> Iterator[Problem]:
    covered = coverage(scope.table, scope.vocabulary)
    if not covered.total:
        return
    message = f"{scope.table.name} maps {len(covered.mapped):,} of the {covered.total:,} terms of "
    message += join_words(covered.element_sets, limit=_MAX_COVERAGE_LISTED)
    for verb, nodes in (("finds no match for", covered.unmatched), ("leaves out", covered.left_out)):
        if nodes:
            names = join_words([*map(scope.curie, nodes)], limit=_MAX_COVERAGE_LISTED)
            message += f". It {verb} {len(nodes):,}: {names}"
    yield scope.problem("coverage", Level.NOTE, None, message + ".")


def _misspelling(scope: TableScope, node: Node, known_namespaces: set[str]) -> str | None:
    """The message for an IRI that is a variant or no term of a known namespace; otherwise None."""
    if node in scope.vocabulary or node == SSSOM.NoTermFound:
        return None
    name, spelling = scope.curie(node), scope.spellings.get(node)
    if spelling and spelling.kind is SpellingKind.VARIANT and spelling.official:
        return f"{name} is not the official IRI, which is {spelling.official}."
    if spelling and spelling.kind is not SpellingKind.UNKNOWN:
        return None
    if spelling or namespace_of(node) in known_namespaces or node in SSSOM:
        return f"{name} does not exist. {spelling.advice if spelling else ''}".strip()
    return None


def _predicate_problems(scope: TableScope, row: Mapping) -> Iterator[Problem]:
    built_in = any(row.predicate in each for each in (SKOS, RDF, RDFS, OWL))
    if built_in and row.predicate not in _MAPPING_PREDICATES:
        nearest = get_close_matches(scope.curie(row.predicate), map(scope.curie, _MAPPING_PREDICATES), n=1)
        advice = "".join(f" Did you mean {each}?" for each in nearest)
        message = f"{scope.curie(row.predicate)} is no mapping predicate.{advice}"
        yield scope.problem("unknown-id", Level.FAULT, row, message)
    indicated = INDICATORS.get(row.cell("indicator"))
    if indicated not in (None, row.relation) and not row.cell("repair"):
        wanted = scope.curie(SKOS_PREDICATES.get(indicated or Relation.NONE, SSSOM.NoTermFound))
        message = f'The indicator "{row.cell("indicator")}" stands for {wanted}, but {scope.describe(row)}.'
        yield scope.problem("indicator", Level.FAULT, row, message)


def _row_term_problems(scope: TableScope, row: Mapping) -> Iterator[Problem]:
    subject, target = scope.vocabulary.term(row.subject), scope.vocabulary.term(row.object)
    for term, label in ((subject, row.subject_label), (target, row.object_label)):
        if term and label and not _has_label(scope, term, label):
            message = f'{scope.curie(term.iri)} is "{term.label}", not "{label}".'
            if owner := scope.terms_by_label.get((term.element_set, label_key(label))):
                message += f" That is the label of {scope.curie(owner)}."
            yield scope.problem("label", Level.FAULT, row, message)
    if target and target.deprecated:
        successors = join_some([*map(scope.curie, target.successors)])
        message = f"{scope.curie(row.subject)} is mapped to {scope.name_of(target.iri)}, which is deprecated"
        message += f" in favour of {successors}." if successors else "."
        yield scope.problem("deprecated", scope.level([row]), row, message)
    kinds = {term.kind for term in (subject, target) if term}
    needs_same_kind = row.relation in (Relation.EXACT, Relation.NARROWER, Relation.BROADER)
    if needs_same_kind and kinds == {Kind.CLASS, Kind.PROPERTY}:
        message = f"{scope.describe(row)}, but only one is a class."
        yield scope.problem("kind", scope.level([row]), row, message)


def _has_label(scope: TableScope, term: Term, label: str) -> bool:
    """Whether any label of the term matches, ignoring its number, case and a leading "has"."""
    key = label_key(label)
    if not term.label or key in map(label_key, (term.label, term.name, local_name(term.iri))):
        return True
    predicates = (RDFS.label, SKOS.prefLabel, SKOS.altLabel)
    values = (value for each in predicates for value in scope.vocabulary.graph.objects(term.iri, each))
    return any(label_key(text_of(value)) == key for value in values if is_literal(value))
