"""The bundled tables against their sources, each read by a method of its own."""

import csv
import re
from collections import Counter
from itertools import groupby

import pytest

from wemi.standards.mappings import bundled_tables

pytestmark = pytest.mark.corpus

GLYPHS = dict.fromkeys("<vV۷٧", "<") | dict.fromkeys(">^Λ۸", ">") | {"=": "=", "II": "=", "n/a": "n/a"}
ELEMENT = re.compile(r"\b[PC][12]\d{3}\b")


def rows_of(name):
    return bundled_tables([name])[0].mappings


def text_of(corpus, name):
    return (corpus / "standards" / name).read_text(encoding="utf-8")


def facts(corpus, name):
    with (corpus / "facts" / f"{name}.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def letters(text):
    return re.sub(r"\b(has|is|the|an?)\b|'s|[\W_]", "", text.lower())


def printed_id(row):
    return row.cell("printed_subject").split()[0]


@pytest.fixture(scope="module")
def lrm_pages(corpus):
    return text_of(corpus, "isbd-to-lrm-2018.txt").partition("Mapping Table")[2].split("\f")


@pytest.fixture(scope="module")
def lrm_rows_by_page(lrm_pages):
    """The table's rows, dealt out by the number of lone indicators on each page."""
    rows = iter(rows_of("isbd-lrmer"))
    pages = [[next(rows) for _ in re.findall(r"^[<>=]$", page, re.M)] for page in lrm_pages]
    assert next(rows, None) is None
    return pages


def test_each_lrm_page_has_the_same_indicators_and_targets(lrm_pages, lrm_rows_by_page):
    for page, rows in zip(lrm_pages, lrm_rows_by_page, strict=True):
        assert [row.cell("indicator") for row in rows] == re.findall(r"^[<>=]$", page, re.M)
        targets = [target.replace("-", "") for target in re.findall(r"^[<>=]\s+LRM-(\S+)", page, re.M)]
        assert [row.cell("object_id") for row in rows] == [f"lrmer:{target}" for target in targets]


def test_each_lrm_element_starts_on_the_page_that_prints_it(lrm_pages, lrm_rows_by_page):
    previous = None
    for page, rows in zip(lrm_pages, lrm_rows_by_page, strict=True):
        carried = [row for row in rows if row.subject == previous]
        assert all("page break" in row.cell("resolution") for row in carried)
        owners = [next(group) for _, group in groupby(rows[len(carried) :], lambda row: row.subject)]
        assert Counter(map(printed_id, owners)) == Counter(ELEMENT.findall(page))
        assert all(row.cell("isbd_number")[:8] in page for row in owners)
        previous = rows[-1].subject if rows else previous


def test_lrm_owners_fit_the_patterns_of_the_document():
    """On the scrambled pages these leave one way to share the rows out."""
    for subject, group in groupby(rows_of("isbd-lrmer"), lambda row: row.cell("subject_id")):
        rows = list(group)
        targets = [row.cell("object_id") for row in rows]
        assert len(set(targets)) == len(targets)
        if subject.startswith("isbd:C"):
            assert targets == ["lrmer:E1"]
        elif rows[0].cell("isbd_area") in "67":
            assert targets[0] == {"6": "lrmer:E4A4", "7": "lrmer:E1A2"}[rows[0].cell("isbd_area")]


def lines_with_rows(text, heading):
    """Each line of a tabbed table that has an indicator, with the last line that named an element."""
    owner = ""
    for line in text[text.index(heading) :].splitlines():
        if found := re.search(r"\t([<>=^~vVΛ۷٧۸]|II|n/a)\t", line):
            owner = line if re.match(r"-?[A-Z]", line) else owner
            yield owner, found[1], line[found.end() :]


@pytest.mark.parametrize(
    ("name", "source", "heading"),
    [
        ("isbd-frbrer", "isbd-to-frbr-2016.txt", "ISBD Element\tISBD\t"),
        ("isbd-rda", "isbd-to-rda-2012.txt", "ISBD: Element\t"),
    ],
)
def test_each_row_repeats_its_line(corpus, name, source, heading):
    lines = lines_with_rows(text_of(corpus, source), heading)
    for row, (owner, glyph, target) in zip(rows_of(name), lines, strict=True):
        assert row.cell("indicator") == GLYPHS.get(glyph) or (glyph == "~" and row.confidence < 1)
        assert row.cell("isbd_number") in owner
        assert all(word in owner for word in row.cell("printed_subject").split())
        assert all(word.strip("[]") in target for word in re.split(r"[ -]", row.cell("printed_object")))


def test_a_row_departs_from_the_printed_identifiers_only_with_a_repair():
    for row in (*rows_of("isbd-lrmer"), *rows_of("isbd-frbrer")):
        target = row.cell("printed_object").partition(" ")[0].removeprefix("LRM").replace("-", "")
        same = row.subject.endswith(f"/{printed_id(row)}>") and row.object.endswith(f"{target}>")
        assert same or (row.cell("repair") and row.confidence < 1), row


def test_frbr_targets_have_the_printed_label_and_domain(corpus):
    terms = {term["id"]: term for term in facts(corpus, "frbrer")}
    for row in rows_of("isbd-frbrer"):
        if row.found:
            term = terms[row.cell("object_id")]
            assert term["label"] == row.cell("printed_object").partition(" ")[2]
            assert terms[term["domain"]]["label"][0] == row.cell("printed_domain")


def test_rda_rows_have_the_elements_that_the_frbr_table_identifies():
    def elements(name):
        return list(dict.fromkeys((row.subject, row.cell("isbd_number")) for row in rows_of(name)))

    assert elements("isbd-rda") == elements("isbd-frbrer")


def test_rda_targets_agree_with_the_registry_or_are_marked_as_judgements(corpus):
    terms = {term["id"]: term for term in facts(corpus, "rda")}
    unconstrained = {row["subject"]: row["object"] for row in facts(corpus, "rda-to-unconstrained")}
    for row in rows_of("isbd-rda"):
        target, constrained = row.cell("object_id"), row.cell("constrained_object")
        if constrained and terms[constrained]["status"] == "published":
            assert unconstrained[constrained] == target
        number, name = re.fullmatch(r"([\d.]+ )?(.*)", row.cell("printed_object")).groups("")
        label = letters(terms[target]["label"].partition("(Deprecated")[0])
        assert label == letters(name) or row.confidence < 1, row
        if "its instruction number" in row.cell("resolution"):
            assert f"instruction={number}" in terms[constrained]["other"]


@pytest.mark.parametrize(
    ("name", "source"), [("rda-lrmer", "rda-to-lrmer"), ("rda-rdau", "rda-to-unconstrained")]
)
def test_the_registry_maps_are_whole(corpus, name, source):
    ours = [[row.cell(f"{part}_id") for part in ("subject", "predicate", "object")] for row in rows_of(name)]
    assert ours == [list(row.values()) for row in facts(corpus, source)]
