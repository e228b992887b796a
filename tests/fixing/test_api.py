import json
import os

import pyoxigraph
import pytest
import rdflib

import wemi
from tests.fixing.editing import plan, working_copy
from wemi.fixing.output import replace_inputs

CRM = "http://www.cidoc-crm.org/cidoc-crm/"
HEAD = f"""@prefix ex: <http://example.org/> .
@prefix crm: <{CRM}> .
@prefix lrmoo: <http://iflastandards.info/ns/lrm/lrmoo/> .
"""
MISSPELT = "ex:a a crm:E52_Time-span . # kept\n"
UNSAFE = """ex:text a lrmoo:F2_Expression ; crm:P72_has_language ex:greek .
ex:work a lrmoo:F1_Work ; lrmoo:R1_is_logical_successor_of ex:work .
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, name="data.ttl"):
        (tmp_path / name).write_text(HEAD + text)
        return tmp_path / name

    return write


def test_the_default_is_a_diff_and_a_summary_of_what_is_left(run, write):
    file = write(MISSPELT + UNSAFE)
    done = run("fix", "data.ttl")
    assert done.exit_code == 1
    assert done.stdout.startswith("--- data.ttl\n+++ data.ttl\n@@ -1,6 +1,6 @@\n")
    assert "\n-ex:a a crm:E52_Time-span . # kept\n+ex:a a crm:E52_Time-Span . # kept\n" in done.stdout
    assert "  1  unknown-term: crm:E52_Time-span → crm:E52_Time-Span\n" in done.stderr
    assert done.stderr.count("[fixable with --unsafe]") == 2
    assert "Before: 2 violations, 1 warning. After: 1 violation, 1 warning." in done.stderr
    assert file.read_text() == HEAD + MISSPELT + UNSAFE


def test_in_place_keeps_the_mode_and_links_and_a_second_run_changes_nothing(run, write, tmp_path):
    file, clean = write(MISSPELT + UNSAFE), write("ex:b a crm:E5_Event .", "clean.ttl")
    file.chmod(0o640)
    (tmp_path / "link.ttl").symlink_to(file)
    untouched = clean.stat().st_ino

    assert run("fix", "link.ttl", clean, "--in-place", "--unsafe").exit_code == 0

    assert file.read_text() == HEAD + (
        "ex:a a crm:E52_Time-Span . # kept\n"
        "ex:text a lrmoo:F2_Expression, crm:E33_Linguistic_Object ; crm:P72_has_language ex:greek .\n"
        "ex:work a lrmoo:F1_Work .\n"
    )
    assert (file.stat().st_mode & 0o777, clean.stat().st_ino) == (0o640, untouched)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["clean.ttl", "data.ttl", "link.ttl"]
    assert run("fix", tmp_path, "--in-place", "--unsafe").stdout.startswith("Nothing to mend.")


def test_only_narrows_the_mends(write):
    report = wemi.fix(write(MISSPELT + UNSAFE), unsafe=True, only="R1-*")
    assert [(each.change, each.certain) for each in report.mends] == [
        ("removed lrmoo:R1_is_logical_successor_of", False)
    ]
    assert "\n+ex:work a lrmoo:F1_Work .\n" in report.diff
    with pytest.raises(wemi.WemiError, match="did you mean unknown-term"):
        wemi.fix("data.ttl", only=["unknown-terms"])


def test_files_are_one_graph_but_each_has_its_own_prefixes_and_blank_nodes(write):
    statement = '[] a lrmoo:F2_Expression ; lrmoo:R3_is_realised_in ex:work ; crm:P2_has_type "aat:1" .\n'
    one = write(f"@prefix aat: <http://vocab.getty.edu/aat/> .\nex:work a lrmoo:F1_Work .\n{statement}")
    other = write(statement, "other.ttl")
    assert not wemi.fix([one, other], in_place=True).conforms
    assert one.read_text().endswith("lrmoo:R3i_realises ex:work ; crm:P2_has_type aat:1 .\n")
    assert other.read_text().endswith('lrmoo:R3i_realises ex:work ; crm:P2_has_type "aat:1" .\n')


def test_more_mends_than_a_round_holds_take_more_rounds(write, monkeypatch):
    monkeypatch.setattr("wemi.fixing.plan.MAX_MENDS", 2)
    monkeypatch.setattr("wemi.fixing.api.MAX_ROUNDS", 1)
    report = wemi.fix(write("".join(f'ex:a crm:P2_has_type "ex:{name}" .\n' for name in "xyz")))
    assert ([each.statements for each in report.mends], report.conforms) == ([3], True)


def test_a_statement_is_not_turned_round_while_a_class_of_its_node_is_misspelt(write):
    text = "ex:a a lrmoo:F2_Expression, lrmoo:F1_work ; lrmoo:R3_is_realised_in ex:b .\n"
    report = wemi.fix(write(f"{text}ex:b a lrmoo:F1_Work ."))
    assert [each.rule for each in report.mends] == ["unknown-term"]


def test_a_graph_gives_a_new_graph():
    graph = rdflib.Graph().parse(data=HEAD + MISSPELT)
    assert list(wemi.fix(graph).graph.objects()) == [rdflib.URIRef(f"{CRM}E52_Time-Span")]
    assert list(graph.objects()) == [rdflib.URIRef(f"{CRM}E52_Time-span")]


def test_it_is_a_filter_for_standard_input(run):
    done = run("fix", "-", "-o", "-", stdin=HEAD + MISSPELT)
    assert (done.exit_code, done.stdout) == (0, HEAD + MISSPELT.replace("span", "Span"))


def test_another_syntax_keeps_named_graphs_or_is_refused(run, write, tmp_path):
    write("_:g { ex:a a crm:E52_Time-span } _:g ex:by ex:b .", "data.trig")
    assert run("fix", "data.trig", "-o", "out.nq").exit_code == 0
    typed, about_graph = pyoxigraph.parse(path=tmp_path / "out.nq")
    assert (typed.object.value, typed.graph_name) == (f"{CRM}E52_Time-Span", about_graph.subject)
    done = run("fix", "data.trig", "-o", "out.ttl")
    assert (done.exit_code, (tmp_path / "out.ttl").exists()) == (2, False)
    assert "Turtle cannot hold named graphs" in done.stderr


def test_a_file_that_cannot_be_edited_is_said_so_and_written_anew_on_request(run, write, tmp_path):
    other = write(MISSPELT)
    notes = {"@id": f"{CRM}P3_has_notes", "@container": "@language"}
    (tmp_path / "context.json").write_text(json.dumps({"@context": {"notes": notes}}))
    (tmp_path / "a.jsonld").write_text('{"@context": "http://example.org/c", "notes": {"en": "x"}}')
    context = "--context=http://example.org/c=context.json"

    done = run("fix", "data.ttl", "a.jsonld", context, "--in-place")
    assert (done.exit_code, other.read_text()) == (2, HEAD + MISSPELT)
    assert "a.jsonld: cannot be edited in place" in done.stderr
    assert "-o FILE" in done.stderr

    assert run("fix", "a.jsonld", context, "-o", "b.jsonld").exit_code == 0
    (quad,) = pyoxigraph.parse(path=tmp_path / "b.jsonld")
    assert (quad.predicate.value, str(quad.object)) == (f"{CRM}P3_has_note", '"x"@en')


def test_a_file_that_was_saved_meanwhile_is_not_replaced(write):
    copy = working_copy(file := write(MISSPELT))
    copy.apply(plan({f"<{CRM}E52_Time-span>": f"<{CRM}E52_Time-Span>"}))
    os.utime(file, (0, 0))
    with pytest.raises(wemi.OutputError, match="has changed since it was read"):
        replace_inputs([copy])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["data.ttl", "--in-place", "-o", "out.ttl"], "only one of"),
        (["data.ttl", "--in-place", "--diff"], "only one of"),
        (["data.ttl", "-o", "data.ttl"], "refusing to replace an input"),
        (["data.ttl", "-o", "out.csv"], "names no RDF syntax"),
        (["-", "--in-place"], "only a file can be mended in place"),
    ],
)
def test_a_wrong_destination_is_refused(run, write, arguments, message):
    write(MISSPELT)
    done = run("fix", *arguments, stdin=HEAD)
    assert (done.exit_code, message in done.stderr) == (2, True)


@pytest.mark.corpus
@pytest.mark.parametrize("folder", ["crm", "frbroo", "isbd", "lrmoo", "rda"])
def test_real_data_gains_no_violation_and_settles(corpus, tmp_path, folder):
    mended = 0
    for file in sorted((corpus / "samples" / folder).glob("*.*")):
        if file.suffix != ".md":
            report = wemi.fix(file, output=tmp_path / file.name)
            assert report.remaining.counts["violation"] <= report.before["violation"], file
            assert not report.mends or not wemi.fix(tmp_path / file.name).mends, file
            assert report.mends or (tmp_path / file.name).read_bytes() == file.read_bytes(), file
            mended += bool(report.mends)
    assert mended


PUBLICATION = """@prefix frbroo: <http://iflastandards.info/ns/fr/frbr/frbroo/> .
ex:work a frbroo:F1_Work ; frbroo:R3_is_realised_in ex:edition .
ex:edition a frbroo:F24_Publication_Expression .
"""
MANUSCRIPT = """ex:draft a frbroo:F4_Manifestation_Singleton ; crm:P128_carries ex:text .
ex:text a frbroo:F22_Self-Contained_Expression .
"""


@pytest.mark.parametrize("unsafe", [False, True])
def test_fixing_frbroo_first_does_not_change_what_it_converts_to(write, unsafe):
    file = write(PUBLICATION)
    fixed = wemi.fix(file, unsafe=unsafe).graph
    assert set(wemi.convert(fixed, to="lrmoo").graph) == set(wemi.convert(file, to="lrmoo").graph)


def test_a_broader_successor_that_adds_a_violation_is_left_to_convert(run, write):
    done = run("fix", write(PUBLICATION + MANUSCRIPT), "--unsafe")
    assert done.exit_code == 0 and "+ex:text a lrmoo:F2_Expression" in done.stdout
    assert done.stderr.count("use wemi convert --to lrmoo") == 1


def test_data_without_known_terms_gets_advice_that_fix_can_follow(write):
    with pytest.raises(wemi.InputError, match=r"or give --vocab$"):
        wemi.fix(write("ex:a ex:b ex:c ."))
