"""Choose, from the fixes that validation offers, the mends that are made together in one round."""

from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

from wemi.rdf.namespaces import RDF, IriCompactor
from wemi.rdf.terms import Node, Triple, is_literal
from wemi.standards.shapes.catalogue import UNKNOWN_TERM, VARIANT_SPELLING
from wemi.standards.spelling.successors import curie
from wemi.standards.vocabulary.model import namespace_of
from wemi.validation.result import Fix

#: How many statements are mended one by one in a round. This bounds the memory; renames do not count.
MAX_MENDS = 250_000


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


class Planner:
    """Collects the fixes of one run of validation. `declined` are statements that cannot be changed."""

    def __init__(self, *, unsafe: bool, only: Collection[str], declined: Container[Triple] = ()) -> None:
        self._unsafe, self._declined = unsafe, declined
        self._is_chosen = cache(lambda rule: not only or any(fnmatchcase(rule, each) for each in only))
        # In the order of trial: the certain mends, then unsafe renames, removals and additions.
        self._plans = (Plan(), Plan(), Plan(), Plan())
        # For each way in which a mend is worded: its reason, which lacks the words until prefixes are known.
        self._reasons: dict[object, tuple[Reason, Fix]] = {}
        self._misspelt: set[Node] = set()
        #: Whether some mends had to wait for another round.
        self.is_full = False

    def add(self, rule: str, statement: Triple, fix: Fix) -> None:
        if not (fix.certain or self._unsafe) or not self._is_chosen(rule) or fix.remove in self._declined:
            return
        old, new = fix.remove, fix.add
        plan = self._plans[0 if fix.certain else 1 if fix.renames else 2 if old else 3]
        if not fix.renames and len(plan.reasons) >= MAX_MENDS:
            self.is_full = True
            return
        value = new[2] if new and _is_about_value(old, new) else None
        key = (rule, fix.certain, fix.renames, old and old[1], new and new[1], value)
        if key not in self._reasons:
            self._reasons[key] = Reason(rule, str(len(self._reasons)), fix.certain), fix
        reason = self._reasons[key][0]
        for before, after in fix.renames:
            plan.renames[before], plan.reasons[before] = after, reason
        if old:
            plan.replacements[old], plan.reasons[old] = (new,) if new else (), reason
        elif new and new not in plan.reasons:
            plan.types.setdefault(new[0], []).append(new[2])
            plan.reasons[new] = reason
        is_class = fix.certain and rule == UNKNOWN_TERM.id and statement[1] == RDF.type
        if is_class and len(self._misspelt) < MAX_MENDS:
            self._misspelt.add(statement[0])

    def plans(self, prefixes: Mapping[str, str]) -> Iterator[Plan]:
        """The plans to try. The first that changes anything ends the round: it may make the others needless.

        The certain mends come first, so nothing is asserted or dropped until they are all made.
        """
        names = IriCompactor(prefixes)
        worded = {each: each._replace(change=_describe(fix, names)) for each, fix in self._reasons.values()}
        for plan in (each for each in self._plans if each.reasons):
            plan.reasons = {key: worded[each] for key, each in plan.reasons.items()}
            if self._misspelt and plan is self._plans[0]:
                # A replacement rests on the classes of its nodes, and validation has not seen a misspelt one.
                settled = {
                    old: new
                    for old, new in plan.replacements.items()
                    if len(self._misspelt) < MAX_MENDS and all(map(self._misspelt.isdisjoint, new))
                }
                yield replace(plan, replacements=settled)
            yield plan


def _is_about_value(old: Triple | None, new: Triple | None) -> bool:
    """Whether the mend adds a class, or puts one term in the place of another as the object."""
    return old is None or (new is not None and old[:2] == new[:2] and not is_literal(old[2]))


def _describe(fix: Fix, names: IriCompactor) -> str:
    def name(node: Node) -> str:
        return "a" if node == RDF.type else names.compact(node)

    def change(old: Node, new: Node) -> str:
        # The data's prefix may be the usual one of the new term, and stand for another namespace.
        return f"{name(old)} → {new if name(old) == curie(new) else min(name(new), curie(new), key=len)}"

    renames = fix.renames
    if len(renames) > 1:
        moves = dict.fromkeys(f"<{namespace_of(old)}> → <{namespace_of(new)}>" for old, new in renames)
        return ", ".join(moves)
    if renames:
        return change(*renames[0])
    old, new = fix.remove, fix.add
    if old is None or new is None:
        return f"added the type {name(new[2])}" if new else f"removed {name(old[1]) if old else ''}"
    if old[0] != new[0]:
        return f"swapped the subject and object of {name(old[1])}"
    if old[1] != new[1]:
        return change(old[1], new[1])
    return f"string → IRI after {name(old[1])}" if is_literal(old[2]) else change(old[2], new[2])
