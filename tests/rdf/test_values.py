"""Values against the specifications' examples, their own laws, pyoxigraph and elementpath."""

import datetime
import itertools

import pyoxigraph
import pytest
from elementpath import datatypes
from hypothesis import given, settings
from hypothesis import strategies as st

from wemi.rdf.namespaces import OWL, RDF, RDFS, XSD
from wemi.rdf.terms import literal
from wemi.rdf.values import compare, in_value_space, is_before, is_ill_typed, value_key, value_of
from wemi.rdf.values.calendar import date_of, days

SYMBOLS = ("=", "!=", "<", "<=", ">", ">=")


def term(short):
    """`1 integer` is "1"^^xsd:integer. A term in N-Triples stays as it is."""
    if short[0] in '"<':
        return short
    text, _, name = short.rpartition(" ")
    return literal(text, XSD[name])


years = st.one_of(st.integers(-3, 3), st.integers(1999, 2001), st.integers(-20000, 20000)).map(
    lambda year: f"{year:05d}" if year < 0 else f"{year:04d}"
)
zones = st.sampled_from(["", "", "Z", "+14:00", "-14:00", "-00:30", "+05:30"])
month_days = st.sampled_from(["01-01", "01-02", "02-28", "03-01", "12-31"])
times = st.sampled_from(["00:00:00", "24:00:00", "14:00:00", "09:59:59.5", "23:59:59"])
MOMENTS = {
    "dateTime": st.builds("{}-{}T{}{}".format, years, month_days, times, zones),
    "date": st.builds("{}-{}{}".format, years, month_days, zones),
    "gYearMonth": st.builds("{}-{:02d}{}".format, years, st.integers(1, 12), zones),
    "gYear": st.builds("{}{}".format, years, zones),
}
moments = st.one_of(texts.map(lambda text, n=name: literal(text, XSD[n])) for name, texts in MOMENTS.items())
NUMBERS = [
    *(f"{text} integer" for text in ("0", "-0", "+01", "-7", "16777217")),
    *(f"{text} decimal" for text in ("0.1", ".10", "1.", "0.100000000000000001", "-7.0")),
    *(
        f"{text} {name}"
        for text in ("0.1", "1E0", "-0", "NaN", "INF", "-INF")
        for name in ("float", "double")
    ),
    "16777216 float",
    "1 byte",
]


def oxigraph(left, symbol, right):
    (row,) = pyoxigraph.Store().query(f"SELECT ({left} {symbol} {right} AS ?answer) {{}}")
    return None if row[0] is None else row[0].value == "true"


def test_numbers_compare_as_in_oxigraph():
    for left, right in itertools.product(map(term, NUMBERS), repeat=2):
        # Oxigraph makes NaN in an inequality an error. XPath makes it false.
        for symbol in ("=", "!=") if "NaN" in left + right else ("=", "<", ">="):
            assert compare(left, symbol, right) == oxigraph(left, symbol, right), (left, symbol, right)


@pytest.mark.parametrize("name", MOMENTS)
@settings(max_examples=120)
@given(data=st.data())
def test_moments_are_ordered_as_in_oxigraph(name, data):
    left, right = (literal(data.draw(MOMENTS[name]), XSD[name]) for _ in range(2))
    assert compare(left, "<", right) == oxigraph(left, "<", right)


@pytest.mark.parametrize(
    ("name", "parse"),
    [("date", datatypes.Date.fromstring), ("gYearMonth", datatypes.GregorianYearMonth.fromstring)],
)
def test_lexical_spaces_are_those_of_elementpath(name, parse):
    for parts in itertools.product(
        ["1900", "2000", "2004", "0000", "-0001", "196", "01455", "+1455"],
        ["-00", "-02", "-04", "-13", "-2"],
        ["", "-00", "-28", "-30", "-31"],
        ["", "Z", "+14:00", "+14:01"],
    ):
        text = "".join(parts)
        try:
            refused = parse(text) is None
        except ValueError:
            refused = True
        assert is_ill_typed(literal(text, XSD[name])) == refused, text


@settings(max_examples=120)
@given(st.dates(), st.integers(-(10**9), 10**9))
def test_days_are_counted_as_python_counts_them(date, number):
    assert days(date.year, date.month, date.day) == (date - datetime.date(1970, 1, 1)).days
    assert days(*date_of(number)) == number


@settings(max_examples=120)
@given(st.lists(st.one_of(moments, st.sampled_from(NUMBERS).map(term)), min_size=3, max_size=6))
def test_order_keeps_its_laws(terms):
    for a, b, c in itertools.product(terms, repeat=3):
        assert compare(a, "<", b) == compare(b, ">", a)
        assert not (compare(a, "<", b) and compare(a, ">=", b))
        if compare(a, "<", b) and compare(b, "<", c):
            assert compare(a, "<", c)
        if is_before(a, b) and is_before(b, c):
            assert is_before(a, c)
            assert not is_before(c, a)
        if value_key(a) == value_key(b) and "NaN" not in a:
            assert compare(a, "=", b)


