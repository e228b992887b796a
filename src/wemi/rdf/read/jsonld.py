"""Prepares JSON-LD for the parser: its contexts, its limits and its undefined keys."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import NoReturn
from urllib.parse import urljoin

from pyoxigraph import NamedNode, Quad

from wemi.errors import InputError
from wemi.rdf.read.contexts import bundled_context
from wemi.rdf.read.document import Document, MissingContextError, error_at
from wemi.rdf.read.segments import json_depths
from wemi.rdf.read.text import MAX_TERM_SIZE, TOO_LONG, read_text
from wemi.rdf.read.tokens import SCHEME
from wemi.regexes import repeated

MAX_DEPTH = 128
_MAX_CONTEXTS = 256

STRING = '"' + repeated(r'[^"\\]++|\\.') + '"'
CONTEXT_KEY = re.compile(r'"@context"(?<!\\"@context")\s*:\s*')

_KEYWORDS = frozenset(
    (
        *("@base", "@container", "@context", "@direction", "@graph", "@id", "@import", "@included", "@index"),
        *("@json", "@language", "@list", "@nest", "@none", "@prefix", "@propagate", "@protected", "@reverse"),
        *("@set", "@type", "@value", "@version", "@vocab"),
    )
)
_KEYWORD_NAMES = "|".join(sorted(each[1:] for each in _KEYWORDS))
_FALSE_KEYWORD = re.compile(rf'"@(?!id"|(?:{_KEYWORD_NAMES})")[A-Za-z]++"\s*+:')
_STRING_OR_KEY = re.compile(rf"({STRING})(\s*+:\s*+)?")
_PROBE = "urn:wemi:key:"


def prepare_json(document: Document) -> str:
    """Check the nesting depth, and replace remote contexts with their local copies. Lines do not move.

    This holds the whole document in memory, as the parser would anyway.
    """
    text = _read_all(document)
    if _is_too_deep(text):
        raise InputError(f"the JSON nests past the limit of {MAX_DEPTH} levels", document.name)
    pieces, position = [], 0
    known: dict[str, str] = {}
    while key := CONTEXT_KEY.search(text, position):
        try:
            context, end = json.JSONDecoder().raw_decode(text, key.end())
        except ValueError:
            break  # the parser will report it
        original = text[key.end() : end]
        if original not in known:
            resolved = _ContextResolver(document, text, key.end()).resolve(context, document.base, ())
            known[original] = (
                original if resolved == context else json.dumps(resolved) + "\n" * original.count("\n")
            )
        pieces += [text[position : key.end()], known[original]]
        position = end
    return "".join([*pieces, text[position:]])


def inlined_context(document: Document, context: object) -> object:
    """The value of a `@context` of the document, with the local copies of its remote contexts in place."""
    return _ContextResolver(document, "", 0).resolve(context, document.base, ())


def false_keywords(text: str) -> set[str]:
    """The keys that only look like keywords, such as `@Graph`. The parser drops them without a word."""
    if not _FALSE_KEYWORD.search(text):
        return set()
    return {key for key, _ in _data_keys(text) if _FALSE_KEYWORD.match(f'"{key}":')}


def is_undefined(predicate: str) -> bool:
    """Whether a predicate from a lenient parser is a key that no context made into an IRI."""
    return not SCHEME.match(predicate)


def without_undefined_keys(text: str, parse: Callable[[str], Iterable[Quad]]) -> tuple[str, set[str]]:
    """The text with `null` for each object or array under an undefined key, and those keys. Lines stay.

    JSON-LD ignores all that stands there, but the parser reads some of it even when it is strict. A key
    may be defined in one place and not in another, so each occurrence is given a numbered value as a
    probe, and the lenient parser `parse` shows which of those have no IRI for a predicate.
    """
    suspects = {quad.predicate.value for quad in _until_error(parse(text))}
    suspects = {key for key in suspects if is_undefined(key) and not key.startswith("_:")}
    keys = [
        (key, at) for key, at in _data_keys(text) if key in suspects and text.startswith(("{", "["), at.end())
    ]
    pieces, position = [], 0
    for number, (_, at) in enumerate(keys):
        pieces += [text[position : at.start()], f'{at[0]}{{"@id":"{_PROBE}{number}"}},']
        position = at.start()
    undefined = {
        int(node.value.removeprefix(_PROBE))
        for quad in _until_error(parse("".join([*pieces, text[position:]])))
        if quad.predicate.value in suspects
        for node in (quad.subject, quad.object)
        if isinstance(node, NamedNode) and node.value.startswith(_PROBE)
    }
    pieces, position, ignored = [], 0, set()
    for key, at in (keys[number] for number in sorted(undefined)):
        if at.start() >= position and (end := _end_of_value(text, at.end())):
            pieces += [text[position : at.end()], "null", "\n" * text.count("\n", at.end(), end)]
            position = end
            ignored.add(key)
    return "".join([*pieces, text[position:]]), ignored


def _until_error(quads: Iterable[Quad]) -> Iterator[Quad]:
    """The pass that reads the triples will report the error, with its line."""
    with suppress(SyntaxError, MemoryError):
        yield from quads


def _data_keys(text: str) -> Iterator[tuple[str, re.Match[str]]]:
    """Each key outside contexts and literals, with a match that ends where its value starts."""
    position = 0
    while found := _STRING_OR_KEY.search(text, position):
        position = found.end()
        if found[2]:
            key = key_text(found[1])
            yield key, found
            if key in ("@context", "@value"):
                position = _end_of_value(text, position) or position


def key_text(quoted: str) -> str:
    if "\\" in quoted:
        with suppress(ValueError):
            return str(json.loads(quoted, strict=False))
    return quoted[1:-1]


def _end_of_value(text: str, start: int) -> int | None:
    try:
        return json.JSONDecoder(parse_int=str).raw_decode(text, start)[1]
    except ValueError:
        return None


def _read_all(document: Document) -> str:
    """The whole text. Raises InputError as soon as a string passes the size limit."""
    if document.segment is not None:  # which is smaller than the limit
        return document.segment.decode()
    text, escape, last_quote = bytearray(), b"", 0
    for block in document.blocks():
        text += block
        plain = (escape + block).replace(b"\\\\", b"__").replace(b'\\"', b"__")
        escape = b"\\" if plain.endswith(b"\\") else b""
        if b'"' in plain:
            last_quote = len(text) - len(plain) + plain.rfind(b'"')
        elif len(text) - last_quote > MAX_TERM_SIZE:
            raise InputError(TOO_LONG, document.name, text.count(b"\n", 0, last_quote) + 1)
    return text.decode()


def _is_too_deep(text: str) -> bool:
    # The parser also reads what comes before a string that is never closed.
    encoded = text.encode()
    depths = json_depths(encoded) or json_depths(encoded + b' "') or ()
    return max(depths, default=0) > MAX_DEPTH


def _has_long_chain(context: dict[str, object]) -> bool:
    """Whether term definitions chain so deeply that the parser, which recurses, would overflow its stack."""
    needs: dict[str, set[str]] = {}
    for term, definition in context.items():
        values = definition.values() if isinstance(definition, dict) else [definition]
        names = {term, *(value for value in values if isinstance(value, str))}
        needs[term] = (names | {name.partition(":")[0] for name in names}) - {term}
    order = TopologicalSorter({term: names & needs.keys() for term, names in needs.items()})
    with suppress(CycleError):
        order.prepare()
    settled = 0
    for _ in range(MAX_DEPTH):
        ready = order.get_ready()
        order.done(*ready)
        settled += len(ready)
    # What is left is too deep, or in a cycle. The parser itself reports a short cycle.
    return len(needs) - settled > MAX_DEPTH


class _ContextResolver:
    """Inlines the remote contexts in one `@context` value, which is at `position` in the text."""

    def __init__(self, document: Document, text: str, position: int) -> None:
        self._document = document
        self._text = text
        self._position = position
        self._loaded = 0

    def resolve(self, context: object, base: str, ancestors: tuple[str, ...]) -> object:
        if isinstance(context, str):
            url = self._absolute(context, base)
            return self.resolve(self._load_local_copy(context, url, ancestors), url, (*ancestors, url))
        if isinstance(context, list):
            members = [self.resolve(member, base, ancestors) for member in context]
            return [each for member in members for each in (member if isinstance(member, list) else [member])]
        if not isinstance(context, dict):
            return context
        if _has_long_chain(context):
            self._refuse(f"terms are defined by one another past the limit of {2 * MAX_DEPTH} steps")
        definitions = {
            term: {**definition, "@context": self.resolve(definition["@context"], base, ancestors)}
            if isinstance(definition, dict) and "@context" in definition
            else definition
            for term, definition in context.items()
            if not (ancestors and term == "@base")  # JSON-LD ignores the base of a remote context
        }
        if isinstance(definitions.get("@import"), str):
            imported = self.resolve(definitions.pop("@import"), base, ancestors)
            if not isinstance(imported, dict):
                self._refuse("an imported context must be one JSON object")
            return self.resolve(imported | definitions, base, ancestors)
        return definitions

    def _absolute(self, reference: str, base: str) -> str:
        try:
            return urljoin(base, reference)
        except ValueError:
            return reference

    def _load_local_copy(self, reference: str, url: str, ancestors: tuple[str, ...]) -> object:
        copies = self._document.options.contexts or {}
        file = copies.get(reference) or copies.get(url) or bundled_context(url)
        if file is None:
            self._refuse(
                f"the remote context {reference} is not fetched: "
                f"download it and pass --context {reference}=FILE",
                MissingContextError,
            )
        self._loaded += 1
        if url in ancestors:
            self._refuse(f"the context {reference} includes itself")
        if self._loaded > _MAX_CONTEXTS:
            self._refuse(f"contexts include one another past the limit of {_MAX_CONTEXTS}")
        text = read_text(file)
        if _is_too_deep(text):
            raise InputError(f"the JSON nests past the limit of {MAX_DEPTH} levels", str(file))
        try:
            content = json.loads(text)
        except json.JSONDecodeError as error:
            raise InputError(
                f"the context is not JSON: {error.msg}", str(file), error.lineno, error.colno
            ) from None
        if not isinstance(content, dict) or "@context" not in content:
            raise InputError('a context file must be a JSON object with an "@context" key', str(file))
        return content["@context"]

    def _refuse(self, reason: str, kind: type[InputError] = InputError) -> NoReturn:
        line = self._text.count("\n", 0, self._position) + 1
        error = error_at(
            self._document, reason, line, self._position - self._text.rfind("\n", 0, self._position)
        )
        raise kind(error.reason, error.file, error.line, error.column, error.text)
