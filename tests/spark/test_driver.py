"""The driver answers from parts of large tables what the whole tables would. This needs no Java."""

import random
from collections import Counter
from contextlib import closing

import pytest

pa = pytest.importorskip("pyarrow")
pytest.importorskip("sqlglot")

from wemi.engines.sql.spark.driver import Driver, DriverDatabase  # noqa: E402
from wemi.engines.sql.spark.tables import Table, from_rows, to_rows  # noqa: E402

SMALL_ROWS = 40
COLUMNS = {"big_1": "abc", "big_2": "cd", "few_3": "ad", "few_4": "bce"}
VIEWS = {"view_5": "(SELECT a, b, c FROM big_1) UNION ALL (SELECT b, c, e FROM few_4)"}


class Cluster:
    """Has the whole tables, in a DuckDB of its own."""

    def __init__(self, db):
        self.db, self.tables, self.scans = db, {}, []

    def add(self, name, rows):
        more = Table(from_rows(rows, pa.schema((column, pa.int64()) for column in COLUMNS[name])))
        self.tables[name] = self.tables[name].concat(more) if name in self.tables else more
        self.db.put(name, self.tables[name].held)
        return more

    def download(self, name):
        assert self.tables[name].size <= SMALL_ROWS
        return self.tables[name].held

    def sample(self, name):
        return self.tables[name].held[:30]

    def look_up(self, name, wanted, limit):
        self.scans.append((name, wanted))
        tests = (f"{column} IN ({', '.join(map(str, values))})" for column, values in wanted.items())
        return self.db.select(f"SELECT * FROM {name} WHERE {' OR '.join(tests)}", limit)


def random_rows(dice, name, size):
    return [[dice.choice([None, *range(25)]) for _ in COLUMNS[name]] for _ in range(size)]


@pytest.fixture
def cluster(tmp_path):
    with closing(DriverDatabase(tmp_path)) as db:
        made, dice = Cluster(db), random.Random(0)
        for name in COLUMNS:
            made.add(name, random_rows(dice, name, 90 if name.startswith("big") else 4))
        db.define(VIEWS)
        yield made


@pytest.fixture
def new_driver(cluster, tmp_path):
    with closing(DriverDatabase(tmp_path)) as db:
        yield lambda: Driver(db, cluster.tables, cluster, SMALL_ROWS)


def is_answered(driver, cluster, query):
    """Whether the driver runs the query. If it does, the rows must be right."""
    if (found := driver.select(query, list(COLUMNS), VIEWS, 10**6)) is not None:
        assert Counter(to_rows(found)) == Counter(cluster.db.rows(query)), query
    return found is not None


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * FROM big_1 WHERE a IN (1, 2) AND b > 3",
        "SELECT * FROM few_3 LEFT JOIN big_1 USING (a)",
        "SELECT * FROM few_3 ANTI JOIN view_5 USING (a)",
        "SELECT * FROM big_1 SEMI JOIN few_3 USING (a)",
        "SELECT x.b, y.d FROM few_3 f JOIN big_1 x ON x.a = f.a JOIN big_2 y ON y.c = x.c AND y.d = 1",
        "SELECT * FROM big_1 WHERE a IN (SELECT c FROM big_2 WHERE d = 1)",
        "SELECT * FROM (SELECT a, count(*) FROM big_1 GROUP BY a) n JOIN few_3 USING (a)",
        "SELECT * FROM (SELECT CASE WHEN c > 9 THEN a ELSE b END AS d FROM big_1) e WHERE d = 3",
        "SELECT a FROM big_1 WHERE FALSE",
    ],
)
def test_a_query_that_looks_up_few_rows_runs_on_the_driver(new_driver, cluster, query):
    driver = new_driver()
    assert is_answered(driver, cluster, query)
    scans = len(cluster.scans)
    assert is_answered(driver, cluster, query)
    assert len(cluster.scans) == scans


