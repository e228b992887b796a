"""A folder of parts: one document in many files, whose blank nodes they share."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from wemi.errors import OutputError
from wemi.rdf.output import FilePath, partial_beside, unwritable

MARKER = ".wemi-parts"
_MARKER_TEXT = "# wemi reads the parts in this folder as one document: blank nodes span them.\n"
_PART = re.compile(r"part-\d+\.n[tq](?:\.gz|\.bz2)?")


def whole_of(file: Path) -> Path | None:
    """The folder of which the file is a part, if it is one."""
    is_part = _PART.fullmatch(file.name) and file.with_name(MARKER).is_file()
    return file.parent.resolve() if is_part else None


def part_name(number: int, total: int, extension: str) -> str:
    """Names sort as their numbers do.

    >>> part_name(7, 12, ".nt")
    'part-00007.nt'
    """
    return f"part-{number:0{max(5, len(str(total)))}}{extension}"


def checked_folder(path: FilePath, inputs: Iterable[FilePath] = ()) -> Path:
    """The folder's real path, once it is known to be new, empty, or an earlier result that is no input."""
    try:
        folder = Path(path).resolve()
        if any(Path(each).resolve().is_relative_to(folder) for each in inputs if os.fspath(each) != "-"):
            raise OutputError(f"{path}: refusing to replace an input; choose another output folder")
        if folder.exists():
            _check_replaceable(folder, path)
        if not folder.parent.is_dir():
            raise OutputError(f"{path}: the folder {Path(path).parent} does not exist")
        if not os.access(folder.parent, os.W_OK | os.X_OK):
            raise OutputError(f"{path}: cannot be written: permission denied")
    except OSError as error:
        raise unwritable(path, error) from None
    return folder


@contextmanager
def atomic_folder(path: FilePath, inputs: Iterable[FilePath] = ()) -> Iterator[Path]:
    """A hidden folder to put the parts in, which takes its name when the block ends well."""
    inputs = list(inputs)
    target = checked_folder(path, inputs)
    partial = partial_beside(target)
    try:
        with _explained(path):
            partial.mkdir()
            (partial / MARKER).write_text(_MARKER_TEXT, encoding="utf-8")
        yield partial
        # A job may take hours, in which someone may have put files there.
        checked_folder(path, inputs)
        with _explained(path):
            _replace(target, partial)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _check_replaceable(folder: Path, path: FilePath) -> None:
    if not folder.is_dir():
        raise OutputError(
            f"{path}: this is a file, and the result is a folder; remove it or choose another name"
        )
    if folder == Path.cwd():
        raise OutputError(f"{path}: refusing to replace the current folder; name a new one")
    for entry in sorted(folder.iterdir()):
        if entry.name != MARKER and not (entry.is_file() and whole_of(entry)):
            raise OutputError(
                f"{path}: refusing to replace a folder with {entry.name}, which wemi did not make"
            )


def _replace(target: Path, new: Path) -> None:
    if not target.exists():
        new.rename(target)
        return
    old = new.with_suffix(".old")
    shutil.copymode(target, new)
    try:
        target.rename(old)
        new.rename(target)
    finally:
        if target.exists():
            shutil.rmtree(old, ignore_errors=True)
        else:
            old.rename(target)


@contextmanager
def _explained(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise unwritable(path, error) from None
