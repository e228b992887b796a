from functools import cache

import pytest
from rdflib import Graph

import wemi
from tests.standards.mappings.tables import table, write_table
from wemi.checking.api import table_problems
from wemi.checking.result import Level
from wemi.standards import MAPPINGS
from wemi.standards.mappings import bundled_tables, read_table
from wemi.standards.vocabulary import bundled_vocabulary


def problems(*tables, rule=None):
    found = table_problems(tables, bundled_vocabulary())
    return [each for each in found if (each.rule == f"mapping-{rule}" if rule else each.level is Level.FAULT)]


@cache
def published():
    return list(table_problems(bundled_tables(), bundled_vocabulary()))


def published_notes(rule, subject):
    return [
        each.message for each in published() if each.rule == f"mapping-{rule}" and subject in each.subject
    ]


def test_the_bundled_tables_have_no_fault():
    assert [each for each in published() if each.level is Level.FAULT] == []


def test_the_faults_of_the_published_tables_are_found_as_notes():
    reversed_rows = {
        each.subject.rpartition("/")[2] for each in published() if each.rule == "mapping-contradiction"
    }
    assert reversed_rows == {"P1136", "P1046", "F54_Utilized_Information_Carrier"}
    assert "isbd:P1007" in published_notes("collapse", "P1141")[0]
    assert "isbd:P1107" in published_notes("collapse", "P1045")[0]
    assert "rdau:P60517" in published_notes("deprecated", "P1026")[0]
    assert any("isbd-to-rda with rda-to-isbd" in each for each in published_notes("entailment", ""))


def test_the_chain_through_rda_is_compared_with_the_lrm_table():
    (title,) = [each for each in published_notes("route", "P1004") if "rda-lrmer" in each]
    assert all(each in title for each in ("lrmer:E4A4", "lrmer:R13", "rdam:P30156"))
    assert published_notes("route", "P1053") == []


def test_coverage_names_what_a_table_leaves_out():
    (note,) = [each for each in published_notes("coverage", "") if each.startswith("isbd-lrmer")]
    assert "maps 165 of the 190" in note
    assert "leaves out 25: isbd:P1022, " in note


@pytest.mark.parametrize(
    "rows",
    [
        ["isbd:P1004 < frbrer:P3020", "isbd:P1005 < frbrer:P3020", "isbd:P1012 = frbrer:P3020"],
        ["isbd:P1004 < frbrer:P3020", "frbrer:P3020 > isbd:P1004"],
        ["isbd:P1053 = frbrer:P3024", "isbd:P1053 ~ frbrer:P3024", "isbd:P1053 = rdau:P60550"],
        ["a:1 rdfs:subPropertyOf b:1", "b:1 rdfs:subPropertyOf a:1", "a:1 owl:equivalentProperty b:1"],
        ["a:1 = sssom:NoTermFound", "a:1 < b:1", "a:2 = sssom:NoTermFound"],
        ["isbd:P1004 < rdam:titleProper.en", "a:1 = a:2", "a:3 - b:3"],
    ],
)
def test_a_sound_table_has_no_fault(tmp_path, rows):
    assert problems(table(tmp_path, *rows)) == []


