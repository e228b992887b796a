"""`Input`: reads the triples of files, folders, standard input and rdflib graphs, and finds their lines."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, compress, count
from pathlib import Path
from typing import NamedTuple, Self, TypeAlias

from wemi.errors import InputError, OutputError
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.ntriples import BlankNodeRelabeler, triples_of
from wemi.rdf.read.chunks import canonicalize_in_parallel
from wemi.rdf.read.document import GRAPH, Document, ReadOptions, Skipped
from wemi.rdf.read.parsers import DocumentParser, LineParser, NumberedBlock, ParseSummary, canonical_blocks
from wemi.rdf.read.sources import (
    Source,
    Sources,
    file_document,
    graph_document,
    list_input_files,
    parts_folder_of,
    split_paths_and_graphs,
)
from wemi.rdf.read.text import whole_lines
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Triple
from wemi.text import counted

__all__ = ["Input", "Location", "ReadOptions", "Source", "Sources", "read_index"]

# From this size on, a line-based file is read in parallel, and is not copied if it is canonical already.
MIN_PARALLEL_SIZE = 1 << 22


_SUBJECT = re.compile(rb"\n[ \t]*+(<[^<>\\\n]*+>|_:[^\s<]++|<?+)")
_ESCAPED_SUBJECT = b"<"

#: Yields each wanted canonical line that it finds in a document, with its line number.
LineSearch: TypeAlias = Callable[[Document, Collection[bytes]], Iterator[tuple[bytes, int]]]
#: A function like `find_first_lines`.
Searcher: TypeAlias = Callable[[LineSearch, Sequence[Document], set[bytes]], Iterator[tuple[bytes, str, int]]]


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
        self._names = list_input_files(paths)
        # This includes "-", since the shell may have redirected a file to it.
        self.paths = [Path(name) for name in self._names]
        self.prefixes: dict[str, str] = {}
        #: Runs the searches of `locate`. An engine that reads on other machines replaces it.
        self.searcher: Searcher = find_first_lines
        self._skipped: dict[str, int] = {}
        self._verbatim: set[Path] = set()
        self._notices: set[str] = set()
        self._copies: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for copy in self._copies:
            copy.unlink(missing_ok=True)

    @property
    def skipped(self) -> int:
        """How many bad lines, statements and triples `skip_bad` has left out."""
        return sum(self._skipped.values())

    def triples(self) -> Iterator[Triple]:
        """Every triple in the order of the input, duplicates included."""
        for document in self.documents:
            for block in self._read_blocks(document):
                yield from triples_of(block)

    def spool(self, folder: Path) -> list[Path]:
        """Write all triples to canonical N-Triples files in `folder`. Only read them: some may be links."""
        try:
            files = [_new_file(folder, ".nt")]
            with files[0].open("wb") as file:
                for document in self.documents:
                    if chunk_files := self._spool_in_parallel(document, folder):
                        files += chunk_files
                    else:
                        file.writelines(self._read_blocks(document))
        except OSError as error:
            raise OutputError(f"cannot write temporary files in {folder}: {error.strerror}") from None
        return [each for each in files if each.stat().st_size] or files

    def locate(self, triples: Iterable[Triple]) -> dict[Triple, Location]:
        """Read the files again to find a line that states each triple. Triples not found are left out."""
        wanted = {f"{s} {p} {o} .".encode(errors="replace"): (s, p, o) for s, p, o in triples}
        files = [document for document in self.documents if document.name != GRAPH]
        missing, found = set(wanted), {}
        for search, documents in (
            (_search_verbatim, [each for each in files if each.syntax.is_line_based]),
            (_search_parsed, [each for each in files if each.path not in self._verbatim]),
        ):
            for line, name, number in self.searcher(search, documents, missing):
                found[wanted[line]] = Location(name, number)
        return found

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
        files = [file_document(name, self._options, self._new_copy) for name in self._names]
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

    def _spool_in_parallel(self, document: Document, folder: Path) -> list[Path] | None:
        if not document.syntax.is_line_based or document.path.stat().st_size < MIN_PARALLEL_SIZE:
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
        triples = list(source.triples())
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


def _new_file(folder: Path | None, suffix: str) -> Path:
    handle, name = tempfile.mkstemp(suffix, "wemi-", folder)
    os.close(handle)
    return Path(name)


def find_first_lines(
    search: LineSearch, documents: Sequence[Document], wanted: set[bytes]
) -> Iterator[tuple[bytes, str, int]]:
    """Yield (line, document name, line number) where each wanted line first occurs.

    Each line that is found is removed from `wanted`.
    """
    for document in documents:
        for line, number in search(document, wanted) if wanted else ():
            wanted.remove(line)
            yield line, document.name, number
            if not wanted:
                return


def _search_verbatim(document: Document, wanted: Collection[bytes]) -> Iterator[tuple[bytes, int]]:
    """Find the wanted lines (given without line feeds) that a line-based document has byte for byte."""
    labels = BlankNodeRelabeler(document.scope, has_anonymous=False)
    first, pending = 1, b""
    for block in _search_blocks(document):
        lines = block.split(b"\n")
        lines[0] = pending + lines[0]
        pending = lines.pop()
        if document.scope and lines:
            lines = labels.relabel(b"\n".join([*lines, b""])).split(b"\n")[:-1]
        for index in _wanted_indexes(lines, wanted):
            yield lines[index], first + index
        first += len(lines)


def _search_parsed(document: Document, wanted: Collection[bytes]) -> Iterator[tuple[bytes, int]]:
    """Find the wanted lines by parsing the document, so however it spells the triples."""
    labels = BlankNodeRelabeler(document.scope, has_anonymous=not document.syntax.is_line_based)
    if document.syntax.is_line_based:
        blocks = _parse_lines_about(document, {line.partition(b" ")[0] for line in wanted})
    else:
        blocks = DocumentParser(document, Skipped()).numbered_blocks()
    for block, line_of in blocks:
        lines = labels.relabel(block).split(b"\n")
        for index in _wanted_indexes(lines, wanted):
            yield lines[index], line_of(index)


def _wanted_indexes(lines: list[bytes], wanted: Collection[bytes]) -> Iterator[int]:
    """Lazy, so that a line which the caller has since removed from `wanted` is not found again."""
    return compress(count(), map(wanted.__contains__, lines))


def _parse_lines_about(document: Document, subjects: set[bytes]) -> Iterator[NumberedBlock]:
    """Parse only the lines that may have one of these subjects."""
    scope = b"_:" + document.scope.encode()
    subjects = {b"_:" + each[len(scope) :] if each.startswith(scope) else each for each in subjects}
    subjects.add(_ESCAPED_SUBJECT)
    parser = LineParser(document, Skipped())
    for first, block in whole_lines(_search_blocks(document), document.name):
        chosen = list(map(subjects.__contains__, _SUBJECT.findall(b"\n" + block)))
        if b"<<" in block:  # a quoted triple in the object has a reifier, which is a subject too
            chosen = [found or b"<<" in line for found, line in zip(chosen, block.split(b"\n"), strict=True)]
        if any(chosen):
            for number, line in compress(enumerate(block.split(b"\n"), first), chosen):
                block = parser.convert(line + b"\n", number)
                yield block, ([number] * block.count(b"\n")).__getitem__


def _search_blocks(document: Document) -> Iterator[bytes]:
    # The first pass has checked the encoding.
    return chain(document.text(keep_invalid=True), [b"\n"])
