"""Paths, scratch folders and atomic writes: an output file or folder appears complete, or not at all."""

import errno
import os
import re
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, TypeAlias

from wemi.errors import OutputError

FilePath: TypeAlias = str | os.PathLike[str]

# Lists the files that `wemi build` wrote in a folder. The next build removes nothing that is not listed.
FILE_LIST = ".wemi-files"

_DESCRIPTOR = re.compile(r"/dev/(?:(stdout)|(stderr)|fd/(\d+))|/proc/self/fd/(\d+)")
# The web's schemes are left out, since nothing is ever fetched.
_URI = re.compile(r"(?i)(?!https?:|ftp:)[a-z][a-z0-9+.-]+://")
_STANDARD_OUTPUT = "standard output"
_ON_WINDOWS = sys.platform == "win32"
# Windows takes these names for devices, whatever their extension.
WINDOWS_DEVICES = r"con|prn|aux|nul|(?:com|lpt)[0-9¹²³]"
_NO_NAME_ON_WINDOWS = re.compile(rf'(?is)(?:{WINDOWS_DEVICES}) *(?:\..*)?|.*[:*?"<>|].*')
# The seconds between tries to rename a file that another program has open.
_PAUSES = (0.01, 0.05, 0.2, 0.5, 1.0)


def matching_paths(pattern: str) -> list[str]:
    """The sorted matches of a path with `*`, `?` or `**`. A path that exists, or matches nothing, stays."""
    if os.path.lexists(pattern):
        return [pattern]
    from glob import glob

    # Brackets are ordinary in names, and Excel keeps a lock file named ~$… beside an open workbook.
    found = glob(pattern.replace("[", "[[]"), recursive=True) if "\0" not in pattern else []  # noqa: PTH207
    return sorted(each for each in found if not Path(each).name.startswith("~$")) or [pattern]


def is_desktop_file(name: str) -> bool:
    """Whether Finder or Explorer makes such a file by itself, in a folder that someone has looked at."""
    return name.lower() in (".ds_store", "desktop.ini", "thumbs.db") or name.startswith("._")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private temporary folder. It is removed even if a signal comes while it is made or removed.

    A failure to remove it is no error: on Windows, that would hide the one that has left a file open.
    """
    from tempfile import gettempdir

    folder = Path(gettempdir(), f"wemi-{os.urandom(8).hex()}").absolute()
    with _removed_afterwards(folder):
        with as_output_error(f"a scratch folder in {folder.parent}"):
            folder.mkdir(0o700)
        yield folder


def is_uri(path: FilePath) -> bool:
    """Whether this names a file on a cluster's file system, which only Spark can reach.

    >>> is_uri("hdfs:///data"), is_uri("data/a:b"), is_uri("https://example.org/data")
    (True, False, False)
    """
    return bool(_URI.match(os.fspath(path)))


def check_writable(path: FilePath, is_input: Callable[[Path], bool]) -> Path:
    """Return the path, or raise OutputError if no file can be written there or it would replace an input."""
    file = Path(path)
    if os.fspath(path) == "-":
        return file
    if file.name.lower() not in ("nul", "con"):
        check_name(path)
    with as_output_error(path):
        status = _status(file)
        if os.fspath(path).endswith((os.sep, "/")) or (status and stat.S_ISDIR(status.st_mode)):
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


def check_name(path: FilePath) -> None:
    """Raise OutputError if Windows would refuse the name, or write to a device or a hidden stream instead."""
    if _ON_WINDOWS and _NO_NAME_ON_WINDOWS.fullmatch(name := Path(path).name):
        raise OutputError(f"{path}: Windows does not allow the name {name}; choose another")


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
    with as_output_error(_STANDARD_OUTPUT if str(path) == "-" else path), _open(path) as file:
        yield file


@contextmanager
def atomic_folder(path: FilePath) -> Iterator[Path]:
    """Yield a temporary folder that replaces `path`, and all that is in it, if the block raises nothing."""
    target = Path(path).resolve()
    temporary = _temporary_sibling(target)
    with _removed_afterwards(temporary):
        with as_output_error(path):
            temporary.mkdir()
        yield temporary
        with as_output_error(path):
            _replace_folder(target, temporary)


def rename(source: Path, target: Path) -> None:
    """Replace `target`. Windows refuses while a program has either open, as virus scanners briefly do."""
    for pause in _PAUSES if _ON_WINDOWS else ():
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def is_closed_pipe(error: BaseException) -> bool:
    """Whether this error, from a write to standard output, says that its reader has gone."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (_ON_WINDOWS and is_invalid)


def write_problem(error: OSError) -> str:
    """Why a file cannot be written, for a message."""
    reason = (error.strerror or str(error)).lower()
    is_locked = _ON_WINDOWS and isinstance(error, PermissionError)
    return f"{reason}; close any program that has it open" if is_locked else reason


@contextmanager
def as_output_error(name: FilePath) -> Iterator[None]:
    """Turn an OSError into an OutputError about `name`. A broken pipe is raised as it is."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        if name == _STANDARD_OUTPUT and is_closed_pipe(error):
            raise
        raise OutputError(f"{name}: cannot be written: {write_problem(error)}") from None


@contextmanager
def _removed_afterwards(folder: Path) -> Iterator[None]:
    try:
        yield
    finally:
        try:
            shutil.rmtree(folder, ignore_errors=True)
        except KeyboardInterrupt:
            shutil.rmtree(folder, ignore_errors=True)
            raise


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
        rename(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def _replace_folder(target: Path, new: Path) -> None:
    if not target.exists():
        new.rename(target)
        return
    old = new.with_suffix(".old")
    shutil.copymode(target, new)
    try:
        rename(target, old)
        rename(new, target)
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
