import logging
import os
import random

import pytest

from tests.engines.small_graphs import ex, index, opened
from wemi.engines.sql.shacl import prefilters
from wemi.errors import InputError, UnsupportedError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDFS, SH

NODES = [f":n{n}" for n in range(6)]
LITERALS = [
    "1",
    "2",
    "1.0",
    '"x"^^xsd:integer',
    '"ab"',
    '"abc"@en',
    '"b"@en',
    '"b"@de-at',
    '"2020-02-30"^^xsd:date',
]
CLASSES = [":A", ":B", ":C", ":D"]
PREDICATES = [":p", ":q", ":r"]
ONTOLOGY = TripleIndex([(ex("B"), RDFS.subClassOf, ex("A"))])


class Dice(random.Random):
    """Random data and shapes over one small vocabulary."""

    def data(self):
        subjects, values = [*NODES, "_:b"], [*NODES, *NODES, *NODES, "_:b", *LITERALS]
        lines = [
            f"{self.choice(subjects)} {self.choice(PREDICATES)} {self.choice(values)} ." for _ in range(26)
        ]
        lines += [f"{self.choice(subjects)} a {self.choice(CLASSES)} ." for _ in range(7)]
        return "\n".join([*lines, ":C rdfs:subClassOf :B ."])

    def shapes(self):
        return "\n".join(f":S{n} {self.target()} ; {self.target()} ; {self.body(2)} ." for n in range(12))

    def target(self):
        return self.choice(
            [
                f"sh:targetClass {self.choice(CLASSES)}",
                f"sh:targetSubjectsOf {self.choice(PREDICATES)}",
                f"sh:targetObjectsOf {self.choice(PREDICATES)}",
                f"sh:targetNode {self.choice([*NODES, *LITERALS, ':elsewhere'])}",
            ]
        )

    def step(self):
        predicate = self.choice([*PREDICATES, *PREDICATES, ":absent"])
        return self.choice([predicate, f"[ sh:inversePath {predicate} ]"])

    def path(self, depth=2):
        if not depth or self.random() < 0.5:
            return self.step()
        one, other = self.path(depth - 1), self.path(depth - 1)
        repeat = self.choice(["zeroOrMorePath", "oneOrMorePath", "oneOrMorePath", "zeroOrOnePath"])
        return self.choice(
            [f"( {one} {other} )", f"[ sh:alternativePath ( {one} {other} ) ]", f"[ sh:{repeat} {one} ]"]
        )

    def body(self, depth, is_property=None):
        if is_property is None:
            is_property = self.random() < 0.5
        if is_property and self.random() < 0.1:
            forward = self.choice(PREDICATES)
            steps = f"[ sh:alternativePath ( [ sh:inversePath {forward} ] {self.step()} ) ]"
            return f"sh:path [ sh:oneOrMorePath {steps} ] ; sh:disjoint {forward}"
        options = self.constraints(depth, is_property)
        chosen = [options[name]() for name in self.sample(sorted(options), self.choice([1, 1, 2]))]
        return " ; ".join([f"sh:path {self.path()}"] * is_property + chosen)

    def constraints(self, depth, is_property):
        options = {
            "class": lambda: f"sh:class {self.choice(CLASSES)}",
            "not class": lambda: f"sh:not [ sh:class {self.choice(CLASSES)} ]",
            "kind": lambda: (
                f"sh:nodeKind sh:{self.choice(['IRI', 'Literal', 'BlankNodeOrIRI', 'IRIOrLiteral'])}"
            ),
            "datatype": lambda: (
                f"sh:datatype {self.choice(['xsd:integer', 'xsd:string', 'xsd:date', 'rdf:langString'])}"
            ),
            "range": lambda: (
                f"sh:{self.choice(['minInclusive', 'minExclusive', 'maxInclusive', 'maxExclusive'])} 1"
            ),
            "length": lambda: f"sh:{self.choice(['minLength', 'maxLength'])} {self.randrange(4)}",
            "pattern": lambda: 'sh:pattern "^A|[12]$" ; sh:flags "i"',
            "language": lambda: 'sh:languageIn ( "de" )',
            "in": lambda: f"sh:in ( {' '.join(self.sample(NODES + LITERALS, 5))} )",
            "value": lambda: f"sh:hasValue {self.choice(NODES)}",
            "equals": lambda: f"sh:equals {self.choice(PREDICATES)}",
            "disjoint": lambda: f"sh:disjoint {self.choice(PREDICATES)}",
            "closed": lambda: f"sh:closed true ; sh:ignoredProperties ( rdf:type {self.choice(PREDICATES)} )",
        }
        if is_property:
            options["least"] = lambda: f"sh:minCount {self.randrange(3)}"
            options["most"] = lambda: f"sh:maxCount {self.randrange(3)}"
            options["unique"] = lambda: "sh:uniqueLang true"
        if depth:
            options |= self.nesting(depth - 1, is_property)
        return options

    def nesting(self, depth, is_property):
        options = {
            "not": lambda: f"sh:not [ {self.body(depth)} ]",
            "node": lambda: f"sh:node [ {self.body(depth, False)} ]",
            "property": lambda: f"sh:property [ {self.body(depth, True)} ], [ {self.body(depth, True)} ]",
        }
        for name in ("and", "or", "xone"):
            options[name] = lambda name=name: f"sh:{name} ( [ {self.body(depth)} ] [ {self.body(depth)} ] )"
        if is_property:
            bound = self.choice(["sh:qualifiedMinCount", "sh:qualifiedMaxCount"])
            options["qualified"] = lambda: (
                f"sh:qualifiedValueShape [ {self.body(depth)} ] ; {bound} 1 ;"
                f" sh:qualifiedValueShapesDisjoint {self.choice(['true', 'false'])}"
            )
        return options


