"""`wemi.check`: read the sources and run every check.

To add a check, list it in one of the tuples below, and its rule in `policy.RULES`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike

from wemi.checking import (
    definitions,
    mapping_conflicts,
    mapping_directions,
    mapping_rows,
    references,
    satisfiability,
    skos,
)
from wemi.checking.policy import Policy
from wemi.checking.result import CheckReport, Level, Problem
from wemi.checking.scope import TableScope, VocabularyScope, bundled_scope, graph_scope, tables_from_graph
from wemi.config import find_config
from wemi.errors import InputError
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.read.input import ReadOptions, Sources
from wemi.rdf.read.sources import split_paths_and_graphs
from wemi.rdf.terms import Node, Triple, iri, is_blank
from wemi.standards.mappings import MappingSet, bundled_tables, read_tables
from wemi.standards.release_conflicts import two_releases
from wemi.standards.sources import VocabularyInput, source_files, split_tables
from wemi.standards.vocabulary import Kind, Vocabulary, bundled_vocabulary

_VOCABULARY_CHECKS = (
    references.relative_iris,
    references.dangling_references,
    references.wrong_kinds,
    definitions.label_problems,
    skos.label_conflicts,
    skos.class_conflicts,
    skos.related_ancestors,
    skos.misplaced_concepts,
    skos.missing_translations,
    skos.label_clashes,
    definitions.missing_headers,
    definitions.hierarchy_cycles,
    definitions.inverse_problems,
    definitions.bad_quantifications,
    definitions.owl_dl_problems,
    satisfiability.unusable_terms,
)
_TABLE_CHECKS = (
    mapping_rows.metadata_problems,
    mapping_rows.value_problems,
    mapping_rows.row_problems,
    mapping_conflicts.conflicts_within,
    mapping_conflicts.collapsed_terms,
    mapping_conflicts.new_entailments,
    mapping_directions.direction_problems,
    mapping_directions.route_problems,
    mapping_rows.coverage_notes,
)
# For SKOS matches in RDF. The vocabulary checks find their unknown IRIs, and they need not cover a set.
_MATCH_CHECKS = (
    mapping_rows.term_problems,
    mapping_conflicts.conflicts_within,
    mapping_conflicts.collapsed_terms,
    mapping_directions.direction_problems,
)


def check(
    sources: Sources | None = None,
    *,
    disable: Iterable[str] = (),
    severity: Mapping[str, str] | None = None,
    prefixes: Mapping[str, str] | None = None,
    config: str | PathLike[str] | None = None,
    input_format: str | None = None,
    contexts: Mapping[str, str | PathLike[str]] | None = None,
    skip_bad: bool = False,
) -> CheckReport:
    """Check vocabularies (RDF or spreadsheets) and SSSOM mapping tables; by default, the bundled ones.

    `disable` switches rules off, and `severity` makes one a "fault" or a "note". They and `prefixes` add to
    those of the file `config`, or of a wemi.toml beside the sources. Raises `InputError` when a source cannot
    be read, or holds nothing to check.
    """
    paths, graphs = split_paths_and_graphs(() if sources is None else sources)
    settings = find_config(paths, config)
    policy = Policy(disable, severity or {}, settings)
    paths = paths if graphs else settings.sources_for(paths)
    if sources is None and not paths:
        scope = bundled_scope()
        with VocabularyInput([each.path for each in scope.sets if each.path]) as source:
            problems = _vocabulary_problems(scope, source)
        return _report(scope, problems, bundled_tables(), scope.vocabulary, policy)
    table_files, files = split_tables(source_files(paths, settings.output, *settings.earlier))
    tables = [table for file in table_files for table in read_tables(file)]
    if tables and not (files or graphs):
        return _report(None, [], tables, bundled_vocabulary(), policy)
    options = ReadOptions(
        input_format or settings.input_format,
        {**settings.contexts, **(contexts or {})},
        skip_bad or settings.skip_bad,
        {**settings.prefixes, **(prefixes or {})},
    )
    with VocabularyInput([*files, *graphs], options) as source:
        graph = TripleIndex(list(source.triples()), source.prefixes)
        if releases := two_releases([*files, *graphs], options):
            notice(f"{releases}. They are merged here, which can cause or hide faults: check each by itself")
        scope = graph_scope(graph)
        tables += tables_from_graph(graph, source)
        defines_terms = any(term.kind is not Kind.INDIVIDUAL for term in scope.terms)
        if not (tables or defines_terms):
            raise InputError("found no class, property, concept or mapping; `wemi validate` checks data")
        vocabulary = bundled_vocabulary().with_graph(graph) if tables else scope.vocabulary
        return _report(scope, _vocabulary_problems(scope, source), tables, vocabulary, policy)


def _vocabulary_problems(scope: VocabularyScope, source: VocabularyInput) -> list[Problem]:
    """Run the vocabulary checks. A problem gets the file and line of the first statement with its subject."""
    found = [problem for each in _VOCABULARY_CHECKS for problem in each(scope)]
    wanted = {iri(problem.subject) for problem in found}
    first: dict[Node, Triple] = {}
    for position in (0, 2, 1):  # as subject if possible, else as object, else as predicate
        for triple in scope.graph if len(first) < len(wanted) else ():
            if triple[position] in wanted and not any(map(is_blank, triple)):
                first.setdefault(triple[position], triple)
    places = source.locate(first.values()) if first else {}
    by_subject = {node: places[triple] for node, triple in first.items() if triple in places}
    placed = ((each, by_subject.get(iri(each.subject))) for each in found)
    return [replace(each, **place._asdict()) if place else each for each, place in placed]


def table_problems(tables: Sequence[MappingSet], vocabulary: Vocabulary) -> Iterator[Problem]:
    """Check each table alone, then against the other tables and the bundled ones."""
    scopes = [TableScope(table, vocabulary) for table in tables]
    for scope in scopes:
        for table_check in _MATCH_CHECKS if scope.is_graph else _TABLE_CHECKS:
            yield from table_check(scope)
    # An edited copy of a bundled table replaces it.
    replaced = {table.text("mapping_set_id") for table in tables}
    others = [table for table in bundled_tables() if table.text("mapping_set_id") not in replaced]
    yield from mapping_conflicts.conflicts_between_tables(scopes, others)
    sssom_scopes = [scope for scope in scopes if not scope.is_graph]
    yield from mapping_conflicts.chain_disagreements(sssom_scopes, others)


def _report(
    scope: VocabularyScope | None,
    problems: list[Problem],
    tables: Sequence[MappingSet],
    known: Vocabulary,
    policy: Policy,
) -> CheckReport:
    """Add the tables' problems to the vocabulary's, apply the policy, sort them and drop duplicates."""
    found = list(policy.apply([*problems, *(table_problems(tables, known) if tables else ())]))
    found.sort(key=lambda each: (each.level is Level.NOTE, each.rule, each.file or "", each.line or 0))
    return CheckReport(
        problems=tuple(dict.fromkeys(found)),
        element_sets=len(scope.sets) if scope else 0,
        terms=len(scope.terms) if scope else 0,
        tables=len(tables),
        rows=sum(len(each.mappings) for each in tables),
    )
