"""SKOS's integrity conditions and notes, stubs of foreign terms, and `disable` and `severity`."""

import re
from pathlib import Path

import pytest

import wemi
from wemi.checking import policy
from wemi.errors import InputError

HEAD = """\
@prefix : <http://example.org/> . @prefix o: <http://other.example/> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
SCHEME = """\
:s a skos:ConceptScheme ; skos:prefLabel "s"@en ; skos:hasTopConcept :a .
:a a skos:Concept ; skos:prefLabel "a"@en ; skos:narrower :b .
:b a skos:Concept ; skos:prefLabel "b"@en .
:c a skos:Concept ; skos:prefLabel "c"@en ; skos:broader :b .
:d a skos:Concept ; skos:prefLabel "d"@en ; skos:broader :b .
:k a skos:OrderedCollection ; skos:prefLabel "k"@en ; skos:memberList (:c :d) .
"""
ORPHAN = ':e a skos:Concept ; skos:prefLabel "e"@en ; skos:inScheme :s .'
FRENCH = ':a skos:prefLabel "à"@fr . :b skos:prefLabel "bé"@fr .'

# The rule, statements that break it, and a neighbour that does not.
FAULTS = [
    ("wrong-kind", ":a skos:altLabel :b .", ":a rdfs:seeAlso :b ."),
    ("label-of-two-kinds", ':a skos:altLabel "a"@EN .', ':a skos:altLabel "a"@en-GB, "A"@en .'),
    ("label-of-two-kinds", ':k skos:altLabel "x" ; skos:hiddenLabel "x" .', ':k skos:altLabel "x" .'),
    (
        "label-of-two-kinds",
        ':a xl:altLabel [ xl:literalForm "a"@en ] .',
        ':a xl:prefLabel [ xl:literalForm "a"@en ] .',
    ),
    ("several-preferred-labels", ':s skos:prefLabel "t"@en .', ':s skos:prefLabel "t"@en-GB .'),
    ("several-preferred-labels", '[] skos:prefLabel "t"@en, "u"@en .', '[] skos:prefLabel "t"@en .'),
    ("disjoint-skos-classes", ":s a skos:Concept .", ":s a owl:Ontology ."),
    ("disjoint-skos-classes", ":d skos:inScheme :a .", ":k skos:inScheme :s ."),
    ("disjoint-skos-classes", ":a skos:narrower :k .", ":k skos:member :a ."),
    ("disjoint-skos-classes", ":d skos:broader :s .", ":d skos:inScheme :s ."),
    ("related-to-ancestor", ":a skos:related :c .", ":c skos:related :d ."),
    ("related-to-ancestor", ":c skos:relatedMatch :a .", ":c skos:relatedMatch o:x ."),
    (
        "related-to-ancestor",
        ":a skos:broadMatch o:x . :c skos:relatedMatch o:x .",
        ":a skos:broadMatch o:x .",
    ),
    (
        "mapping-contradiction",
        ":a skos:exactMatch o:x . o:x skos:relatedMatch :a .",
        ":a skos:exactMatch o:x, o:y .",
    ),
]
NOTES = [
    ("orphan-concept", ORPHAN, ORPHAN + ":e skos:topConceptOf :s ."),
    ("top-concept-with-broader", ":b skos:topConceptOf :s .", ":b skos:inScheme :s ."),
    ("missing-translation", FRENCH, FRENCH + ':c rdfs:label "c"@fr-CA . :d owl:deprecated true .'),
    ("missing-translation", ':a skos:prefLabel "à"@fr .', ':a skos:prefLabel "a"@en-GB .'),
    ("label-clash", ':a skos:altLabel "B"@en .', ':a skos:altLabel "b"@de .'),
    ("mapping-collapse", ":a skos:exactMatch o:x, o:y .", ":a skos:exactMatch o:x ."),
]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "terms.ttl").write_text(HEAD + text, encoding="utf-8")
        return tmp_path / "terms.ttl"

    return save


def rules(problems):
    return {each.rule for each in problems}


@pytest.mark.parametrize(("rule", "broken", "sound"), FAULTS)
def test_an_integrity_condition_is_a_fault(saved, rule, broken, sound):
    assert rules(wemi.check(saved(SCHEME + broken)).faults) == {rule}
    assert wemi.check(saved(SCHEME + sound)).faults == ()


@pytest.mark.parametrize(("rule", "poor", "good"), NOTES)
def test_what_only_makes_a_thesaurus_worse_is_a_note(saved, rule, poor, good):
    report = wemi.check(saved(SCHEME + poor))
    assert report.clean and rules(report.notes) == {rule}
    assert wemi.check(saved(SCHEME + good)).problems == ()


def test_a_flat_list_has_no_orphans_and_a_skos_xl_label_is_a_label(saved):
    text = ':s a skos:ConceptScheme . :x skos:inScheme :s ; xl:prefLabel [ xl:literalForm "x"@en ] .'
    assert wemi.check(saved(text + ORPHAN)).problems == ()


@pytest.mark.parametrize("header", ["", ': a owl:Ontology ; rdfs:label "own"@en .'])
@pytest.mark.parametrize(
    "stub",
    [
        "o:P a owl:Class .",
        'o:P a owl:Class ; rdfs:label "P"@en .',
        "o:P a owl:Class . o: a owl:Ontology . : owl:imports o: .",
    ],
)
def test_a_stub_is_not_the_files_own_term(saved, header, stub):
    own = ':A a owl:Class ; rdfs:label "A"@en ; rdfs:subClassOf o:P, o:Q .'
    assert wemi.check(saved(header + own + stub)).faults == ()
    report = wemi.check(saved(header + own + stub + ":B a owl:Class ; rdfs:subClassOf :C ."))
    assert [(each.rule, each.subject[-1]) for each in report.faults] == [
        ("dangling-reference", "B"),
        ("missing-label", "B"),
    ]


def test_a_string_may_stand_under_a_property_that_takes_strings_unless_its_own_range_forbids(saved):
    text = (
        ':p rdfs:label "p"@en ; rdfs:subPropertyOf <http://rdaregistry.info/Elements/a/P50117> ; rdfs:range '
    )
    assert wemi.check(saved(text + "rdfs:Literal .")).clean
    both = text + "rdfs:Literal, <http://rdaregistry.info/Elements/c/C10012> ."
    assert rules(wemi.check(saved(both)).faults) == {"unusable-property"}


def test_rules_are_switched_off_or_given_another_level(run, saved, tmp_path):
    path = saved(SCHEME + ORPHAN + ":a skos:related :c .")

    def outcome(*arguments):
        result = run("check", path, *arguments)
        return result.exit_code, re.findall(r"(?m)^(?:fault|note) \S+", result.output)

    assert outcome("--disable", "related-*") == (0, ["note orphan-concept"])
    swapped = "--severity", "*=violation", "--severity", "related-to-ancestor=note"
    assert outcome(*swapped) == (1, ["fault orphan-concept", "note related-to-ancestor"])
    (tmp_path / "wemi.toml").write_text(
        '[check]\ndisable = ["orphan-*"]\nseverity = { "related-*" = "note" }'
    )
    assert outcome() == (0, ["note related-to-ancestor"])
    assert outcome("--severity", "orphan-concept=fault")[0] == 1


def test_an_unknown_rule_or_level_is_refused(saved, tmp_path):
    with pytest.raises(InputError, match="did you mean orphan-concept"):
        wemi.check(saved(SCHEME), disable="orphan")
    (tmp_path / "wemi.toml").write_text('[check.severity]\nlabel-clash = "error"')
    with pytest.raises(InputError, match=r"wemi\.toml: 'error' is not a severity"):
        wemi.check(saved(SCHEME))


def test_every_rule_is_listed_and_documented():
    code = "".join(path.read_text("utf-8") for path in Path(policy.__file__).parent.glob("*.py"))
    used = set(re.findall(r'(?:fault|note|report)\(\s*"([a-z-]+)"', code))
    used |= {f"mapping-{each}" for each in re.findall(r'problem\(\s*"([a-z-]+)"', code)}
    assert used <= set(policy.RULES)
    docs = "".join(page.read_text("utf-8") for page in (Path(__file__).parents[2] / "docs").glob("*.md"))
    assert [rule for rule in policy.RULES if f"`{rule}`" not in docs] == []
