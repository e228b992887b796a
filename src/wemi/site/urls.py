"""The path of each file in the site, and the URLs between files.

A term's files are at its IRI's own path, unless that is unsafe or taken. A *stem* is the path without an
extension, which a term's page and RDF files share.
"""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import lru_cache
from urllib.parse import quote, unquote

from wemi.files import WINDOWS_DEVICES
from wemi.progress import notice
from wemi.rdf.namespaces import OWL, RDF, SKOS
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.site.manifest import Manifest
from wemi.standards.vocabulary import ElementSet, Term
from wemi.standards.vocabulary.model import local_name
from wemi.text import counted

_IRI = re.compile(r"([^:/?#]+):(?://(?:[^/?#@]*@)?([^/?#]*))?([^?#]*)(\?[^#]*)?(?:#(.*))?", re.DOTALL)
# A leading dot covers ".", "..", and server configuration such as .htaccess.
_UNSAFE = re.compile(r'^$|^[. ]|[\x00-\x1f\x7f-\x9f/\\:*?"<>|\ufffd]')
# Windows takes these names for devices, whatever their extension, and drops the end of such a folder's name.
# They are avoided on every system, since a site is often checked out on another than it was built on.
_UNSAFE_ON_WINDOWS = re.compile(rf"(?i)(^|/)({WINDOWS_DEVICES}) *([./]|$)|[. ]/")
_NEVER_REQUESTED = re.compile(r"[\x00-\x1f\x7f\\\ufffd]")
_NEEDS_NO_QUOTING = re.compile(r"[A-Za-z0-9_./~-]*")
_LONGEST_NAME = 200
_LONGEST_PATH = 700
_LEXICAL_ALIAS = "<http://metadataregistry.org/uri/profile/regap/lexicalAlias>"

SYNTAXES = (Syntax.TURTLE, Syntax.JSONLD, Syntax.RDFXML, Syntax.NTRIPLES)
_IN_EACH_LANGUAGE = (".html", ".svg")
STEM_EXTENSIONS = (*_IN_EACH_LANGUAGE, *(syntax.extension for syntax in SYNTAXES))


class PathAllocator:
    """Allocates stems, so that no file is written twice and no path is both a file and a folder.

    A stem is also taken under each of `language_folders`, where the other languages' pages stand.
    """

    def __init__(self, ignores_case: bool = False, language_folders: Sequence[str] = ()) -> None:
        self._ignores_case = ignores_case
        self._language_folders = [self._key(each) for each in language_folders]
        self._files: set[str] = set()
        self._folders: set[str] = set()

    def reserve(self, paths: Iterable[str]) -> None:
        """Reserve these paths for the site's own files."""
        for path in paths:
            self._take(self._key(path), ("",))

    def claim(self, stem: str, extensions: Sequence[str]) -> bool:
        """Take the stem if it is safe, and free with all of these extensions. Return whether it was."""
        key = self._key(stem)
        drawn = [each for each in extensions if each in _IN_EACH_LANGUAGE]
        wanted = [(key, extensions), *((folder + key, drawn) for folder in self._language_folders if drawn)]
        is_home_page = key.removesuffix("index") in self._language_folders
        if is_home_page or not is_safe_stem(stem) or not all(self._is_free(*each) for each in wanted):
            return False
        for each in wanted:
            self._take(*each)
        return True

    def _is_free(self, key: str, extensions: Sequence[str]) -> bool:
        paths = [key + extension for extension in extensions]
        return (
            self._files.isdisjoint(paths)
            and self._folders.isdisjoint(paths)
            and self._files.isdisjoint(parent_folders(key))
        )

    def claim_similar(self, stem: str, extensions: Sequence[str]) -> str:
        """Take this stem, or else a free one with a similar name."""
        return stem if self.claim(stem, extensions) else self._claim_hashed(stem, stem, extensions)

    def claim_fallback(self, address: str, extensions: Sequence[str], folder: bool = False) -> str:
        """Take a stem for an IRI that cannot have its own: under its host name, or else with a hash."""
        own, parts = iri_stem(address, folder), _IRI.fullmatch(address)
        if own and parts and parts[2] and self.claim(hosted := f"{parts[2]}/{own}", extensions):
            return hosted
        return self._claim_hashed(re.split("[/#]", address.rstrip("/#"))[-1], address, extensions)

    def _claim_hashed(self, name: str, identity: str, extensions: Sequence[str]) -> str:
        slug = re.sub("[^A-Za-z0-9_-]+", "-", name).strip("-")[:60] or "term"
        while True:
            identity = hashlib.sha256(identity.encode()).hexdigest()
            if self.claim(stem := f"other/{slug}-{identity[:8]}", extensions):
                return stem

    def _take(self, key: str, extensions: Sequence[str]) -> None:
        self._files.update([key + extension for extension in extensions])
        self._folders.update(parent_folders(key))

    def _key(self, path: str) -> str:
        return fold_path(path) if self._ignores_case else path


