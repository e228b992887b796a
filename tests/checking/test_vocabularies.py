import json

import pytest
import rdflib

import wemi
from wemi.standards import ONTOLOGY

HEAD = """\
@prefix ex: <http://example.org/terms#> . @prefix lrmoo: <http://iflastandards.info/ns/lrm/lrmoo/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix crm: <http://www.cidoc-crm.org/cidoc-crm/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix wemi: <urn:wemi:> .
ex: a owl:Ontology .
ex:A a owl:Class ; rdfs:label "A"@en . ex:B a owl:Class ; rdfs:label "B"@en .
ex:p a owl:ObjectProperty ; rdfs:label "p"@en . ex:q a owl:ObjectProperty ; rdfs:label "q"@en .
"""
SOME = "ex:A rdfs:subClassOf [ owl:onProperty lrmoo:R3_is_realised_in ; owl:someValuesFrom {} ] ."

# The rule, statements that break it, and a neighbour that does not.
FAULTS = [
    ("dangling-reference", "ex:A rdfs:subClassOf ex:C .", "ex:A rdfs:subClassOf ex:B ."),
    ("dangling-reference", "ex:A rdfs:subClassOf lrmoo:Work .", "ex:A rdfs:subClassOf lrmoo:F1_Work ."),
    ("dangling-reference", "ex:A rdfs:subclassOf ex:B .", "ex:A rdfs:seeAlso ex:page ."),
    ("dangling-reference", "ex:p rdfs:range xsd:String .", "ex:p rdfs:range xsd:gYear ."),
    (
        "dangling-reference",
        "ex:A skos:closeMatch crm:E999 .",
        "ex:A skos:closeMatch <http://example.com/x> .",
    ),
    ("missing-label", "ex:C a owl:Class .", "lrmoo:F1_Work a owl:Class ."),
    (
        "missing-label",
        'ex:c a skos:Concept ; skos:prefLabel " "@en .',
        'ex:c a skos:Concept ; skos:prefLabel "c"@fr .',
    ),
    (
        "several-preferred-labels",
        'ex:A skos:prefLabel "a"@en, "b"@en .',
        'ex:A skos:prefLabel "a"@en, "b"@fr .',
    ),
    ("wrong-kind", "ex:A rdfs:subClassOf ex:p .", "ex:q rdfs:subPropertyOf ex:p ."),
    ("wrong-kind", 'ex:p rdfs:domain "ex:A" .', "ex:p rdfs:domain [ owl:unionOf (ex:A ex:B) ] ."),
    (
        "relative-iri",
        "ex:A rdfs:subClassOf <B> .",
        "@base <http://example.org/terms> . ex:A rdfs:subClassOf <#B> .",
    ),
    (
        "hierarchy-cycle",
        "ex:A rdfs:subClassOf ex:B . ex:B rdfs:subClassOf ex:A .",
        "ex:A owl:equivalentClass ex:B .",
    ),
    ("hierarchy-cycle", "ex:p rdfs:subPropertyOf ex:p .", "ex:p rdfs:subPropertyOf ex:q ."),
    (
        "hierarchy-cycle",
        "ex:A rdfs:subClassOf lrmoo:F1_Work . crm:E28_Conceptual_Object rdfs:subClassOf ex:A .",
        "ex:A rdfs:subClassOf crm:E28_Conceptual_Object . lrmoo:F1_Work rdfs:subClassOf ex:A .",
    ),
    (
        "hierarchy-cycle",
        'ex:c skos:broader ex:d ; skos:narrower ex:d ; rdfs:label "c"@en .'
        ' ex:d a skos:Concept ; rdfs:label "d"@en .',
        'ex:c skos:broader ex:d ; rdfs:label "c"@en . ex:d skos:narrower ex:c ; rdfs:label "d"@en .',
    ),
    (
        "inverse-mismatch",
        "ex:q owl:inverseOf ex:p . ex:p rdfs:domain ex:A . ex:q rdfs:range ex:B .",
        "ex:q owl:inverseOf ex:p . ex:p rdfs:domain ex:A . ex:q rdfs:range ex:A .",
    ),
    (
        "inverse-mismatch",
        "ex:q owl:inverseOf ex:p . ex:p rdfs:range rdfs:Literal .",
        "ex:q owl:inverseOf ex:p .",
    ),
    ("several-inverses", "ex:p owl:inverseOf ex:p . ex:q owl:inverseOf ex:p .", "ex:p owl:inverseOf ex:p ."),
    ("bad-quantification", 'ex:p wemi:quantification "2,1:0,n" .', 'ex:p wemi:quantification "2,n:0,1" .'),
    (
        "unusable-class",
        "ex:A rdfs:subClassOf lrmoo:F1_Work, lrmoo:F5_Item . lrmoo:F1_Work a owl:Class .",
        "ex:A rdfs:subClassOf lrmoo:F2_Expression, crm:E33_Linguistic_Object .",
    ),
    (
        "unusable-class",
        "[] a owl:AllDisjointClasses ; owl:members (ex:A ex:B) . ex:A rdfs:subClassOf ex:B .",
        "[] a owl:AllDisjointClasses ; owl:members (ex:A ex:B) .",
    ),
    (
        "unusable-class",
        "ex:A owl:equivalentClass [ owl:intersectionOf (ex:B [ owl:complementOf ex:B ]) ] .",
        "ex:A owl:equivalentClass [ owl:unionOf (ex:B [ owl:complementOf ex:B ]) ] .",
    ),
    ("unusable-class", SOME.format("lrmoo:F5_Item"), SOME.format("crm:E33_Linguistic_Object")),
    (
        "unusable-class",
        "ex:A rdfs:subClassOf crm:E53_Place, [ owl:onProperty lrmoo:R4_embodies ; owl:minCardinality 1 ] .",
        "ex:A rdfs:subClassOf crm:E53_Place, [ owl:onProperty lrmoo:R4_embodies ; owl:minCardinality 0 ] .",
    ),
    (
        "unusable-property",
        "ex:p rdfs:subPropertyOf lrmoo:R4_embodies ; owl:inverseOf ex:q . ex:q rdfs:domain lrmoo:F1_Work .",
        "ex:p rdfs:subPropertyOf lrmoo:R4_embodies ; owl:inverseOf ex:q . ex:q rdfs:domain crm:E70_Thing .",
    ),
    (
        "unusable-property",
        "ex:p a owl:TransitiveProperty, owl:SymmetricProperty, owl:IrreflexiveProperty .",
        "ex:p a owl:SymmetricProperty, owl:IrreflexiveProperty .",
    ),
    (
        "unusable-property",
        "ex:p a owl:SymmetricProperty ; rdfs:subPropertyOf lrmoo:R1_is_logical_successor_of .",
        "ex:p a owl:SymmetricProperty ; rdfs:subPropertyOf lrmoo:R68_is_inspired_by .",
    ),
    (
        "unusable-property",
        "ex:p rdfs:subPropertyOf lrmoo:R2_is_derivative_of, lrmoo:R67_has_part .",
        "ex:p rdfs:subPropertyOf lrmoo:R2_is_derivative_of, lrmoo:R74_uses_expression_of .",
    ),
    (
        "unusable-property",
        "ex:p rdfs:subPropertyOf crm:P2_has_type ; rdfs:range xsd:string .",
        "ex:p rdfs:subPropertyOf crm:P3_has_note ; rdfs:range xsd:string .",
    ),
]


