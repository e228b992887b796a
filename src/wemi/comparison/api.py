"""`wemi.diff`: read two releases, find what differs, and judge what that means for data."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import PurePath

from wemi.comparison.blank_nodes import BlankNodes
from wemi.comparison.breaking import Rules
from wemi.comparison.changes import (
    as_change,
    as_edits,
    graph_differences,
    group_edits,
    in_order,
    table_differences,
)
from wemi.comparison.release import WHOLE_RELEASE, Release, read_release
from wemi.comparison.result import Comparison, Renaming
from wemi.comparison.successors import find_successors
from wemi.comparison.tables import Tables
from wemi.comparison.value_text import Words
from wemi.errors import InputError
from wemi.progress import phase
from wemi.rdf.graph import TripleIndex
from wemi.rdf.read.input import ReadOptions, Sources
from wemi.rdf.terms import Node, is_iri, to_plain
from wemi.rdf.write.serializer import natural_key


def diff(
    old: Sources,
    new: Sources,
    *,
    prefixes: Mapping[str, str] | None = None,
    input_format: str | None = None,
    contexts: Mapping[str, str | PathLike[str]] | None = None,
    skip_bad: bool = False,
) -> Comparison:
    """Compare two releases of a vocabulary (RDFS, OWL, SKOS or a spreadsheet) or of SSSOM mapping tables.

    Each is a file, a folder or an `rdflib.Graph`, or a list of them. `prefixes` are for spreadsheets.
    Raises `InputError` when a release cannot be read.
    """
    if old == new == "-":
        raise InputError("only one of the two releases can come from standard input")
    phase("reading")
    options, store = ReadOptions(input_format, contexts, skip_bad, prefixes), BlankNodes()
    before, after = read_release(old, options, store), read_release(new, options, store)
    phase("comparing")
    return _compare(before, after)


def diff_graphs(old: TripleIndex, new: TripleIndex) -> Comparison:
    """Compare two graphs that another job has read."""
    store = BlankNodes()
    return _compare(Release("old", old, (), store), Release("new", new, (), store))


def _compare(old: Release, new: Release) -> Comparison:
    words = Words(old, new)
    old_tables, new_tables = Tables(old.tables, old.store), Tables(new.tables, new.store)
    old_terms, new_terms = old.terms(new), new.terms(old)
    added, removed, kept = new_terms - old_terms, old_terms - new_terms, old_terms & new_terms
    deprecated = {each for each in kept if new.is_deprecated(each) and not old.is_deprecated(each)}
    successors = find_successors(old, new, removed | deprecated, added)

    rules = Rules(old, new, removed, successors, words)
    breaking = [rules.removal(each, successors) for each in _sorted(removed)]
    breaking += [change for each in _sorted(kept) for change in rules.about(each)]
    breaking += sorted(
        rules.withdrawn_mappings(old_tables, new_tables), key=lambda each: (each.term, each.reason)
    )

    differences = in_order(
        [
            *graph_differences(old, new, added | removed, deprecated),
            *table_differences(old_tables, new_tables),
        ]
    )
    if not old_terms and not new_terms:  # the terms of a table alone are those that it maps
        added, removed = new_tables.subjects - old_tables.subjects, old_tables.subjects - new_tables.subjects
    subjects = {each.subject for each in differences}
    headers = {WHOLE_RELEASE, *old_tables.metadata, *new_tables.metadata}
    headers = subjects & headers.union(old.ontologies, new.ontologies, old.schemes, new.schemes)
    mapped = {row.subject for row in (*old_tables.cells, *new_tables.cells)}
    external = subjects - headers - old_terms - new_terms - mapped
    edits = [edit for each in differences for edit in as_edits(each, old, new, words)]
    groups, edits = group_edits(edits, old, new, set(_plain(headers)), set(_plain(external)))

    renamed = [(term, each) for term in _sorted(successors) for each in successors[term][0]]
    named = {*subjects, *added, *removed, *kept, *mapped, *(each for _, each in renamed)}
    old_name, new_name = _release_names(old, new)
    return Comparison(
        old=old_name,
        new=new_name,
        added=_plain(added),
        removed=_plain(removed),
        deprecated=_plain(deprecated),
        changed=tuple(as_change(each, words) for each in differences),
        breaking=tuple(breaking),
        renamed=tuple(Renaming(to_plain(a), to_plain(b), successors[a][1]) for a, b in renamed),
        title=new.title,
        groups=tuple(groups),
        edits=tuple(edits),
        headers=frozenset(_plain(headers)),
        external=frozenset(_plain(external)),
        names={to_plain(each): words.name(each) for each in (*named, *(x.predicate for x in differences))},
        labels={
            to_plain(each): label for each in named - headers if is_iri(each) and (label := words.label(each))
        },
    )


def _release_names(old: Release, new: Release) -> tuple[str, str]:
    """The versions, else the files' names, else their paths: the first pair that tells the two apart."""
    pairs = ((old.version, new.version), (PurePath(old.name).name, PurePath(new.name).name))
    return next((pair for pair in pairs if all(pair) and pair[0] != pair[1]), (old.name, new.name))


def _sorted(nodes: Iterable[Node]) -> Sequence[Node]:
    return sorted(nodes, key=natural_key)


def _plain(nodes: Iterable[Node]) -> tuple[str, ...]:
    return tuple(map(to_plain, _sorted(nodes)))
