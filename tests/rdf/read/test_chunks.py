import os

import pytest

from tests.rdf.documents import DOCUMENTS, read, saved
from wemi import InputError, OutputError
from wemi.rdf.read import chunks
from wemi.rdf.read.input import Input, ReadOptions

PLAIN = "".join(f'<http://example.org/{n}> <http://example.org/p> "{n}" .\n' for n in range(300))


@pytest.fixture
def in_chunks(monkeypatch):
    """Splits even a small file between two processes."""
    monkeypatch.setattr("wemi.rdf.read.input.MIN_PARALLEL_SIZE", 100)
    monkeypatch.setattr(chunks, "MIN_CHUNK_SIZE", len(PLAIN) * 2 // 3)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)


def spooled(folder, sources, **options):
    (folder / "spool").mkdir()
    with Input(sources, ReadOptions(**options)) as source:
        files = source.spool(folder / "spool")
    assert b"".join(file.read_bytes() for file in files).decode() == "".join(
        f"{s} {p} {o} .\n" for s, p, o in read(sources, **options)
    )
    return files


def test_every_syntax_is_spooled_as_it_is_read(tmp_path):
    assert (
        len(spooled(tmp_path, [saved(tmp_path, f"a.{name}", text) for name, text in DOCUMENTS.items()])) == 1
    )


def test_a_canonical_file_is_not_copied(tmp_path, in_chunks):
    path = saved(tmp_path, "a.nt", PLAIN)
    assert [file.resolve() for file in spooled(tmp_path, path)] == [path]


@pytest.mark.parametrize(
    "text",
    [PLAIN + "<a:s> <a:p> <a:o> <a:g>.", "# note\n" + PLAIN, PLAIN.replace("\n", "\r\n")],
    ids=["late", "early", "throughout"],
)
def test_other_files_are_spooled_in_chunks(tmp_path, in_chunks, text):
    assert len(spooled(tmp_path, saved(tmp_path, "a.nq", text))) == 2


def test_chunks_keep_the_blank_nodes_of_files_apart(tmp_path, in_chunks):
    files = spooled(tmp_path, [saved(tmp_path, name, "_:x <a:p> _:y .\n" * 50) for name in ("a.nt", "b.nt")])
    assert len({line for file in files for line in file.read_bytes().splitlines()}) == 2


def test_a_fault_in_a_later_chunk_has_its_line_or_is_skipped(tmp_path, in_chunks):
    path = saved(
        tmp_path, "a.nt", PLAIN.encode() + b'<http://example.org/s> <http://example.org/p> "\xe9" .\n'
    )
    with Input(path) as source, pytest.raises(InputError, match=r"a\.nt:301:"):
        source.spool(tmp_path)
    assert len(spooled(tmp_path, path, skip_bad=True)) == 1


def test_a_folder_that_cannot_be_written_is_named(tmp_path):
    with (
        Input(saved(tmp_path, "a.nt", PLAIN)) as source,
        pytest.raises(OutputError, match="temporary files in"),
    ):
        source.spool(tmp_path / "missing")
