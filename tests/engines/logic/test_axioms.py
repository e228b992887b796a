"""OWL 2 RL over a user's own vocabulary."""

import pytest

import wemi
from tests.reasoning.cases import ENGINES


def restriction(rest):
    return f"[ owl:onProperty :p ; owl:{rest} ]"


# The vocabulary, the data, and everything that follows.
CASES = {
    "equivalent properties": (":p owl:equivalentProperty :q .", ":a :q :b .", ":a :p :b ."),
    "a string under two inverses": (
        ":p owl:inverseOf :pi . :pi rdfs:subPropertyOf :qi . :q owl:inverseOf :qi .",
        ':a :p "text" .',
        ':a :q "text" .',
    ),
    "a chain with an inverse": (
        ":r owl:propertyChainAxiom ( :p [ owl:inverseOf :q ] ) .",
        ":a :p :b . :c :q :b . :b :q :d .",
        ":a :r :c .",
    ),
    "a functional property": (
        ":p a owl:FunctionalProperty .",
        ":a :p :b , :c . :b :q 1 . :d :p :e .",
        ":b owl:sameAs :c . :c owl:sameAs :b ; :q 1 .",
    ),
    "a merge that leads to another": (
        ":p a owl:InverseFunctionalProperty .",
        ':a :p "id" . :b :p "id" . :c :p :a . :d :p :b .',
        ":a owl:sameAs :b . :b owl:sameAs :a . :c owl:sameAs :d ; :p :b . :d owl:sameAs :c ; :p :a .",
    ),
    "a key, whose last part counts too": (
        ":C owl:hasKey ( :p :q ) .",
        ":a a :C ; :p 1 ; :q 1 . :b a :C ; :p 1 ; :q 1 . :c a :C ; :p 1 ; :q 2 . :d :p 1 ; :q 1 .",
        ":a owl:sameAs :b . :b owl:sameAs :a .",
    ),
    "a value": (
        f":C owl:equivalentClass {restriction('hasValue :v')} .",
        ":a a :C . :b :p :v . :c :p :w .",
        ":a :p :v . :b a :C .",
    ),
    "a value under another name": (
        f":C owl:equivalentClass {restriction('hasValue :v')} . :v owl:sameAs :w .",
        ":c :p :w .",
        ":c a :C ; :p :v . :w owl:sameAs :v .",
    ),
    "some values": (
        f"{restriction('someValuesFrom :D')} rdfs:subClassOf :C .",
        ":a :p :b . :b a :D . :c :p :d .",
        ":a a :C .",
    ),
    "one restriction under another": (
        f":A rdfs:subClassOf {restriction('someValuesFrom :D')} . :D rdfs:subClassOf :E ."
        f" {restriction('someValuesFrom :E')} rdfs:subClassOf :B .",
        ":a a :A .",
        ":a a :B .",
    ),
    "all values": (
        f":C rdfs:subClassOf {restriction('allValuesFrom :D')} .",
        ":a a :C ; :p :b . :c :p :d .",
        ":b a :D .",
    ),
    "at most one of a class": (
        f":C rdfs:subClassOf {restriction('maxQualifiedCardinality 1 ; owl:onClass :D')} .",
        ":a a :C ; :p :b , :c , :d . :b a :D . :c a :D .",
        ":b owl:sameAs :c . :c owl:sameAs :b .",
    ),
    "an intersection, a union and an enumeration": (
        ":I owl:intersectionOf ( :A :B ) . :U owl:unionOf ( :A :Z ) . :O owl:oneOf ( :b :unnamed ) .",
        ":a a :A , :B . :b a :B . :c a :I .",
        ":a a :I , :U . :b a :O . :c a :A , :B , :U .",
    ),
    "a subproperty of rdf:type": (
        ":kind rdfs:subPropertyOf rdf:type . :C rdfs:subClassOf :D .",
        ":a :kind :C .",
        ":a a :C , :D .",
    ),
    "classes and properties that are the same": (
        ":C owl:sameAs :D . :D rdfs:subClassOf :E . :p owl:sameAs :q . :q rdfs:range :F .",
        ":a a :C ; :p :b .",
        ":a a :D , :E ; :q :b . :b a :F .",
    ),
    "a string, which identifies nothing": (
        "",
        ':a owl:sameAs "x" ; :p 1 . :b owl:sameAs "x" . :c :q :a .',
        "",
    ),
    "axioms in the data": ("", ":C rdfs:subClassOf :D . :D rdfs:subClassOf :E . :a a :C .", ":a a :D , :E ."),
}
BEYOND_SQL = {
    "infers rdfs:subClassOf": (
        ":broader rdfs:subPropertyOf rdfs:subClassOf .",
        ":C :broader :D . :a a :C .",
        ":a a :D .",
    ),
    "conclusions from xsd:integer": (
        f"xsd:integer rdfs:subClassOf :Number . {restriction('someValuesFrom :Number')} rdfs:subClassOf :C .",
        ':a :p 1 . :b :p "one" .',
        ":a a :C .",
    ),
    "rdf:type that infers an axiom": (
        ":kind rdfs:subPropertyOf rdf:type .",
        ":p :kind owl:SymmetricProperty . :a :p :b .",
        ":b :p :a .",
    ),
}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", CASES)
def test_all_that_follows_and_no_more(bench, name, engine):
    vocabulary, data, expected = CASES[name]
    assert bench.inferred(data, vocabulary, engine) == bench.triples(expected)


@pytest.mark.parametrize("construct", BEYOND_SQL)
def test_what_sql_cannot_do_is_refused_by_name_or_handed_over(bench, caplog, construct):
    vocabulary, data, expected = BEYOND_SQL[construct]
    with pytest.raises(wemi.UnsupportedError, match=construct):
        bench.reason(data, vocabulary, "duckdb")
    assert bench.inferred(data, vocabulary, "auto") == bench.triples(expected)
    assert "owlrl" in caplog.text and construct in caplog.text


def test_owl_beyond_the_profile_is_named(bench, caplog):
    bench.reason(":a a :C .", f":C rdfs:subClassOf {restriction('minCardinality 1')} .")
    assert "nothing follows from owl:minCardinality" in caplog.text


def test_a_users_class_joins_the_standards(bench):
    inferred = bench.inferred(":a a :Novel .", ":Novel rdfs:subClassOf ecrm:E73_Information_Object .")
    assert bench.triples(":a a crm:E73_Information_Object , crm:E1_CRM_Entity .") <= inferred


def test_a_malformed_list_is_an_error(bench):
    with pytest.raises(wemi.InputError, match="not a well-formed one"):
        bench.reason(":a a :C .", ":C owl:unionOf :cell . :cell rdf:first :D ; rdf:rest :cell .")
