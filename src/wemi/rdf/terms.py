"""RDF terms as their canonical N-Triples text: ``<iri>``, ``_:label`` or ``"text"@en``.

Two terms are the same exactly when their strings are equal, in Python and in SQL alike.
A triple term of RDF 1.2 is held as a literal: see `triple_terms`.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

Node: TypeAlias = str
Triple: TypeAlias = tuple[Node, Node, Node]

TRIPLE_TERM = "<urn:wemi:tripleTerm>"

_TRIPLE_TERM_END = f'"^^{TRIPLE_TERM}'
_STRING = "<http://www.w3.org/2001/XMLSchema#string>"
_LANG_STRING = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>"
_SHORT_ESCAPES = {"\b": "b", "\t": "t", "\n": "n", "\f": "f", "\r": "r", '"': '"', "\\": "\\"}
_ESCAPES = {code: f"\\u{code:04X}" for code in (*range(0x20), 0x7F, 0xFFFE, 0xFFFF)} | {
    ord(character): "\\" + letter for character, letter in _SHORT_ESCAPES.items()
}
_CHARACTERS = {letter: character for character, letter in _SHORT_ESCAPES.items()}
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|.)")
_BLANK_LABEL = re.compile(r"\w(?:[\w.-]*[\w-])?", re.ASCII)


class LiteralParts(NamedTuple):
    text: str
    datatype: Node
    language: str


class PathStep(NamedTuple):
    """One step of a property path: a predicate, followed from object to subject if `inverted`."""

    predicate: Node
    inverted: bool = False

    def reversed(self) -> "PathStep":
        return PathStep(self.predicate, not self.inverted)


def iri(address: str) -> Node:
    return f"<{address}>"


def blank_node(label: str) -> Node:
    """A blank node. A label that N-Triples does not allow (rdflib, JSON-LD and RDF/XML do) is hex-encoded."""
    return f"_:{label}" if _BLANK_LABEL.fullmatch(label) else f"_:hex-{label.encode(errors='replace').hex()}-"


def literal(text: str, datatype: Node | None = None, language: str | None = None) -> Node:
    """A literal in canonical form: the language in lower case, and no xsd:string.

    >>> print(literal('say "hi"', language="en-GB"))
    "say \\"hi\\""@en-gb
    """
    quoted = f'"{text.translate(_ESCAPES)}"'
    if language:
        return f"{quoted}@{language.lower()}"
    return quoted if datatype in (None, _STRING) else f"{quoted}^^{datatype}"


def is_iri(node: Node) -> bool:
    return node[0] == "<"


def is_blank(node: Node) -> bool:
    return node[0] == "_"


def is_literal(node: Node) -> bool:
    return node[0] == '"'


def is_triple_term(node: Node) -> bool:
    return node.endswith(_TRIPLE_TERM_END)


def literal_parts(node: Node) -> LiteralParts:
    """A literal's text, datatype and language ("" when it has none)."""
    quoted, _, suffix = node.rpartition('"')
    text = _ESCAPE.sub(_unescape, quoted[1:]) if "\\" in quoted else quoted[1:]
    if suffix.startswith("@"):
        return LiteralParts(text, _LANG_STRING, suffix[1:])
    return LiteralParts(text, suffix[2:] or _STRING, "")


def language_of(node: Node) -> str:
    """A literal's language tag; "" if it has none, or is no literal."""
    return literal_parts(node).language if is_literal(node) else ""


def text_of(node: Node) -> str:
    """An IRI without its brackets, a literal's text, or a blank node with its `_:`."""
    if is_literal(node):
        return literal_parts(node).text
    return node[1:-1] if is_iri(node) else node


def to_plain(node: Node) -> str:
    """A term as results give it: an IRI without its brackets, any other as N-Triples."""
    if is_iri(node):
        return node[1:-1]
    return text_of(node) if is_triple_term(node) else node


def from_plain(text: str) -> Node:
    """The inverse of `to_plain`."""
    if text.startswith("<<("):
        return literal(text, TRIPLE_TERM)
    return text if text.startswith(('"', "_:")) else iri(text)


def renamed(triples: Iterable[Triple], names: Mapping[Node, Node]) -> Iterator[Triple]:
    """The triples with each term that `names` has replaced by its new name."""
    return ((names.get(s, s), names.get(p, p), names.get(o, o)) for s, p, o in triples)


def _unescape(match: re.Match[str]) -> str:
    escape = match[1]
    return chr(int(escape[1:], 16)) if len(escape) > 1 else _CHARACTERS.get(escape, escape)
