from contextlib import closing
from random import Random

import pytest

from wemi.engines.sql.duckdb import DuckDatabase
from wemi.engines.sql.owl.transitive import transitive_closure


@pytest.fixture
def db(tmp_path):
    with closing(DuckDatabase(tmp_path)) as database:
        yield database


def test_a_table_of_many_blocks_is_closed_whole(db):
    """At this size, an INSERT that reads its own table has been seen to read its own rows too."""
    edges = "SELECT range AS s, 0 AS p, range + 1 AS o FROM range(300000) WHERE range % 6 <> 5"
    assert db.count(transitive_closure(db, edges, lambda *_: None)) == 50_000 * 15


@pytest.mark.parametrize("seed", range(5))
def test_random_graphs_close_as_a_plain_search_finds(db, seed):
    random = Random(seed)
    edges = {(random.randrange(40), random.randrange(2), random.randrange(40)) for _ in range(100)}
    expected = set(edges)
    while new := {(s, p, z) for s, p, o in expected for y, q, z in edges if (y, q) == (o, p)} - expected:
        expected |= new
    table = db.values({"s": int, "p": int, "o": int}, edges)
    pairs = transitive_closure(db, f"SELECT * FROM {table}", lambda *_: None)
    assert sorted(db.rows(f"SELECT s, p, o FROM {pairs}")) == sorted(expected)
