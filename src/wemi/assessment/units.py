"""The hierarchy of units, and the two characteristics that depend on it.

They are whether a manifestation is one unit or several, and whether its content is static or diachronic
(planned to change over time).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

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

# Signs by their names in the settings, each with the words that its evidence is given under.
_Signs: TypeAlias = dict[str, str]
_ONGOING: _Signs = {
    "openDate": "an open date, so more is to come",
    "openDesignation": "an open designation, so more issues are to come",
    "issnWork": "a work named by an ISSN, which is a continuing resource",
}
_ONE_ISSUE: _Signs = {"closedDesignation": "the designation of one issue"}
_ONE_ACT: _Signs = {"closedDate": "one closed date, so one act of publication or production"}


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
        """The plan decides; failing that, designations and open dates; failing those, a closed date."""
        for static_signs, diachronic_signs in (
            ({"static": "static content"}, {"diachronic": "diachronic content"}),
            (_ONE_ISSUE, _ONGOING),
        ):
            static, diachronic = self._evidence(node, static_signs), self._evidence(node, diachronic_signs)
            if static and diachronic:
                return Verdict("unknown", static + diachronic, contradictory=True)
            if static or diachronic:
                return Verdict("static" if static else "diachronic", static + diachronic)
        return Verdict("static", dated) if (dated := self._evidence(node, _ONE_ACT)) else _UNKNOWN

    def _evidence(self, node: Node, signs: _Signs) -> tuple[Evidence, ...]:
        proofs = ((shows, self._facts.prove(node, name)) for name, shows in signs.items())
        return tuple(make_evidence("content", shows, proof) for shows, proof in proofs if proof)

    def _infer_static_sub_units(self) -> None:
        """Going down the hierarchy, mark as static each issue, iteration and sub-unit of a static whole."""
        wholes = [node for node, found in self._content.items() if found.value != "unknown"]
        for whole in wholes:
            successive = any(self._facts.prove(whole, sign) for sign in ("successive", "openDesignation"))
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
