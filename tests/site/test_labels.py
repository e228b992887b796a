import pytest

from tests.site.pages import Page, triples_of

XL = "@prefix xl: <http://www.w3.org/2008/05/skos-xl#> .\n"


@pytest.mark.parametrize("label", ["_:label", "ex:label"])
def test_a_skos_xl_label_names_its_concept_everywhere(built, label):
    site = built(f"""{XL} {label} a xl:Label ; xl:literalForm "poem"@en .
        ex:a a skos:Concept ; xl:prefLabel {label} ; xl:altLabel [ xl:literalForm "verse"@en ] .
        ex:b skos:broader ex:a .""")
    assert Page(site / "ns/a.html").text("h1") == "poem"
    assert "Also called verse" in Page(site / "ns/a.html").text()
    assert Page(site / "ns/b.html").section("Hierarchy") == "Hierarchy Broader poem"
    assert '"verse"' in (site / "assets/search-index.js").read_text()
    assert '"poem"@en' in {o for _, _, o in triples_of(site / "ns/a.ttl")}
    assert "core#prefLabel" not in (site / "ns/index.nt").read_text()


def test_a_structured_definition_leads_the_page_and_keeps_its_source(built):
    site = built('ex:a a skos:Concept ; skos:definition [ rdf:value "Verse."@en ; dcterms:source "OED" ] .')
    page = Page(site / "ns/a.html")
    assert page.text("p", **{"class": "lead text"}) == "Verse."
    assert "definition Verse.; source OED" in page.section("Declaration")
    assert "Verse." in Page(site / "ns/index.html").section("Concepts")


@pytest.mark.parametrize("predicate", ["skos:definition", "skos:example", "rdfs:comment", "rdfs:isDefinedBy"])
def test_a_link_where_text_is_usual_is_not_lost(built, predicate):
    site = built(f"ex:a a skos:Concept ; {predicate} <https://example.com/a.pdf> .")
    assert "https://example.com/a.pdf" in Page(site / "ns/a.html").links


def test_a_hidden_label_is_searched_and_not_shown(built):
    site = built('ex:a a skos:Concept ; skos:prefLabel "fiction"@en ; skos:hiddenLabel "ficton"@en .')
    assert "ficton" not in Page(site / "ns/a.html").text()
    assert "ficton" in (site / "assets/search-index.js").read_text()


def test_an_example_is_told_from_a_note(built):
    page = Page(built('ex:a a skos:Concept ; skos:scopeNote "Long." ; skos:example "Emma" .') / "ns/a.html")
    assert (page.section("Notes"), page.section("Examples")) == ("Notes Long.", "Examples Emma")


@pytest.mark.parametrize("label", ['"novel"@en-GB', '"novel"', '"Roman"@de'])
def test_an_english_label_is_never_under_other_languages(built, label):
    site = built(f'ex:a a skos:Concept ; skos:prefLabel {label} ; skos:altLabel "tale"@en .')
    assert "Also called tale" in Page(site / "ns/a.html").text()


def test_direction_marks_are_not_spelled_out(built):
    site = built(r'ex:a a skos:Concept ; skos:prefLabel "\u202B\u05E1\u05E4\u05E8\u202C"@he .')
    assert Page(site / "ns/a.html").text("h1") == "\u05e1\u05e4\u05e8"


def test_an_ordered_collection_is_listed_in_its_order(built):
    site = built("""ex:a a skos:Concept . ex:b a skos:Concept .
        ex:list a skos:OrderedCollection ; skos:prefLabel "Steps" ; skos:memberList (ex:b ex:a) .""")
    assert Page(site / "ns/index.html").section("Collections") == "Collections Steps b a"


def test_a_blank_node_goes_by_its_name(built):
    site = built('ex:a a skos:Concept ; dcterms:creator [ dcterms:date "2020" ; rdfs:label "The Board" ] .')
    assert Page(site / "ns/a.html").section("Declaration").endswith("creator The Board; date 2020")
