"""What holds for any data: the accounting, the second run, and no new fault."""

import random
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wemi
from scripts.bench.isbd_catalogue import write_isbd_catalogue
from tests.conversion.cases import graph, violations

PROPERTIES = """
    isbd:P1001 isbd:P1004 isbd:P1016 isbd:P1032 isbd:P1046 isbd:P1052 isbd:P1073 isbd:P1162 isbd:P1190
    isbd:P1193 isbdu:P1053 rdaw:P10061 rdae:P20231 rdam:P30135 rdam:P30139 rdam:P30103 rdamd:P30156
    rdan:P80068 lrmer:R2 lrmer:R3i lrmer:R4 lrmer:R5 lrmer:R7 lrmer:R18 lrmer:R22 lrmer:R27 lrmer:E9A3
    lrmer:E9A6 frbrer:P2004 frbroo:R3 frbroo:R9 frbroo:R18 frbroo:R31 frbroo:R40 frbroo:R41 frbroo:CLR6
    frbroo:R17 ecrm:P3_has_note dcterms:title isbdm:P1022 isbdm:P1220 isbdm:P1262 frbroo:R20 rdam:P30088
    rdam:P30176 rdam:P30328 rdam:P30004 rdaw:P10102 frbr:part frbr:successorOf crm:P165_incorporates
""".split()  # noqa: SIM905
CLASSES = "isbd:C2001 rdac:C10001 lrmer:E3 lrmer:E7 frbroo:F4 frbroo:F24 frbroo:F28 :Book".split()  # noqa: SIM905
TEXTS = ['"a"', '"a"@en', '"1"^^xsd:integer', r'"tab\t \"quote\" > .\n"']


def cluster(seed):
    """A few statements about three nodes of their own, so that most of them meet."""
    chance = random.Random(seed)
    nodes = [f":a{seed}", f"<b{seed}#it>", f"_:c{seed}"]
    usual = chance.sample(PROPERTIES, 4)
    return "".join(
        f"{chance.choice(nodes)} a {chance.choice(CLASSES)} .\n"
        if chance.random() < 0.2
        else f"{chance.choice(nodes)} {chance.choice(usual)} {chance.choice(nodes * 2 + TEXTS)} .\n"
        for _ in range(chance.randint(1, 6))
    )


# A run costs the same for one cluster as for hundreds.
catalogues = st.lists(st.integers(0, 10**6), min_size=1, max_size=2).map(
    lambda seeds: (
        ':r isbd:P1004 "T" .' + "".join(cluster(seed * 200 + n) for seed in seeds for n in range(200))
    )
)


def lines(path):
    return set(path.read_text(encoding="utf-8").splitlines())


@pytest.mark.parametrize("target", ["rdau", "rda", "frbrer", "lrmer", "lrmoo"])
@settings(max_examples=2)
@given(catalogues)
def test_every_statement_is_accounted_for_and_a_second_run_changes_nothing(target, turtle):
    with tempfile.TemporaryDirectory() as folder:
        source, once, twice = (Path(folder, name) for name in ("in.nt", "once.nt", "twice.nt"))
        graph(turtle).serialize(source, format="nt", encoding="utf-8")
        result = wemi.convert(source, to=target, output=once)
        assert result.converted + result.kept == result.input == len(graph(turtle))
        for account in result.properties:
            assert account.converted + sum(each.count for each in account.reasons) == account.input
        canonical = {line.replace("\t", "\\t") for line in lines(source)}
        assert len(canonical & lines(once)) == result.kept
        assert wemi.convert(once, to=target, output=twice).converted == 0
        assert once.read_bytes() == twice.read_bytes()


@pytest.mark.parametrize("target", ["lrmer", "lrmoo"])
def test_no_violation_is_added(target):
    data = graph("".join(map(cluster, range(300))))
    output = wemi.convert(data, to=target).graph
    # A kept FRBRoo statement is checked against CRM classes, so a fault in it shows once nodes have those.
    with_frbroo = {node for s, p, o in output if "/frbroo/" in p + o for node in (str(s), str(o))}
    added = set(violations(output)) - set(violations(data))
    assert {each for each in added if each[1].removeprefix("_:") not in with_frbroo} == set()


def test_the_bytes_do_not_depend_on_the_order_of_the_input(tmp_path):
    write_isbd_catalogue(tmp_path / "a.nt", 2000)
    (tmp_path / "b.nt").write_text(
        "\n".join(sorted(lines(tmp_path / "a.nt"), reverse=True)), encoding="utf-8"
    )
    for name in "ab":
        result = wemi.convert(tmp_path / f"{name}.nt", to="lrmoo", output=tmp_path / f"{name}.ttl")
        assert result.input == len(lines(tmp_path / "a.nt"))
    assert (tmp_path / "a.ttl").read_bytes() == (tmp_path / "b.ttl").read_bytes()
