"""Times wemi beside its peers, and prints the results as Markdown. `make bench` sets it up and runs it.

The suites without peers run at the largest of the sizes, and `large` at sizes of its own.
Each measurement is added to the results file at once, and replaces an earlier one of the same case,
so a benchmark may be run in pieces:

    make bench BENCH="--suites validate --sizes 1M --tools wemi shacl"
    make bench BENCH="--table-only"
"""

import argparse
import compileall
import sys
import tempfile
from itertools import groupby
from pathlib import Path

import wemi
from scripts.bench.catalogue import amount
from scripts.bench.inputs import Inputs
from scripts.bench.plan import BASELINES, DEFAULT_SUITES, OWN_TOOLS, SUITES, TOOLS, cases, has_dropped_out
from scripts.bench.results import Case, load, save
from scripts.bench.runner import Runner
from scripts.bench.table import cell, markdown

# Large enough to use every term of the generator, so that the cache holds all that a real run needs.
_WARM_UP_SIZE = "10k"


def size(text: str) -> str:
    """One name for each size, so that 1000k and 1M are the same case."""
    number = amount(text)
    unit, name = next(each for each in ((10**6, "M"), (10**3, "k"), (1, "")) if number % each[0] == 0)
    return f"{number // unit}{name}"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m scripts.bench", None, __doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    add = parser.add_argument
    add("--suites", nargs="*", choices=SUITES, default=DEFAULT_SUITES, help="default: all but large")
    add(
        "--sizes",
        nargs="+",
        type=size,
        default=["10k", "100k", "1M"],
        help="default: %(default)s",
    )
    add(
        "--samples",
        nargs="+",
        default=[],
        metavar="FILE",
        help="your own, grown to the largest size",
    )
    add("--tools", nargs="+", choices=TOOLS, default=TOOLS)
    add("--repeats", type=amount, default=3, help="runs of each case; default: %(default)s")
    add("--patience", type=amount, default=30, help="seconds after which a case is not repeated; default: 30")
    add("--limit", type=amount, default=120, help="seconds after which a peer is stopped; default: 120")
    add("--peers", type=Path, default=Path(".venv/peers/bin/python"), help="the Python that has the peers")
    add("--results", type=Path, default=Path("build/bench/results.jsonl"), help="default: %(default)s")
    add("--merge", nargs="+", type=Path, default=[], help="earlier results files to include in the table")
    add("--resume", action="store_true", help="skip the cases that already have a result")
    add("--table-only", action="store_true", help="measure nothing")
    options = parser.parse_args()
    if absent := [path for path in options.merge if not path.is_file()]:
        parser.error(f"there is no file {absent[0]}")
    if (
        not options.table_only
        and set(options.tools) - {*OWN_TOOLS, *BASELINES}
        and not options.peers.exists()
    ):
        parser.error(f"{options.peers} does not exist; `make bench` installs the peers")
    return options


def warm_up(wanted: list[Case], runner: Runner) -> None:
    # As pip does. Under PYTHONDONTWRITEBYTECODE, every run would compile the modules anew.
    compileall.compile_dir(Path(wemi.__file__).parent, quiet=1)
    for job, kind in dict.fromkeys((case.job, case.kind) for case in wanted if case.tool in OWN_TOOLS):
        with tempfile.TemporaryDirectory(dir=runner.folder) as folder:
            small = min((case.size for case in wanted if case.kind == kind), key=amount)
            case = Case(job, kind, min(small, _WARM_UP_SIZE, key=amount), "wemi")
            next(runner.measure([case], Inputs(Path(folder), kind, case.size)))


def measure_all(options: argparse.Namespace) -> None:
    known = load([*options.merge, options.results])
    wanted = cases(options.suites, options.sizes, options.tools, options.samples)
    wanted = [case for case in wanted if not (options.resume and case in known)]
    warm_up(wanted, Runner(options.peers, options.results.parent, 1, options.limit, options.patience))
    runner = Runner(options.peers, options.results.parent, options.repeats, options.limit, options.patience)
    for (kind, triples), group in groupby(wanted, lambda case: (case.kind, case.size)):
        if left := [case for case in group if not has_dropped_out(case, options.limit, known.values())]:
            with tempfile.TemporaryDirectory(dir=runner.folder) as folder:
                for found in runner.measure(left, Inputs(Path(folder), kind, triples)):
                    known[found.case] = found
                    save(found, options.results)
                    print(f"{' '.join(found.case)}: {cell(found)}  {found.result}", file=sys.stderr)


def main() -> int:
    options = parse_arguments()
    options.results.parent.mkdir(parents=True, exist_ok=True)
    options.results.touch()
    if not options.table_only:
        measure_all(options)
    results = load([*options.merge, options.results])
    if not results:
        sys.exit("nothing has been measured")
    table = markdown(results)
    options.results.with_suffix(".md").write_text(table, encoding="utf-8")
    print(table, end="")
    own = [each for each in results.values() if each.case.tool in OWN_TOOLS]
    return int(any(each.stopped == "error" or not each.agrees for each in own))


if __name__ == "__main__":
    sys.exit(main())
