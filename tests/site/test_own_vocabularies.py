import json
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
import rdflib

import wemi
from tests.site.pages import RDF_ENDS, Page, broken_links, files_in, triples_of
from wemi.site.manifest import read_manifest

LIBRARY = """
ex: a owl:Ontology ; dcterms:title "Library" ; owl:versionInfo "2.0" .
ex:Thing a owl:Class ; rdfs:label "Thing"@en .
ex:Person a owl:Class ; rdfs:label "Person"@en .
ex:Map a owl:Class ; rdfs:label "Map"@en ; owl:deprecated true .
ex:Book a owl:Class ; rdfs:label "Libro"@es, "Book"@en ; rdfs:comment "Bound leaves."@en, "Hojas."@es ;
    rdfs:subClassOf ex:Thing, [ a owl:Restriction ; owl:onProperty ex:author ; owl:minCardinality 1 ] .
ex:name a owl:DatatypeProperty ; rdfs:label "name"@en ; rdfs:domain ex:Thing ; rdfs:range rdfs:Literal .
ex:author a owl:ObjectProperty ; rdfs:label "author"@en ;
    rdfs:domain [ owl:unionOf (ex:Book ex:Map) ] ; rdfs:range ex:Person .
dcterms:title a owl:AnnotationProperty .
"""
TABLE = """#curie_map:
#  ex: http://example.org/ns/
#  far: http://far.example/
#mapping_set_title: Near & <far>
subject_id\tpredicate_id\tobject_id\tobject_label\tmapping_justification
ex:Book\tskos:broadMatch\tfar:Doc\tdocument\tsemapv:ManualMappingCuration
ex:Map\tskos:exactMatch\tsssom:NoTermFound\t\tsemapv:ManualMappingCuration
"""


def answer(site, path):
    """The stem that a server gives for a request."""
    stems = (read_manifest(site).moved.get(path), path, f"{path.rstrip('/')}/index".lstrip("/"))
    return next(stem for stem in stems if stem and (site / f"{stem}.ttl").is_file())


def test_a_term_has_five_files_that_say_the_same(built):
    site = built(LIBRARY)
    page, expected = Page(site / "ns/Book.html"), triples_of(site / "ns/Book.nt")
    assert len(expected) == 10
    assert all(triples_of(site / f"ns/Book{end}") == expected for end in RDF_ENDS)
    assert triples_of(text=page.embedded) == expected
    assert [each["href"] for each, _ in page.all("link", rel="alternate")] == [
        f"Book{end}" for end in RDF_ENDS
    ]
    assert broken_links(site) == []


def test_the_download_of_a_set_is_all_that_the_source_said(built, tmp_path):
    site = built(LIBRARY)
    assert all(
        triples_of(site / f"ns/index{end}") == triples_of(tmp_path / "vocabulary.ttl") for end in RDF_ENDS
    )
    assert not (site / "dc").exists()


def test_a_class_page_has_its_own_and_inherited_properties(built):
    page = Page(built(LIBRARY) / "ns/Book.html")
    assert "author Person 1 inherited from ex:Thing Thing Property Range name" in page.section("Properties")
    assert "Thing author at least 1" in page.section("Hierarchy")


def test_a_union_is_put_in_words_and_deprecation_stands_out(built):
    site = built(LIBRARY)
    assert "Domain Book or Map deprecated Range Person" in Page(site / "ns/author.html").text()
    assert Page(site / "ns/Map.html").text("p", **{"class": "notice"}).startswith("Deprecated.")


def test_disjointness_is_shown_however_it_was_stated(built):
    site = built("""ex:A owl:disjointWith ex:B . ex:B a owl:Class . ex:C a owl:Class .
        [] a owl:AllDisjointClasses ; owl:members (ex:B ex:C) .""")
    assert "Disjoint with C A" in Page(site / "ns/B.html").section("Declaration")


