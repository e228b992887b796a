"""Constraints on values, with the answers of XSD 1.1, XPath and SPARQL. Spark runs the same cases."""

import re

import pytest

from tests.engines.small_graphs import ex, index, opened
from wemi.rdf.graph import TripleIndex

#: A constraint on :v, the values that pass, and those that fail. `a < b` also gives :w the value b.
#: `1900^gYear` is short for a literal of that datatype.
CASES = {
    "far-years": (
        "sh:datatype xsd:date",
        "-0196-03-27^date, 0000-02-29^date, 10000-01-01^date, 2021-03-04+14:00^date",
        "-196-03-27^date, 01455-02-23^date, -0001-02-29^date, 2021-03-04+14:01^date",
    ),
    "ill-formed-dates": (
        "sh:datatype xsd:dateTime",
        "2021-03-04T10:00:00.1234567890Z^dateTime, 2004-02-28T24:00:00^dateTime",
        '2021-03-04^dateTime, "2021-03-04 10:00:00"^^xsd:dateTime, 2004-02-28T24:00:01^dateTime',
    ),
    "ill-formed-numbers": (
        "sh:datatype xsd:byte",
        "+007^byte, -128^byte",
        r'128^byte, 1_0^byte, " 1"^^xsd:byte, "1\n"^^xsd:byte, ١^byte, 1',
    ),
    "before-common-era": (
        "sh:lessThanOrEquals :w",
        "-0630-01-01^date < -0570-12-31^date, -0043-03-20T00:00:00^dateTime < 0017-01-01T00:00:00^dateTime",
        "-0322-01-01^date < -0384-01-01^date, 0001-01^gYearMonth < 0000-12^gYearMonth",
    ),
    "years": (
        "sh:minInclusive -0300^gYear ; sh:maxExclusive 1501^gYear",
        "-0300^gYear, -0050^gYear, 0000^gYear, 1500^gYear",
        "-0450^gYear, 1501^gYear, 10000^gYear, 1200, 1200-01-01^date",
    ),
    "end-of-day": (
        "sh:minInclusive 2000-01-01T00:00:00^dateTime",
        "1999-12-31T24:00:00^dateTime",
        "1999-12-30T24:00:00^dateTime",
    ),
    "zones": (
        "sh:minInclusive 2010-01-01T00:00:00Z^dateTime",
        "2009-12-31T23:00:00-02:00^dateTime, 2010-01-01T14:00:01^dateTime",
        "2010-01-01T01:00:00+02:00^dateTime, 2010-01-01T13:00:00^dateTime, 2001-01-01T00:00:00^dateTime",
    ),
    "promotion": (
        "sh:maxInclusive 0.1",
        "0.1^double, 0.1^float, 0.10, -INF^double",
        "0.100000000000000001, 0.11^double, NaN^double",
    ),
    "incomparable": (
        "sh:lessThan :w",
        '3 < 12.5, "B" < "a", "\uffff" < "😀", false < true, P1M^duration < P32D^duration',
        ':a < :b, false < 7, "3"^^:leaf < "4"^^:leaf, x^integer < y^integer, 1 < NaN^double, "a"@en < "b"@en,'
        " P1M^duration < P31D^duration, [] < 1",
    ),
    "terms": ("sh:in ( 1 )", "1", "01, 1.0"),
    "language-ranges": (
        'sh:languageIn ( "de-CH" "EN" )',
        '"a"@de-CH-1996, "a"@de-ch, "a"@en-GB',
        '"a"@de, "a"@enm, "a"@de-Latn-CH, "a", :a',
    ),
    "any-language": ('sh:languageIn ( "*" )', '"a"@fi', '"a"'),
    "length": ("sh:maxLength 1", r'"😀", "\n", "é"@fr', '"ab", []'),
    "categories": (r'sh:pattern "^\\p{Lu}\\p{IsGreek}+$"', '"Éλ", "Мλω"', '"éλ", "El"'),
    "classes": (r'sh:pattern "^\\i[a-z-[aeiou]]+$"', '"_xyz", "éb"', '"_xaz", "1b"'),
    "final-newline": ('sh:pattern "^[0-9]{4}$"', '"1234", 1234', r'"1234\n", []'),
    "flags": ('sh:pattern "^ a . b $" ; sh:flags "six"', r'"A\nb"', '"a . b"'),
    "quoted": ('sh:pattern "[s.l.]" ; sh:flags "q"', '"at [s.l.]"', '"Oslo"'),
    "filter": (
        'sh:sparql [ sh:select "SELECT $this { $this $PATH ?v FILTER (!(YEAR(?v) >= -500)) }" ]',
        '-0400-01-01^date, "early", :a, x^date',
        "-0630-01-01^date, -0501^gYear",
    ),
    "bind": (
        'sh:sparql [ sh:select "SELECT $this { $this $PATH ?v BIND (6 / ?v AS ?q) FILTER (!bound(?q)) }" ]',
        "3, 0e0",
        '0, "3"',
    ),
}
_TARGETS = {
    "class": "sh:targetClass :%s",
    "query": 'sh:target [ a sh:SPARQLTarget ; sh:select "SELECT ?this { ?this a <http://example.org/%s> }" ]',
}


def wrong_answers(folder, engine, target="class"):
    """The values, each with the name of its case, that the engine passes or fails in error."""
    data, shapes, values, expected = [], [], {}, set()
    for name, (constraint, passing, failing) in CASES.items():
        shapes.append(f"[] {_TARGETS[target] % name} ; sh:path :v ; {constraint} .")
        for value in f"{passing}, {failing}".split(", "):
            values[node := ex(f"n{len(values)}")] = (name, value)
            data.append(f"{node} a :{name} ; :v {value.replace(' < ', ' ; :w ')} .")
            expected |= {node} if value in failing.split(", ") else set()
    data, shapes = (
        re.sub(r'(?<= )([^\s"^]+)\^(\w+)', r'"\1"^^xsd:\2', "\n".join(lines)) for lines in (data, shapes)
    )
    with opened(folder, data, engine) as held:
        found = {each.focus for each in held.validate([index(folder, shapes)], TripleIndex())}
    return sorted(values[node] for node in found ^ expected)


@pytest.mark.parametrize("target", _TARGETS)
def test_values_pass_and_fail_by_the_specifications(target, tmp_path):
    assert wrong_answers(tmp_path, "duckdb", target) == []
