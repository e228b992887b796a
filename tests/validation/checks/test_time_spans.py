import pytest

from tests.validation.graphs import ENGINES, EX

SPANS = [
    ('P82a "1900-01-02"^^xsd:date ; P82b "1900-01-01"^^xsd:date', "time-span-order"),
    ('P82a "-0043"^^xsd:gYear ; P82b "-0100"^^xsd:gYear', "time-span-order"),
    ('P82a "-0100"^^xsd:gYear ; P82b "-0043"^^xsd:gYear', None),
    ('P82a "-48000000-01-01T00:00:00"^^xsd:dateTime ; P82b "-50000000"^^xsd:gYear', "time-span-order"),
    ('P82a "9999"^^xsd:gYear ; P82b "10000"^^xsd:gYear', None),
    ('P82a "1900-06-01"^^xsd:date ; P82b "1900"^^xsd:gYear', None),
    ('P82a "1900-06-01T10:00:00"^^xsd:dateTime ; P82b "1900-06-01"^^xsd:date', None),
    ('P82a "1900-06-01T10:00:00+05:00"^^xsd:dateTime ; P82b "1900-06-01T06:00:00Z"^^xsd:dateTime', None),
    ('P82a "1950" ; P82b "1900-05"', "time-span-order"),
    ("P82a -44 ; P82b -100", "time-span-order"),
    ('P82a "-100" ; P82b "14"', None),
    ('P82a "1066" ; P82b 800', "time-span-order"),
    ('P82a "19540729" ; P82b "1960"', None),
    ('P82a "1995" ; P82b "05"', None),
    ('P82a "about 1950" ; P82b "1900"', None),
    ('P82a "1500" , "1600" ; P82b "1510" , "1610"', None),
    ('P82a "1950" ; P81b "1900"', "time-span-order"),
    ('P81a "1950" ; P82b "1900"', "time-span-order"),
    ('P82a "1953" ; P81a "1952" ; P81b "1951" ; P82b "1950"', "time-span-order"),
    ('P82a "1900" ; P81a "1952" ; P81b "1951" ; P82b "1960"', "time-span-inner-order"),
    ('ecrm:P82a_begin_of_the_begin "1950" ; ecrm:P82b_end_of_the_end "1900"', "time-span-order"),
]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_time_span_that_certainly_ends_before_it_begins_gets_one_finding(check, engine):
    text = "\n".join(f":t{number} {bounds} ." for number, (bounds, _) in enumerate(SPANS))
    found = check(text, engine=engine, disable=["spelling-*"]).findings
    assert sorted((each.line, each.focus, each.rule) for each in found) == [
        (number + 2, f"{EX}t{number}", rule) for number, (_, rule) in enumerate(SPANS) if rule
    ]
