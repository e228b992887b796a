"""Prepares JSON-LD for the parser: bounds its nesting, and puts local copies in place of remote contexts."""

import json
import re
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate
from typing import NoReturn
from urllib.parse import urljoin

from wemi.errors import InputError
from wemi.rdf.decoding import read_text
from wemi.rdf.faults import MissingContextError, error_at
from wemi.rdf.sources import Document
from wemi.rdf.streams import LONGEST_TERM, TOO_LONG

DEEPEST = 128
MOST_CONTEXTS = 256

STRING = r'"(?:[^"\\]++|\\.)*+"'
_NOT_BRACKETS = re.compile(rf'(?:{STRING}|[^"\[\]{{}}]++)++')
_CONTEXT = re.compile(r'"@context"(?<!\\"@context")\s*:\s*')
_STEP = {"[": 1, "{": 1, "]": -1, "}": -1}


def prepared_json(document: Document) -> str:
    """The whole document, each line where it was. The parser would hold it all in any case."""
    text = _text_of(document)
    if _is_too_deep(text):
        raise InputError(f"the JSON nests past the limit of {DEEPEST} levels", document.name)
    pieces, position = [], 0
    known: dict[str, str] = {}
    while key := _CONTEXT.search(text, position):
        try:
            context, end = json.JSONDecoder().raw_decode(text, key.end())
        except ValueError:
            break  # the parser says what is wrong
        written = text[key.end() : end]
        if written not in known:
            resolved = _Contexts(document, text, key.end()).resolved(context, document.base, ())
            known[written] = (
                written if resolved == context else json.dumps(resolved) + "\n" * written.count("\n")
            )
        pieces += [text[position : key.end()], known[written]]
        position = end
    return "".join([*pieces, text[position:]])


def _text_of(document: Document) -> str:
    """The whole text. Reading stops at a string that is past the limit."""
    text, escape, last_quote = bytearray(), b"", 0
    for block in document.blocks():
        text += block
        plain = (escape + block).replace(b"\\\\", b"__").replace(b'\\"', b"__")
        escape = b"\\" if plain.endswith(b"\\") else b""
        if b'"' in plain:
            last_quote = len(text) - len(plain) + plain.rfind(b'"')
        elif len(text) - last_quote > LONGEST_TERM:
            raise InputError(TOO_LONG, document.name, text.count(b"\n", 0, last_quote) + 1)
    return text.decode()


def _is_too_deep(text: str) -> bool:
    brackets = _NOT_BRACKETS.sub("", text).partition('"')[0]
    return max(accumulate(map(_STEP.__getitem__, brackets)), default=0) > DEEPEST


def _has_long_chain(context: dict[str, object]) -> bool:
    """The parser follows a term's definition by recursion, and would overrun its stack."""
    needs: dict[str, set[str]] = {}
    for term, definition in context.items():
        values = definition.values() if isinstance(definition, dict) else [definition]
        names = {term, *(value for value in values if isinstance(value, str))}
        needs[term] = (names | {name.partition(":")[0] for name in names}) - {term}
    order = TopologicalSorter({term: names & needs.keys() for term, names in needs.items()})
    with suppress(CycleError):
        order.prepare()
    settled = 0
    for _ in range(DEEPEST):
        ready = order.get_ready()
        order.done(*ready)
        settled += len(ready)
    # What is left is too deep, or in a ring, which the parser reports if it is short.
    return len(needs) - settled > DEEPEST


class _Contexts:
    """Resolves the value of one `@context`, which stands at `position` in the text."""

    def __init__(self, document: Document, text: str, position: int) -> None:
        self._document = document
        self._text = text
        self._position = position
        self._loaded = 0

    def resolved(self, context: object, base: str, within: tuple[str, ...]) -> object:
        if isinstance(context, str):
            url = self._absolute(context, base)
            return self.resolved(self._copy_of(context, url, within), url, (*within, url))
        if isinstance(context, list):
            members = [self.resolved(member, base, within) for member in context]
            return [each for member in members for each in (member if isinstance(member, list) else [member])]
        if not isinstance(context, dict):
            return context
        if _has_long_chain(context):
            self._refuse(f"terms are defined by one another past the limit of {2 * DEEPEST} steps")
        definitions = {
            term: {**definition, "@context": self.resolved(definition["@context"], base, within)}
            if isinstance(definition, dict) and "@context" in definition
            else definition
            for term, definition in context.items()
            if not (within and term == "@base")  # JSON-LD ignores the base of a remote context
        }
        if isinstance(definitions.get("@import"), str):
            imported = self.resolved(definitions.pop("@import"), base, within)
            if not isinstance(imported, dict):
                self._refuse("an imported context must be one JSON object")
            return self.resolved(imported | definitions, base, within)
        return definitions

    def _absolute(self, reference: str, base: str) -> str:
        try:
            return urljoin(base, reference)
        except ValueError:
            return reference

    def _copy_of(self, written: str, url: str, within: tuple[str, ...]) -> object:
        copies = self._document.options.contexts or {}
        file = copies.get(written) or copies.get(url)
        if file is None:
            self._refuse(
                f"the remote context {written} is not fetched: download it and pass --context {written}=FILE",
                MissingContextError,
            )
        self._loaded += 1
        if url in within:
            self._refuse(f"the context {written} includes itself")
        if self._loaded > MOST_CONTEXTS:
            self._refuse(f"contexts include one another past the limit of {MOST_CONTEXTS}")
        text = read_text(file)
        if _is_too_deep(text):
            raise InputError(f"the JSON nests past the limit of {DEEPEST} levels", str(file))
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
