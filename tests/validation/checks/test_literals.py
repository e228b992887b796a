"""The check of literals against their datatypes."""

import datetime
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.validation.graphs import EX, only
from wemi.rdf.namespaces import XSD
from wemi.rdf.values import LEXICAL_FORMS


def test_a_literal_that_does_not_fit_its_datatype_is_a_warning(check):
    report = check(':t P82 "1996"^^xsd:date , "1996-02-29"^^xsd:date , "1996"^^xsd:gYear , "c. 1996"^^:own .')
    assert (only(report).rule, only(report).severity, only(report).focus) == (
        "literal-datatype",
        "warning",
        f"{EX}t",
    )


def fits(text, datatype):
    return re.fullmatch(LEXICAL_FORMS[XSD[datatype]].pattern, text, re.ASCII) is not None


def test_each_datatypes_example_fits_it():
    assert [
        node for node, form in LEXICAL_FORMS.items() if not re.fullmatch(form.pattern, form.example)
    ] == []


@pytest.mark.parametrize("year", [4, 1600, 1900, 1996, 1999, 2000, 2100, 2024])
def test_the_date_pattern_knows_the_calendar(year):
    def exists(month, day):
        try:
            return bool(datetime.date(year, month, day))
        except ValueError:
            return False

    days = [(month, day) for month in range(14) for day in range(33)]
    assert [
        each for each in days if fits(f"{year:04}-{each[0]:02}-{each[1]:02}", "date") != exists(*each)
    ] == []


@given(st.sampled_from([("byte", 8), ("short", 16), ("int", 32), ("long", 64)]), st.data())
def test_the_integer_patterns_know_their_limits(kind, data):
    name, bits = kind
    limit = 2 ** (bits - 1)
    for number in (limit - 1, limit, -limit, -limit - 1, data.draw(st.integers(-2 * limit, 2 * limit))):
        assert fits(str(number), name) == (-limit <= number < limit)
        assert fits(str(number), f"unsigned{name.title()}") == (0 <= number < 2 * limit)


@pytest.mark.parametrize(
    ("datatype", "good", "bad"),
    [
        (
            "dateTime",
            ["-0630-01-01T00:00:00", "12000-12-31T24:00:00+14:00"],
            ["1996-01-01", "1996-01-01T25:00:00"],
        ),
        ("gYear", ["-0044", "0794Z"], ["794", "01996", "1996?", " 1996"]),
        ("duration", ["P1Y", "-PT0.5S", "P1M2DT3H"], ["P", "PT", "P1YT", "25 min."]),
        ("decimal", [".5", "5.", "+01"], ["1,5", "1e3", ""]),
        ("double", ["1e3", "-INF", "NaN"], ["inf", "e3"]),
    ],
)
def test_lexical_forms(datatype, good, bad):
    assert [each for each in (*good, *bad) if fits(each, datatype)] == good
