import shutil

import pytest
from click.testing import CliRunner

from scripts.refresh_element_set import Differences, apply_differences, main
from tests.ontology.terms import node
from wemi.rdf.read.input import read_index
from wemi.standards import ONTOLOGY
from wemi.standards.vocabulary import bundled_vocabulary, vocabulary_of

HEAD = """
@prefix isbd: <http://iflastandards.info/ns/isbd/elements/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix reg: <http://metadataregistry.org/uri/profile/regap/> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix m: <http://rdaregistry.info/Elements/m/> .
@prefix mo: <http://rdaregistry.info/Elements/m/object/> .
"""
AREA = 'isbd:P1161 rdfs:label "has material or type of resource specific area"@en ; rdfs:range isbd:{} .'


@pytest.fixture
def refresh(tmp_path):
    folder = shutil.copytree(ONTOLOGY, tmp_path / "ontology")

    def invoke(name, text, *options):
        (tmp_path / "download.ttl").write_text(HEAD + text, encoding="utf-8")
        arguments = [name, str(tmp_path / "download.ttl"), "--folder", str(folder), *options]
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        return result, vocabulary_of(read_index(folder / f"{name}.ttl"))

    return invoke


@pytest.mark.parametrize("name", ["isbd", "lrmoo", "lrmoo-1.2-draft", "crm", "rda/i"])
def test_no_change_rewrites_a_file_byte_for_byte(name):
    ours = bundled_vocabulary([name]).element_set(name)
    assert apply_differences(ours, Differences([], [], {}, []), None) == ours.path.read_bytes()


def test_changes_are_printed_and_applied_but_no_definition_is_taken(refresh):
    text = """
    isbd:P1004 rdfs:label "tiene"@es, "has chief title"@en ; rdfs:subPropertyOf isbd:P1012 ;
        reg:status <http://metadataregistry.org/uri/RegStatus/1008> ; skos:definition "Theirs."@en .
    isbd:P1999 rdfs:label "has novelty"@en ; rdfs:subPropertyOf isbd:P1045 ; rdfs:comment "Theirs."@en .
    """
    result, after = refresh("isbd", text, "--version", "2030")
    assert '+ isbd:P1004 rdfs:label "has chief title"@en' in result.output
    assert "new property isbd:P1999" in result.output
    title, before = after.term(node("isbd:P1004")), bundled_vocabulary().term(node("isbd:P1004"))
    assert (title.label, title.deprecated) == ("has chief title", True)
    assert (title.gloss, title.parents) == (before.gloss, before.parents)
    assert after.term(node("isbd:P1999")).parents == (node("isbd:P1045"),)
    assert node("isbd:P1005") in after and after.sets[0].version == "2030"
    assert not any("Theirs" in value for _, _, value in after.graph)


def test_a_fault_that_we_mend_is_no_change_and_stays_mended(refresh):
    result, after = refresh("isbd", AREA.format("C2005"))
    assert "0 statements changed" in result.output
    assert after.term(node("isbd:P1161")).ranges == (node("isbd:C2006"),)


def test_a_fault_that_the_publisher_has_mended_is_pointed_out(refresh):
    assert "its departure can go" in refresh("isbd", AREA.format("C2006"))[0].output


def test_an_rda_object_form_gives_the_object_range(refresh):
    text = 'm:P30156 rdfs:label "has title proper"@en .'
    text += " mo:P30156 rdfs:range <http://rdaregistry.info/Elements/c/C10013> ."
    assert refresh("rda/m", text)[1].term(node("rdam:P30156")).object_range == node("rdac:C10013")


def test_a_dry_run_and_the_wrong_download_write_nothing(refresh):
    result, after = refresh("isbd", 'isbd:P1999 rdfs:label "has novelty"@en .', "--dry-run")
    assert "1 new term" in result.output and node("isbd:P1999") not in after
    result, _ = refresh("lrmer", AREA.format("C2005"))
    assert result.exit_code == 2 and "no term in" in result.stderr
