"""Data of earlier releases of CIDOC CRM, of FRBRoo, and of the extensions."""

import json
import re
import subprocess
import sys

import pytest

import wemi
from tests.validation.graphs import ENGINES, EX, only, rules_of, saved
from wemi.rdf.namespaces import RDF
from wemi.rdf.read.input import read_index
from wemi.standards.spelling import renames, spellings
from wemi.standards.vocabulary import bundled_vocabulary

QUIET = {"disable": ["spelling-*"]}
SOUND = """
    :jug a crm:E22_Man-Made_Object .
    :firm a crm:E40_Legal_Body ; crm:P131_is_identified_by [ a crm:E82_Actor_Appellation ] .
    :text a frbroo:F22_Self-Contained_Expression ; frbroo:R4_carriers_provided_by [ a frbroo:F3 ] .
    :serial a frbroo:F18_Serial_Work ; pressoo:Y29_evolved_into [ a frbroo:F18_Serial_Work ] .
    :scan a crmdig3:D9_Data_Object ; crmdig3:L56_has_pixel_width 40 ; P91 [] .
    :taking a crmsci:S2_Sample_Taking ; crmsci:O3_sampled_from :jug .
    :reading a crmtex:TX5_Text_Recognition ; crmtex:TXP10_deciphered_text [ a crmtex:TX1_Written_Text ] .
    :moving a crmdig:D10_Software_Execution ; crmdig:L10_had_input :scan .
    :picture a E36 ; crm:P199_represents_instance_of_type [ a E55 ] ; la:member_of [ a la:Set ] .
"""
FAULTS = {
    "P117-domain": ":a a E21 ; crm:P117_occurs_during [] .",
    "P131-kind": ':b crm:P131_is_identified_by "Mary" .',
    "P4-domain": ":c a crm:E40_Legal_Body ; P4 [] .",
    "frbroo-R17-domain": ":d a frbroo:F2_Expression ; <http://erlangen-crm.org/efrbroo/R17_created> [] .",
    "pressoo-Y17-domain": ":e a frbroo:F18_Serial_Work ; pressoo:Y17_launched [] .",
    "crmdig-L1-range": "[] crmdig:L1_digitized :f . :f a E55 .",
    "crmdig3-L61-kind": ":g crmdig3:L61_was_ongoing_at [] .",
    "crmdig-L61-kind": ':h crmdig:L61_contains_value_set_of "1999" .',
    "crmsci1-O19-domain": ":i a E21 ; crmsci1:O19_encountered_object [] .",
    "crminf-J4-domain": ":j a crminf:I4_Proposition_Set ; crminf:J4_that [] .",
    "crmtex-TXP5-domain": ":k a crmtex:TX1_Written_Text ; crmtex:TXP5_wrote [] .",
    "la-paid_to-range": "[] la:paid_to :l . :l a E53 .",
}


def test_sound_data_of_every_release_has_no_finding_but_its_spelling(check):
    report = check(SOUND, **QUIET)
    assert (rules_of(report), report.known) == ([], report.triples)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_statement_is_checked_by_the_domain_and_range_of_its_own_release(check, engine):
    report = check("\n".join(FAULTS.values()), engine=engine, **QUIET)
    assert sorted((each.rule, each.severity) for each in report.findings) == [
        (rule, "violation") for rule in sorted(FAULTS)
    ]


def test_an_earlier_term_has_one_warning_and_only_a_rename_has_a_certain_fix(check):
    report = check(
        """:a a ecrm:E45_Address . :b a ecrm:E45_Address . :c a crm:E78_Collection .
        :d a crm:E50_Date . :e a <http://erlangen-crm.org/efrbroo/F1_Work> ."""
    )
    found = {each.value.rpartition("/")[2]: each for each in report.findings}
    assert len(report.findings) == 4 and report.conforms
    assert {name: each.fix and each.fix.certain for name, each in found.items()} == {
        "E45_Address": False,
        "E78_Collection": True,
        "E50_Date": None,
        "F1_Work": True,
    }
    assert "P170i" in found["E50_Date"].mend and "E41" not in found["E50_Date"].mend


def test_a_former_namespace_is_one_warning_and_each_changed_term_one_more(check):
    report = check(
        """:a a crmdig3:D2_Digitization_Process ; crmdig3:L1_digitized [] ; crmdig3:L30_has_operator [] ."""
    )
    assert sorted(len(each.fix.renames) for each in report.findings) == [1, 2]
    assert any("(2 terms, 2 statements) is the namespace" in each.problem for each in report.findings)


