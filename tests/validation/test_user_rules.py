"""A user's vocabulary, shapes and choice of rules."""

import pytest

import wemi
from tests.conftest import ROOT
from tests.validation.graphs import ENGINES, EX, EXAMPLES, address, only, rules_of, saved

DECLARED = {
    "a subclass": (":Novel rdfs:subClassOf F1 .", ":n a :Novel ; R4 :e .", "R4-domain"),
    "an equivalent class": ("F1 owl:equivalentClass :Opus .", ":n a :Opus , F2 .", "F1-F2-disjoint"),
    "a subproperty's domain": (":text rdfs:subPropertyOf R3 .", ":m a F3 ; :text :e .", "R3-domain"),
    "a subproperty's literal": (":text rdfs:subPropertyOf R3 .", ':w :text "Hamlet" .', "R3-kind"),
    "a subproperty's bound": (":text rdfs:subPropertyOf R3 .", ":v :text :e . :e R3i :w .", "R3i-max"),
    "an inverse's range": (":of owl:inverseOf R3 .", ":e :of :m . :m a F3 .", "R3-domain"),
    "an inverse's literal": (":of owl:inverseOf R3 .", ':e :of "Hamlet" .', "R3i-kind"),
    "an inverse of a property that has none": (":of owl:inverseOf R78 .", ':m :of "Hamlet" .', "R78-kind"),
    "two steps down": (
        ":part rdfs:subPropertyOf R67 . :chapter rdfs:subPropertyOf :part .",
        ":a :chapter :b . :b R67 :a .",
        "R67-cycle",
    ),
    "an equivalent property": ("R87 owl:equivalentProperty :next .", ":a :next :a .", "R87-irreflexive"),
}
BOOK_SHAPES = """
:BookShape sh:targetClass :Book ;
    sh:property [ sh:path :title ; sh:minCount 1 ] ,
        [ sh:path ( :author :name ) ; sh:datatype xsd:string ; sh:severity sh:Warning ] ,
        [ sh:path :pages ; sh:maxInclusive 999 ; sh:message "{$this} is too long: {?value}" ] .
"""


@pytest.mark.parametrize("where", ["vocab", "data"])
def test_a_users_term_counts_as_the_one_it_is_under(check, where):
    declared, turtle = (
        "\n".join(
            f" {case[part]}".replace(" :", f" :n{number}") for number, case in enumerate(DECLARED.values())
        )
        for part in (0, 1)
    )
    report = check(turtle, vocab=declared) if where == "vocab" else check(f"{turtle}\n{declared}")
    names = dict(enumerate(DECLARED, start=2))
    assert sorted((names[each.line], each.rule) for each in report.findings) == sorted(
        (name, rule) for name, (_, _, rule) in DECLARED.items()
    )
    assert report.known == 16


def test_a_vocabulary_may_use_variant_spellings(check):
    report = check(":x a :Poet ; R3 :e .", vocab=":Poet rdfs:subClassOf ecrm:E21_Person .")
    assert only(report).problem.startswith(":x is a Poet, but")


def test_a_vocabularys_own_axioms_are_checked(check):
    vocab = """@prefix lib: <http://example.org/> .
        :Shelf a owl:Class ; owl:disjointWith :Reader . :Reader a owl:Class .
        :next a owl:ObjectProperty , owl:FunctionalProperty , owl:AsymmetricProperty ; rdfs:domain :Shelf .
        :old a rdf:Property ; owl:deprecated true ."""
    assert rules_of(check(":a a :Shelf ; :next :b .", vocab=vocab)) == []
    report = check(':a a :Reader ; :next :b , :c . :b :next :a . :d :next "e" ; :old 1 .', vocab=vocab)
    assert {rule.partition("-")[2] for rule in rules_of(report)} == {
        "next-domain",
        "next-max",
        "next-asymmetric",
        "next-kind",
        "deprecated",
    }


def test_a_narrower_domain_is_one_finding(check):
    vocab = ":Novel rdfs:subClassOf F1 . :text rdfs:subPropertyOf R3 ; rdfs:domain :Novel ."
    assert only(check(":m a F3 ; :text :e .", vocab=vocab)).severity == "violation"
    assert only(check(":w a F1 ; :text :e .", vocab=vocab)).severity == "warning"


def test_a_changed_vocabulary_is_not_answered_from_the_cache(check):
    parents = ("lrmer:R2", "lrmer:R3")
    reports = [check(":i a lrmer:E5 ; :p :x .", vocab=f":p rdfs:subPropertyOf {each} .") for each in parents]
    assert list(map(rules_of, reports)) == [["lrmer-R2-domain"], ["lrmer-R3-domain"]]


def test_a_term_that_the_vocabulary_adds_to_a_standard_is_known(check):
    assert rules_of(check(":a a lrmoo:F99_New .", vocab="lrmoo:F99_New rdfs:subClassOf F1 .")) == []


