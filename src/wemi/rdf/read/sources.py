"""Turns files, folders, pipes and rdflib graphs into documents that can be read more than once."""

import os
import re
import shutil
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TypeAlias, Union, cast
from urllib.parse import quote

from wemi.errors import InputError
from wemi.files import FilePath
from wemi.progress import notice
from wemi.rdf.read.document import GRAPH, Document, ReadOptions
from wemi.rdf.read.text import NotTextError, read_error, text_blocks
from wemi.rdf.syntaxes import (
    HEAD_SIZE,
    Syntax,
    detect_syntax,
    extension_of,
    looks_like_rdf,
    syntax_by_extension,
    syntax_named,
)
from wemi.text import counted

if TYPE_CHECKING:
    import rdflib

Source: TypeAlias = Union[FilePath, "rdflib.Graph"]
Sources: TypeAlias = Source | Iterable[Source]

STANDARD_INPUT = "<stdin>"
# A folder with this file holds one document in many files, its parts, which share their blank nodes.
PARTS_MARKER = ".wemi-parts"
_PART = re.compile(r"part-\d+\.n[tq](?:\.gz|\.bz2)?")
# In a folder, a file with one of these may or may not be RDF, so its content decides.
_AMBIGUOUS_EXTENSIONS = ("", ".xml", ".json", ".txt")


def list_sources(sources: Sources) -> list[Source]:
    """One source or several, as a list in the order given."""
    is_single = isinstance(sources, str | bytes) or is_graph(sources) or not isinstance(sources, Iterable)
    return [cast(Source, sources)] if is_single else list(cast(Iterable[Source], sources))


def split_paths_and_graphs(sources: Sources) -> tuple[list[FilePath], list["rdflib.Graph"]]:
    paths, graphs = [], []
    for source in cast(Iterable[object], list_sources(sources)):
        if isinstance(source, str | os.PathLike):
            paths.append(source)
        elif is_graph(source):
            graphs.append(cast("rdflib.Graph", source))
        else:
            raise InputError(f"expected a path or an rdflib.Graph, not {type(source).__name__}")
    return paths, graphs


def is_graph(source: object) -> bool:
    # A caller with a graph has already imported rdflib, which is too slow to import here.
    return "rdflib" in sys.modules and isinstance(source, sys.modules["rdflib"].Graph)


def list_input_files(paths: Iterable[FilePath], also: Callable[[Path], bool] | None = None) -> list[str]:
    """The names of the files to read, each once.

    A folder means the RDF files in it, at any depth, and those for which `also` is true.
    """
    names: dict[object, str] = {}
    for path in (os.fspath(each) for each in paths):
        is_folder = path != "-" and stat.S_ISDIR(_status(path).st_mode)
        for name in map(str, _files_in(Path(path), path, also)) if is_folder else [path]:
            status = None if name == "-" else _status(name)
            names.setdefault((status.st_dev, status.st_ino or name) if status else name, name)
    return list(names.values())


def list_remote_files(uris: Iterable[str], open_uri: Callable[[str], Path]) -> list[Path]:
    """Like `list_input_files`, for URIs. `open_uri` gives an object with the methods of a path."""
    files: dict[Path, Path] = {}
    for uri in uris:
        try:
            if not (path := open_uri(uri)).exists():
                raise InputError("no such file or folder", uri)
            for file in _files_in(path, uri, None) if path.is_dir() else [path]:
                files.setdefault(file.resolve(), file)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", uri) from None
    return list(files.values())


def is_read_from(source: FilePath, file: Path) -> bool:
    """Whether reading `source` (a file, a folder or "-") would read this file, under any name or link."""
    try:
        if os.fspath(source) == "-":
            return os.path.samestat(os.fstat(0), file.stat())
        source = re.sub("^file://", "", os.fspath(source))
        if not Path(source).is_dir():
            return file.samefile(source)
        return any(
            each.exists() and each.samefile(file) and _is_rdf(each) for each in _walk(Path(source), set())
        )
    except OSError:
        return False


def parts_folder_of(file: Path) -> Path | None:
    """The folder of which the file is a part, or None if it is no part."""
    is_part = _PART.fullmatch(file.name) and file.with_name(PARTS_MARKER).is_file()
    return file.parent.resolve() if is_part else None


