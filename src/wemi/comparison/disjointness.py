"""Find the classes and properties that were not disjoint, and now are.

A *group* is a set that is declared pairwise disjoint. A term is *in* it if it is a member, or has newly come
under one. An added term has no old data, so it counts only through the old terms under it.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

from wemi.comparison.schema import Schema
from wemi.graphs import adjacency
from wemi.rdf.terms import Node

_Group = frozenset[Node]


class Disjointness:
    def __init__(
        self, before: Schema, after: Schema, kept: Collection[Node], added: Collection[Node]
    ) -> None:
        self._before, self._after, self._kept, self._added = before, after, kept, added

    def newly_from(self, term: Node) -> Iterator[Node]:
        """The classes or properties that old data could share with this one, and no longer can."""
        if term not in self._memberships:
            return
        seen, was = {term}, self._old_memberships(term)
        for group, member in self._memberships[term]:
            if member in was.get(group, ()):
                continue
            for other, its_member in self._candidates(group, was):
                if its_member != member and other not in seen and not self._were_disjoint(was, other):
                    seen.add(other)
                    yield other

    def _candidates(self, group: _Group, was: dict[_Group, set[Node]]) -> Sequence[tuple[Node, Node]]:
        """The terms in a group, without those already disjoint from a term with the old memberships `was`."""
        terms, (old_group, others) = self._terms_in[group], self._by_old_group[group]
        return others if old_group in was else terms

    @cached_property
    def _by_old_group(self) -> dict[_Group, tuple[_Group | None, list[tuple[Node, Node]]]]:
        """For each group, the old group that had most of its members, and its terms that were not in that."""
        found = {}
        for group, terms in self._terms_in.items():
            members = sorted(group) if len(group) > 2 else []
            counts = Counter(each for member in members for each in self._old_groups.get(member, ()))
            old_group = max(counts, key=counts.__getitem__, default=None)
            found[group] = old_group, [pair for pair in terms if pair[0] not in (old_group or ())]
        return found

    @cached_property
    def _terms_in(self) -> dict[_Group, list[tuple[Node, Node]]]:
        found: dict[_Group, list[tuple[Node, Node]]] = {}
        for term, memberships in sorted(self._memberships.items()):
            for group, member in memberships:
                found.setdefault(group, []).append((term, member))
        return found

    @cached_property
    def _memberships(self) -> dict[Node, list[tuple[_Group, Node]]]:
        """The disjoint groups that a term of old data is in, or has newly come under, with the member."""
        # An unchanged group is the old object, since comparing two equal sets reads them whole.
        unchanged = {each: each for each in self._before.disjoint_groups}
        groups = _by_member(unchanged.get(each, each) for each in self._after.disjoint_groups)
        found = {
            each: [(group, each) for group in groups[each]] for each in groups if each not in self._added
        }
        for term in self._kept if groups else ():
            for parent in self._after.parents_since(self._before, term):
                for member in sorted(self._after.ancestors(parent) - self._before.ancestors(term)):
                    found.setdefault(term, []).extend((group, member) for group in groups.get(member, ()))
        return found

    @cached_property
    def _old_groups(self) -> dict[Node, list[_Group]]:
        return _by_member(self._before.disjoint_groups)

    def _old_memberships(self, term: Node) -> dict[_Group, set[Node]]:
        found: dict[_Group, set[Node]] = {}
        for member in self._before.ancestors(term):
            for group in self._old_groups.get(member, ()):
                found.setdefault(group, set()).add(member)
        return found

    def _were_disjoint(self, was: dict[_Group, set[Node]], other: Node) -> bool:
        return any(
            was.get(group, {member}) != {member}
            for member in self._before.ancestors(other)
            for group in self._old_groups.get(member, ())
        )


def _by_member(groups: Iterable[_Group]) -> dict[Node, list[_Group]]:
    return adjacency((member, group) for group in sorted(groups, key=sorted) for member in group)
