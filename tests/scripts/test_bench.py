import json
import subprocess
import sys
from pathlib import Path

import pytest

import wemi
from scripts.bench import stopwatch
from scripts.bench.catalogue import BASE, HARD_SHAPES, Fault, write_catalogue, write_hard_shape
from scripts.bench.data import FORMS, write_data, write_form
from scripts.bench.inputs import Inputs
from scripts.bench.plan import SUITES, TOOLS, cases, has_dropped_out
from scripts.bench.results import Case, Measurement, load, save
from scripts.bench.runner import Runner
from scripts.bench.table import markdown
from scripts.bench.verdicts import check_faults, compare_closures
from wemi.rdf.read.input import Input


def measurement(tool, seconds, size="1M", stopped="", job="validate", kind="faulty"):
    return Measurement(
        Case(job, kind, size, tool), seconds, 10**8, 100, stopped, True, "", "1.0", "a machine"
    )


def test_a_seed_gives_the_same_distinct_triples_again(tmp_path):
    texts = []
    for seed in (1, 1, 2):
        made = write_catalogue(tmp_path / "a.nt", 5000, seed=seed, fault_rate=0.5)
        texts.append((tmp_path / "a.nt").read_text(encoding="utf-8"))
        assert len(set(texts[-1].splitlines())) == made.triples >= 5000
    assert texts[0] == texts[1] != texts[2]


def test_validation_finds_the_injected_faults_and_nothing_else(tmp_path):
    made = write_catalogue(tmp_path / "a.nt", 10_000, fault_rate=0.4)
    findings = wemi.validate(tmp_path / "a.nt").findings
    violated = {each.focus for each in findings if each.severity == "violation"}
    assert len({fault.kind for fault in made.faults}) == 8
    assert check_faults(violated, {each.focus for each in findings}, made.faults).agrees


@pytest.mark.parametrize("name", HARD_SHAPES)
def test_only_the_faulty_hard_shape_has_faults(tmp_path, name):
    made = write_hard_shape(tmp_path / "a.nt", name, 40)
    assert len(made.faults) == (40 if name == "all-faulty" else 0)
    assert len(wemi.validate(tmp_path / "a.nt").findings) == len(made.faults)


@pytest.mark.parametrize(("reported", "agrees"), [({"b"}, True), (set(), False), ({"a", "sound"}, False)])
def test_a_missed_fault_or_a_false_alarm_is_a_disagreement(reported, agrees):
    assert check_faults(reported, reported, [Fault("cycle", "", ("a", "b"))]).agrees == agrees


def test_closures_are_compared_on_the_catalogues_own_nodes(tmp_path):
    a, ours, theirs = f"<{BASE}a>", tmp_path / "ours.nt", tmp_path / "theirs.nt"
    ours.write_text(f'{a} <x:p> "1 2" .\n{a} <x:p> <x:b> .\n')
    noise = f"<x:p> <x:q> <x:r> .\n{a} <http://www.w3.org/2002/07/owl#sameAs> {a} .\n"
    theirs.write_text(noise + ours.read_text())
    assert compare_closures(ours, theirs).agrees
    theirs.write_text(ours.read_text().replace("1 2", "1 3"))
    assert compare_closures(ours, theirs).text == "lacks 1 of wemi's 2 triples, and has 1 others"


@pytest.mark.parametrize(
    ("code", "seconds", "expected"),
    [("raise SystemExit(3)", 60, ("", 3)), ("import time; time.sleep(60)", 0.1, ("time", -15))],
)
def test_the_stopwatch_reports_how_a_process_ended(code, seconds, expected):
    command = [
        sys.executable,
        stopwatch.__file__,
        str(seconds),
        str(10**12),
        sys.executable,
        "-S",
        "-c",
        code,
    ]
    found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (found["stopped"], found["exit"]) == expected


