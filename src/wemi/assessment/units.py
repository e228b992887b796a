"""The hierarchy of units, and the two characteristics that depend on it.

They are whether a manifestation is one unit or several, and whether its content is static or diachronic
(planned to change over time).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from wemi.assessment.facts import Edges, Facts
from wemi.assessment.result import Content, Evidence, Units, make_evidence
from wemi.rdf.terms import Node, is_literal, text_of

T = TypeVar("T", Units, Content)


@dataclass(frozen=True, slots=True)
class Verdict(Generic[T]):
    value: T
    evidence: tuple[Evidence, ...] = ()
    contradictory: bool = False


class UnitHierarchy:
    """The sub-units and members of each unit. There may be cycles, and a unit may have several parents."""

    def __init__(self, facts: Facts) -> None:
        by_access_point = _by_access_point(facts)
        # `children` and `parents` include the members of containers, and `sub_units` does not.
        self.sub_units: Edges = {}
        self.children: Edges = {}
        self.parents: Edges = {}
        for relation in ("subUnit", "member"):
            for source, units in facts.edges(relation).items():
                for unit, triple in units.items():
                    whole, part = _resolve(source, by_access_point), _resolve(unit, by_access_point)
                    self.children.setdefault(whole, {}).setdefault(part, triple)
                    self.parents.setdefault(part, {}).setdefault(whole, triple)
                    if relation == "subUnit":
                        self.sub_units.setdefault(whole, {}).setdefault(part, triple)


def _by_access_point(facts: Facts) -> dict[str, Node]:
    """Manifestations by authorized access point, which ISBDM uses as a link. Shared ones are left out."""
    owners: dict[str, set[Node]] = {}
    for manifestation, points in facts.edges("accessPoint").items():
        for point in filter(is_literal, points):
            owners.setdefault(text_of(point).strip(), set()).add(manifestation)
    return {text: found.pop() for text, found in owners.items() if len(found) == 1}


def _resolve(node: Node, by_access_point: dict[str, Node]) -> Node:
    return by_access_point.get(text_of(node).strip(), node) if is_literal(node) else node


def assess_units(manifestation: Node, facts: Facts, hierarchy: UnitHierarchy) -> Verdict[Units]:
    single, multiple = facts.prove(manifestation, "single"), facts.prove(manifestation, "multiple")
    # An issue may hold articles as members and still be one volume.
    units = (hierarchy.sub_units if single else hierarchy.children).get(manifestation, {})
    signs = (("a single unit", single), ("multiple units", multiple), ("sub-units", tuple(units.values())))
    found = tuple(make_evidence("units", shows, proof) for shows, proof in signs if proof)
    if single and (multiple or units):
        return Verdict("unknown", found, contradictory=True)
    if found:
        return Verdict("single" if single else "multiple", found)
    stated = facts.related(manifestation, "unitaryStructure").values()
    unrecognised = make_evidence("units", "a value that is not known to mean one unit or several", stated)
    return Verdict("unknown", (unrecognised,) if stated else ())


_UNKNOWN: Verdict[Content] = Verdict("unknown")


class ContentAssessor:
    """Decides static or diachronic from a unit's own triples, or else from its place in the hierarchy."""

    def __init__(self, facts: Facts, hierarchy: UnitHierarchy) -> None:
        self._facts = facts
        self._hierarchy = hierarchy
        units = sorted({*hierarchy.children, *hierarchy.parents})
        self._content = {node: self._from_own_triples(node) for node in units}
        self._infer_static_sub_units()

    def assess(self, manifestation: Node) -> Verdict[Content]:
        found = self._content.get(manifestation) or self._from_own_triples(manifestation)
        more = tuple(self._diachronic_whole_evidence(manifestation))
        if found is _UNKNOWN and (hints := self._facts.related(manifestation, "issueStatement")):
            more += (make_evidence("content", "perhaps an issue, which would be static", hints.values()),)
        return Verdict(found.value, found.evidence + more, found.contradictory)

    def _from_own_triples(self, node: Node) -> Verdict[Content]:
        static, diachronic = self._facts.prove(node, "static"), self._facts.prove(node, "diachronic")
        signs = (("static content", static), ("diachronic content", diachronic))
        found = tuple(make_evidence("content", shows, proof) for shows, proof in signs if proof)
        if static and diachronic:
            return Verdict("unknown", found, contradictory=True)
        return Verdict("static" if static else "diachronic", found) if found else _UNKNOWN

    def _infer_static_sub_units(self) -> None:
        """Going down the hierarchy, mark as static each issue, iteration and sub-unit of a static whole."""
        wholes = [node for node, found in self._content.items() if found.value != "unknown"]
        for whole in wholes:
            successive = bool(self._facts.prove(whole, "successive"))
            for unit, triple in self._hierarchy.children.get(whole, {}).items():
                if self._content[unit] is not _UNKNOWN:
                    continue
                stated = self._facts.related(unit, "issueStatement").values()
                if self._content[whole].value == "static":
                    reason = make_evidence("content", "a sub-unit of a static whole", [triple])
                elif successive:
                    reason = make_evidence("content", "an issue of a serial or a series", [triple])
                elif stated:
                    reason = make_evidence("content", "an issue or an iteration", [triple, *stated])
                else:
                    continue  # a section of a website may go on changing
                self._content[unit] = Verdict("static", (reason,))
                wholes.append(unit)

    def _diachronic_whole_evidence(self, manifestation: Node) -> Iterator[Evidence]:
        for whole, triple in self._hierarchy.parents.get(manifestation, {}).items():
            if (found := self._content[whole]).value == "diachronic":
                proof = (triple, *found.evidence[0].triples)
                yield make_evidence("content", "a sub-unit of a diachronic whole", proof)
