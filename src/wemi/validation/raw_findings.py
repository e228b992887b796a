"""Findings as the checks produce them, and how those on one fact are merged."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from wemi.engines.sql.fault_groups import Group
from wemi.engines.sql.result_groups import Member, ResultGroups
from wemi.rdf.namespaces import WEMI
from wemi.rdf.terms import Node, PathStep, Triple, iri
from wemi.standards.shapes.catalogue import BEFORE_SHACL, Rule
from wemi.standards.shapes.model import SEVERITIES, SHAPE_NAMESPACE, Severity, Shape
from wemi.validation.context import Context
from wemi.validation.findings import Fix, Origin

#: In a raw finding's problem and mend, this stands for the name of its `node`.
NODE = "\0"


class FocusPathValue(NamedTuple):
    """The focus node, path and value of a finding that is not simply about one triple."""

    focus: Node
    path: Node | None = None
    value: Node | None = None


#: Checks some members of result groups, and gives each finding with the number of its group.
MemberCheck: TypeAlias = Callable[[list[Member]], Iterable[tuple[int, "RawFinding"]]]


class Peers(NamedTuple):
    """A group of results, and the check that words the findings of its members."""

    groups: ResultGroups
    check: MemberCheck
    number: int


@dataclass(slots=True)
class RawFinding:
    """A finding before it is located: in official IRIs, and at its rule's default severity.

    Without `about`, it is about the first of `statements`. `node_triples` mention the focus node, and give a
    line when there are no statements. `as_written` says that the statements are in the data's own spelling.

    Findings with the same words have one cause, so the words name no node but through `NODE`. Where they must
    name more, `cause` is the problem and the mend in general words. `fix` has its terms as N-Triples.
    `weight` orders the causes: a spelling is one finding, but weighs as much as the statements that have it.
    With a `group`, it stands for one finding about each pair of nodes in that: see `representatives`.
    With `peers`, it stands for one finding about each member of that group.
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
    group: Group | None = None
    peers: Peers | None = None

    @property
    def count(self) -> int:
        if self.peers:
            return self.peers.groups.sizes[self.peers.number]
        return self.group.size if self.group else 1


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
        group=group,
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
