"""Replace the site in the output folder, whole or not at all, and keep any file that wemi did not write.

No such file is ever moved, so a build that is killed at any point leaves them all in place.
"""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from wemi.errors import OutputError
from wemi.files import FILE_LIST, check_name, is_desktop_file, rename, write_problem
from wemi.progress import notice
from wemi.site.urls import folder_of, parent_folders

_FILE_LIST_HEADING = "# The files that `wemi build` wrote here. The next build replaces these and no others."
_SCRATCH_PREFIX = ".wemi-build-"
_NEW_FILE = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)


class StagingFolder:
    """The temporary folder that a new site is written to."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._start = f"{root}/"
        self._folders = {""}
        self._held: list[tuple[str, bytes]] | None = None
        self._listed: list[str] | None = None
        root.mkdir()
        self.ignores_case = root.with_name(root.name.upper()).exists()

    def write(self, path: str, content: bytes) -> None:
        """Create a file. It is an error if the file system already has one by that name."""
        if self._held is not None:
            self._held.append((path, content))
            return
        if (folder := folder_of(path)) not in self._folders:
            (self.root / folder).mkdir(parents=True, exist_ok=True)
            self._folders.add(folder)
        # A site is tens of thousands of small files, and a buffered file object doubles the system calls.
        handle = os.open(self._start + path, _NEW_FILE, 0o666)
        try:
            while content:
                content = content[os.write(handle, content) :]
        finally:
            os.close(handle)
        if self._listed is not None:
            self._listed.append(path)

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Hold back the block's files until it ends. System calls in between would slow its code."""
        held: list[tuple[str, bytes]] = []
        self._held = held
        try:
            yield
        finally:
            self._held = None
        for path, content in held:
            self.write(path, content)

    def files(self) -> list[str]:
        """The paths written so far. The folder is read only once, so all workers must have ended."""
        if self._listed is None:
            self._listed = self._read_folder()
        self._listed.sort()
        return self._listed.copy()

    def _read_folder(self) -> list[str]:
        found, folders = [], [""]
        for folder in folders:
            with os.scandir(self._start + folder) as entries:
                for each in entries:
                    if each.is_dir():
                        folders.append(f"{folder}{each.name}/")
                    else:
                        found.append(folder + each.name)
        return found


@contextmanager
def staging_folder(output: Path, inputs: Iterable[Path] = ()) -> Iterator[StagingFolder]:
    """Yield a folder whose files replace the last build's in `output` if the block raises no error."""
    check_name(output)
    try:
        folder = Path(os.path.realpath(output))
        if folder.exists() and not folder.is_dir():
            raise OutputError(f"cannot write the site to {output}: it is a file, not a folder")
        with _locked_folder(folder, output):
            owned = _owned_files(folder, output)
            for path in inputs:
                real = path.resolve()
                if real.is_relative_to(folder) and real.relative_to(folder).as_posix() in owned:
                    raise OutputError(f"{path} is an input, and building into {output} would replace it")
            with _scratch_folder(folder) as scratch:
                staging = StagingFolder(scratch / "new")
                yield staging
                _put_in_place(staging, folder, owned, scratch)
    except OSError as error:
        raise OutputError(f"cannot write the site to {output}: {write_problem(error)}") from error


@contextmanager
def _locked_folder(folder: Path, shown: Path) -> Iterator[None]:
    """Make the folder if need be, and keep other builds out. What was made is removed if it stays empty."""
    missing = [each for each in (folder, *folder.parents) if not each.exists()]
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        waiting = f"waiting for another build into {shown} to end"
        with ExitStack() as unlocked, _lock(folder, waiting) as is_current, ExitStack() as locked:
            if is_current:
                # On Windows, the lock is a file in the folder, which is not empty until that has gone.
                (unlocked if sys.platform == "win32" else locked).callback(_remove_if_empty, missing)
                yield
                return


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for each in folders:
        with suppress(OSError):
            each.rmdir()


