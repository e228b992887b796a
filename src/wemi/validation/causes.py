"""Group raw findings by cause, then word and locate those that the report is to hold."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, islice, product
from math import inf
from typing import NamedTuple, TypeAlias

from wemi.graphs import adjacency
from wemi.progress import advance
from wemi.rdf.namespaces import RDF
from wemi.rdf.read.input import Input, Location
from wemi.rdf.terms import Node, Triple, to_plain
from wemi.standards.shapes.model import SEVERITIES
from wemi.validation.context import Context
from wemi.validation.findings import Cause, Finding, Fix, Statement
from wemi.validation.raw_findings import NODE, CauseKey, RawFinding
from wemi.validation.representatives import by_cause, every_finding
from wemi.validation.spill import SpillFile, merged

_FIXES_PER_BATCH = 100_000

#: Takes a finding's rule, its first statement and its fix, with terms in N-Triples.
FixReceiver: TypeAlias = Callable[[str, Triple, Fix], None]


class Detail(NamedTuple):
    """How much of a report is made: how many findings of each cause (None: all), and whether with lines.

    If it has more findings than `most_in_memory`, they are kept in a temporary file.
    """

    examples: int | None = None
    lines: bool = True
    most_in_memory: int | None = None
    on_fix: FixReceiver | None = None
    #: Whether the findings have their `statements`.
    statements: bool = True


def build_causes(
    raw_findings: Iterable[RawFinding], locator: "Locator", source: Input, detail: Detail
) -> tuple[Cause, ...]:
    """The causes: most severe first, then by the size of their rule, then by their own."""
    groups = by_cause(raw_findings)
    if detail.on_fix:
        fixable = (raw for key, group in groups.items() if key.fixable for raw in group)
        _give_fixes(fixable, locator, source, detail.on_fix)
    sizes: Counter[tuple[str, str]] = Counter()
    for key, group in groups.items():
        sizes[key[:2]] += sum(raw.count for raw in group)
    weights = {key: sum(raw.weight * raw.count for raw in group) for key, group in groups.items()}
    keys = sorted(groups, key=lambda k: (SEVERITIES.index(k[0]), -sizes[k[:2]], k.rule, -weights[k], k))
    numbers = {rule: count(1) for _, rule in sizes}
    by_id = {f"{key.rule}/{next(numbers[key.rule])}": key for key in keys}
    causes = {cause_id: groups[key] for cause_id, key in by_id.items()}
    shown = {each: min(sum(raw.count for raw in causes[each]), detail.examples or inf) for each in causes}
    kept: Iterable[tuple[str, RawFinding]]
    if detail.examples:
        # The examples are chosen before any line is known, so that only theirs need be found.
        parts = _parts(shown, detail.most_in_memory or inf)
        kept = chain.from_iterable(
            _examples({each: causes[each] for each in part}, detail.examples, locator) for part in parts
        )
    else:
        kept = _findings(causes, locator)
    # Each cause holds its first finding in any case.
    is_spilled = sum(shown.values()) - len(causes) > (detail.most_in_memory or inf)
    runs, firsts = _located(kept, locator, source, detail, SpillFile(advance) if is_spilled else None)
    return tuple(
        _cause(each, key, groups[key], firsts[each], merged(runs[each], sort_key))
        for each, key in by_id.items()
    )


def _findings(
    causes: Mapping[str, Sequence[RawFinding]], locator: "Locator", most: int | None = None
) -> Iterator[tuple[str, RawFinding]]:
    """`every_finding` of these causes, with the id of its cause."""
    ids = {id(raw): cause_id for cause_id, group in causes.items() for raw in group}
    found = every_finding(chain.from_iterable(causes.values()), locator.prefixes, most)
    return ((ids[id(raw)], each) for raw, each in found)


def _examples(
    causes: Mapping[str, Sequence[RawFinding]], most: int, locator: "Locator"
) -> Iterator[tuple[str, RawFinding]]:
    """The first few findings of each cause, by their terms."""
    firsts: dict[str, list[RawFinding]] = {cause_id: [] for cause_id in causes}
    for cause_id, raw in _findings(causes, locator, most):
        firsts[cause_id].append(raw)
        if len(firsts[cause_id]) > 1.25 * most:
            firsts[cause_id] = sorted(firsts[cause_id], key=RawFinding.terms)[:most]
    for cause_id in causes:
        yield from ((cause_id, raw) for raw in sorted(firsts.pop(cause_id), key=RawFinding.terms)[:most])


def _parts(sizes: Mapping[str, float], limit: float) -> list[list[str]]:
    """The keys in order, in parts whose sizes add up to no more than the limit, or that have one key."""
    parts, total = list[list[str]](), 0.0
    for key, size in sizes.items():
        if not parts or total + size > limit:
            parts.append([])
            total = 0
        parts[-1].append(key)
        total += size
    return parts


def _give_fixes(
    raw_findings: Iterable[RawFinding], locator: "Locator", source: Input, receive: FixReceiver
) -> None:
    """Pass on the fix of every finding, which is far less work than to word the findings."""
    rest = (raw for _, raw in every_finding(raw_findings, locator.prefixes))
    while batch := list(islice(rest, _FIXES_PER_BATCH)):
        locator.find_lines(batch, source, all_lines=False)
        for raw in batch:
            if raw.fix:
                receive(raw.rule, raw.statements[0], locator.fix_as_written(raw, raw.fix))


def _located(
    kept: Iterable[tuple[str, RawFinding]],
    locator: "Locator",
    source: Input,
    detail: Detail,
    file: SpillFile[Finding] | None,
) -> tuple[dict[str, list[Sequence[Finding]]], dict[str, Finding]]:
    """For each cause, its findings in sorted runs, and the finding whose terms sort first.

    With a file, they are made a batch at a time, and each batch takes a pass over the input.
    """
    runs: dict[str, list[Sequence[Finding]]] = {}
    firsts: dict[str, tuple[tuple[Node, ...], Finding]] = {}
    rest = iter(kept)
    while batch := list(islice(rest, detail.most_in_memory if file else None)):
        locator.find_lines((raw for _, raw in batch), source, all_lines=detail.lines)
        by_id = adjacency(batch)
        for cause_id, group in by_id.items():
            first = min(group, key=RawFinding.terms)
            findings = [locator.finding(raw, cause_id, statements=detail.statements) for raw in group]
            if cause_id not in firsts or first.terms() < firsts[cause_id][0]:
                firsts[cause_id] = (
                    first.terms(),
                    next(b for a, b in zip(group, findings, strict=True) if a is first),
                )
            findings.sort(key=sort_key)
            runs.setdefault(cause_id, []).append(file.write(findings) if file else findings)
        del batch, by_id, group, findings
    return runs, {cause_id: finding for cause_id, (_, finding) in firsts.items()}


def sort_key(finding: Finding) -> tuple[int, str, str, int, str, str, str]:
    """Most severe first, then by rule, file and line."""
    return (
        SEVERITIES.index(finding.severity),
        finding.rule,
        finding.file or "",
        finding.line or 0,
        finding.focus,
        finding.path or "",
        finding.value or "",
    )


def _cause(
    cause_id: str, key: CauseKey, group: Sequence[RawFinding], example: Finding, findings: Sequence[Finding]
) -> Cause:
    problem, mend = key.problem, key.mend
    if group[0].node:
        problem = problem.replace(NODE, "A node" if problem.startswith(NODE) else "a node")
        mend = mend.replace(NODE, "the node")
    is_simple = all(raw.is_simple for raw in group)
    return Cause(
        id=cause_id,
        rule=key.rule,
        severity=key.severity,
        term=to_plain(key.term) if key.term else None,
        problem=problem,
        mend=mend,
        count=sum(raw.count for raw in group),
        unit="spelling" if key.rule.startswith("spelling-") else "statement" if is_simple else "finding",
        fixable=key.fixable or None,
        example=example,
        findings=findings,
    )


class Locator:
    """Turns raw findings into findings: back in the data's own spelling, with a file and a line.

    `names` maps each renamed IRI to its official one. `iris` are those that the data had before renaming.
    """

    def __init__(self, context: Context, names: Mapping[Node, Node], iris: Collection[Node]) -> None:
        self._context = context
        self.prefixes = context.declared_prefixes
        self._spellings: dict[Node, list[Node]] = {}
        for written, term in sorted(names.items()):
            self._spellings.setdefault(term, [term] if term in iris else []).append(written)
        self._locations: Mapping[Triple, Location] = {}

    def find_lines(self, raw_findings: Iterable[RawFinding], source: Input, *, all_lines: bool) -> None:
        """Read the input again. Without `all_lines`, only to see how a statement with a fix is spelled."""
        wanted: set[Triple] = set()
        self._locations = {}
        for raw in raw_findings:
            if all_lines and not self._spellings:
                wanted.update(raw.statements, raw.node_triples)
            elif self._spellings and (all_lines or raw.fix):
                for triple in (*raw.statements, *raw.node_triples):
                    spellings = self._possible_spellings(raw, triple)
                    if all_lines or len(spellings) > 1:
                        wanted.update(spellings)
        self._locations = source.locate(wanted) if wanted else {}

    def finding(self, raw: RawFinding, cause_id: str, *, statements: bool) -> Finding:
        written = raw.statements
        if self._spellings:
            written = tuple(self._as_written(raw, triple) for triple in written)
        place = self._locations.get(written[0]) if written else None
        if raw.node_triples:
            places = (self._locations.get(self._as_written(raw, each)) for each in raw.node_triples)
            place = min(filter(None, (place, *places)), default=None)
        focus, path, value = raw.about or written[0]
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
            statements=tuple(map(self._to_statement, written)) if statements else (),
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

    def fix_as_written(self, raw: RawFinding, fix: Fix) -> Fix:
        """The fix with the data's own spelling of the terms that it leaves in their statement."""
        if not (fix.remove and self._spellings):
            return fix
        written = self._as_written(raw, fix.remove)
        own = dict(zip(fix.remove, written, strict=True))
        add = fix.add and _with_terms(fix.add, lambda node: own.get(node, node))
        return Fix(fix.certain, fix.renames, written, add)

    def _to_fix(self, raw: RawFinding, fix: Fix) -> Fix:
        """The fix as written, in plain terms."""
        fix = self.fix_as_written(raw, fix)
        remove, add = (
            fix.remove and _with_terms(fix.remove, to_plain),
            fix.add and _with_terms(fix.add, to_plain),
        )
        renames = fix.renames and tuple([(to_plain(old), to_plain(new)) for old, new in fix.renames])
        return Fix(fix.certain, renames, remove, add)


def _with_terms(triple: Triple, change: Callable[[Node], str]) -> Triple:
    return change(triple[0]), change(triple[1]), change(triple[2])
