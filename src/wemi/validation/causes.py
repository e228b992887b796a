"""Group raw findings by cause, then word and locate those that the report is to hold."""

import heapq
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, product
from typing import Literal, NamedTuple

from wemi.rdf.namespaces import RDF
from wemi.rdf.read.input import Input, Location
from wemi.rdf.terms import Node, Triple, to_plain
from wemi.standards.shapes.catalogue import SUPERSEDED_TERM, UNKNOWN_TERM, VARIANT_SPELLING
from wemi.standards.shapes.model import SEVERITIES, Severity
from wemi.validation.context import Context
from wemi.validation.findings import Cause, Finding, Fix, Statement
from wemi.validation.raw_findings import NODE, FocusPathValue, RawFinding

# These are about an IRI in any position, so the property of their statement is no part of the cause.
_RULES_ON_AN_IRI = frozenset(rule.id for rule in (UNKNOWN_TERM, VARIANT_SPELLING, SUPERSEDED_TERM))


class Detail(NamedTuple):
    """How much of a report is made: how many findings of each cause (None: all), and whether with lines."""

    examples: int | None = None
    lines: bool = True


class _CauseKey(NamedTuple):
    severity: Severity
    rule: str
    problem: str
    mend: str
    term: Node
    fixable: Literal["certain", "unsafe", ""]


def build_causes(
    raw_findings: Iterable[RawFinding], locator: "Locator", source: Input, detail: Detail
) -> tuple[Cause, ...]:
    """The causes: most severe first, then by the size of their rule, then by their own."""
    groups = _group(raw_findings)
    sizes: Counter[tuple[str, str]] = Counter()
    for key, group in groups.items():
        sizes[key[:2]] += len(group)
    weights = {key: sum(raw.weight for raw in group) for key, group in groups.items()}
    keys = sorted(groups, key=lambda k: (SEVERITIES.index(k[0]), -sizes[k[:2]], k.rule, -weights[k], k))
    # The examples are chosen before any line is known, so that only theirs need be found.
    kept = {key: heapq.nsmallest(detail.examples or len(groups[key]), groups[key], _terms) for key in keys}
    locator.find_lines(chain.from_iterable(kept.values()), source, all_lines=detail.lines)
    numbers: Counter[str] = Counter()
    causes = []
    for key in keys:
        numbers[key.rule] += 1
        cause_id = f"{key.rule}/{numbers[key.rule]}"
        findings = [locator.finding(raw, cause_id) for raw in kept[key]]
        causes.append(_cause(cause_id, key, groups[key], findings))
    return tuple(causes)


def sort_key(finding: Finding) -> tuple[int, str, str, int, str, str, str]:
    """Most severe first, then by rule, file and line."""
    place = (finding.file or "", finding.line or 0)
    terms = (finding.focus, finding.path or "", finding.value or "")
    return (SEVERITIES.index(finding.severity), finding.rule, *place, *terms)


def _group(raw_findings: Iterable[RawFinding]) -> dict[_CauseKey, list[RawFinding]]:
    groups: dict[tuple[str, ...], list[RawFinding]] = {}
    for raw in raw_findings:
        problem, mend = raw.cause or (raw.problem, raw.mend)
        fixable = ("certain" if raw.fix.certain else "unsafe") if raw.fix else ""
        groups.setdefault((raw.severity, raw.rule, problem, mend, _term(raw), fixable), []).append(raw)
    return {_CauseKey._make(key): group for key, group in groups.items()}


def _term(raw: RawFinding) -> Node:
    if raw.about:
        return raw.about.path or ""
    if raw.rule in _RULES_ON_AN_IRI:
        return ""
    _, predicate, value = raw.statements[0]
    return value if predicate == RDF.type else predicate


def _terms(raw: RawFinding) -> tuple[Node, ...]:
    return tuple(each or "" for each in raw.about) if raw.about else raw.statements[0]


