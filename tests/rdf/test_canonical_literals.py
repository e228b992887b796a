from itertools import product

from wemi.rdf.namespaces import RDF, XSD
from wemi.rdf.terms import literal
from wemi.rdf.values import value_key
from wemi.rdf.values.canonical import canonical_literal

YEARS = ["-0001", "-0000", "0000", "1999", "2000", "12000"]
DATES = [f"{year}-{day}" for year in YEARS for day in ("01-01", "12-31")]
TIMES = ["00:00:00", "00:00:00.000", "24:00:00", "24:00:00.0", "10:00:00.50", "10:00:00.5", "10:00:10.05"]
ZONES = ["", "Z", "+00:00", "-00:00", "+10:00", "-14:00"]
NUMBERS = [
    "1",
    "+01",
    "1.0",
    "10",
    "-0",
    "0.0",
    ".50",
    "0.5",
    "1e0",
    "10E-1",
    "INF",
    "+INF",
    "-INF",
    "NaN",
    "0.1",
]
FORMS = {
    ("dateTime", "dateTimeStamp"): [f"{d}T{t}{z}" for d, t, z in product(DATES, TIMES, ZONES)],
    ("date", "time", "gYear"): ["".join(each) for each in product([*DATES, *TIMES, *YEARS], ZONES)],
    ("decimal", "byte", "float", "double", "boolean"): [*NUMBERS, "true", "false", "0"],
    ("duration", "dayTimeDuration"): ["P1Y", "P12M", "-P1D", "-PT24H", "PT0S", "-P0Y", "PT1.50S", "PT1.5S"],
    ("string", "token", "anyURI", "hexBinary", "base64Binary"): ["", "0fb7", "0FB7", "0F B7", "a"],
}
LITERALS = [
    *(literal(text, XSD[name]) for names, texts in FORMS.items() for name in names for text in texts),
    *(literal(text, RDF.PlainLiteral) for text in ("a@", "a@EN")),
    *(literal(text, RDF.XMLLiteral) for text in ("<b/>", "<b></b>")),
    literal("a", language="en"),
]


def test_each_value_has_one_canonical_literal_of_that_value():
    forms = {}
    for each in filter(value_key, LITERALS):
        forms.setdefault(value_key(each), set()).add(canonical_literal(each))
    assert len(forms) > 200
    assert {key: [value_key(form) for form in found] for key, found in forms.items()} == {
        k: [k] for k in forms
    }


def test_a_term_with_no_value_is_kept():
    terms = ["<urn:a>", "_:b", literal("01", "<urn:unknown>"), literal("one", XSD.integer)]
    assert list(map(canonical_literal, terms)) == terms
