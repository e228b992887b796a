"""Findings are merged so that one fault is one finding. Random graphs show that no fault is lost that way."""

import random

import wemi
from tests.validation.graphs import EX, address

CLASSES = ("F1", "F2", "F3", "F5", "F28", "E21", "E89")
FAMILIES = (
    ("R2", "R2i", "R67", "R67i", "R68", "R1", "P148", "P130"),
    ("R3", "R3i", "R83", "R83i", "R76", "R5", "P130i"),
    ("R4", "R4i", "R82", "R75", "R15", "P165", "P106i"),
    ("R16", "R17", "R17i", "P94", "P92i", "R7", "R7i"),
)
TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"


def random_statements(seed):
    dice = random.Random(seed)
    nodes, family = [f"{EX}{seed}/{name}" for name in "abc"], dice.choice(FAMILIES)
    types = [(dice.choice(nodes), TYPE, address(dice.choice(CLASSES))) for _ in range(dice.randrange(4))]
    values = [*nodes * 5, '"text"']
    links = [(dice.choice(nodes), address(dice.choice(family)), dice.choice(values)) for _ in range(6)]
    return types + links


def violations_of(statements, path):
    lines = (" ".join(each if each[0] == '"' else f"<{each}>" for each in triple) for triple in statements)
    path.write_text("".join(f"{line} .\n" for line in lines))
    return wemi.validate(path, engine="duckdb", level="violation").findings


def test_no_violation_is_left_without_the_statements_that_its_findings_name(tmp_path):
    statements = {each for seed in range(1000) for each in random_statements(seed)}
    findings = violations_of(sorted(statements), tmp_path / "faulty.nt")
    named = {(each.subject, each.predicate, each.object) for found in findings for each in found.statements}
    assert len(named) > 1000 < len(statements - named)
    assert violations_of(sorted(statements - named), tmp_path / "mended.nt") == ()
