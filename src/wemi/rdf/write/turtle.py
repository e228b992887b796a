"""Writes Turtle: one block per subject, one predicate per line, and blank nodes and lists inline."""

import re
from collections import Counter, deque
from collections.abc import Mapping, Sequence

from wemi.rdf.graph import Descriptions
from wemi.rdf.namespaces import RDF, XSD, IriCompactor
from wemi.rdf.terms import Node
from wemi.rdf.triple_terms import blank_nodes_in
from wemi.text import printable

_INDENT = "    "
_WIDTH = 110
_MAX_NESTING = 12
_UNQUOTED_LITERAL = re.compile(
    rf'"(0|-?[1-9][0-9]*)"\^\^{re.escape(XSD.integer)}|"(true|false)"\^\^{re.escape(XSD.boolean)}'
)


def to_turtle(descriptions: Descriptions, prefixes: Mapping[str, str]) -> str:
    compactor = IriCompactor(prefixes)
    body = blocks(descriptions, compactor, {})
    return "\n".join([*map(printable, header(compactor.used())), *body])


def blocks(descriptions: Descriptions, compactor: IriCompactor, known: Mapping[Node, str]) -> list[str]:
    """The blocks of a document. `known` has those already written, for subjects with no blank nodes."""
    rest = {subject: {} if subject in known else about for subject, about in descriptions.items()}
    return _TurtleWriter(rest, compactor).blocks(known)


def header(prefixes: Mapping[str, str]) -> list[str]:
    """The block that declares the prefixes, if there are any."""
    lines = "".join(f"@prefix {prefix}: <{namespace}> .\n" for prefix, namespace in prefixes.items())
    return [lines] if lines else []


def block(subject: str, predicate_lines: Sequence[str]) -> str:
    return f"{subject}\n{_INDENT}" + f" ;\n{_INDENT}".join(predicate_lines) + " .\n"


def verb_of(predicate: Node, compactor: IriCompactor) -> str:
    return "a" if predicate == RDF.type else compactor.compact(predicate)


def predicate_line(verb: str, values: Sequence[str], depth: int) -> str:
    if len(values) > 1 and not _fits_on_line([verb, *values], depth):
        inner = "\n" + _INDENT * (depth + 1)
        return verb + inner + f" ,{inner}".join([each.replace("\n", "\n" + _INDENT) for each in values])
    return f"{verb} {' , '.join(values)}"


def named_value(node: Node, compactor: IriCompactor) -> str:
    """An IRI or a literal as an object."""
    if node[-1] != ">":
        return node
    if node[0] == '"' and (bare := _UNQUOTED_LITERAL.fullmatch(node)):
        return bare[1] or bare[2]
    return "()" if node == RDF.nil else compactor.compact(node)


class _TurtleWriter:
    def __init__(self, descriptions: Descriptions, compactor: IriCompactor) -> None:
        self._unwritten = dict(descriptions)
        self._compactor = compactor
        self._uses = Counter(
            o for about in descriptions.values() for objects in about.values() for o in objects if o[0] == "_"
        )
        self._labelled = {node for node, uses in self._uses.items() if uses > 1}
        quoted = {
            node
            for about in descriptions.values()
            for objects in about.values()
            for o in objects
            if o[-1] == ">" and o[0] == '"'
            for node in blank_nodes_in(o)
        }
        # A node that is also inside a triple term needs its label, like any that is used twice.
        self._uses.update(2 * list(quoted))
        self._labelled |= quoted
        self._queue: deque[Node] = deque()

    def blocks(self, known: Mapping[Node, str]) -> list[str]:
        subjects = list(self._unwritten)
        roots = [subject for subject in subjects if self._uses[subject] != 1]
        found = []
        # What is left after the roots are blank nodes in a cycle.
        for subject in (*roots, *subjects):
            self._queue.append(subject)
            while self._queue:
                if (next_subject := self._queue.popleft()) in self._unwritten:
                    found.append(known.get(next_subject) or self._block(next_subject))
                    self._unwritten.pop(next_subject, None)
        return found

    def _block(self, subject: Node) -> str:
        self._labelled.add(subject)
        name = "[]" if subject[0] == "_" and not self._uses[subject] else self._compactor.compact(subject)
        return printable(block(name, self._predicate_lines(subject, 1)))

    def _predicate_lines(self, subject: Node, depth: int) -> list[str]:
        return [
            predicate_line(verb_of(p, self._compactor), [self._value(each, depth) for each in objects], depth)
            for p, objects in self._unwritten.pop(subject, {}).items()
        ]

    def _value(self, node: Node, depth: int) -> str:
        if node[0] != "_":
            return named_value(node, self._compactor)
        if node in self._labelled:
            return node
        if depth > _MAX_NESTING:
            self._queue.append(node)
            return node
        if (members := self._take_list(node)) is not None:
            return _bracket("(", [self._value(member, depth + 1) for member in members], "", ")", depth)
        return _bracket("[", self._predicate_lines(node, depth + 1), " ;", "]", depth)

    def _take_list(self, cell: Node) -> list[Node] | None:
        """If `cell` starts a list that can be written as ( … ), mark it written and return its members."""
        members: dict[Node, Node] = {}
        while cell != RDF.nil:
            about = self._unwritten.get(cell, {})
            first, rest = about.get(RDF.first, []), about.get(RDF.rest, [])
            if cell[0] != "_" or cell in self._labelled or (len(about), len(first), len(rest)) != (2, 1, 1):
                return None
            members[cell] = first[0]
            cell = rest[0]
        for cell in members:
            del self._unwritten[cell]
        return list(members.values())


def _fits_on_line(parts: list[str], depth: int) -> bool:
    text = "".join(parts)
    return depth * len(_INDENT) + len(text) + 3 * len(parts) <= _WIDTH and "\n" not in text


def _bracket(opening: str, parts: list[str], separator: str, closing: str, depth: int) -> str:
    if not parts:
        return opening + closing
    if (not separator or len(parts) <= 2) and _fits_on_line(parts, depth + 5):
        return f"{opening} {f'{separator} '.join(parts)} {closing}"
    inner = "\n" + _INDENT * (depth + 1)
    return f"{opening}{inner}{(separator + inner).join(parts)}\n{_INDENT * depth}{closing}"
