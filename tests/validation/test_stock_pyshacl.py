"""The published shapes need no help: the command in the manual finds what `wemi validate` finds."""

import re
import shlex
import subprocess
import sys

import pytest
from rdflib import Graph
from rdflib.namespace import SH

import wemi
from tests.conftest import ROOT
from tests.validation.axiom_cases import cases
from tests.validation.graphs import EXAMPLES, saved
from wemi.standards.shapes import rules

RULES = {rule.id: rule for rule in rules()}
BY_SHAPE = {shape[1:-1]: rule for rule in rules() for shape in rule.shapes}


def stock_results(folder, data, sets=None):
    """Runs the manual's lines, with the data and perhaps other sets, and gives each rule and focus node."""
    manual = (ROOT / "docs/validating.md").read_text(encoding="utf-8")
    *joins, command = re.search(r"```sh\n(cat shapes/.*?)\n```", manual, re.DOTALL)[1].splitlines()
    for line in joins:
        _, *parts, _, joined = shlex.split(line)
        parts = [f"{parts[0].partition('/')[0]}/{name}.ttl" for name in sets or ()] or parts
        paths = [
            path for part in parts for path in sorted(ROOT.glob(part)) or ROOT.glob(f"{part[:-4]}/*.ttl")
        ]
        (folder / joined).write_bytes(b"".join(path.read_bytes() for path in paths))
    arguments = [*shlex.split(command)[:-1], "-f", "nt", str(data)]
    done = subprocess.run([sys.executable, "-m", *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stderr
    report = Graph().parse(data=done.stdout, format="nt")
    return {
        (
            BY_SHAPE[str(report.value(each, SH.sourceShape))].id,
            report.value(each, SH.focusNode).n3().strip("<>"),
        )
        for each in report.objects(None, SH.result)
    }


def assert_agreement(report, stock):
    """Each finding is a result. Each other result is the same fault again, at a node of the finding."""
    findings = [each for each in report.findings if RULES[each.rule].shapes]
    assert findings
    assert {(each.rule, each.focus) for each in findings} <= stock
    nodes = {node for f in findings for s in f.statements for node in (s.subject, s.object)}
    assert {focus for _, focus in stock} <= nodes | {each.focus for each in findings}


def test_the_manuals_command_agrees_on_the_example_and_each_kind_of_axiom(tmp_path):
    by_kind = {
        (case.rule.partition("-")[2].rpartition("-disjoint")[2], "i-" in case.rule): case for case in cases()
    }
    graphs = [graph for case in by_kind.values() for graph in (case.broken, case.sound)]
    turtle = "\n".join(re.sub(r":(\w)\b", rf":\1-{number}", graph) for number, graph in enumerate(graphs))
    data = saved(tmp_path, turtle)
    data.write_text(data.read_text() + (EXAMPLES / "faulty.ttl").read_text())
    assert_agreement(wemi.validate(data), stock_results(tmp_path, data))


@pytest.mark.corpus
def test_the_manuals_command_agrees_on_every_axiom(tmp_path):
    graphs = dict.fromkeys(case.broken for case in cases() if RULES[case.rule].severity != "info")
    data = saved(tmp_path, "\n".join(re.sub(r":(\w)\b", rf":\1-{n}", each) for n, each in enumerate(graphs)))
    assert_agreement(wemi.validate(data), stock_results(tmp_path, data))


@pytest.mark.corpus
def test_stock_pyshacl_agrees_on_rda(tmp_path):
    data = saved(tmp_path, ':e a rdac:C10006 ; rdaw:P10078 :w ; rdae:P20206 "index" . :w a rdac:C10001 .')
    assert_agreement(wemi.validate(data), stock_results(tmp_path, data, ["rda"]))
