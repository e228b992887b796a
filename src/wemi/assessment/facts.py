"""The statements that bear on an assessment, in any vocabulary, and the signs that they show."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from sys import intern
from typing import TypeAlias

from wemi.assessment.settings import Class, Condition, Relation, Settings, Sign, Value, folded
from wemi.engines.base import Engine
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, PathStep, Triple, is_literal, text_of
from wemi.standards.vocabulary import Vocabulary, bundled_vocabulary, sets_for

# The statements that show something; None when nothing does.
Proof: TypeAlias = tuple[Triple, ...]
# For each node, the nodes that a relation leads to, each with a statement that says so.
Edges: TypeAlias = dict[Node, dict[Node, Triple]]

_BATCH = 200_000
# What an empty cell of a spreadsheet becomes. It records nothing.
_BLANK = re.compile(r'"(?:\s|\\[tnr])*+"(?:@.*|\^\^.*)?')
_NOTHING: Mapping[Node, Triple] = {}


class Facts:
    def __init__(self, data: Engine, settings: Settings) -> None:
        self._settings = settings
        counts = data.predicates()
        self.vocabulary = bundled_vocabulary(sets_for([*counts, *data.classes()]))
        self._edges: dict[str, Edges] = {name: {} for name in settings.relations}
        self._proofs: dict[str, dict[Node, Proof | None]] = {}
        self._matches: dict[str, dict[Node, Proof | None]] = {}
        self._translations: dict[str, dict[str, Triple]] = {}
        self._members = {each: self._typed(data, [each]) for each in settings.sign_classes}
        described = self._load(data, counts)
        others = self._typed(data, settings.other_classes)
        found = {*described, *self._edges["expression"], *self._edges["work"]}.difference(others)
        found.update(self._typed(data, settings.manifestation_classes))
        self.manifestations = sorted(node for node in found if not is_literal(node))

    def edges(self, relation: str) -> Edges:
        return self._edges[relation]

    def related(self, node: Node, relation: str) -> Mapping[Node, Triple]:
        return self._edges[relation].get(node, _NOTHING)

    def proof(self, node: Node, sign: str) -> Proof | None:
        return self.shown(node, self._settings.signs[sign])

    def shown(self, node: Node, sign: Sign) -> Proof | None:
        for way in sign.ways:
            if (proof := self._followed(node, way)) is not None:
                return None if sign.unless and self._remembered(node, sign.unless) else proof
        return None

    def _remembered(self, node: Node, sign: Sign) -> Proof | None:
        """Many manifestations may ask about one work, which may have thousands of expressions."""
        known = self._proofs.setdefault(sign.name, {})
        if node not in known:
            known[node] = self.shown(node, sign)
        return known[node]

    def _followed(self, node: Node, steps: Sequence[Condition]) -> Proof | None:
        if not steps:
            return ()
        step = steps[0]
        if isinstance(step, Relation):
            for other, statement in self.related(node, step.name).items():
                if (rest := self._followed(other, steps[1:])) is not None:
                    return (statement, *rest)
            return None
        if isinstance(step, Class):
            typing = self._members[step.iri].get(node)
            return (typing,) if typing else None
        if isinstance(step, Sign):
            return self._remembered(node, step)
        known = self._matches.setdefault(step.name, {})
        if node not in known:
            known[node] = self._matched(node, step)
        return known[node]

    def _matched(self, node: Node, value: Value) -> Proof | None:
        """A value is known by its text or IRI, by a label that the data gives it, or as such a label."""
        text = folded(text_of(node))
        if text in value.texts or text.startswith(value.beginnings):
            return ()
        for label, statement in self.related(node, "label").items():
            if folded(text_of(label)) in value.texts:
                return (statement,)
        if value.name not in self._translations:
            self._translations[value.name] = {
                folded(text_of(label)): statement
                for labelled, labels in self._edges["label"].items()
                if folded(text_of(labelled)) in value.texts
                for label, statement in labels.items()
            }
        translation = self._translations[value.name].get(text)
        return (translation,) if translation else None

    def _typed(self, data: Engine, classes: Iterable[Node]) -> dict[Node, Triple]:
        wanted = _with_descendants(classes, self.vocabulary)
        return {triple[0]: triple for triple in data.select(predicates=[RDF.type], objects=wanted)}

    def _load(self, data: Engine, counts: Mapping[Node, int]) -> set[Node]:
        """Fills the relations, and gives the nodes that are described as manifestations are."""
        uses: dict[Node, list[tuple[Edges, PathStep]]] = {}
        for relation in self._settings.relations.values():
            for link in relation.links(self.vocabulary):
                uses.setdefault(link.predicate, []).append((self._edges[relation.name], link))
        classes = _with_descendants(self._settings.manifestation_classes, self.vocabulary)
        describing = {p for p in counts if (term := self.vocabulary.term(p)) and classes & {*term.domains}}
        described = set()
        for batch in _batches({p: count for p, count in counts.items() if p in uses or p in describing}):
            for s, p, o in data.select(predicates=batch):
                statement = s, p, o = intern(s), intern(p), intern(o)
                if p in describing:
                    described.add(s)
                if _BLANK.fullmatch(o):
                    continue
                for edges, link in uses.get(p, ()):
                    start, end = (o, s) if link.inverted else (s, o)
                    edges.setdefault(start, {}).setdefault(end, statement)
        return described


def _with_descendants(classes: Iterable[Node], vocabulary: Vocabulary) -> set[Node]:
    return {below for each in classes for below in (each, *vocabulary.descendants(each))}


def _batches(counts: Mapping[Node, int]) -> Iterator[list[Node]]:
    """Predicates in groups, so that statements read only for their subjects are never all held at once."""
    batch: list[Node] = []
    size = 0
    for predicate in sorted(counts):
        if batch and size + counts[predicate] > _BATCH:
            yield batch
            batch, size = [], 0
        batch.append(predicate)
        size += counts[predicate]
    if batch:
        yield batch
