import json
from pathlib import Path

from markdown_it import MarkdownIt
from markupsafe import escape

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "examples" / "releases").glob("*.ttl"))


def classes(statement, count=300):
    return "".join(f":C{n} a owl:Class ; {statement.format(n=n)} .\n" for n in range(count))


def test_the_manual_shows_the_real_report(run):
    done = run("diff", *EXAMPLES)
    assert done.exit_code == 0 and done.output in (ROOT / "docs" / "releases.md").read_text("utf-8")


def test_only_a_breaking_change_fails(run, releases):
    assert run("diff", *EXAMPLES, "--fail-on", "breaking").exit_code == 1
    assert (
        run("diff", *releases("", ":B a owl:Class .", ":A a owl:Class ."), "--fail-on", "breaking").exit_code
        == 0
    )
    assert run("diff", EXAMPLES[0], EXAMPLES[0]).output.endswith("No changes.\n")


def test_the_json_has_the_promised_fields(run):
    report = json.loads(run("diff", *EXAMPLES, "--format", "json").output)
    assert list(report) == ["added", "removed", "deprecated", "changed", "breaking", "renamed"]
    assert {tuple(each) for each in report["changed"]} == {("term", "property", "old", "new")}
    assert {tuple(each) for each in report["breaking"]} == {("term", "reason")}


def test_a_translation_is_one_line_until_all_is_given(run, releases):
    files = releases(
        ':C7 skos:definition "before"@en .',
        classes('rdfs:label "l{n}"@fi ; rdfs:comment "c{n}"@fi') + ':C7 skos:definition "after"@en .',
        classes('rdfs:label "c{n}"@en'),
    )
    short = run("diff", *files).output
    assert "Finnish: added in 300 terms (rdfs:comment, rdfs:label)" in short
    assert '"before" → "after"' in short and len(short.splitlines()) < 10
    assert run("diff", *files, "--all").output.count("in Finnish: added") == 600


def test_changes_that_cannot_be_seen_are_named(run, releases):
    old, new = ':A rdfs:label "a  b" ; rdfs:comment "c" .', ':A rdfs:label "a b" ; rdfs:comment "c"@en .'
    text = run("diff", *releases(old, new, ":A a owl:Class .")).output
    assert "rdfs:label: only white space changed" in text and "comment: only a language tag changed" in text


def test_a_long_list_is_cut_and_says_so(run, releases):
    files = releases(":A a owl:Class .", ":A a owl:Class ." + classes('rdfs:label "l{n}"'))
    assert "… 100 more (--all lists them)" in run("diff", *files).output
    assert "ns:C299" in run("diff", *files, "--all").output


def test_class_expressions_are_in_words(run, releases):
    expression = "owl:onProperty :p ; owl:maxQualifiedCardinality 2 ; owl:onClass [ owl:unionOf (:A :B) ]"
    text = run("diff", *releases("", f":A rdfs:subClassOf [ {expression} ] .", ":A a owl:Class .")).output
    assert "rdfs:subClassOf: added ns:p at most 2 (ns:A or ns:B)" in text


def test_a_publishers_text_stays_text(run, releases):
    label = "*a* _b_ `c` [d](e) <img src=x> &amp; ~~f~~ snake_case"
    files = releases("", f':A rdfs:comment "{label}\\n# g \\u001B" .', ":A a owl:Class .")
    html = MarkdownIt("js-default", {"html": True}).render(run("diff", *files, "--format", "markdown").output)
    assert f"{escape(label)} # g \\u001B" in html
    assert "\x1b" not in run("diff", *files).output
