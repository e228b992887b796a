"""Times validate, reason and convert on Spark beside DuckDB, and checks that they give the same bytes.

    python -m scripts.bench_spark 1M 10M
    python -m scripts.bench_spark 1M 10M --only validate

Spark's master and settings are those of its usual configuration. The table is printed as Markdown.
A cell has the elapsed time, the CPU seconds in brackets, and the peak memory of the process and its children.
The ratio is Spark's elapsed time over DuckDB's. With `--runs`, the engines take turns.
"""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from scripts.bench.catalogue import amount, write_catalogue
from scripts.bench.isbd_catalogue import write_isbd_catalogue

_STOPWATCH = Path(__file__).parent / "bench" / "stopwatch.py"
_OPTIONS = {
    "validate": ["--format", "json"],
    "reason": [],
    "convert": ["--to", "lrmoo", "--assume", "published-books"],
}


class Run(NamedTuple):
    cell: str
    digest: str | None = None
    seconds: float = 0


def time_command(command: str, data: Path, engine: str, max_seconds: float) -> Run:
    output = data.with_name("report.json" if command == "validate" else "output.nt")
    wemi = [sys.executable, "-m", "wemi", command, data, *_OPTIONS[command], "--engine", engine, "-o", output]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") * 9 // 10
    before = _child_seconds()
    done = subprocess.run(
        [sys.executable, _STOPWATCH, str(max_seconds), str(memory), *wemi], capture_output=True, check=True
    )
    run = json.loads(done.stdout)
    if run["stopped"]:
        return Run(f"stopped at the {run['stopped']} limit")
    if not output.exists():
        sys.exit(done.stderr.decode())
    cell = f"{run['seconds']:,.1f} s ({_child_seconds() - before:,.0f}), {run['peak'] / 10**9:.1f} GB"
    return Run(cell, _digest_and_remove(output), run["seconds"])


def _child_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _digest_and_remove(output: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(output.glob("part-*")) if output.is_dir() else [output]:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    (shutil.rmtree if output.is_dir() else os.unlink)(output)
    return digest.hexdigest()


def rows(command: str, size: int, max_seconds: float, runs: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory(prefix="wemi-bench-") as folder:
        data = Path(folder, "data.nt")
        if command == "convert":
            write_isbd_catalogue(data, size)
        else:
            write_catalogue(data, size, fault_rate=0.02 if command == "validate" else 0)
        for _ in range(runs):
            yield _row(command, size, data, max_seconds)


def _row(command: str, size: int, data: Path, max_seconds: float) -> str:
    load = os.getloadavg()[0]
    duckdb, spark = (time_command(command, data, engine, max_seconds) for engine in ("duckdb", "spark"))
    ratio = same = ""
    if duckdb.digest and spark.digest:
        ratio, same = (
            f"{spark.seconds / duckdb.seconds:.1f}",
            "yes" if duckdb.digest == spark.digest else "NO",
        )
    return f"| `{command}` | {size:,} | {duckdb.cell} | {spark.cell} | {ratio} | {same} | {load:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sizes", nargs="+", type=amount, help="numbers of triples, such as 1M")
    parser.add_argument("--only", action="append", choices=_OPTIONS, help="a command to time [default: all]")
    parser.add_argument("--limit", type=float, default=1800, metavar="SECONDS", help="for each run")
    parser.add_argument("--runs", type=int, default=1, help="how often to time each [default: 1]")
    options = parser.parse_args()
    print("| command | triples | DuckDB | Spark | ratio | same output | load before |")
    print("| --- | ---: | ---: | ---: | ---: | --- | ---: |")
    for size in options.sizes:
        for command in options.only or _OPTIONS:
            for row in rows(command, size, options.limit, options.runs):
                print(row, flush=True)


if __name__ == "__main__":
    main()
