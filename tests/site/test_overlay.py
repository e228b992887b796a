import pytest

import wemi
from tests.site.pages import Page, triples_of

OURS = 'ex:Work a owl:Class ; rdfs:label "Work"@en ; rdfs:subClassOf ex:Thing .'
THEIRS = """
ex: dcterms:creator "The Board" ; dcterms:rights "Copyright the Board."@en .
ex:Work rdfs:label "W1 Work"@en, "Obra"@es ; rdfs:subClassOf ex:Other ;
    skos:definition "A creation."@en, "Una creación."@es ; skos:scopeNote "Abstract."@en ;
    rdfs:comment "A creation.  Abstract."@en, "See the manual."@en .
ex:Unknown a owl:Class ; skos:definition "Not ours."@en .
"""
REMOTE = '{"@context": "https://example.org/context", "@id": "http://example.org/ns/Work", "says": "Made."}'


def test_words_are_added_and_credited_and_structure_is_not(built, turtle):
    site = built(OURS, overlay=turtle(THEIRS, "board.ttl"))
    page = Page(site / "ns/Work.html")
    credit = "Definitions, notes and translations from board.ttl, by The Board. Copyright the Board."
    assert page.text("h1") == "Work"
    assert f"A creation. {credit}" in page.text()
    assert page.section("Notes") == "Notes Abstract. See the manual."
    assert page.section("Other languages") == "Other languages es Obra Una creación."
    assert not (site / "ns/Unknown.html").exists()
    for file in ("Work.ttl", "index.ttl"):
        values = {o for _, _, o in triples_of(site / "ns" / file)}
        assert {'"Obra"@es', '"A creation."@en', f'"{credit}"@en'} <= values
        assert not {'"W1 Work"@en', "<http://example.org/ns/Other>"} & values


def test_two_copies_of_a_definition_are_shown_once(built, turtle):
    copies = [turtle(THEIRS, "a.ttl"), turtle(THEIRS.replace("A creation.", "A  creation. "), "b.ttl")]
    text = Page(built(OURS, overlay=copies) / "ns/Work.html").text()
    assert text.count("A creation.") == 1
    assert "b.ttl" not in text


def test_an_overlay_that_matches_nothing_is_reported(built, turtle, caplog):
    built(OURS, overlay=turtle('ex:Else rdfs:label "x" .', "else.ttl"))
    assert "no term of the site is described in the overlay else.ttl" in caplog.text


def test_a_file_that_needs_a_context_is_passed_over_only_in_a_folder(built, turtle, tmp_path, caplog):
    folder = turtle(THEIRS, "download/board.ttl").parent
    (folder / "board.jsonld").write_text(REMOTE)
    assert "A creation." in Page(built(OURS, overlay=folder) / "ns/Work.html").text()
    assert "left out of the overlay" in caplog.text
    with pytest.raises(wemi.InputError, match="--context"):
        built(OURS, overlay=folder / "board.jsonld")
    context = tmp_path / "context.json"
    context.write_text('{"@context": {"says": "http://www.w3.org/2004/02/skos/core#definition"}}')
    site = built(OURS, overlay=folder / "board.jsonld", contexts={"https://example.org/context": context})
    assert "Made." in Page(site / "ns/Work.html").text()