def test_a_value_without_a_language_is_not_lost_beside_one_that_has_one(built):
    site = built('ex:A a owl:Class ; dcterms:creator "The Board"@en, "El Consejo"@es, "A. Keeper" .')
    assert Page(site / "ns/A.html").section("Declaration").endswith("creator The Board A. Keeper")


def test_a_version_iri_leads_to_its_set(built):
    site = built("ex: a owl:Ontology ; owl:versionIRI <http://example.org/v/2> . ex:A a owl:Class .")
    assert read_manifest(site).aliases == {"v/2": "ns/index"}


def test_the_context_reads_local_names(built):
    context = json.loads((built(LIBRARY) / "ns/context.jsonld").read_text())
    data = context | {"@id": "ex:b", "@type": "Book", "author": "ex:p", "name": "ex:p"}
    assert {o for _, _, o in triples_of(text=json.dumps(data))} == {
        "<http://example.org/ns/Book>",
        "<http://example.org/ns/p>",
        '"ex:p"',
    }


@pytest.mark.parametrize(
    ("labels", "text", "language"),
    [
        ('"Obra"@es, "Work"@en, "Opus"@en-GB, "x"', "Work", "en"),
        ('"Obra"@es, "Opus"@en-GB, "x"', "Opus", "en-gb"),
        ('"Obra"@es, "plain", ""@en', "plain", ""),
        ('"Obra"@es, "Werk"@de', "Werk", "de"),
    ],
)
def test_every_page_chooses_the_same_label_and_marks_its_language(built, labels, text, language):
    site = built(f"ex:A a rdfs:Class ; rdfs:label {labels} . ex:B rdfs:subClassOf ex:A .")
    assert Page(site / "ns/A.html").text("h1") == text
    assert "Obra" in Page(site / "ns/A.html").section("Other languages")
    for name in ("A", "B", "index"):
        page = Page(site / f"ns/{name}.html")
        assert text in [each for _, each in page.all("span", lang=language)]
        assert name == "A" or "Obra" not in page.text()


def test_a_hash_iri_lands_on_its_row_of_the_index(built):
    site = built(
        "<http://example.org/onto#Book> a rdfs:Class . <http://example.org/onto#café> a rdf:Property ."
    )
    assert answer(site, "onto") == "onto/index"
    assert [each["id"] for each, _ in Page(site / "onto/index.html").all("tr") if each] == ["Book", "café"]
    assert len(triples_of(site / "onto/café.ttl")) == 1
    assert broken_links(site) == []


@pytest.mark.parametrize("end", ["#this", "/"])
def test_a_term_with_a_document_to_itself_is_answered_by_its_own_files(built, end):
    scheme = "<http://example.org/k>"
    concepts = (f"<http://example.org/k/{n}{end}> a skos:Concept ; skos:inScheme {scheme} ." for n in "12")
    site = built(f"{scheme} a skos:ConceptScheme . {' '.join(concepts)}")
    found = triples_of(site / f"{answer(site, 'k/1' + end.removesuffix('#this'))}.ttl")
    assert {s for s, _, _ in found} == {f"<http://example.org/k/1{end}>"}
    assert answer(site, "k") == "k/index"
    assert read_manifest(site).moved == {}


def test_two_schemes_in_one_hash_namespace_share_its_document(built):
    site = built("""@prefix : <http://example.org/k#> .
        :one a skos:ConceptScheme . :a a skos:Concept ; skos:inScheme :one .
        :two a skos:ConceptScheme . :b a skos:Concept ; skos:inScheme :two .""")
    assert len({s for s, _, _ in triples_of(site / f"{answer(site, 'k')}.ttl")}) == 4


