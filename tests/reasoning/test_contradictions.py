import re

import pytest

import wemi
from tests.reasoning.cases import ENGINES, Bench, lines_of
from wemi.reasoning.render import contradictions_text, summary

SOUND = ":sound lrmoo:R3_is_realised_in :text ."
# The rule, and statements that break it only all together.
IN_THE_STANDARDS = {
    "disjoint classes": ("cax-dw", [":a a lrmoo:F1_Work .", ":a a lrmoo:F5_Item ."]),
    "a domain against a range": ("cax-dw", [":a lrmoo:R7_exemplifies :m .", ":m lrmoo:R4_embodies :a ."]),
    "through sameAs": (
        "cax-dw",
        [
            ":a a crm:E21_Person .",
            ":a owl:sameAs :b .",
            ":c owl:sameAs :b .",
            ":c a lrmoo:F11_Corporate_Body .",
        ],
    ),
    "a variant spelling": ("cax-dw", [":a a ecrm:E53_Place .", ":a a lrmoo:F1 ."]),
    "a loop under an irreflexive parent": ("prp-irp", [":a lrmoo:R2i_has_derivative :a ."]),
    "both ways": (
        "prp-asyp",
        [":a lrmoo:R83_is_next_iteration_of :b .", ":a lrmoo:R83i_is_previous_iteration_of :b ."],
    ),
    "a cycle in mixed spellings": (
        "prp-irp",
        [":a lrmoo:R75_incorporates :b .", ":c lrmoo:R75i_is_incorporated_in :b .", ":c lrmoo:R75 :a ."],
    ),
    "a cycle closed by sameAs": (
        "prp-irp",
        [":a lrmoo:R67_has_part :b .", ":b lrmoo:R67_has_part :c .", ":c owl:sameAs :a ."],
    ),
    "inspired by a part": ("prp-pdw", [":a lrmoo:R2_is_derivative_of :b .", ":a lrmoo:R67_has_part :b ."]),
}
# The rule, a vocabulary, statements that break it, and a neighbour of them that does not.
IN_A_VOCABULARY = {
    "different and same": (
        "eq-diff1",
        "",
        ":a owl:differentFrom :b ; owl:sameAs :b .",
        ":a owl:differentFrom :b .",
    ),
    "all different": (
        "eq-diff2",
        "[] a owl:AllDifferent ; owl:distinctMembers ( :a :b :c ) .",
        ":b owl:sameAs :c .",
        ":b owl:sameAs :d .",
    ),
    "two values": (
        "prp-fp",
        ":p a owl:FunctionalProperty .",
        ":a :p 1 , 2 .",
        ':a :p 1 , "01"^^xsd:integer .',
    ),
    "disjoint properties": (
        "prp-adp",
        "[] a owl:AllDisjointProperties ; owl:members ( :o :p :q ) .",
        ":a :p :b ; :q :b .",
        ":a :p :b . :b :q :a .",
    ),
    "a negative assertion": (
        "prp-npa2",
        "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 1 ."
        " :q rdfs:subPropertyOf :p .",
        ":a :q 1 .",
        ":a :q 2 .",
    ),
    "a complement": ("cls-com", ":C owl:complementOf :D .", ":a a :C , :D .", ":a a :C . :b a :D ."),
    "the empty class": ("cls-nothing2", ":C rdfs:subClassOf owl:Nothing .", ":a a :C .", ":a a :D ."),
    "no value allowed": (
        "cls-maxc",
        ":C rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality 0 ] .",
        ":a a :C ; :p :b .",
        ":a a :C . :b :p :a .",
    ),
}


@pytest.fixture(scope="module", params=[ENGINES[0], pytest.param(ENGINES[1], marks=pytest.mark.corpus)])
def by_case(request, tmp_path_factory):
    """The contradictions of each case, which has a file and nodes of its own."""
    bench = Bench(tmp_path_factory.mktemp("contradictions"))
    files = {
        name: bench.file(re.sub(r"\B:(?=\w)", f":case{number}", "\n".join([SOUND, *lines])), f"{number}.ttl")
        for number, (name, (_, lines)) in enumerate(IN_THE_STANDARDS.items())
    }
    found = wemi.reason(files.values(), engine=request.param).contradictions
    return {
        name: [each for each in found if any(statement.file == str(file) for statement in each.statements)]
        for name, file in files.items()
    }


@pytest.mark.parametrize("name", IN_THE_STANDARDS)
def test_one_fault_is_one_contradiction_with_just_its_statements(by_case, name):
    rule, statements = IN_THE_STANDARDS[name]
    (found,) = by_case[name]
    assert found.rule == rule
    assert lines_of(found) == list(range(2, len(statements) + 2))


@pytest.mark.parametrize("name", IN_A_VOCABULARY)
def test_a_users_axioms_can_be_contradicted(bench, name):
    rule, vocabulary, broken, sound = IN_A_VOCABULARY[name]
    (found,) = bench.reason(broken, vocabulary).contradictions
    assert (found.rule, set(lines_of(found))) == (rule, {1})
    assert bench.reason(sound, vocabulary).consistent


