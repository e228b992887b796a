import re

import pytest

from tests.site.pages import Page, broken_links, triples_of
from wemi.site.manifest import read_manifest

FORMS = """
ex:scheme a skos:ConceptScheme ; skos:prefLabel "Forms"@en ; skos:hasTopConcept ex:text .
ex:text skos:prefLabel "text"@en ; skos:narrower ex:poem .
ex:poem skos:prefLabel "poem"@en ; skos:altLabel "verse"@en .
ex:ode skos:prefLabel "ode"@en ; skos:broader ex:poem ; skos:related ex:song .
ex:song a skos:Concept ; skos:prefLabel "song"@en ; skos:inScheme ex:scheme .
<http://example.org/local/lay> skos:prefLabel "lay"@en ; skos:broader ex:poem, ex:song .
ex:short a skos:Collection ; skos:prefLabel "short forms"@en ; skos:member ex:ode .
"""


def tree_of(page):
    """The tree's labels, with those under a concept in brackets."""
    tree = re.search(
        r'(?s)<ul class="tree">(.*)</ul>\s*(?:<p|</div>)', page.source.partition("</section>")[0]
    )[1]
    tree = re.sub(r"<summary>.*?</summary>|<span class=\"number\">.*?</span>", "", tree)
    return " ".join(re.sub("<[^>]*>", " ", tree.replace("<ul>", "(").replace("</ul>", ")")).split())


def test_a_scheme_opens_on_a_tree_with_each_of_its_concepts(built):
    site = built(FORMS)
    page = Page(site / "ns/index.html")
    assert page.text("h2").startswith("Top concepts A to Z")
    assert tree_of(page) == "text ( poem ( lay ode ) ) song ( lay )"
    assert Page(site / "ns/scheme.html").text() == page.text()
    assert read_manifest(site).moved == {"ns/scheme": "ns/index"}
    assert broken_links(site) == []


def test_the_index_has_each_label_under_its_letter(built):
    assert (
        Page(built(FORMS) / "ns/a-z.html").text("section")
        == "L lay O ode P poem S song T text V verse → poem"
    )


def test_a_concept_shows_its_ancestors_relations_and_collections(built):
    site = built(FORMS)
    page = Page(site / "ns/ode.html")
    assert page.text("nav", **{"class": "path"}) == "text poem"
    assert page.section("Related") == "Related Related concepts song In collections short forms"
    assert Page(site / "ns/song.html").section("Related") == "Related Related concepts ode"
    assert "collection short forms" in Page(site / "ns/short.html").text()


def test_a_cycle_with_no_top_is_in_the_tree(built):
    site = built("ex:a skos:broader ex:b . ex:b skos:broader ex:a, ex:b . ex:c skos:broader ex:b .")
    assert tree_of(Page(site / "ns/index.html")) == "a ( b ( c ) )"


def test_a_concept_of_two_schemes_is_in_the_page_and_download_of_each(built):
    site = built(
        FORMS
        + "@prefix sung: <http://example.org/sung/> . sung: a skos:ConceptScheme ."
        + "ex:ode skos:inScheme ex:scheme, sung: ."
    )
    for folder in ("ns", "sung"):
        assert "ode" in Page(site / folder / "index.html").text("a")
        assert '"ode"@en' in {o for _, _, o in triples_of(site / folder / "index.ttl")}


@pytest.mark.parametrize(
    "parent", [lambda n: None, lambda n: 0, lambda n: n - 1], ids=["flat", "wide", "deep"]
)
def test_a_scheme_too_large_for_a_page_is_cut_up_and_loses_nothing(built, monkeypatch, parent):
    for module in ("long_lists", "concept_tree"):
        monkeypatch.setattr(f"wemi.site.render.{module}.PAGE_LENGTH", 10)
        monkeypatch.setattr(f"wemi.site.render.{module}.SHOWN_IN_PLACE", 3)
    monkeypatch.setattr("wemi.site.render.concept_tree._MAX_BYTES", 1000)
    monkeypatch.setattr("wemi.site.render.set_page._MAX_ROWS_OF_SCHEME", 10)
    broader = {n: f"; skos:broader ex:c{parent(n)}" for n in range(1, 35) if parent(n) is not None}
    site = built(" ".join(f"ex:c{n} a skos:Concept {broader.get(n, '')} ." for n in range(35)))
    concepts = {f"c{n}.html" for n in range(35)}
    assert len(concepts.intersection(Page(site / "ns/index.html").links)) <= 10
    indexed = [concepts.intersection(Page(each).links) for each in site.glob("ns/a-z*.html")]
    assert (max(map(len, indexed)) <= 10, set().union(*indexed)) == (True, concepts)
    # Each concept can also be reached from the top, by neither the index nor the links to neighbours.
    reached = ["index.html"]
    for name in reached:
        source = re.sub(r'(?s)<nav class="turn" aria-label="Neigh.*', "", (site / "ns" / name).read_text())
        reached += set(re.findall(r'href="((?:c\d|index)[^"/]*\.html)"', source)) - set(reached)
    assert concepts <= set(reached)
    assert broken_links(site) == []