def results(folder, data, shapes, engine="duckdb"):
    with opened(folder, data, engine) as held:
        return held.validate([index(folder, shapes)], ONTOLOGY)


@pytest.mark.parametrize("seed", range(int(os.environ.get("WEMI_SEEDS", "20"))))
def test_random_shapes_give_the_results_of_pyshacl(seed, tmp_path, monkeypatch):
    if seed % 2:  # as for large data
        monkeypatch.setattr(prefilters, "_TRIPLES_PER_JUDGEMENT", 0)
    dice = Dice(seed)
    data, shapes = dice.data(), dice.shapes()
    expected = results(tmp_path, data, shapes, "reference")
    assert expected
    assert results(tmp_path, data, shapes) == expected
    assert results(tmp_path, data, shapes, "auto") == expected


def test_shapes_that_share_a_long_list_of_targets_each_get_their_own_nodes(tmp_path):
    data = ":a :p1 1 ; :p2 2 ; :p3 3 . :b :p4 :c ; :p5 :a ; :name 1 . :d :p6 :e ."
    listed = ":p1, :p2, :p3, :p4, :p5"
    shapes = f"""
        :S sh:targetSubjectsOf {listed} ; sh:path :name ; sh:minCount 1 .
        :T sh:targetSubjectsOf {listed} ; sh:path :p1 ; sh:minCount 1 .
        :U sh:targetObjectsOf {listed} ; sh:path :p1 ; sh:minCount 1 .
        :V sh:targetSubjectsOf :p6 ; sh:path :name ; sh:minCount 1 ."""
    found = results(tmp_path, data, shapes)
    assert {each.shape for each in found} == set(map(ex, "STUV"))
    assert found == results(tmp_path, data, shapes, "reference")


def test_only_the_edges_on_a_cycle_fail_in_a_long_chain(tmp_path):
    chain = "".join(f":n{n} :p :n{n + 1} ." for n in range(3000))
    shape = (
        ":S sh:targetSubjectsOf :p ; sh:path [ sh:oneOrMorePath [ sh:inversePath :p ] ] ; sh:disjoint :p ."
    )
    found = results(tmp_path, f"{chain} :n11 :p :n10 . :n2002 :p :n2000 .", shape)
    on_cycles = [(10, 11), (11, 10), (2000, 2001), (2001, 2002), (2002, 2000)]
    assert {(each.focus, each.value) for each in found} == {(ex(f"n{a}"), ex(f"n{b}")) for a, b in on_cycles}


