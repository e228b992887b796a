"""Finds the line numbers of JSON-LD triples, by marking each node object."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from pyoxigraph import Quad

from wemi.rdf.namespaces import RDF
from wemi.rdf.read.jsonld import CONTEXT_KEY, STRING, key_text

_TYPE = RDF.base_iri + "type"
_MARK = "urn:wemi:object"
_REFERENCE = rf'\{{\s*+"@id"\s*+:\s*+{STRING}\s*+\}}'
_TOKEN = re.compile(rf"({STRING})(\s*+:)?(?:\s*+{STRING})?|{_REFERENCE}|[{{}}]")
_ID_ALIAS = re.compile(r'("[\w$-]++")\s*+:\s*+"@id"')
_NOT_OF_A_NODE = ("@graph", "@list", "@set", "@value")
_MAP_CONTAINERS = ("@language", "@index", "@id")


@dataclass
class _Object:
    line: int
    is_context: bool
    #: The offset after its opening brace.
    start: int = 0
    is_at_top: bool = False
    keys: dict[str, int] = field(default_factory=dict)


class MarkedJson:
    """JSON-LD with an extra property in each node object, from which line numbers can be found.

    The parser reads a whole object before it yields any triple, so a `LineTracker` would learn nothing.
    Instead, the extra property's value numbers the object, and its triple says which node that object is.
    """

    def __init__(self, text: str) -> None:
        self._objects: list[_Object] = []
        self.line: int | None = None
        """The line of the latest object that the parser has reached."""
        self.text = "".join(self._insert_marks(text))

    def batches(self, parser: Iterable[Quad], size: int) -> Iterator["MarkedBatch"]:
        """The quads from a parser of the marked text, without the marks, in batches of `size`."""
        located = self._with_objects(parser)
        while batch := list(islice(located, size)):
            yield MarkedBatch(batch)

    def _with_objects(self, quads: Iterable[Quad]) -> Iterator[tuple[Quad, _Object]]:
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

    def _insert_marks(self, text: str) -> Iterator[str]:
        """A mark comes first in its object, so that its triple comes before the others."""
        copied = 0
        for node in sorted(_node_objects(text), key=attrgetter("start")):
            yield f'{text[copied : node.start]}"{_MARK}":{{"@value":"{len(self._objects)}"}},'
            copied = node.start
            self._objects.append(node)
        yield text[copied:]


def _node_objects(text: str) -> Iterator[_Object]:
    """The objects that are sure to describe a node: those with an id and more, and those at the top."""
    id_keys = {"@id", *map(key_text, _ID_ALIAS.findall(text))}
    map_terms, open_objects = _map_terms(text), [_Object(1, is_context=False)]
    line, counted = 1, 0
    for token in _TOKEN.finditer(text):
        line += text.count("\n", counted, token.start())
        counted, current = token.start(), open_objects[-1]
        if token[0] == "{":
            key = next(reversed(current.keys), "")
            is_context = current.is_context or key in ("@context", "@value")
            is_at_top = len(open_objects) == 1 or (len(open_objects) == 2 and key == "@graph")
            open_objects.append(_Object(line, is_context, token.end(), is_at_top))
        elif token[0] == "}" and len(open_objects) > 1:
            open_objects.pop()
            keys = current.keys.keys() - id_keys
            is_node = len(keys) < len(current.keys) or (current.is_at_top and keys.isdisjoint(_NOT_OF_A_NODE))
            is_map = next(reversed(open_objects[-1].keys), "") in map_terms
            if is_node and keys and not current.is_context and not is_map:
                yield current
        elif token[2]:
            current.keys[key := key_text(token[1])] = line
            if key in id_keys:
                current.line = line


def _map_terms(text: str) -> set[str]:
    """The terms whose value is a language, index or id map. A key of such a map is no alias of `@id`."""
    if '"@container"' not in text:
        return set()
    return {
        term
        for context in _contexts(text)
        for term, definition in context.items()
        if isinstance(definition, dict)
        and any(each in _MAP_CONTAINERS for each in _as_list(definition.get("@container")))
    }


def _contexts(text: str) -> Iterator[dict[str, object]]:
    """Each context object, scoped ones too. One that is not valid JSON is left for the parser to report."""
    for key in CONTEXT_KEY.finditer(text):
        with suppress(ValueError):
            value = json.JSONDecoder(parse_int=str).raw_decode(text, key.end())[0]
            yield from (each for each in _as_list(value) if isinstance(each, dict))


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


class MarkedBatch(NamedTuple):
    located: list[tuple[Quad, _Object]]

    def quads(self) -> list[Quad]:
        return [quad for quad, _ in self.located]

    def line(self, index: int) -> int:
        """The line of a quad's key, or else that of the nearest object that has an `@id`."""
        quad, found = self.located[index]
        predicate = quad.predicate.value
        if predicate in found.keys:
            return found.keys[predicate]
        name = re.split("[/#:]", predicate)[-1]
        for key, line in found.keys.items():
            if key.rpartition(":")[2] == name or (predicate == _TYPE and key == "@type"):
                return line
        return found.line
