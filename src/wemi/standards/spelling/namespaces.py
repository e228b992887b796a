"""The namespaces that are known, in all the ways that they are written."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import takewhile
from typing import NamedTuple

from wemi.cache import cached
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, RDFS, WEMI
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, text_of
from wemi.standards import MAPPINGS
from wemi.standards.vocabulary import catalogue
from wemi.standards.vocabulary.read import english_text, is_true

_SCHEME = r"https?://(?:www\.)?"
_STARTS = ("http://", "https://", "http://www.", "https://www.")
_SEPARATED = "(?:/#|/|#)(?P<name>[^/#?]*)"
# A prefix that was declared without its last slash runs into the name.
_RUN_TOGETHER = "(?P<name>[A-Z]+[0-9][^/#?]*)"


class KnownNamespace(NamedTuple):
    """A namespace whose names are those of `read_as`. It is `legal` when written exactly as `beginning`."""

    beginning: str
    read_as: str
    continuation: str = ""
    legal: bool = False
    title: str = ""
    keeps_former_names: bool = False
    superseded: bool = False
    successors: tuple[Node, ...] = ()
    table: str = ""
    moved_to: str = ""


class Placed(NamedTuple):
    """An IRI divided into the namespace as it is written and the name after it."""

    known: KnownNamespace
    namespace: str
    name: str


@cache
def variants_graph() -> TripleIndex:
    path = MAPPINGS / "iri.spellings.ttl"
    return cached("spellings", [path.read_bytes()], lambda: read_index(path))


@cache
def known_iri_starts() -> tuple[str, ...]:
    """How the address of every IRI starts that is, or may be meant as, a term of a bundled standard."""
    by_host: dict[str, list[str]] = {}
    for known in _known():
        rest = _without_scheme(known.beginning)
        by_host.setdefault(rest.partition("/")[0], []).append(rest if known.continuation else rest[:-1])
    shared = [_common_start(each) for each in by_host.values()]
    own = [each.namespace for each in catalogue() if not _on_web(each.namespace)]
    supplied = [text_of(node) for each in catalogue() for node in each.supplies]
    on_web = [start + rest for rest in shared for start in _STARTS]
    return (*on_web, *(each for each in own if each != WEMI.base_iri), *supplied)


def placed(address: str) -> Placed | None:
    """The known namespace that the address is in. None for a namespace itself, or one of its files."""
    place = _divided(address, _SEPARATED)
    if place is None:
        place = _divided(address, _RUN_TOGETHER)
        return place if place and not place.known.superseded else None
    if not place.name or any(each.fullmatch(place.name) for each in _document_names()):
        return None
    inner = _divided(address + "/", _SEPARATED) if place.known.legal else None
    return None if inner else place


def _divided(address: str, ending: str) -> Placed | None:
    for known, pattern in _patterns(ending):
        if match := pattern.fullmatch(address):
            return Placed(known, address[: match.start("name")], match["name"])
    return None


@cache
def _known() -> tuple[KnownNamespace, ...]:
    """The listed ones in the order of their file, then the official ones."""
    official = {
        namespace: KnownNamespace(namespace, entry.namespace, legal=True)
        for entry in catalogue()
        for namespace in (*entry.variant_namespaces, entry.namespace)
        if _on_web(namespace)
    }
    return (*_listed(variants_graph()), *official.values())


def _listed(graph: TripleIndex) -> Iterator[KnownNamespace]:
    for kind in (WEMI.VariantNamespace, WEMI.SupersededNamespace):
        for node in graph.subjects(RDF.type, kind):
            yield KnownNamespace(
                beginning=english_text(graph, node, WEMI.beginning),
                read_as=english_text(graph, node, WEMI.readAs),
                continuation=english_text(graph, node, WEMI.continuation),
                title=english_text(graph, node, RDFS.label),
                keeps_former_names=is_true(graph, node, WEMI.keepsFormerNames),
                superseded=kind == WEMI.SupersededNamespace,
                successors=tuple(graph.objects(node, WEMI.successor)),
                table=english_text(graph, node, WEMI.migrationTable),
                moved_to=english_text(graph, node, WEMI.movedTo),
            )


@cache
def _patterns(ending: str) -> tuple[tuple[KnownNamespace, re.Pattern[str]], ...]:
    def pattern(known: KnownNamespace) -> re.Pattern[str]:
        rest = _without_scheme(known.beginning)
        stem = f"{re.escape(rest)}(?:{known.continuation})" if known.continuation else re.escape(rest[:-1])
        return re.compile(_SCHEME + stem + ending)

    return tuple((known, pattern(known)) for known in _known())


@cache
def _document_names() -> tuple[re.Pattern[str], ...]:
    return tuple(re.compile(text_of(each)) for _, each in variants_graph().pairs(WEMI.documentName))


def _common_start(texts: list[str]) -> str:
    columns = takewhile(lambda column: len(set(column)) == 1, zip(*texts, strict=False))
    return "".join(column[0] for column in columns)


def _on_web(namespace: str) -> bool:
    return namespace.startswith(_STARTS)


def _without_scheme(address: str) -> str:
    return re.sub(f"^{_SCHEME}", "", address)


def superseded_prefixes() -> dict[str, str]:
    """The usual prefixes of the superseded vocabularies, which no element set declares."""
    namespaces = {known.read_as for known in _known() if known.superseded}
    return {prefix: each for prefix, each in variants_graph().prefixes.items() if each in namespaces}
