"""Reads the sources, and runs every check on them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from wemi.checking import definitions as labels
from wemi.checking import definitions as structure
from wemi.checking import references
from wemi.checking.contradictions import contradictions
from wemi.checking.mapping_conflicts import (
    collapses,
    conflicts,
    conflicts_between,
    entailments,
    route_disagreements,
)
from wemi.checking.mapping_rows import coverage_notes, metadata_problems, row_problems, term_problems
from wemi.checking.result import CheckReport, Level, Problem
from wemi.checking.scope import Scope, TableScope, bundled_scope, matches_in, scope_of
from wemi.errors import InputError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.read.input import Input, ReadOptions, Source, Sources
from wemi.rdf.read.sources import split_paths_and_graphs
from wemi.rdf.syntaxes import syntax_by_extension
from wemi.rdf.terms import Node, Triple, iri, is_blank
from wemi.standards.mappings import MappingSet, bundled_tables, is_table, read_table
from wemi.standards.vocabulary import Kind, Vocabulary, bundled_vocabulary

_CHECKS = (
    references.relative_iris,
    references.dangling_references,
    references.wrong_kinds,
    labels.labels,
    labels.headers,
    structure.cycles,
    structure.inverses,
    structure.bounds,
    structure.owl_dl,
    contradictions,
)


def check(
    sources: Sources | None = None,
    *,
    input_format: str | None = None,
    contexts: Mapping[str, str | PathLike[str]] | None = None,
    skip_bad: bool = False,
) -> CheckReport:
    """Check vocabularies (RDFS, OWL or SKOS) and SSSOM mapping tables; by default, the bundled ones.

    Raises `InputError` when a source cannot be read, or holds nothing to check.
    """
    if sources is None:
        scope = bundled_scope()
        with Input([each.path for each in scope.sets if each.path]) as source:
            return _report(scope, _problems(scope, source), bundled_tables(), scope.vocabulary)
    table_files, others = _divided(sources)
    tables = [read_table(path) for path in table_files]
    if tables and not others:
        return _report(None, [], tables, bundled_vocabulary())
    with Input(others, ReadOptions(input_format, contexts, skip_bad)) as source:
        graph = TripleIndex(list(source.triples()), source.prefixes)
        scope = scope_of(graph)
        tables += matches_in(graph, source)
        defines = any(term.kind is not Kind.INDIVIDUAL for term in scope.terms)
        if not (tables or defines):
            raise InputError("found no class, property, concept or mapping; `wemi validate` checks data")
        known = bundled_vocabulary().with_graph(graph) if tables else scope.vocabulary
        return _report(scope, _problems(scope, source), tables, known)


def _divided(sources: Sources) -> tuple[list[Path], list[Source]]:
    """The mapping tables, and the RDF. A folder may hold both."""
    paths, graphs = split_paths_and_graphs(sources)
    files: list[str | PathLike[str]] = []
    for path in paths:
        inside = sorted(Path(path).rglob("*")) if path and Path(path).is_dir() else []
        if tables := [each for each in inside if ".sssom." in each.name.lower() and is_table(each)]:
            files += [*tables, *(each for each in inside if syntax_by_extension(each.name))]
        else:
            files.append(path)
    others: list[Source] = [each for each in files if not is_table(each)]
    return [Path(each) for each in files if is_table(each)], [*others, *graphs]


def _problems(scope: Scope, source: Input) -> list[Problem]:
    """The problems, each placed at the first statement that names its subject."""
    found = [problem for each in _CHECKS for problem in each(scope)]
    wanted = {iri(problem.subject) for problem in found}
    first: dict[Node, Triple] = {}
    for position in (0, 2, 1):
        for triple in scope.graph if len(first) < len(wanted) else ():
            if triple[position] in wanted and not any(map(is_blank, triple)):
                first.setdefault(triple[position], triple)
    places = source.locate(first.values()) if first else {}
    by_subject = {node: places[triple] for node, triple in first.items() if triple in places}
    return [
        replace(each, file=place.file, line=place.line)
        if (place := by_subject.get(iri(each.subject)))
        else each
        for each in found
    ]


def _report(
    scope: Scope | None, problems: Sequence[Problem], tables: Sequence[MappingSet], known: Vocabulary
) -> CheckReport:
    found = [*problems, *(audit(tables, known) if tables else ())]
    found.sort(key=lambda each: (each.level is Level.NOTE, each.rule, each.file or "", each.line or 0))
    return CheckReport(
        problems=tuple(dict.fromkeys(found)),
        element_sets=len(scope.sets) if scope else 0,
        terms=len(scope.terms) if scope else 0,
        tables=len(tables),
        rows=sum(len(each.mappings) for each in tables),
    )


_OF_TABLES = (metadata_problems, row_problems, conflicts, collapses, entailments, coverage_notes)
# The checks of vocabularies find a graph's unknown IRIs, and its matches need not aim to cover a set.
_OF_GRAPHS = (term_problems, conflicts, collapses)


def audit(tables: Sequence[MappingSet], vocabulary: Vocabulary) -> Iterator[Problem]:
    """What is wrong with the tables, or worth knowing about them."""
    scopes = [TableScope(table, vocabulary) for table in tables]
    for scope in scopes:
        for check in _OF_GRAPHS if scope.is_graph else _OF_TABLES:
            yield from check(scope)
    # An edited copy of a bundled table stands in for it.
    replaced = {table.text("mapping_set_id") for table in tables}
    others = [table for table in bundled_tables() if table.text("mapping_set_id") not in replaced]
    yield from conflicts_between(scopes, others)
    yield from route_disagreements([scope for scope in scopes if not scope.is_graph], others)
