"""The hierarchy of units, and whether a manifestation is one unit or several."""

from dataclasses import dataclass

from wemi.assessment.facts import Edges, Facts
from wemi.assessment.result import Evidence, Units, evidence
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
