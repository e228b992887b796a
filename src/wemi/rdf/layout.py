"""Puts a small graph in an order, and gives its blank nodes labels, that depend on its content alone."""

import hashlib
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

from wemi.rdf.namespaces import RDF, RDFS, SKOS
from wemi.rdf.terms import Node, Triple

Descriptions: TypeAlias = dict[Node, dict[Node, list[Node]]]

_LEADING = (
    *(RDF.type, SKOS.notation, RDFS.label, SKOS.prefLabel, RDFS.comment, SKOS.definition),
    *(RDFS.domain, RDFS.range, RDFS.subClassOf, RDFS.subPropertyOf),
)
_RANK = {predicate: rank for rank, predicate in enumerate(_LEADING)}
_DIGITS = re.compile(r"[0-9]+")
_MOST_ROUNDS = 12


def descriptions(triples: Iterable[Triple], *, keep_order: bool) -> Descriptions:
    """The objects of each subject by predicate, with blank nodes numbered as they are met."""
    distinct = list(dict.fromkeys(triples))
    with_blanks = [triple for triple in distinct if triple[0][0] == "_" or triple[2][0] == "_"]
    if not keep_order:
        marks = _marks(with_blanks)

        def key(node: Node) -> str:
            return marks.get(node) or _natural(node)

        distinct.sort(key=lambda t: (key(t[0]), _RANK.get(t[1], len(_RANK)), _natural(t[1]), key(t[2])))
    labels: dict[Node, Node] = {}
    found: Descriptions = {}
    for s, p, o in distinct:
        if s[0] == "_":
            s = labels.setdefault(s, f"_:b{len(labels) + 1}")
        if o[0] == "_":
            o = labels.setdefault(o, f"_:b{len(labels) + 1}")
        found.setdefault(s, {}).setdefault(p, []).append(o)
    return found


@lru_cache(maxsize=1 << 15)
def _natural(node: Node) -> str:
    """A key by which R2 sorts before R10, and a namespace before its terms."""
    if node[0] != "<":
        return node
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), node[:-1]) + "\0" + node


def _marks(triples: list[Triple]) -> dict[Node, str]:
    """A key for each blank node: a digest of its surroundings, and its label only to part exact twins."""
    marks = {node: "" for s, _, o in triples for node in (s, o) if node[0] == "_"}
    kinds = 0
    for _ in range(_MOST_ROUNDS):
        around: dict[Node, list[str]] = {node: [] for node in marks}
        for s, p, o in triples:
            if s in marks:
                around[s].append(f">{p}{marks.get(o, o)}")
            if o in marks:
                around[o].append(f"<{p}{marks.get(s, s)}")
        # A node that is already told apart keeps its mark, so an edit elsewhere does not move it.
        shared = _repeated(marks.values())
        for node, edges in around.items():
            if not marks[node] or marks[node] in shared:
                marks[node] = hashlib.sha256("\n".join(sorted(edges)).encode()).hexdigest()[:16]
        before, kinds = kinds, len(set(marks.values()))
        if kinds in (before, len(marks)):
            break
    return {node: f"_{mark}{node}" for node, mark in marks.items()}


def _repeated(values: Iterable[str]) -> set[str]:
    seen: set[str] = set()
    repeated = set()
    for value in values:
        if value in seen:
            repeated.add(value)
        seen.add(value)
    return repeated
