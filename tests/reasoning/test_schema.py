import owlrl
import pytest

from tests.reasoning.cases import ENGINES
from tests.reasoning.random_graphs import own_schema_case, seeds
from wemi.rdf.namespaces import OWL, RDFS
from wemi.rdf.rdflib_conversion import from_graph, to_graph

WRITTEN = {RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range}
WRITTEN |= {OWL.equivalentClass, OWL.equivalentProperty}


def both(name, predicate, rest):
    return f":{name} owl:equivalentClass [ owl:onProperty :{predicate} ; owl:{rest} ] ."


# The data, and everything that follows.
CASES = {
    "scm-sco": (":A rdfs:subClassOf :B . :B rdfs:subClassOf :C .", ":A rdfs:subClassOf :C ."),
    "scm-eqc": (
        ":A owl:equivalentClass :B .",
        ":A rdfs:subClassOf :B . :B rdfs:subClassOf :A ; owl:equivalentClass :A .",
    ),
    "scm-eqp2": (
        ":p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :p .",
        ":p owl:equivalentProperty :q . :q owl:equivalentProperty :p .",
    ),
    "scm-dom and scm-rng": (
        ":p rdfs:subPropertyOf :q . :q rdfs:domain :A ; rdfs:range xsd:date . :A rdfs:subClassOf :B .",
        ":q rdfs:domain :B . :p rdfs:domain :A , :B ; rdfs:range xsd:date .",
    ),
    "scm-int and scm-uni": (
        ":I owl:intersectionOf ( :A :B ) . :U owl:unionOf ( :A :Z ) .",
        ":I rdfs:subClassOf :A , :B , :U . :A rdfs:subClassOf :U . :Z rdfs:subClassOf :U .",
    ),
    "scm-hv": (
        both("A", "p", "hasValue 1") + both("B", "q", "hasValue 1.0") + ":p rdfs:subPropertyOf :q .",
        ":A rdfs:subClassOf :B .",
    ),
    "scm-svf1 with owl:Thing": (
        both("A", "p", "someValuesFrom :C") + both("B", "p", "someValuesFrom owl:Thing"),
        ":A rdfs:subClassOf :B .",
    ),
    "scm-avf2": (
        both("A", "p", "allValuesFrom :C")
        + both("B", "q", "allValuesFrom :C")
        + ":p rdfs:subPropertyOf :q .",
        ":B rdfs:subClassOf :A .",
    ),
    "an empty class": (
        ":A rdfs:subClassOf :E . :E rdfs:subClassOf owl:Nothing .",
        ":A rdfs:subClassOf owl:Nothing ; owl:equivalentClass owl:Nothing , :E ."
        " :E rdfs:subClassOf :A ; owl:equivalentClass owl:Nothing , :A .",
    ),
    "the same classes are not equivalent properties": (
        ":A a owl:Class ; owl:sameAs :B .  :A rdfs:subClassOf :C .",
        ":A rdfs:subClassOf :B ; owl:equivalentClass :B ."
        " :B rdfs:subClassOf :A , :C ; owl:equivalentClass :A .",
    ),
    "tautologies": (":A a owl:Class . :p a owl:ObjectProperty ; rdfs:domain :A . :a a :A .", ""),
}


def schema_of(triples):
    return {triple for triple in triples if triple[1] in WRITTEN}


@pytest.mark.parametrize("name", CASES)
def test_each_schema_rule_is_applied(bench, name):
    data, expected = CASES[name]
    assert schema_of(bench.inferred(data, schema=True)) == bench.triples(expected)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_class_of_the_vocabulary_is_described_if_the_data_uses_it(bench, engine):
    vocabulary = ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :Unused rdfs:subClassOf :B ."
    expected = bench.triples(":a a :B , :C . :A rdfs:subClassOf :C .")
    assert bench.inferred(":a a :A .", vocabulary, engine, schema=True) == expected


def test_an_extension_inherits_from_a_standard_that_is_not_itself_described(bench):
    data = ":Novel rdfs:subClassOf ecrm:E73_Information_Object . :w a lrmoo:F1_Work ."
    inferred = schema_of(bench.inferred(data, schema=True))
    assert (
        bench.triples(":Novel rdfs:subClassOf crm:E73_Information_Object , crm:E1_CRM_Entity .") <= inferred
    )
    assert {s for s, _, _ in inferred} == {"<http://example.org/Novel>"}


@pytest.mark.parametrize("seed", seeds(4, 40))
def test_the_schema_is_the_one_that_stock_owlrl_infers(bench, seed):
    data = own_schema_case(seed)
    graph = to_graph(stated := bench.triples(data))
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    own = "<http://example.org/"
    stock = {(s, p, o) for s, p, o in from_graph(graph) if s.startswith(own) and o.startswith(own) and s != o}
    assert schema_of(bench.inferred(data, schema=True)) == schema_of(stock - stated)
