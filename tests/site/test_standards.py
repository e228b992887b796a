import re
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytest

from tests.site.pages import RDF_ENDS, Page, broken_links, triples_of
from wemi.rdf.terms import text_of
from wemi.site.manifest import read_manifest
from wemi.standards import MAPPINGS, SHAPES
from wemi.standards.mappings import bundled_tables
from wemi.standards.shapes import rules
from wemi.standards.vocabulary import bundled_vocabulary

LRMOO = "ns/lrm/lrmoo/"


def on_the_web(element_set):
    return [
        urlsplit(text_of(term.iri)).path[1:] for term in element_set.terms if term.iri.startswith("<http")
    ]


def test_every_term_has_five_files_at_its_own_path(full_site):
    files = set((full_site / ".wemi-files").read_text().splitlines())
    wanted = {
        stem + end
        for each in bundled_vocabulary().sets
        for stem in on_the_web(each)
        for end in (".html", *RDF_ENDS)
    }
    assert len(wanted) > 25_000
    assert wanted <= files
    assert len({each.casefold() for each in files}) == len(files)
    assert read_manifest(full_site).moved == {}


def test_no_link_is_broken(full_site):
    assert broken_links(full_site) == []


def test_the_five_files_of_a_term_say_the_same(full_site):
    for stem in (stem for each in bundled_vocabulary().sets for stem in on_the_web(each)[::40]):
        expected = triples_of(text=Page(full_site / f"{stem}.html").embedded)
        assert any(subject.endswith(f"/{stem}>") for subject, _, _ in expected)
        assert all(triples_of(full_site / f"{stem}{end}") == expected for end in RDF_ENDS), stem


def test_a_set_s_downloads_are_its_source_file(full_site):
    expected = triples_of(bundled_vocabulary().element_set("lrmoo").path)
    assert all(triples_of(full_site / f"{LRMOO}index{end}") == expected for end in RDF_ENDS)


@pytest.mark.parametrize(
    ("stem", "heading", "words"),
    [
        (
            LRMOO + "R3_is_realised_in",
            "Declaration",
            "Domain F1 Work Range F2 Expression Inverse R3i realises",
        ),
        (LRMOO + "R3_is_realised_in", "Quantification", "Each Work is realised in at least one Expression."),
        (LRMOO + "R3i_realises", "Quantification", "Each Expression realises exactly one Work."),
        (LRMOO + "R3_is_realised_in", "Axioms", "R3(x,y) ⇒ F1(x) Checked: R3-domain"),
        (LRMOO + "R2_is_derivative_of", "Axioms", "Inferred: R2-shortcut"),
        (LRMOO + "R80_performed", "Departures", "Left out: rdfs:subPropertyOf crm:P130"),
        (LRMOO + "F1_Work", "Properties", "inherited from crm:E1 CRM Entity"),
        (LRMOO + "F1_Work", "Hierarchy", "Subclass of crm:E89 Propositional Object"),
        ("ns/isbd/elements/P1004", "Mappings", "title proper is narrower than title of the manifestation"),
        ("ns/fr/frbr/frbrer/P3020", "Mappings", "title of the manifestation is broader than title proper"),
        ("ns/isbdm/elements/P1022", "Declaration", "values of category of carrier"),
        ("urn/wemi/isbdm-values/index", "Collections", "audio belt"),
        ("errata", "LRMoo", "lrmoo:R78 has alternate"),
        ("mappings/isbd-frbrer", "Coverage", "of 190 terms have a match"),
    ],
)
def test_a_page_says(full_site, stem, heading, words):
    assert words in Page(full_site / f"{stem}.html").section(heading)


def test_status_stands_out_and_a_gloss_is_called_unofficial(full_site):
    notice = {"class": "notice"}
    assert Page(full_site / f"{LRMOO}F56_Container.html").text("p", **notice).startswith("Draft.")
    assert (
        Page(full_site / f"{LRMOO}F18_Serial_Work.html").text("p", **notice).startswith("To be deprecated.")
    )
    assert Page(full_site / "Elements/i/P40002.html").text("p", **notice).startswith("Deprecated.")
    assert (
        Page(full_site / f"{LRMOO}F1_Work.html").text("p", **{"class": "lead"}).endswith("Unofficial gloss")
    )


def test_the_crosswalk_has_each_element_beside_its_matches(full_site):
    rows = [text for _, text in Page(full_site / "crosswalk.html").all("tr") if text.startswith("isbd:")]
    assert len(rows) == len(bundled_vocabulary().element_set("isbd").terms)
    [row] = [each for each in rows if each.startswith("isbd:P1004 ")]
    assert re.findall(r"\w+:\w+", row) == [
        "isbd:P1004",
        "frbrer:P3020",
        "lrmer:E4A4",
        "crm:P67i",
        "rdau:P60515",
    ]


def test_every_row_and_rule_is_listed(full_site):
    for table in bundled_tables():
        page = (full_site / f"mappings/{table.name}.html").read_text()
        assert page.count("<tr data-relation=") == len(table.mappings)
    pages = "".join(each.read_text() for each in (full_site / "rules.html", *full_site.glob("shapes/*.html")))
    assert {rule.id for rule in rules()} <= set(re.findall(r'<tr id="([^"]+)"', pages))


def test_mappings_and_shapes_are_published_under_their_names(full_site):
    for folder in (MAPPINGS, SHAPES):
        for path in (each for each in folder.rglob("*") if each.is_file()):
            assert (full_site / folder.name / path.relative_to(folder)).read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    ("file", "linked"),
    [
        (
            "diagrams/work-to-item",
            {"F1_Work", "R3_is_realised_in", "F2_Expression", "F3_Manifestation", "F5_Item"},
        ),
        ("diagrams/containers", {"F56_Container", "R84_has_member", "R87_has_related_container"}),
        ("diagrams/integrating-resources", {"R82_is_diachronically_embodied_in", "R83_is_next_iteration_of"}),
        (LRMOO + "index", {"F1_Work", "F18_Serial_Work", "E89_Propositional_Object"}),
        (
            LRMOO + "F5_Item",
            {"F5_Item", "R7_exemplifies", "F3_Manifestation", "E24_Physical_Human-Made_Thing"},
        ),
    ],
)
def test_a_diagram_links_its_terms(full_site, file, linked):
    links = ElementTree.parse(full_site / f"{file}.svg").iter("{http://www.w3.org/2000/svg}a")
    assert linked <= {each.get("href").rpartition("/")[2].removesuffix(".html") for each in links}


def test_the_void_description_lists_files_that_are_there(full_site):
    triples = triples_of(full_site / "void.ttl")
    files = [urlsplit(o[1:-1]).path[1:] for _, p, o in triples if p.endswith("downloadURL>")]
    assert all((full_site / each).is_file() for each in files)
    assert len({s for s, p, _ in triples if p.endswith("uriSpace>")}) == len(bundled_vocabulary().sets)


def test_no_page_loads_anything_from_elsewhere(full_site):
    for stem in ("index", "crosswalk", LRMOO + "F1_Work"):
        page = Page(full_site / f"{stem}.html")
        loaded = [
            each.get("src") or each.get("href", "") for each, _ in page.all("script") + page.all("link")
        ]
        assert not any("//" in each or each.startswith("/") for each in loaded)
    assert not re.search(r"@import|url\(", (full_site / "assets/site.css").read_text())