@pytest.mark.parametrize(
    ("turtle", "rule"),
    [
        (":m P39 :a . :a a E73 .", "P39-range"),
        (":m P39 :a . :a a E73 . :b a crm:E22_Man-Made_Object .", "P39-range-type"),
        (":a P123i :m ; a frbroo:F1_Work .", "P123i-domain-type"),
        (":a P123i :m ; a frbroo:F31_Performance .", "P123i-domain"),
    ],
)
def test_a_range_that_was_narrowed_is_no_violation_in_data_of_an_earlier_release(check, turtle, rule):
    finding = only(check(turtle, **QUIET))
    assert (finding.rule, finding.severity) == (rule, "warning" if rule.endswith("-type") else "violation")


def test_data_that_is_half_moved_to_lrmoo_is_warned_only_where_the_classes_disagree(check):
    report = check(
        """:a a frbroo:F14 ; R3 :b , :c . :b a frbroo:F22 . :c a frbroo:F24 .
        :d a F31 ; frbroo:R25 [] . :e a E13 ; frbroo:R50 [] .""",
        **QUIET,
    )
    assert sorted((each.rule, each.focus) for each in report.findings) == [
        ("R3-range-type", EX + "a"),
        ("frbroo-R50-domain-type", EX + "e"),
    ]


@pytest.mark.parametrize(
    ("turtle", "doubted", "rule"),
    [
        (":p frbroo:R66 :a ; a frbroo:F31 . :a a frbroo:F2 .", ["R66"], "R80-range"),
        (":a frbroo:R3 :e ; a frbroo:F1 . :b frbroo:R3 :e .", ["R3"], "R3i-max"),
        (":a a frbroo:F1 , frbroo:F2 ; frbroo:R16i [] .", ["F1", "F2"], "F1-F2-disjoint"),
        (":p frbroo:R66 :a . :a a frbroo:F1 ; frbroo:R3 'a fault before and after' .", [], ""),
    ],
)
def test_a_rename_that_would_add_a_violation_is_not_certain(check, turtle, doubted, rule):
    found = [each for each in check(turtle).findings if each.rule == "spelling-superseded"]
    unsafe = [each for each in found if not each.fix.certain]
    assert sorted(each.fix.renames[0][0].rpartition("/")[2] for each in unsafe) == doubted
    assert len(unsafe) < len(found) and all(each.mend.endswith(f"would break {rule}.") for each in unsafe)


@pytest.mark.parametrize("name", ["frbroo", "crm-earlier", "crmdig-3", "crmsci-1", "crminf-0"])
def test_the_certain_renames_of_sound_data_of_a_whole_release_add_no_violation(check, name):
    vocabulary, triples = bundled_vocabulary([name]), []
    own = {term.iri: term for term in vocabulary.terms if term.element_set == name}
    for prop in (each for each in own.values() if each.domains and each.ranges):
        start, end = prop.domains[0], prop.ranges[0]
        for class_ in [end, *filter(own.get, vocabulary.descendants(end))] if end in vocabulary else ():
            s, o = f":s{len(triples)}", f":o{len(triples)}"
            triples += [(s, "a", start), (s, prop.iri, o), (o, "a", class_)]
    before = check("".join(f"{s} {p} {o} .\n" for s, p, o in triples))
    assert len(triples) > 20 and set(rules_of(before)) == {"spelling-superseded"}
    fixes = [each.fix for each in before.findings if each.fix and each.fix.certain]
    new = {f"<{old}>": f"<{new}>" for fix in fixes for old, new in fix.renames}
    assert check("".join(f"{s} {new.get(p, p)} {new.get(o, o)} .\n" for s, p, o in triples)).conforms


def test_superseded_terms_come_commonest_first_and_point_to_convert_once(check):
    text = check(":a a frbroo:F14 . :b a frbroo:F22 . :c a frbroo:F22 .").render()
    assert re.findall(r"\d\. frbroo:(\w+) \((\d)", text) == [("F22", "2"), ("F14", "1")]
    assert text.count("wemi convert --to lrmoo") == 1
    assert "convert" not in check(":a a crm:E40_Legal_Body .").render()


def test_a_deprecated_rda_element_names_its_successor_and_the_entity_that_takes_it(check):
    mend = only(check(':e a rdac:C10006 ; rdae:P20207 "maps" .')).mend
    assert "rdam:P30453" in mend and "manifestation" in mend


def test_an_element_of_rdvocab_is_checked_as_the_registrys(check):
    report = check(":w a rdac:C10001 ; <http://rdvocab.info/Elements/carrierTypeManifestation> [] .")
    assert sorted(rules_of(report)) == ["rda-manifestation-domain-type", "spelling-superseded"]


