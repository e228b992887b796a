"""The triples that the assessment needs, held in memory by relation, and the proofs of signs from them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from sys import intern
from typing import TypeAlias

from wemi.assessment.settings import Class, Condition, Relation, Settings, Sign, Value, normalise_value
from wemi.engines.base import Engine
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, PathStep, Triple, is_literal, text_of
from wemi.regexes import repeated
from wemi.standards.vocabulary import bundled_vocabulary, sets_for

# The triples that support a conclusion. None means no proof; an empty proof is one that needs no triple.
Proof: TypeAlias = tuple[Triple, ...]
# For each node, the nodes that a relation leads to, each with the triple that links them.
Edges: TypeAlias = dict[Node, dict[Node, Triple]]

_BATCH_TRIPLES = 200_000
# An empty or all-space literal, as an empty spreadsheet cell gives. It does not count as a value.
_EMPTY_LITERAL = re.compile('"' + repeated(r"\s|\\[tnr]") + r'"(?:@.*|\^\^.*)?')
_NO_EDGES: Mapping[Node, Triple] = {}


class Facts:
    def __init__(self, data: Engine, settings: Settings) -> None:
        self._settings = settings
        counts = data.predicates()
        self.vocabulary = bundled_vocabulary(sets_for([*counts, *data.classes()]))
        self._edges: dict[str, Edges] = {name: {} for name in settings.relations}
        self._proofs: dict[str, dict[Node, Proof | None]] = {}
        self._translations: dict[str, dict[str, Triple]] = {}
        self._class_members = {each: self._instances(data, [each]) for each in settings.sign_classes}
        described = self._load_edges(data, counts)
        others = self._instances(data, settings.other_classes)
        found = {*described, *self._edges["expression"], *self._edges["work"]}.difference(others)
        found.update(self._instances(data, settings.manifestation_classes))
        self.manifestations = sorted(node for node in found if not is_literal(node))

    def edges(self, relation: str) -> Edges:
        return self._edges[relation]

    def related(self, node: Node, relation: str) -> Mapping[Node, Triple]:
        return self._edges[relation].get(node, _NO_EDGES)

    def prove(self, node: Node, sign: str) -> Proof | None:
        """The triples that show that the named sign holds for the node, or None if it does not."""
        return self.prove_sign(node, self._settings.signs[sign])

    def prove_sign(self, node: Node, sign: Sign) -> Proof | None:
        for way in sign.ways:
            if (proof := self._prove_path(node, way)) is not None:
                return None if sign.unless and self._prove_cached(node, sign.unless) else proof
        return None

    def _prove_cached(self, node: Node, test: Sign | Value) -> Proof | None:
        """Cached, since many manifestations may share one work, which may have thousands of expressions."""
        cached = self._proofs.setdefault(test.name, {})
        if node not in cached:
            cached[node] = self.prove_sign(node, test) if isinstance(test, Sign) else self._match(node, test)
        return cached[node]

    def _prove_path(self, node: Node, steps: Sequence[Condition]) -> Proof | None:
        if not steps:
            return ()
        step = steps[0]
        if isinstance(step, Relation):
            related = self.related(node, step.name)
            if step.sole and len(related) > 1:
                return None
            for other, triple in related.items():
                if (rest := self._prove_path(other, steps[1:])) is not None:
                    return (triple, *rest)
            return None
        if isinstance(step, Class):
            type_triple = self._class_members[step.iri].get(node)
            return (type_triple,) if type_triple else None
        return self._prove_cached(node, step)

    def _match(self, node: Node, value: Value) -> Proof | None:
        """A node matches by its text, IRI or label, or by being a label that the data gives the value."""
        text = normalise_value(text_of(node))
        if text in value.texts or text.startswith(value.beginnings) or value.fits_pattern(text):
            return ()
        for label, triple in self.related(node, "label").items():
            if (name := normalise_value(text_of(label))) in value.texts or value.fits_pattern(name):
                return (triple,)
        if value.name not in self._translations:
            self._translations[value.name] = {
                normalise_value(text_of(label)): triple
                for labelled, labels in self._edges["label"].items()
                if normalise_value(text_of(labelled)) in value.texts
                for label, triple in labels.items()
            }
        translation = self._translations[value.name].get(text)
        return (translation,) if translation else None

    def _instances(self, data: Engine, classes: Iterable[Node]) -> dict[Node, Triple]:
        wanted = set(self.vocabulary.with_descendants(classes))
        return {triple[0]: triple for triple in data.select(predicates=[RDF.type], objects=wanted)}

    def _load_edges(self, data: Engine, counts: Mapping[Node, int]) -> set[Node]:
        """Load every relation. Returns the subjects of properties whose domain is a manifestation class."""
        uses: dict[Node, list[tuple[Edges, PathStep]]] = {}
        for relation in self._settings.relations.values():
            for step in relation.links(self.vocabulary):
                uses.setdefault(step.predicate, []).append((self._edges[relation.name], step))
        classes = set(self.vocabulary.with_descendants(self._settings.manifestation_classes))
        properties = {p for p in counts if (term := self.vocabulary.term(p)) and classes & {*term.domains}}
        described = set()
        for batch in _batches({p: count for p, count in counts.items() if p in uses or p in properties}):
            for s, p, o in data.select(predicates=batch):
                triple = s, p, o = intern(s), intern(p), intern(o)
                if p in properties:
                    described.add(s)
                if _EMPTY_LITERAL.fullmatch(o):
                    continue
                for edges, step in uses.get(p, ()):
                    start, end = (o, s) if step.inverted else (s, o)
                    edges.setdefault(start, {}).setdefault(end, triple)
        return described


def _batches(counts: Mapping[Node, int]) -> Iterator[list[Node]]:
    """Predicates in batches, so that triples read only for their subjects are never all in memory."""
    batch: list[Node] = []
    size = 0
    for predicate in sorted(counts):
        if batch and size + counts[predicate] > _BATCH_TRIPLES:
            yield batch
            batch, size = [], 0
        batch.append(predicate)
        size += counts[predicate]
    if batch:
        yield batch
