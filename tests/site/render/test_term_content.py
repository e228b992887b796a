from tests.site.pages import Page, broken_links, triples_of
from wemi.site.manifest import read_manifest

MORE_PREFIXES = """@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix schema: <https://schema.org/> .
@prefix lrmoo: <http://iflastandards.info/ns/lrm/lrmoo/> .
"""


def test_the_cardinalities_that_always_apply_are_shown_on_class_subclass_and_property(built):
    site = built(f"""{MORE_PREFIXES} ex:Book a owl:Class . ex:Atlas rdfs:subClassOf ex:Book .
        ex:title a rdf:Property . ex:isbn a rdf:Property . ex:old a rdf:Property .
        [] sh:targetClass ex:Book ;
            sh:property [ sh:path ex:title ; sh:minCount 1 ; sh:maxCount 1 ; sh:datatype rdf:langString ] ,
                [ sh:path ex:old ; sh:minCount 1 ; sh:deactivated true ] ;
            sh:or ( [ sh:path ex:isbn ; sh:minCount 1 ] [ sh:path ex:old ; sh:minCount 1 ] ) .""")
    for name in ("Book", "Atlas", "title"):
        rows = Page(site / f"ns/{name}.html").section("Cardinalities").partition("Values ")[2]
        assert rows == "title Book exactly one rdf:langString"
    assert "Cardinalities" not in Page(site / "ns/isbn.html").text()


def test_images_are_shown_if_they_are_on_the_web(built):
    site = built(f"""{MORE_PREFIXES} ex:a a skos:Concept ; skos:prefLabel "quarto" ;
        <http://xmlns.com/foaf/0.1/depiction> <https://example.org/a.png>, <javascript:x()> ;
        schema:image [ schema:contentUrl <https://example.org/b.png> ; schema:caption "Folded <twice>" ] .""")
    page = Page(site / "ns/a.html")
    assert [(each["src"][-5:], each["alt"]) for each, _ in page.all("img")] == [
        ("a.png", "quarto"),
        ("b.png", "quarto"),
    ]
    assert page.text("figcaption") == "Folded <twice>"


def test_an_extension_shows_what_it_inherits_and_publishes_none_of_it(built):
    site = built(
        f"{MORE_PREFIXES} ex: a owl:Ontology . ex:Score rdfs:subClassOf lrmoo:F2_Expression .",
        languages=["en", "fr"],
    )
    page = Page(site / "ns/Score.html")
    assert "Subclass of lrmoo:F2 Expression Further up crm:E73 Information Object" in page.section(
        "Hierarchy"
    )
    assert "lrmoo:R4i is embodied in" in page.section("Properties")
    assert "http://iflastandards.info/ns/lrm/lrmoo/F2_Expression" in page.links
    assert "Objet informationnel" in Page(site / "fr/ns/Score.html").text()
    assert len(triples_of(site / "ns/index.ttl")) == 2
    assert broken_links(site) == []


def test_a_lexical_alias_is_routed_and_shown(built):
    site = built(
        "ex:P1 a rdf:Property ; <http://metadataregistry.org/uri/profile/regap/lexicalAlias> ex:binder.en ."
    )
    assert read_manifest(site).aliases == {"ns/binder.en": "ns/P1"}
    assert "binder.en" in Page(site / "ns/P1.html").text()


def test_a_number_is_cut_only_before_a_word(built):
    site = built(
        'ex:U2001_a rdfs:label "title" ; a rdf:Property . ex:E5_Event rdfs:label "Event" ; a owl:Class .'
    )
    assert [Page(site / f"ns/{each}.html").text("h1") for each in ("U2001_a", "E5_Event")] == [
        "title U2001_a",
        "Event E5",
    ]


def test_a_stub_that_only_names_its_definer_gets_no_page(built):
    site = built(
        "ex: a owl:Ontology . ex:A a owl:Class . dcterms:title a rdf:Property ; rdfs:isDefinedBy dcterms: ."
    )
    assert not (site / "dc").exists()
