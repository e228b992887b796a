"""Finds the lines of JSON-LD triples.

The parser reads a whole object before it yields any of it, so feeding it by lines tells nothing. Instead each
node object gets one more property, whose value numbers the object, and the parser says which node that is.
"""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from pyoxigraph import Quad

from wemi.rdf.jsonld_input import STRING

_MARK = "urn:wemi:object"
_TOKEN = re.compile(rf"({STRING})(\s*:)?|[{{}}]")
_ID_ALIAS = re.compile(rf'({STRING})\s*:\s*"@id"')
_ONLY_VALUE = re.compile(rf"\s*{STRING}\s*\}}")


@dataclass
class _Object:
    line: int
    is_context: bool
    keys: dict[str, int] = field(default_factory=dict)


class MarkedJson:
    def __init__(self, text: str) -> None:
        self._objects: list[_Object] = []
        self.text = "".join(self._marked(text))

    def numbered(self, quads: Iterable[Quad]) -> Iterator[tuple[int, Quad]]:
        """The document's own quads, each with the line of its key, or else of its nearest node object."""
        objects: dict[object, _Object] = {}
        latest = _Object(1, is_context=False)
        waiting: list[Quad] = []
        for quad in quads:
            if quad.predicate.value != _MARK:
                waiting.append(quad)
                continue
            found = self._objects[int(quad.object.value)]  # type: ignore[union-attr]
            # An object's types come before its mark.
            objects[quad.subject], earlier = found, objects.get(quad.subject)
            own = len(waiting)
            while (
                own
                and waiting[own - 1].subject == quad.subject
                and waiting[own - 1].predicate.value.endswith("#type")
            ):
                own -= 1
            for index, each in enumerate(waiting):
                is_earlier = earlier is not None and index < own and each.subject == quad.subject
                yield (
                    _line(each, earlier if earlier and is_earlier else objects.get(each.subject, latest)),
                    each,
                )
            waiting, latest = [], found
        for each in waiting:
            yield _line(each, objects.get(each.subject, latest)), each

    def _marked(self, text: str) -> Iterator[str]:
        id_keys = {'"@id"', *(key for key in _ID_ALIAS.findall(text) if not key.startswith('"@'))}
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
                is_reference = len(current.keys) == 1 and _ONLY_VALUE.match(text, token.end())
                if token[1] in id_keys and not current.is_context and not is_reference:
                    yield f'{text[copied:counted]}"{_MARK}":{{"@value":"{len(self._objects)}"}},'
                    copied, current.line = counted, line
                    self._objects.append(current)
        yield text[copied:]


def _line(quad: Quad, found: _Object) -> int:
    predicate = quad.predicate.value
    if predicate in found.keys:
        return found.keys[predicate]
    name = re.split("[/#:]", predicate)[-1]
    for key, line in found.keys.items():
        if key.rpartition(":")[2] == name or (name == "type" and key == "@type"):
            return line
    return found.line
