"""Grouping faults in the database, and keeping findings on disk, change nothing in a report."""

import os
import random

import pytest

from tests.engines.sql.shacl.test_validation import Dice
from tests.validation.graphs import EX, address
from tests.validation.test_raw_findings import TYPE, random_statements
from wemi.engines.sql import fault_groups, result_groups, traversal
from wemi.engines.sql.duckdb import DuckDatabase
from wemi.graphs import reachable
from wemi.rdf.namespaces import RDF, RDFS
from wemi.rdf.read.input import Input
from wemi.standards.shapes.catalogue import load_shapes_file, shapes_files
from wemi.standards.shapes.model import SHAPE_NAMESPACE, Check
from wemi.validation import api
from wemi.validation.render import sarif
from wemi.validation.spill import SpilledFindings

XSD = "http://www.w3.org/2001/XMLSchema#"
PREFIXES = f"""@prefix : <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix xsd: <{XSD}> . @prefix rdf: <{RDF.base_iri}> . @prefix rdfs: <{RDFS.base_iri}> .
"""
RDA = "http://rdaregistry.info/"
FRBRER = "http://iflastandards.info/ns/fr/frbr/frbrer/"
R67_CYCLE = f"<{SHAPE_NAMESPACE}R67-cycle>"
EVERY_KIND = {
    *("R1-irreflexive", "R67-cycle", "R1-asymmetric", "R68-excludes", "R83-same-work", "R83-path"),
    *("time-span-order", "literal-datatype", "frbrer-person-range", "Query-sparql", "Nested-node"),
}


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
            (a, f"{RDA}Elements/m/object/P30083", dice.choice([b, '"text"', f'"{c}"'])),
            (b, f"{RDA}Elements/m/datatype/P30156", dice.choice([a, c])),
            (a, "http://www.w3.org/2002/07/owl#sameAs", dice.choice([b, c])),
            (c, address("P82"), f'"day {dice.randrange(9)}"^^<{XSD}date>'),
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


def write_random_shapes(folder, seed):
    """Data, and shapes of which some share a rule id, so that their equal results are one finding."""
    dice = Dice(seed)
    ids = "".join(f':S{n} <urn:wemi:ruleId> "shared" . ' for n in dice.sample(range(12), 4))
    twins = "".join(
        f':T{n} sh:targetSubjectsOf :p ; sh:path :p ; <urn:wemi:ruleId> "{name}" ; {constraint} . '
        for n, (name, constraint) in enumerate(
            [
                ("a", "sh:class :A"),
                ("a", "sh:minInclusive 2"),
                ("b", "sh:class :B"),
                ("b", "sh:node [ sh:class :A ]"),
            ]
        )
    )
    (folder / "data.ttl").write_text(PREFIXES + dice.data())
    (folder / "shapes.ttl").write_text(PREFIXES + dice.shapes() + ids + twins)
    return folder / "data.ttl", folder / "shapes.ttl"


def report_of(path, level="warning", shapes=(), **options):
    with Input(path) as source:
        return api.Validator(shapes, level=level).run(source, **options)


def assert_same(found, expected):
    assert [(each.id, each.count, each.problem, each.mend, each.example) for each in found.causes] == [
        (each.id, each.count, each.problem, each.mend, each.example) for each in expected.causes
    ]
    assert [each.unit for each in found.causes] == [each.unit for each in expected.causes]
    assert list(found.findings) == list(expected.findings)
    assert [each.origin for each in found.findings] == [each.origin for each in expected.findings]


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    return write_faulty_catalogue(tmp_path_factory.mktemp("faulty") / "a.nt", range(250))


@pytest.mark.parametrize(("level", "examples"), [("info", None), ("warning", 1), ("warning", 3)])
def test_grouped_faults_give_the_same_report(catalogue, monkeypatch, level, examples):
    expected, sizes = report_of(catalogue, level, examples=examples), []
    monkeypatch.setattr(fault_groups, "MANY", 1)
    monkeypatch.setattr(result_groups, "BATCH_SIZE", 150)
    monkeypatch.setattr(
        fault_groups,
        "Group",
        lambda *fields, make=fault_groups.Group: sizes.append(fields[2]) or make(*fields),
    )
    assert_same(report_of(catalogue, level, examples=examples), expected)
    assert sum(sizes) > 1.3 * len(sizes) > 500


