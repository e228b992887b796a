"""Seeded random data, with a random vocabulary of its own or in the terms of LRMoo."""

from random import Random

import pytest

NODES = [f":n{number}" for number in range(6)]
CLASSES = [f":C{number}" for number in range(5)]
PROPERTIES = [f":p{number}" for number in range(5)]
LITERALS = ['"a"', '"b"', '"1"^^xsd:integer', '"01"^^xsd:integer']
# Each letter stands for a fresh choice: a Class, an Expression, a Property, a Node, a Value.
AXIOMS = [
    *["C rdfs:subClassOf E", "E rdfs:subClassOf C", "P rdfs:subPropertyOf P"] * 2,
    *["C owl:equivalentClass E", "P owl:equivalentProperty P", "P owl:inverseOf P"],
    *["P rdfs:domain E", "P rdfs:range E", "P rdfs:subPropertyOf [ owl:inverseOf P ]"],
    *[f"P a owl:{kind}Property" for kind in ("Transitive", "Transitive", "Symmetric", "Functional")],
    *[f"P a owl:{kind}Property" for kind in ("InverseFunctional", "Asymmetric", "Irreflexive")],
    *["P owl:propertyChainAxiom ( P P )", "P owl:propertyChainAxiom ( P [ owl:inverseOf P ] P )"],
    *["C owl:hasKey ( P )", "C owl:hasKey ( P P )", "C owl:disjointWith C", "P owl:propertyDisjointWith P"],
    *["[] a owl:AllDisjointClasses ; owl:members ( C C C )", "[] a owl:AllDifferent ; owl:members ( N N N )"],
    *["P rdfs:subPropertyOf owl:sameAs", "P rdfs:subPropertyOf rdf:type", "C owl:sameAs C", "P owl:sameAs P"],
    *[
        "[] owl:sourceIndividual N ; owl:assertionProperty P ; owl:targetIndividual N",
        "N P :outside",
        "N a C",
    ],
]
EXPRESSIONS = [
    *["C"] * 5,
    *[f"[ owl:onProperty P ; owl:{each} ]" for each in ("someValuesFrom E", "someValuesFrom owl:Thing")],
    *[f"[ owl:onProperty P ; owl:{each} ]" for each in ("allValuesFrom E", "hasValue V", "maxCardinality 1")],
    *[f"[ owl:onProperty P ; owl:onClass C ; owl:maxQualifiedCardinality {bound} ]" for bound in (0, 1)],
    *["[ owl:intersectionOf ( C E ) ]", "[ owl:unionOf ( C E ) ]", "[ owl:oneOf ( N N ) ]"],
    *["[ owl:complementOf C ]"],
]
STATEMENTS = [
    *["N P N"] * 10,
    *["N a C"] * 5,
    *["N P V"] * 3,
    "N P C",
    "N owl:sameAs V",
    "N owl:differentFrom N",
]

VALUES = ["1", "01", "1.0", "2", "1e0", "10e-1", '"1"', '"1"^^xsd:token', '"x"^^xsd:byte', '"1"^^:unknown']
DATA_RANGES = ["xsd:integer", "xsd:string", "[ owl:unionOf ( D xsd:double ) ]", "[ owl:oneOf ( V V ) ]"]
VALUE_AXIOMS = [
    *["C owl:equivalentClass [ owl:onProperty P ; owl:hasValue V ]", "C owl:hasKey ( P P )"],
    *["[ owl:onProperty P ; owl:someValuesFrom D ] rdfs:subClassOf C", "P rdfs:range D"],
    *["C rdfs:subClassOf [ owl:onProperty P ; owl:allValuesFrom D ]", "P owl:propertyDisjointWith P"],
    *["P a owl:FunctionalProperty", "P a owl:InverseFunctionalProperty", "P rdfs:subPropertyOf P"],
    *[
        "P owl:propertyChainAxiom ( P P )",
        "[] owl:sourceIndividual N ; owl:assertionProperty P ; owl:targetValue V",
    ],
]

# Here each letter is one of a few Works, eXpressions, Manifestations, Activities, Qualified parts or aGents.
LRMOO = [
    *["W lrmoo:R3_is_realised_in X", "X lrmoo:R3i_realises W", "A lrmoo:R17_created X"] * 3,
    *["A crm:P16_used_specific_object X", "X crm:P16i_was_used_for A"] * 2,
    *["A lrmoo:R16_created W", "A crm:P15_was_influenced_by W", "A lrmoo:R19_created_a_realisation_of W"],
    *["W lrmoo:R67_has_part W", "W lrmoo:R2_is_derivative_of W", "X lrmoo:R76_is_derivative_of X"],
    *["M lrmoo:R78_has_alternate M", "M lrmoo:R78_has_alternate M", "M lrmoo:R4_embodies X"],
    *["X lrmoo:R75_incorporates X", 'X lrmoo:R3i_realises "a work"', "M lrmoo:R3_is_realised_in X"],
    *["W owl:sameAs W", "X owl:sameAs X", "M owl:sameAs M"],
    "Q a crm:PC16_used_specific_object ; crm:P01_has_domain A ; crm:P02_has_range X",
    "[] crm:P14.1_in_the_role_of relators:edt ; crm:P01_has_domain A ; crm:P02_has_range G",
    "[ a lrmoo:F56_Container ] crm:P16i_was_used_for A",
]
LRMOO_NODES = {letter: [f":{letter.lower()}{number}" for number in range(3)] for letter in "WXMAQG"}


def _filled(random, template, choices):
    words = (
        _filled(random, random.choice(choices[w]), choices) if w in choices else w for w in template.split()
    )
    return " ".join(words)


def _graph(random, templates, size, choices):
    return "".join(f"{_filled(random, random.choice(templates), choices)} .\n" for _ in range(size))


def own_vocabulary_case(seed):
    """Data and a vocabulary. Some of the axioms stand in the data."""
    random = Random(seed)
    choices = {"C": CLASSES, "E": EXPRESSIONS, "P": PROPERTIES, "N": NODES, "V": [*NODES, *LITERALS]}
    data = _graph(random, STATEMENTS, random.randint(6, 14), choices) + _graph(random, AXIOMS, 2, choices)
    return data, _graph(random, AXIOMS, random.randint(3, 8), choices)


def value_case(seed):
    """Data with few values in many forms, and axioms that compare them."""
    random = Random(seed)
    choices = {"C": CLASSES[:2], "P": PROPERTIES[:3], "N": NODES[:4], "V": VALUES, "D": DATA_RANGES}
    data = _graph(random, ["N P V"] * 5 + ["N a C", "N a C", "N P N"], random.randint(8, 14), choices)
    return data, _graph(random, VALUE_AXIOMS, random.randint(3, 6), choices)


def own_schema_case(seed):
    """A vocabulary that declares its terms, with no axiom that makes terms the same or infers axioms."""
    random = Random(seed)
    choices = {"C": CLASSES, "E": EXPRESSIONS, "P": PROPERTIES, "N": NODES, "V": NODES}
    declared = [f"{c} a owl:Class ." for c in CLASSES] + [f"{p} a owl:ObjectProperty ." for p in PROPERTIES]
    return "".join(declared) + _graph(random, AXIOMS[:12], random.randint(6, 12), choices)


def lrmoo_case(seed):
    random = Random(seed)
    return _graph(random, LRMOO, random.randint(8, 16), LRMOO_NODES), None


def seeds(quick, thorough):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.corpus) for seed in range(quick, thorough))]
