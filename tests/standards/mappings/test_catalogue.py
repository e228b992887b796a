"""The three ISBD alignments as they are bundled."""

import pytest

from tests.standards.mappings.tables import node
from wemi.errors import InputError
from wemi.rdf.namespaces import SKOS
from wemi.standards.mappings import INDICATORS, bundled_tables, coverage, map_names, map_path
from wemi.standards.vocabulary import bundled_vocabulary

LRM, FRBR, RDA = bundled_tables(["isbd-lrmer", "isbd-frbrer", "isbd-rda"])


def said(table, subject):
    rows = [row for row in table.mappings if row.subject == node(f"isbd:{subject}")]
    return " ".join(row.cell("indicator") + row.cell("object_id").partition(":")[2] for row in rows)


def test_the_row_counts_are_those_of_the_documents():
    assert (len(LRM.mappings), sum("/C2" in row.subject for row in LRM.mappings)) == (308, 27)
    assert (len(FRBR.mappings), sum(not row.found for row in FRBR.mappings)) == (169, 14)
    assert (len(RDA.mappings), len(RDA.distinct)) == (213, 185)


def test_a_narrower_isbd_element_has_a_broad_match():
    rows = {(row.subject, row.cell("indicator"), row.predicate, row.object) for row in FRBR.mappings}
    assert (node("isbd:P1004"), "<", SKOS.broadMatch, node("frbrer:P3020")) in rows
    assert (node("isbd:P1016"), ">", SKOS.narrowMatch, node("frbrer:P3057")) in rows


@pytest.mark.parametrize("table", [LRM, FRBR, RDA], ids=lambda table: table.name)
def test_every_predicate_follows_its_indicator(table):
    assert all(row.relation is INDICATORS[row.cell("indicator")] for row in table.mappings)


@pytest.mark.parametrize(
    ("table", "subject", "rows"),
    [
        (LRM, "P1054", "<E4A2 <E4A4"),
        (LRM, "P1127", "<E4A4 <E4A1"),
        (LRM, "P1133", "<E4A4 <E3A1"),
        (LRM, "P1045", "=E1A2 <R1"),
        (LRM, "P1124", "<E1A2 <R1 >R19 >R21 >R22 >R23"),
        (LRM, "P1092", "<E1A2 <E4A4 >R13"),
        (LRM, "P1144", "<E4A4"),
        (LRM, "P1181", ""),
        (FRBR, "P1182", "<P3020"),
        (FRBR, "P1148", "<P3022"),
        (FRBR, "P1094", "<P3058"),
        (FRBR, "P1095", ">P2081 >P2083"),
        (FRBR, "P1122", "=P3076"),
        (RDA, "P1053", "=P60550"),
        (RDA, "P1016", ">P60161 >P60163 >P60160"),
        (RDA, "P1129", "<P60532"),
        (RDA, "P1032", ">P60052 >P60052 >P60052 >P60052"),
    ],
)
def test_scrambled_repaired_and_resolved_rows(table, subject, rows):
    assert said(table, subject) == rows


def test_a_lowered_confidence_or_an_omission_has_its_reason():
    for row in (*LRM.mappings, *FRBR.mappings, *RDA.mappings):
        assert row.confidence == 1 or any(map(row.cell, ("repair", "doubt", "resolution")))
        assert row.cell("rdfs_omitted") in ("", "forward", "backward", "both")
        assert bool(row.cell("rdfs_omitted")) == bool(row.cell("rdfs_reason"))


def test_coverage_tells_no_match_from_no_row():
    covered = coverage(FRBR, bundled_vocabulary(["isbd"]))
    assert (covered.total, len(covered.unmatched)) == (190, 14)
    assert node("isbd:P1004") in covered.mapped
    assert node("isbd:P1021") in covered.unmatched
    assert node("isbd:P1159") in covered.left_out


def test_an_unknown_map_lists_the_known_ones():
    assert map_names() == ["frbrer-to-isbd", "isbd-to-frbrer", "isbd-to-rda", "rda-to-isbd"]
    with pytest.raises(InputError, match="frbrer-to-isbd, isbd-to-frbrer, isbd-to-rda, rda-to-isbd"):
        map_path("../ontology/isbd")
