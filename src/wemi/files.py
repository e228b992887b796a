"""Atomic writes: an output file or folder appears complete, or not at all."""

import os
import re
import shutil
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, TypeAlias

from wemi.errors import OutputError

FilePath: TypeAlias = str | os.PathLike[str]

_DESCRIPTOR = re.compile(r"/dev/(?:(stdout)|(stderr)|fd/(\d+))|/proc/self/fd/(\d+)")


def check_writable(path: FilePath, is_input: Callable[[Path], bool]) -> Path:
    """Return the path, or raise OutputError if no file can be written there or it would replace an input."""
    file = Path(path)
    if os.fspath(path) == "-":
        return file
    with as_output_error(path):
        status = _status(file)
        if os.fspath(path).endswith(os.sep) or (status and stat.S_ISDIR(status.st_mode)):
            raise OutputError(f"{path}: this is a folder; name a file")
        if status and not stat.S_ISREG(status.st_mode):
            return file
        if status and is_input(file):
            raise OutputError(f"{path}: refusing to replace an input; choose another output file")
        if not _DESCRIPTOR.fullmatch(str(file)):
            check_parent_folder(path)
            if status and not os.access(file, os.W_OK):
                raise OutputError(f"{path}: cannot be written: permission denied")
    return file


def check_parent_folder(path: FilePath) -> None:
    """Raise OutputError unless the folder that is to hold `path` exists and can be written."""
    parent = Path(path).resolve().parent
    if not parent.is_dir():
        raise OutputError(f"{path}: the folder {Path(path).parent} does not exist")
    if not os.access(parent, os.W_OK | os.X_OK):
        raise OutputError(f"{path}: cannot be written: permission denied")


@contextmanager
def atomic_file(path: FilePath) -> Iterator[BinaryIO]:
    """Yield a temporary file that is renamed to `path` if the block raises nothing.

    Standard output ("-"), a pipe and a device are written directly.
    """
    with as_output_error("standard output" if str(path) == "-" else path), _open(path) as file:
        yield file


@contextmanager
def atomic_folder(path: FilePath) -> Iterator[Path]:
    """Yield a temporary folder that replaces `path`, and all that is in it, if the block raises nothing."""
    target = Path(path).resolve()
    temporary = _temporary_sibling(target)
    try:
        with as_output_error(path):
            temporary.mkdir()
        yield temporary
        with as_output_error(path):
            _replace_folder(target, temporary)
    finally:
        shutil.rmtree(temporary, ignore_errors=True)


@contextmanager
def as_output_error(name: FilePath) -> Iterator[None]:
    """Turn an OSError into an OutputError about `name`. A broken pipe passes: the reader has had enough."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"{name}: cannot be written: {(error.strerror or str(error)).lower()}") from None


def _open(path: FilePath) -> AbstractContextManager[BinaryIO]:
    target = Path(path)
    descriptor = _DESCRIPTOR.fullmatch(str(target))
    if os.fspath(path) == "-" or (descriptor and descriptor[1]):
        return _standard_output()
    if descriptor:
        # Opening it by name would truncate a file that the shell has opened with >>.
        return open(int(descriptor[3] or descriptor[4] or 2), "wb", closefd=False)
    if target.exists() and not target.is_file():
        return target.open("wb")
    return _replacement_file(target.resolve())


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        yield sys.stdout.buffer
    else:  # a notebook, or redirect_stdout
        buffer = BytesIO()
        yield buffer
        sys.stdout.write(buffer.getvalue().decode())
    sys.stdout.flush()


@contextmanager
def _replacement_file(target: Path) -> Iterator[BinaryIO]:
    temporary = _temporary_sibling(target)
    try:
        with temporary.open("xb") as file:
            if old := _status(target):
                with suppress(PermissionError):  # some file systems have no modes
                    temporary.chmod(stat.S_IMODE(old.st_mode))
            yield file
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _replace_folder(target: Path, new: Path) -> None:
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


def _temporary_sibling(target: Path) -> Path:
    """A new hidden name in the target's own folder, because only a rename within a file system is atomic."""
    return target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None
