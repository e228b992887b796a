"""The namespaces of the bundled standards, with their variants and superseded predecessors."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import takewhile
from typing import NamedTuple

from wemi.cache import cached
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, RDFS, WEMI
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, iri, text_of
from wemi.standards import MAPPINGS
from wemi.standards.vocabulary import catalogue
from wemi.standards.vocabulary.read import english_text, is_true

_SCHEME = r"https?://(?:www\.)?"
_HTTP_STARTS = ("http://", "https://", "http://www.", "https://www.")
_NAME_AFTER_SEPARATOR = "(?:/#|/|#)(?P<name>[^/#?]*)"
# If a prefix is declared without its final slash, the local name follows the namespace directly.
_NAME_WITHOUT_SEPARATOR = "(?P<name>[A-Z]+[0-9][^/#?]*)"


class KnownNamespace(NamedTuple):
    """One way to write a namespace. Local names in it are looked up in the namespace `read_as`.

    It starts with `beginning`, which the regular expression `continuation` may follow. With `is_official`, an
    IRI whose namespace is exactly `beginning` is correct as written. With `has_other_names`, it is that of a
    release that is not bundled, so a name that we lack may be sound.
    """

    beginning: str
    read_as: str
    continuation: str = ""
    is_official: bool = False
    title: str = ""
    has_other_names: bool = False
    superseded: bool = False
    successors: tuple[Node, ...] = ()
    table: str = ""
    moved_to: str = ""


class SplitIri(NamedTuple):
    """An IRI split into its namespace, as the data writes it, and its local name."""

    known: KnownNamespace
    namespace: str
    name: str

    @property
    def plain_namespace(self) -> str:
        """The namespace with "http://", no "www." and a final slash."""
        return f"http://{without_scheme(self.namespace).rstrip('/#')}/"


@cache
def variants_graph() -> TripleIndex:
    """The triples of mappings/iri.spellings.ttl."""
    path = MAPPINGS / "iri.spellings.ttl"
    return cached("spellings", [path.read_bytes()], lambda: read_index(path))


@cache
def known_iri_starts() -> tuple[str, ...]:
    """Every term of a bundled standard, and every variant of one, starts with one of these strings."""
    by_host: dict[str, list[str]] = {}
    for known in known_namespaces():
        rest = without_scheme(known.beginning)
        by_host.setdefault(rest.partition("/")[0], []).append(rest if known.continuation else rest[:-1])
    shared = [_common_start(each) for each in by_host.values()]
    own = [each.namespace for each in catalogue() if not _is_http(each.namespace)]
    supplied = [text_of(node) for each in catalogue() for node in each.supplies]
    http = [start + rest for rest in shared for start in _HTTP_STARTS]
    starts = (*http, *(each for each in own if each != WEMI.base_iri))
    return (*starts, *(each for each in supplied if not each.startswith(starts)))


def split_known_iri(address: str) -> SplitIri | None:
    """Split an IRI in a known namespace. None for any other, and for a namespace itself or its files."""
    split = _split_by_pattern(address, _NAME_AFTER_SEPARATOR)
    if split is None:
        split = _split_by_pattern(address, _NAME_WITHOUT_SEPARATOR)
        return split if split and split.known.read_as else None
    if not split.name or any(each.fullmatch(split.name) for each in _document_names()):
        return None
    inner = _split_by_pattern(address + "/", _NAME_AFTER_SEPARATOR) if split.known.is_official else None
    return None if inner else split


def official_namespace(namespace: str) -> KnownNamespace:
    """How a bundled namespace is known when it is written as it should be."""
    split = split_known_iri(namespace + "name")
    return split.known if split else KnownNamespace(namespace, namespace, is_official=True)


def retained_iris(namespaces: Iterable[str]) -> set[Node]:
    """The earlier IRIs that are right in data which uses these namespaces, as in Linked Art."""
    return {node for each in namespaces for node in variants_graph().objects(iri(each), WEMI.retains)}


def superseded_prefixes() -> dict[str, str]:
    """The usual prefixes of the vocabularies that a migration table leads away from."""
    namespaces = {known.read_as for known in known_namespaces() if known.superseded}
    return {prefix: each for prefix, each in variants_graph().prefixes.items() if each in namespaces}


def _split_by_pattern(address: str, ending: str) -> SplitIri | None:
    for stem, known in _stems():
        # Few of the many patterns are ever needed, and compiling them all would slow the start.
        if stem in address and (match := _pattern(known, ending).fullmatch(address)):
            return SplitIri(known, address[: match.start("name")], match["name"])
    return None


@cache
def known_namespaces() -> tuple[KnownNamespace, ...]:
    """The namespaces of iri.spellings.ttl in file order, then the official ones."""
    official = {
        namespace: KnownNamespace(namespace, entry.namespace, is_official=True)
        for entry in catalogue()
        for namespace in (*entry.variant_namespaces, entry.namespace)
        if _is_http(namespace)
    }
    return (*_listed_namespaces(variants_graph()), *official.values())


def _listed_namespaces(graph: TripleIndex) -> Iterator[KnownNamespace]:
    for kind in (WEMI.VariantNamespace, WEMI.SupersededNamespace):
        for node in graph.subjects(RDF.type, kind):
            yield KnownNamespace(
                beginning=english_text(graph, node, WEMI.beginning),
                read_as=english_text(graph, node, WEMI.readAs),
                continuation=english_text(graph, node, WEMI.continuation),
                title=english_text(graph, node, RDFS.label),
                has_other_names=is_true(graph, node, WEMI.hasOtherNames),
                superseded=kind == WEMI.SupersededNamespace,
                successors=tuple(graph.objects(node, WEMI.successor)),
                table=english_text(graph, node, WEMI.migrationTable),
                moved_to=english_text(graph, node, WEMI.movedTo),
            )


@cache
def _stems() -> tuple[tuple[str, KnownNamespace], ...]:
    """Each namespace, after a text that every IRI in it contains."""
    return tuple((without_scheme(known.beginning)[:-1], known) for known in known_namespaces())


@cache
def _pattern(known: KnownNamespace, ending: str) -> re.Pattern[str]:
    rest = without_scheme(known.beginning)
    stem = f"{re.escape(rest)}(?:{known.continuation})" if known.continuation else re.escape(rest[:-1])
    return re.compile(_SCHEME + stem + ending)


@cache
def _document_names() -> tuple[re.Pattern[str], ...]:
    return tuple(re.compile(text_of(each)) for _, each in variants_graph().pairs(WEMI.documentName))


def _common_start(texts: list[str]) -> str:
    columns = takewhile(lambda column: len(set(column)) == 1, zip(*texts, strict=False))
    return "".join(column[0] for column in columns)


def _is_http(namespace: str) -> bool:
    return namespace.startswith(_HTTP_STARTS)


def without_scheme(address: str) -> str:
    return re.sub(f"^{_SCHEME}", "", address)
