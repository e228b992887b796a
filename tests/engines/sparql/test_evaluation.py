"""The parser and the evaluator, against pyoxigraph where it follows the specification."""

import itertools
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pyoxigraph
import pytest

from tests.engines.small_graphs import PREFIXES, ex, index, saved
from wemi.engines.sparql.evaluation import Evaluator, LazyGraph
from wemi.engines.sparql.parser import parse_query
from wemi.engines.sparql.tokens import resolve_iri, rewrite_iris
from wemi.errors import InputError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.terms import literal_parts
from wemi.rdf.values import value_key


def ours(text, graph=None):
    graph, query = graph or TripleIndex(), parse_query(text, PREFIXES)
    found = Evaluator(LazyGraph({p for _, p, _ in graph}, graph.pairs)).solutions(query.pattern)
    return [tuple(map(each.get, query.selected)) for each in found]


def theirs(text, store=None):
    rows = (store or pyoxigraph.Store()).query(text, prefixes=PREFIXES)
    return [tuple(term and str(term) for term in row) for row in rows]


def value(expression, engine=ours):
    return engine(f"SELECT ({expression} AS ?v) {{}}")[0][0]


def meaning(term):
    """The datatype and the value. Engines may write a computed value in different ways."""
    return (literal_parts(term).datatype, value_key(term)) if term and value_key(term) else term


QUERIES = [
    "?x ?y { ?x :p ?y MINUS { ?x :q ?z } }",
    "?x ?y { ?x :p ?y MINUS { ?a :q ?b } }",
    "?x ?y { ?x :p ?z OPTIONAL { ?z :q ?y } ?y :p ?w }",
    "?x ?y { ?x :p ?z { FILTER (bound(?z)) } }",
    "?x ?y { ?x :p ?z OPTIONAL { ?z :q ?y FILTER (?y != ?x) } }",
    "?x ?y { ?x :p ?z { ?w :q ?y OPTIONAL { ?y :p ?x } } }",
    "?x ?y { ?x :p ?y { BIND (:n1 AS ?y) } }",
    "?x ?y { ?x :p ?y { SELECT ?y { ?y :q ?x } } }",
    "?x ?y { ?x :p ?y { SELECT DISTINCT ?y { ?y :q ?x } ORDER BY DESC(?y) LIMIT 2 OFFSET 1 } }",
    "?x ?n { ?x a :C { SELECT ?x (COUNT(*) AS ?n) { ?x :p/:q ?y } GROUP BY ?x } }",
    "?x (COUNT(DISTINCT ?y) AS ?n) (COUNT(?z) AS ?m) { ?x :p ?y OPTIONAL { ?y :q ?z } } GROUP BY ?x",
    "?x (SUM(?y) AS ?s) (MIN(?y) AS ?l) (MAX(?y) AS ?h) { ?x ?p ?y FILTER isNumeric(?y) } GROUP BY ?x",
    "?x (SUM(?y) AS ?s) { ?x :p ?y } GROUP BY ?x HAVING (COUNT(*) < 3) (true)",
    "?k (AVG(strlen(str(?x))) AS ?n) { ?x :p ?y } GROUP BY (isIRI(?y) AS ?k)",
    "(COUNT(*) AS ?n) (SUM(?y) AS ?s) (MAX(?y) AS ?h) { ?x :absent ?y }",
    "?x ?y { VALUES (?x ?y) { (:n1 UNDEF) (UNDEF 2) } ?x :p ?y }",
    "?x ?y { ?x :p ?y } VALUES ?x { :n1 :n2 }",
    "?x ?y { ?x !(:p|a) ?y }",
    "?x ?y { ?x (!(^:p|:q|a))+ ?y }",
    "?x ?y { ?x (:p/^:q)* ?y }",
    "?x ?y { ?x :p? ?y . ?y :q+ ?x }",
    "?x ?y { [] ?x [ :q ?y ; ] , _:b . _:b a :C }",
    "?x ?y { ?x :list ( 1 ?y ) }",
    "?x ?y { ?x :p ?z BIND (IF(EXISTS { ?z :q [] }, ?z, ?z -1) AS ?y) }",
    "?x { ?x :p ?z FILTER NOT EXISTS { ?z :q ?w FILTER (?w != ?x) } }",
    "?x { { ?x :p 2 } UNION { ?x a :C } UNION { ?x :q 1 } FILTER (false || ?x NOT IN (:n1)) }",
    "?x { ?x a :C FILTER (false) }",
]


