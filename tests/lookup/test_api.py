import json

import pytest

import wemi


def curies(query):
    return [each.curie for each in wemi.show(query).terms]


@pytest.mark.parametrize(
    ("query", "curie"),
    [
        ("http://iflastandards.info/ns/isbd/elements/P1004", "isbd:P1004"),
        ("<http://iflastandards.info/ns/isbd/elements/P1004>", "isbd:P1004"),
        ("isbd:P1004", "isbd:P1004"),
        (" ISBD:p1004 ", "isbd:P1004"),
        ("isbd:title proper", "isbd:P1004"),
        ("lrmoo:R3", "lrmoo:R3_is_realised_in"),
        ("lrmoo:R2.1", "wemi:R2.1_has_type"),
        ("r82", "lrmoo:R82_is_diachronically_embodied_in"),
        ("F1 Work", "lrmoo:F1_Work"),
        ("P14_carried_out_by", "crm:P14_carried_out_by"),
        ("LRM-E2-A1", "lrmer:E2A1"),
        ("rdam:titleProper.en", "rdam:P30156"),
        ("http://rdaregistry.info/Elements/m/object/P30139", "rdam:P30139"),
        ("http://erlangen-crm.org/current/E21_Person", "crm:E21_Person"),
        ("frbroo:F22", "lrmoo:F2_Expression"),
        ("F22", "lrmoo:F2_Expression"),
        ("F24 Publication Expression", "lrmoo:F3_Manifestation"),
        ("efrbroo:R10_has_member", "lrmoo:R10i_has_member"),
        ("ecrm:E21_Person", "crm:E21_Person"),
    ],
)
def test_a_term_is_found_however_it_is_named(query, curie):
    assert curies(query) == [curie]


def test_a_label_or_number_of_several_sets_gives_them_all():
    assert {"isbd:P1004", "rdam:P30156", "rdau:P60515"} <= set(curies("Title Proper"))
    assert curies("R3") == ["lrmer:R3", "lrmoo:R3_is_realised_in"]


@pytest.mark.parametrize(
    ("query", "word"),
    [("frbroo:F22", "superseded"), ("lrmoo:R3_is_realized_in", "not an IRI"), ("lrmer:E2", "")],
)
def test_a_name_that_is_not_official_is_said_to_be_so(query, word):
    reading = wemi.show(query).reading
    assert word in reading and bool(reading) == bool(word)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("titel proper", "isbd:P1004"),
        ("place publication", "rdau:P60163"),
        ("lrmoo:Manifestaton", "lrmoo:F3_Manifestation"),
        ("isdb:P1004", "isbd:P1004"),
        ("lrmoo:", "is the element set LRMoo"),
        ("http://example.org/x", "no known element set"),
        ("?!", "no term is called"),
        ("", "give an IRI"),
        ("x" * 501, "500 characters"),
    ],
)
def test_a_miss_exits_two_and_offers_what_is_near(run, query, said):
    result = run("show", query)
    assert (result.exit_code, result.stdout) == (2, "")
    assert said in result.stderr


def test_mappings_are_in_words_from_the_side_of_the_term(run):
    assert (
        "title proper (isbd:P1004) is narrower than title of the manifestation"
        in run("show", "isbd:P1004").stdout
    )
    assert "(rdau:P60515) is broader than title proper (isbd:P1004)" in run("show", "rdau:P60515").stdout


def test_a_chained_mapping_is_marked_as_derived():
    (entry,) = wemi.show("lrmer:E3").terms
    by_object = {each.object: each for each in entry.mappings}
    assert not by_object["http://rdaregistry.info/Elements/c/C10006"].derived
    chained = by_object["http://iflastandards.info/ns/fr/frbr/frbroo/F22"]
    assert chained.derived and "derived through" in chained.words


def test_an_entry_has_bounds_axioms_and_departures(run):
    text = run("show", "R80").stdout
    assert "values for each Performance: exactly one" in text
    assert "R80-3  R80(x,y) ⇒ P130(x,y) (not applied)" in text
    assert "any use would be a contradiction" in text


