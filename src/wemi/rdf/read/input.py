"""Reads RDF from files, folders, standard input and rdflib graphs."""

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
from wemi.rdf.ntriples import BlankLabels, triples_of
from wemi.rdf.read.chunks import canonicalize_in_parallel
from wemi.rdf.read.document import GRAPH, Document, ReadOptions, Skipped
from wemi.rdf.read.parsers import LinePass, Numbered, ParserPass, ParseSummary, canonical_blocks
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
from wemi.rdf.terms import Triple
from wemi.text import counted

__all__ = ["Input", "Location", "ReadOptions", "Source", "Sources", "read_index"]

# Past this size, a line-based file is worth a try at being shared out, or used where it lies.
LARGE = 1 << 22


_SUBJECT = re.compile(rb"\n[ \t]*+(<[^>\\\n]*+>|_:[^\s<]++|<?+)")
_ESCAPED_SUBJECT = b"<"

LineSearch: TypeAlias = Callable[[Document, Collection[bytes]], Iterator[tuple[bytes, int]]]
#: Runs a search as `first_places` does.
Searcher: TypeAlias = Callable[[LineSearch, Sequence[Document], set[bytes]], Iterator[tuple[bytes, str, int]]]


class Location(NamedTuple):
    file: str
    line: int


class Input:
    """Data to be read in one or more passes. Named graphs are merged; blank nodes of different files are not.

    `paths` are the files that will be read. `prefixes` and `skipped` are known once a pass has ended.
    """

    def __init__(self, sources: Sources, options: ReadOptions | None = None) -> None:
        self._options = options or ReadOptions()
        paths, self._graphs = split_paths_and_graphs(sources)
        self._names = list_input_files(paths)
        # With "-", since the shell may have put a file there.
        self.paths = [Path(name) for name in self._names]
        self.prefixes: dict[str, str] = {}
        #: Makes the passes of `locate`. An engine that reads on other machines puts its own here.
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
        """Every triple, in the order and as often as it is stated."""
        for document in self.documents:
            for chunk in self._chunks(document):
                yield from triples_of(chunk)

    def spool(self, folder: Path) -> list[Path]:
        """Every triple, in files of canonical N-Triples in `folder`. Some may be links: only read them."""
        try:
            files = [_new_file(folder, ".nt")]
            with files[0].open("wb") as file:
                for document in self.documents:
                    if parts := self._spooled_in_parts(document, folder):
                        files += parts
                    else:
                        file.writelines(self._chunks(document))
        except OSError as error:
            raise OutputError(f"cannot write temporary files in {folder}: {error.strerror}") from None
        return [each for each in files if each.stat().st_size] or files

    def locate(self, triples: Iterable[Triple]) -> dict[Triple, Location]:
        """A place where each triple is stated. Those that no file states are left out."""
        wanted = {f"{s} {p} {o} .".encode(errors="replace"): (s, p, o) for s, p, o in triples}
        files = [document for document in self.documents if document.name != GRAPH]
        missing, found = set(wanted), {}
        for search, documents in (
            (lines_as_written, [each for each in files if each.syntax.is_line_based]),
            (lines_once_parsed, [each for each in files if each.path not in self._verbatim]),
        ):
            for line, name, number in self.searcher(search, documents, missing):
                found[wanted[line]] = Location(name, number)
        return found

    def record(self, document: Document, account: ParseSummary) -> None:
        """Take note of a finished pass over one of the `documents`, wherever it was made."""
        self.prefixes = self.prefixes | {k: v for k, v in account.prefixes.items() if k not in self.prefixes}
        if keys := sorted(account.ignored_keys):
            if account.is_empty:
                raise InputError("this JSON is not JSON-LD: no @context defines its keys", document.name)
            some = ", ".join(keys[:5]) + (", …" if len(keys) > 5 else "")
            self._tell(
                f"{document.name}: ignored {counted(len(keys), 'key')} that no context defines ({some})"
            )
        if account.verbatim:
            self._verbatim.add(document.path)
        self._account_for(document, account.skipped, is_empty=account.is_empty)

    @cached_property
    def documents(self) -> list[Document]:
        files = [file_document(name, self._options, self._new_copy) for name in self._names]
        wholes = [parts_folder_of(file.path) or file.path for file in files]
        leading: dict[Path, Document] = {}
        for whole, file in zip(wholes, files, strict=True):
            leading.setdefault(whole, file)
        is_alone = len(leading) + len(self._graphs) == 1
        scopes = {
            whole: self._scope(0 if is_alone else number, file)
            for number, (whole, file) in enumerate(leading.items(), 1)
        }
        files = [replace(file, scope=scopes[whole]) for whole, file in zip(wholes, files, strict=True)]
        for graph in self._graphs:
            from wemi.rdf.rdflib_conversion import prefixes_of

            self.prefixes = prefixes_of(graph) | self.prefixes
        return files + [graph_document(graph, self._options, self._new_copy()) for graph in self._graphs]

    def _scope(self, number: int, document: Document) -> str:
        """`number` is 0 for a document that is read alone."""
        return f"f{number}_" if number else ""

    def _new_copy(self) -> Path:
        self._copies.append(_new_file(None, ".input"))
        return self._copies[-1]

    def _spooled_in_parts(self, document: Document, folder: Path) -> list[Path] | None:
        if not document.syntax.is_line_based or document.path.stat().st_size < LARGE:
            return None
        stem = folder / f"input-{os.urandom(6).hex()}"
        parts = canonicalize_in_parallel(document.path, document.syntax, document.scope, stem)
        if parts != [document.path]:
            return parts
        self._verbatim.add(document.path)
        # Under a name of ours: an engine may take the file's own for a pattern or a kind of compression.
        link = stem.with_suffix(".nt")
        with suppress(OSError):
            link.symlink_to(document.path.resolve())
            return [link]
        return [shutil.copyfile(document.path, link)]

    def _chunks(self, document: Document) -> Iterator[bytes]:
        account = ParseSummary()
        yield from canonical_blocks(document, account)
        self.record(document, account)

    def _account_for(self, document: Document, skipped: Skipped, *, is_empty: bool) -> None:
        self._skipped[str(document.path)] = skipped.count
        if skipped.count:
            what = counted(skipped.count, "bad line" if document.syntax.is_line_based else "bad statement")
            where = f" at line {skipped.first_line}" if skipped.first_line and document.name != GRAPH else ""
            account = f"skipped {what}, the first{where}: {skipped.first_reason}"
            if is_empty and len(self.documents) == 1:
                raise InputError(f"nothing could be read; {account}", document.name)
            self._tell(f"{document.name}: {account}")
        elif is_empty and document.name != GRAPH:
            self._tell(f"{document.name}: holds no triples")

    def _tell(self, message: str) -> None:
        if message not in self._notices:
            self._notices.add(message)
            notice(message)


