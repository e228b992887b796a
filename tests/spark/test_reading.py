"""The executors read as the driver would."""

import codecs

import pytest
from rdflib import Graph

import wemi
from wemi.engines.selection import open_engine
from wemi.errors import InputError
from wemi.rdf.read.input import Input, ReadOptions

pytestmark = pytest.mark.spark

LINES = [f'_:b{n % 7}\t<urn:p> "caf\\u00E9 {n}" . # note\n'.encode() for n in range(200)]


@pytest.fixture(autouse=True)
def small_spans(spark):
    spark.conf.set("spark.wemi.spanBytes", "2000")


def read(sources, engine, caplog, **options):
    caplog.clear()
    with Input(sources, ReadOptions(**options)) as source, open_engine(source, engine) as data:
        triples = data.select()
        return triples, source.locate(triples), source.prefixes, source.skipped, list(caplog.messages)


def test_triples_places_and_notices_are_the_same(spark, tmp_path, caplog, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spoilt = [*LINES[:120], b"<urn:a> <urn:b> .\n", *LINES[120:], b'<urn:a> <urn:b> "\xe9" .\n', *LINES]
    files = {
        "spoilt [1].nt": codecs.BOM_UTF8 + b"".join(spoilt).replace(b"\n", b"\r\n").rstrip(),
        "wide.nt": b"".join(LINES).decode().encode("utf-16"),
        "nested.ttl": b"@prefix x: <urn:x:> . <relative> x:p\n[ x:q ( 1 2 ) ] .",
        "remote.jsonld": b'{"@context": "https://example.org/c", "@id": "urn:j", "name": "J", "odd": 1}',
        "empty.nt": b"",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "context.json").write_text('{"@context": {"name": "urn:name"}}')
    sources = [*files, Graph().parse(data="<urn:g> <urn:p> 1 .")]
    options = {"skip_bad": True, "contexts": {"https://example.org/c": "context.json"}}
    expected = read(sources, "duckdb", caplog, **options)
    assert (len(expected[0]), expected[3]) == (408, 2)
    assert read(sources, spark, caplog, **options) == expected


@pytest.mark.parametrize("bad", [b'<urn:a> <urn:b> "open .\n', b'<urn:a> <urn:b> "\xe9" .\n'])
def test_the_first_error_has_its_line_in_the_whole_file(spark, tmp_path, caplog, bad):
    (data := tmp_path / "data.nt").write_bytes(b"".join([*LINES[:150], bad, *LINES, b"worse\n"]))
    errors = []
    for engine in ("duckdb", spark):
        with pytest.raises(InputError) as raised:
            read(data, engine, caplog)
        errors.append(str(raised.value))
    assert errors[0].startswith(f"{data}:151:")
    assert errors[1] == errors[0]


def test_the_executors_write_triple_terms_as_they_were_read(spark, tmp_path):
    lines = [
        '<urn:s> <urn:p> <<( _:a <urn:q> <<( _:a <urn:q> "\\"\\\\ \\n\u2028$1"@en )>> )>> .',
        '_:a <urn:p> "x" .',
    ]
    (data := tmp_path / "data.nt").write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    wemi.reason(data, output=tmp_path / "out.nt", engine=spark)
    written = "".join(part.read_text(encoding="utf-8") for part in (tmp_path / "out.nt").glob("part-*"))
    assert sorted(written.split("\n")[:-1]) == lines
