"""Output files that appear whole or not at all, and never in place of an input."""

import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, TypeAlias, cast

from wemi.errors import OutputError
from wemi.rdf.compression import packer

FilePath: TypeAlias = str | os.PathLike[str]

_DESCRIPTOR = re.compile(r"/dev/(?:(stdout)|(stderr)|fd/(\d+))|/proc/self/fd/(\d+)")


def checked_output(path: FilePath, inputs: Iterable[FilePath] = ()) -> Path:
    """The path, once it is known that it can be written and is no input, under any name or link."""
    given = Path(path)
    if os.fspath(path) == "-":
        return given
    try:
        status = _status(given)
        if os.fspath(path).endswith(os.sep) or (status and stat.S_ISDIR(status.st_mode)):
            raise OutputError(f"{path}: this is a folder; name a file")
        if status and not stat.S_ISREG(status.st_mode):
            return given
        for source in inputs if status else ():
            if _is_or_holds(source, given):
                raise OutputError(f"{path}: refusing to replace an input; choose another output file")
        if _DESCRIPTOR.fullmatch(str(given)):
            return given
        folder = given.resolve().parent
        if not folder.is_dir():
            raise OutputError(f"{path}: the folder {given.parent} does not exist")
        if not os.access(folder, os.W_OK | os.X_OK) or (status and not os.access(given, os.W_OK)):
            raise OutputError(f"{path}: cannot be written: permission denied")
    except OSError as error:
        raise unwritable(path, error) from None
    return given


@contextmanager
def atomic_output(path: FilePath, inputs: Iterable[FilePath] = ()) -> Iterator[BinaryIO]:
    """A file that takes its name when the block ends well, compressed if it ends in .gz, .bz2 or .xz.

    "-", a pipe and a device are written as they are.
    """
    target = checked_output(path, inputs)
    try:
        with _opened(path) as file:
            packed = packer(target.suffix.lower(), file)
            if packed is None:
                yield file
            else:
                with packed:
                    yield cast(BinaryIO, packed)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable("standard output" if str(path) == "-" else path, error) from None


@contextmanager
def _opened(path: FilePath) -> Iterator[BinaryIO]:
    target = Path(path)
    descriptor = _DESCRIPTOR.fullmatch(str(target))
    if os.fspath(path) == "-" or (descriptor and descriptor[1]):
        with _standard_output() as file:
            yield file
    elif descriptor:
        # Opening it anew would empty a file that the shell has opened with >>.
        with open(int(descriptor[3] or descriptor[4] or 2), "wb", closefd=False) as file:
            yield file
    elif target.exists() and not target.is_file():
        with target.open("wb") as file:
            yield file
    else:
        with _replacement(target.resolve()) as file:
            yield file


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        yield sys.stdout.buffer
    else:  # a notebook, or redirect_stdout
        held = BytesIO()
        yield held
        sys.stdout.write(held.getvalue().decode())
    sys.stdout.flush()


@contextmanager
def _replacement(target: Path) -> Iterator[BinaryIO]:
    partial = partial_beside(target)
    try:
        with partial.open("xb") as file:
            if old := _status(target):
                with suppress(PermissionError):  # some file systems have no modes
                    partial.chmod(stat.S_IMODE(old.st_mode))
            yield file
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def partial_beside(target: Path) -> Path:
    """A new hidden name in the target's folder, from which a rename is atomic."""
    return target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _is_or_holds(source: FilePath, output: Path) -> bool:
    try:
        if os.fspath(source) == "-":
            return os.path.samestat(os.fstat(0), output.stat())
        if Path(source).is_dir():
            from wemi.rdf.sources import is_read_from

            return is_read_from(Path(source), output)
        return output.samefile(source)
    except OSError:
        return False


def unwritable(path: FilePath, error: OSError) -> OutputError:
    return OutputError(f"{path}: cannot be written: {(error.strerror or str(error)).lower()}")
