import json

import pytest

from tests.assessment.cases import EX, EXAMPLES, SUCCESSIVE, complete, saved
from wemi.assessment.render import tree_lines


def test_json_has_the_agreed_fields(run, tmp_path):
    result = run("assess", saved(tmp_path, complete(P1218=None)), "--format", "json")
    (found,) = json.loads(result.stdout)
    evidence = found.pop("evidence")
    assert result.exit_code == 0
    assert found == {
        "manifestation": f"{EX}m",
        "units": "multiple",
        "expressions": "one",
        "aggregate": [],
        "content": "unknown",
        "missing": ["media type (isbdm:P1218)"],
    }
    assert evidence[0] == {
        "characteristic": "units",
        "shows": "multiple units",
        "statements": [f'<{EX}m> <http://iflastandards.info/ns/isbdm/elements/P1262> "multiple unit" .'],
    }


def test_text_draws_the_tree_and_marks_what_is_recorded(run):
    text = run("assess", EXAMPLES / "magazine-issue.ttl").stdout
    assert "    present  a note on the plan of issue" in text
    assert (
        "  ex:groove  Groove [diachronic]\n"
        "  └─ ex:groove-212  Groove 212 [static]\n"
        "     ├─ ex:groove-212-disc  Northern basement soul [static]\n"
        "     └─ ex:groove-212-volume  Groove 212: the magazine [static]\n"
    ) in text


def test_data_without_manifestations_says_so(run, tmp_path):
    result = run("assess", saved(tmp_path, ":w R3 :e ; lrmoo:R4_embodys :x ."), "--format", "json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "no manifestation" in result.stderr
    assert "R4_embodys" in result.stderr


def test_a_variant_spelling_is_read(run, tmp_path):
    result = run("assess", saved(tmp_path, ":m <http://www.cidoc-crm.org/lrmoo/R4_embodies> :e ."))
    assert "expressions: one" in result.stdout


def test_bad_input_is_an_error(run, tmp_path):
    result = run("assess", saved(tmp_path, ":m isbdm:P1038 ."))
    assert (result.exit_code, result.stdout) == (2, "")


def test_a_title_cannot_steer_the_terminal(run, tmp_path):
    text = run("assess", saved(tmp_path, complete(P1038=r'"\u001B[2J\nunits:"'))).stdout
    assert text.startswith(":m  \\u001B[2J units:\n")


@pytest.mark.parametrize("closed", [False, True], ids=["chain", "cycle"])
def test_thousands_of_levels_get_a_summary(run, tmp_path, closed):
    size = 3000
    links = "".join(f":u{n} isbdm:P1013 :u{(n + 1) % size if closed else n + 1} . " for n in range(size))
    path = saved(tmp_path, f"{links}:u0 isbdm:P1220 [ {SUCCESSIVE} ] .")
    text = run("assess", path, "--engine", "reference").stdout
    assert len(text.splitlines()) < 110
    assert "content: 2,999 static, 1 diachronic" in text
    assert ("cycles of units: 1" in text) == closed


def test_a_tree_marks_cycles_and_draws_shared_units_once():
    units = {"a": ["b", "c"], "b": ["d"], "c": ["d"], "d": ["e"], "x": ["y"], "y": ["x"]}
    assert list(tree_lines(units, str.upper)) == [
        "A",
        "├─ B",
        "│  └─ D",
        "│     └─ E",
        "└─ C",
        "   └─ D (its sub-units are drawn elsewhere)",
        "X",
        "└─ Y",
        "   └─ X (a cycle: it is its own sub-unit)",
    ]


def test_a_deep_tree_keeps_every_unit_and_stays_narrow():
    lines = list(tree_lines({f"u{n}": [f"u{n + 1}"] for n in range(5000)}, str))
    assert max(map(len, lines)) < 70
    assert sum("└─" in line for line in lines) == 5000


def test_units_left_out_of_a_wide_tree_are_counted_and_start_no_tree():
    units = {"a": ["b", "c", "d"], "c": ["e"], "e": ["f"]}
    assert list(tree_lines(units, str, max_children=1)) == [
        "a",
        "├─ b",
        "└─ … 2 more sub-units (--all lists them)",
    ]