def read_index(sources: Sources, options: ReadOptions | None = None) -> TripleIndex:
    """A small graph, whose blank nodes clash with those of no other file, whenever that is read."""
    with _LabelledByContent(sources, options) as source:
        triples = list(source.triples())
        return TripleIndex(triples, source.prefixes)


class _LabelledByContent(Input):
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
    """The name and line number where each wanted line first stands. Takes those it finds out of `wanted`."""
    for document in documents:
        for line, number in search(document, wanted) if wanted else ():
            wanted.remove(line)
            yield line, document.name, number
            if not wanted:
                return


def lines_as_written(document: Document, wanted: Collection[bytes]) -> Iterator[tuple[bytes, int]]:
    """The wanted canonical lines, without their line feeds, that stand as such in a line-based document."""
    labels = BlankLabels(document.scope, has_anonymous=False)
    first, held = 1, b""
    for block in _blocks(document):
        lines = block.split(b"\n")
        lines[0] = held + lines[0]
        held = lines.pop()
        if document.scope and lines:
            lines = labels.applied(b"\n".join([*lines, b""])).split(b"\n")[:-1]
        for index in _among(lines, wanted):
            yield lines[index], first + index
        first += len(lines)


def lines_once_parsed(document: Document, wanted: Collection[bytes]) -> Iterator[tuple[bytes, int]]:
    """The wanted canonical lines, however the document spells them."""
    labels = BlankLabels(document.scope, has_anonymous=not document.syntax.is_line_based)
    if document.syntax.is_line_based:
        chunks = _about(document, {line.partition(b" ")[0] for line in wanted})
    else:
        chunks = ParserPass(document, Skipped()).numbered()
    for chunk, line_of in chunks:
        lines = labels.applied(chunk).split(b"\n")
        for index in _among(lines, wanted):
            yield lines[index], line_of(index)


def _among(lines: list[bytes], wanted: Collection[bytes]) -> Iterator[int]:
    """Lazily, so that a line which the caller has since struck off is not found again."""
    return compress(count(), map(wanted.__contains__, lines))


def _about(document: Document, subjects: set[bytes]) -> Iterator[Numbered]:
    """Parses only the lines that may be about one of the subjects."""
    scope = b"_:" + document.scope.encode()
    subjects = {b"_:" + each[len(scope) :] if each.startswith(scope) else each for each in subjects}
    subjects.add(_ESCAPED_SUBJECT)
    reading = LinePass(document, Skipped())
    for first, block in whole_lines(_blocks(document), document.name):
        chosen = list(map(subjects.__contains__, _SUBJECT.findall(b"\n" + block)))
        if any(chosen):
            for number, line in compress(enumerate(block.split(b"\n"), first), chosen):
                chunk = reading.converted(line + b"\n", number)
                yield chunk, ([number] * chunk.count(b"\n")).__getitem__


def _blocks(document: Document) -> Iterator[bytes]:
    # The first pass has checked the encoding.
    return chain(document.text(keep_invalid=True), [b"\n"])
