import tempfile

import pytest

import wemi
from tests.engines.small_graphs import ex, opened
from wemi.engines.base import TermUsage
from wemi.engines.selection import memory_size
from wemi.engines.sql import loading
from wemi.engines.sql.duckdb import DuckDatabase
from wemi.errors import WemiError
from wemi.rdf.namespaces import RDF, XSD
from wemi.rdf.terms import literal

DATA = r"""
:a a :C ; :p :b , "two  words . " , "tab\tquote\" é 😀 <x> _:y"@fr , "01"^^xsd:integer , "x"^^xsd:integer .
:a :p :b .
:b a :C , :D ; :q [] .
"""


@pytest.fixture(params=["reference", "duckdb"])
def data(request, tmp_path):
    with opened(tmp_path, DATA, request.param) as engine:
        yield engine


def test_counts_are_of_distinct_triples(data):
    assert data.size() == 9
    assert data.predicates() == {RDF.type: 3, ex("p"): 5, ex("q"): 1}
    assert data.classes() == {ex("C"): 2, ex("D"): 1}


def test_literals_come_back_as_they_went_in(data):
    assert {o for _, _, o in data.select(predicates=[ex("p")])} == {
        ex("b"),
        literal("two  words . "),
        literal('tab\tquote" é 😀 <x> _:y', language="fr"),
        literal("01", XSD.integer),
        literal("x", XSD.integer),
    }


def test_select_needs_every_given_position_to_match(data):
    assert data.select([ex("b")], [RDF.type], [ex("D"), ex("E")]) == [(ex("b"), RDF.type, ex("D"))]
    assert data.select(subjects=[]) == []


def test_ill_formed_literals_are_those_outside_their_pattern(data):
    assert data.ill_formed_literals({XSD.integer: "[0-9]+|none"}) == {literal("x", XSD.integer)}


def test_renaming_merges_triples_and_forgets_the_old_name(data):
    data.rename({ex("D"): ex("C"), ex("q"): ex("Q")})
    assert data.classes() == {ex("C"): 2}
    assert data.iris([ex("D")[1:-1], ex("Q")[1:-1], ex("q")[1:-1]]) == {ex("Q")}


def test_a_use_is_shown_where_the_term_is_no_subject(data):
    assert data.uses([ex("b"), ex("absent")]) == {ex("b"): TermUsage(4, (ex("a"), ex("p"), ex("b")))}


def test_a_line_longer_than_the_read_buffer_is_whole(tmp_path):
    text = "word " * 1_000_000
    with opened(tmp_path, f':a :p "{text}" . :b :p :c .') as data:
        assert data.select([ex("a")]) == [(ex("a"), ex("p"), literal(text))]


def test_scratch_files_go_when_the_job_is_interrupted(tmp_path, monkeypatch):
    scratch = tmp_path / "it's [a] scratch*"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    with pytest.raises(KeyboardInterrupt), opened(tmp_path, DATA) as data:
        data.store.db.write_lines(f"SELECT term FROM {data.store.terms}", data.store.scratch / "terms")
        assert list(scratch.iterdir())
        raise KeyboardInterrupt
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("size", ["lots", "2", "1MB", "-2GB", "2GB; DROP"])
def test_a_bad_memory_size_is_refused(size):
    with pytest.raises(WemiError, match="--memory"):
        memory_size(size)


def test_terms_that_share_a_hash_stay_apart(tmp_path, monkeypatch):
    with opened(tmp_path, DATA, "reference") as reference:
        expected = {each for each in reference.select() if each[1] != ex("q")}
    monkeypatch.setattr(loading, "_HASH", "length({})")
    with opened(tmp_path, DATA, "duckdb") as data:
        assert data.size() == 9
        assert expected < set(data.select())


@pytest.mark.parametrize("job", ["validate", "reason", "convert"])
def test_batches_and_tables_on_disk_give_the_same_results(tmp_path, monkeypatch, job):
    data = tmp_path / "data.ttl"
    data.write_text(
        """@prefix lrmoo: <http://www.cidoc-crm.org/lrmoo/> . @prefix : <http://example.org/> .
        :e a lrmoo:F2_Expression ; lrmoo:R3_is_realised_in :w .
        :m <http://iflastandards.info/ns/isbd/elements/P1018> "1999" ."""
    )
    scratch = tmp_path / "it's [a] scratch?x=*"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    files, close = [], DuckDatabase.close
    monkeypatch.setattr(
        DuckDatabase, "close", lambda db: (files.extend(scratch.glob("*/*.duckdb")), close(db))
    )

    def result():
        options = {"to": "lrmoo"} if job == "convert" else {}
        done = getattr(wemi, job)(data, engine="duckdb", memory="200MB", **options)
        return done.findings if job == "validate" else set(done.graph)

    in_memory = result()
    assert in_memory and not files
    monkeypatch.setattr(loading, "_MAX_SHARE_AT_ONCE", 0)
    monkeypatch.setattr(loading, "_MAX_SHARE_WITHOUT_FILE", 0)
    monkeypatch.setattr(loading, "_BATCH_BYTES_PER_CORE", 1)
    monkeypatch.setattr(loading, "BLOCK_SIZE", 1)
    assert result() == in_memory
    assert files and not list(scratch.iterdir())