@pytest.mark.parametrize("seed", range(int(os.environ.get("WEMI_SEEDS", "3"))))
def test_grouped_results_of_a_users_shapes_give_the_same_report(tmp_path, monkeypatch, seed):
    data, shapes = write_random_shapes(tmp_path, seed)
    examples = [None, 1, 3][seed % 3]
    expected = report_of(data, shapes=shapes, examples=examples)
    monkeypatch.setattr(fault_groups, "MANY", 1)
    monkeypatch.setattr(result_groups, "BATCH_SIZE", 40)
    assert_same(report_of(data, shapes=shapes, examples=examples), expected)


def test_only_the_examples_are_worded(tmp_path, monkeypatch):
    lines = (
        f'ex:i{n} <{address("R7")}> ex:m{n}, ex:n{n} ; ex:year "year {n}"^^<{XSD}gYear> ;'
        f' <{RDA}Elements/m/object/P30083> "name {n}" .'
        for n in range(50)
    )
    (data := tmp_path / "a.ttl").write_text(f"@prefix ex: <{EX}> ." + "\n".join(lines))
    (shapes := tmp_path / "shapes.ttl").write_text(
        f"{PREFIXES} :S sh:targetSubjectsOf <{EX}year> ; sh:closed true ; sh:path :title ; sh:minCount 1 ."
        f":T sh:targetSubjectsOf <{EX}year> ; sh:closed true ; sh:ignoredProperties ( <{address('R7')}> ) ."
    )
    monkeypatch.setattr(fault_groups, "MANY", 1)
    worded, build = [], api.build_causes
    monkeypatch.setattr(api, "build_causes", lambda raw, *rest: worded.extend(raw) or build(raw, *rest))
    report = report_of(data, shapes=shapes, examples=1)
    rules = ["R7-max", "S-minCount", "T-closed", "T-closed", "alias-kind", "literal-datatype"]
    assert sorted((each.rule, each.count) for each in report.causes) == [(each, 50) for each in rules]
    assert sorted(each.rule for each in worded) == rules


def write_every_kind(folder, count):
    """Data and shapes with `count` findings of each of the rules in `EVERY_KIND`."""
    pattern = f"""
        :a# <{address("R1")}> :a# .
        :b# <{address("R67")}> :c# . :c# <{address("R67")}> :d# . :d# <{address("R67")}> :b# .
        :e# <{address("R1")}> :f# . :f# <{address("R1")}> :e# .
        :g# <{address("R68")}> :h# ; <{address("R67")}> :h# .
        :i# <{address("R83")}> :j# ; <{address("R3i")}> :k# . :j# <{address("R3i")}> :l# .
        :m# <{address("R83")}> :n# .
        :o# <{address("P82a")}> "2#"^^xsd:gYear ; <{address("P82b")}> "1#"^^xsd:gYear .
        :p# :knows :q# . :q# :year "http://example.org/#"^^xsd:gYear .
        :r# <{FRBRER}P2009> :s# . :s# a <{FRBRER}C1006> .
        :t# a <http://iflastandards.info/ns/fr/frbr/frbroo/F1_Work> ."""
    copies = (pattern.replace("#", f"{n:03}") for n in range(count))
    (folder / "data.ttl").write_text(PREFIXES + "".join(copies))
    query = f"SELECT $this ?value ?year WHERE {{ $this <{EX}knows> ?value . ?value <{EX}year> ?year }}"
    (folder / "shapes.ttl").write_text(f"""{PREFIXES}
        :Query sh:targetSubjectsOf :knows ; sh:sparql [ sh:select "{query}" ] .
        :Nested sh:targetSubjectsOf :knows ; sh:path :knows ;
            sh:node [ sh:property [ sh:path :year ; sh:maxCount 0 ] ] .""")
    return folder / "data.ttl", folder / "shapes.ttl"