@pytest.mark.parametrize(
    ("rows", "rule", "words"),
    [
        (["isbd:P9999 < frbrer:P3020"], "unknown-id", "isbd:P9999 does not exist"),
        (["isbd:P1004 < frbrer:F3058"], "unknown-id", "frbrer:F3058 does not exist"),
        (["a:1 < lrmoo:R3_is_realized_in"], "unknown-id", "R3_is_realised_in"),
        (["a:1 < lrmoo:R3"], "unknown-id", "not the official IRI"),
        (["a:1 = sssom:NoTermsFound"], "unknown-id", "does not exist"),
        (["a:1 skos:broaderMatch b:1"], "unknown-id", "Did you mean skos:broadMatch?"),
        (["isbd:P1065 > rdau:P60129"], "deprecated", "rdau:P60129"),
        (["isbd:P1004 < lrmer:E4"], "kind", "only one is a class"),
        (["a:1 < b:1", "a:1 > b:1"], "contradiction", "both the broader and the narrower"),
        (["a:1 < b:1", "b:1 < a:1"], "contradiction", "both the broader and the narrower"),
        (["a:1 = b:1", "b:1 < a:1"], "contradiction", "S46"),
        (["a:1 = b:1", "a:1 - b:1"], "contradiction", "S46"),
        (["a:1 < b:1", "a:1 - b:1"], "contradiction", "S27"),
        (["a:1 < b:1", "b:1 < c:1", "c:1 - a:1"], "contradiction", "S27"),
        (["a:1 = b:1", "b:1 = c:1", "c:1 - a:1"], "contradiction", "S46"),
        (["a:1 = b:1", "b:1 = c:1", "a:1 < c:1"], "contradiction", "the reverse or sameness"),
        (["a:1 < b:1", "b:1 < c:1", "c:1 < a:1"], "contradiction", "the reverse or sameness"),
        (["isbd:P1012 = b:1", "isbd:P1004 > b:1"], "contradiction", "hierarchies"),
        (["a:1 = b:1", "a:1 = sssom:NoTermFound"], "contradiction", "both has and lacks"),
        (["a:1 = b:1", "a:2 = b:1"], "collapse", "a:1 and a:2 one element"),
        (["a:1 = b:1", "b:1 = c:1", "c:1 = a:2"], "collapse", "a:1 and a:2 one element"),
    ],
)
def test_each_fault_is_found_once_on_its_line(tmp_path, rows, rule, words):
    own = table(tmp_path, *rows)
    (problem,) = problems(own)
    assert (problem.rule, problem.line) == (f"mapping-{rule}", own.mappings[-1].line)
    assert words in problem.message


def test_a_denied_row_contradicts_the_same_row_affirmed(tmp_path):
    rows = ["a:1 < b:1", "a:1 = b:1|Not", "b:1 > a:1|Not"]
    (problem,) = problems(table(tmp_path, *rows, columns=["predicate_modifier"]))
    assert "one denies the other" in problem.message


def test_a_label_may_vary_in_form_but_not_name_another_term(tmp_path):
    labels = ["Title Proper", "has title proper", "P1004 has title proper", "Parallel title"]
    rows = [f"isbd:P1004 < b:{n}|{label}" for n, label in enumerate(labels)]
    (problem,) = problems(table(tmp_path, *rows, columns=["subject_label"]))
    assert problem.message.endswith('not "Parallel title". That is the label of isbd:P1005.')


def test_a_predicate_must_follow_its_indicator(tmp_path):
    (problem,) = problems(table(tmp_path, "a:1 < b:1|<", "a:2 > b:2|<", columns=["indicator"]))
    assert 'The indicator "<" stands for skos:broadMatch' in problem.message


def test_identifiers_that_cannot_be_looked_up_are_said_to_be_unchecked(tmp_path):
    (note,) = problems(table(tmp_path, "a:1 < isbd:P1004", "a:2 < isbd:P1004"), rule="unchecked")
    assert note.message.startswith("2 identifiers in <http://example.org/a/>")


def test_a_named_rdfs_graph_must_add_nothing_inside_an_element_set(tmp_path):
    rows = ["isbd:P1003 < b:1", "b:1 < isbd:P1045", "isbd:P1004 < b:2", "b:2 < isbd:P1012"]
    (problem,) = problems(table(tmp_path, *rows, metadata=["rdfs_forward: own-map"]))
    assert (
        'own-map gives 1 term a new parent in the same set: isbd:P1003 "has media type" under isbd:P1045'
        in (problem.message)
    )


def test_two_tables_may_contradict_each_other(tmp_path):
    (problem,) = problems(table(tmp_path, "a:1 < b:1"), table(tmp_path, "a:1 > b:1", name="other"))
    assert problem.file.endswith("other.sssom.tsv")


def test_differing_from_a_published_row_is_a_note(tmp_path):
    (note,) = problems(table(tmp_path, "isbd:P1004 > frbrer:P3020"), rule="contradiction")
    assert note.level is Level.NOTE
    assert "yet in isbd-frbrer isbd:P1004 is narrower than frbrer:P3020" in note.message


