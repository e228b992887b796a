import pytest

BASE = """
:Agent a owl:Class . :Person a owl:Class ; rdfs:subClassOf :Agent .
:Group a owl:Class ; rdfs:subClassOf :Agent .
:Binder a owl:Class ; rdfs:subClassOf :Person . :Place a owl:Class . :Book a owl:Class .
:part a owl:ObjectProperty . :p a rdf:Property . :q a rdf:Property .
"""


def restricted(text):
    return f":Book rdfs:subClassOf [ owl:onProperty :part ; {text} ] ."


def ranged(text):
    return f":p rdfs:range {text} ."


def facets(text):
    return ranged(f"[ owl:onDatatype xsd:integer ; owl:withRestrictions ( {text} ) ]")


def broken(comparison):
    return {(each.term.rpartition("/")[2], each.rule) for each in comparison.breaking}


RANGE, RESTRICTION = {("p", "range")}, {("Book", "restriction")}
# From the first to the second is breaking, and the way back is not.
ONE_WAY = [
    (ranged(":Agent"), ranged(":Binder"), RANGE),
    ("", ":p rdfs:domain :Book .", {("p", "domain")}),
    (ranged(":Agent"), ranged(":Agent, :Place"), RANGE),
    (ranged("owl:Thing"), ranged(":Place"), RANGE),
    (ranged("[ owl:unionOf (:Place :Agent :Book) ]"), ranged("[ owl:unionOf (:Person :Place) ]"), RANGE),
    (ranged(":Agent"), ranged("[ owl:unionOf (:Person :Group) ]"), RANGE),
    (ranged(":Agent"), ranged("[ owl:intersectionOf (:Agent :Place) ]"), RANGE),
    (ranged('[ owl:oneOf ("a" "b") ]'), ranged('[ owl:oneOf ("a") ]'), RANGE),
    (ranged("xsd:string"), ranged('[ owl:oneOf ("a") ]'), RANGE),
    (ranged("rdfs:Literal"), ranged("xsd:date"), RANGE),
    (ranged("xsd:decimal"), ranged("xsd:unsignedByte"), RANGE),
    (ranged("xsd:integer"), facets("[ xsd:minInclusive 1 ]"), RANGE),
    (facets("[ xsd:minInclusive 1 ]"), facets("[ xsd:minExclusive 1 ] [ xsd:maxInclusive 9 ]"), RANGE),
    (ranged("crm:E39_Actor"), ranged("crm:E21_Person"), RANGE),
    (":Binder rdfs:subClassOf :Place .", "", {("Binder", "parent")}),
    (":p rdfs:subPropertyOf :q .", "", {("p", "parent")}),
    (":Book owl:equivalentClass :Place .", "", {("Book", "parent"), ("Place", "parent")}),
    (
        ":a a skos:Concept . :b a skos:Concept ; skos:narrower :a .",
        ":a a skos:Concept . :b a skos:Concept .",
        {("a", "parent")},
    ),
    (":a a :Person .", ":a a :Agent .", {("a", "parent")}),
    (
        ":s a skos:ConceptScheme . :a a skos:Concept ; skos:inScheme :s .",
        ":s a skos:ConceptScheme . :a a skos:Concept .",
        {("a", "parent")},
    ),
    ("", ":Place owl:disjointWith :Agent .", {("Place", "disjoint"), ("Agent", "disjoint")}),
    (
        ":Person owl:disjointWith :Place .",
        ":Agent owl:disjointWith :Place .",
        {("Place", "disjoint"), ("Agent", "disjoint")},
    ),
    (
        "[] a owl:AllDisjointClasses ; owl:members (:Person :Group :Place) .",
        "[] a owl:AllDisjointClasses ; owl:members (:Person :Group :Place :Book) .",
        {(each, "disjoint") for each in ("Person", "Group", "Place", "Book")},
    ),
    ("", ":p owl:propertyDisjointWith :q .", {("p", "disjoint"), ("q", "disjoint")}),
    (
        "",
        ":Book rdfs:subClassOf [ owl:complementOf :Place ] .",
        {("Book", "disjoint"), ("Place", "disjoint")},
    ),
    ("", ":p a owl:FunctionalProperty .", {("p", "bound")}),
    (":p a owl:IrreflexiveProperty .", ":p a owl:AsymmetricProperty .", {("p", "bound")}),
    (':p wemi:quantification "0,n:0,n" .', ':p wemi:quantification "0,n:0,1" .', {("p", "bound")}),
    (":Book owl:hasKey (:p :q) .", ":Book owl:hasKey (:p) .", {("Book", "bound")}),
    ("", restricted("owl:maxCardinality 3"), RESTRICTION),
    (restricted("owl:maxCardinality 2"), restricted("owl:maxCardinality 1"), RESTRICTION),
    (restricted("owl:minCardinality 1"), restricted("owl:cardinality 1"), RESTRICTION),
    (restricted("owl:minCardinality 0"), restricted("owl:minCardinality 1"), RESTRICTION),
    (restricted("owl:allValuesFrom :Agent"), restricted("owl:allValuesFrom :Person"), RESTRICTION),
    (restricted("owl:someValuesFrom :Agent"), restricted("owl:someValuesFrom :Person"), RESTRICTION),
    (restricted("owl:minCardinality 1"), restricted("owl:hasValue :a"), RESTRICTION),
    (
        restricted("owl:maxQualifiedCardinality 1 ; owl:onClass :Person"),
        restricted("owl:maxCardinality 1"),
        RESTRICTION,
    ),
    (":Book owl:oneOf (:a :b) .", ":Book owl:oneOf (:a) .", RESTRICTION),
]


