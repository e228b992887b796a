"""Findings as the checks produce them, and how those on one fact are merged."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Final, Literal, NamedTuple, TypeAlias

from wemi.engines.sql.fault_groups import Group
from wemi.rdf.namespaces import RDF, WEMI
from wemi.rdf.terms import Node, PathStep, Triple, iri
from wemi.standards.shapes.catalogue import (
    BEFORE_SHACL,
    SUPERSEDED_TERM,
    UNKNOWN_TERM,
    VARIANT_SPELLING,
    Rule,
)
from wemi.standards.shapes.model import SEVERITIES, SHAPE_NAMESPACE, Severity, Shape
from wemi.validation.context import Context
from wemi.validation.findings import Fix, Origin

#: In a raw finding's problem and mend, this stands for the name of its `node`.
NODE = "\0"
# These are about an IRI in any position, so the property of their statement is no part of the cause.
_RULES_ON_AN_IRI = frozenset(rule.id for rule in (UNKNOWN_TERM, VARIANT_SPELLING, SUPERSEDED_TERM))


class FocusPathValue(NamedTuple):
    """The focus node, path and value of a finding that is not simply about one triple."""

    focus: Node
    path: Node | None = None
    value: Node | None = None


class CauseKey(NamedTuple):
    """What the findings of one cause have in common."""

    severity: Severity
    rule: str
    problem: str
    mend: str
    term: Node
    fixable: Literal["certain", "unsafe", ""]


#: Gives the findings of some listings, each with its key. With a number, only the first few of each.
Lister: TypeAlias = Callable[[Collection[Any], int | None], Iterable[tuple[Hashable, "RawFinding"]]]


class Listing(NamedTuple):
    """`size` findings of one cause, which `lister` gives for `key`. `are_simple` is false if one is not."""

    lister: Lister
    key: Hashable
    size: int
    are_simple: bool = True


@dataclass(slots=True)
class RawFinding:
    """A finding before it is located: in official IRIs, and at its rule's default severity.

    Without `about`, it is about the first of `statements`. `node_triples` mention the focus node, and give a
    line when there are no statements. `as_written` says that the statements are in the data's own spelling.

    Findings with the same words have one cause, so the words name no node but through `NODE`. Where they must
    name more, `cause` is the problem and the mend in general words. `fix` has its terms as N-Triples.
    `weight` orders the causes: a spelling is one finding, but weighs as much as the statements that have it.

    It may stand for many findings: see `representatives`. With a `pair_group`, they are copies of it, one for
    each pair of nodes in that group. With a `listing`, each has words of its own, and it is the first.
    """

    rule: str
    severity: Severity
    origin: Origin
    problem: str
    mend: str
    statements: tuple[Triple, ...]
    about: FocusPathValue | None = None
    node_triples: tuple[Triple, ...] = ()
    as_written: bool = False
    node: Node | None = None
    cause: tuple[str, str] | None = None
    fix: Fix | None = None
    weight: int = 1
    pair_group: Group | None = None
    listing: Listing | None = None

    @property
    def count(self) -> int:
        stands_for = self.listing or self.pair_group
        return stands_for.size if stands_for else 1

    @property
    def is_simple(self) -> bool:
        """Whether it is about one statement, as are all that it stands for."""
        is_one = len(self.statements) == 1 and (not self.about or bool(self.about.value))
        return is_one and (not self.listing or self.listing.are_simple)

    def terms(self) -> tuple[Node, ...]:
        """Its focus, path and value, by which a cause's examples are chosen."""
        return tuple(each or "" for each in self.about) if self.about else self.statements[0]

    def cause_key(self) -> CauseKey:
        problem, mend = self.cause or (self.problem, self.mend)
        if self.about:
            term = self.about.path or ""
        elif self.rule in _RULES_ON_AN_IRI:
            term = ""
        else:
            _, predicate, value = self.statements[0]
            term = value if predicate == RDF.type else predicate
        fixable: Final = ("certain" if self.fix.certain else "unsafe") if self.fix else ""
        return CauseKey(self.severity, self.rule, problem, mend, term, fixable)


class RuleResult(NamedTuple):
    """A SHACL result of a bundled shape that has a `wemi:check`."""

    shape: Shape
    origin: Origin
    focus: Node
    value: Node | None

    def finding(
        self,
        problem: str,
        *statements: Triple,
        mend: str | None = None,
        node: Node | None = None,
        cause: str | None = None,
        fix: Fix | None = None,
    ) -> RawFinding:
        """A finding of the shape's rule. The mend is the shape's own, unless another is given."""
        shape = self.shape
        mend = shape.mend if mend is None else mend
        raw = RawFinding(shape.rule, shape.severity, self.origin, problem, mend, statements)
        raw.node, raw.cause, raw.fix = node, (cause, mend) if cause else None, fix
        return raw


#: A result, with one of the triples behind it.
Fault: TypeAlias = tuple[RuleResult, Triple]

_ORIGINS = {rule: Origin(iri(SHAPE_NAMESPACE + rule.id), WEMI.SpellingCheck) for rule in BEFORE_SHACL}


def pre_shacl_finding(
    rule: Rule, problem: str, mend: str, triple: Triple, fix: Fix | None = None, group: Group | None = None
) -> RawFinding:
    """A finding of a rule that runs before SHACL, about one triple as the data spells it."""
    return RawFinding(
        rule.id,
        rule.severity,
        _ORIGINS[rule],
        problem,
        mend,
        (triple,),
        as_written=True,
        fix=fix,
        pair_group=group,
    )


def node_pair(triple: Triple) -> tuple[Node, Node]:
    """The subject and object of a triple, in an order that does not depend on its direction."""
    s, _, o = triple
    return (s, o) if s < o else (o, s)


def implies(context: Context, narrow: Triple, broad: Triple) -> bool:
    """Whether `narrow` implies `broad`, by subproperties and inverses. Both join the same two nodes."""
    (s, p, o), (start, prop, _) = narrow, broad
    steps = [PathStep(p, inverted) for inverted, first in ((False, s), (True, o)) if first == start]
    return not context.implying_steps(prop).isdisjoint(steps)


def merge_implied(
    context: Context, raw_findings: Iterable[tuple[Node | None, RawFinding]]
) -> Iterator[RawFinding]:
    """Merge the findings on one fact that the data also states with an inverse or a superproperty.

    Each finding has one statement, and is paired with the node to blame, or None if it is not just one. A
    finding whose statement implies another's absorbs it, unless they blame different nodes.
    """

    def rank(raw: RawFinding) -> tuple[int, int, bool, Node]:
        prop = raw.statements[0][1]
        term = context.vocabulary.term(prop)
        is_inverse = not (term and term.quantification)
        return SEVERITIES.index(raw.severity), len(context.implying_steps(prop)), is_inverse, prop

    groups: dict[tuple[Node, Node], list[tuple[Node | None, RawFinding]]] = {}
    for blamed, raw in raw_findings:
        groups.setdefault(node_pair(raw.statements[0]), []).append((blamed, raw))
    for group in groups.values():
        kept: list[tuple[Node | None, RawFinding]] = []
        for blamed, raw in sorted(group, key=lambda each: rank(each[1])) if len(group) > 1 else group:
            same_blame = (each for node, each in kept if node == blamed or None in (node, blamed))
            own = raw.statements[0]
            narrower = next((each for each in same_blame if implies(context, each.statements[0], own)), None)
            if narrower is None:
                kept.append((blamed, raw))
            elif own not in narrower.statements:
                narrower.statements += raw.statements
        yield from (raw for _, raw in kept)
