"""The SKOS matches that RDF files state, as tables, so that they are audited alike."""

from pathlib import Path

from wemi.rdf.index import TripleIndex
from wemi.rdf.reading import Input
from wemi.rdf.sources import GRAPH
from wemi.rdf.terms import is_iri
from wemi.standards.mappings import Mapping, MappingSet
from wemi.standards.mappings.model import SKOS_PREDICATES


def matches_in(graph: TripleIndex, source: Input) -> list[MappingSet]:
    """One table for each file that has a match between two IRIs. It has no columns and no metadata."""
    matches = [
        (s, p, o) for p in SKOS_PREDICATES.values() for s, o in graph.pairs(p) if is_iri(s) and is_iri(o)
    ]
    places = source.locate(matches) if matches else {}
    by_file: dict[Path, list[Mapping]] = {}
    for triple in matches:
        place = places.get(triple)
        file = Path(place.file if place else GRAPH)
        by_file.setdefault(file, []).append(
            Mapping(*triple, table=file.name, line=place.line if place else 0)
        )
    return [
        MappingSet(file.name, file, graph.prefixes, {}, (), tuple(sorted(rows, key=lambda row: row.line)))
        for file, rows in sorted(by_file.items())
    ]
