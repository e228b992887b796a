"""Whether some classes imply another, by the structure of class expressions.

This is sound but not complete. A change counts as breaking unless the old is shown to imply the new.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wemi.comparison.blank_nodes import CARDINALITIES
from wemi.comparison.schema import TOPS, Schema
from wemi.rdf.namespaces import OWL, RDF, RDFS, XSD
from wemi.rdf.terms import Node, is_blank, is_iri, is_literal, text_of
from wemi.rdf.values import compare, in_value_space

_UNIONS = (OWL.unionOf, OWL.disjointUnionOf)
# A facet, with the facets that imply it and how their values must compare with its own.
_FACETS = {
    XSD.minInclusive: {XSD.minInclusive: ">=", XSD.minExclusive: ">="},
    XSD.minExclusive: {XSD.minInclusive: ">", XSD.minExclusive: ">="},
    XSD.maxInclusive: {XSD.maxInclusive: "<=", XSD.maxExclusive: "<="},
    XSD.maxExclusive: {XSD.maxInclusive: "<", XSD.maxExclusive: "<="},
    XSD.minLength: {XSD.minLength: ">=", XSD.length: ">="},
    XSD.maxLength: {XSD.maxLength: "<=", XSD.length: "<="},
}
_MAX_DEPTH = 40


class Bound(NamedTuple):
    """One thing that a restriction requires of a property's values in `filler`: "min", "max" or "only"."""

    kind: str
    property: Node
    number: int
    filler: Node


@dataclass
class Premises:
    """All that is known of something in the given classes, indexed, with the conclusions drawn so far."""

    classes: frozenset[Node]
    bounds: dict[tuple[str, Node], list[Bound]] = field(default_factory=dict)
    unions: list[list[Node]] = field(default_factory=list)
    enumerations: list[list[Node]] = field(default_factory=list)
    excluded: list[Node] = field(default_factory=list)
    facets: list[tuple[Node, Node]] = field(default_factory=list)
    conclusions: dict[Node, bool] = field(default_factory=dict)