@contextmanager
def _lock(folder: Path, waiting: str) -> Iterator[bool]:
    """Hold a lock that ends with the process. Yield False if its last holder has removed the folder."""
    if sys.platform == "win32":
        from filelock import FileLock, Timeout

        lock = FileLock(folder / ".wemi-lock")
        try:
            held = lock.acquire(blocking=False)
        except Timeout:
            notice(waiting)
            held = lock.acquire()
        with held:
            yield True
    else:
        import fcntl

        # The folder itself is locked, since a lock file could not be removed without a race.
        handle = os.open(folder, os.O_RDONLY)
        try:
            with suppress(OSError):  # Some network file systems have no locks.
                try:
                    fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    notice(waiting)
                    fcntl.flock(handle, fcntl.LOCK_EX)
            yield folder.exists() and os.path.samestat(os.fstat(handle), folder.stat())
        finally:
            os.close(handle)


def _owned_files(folder: Path, shown: Path) -> set[str]:
    """The files that the last build wrote. A non-empty folder that no build made is refused."""
    with suppress(FileNotFoundError, UnicodeDecodeError):
        heading, *files = (folder / FILE_LIST).read_text("utf-8").split("\n")
        if heading == _FILE_LIST_HEADING:
            return {*files, FILE_LIST} - {""}
    # A folder with hidden files only, such as .git or .DS_Store, counts as empty.
    if not all(entry.name.startswith(".") or is_desktop_file(entry.name) for entry in folder.iterdir()):
        raise OutputError(f"{shown} holds files that wemi did not build; name a new or empty folder")
    return set()


@contextmanager
def _scratch_folder(folder: Path) -> Iterator[Path]:
    """A hidden folder inside `folder`, whose group and access lists the new files thus inherit.

    It is not one of `tempfile`'s: on Windows, files keep the private permissions of those when they move out.
    """
    for left_by_a_kill in folder.glob(f"{_SCRATCH_PREFIX}*"):
        shutil.rmtree(left_by_a_kill, ignore_errors=True)
    scratch = folder / f"{_SCRATCH_PREFIX}{os.urandom(4).hex()}"
    try:
        scratch.mkdir()
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _put_in_place(staging: StagingFolder, folder: Path, owned: set[str], scratch: Path) -> None:
    """While files move, the list names both the old and the new, so the build after a kill owns them all."""

    def write_list(files: Iterable[str]) -> None:
        lines = [_FILE_LIST_HEADING, *sorted({*files} - {FILE_LIST}), ""]
        (scratch / FILE_LIST).write_bytes("\n".join(lines).encode())
        rename(scratch / FILE_LIST, folder / FILE_LIST)

    files = staging.files()
    moves = _plan_moves(folder, owned - {FILE_LIST}, staging.root, scratch)
    started = []
    try:
        write_list([*owned, *files])
        for source, target in moves:
            started.append((source, target))
            rename(source, target)
        write_list(files)
    except BaseException:
        for source, target in reversed(started):
            if not os.path.lexists(source):
                rename(target, source)
        if owned:
            write_list(owned)
        else:
            (folder / FILE_LIST).unlink(missing_ok=True)
        raise


def _plan_moves(folder: Path, owned: set[str], new: Path, scratch: Path) -> list[tuple[Path, Path]]:
    """The renames that put the new site in place. A folder goes as a whole, unless it has others' files."""
    owned_folders = {
        parent for path in {folder_of(each) for each in owned} for parent in parent_folders(path)
    }
    foreign = set(_foreign_files(folder, "", owned, owned_folders))
    staying = {parent for path in foreign for parent in parent_folders(path)}
    for path in sorted(foreign):
        if os.path.lexists(new / path) or any((new / parent).is_file() for parent in Path(path).parents):
            raise OutputError(f"{folder / path} was not built by wemi and is in the way; move it")
    moves: list[tuple[Path, Path]] = []
    for parent in ("", *sorted(staying)):
        outgoing, incoming = (_paths_in(root, parent) - staying - foreign for root in (folder, new))
        for path in sorted(outgoing | incoming):
            moves += [(folder / path, scratch / f"old-{len(moves)}")] * (path in outgoing)
            moves += [(new / path, folder / path)] * (path in incoming)
    return moves


def _paths_in(root: Path, parent: str) -> set[str]:
    entries = (root / parent).iterdir() if (root / parent).is_dir() else ()
    return {each.relative_to(root).as_posix() for each in entries}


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