def test_a_copy_of_a_standard_as_vocabulary_changes_nothing():
    faulty = EXAMPLES / "faulty.ttl"
    assert wemi.validate(faulty, vocab=ROOT / "ontology/lrmoo.ttl").findings == wemi.validate(faulty).findings


def test_the_published_shapes_as_own_shapes_change_nothing():
    faulty = EXAMPLES / "faulty.ttl"
    assert wemi.validate(faulty, shapes=ROOT / "shapes/lrmoo.ttl").findings == wemi.validate(faulty).findings


def test_own_shapes_get_ids_messages_and_lines(check):
    report = check(":b a :Book ;\n :pages 1200 ;\n :author [ :name 7 ] .", shapes=BOOK_SHAPES)
    assert [(each.rule, each.severity, each.line, each.problem) for each in report.findings] == [
        ("BookShape-pages-maxInclusive", "violation", 3, ':b is too long: "1200"^^xsd:integer'),
        ("BookShape-title-minCount", "violation", 2, ":b must have at least 1 value of :title."),
        (
            "BookShape-datatype",
            "warning",
            2,
            '"7"^^xsd:integer is not a well-formed literal of the datatype xsd:string. '
            "The path is (:author/:name).",
        ),
    ]


def test_shapes_whose_ids_are_made_alike_keep_their_own_findings(check):
    shapes = """:S sh:targetNode :b ; sh:property
        [ sh:path :isbn ; sh:pattern "^97" ; sh:severity sh:Warning ] ,
        [ sh:path :isbn ; sh:pattern "^[0-9]+$" ] , [ sh:path :isbn ; sh:pattern "^.{13}$" ] ."""
    assert check(':b :isbn "x" .', shapes=shapes).counts == {"violation": 2, "warning": 1, "info": 0}


def test_a_property_shape_takes_the_id_and_mend_of_its_node_shape(check):
    shapes = """:S sh:targetNode :b ; wemi:ruleId "described" ; wemi:mend "Add it." ;
        sh:property [ sh:path :title ; sh:minCount 1 ] , [ sh:path :date ; sh:minCount 1 ] ."""
    assert [(each.rule, each.mend) for each in check(":b a :Book .", shapes=shapes).findings] == [
        ("described", "Add it.")
    ] * 2


def test_a_shapes_message_is_kept_as_written_and_shown_with_its_node(check):
    shapes = ':S sh:targetNode :b ; sh:path :title ; sh:minCount 1 ; sh:message "Titel fehlt"@de .'
    report = check(":b a :Book .", shapes=shapes)
    assert only(report).message == "Titel fehlt"
    assert all(":b: Titel fehlt" in report.render(each) for each in ("text", "html"))


def test_several_required_classes_are_not_worded_as_a_choice(check):
    report = check(":b a :Book .", shapes=":S sh:targetNode :b ; sh:class :Book , :Text .")
    assert only(report).problem == ":b is not an instance of each of :Book and :Text."


@pytest.mark.parametrize("engine", ENGINES)
def test_a_shape_that_is_a_class_targets_its_instances(check, engine):
    shapes = """:Book a rdfs:Class , sh:NodeShape ; sh:class :Text .
        :Map a owl:Class , sh:NodeShape ; sh:class :Image ."""
    report = check(":b a :Book . :m a :Map .", shapes=shapes, engine=engine)
    assert rules_of(report) == ["Book-class", "Map-class"]


@pytest.mark.parametrize("pattern", ["max", "kind"])
def test_a_users_shape_is_reported_whatever_pattern_it_claims(check, pattern):
    shapes = f':S sh:targetNode :b ; wemi:ruleId "mine" ; wemi:check "{pattern}" ; sh:class :Text .'
    assert only(check(":b a :Book .", shapes=shapes)).rule == "mine"


@pytest.mark.parametrize(("target", "is_idle"), [("<https://example.org/Book>", True), (":Book", False)])
def test_shapes_that_target_nothing_get_a_notice(check, caplog, target, is_idle):
    check(
        ":n a :Novel . :Novel rdfs:subClassOf :Book .", shapes=f":S sh:targetClass {target} ; sh:class :A ."
    )
    assert ("targets anything" in caplog.text) == is_idle


def test_pyshacl_gives_a_notice_for_a_recursive_shape_not_a_python_warning(check, caplog):
    check(":b a :Book .", shapes=":S sh:targetNode :b ; sh:node :S .", engine="reference")
    assert caplog.text.count("refers to itself") == 1


def test_own_shapes_run_beside_the_standards_and_see_their_subclasses_and_spellings(check):
    shapes = ":Named sh:targetClass ecrm:E39_Actor ; sh:path ecrm:P1_is_identified_by ; sh:minCount 1 ."
    report = check(":p a E21 ; R3 :e . :q a E21 ; P1 :name .", shapes=shapes)
    assert [(each.focus, each.path) for each in report.findings] == [
        (f"{EX}p", address("P1")),
        (f"{EX}p", address("R3")),
    ]