def fold_path(path: str) -> str:
    """The path as compared by a file system that ignores case and Unicode normalisation."""
    return unicodedata.normalize("NFD", path).casefold()


def iri_stem(address: str, folder: bool = False) -> str | None:
    """The stem that matches an IRI's path, if any does; with `folder`, that of the index under it.

    >>> iri_stem("http://example.org/ns/Book"), iri_stem("http://example.org/ns#Book")
    ('ns/Book', 'ns/Book')
    >>> iri_stem("http://example.org/ns#"), iri_stem("urn:example:Book")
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
    """The path that a client requests for an HTTP IRI, decoded and without its leading slash."""
    parts = _IRI.fullmatch(address)
    if not parts or parts[1].lower() not in ("http", "https") or parts[4]:
        return None
    path = unquote(parts[3][1:])
    has_dot_segment = "/./" in f"/{path}/" or "/../" in f"/{path}/"
    return None if has_dot_segment or _NEVER_REQUESTED.search(path) else path


@lru_cache(maxsize=1 << 10)
def relative_url(target: str, folder: str) -> str:
    """The URL of the file `target` relative to `folder`, which is "" or ends in a slash.

    >>> relative_url("a/b/c d.html", "a/x/")
    '../b/c%20d.html'
    """
    target_folder, slash, name = target.rpartition("/")
    return _relative_folder(target_folder + slash, folder) + quote_path(name)


def folder_of(path: str) -> str:
    return path[: path.rfind("/") + 1]


def quote_path(path: str) -> str:
    return path if _NEEDS_NO_QUOTING.fullmatch(path) else quote(path)


@lru_cache(maxsize=1 << 12)
def _relative_folder(target: str, start: str) -> str:
    up = ""
    while not target.startswith(start):
        start, up = folder_of(start[:-1]), up + "../"
    return up + quote(target[len(start) :])


def is_safe_stem(stem: str) -> bool:
    if len(stem.encode()) > _LONGEST_PATH or _UNSAFE_ON_WINDOWS.search(stem):
        return False
    return not any(_UNSAFE.search(name) or len(name.encode()) > _LONGEST_NAME for name in stem.split("/"))


def parent_folders(path: str) -> tuple[str, ...]:
    return _with_parents(path.rpartition("/")[0])


@lru_cache(maxsize=1 << 10)
def _with_parents(folder: str) -> tuple[str, ...]:
    found = []
    while folder:
        found.append(folder)
        folder = folder.rpartition("/")[0]
    return tuple(found)


class Stems:
    """The stem of each set and term. They claim theirs in that order, before any other page does."""

    def __init__(self, sets: Sequence[ElementSet], paths: PathAllocator) -> None:
        self._sets = sets
        self._paths = paths
        self.sets = {each.name: self._set_stem(each) for each in sets}
        addresses = term_addresses(sets)
        on_the_web = {node for node, address in addresses.items() if address.lower().startswith("http")}
        self.terms: dict[Node, str] = {}
        taken: set[str] = set()
        for node, address in addresses.items():
            stem = iri_stem(address)
            # A non-HTTP IRI is never requested, so it can move to avoid a clash of case. The site can then be
            # copied to any file system.
            if (
                stem
                and (node in on_the_web or fold_path(stem) not in taken)
                and paths.claim(stem, STEM_EXTENSIONS)
            ):
                self.terms[node] = stem
                taken.add(fold_path(stem))
        moved = {
            node: paths.claim_fallback(each, STEM_EXTENSIONS)
            for node, each in addresses.items()
            if node not in self.terms
        }
        self.terms.update(moved)
        self.copies = {each.name: file for each in sets if (file := self._copy_of_page(each))}
        """For a set whose IRI is not its namespace, a second file for its page, at the IRI's own path."""
        _warn_of_stems({node: stem for node, stem in moved.items() if node in on_the_web}, self.terms)

    def manifest(self, base_url: str | None, languages: Sequence[str]) -> Manifest:
        stems = {*self.sets.values(), *self.terms.values()}
        documents = by_request_path(self._documents())
        terms, copies = set(self.terms.values()), set(self.copies.values())
        moved = {
            path: stem
            for path, stem in documents.items()
            if path not in terms and (stem not in (path, _index_stem(path)) or f"{path}.html" in copies)
        }
        aliases = {
            path: stem
            for path, stem in by_request_path(self._aliases()).items()
            if path not in documents and stems.isdisjoint((path, _index_stem(path)))
        }
        namespaces = {each.namespace: self.sets[each.name] for each in reversed(self._sets)}
        return Manifest(base_url, namespaces, moved, aliases, languages)

    def warn_of_shadowed_terms(self, files: Container[str]) -> None:
        """Warn of terms whose IRI's path is that of a file, which a server returns in the term's place."""
        paths = {node: request_path(text_of(node)) for node in self.terms}
        if shadowed := [node for node, path in paths.items() if path and path in files]:
            notice(
                f"{counted(len(shadowed), 'term')} will not resolve, since the IRI's path is that of another "
                f"file: {text_of(shadowed[0])} gives {paths[shadowed[0]]}"
            )

    def _set_stem(self, element_set: ElementSet) -> str:
        for address in (element_set.namespace, text_of(element_set.iri)):
            if (stem := iri_stem(address, folder=True)) and self._paths.claim(stem, STEM_EXTENSIONS):
                return stem
        return self._paths.claim_fallback(element_set.namespace, STEM_EXTENSIONS, folder=True)

    def _copy_of_page(self, element_set: ElementSet) -> str:
        """A static host finds such a page at the scheme's IRI, as it finds those of the concepts."""
        address = text_of(element_set.iri)
        if request_path(address) is None or address.rstrip("/#") == element_set.namespace.rstrip("/#"):
            return ""
        stem = iri_stem(address)
        return f"{stem}.html" if stem and self._paths.claim(stem, [".html"]) else ""

    def _documents(self) -> Iterator[tuple[str, str]]:
        """Each IRI with the stem that serves it. When several have one path, the first wins."""
        for each in self._sets:
            yield from (
                (text_of(term.iri), self.terms[term.iri]) for term in each.terms if "#" not in term.iri
            )
            yield each.namespace, self.sets[each.name]
            yield text_of(each.iri), self.sets[each.name]
        for each in self._sets:
            yield from ((text_of(term.iri), self.sets[each.name]) for term in each.terms if "#" in term.iri)

    def _aliases(self) -> Iterator[tuple[str, str]]:
        for each in self._sets:
            versions = each.graph.objects(each.iri, OWL.versionIRI)
            yield from ((text_of(version), self.sets[each.name]) for version in versions)
            for term in each.terms:
                variants = (namespace + local_name(term.iri) for namespace in each.variant_namespaces)
                yield from (
                    (alias, self.terms[term.iri])
                    for alias in (*map(text_of, aliases_of(term, each)), *variants)
                )
        # A header with no terms of its own is described in the files of the set that holds its triples.
        for each in self._sets:
            host = each.namespace.split("/")[2:3]
            for kind in (OWL.Ontology, SKOS.ConceptScheme):
                headers = map(text_of, each.graph.subjects(RDF.type, kind))
                yield from (
                    (header, self.sets[each.name]) for header in headers if header.split("/")[2:3] == host
                )


