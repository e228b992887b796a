"""Replace the site in the output folder, whole or not at all, and keep any file that wemi did not write."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wemi.errors import OutputError
from wemi.site.urls import folder_of, parent_folders

# Lists the files that a build wrote. The next build removes nothing that is not listed here.
FILE_LIST = ".wemi-files"
_FILE_LIST_HEADING = "# The files that `wemi build` wrote here. The next build replaces these and no others."
_NEW_FILE = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)


class StagingFolder:
    """The temporary folder that a new site is written to."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._folders = {""}
        root.mkdir()
        self.ignores_case = root.with_name(root.name.upper()).exists()

    def write(self, path: str, content: bytes) -> None:
        """Create a file. It is an error if the file system already has one by that name."""
        if (folder := folder_of(path)) not in self._folders:
            (self.root / folder).mkdir(parents=True, exist_ok=True)
            self._folders.add(folder)
        # A site is tens of thousands of small files, and a buffered file object doubles the system calls.
        handle = os.open(f"{self.root}/{path}", _NEW_FILE, 0o666)
        try:
            rest = memoryview(content)
            while rest:
                rest = rest[os.write(handle, rest) :]
        finally:
            os.close(handle)

    def files(self) -> list[str]:
        """The paths written so far, by this process or a worker."""
        start = len(f"{self.root}/")
        found = (f"{folder}/{name}"[start:] for folder, _, names in os.walk(self.root) for name in names)
        return sorted(path.replace(os.sep, "/") for path in found)


@contextmanager
def staging_folder(output: Path, inputs: Iterable[Path] = ()) -> Iterator[StagingFolder]:
    """Yield a folder whose files replace the last build's in `output` if the block raises no error."""
    try:
        folder = Path(os.path.realpath(output))
        owned = _owned_files(folder, output)
        for path in inputs:
            real = path.resolve()
            if real.is_relative_to(folder) and real.relative_to(folder).as_posix() in owned:
                raise OutputError(f"{path} is an input, and building into {output} would replace it")
        with _scratch_folder(folder) as scratch:
            staging = StagingFolder(scratch / "new")
            yield staging
            staging.write(FILE_LIST, "\n".join([_FILE_LIST_HEADING, *staging.files(), ""]).encode())
            _move_all(_plan_moves(folder, owned, staging.root, scratch / "old"))
    except OSError as error:
        raise OutputError(f"cannot write the site to {output}: {error.strerror or error}") from error


def _owned_files(folder: Path, shown: Path) -> set[str]:
    """The files that the last build wrote. A non-empty folder that no build made is refused."""
    if not folder.exists():
        return set()
    if not folder.is_dir():
        raise OutputError(f"cannot write the site to {shown}: it is a file, not a folder")
    with suppress(FileNotFoundError, UnicodeDecodeError):
        heading, *files = (folder / FILE_LIST).read_text("utf-8").split("\n")
        if heading == _FILE_LIST_HEADING:
            return {*files, FILE_LIST} - {""}
    # A folder with hidden files only, such as .git or .DS_Store, counts as empty.
    if any(not entry.name.startswith(".") for entry in folder.iterdir()):
        raise OutputError(f"{shown} holds files that wemi did not build; name a new or empty folder")
    return set()


@contextmanager
def _scratch_folder(folder: Path) -> Iterator[Path]:
    """A temporary folder on the same file system as `folder`: beside it if possible, else inside it."""
    missing = [parent for parent in folder.parents if not parent.exists()]
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        inside = folder.is_dir() and (os.path.ismount(folder) or not os.access(folder.parent, os.W_OK))
        scratch = Path(tempfile.mkdtemp(prefix=".wemi-", dir=folder if inside else folder.parent))
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    finally:
        for parent in missing:
            with suppress(OSError):  # Not empty if the site is now in it.
                parent.rmdir()


def _plan_moves(folder: Path, owned: set[str], new: Path, old: Path) -> list[tuple[Path, Path]]:
    """The renames that put the new site in place. `folder` itself stays: it may be mounted or in use."""
    if not folder.exists():
        return [(new, folder)]
    owned_folders = {
        parent for path in {folder_of(each) for each in owned} for parent in parent_folders(path)
    }
    moves = []
    for path in _foreign_files(folder, "", owned, owned_folders):
        if os.path.lexists(new / path) or any((new / parent).is_file() for parent in Path(path).parents):
            raise OutputError(f"{folder / path} was not built by wemi and is in the way; move it")
        if "/" in path:
            (new / path).parent.mkdir(parents=True, exist_ok=True)
            moves.append((folder / path, new / path))
    old.mkdir()
    outgoing = {
        entry.name
        for entry in os.scandir(folder)
        if entry.name in (owned_folders if entry.is_dir(follow_symlinks=False) else owned)
    }
    incoming = {entry.name for entry in new.iterdir()}
    for name in sorted(outgoing | incoming):
        moves += [(folder / name, old / name)] * (name in outgoing)
        moves += [(new / name, folder / name)] * (name in incoming)
    return moves


def _foreign_files(folder: Path, prefix: str, owned: set[str], owned_folders: set[str]) -> Iterator[str]:
    """The files, and the whole folders, that no build wrote."""
    for entry in list(os.scandir(folder / prefix)):
        path = prefix + entry.name
        if not entry.is_dir(follow_symlinks=False):
            if path not in owned:
                yield path
        elif path in owned_folders:
            yield from _foreign_files(folder, path + "/", owned, owned_folders)
        else:
            yield path


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make the renames, and undo them all if one fails."""
    started = []
    try:
        for source, target in moves:
            started.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(started):
            if not os.path.lexists(source):
                target.rename(source)
        raise
