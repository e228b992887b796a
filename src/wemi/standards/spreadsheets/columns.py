"""What the headers of a sheet of terms mean, by the conventions in ontology/spreadsheets.toml."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from wemi.errors import InputError
from wemi.rdf.namespaces import PREFIXES, compact, is_prefix
from wemi.rdf.ntriples import is_absolute_iri
from wemi.rdf.terms import Node, iri
from wemi.standards import ONTOLOGY
from wemi.standards.spreadsheets.model import excerpt
from wemi.standards.vocabulary import catalogue

_FULL_IRI = re.compile(r"(?i)[a-z][a-z0-9+.-]*://|(urn|mailto|tag|info|doi|ark):")
_TAG = r"[A-Za-z]{2,3}(?:[-_][A-Za-z0-9]{1,8})*"
_INDEX = re.compile(r"\[ ?\d* ?\]")
_SUFFIX = re.compile(rf"(?:\^\^(?P<datatype>\S+)|@ ?(?P<language>{_TAG}))$")
_WORD_LANGUAGE = re.compile(rf"[_ ]\(?({_TAG})\)?")
_MAX_HEADER_LENGTH = 300


@dataclass(frozen=True)
class Conventions:
    """ontology/spreadsheets.toml, which explains each field. Words are keyed by `word_key`."""

    iri_headers: frozenset[str]
    namespace_headers: frozenset[str]
    headers: Mapping[str, Node]
    prefixes: Mapping[str, str]
    path_prefixes: Mapping[str, str]
    iri_valued: frozenset[Node]
    text_valued: frozenset[Node]
    list_valued: frozenset[Node]
    boolean_valued: frozenset[Node]
    without_language: frozenset[Node]
    open_words: frozenset[Node]
    words: Mapping[Node, Mapping[str, Node]]


@cache
def conventions() -> Conventions:
    settings = tomllib.loads((ONTOLOGY / "spreadsheets.toml").read_text("utf-8"))
    prefixes = PREFIXES | settings["prefixes"]

    def expand(curie: str) -> Node:
        prefix, _, local = curie.partition(":")
        return iri(prefixes[prefix] + local)

    def by_word(table: Mapping[str, str]) -> dict[str, Node]:
        return {word_key(word): expand(curie) for word, curie in table.items()}

    return Conventions(
        iri_headers=frozenset(map(word_key, settings["iri_headers"])),
        namespace_headers=frozenset(map(word_key, settings["namespace_headers"])),
        headers=by_word(settings["headers"]),
        prefixes=prefixes,
        path_prefixes=settings["path_prefixes"],
        words={expand(curie): by_word(table) for curie, table in settings["words"].items()},
        **{kind: frozenset(map(expand, curies)) for kind, curies in settings["properties"].items()},
    )


def word_key(text: str) -> str:
    """A header or value without its case, spaces and marks.

    >>> word_key("*Preferred label"), word_key("sub_class_of")
    ('preferredlabel', 'subclassof')
    """
    return re.sub(r"[\s*_-]", "", text.casefold())


class Prefixes:
    """Expands the prefixed names of a sheet. Declared prefixes win over the conventional and bundled ones."""

    def __init__(self, declared: Mapping[str, str]) -> None:
        for prefix, namespace in declared.items():
            self.check(prefix, namespace)
        bundled = {entry.prefix: entry.namespace for entry in catalogue()}
        self._namespaces = {**bundled, **conventions().prefixes, **declared}
        self._for_paths = {**conventions().path_prefixes, **declared}
        #: The prefixes that were used, and that serve in Turtle too.
        self.used: dict[str, str] = {}

    @staticmethod
    def check(prefix: str, namespace: str) -> None:
        if not is_prefix(prefix):
            raise InputError(f'"{prefix}" cannot be a prefix: use letters and digits, a letter first')
        if not (is_absolute_iri(namespace) and _FULL_IRI.match(namespace)):
            raise InputError(f'the prefix {prefix} is declared as "{namespace}", which is not a full IRI')

    def knows(self, text: str) -> bool:
        """Whether the text starts as a full IRI does, or with a known prefix."""
        prefix, colon, _ = text.partition(":")
        return bool(_FULL_IRI.match(text.removeprefix("<")) or (colon and prefix in self._namespaces))

    def expand(self, text: str) -> Node:
        is_bracketed = text.startswith("<") and text.endswith(">")
        address = text[1:-1] if is_bracketed else text
        prefix, colon, local = address.partition(":")
        if not colon or not is_prefix(prefix):
            raise InputError(f'"{excerpt(text)}" is not an IRI or a prefixed name')
        if not is_bracketed and prefix in self._namespaces and not local.startswith("//"):
            if "/" in local and prefix in self._for_paths:
                address = self._for_paths[prefix] + local
            else:
                address = self.used.setdefault(prefix, self._namespaces[prefix]) + local
        elif not (is_bracketed or _FULL_IRI.match(address)):
            raise InputError(self._undeclared(prefix))
        if not is_absolute_iri(address) or re.search(r"[\s\ufffd]", address):
            raise InputError(f'"{excerpt(text)}" holds a space or another character that an IRI cannot have')
        return iri(address)

    def _undeclared(self, prefix: str) -> str:
        ending = f"/{prefix}/"
        fitting = next((each for each in self._namespaces.values() if each.endswith(ending)), "IRI")
        return (
            f'the prefix "{excerpt(prefix)}" is not declared: give --prefix {excerpt(prefix)}={fitting}, '
            "or put it under [prefixes] in a wemi.toml beside the file"
        )


class Column(NamedTuple):
    property: Node
    language: str = ""
    datatype: Node | None = None
    #: Whether the header is a word, as the RDA Registry's are, and not a prefixed name.
    is_word: bool = False


def parse_header(header: str, prefixes: Prefixes) -> Column | None:
    """The column that a header stands for, or None if it names no property."""
    name, language, datatype = _split_header(header)
    name = _usual_names().get(word_key(name), name) if ":" in name else name
    if word := _as_word(name):
        column = Column(word[0], language or word[1], is_word=True)
    elif ":" in name and not re.search(r"\s|:$", name):
        # The RDA Registry's way to give a language, on a property that has no other use for the "_".
        stem = re.fullmatch(r"([\w.-]+:[A-Za-z]+)_([a-z]{2}(?:[-_]\w+)*)", name)
        if stem and prefixes.knows(name) and prefixes.expand(stem[1]) in conventions().text_valued:
            name, language = stem[1], language or stem[2]
        if "@" in name or "^" in name:
            raise InputError(f'"{excerpt(header)}" does not end in a language tag such as @de or @pt-BR')
        column = Column(prefixes.expand(name), language)
    else:
        return None
    has_language = column.property not in conventions().without_language
    return column._replace(
        language=column.language.replace("_", "-") if has_language else "",
        datatype=prefixes.expand(datatype) if datatype else None,
    )


def header_advice(header: str) -> str:
    """How to mend a header that names no property, as the end of a sentence; or ""."""
    if word := _word_before_brackets(header):
        return f'; a language is given by its tag, as in "{word} (en)"'
    key = word_key(re.sub(r"_[a-z]{2}$", "", _split_header(header)[0]))
    close = get_close_matches(key, conventions().headers, 1, 0.8)
    return (
        f"; did you mean {compact(conventions().headers[close[0]], conventions().prefixes)}?" if close else ""
    )


def _word_before_brackets(header: str) -> str:
    """The "definition" of "definition (English)", or "" if the header has no such word."""
    word, bracket, _ = _split_header(header)[0].partition("(")
    return word.strip() if bracket and word_key(word) in conventions().headers else ""


def iri_position(cells: Sequence[str]) -> int | None:
    """The position of the column that has the IRI of each row's term."""
    return _position(cells, conventions().iri_headers)