def test_variant_spellings_in_a_query_are_read_as_in_the_data(check):
    old = "http://erlangen-crm.org/current/"
    queries = [
        f"SELECT $this {{ $this <{old}P3_has_note> ?note FILTER (?note = '<{old}P3_has_note>') }}",
        f"PREFIX own: <{old}> SELECT $this {{ $this a own:E21_Person. }} # it's own:E21_Person",
        "SELECT $this { $this old:P3_has_note|old:P1_is_identified_by ?any }",
    ]
    shapes = f':names sh:declare [ sh:prefix "old" ; sh:namespace "{old}"^^xsd:anyURI ] .' + "".join(
        f':S{number} sh:targetNode :p ; sh:sparql [ sh:prefixes :names ; sh:select "{query}" ] .'
        for number, query in enumerate(queries)
    )
    report = check(
        f':p a ecrm:E21_Person ; ecrm:P3_has_note "<{old}P3_has_note>" .', shapes, level="violation"
    )
    assert rules_of(report) == ["S0-sparql", "S1-sparql", "S2-sparql"]


def test_own_shapes_do_not_report_on_the_ontology(check):
    shapes = ":S sh:targetSubjectsOf rdfs:subClassOf ; sh:property [ sh:path rdfs:label ; sh:minCount 1 ] ."
    assert only(check(":Novel rdfs:subClassOf F1 .", shapes=shapes)).focus == f"{EX}Novel"


def test_a_sparql_constraints_message_is_used(check):
    shapes = """:S sh:targetClass :Book ; wemi:ruleId "no-self-citation" ; wemi:mend "Remove it." ;
        sh:sparql [ sh:message "{$this} cites itself." ;
            sh:select "SELECT $this WHERE { $this <http://example.org/cites> $this }" ] ."""
    finding = only(check(":b a :Book ; :cites :b .", shapes=shapes))
    assert (finding.rule, finding.message) == ("no-self-citation", ":b cites itself. Remove it.")


def test_a_components_message_gets_its_parameters(check):
    shapes = """:Language a sh:ConstraintComponent ; sh:parameter [ sh:path :lang ] ; sh:validator [
            a sh:SPARQLAskValidator ; sh:message "{$this} has a title not in {$lang}." ;
            sh:ask "ASK { FILTER (lang($value) = $lang) }" ] .
        :S sh:targetNode :b ; sh:path :title ; :lang "en" ."""
    report = check(':b :title "Odyssée"@fr .', shapes=shapes, engine="reference")
    assert only(report).problem == ":b has a title not in en."


def test_shapes_without_shacl_are_refused(tmp_path):
    with pytest.raises(wemi.InputError, match="use --vocab"):
        wemi.validate(EXAMPLES / "guardian.ttl", shapes=saved(tmp_path, ":Novel rdfs:subClassOf F1 ."))


def test_a_rule_that_is_off_does_not_come_back_under_a_superproperty(check):
    assert rules_of(check(":a R67 :b . :b R67 :a . :m R4 1 .", disable=["R67-cycle"])) == ["R4-kind"]


def test_a_rule_can_be_lowered_and_raised(check):
    lowered = check(":m R4 1 .", severity={"R4-*": "info", "R4-kind": "warning"})
    assert (only(lowered).severity, lowered.conforms) == ("warning", True)
    raised = check(":i a F5 .", severity={"R7-min": "violation"})
    assert (only(raised).rule, raised.conforms) == ("R7-min", False)


def test_a_raised_bound_is_not_hidden_by_a_subpropertys_lesser_finding(check):
    raised = {"P94i-min": "violation", "P94i-max": "violation", "R17i-max": "info"}
    report = check(":w a F1 . :e R17i :a , :b .", level="info", severity=raised)
    assert [each.rule for each in report.findings if each.severity == "violation"] == ["P94i-max", "P94i-min"]


def test_what_fails_the_data_is_always_shown(check):
    turtle = ":e a F2 ; P72 :french ."
    assert rules_of(check(turtle, level="violation")) == []
    report = check(turtle, level="violation", fail_on="warning")
    assert (only(report).severity, report.conforms) == ("warning", False)


def test_a_misspelt_rule_is_refused_but_one_of_another_set_is_not(check):
    with pytest.raises(wemi.WemiError, match="did you mean R3-domain"):
        check(":w R3 :e .", disable=["R3-domian"])
    assert check(":w R3 :e .", disable="rda-deprecated").conforms


def test_an_unknown_severity_is_refused(check):
    with pytest.raises(wemi.WemiError, match="'error' is not a severity"):
        check(":w R3 :e .", level="error")
