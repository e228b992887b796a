"""Findings as the checks produce them, and how they are merged, located in the input, and sorted."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from wemi.rdf.namespaces import RDF, WEMI
from wemi.rdf.read.input import Input, Location
from wemi.rdf.terms import Node, PathStep, Triple, iri, to_plain
from wemi.standards.shapes.catalogue import BEFORE_SHACL, Rule
from wemi.standards.shapes.model import SEVERITIES, SHAPE_NAMESPACE, Severity, Shape
from wemi.validation.context import Context
from wemi.validation.findings import Finding, Origin, Statement


class FocusPathValue(NamedTuple):
    """The focus node, path and value of a finding that is not simply about one triple."""

    focus: Node
    path: Node | None = None
    value: Node | None = None


@dataclass(slots=True)
class RawFinding:
    """A finding before it is located: in official IRIs, and at its rule's default severity.

    Without `about`, it is about the first of `statements`. `node_triples` mention the focus node, and give a
    line when there are no statements. `as_written` says that the statements are in the data's own spelling.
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


class RuleResult(NamedTuple):
    """A SHACL result of a bundled shape that has a `wemi:check`."""

    shape: Shape
    origin: Origin
    focus: Node
    value: Node | None

    def finding(self, problem: str, *statements: Triple, mend: str | None = None) -> RawFinding:
        """A finding of the shape's rule. The mend is the shape's own, unless another is given."""
        mend = self.shape.mend if mend is None else mend
        return RawFinding(self.shape.rule, self.shape.severity, self.origin, problem, mend, statements)


_ORIGINS = {rule: Origin(iri(SHAPE_NAMESPACE + rule.id), WEMI.SpellingCheck) for rule in BEFORE_SHACL}


def pre_shacl_finding(rule: Rule, problem: str, mend: str, triple: Triple) -> RawFinding:
    """A finding of a rule that runs before SHACL, about one triple as the data spells it."""
    return RawFinding(rule.id, rule.severity, _ORIGINS[rule], problem, mend, (triple,), as_written=True)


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


class Locator:
    """Turns raw findings into findings: back in the data's own spelling, with a file and a line.

    `names` maps each renamed IRI to its official one. `iris` are those that the data had before renaming.
    """

    def __init__(self, context: Context, names: Mapping[Node, Node], iris: Collection[Node]) -> None:
        self._context = context
        self._spellings: dict[Node, list[Node]] = {}
        for written, term in sorted(names.items()):
            self._spellings.setdefault(term, [term] if term in iris else []).append(written)
        self._locations: Mapping[Triple, Location] = {}

    def locate(self, raw_findings: Sequence[RawFinding], source: Input) -> tuple[Finding, ...]:
        """The findings, most severe first, then by rule, file and line."""
        wanted = {
            written
            for raw in raw_findings
            for triple in (*raw.statements, *raw.node_triples)
            for written in self._possible_spellings(raw, triple)
        }
        self._locations = source.locate(wanted) if wanted else {}
        return tuple(sorted(map(self._to_finding, raw_findings), key=_sort_key))

    def _possible_spellings(self, raw: RawFinding, triple: Triple) -> Iterable[Triple]:
        """Every triple that renaming would have turned into this one."""
        spellings = self._spellings
        if raw.as_written or not spellings:
            return (triple,)
        s, p, o = triple
        return product(spellings.get(s, (s,)), spellings.get(p, (p,)), spellings.get(o, (o,)))

    def _as_written(self, raw: RawFinding, triple: Triple) -> Triple:
        if not self._spellings:
            return triple
        candidates = list(self._possible_spellings(raw, triple))
        return next((each for each in candidates if each in self._locations), candidates[0])

    def _to_finding(self, raw: RawFinding) -> Finding:
        written = [self._as_written(raw, triple) for triple in raw.statements]
        places = [self._locations.get(each) for each in written[:1]]
        places += [self._locations.get(self._as_written(raw, each)) for each in raw.node_triples]
        place = min(filter(None, places), default=None)
        focus, path, value = raw.about or FocusPathValue(*written[0])
        if raw.about and written and raw.statements[0][:2] == (focus, path):
            path = written[0][1]
        return Finding(
            rule=raw.rule,
            severity=raw.severity,
            focus=to_plain(focus),
            path=path and to_plain(path),
            value=value and to_plain(value),
            problem=raw.problem,
            mend=raw.mend,
            file=place.file if place else None,
            line=place.line if place else None,
            statements=tuple(map(self._to_statement, written)),
            origin=raw.origin,
        )

    def _to_statement(self, triple: Triple) -> Statement:
        s, p, o = triple
        name = self._context.name
        text = f"{name(s)} {'a' if p == RDF.type else name(p)} {name(o)}"
        file, line = self._locations.get(triple) or (None, None)
        return Statement(to_plain(s), to_plain(p), to_plain(o), text, file, line)


def _sort_key(finding: Finding) -> tuple[int, str, str, int, str, str, str]:
    place = (finding.file or "", finding.line or 0)
    terms = (finding.focus, finding.path or "", finding.value or "")
    return (SEVERITIES.index(finding.severity), finding.rule, *place, *terms)
