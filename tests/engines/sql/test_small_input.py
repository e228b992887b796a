"""A small input takes another path under `auto` than under `duckdb`, which keeps everything in SQL."""

from contextlib import closing
from pathlib import Path

import pytest

import wemi
from wemi.engines.selection import open_engine
from wemi.engines.sql import duckdb
from wemi.engines.sql.small_input import SmallInputEngine
from wemi.rdf.read.input import Input

EXAMPLES = Path(__file__).parents[3] / "examples"
FAULTY = EXAMPLES / "faulty.ttl"


@pytest.mark.parametrize(
    "path", [FAULTY, *sorted((EXAMPLES / "isbdm").glob("*.ttl"))[:1]], ids=["lrmoo", "isbdm"]
)
def test_the_report_is_that_of_plain_sql(path):
    small, plain = (wemi.validate(path, level="info", engine=each) for each in ("auto", "duckdb"))
    assert small.render("json") == plain.render("json")


def test_the_closure_is_that_of_plain_sql(tmp_path):
    for engine in ("auto", "duckdb"):
        wemi.reason(FAULTY, output=tmp_path / f"{engine}.nt", engine=engine)
    assert (tmp_path / "auto.nt").read_text() == (tmp_path / "duckdb.nt").read_text()


def test_look_ups_open_no_database(monkeypatch):
    monkeypatch.delattr(duckdb, "DuckDatabase")
    with Input(FAULTY) as source, open_engine(source) as engine:
        assert isinstance(engine, SmallInputEngine)
        engine.rename({next(iter(engine.predicates())): "<a:new>"})
        assert engine.select(predicates=["<a:new>"])


def test_ids_stay_distinct_as_python_and_sql_add_terms_in_turn():
    with Input(FAULTY) as source, open_engine(source) as engine:
        store = engine.store
        store.id("<a:first>")
        store.mint("SELECT unnest(['<a:first>', '_:second', '\"third\"']) AS term")
        ids = store.ids(["<a:first>", "_:second", '"third"', "<a:fourth>"])
        rows = store.db.rows(f"SELECT id, term FROM {store.terms}")
        assert len(rows) == len({id_ for id_, _ in rows}) == len({term for _, term in rows})
        assert store.texts(ids.values()) == {id_: term for term, id_ in ids.items()}
        assert [id_ & 3 for id_ in ids.values()] == [0, 1, 2, 0]


def test_a_rename_reaches_a_store_that_is_open():
    with Input(FAULTY) as source, open_engine(source) as engine:
        store = engine.store
        engine.rename({next(iter(engine.predicates())): "<a:new>"})
        assert sorted(store.db.rows(store.decode(f"SELECT * FROM {store.triples}"))) == engine.select()


def test_a_slow_statement_brings_back_all_threads(tmp_path, monkeypatch):
    threads = "SELECT current_setting('threads')"
    monkeypatch.setattr(duckdb, "_SLOW_SECONDS", -1)
    with (
        closing(duckdb.DuckDatabase(tmp_path)) as usual,
        closing(duckdb.DuckDatabase(tmp_path, small=True)) as db,
    ):
        assert db.rows(threads) == [(1,)]
        assert db.rows(threads) == usual.rows(threads)


def test_the_optimizer_is_off_only_while_tables_are_tiny(tmp_path, monkeypatch):
    monkeypatch.setattr(duckdb, "_SLOW_SECONDS", 1000)

    def is_optimizing():
        return "FILTER" not in str(db.rows("EXPLAIN SELECT * FROM range(3) WHERE 1 = 2")).upper()

    with closing(duckdb.DuckDatabase(tmp_path, small=True)) as db:
        with db.quick_plans():
            assert not is_optimizing()
        assert is_optimizing()
        with db.quick_plans():
            db.append(db.values({"n": int}, []), "SELECT * FROM range(10000)")
            assert is_optimizing()
        with db.quick_plans():
            assert is_optimizing()


@pytest.mark.parametrize("rows", [[], [(2**62, True)], [(-1, False), (-1, False), (3, True)]])
def test_constants_read_like_a_table(tmp_path, rows):
    with closing(duckdb.DuckDatabase(tmp_path, small=True)) as db, db.quick_plans():
        assert (
            db.rows(f"SELECT n, b FROM {db.constants({'n': int, 'b': bool}, iter(rows))} ORDER BY n") == rows
        )
