import re

import pytest

import wemi
from tests.site.pages import Page, broken_links, files_in
from wemi.site.language import TEMPLATE, site_languages
from wemi.site.manifest import read_manifest

BINDINGS = """
ex:scheme a skos:ConceptScheme ; dcterms:title "Bindings"@en, "Einbände"@de .
ex:sewn skos:topConceptOf ex:scheme ; skos:prefLabel "sewn"@en, "geheftet"@de, "مخيط"@ar ;
    skos:definition "Held by thread."@en, "Mit Faden."@de ; skos:related ex:glued .
ex:glued skos:topConceptOf ex:scheme ; skos:prefLabel "glued"@en .
ex:coptic skos:broader ex:sewn ; skos:prefLabel "Coptic"@en, "koptisch"@de-AT ; skos:altLabel "Kette"@de .
ex:Book a owl:Class ; rdfs:label "book"@en ; owl:deprecated true .
ex:binding rdfs:domain ex:Book ; a owl:FunctionalProperty .
"""
CATALOGUE = """msgid ""
msgstr "Content-Type: text/plain; charset=utf-8\\n"
"Plural-Forms: nplurals=3; plural=n == 1 ? 0 : n < 5 ? 1 : 2;\\n"

msgid "Hierarchy"
msgstr "<Hierarchia>"

#, fuzzy
msgid "Declaration"
msgstr "Chyba"

msgid "%(count)s concept"
msgid_plural "%(count)s concepts"
msgstr[0] "%(count)s pojęcie"
msgstr[1] "%(count)s pojęcia"
msgstr[2] "%(count)s pojęć"
"""


@pytest.fixture
def site(built):
    return built(BINDINGS, languages=["de", "en", "ar"], base_url="https://example.org/")


def test_each_page_is_in_each_language_and_each_other_file_is_written_once(site):
    files = set(files_in(site))
    first = {each for each in files if not each.startswith(("en/", "ar/"))}
    pages = {each for each in first if each.endswith((".html", ".svg"))} - {"404.html", "assets/icon.svg"}
    assert files - first == {f"{tag}/{each}" for tag in ("en", "ar") for each in pages}
    assert read_manifest(site).languages == ("de", "en", "ar")
    assert broken_links(site) == []


def test_a_page_has_its_languages_texts_and_direction_and_names_its_twins(site):
    for folder, tag, label, direction in (("", "de", "geheftet", None), ("ar/", "ar", "مخيط", "rtl")):
        page = Page(site / f"{folder}ns/sewn.html")
        [(root, _)] = page.all("html")
        assert (root["lang"], root.get("dir"), page.text("h1")) == (tag, direction, label)
        twins = {each["hreflang"]: each["href"] for each, _ in page.all("link") if "hreflang" in each}
        folders = {"de": "", "en": "en/", "ar": "ar/", "x-default": ""}
        assert twins == {tag: f"https://example.org/{each}ns/sewn.html" for tag, each in folders.items()}
    page = Page(site / "en/ns/sewn.html")
    assert {text: each["href"] for each, text in page.all("a") if "hreflang" in each} == {
        "Deutsch": "../../ns/sewn.html",
        "English": "sewn.html",
        "العربية": "../../ar/ns/sewn.html",
    }
    assert {"coptic.html", "../../ns/sewn.ttl"} <= set(page.links)


def test_a_fallback_is_marked_and_a_variety_is_none(site):
    marked = {"class": "fallback"}
    assert Page(site / "ns/glued.html").text("span", lang="en", **marked).startswith("glued")
    assert "keine Übersetzung" in Page(site / "ns/glued.html").text()
    assert Page(site / "ns/coptic.html").text("h1") == "koptisch"
    assert "keine Übersetzung" not in Page(site / "ns/coptic.html").text()
    assert "Mit Faden." in Page(site / "ar/ns/sewn.html").text("span", lang="de", **marked)


def test_without_the_option_pages_are_english_and_nothing_is_marked(built):
    site = built(BINDINGS.replace('"glued"@en', '"geklebt"@de'))
    source = Page(site / "ns/glued.html").source
    assert '<html lang="en">' in source
    assert not re.search("hreflang|fallback", source)


@pytest.mark.parametrize("tag", ["de", "fr-CA", "es"])
def test_a_shipped_catalogue_leaves_no_interface_text_in_english(built, caplog, tag):
    site = built(BINDINGS, languages=tag)
    assert not caplog.text
    assert [each.name for each in site.rglob("*.html") if 'lang="en" dir="ltr"' in each.read_text()] == []
    assert "Hierarchy" not in Page(site / "ns/sewn.html").text()