def _cause(cause_id: str, key: _CauseKey, group: Sequence[RawFinding], findings: list[Finding]) -> Cause:
    problem, mend = key.problem, key.mend
    if group[0].node:
        problem = problem.replace(NODE, "A node" if problem.startswith(NODE) else "a node")
        mend = mend.replace(NODE, "the node")
    is_simple = all(len(raw.statements) == 1 and (not raw.about or raw.about.value) for raw in group)
    return Cause(
        id=cause_id,
        rule=key.rule,
        severity=key.severity,
        term=to_plain(key.term) if key.term else None,
        problem=problem,
        mend=mend,
        count=len(group),
        unit="spelling" if key.rule.startswith("spelling-") else "statement" if is_simple else "finding",
        fixable=key.fixable or None,
        example=findings[0],
        findings=tuple(sorted(findings, key=sort_key)),
    )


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

    def find_lines(self, raw_findings: Iterable[RawFinding], source: Input, *, all_lines: bool) -> None:
        """Read the input again. Without `all_lines`, only to see how a statement with a fix is spelled."""
        wanted: set[Triple] = set()
        for raw in raw_findings:
            for triple in (*raw.statements, *raw.node_triples) if all_lines or raw.fix else ():
                spellings = self._possible_spellings(raw, triple)
                if all_lines or len(spellings) > 1:
                    wanted.update(spellings)
        self._locations = source.locate(wanted) if wanted else {}

    def finding(self, raw: RawFinding, cause_id: str) -> Finding:
        written = [self._as_written(raw, triple) for triple in raw.statements]
        places = [self._locations.get(each) for each in written[:1]]
        places += [self._locations.get(self._as_written(raw, each)) for each in raw.node_triples]
        place = min(filter(None, places), default=None)
        focus, path, value = raw.about or FocusPathValue(*written[0])
        if raw.about and written and raw.statements[0][:2] == (focus, path):
            path = written[0][1]
        problem, mend = raw.problem, raw.mend
        if raw.node:
            name = self._context.name(raw.node)
            problem, mend = problem.replace(NODE, name), mend.replace(NODE, name)
        return Finding(
            rule=raw.rule,
            severity=raw.severity,
            focus=to_plain(focus),
            path=path and to_plain(path),
            value=value and to_plain(value),
            problem=problem,
            mend=mend,
            file=place.file if place else None,
            line=place.line if place else None,
            statements=tuple(map(self._to_statement, written)),
            origin=raw.origin,
            cause=cause_id,
            fix=raw.fix and self._to_fix(raw, raw.fix),
        )

    def _possible_spellings(self, raw: RawFinding, triple: Triple) -> Sequence[Triple]:
        """Every triple that renaming would have turned into this one."""
        spellings = self._spellings
        if raw.as_written or not spellings:
            return (triple,)
        s, p, o = triple
        return list(product(spellings.get(s, (s,)), spellings.get(p, (p,)), spellings.get(o, (o,))))

    def _as_written(self, raw: RawFinding, triple: Triple) -> Triple:
        if not self._spellings:
            return triple
        candidates = self._possible_spellings(raw, triple)
        return next((each for each in candidates if each in self._locations), candidates[0])

    def _to_statement(self, triple: Triple) -> Statement:
        s, p, o = triple
        name = self._context.name
        text = f"{name(s)} {'a' if p == RDF.type else name(p)} {name(o)}"
        file, line = self._locations.get(triple) or (None, None)
        return Statement(to_plain(s), to_plain(p), to_plain(o), text, file, line)

    def _to_fix(self, raw: RawFinding, fix: Fix) -> Fix:
        """The fix in plain terms. Those that it leaves in their statement keep the data's spelling."""
        own: dict[Node, Node] = {}
        if fix.remove and self._spellings:
            own = dict(zip(fix.remove, self._as_written(raw, fix.remove), strict=True))

        def plain(triple: Triple | None) -> Triple | None:
            if triple is None:
                return None
            s, p, o = triple
            return to_plain(own.get(s, s)), to_plain(own.get(p, p)), to_plain(own.get(o, o))

        renames = tuple((to_plain(old), to_plain(new)) for old, new in fix.renames)
        return Fix(fix.certain, renames, plain(fix.remove), plain(fix.add))
