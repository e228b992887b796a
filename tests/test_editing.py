"""An editor's work on one spreadsheet, across `check`, `diff` and `build`."""

import re
import shutil
from pathlib import Path

import pytest

import wemi
from tests.site.servers import wemi_server
from wemi.errors import InputError
from wemi.rdf.namespaces import SKOS
from wemi.standards.sources import read_vocabulary

ROOT = Path(__file__).parent.parent
KNOTS = "https://example.net/def/knots#"
HEADER = "URI ;Type;Preferred label (en);Broader term;Version;Deprecated;Replaced by"
FIRST = ["knot:;Concept scheme;Knots;;1.0", "knot:bend;;bends", "knot:sheet;;sheet bend; knot:bend"]
SECOND = ["knot:;Concept scheme;Knots;;2.0", "knot:bend;;bends", "knot:becket;;sheet bend;knot:bend"]


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Saves rows as Excel does, in a current folder whose wemi.toml declares knot:."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wemi.toml").write_text(f'[prefixes]\nknot = "{KNOTS}"\n')

    def save(name, *rows, header=HEADER):
        (file := tmp_path / name).parent.mkdir(exist_ok=True)
        file.write_bytes("\r\n".join([header, *rows]).encode("utf-8-sig"))
        return file

    return save


def faults(source):
    return [(each.rule, each.subject.removeprefix(KNOTS)) for each in wemi.check(source).faults]


def test_a_site_within_the_folder_is_no_source(save, tmp_path):
    wemi.build(save("terms.csv", *FIRST), output="out")
    save("terms.csv", FIRST[0], FIRST[2])
    assert faults(".") == [("dangling-reference", "sheet")]
    assert wemi.diff("terms.csv", tmp_path).same
    assert wemi.build(".", output="other").terms == 1
    assert wemi.check("out").terms == 2


def test_check_says_when_it_merges_two_releases(save, run):
    old, new = save("old.csv", *FIRST), save("new.csv", *SECOND)
    assert "two releases of one vocabulary (versions 1.0 and 2.0)" in run("check", old, new).stderr
    assert run("check", new).stderr == ""


def test_diff_reads_a_folder_as_build_does(save, tmp_path):
    old = save("releases/1.0.csv", *FIRST)
    save("terms.csv", *SECOND)
    config = tmp_path / "wemi.toml"
    config.write_text('earlier = ["releases"]\n' + config.read_text())
    comparison = wemi.diff(old, ".")
    assert (comparison.old, comparison.new, comparison.removed) == ("1.0", "2.0", (KNOTS + "sheet",))


def test_an_earlier_release_keeps_the_namespace_of_its_own_config(save, tmp_path):
    old = save("old/terms.csv", *FIRST)
    old.with_name("wemi.toml").write_text('[prefixes]\nknot = "https://example.net/former/"\n')
    wemi.build(save("terms.csv", *SECOND), earlier=old, output="out")
    assert (tmp_path / "out/former/bend.html").is_file()


def test_the_changes_tell_apart_two_terms_with_one_label(save, tmp_path):
    old = save("old.csv", *FIRST, "knot:double;;double;knot:sheet")
    wemi.build(save("new.csv", *SECOND, "knot:double;;double;knot:becket"), earlier=old, output="out")
    page = (tmp_path / "out/def/knots/changes.html").read_text("utf-8")
    assert " (knot:becket)." in page and " (knot:sheet)" in page and " (knot:bend)" not in page


def test_a_row_deprecates_its_term_and_names_the_successor(save):
    new = save("new.csv", *FIRST[:2], "knot:sheet;;sheet bend;knot:bend;;yes;knot:bend")
    comparison = wemi.diff(save("old.csv", *FIRST), new)
    assert comparison.deprecated == (KNOTS + "sheet",)
    assert [each.successor for each in comparison.renamed] == [KNOTS + "bend"]


@pytest.mark.parametrize(
    ("column", "sound"),
    [("replaced by", "bend"), ("in scheme", "scheme"), ("top concept of", "scheme"), ("skos:member", "bend")],
)
def test_a_misspelt_reference_is_a_fault(save, column, sound):
    header = f"uri;type;preferred label (en);{column}"
    rows = ["knot:scheme;concept scheme;Knots", "knot:bend;;bends"]
    assert faults(save("t.csv", *rows, f"knot:a;;a;knot:{sound}", header=header)) == []
    assert faults(save("t.csv", *rows, "knot:a;;a;knot:x", header=header)) == [("dangling-reference", "a")]


@pytest.mark.parametrize("scheme", [KNOTS, KNOTS.rstrip("#"), KNOTS + "scheme"])
def test_concepts_are_in_the_scheme_however_it_is_named(save, scheme):
    graph = read_vocabulary(save("t.csv", f"{scheme};concept scheme;Knots", *FIRST[1:]))
    assert [value for _, value in graph.pairs(SKOS.inScheme)] == [f"<{scheme}>"] * 2


@pytest.mark.parametrize(
    ("row", "advice"),
    [("knot:a;;a;Bends", r"did you mean knot:bend\?"), ("17;;a", "put your prefix before it")],
)
def test_a_cell_that_is_no_iri_gets_advice(save, row, advice):
    with pytest.raises(InputError, match=advice):
        wemi.check(save("t.csv", *FIRST, row))


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("Alternative label (en)", '"ties; joins"', "is read as one label"),
        ("Preferred label (Finnish)", "solmu", 'by its tag, as in "Preferred label (en)"'),
    ],
)
def test_a_column_that_is_not_read_as_meant_gets_a_notice(save, run, column, cell, message):
    assert message in run("check", save("t.csv", f"knot:a;{cell}", header=f"uri;{column}")).stderr


def test_a_piped_sheet_is_refused_as_a_sheet(save, run):
    sheet = save("t.csv", *FIRST)
    done = run("diff", "-", sheet, stdin=sheet.read_bytes())
    assert done.exit_code == 2 and "this is a spreadsheet" in done.stderr


def test_the_quick_start_leads_to_a_site_with_both_releases(tmp_path, monkeypatch, run):
    manual = (ROOT / "docs/spreadsheet-to-site.md").read_text("utf-8")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    tools = {"cp": shutil.copy, "cp -r": shutil.copytree, "mkdir": lambda name: Path(name).mkdir()}
    printed = []
    for line in "".join(re.findall(r"^```sh\n(.*?)^```", manual, re.M | re.S)).splitlines():
        tool, arguments = re.fullmatch(r"(cp -r|\w+) (.*)", line).groups()
        if tool != "wemi":
            tools[tool](*arguments.split())
        elif not arguments.startswith("serve"):
            done = run(*arguments.split())
            assert (done.exit_code, done.stderr) == (0, "")
            printed.append(done.stdout)
    assert re.search(r"^```text\n(.*?)^```", manual, re.M | re.S)[1] in printed
    with wemi_server(tmp_path / "inks/site") as server:
        for path, text in {
            "example/inks/carbon": '"soot ink"@en',
            "example/inks/red": "isReplacedBy",
            "releases/1.0/": '"carbon ink"@en',
        }.items():
            assert text in server.ask(server.ask(path).target).body.decode()
    assert "farbige Tinte" in (tmp_path / "inks/site/de/example/inks/changes.html").read_text("utf-8")