def test_concepts_are_shown_in_their_hierarchy_and_lists(built):
    site = built("""<http://example.org/ns> a skos:ConceptScheme ; skos:prefLabel "Forms"@en .
        ex:a a skos:Concept ; skos:prefLabel "text"@en ; skos:altLabel "writing"@en ; skos:narrower ex:b .
        ex:b a skos:Concept ; skos:prefLabel "poem"@en ; skos:definition "Verse."@en ;
            skos:scopeNote "Short."@en .
        ex:list a skos:Collection ; skos:prefLabel "Genres"@en ; skos:member ex:b .""")
    assert Page(site / "ns/b.html").section("Hierarchy") == "Hierarchy Broader text"
    assert all(each in Page(site / "ns/b.html").text() for each in ("Verse.", "Short.", "Genres"))
    assert "Also called writing" in Page(site / "ns/a.html").text()
    assert Page(site / "ns/index.html").section("Collections") == "Collections Genres poem"
    assert "Concept tree" in (site / "ns/index.svg").read_text()


def test_a_term_with_no_type_is_published_if_it_names_its_set(built):
    site = built("""ex: a owl:Ontology . ex:p rdfs:subPropertyOf ex:q .
        ex:q rdfs:label "queue"@en ; rdfs:isDefinedBy ex: . ex:other rdfs:label "no term"@en .""")
    assert "property queue" in Page(site / "ns/q.html").text()
    assert not (site / "ns/other.html").exists()


@pytest.mark.parametrize(
    ("predicate", "kind"),
    [
        ("rdfs:subClassOf", "class"),
        ("rdfs:domain", "class"),
        ("rdfs:subPropertyOf", "property"),
        ("skos:broader", "concept"),
    ],
)
def test_the_untyped_top_of_a_hierarchy_is_published(built, predicate, kind):
    site = built(f'ex:a {predicate} ex:top . ex:top rdfs:label "summit" .')
    assert f"{kind} summit" in Page(site / "ns/top.html").text()


def test_bare_declarations_that_may_be_the_publishers_own_are_not_dropped_in_silence(built, caplog):
    site = built("""ex:A a owl:Class ; rdfs:label "A" . dcterms:title a rdf:Property .
        <http://example.org/ns/sub/B> a owl:Class . <http://example.org/near#C> a owl:Class .""")
    assert (site / "ns/sub/B.html").is_file()
    assert not (site / "near").exists()
    assert "no pages for the terms of http://example.org/near#, which" in caplog.text


def test_a_vocabulary_at_the_root_of_its_host_keeps_its_paths(tmp_path, turtle):
    names = ["about", "void", "context", "assets", "sitemap", "404", "index"]
    source = turtle("".join(f"<https://example.org/{name}> a rdf:Property .\n" for name in names))
    result = wemi.build(source, output=tmp_path / "site")
    for name in names:
        [(subject, _, _)] = triples_of(result.output / f"{answer(result.output, name)}.ttl")
        assert subject == f"<https://example.org/{name}>"
    assert len(triples_of(result.output / "index.ttl")) == len(names)
    assert "Using this site" in Page(result.home).text()
    assert broken_links(result.output) == []


def test_odd_iris_stay_inside_the_site_and_off_each_other(tmp_path, caplog):
    ends = ["../../out", "%2e%2e/%2e%2e/out", "a%2Fb", "a/b", "B", "b", "a", "a.html/x", "index", "%00"]
    ends += [".htaccess", "x" * 400, "caf%C3%A9", "café", "q?id=1", "q?id=2", "a%20b", "x:y"]
    iris = [f"<http://example.org/ns/{end}>" for end in ends]
    iris += [
        "<http://other.example/ns/a>",
        "<urn:x:a>",
        "<file:///etc/x>",
        "<http://example.org/assets/site.css/x>",
    ]
    source = tmp_path / "odd.nt"
    source.write_text(
        "".join(f"{each} <{rdflib.RDF.type}> <{rdflib.RDFS.Class}> .\n" for each in iris), "utf-8"
    )
    site = wemi.build(source, output=tmp_path / "deep/er/site").output
    assert {path for path in files_in(tmp_path) if not path.startswith("deep/er/site/")} == {"odd.nt"}
    shown = [Page(each) for each in site.rglob("*.html") if each.is_file()]
    own = [triples_of(text=page.embedded) for page in shown if "Declaration" in page.text("h2")]
    assert sorted(s for triples in own for s, _, _ in triples) == sorted(iris)
    assert broken_links(site) == []
    assert "cannot stand at the IRI's own path" in caplog.text
    assert "differ only in case" in caplog.text