@pytest.mark.parametrize("seed", range(6))
def test_solutions_are_those_of_oxigraph(seed, tmp_path):
    chance = random.Random(seed)
    nodes = [f":n{n}" for n in range(5)]
    values = [*nodes, *nodes, "1", "2", "2.5", '"a"@en']
    lines = [" ".join(map(chance.choice, (nodes, [":p", ":q"], values))) + " ." for _ in range(18)]
    turtle = "\n".join([*lines, ":n1 a :C ; :list ( 1 :n2 ) . :n3 a :C ."])
    graph, store = index(tmp_path, turtle), pyoxigraph.Store()
    store.load(path=saved(tmp_path, "oracle.ttl", turtle))
    for query in QUERIES:
        # Oxigraph's paths give a pair once, and its blank nodes have other labels.
        tally = set if "?y }" in query and ("!(" in query or "*" in query) else Counter
        found = (
            tally(tuple(map(meaning, row)) for row in rows if not any("_:" in (each or "") for each in row))
            for rows in (ours(f"SELECT {query}", graph), theirs(f"SELECT {query}", store))
        )
        assert next(found) == next(found), query


TERMS = [
    *(":a", "?unbound", "true", "0", "-3", "2.5", "-2.5", "1.5e0", '"2"^^xsd:float', '"x"^^xsd:integer'),
    *('""', '"ab"', '"12"', '"Abc é"@en', '"b"@en', '"b"@de', '"3"^^:leaf'),
    *('"-0044-03-15T10:20:30.5-05:00"^^xsd:dateTime', '"1999-12-31T24:00:00"^^xsd:dateTime'),
]
# Not STR: oxigraph rewrites the text of a number first.
UNARY = """LANG DATATYPE isIRI isBLANK isLITERAL isNUMERIC STRLEN UCASE LCASE ENCODE_FOR_URI ABS CEIL FLOOR
    ROUND YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA256 - xsd:integer xsd:decimal xsd:double
    xsd:float xsd:boolean xsd:date xsd:gYear xsd:time"""
BINARY = "CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER CONCAT COALESCE sameTerm LANGMATCHES REGEX STRLANG"


@pytest.mark.parametrize("function", UNARY.split() + BINARY.split())
def test_functions_give_the_values_of_oxigraph(function):
    for arguments in itertools.product(TERMS, repeat=2 if function in BINARY.split() else 1):
        call = f"{function}({', '.join(arguments)})"
        assert meaning(value(call)) == meaning(value(call, theirs)), call


@pytest.mark.parametrize("sign", ["+", "-", "*", "&&", "||"])
def test_operators_give_the_values_of_oxigraph(sign):
    for left, right in itertools.product(TERMS[:9] + TERMS[10:13], repeat=2):
        call = f"{left} {sign} {right}"
        assert meaning(value(call)) == meaning(value(call, theirs)), call


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1 - 2 - 3 -4 * 2", "-12"),
        ("7 / 2", "3.5"),
        ("1 / 0", None),
        ("-1e0 / 0", "-INF"),
        ("0e0 / 0", "NaN"),
        ("99999999999999999999999999999999 + 1", "1" + "0" * 32),
        ("STR(01)", "01"),
        ("STR(:a)", "http://example.org/a"),
        ("STR(BNODE())", None),
        ('STR("+1.0"^^xsd:decimal)', "+1.0"),
        ('DATATYPE("1"^^xsd:byte) = xsd:byte', "true"),
        ('sameTerm(1, "01"^^xsd:integer)', "false"),
        ('!("a" < 1)', None),
        ('!("x"^^xsd:integer)', "true"),
        ('"NaN"^^xsd:double != "NaN"^^xsd:double', "true"),
        ("1 IN (1/0, 1.0)", "true"),
        ("2 NOT IN (1/0, 1)", None),
        ("IF(:a, 1, 2)", None),
        ('xsd:integer(" 12 ")', "12"),
        ('xsd:integer("1_000")', None),
        ("xsd:byte(128)", None),
        ("xsd:string(1.0e7)", "1.0E7"),
        ('YEAR("-0630"^^xsd:gYear)', "-630"),
        ('MONTH("-0630"^^xsd:gYear)', None),
        ('"0001-01-01"^^xsd:date - "-0001-01-01"^^xsd:date', "P731D"),
        ('"0000-01-31"^^xsd:date + "P1M"^^xsd:duration', "0000-02-29"),
        ('"2000-01-01T00:00:00Z"^^xsd:dateTime - "PT0.5S"^^xsd:duration', "1999-12-31T23:59:59.5Z"),
        ('NOW() > "2020-01-01T00:00:00Z"^^xsd:dateTime && NOW() = NOW()', "true"),
        ('SUBSTR("😀abcd", 0, 3)', "😀a"),
        ('SUBSTR("12345", 1.5, 2.6)', "234"),
        (r'REPLACE("abc", "(a)(x)?", "$2[$10]\\$")', "[a0]$bc"),
        ('REPLACE("abc", "x*", "y")', None),
        ('REPLACE("a.c", ".", "$", "q")', "a$c"),
        (r'REGEX("12\n", "^\\d+$")', "false"),
        ("'''a\tb''' = 'a\\u0009b'", "true"),
        ('STR(IRI("b c"))', None),
        ("isBlank(BNODE()) && isIRI(UUID()) && STRUUID() != STRUUID() && RAND() < 1", "true"),
    ],
)
def test_expressions_by_the_specification(expression, expected):
    term = value(expression)
    assert (term and literal_parts(term).text) == expected


