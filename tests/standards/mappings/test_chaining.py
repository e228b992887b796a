import pytest

from tests.standards.mappings.tables import node, table
from wemi.rdf.namespaces import SKOS
from wemi.standards.mappings import Mapping, MappingIndex, Relation, in_words, mappings_of


def derived(tables, term):
    return {(row.relation, row.object) for row in MappingIndex(tables).of(node(term)) if row.derived}


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("<", "<", Relation.NARROWER),
        (">", ">", Relation.BROADER),
        ("=", "=", Relation.EXACT),
        ("=", ">", Relation.BROADER),
        ("<", "=", Relation.NARROWER),
        ("=", "~", Relation.CLOSE),
        ("-", "=", Relation.RELATED),
        ("owl:equivalentProperty", "rdfs:subPropertyOf", Relation.NARROWER),
        ("<", ">", None),
        (">", "<", None),
        ("~", "~", None),
        ("-", "-", None),
        ("<", "~", None),
        ("=", "rdfs:seeAlso", None),
    ],
)
def test_two_rows_chain_by_the_sssom_rules(tmp_path, first, second, expected):
    tables = [table(tmp_path, f"a:1 {first} b:1", name="ab"), table(tmp_path, f"b:1 {second} c:1", name="bc")]
    assert derived(tables, "a:1") == ({(expected, node("c:1"))} if expected else set())


def test_a_chain_runs_backwards_and_multiplies_confidence(tmp_path):
    rows = {"ab": "a:1 < b:1|0.5", "bc": "b:1 = c:1|0.8", "dc": "d:1 > c:1|"}
    index = MappingIndex(
        table(tmp_path, row, name=name, columns=["confidence"]) for name, row in rows.items()
    )
    last = index.of(node("d:1"))[-1]
    assert (last.relation, last.object, last.confidence) == (Relation.BROADER, node("a:1"), 0.4)
    assert [step.table for step in last.via] == ["dc", "bc", "ab"]


def test_a_chain_does_not_come_back_into_an_element_set(tmp_path):
    tables = [table(tmp_path, "a:1 = b:1", name="one"), table(tmp_path, "a:2 = b:1", name="two")]
    assert derived(tables, "a:1") == set()


@pytest.mark.parametrize(
    "column", ["doubt|reversed", "unchained|loose", "condition|a map", "predicate_modifier|Not"]
)
def test_a_row_that_does_not_hold_outright_is_not_chained(tmp_path, column):
    name, value = column.split("|")
    tables = [table(tmp_path, "a:1 = b:1"), table(tmp_path, f"b:1 = c:1|{value}", name="bc", columns=[name])]
    assert derived(tables, "a:1") == set()


def sentences(term):
    return [in_words(row) for row in mappings_of(node(term))]


def test_the_bundled_mappings_read_in_words_both_ways():
    assert "title proper is narrower than title of the manifestation" in sentences("isbd:P1004")
    assert "title of the manifestation is broader than title proper" in sentences("frbrer:P3020")
    assert "title proper is broader than common title of title proper" in sentences("rdau:P60515")
    assert "date of printing or manufacture has no match" in sentences("isbd:P1021")
    assert (
        "extent of the carrier is the same as extent in RDA unconstrained properties"
        " (derived through extent in ISBD elements)" in sentences("frbrer:P3024")
    )
    assert "text has character language" in map(
        in_words, mappings_of("<http://rdaregistry.info/termList/rofch/T1001>")
    )


def test_terms_with_the_same_label_are_given_their_standards():
    assert (
        "title proper in ISBD elements is narrower than title proper in RDA unconstrained properties"
        in sentences("isbd:P1004")
    )
    assert (
        "extent of the carrier is the same as extent in RDA unconstrained properties "
        "(derived through extent in ISBD elements)"
    ) in sentences("frbrer:P3024")


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("<http://b.example/2>", "title in <http://a.example/> is the same as Title in <http://b.example/>"),
        (
            "<http://a.example/2>",
            "title in <http://a.example/> (1) is the same as Title in <http://a.example/> (2)",
        ),
        ('"Title"', "title in <http://a.example/> is the same as Title in plain text"),
    ],
)
def test_namesakes_of_unknown_standards_are_told_apart(target, expected):
    assert (
        in_words(Mapping("<http://a.example/1>", SKOS.exactMatch, target, "has title", "Title")) == expected
    )


def test_nothing_is_derived_from_a_note_that_only_mentions_a_value():
    targets = {row.object for row in mappings_of(node("rdam:P30156"))}
    assert targets
    assert targets.isdisjoint([node("isbd:P1092"), node("isbd:P1165"), node("rdau:P60056")])


def test_a_row_holds_for_the_unconstrained_twin():
    rows = {(row.subject, row.relation, row.object) for row in mappings_of(node("isbdu:P1004"))}
    assert (node("isbdu:P1004"), Relation.NARROWER, node("rdau:P60515")) in rows


def test_words_keep_denials_paths_and_unknown_predicates_the_right_way_round(tmp_path):
    denial, other, path = table(
        tmp_path,
        "a:x < b:y|Not",
        "a:x rdfs:seeAlso b:y",
        "a:x = sssom:NoTermFound||b:y / ^b:z",
        columns=["predicate_modifier", "object_path"],
    ).mappings
    assert in_words(denial.reversed()) == "y is not broader than x"
    assert in_words(other.reversed()) == "x is mapped by seeAlso to y"
    assert in_words(path) == "x is the same as the path y, then z backwards"
