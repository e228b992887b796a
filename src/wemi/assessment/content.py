"""Whether a manifestation's content is static, or planned to change over time."""

from collections.abc import Iterator
from dataclasses import dataclass

from wemi.assessment.facts import Facts
from wemi.assessment.result import Content, Evidence, evidence
from wemi.assessment.units import Hierarchy
from wemi.rdf.terms import Node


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
