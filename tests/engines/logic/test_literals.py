"""Reasoning compares values, not their forms."""

import re

import pytest

from tests.reasoning.cases import ENGINES, Bench, lines_of
from wemi.reasoning.render import explanation_text


def restriction(rest):
    return f"[ owl:onProperty :p ; owl:{rest} ]"


def instant(text):
    return f'"{text}"^^xsd:dateTime'


# The vocabulary, the data, and everything that follows.
INFERENCES = {
    "a value in any form, under a subproperty": (
        f"{restriction('hasValue 01')} rdfs:subClassOf :C . :q rdfs:subPropertyOf :p .",
        ':a :p 1.0 . :b :q "1"^^xsd:byte . :c :p 1e0 , "1" , 2 .',
        ':a a :C ; :p 01 . :b a :C ; :p 01 , "1"^^xsd:byte .',
    ),
    "a value that another class gives": (
        f":A rdfs:subClassOf {restriction('hasValue 1.0')} ."
        f" {restriction('hasValue 01')} rdfs:subClassOf :B .",
        ":a a :A .",
        ":a a :B ; :p 1.0 , 01 .",
    ),
    "a key of a number and an entity": (
        ":C owl:hasKey ( :p :q ) .",
        ":a a :C ; :p 01 ; :q :k . :b a :C ; :p 1.0 ; :q :k . :c a :C ; :p 1e0 ; :q :k .",
        ":a owl:sameAs :b ; :p 1.0 . :b owl:sameAs :a ; :p 01 .",
    ),
    "an inverse-functional string": (
        ":p a owl:InverseFunctionalProperty .",
        ':a :p "x" . :b :p "x"^^xsd:token . :c :p "x"@en .',
        ':a owl:sameAs :b ; :p "x"^^xsd:token . :b owl:sameAs :a ; :p "x" .',
    ),
    "some values in a datatype": (
        f"{restriction('someValuesFrom xsd:byte')} rdfs:subClassOf :C .",
        ':a :p 7.0 . :b :p 700 , 7.5 , "7" , :seven .',
        ":a a :C .",
    ),
    "some literal": (
        f"{restriction('someValuesFrom rdfs:Literal')} rdfs:subClassOf :C .",
        ':a :p "x"^^:unknown . :b :p :c .',
        ":a a :C .",
    ),
    "a named union, at the end of a chain": (
        f"{restriction('someValuesFrom :When')} rdfs:subClassOf :C . :p owl:propertyChainAxiom ( :q :r ) ."
        " :When owl:equivalentClass [ owl:unionOf ( xsd:date xsd:gYear ) ] .",
        ':a :q :b . :b :r "-0630"^^xsd:gYear . :c :p "0630" .',
        ':a a :C ; :p "-0630"^^xsd:gYear .',
    ),
}
# The rule, a vocabulary, statements that give one contradiction, and statements that give none.
CONTRADICTIONS = {
    "ill-typed": (
        "dt-not-type",
        "",
        ':a :p "1_0"^^xsd:integer .',
        ':a :p "1850"^^xsd:date , "x"^^:unknown .',
    ),
    "ill-typed text": ("dt-not-type", "", ':a :p "a  b"^^xsd:token .', ':a :p "a b"^^xsd:token .'),
    "ill-typed and so outside": ("dt-not-type", ":p rdfs:range xsd:string .", ':a :p "x"^^xsd:int .', ""),
    "outside two ranges": (
        "dt-not-type",
        ":p rdfs:range xsd:byte ; rdfs:subPropertyOf :q . :q rdfs:range xsd:integer .",
        ":a :p 2.5 .",
        ':a :p 2.0 , "x"^^:unknown , :thing .',
    ),
    "a language on a string": ("dt-not-type", ":p rdfs:range xsd:string .", ':a :p "x"@en .', ':a :p "x" .'),
    "outside a union": (
        "dt-not-type",
        ":p rdfs:range [ owl:unionOf ( xsd:date xsd:gYear ) ] .",
        ':a :p "1850-01"^^xsd:gYearMonth .',
        ':a :p "1850"^^xsd:gYear , "-0044-03-15"^^xsd:date .',
    ),
    "outside an enumeration": (
        "dt-not-type",
        ":p rdfs:range [ owl:oneOf ( 1 2 ) ] .",
        ":a :p 3 .",
        ":a :p 02 .",
    ),
    "outside the parent of a range": (
        "dt-not-type",
        ":p rdfs:range :Count . :Count rdfs:subClassOf xsd:integer .",
        ':a :p "many" .',
        ':a :p 1 , "1"^^:Count .',
    ),
    "outside all values": (
        "dt-not-type",
        f":C rdfs:subClassOf {restriction('allValuesFrom xsd:integer')} .",
        ':a a :C ; :p "1" .',
        ':a a :C ; :p 1 . :b :p "1" .',
    ),
    "three values": ("prp-fp", ":p a owl:FunctionalProperty .", ":a :p 1 , 2 , 3 .", ":a :p 1 , 1.0 ."),
    "one instant in two zones": (
        "prp-fp",
        ":p a owl:FunctionalProperty .",
        f":a :p {instant('2000-01-01T12:00:00Z')} , {instant('2000-01-01T13:00:00+01:00')} .",
        f":a :p {instant('-0001-12-31T24:00:00Z')} , {instant('0000-01-01T00:00:00.0+00:00')} .",
    ),
    "disjoint properties": (
        "prp-pdw",
        ":p owl:propertyDisjointWith :q .",
        ":a :p 01 ; :q 1.0 .",
        ":a :p 1 ; :q 1e0 .",
    ),
    "a negative assertion": (
        "prp-npa2",
        "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 1.0 .",
        ":a :p 01 .",
        ':a :p "1" .',
    ),
}


