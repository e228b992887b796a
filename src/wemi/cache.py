"""A disk cache for things compiled from files. Losing it changes no result."""

import hashlib
import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

T = TypeVar("T")

_MAX_ENTRIES = 1000
DIGEST_SIZE = hashlib.sha256().digest_size
_LOCKS: dict[Path, threading.Lock] = {}


def cached(name: str, contents: Iterable[bytes], compute: Callable[[], T]) -> T:
    """The result of `compute`, which must depend on nothing but `contents` and wemi's own code."""
    folder = cache_folder()
    if folder is None:
        return compute()
    key = hashlib.sha256(_code_digest(folder))
    for content in contents:
        key.update(hashlib.sha256(content).digest())
    entry = folder / f"{name}-{key.hexdigest()[:32]}"
    # Of the threads that want an entry, one computes it and the others load it.
    with _LOCKS.setdefault(entry, threading.Lock()):
        return _load_or_compute(entry, compute)


def _load_or_compute(entry: Path, compute: Callable[[], T]) -> T:
    with suppress(OSError):
        stored = memoryview(entry.read_bytes())
        checksum, payload = stored[:DIGEST_SIZE], stored[DIGEST_SIZE:]
        if hashlib.sha256(payload).digest() == checksum:
            return cast(T, pickle.loads(payload))
    result = compute()
    with suppress(OSError):
        _store(entry, pickle.dumps(result, pickle.HIGHEST_PROTOCOL))
    return result


class PackedDict(Mapping[str, T]):
    """A mapping that loads quickly from the cache, because each value is unpickled only when it is read."""

    def __init__(self, values: Mapping[str, T]) -> None:
        self._packed = {key: pickle.dumps(value, pickle.HIGHEST_PROTOCOL) for key, value in values.items()}

    def __getitem__(self, key: str) -> T:
        return cast(T, pickle.loads(self._packed[key]))

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)


def file_stamp(status: os.stat_result) -> tuple[int, ...]:
    """What changes whenever a file does: a key for files that are too many to read at each start."""
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def cache_folder() -> Path | None:
    """The cache folder, unless someone else could write to it: its entries are unpickled."""
    try:
        base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(os.environ.get("WEMI_CACHE") or Path(base, "wemi")) / "compiled"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    if sys.platform != "win32" and (status.st_uid != os.geteuid() or status.st_mode & 0o022):
        return None
    return folder


@cache
def _code_digest(folder: Path) -> bytes:
    """A digest of wemi's modules. They are read again only when the size or times of one have changed."""
    stamps = sorted(_module_stamps(str(Path(__file__).parent)))
    key = hashlib.sha256(ascii(stamps).encode()).hexdigest()[:32]
    sources = (Path(path).read_bytes() for path, _ in stamps)
    digest = _load_or_compute(folder / f"code-{key}", lambda: hashlib.sha256(b"".join(sources)).digest())
    return sys.version.encode() + digest


def _module_stamps(folder: str) -> Iterator[tuple[str, tuple[int, ...]]]:
    with os.scandir(folder) as listing:
        for each in listing:
            if each.name.endswith(".py"):
                yield each.path, file_stamp(each.stat())
            elif not each.name.startswith("_") and each.is_dir():
                yield from _module_stamps(each.path)


def _store(entry: Path, payload: bytes) -> None:
    handle, name = tempfile.mkstemp(dir=entry.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(hashlib.sha256(payload).digest() + payload)
        Path(name).replace(entry)
    finally:
        Path(name).unlink(missing_ok=True)
    with os.scandir(entry.parent) as listing:
        entries = list(listing)
    if len(entries) > _MAX_ENTRIES:
        # A quarter goes at once, so that the entries' times are seldom read.
        for old in sorted(entries, key=lambda each: each.stat().st_mtime)[: -_MAX_ENTRIES * 3 // 4]:
            Path(old).unlink(missing_ok=True)
