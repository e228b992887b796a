"""The hierarchy of units, and whether a manifestation is one unit or several."""

from collections.abc import Iterator
from dataclasses import dataclass

from wemi.assessment.facts import Edges, Facts
from wemi.assessment.result import Content, Evidence, Units, evidence
from wemi.rdf.terms import Node, is_literal, text_of


@dataclass(frozen=True)
class UnitCount:
    value: Units
    evidence: tuple[Evidence, ...]
    contradictory: bool = False


class Hierarchy:
    """Sub-units and members of containers. It may have cycles, and units with several super-units."""

    def __init__(self, facts: Facts) -> None:
        named = _named(facts)
        self.parts: Edges = {}
        self.below: Edges = {}
        self.above: Edges = {}
        for relation in ("subUnit", "member"):
            for written, units in facts.edges(relation).items():
                for unit, statement in units.items():
                    whole, part = _resolved(written, named), _resolved(unit, named)
                    self.below.setdefault(whole, {}).setdefault(part, statement)
                    self.above.setdefault(part, {}).setdefault(whole, statement)
                    if relation == "subUnit":
                        self.parts.setdefault(whole, {}).setdefault(part, statement)


def unit_count(manifestation: Node, facts: Facts, hierarchy: Hierarchy) -> UnitCount:
    single, multiple = facts.proof(manifestation, "single"), facts.proof(manifestation, "multiple")
    # An issue may hold articles as members and still be one volume.
    units = (hierarchy.parts if single else hierarchy.below).get(manifestation, {})
    signs = (("a single unit", single), ("multiple units", multiple), ("sub-units", tuple(units.values())))
    found = tuple(evidence("units", shows, proof) for shows, proof in signs if proof)
    if single and (multiple or units):
        return UnitCount("unknown", found, contradictory=True)
    if found:
        return UnitCount("single" if single else "multiple", found)
    stated = facts.related(manifestation, "unitaryStructure").values()
    unread = evidence("units", "a value that is not known to mean one unit or several", stated)
    return UnitCount("unknown", (unread,) if stated else ())


def _named(facts: Facts) -> dict[str, Node]:
    """ISBDM relates manifestations by their authorized access points. One that is shared names none."""
    owners: dict[str, set[Node]] = {}
    for manifestation, points in facts.edges("accessPoint").items():
        for point in filter(is_literal, points):
            owners.setdefault(text_of(point).strip(), set()).add(manifestation)
    return {text: found.pop() for text, found in owners.items() if len(found) == 1}


def _resolved(node: Node, named: dict[str, Node]) -> Node:
    return named.get(text_of(node).strip(), node) if is_literal(node) else node


@dataclass(frozen=True, slots=True)
class ContentChange:
    value: Content
    evidence: tuple[Evidence, ...] = ()
    contradictory: bool = False


_UNKNOWN = ContentChange("unknown")


class Contents:
    """What each unit's own statements show, or failing that its place in the hierarchy."""

    def __init__(self, facts: Facts, hierarchy: Hierarchy) -> None:
        self._facts = facts
        self._hierarchy = hierarchy
        self._found = {node: self._own(node) for node in sorted({*hierarchy.below, *hierarchy.above})}
        self._hand_down()

    def of(self, manifestation: Node) -> ContentChange:
        found = self._found.get(manifestation) or self._own(manifestation)
        more = tuple(self._diachronic_wholes(manifestation))
        if found is _UNKNOWN and (hints := self._facts.related(manifestation, "issueStatement")):
            more += (evidence("content", "perhaps an issue, which would be static", hints.values()),)
        return ContentChange(found.value, found.evidence + more, found.contradictory)

    def _own(self, node: Node) -> ContentChange:
        static, diachronic = self._facts.proof(node, "static"), self._facts.proof(node, "diachronic")
        signs = (("static content", static), ("diachronic content", diachronic))
        found = tuple(evidence("content", shows, proof) for shows, proof in signs if proof)
        if static and diachronic:
            return ContentChange("unknown", found, contradictory=True)
        return ContentChange("static" if static else "diachronic", found) if found else _UNKNOWN

    def _hand_down(self) -> None:
        """Marks as static the units that their place shows to be complete."""
        wholes = [node for node, found in self._found.items() if found.value != "unknown"]
        for whole in wholes:
            successive = bool(self._facts.proof(whole, "successive"))
            for unit, statement in self._hierarchy.below.get(whole, {}).items():
                if self._found[unit] is not _UNKNOWN:
                    continue
                stated = self._facts.related(unit, "issueStatement").values()
                if self._found[whole].value == "static":
                    shown = evidence("content", "a sub-unit of a static whole", [statement])
                elif successive:
                    shown = evidence("content", "an issue of a serial or a series", [statement])
                elif stated:
                    shown = evidence("content", "an issue or an iteration", [statement, *stated])
                else:
                    continue  # a section of a website may go on changing
                self._found[unit] = ContentChange("static", (shown,))
                wholes.append(unit)

    def _diachronic_wholes(self, manifestation: Node) -> Iterator[Evidence]:
        for whole, statement in self._hierarchy.above.get(manifestation, {}).items():
            if (found := self._found[whole]).value == "diachronic":
                proof = (statement, *found.evidence[0].triples)
                yield evidence("content", "a sub-unit of a diachronic whole", proof)