def test_a_filter_in_a_group_within_optional_does_not_see_outside(tmp_path):
    graph = index(tmp_path, ":a :p :b . :b :q :c .")
    text = "SELECT ?z {{ ?x :p ?y OPTIONAL {{ {} ?y :q ?z FILTER bound(?x) {} }} }}"
    assert ours(text.format("", ""), graph) == [(ex("c"),)]
    assert ours(text.format("{", "}"), graph) == [(None,)]


def test_group_concat_has_one_order(tmp_path):
    graph = index(tmp_path, ':a :p "b", "c"@en, "a" .')
    assert ours('SELECT (GROUP_CONCAT(?y ; separator="|") AS ?all) { ?x :p ?y }', graph) == [('"a|b|c"',)]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("SELECT ?x {\n?x nope:p ?y }", "prefix nope: is not declared .*, in its line 2"),
        ("SELECT ?x { ?x :p ?y ?z }", r"expected \. or } but found \?z"),
        ("SELECT ?x { ?x :p", "but found the end"),
        (r'ASK { FILTER regex("a", "\d") }', "backslash"),
        ("ASK { FILTER (COUNT(?x) > 1) }", "COUNT belongs in"),
        ("ASK { FILTER (STRLEN()) }", "STRLEN does not take"),
        ("ASK { ?x :p ?y BIND (1 AS ?y) }", "already in use"),
        ("ASK { SERVICE :far { ?x :p ?y } }", "SERVICE"),
        ("ASK FROM :g {}", "FROM"),
        ("DESCRIBE :a", "expected SELECT"),
        pytest.param("ASK " + "{" * 5000, "nested too deeply", id="deep"),
        pytest.param("ASK {" + "OPTIONAL {} " * 500 + "}", "nested too deeply", id="long"),
    ],
)
def test_a_query_that_cannot_be_read_says_why(text, problem):
    with pytest.raises(InputError, match=problem):
        parse_query(text, PREFIXES)


def test_a_query_cut_anywhere_is_read_or_refused():
    refused = 0
    for query in QUERIES:
        for end in range(len(query)):
            try:
                parse_query(f"SELECT {query[:end]}", PREFIXES)
            except InputError:
                refused += 1
    assert refused > 1000


def test_threads_parse_alike():
    with ThreadPoolExecutor(8) as pool:
        parsed = list(pool.map(lambda query: parse_query(f"SELECT {query}", PREFIXES), QUERIES))
    assert parsed == [parse_query(f"SELECT {query}", PREFIXES) for query in QUERIES]


def test_iris_are_rewritten_however_they_are_written():
    text = 'BASE <http://example.org/x/y> PREFIX e: <../> ASK { <../a> e:a :a, ":a", <a> } # :a'
    expected = 'BASE <http://example.org/x/y> PREFIX e: <../> ASK { <b> <b> <b>, ":a", <a> } # :a'
    assert rewrite_iris(text, PREFIXES, lambda iri: "<b>" if iri == ex("a") else iri) == expected


@pytest.mark.parametrize(
    ("base", "reference", "expected"),
    [
        ("http://a/b//c/d?q", "e", "http://a/b//c/e"),
        ("http://a/b?q", "?", "http://a/b?"),
        ("http://a/b#f", "#", "http://a/b#"),
        ("ark:/1/a/b", "../c", "ark:/1/c"),
        ("urn:a:b", "#c", "urn:a:b#c"),
        ("", "c", "c"),
        ("http://a/", "b> <c", "b> <c"),
    ],
)
def test_a_relative_iri_is_resolved_by_rfc_3986(base, reference, expected):
    assert resolve_iri(base, reference) == expected
