"""The W3C SHACL test suite, on the SQL engine."""

import re
from pathlib import Path

import pytest

from wemi.engines.selection import open_engine
from wemi.errors import InputError, UnsupportedError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import SH, Namespace
from wemi.rdf.read.input import Input, ReadOptions, read_index
from wemi.rdf.terms import is_blank, text_of

pytestmark = pytest.mark.corpus

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
SHT = Namespace("http://www.w3.org/ns/shacl-test#")
FIELDS = [
    SH.sourceShape,
    SH.sourceConstraintComponent,
    SH.resultSeverity,
    SH.focusNode,
    SH.resultPath,
    SH.value,
]


def comparable(rows):
    """Results without the labels of blank nodes, which differ between the report and the graphs."""
    return {tuple("blank" if node and is_blank(node) else node for node in row) for row in rows}


def answer(data, shapes, engine):
    with Input(data, ReadOptions()) as source, open_engine(source, engine) as opened:
        try:
            return comparable(each[:6] for each in opened.validate([read_index(shapes)], TripleIndex()))
        except InputError:
            return SHT.Failure


def verdicts(folder):
    for file in sorted(folder.rglob("*.ttl")):
        manifest = read_index(file)
        for test, action in manifest.pairs(MF.action):
            data, shapes = (
                file.with_name(text_of(manifest.value(action, graph)).rpartition("/")[2])
                for graph in (SHT.dataGraph, SHT.shapesGraph)
            )
            expected = manifest.value(test, MF.result)
            if expected != SHT.Failure:
                results = manifest.objects(expected, SH.result)
                expected = comparable([manifest.value(each, field) for field in FIELDS] for each in results)
            try:
                verdict = "passed" if answer(data, shapes, "duckdb") == expected else "wrong"
            except UnsupportedError:
                given = answer(data, shapes, "auto")
                verdict = (
                    "handed over" if given == expected else "refused" if given == SHT.Failure else "wrong"
                )
            yield file.relative_to(folder).with_suffix("").as_posix(), verdict


def test_the_suite_gets_no_wrong_answer_and_the_manual_has_its_counts(corpus):
    found = {"passed": set(), "handed over": set(), "refused": set(), "wrong": set()}
    for name, verdict in verdicts(corpus / "suites" / "shacl"):
        found[verdict].add(name)
    assert (found["wrong"], found["refused"]) == (set(), set())
    manual = (Path(__file__).parents[4] / "docs" / "engines.md").read_text(encoding="utf-8")
    documented = {
        row: int(number) for row, number in re.findall(r"^\| ([a-zA-Z ]+?)[,:].*\| (\d+) \|$", manual, re.M)
    }
    assert documented == {verdict: len(names) for verdict, names in found.items() if names}
