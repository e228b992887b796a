"""Nested and recursive shapes."""

import random

import pytest

from tests.engines.small_graphs import ex
from tests.engines.sql.shacl.test_validation import results
from wemi.errors import InputError

RECURSIVE = ":S sh:targetNode :n0 ; sh:class :A ; sh:property [ sh:path :p ; sh:node :S ] ."
#: Bodies of a shape in which % is the shape itself.
BODIES = [
    "sh:class :A ; sh:property [ sh:path :p ; sh:node % ]",
    "sh:or ( [ sh:class :D ] [ sh:path :p ; sh:minCount 1 ; sh:node % ] )",
    "sh:class :A ; sh:property [ sh:path :p ; sh:qualifiedValueShape % ; sh:qualifiedMinCount 1 ]",
]


def chain(length):
    return "".join(f":n{n} a :A ; :p :n{n + 1} ." for n in range(length))


def focus_nodes(found):
    return {each.focus for each in found}


def test_deep_nesting_is_followed_to_the_end(tmp_path):
    shapes = "".join(f":S{n} sh:property [ sh:path :p ; sh:node :S{n + 1} ] ." for n in range(18))
    shapes += ":S0 sh:targetNode :n0, :n1 . :S18 sh:class :A ."
    assert focus_nodes(results(tmp_path, chain(19), shapes)) == {ex("n1")}


@pytest.mark.parametrize(("end", "failing"), [("", {ex("n0")}), (":n2000 a :A ; :p :n3 .", set())])
def test_recursion_finds_a_distant_fault_and_passes_a_sound_cycle(end, failing, tmp_path):
    assert focus_nodes(results(tmp_path, chain(2000) + end, RECURSIVE)) == failing


@pytest.mark.parametrize("body", BODIES)
def test_a_recursive_shape_agrees_with_the_same_shape_written_out(body, tmp_path, monkeypatch):
    chance = random.Random(BODIES.index(body))
    data = ""
    for group in range(25):
        nodes = [f":g{group}-{n}" for n in range(3)]
        data += "".join(f"{node} a {chance.choice([':A', ':A', ':A', ':D'])} ." for node in nodes)
        data += "".join(f"{chance.choice(nodes)} :p {chance.choice(nodes)} ." for _ in range(4))
    target = ":S0 sh:targetSubjectsOf rdf:type ."
    written_out = "".join(f":S{n} {body.replace('%', f':S{n + 1}')} ." for n in range(3))
    expected = focus_nodes(results(tmp_path, data, target + written_out))
    assert 0 < len(expected) < 75
    recursive = f"{target} :S0 {body.replace('%', ':S0')} ."
    assert focus_nodes(results(tmp_path, data, recursive)) == expected
    monkeypatch.setattr("wemi.engines.sql.shacl.evaluation._SQL_ROUNDS", 1)
    assert focus_nodes(results(tmp_path, data, recursive)) == expected


def test_negation_in_a_cycle_is_settled_by_the_data_or_refused(tmp_path):
    shapes = ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:not :S ] ."
    assert focus_nodes(results(tmp_path, chain(40), shapes)) == {ex(f"n{n}") for n in range(1, 40, 2)}
    with pytest.raises(InputError, match="does not settle on this data"):
        results(tmp_path, ":a :p :a .", shapes)


def test_the_inverse_of_a_sequence_takes_its_steps_last_to_first(tmp_path):
    shapes = ":S sh:targetNode :c, :z ; sh:path [ sh:inversePath ( :p :q ) ] ; sh:minCount 1 ."
    assert focus_nodes(results(tmp_path, ":a :p :b . :b :q :c . :x :q :y . :y :p :z .", shapes)) == {ex("z")}
