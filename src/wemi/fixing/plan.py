"""Choose, from a validation report, the mends that are made together in one round."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import NamedTuple

from wemi.rdf.namespaces import RDF, IriCompactor
from wemi.rdf.terms import Node, Triple, from_plain, is_literal
from wemi.standards.shapes.catalogue import UNKNOWN_TERM, VARIANT_SPELLING
from wemi.standards.spelling.successors import curie
from wemi.standards.vocabulary.model import namespace_of
from wemi.validation.result import Cause, Fix, ValidationReport


class Reason(NamedTuple):
    """Why a statement changes: the rule, the change in a few words, and whether it is certain."""

    rule: str
    change: str
    certain: bool


@dataclass
class Plan:
    """The mends of one round. `replacements` may also remove a triple; `types` are classes to add."""

    renames: dict[Node, Node] = field(default_factory=dict)
    replacements: dict[Triple, tuple[Triple, ...]] = field(default_factory=dict)
    types: dict[Node, list[Node]] = field(default_factory=dict)
    #: For each old IRI, replaced triple and added triple.
    reasons: dict[Node | Triple, Reason] = field(default_factory=dict)

    @property
    def variants(self) -> set[Node]:
        return {old for old in self.renames if self.reasons[old].rule == VARIANT_SPELLING.id}


def plans(report: ValidationReport, *, unsafe: bool, only: Collection[str]) -> Iterator[Plan]:
    """The plans to try. The first that changes anything ends the round, as it may make the others needless.

    So nothing is asserted or dropped until all that is certain has been done.
    """
    causes = [
        cause
        for cause in report.causes
        if cause.fixable and (not only or any(fnmatchcase(cause.rule, each) for each in only))
    ]
    certain = [cause for cause in causes if cause.fixable == "certain"]
    # These mends rest on a node's classes, of which validation has not seen one that is misspelt.
    misspelt = {each.focus for cause in certain if cause.rule == UNKNOWN_TERM.id for each in cause.findings}
    stages = [(certain, misspelt), (certain if misspelt else [], set())]
    for kind in ("renames", "remove", "add") if unsafe else ():
        of_kind = [each for each in causes if getattr(each.example.fix, kind) and each.fixable == "unsafe"]
        stages.append((of_kind, set()))
    names = IriCompactor(report.prefixes)
    return (_plan(chosen, postponed, names) for chosen, postponed in stages if chosen)


def _plan(causes: list[Cause], postponed: set[str], names: IriCompactor) -> Plan:
    plan = Plan()
    for cause in causes:
        reasons: dict[object, Reason] = {}
        for fix in (finding.fix for finding in cause.findings if finding.fix):
            if fix.add and not postponed.isdisjoint(fix.add):
                continue
            old, new = _nodes(fix.remove), _nodes(fix.add)
            # A cause has many findings, and few ways in which their mends are worded.
            key = (fix.renames, old and old[1], new and new[1], _is_about_value(old, new) and new and new[2])
            if key not in reasons:
                reasons[key] = Reason(cause.rule, _describe(fix, names), fix.certain)
            for before, after in fix.renames:
                plan.renames[from_plain(before)] = from_plain(after)
                plan.reasons[from_plain(before)] = reasons[key]
            if old:
                plan.replacements[old], plan.reasons[old] = (new,) if new else (), reasons[key]
            elif new and new not in plan.reasons:
                plan.types.setdefault(new[0], []).append(new[2])
                plan.reasons[new] = reasons[key]
    return plan


def _nodes(triple: Triple | None) -> Triple | None:
    return triple and (from_plain(triple[0]), from_plain(triple[1]), from_plain(triple[2]))


def _is_about_value(old: Triple | None, new: Triple | None) -> bool:
    """Whether the mend adds a class, or puts one term in the place of another as the object."""
    return old is None or (new is not None and old[:2] == new[:2] and not is_literal(old[2]))


def _describe(fix: Fix, names: IriCompactor) -> str:
    def name(node: Node) -> str:
        return "a" if node == RDF.type else names.compact(node)

    def change(old: Node, new: Node) -> str:
        # The data's prefix may be the usual one of the new term, and stand for another namespace.
        return f"{name(old)} → {new if name(old) == curie(new) else min(name(new), curie(new), key=len)}"

    renames = [(from_plain(old), from_plain(new)) for old, new in fix.renames]
    if len(renames) > 1:
        moves = dict.fromkeys(f"<{namespace_of(old)}> → <{namespace_of(new)}>" for old, new in renames)
        return ", ".join(moves)
    if renames:
        return change(*renames[0])
    old, new = _nodes(fix.remove), _nodes(fix.add)
    if old is None or new is None:
        return f"added the type {name(new[2])}" if new else f"removed {name(old[1]) if old else ''}"
    if old[0] != new[0]:
        return f"swapped the subject and object of {name(old[1])}"
    if old[1] != new[1]:
        return change(old[1], new[1])
    return f"string → IRI after {name(old[1])}" if is_literal(old[2]) else change(old[2], new[2])
