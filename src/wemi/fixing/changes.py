"""What each triple of a document is to become."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import TRIPLE_TERM, Node, Triple, is_triple_term, literal, text_of
from wemi.rdf.triple_terms import triple_in


class CannotEditError(Exception):
    """The document's text cannot be edited so that it states the mended graph. The message says why."""


@dataclass
class Changes:
    """First `replacements` turn a triple into none, one or several. Then `renames` apply to all their terms.

    `described` are old IRIs that the document itself calls deprecated, or links to their new ones. What it
    says of them is not true of the new ones, so they stay where they are a subject, or the object of another.
    """

    renames: Mapping[Node, Node]
    replacements: Mapping[Triple, tuple[Triple, ...]]
    described: frozenset[Node] = frozenset()
    #: The keys of `replacements` that `apply` was given, and those that an editor then could not replace.
    seen: set[Triple] = field(default_factory=set)
    declined: set[Triple] = field(default_factory=set)

    def triggers(self) -> set[Node]:
        """Terms of which each triple that changes has at least one, so that an editor can skip the rest."""
        return {*self.renames, *(s if s[0] == "<" else p for s, p, _ in self.replacements)}

    @cached_property
    def _starts(self) -> set[tuple[Node, Node]]:
        return {triple[:2] for triple in self.replacements}

    def may_replace(self, subject: Node, predicate: Node) -> bool:
        return (subject, predicate) in self._starts

    def apply(self, triple: Triple) -> tuple[Triple, ...]:
        results = self.replacements.get(triple)
        if results is None:
            return (self.renamed(triple),)
        self.seen.add(triple)
        return tuple(map(self.renamed, results))

    def decline(self, triple: Triple) -> tuple[Triple, ...]:
        """Record that the triple cannot be replaced where it stands. Returns it with only its renames."""
        self.declined.add(triple)
        return (self.renamed(triple),)

    def subject(self, node: Node) -> Node:
        return node if node in self.described else self.renames.get(node, node)

    def renamed(self, triple: Triple) -> Triple:
        s, p, o = triple
        renames = self.renames
        value = renames.get(o, o)
        if is_triple_term(o):
            value = _triple_term(self.quoted(triple_in(o)))
        elif (s != o and value == renames.get(s, s)) or (s in self.described and o in self.described):
            value = o
        return self.subject(s), renames.get(p, p), value

    def quoted(self, triple: Triple) -> Triple:
        """What a triple becomes inside a triple term. It follows the asserted one, which it may annotate."""
        results = self.replacements.get(triple, ())
        return self.renamed(results[0] if results and results[0][0] == triple[0] else triple)


def _triple_term(triple: Triple) -> Node:
    s, p, o = triple
    return literal(f"<<( {s} {p} {text_of(o) if is_triple_term(o) else o} )>>", TRIPLE_TERM)


class BlankNodeProbe(Changes):
    """Changes that show which label the parser gives to each blank node of an editor.

    An editor names an anonymous node by its place, and the parser by the order in which it yields triples.
    So the types of blank nodes, and their `values`, are replaced with IRIs that hold the editor's names.
    """

    _START = "<urn:wemi:probe:n"

    def __init__(self, values: set[tuple[Node, Node]]) -> None:
        super().__init__({}, {})
        self._values = values
        self._predicates = {RDF.type, *(predicate for predicate, _ in values)}

    def triggers(self) -> set[Node]:
        return self._predicates

    def may_replace(self, subject: Node, predicate: Node) -> bool:
        return subject[0] == "_" and predicate in self._predicates

    def apply(self, triple: Triple) -> tuple[Triple, ...]:
        s, p, o = triple
        if s[0] == "_" and o[0] != "_" and (p == RDF.type or (p, o) in self._values):
            return ((s, p, f"{self._START}{s.encode().hex()}>"),)
        return (triple,)

    def labels(self, triples: Iterator[Triple]) -> Iterator[tuple[Node, Node]]:
        """Pairs of the parser's and the editor's label, from the triples of the edited document."""
        for s, _, o in triples:
            if o.startswith(self._START):
                yield s, bytes.fromhex(o[len(self._START) : -1]).decode()