@pytest.mark.parametrize("examples", [1, None])
def test_no_kind_of_finding_is_fetched_all_at_once(tmp_path, monkeypatch, examples):
    data, shapes = write_every_kind(tmp_path, count := 80)
    expected = report_of(data, "info", shapes, examples=examples)
    assert {each.rule for each in expected.causes if each.count == count} >= EVERY_KIND

    fetched, reduced, worded = [], [], []
    rows, reduce, build = DuckDatabase.rows, traversal._edges_on_cycles, api.build_causes

    def counting_rows(self, query):
        found = rows(self, query)
        fetched.append(len({cell[-4:-1] for row in found for cell in row if str(cell).startswith(f"<{EX}")}))
        return found

    monkeypatch.setattr(DuckDatabase, "rows", counting_rows)
    monkeypatch.setattr(
        traversal, "_edges_on_cycles", lambda edges: reduced.append(len(edges)) or reduce(edges)
    )
    monkeypatch.setattr(api, "build_causes", lambda raw, *rest: worded.extend(raw) or build(raw, *rest))
    monkeypatch.setattr(fault_groups, "MANY", 1)
    monkeypatch.setattr(result_groups, "BATCH_SIZE", 60)
    monkeypatch.setattr(traversal, "_EDGES_AT_ONCE", 60)
    with Input(data) as source:
        assert_same(
            api.Validator(shapes, level="info", engine="duckdb").run(source, examples=examples), expected
        )
    assert 0 < max(fetched) < count
    assert 0 < max(reduced) < 3 * count
    assert len(worded) < count


def test_a_copy_of_a_bundled_shape_shares_its_cycles_with_the_others(tmp_path, monkeypatch):
    data, _ = write_every_kind(tmp_path, 3)
    graph = next(g for f in shapes_files() if (g := load_shapes_file(f).graph).about(R67_CYCLE))
    nodes = reachable([R67_CYCLE], lambda node: (o for s, _, o in graph if s == node and o[0] == "_"))
    (shapes := tmp_path / "copy.nt").write_text(
        "".join(f"{s} {p} {o} .\n" for s, p, o in graph if s in nodes)
    )
    expected = report_of(data, shapes=shapes)
    assert [each.count for each in expected.causes if each.rule.endswith("-cycle")] == [3]
    monkeypatch.setattr(fault_groups, "MANY", 1)
    assert_same(report_of(data, shapes=shapes), expected)


def test_more_examples_than_fit_in_memory_go_to_disk(tmp_path, monkeypatch):
    data, shapes = write_every_kind(tmp_path, 12)
    expected = report_of(data, shapes=shapes, examples=9)
    monkeypatch.setattr(fault_groups, "MANY", 1)
    monkeypatch.setattr(api, "_MEMORY_FOR_FINDINGS", api._BYTES_PER_FINDING * 20)
    found = report_of(data, shapes=shapes, examples=9, on_disk=True)
    assert isinstance(found.findings, SpilledFindings)
    assert_same(found, expected)
    assert sarif.render_sarif(found, 30) == sarif.render_sarif(expected, 30)


def test_an_upper_bound_has_all_the_steps_of_a_narrower_one():
    """So the two have the same values if they have equally many, which is all that their group records."""
    shapes = (shape for file in shapes_files() for shape in load_shapes_file(file).shapes.values())
    bounds = [shape.steps for shape in shapes if shape.check is Check.MAX]
    nested = [(narrow, broad) for narrow in bounds for broad in bounds if narrow[0] in broad]
    assert len(nested) > len(bounds)
    assert all(set(narrow) <= set(broad) for narrow, broad in nested)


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
    assert {shape.steps for shape in shapes if shape.check is Check.DOMAIN} == {()}


@pytest.mark.corpus
def test_grouped_faults_give_the_same_report_on_real_data(corpus, monkeypatch):
    folders = [corpus / "samples" / name for name in ("crm", "frbroo", "lrmoo", "rda", "isbd")]
    paths = [path for folder in folders for path in sorted(folder.glob("*.ttl"))]
    expected = report_of(paths, "info")
    monkeypatch.setattr(fault_groups, "MANY", 10**9)
    assert_same(report_of(paths, "info"), expected)
    assert len(expected.findings) > 10_000