def namespace_position(cells: Sequence[str]) -> int | None:
    """The position of the column of namespaces in a sheet that lists sets, as the RDA Registry keeps one."""
    return _position(cells, conventions().namespace_headers)


def is_term_header(cells: Sequence[str]) -> bool:
    """Whether the cells head a sheet of terms or of sets: a column of IRIs, and a property."""
    has_iris = iri_position(cells) is not None or namespace_position(cells) is not None
    return has_iris and any(
        _is_prefixed(cell) or _as_word(_split_header(cell)[0]) or _word_before_brackets(cell)
        for cell in cells
    )


def is_nearly_term_header(cells: Sequence[str]) -> bool:
    """Whether the cells are plainly meant to head a sheet of terms, with or without the column of IRIs."""
    parts = [(cell, *_split_header(cell)) for cell in cells]
    return is_term_header(cells) or any(
        (language and _is_prefixed(cell)) or ((word := _as_word(name)) and (language or word[1]))
        for cell, name, language, _ in parts
    )


def _position(cells: Sequence[str], keys: frozenset[str]) -> int | None:
    return next((at for at, cell in enumerate(cells) if len(cell) < 40 and word_key(cell) in keys), None)


def _is_prefixed(cell: str) -> bool:
    name = _split_header(cell)[0]
    return re.fullmatch(r"<?[A-Za-z][\w.-]*:\S+", name) is not None or word_key(name) in _usual_names()


def _split_header(header: str) -> tuple[str, str, str]:
    """The name, language and datatype, without the `*` of a required column and the `[n]` of a repeat."""
    text = _INDEX.sub("", " ".join(header[:_MAX_HEADER_LENGTH].split())).strip("* ")
    if suffix := _SUFFIX.search(text):
        return text[: suffix.start()].strip(), suffix["language"] or "", suffix["datatype"] or ""
    return text, "", ""


def _as_word(name: str) -> tuple[Node, str] | None:
    """The property of a header word, and the language that follows it."""
    headers = conventions().headers
    if (key := word_key(name)) in headers:
        return headers[key], ""
    for start in (at for at, character in enumerate(name[:60]) if character in "_ "):
        tag = _WORD_LANGUAGE.fullmatch(name, start)
        # After a space only brackets mark a language: "note to" has none.
        if tag and (name[start] == "_" or name.endswith(")")) and (key := word_key(name[:start])) in headers:
            return headers[key], tag[1]
    return None


@cache
def _usual_names() -> dict[str, str]:
    """The well-known properties by `word_key`, since headers get capitals and spaces as they are typed."""
    known = conventions()
    names = (compact(node, known.prefixes) for node in (*known.iri_valued, *known.text_valued))
    return {word_key(name): name for name in names}