def test_linked_art_is_not_warned_of_what_its_context_writes(tmp_path):
    record = {"id": EX + "a", "type": "DigitalObject", "_label": "A scan"}
    (path := tmp_path / "a.json").write_text(
        json.dumps({"@context": "https://linked.art/ns/v1/linked-art.json", **record})
    )
    report = wemi.validate(path)
    assert (rules_of(report), report.known) == ([], 1)


def test_another_extension_is_checked_through_vocab_in_its_former_namespace_too(check):
    vocab = """<http://www.cidoc-crm.org/extensions/crmarchaeo/A1_Excavation_Processing_Unit>
        rdfs:subClassOf crmsci:S4_Observation ."""
    data = ":a a <http://www.ics.forth.gr/isl/CRMarchaeo/A1_Excavation_Processing_Unit> ; P45 [] ."
    assert rules_of(check(data, vocab=vocab)) == ["P45-domain", "spelling-variant"]


def test_reason_follows_each_release_and_keeps_extensions_from_plain_data(tmp_path):
    def inferred(turtle):
        wemi.reason(saved(tmp_path, turtle), output=tmp_path / "out.nt")
        triples = read_index(tmp_path / "out.nt")
        return {
            re.split("[/#]", o if p == RDF.type else p)[-1][:-1] for s, p, o in triples if s == f"<{EX}a>"
        }

    assert {"F1_Work", "R3_is_realised_in"} <= inferred(":a <http://erlangen-crm.org/efrbroo/R9> :b .")
    assert {"E39_Actor", "P1_is_identified_by"} <= inferred(":a crm:P131_is_identified_by :b .")
    assert "E54_Dimension" in inferred(":a a crmdig3:D9_Data_Object .")
    assert "E54_Dimension" not in inferred(":a a crmdig:D9_Data_Object .")
    assert not any(each[0] == "S" for each in inferred(":a a E22 ."))


def test_a_set_that_the_data_does_not_use_is_not_loaded(tmp_path):
    program = """
import sys, wemi
opened = []
sys.addaudithook(lambda event, args: event == "open" and opened.append(str(args[0])))
wemi.validate(sys.argv[1])
print(*opened, sep="\\n")
"""
    path = saved(tmp_path, ":w a F1 ; R3 [] ; dcterms:title 'a' .")
    wemi.validate(path)  # the first run of all reads every header
    opened = subprocess.check_output([sys.executable, "-c", program, path], text=True)
    assert "lrmoo.ttl" in opened
    assert re.findall(r"(?:frbroo|pressoo|crm-earlier|crm[a-z]{3}|linked-art|rdvocab)\S*\.ttl", opened) == []


@pytest.mark.corpus
@pytest.mark.parametrize(
    ("file", "term", "prop"),
    [
        ("CRMarchaeo_v2.1.1", "crmarchaeo/A1_Excavation_Processing_Unit", "P45"),
        ("CRMgeo_v2.0", "crmgeo/SP2_Phenomenal_Place", "P98i"),
        ("CRMba_v1.4", "crmba/B1_Built_Work", "P4"),
        ("CRMact_v0.2", "crmact/actE2_Activity_Plan", "P45"),
    ],
)
def test_each_other_extension_works_through_vocab(corpus, tmp_path, file, term, prop):
    data = saved(tmp_path, f":a a <http://www.cidoc-crm.org/extensions/{term}> ; {prop} [] .")
    report = wemi.validate(data, vocab=corpus / f"upstream/crm-family/{file}.rdf")
    assert (rules_of(report), report.known) == ([f"{prop}-domain"], 2)


@pytest.mark.corpus
def test_nearly_every_statement_of_the_samples_that_uses_a_term_of_the_family_is_checked(corpus):
    family = re.compile(r"cidoc-crm\.org|erlangen-crm\.org|ics\.forth\.gr|linked\.art|/(lrm|frbr|press)oo/")
    files = [path for name in ("crm", "frbroo", "lrmoo") for path in (corpus / "samples" / name).iterdir()]
    graphs = (read_index(path) for path in files if path.suffix != ".md")
    terms = [o if p == RDF.type else p for graph in graphs for _, p, o in graph]
    used = list(filter(family.search, terms))
    names = renames(spellings(used))
    checked = sum(names.get(each, each) in bundled_vocabulary() for each in used)
    print(f"{checked} of {len(used)}")
    assert len(used) > 50_000 and checked / len(used) >= 0.95
