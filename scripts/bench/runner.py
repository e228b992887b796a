"""Run and time one case, and check its output."""

import json
import os
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from scripts.bench import verdicts
from scripts.bench.inputs import Inputs
from scripts.bench.plan import BASELINES, JOBS, OWN_TOOLS
from scripts.bench.results import Case, Measurement, machine, memory_size
from scripts.bench.verdicts import Verdict

_HERE = Path(__file__).parent
# Past this share of the machine's memory, a tool is stopped before the system has to do it.
_MEMORY_SHARE = 0.85
_OWN_LIMIT = 3600


@dataclass(frozen=True)
class Runner:
    """Runs a case up to `repeats` times, but starts no more runs after `patience` seconds."""

    peers: Path
    folder: Path
    repeats: int
    limit: float
    patience: float

    def measure(self, cases: Iterable[Case], inputs: Inputs) -> Iterator[Measurement]:
        """The cases take turns, so that a change in the machine's speed affects their ratios less."""
        waiting: deque[tuple[Case, list[dict]]] = deque((case, []) for case in cases)
        while waiting:
            case, runs = waiting.popleft()
            if measurement := self._run_once(case, inputs, runs):
                yield measurement
            else:
                waiting.append((case, runs))

    def _run_once(self, case: Case, inputs: Inputs, runs: list[dict]) -> Measurement | None:
        """Add a run to `runs`. After the last one, check its output and return the measurement."""
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            output = Path(scratch, JOBS[case.job][1] if case.tool in OWN_TOOLS else "output")
            runs.append(run := self._run(case, self._command(case, inputs, output), Path(scratch)))
            stopped = run["stopped"] or ("" if _succeeded(case, run["exit"], output) else "error")
            if stopped:
                verdict = Verdict(True, run["error"] if stopped == "error" else "")
            elif len(runs) < self.repeats and sum(each["seconds"] for each in runs) < self.patience:
                return None
            else:
                verdict = _output_check(case)(output, inputs)
        return Measurement(
            case,
            seconds=tuple(round(run["seconds"], 4) for run in runs),
            peak=max(run["peak"] for run in runs),
            limit=self._limit(case),
            stopped=stopped,
            agrees=verdict.agrees,
            result=verdict.text,
            version=_version(self._python(case.tool), _package(case.tool)),
            machine=machine(),
        )

    def _limit(self, case: Case) -> float:
        return _OWN_LIMIT if case.tool in OWN_TOOLS else self.limit

    def _python(self, tool: str) -> Path | str:
        return sys.executable if tool in (*OWN_TOOLS, *BASELINES) else self.peers

    def _command(self, case: Case, inputs: Inputs, output: Path) -> list[object]:
        data, python = inputs.in_form(case.form), self._python(case.tool)
        if case.tool in OWN_TOOLS:
            memory = ["--memory", "4GB"] if case.tool == "wemi-4GB" else []
            return [python, "-m", "wemi", *JOBS[case.job][0], data, "-o", output, *memory]
        start = [python, "-P", _HERE / "peer.py", case.tool]
        if case.job == "validate":
            return [*start, inputs.data_with_classes, output, inputs.shapes]
        return [*start, inputs.data_with_axioms if case.job == "reason" else data, output]

    def _run(self, case: Case, command: list[object], scratch: Path) -> dict:
        environment = dict(os.environ)
        if case.tool == "wemi-cold":
            environment["WEMI_CACHE"] = tempfile.mkdtemp(dir=scratch)
        limits = (self._limit(case), int(memory_size() * _MEMORY_SHARE))
        timing = [sys.executable, "-I", "-S", _HERE / "stopwatch.py", *limits, *command]
        done = subprocess.run(
            list(map(str, timing)), env=environment, capture_output=True, text=True, check=True
        )
        run = json.loads(done.stdout)
        return run | {"error": (done.stderr.strip().splitlines() or [f"exit status {run['exit']}"])[-1][:200]}


def _succeeded(case: Case, status: int, output: Path) -> bool:
    """wemi exits with 1 when it has found faults, but so does Python when it crashes."""
    return status == 0 or (status == 1 and case.tool in OWN_TOOLS and output.exists())


def _output_check(case: Case) -> Callable[[Path, Inputs], Verdict]:
    if case.tool in OWN_TOOLS:
        checks = {"validate": verdicts.check_report, "validate-text": verdicts.check_summary}
        return (checks | {"fix": verdicts.check_mended}).get(case.job, verdicts.check_triples)
    if case.tool in BASELINES or case.tool.endswith("-unwritten"):
        return lambda output, inputs: Verdict(True, "")
    return verdicts.check_shape_results if case.job == "validate" else verdicts.check_closure


def _package(tool: str) -> str:
    return "wemi" if tool in (*OWN_TOOLS, "imports") else tool.removesuffix("-unwritten")


@cache
def _version(python: str | Path, package: str) -> str:
    code = "import sys, importlib.metadata as m; print(m.version(sys.argv[1]))"
    return subprocess.run([python, "-c", code, package], capture_output=True, text=True).stdout.strip()
