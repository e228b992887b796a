"""Read a site's earlier releases, put those of each set in order, and compare each with the next."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

from wemi.comparison.api import diff_graphs
from wemi.comparison.result import Comparison
from wemi.config import find_config
from wemi.errors import InputError
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.read.input import ReadOptions, Source
from wemi.rdf.read.sources import is_graph
from wemi.rdf.terms import text_of
from wemi.site.publication import Publication, read_publication, site_settings
from wemi.standards.release_conflicts import TwoReleasesError
from wemi.standards.sources import source_files
from wemi.standards.vocabulary import ElementSet, vocabulary_of
from wemi.standards.vocabulary.versions import date_of, version_of, version_order


@dataclass(frozen=True, eq=False)
class Release:
    """One set as a publication has it. `element_set` is None in a current publication that lacks the set."""

    publication: Publication
    element_set: ElementSet | None
    source: str
    """The name of its file or folder, without the extension."""
    name: str = ""
    """Its version, or else its date, or else `source`. No other release of the set has this name."""
    is_earlier: bool = True

    @cached_property
    def version(self) -> str:
        return self._stated(version_of)

    @cached_property
    def date(self) -> str:
        return self._stated(date_of)

    def _stated(self, read: Callable[[ElementSet], str]) -> str:
        """What the set states; else, as for a list within an ontology, what the largest set does."""
        largest = sorted(self.publication.sets, key=lambda each: -len(each.terms))[:1]
        return next(filter(None, map(read, filter(None, (self.element_set, *largest)))), "")


@dataclass(frozen=True, eq=False)
class Step:
    """What changed in one set from a release to the next."""

    old: Release
    new: Release
    comparison: Comparison


@dataclass(frozen=True, eq=False)
class History:
    """The releases of one set, oldest first. The last is the current one."""

    releases: Sequence[Release]
    steps: Sequence[Step]

    @property
    def current(self) -> ElementSet | None:
        return self.releases[-1].element_set

    @property
    def latest(self) -> ElementSet:
        """The set in the last release that has it."""
        return next(each.element_set for each in reversed(self.releases) if each.element_set)


def read_earlier(
    sources: Sequence[Source], options: ReadOptions, output: Path, given_prefixes: Mapping[str, str]
) -> list[Publication]:
    """Each source is one release. A folder that holds several stands for the files and folders in it.

    A release's own wemi.toml keeps its prefixes, since a namespace may have moved. Only `given_prefixes` win.
    """
    found = []
    for source in sources:
        own = find_config(() if is_graph(source) else [str(source)])
        prefixes = {**(options.prefixes or {}), **own.prefixes, **given_prefixes}
        try:
            publication = read_publication([source], replace(options, prefixes=prefixes), output)
        except TwoReleasesError:
            folder = Path(str(source))
            inside = (folder / Path(each).relative_to(folder).parts[0] for each in source_files([folder]))
            found += read_earlier(list(dict.fromkeys(inside)), options, output, given_prefixes)
            continue
        name = None if is_graph(source) else str(source)
        if not publication.sets:
            raise InputError("an earlier release must have terms; `wemi diff` compares mapping tables", name)
        if publication.tables:
            notice(f"{name}: the mapping tables of an earlier release are not published")
        found.append(publication)
    return found


def histories_of(current: Publication, earlier: Sequence[Publication]) -> list[History]:
    if current.is_bundled:
        return list(_draft_histories(current))
    # Each list ends with the set's current release, and takes the others in the order given.
    lines = [[Release(current, each, _source_name(current), is_earlier=False)] for each in current.sets]
    for publication in earlier:
        for element_set, line in _counterparts(publication, lines):
            if line is None:
                lines.append(line := [Release(current, None, _source_name(current), is_earlier=False)])
            line.insert(-1, Release(publication, element_set, _source_name(publication)))
    comparisons: dict[tuple[int, int], Comparison] = {}

    def compare(old: Release, new: Release) -> Comparison:
        """Whole publications are compared, since a term may move between sets or have a parent in another."""
        if (key := (id(old.publication), id(new.publication))) not in comparisons:
            comparisons[key] = diff_graphs(old.publication.vocabulary.graph, new.publication.vocabulary.graph)
        return comparisons[key].about(_subjects(old.element_set, new.element_set))

    histories = []
    for line in lines:
        if len(releases := _named(_without_repeats(_in_order(line), compare))) > 1:
            histories.append(History(releases, [Step(a, b, compare(a, b)) for a, b in pairwise(releases)]))
    return histories


def _draft_histories(bundled: Publication) -> Iterator[History]:
    """A bundled draft holds only what it adds to the set that it amends."""
    for draft_name, name in site_settings().drafts.items():
        draft, amended = (bundled.vocabulary.element_set(each) for each in (draft_name, name))
        graph = TripleIndex(chain(amended.graph, draft.graph))
        terms = (text_of(term.iri) for each in (amended, draft) for term in each.terms)
        old = Release(replace(bundled, vocabulary=vocabulary_of(amended.graph)), amended, name)
        new = Release(replace(bundled, vocabulary=vocabulary_of(graph)), draft, draft_name)
        old, new = (replace(each, name=each.version, is_earlier=False) for each in (old, new))
        yield History([old, new], [Step(old, new, diff_graphs(amended.graph, graph).about(terms))])


def _counterparts(
    publication: Publication, lines: Sequence[list[Release]]
) -> list[tuple[ElementSet, list[Release] | None]]:
    """Each set with the releases of the same set: by its IRI, else by shared terms, else by its namespace."""
    known = [
        (place, each.element_set) for place, line in enumerate(lines) for each in line if each.element_set
    ]
    by_iri = {each.iri: place for place, each in reversed(known)}
    by_term = {term.iri: place for place, each in reversed(known) for term in each.terms}
    by_namespace = {each.namespace: place for place, each in reversed(known)}

    def by_terms(element_set: ElementSet) -> int | None:
        shared = Counter(by_term[term.iri] for term in element_set.terms if term.iri in by_term)
        return max(shared, key=shared.__getitem__, default=None)

    found: dict[str, int] = {}
    for find in (lambda each: by_iri.get(each.iri), by_terms, lambda each: by_namespace.get(each.namespace)):
        for each in publication.sets:
            if each.name not in found and (place := find(each)) is not None and place not in found.values():
                found[each.name] = place
    if not found:
        notice(f"the earlier release {_source_name(publication)} has no term or namespace of the current one")
        if len(publication.sets) == len(lines) == 1:  # the namespace has moved
            found[publication.sets[0].name] = 0
    return [(each, lines[found[each.name]] if each.name in found else None) for each in publication.sets]


def _in_order(line: Sequence[Release]) -> list[Release]:
    """By version if each has its own, else by date, else as given. The current release stays last."""
    *earlier, current = line
    keys: list[tuple[Callable[[Release], Any], bool]] = [
        (lambda each: version_order(each.version), all(_is_numbered(each.version) for each in earlier)),
        (lambda each: each.date, all(each.date for each in earlier)),
    ]
    for key, is_known in reversed(keys):
        if is_known:
            earlier.sort(key=key)
    if current.element_set and _is_numbered(current.version):
        for each in earlier:
            if _is_numbered(each.version) and version_order(each.version) > version_order(current.version):
                notice(
                    f"the earlier release {each.version} seems later than the current one, {current.version}"
                )
    return [*earlier, current]


def _is_numbered(version: str) -> bool:
    return any(map(str.isdigit, version))


def _without_repeats(
    releases: Sequence[Release], compare: Callable[[Release, Release], Comparison]
) -> list[Release]:
    """Of two releases that say the same under one version, only the later is kept."""

    def is_repeated(old: Release, new: Release) -> bool:
        has_same_name = (old.version, old.date) == (new.version, new.date)
        return has_same_name and new.element_set is not None and compare(old, new).same

    return [*(old for old, new in pairwise(releases) if not is_repeated(old, new)), releases[-1]]


def _named(releases: Sequence[Release]) -> list[Release]:
    """Name each release by the first of its version, date and source that no other has."""
    names = [(each.version, each.date, each.source) for each in releases]
    uses = Counter(name for each in names for name in set(each))
    return [
        replace(
            each, name=next((x for x in own if x and uses[x] == 1), f"{each.version or each.source}-{number}")
        )
        for number, (each, own) in enumerate(zip(releases, names, strict=True), 1)
    ]


def _source_name(publication: Publication) -> str:
    if not publication.inputs:
        return "release"
    path = Path(os.path.commonpath([os.path.abspath(each) for each in publication.inputs]))  # noqa: PTH100
    return (path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem) or "release"


def _subjects(*sets: ElementSet | None) -> Iterable[str]:
    for each in filter(None, sets):
        yield text_of(each.iri)
        yield from (text_of(term.iri) for term in each.terms)