def test_long_lists_are_cut_in_text_only(run):
    assert "more (--all lists them)" in run("show", "lrmer:R1").stdout
    assert "more (--all lists them)" not in run("show", "lrmer:R1", "--all").stdout
    entry = json.loads(run("show", "lrmer:R1", "--format", "json").stdout)["terms"][0]
    assert len(entry["links"]["children"]) == 68


def test_a_users_vocabulary_is_searched_and_stays_text(run, tmp_path):
    path = tmp_path / "mine.ttl"
    path.write_text(
        "@prefix ex: <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n"
        'ex:Zine rdfs:label "fanzine" ; rdfs:comment "\\u001B[2J" ;\n'
        "    rdfs:subClassOf <http://iflastandards.info/ns/lrm/lrmoo/F56_Container> .",
        encoding="utf-8",
    )
    text = run("show", "fanzine", "--vocab", path).stdout
    assert text.startswith("ex:Zine") and "lrmoo:F56_Container" in text and "\x1b" not in text


@pytest.mark.parametrize(
    ("query", "curie"),
    [
        ("tiene título propiamente dicho", "isbd:P1004"),
        ("Obra", "frbrer:C1001"),
        ("Œuvre", "lrmoo:F1_Work"),
        ("oeuvre", "lrmoo:F1_Work"),
        ("hat Haupttitel", "rdam:P30156"),
        ("HAUPTTITEL", "rdam:P30156"),
        ("rdam:titre propre", "rdam:P30156"),
        ("ti\u0301tulo propiamente dicho", "isbd:P1004"),
        ("titulo propiamente dicho", "isbd:P1004"),
        ("正题名", "rdam:P30156"),
        ("نوع الحامل", "rdam:P30001"),
        ("TAŞIYICI TÜRÜ İLE İLİŞKİLİDİR", "rdam:P30001"),
        ("имеет тип", "crm:P2_has_type"),
        ("микроформа", "isbdmt:T1003"),
        ("fortnightly", "rdafr:1003"),
        ("online resource", "rdact:1018"),
        ("rdact:volume", "rdact:1049"),
        ("http://rdvocab.info/termList/RDAMediaType/1007", "rdamt:1007"),
    ],
)
def test_a_term_or_value_is_found_by_a_label_in_any_language(query, curie):
    assert curie in curies(query)


def test_an_english_label_does_not_hide_the_same_word_in_another_language():
    found = wemi.show("Band")
    assert [each.label for each in found.terms] == ["Band (Deprecated)", "Band (Deprecated)", "volume"]
    assert "also a label in de" in found.reading


def test_part_of_a_translated_label_gives_the_nearest_terms():
    with pytest.raises(wemi.InputError, match="rdam:P30203"):
        wemi.show("titre propre parall")


def test_own_labels_are_found_and_accents_count_where_they_decide(tmp_path):
    own = tmp_path / "own.ttl"
    own.write_text(
        """@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix ex: <http://example.org/> .
        ex:coast a skos:Concept ; skos:prefLabel "coast"@en , "zcôte"@fr .
        ex:mark a skos:Concept ; skos:prefLabel "mark"@en ; skos:altLabel "zcote"@fr .
        <http://rdaregistry.info/termList/ModeIssue/1001> skos:prefLabel "jednodijelan"@hr .""",
        encoding="utf-8",
    )
    found = {query: wemi.show(query, vocab=own).terms for query in ("zcôte", "zcöte", "jednodijelan")}
    assert {query: [each.curie for each in terms] for query, terms in found.items()} == {
        "zcôte": ["ex:coast"],
        "zcöte": ["ex:coast", "ex:mark"],
        "jednodijelan": ["rdami:1001"],
    }


@pytest.mark.parametrize(
    "query", ["rdamt:", "RDA media type", "http://rdaregistry.info/termList/RDAMediaType"]
)
def test_a_list_gives_its_values(query):
    assert curies(query) == [f"rdamt:{number}" for number in range(1001, 1009)]


def test_an_element_and_its_values_point_to_each_other(run):
    (element,), (value,) = wemi.show("rdam:P30001").terms, wemi.show("rdact:1049").terms
    assert element.links["values from"][0].label == "RDA Carrier Type"
    assert "rdam:P30001" in [each.curie for each in value.links["value of"]]
    assert value.labels["de"] == ("Band",)
    assert "hat Datenträgertyp" in run("show", "rdam:P30001", "--all").stdout
