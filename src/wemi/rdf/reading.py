"""Reads RDF from files, folders, standard input and rdflib graphs."""

import hashlib
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Self

from wemi.rdf.index import TripleIndex
from wemi.rdf.parsing import Pass
from wemi.rdf.sources import (
    Document,
    ReadOptions,
    Source,
    Sources,
    file_document,
    files_of,
    graph_document,
    is_graph,
    listed,
)
from wemi.rdf.terms import Triple

__all__ = ["Input", "Location", "ReadOptions", "Source", "Sources", "read_index"]


class Location(NamedTuple):
    file: str
    line: int


class Input:
    def __init__(self, sources: Sources, options: ReadOptions | None = None) -> None:
        self._options = options or ReadOptions()
        given = listed(sources)
        self._graphs = [each for each in given if is_graph(each)]
        self._names = files_of(each for each in given if not is_graph(each))
        self.paths = [Path(name) for name in self._names if name != "-"]
        self.prefixes: dict[str, str] = {}
        self.skipped = 0
        self._folder: Path | None = None
        self._opened: list[Document] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _new_file(self) -> Path:
        self._folder = self._folder or Path(tempfile.mkdtemp(prefix="wemi-"))
        return self._folder / str(len(list(self._folder.iterdir())))

    def _documents(self) -> list[Document]:
        if self._opened is None:
            files = [file_document(name, self._options, self._new_file) for name in self._names]
            self._opened = [replace(each, scope=self._scope(n, each)) for n, each in enumerate(files, 1)]
            self._opened += [graph_document(each, self._options, self._new_file()) for each in self._graphs]
        return self._opened

    def _scope(self, number: int, document: Document) -> str:
        return f"f{number}_" if len(self._names) + len(self._graphs) > 1 else ""

    def _chunks(self) -> Iterator[bytes]:
        for document in self._documents():
            reading = Pass(document)
            yield from reading.chunks()
            self.prefixes = reading.prefixes | self.prefixes

    def triples(self) -> Iterator[Triple]:
        for chunk in self._chunks():
            for line in chunk.decode().split(" .\n")[:-1]:
                s, p, o = line.split(" ", 2)
                yield s, p, o

    def spool(self, folder: Path) -> list[Path]:
        path = Path(folder) / "input.nt"
        with path.open("wb") as file:
            file.writelines(self._chunks())
        return [path]

    def locate(self, triples: Iterable[Triple]) -> dict[Triple, Location]:
        return {}


class _Small(Input):
    def _scope(self, number: int, document: Document) -> str:
        return f"d{hashlib.sha256(document.path.read_bytes()).hexdigest()[:10]}_"


def read_index(sources: Sources, options: ReadOptions | None = None) -> TripleIndex:
    with _Small(sources, options) as source:
        return TripleIndex(list(source.triples()), source.prefixes)
