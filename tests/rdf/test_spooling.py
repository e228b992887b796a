import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import RdfFormat, parse, serialize

from tests.rdf.documents import DOCUMENTS, graphs, read, saved
from wemi import InputError, OutputError
from wemi.rdf.namespaces import RDF, XSD
from wemi.rdf.ntriples import canonicalize
from wemi.rdf.read import chunks
from wemi.rdf.read.input import Input, ReadOptions

LINES = [
    '<http://example.org/a%20b#c> <urn:x:p> "é\\n"@en-gb .\n',
    f'_:b-1 <https://example.org/p?q> "1"^^{XSD.integer} .\n',
    f'<http://example.org/s> <http://example.org/p> "\ufeff"^^{XSD.string} .\n',
    f'<http://example.org/s> <http://example.org/p> ""^^{RDF.langString} .\n',
    "<http://example.org/s> <http://example.org/p> _:o .\n",
]
PLAIN = "".join(f'<http://example.org/{n}> <http://example.org/p> "{n}" .\n' for n in range(300))


def by_parser(text):
    return serialize(parse(text, RdfFormat.N_TRIPLES), format=RdfFormat.N_TRIPLES)


def outcome(convert, text):
    try:
        return convert(text.encode())
    except SyntaxError:
        return None


@pytest.mark.parametrize("line", LINES)
def test_the_shortcut_agrees_with_the_parser_on_every_small_change(line):
    for position in range(len(line) - 1):
        for character in ["", *map(chr, range(128)), "é", "\x85", "\ufffe", "\uffff"]:
            for changed in (line[:position] + character + line[position + cut :] for cut in (0, 1)):
                assert outcome(canonicalize, changed) == outcome(by_parser, changed), changed


@settings(max_examples=100)
@given(graphs(), st.integers(0, 40))
def test_our_terms_are_the_parsers_canonical_ones(triples, padding):
    text = "".join(f"{LINES[0] * padding}{s} {p} {o} .\n" for s, p, o in triples).encode()
    assert canonicalize(text) == by_parser(text) == text


@pytest.fixture
def in_parts(monkeypatch):
    """Shares out even a small file between two processes."""
    monkeypatch.setattr("wemi.rdf.read.input.LARGE", 100)
    monkeypatch.setattr(chunks, "MIN_CHUNK_SIZE", 100)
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


def test_a_canonical_file_is_not_copied(tmp_path, in_parts):
    path = saved(tmp_path, "a.nt", PLAIN)
    assert [file.resolve() for file in spooled(tmp_path, path)] == [path]


@pytest.mark.parametrize(
    "text",
    [PLAIN + "<a:s> <a:p> <a:o> <a:g>.", "# note\n" + PLAIN, PLAIN.replace("\n", "\r\n")],
    ids=["late", "early", "throughout"],
)
def test_other_files_are_spooled_in_parts(tmp_path, in_parts, text):
    assert len(spooled(tmp_path, saved(tmp_path, "a.nq", text))) == 2


def test_parts_keep_the_blank_nodes_of_files_apart(tmp_path, in_parts):
    files = spooled(tmp_path, [saved(tmp_path, name, "_:x <a:p> _:y .\n" * 50) for name in ("a.nt", "b.nt")])
    assert len({line for file in files for line in file.read_bytes().splitlines()}) == 2


def test_a_fault_in_a_later_part_has_its_line_or_is_skipped(tmp_path, in_parts):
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
