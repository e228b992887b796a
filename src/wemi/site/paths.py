"""Where each file stands in the site: at its IRI's own path, unless that is unsafe or taken."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from urllib.parse import quote, unquote

_IRI = re.compile(r"([^:/?#]+):(?://(?:[^/?#@]*@)?([^/?#]*))?([^?#]*)(\?[^#]*)?(?:#(.*))?", re.DOTALL)
# A leading dot covers ".", "..", and files that steer a web server.
_UNSAFE = re.compile(r'^$|^[. ]|[\x00-\x1f\x7f-\x9f/\\:*?"<>|\ufffd]')
_UNSAFE_ON_WINDOWS = re.compile(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|[. ]$")
_LONGEST_NAME = 200
_LONGEST_PATH = 700


class Paths:
    """Hands out stems, so that no file is written twice and no file stands where a folder must."""

    def __init__(self, case_blind: bool = False) -> None:
        self._case_blind = case_blind
        self._files: set[str] = set()
        self._folders: set[str] = set()

    def reserve(self, paths: Iterable[str]) -> None:
        """Keep these files for the site itself."""
        for path in paths:
            self._take(self._key(path), ("",))

    def claim(self, stem: str, extensions: Sequence[str]) -> bool:
        """Take the stem for files with these extensions, if it is safe and all of them are free."""
        key = self._key(stem)
        if (
            not _is_safe(stem)
            or any(key + end in self._files or key + end in self._folders for end in extensions)
            or any(folder in self._files for folder in folders_above(key))
        ):
            return False
        self._take(key, extensions)
        return True

    def claim_near(self, stem: str, extensions: Sequence[str]) -> str:
        """This stem if it can be had, or else a free one with a like name."""
        return stem if self.claim(stem, extensions) else self._claim_aside(stem, stem, extensions)

    def claim_elsewhere(self, address: str, extensions: Sequence[str], folder: bool = False) -> str:
        """A stem for an IRI that cannot have its own: under its host's name, or else one made from it."""
        own, parts = own_stem(address, folder), _IRI.fullmatch(address)
        if own and parts and parts[2] and self.claim(hosted := f"{parts[2]}/{own}", extensions):
            return hosted
        return self._claim_aside(re.split("[/#]", address.rstrip("/#"))[-1], address, extensions)

    def _claim_aside(self, name: str, identity: str, extensions: Sequence[str]) -> str:
        slug = re.sub("[^A-Za-z0-9_-]+", "-", name).strip("-")[:60] or "term"
        while True:
            identity = hashlib.sha256(identity.encode()).hexdigest()
            if self.claim(stem := f"other/{slug}-{identity[:8]}", extensions):
                return stem

    def _take(self, key: str, extensions: Sequence[str]) -> None:
        self._files.update(key + end for end in extensions)
        self._folders.update(folders_above(key))

    def _key(self, path: str) -> str:
        return folded(path) if self._case_blind else path


def folded(path: str) -> str:
    """A path as a file system that ignores case and the composition of accents sees it."""
    return unicodedata.normalize("NFD", path).casefold()


def own_stem(address: str, folder: bool = False) -> str | None:
    """The stem that an IRI asks for; with `folder`, that of the index beneath it.

    >>> own_stem("http://example.org/ns/Book"), own_stem("http://example.org/ns#Book")
    ('ns/Book', 'ns/Book')
    >>> own_stem("http://example.org/ns#"), own_stem("urn:example:Book")
    ('ns/index', 'urn/example/Book')
    """
    parts = _IRI.fullmatch(address)
    if not parts or parts[4]:
        return None
    scheme, host, path, _, fragment = parts.groups()
    names = (path.split("/")[1:] or [""]) if host is not None else [scheme, *re.split("[:/]", path)]
    if fragment is not None:
        names = [*(names if names[-1] else names[:-1]), fragment]
    if folder and names[-1]:
        names.append("")
    names = [unquote(name) for name in (*names[:-1], names[-1] or "index")]
    return None if any("/" in name for name in names) else "/".join(names)


def request_path(address: str) -> str | None:
    """The path, decoded and without its first slash, that a web client asks for to look an IRI up."""
    parts = _IRI.fullmatch(address)
    if not parts or parts[1].lower() not in ("http", "https") or parts[4]:
        return None
    path = unquote(parts[3][1:])
    plain = not re.search(r"[\x00-\x1f\x7f\\\ufffd]", path) and not {".", ".."} & set(path.split("/"))
    return path if plain else None


@lru_cache(maxsize=1 << 10)
def relative(target: str, folder: str) -> str:
    """The URL of the file `target` as seen from a page in `folder` ("" or ending in a slash).

    >>> relative("a/b/c d.html", "a/x/")
    '../b/c%20d.html'
    """
    home, slash, name = target.rpartition("/")
    return _way(home + slash, folder) + quoted(name)


def folder_of(path: str) -> str:
    return path[: path.rfind("/") + 1]


@lru_cache(maxsize=1 << 16)
def quoted(path: str) -> str:
    return quote(path)


@lru_cache(maxsize=1 << 12)
def _way(to: str, start: str) -> str:
    up = ""
    while not to.startswith(start):
        start, up = folder_of(start[:-1]), up + "../"
    return up + quote(to[len(start) :])


def _is_safe(stem: str) -> bool:
    return len(stem.encode()) <= _LONGEST_PATH and not any(
        _UNSAFE.search(name)
        or len(name.encode()) > _LONGEST_NAME
        or (os.name == "nt" and _UNSAFE_ON_WINDOWS.search(name))
        for name in stem.split("/")
    )


def folders_above(path: str) -> Iterator[str]:
    while path := path.rpartition("/")[0]:
        yield path
