"""The queries of the `Engine` interface, except SHACL, over a set of triples in memory."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from wemi.engines.base import TermUsage
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, Triple, is_literal, renamed


class InMemoryTriples:
    def __init__(self, triples: Iterable[Triple]) -> None:
        self.triples = set(triples)

    def size(self) -> int:
        return len(self.triples)

    def predicates(self) -> Mapping[Node, int]:
        return Counter(sorted(p for _, p, _ in self.triples))

    def classes(self) -> Mapping[Node, int]:
        return Counter(sorted(o for _, p, o in self.triples if p == RDF.type))

    def iris(self, beginnings: Collection[str]) -> set[Node]:
        starts = tuple(f"<{beginning}" for beginning in beginnings)
        return {node for triple in self.triples for node in triple if node.startswith(starts)}

    def uses(self, terms: Collection[Node]) -> dict[Node, TermUsage]:
        wanted = set(terms)
        found: dict[Node, list[tuple[bool, Triple]]] = {}
        for triple in self.triples:
            for term in wanted.intersection(triple):
                found.setdefault(term, []).append((term not in triple[1:], triple))
        return {term: TermUsage(len(found[term]), min(found[term])[1]) for term in sorted(found)}

    def ill_formed_literals(self, patterns: Mapping[Node, str]) -> set[Node]:
        found = set()
        for node in {o for _, _, o in self.triples if is_literal(o)}:
            text, _, datatype = node[1:].rpartition('"^^')
            if datatype in patterns and not re.fullmatch(patterns[datatype], text, re.ASCII):
                found.add(node)
        return found

    def matching_objects(self, predicates: Collection[Node], pattern: str) -> set[tuple[Node, Node]]:
        pairs = {(p, o) for _, p, o in self.triples if p in predicates}
        return {pair for pair in pairs if re.search(pattern, pair[1])}

    def select(
        self,
        subjects: Collection[Node] | None = None,
        predicates: Collection[Node] | None = None,
        objects: Collection[Node] | None = None,
    ) -> list[Triple]:
        given = enumerate((subjects, predicates, objects))
        wanted = [(position, set(nodes)) for position, nodes in given if nodes is not None]
        return sorted(t for t in self.triples if all(t[position] in nodes for position, nodes in wanted))

    def rename(self, names: Mapping[Node, Node]) -> None:
        self.triples = set(renamed(self.triples, names))
