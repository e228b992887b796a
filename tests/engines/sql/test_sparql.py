import random

import pytest
from rdflib import Graph

from tests.engines.small_graphs import PREFIXES, opened, saved
from wemi.engines.sparql.parser import parse_query
from wemi.engines.sql.sparql import Solver
from wemi.errors import InputError, UnsupportedError
from wemi.rdf.rdflib_conversion import from_rdflib

PATTERNS = [
    "?x :p ?y",
    "?x :p ?x",
    "?x ?y :n1",
    "?x :p/^:q ?y . ?y a :C",
    "?x (:p|^:q)+ ?y",
    "?x :p ?y . ?y (:q/:p?)* ?x",
    ":n1 (:p/:q|:absent)+ ?y",
    "?x :p+ :n2",
    "?x :absent ?y",
    "?x :p ?z . ?y :q ?w",
    "?x :p ?y FILTER (?x != ?y)",
    "?x :p ?y ; :q ?z FILTER (?y = ?z)",
    "?x :p ?y ; :q ?z FILTER (sameTerm(?y, ?z) || isLiteral(?y) && !isIRI(?z))",
    "?x :p ?y FILTER (?y IN (:n1, :n2) || ?x NOT IN (:n1, :n3))",
    "?x :p ?y FILTER (!(?y > 1))",
    "?x :p ?y FILTER (langMatches(lang(?y), 'en') || regex(str(?x), '2$'))",
    "?x :p ?y FILTER NOT EXISTS { ?y :q ?z FILTER (?z != ?x) }",
    "?x :p ?y FILTER (EXISTS { ?y a :C } || NOT EXISTS { ?x :q [] })",
    "?x :p ?y FILTER NOT EXISTS { ?x :q ?z FILTER NOT EXISTS { ?z :p ?y } }",
    "{ ?x :p ?y } UNION { ?x a :C }",
    "?x a :C { ?x :p ?y BIND (:p AS ?z) } UNION { ?y :q ?x }",
    "?x a :C OPTIONAL { ?x :q ?y FILTER (?y != ?x) }",
    "?x :p ?z OPTIONAL { ?z :q ?y } FILTER (!bound(?y))",
    "?x :p ?z BIND (?z AS ?y)",
    "?x :p ?z BIND (str(?z) AS ?y)",
    "?x !:p ?y",
]


def random_data(seed):
    chance = random.Random(seed)
    nodes = [f":n{n}" for n in range(5)]
    values = [*nodes, *nodes, "1", "1.0", "2", '"a"@en', '"b"']
    links = [
        f"{chance.choice(nodes)} {chance.choice([':p', ':q'])} {chance.choice(values)} ." for _ in range(16)
    ]
    return "\n".join([*links, *(f"{node} a :C ." for node in chance.sample(nodes, 2))])


def solved(data, text):
    store, query = data.store, parse_query(text, PREFIXES)
    table = Solver(store, store.triples, data.predicates()).solutions(query, query.selected)
    rows = store.db.rows(f"SELECT * FROM {table}")
    texts = store.texts(id_ for row in rows for id_ in row if id_ is not None)
    return {tuple(texts.get(id_) for id_ in row) for row in rows if any(row)}


@pytest.mark.parametrize("seed", range(3))
def test_solutions_are_those_of_rdflib(seed, tmp_path):
    turtle = random_data(seed)
    graph = Graph().parse(saved(tmp_path, "oracle.ttl", turtle))
    with opened(tmp_path, turtle) as data:
        for pattern in PATTERNS:
            text = f"SELECT ?x ?y WHERE {{ {pattern} }}"
            rows = graph.query(text, initNs=PREFIXES)
            expected = {tuple(None if term is None else from_rdflib(term) for term in row) for row in rows}
            assert solved(data, text) == expected, pattern


@pytest.mark.parametrize(
    ("pattern", "named"),
    [
        ("?x :p ?y MINUS { ?x :q ?y }", "MINUS"),
        ("{ SELECT ?x WHERE { ?x :p ?y } }", "subquery"),
        ("?x :p ?y BIND (RAND() AS ?z)", "RAND"),
        ("?x :p ?y FILTER (:f(?y))", "function"),
        ("?x :p ?y { FILTER (?y = :n1) }", "group that does not bind"),
        ("?x :p ?z OPTIONAL { ?z :q ?y } ?y :p ?w", "may be unbound"),
    ],
)
def test_what_lies_outside_the_subset_is_named(pattern, named, tmp_path):
    with opened(tmp_path, ":a :p :b . :b :q :c .") as data, pytest.raises(UnsupportedError, match=named):
        solved(data, f"SELECT ?x WHERE {{ {pattern} }}")


def test_a_query_that_is_not_sparql_is_bad_input():
    with pytest.raises(InputError, match="cannot be read"):
        parse_query("SELECT ?x WHERE { ?x nope:p }", {})
