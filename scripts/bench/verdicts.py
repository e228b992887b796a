"""Whether a tool's output is right: against the injected faults, and against wemi's own."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import duckdb

from scripts.bench.catalogue import BASE, SAME_AS, Fault
from scripts.bench.material import Material

_VIOLATION = "http://www.w3.org/ns/shacl#Violation"
_BUILT_IN = "<http://www.w3.org/"
_DIFFERENCE = Path(__file__).with_name("difference.sql")


@dataclass(frozen=True)
class Verdict:
    agrees: bool
    text: str


def of_report(output: Path, material: Material) -> Verdict:
    findings = json.loads(output.read_text(encoding="utf-8"))["findings"]
    violated = {each["focus"] for each in findings if each["severity"] == "violation"}
    return against_faults(violated, {each["focus"] for each in findings}, material.faults)


def of_shape_results(output: Path, material: Material) -> Verdict:
    results = {tuple(line.split("\t")) for line in output.read_text(encoding="utf-8").splitlines()}
    violated = {focus for focus, _, severity in results if severity == _VIOLATION}
    faults = against_faults(violated, {focus for focus, _, _ in results}, material.faults)
    ours = material.shape_results
    same = _compared(len(ours), len(ours - results), len(results - ours), "results")
    return Verdict(faults.agrees and same.agrees, f"{faults.text}; {same.text}")


def against_faults(violated: Collection[str], reported: Collection[str], faults: Sequence[Fault]) -> Verdict:
    found = sum(any(node in violated for node in fault.nodes) for fault in faults)
    involved = {node for fault in faults for node in fault.nodes}
    stray = sum(node not in involved for node in reported)
    text = f"{found:,} of {len(faults):,} faults" + (f", and {stray:,} sound nodes reported" if stray else "")
    return Verdict(found == len(faults) and not stray, text)


def of_closure(output: Path, material: Material) -> Verdict:
    return closures_compared(material.owl_closure, output)


def closures_compared(ours: Path, theirs: Path) -> Verdict:
    """Compares what each says about the catalogue's nodes, apart from `owl:Thing` and `x owl:sameAs x`."""
    parameters = {
        "files": [str(ours), str(theirs)],
        "own": f"<{BASE}",
        "same": SAME_AS,
        "built_in": _BUILT_IN,
    }
    with duckdb.connect(config={"temp_directory": str(ours.parent / "spill")}) as db:
        db.execute("SET enable_progress_bar = false")
        (counts,) = db.execute(_DIFFERENCE.read_text(encoding="utf-8"), parameters).fetchall()
    return _compared(*counts, "triples")


def of_triples(output: Path, material: Material) -> Verdict:
    with output.open("rb") as file:
        lines = sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 24), b""))
    return Verdict(lines > 0, f"{lines:,} triples written")


def _compared(ours: int, lacking: int, extra: int, noun: str) -> Verdict:
    if lacking or extra:
        return Verdict(False, f"lacks {lacking:,} of wemi's {ours:,} {noun}, and has {extra:,} others")
    return Verdict(True, f"the same {ours:,} {noun} as wemi")