@pytest.fixture
def saved(tmp_path):
    def save(text, head=HEAD):
        path = tmp_path / "terms.ttl"
        path.write_text(head + text, encoding="utf-8")
        return path

    return save


@pytest.mark.parametrize(("rule", "broken", "sound"), FAULTS)
def test_a_fault_is_found_and_its_neighbour_is_clean(saved, rule, broken, sound):
    assert {each.rule for each in wemi.check(saved(broken)).faults} == {rule}
    assert wemi.check(saved(sound)).faults == ()


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("untagged-label", 'ex:A rdfs:label "a" .'),
        ("outside-reference", "ex:A rdfs:subClassOf <http://xmlns.com/foaf/0.1/Agent> ."),
        ("unofficial-iri", "ex:A rdfs:subClassOf <http://erlangen-crm.org/current/E21_Person> ."),
        (
            "not-owl-dl",
            "ex:p a owl:IrreflexiveProperty . ex:q a owl:TransitiveProperty ; rdfs:subPropertyOf ex:p .",
        ),
    ],
)
def test_a_note_fails_nothing(run, saved, rule, text):
    result = run("check", saved(text))
    assert result.exit_code == 0
    assert f"note {rule} (1)" in result.stdout


def test_the_bundled_standards_are_clean():
    report = wemi.check()
    assert report.faults == ()
    assert report.terms > 5_800 and report.tables >= 7


def test_without_our_correction_r80_is_found(saved):
    ours = (ONTOLOGY / "lrmoo.ttl").read_text(encoding="utf-8")
    assert wemi.check(saved("", ours)).problems == ()
    report = wemi.check(saved("lrmoo:R80_performed rdfs:subPropertyOf crm:P130_shows_features_of .", ours))
    assert [each.subject.rpartition("/")[2] for each in report.faults] == [
        "R80_performed",
        "R80i_is_performed_in",
    ]
    assert all(name in report.faults[0].message for name in ("E2_Temporal", "E77_Persistent", "P130_shows"))


def test_a_copy_of_a_standard_is_judged_by_its_own_statements(saved):
    ours = (ONTOLOGY / "lrmoo.ttl").read_text(encoding="utf-8")
    edited = ours.replace('    rdfs:label "Family"@en ;\n', "").replace(
        "\nlrmoo:F36_Script_Conversion\n", "\nlrmoo:F37\n"
    )
    assert {each.rule for each in wemi.check(saved("", edited)).faults} == {
        "missing-label",
        "dangling-reference",
    }


def test_a_fault_has_its_line_a_suggestion_and_exit_status_one(run, saved):
    path = saved('ex:Novel rdfs:label "Novel"@en ; rdfs:subClassOf lrmoo:F1_work .')
    result = run("check", path)
    assert result.exit_code == 1
    assert f"{path}:8 " in result.stdout and "Did you mean lrmoo:F1_Work?" in result.stdout
    report = json.loads(run("check", path, "--format", "json").stdout)
    assert (report["clean"], report["counts"]["fault"], report["problems"][0]["line"]) == (False, 1, 8)


def test_standard_input_and_a_graph_are_sources(run):
    text = HEAD + "ex:C a owl:Class ."
    assert run("check", "-", stdin=text).exit_code == 1
    assert not wemi.check(rdflib.Graph().parse(data=text)).clean


def test_a_label_cannot_steer_the_terminal(run, saved):
    result = run("check", saved('ex:C rdfs:label "\\u001B[2J"@en ; rdfs:subClassOf owl:Nothing .'))
    assert "\\u001B[2J" in result.stdout and "\x1b" not in result.stdout


@pytest.mark.parametrize("text", ["", "<a:w> a <http://iflastandards.info/ns/lrm/lrmoo/F1_Work> ."])
def test_a_file_with_nothing_to_check_is_not_called_clean(run, saved, text):
    result = run("check", saved(text, head=""))
    assert result.exit_code == 2
    assert "no class, property, concept or mapping" in result.stderr
