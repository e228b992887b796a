import pytest

import wemi
from tests.validation.graphs import ENGINES, only, rules_of
from wemi.standards import translations

TERM_LIST = "http://rdaregistry.info/termList/"
OLD_LIST = "http://rdvocab.info/termList/"


@pytest.mark.parametrize("engine", ENGINES)
def test_a_content_type_given_as_a_carrier_type_is_from_the_wrong_list(check, engine):
    finding = only(check(":m rdam:P30001 rdact:1049 ;\n rdam:P30001 rdaco:1020 .", engine=engine))
    assert (finding.rule, finding.severity, finding.line) == ("value-wrong-list", "warning", 3)
    assert finding.value == f"{TERM_LIST}RDAContentType/1020"
    assert finding.message == (
        'rdaco:1020 ("text") is a value of RDA Content Type, not of RDA Carrier Type. '
        'Use a value of RDA Carrier Type, or give this one with rdae:P20001 ("has content type").'
    )


@pytest.mark.parametrize(
    ("statement", "element"),
    [
        ("rdau:P60048 rdamt:1007", "rdau:P60050"),
        ("rdam:carrierType.en rdamt:1007", "rdam:P30002"),
        ("<http://rdaregistry.info/Elements/m/object/P30002> rdact:1049", "rdam:P30001"),
        ("rdam:P30208 rdapm:1010", "rdam:P30187"),
        ("isbd:P1001 isbdmt:T1001", "isbd:P1003"),
        ("isbd:P1002 isbdcf:T1009", "isbd:P1001"),
        ("rdam:P30001 <https://id.loc.gov/vocabulary/mediaTypes/n>", "rdam:P30002"),
        ("rdam:P30001 <http://id.loc.gov/vocabulary/contentTypes/txt>", "rdae:P20001"),
        (f'rdam:P30001 "{TERM_LIST}RDAContentType/1020"', "rdae:P20001"),
        (f'rdam:P30001 "{TERM_LIST}RDAContentType/1020"^^xsd:anyURI', "rdae:P20001"),
        ('rdam:P30001 "Text"', "rdae:P20001"),
        ('rdam:P30002 "online resource"@en-GB', "rdam:P30001"),
        (":carrier rdaco:1020 . :carrier rdfs:subPropertyOf rdam:P30001", "rdae:P20001"),
    ],
)
def test_the_wrong_list_is_seen_however_the_statement_is_written(check, statement, element):
    finding = only(check(f":m {statement} ."))
    assert finding.rule == "value-wrong-list" and finding.line == 2
    assert f"give this one with {element} " in finding.mend


def test_values_that_may_be_right_are_left_alone(check):
    report = check("""
        :m rdam:P30001 rdact:1049 , <http://id.loc.gov/vocabulary/carriers/nc> , :own , [] , rdaterm:1114 ,
                "volume" , "object"@en , "scroll" , "text"@de , "http://example.org/terms/1" ;
            rdam:P30002 isbdmt:T1010 , "electronic" ; rdam:P30208 rdamat:1025 ; rdam:P30155 "text" ;
            rdam:P30137 "http://rdaregistry.info/termList/RDAContentType/9999" ; dcterms:type rdaco:1020 .
        :r isbd:P1001 isbdcf:T1009 , isbdcfb:T1006 , rdaco:1020 ;
            isbd:P1002 isbdcqs:T1005 , isbdcqm:T1002 .""")
    assert report.findings == ()


@pytest.mark.parametrize(
    "value",
    [
        "rdact:1999",
        "rdaco:1999",
        "rdact:volume",
        "rdact:",
        f"<{TERM_LIST}RDACarrierType>",
        f"<{TERM_LIST}RDACarrierType/1049/>",
        f"<{TERM_LIST}RDACarrier/1049>",
        f"<{OLD_LIST}RDACarrierType/1999>",
        f'"{TERM_LIST}RDACarrierType/1999"',
        f'"{OLD_LIST}RDAContentType/1999"',
    ],
)
def test_a_value_that_its_list_lacks_is_a_violation(check, value):
    finding = only(check(f":m rdam:P30001 {value} ."))
    assert (finding.rule, finding.severity) == ("unknown-term", "violation")


