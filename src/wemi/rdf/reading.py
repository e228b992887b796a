"""Reads RDF from files, folders, standard input and rdflib graphs."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

from wemi.errors import InputError, OutputError
from wemi.progress import notice
from wemi.rdf.canonical import triples_of
from wemi.rdf.faults import Skipped
from wemi.rdf.index import TripleIndex
from wemi.rdf.locating import Searcher, first_places, lines_as_written, lines_once_parsed
from wemi.rdf.parts import whole_of
from wemi.rdf.passes import Account, canonical_chunks
from wemi.rdf.sources import (
    GRAPH,
    Document,
    ReadOptions,
    Source,
    Sources,
    file_document,
    files_of,
    graph_document,
    sorted_by_kind,
)
from wemi.rdf.terms import Triple
from wemi.text import counted

__all__ = ["Input", "Location", "ReadOptions", "Source", "Sources", "read_index"]

# Past this size, a line-based file is worth a try at being shared out, or used where it lies.
LARGE = 1 << 22


class Location(NamedTuple):
    file: str
    line: int


class Input:
    """Data to be read in one or more passes. Named graphs are merged; blank nodes of different files are not.

    `paths` are the files that will be read. `prefixes` and `skipped` are known once a pass has ended.
    """

    def __init__(self, sources: Sources, options: ReadOptions | None = None) -> None:
        self._options = options or ReadOptions()
        paths, self._graphs = sorted_by_kind(sources)
        self._names = files_of(paths)
        # With "-", since the shell may have put a file there.
        self.paths = [Path(name) for name in self._names]
        self.prefixes: dict[str, str] = {}
        #: Makes the passes of `locate`. An engine that reads on other machines puts its own here.
        self.searcher: Searcher = first_places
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

    def record(self, document: Document, account: Account) -> None:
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
        wholes = [whole_of(file.path) or file.path for file in files]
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
            from wemi.rdf.bridge import prefixes_of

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
        from wemi.rdf.sharing import spooled_in_parts

        stem = folder / f"input-{os.urandom(6).hex()}"
        parts = spooled_in_parts(document.path, document.syntax.format, document.scope, stem)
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
        account = Account()
        yield from canonical_chunks(document, account)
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
