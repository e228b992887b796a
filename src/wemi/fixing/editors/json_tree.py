"""JSON as a tree that knows where each value and key stands in the text."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from wemi.regexes import repeated

_TOKEN = re.compile(rb'[\s,:]*+("%s"|[\[\]{}]|[^\s,:\[\]{}"]++)' % repeated(rb'[^"\\]++|\\.'))


@dataclass(slots=True)
class Json:
    """A value. `kind` is its first byte, `text` is a string's, and `key` is set for an object's member."""

    kind: bytes
    start: int
    end: int
    text: str = ""
    children: list["Json"] = field(default_factory=list)
    key: "Json | None" = None

    @property
    def is_object(self) -> bool:
        return self.kind == b"{"

    @property
    def is_string(self) -> bool:
        return self.kind == b'"'

    @property
    def first(self) -> int:
        """Where it starts, with its key."""
        return self.key.start if self.key else self.start

    def members(self) -> Iterator[tuple["Json", "Json"]]:
        return ((each.key, each) for each in self.children if each.key)

    def member(self, name: str) -> "Json | None":
        return next((value for key, value in self.members() if key.text == name), None)

    def elements(self) -> list["Json"]:
        """An array's values, or else the value itself."""
        return self.children if self.kind == b"[" else [self]


def parse_json(text: bytes) -> Json:
    """The tree of a text that is known to be JSON."""
    top = Json(b"[", 0, len(text))
    parents, key = [top], None
    for token in _TOKEN.finditer(text):
        kind = token[1][:1]
        if kind in b"]}":
            parents.pop().end = token.end()
            continue
        value = Json(kind, *token.span(1))
        if kind == b'"':
            value.text = json.loads(token[1], strict=False) if b"\\" in token[1] else token[1][1:-1].decode()
        if key is None and parents[-1].is_object:
            key = value
            continue
        value.key, key = key, None
        parents[-1].children.append(value)
        if kind in b"[{":
            parents.append(value)
    return top.children[0] if top.children else top


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