@pytest.mark.parametrize(("loose", "tight", "expected"), ONE_WAY)
def test_a_change_is_breaking_in_one_direction(compare, loose, tight, expected):
    assert broken(compare(loose, tight, BASE)) == expected
    back = compare(tight, loose, BASE)
    assert back.changed and broken(back) == set()


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (":x a owl:Class .", "", {("x", "removed")}),
        (":x a owl:Class .", ":x a skos:Concept .", {("x", "kind")}),
        (":x a owl:Class .", ':x rdfs:label "x" .', {("x", "kind")}),
        (":x a owl:ObjectProperty .", ":x a owl:DatatypeProperty .", {("x", "kind")}),
        (":x a rdf:Property .", ":x a owl:ObjectProperty .", {("x", "kind")}),
        (ranged(":Person"), ranged(":Group"), RANGE),
        (":q rdfs:range :Place .", ":q rdfs:range :Place . :p rdfs:subPropertyOf :q .", RANGE),
        (":q rdfs:domain :Place .", ":q rdfs:domain :Place . :p owl:inverseOf :q .", RANGE),
        ("", ":new a owl:FunctionalProperty . :p rdfs:subPropertyOf :new .", {("p", "bound")}),
        (
            "",
            ":New rdfs:subClassOf [ owl:onProperty :p ; owl:cardinality 1 ] . :Book rdfs:subClassOf :New .",
            RESTRICTION,
        ),
        (
            ":Agent owl:disjointWith :Place .",
            ":Agent owl:disjointWith :Place . :Book rdfs:subClassOf :Place .",
            {("Book", "disjoint")},
        ),
        (
            "",
            ":New owl:disjointWith :Place . :Book rdfs:subClassOf :New .",
            {("Book", "disjoint"), ("Place", "disjoint")},
        ),
    ],
)
def test_these_are_breaking(compare, old, new, expected):
    assert broken(compare(old, new, BASE)) == expected


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ":Book owl:deprecated true ."),
        (':Book rdfs:label "a" .', ':Book rdfs:label "b" .'),
        ("", ":Book rdfs:subClassOf :Place ."),
        (":Book rdfs:subClassOf :Agent .", ":Book rdfs:subClassOf :Person ."),
        (":Binder rdfs:subClassOf :Agent, owl:Thing .", ""),
        (
            ":a a skos:Concept ; skos:broader :b . :b a skos:Concept .",
            ":a a skos:Concept . :b skos:narrower :a .",
        ),
        (
            ":q rdfs:range :Person . :p rdfs:subPropertyOf :q .",
            ":q rdfs:range :Person . :p rdfs:subPropertyOf :q ; rdfs:range :Agent .",
        ),
        (
            ":q rdfs:domain :Place ; owl:inverseOf :p .",
            f":q rdfs:domain :Place ; owl:inverseOf :p . {ranged(':Place')}",
        ),
        (ranged(":Book"), f":Book rdfs:subClassOf :New . :New a owl:Class . {ranged(':New')}"),
        (ranged("[ owl:unionOf (:Book :Place) ]"), f":New owl:unionOf (:Book :Place) . {ranged(':New')}"),
        (ranged(":Book"), f":p a owl:ObjectProperty . {ranged(':Book')}"),
        (":x a rdfs:Class .", ":x a owl:Class ."),
        (":Agent owl:disjointWith :Place .", ":Place owl:disjointWith :Agent, :Person ."),
        (
            "[] a owl:AllDisjointClasses ; owl:members (:Book :Agent :Place) .",
            ":Book owl:disjointWith :Agent, :Place . :Agent owl:disjointWith :Place .",
        ),
        ("", ":New a owl:Class ; owl:disjointWith :Place ."),
        ("", ":new a owl:FunctionalProperty ; rdfs:domain :Book ."),
        ("", ":p a owl:TransitiveProperty ."),
        (
            ":q a owl:InverseFunctionalProperty ; owl:inverseOf :p .",
            ":q a owl:InverseFunctionalProperty ; owl:inverseOf :p . :p a owl:FunctionalProperty .",
        ),
        (
            restricted("owl:cardinality 1"),
            restricted("owl:minCardinality 1") + restricted("owl:maxCardinality 1"),
        ),
        (
            restricted("owl:cardinality 1"),
            ":New rdfs:subClassOf [ owl:onProperty :part ;owl:cardinality 1 ] . :Book rdfs:subClassOf :New .",
        ),
    ],
)
def test_these_are_not(compare, old, new):
    comparison = compare(old, new, BASE)
    assert not comparison.same and broken(comparison) == set()


def test_a_renaming_is_reported_once_and_not_wherever_the_term_was_used(compare):
    uses = ':X a owl:Class ; rdfs:label "x" ; rdfs:subClassOf :Agent .'
    uses += " :Book rdfs:subClassOf :X . :p rdfs:range :X ."
    assert broken(compare(uses, uses.replace(":X", ":Y"), BASE)) == {("X", "removed")}


def test_a_reason_names_both_sides(compare):
    (change,) = compare(ranged(":Agent"), ranged("[ owl:unionOf (:Person :Group) ]"), BASE).breaking
    assert change.reason == "its range is narrower: it was ns:Agent, and is now ns:Group or ns:Person"


def test_definitions_that_lead_back_to_themselves_end(compare):
    loop = ":A owl:unionOf (:B :Book) . :B owl:unionOf (:A :Book) . _:x owl:intersectionOf (_:x :A) ."
    assert broken(compare(ranged(":Place"), ranged(":A, _:x"), BASE + loop)) == RANGE
