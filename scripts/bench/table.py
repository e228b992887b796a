"""Render the measurements as Markdown."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from scripts.bench.catalogue import HARD_SHAPES, amount
from scripts.bench.plan import START_UP_SIZE, TOOLS
from scripts.bench.results import Measurement
from scripts.bench.targets import Figure, Results, targets

_GRIDS = {"faulty": "Validate", "clean": "Reason, output written", "isbd": "Convert ISBD to LRMer"}
_NAMES = {
    "wemi-cold": "wemi, empty cache",
    "wemi-2GB": "wemi `--memory 2GB`",
    "sparq-rdf-unwritten": "sparq-rdf, nothing written",
    "pyoxigraph": "pyoxigraph, parsing alone",
    "pyshacl": "pySHACL",
}


def markdown(results: Results) -> str:
    measurements = sorted(
        results.values(), key=lambda each: (TOOLS.index(each.case.tool), amount(each.case.size))
    )
    machines = " and ".join(sorted({each.machine for each in measurements}))
    blocks = [
        f"Measured on {machines}.",
        "A cell has the median time, the peak memory and, in brackets, the number of runs.",
        *_section("Targets", _targets(results)),
    ]
    for kind, title in _GRIDS.items():
        blocks += _section(title, _grid([each for each in measurements if each.case.kind == kind]))
    blocks += _section("Hard shapes, validated", _hard_shapes(measurements))
    blocks += _section("Results compared", _comparisons(measurements))
    blocks += _section("Where a peer is faster", _faster_peers(results, measurements))
    return "\n\n".join([*blocks, Path(__file__).with_name("method.md").read_text(encoding="utf-8")])


def cell(measurement: Measurement) -> str:
    peak = measurement.peak / 1e6
    memory = f"{peak / 1000:.1f} GB" if peak >= 1000 else f"{peak:.0f} MB"
    return {
        "": f"{_number(measurement.median)} s, {memory} ({len(measurement.seconds)})",
        "time": f"over {measurement.limit:g} s",
        "memory": f"stopped at {memory}",
        "error": "failed",
    }[measurement.stopped]


def _section(title: str, rows: Iterable[Sequence[str]]) -> list[str]:
    """A heading and a table whose first row is the header, or nothing if there is no other row."""
    head, *body = rows
    cells = (head, ["---"] * len(head), *body)
    lines = ("| " + " | ".join(each.replace("|", r"\|") for each in row) + " |" for row in cells)
    return [f"## {title}", "\n".join(lines)] if body else []


def _targets(results: Results) -> Iterator[Sequence[str]]:
    yield "Measure", "Target", "Reached", "Outcome"
    for each in targets(results):
        goal = f"{'at least' if each.at_least else 'at most'} {each.goal}{each.unit}"
        yield each.name, goal, _figure(each.reached, each.unit), each.outcome


def _grid(measurements: list[Measurement]) -> Iterator[Sequence[str]]:
    sizes = sorted({each.case.size for each in measurements}, key=amount)
    cells = {(each.case.tool, each.case.size): cell(each) for each in measurements}
    yield "Triples", *sizes
    for tool, version in {each.case.tool: each.version for each in measurements}.items():
        yield f"{_name(tool)} ({version})", *(cells.get((tool, size), "") for size in sizes)


def _hard_shapes(measurements: list[Measurement]) -> Iterator[Sequence[str]]:
    yield "Shape", "Size", "wemi", "Result"
    for kind, shape in HARD_SHAPES.items():
        for each in (each for each in measurements if each.case.kind == kind):
            yield shape.counts, f"{amount(each.case.size):,}", cell(each), _result(each)


def _comparisons(measurements: list[Measurement]) -> Iterator[Sequence[str]]:
    """Each tool at the largest size that it finished, and every disagreement and failure."""
    yield "Job", "Tool", "Triples", "Result"
    judged = [each for each in measurements if each.result and each.case.kind in _GRIDS]
    judged = [each for each in judged if each.case.size != START_UP_SIZE or each.stopped or not each.agrees]
    largest = {(each.case.job, each.case.tool): each for each in judged if not each.stopped}
    for each in sorted(judged, key=lambda each: list(_GRIDS).index(each.case.kind)):
        if each.stopped or not each.agrees or each in largest.values():
            yield each.case.job, _name(each.case.tool), each.case.size, _result(each)


def _faster_peers(results: Results, measurements: list[Measurement]) -> Iterator[Sequence[str]]:
    yield "Job", "Peer", "Triples", "wemi's time over the peer's"
    for each in measurements:
        ours = results.get(each.case._replace(tool="wemi"))
        if ours and not each.case.tool.startswith("wemi") and not each.stopped and each.median < ours.median:
            figure = Figure(ours.median / each.median, is_lower_bound=bool(ours.stopped))
            yield each.case.job, _name(each.case.tool), each.case.size, _figure(figure, "×")


def _result(measurement: Measurement) -> str:
    return measurement.result if measurement.agrees else f"**differs**: {measurement.result}"


def _name(tool: str) -> str:
    return _NAMES.get(tool, tool)


def _figure(figure: Figure | None, unit: str) -> str:
    return f"{'over ' if figure.is_lower_bound else ''}{_number(figure.value)}{unit}" if figure else ""


def _number(value: float) -> str:
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f}"
