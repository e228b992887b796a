import pytest

import wemi
from tests.conversion.cases import assert_gives, assert_holds, converted, saved
from wemi.conversion.assumptions import assumption_path
from wemi.standards.mappings import read_table

PLACE = ':r isbd:P1016 "Oslo" .'
TABLE = """#curie_map:
#  isbd: http://iflastandards.info/ns/isbd/elements/
#  rdau: http://rdaregistry.info/Elements/u/
subject_id\tpredicate_id\tobject_id
isbd:P1016\t{}\t{}
"""


def test_the_shipped_file_settles_the_place_of_publication():
    result = converted(PLACE, "rda", assume="published-books")
    assert_gives(result, ':r a rdac:C10007 ; rdam:P30088 "Oslo" .')
    assert result.properties[0].assumed


def test_every_shipped_assumption_takes_effect():
    rows = read_table(assumption_path("published-books")).mappings
    for target, namespace in (("rda", "rdaregistry"), ("frbrer", "frbrer")):
        data = "".join(f':r {row.subject} "x" .' for row in rows if namespace in row.object)
        assert converted(data, target).converted == 0
        assert converted(data, target, assume=["published-books"]).kept == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_table_settles_a_row(tmp_path, encoding):
    file = tmp_path / "ours.sssom.tsv"
    file.write_text(TABLE.format("skos:broadMatch", "rdau:P60161"), encoding=encoding, newline="\r\n")
    assert_gives(converted(PLACE, "rdau", assume=file), ':r rdau:P60161 "Oslo" .')


def test_turtle_settles_a_row_and_a_constrained_form_chooses_the_entity(tmp_path):
    file = saved(tmp_path, "isbdu:P1032 rdfs:subPropertyOf rdai:P40001 . lrmer:R10 skos:exactMatch crm:P51 .")
    assert_holds(converted(':r isbd:P1032 "7" .', "rda", assume=file), ':r rdam:P30103/rdai:P40001 "7"')
    assert_holds(
        converted(":i lrmer:R10 :a .", "lrmoo", assume=file), ":i crm:P51_has_former_or_current_owner :a"
    )


@pytest.mark.parametrize(
    ("predicate", "target", "message"),
    [
        (
            "skos:broadMatch",
            "rdau:P60515",
            r"ours.sssom.tsv:5: no table maps isbd:P1016 to rdau:P60515.*rdau:P60163",
        ),
        ("skos:narrowMatch", "rdau:P60163", "must use skos:broadMatch or skos:exactMatch"),
    ],
)
def test_a_slip_is_an_error(tmp_path, predicate, target, message):
    file = tmp_path / "ours.sssom.tsv"
    file.write_text(TABLE.format(predicate, target))
    with pytest.raises(wemi.InputError, match=message):
        converted(PLACE, "rda", assume=file)


def test_a_file_without_assumptions_and_a_missing_one_are_errors(tmp_path):
    with pytest.raises(wemi.InputError, match="no assumption"):
        converted(PLACE, "rda", assume=saved(tmp_path, PLACE))
    with pytest.raises(wemi.InputError, match="published-books"):
        converted(PLACE, "rda", assume="books")
