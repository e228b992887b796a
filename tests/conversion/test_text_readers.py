import pytest

from wemi.conversion.dates import date_bounds
from wemi.conversion.text_readers import is_placeholder, read_extent, read_identifier, read_series
from wemi.rdf.namespaces import XSD
from wemi.rdf.terms import is_literal, literal, text_of


def texts(triples):
    return [text_of(o) for _, _, o in triples if is_literal(o)]


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("2004.", "2004-01-01", "2004-12-31"),
        ("[c2004]", "2004-01-01", "2004-12-31"),
        ("201-", "2010-01-01", "2019-12-31"),
        ("[19--]", "1900-01-01", "1999-12-31"),
        ("2014-", "2014-01-01", None),
        ("-1998", None, "1998-12-31"),
        ("1957–1998", "1957-01-01", "1998-12-31"),
        ("1998-99", "1998-01-01", "1999-12-31"),
        ("2024-02", "2024-02-01", "2024-02-29"),
        ("26 March 1945", "1945-03-26", "1945-03-26"),
        ("[between 1846 and 1853]", "1846-01-01", "1853-12-31"),
        ("[not before 1479]", "1479-01-01", None),
        ("1990-9999", "1990-01-01", None),
        ("[19--]-1975,", "1900-01-01", "1975-12-31"),
        ("M.DCC.XII.", "1712-01-01", "1712-12-31"),
        ("MCMXCIV", "1994-01-01", "1994-12-31"),
        ("5760 [2000]", "2000-01-01", "2000-12-31"),
        ("1378 H [1958 or 1959]", "1958-01-01", "1959-12-31"),
        ("1998 [i.e. 1999].", "1999-01-01", "1999-12-31"),
    ],
)
def test_a_clear_date_has_bounds(text, first, last):
    assert date_bounds(literal(text)) == (first and f"{first}T00:00:00", last and f"{last}T23:59:59")


@pytest.mark.parametrize(
    "text",
    [
        "[2014?]",
        "ca. 1900",
        "2004-12",
        "5772",
        "1998-1957",
        "2023-02-30",
        "1900s",
        "",
        "1420 H",
        "c 1900",
        "-0500",
        "mix",
        "after [1900]",
        "5760 [2000?]",
        "1990 [c1989]",
    ],
)
def test_a_doubtful_date_has_none(text):
    assert date_bounds(literal(text)) == (None, None)


def test_a_typed_year_may_be_before_the_common_era():
    assert date_bounds(literal("-0750", XSD.gYear))[0] == "-0750-01-01T00:00:00"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("531 p.", ["531", "p."]),
        ("1 score (76 pages)", ["1", "score"]),
        ("46 S. : Ill., Kt.", ["46", "S."]),
        ("4 3/4 in.", ["4.75", "in."]),
        ("1,234 pages", []),
        ("xxvii, 417 pages", []),
        ("18 x 18 cm", []),
        ("345p.", ["345", "p."]),
        ("12 mo", []),
        ("345 p. ill.", []),
        ("3 illustrations", ["3", "illustrations"]),
        ("2 discs + 1 volume", []),
    ],
)
def test_an_extent_is_split_if_it_is_one_number_and_one_unit(text, expected):
    assert texts(read_extent(literal(text))) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ISBN 1", ["ISBN"]),
        ("urn:issn:1", ["ISSN"]),
        ("9780008384982", []),
        ("Doing", []),
        ("Doi Moi 12", []),
        ("ISSN L 1", ["ISSN-L"]),
        ("ISBN 1 (pbk.)", ["ISBN"]),
    ],
)
def test_a_scheme_is_read_only_where_it_is_named(text, expected):
    assert texts(read_identifier(literal(text))) == expected


def test_a_series_is_named_without_its_number():
    assert texts(read_series(literal("(Coastal studies, ISSN 0000-0000 ; 4)"))) == ["Coastal studies"]
    assert texts(read_series(literal("Coastal maps, 1981-1982 ; 7"))) == ["Coastal maps, 1981-1982"]
    assert texts(read_series(literal("(Coastal maps, no. 7) (Tide tables ; 2)"))) == ["Coastal maps"]


@pytest.mark.parametrize(
    "text",
    [
        "[S.l. : s.n.]",
        "[s.a.]",
        "[o. V.]",
        "[б. м.]",
        "[éditeur inconnu]",
        "[出版者不明]",
        "Publisher unknown",
        "S.N.",
    ],
)
def test_a_placeholder_in_any_tradition(text):
    assert is_placeholder(literal(text))


@pytest.mark.parametrize("text", ["The Great Unknown", "B. M.", "[London?]", "Snell"])
def test_a_name_is_no_placeholder(text):
    assert not is_placeholder(literal(text))