class Subsumption:
    def __init__(self, schema: Schema) -> None:
        self._schema, self._store = schema, schema.release.store
        self._premises: dict[frozenset[Node], Premises] = {}
        self._enumerated: dict[Node, set[Node]] = {}

    def implies(self, given: Iterable[Node], wanted: Node, depth: int = 0) -> bool:
        """Whether whatever is in all the `given` classes is in the `wanted` one."""
        return wanted in TOPS or self.follows(self.premises(given), wanted, depth)

    def premises(self, given: Iterable[Node]) -> Premises:
        if (key := frozenset(given)) not in self._premises:
            known = self._premises[key] = Premises(frozenset().union(*map(self._schema.ancestors, key)))
            for node in sorted(filter(is_blank, known.classes)):
                for bound in self._bounds(node):
                    # A lower bound holds for the properties above too.
                    for each in (
                        self._schema.ancestors(bound.property) if bound.kind == "min" else [bound.property]
                    ):
                        known.bounds.setdefault((bound.kind, each), []).append(bound)
                known.unions += filter(None, [self._schema.operands(node, *_UNIONS)])
                known.enumerations += filter(None, [self._schema.operands(node, OWL.oneOf)])
                known.excluded += self._store.about(node).get(OWL.complementOf, ())
                known.facets += self._facets(node)
        return self._premises[key]

    def follows(self, known: Premises, wanted: Node, depth: int = 0) -> bool:
        if wanted in TOPS or wanted in known.classes or OWL.Nothing in known.classes:
            return True
        if depth < _MAX_DEPTH and wanted not in known.conclusions:
            known.conclusions[wanted] = False  # a definition that leads back here proves nothing
            known.conclusions[wanted] = self._by_cases(known, wanted, depth + 1) or any(
                self._meets(known, each, depth + 1) for each in self._schema.definitions(wanted)
            )
        return known.conclusions.get(wanted, False)

    def _by_cases(self, known: Premises, wanted: Node, depth: int) -> bool:
        """Whether each operand of a known union, or each member of a known enumeration, is as wanted."""
        listed = set(self._schema.operands(wanted, *_UNIONS)) if known.unions else set()
        return any(
            all(each in listed or self.implies([each], wanted, depth) for each in union)
            for union in known.unions
        ) or any(
            all(self._has_member(wanted, each, depth) for each in members) for members in known.enumerations
        )

    def _meets(self, known: Premises, wanted: Node, depth: int) -> bool:
        """Whether a class expression follows."""
        if operands := self._schema.operands(wanted, *_UNIONS):
            defined = filter(self._schema.definitions, operands)
            return not known.classes.isdisjoint(operands) or any(
                self.follows(known, x, depth) for x in defined
            )
        if operands := self._schema.operands(wanted, OWL.intersectionOf):
            return all(self.follows(known, each, depth) for each in operands)
        if excluded := self._store.value(wanted, OWL.complementOf):
            return any(self.implies([excluded], each, depth) for each in known.excluded)
        if base := self._store.value(wanted, OWL.onDatatype):
            return base in known.classes and all(
                _facet_follows(x, known.facets) for x in self._facets(wanted)
            )
        needed = self._bounds(wanted)
        return bool(needed) and all(self._bound_follows(known, each, depth) for each in needed)

    def _bound_follows(self, known: Premises, wanted: Bound, depth: int) -> bool:
        kind, prop, number, filler = wanted
        if kind == "min":
            enough = (each for each in known.bounds.get((kind, prop), ()) if each.number >= number)
            return number == 0 or any(self.implies([each.filler], filler, depth) for each in enough)
        above = [x for each in self._schema.ancestors(prop) for x in known.bounds.get((kind, each), ())]
        if kind == "only":
            return self.implies([each.filler for each in above], filler, depth)
        return any(each.number <= number and self.implies([filler], each.filler, depth) for each in above)

    def _bounds(self, node: Node) -> list[Bound]:
        store = self._store
        if not (prop := store.value(node, OWL.onProperty)):
            return []
        filler = store.value(node, OWL.onClass) or store.value(node, OWL.onDataRange) or OWL.Thing
        bounds = []
        for predicate, values in store.about(node).items():
            for value in values:
                if predicate == OWL.someValuesFrom:
                    bounds.append(Bound("min", prop, 1, value))
                elif predicate == OWL.allValuesFrom:
                    bounds.append(Bound("only", prop, 0, value))
                elif predicate == OWL.hasValue:
                    single = store.add({OWL.oneOf: frozenset([store.add({RDFS.member: frozenset([value])})])})
                    bounds.append(Bound("min", prop, 1, single))
                elif predicate in CARDINALITIES:
                    if not ((text := text_of(value)).isdecimal() and len(text) < 20):
                        return []
                    bounds += [Bound(kind, prop, int(text), filler) for kind in CARDINALITIES[predicate]]
        return bounds

    def _has_member(self, wanted: Node, member: Node, depth: int) -> bool:
        if wanted not in self._enumerated:
            lists = (self._schema.operands(each, OWL.oneOf) for each in self._schema.definitions(wanted))
            self._enumerated[wanted] = set().union(*lists)
        if member in self._enumerated[wanted]:
            return True
        if is_literal(member):
            return is_iri(wanted) and in_value_space(member, wanted) is True
        return self.implies(self._schema.release.values(member, RDF.type), wanted, depth)

    def _facets(self, node: Node) -> list[tuple[Node, Node]]:
        restrictions = map(self._store.about, self._schema.operands(node, OWL.withRestrictions))
        return [(facet, each) for about in restrictions for facet, values in about.items() for each in values]


def _facet_follows(wanted: tuple[Node, Node], known: Sequence[tuple[Node, Node]]) -> bool:
    symbols: Mapping[Node, str] = _FACETS.get(wanted[0], {})
    return wanted in known or any(
        compare(value, symbols[facet], wanted[1]) for facet, value in known if facet in symbols
    )