def apart(turtle, label):
    """The text with names of its own, so that many cases share one run."""
    return re.sub(r"\B:(?=[A-Za-z])", f":{label}", turtle)


@pytest.fixture(scope="module", params=ENGINES)
def outcome(request, tmp_path_factory):
    """One run with each case of `CONTRADICTIONS` broken on one line and sound on the next."""
    cases = [
        (apart(vocabulary, f"n{number}{side}"), apart(data, f"n{number}{side}"))
        for number, (_, vocabulary, *both) in enumerate(CONTRADICTIONS.values())
        for side, data in enumerate(both)
    ]
    vocabulary, data = map("\n".join, zip(*cases, strict=True))
    return Bench(tmp_path_factory.mktemp("values")).reason(data, vocabulary, request.param)


@pytest.mark.parametrize(("number", "name"), list(enumerate(CONTRADICTIONS)))
def test_a_wrong_value_is_one_contradiction_and_its_neighbour_none(outcome, number, name):
    lines = {2 * number + 1, 2 * number + 2}
    (found,) = (each for each in outcome.contradictions if lines.intersection(lines_of(each)))
    assert (found.rule, set(lines_of(found))) == (CONTRADICTIONS[name][0], {min(lines)})
    assert "urn:wemi" not in repr(found)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", INFERENCES)
def test_values_are_compared_and_their_forms_are_kept(bench, name, engine):
    vocabulary, data, expected = INFERENCES[name]
    assert bench.inferred(data, vocabulary, engine) == bench.triples(expected)


def test_a_standards_datatype_range_gives_no_contradiction_and_no_membership(bench):
    vocabulary = """
        :began rdfs:subPropertyOf crm:P82a_begin_of_the_begin .
        [ owl:onProperty :began ; owl:someValuesFrom xsd:dateTime ] rdfs:subClassOf :Exact ."""
    result = bench.reason(':span :began "1850"^^xsd:gYear .', vocabulary)
    assert result.consistent
    assert "Exact" not in result.graph.serialize(format="nt")


def test_an_explanation_shows_that_two_forms_are_one_value(bench):
    vocabulary = f"{restriction('hasValue 1')} rdfs:subClassOf :C ."
    result = bench.reason(":a :p 1.0 .", vocabulary, explain=(":a", "a", ":C"))
    assert [step.rule for step in result.explanation.steps] == [
        "data",
        "dt-eq",
        "eq-rep-o",
        "cls-hv2",
        "cax-sco",
    ]
    assert '"1.0"^^xsd:decimal owl:sameAs "1"^^xsd:integer' in explanation_text(
        result.explanation, result.prefixes
    )