@pytest.mark.parametrize(
    ("left", "right", "true", "errors"),
    [
        ("NaN double", "1 integer", "!=", ""),
        ("-0630-01-01 date", "-0570-01-01 date", "!= < <=", ""),
        ("1999-12-31T24:00:00 dateTime", "2000-01-01T00:00:00 dateTime", "= <= >=", ""),
        ("24:00:00 time", "00:00:00 time", "= <= >=", ""),
        ("2000-01-01T14:00:00 dateTime", "2000-01-01T00:00:00Z dateTime", "", "= != < <= > >="),
        ("2000-01-01T14:00:01 dateTime", "2000-01-01T00:00:00Z dateTimeStamp", "!= > >=", ""),
        ("2000-01-01 date", "2001-01-01T00:00:00 dateTime", "!=", "< <= > >="),
        ("--02-29 gMonthDay", "--03-01 gMonthDay", "!= < <=", ""),
        ("P1M duration", "P30D duration", "!=", "< <= > >="),
        ("P1M yearMonthDuration", "P32D dayTimeDuration", "!= < <=", ""),
        ("-PT36H duration", "-P1DT12H0.0S duration", "= <= >=", ""),
        ("false boolean", "1 boolean", "!= < <=", ""),
        ("false boolean", "7 integer", "!=", "< <= > >="),
        ("x integer", "y integer", "", "= != < <= > >="),
        ("x integer", "x integer", "=", "< <= > >="),
        ('"3"^^<urn:leaf>', '"4"^^<urn:leaf>', "", "= != < <= > >="),
        ('"a"@en', '"b"@en', "!=", "< <= > >="),
        ("<urn:a>", "<urn:b>", "!=", "< <= > >="),
        ("Z string", "a token", "!= < <=", ""),
        pytest.param(f"{'9' * 5000} gYear", f"1{'0' * 5000} gYear", "!= < <=", "", id="long years"),
    ],
)
def test_comparisons(left, right, true, errors):
    expected = {symbol: None if symbol in errors.split() else symbol in true.split() for symbol in SYMBOLS}
    assert {symbol: compare(term(left), symbol, term(right)) for symbol in SYMBOLS} == expected


def test_literals_share_a_key_exactly_when_owl_takes_them_for_one_value():
    groups = [
        ["1 integer", "+01 byte", "1.00 decimal"],
        ["100 integer", "100.0 decimal"],
        ["0 integer", "-0.0 decimal"],
        ["1 double", "10E-1 double"],
        ["1 float", "1.00000001 float"],
        ["0 double"],
        ["-0 double"],
        ["NaN double"],
        ["INF float", "+INF float", "1E39 float"],
        ["1 string", "1 token", literal("1@", RDF.PlainLiteral)],
        ['"1"@en', literal("1@EN", RDF.PlainLiteral)],
        ["1 anyURI"],
        ["1 boolean", "true boolean"],
        ["0fb7 hexBinary", "0FB7 hexBinary"],
        ["D7c= base64Binary", "D 7 c = base64Binary"],
        ["1999-12-31T24:00:00Z dateTime", "2000-01-01T00:00:00.0+00:00 dateTimeStamp"],
        ["2000-01-01T01:00:00+01:00 dateTime"],
        ["2000-01-01T00:00:00 dateTime"],
        ["P1Y duration", "P12M yearMonthDuration"],
        [literal("<a/>", RDF.XMLLiteral), literal("<a ></a>", RDF.XMLLiteral)],
    ]
    keys = [{value_key(term(each)) for each in group} for group in groups]
    assert all(len(each) == 1 and None not in each for each in keys)
    assert len(set.union(*keys)) == len(groups)


def test_a_float_is_rounded_once():
    assert value_of(term("1.00000005960464477539062500000001 float")).data == 1 + 2**-23


@pytest.mark.parametrize(
    "short",
    [
        *("1_000 integer", " 1 integer", "1\n integer", "١ integer", "128 byte", "yes boolean", "inf double"),
        *("1900-02-29 date", "2004-02-28T24:00:01 dateTime", "2000-01-01T00:00:00 dateTimeStamp"),
        *("P duration", "a  b token", "1a Name", "a:b NCName", "D7d= base64Binary", "F hexBinary"),
        literal("<a>", RDF.XMLLiteral),
    ],
)
def test_an_ill_typed_literal_has_no_value(short):
    assert is_ill_typed(term(short))
    assert value_key(term(short)) is None


@pytest.mark.parametrize(
    ("short", "datatype", "expected"),
    [
        ("7.0 decimal", XSD.byte, True),
        ("7.5 decimal", XSD.integer, False),
        ("200 integer", XSD.byte, False),
        ("7 double", XSD.decimal, False),
        ("7 integer", OWL.real, True),
        ("en string", XSD.language, True),
        ('"a"@en', XSD.string, False),
        ('"a"@en', RDF.PlainLiteral, True),
        ("2000-01-01T00:00:00 dateTime", XSD.dateTimeStamp, False),
        ("P0Y1D duration", XSD.dayTimeDuration, True),
        ("x integer", XSD.integer, False),
        ('"3"^^<urn:leaf>', RDFS.Literal, True),
        ('"3"^^<urn:leaf>', XSD.integer, None),
        ("3 integer", "<urn:leaf>", None),
    ],
)
def test_membership_of_a_value_space(short, datatype, expected):
    assert in_value_space(term(short), datatype) is expected


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        ("1900 gYear", "1901-01-01 date", True),
        ("1900 gYear", "1900-12-31T23:59:59 dateTime", False),
        ("-0004-02 gYearMonth", "-0004-02-29 date", False),
        ("-0004-02+14:00 gYearMonth", "-0004-03-01+14:00 date", True),
        ("1900-01-01 date", "1900-01-02T13:00:00Z dateTime", False),
        ("1900-01-01T00:00:00 dateTime", "1900 gYear", False),
        ("1900 integer", "1901 gYear", None),
    ],
)
def test_periods_of_different_lengths(left, right, expected):
    assert is_before(term(left), term(right)) is expected
