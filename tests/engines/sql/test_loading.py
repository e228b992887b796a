import random
from contextlib import closing

import pytest

from wemi.engines.sql import loading
from wemi.engines.sql.duckdb import DuckDatabase
from wemi.engines.sql.store import Store, TermKind
from wemi.errors import OutputError

IRIS = [f"<a:{n}>" for n in range(12)]
BLANKS = ["_:b", "_:b1"]
LITERALS = ['"a:1"', '"two  words . "', '"é 😀"@fr', f'"{"long " * 80}"']
KINDS = {TermKind.IRI: IRIS, TermKind.BLANK: BLANKS, TermKind.LITERAL: LITERALS}


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    monkeypatch.setattr(loading, "_MAX_SHARE_AT_ONCE", 0)
    monkeypatch.setattr(loading, "core_count", lambda: 1)
    monkeypatch.setattr(loading, "_BATCH_BYTES_PER_CORE", 900)
    monkeypatch.setattr(loading, "BLOCK_SIZE", 50)


def random_triples(seed):
    dice = random.Random(seed)
    triples = [
        (dice.choice(IRIS + BLANKS), dice.choice(IRIS[:3]), dice.choice(IRIS + BLANKS + LITERALS))
        for _ in range(40)
    ]
    triples += dice.choices(triples, k=10)
    # The later batches have subjects of their own, too.
    triples += [(IRIS[0].replace("0", f"own{n // 2}"), IRIS[0], LITERALS[0]) for n in range(6)]
    return sorted(triples) if seed % 2 else triples


def saved(folder, *parts):
    files = [folder / f"input-{number}.nt" for number in range(len(parts))]
    for file, triples in zip(files, parts, strict=True):
        file.write_bytes("".join(f"{s} {p} {o} .\n" for s, p, o in triples).encode())
    return files


@pytest.mark.parametrize(
    ("seed", "in_file", "key"),
    [(0, False, "hash({})"), (1, True, "hash({})"), (2, True, "length({})"), (3, False, "length({})")],
)
def test_batches_give_each_term_one_id_and_each_triple_one_row(tmp_path, monkeypatch, seed, in_file, key):
    """With the length as their hash, many terms share one."""
    monkeypatch.setattr(loading, "_HASH", key)
    if in_file:
        monkeypatch.setattr(loading, "_MAX_SHARE_WITHOUT_FILE", 0)
    triples = random_triples(seed)
    files = saved(tmp_path, triples[:7], [], triples[7:])
    with closing(DuckDatabase(tmp_path)) as db:
        store = Store(db, loading.load(db, files, tmp_path), tmp_path)
        assert sorted(db.rows(store.decode(f"FROM {store.triples}"))) == sorted(set(triples))
        terms = db.rows(f"SELECT term, id FROM {store.terms}")
        assert sorted(term for term, _ in terms) == sorted({term for each in triples for term in each})
        assert db.count(store.terms) == len({id_ for _, id_ in terms}) == len(terms)
        assert all(id_ & 3 == kind for term, id_ in terms for kind in KINDS if term in KINDS[kind])
        assert max(id_ for _, id_ in terms) >> 2 > len(terms), "there was only one batch"
        assert store.id("<a:new>") not in dict(terms).values()
    assert sorted(tmp_path.glob("*.nt")) == files
    assert (tmp_path / "tables.duckdb").exists() == in_file


def test_a_batch_that_cannot_be_written_names_the_scratch_folder(tmp_path):
    with closing(DuckDatabase(tmp_path)) as db, pytest.raises(OutputError, match="gone: cannot be written"):
        loading.load(db, saved(tmp_path, random_triples(0)), tmp_path / "gone")