def test_the_build_names_a_term_whose_iri_is_the_url_of_another_file(built, caplog):
    built("ex:a a rdf:Property . ex:a.svg a rdf:Property . ex:b.ttl a rdf:Property .")
    assert not caplog.text
    built("ex:a a rdf:Property . ex:a.ttl a rdf:Property . ex:context.jsonld a rdf:Property .")
    assert "2 terms will not resolve" in caplog.text
    assert "http://example.org/ns/a.ttl gives ns/a.ttl" in caplog.text


@pytest.mark.parametrize(
    ("statement", "cause"),
    [(r'rdfs:label "a\u000Bb"', "U+000B"), (r'rdfs:label "\uFFFF"', "U+FFFF"), ('ex:245 "x"', "ns/245")],
)
def test_what_rdfxml_cannot_hold_is_published_whole_in_the_other_syntaxes(built, caplog, statement, cause):
    site = built(f"ex:A a rdfs:Class ; {statement} . ex:B rdfs:subClassOf ex:A .")
    assert cause in caplog.text
    assert {path.name for path in site.rglob("*.rdf")} == {"B.rdf", "void.rdf"}
    assert all(len(triples_of(site / f"ns/A{end}")) == 2 for end in (".ttl", ".jsonld", ".nt"))
    assert "index.rdf" not in (site / "void.ttl").read_text()
    assert ElementTree.parse(site / "ns/index.svg").getroot().tag.endswith("svg")
    assert broken_links(site) == []


def test_a_set_without_a_title_goes_by_its_namespace(built):
    assert Page(built("ex:A a rdfs:Class .") / "ns/index.html").text("h1") == "example.org/ns"


def test_source_text_stays_text(built):
    text = r"</script></title><img src=x onerror=alert(1)> \"'&amp; {{ 7*7 }} <!--"
    site = built(f"""ex: a owl:Ontology ; dcterms:title "{text}" ; dcterms:license <javascript:alert(1)> .
        ex:A a owl:Class ; rdfs:label "{text}" ; rdfs:comment "{text}"@de ; skos:notation "{text}" ;
            <urn:wemi:status> "{text}" ; rdfs:subClassOf <javascript:alert(2)> ;
            rdfs:seeAlso <data:text/html,x>, <JavaScript:alert(3)>, <https://example.com/?a=1&b='2'> .""")
    for path in site.rglob("*.html"):
        page = Page(path)
        assert not page.all("img")
        assert len(page.all("script")) <= 2
        assert all(":" not in link or link.startswith(("#", "https://", "http://")) for link in page.links)
    page = Page(site / "ns/A.html")
    assert page.text("h1") == text.replace("\\", "")
    assert "https://example.com/?a=1&b='2'" in page.links
    assert triples_of(text=page.embedded) == triples_of(site / "ns/A.nt")
    for path in site.rglob("*.svg"):
        assert not [
            each for each in ElementTree.parse(path).iter() if "img" in each.tag or "script" in each.tag
        ]


def test_cycles_and_broken_lists_are_shown_rather_than_followed(built):
    site = built("""ex:A rdfs:subClassOf ex:B, ex:A, _:ring . ex:B rdfs:subClassOf ex:A .
        _:ring owl:complementOf _:ring . ex:p rdfs:domain [ owl:unionOf [ rdf:first ex:A ] ] .""")
    assert "not …" in Page(site / "ns/A.html").section("Hierarchy")
    assert {"A.html", "B.html"} <= set(Page(site / "ns/index.svg").links)
    assert "union of (first A)" in Page(site / "ns/p.html").text()


