"""Grouping faults in the database, and keeping findings on disk, change nothing in a report."""

import random

import pytest

from tests.validation.graphs import EX, address
from tests.validation.test_raw_findings import TYPE, random_statements
from wemi.engines.sql import fault_groups
from wemi.rdf.read.input import Input
from wemi.standards.shapes.catalogue import load_shapes_file, shapes_files
from wemi.standards.shapes.model import Check
from wemi.validation import api
from wemi.validation.checks.results import can_be_held
from wemi.validation.spill import SpilledFindings

XSD = "http://www.w3.org/2001/XMLSchema#"
RDA = "http://rdaregistry.info/"


def other_faults(dice, a, b, c):
    """What the random graphs lack: unknown and old terms, quoted IRIs, dates, values, standard nodes."""
    years = [f'"{dice.choice(["1990", "2000", "-0500", "199"])}"^^<{XSD}gYear>' for _ in range(3)]
    return dice.sample(
        [
            (a, address("R3") + "x", dice.choice([a, b, '"text"'])),
            (a, TYPE, address("F1") + "s"),
            (a, address("R3"), f'"{dice.choice([a, b, c])}"'),
            (b, address("R4"), dice.choice(['"aat:300"', '"isbn:978"'])),
            (a, address("R3").replace("http:", "https:"), b),
            (address("F1"), address("R3"), a),
            (a, address("R7"), address("F2")),
            (c, address("P82a"), years[0]),
            (c, address("P82b"), years[1]),
            (c, address("P82b"), years[2]),
            (a, f"{RDA}Elements/e/P20048", dice.choice([b, '"text"'])),
            (b, f"{RDA}Elements/m/P30001", f"{RDA}termList/RDAContentType/1020"),
            (a, "http://iflastandards.info/ns/fr/frbr/frbroo/R66", b),
            (a, TYPE, address("F18")),
        ],
        dice.randrange(4),
    )


def write_faulty_catalogue(path, seeds):
    """Each random graph comes several times, with nodes that are named in another order, and some shared."""
    lines = set()
    for seed in seeds:
        dice = random.Random(seed)
        nodes = [f"{EX}{seed}/{name}" for name in "abc"]
        statements = [*random_statements(seed)[: dice.randrange(1, 9)], *other_faults(dice, *nodes)]
        for copy in range(dice.randrange(1, 5)):
            names = [f"{EX}{name}/{seed}/{copy * dice.randrange(2)}" for name in dice.sample("xyz", 3)]
            for triple in statements:
                line = " ".join(each if each[0] == '"' else f"<{each}>" for each in triple)
                for old, new in zip(nodes, names, strict=True):
                    line = line.replace(old, new)
                lines.add(line.replace(f"<{EX}z/{seed}/1>", f"_:z{seed}") + " .\n")
    path.write_text("".join(sorted(lines)))
    return path


def report_of(path, level="warning", **options):
    with Input(path) as source:
        return api.Validator(level=level).run(source, **options)


def assert_same(found, expected):
    assert [(each.id, each.count, each.problem, each.mend, each.example) for each in found.causes] == [
        (each.id, each.count, each.problem, each.mend, each.example) for each in expected.causes
    ]
    assert list(found.findings) == list(expected.findings)


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    return write_faulty_catalogue(tmp_path_factory.mktemp("faulty") / "a.nt", range(250))


@pytest.mark.parametrize(("level", "examples"), [("info", None), ("warning", 1), ("warning", 3)])
def test_grouped_faults_give_the_same_report(catalogue, monkeypatch, level, examples):
    expected, sizes = report_of(catalogue, level, examples=examples), []
    monkeypatch.setattr(fault_groups, "MANY", 1)
    monkeypatch.setattr(
        fault_groups,
        "Group",
        lambda *fields, make=fault_groups.Group: sizes.append(fields[2]) or make(*fields),
    )
    assert_same(report_of(catalogue, level, examples=examples), expected)
    assert sum(sizes) > 1.3 * len(sizes) > 500


def test_findings_on_disk_give_the_same_reports(catalogue, monkeypatch):
    expected = report_of(catalogue)
    monkeypatch.setattr(api, "_MEMORY_FOR_FINDINGS", api._BYTES_PER_FINDING * 700)
    found = report_of(catalogue, on_disk=True)
    assert isinstance(found.findings, SpilledFindings) and len(found.findings) > 1400
    assert_same(found, expected)
    assert found.findings[-1] == expected.findings[-1]
    for format in ("text", "html"):
        assert found.render(format, all=True) == expected.render(format, all=True)


def test_a_long_turtle_report_is_the_same_graph_without_nesting(tmp_path, monkeypatch):
    report = report_of(write_faulty_catalogue(tmp_path / "a.nt", range(3)))
    (tmp_path / "nested.ttl").write_text(report.render("turtle"))
    monkeypatch.setattr("wemi.validation.render.turtle._MAX_NESTED_RESULTS", 0)
    (tmp_path / "flat.ttl").write_text(report.render("turtle"))
    nested, flat = (
        sorted((p, o if o[0] != "_" else "") for _, p, o in Input(tmp_path / name).triples())
        for name in ("nested.ttl", "flat.ttl")
    )
    assert nested == flat and (tmp_path / "flat.ttl").read_text().startswith("_:")


def test_every_bundled_domain_shape_can_be_grouped():
    """One that could not would reach triples whose other end is not set apart."""
    shapes = (shape for file in shapes_files() for shape in load_shapes_file(file).shapes.values())
    assert {can_be_held(shape) for shape in shapes if shape.check is Check.DOMAIN} == {True}


@pytest.mark.corpus
def test_grouped_faults_give_the_same_report_on_real_data(corpus, monkeypatch):
    folders = [corpus / "samples" / name for name in ("crm", "frbroo", "lrmoo", "rda", "isbd")]
    paths = [path for folder in folders for path in sorted(folder.glob("*.ttl"))]
    expected = report_of(paths, "info")
    monkeypatch.setattr(fault_groups, "MANY", 10**9)
    assert_same(report_of(paths, "info"), expected)
    assert len(expected.findings) > 10_000
