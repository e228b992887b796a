"""Find sources that are two releases of one vocabulary. Merged, they would be neither.

Two files are taken for releases if they give one header different versions, or if they restate most of each
other's terms but disagree on some. A translation, a module or a copy does neither.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wemi.errors import InputError
from wemi.progress import NOTICES, silenced
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS, SKOS
from wemi.rdf.read.input import ReadOptions, Source
from wemi.rdf.read.sources import is_graph
from wemi.rdf.terms import Node, is_iri, is_literal, literal_parts, text_of
from wemi.standards.sources import read_vocabulary
from wemi.standards.vocabulary.read import english_text, headers_of, kind_of
from wemi.standards.vocabulary.versions import VERSION_PROPERTIES, short_version
from wemi.text import single_spaced

_LABELS = (SKOS.prefLabel, RDFS.label)
_COMPARED = (
    *(*_LABELS, SKOS.definition, RDFS.comment, SKOS.notation, SKOS.broader),
    *(RDFS.domain, RDFS.range, RDFS.subClassOf, RDFS.subPropertyOf),
)

# A term's values, by predicate and language.
_Values = dict[tuple[Node, str], set[str]]


class TwoReleasesError(InputError):
    """Two of the sources are releases of one vocabulary."""


class _File(NamedTuple):
    name: str
    versions: dict[Node, tuple[str, str]]
    """Each header's version and version IRI, either of which may be ""."""
    terms: dict[Node, _Values]


def refuse_two_releases(sources: Sequence[Source], options: ReadOptions) -> None:
    if found := two_releases(sources, options):
        raise TwoReleasesError(
            f"{found}, and would be merged. Give the current one as the source, and each other with --earlier"
        )


def two_releases(sources: Sequence[Source], options: ReadOptions) -> str:
    """A clause that names two sources as releases of one vocabulary, or "" if none are.

    Each file is compared with the last one before it that has the same header or term.
    """
    files = list(_read_each(sources, options)) if len(sources) > 1 else []
    last: dict[Node, int] = {}
    for number, file in enumerate(files):
        subjects = (*file.versions, *file.terms)
        for other in sorted({last[each] for each in subjects if each in last}):
            if evidence := _evidence(files[other], file):
                return f"{files[other].name} and {file.name} are two releases of one vocabulary ({evidence})"
        last.update(dict.fromkeys(subjects, number))
    return ""


def _read_each(sources: Sequence[Source], options: ReadOptions) -> Iterator[_File]:
    """A pipe cannot be read a second time, and a sheet may make sense only beside the other files."""
    for number, source in enumerate(sources, 1):
        if is_graph(source) or Path(str(source)).is_file():
            with suppress(InputError), silenced(NOTICES.name):
                graph = read_vocabulary([source], options)
                versions = {each: _version(graph, each) for each in headers_of(graph)}
                labelled = (each for each in graph.all_subjects() if graph.about(each).keys() & _LABELS)
                terms = {
                    each: _values(graph, each) for each in labelled if is_iri(each) and kind_of(graph, each)
                }
                yield _File(f"graph {number}" if is_graph(source) else str(source), versions, terms)


def _version(graph: TripleIndex, header: Node) -> tuple[str, str]:
    version = short_version(english_text(graph, header, *VERSION_PROPERTIES).strip())
    return version, english_text(graph, header, OWL.versionIRI)


def _values(graph: TripleIndex, term: Node) -> _Values:
    found: _Values = {}
    for predicate in _COMPARED:
        for value in graph.objects(term, predicate):
            if is_literal(value):
                text, _, language = literal_parts(value)
                found.setdefault((predicate, language), set()).add(single_spaced(text))
            elif is_iri(value):
                found.setdefault((predicate, ""), set()).add(value)
    return found


def _evidence(first: _File, second: _File) -> str:
    """Why the files are two releases, or "" if they are not."""
    headers = sorted(first.versions.keys() & second.versions.keys())
    # The version decides before the version IRI, since each syntax of one release may have its own IRI.
    stated = [
        next(filter(all, zip(first.versions[each], second.versions[each], strict=True)), None)
        for each in headers
    ]
    if differing := [pair for pair in stated if pair and pair[0] != pair[1]]:
        return "versions {} and {}".format(*differing[0])
    return "" if any(stated) else _disagreement(first, second, has_same_header=bool(headers))


def _disagreement(first: _File, second: _File, has_same_header: bool) -> str:
    restated, differing = 0, []
    for term in sorted(first.terms.keys() & second.terms.keys()):
        a, b = first.terms[term], second.terms[term]
        shared = a.keys() & b.keys()
        restated += any(predicate in _LABELS for predicate, _ in shared)
        if any(not (a[key] <= b[key] or b[key] <= a[key]) for key in shared):
            differing.append(term)
    # Under one header, the later release may have grown to any size. Under two, they may be two vocabularies.
    sizes = len(first.terms), len(second.terms)
    if 2 * restated <= (min(sizes) if has_same_header else max(sizes)):
        return ""
    if differing:
        return f"they describe {text_of(differing[0])} differently"
    only = [first.terms.keys() - second.terms.keys(), second.terms.keys() - first.terms.keys()]
    if all(only) or (has_same_header and any(only)):
        return f"only one of them has {text_of(min(only[0] | only[1]))}"
    return ""
