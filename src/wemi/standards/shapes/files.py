"""The published shapes files, and the part of them that some data can touch."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from wemi.cache import cached
from wemi.rdf.index import TripleIndex
from wemi.rdf.namespaces import SH, WEMI
from wemi.rdf.reading import Input, read_index
from wemi.rdf.terms import Node, Triple, text_of
from wemi.standards.bundled import SHAPES
from wemi.standards.shapes.model import Shape, shapes_in

_BY_PREDICATE = (SH.targetSubjectsOf, SH.targetObjectsOf)
_TARGETS = {*_BY_PREDICATE, SH.targetClass, SH.targetNode, SH.target}


@dataclass(frozen=True)
class ShapesFile:
    """A shapes graph, with its reporting shapes. `name` is its path under shapes/, without the extension."""

    name: str
    graph: TripleIndex
    shapes: Mapping[Node, Shape]

    @classmethod
    def of(cls, name: str, graph: TripleIndex) -> "ShapesFile":
        return cls(name, graph, shapes_in(graph))


@dataclass(frozen=True)
class FileEntry:
    """What a file's header says: the element sets that it serves, and whether it is generated."""

    name: str
    path: Path
    sets: tuple[str, ...]
    generated: bool

    @property
    def is_info(self) -> bool:
        return self.name.endswith("-info")


@cache
def shapes_files() -> tuple[FileEntry, ...]:
    """Every file of shapes/, by name."""
    paths = sorted(SHAPES.rglob("*.ttl"))
    key = [bytes(path) + path.read_bytes() for path in paths]
    return cached("shapes-files", key, lambda: tuple(sorted(map(_entry, paths), key=lambda each: each.name)))


@cache
def loaded(entry: FileEntry) -> ShapesFile:
    key = [entry.name.encode(), entry.path.read_bytes()]
    return cached("shapes", key, lambda: ShapesFile.of(entry.name, read_index(entry.path)))


def trimmed(
    graphs: Sequence[TripleIndex],
    predicates: Collection[Node],
    classes: Collection[Node],
    skipped: Collection[Node] = (),
) -> TripleIndex:
    """The shapes that have a focus node in data with these predicates and classes, and what they refer to."""

    def is_idle(predicate: Node, value: Node) -> bool:
        if predicate in _BY_PREDICATE:
            return value not in predicates
        return predicate == SH.targetClass and value not in classes

    roots = (
        shape
        for graph in graphs
        for shape in graph.described()
        for target in _TARGETS & graph.about(shape).keys()
        if shape not in skipped and not all(is_idle(target, value) for value in graph.objects(shape, target))
    )
    return TripleIndex(
        triple for triple in described_from(graphs, roots) if not is_idle(triple[1], triple[2])
    )


def described_from(graphs: Sequence[TripleIndex], roots: Iterable[Node]) -> list[Triple]:
    """The triples that can be reached from some nodes."""
    waiting = list(dict.fromkeys(roots))
    seen, triples = set(waiting), []
    for node in waiting:
        for predicate, values in (each for graph in graphs for each in graph.about(node).items()):
            for value in values:
                triples.append((node, predicate, value))
                if value not in seen and value[0] != '"':
                    seen.add(value)
                    waiting.append(value)
    return triples


def _entry(path: Path) -> FileEntry:
    graph = _up_to_header(path)
    return FileEntry(
        name=path.relative_to(SHAPES).with_suffix("").as_posix(),
        path=path,
        sets=tuple(text_of(name) for _, name in graph.pairs(WEMI.appliesTo)),
        generated=bool(graph.pairs(WEMI.generatedFrom)),
    )


def _up_to_header(path: Path) -> TripleIndex:
    """The file as far as the end of the block that says which sets it serves."""
    triples: list[Triple] = []
    header = None
    with Input(path) as source:
        for triple in source.triples():
            if header and triple[0] != header:
                break
            header = triple[0] if triple[1] == WEMI.appliesTo else header
            triples.append(triple)
    return TripleIndex(triples)
