"""Render the measurements as Markdown."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from scripts.bench.catalogue import HARD_SHAPES, amount
from scripts.bench.data import FORMS
from scripts.bench.plan import (
    BASELINES,
    IMPORTS,
    JOBS,
    OWN_TOOLS,
    REASONERS,
    START_UP,
    TOOLS,
    VALIDATORS,
    parsing,
)
from scripts.bench.results import Case, Measurement

Results = Mapping[Case, Measurement]

_NAMES = {
    "wemi-cold": "wemi, empty cache",
    "wemi-4GB": "wemi `--memory 4GB`",
    "sparq-rdf-unwritten": "sparq-rdf, nothing written",
    "pyshacl": "pySHACL",
    "validate": "validate, JSON report",
    "validate-text": "validate",
    "convert-lrmer": "convert to LRMer",
    "convert-lrmoo": "convert to LRMoo",
    "clean": "LRMoo, clean",
    "faulty": "LRMoo, a few faults",
    "dirty": "LRMoo, every fifth statement wrong",
    "isbd": "ISBD",
    "isbdm": "ISBDM",
    "rda": "RDA",
}


def markdown(results: Results) -> str:
    measurements = sorted(
        results.values(), key=lambda each: (TOOLS.index(each.case.tool), amount(each.case.size))
    )
    machines = " and ".join(sorted({each.machine for each in measurements}))
    blocks = [
        f"Measured on {machines}.",
        "A cell has the median time, the peak memory and, in brackets, the number of runs.",
        *_section("Jobs", _jobs(results)),
        *_section("Other ratios", _ratios(results)),
        *_section("Validators", _grid(measurements, "validate", "faulty", VALIDATORS)),
        *_section("Reasoners", _grid(measurements, "reason", "clean", REASONERS)),
        *_section("Hard shapes, validated", _hard_shapes(measurements)),
        *_section("Results compared", _comparisons(measurements)),
        *_section("Where a peer is faster", _faster_peers(results, measurements)),
    ]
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


def ratio(results: Results, case: Case, other: Case) -> str:
    """The time of one case over that of another, or nothing unless both were run to the end."""
    above, below = results.get(case), results.get(other)
    if not above or not below or above.stopped or below.stopped:
        return ""
    return f"{_number(above.median / below.median)}×"


def _section(title: str, rows: Iterable[Sequence[str]]) -> list[str]:
    """A heading and a table whose first row is the header, or nothing if there is no other row."""
    head, *body = rows
    cells = (head, ["---"] * len(head), *body)
    lines = ("| " + " | ".join(each.replace("|", r"\|") for each in row) + " |" for row in cells)
    return [f"## {title}", "\n".join(lines)] if body else []


def _jobs(results: Results) -> Iterator[Sequence[str]]:
    def order(case: Case) -> tuple[object, ...]:
        return list(JOBS).index(case.job), _name(case.kind), amount(case.size), list(FORMS).index(case.form)

    yield "Job", "Data", "Syntax", "Triples", "wemi", "Over parsing alone"
    own = (case for case in results if case.tool in OWN_TOOLS and case.kind not in HARD_SHAPES)
    for case in sorted(own, key=order):
        job = _name(case.job) + _name(case.tool).removeprefix("wemi")
        times = cell(results[case]), ratio(results, case, parsing(case))
        yield job, _name(case.kind), FORMS[case.form], case.size, *times


def _ratios(results: Results) -> Iterator[Sequence[str]]:
    large = Case("validate", "faulty", "100M", "wemi-4GB")
    pairs = {
        "validate a small file, over importing click, duckdb and pyoxigraph and connecting": (
            START_UP,
            IMPORTS,
        ),
        "validate under `--memory 4GB`, 100M over 10M": (large, large._replace(size="10M")),
    }
    for case in (each for each in results if each.job == "fix"):
        pairs[f"fix over validate with a JSON report, {case.size}"] = case, case._replace(job="validate")
    yield "Times", "Ratio"
    yield from ((name, found) for name, pair in pairs.items() if (found := ratio(results, *pair)))


def _grid(
    measurements: list[Measurement], job: str, kind: str, peers: Sequence[str]
) -> Iterator[Sequence[str]]:
    chosen = [each for each in measurements if each.case[:2] == (job, kind) and each.case.form == "nt"]
    sizes = sorted({each.case.size for each in chosen if each.case.tool in peers}, key=amount)
    chosen = [each for each in chosen if each.case.tool in ("wemi", *peers) and each.case.size in sizes]
    cells = {(each.case.tool, each.case.size): cell(each) for each in chosen}
    yield "Triples", *sizes
    for tool, version in {each.case.tool: each.version for each in chosen}.items():
        yield f"{_name(tool)} ({version})", *(cells.get((tool, size), "") for size in sizes)


def _hard_shapes(measurements: list[Measurement]) -> Iterator[Sequence[str]]:
    yield "Shape", "Size", "wemi", "Result"
    for kind, shape in HARD_SHAPES.items():
        for each in (each for each in measurements if each.case.kind == kind and each.case.tool == "wemi"):
            yield shape.counts, f"{amount(each.case.size):,}", cell(each), _result(each)


def _comparisons(measurements: list[Measurement]) -> Iterator[Sequence[str]]:
    """Each peer at the largest size that it finished, and every disagreement and failure."""
    yield "Job", "Tool", "Triples", "Result"
    judged = [each for each in measurements if each.result]
    largest = {
        each.case.tool: each for each in judged if not each.stopped and each.case.tool not in OWN_TOOLS
    }
    for each in judged:
        if each.stopped or not each.agrees or each in largest.values():
            yield each.case.job, _name(each.case.tool), each.case.size, _result(each)


def _faster_peers(results: Results, measurements: list[Measurement]) -> Iterator[Sequence[str]]:
    yield "Job", "Peer", "Triples", "wemi's time over the peer's"
    for each in (each for each in measurements if each.case.tool not in (*OWN_TOOLS, *BASELINES)):
        ours = results.get(each.case._replace(tool="wemi"))
        if ours and not each.stopped and each.median < ours.median:
            found = ratio(results, ours.case, each.case) or "wemi did not finish"
            yield each.case.job, _name(each.case.tool), each.case.size, found


def _result(measurement: Measurement) -> str:
    return measurement.result if measurement.agrees else f"**differs**: {measurement.result}"


def _name(name: str) -> str:
    return _NAMES.get(name) or Path(name).name


def _number(value: float) -> str:
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f}"
