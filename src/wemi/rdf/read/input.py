"""`Input`: reads the triples of files, folders, standard input and rdflib graphs, and finds their lines."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from sys import intern
from typing import BinaryIO, NamedTuple, Self

from wemi.errors import InputError, OutputError
from wemi.files import is_uri
from wemi.progress import advance, expect, notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.ntriples import triples_of
from wemi.rdf.read.chunks import canonicalize_in_parallel
from wemi.rdf.read.document import GRAPH, Document, ReadOptions, Skipped
from wemi.rdf.read.line_search import (
    Searcher,
    Spooled,
    find_first_lines,
    search_parsed,
    search_spooled,
    search_verbatim,
)
from wemi.rdf.read.parallel import Parsed, SegmentParser, parse_documents
from wemi.rdf.read.parsers import ParseSummary, canonical_blocks
from wemi.rdf.read.segments import Segment
from wemi.rdf.read.sources import (
    Source,
    Sources,
    file_document,
    graph_document,
    list_input_files,
    list_remote_files,
    parts_folder_of,
    remote_document,
    split_paths_and_graphs,
)
from wemi.rdf.read.text import is_compressed, read_error
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Triple
from wemi.text import counted

__all__ = ["Input", "Location", "ReadOptions", "Source", "Sources", "read_index"]

# From this size on, input is read in parallel. A compressed file is taken to hold ten times its size.
MIN_PARALLEL_SIZE = 1 << 21


class Location(NamedTuple):
    file: str
    line: int


class Input:
    """Data to be read in one or more passes. Named graphs are merged; blank nodes of different files are not.

    `paths` are the files that will be read. `prefixes` and `skipped` are known once a pass has ended.
    """

    _reports_relative_iris = True

    def __init__(self, sources: Sources, options: ReadOptions | None = None) -> None:
        self._options = options or ReadOptions()
        paths, self._graphs = split_paths_and_graphs(sources)
        #: Files and folders on a cluster. They can be read only after `open_uris`.
        self.uris = [os.fspath(each) for each in paths if is_uri(each)]
        self._remote_files: list[Path] = []
        self._names = list_input_files(each for each in paths if not is_uri(each))
        # This includes "-", since the shell may have redirected a file to it.
        self.paths = [Path(name) for name in self._names]
        self.prefixes: dict[str, str] = {}
        #: Runs the searches of `locate`. An engine that reads on other machines replaces it.
        self.searcher: Searcher = find_first_lines
        self._skipped: dict[str, int] = {}
        self._verbatim: set[Path] = set()
        self._notices: set[str] = set()
        self._copies: list[Path] = []
        # For each document that is not line-based, by its id: where `spool` wrote its triples.
        self._spooled: dict[int, list[Spooled]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for copy in self._copies:
            with suppress(OSError):  # on Windows, after an error that has left it open
                copy.unlink()

    @property
    def skipped(self) -> int:
        """How many bad lines, statements and triples `skip_bad` has left out."""
        return sum(self._skipped.values())

    def open_uris(self, open_uri: Callable[[str], Path]) -> list[Path]:
        """Find the files that `uris` name, and add them to `paths`. `open_uri` is an engine's way to them."""
        self._remote_files = list_remote_files(self.uris, open_uri)
        self.paths += self._remote_files
        return self._remote_files

    def triples(self) -> Iterator[Triple]:
        """Every triple in the order of the input, duplicates included."""
        for document in self.documents:
            for block in self._read_blocks(document):
                yield from triples_of(block)

    def spool(self, folder: Path) -> list[Path]:
        """Write all triples to canonical N-Triples files in `folder`. Only read them: some may be links.

        While the files are there, `locate` is quicker. `release` removes those that do not help it.
        """
        expect(sum(map(_stored_size, self.documents)))
        try:
            files = [_new_file(folder, ".nt")]
            with files[0].open("wb") as file:
                for document, parsed in self._with_small_ones_parsed():
                    if parsed:
                        self._write(document, None, parsed.lines, file)
                        self.record(document, parsed.summary)
                    elif chunk_files := self._spool_chunks(document, folder):
                        files += chunk_files
                    else:
                        self._spool_segments(document, file)
        except OSError as error:
            raise OutputError(f"cannot write temporary files in {folder}: {error.strerror}") from None
        return [each for each in files if each.stat().st_size] or files

    def release(self, files: Iterable[Path]) -> None:
        """Remove the files from `spool` that are no longer needed once they are loaded."""
        for file in set(files) - {each.file for parts in self._spooled.values() for each in parts}:
            file.unlink()

    def locate(self, triples: Iterable[Triple]) -> dict[Triple, Location]:
        """Read the files again to find a line that states each triple. Triples not found are left out."""
        wanted = {f"{s} {p} {o} .\n".encode(errors="replace"): (s, p, o) for s, p, o in triples}
        return {wanted[line]: Location(name, number) for line, name, number in self._search(set(wanted))}

    def record(self, document: Document, summary: ParseSummary) -> None:
        """Take in the summary of a finished pass over a document, which may have run on another machine."""
        self.prefixes = self.prefixes | {k: v for k, v in summary.prefixes.items() if k not in self.prefixes}
        if keys := sorted(summary.ignored_keys, key=lambda key: (not key.startswith("@"), key)):
            some = ", ".join(keys[:5]) + (", …" if len(keys) > 5 else "")
            if summary.is_empty:
                reason = f"this JSON is not JSON-LD: no @context defines its keys ({some})"
                raise InputError(reason, document.name)
            self._notify_once(
                f"{document.name}: ignored {counted(len(keys), 'key')} that no context defines ({some})"
            )
        if summary.relative_iri and self._reports_relative_iris:
            base = "xml:base" if document.syntax is Syntax.RDFXML else "@base"
            self._notify_once(
                f"{document.name}: has relative IRIs but no base, so they are read like "
                f"<{summary.relative_iri}>; write them in full, or declare {base}"
            )
        if summary.verbatim:
            self._verbatim.add(document.path)
        self._report_skipped(document, summary.skipped, is_empty=summary.is_empty)

    @cached_property
    def documents(self) -> list[Document]:
        if self.uris and not self._remote_files:
            raise read_error(self.uris[0], FileNotFoundError())
        files = [file_document(name, self._options, self._new_copy) for name in self._names]
        files += [remote_document(file, self._options) for file in self._remote_files]
        groups = [parts_folder_of(file.path) or file.path for file in files]
        first_files: dict[Path, Document] = {}
        for group, file in zip(groups, files, strict=True):
            first_files.setdefault(group, file)
        is_alone = len(first_files) + len(self._graphs) == 1
        scopes = {
            group: self._scope(0 if is_alone else number, file)
            for number, (group, file) in enumerate(first_files.items(), 1)
        }
        files = [replace(file, scope=scopes[group]) for group, file in zip(groups, files, strict=True)]
        for graph in self._graphs:
            from wemi.rdf.rdflib_conversion import prefixes_of

            self.prefixes = prefixes_of(graph) | self.prefixes
        return files + [graph_document(graph, self._options, self._new_copy()) for graph in self._graphs]

    def _scope(self, number: int, document: Document) -> str:
        """The prefix for a document's blank node labels. `number` is 0 if it is the only document."""
        return f"f{number}_" if number else ""

    def _new_copy(self) -> Path:
        self._copies.append(_new_file(None, ".input"))
        return self._copies[-1]

    def _search(self, missing: set[bytes]) -> Iterator[tuple[bytes, str, int]]:
        files = [document for document in self.documents if document.name != GRAPH]
        yield from self.searcher(
            search_verbatim, [each for each in files if each.syntax.is_line_based], missing
        )
        others = (each for each in files if each.path not in self._verbatim)
        for is_spooled, documents in groupby(others, self._is_spooled):
            if is_spooled:
                yield from search_spooled(
                    (part for each in documents for part in self._spooled[id(each)]), missing
                )
            else:
                yield from self.searcher(search_parsed, list(documents), missing)

    def _is_spooled(self, document: Document) -> bool:
        parts = self._spooled.get(id(document))
        return bool(parts and parts[0].file.exists())

    def _with_small_ones_parsed(self) -> Iterator[tuple[Document, Parsed | None]]:
        for is_large, group in groupby(self.documents, _is_large):
            documents = list(group)
            if is_large:
                yield from ((each, None) for each in documents)
                continue
            in_parallel = sum(map(_stored_size, documents)) >= MIN_PARALLEL_SIZE
            with closing(parse_documents(documents, in_parallel=in_parallel)) as results:
                for document, parsed in zip(documents, results, strict=True):
                    advance(_stored_size(document) if in_parallel else 0)
                    yield document, parsed

    def _spool_segments(self, document: Document, file: BinaryIO) -> None:
        if document.options.skip_bad:  # what is skipped is decided on the whole text
            file.writelines(self._read_blocks(document))
            return
        parser = SegmentParser(document, summary := ParseSummary())
        for lines in parser.canonical_blocks():
            if parser.segment:
                self._write(document, parser.segment, lines, file)
            else:
                self._spooled.pop(id(document), None)
                file.write(lines)
        self.record(document, summary)

    def _write(self, document: Document, segment: Segment | None, lines: bytes, file: BinaryIO) -> None:
        if not document.syntax.is_line_based:
            place = Spooled(document, segment, Path(file.name), file.tell(), len(lines))
            self._spooled.setdefault(id(document), []).append(place)
        file.write(lines)

    def _spool_chunks(self, document: Document, folder: Path) -> list[Path] | None:
        """A plain, line-based file is read where it is, and is not copied if it is canonical already."""
        if not document.syntax.is_line_based or is_compressed(document.path):
            return None
        stem = folder / f"input-{os.urandom(6).hex()}"
        files = canonicalize_in_parallel(document.path, document.syntax, document.scope, stem)
        if files != [document.path]:
            return files
        self._verbatim.add(document.path)
        # Link it under a plain name: an engine may take the real one for a glob or a compressed file.
        link = stem.with_suffix(".nt")
        with suppress(OSError):
            link.symlink_to(document.path.resolve())
            link.stat()  # some systems accept the call, and make no link that works
            return [link]
        return [shutil.copyfile(document.path, link)]

    def _read_blocks(self, document: Document) -> Iterator[bytes]:
        summary = ParseSummary()
        yield from canonical_blocks(document, summary)
        self.record(document, summary)

    def _report_skipped(self, document: Document, skipped: Skipped, *, is_empty: bool) -> None:
        self._skipped[str(document.path)] = skipped.count
        if skipped.count:
            what = counted(skipped.count, "bad line" if document.syntax.is_line_based else "bad statement")
            where = f" at line {skipped.first_line}" if skipped.first_line and document.name != GRAPH else ""
            message = f"skipped {what}, the first{where}: {skipped.first_reason}"
            if is_empty and len(self.documents) == 1:
                raise InputError(f"nothing could be read; {message}", document.name)
            self._notify_once(f"{document.name}: {message}")
        elif is_empty and document.name != GRAPH:
            self._notify_once(f"{document.name}: holds no triples")

    def _notify_once(self, message: str) -> None:
        if message not in self._notices:
            self._notices.add(message)
            notice(message)


def read_index(sources: Sources, options: ReadOptions | None = None) -> TripleIndex:
    """Read a small graph into memory. Its blank nodes never clash with those of another file."""
    with _ContentHashInput(sources, options) as source:
        # One object for each term halves the time that a cached graph takes to load.
        triples = [(intern(s), intern(p), intern(o)) for s, p, o in source.triples()]
        return TripleIndex(triples, source.prefixes)


class _ContentHashInput(Input):
    """Prefixes blank node labels with a hash of their document."""

    # Shapes and settings often name their own nodes so, and those names never reach the data.
    _reports_relative_iris = False

    def _scope(self, number: int, document: Document) -> str:
        digest = hashlib.sha256()
        for block in document.blocks():
            digest.update(block)
        return f"d{digest.hexdigest()[:10]}_"


def _stored_size(document: Document) -> int:
    return document.path.stat().st_size


def _is_large(document: Document) -> bool:
    size = _stored_size(document)
    return size >= MIN_PARALLEL_SIZE or (size * 10 >= MIN_PARALLEL_SIZE and is_compressed(document.path))


def _new_file(folder: Path | None, suffix: str) -> Path:
    handle, name = tempfile.mkstemp(suffix, "wemi-", folder)
    os.close(handle)
    return Path(name)
