"""The triple terms of RDF 1.2, `<<( s p o )>>`, and the quoted triples of RDF-star that came before them.

Between reading and writing, a triple term is a literal of the datatype `TRIPLE_TERM`, whose text is the term
in canonical N-Triples. So every engine carries it as one value that can only be an object, and no shape,
rule or query can take the triple inside it for an asserted one.
"""

import hashlib
import re
from collections.abc import Callable

from wemi.rdf.terms import TRIPLE_TERM, Node, Triple, is_triple_term, literal, text_of
from wemi.regexes import lazy_pattern, repeated

MAX_DEPTH = 64
TOO_DEEP = f"triple terms nest past the limit of {MAX_DEPTH} levels"

_TOO_MANY_ENDS = lazy_pattern(rb"\)>>(?:%s\)>>){%d}" % (repeated(rb"\s++|#[^\n]*+"), MAX_DEPTH))
_SUBJECT_AND_PREDICATE = repeated(rb"#[^\n]*+|<[^<>]*+>|\\.|[^<>)\"'#\\]++")
_TOO_MANY_STARTS = lazy_pattern(rb"<<\((?:%s<<\(){%d}" % (_SUBJECT_AND_PREDICATE, MAX_DEPTH))
_WRITTEN = lazy_pattern(rb"(?m)^([^ ]++ [^ ]++ )(<<\( .* \)>>) \.$")
_ENCODED_END = f'"^^{TRIPLE_TERM} .\n'.encode()
_ENCODED = lazy_pattern(rb'(?m)^([^ ]++ [^ ]++ )"(.*)' + re.escape(_ENCODED_END))
_ESCAPED = lazy_pattern(rb"\\(.)")
# All of a term that can hold blank nodes: only the innermost object can be a literal.
_BEFORE_LITERAL = lazy_pattern(r'"(?:<<\( [^ ]++ [^ ]++ )*(?:_:[^ ]++)?')
_BLANK_NODE = lazy_pattern(r"(?<= )_:[^ ]++")

_REIFIES = b"<http://www.w3.org/1999/02/22-rdf-syntax-ns#reifies>"
_VERSION = lazy_pattern(rb'[ \t]*+VERSION[ \t]*+"[^"\n]*+"[ \t]*+(?:#.*)?\n?')
_TOKEN = lazy_pattern(
    rb'<<\(?|\)?>>|<[^<>]*+>|"%s"(?:@[\w-]++|\^\^<[^<>]*+>)?|_:[^\s<>")]++|#.*|\S'
    % repeated(rb'[^"\\]++|\\.')
)


def triple_in(term: Node) -> Triple:
    """The subject, predicate and object of a triple term."""
    subject, predicate, value = text_of(term)[4:-4].split(" ", 2)
    return subject, predicate, literal(value, TRIPLE_TERM) if value.startswith("<<") else value


def blank_nodes_in(node: Node) -> list[Node]:
    """The blank nodes inside a triple term, at any depth. Other terms have none."""
    return _BLANK_NODE.findall(node, 0, _literal_start(node)) if is_triple_term(node) else []


def replace_blank_nodes(term: Node, replacement: Callable[[Node], Node]) -> Node:
    """The triple term with each blank node in it replaced, from left to right."""
    end = _literal_start(term)
    return _BLANK_NODE.sub(lambda found: replacement(found[0]), term[:end]) + term[end:]


def _literal_start(term: Node) -> int:
    found = _BEFORE_LITERAL.match(term)
    return found.end() if found else 0


def too_deep_at(text: bytes) -> int | None:
    """Where Turtle or N-Triples nests triple terms past the limit.

    The parser would fill the memory with their starts, and overflow its stack at their ends.
    """
    found = _TOO_MANY_STARTS.search(text) if b"(" in text and b"<<(" in text else None
    found = found or (_TOO_MANY_ENDS.search(text) if b")" in text and b")>>" in text else None)
    return found.start() if found else None


def has_encoded(lines: bytes) -> bool:
    """Whether canonical lines hold a triple term, as a literal."""
    return _ENCODED_END in lines


def encode(lines: bytes) -> bytes:
    """N-Triples as the parser writes it, with each triple term made a literal."""
    if b")" not in lines or b")>> .\n" not in lines:
        return lines
    return _WRITTEN.sub(lambda found: b"%s%s ." % (found[1], _as_literal(found[2])), lines)


def _as_literal(term: bytes) -> bytes:
    return literal(term.decode(), TRIPLE_TERM).encode()


def decode(lines: bytes) -> bytes:
    """The inverse of `encode`: canonical lines as RDF 1.2 writes them."""
    if not has_encoded(lines):
        return lines
    return _ENCODED.sub(lambda found: b"%s%s .\n" % (found[1], _ESCAPED.sub(rb"\1", found[2])), lines)


def as_rdf12(line: bytes) -> bytes:
    """A line of N-Triples or N-Quads as lines that the parser reads: it knows no `<< s p o >>` or VERSION.

    In RDF-star, equal quoted triples are one node, so they get one reifier, which is named by a hash.
    """
    if _VERSION.fullmatch(line):
        return b"\n"
    lines, groups = [], [list[bytes]()]
    for token in _TOKEN.findall(line) if b"<<" in line else ():
        if token == b"<<":
            groups.append([])
        elif token == b">>" and len(groups) > 1:
            triple = b" ".join(groups.pop())
            reifier = b"_:quoted-" + hashlib.sha256(triple).hexdigest()[:24].encode()
            lines.append(b"%s %s <<( %s )>> .\n" % (reifier, _REIFIES, triple))
            groups[-1].append(reifier)
        else:
            groups[-1].append(token)
    return b"".join([*lines, b" ".join(groups[0]), b"\n"]) if lines and len(groups) == 1 else line
