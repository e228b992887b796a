import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wemi.engines.sql import array_sort, ntriples
from wemi.engines.sql.duckdb import DuckDatabase
from wemi.engines.sql.loading import load
from wemi.engines.sql.store import Store
from wemi.rdf.terms import literal

# Terms that begin one another, in scripts whose characters take one to four bytes.
NODES = st.sampled_from(["<a:b>", "<a:b/>", "<a:b/c>", "<a:é>", "_:b1", "_:b10", "_:b1.x"])
LITERALS = st.builds(
    literal, st.text(' ."\\\n\t\0,aé\uffff😀', max_size=4), language=st.sampled_from([None, "en", "en-gb"])
)
TRIPLES = st.lists(st.tuples(NODES, st.sampled_from(["<p:1>", "<p:10>", "<a:b>"]), NODES | LITERALS))

WAYS = {
    "as text": {},
    "as arrays": {},
    "in ranges and short blocks": {"_RANGE_BYTES": 700, "_BLOCK_BYTES": 16, "_TERMS_PER_QUERY": 5},
    "with keys that are too large for one integer": {"_MAX_KEY": 0},
}


@pytest.fixture(params=WAYS)
def store(request, tmp_path, monkeypatch):
    if request.param != "as text":
        monkeypatch.setattr(ntriples, "_MAX_ROWS_SORTED_AS_TEXT", -1)
    for name, value in WAYS[request.param].items():
        monkeypatch.setattr(array_sort, name, value)
    db = DuckDatabase(tmp_path, small=True)
    (file := tmp_path / "input.nt").write_bytes(b"<a:b> <p:1> <unused:term> .\n")
    yield Store(db, load(db, [file], tmp_path), tmp_path)
    db.close()


def written(store, triples, expand=None):
    parts = list(ntriples.sorted_ntriples(store, f"FROM {store.table_of(triples)}", store.scratch, expand))
    text = b"".join(
        each.lines if isinstance(each.lines, bytes) else each.lines.read_bytes() for each in parts
    )
    assert sum(each.triples for each in parts) == text.count(b"\n")
    return text


def lines(triples):
    return b"".join(sorted({f"{s} {p} {o} .\n".encode() for s, p, o in triples}))


def test_lines_are_distinct_and_in_the_order_of_their_bytes(store):
    @settings(max_examples=15)
    @given(TRIPLES)
    def check(triples):
        assert written(store, triples * 2) == lines(triples)

    check()


def test_rows_are_expanded_with_all_the_others_of_their_subject(store):
    triples = [(f"<s:{number % 7}>", "<p:1>", f"<o:{number}>") for number in range(30)]

    def expand(rows):
        return f"SELECT s, a.o AS p, b.o FROM {rows} a JOIN {rows} b USING (s)"

    expected = [(s, a, b) for s, _, a in triples for other, _, b in triples if s == other]
    assert written(store, triples, expand) == lines(expected)
    assert written(store, triples, lambda rows: f"FROM {rows} WHERE FALSE") == b""


def test_the_database_gives_way_to_the_arrays_under_a_memory_limit(tmp_path):
    db = DuckDatabase(tmp_path, 400 << 20)

    def limit():
        return db.rows("SELECT current_setting('memory_limit')")[0][0]

    for size, left in ((100 << 20, "300.0 MiB"), (1 << 30, "200.0 MiB")):
        with db.reserve_memory(size):
            assert limit() == left
        assert limit() == "400.0 MiB"
    db.close()