def test_a_table_is_published_with_its_vocabulary(tmp_path, turtle):
    folder = turtle(LIBRARY, "in/library.ttl").parent
    (folder / "near.sssom.tsv").write_text(TABLE, "utf-16")
    site = wemi.build(folder, output=tmp_path / "site").output
    assert "Book is narrower than document" in Page(site / "ns/Book.html").section("Mappings")
    page = Page(site / "mappings/near.html")
    assert page.text("h1") == "Near & <far>"
    assert "1 of 6 terms has a match" in page.section("Coverage")
    published = (site / "mappings/near.sssom.tsv").read_text().splitlines()
    assert [line for line in published if not line.startswith(("#mapping_set_id", "#license"))] == (
        TABLE.splitlines()
    )
    assert triples_of(site / "mappings/near.skos.ttl") == {
        ("<http://example.org/ns/Book>", f"<{rdflib.SKOS.broadMatch}>", "<http://far.example/Doc>")
    }
    assert broken_links(site) == []


def test_tables_alone_make_a_site_even_under_one_name(tmp_path):
    for folder in ("one", "two"):
        (tmp_path / "in" / folder).mkdir(parents=True)
        (tmp_path / "in" / folder / "index.sssom.tsv").write_text(TABLE.replace("far:Doc", f"far:{folder}"))
    result = wemi.build(tmp_path / "in", output=tmp_path / "site")
    assert (result.terms, result.tables) == (0, 2)
    assert {"http://far.example/one", "http://far.example/two"} <= set(
        Page(result.output / "crosswalk.html").links
    )
    assert broken_links(result.output) == []


def test_a_graph_gives_the_site_that_its_file_gives(built, tmp_path):
    site = built(LIBRARY)
    graph = rdflib.Graph(bind_namespaces="none").parse(tmp_path / "vocabulary.ttl")
    assert files_in(wemi.build(graph, output=tmp_path / "other").output) == files_in(site)


def test_the_base_url_is_in_the_sitemap_and_in_no_link(built):
    site = built(LIBRARY, base_url="https://host.example/my vocabularies")
    base = "https://host.example/my%20vocabularies/"
    listed = {
        unquote(each[0].text.removeprefix(base)) for each in ElementTree.parse(site / "sitemap.xml").getroot()
    }
    assert listed == {path for path in files_in(site) if path.endswith(".html")} - {"404.html"}
    page = Page(site / "ns/Book.html")
    assert page.all("link", rel="canonical")[0][0]["href"] == base + "ns/Book.html"
    assert not any("host.example" in link for link in page.links)
    assert f"<{base}ns/index.ttl>" in {o for _, p, o in triples_of(site / "void.ttl") if "dataDump" in p}


@pytest.mark.parametrize(
    ("base_url", "told"),
    [
        ("http://example.org/ns/", True),
        ("https://example.org/ns", True),
        ("http://example.org/", False),
        ("http://example.org/mirror/", False),
    ],
)
@pytest.mark.parametrize("end", "/#")
def test_a_base_url_that_would_double_the_path_is_pointed_out(built, caplog, end, base_url, told):
    built(f"<http://example.org/ns{end}A> a rdfs:Class .", base_url=base_url)
    assert ("only a mirror" in caplog.text) == told


def test_a_long_sitemap_is_split(built, monkeypatch):
    monkeypatch.setattr("wemi.site.render.discovery._MAX_SITEMAP_URLS", 5)
    site = built(LIBRARY)
    parts = [each[0].text.rpartition("/")[2] for each in ElementTree.parse(site / "sitemap.xml").getroot()]
    assert [len(ElementTree.parse(site / each).getroot()) for each in parts] == [5, 3]