def test_profiles_tell_more_classes_apart_than_a_word_has_bits(tmp_path):
    data = "".join(f":n{n} a :K{n} ." for n in range(150))
    shapes = "".join(f":S{n} sh:targetNode :n{n}, :n{n + 1} ; sh:class :K{n} ." for n in range(150))
    found = results(tmp_path, data, shapes)
    assert {(each.shape, each.focus) for each in found} == {
        (ex(f"S{n}"), ex(f"n{n + 1}")) for n in range(150)
    }


def test_a_query_sees_the_ontology_and_the_shapes_own_path(tmp_path):
    select = (
        "SELECT $this ?value WHERE { $this $PATH ?value . ?value a/rdfs:subClassOf+ <http://example.org/A> }"
    )
    shapes = f':S sh:targetSubjectsOf :p ; sh:path ( :p :q ) ; sh:sparql [ sh:select "{select}" ] .'
    data = ":a :p :b . :b :q :c, :d . :c a :B . :d a :A ."
    found = results(tmp_path, data, shapes)
    assert [each.value for each in found] == [ex("c")]
    assert found == results(tmp_path, data, shapes, "reference")


def test_ordering_is_that_of_pyshacl(tmp_path):
    data = ':a :p 1, 3, "a", :x ; :q 2 . :b :p 2 ; :q 2.0 . :c :p "a" ; :q "b" .'
    shapes = ":S sh:targetSubjectsOf :p ; sh:path :p ; sh:lessThan :q ; sh:lessThanOrEquals :q ."
    found = results(tmp_path, data, shapes)
    assert len(found) == 7
    assert found == results(tmp_path, data, shapes, "reference")


BEYOND_SQL = {
    "aggregate": "SELECT $this WHERE { $this ?p ?o } GROUP BY $this HAVING (COUNT(?o) > 0)",
    "subquery": "SELECT $this WHERE { { SELECT $this { $this ?p ?o } } }",
    # That ?w may be unbound shows only once the first patterns have been solved.
    "may be unbound": "SELECT $this WHERE { $this ?p ?o { ?o ?q ?w } UNION { } ?w ?p ?v }",
}


@pytest.mark.parametrize("construct", BEYOND_SQL)
def test_what_does_not_compile_is_handed_over_by_name_or_refused(construct, tmp_path, caplog):
    data = ":a :p :b . :b :p :c ."
    shapes = f""":S sh:targetNode :a ; sh:sparql [ sh:select "{BEYOND_SQL[construct]}" ] .
        :T sh:targetNode :b ; sh:nodeKind sh:Literal ."""
    with caplog.at_level(logging.WARNING):
        found = results(tmp_path, data, shapes, "auto")
    assert [(each.shape, each.focus) for each in found] == [(ex("S"), ex("a")), (ex("T"), ex("b"))]
    assert construct in caplog.text
    with pytest.raises(UnsupportedError, match=construct):
        results(tmp_path, data, shapes)


@pytest.mark.parametrize("engine", ["auto", "reference"])
@pytest.mark.parametrize(
    "shape",
    [
        'sh:path :p ; sh:minCount "many"',
        'sh:pattern "("',
        "sh:maxCount 1",
        "sh:entailment rdfs:",
        'sh:sparql [ sh:select "SELECT $this WHERE {" ]',
        "sh:path [] ; sh:minCount 1",
    ],
)
def test_an_ill_formed_shape_is_an_error_and_no_pass(shape, engine, tmp_path):
    with pytest.raises(InputError):
        results(tmp_path, ":a :p :b .", f":S sh:targetNode :a ; {shape} .", engine)


def test_a_class_that_is_a_shape_targets_its_instances(tmp_path):
    found = results(
        tmp_path, ":a a :B .", ":A a rdfs:Class, sh:NodeShape ; sh:severity sh:Info ; sh:class :C ."
    )
    assert [(each.focus, each.severity) for each in found] == [(ex("a"), SH.Info)]
