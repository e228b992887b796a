"""What the code that words findings needs to know of one run."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from wemi.engines.base import Engine
from wemi.rdf.namespaces import IriCompactor
from wemi.rdf.terms import Node, PathStep, Triple, is_literal
from wemi.standards.vocabulary import Vocabulary
from wemi.standards.vocabulary.collection import steps_implying
from wemi.validation.policy import Policy

_LONGEST_TERM = 200


@dataclass
class Context:
    """`misread` and `loops` gather statements that have a finding, so that what follows from them gets none.

    A misread statement does not mean what it says: it is reversed, or has a literal for an entity.
    """

    engine: Engine
    vocabulary: Vocabulary
    predicates: Mapping[Node, int]
    prefixes: Mapping[str, str]
    policy: Policy
    misread: set[Triple] = field(default_factory=set)
    loops: set[Triple] = field(default_factory=set)
    _spellings: dict[Node, frozenset[PathStep]] = field(default_factory=dict)

    @cached_property
    def _names(self) -> IriCompactor:
        return IriCompactor(self.prefixes)

    @cached_property
    def _beginnings(self) -> tuple[str, ...]:
        return ('"', *(f"<{namespace}" for namespace in self.prefixes.values()))

    def name(self, node: Node) -> str:
        """The term in the data's own prefixes. A long literal is cut short."""
        if not node.startswith(self._beginnings):
            return node
        if len(node) > _LONGEST_TERM and is_literal(node):
            node = f"{node[:_LONGEST_TERM]}…{node[node.rindex(chr(34)) :]}"
        return self._names.compact(node)

    def is_bundled(self, node: Node) -> bool:
        """Whether the node is a term of a bundled standard, which is never the user's to answer for."""
        term = self.vocabulary.term(node)
        return term is not None and self.vocabulary.element_set(term.element_set).path is not None

    def spellings(self, prop: Node) -> frozenset[PathStep]:
        """Every step that implies the property."""
        if prop not in self._spellings:
            self._spellings[prop] = frozenset(steps_implying(self.vocabulary, prop))
        return self._spellings[prop]

    def classes(self, types: Collection[Node]) -> set[Node]:
        """These classes and all above them."""
        return {each for kind in types for each in (kind, *self.vocabulary.ancestors(kind))}


def with_fallbacks(own: Mapping[str, str], usual: Mapping[str, str]) -> dict[str, str]:
    """The data's prefixes, and the usual ones for namespaces that it gives none."""
    taken = set(own.values())
    return {**own, **{name: each for name, each in usual.items() if name not in own and each not in taken}}
