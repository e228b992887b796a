"""The report for a terminal: what was mended, and what is left for a person, each by cause."""

from collections.abc import Iterator, Mapping

from wemi.fixing.result import FixReport
from wemi.standards.shapes.model import Severity
from wemi.text import counted, printable

_MAX_CAUSES = 20
_MARKS = {"certain": " [fixable, but not in this run]", "unsafe": " [fixable with --unsafe]"}


def render_text(report: FixReport) -> str:
    return "".join(printable(line).replace("\n", "\\n") + "\n" for line in _lines(report))


def _lines(report: FixReport) -> Iterator[str]:
    causes = report.remaining.causes
    shown = causes[:_MAX_CAUSES]
    counts = [*(mend.statements for mend in report.mends), *(cause.count for cause in shown)]
    width = len(f"{max(counts, default=0):,}")
    if report.mends:
        yield f"{'Mended' if report.written else 'Would mend'}, in {counted(len(report.files), 'file')}:"
        for mend in report.mends:
            mark = "" if mend.certain else " [unsafe]"
            yield f"  {mend.statements:{width},}  {mend.rule}: {mend.change}{mark}"
    else:
        yield "Nothing to mend."
    if causes:
        yield "Left for you (wemi validate shows where):"
        for cause in shown:
            mark = _MARKS.get(cause.fixable or "", "")
            yield f"  {cause.count:{width},}  {cause.severity} {cause.rule}: {cause.problem}{mark}"
        if len(causes) > len(shown):
            yield f"  … {counted(len(causes) - len(shown), 'more cause')}"
        advice = (report.remaining.rules[cause.rule].advice for cause in causes)
        yield from dict.fromkeys(filter(None, advice))
    after = _findings(report.remaining.counts)
    yield f"Before: {_findings(report.before)}. After: {after}." if report.mends else f"{after}."
    if report.mends and not report.written:
        yield "Nothing was written: give --in-place or -o FILE."


def _findings(counts: Mapping[Severity, int]) -> str:
    return f"{counted(counts['violation'], 'violation')}, {counted(counts['warning'], 'warning')}"