def file_document(name: str, options: ReadOptions, new_file: Callable[[], Path]) -> Document:
    """The document for a file name or "-". A pipe is first copied to `new_file()`."""
    path = Path(name)
    if name == "-" or not path.is_file():
        name, path = STANDARD_INPUT if name == "-" else name, _copy(name, new_file())
        base = (Path.cwd() / "stdin").as_uri()
    else:
        base = Path(os.path.abspath(path)).as_uri()  # noqa: PTH100  (a link keeps its own name)
    return _document(name, path, base, options)


def remote_document(file: Path, options: ReadOptions) -> Document:
    """The document for a file from `list_remote_files`."""
    return _document(str(file), file, quote(str(file), safe="/:@"), options)


def _document(name: str, path: Path, base: str, options: ReadOptions) -> Document:
    if options.input_format:
        syntax = syntax_named(options.input_format)
    else:
        syntax = detect_syntax(_head(path, name), syntax_by_extension(name), name)
        if syntax.is_line_based and syntax_by_extension(name) is None and _turns_into_turtle(path, name):
            syntax = Syntax.TRIG
    return Document(name, path, syntax, base, options)


def graph_document(graph: "rdflib.Graph", options: ReadOptions, path: Path) -> Document:
    """Write the graph to `path` as N-Triples, so that its terms are checked like those of a file."""
    from wemi.rdf.rdflib_conversion import from_graph

    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
        file.writelines(f"{s} {p} {o} .\n" for s, p, o in from_graph(graph))
    return Document(GRAPH, path, Syntax.NTRIPLES, "", options)


def _status(name: str) -> os.stat_result:
    try:
        return os.stat(name)  # noqa: PTH116  (Path("") would be the current folder)
    except OSError as error:
        raise read_error(name or '""', error) from None
    except ValueError:
        raise InputError("is not a file name", repr(name)) from None


def _head(path: Path, name: str) -> bytes:
    with closing(text_blocks(path, name, keep_invalid=True)) as blocks:
        return next(blocks, b"")[:HEAD_SIZE]


def _turns_into_turtle(path: Path, name: str) -> bool:
    """Whether a prefix is declared further on, as in the output of `cat a.nt b.ttl`."""
    blocks = text_blocks(path, name, keep_invalid=True)
    return any(b"\n@prefix" in block or b"\nPREFIX" in block for block in blocks)


def _files_in(top: Path, folder: str, also: Callable[[Path], bool] | None) -> list[Path]:
    rdf_files: list[Path] = []
    others: list[Path] = []
    for path in _walk(top, set()):
        (rdf_files if _is_rdf(path) or (also and also(path)) else others).append(path)
    if not rdf_files:
        raise InputError("this folder holds no RDF files", folder)
    if others:
        some = ", ".join(os.path.relpath(name, folder) for name in others[:3]) + (
            ", …" if len(others) > 3 else ""
        )
        notice(f"{folder}: left out {counted(len(others), 'file')} not in an RDF syntax ({some})")
    return rdf_files


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    seen.add(folder.resolve())
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise read_error(str(folder), error) from None
    for entry in entries:
        if entry.name.startswith("."):
            continue
        if not entry.is_dir():
            yield entry
        elif entry.resolve() not in seen:
            yield from _walk(entry, seen)


def _is_rdf(path: Path) -> bool:
    if extension_of(path) not in _AMBIGUOUS_EXTENSIONS:
        # A broken link is included, so that it is reported; a pipe is not, since it might never end.
        return syntax_by_extension(path) is not None and (path.is_file() or not path.exists())
    try:
        return path.is_file() and looks_like_rdf(_head(path, str(path)))
    except NotTextError:
        return False
    except InputError:
        return True  # it is truncated, damaged or unreadable, and reading it will say so


def _copy(name: str, copy: Path) -> Path:
    try:
        with copy.open("wb") as target:
            if name != "-":
                with Path(name).open("rb") as source:
                    shutil.copyfileobj(source, target)
            elif (binary := _standard_input()) is not None:
                shutil.copyfileobj(binary, target)
            else:
                target.write(sys.stdin.read().encode())
    except OSError as error:
        reason = f"cannot be copied to {copy.parent}: {error.strerror}"
        raise InputError(reason, STANDARD_INPUT if name == "-" else name) from None
    return copy


def _standard_input() -> BinaryIO | None:
    """Standard input as bytes, or None if the program has replaced it with a text stream."""
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return getattr(sys.stdin, "buffer", None)
