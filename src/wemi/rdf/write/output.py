"""Opens a job's output: one file, compressed as its name asks, or a folder of parts. No input is replaced."""

import codecs
import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from wemi.errors import OutputError
from wemi.files import (
    FilePath,
    as_output_error,
    atomic_file,
    atomic_folder,
    check_name,
    check_parent_folder,
    check_writable,
    is_desktop_file,
)
from wemi.rdf.read.sources import PARTS_MARKER, is_read_from, parts_folder_of
from wemi.text import printable

MARKER_TEXT = "# wemi reads the parts in this folder as one document: blank nodes span them.\n"


def check_output_file(path: FilePath, inputs: Iterable[FilePath] = ()) -> Path:
    """Return the path, or raise OutputError if it cannot be written or is an input under any name or link."""
    return check_writable(path, lambda file: any(is_read_from(source, file) for source in inputs))


@contextmanager
def atomic_output(path: FilePath, inputs: Iterable[FilePath] = ()) -> Iterator[BinaryIO]:
    """Check the path and open it with `atomic_file`, compressed if it ends in .gz, .bz2 or .xz."""
    extension = check_output_file(path, inputs).suffix.lower()
    with atomic_file(path) as file, compressor(extension, file) as writer:
        yield writer


def compressor(extension: str, file: BinaryIO) -> AbstractContextManager[Any]:
    """A writer that compresses into `file`, or else `file` itself. It stores no file name or time."""
    if extension == ".gz":
        import gzip

        return gzip.GzipFile("", "wb", 6, file, mtime=0)
    if extension == ".bz2":
        import bz2

        return bz2.BZ2File(file, "wb")
    if extension == ".xz":
        import lzma

        return lzma.LZMAFile(file, "wb", preset=3)
    return nullcontext(file)


def write_in_background(blocks: Iterator[bytes], file: BinaryIO) -> None:
    """Write the blocks on a thread, which compresses and writes each while the next is made."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as thread:
        block = next(blocks, None)
        while block is not None:
            writing = thread.submit(file.write, block)
            block = next(blocks, None)
            writing.result()


def is_stream(path: FilePath) -> bool:
    """Whether the output is standard output, a pipe or a device."""
    file = Path(path)
    is_device = file.exists() and not (file.is_dir() or file.is_file())
    return os.fspath(path) == "-" or is_device or file.parent in (Path("/dev"), Path("/dev/fd"))


class PrintableWriter:
    """Writes Turtle or JSON, and escapes the characters that would steer a terminal."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._decoder = codecs.getincrementaldecoder("utf-8")()

    def write(self, text: bytes) -> int:
        self._file.write(printable(self._decoder.decode(text)).encode())
        return len(text)

    def flush(self) -> None:
        self._file.flush()


def part_name(number: int, total: int, extension: str) -> str:
    """The file name of a part, padded so that names sort in numeric order.

    >>> part_name(7, 12, ".nt")
    'part-00007.nt'
    """
    return f"part-{number:0{max(5, len(str(total)))}}{extension}"


def check_parts_folder(path: FilePath, inputs: Iterable[FilePath] = ()) -> Path:
    """Return the real path, or raise OutputError unless it is new, empty, or old parts that are no input."""
    check_name(path)
    with as_output_error(path):
        folder = Path(path).resolve()
        if any(Path(each).resolve().is_relative_to(folder) for each in inputs if os.fspath(each) != "-"):
            raise OutputError(f"{path}: refusing to replace an input; choose another output folder")
        if folder.exists():
            check_replaceable(folder, path)
        check_parent_folder(path)
    return folder


@contextmanager
def atomic_parts_folder(path: FilePath, inputs: Iterable[FilePath] = ()) -> Iterator[Path]:
    """Check the path and yield an `atomic_folder`, marked so that its parts are read as one document."""
    inputs = list(inputs)
    check_parts_folder(path, inputs)
    with atomic_folder(path) as folder:
        with as_output_error(path):
            (folder / PARTS_MARKER).write_text(MARKER_TEXT, encoding="utf-8")
        yield folder
        # Check again: a job may take hours, and someone may have put files there since.
        check_parts_folder(path, inputs)


def check_replaceable(folder: Path, path: FilePath) -> None:
    """Raise OutputError unless what exists at `folder` is an empty folder or one of parts."""
    if not folder.is_dir():
        raise OutputError(
            f"{path}: this is a file, and the result is a folder; remove it or choose another name"
        )
    if folder == Path.cwd():
        raise OutputError(f"{path}: refusing to replace the current folder; name a new one")
    for entry in sorted(folder.iterdir()):
        is_part = entry.is_file() and parts_folder_of(entry)
        if not (is_part or entry.name == PARTS_MARKER or is_desktop_file(entry.name)):
            raise OutputError(
                f"{path}: refusing to replace a folder with {entry.name}, which wemi did not make"
            )
