"""Check a tool's output against the injected faults, and against wemi's output."""

import json
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import duckdb

import wemi
from scripts.bench.catalogue import BASE, SAME_AS, Fault
from scripts.bench.inputs import Inputs

_VIOLATION = "http://www.w3.org/ns/shacl#Violation"
_BUILT_IN = "<http://www.w3.org/"
_DIFFERENCE = Path(__file__).with_name("difference.sql")


@dataclass(frozen=True)
class Verdict:
    agrees: bool
    text: str


def check_report(output: Path, inputs: Inputs) -> Verdict:
    """Every fault is found. Only one that gives a node a doubtful class may be a mere warning."""
    with output.open(encoding="utf-8") as file:
        found = json.load(
            file, object_hook=lambda each: (each["focus"], each["severity"]) if "focus" in each else each
        )
    doubtful = {
        node for fault in inputs.faults or () if fault.kind == "wrong-property" for node in fault.nodes
    }
    violated = {
        focus for focus, severity in found["findings"] if severity == "violation" or focus in doubtful
    }
    return check_faults(violated, {focus for focus, _ in found["findings"]}, inputs.faults or ())


def check_summary(output: Path, inputs: Inputs) -> Verdict:
    """The text report counts one finding for each fault."""
    counts = re.findall(
        r"([\d,]+) (?:violation|warning)", output.read_text(encoding="utf-8").splitlines()[-1]
    )
    findings = sum(int(each.replace(",", "")) for each in counts)
    is_right = inputs.faults is None or findings == len(inputs.faults)
    return Verdict(bool(counts) and is_right, f"{findings:,} findings")


def check_mended(output: Path, inputs: Inputs) -> Verdict:
    left = wemi.validate(output).counts["violation"]
    return Verdict(not left, f"{left:,} violations left")


def check_shape_results(output: Path, inputs: Inputs) -> Verdict:
    results = {tuple(line.split("\t")) for line in output.read_text(encoding="utf-8").splitlines()}
    violated = {focus for focus, _, severity in results if severity == _VIOLATION}
    faults = check_faults(violated, {focus for focus, _, _ in results}, inputs.faults or ())
    ours = inputs.shape_results
    same = _comparison_verdict(len(ours), len(ours - results), len(results - ours), "results")
    return Verdict(faults.agrees and same.agrees, f"{faults.text}; {same.text}")


def check_faults(violated: Collection[str], reported: Collection[str], faults: Sequence[Fault]) -> Verdict:
    found = sum(any(node in violated for node in fault.nodes) for fault in faults)
    involved = {node for fault in faults for node in fault.nodes}
    extra = sum(node not in involved for node in reported)
    text = f"{found:,} of {len(faults):,} faults" + (f", and {extra:,} sound nodes reported" if extra else "")
    return Verdict(found == len(faults) and not extra, text)


def check_closure(output: Path, inputs: Inputs) -> Verdict:
    return compare_closures(inputs.owl_closure, output)


def compare_closures(ours: Path, theirs: Path) -> Verdict:
    """Compare the triples about the catalogue's nodes, apart from `owl:Thing` and `x owl:sameAs x`."""
    parameters = {
        "files": [str(ours), str(theirs)],
        "own": f"<{BASE}",
        "same": SAME_AS,
        "built_in": _BUILT_IN,
    }
    with duckdb.connect(config={"temp_directory": str(ours.parent / "spill")}) as db:
        db.execute("SET enable_progress_bar = false")
        (counts,) = db.execute(_DIFFERENCE.read_text(encoding="utf-8"), parameters).fetchall()
    return _comparison_verdict(*counts, "triples")


def check_triples(output: Path, inputs: Inputs) -> Verdict:
    with output.open("rb") as file:
        lines = sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 24), b""))
    return Verdict(lines > 0, f"{lines:,} triples written")


def _comparison_verdict(ours: int, lacking: int, extra: int, noun: str) -> Verdict:
    if lacking or extra:
        return Verdict(False, f"lacks {lacking:,} of wemi's {ours:,} {noun}, and has {extra:,} others")
    return Verdict(True, f"the same {ours:,} {noun} as wemi")
