"""Decide what happens to a prefix when the terms that are written with it move to another namespace."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from wemi.rdf.namespaces import is_prefix
from wemi.rdf.terms import Node
from wemi.standards.spelling.successors import curie
from wemi.standards.vocabulary.model import namespace_of


class Declaration(NamedTuple):
    """The namespace that a prefix is to have, and the prefixes to declare beside it."""

    namespace: str
    additions: dict[str, str]


@dataclass(frozen=True)
class PrefixChanges:
    """`renames` are those that the document needs, and `used` are all its IRIs in their old namespaces.

    `variants` are the old IRIs that are only another spelling. Without arguments, no prefix changes.
    """

    renames: Mapping[Node, Node] = field(default_factory=dict)
    used: Collection[Node] = ()
    variants: Collection[Node] = ()

    @cached_property
    def _by_namespace(self) -> dict[str, list[Node]]:
        found: dict[str, list[Node]] = {}
        for old in sorted(self.renames):
            found.setdefault(namespace_of(old), []).append(old)
        return found

    def declaration(self, prefix: str, namespace: str, declared: Mapping[str, str]) -> Declaration:
        """What to make of one declaration. `declared` are the prefixes that the document has there.

        A prefix that merely has its namespace wrong gets the right one. That of another standard or release
        keeps its meaning, and the usual prefix of the successors is declared beside it.
        """
        old = self._by_namespace.get(namespace, [])
        examples = {namespace_of(self.renames[each]): self.renames[each] for each in old}
        targets = Counter(namespace_of(self.renames[each]) for each in old)
        used = sum(namespace_of(each) == namespace for each in self.used) if old else 0
        result, additions = namespace, dict[str, str]()
        for target, count in targets.most_common():
            if target == namespace or target in declared.values():
                continue
            usual = usual_prefix(examples[target])
            is_same_set = not usual or any(each in self.variants for each in old)
            if 2 * count > used and (prefix == usual or (is_same_set and len(old) == used)):
                result = target
            elif usual:
                additions[unused_prefix(usual, {*declared, *additions})] = target
        return Declaration(result, additions)


def usual_prefix(term: Node) -> str:
    """The prefix by which the term is known, or ""."""
    prefix = curie(term).partition(":")[0]
    return prefix if is_prefix(prefix) else ""


def unused_prefix(prefix: str, taken: Collection[str]) -> str:
    names = (prefix, *(f"{prefix}{number}" for number in range(2, len(taken) + 3)))
    return next(name for name in names if name not in taken)