def aliases_of(term: Term, element_set: ElementSet) -> list[Node]:
    """The term's other IRIs, with the lexical aliases of IFLA's and the RDA Registry's files."""
    return [*term.aliases, *filter(is_iri, element_set.graph.objects(term.iri, _LEXICAL_ALIAS))]


def term_addresses(sets: Sequence[ElementSet]) -> dict[Node, str]:
    """Each term's IRI, without its fragment if no other term or set shares the part before it."""
    addresses = {term.iri: text_of(term.iri) for each in sets for term in each.terms}
    documents = Counter(each.partition("#")[0] for each in addresses.values())
    documents.update(each.namespace.partition("#")[0] for each in sets)
    documents.update(text_of(each.iri).partition("#")[0] for each in sets)
    return {
        node: document if documents[document := address.partition("#")[0]] == 1 else address
        for node, address in addresses.items()
    }


def by_request_path(stems: Iterator[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for address, stem in stems:
        if (path := request_path(address)) is not None:
            found.setdefault(path, stem)
    return found


def _index_stem(path: str) -> str:
    return f"{path.rstrip('/')}/index".lstrip("/")


def _warn_of_stems(moved: dict[Node, str], stems: dict[Node, str]) -> None:
    """Warn of terms that are not at their IRI's path, and of stems that differ only in case or accents."""
    if moved:
        node, stem = next(iter(moved.items()))
        notice(
            f"{counted(len(moved), 'term')} cannot stand at the IRI's own path, which is unsafe or taken: "
            f"{text_of(node)} is at {stem}.html"
        )
    uses = Counter(map(fold_path, stems.values()))
    if clashes := sorted((stem for stem in stems.values() if uses[fold_path(stem)] > 1), key=fold_path):
        notice(
            f"{clashes[0]} and {clashes[1]} differ only in case or accents, so this site cannot be copied "
            "to a file system that ignores those, as macOS and Windows do; build it there instead"
        )