def test_a_users_row_is_compared_with_the_bundled_chain(tmp_path):
    own = table(tmp_path, "isbd:P1053 < lrmer:E1A2")
    (note,) = [each for each in problems(own, rule="route") if "rda-lrmer" in each.message]
    assert (note.line, "lrmer:E4A2" in note.message) == (own.mappings[0].line, True)


def test_in_a_copy_of_a_published_table_only_the_edits_are_faults(tmp_path):
    copy = tmp_path / "copy.sssom.tsv"
    text = (MAPPINGS / "isbd-frbrer.sssom.tsv").read_text(encoding="utf-8")
    copy.write_text(text + "isbd:P1004\t\tskos:narrowMatch\tfrbrer:P3020\n", encoding="utf-8")
    assert [each.line for each in problems(read_table(copy))] == [text.count("\n") + 1]


def test_the_command_exits_by_what_it_finds(tmp_path, run):
    assert run("check", write_table(tmp_path, "isbd:P1004 < frbrer:P3020")).exit_code == 0
    assert run("check", write_table(tmp_path, "isbd:P1004 < frbrer:P9999")).exit_code == 1
    unreadable = run("check", write_table(tmp_path, "isbd:P1004 < nowhere:P1"))
    assert unreadable.exit_code == 2
    assert "own.sssom.tsv:17" in unreadable.output


def test_a_users_vocabulary_makes_its_identifiers_checkable(tmp_path):
    vocabulary = tmp_path / "a.ttl"
    vocabulary.write_text(
        "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> ."
        '<http://example.org/a/Map> a rdfs:Class ; rdfs:label "Map"@en .'
    )
    report = wemi.check([vocabulary, write_table(tmp_path, "a:Map < lrmer:E2", "a:Atlas < lrmer:E2")])
    assert [each.message for each in report.faults] == ["a:Atlas does not exist."]


SKOS_HEAD = """@prefix isbd: <http://iflastandards.info/ns/isbd/elements/> .
@prefix rdau: <http://rdaregistry.info/Elements/u/> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
"""


@pytest.mark.parametrize(
    ("turtle", "rule"),
    [
        ("isbd:P1004 skos:broadMatch rdau:P60515 ; skos:exactMatch rdau:P60515 .", "mapping-contradiction"),
        ("isbd:P1004 skos:closeMatch rdau:P60517 .", "mapping-deprecated"),
        ("isbd:C2001 skos:exactMatch rdau:P60515 .", "mapping-kind"),
        ("rdau:P60339 skos:exactMatch isbd:P1007 , isbd:P1141 .", "mapping-collapse"),
        ("isbd:P1004 skos:closeMatch rdau:P69999 .", "dangling-reference"),
    ],
)
def test_matches_in_rdf_are_checked_like_rows(tmp_path, turtle, rule):
    (tmp_path / "ours.ttl").write_text(SKOS_HEAD + turtle, encoding="utf-8")
    assert [(each.rule, each.line) for each in wemi.check(tmp_path / "ours.ttl").faults] == [(rule, 4)]


def test_matches_in_a_graph_in_memory_are_checked():
    graph = Graph().parse(data=SKOS_HEAD + "isbd:C2001 skos:exactMatch rdau:P60515 .")
    assert [(each.rule, each.line) for each in wemi.check(graph).faults] == [("mapping-kind", None)]


@pytest.mark.parametrize("name", ["isbd-rda.skos.ttl", "isbd-rda.close.ttl"])
def test_the_faults_of_a_published_graph_are_notes(name):
    report = wemi.check(MAPPINGS / name)
    assert report.clean and "mapping-deprecated" in {each.rule for each in report.notes}


def test_a_folder_gives_its_tables_whatever_their_form(tmp_path):
    text = (MAPPINGS / "assumptions" / "published-books.sssom.tsv").read_bytes()
    for name in ("a.sssom.tsv", "B.SSSOM.TSV", "c.sssom.txt"):
        (tmp_path / name).write_bytes(text)
    (tmp_path / "budget.csv").write_text("a,b\n")
    assert wemi.check(tmp_path).tables == 3
