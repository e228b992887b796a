"""The committed shapes, and the table of axioms."""

import re
from collections import Counter

import pytest

from scripts import generate_shapes
from wemi.rdf.namespaces import SH, WEMI
from wemi.standards.shapes import axiom_table, rules, shapes_files
from wemi.standards.shapes.catalogue import load_shapes_file
from wemi.standards.vocabulary import bundled_vocabulary

SETS = ("lrmoo", "lrmoo-1.2-draft")


def test_the_generated_shapes_and_pages_are_current():
    shapes = generate_shapes.shape_files()
    files = shapes | generate_shapes.pages()
    assert generate_shapes.existing_generated_files() == set(shapes)
    assert [path.name for path, content in files.items() if path.read_bytes() != content] == [], (
        "run `make generate`"
    )


def test_rule_ids_are_unique_across_the_files():
    assert [rule for rule, count in Counter(rule.id for rule in rules()).items() if count > 1] == []


def test_every_rule_has_a_description_and_a_mend():
    assert [rule.id for rule in rules() if not (rule.description and rule.mend)] == []


@pytest.mark.parametrize("entry", [each for each in shapes_files() if each.sets], ids=lambda each: each.name)
def test_info_shapes_are_in_files_of_their_own(entry):
    assert {shape.severity == "info" for shape in load_shapes_file(entry).shapes.values()} == {entry.is_info}


def test_few_generated_rules_above_the_info_level_need_sparql():
    graphs = [load_shapes_file(each).graph for each in shapes_files() if each.generated and not each.is_info]
    ids = [graph.value(shape, WEMI.ruleId) for graph in graphs for shape, _ in graph.pairs(SH.sparql)]
    of_links = re.compile(r'"PC\d+-(irreflexive|asymmetric|excludes|one-way)"')
    assert [each for each in ids if not of_links.fullmatch(each)] == ['"R83-same-work"']


def test_every_axiom_and_bound_has_a_row():
    vocabulary = bundled_vocabulary(SETS)
    graphs = [vocabulary.element_set(name).graph for name in SETS]
    axioms = {node for graph in graphs for node, _ in graph.pairs(WEMI.formula)}
    bounds = [each for graph in graphs for _, each in graph.pairs(WEMI.quantification)]
    table = axiom_table()
    assert len(axioms) > 150
    assert {row.axiom for row in table if row.axiom} == axioms
    assert sum(row.form in ("min", "max") for row in table) == len(re.findall("[1-9]", "".join(bounds)))
    assert len({row.id for row in table}) == len(table)


def test_every_characteristic_has_a_row():
    forms = {(row.term, row.form) for row in axiom_table()}
    terms = [term for name in SETS for term in bundled_vocabulary(SETS).element_set(name).terms]
    stated = {(term.iri, each.partition("-")[0]) for term in terms for each in term.characteristics}
    assert len(stated) > 30
    assert stated <= forms


def test_every_row_is_carried_or_says_why_not():
    assert [row.id for row in axiom_table() if bool(row.enforcers) == bool(row.reason)] == []


def test_a_constraint_is_carried_by_a_shape_and_an_implication_by_inference():
    inferring = {"subclass", "subproperty", "transitive", "symmetric", "equivalence", "typed"}
    for row in axiom_table():
        wanted = {"owl", "rule"} if row.form in inferring else {"shape"}
        assert row.reason or wanted & {each.kind for each in row.enforcers}, row.id
