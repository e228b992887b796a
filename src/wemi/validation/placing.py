"""From faults to findings: back to the data's own spelling, with a file and a line."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product

from wemi.rdf.namespaces import RDF
from wemi.rdf.read.input import Input, Location
from wemi.rdf.terms import Node, Triple, to_plain
from wemi.standards.shapes.model import SEVERITIES
from wemi.validation.context import Context
from wemi.validation.faults import About, Fault
from wemi.validation.report import Finding, Statement


class Placer:
    """`names` are the renamings that the data went through, and `iris` the terms that it had before."""

    def __init__(self, context: Context, names: Mapping[Node, Node], iris: Collection[Node]) -> None:
        self._context = context
        self._spellings: dict[Node, list[Node]] = {}
        for written, term in sorted(names.items()):
            self._spellings.setdefault(term, [term] if term in iris else []).append(written)
        self._locations: Mapping[Triple, Location] = {}

    def findings(self, faults: Sequence[Fault], source: Input) -> tuple[Finding, ...]:
        """The findings, most severe first, then by rule and place."""
        wanted = {
            written
            for fault in faults
            for triple in (*fault.statements, *fault.anchors)
            for written in self._candidates(fault, triple)
        }
        self._locations = source.locate(wanted) if wanted else {}
        return tuple(sorted(map(self._finding, faults), key=_order))

    def _candidates(self, fault: Fault, triple: Triple) -> Iterable[Triple]:
        """The statements that would be read as this one."""
        spellings = self._spellings
        if fault.as_written or not spellings:
            return (triple,)
        s, p, o = triple
        return product(spellings.get(s, (s,)), spellings.get(p, (p,)), spellings.get(o, (o,)))

    def _written(self, fault: Fault, triple: Triple) -> Triple:
        if not self._spellings:
            return triple
        candidates = list(self._candidates(fault, triple))
        return next((each for each in candidates if each in self._locations), candidates[0])

    def _finding(self, fault: Fault) -> Finding:
        written = [self._written(fault, triple) for triple in fault.statements]
        places = [self._locations.get(each) for each in written[:1]]
        places += [self._locations.get(self._written(fault, each)) for each in fault.anchors]
        place = min(filter(None, places), default=None)
        focus, path, value = fault.about or About(*written[0])
        if fault.about and written and fault.statements[0][:2] == (focus, path):
            path = written[0][1]
        return Finding(
            rule=fault.rule,
            severity=fault.severity,
            focus=to_plain(focus),
            path=path and to_plain(path),
            value=value and to_plain(value),
            problem=fault.problem,
            mend=fault.mend,
            file=place.file if place else None,
            line=place.line if place else None,
            statements=tuple(map(self._statement, written)),
            origin=fault.origin,
        )

    def _statement(self, triple: Triple) -> Statement:
        s, p, o = triple
        name = self._context.name
        text = f"{name(s)} {'a' if p == RDF.type else name(p)} {name(o)}"
        file, line = self._locations.get(triple) or (None, None)
        return Statement(to_plain(s), to_plain(p), to_plain(o), text, file, line)


def _order(finding: Finding) -> tuple[int, str, str, int, str, str, str]:
    return (
        SEVERITIES.index(finding.severity),
        finding.rule,
        finding.file or "",
        finding.line or 0,
        finding.focus,
        finding.path or "",
        finding.value or "",
    )