@pytest.mark.parametrize(
    ("tag", "order"), [("de", "Nantes Örebro Paris zug"), ("sv", "Nantes Paris zug Örebro")]
)
def test_labels_sort_by_the_rules_of_the_language(built, tag, order):
    names = ("zug", "Örebro", "Paris", "Nantes")
    concepts = (f'ex:c{n} a skos:Concept ; skos:prefLabel "{each}" .' for n, each in enumerate(names))
    site = built(" ".join(concepts), languages=tag)
    assert Page(site / "ns/index.html").text("th", scope="row") == order
    letters = Page(site / "ns/a-z.html").text("h2")
    assert letters == ("N O P Z" if tag == "de" else "N P Z Ö")


def test_case_and_accents_decide_between_labels_with_the_same_letters(built):
    names = ("côte", "Cote", "coté", "cote")
    concepts = (f'ex:c{n} a skos:Concept ; skos:prefLabel "{each}" .' for n, each in enumerate(names))
    assert Page(built(" ".join(concepts)) / "ns/index.html").text("th", scope="row") == "cote Cote coté côte"


def test_latin_labels_are_sorted_and_filed_without_starting_duckdb(built, monkeypatch):
    monkeypatch.delattr("wemi.engines.collation._connection")
    site = built(
        'ex:a a skos:Concept ; skos:prefLabel "zinc" . ex:b a skos:Concept ; skos:prefLabel "Étain" .'
    )
    assert Page(site / "ns/a-z.html").text("section") == "E Étain Z zinc"


def test_a_numbered_set_sorts_by_notation(built):
    numbers = {"a": "10", "b": "9", "c": "9.1"}
    site = built(" ".join(f'ex:{name} a skos:Concept ; skos:notation "{n}" .' for name, n in numbers.items()))
    assert Page(site / "ns/index.html").text("th", scope="row") == "9 b 9.1 c 10 a"


def test_a_term_is_moved_if_its_path_is_that_of_anothers_translation(built):
    terms = "ex:A rdfs:subClassOf ex:B . <http://example.org/de/ns/A> rdfs:subClassOf ex:A ."
    site = built(terms, languages=["en", "de"])
    stem = read_manifest(site).moved["ns/A"]
    assert Page(site / f"de/{stem}.html").all("html")[0][0]["lang"] == "de"
    assert broken_links(site) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_user_adds_a_catalogue(built, tmp_path, encoding):
    (tmp_path / "po").mkdir()
    (tmp_path / "po/pl.po").write_text(CATALOGUE, encoding, newline="\r\n")
    (tmp_path / "wemi.toml").write_text('languages = ["pl"]\ntranslations = "po"')
    site = built(BINDINGS)
    page = Page(site / "ns/sewn.html")
    assert "<Hierarchia>" in page.text("h2")
    assert "Declaration" in page.text("span", lang="en", dir="ltr")
    assert "3 pojęcia" in Page(site / "ns/index.html").text()


def test_a_language_with_no_catalogue_is_told_of_the_template(caplog):
    site_languages(["en", "ja"])
    assert (
        f"no catalogue for ja, so headings and buttons stay in English; to add one, translate {TEMPLATE}"
        in caplog.text
    )


@pytest.mark.parametrize(
    ("catalogue", "message"),
    [
        ("<html>", "not a PO catalogue"),
        ('msgid "Hierarchy"\nmsgstr "%(other)s"', r"has %\(other\)s"),
        (CATALOGUE.replace("n == 1 ?", "import os ?"), "header cannot be read"),
        ("#" * (1 << 21), "larger than the limit"),
    ],
    ids=["html", "placeholder", "plural", "large"],
)
def test_a_faulty_catalogue_is_named(tmp_path, catalogue, message):
    (tmp_path / "pl.po").write_text(catalogue)
    with pytest.raises(wemi.InputError, match=rf"pl\.po.*{message}"):
        site_languages(["pl"], tmp_path)


@pytest.mark.parametrize("tags", [["de,en"], ["../de"], [""], [f"de-x{n}" for n in range(51)]])
def test_faulty_tags_are_refused(tags):
    with pytest.raises(wemi.InputError, match=r"not a language tag|at most 50"):
        site_languages(tags)