def test_a_peer_drops_out_above_the_size_at_which_it_was_stopped():
    known = [measurement(tool, (100,), "100k", "time") for tool in ("pyshacl", "wemi")]
    planned = cases(SUITES, ["1M", "10k", "100k"], TOOLS)
    assert [case for case in planned if has_dropped_out(case, 100, known)] == [
        Case("validate", "faulty", "1M", "pyshacl")
    ]
    assert not any(has_dropped_out(case, 200, known) for case in planned)


def test_runs_merge_and_give_ratios(tmp_path):
    first, second = tmp_path / "first.jsonl", tmp_path / "second.jsonl"
    for each in (measurement("wemi", (9,)), measurement("shacl", (2,)), measurement("shacl-rust", (5,))):
        save(each, first)
    save(measurement("wemi", (1, 2.5, 30)), second)
    save(measurement("pyshacl", (100,), "100k", "time"), second)
    save(measurement("pyoxigraph", (0.5,), job="parse"), second)
    table = markdown(load([first, second]))
    assert "| N-Triples | 1M | 2.50 s, 100 MB (3) | 5.00× |" in table
    assert "| wemi (1.0) |  | 2.50 s, 100 MB (3) |" in table
    assert "| pySHACL (1.0) | over 100 s |  |" in table
    assert "| validate | shacl | 1M | 1.25× |\n\n" in table


def test_every_fifth_statement_of_the_dirty_catalogue_gives_one_finding(tmp_path):
    data = write_data(tmp_path, "dirty", "2k")
    assert len(wemi.validate(data.path).findings) == len(data.faults) == pytest.approx(400, rel=0.05)


@pytest.mark.parametrize("kind", ["rda", "isbdm"])
def test_the_other_standards_catalogues_are_sound(tmp_path, kind):
    report = wemi.validate(write_data(tmp_path, kind, "500").path)
    assert report.known == report.triples >= 500 and not report.findings


def test_every_form_holds_the_same_triples(tmp_path):
    data = write_data(tmp_path, "clean", "300")
    graphs = [frozenset(Input(write_form(data, form)).triples()) for form in FORMS]
    assert len(set(graphs)) == 1 and len(graphs[0]) >= 300


def test_a_sample_grows_by_copies_with_nodes_of_their_own(tmp_path):
    (tmp_path / "sample.ttl").write_text("<x:a> a <x:C> ; <x:p> [ <x:q> <x:b> ] .")
    triples = set(Input(write_data(tmp_path, str(tmp_path / "sample.ttl"), "9").path).triples())
    assert len(triples) == 9 and len({s for s, _, _ in triples}) == 6
    assert {o for _, _, o in triples if o[0] == "<"} == {"<x:C>", "<x:b>"}


@pytest.mark.corpus
@pytest.mark.parametrize(
    "case",
    [Case("validate", "faulty", "300", tool) for tool in ("wemi", "pyshacl")]
    + [Case("reason", "clean", "300", "owlrl")],
    ids=" ".join,
)
def test_a_case_runs_and_agrees_with_wemi(tmp_path, case):
    runner = Runner(Path(sys.executable), tmp_path, repeats=1, limit=300, patience=1)
    (found,) = runner.measure([case], Inputs(tmp_path, case.kind, case.size))
    assert (found.stopped, found.agrees) == ("", True), found.result
    assert " 0 " not in f" {found.result}"


def test_cases_take_turns_until_each_has_had_its_runs_or_its_time(tmp_path, monkeypatch):
    slow, quick = (Case("parse", "clean", "100", "pyoxigraph", form) for form in ("ttl", "nt"))
    order = []

    def run(self, case, command, scratch):
        order.append(case)
        return {"seconds": 6 if case == slow else 1, "peak": 1, "exit": 0, "stopped": ""}

    monkeypatch.setattr(Runner, "_run", run)
    runner = Runner(tmp_path / "no-peers", tmp_path, repeats=3, limit=60, patience=10)
    found = list(runner.measure([slow, quick], Inputs(tmp_path, "clean", "100")))
    assert order == [slow, quick, slow, quick, quick]
    assert [(each.case, each.seconds) for each in found] == [(slow, (6, 6)), (quick, (1, 1, 1))]