@pytest.mark.parametrize(
    "query",
    [
        "SELECT count(*) FROM big_1",
        "SELECT * FROM big_1 LEFT JOIN few_3 USING (a)",
        "SELECT * FROM big_1 ANTI JOIN few_3 USING (a)",
        "SELECT * FROM few_3 FULL JOIN big_1 USING (a)",
        "SELECT * FROM big_1 WHERE a = 1 OR b = c",
        "SELECT * FROM big_1 WHERE a NOT IN (1, 2)",
        "SELECT * FROM big_1 JOIN big_2 USING (c)",
        "SELECT * FROM (SELECT a FROM big_1 ORDER BY a LIMIT 5) first WHERE a = 9",
        "SELECT * FROM (SELECT a, count(*) OVER () FROM big_1) counted WHERE a = 9",
        "SELECT * FROM (SELECT max(a) AS a FROM big_1) most WHERE a = 9",
        "SELECT * FROM (SELECT b FROM big_1) renamed(a) WHERE a = 9",
        "SELECT * FROM few_3 WHERE NOT EXISTS (SELECT 1 FROM big_1 WHERE b = d)",
        "SELECT * FROM big_1 x WHERE a IN (SELECT d FROM few_3 WHERE d < x.b)",
        f"SELECT * FROM big_1 WHERE a IN {tuple(range(24))}",
    ],
)
def test_a_query_that_depends_on_many_rows_is_left_to_the_cluster(new_driver, cluster, query):
    assert not is_answered(new_driver(), cluster, query)
    assert cluster.scans == []


def random_source(dice, depth):
    """A table or subquery, and its columns."""
    if not depth or dice.random() < 0.6:
        name = dice.choice([*COLUMNS, "few_3", "view_5"])
        return name, list(COLUMNS.get(name, "abc"))
    names = dice.sample("abcde", 2)
    parts = [f"({random_query(dice, depth - 1, names)})" for _ in range(dice.choice([1, 1, 2]))]
    return f"({dice.choice([' UNION ALL ', ' UNION ', ' EXCEPT ']).join(parts)})", names


def random_query(dice, depth, names):
    source, own = random_source(dice, depth)
    text, columns, plain = f"{source} t0", [f"t0.{each}" for each in own], list(own)
    for n in range(1, dice.randrange(1, 4)):
        source, own = random_source(dice, depth)
        kind, shared = dice.choice(["", "", "LEFT", "SEMI", "ANTI"]), [c for c in own if plain.count(c) == 1]
        if shared and dice.random() < 0.5:
            condition, own = f"USING ({shared[0]})", [each for each in own if each != shared[0]]
        else:
            condition = f"ON t{n}.{dice.choice(own)} = {dice.choice(columns)}"
            condition += dice.choice(["", "", f" AND {dice.choice(columns)} IN (1, 2, 3)"])
        text += f" {kind} JOIN {source} t{n} {condition}"
        if kind not in ("SEMI", "ANTI"):
            columns, plain = columns + [f"t{n}.{each}" for each in own], plain + own
    columns += [each for each in plain if plain.count(each) == 1]
    x, y, z = dice.choices(columns, k=3)
    tests = [f"{x} = 3", f"{x} IS NULL", f"{x} = {y}", f"{x} IN (SELECT d FROM few_3)", f"{x} = 1 OR {y} = 2"]
    text += dice.choice(["", f" WHERE {dice.choice(tests)}"])
    first = dice.choice([y, y, f"CASE WHEN {x} > 9 THEN {y} ELSE {z} END", f"coalesce({y}, 3)"])
    if dice.random() < 0.3:
        return f"SELECT {first} AS {names[0]}, count(*) AS {names[1]} FROM {text} GROUP BY 1"
    return f"SELECT {dice.choice(['', 'DISTINCT'])} {first} AS {names[0]}, {z} AS {names[1]} FROM {text}"


def test_random_queries_give_the_same_rows_as_tables_grow(new_driver, cluster):
    dice, looked_up = random.Random(1), 0
    for number in range(200):
        if number % 4 == 0:
            driver = new_driver()
        scans = len(cluster.scans)
        looked_up += is_answered(driver, cluster, random_query(dice, 1, "ab")) and len(cluster.scans) > scans
        if number % 10 == 0:
            name = dice.choice(["big_1", "big_2"])
            driver.append(name, cluster.add(name, random_rows(dice, name, 2)))
    assert looked_up > 30