def test_the_list_of_senses_spelt_correctly_is_read_as_iflas_misspelt_one(check):
    folder = "http://iflastandards.info/ns/isbd/terms/contentqualification/"
    finding = only(check(f":r isbd:P1002 <{folder}sensoryspecification/T1005> ."))
    assert finding.rule == "spelling-variant"
    assert f"{folder}sensoryspecfication/" in finding.mend


def test_an_isbd_value_without_its_letter_is_read_as_the_value(check):
    assert "isbd/terms/contentform/T1009" in only(check(":r isbd:P1001 isbdcf:1009 .")).mend
    assert "is not a value of ISBD Content Form." in only(check(":r isbd:P1001 isbdcf:1099 .")).problem


@pytest.mark.parametrize("engine", ENGINES)
def test_a_deprecated_value_is_given_its_successor(check, engine):
    finding = only(check(":m rdam:P30208 RDAbaseMaterial:1011 .", engine=engine))
    assert finding.message == 'RDAbaseMaterial:1011 ("paper") is deprecated. Use rdamat:1025 ("paper").'
    assert finding.fix.certain and finding.fix.add[2] == f"{TERM_LIST}RDAMaterial/1025"


@pytest.mark.parametrize(
    ("statement", "mend"),
    [
        ("rdam:P30003 rdami:1003", "Use a current value of RDA Mode of Issuance."),
        (f'rdam:P30003 "{TERM_LIST}ModeIssue/1003"', "Use a current value of RDA Mode of Issuance."),
        ("dcterms:medium rdact:1010 ; a rdac:C10007", "Use a current value of RDA Carrier Type."),
        ("rdam:P30208 baseMicro:1004", 'Did you mean rdamat:1030 ("polyester")?'),
        ("rdaa:P50116 gender:1001", "Its whole list is deprecated: use another vocabulary."),
    ],
)
def test_a_deprecated_value_without_a_successor_is_not_fixed(check, statement, mend):
    finding = only(check(f":m {statement} ."))
    assert (finding.rule, finding.mend, finding.fix) == ("value-deprecated", mend, None)


@pytest.mark.parametrize("start", [OLD_LIST, "https://www.rdaregistry.info/termList/"])
def test_a_value_under_another_spelling_of_its_list_is_still_checked(check, start):
    report = check(f":m rdam:P30001 <{start}RDAContentType/1020> , <{start}RDACarrierType/1010> .")
    found = {each.rule: each.value for each in report.findings if each.rule.startswith("value-")}
    assert found == {
        "value-wrong-list": f"{start}RDAContentType/1020",
        "value-deprecated": f"{start}RDACarrierType/1010",
    }


def test_a_later_release_of_a_list_can_be_given_as_a_vocabulary(check):
    later = "rdact:1999 a skos:Concept ; skos:prefLabel 'crystal'@en . rdact:1049 owl:deprecated true ."
    finding = only(
        check(f':m rdam:P30001 rdact:1999 , "{TERM_LIST}RDACarrierType/1999" , rdact:1049 .', vocab=later)
    )
    assert (finding.rule, finding.value) == ("value-deprecated", f"{TERM_LIST}RDACarrierType/1049")


def test_a_copy_of_a_list_in_the_data_is_no_fault(check):
    copy = f"<{TERM_LIST}ModeIssue> skos:hasTopConcept rdami:1003 . rdami:1001 skos:related rdami:1003 ."
    assert rules_of(check(f":m rdam:P30003 rdami:1001 . {copy}")) == []


def test_validation_reads_no_translation(check):
    translations.labels_in.cache_clear()
    check(':m rdam:P30001 rdaco:1020 , "text" , rdact:1999 .')
    assert translations.labels_in.cache_info().misses == 0


@pytest.mark.corpus
def test_real_records_have_no_value_finding_but_for_deprecated_values(corpus):
    found = set()
    for name in ("rda", "isbd", "isbdm"):
        for each in wemi.validate(corpus / "samples" / name).findings:
            if each.rule.startswith("value-") or (each.rule == "unknown-term" and "termList" in each.problem):
                found.add((each.rule, each.value.removeprefix(OLD_LIST)))
    retired = ("RDACarrierType/1010", "RDACarrierType/1020", "RDACarrierType/1050", "prodManuscript/1002")
    assert found == {("value-deprecated", each) for each in retired}