def test_separate_faults_are_all_reported_in_the_order_of_the_file(bench):
    result = bench.reason("""
        :z lrmoo:R5_has_component :y . :y lrmoo:R5_has_component :z .
        :b a lrmoo:F1_Work , lrmoo:F2_Expression .
        :a lrmoo:R5_has_component :a .""")
    assert [(each.focus[-1], lines_of(each)) for each in result.contradictions] == [
        ("y", [2, 2]),
        ("b", [3, 3]),
        ("a", [4]),
    ]


def test_a_stated_class_is_cited_before_a_range(bench):
    data = ":a a lrmoo:F1_Work .\n:b crm:P130_shows_features_of :a .\n:a a crm:E2_Temporal_Entity ."
    (found,) = bench.reason(data).contradictions
    assert lines_of(found) == [1, 3]


def test_only_the_same_as_links_between_the_two_statements_are_cited(bench):
    links = "".join(f":n{n} owl:sameAs :n{n + 1} .\n" for n in range(6))
    (found,) = bench.reason(links + ":n3 a lrmoo:F1_Work .\n:n5 a lrmoo:F5_Item .").contradictions
    assert lines_of(found) == [4, 5, 7, 8]


def test_a_long_cycle_is_one_contradiction(bench):
    cycle = "".join(f":m{n} lrmoo:R71_has_part :m{(n + 1) % 60} .\n" for n in range(60))
    (found,) = bench.reason(cycle, output=bench.folder / "out.nt").contradictions
    assert lines_of(found) == list(range(1, 61))


def test_a_string_in_place_of_entities_of_two_kinds_is_no_contradiction(bench):
    result = bench.reason(':m lrmoo:R4_embodies "Emma" . :item lrmoo:R7_exemplifies "Emma" .')
    assert result.consistent
    assert len(result.graph) > 2


def test_a_stated_vocabulary_fact_is_among_the_statements(bench):
    (found,) = bench.reason(":a a lrmoo:F1_Work .", ":a a crm:E53_Place .").contradictions
    assert lines_of(found) == [1, None]


def test_a_reversed_statement_is_one_contradiction_that_names_both_ends(bench):
    data = ":w a lrmoo:F1_Work .\n:x a lrmoo:F2_Expression .\n:x lrmoo:R3_is_realised_in :w ."
    result = bench.reason(data)
    (found,) = result.contradictions
    assert [lines_of(each) for each in (found, *found.related)] in ([[1, 3], [2, 3]], [[2, 3], [1, 3]])
    assert f"  also: {found.related[0].message}" in contradictions_text(result, every=False)


def test_statements_reversed_around_a_hub_are_one_contradiction_each(bench):
    links = "".join(f":x{n} a lrmoo:F2_Expression ; lrmoo:R3_is_realised_in :w .\n" for n in range(5))
    found = bench.reason(links + ":w a lrmoo:F1_Work .").contradictions
    assert [set(lines_of(each)) - {6} for each in found] == [{1}, {2}, {3}, {4}, {5}]


def test_a_wrong_class_is_one_contradiction_however_much_it_breaks(bench):
    vocabulary = (
        ":Wrong owl:disjointWith :A , :B ; rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality 0 ] ."
    )
    (found,) = bench.reason(":a a :Wrong , :A , :B ; :p :b , :c .", vocabulary).contradictions
    assert len(found.related) == 3


@pytest.mark.parametrize("limit", [0, 2])
def test_contradictions_past_the_limit_are_counted(bench, limit):
    data = "".join(f":{name} a lrmoo:F1_Work , lrmoo:F5_Item .\n" for name in "zyx")
    result = bench.reason(data, max_contradictions=limit)
    assert [lines_of(each) for each in result.contradictions] == [[1, 1], [2, 2]][:limit]
    assert (result.unlisted, result.consistent) == (3 - limit, False)


def test_of_very_many_contradictions_some_of_each_kind_are_traced(tmp_path, monkeypatch):
    monkeypatch.setattr("wemi.engines.sql.owl.closure.MAX_TRACED_NODES", 20)
    monkeypatch.setattr("wemi.engines.sql.owl.closure._SAMPLED_NODES", 2)
    lines = ["@prefix : <urn:x:> . @prefix owl: <http://www.w3.org/2002/07/owl#> ."]
    lines += [":A owl:disjointWith :B . :p a owl:IrreflexiveProperty . :f a owl:FunctionalProperty ."]
    lines += [f":n{n:02} a :A , :B ; owl:sameAs :m{n:02} . :v{n} :f {n} , 0{n} ." for n in range(30)]
    (path := tmp_path / "a.ttl").write_text("\n".join([*lines, ":z :p :z . :w :f 1 , 2 ."]))
    sampled, whole = wemi.reason(path, max_contradictions=10), wemi.reason(path)
    assert [each.focus for each in sampled.contradictions] == [
        whole.contradictions[n].focus for n in (0, 1, 30, 31)
    ]
    assert (sampled.contradictory_nodes, whole.contradictory_nodes, len(whole.contradictions)) == (31, 0, 32)
    assert summary(sampled).endswith("contradictions about 31 nodes")
