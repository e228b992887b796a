"""The output folder: built aside, put in place only when whole, and never at the cost of others' files."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wemi.errors import OutputError
from wemi.site.paths import folder_of, folders_above

# The list of what a build wrote. It is the only licence that the next build has to remove anything.
LEDGER_FILE = ".wemi-files"
_LEDGER_HEADING = "# The files that `wemi build` wrote here. The next build replaces these and no others."
_NEW_FILE = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)


class Stage:
    """A site under construction."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._folders = {""}
        root.mkdir()
        self.case_blind = root.with_name(root.name.upper()).exists()

    def write(self, path: str, content: bytes) -> None:
        """Add a file. Writing one twice is an error, whatever the file system takes for the same name."""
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
        """The paths written so far, by this process or another."""
        start = len(f"{self.root}/")
        found = (f"{folder}/{name}"[start:] for folder, _, names in os.walk(self.root) for name in names)
        return sorted(path.replace(os.sep, "/") for path in found)


@contextmanager
def staged(output: Path, inputs: Iterable[Path] = ()) -> Iterator[Stage]:
    """A stage whose files replace the last build's in `output` when the block ends without an error."""
    try:
        folder = Path(os.path.realpath(output))
        owned = _owned_files(folder, output)
        for path in inputs:
            if (real := path.resolve()).is_relative_to(folder) and _name(real, folder) in owned:
                raise OutputError(f"{path} is an input, and building into {output} would replace it")
        with _workshop(folder) as workshop:
            stage = Stage(workshop / "new")
            yield stage
            stage.write(LEDGER_FILE, "\n".join([_LEDGER_HEADING, *stage.files(), ""]).encode())
            _move_all(_moves(folder, owned, stage.root, workshop / "old"))
    except OSError as error:
        raise OutputError(f"cannot write the site to {output}: {error.strerror or error}") from error


def _owned_files(folder: Path, shown: Path) -> set[str]:
    if not folder.exists():
        return set()
    if not folder.is_dir():
        raise OutputError(f"cannot write the site to {shown}: it is a file, not a folder")
    with suppress(FileNotFoundError, UnicodeDecodeError):
        heading, *files = (folder / LEDGER_FILE).read_text("utf-8").split("\n")
        if heading == _LEDGER_HEADING:
            return {*files, LEDGER_FILE} - {""}
    # Hidden files alone are what a new repository or a file manager leaves in an empty folder.
    if any(not entry.name.startswith(".") for entry in folder.iterdir()):
        raise OutputError(f"{shown} holds files that wemi did not build; name a new or empty folder")
    return set()


@contextmanager
def _workshop(folder: Path) -> Iterator[Path]:
    """A scratch folder from which files can be renamed into `folder`: beside it, where that can be."""
    missing = [parent for parent in folder.parents if not parent.exists()]
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        inside = folder.is_dir() and (os.path.ismount(folder) or not os.access(folder.parent, os.W_OK))
        workshop = Path(tempfile.mkdtemp(prefix=".wemi-", dir=folder if inside else folder.parent))
        try:
            yield workshop
        finally:
            shutil.rmtree(workshop, ignore_errors=True)
    finally:
        for parent in missing:
            with suppress(OSError):  # It is not empty, since the site now stands in it.
                parent.rmdir()


def _moves(folder: Path, owned: set[str], new: Path, old: Path) -> list[tuple[Path, Path]]:
    """The renames that put the new site in place. The folder itself stays: it may be mounted or in use."""
    if not folder.exists():
        return [(new, folder)]
    owned_folders = {parent for path in {folder_of(each) for each in owned} for parent in folders_above(path)}
    moves = []
    for path in _others_files(folder, "", owned, owned_folders):
        if os.path.lexists(new / path) or any((new / parent).is_file() for parent in Path(path).parents):
            raise OutputError(f"{folder / path} was not built by wemi and is in the way; move it")
        if "/" in path:
            (new / path).parent.mkdir(parents=True, exist_ok=True)
            moves.append((folder / path, new / path))
    old.mkdir()
    going = {
        entry.name
        for entry in os.scandir(folder)
        if entry.name in (owned_folders if entry.is_dir(follow_symlinks=False) else owned)
    }
    coming = {entry.name for entry in new.iterdir()}
    for name in sorted(going | coming):
        moves += [(folder / name, old / name)] * (name in going)
        moves += [(new / name, folder / name)] * (name in coming)
    return moves


def _others_files(folder: Path, prefix: str, owned: set[str], owned_folders: set[str]) -> Iterator[str]:
    """The files and whole folders that no build wrote."""
    for entry in list(os.scandir(folder / prefix)):
        path = prefix + entry.name
        if not entry.is_dir(follow_symlinks=False):
            if path not in owned:
                yield path
        elif path in owned_folders:
            yield from _others_files(folder, path + "/", owned, owned_folders)
        else:
            yield path


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make all of the renames or none."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.rename(source)
        raise


def _name(path: Path, folder: Path) -> str:
    return path.relative_to(folder).as_posix()
