"""Finds the lines of JSON-LD triples.

The parser reads a whole object before it yields any of it, so feeding it by lines tells nothing. Instead each
node object gets one more property, whose value numbers the object, and the parser says which node that is.
"""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from pyoxigraph import Quad

from wemi.rdf.jsonld_input import STRING
from wemi.rdf.namespaces import RDF

_TYPE = RDF.base_iri + "type"
_MARK = "urn:wemi:object"
_REFERENCE = rf'\{{\s*+"@id"\s*+:\s*+{STRING}\s*+\}}'
_TOKEN = re.compile(rf"({STRING})(\s*+:)?+(?:\s*+{STRING})?+|{_REFERENCE}|[{{}}]")
_ID_ALIAS = re.compile(r'("[\w$-]++")\s*+:\s*+"@id"')
_END = re.compile(r"\s*\}")


@dataclass
class _Object:
    line: int
    is_context: bool
    keys: dict[str, int] = field(default_factory=dict)


class MarkedJson:
    def __init__(self, text: str) -> None:
        self._objects: list[_Object] = []
        self.line: int | None = None
        """That of the latest object that the parser has reached."""
        self.text = "".join(self._marked(text))

    def batches(self, parser: Iterable[Quad], size: int) -> Iterator["MarkedBatch"]:
        """The document's own quads, from a parser of the marked text."""
        described = self._described(parser)
        while batch := list(islice(described, size)):
            yield MarkedBatch(batch)

    def _described(self, quads: Iterable[Quad]) -> Iterator[tuple[Quad, _Object]]:
        objects: dict[object, _Object] = {}
        latest = _Object(1, is_context=False)
        types: list[Quad] = []
        for quad in quads:
            predicate = quad.predicate.value
            if predicate == _TYPE:
                types.append(quad)  # they come before their object's mark
                continue
            if predicate == _MARK:
                objects[quad.subject] = latest = self._objects[int(quad.object.value)]  # type: ignore[union-attr]
                self.line = latest.line
            if types:
                yield from ((each, objects.get(each.subject, latest)) for each in types)
                types = []
            if predicate != _MARK:
                yield quad, objects.get(quad.subject, latest)
        yield from ((each, objects.get(each.subject, latest)) for each in types)

    def _marked(self, text: str) -> Iterator[str]:
        id_keys = {'"@id"', *_ID_ALIAS.findall(text)}
        open_objects = [_Object(1, is_context=False)]
        line, counted, copied, key = 1, 0, 0, ""
        for token in _TOKEN.finditer(text):
            line += text.count("\n", counted, token.start())
            counted, current = token.start(), open_objects[-1]
            if token[0] == "{":
                key = next(reversed(current.keys), "")
                open_objects.append(_Object(line, current.is_context or key in ("@context", "@value")))
            elif token[0] == "}":
                open_objects = open_objects[:-1] or open_objects
            elif token[2]:
                current.keys[json.loads(token[1], strict=False) if "\\" in token[1] else token[1][1:-1]] = (
                    line
                )
                is_reference = len(current.keys) == 1 and _END.match(text, token.end())
                if token[1] in id_keys and not current.is_context and not is_reference:
                    yield f'{text[copied:counted]}"{_MARK}":{{"@value":"{len(self._objects)}"}},'
                    copied, current.line = counted, line
                    self._objects.append(current)
        yield text[copied:]


class MarkedBatch(NamedTuple):
    described: list[tuple[Quad, _Object]]

    def quads(self) -> list[Quad]:
        return [quad for quad, _ in self.described]

    def line(self, index: int) -> int:
        """The line of a quad's key, or else that of the nearest object that has an `@id`."""
        quad, found = self.described[index]
        predicate = quad.predicate.value
        if predicate in found.keys:
            return found.keys[predicate]
        name = re.split("[/#:]", predicate)[-1]
        for key, line in found.keys.items():
            if key.rpartition(":")[2] == name or (predicate == _TYPE and key == "@type"):
                return line
        return found.line
