"""Input, output and scratch data on a Hadoop file system. viewfs stands in for HDFS, on a local folder."""

import bz2
import codecs
import gzip

import pytest

import wemi
from tests.conftest import ROOT
from tests.spark.outputs import lines_of
from tests.spark.test_reading import LINES, read
from wemi.errors import InputError, OutputError

pytestmark = pytest.mark.spark

BOOK = ROOT / "examples/convert/isbd-book.ttl"
URI = "viewfs://test/mount"


@pytest.fixture
def mounted(spark, mount, tmp_path):
    """A new folder and its URI. The scratch folder is on the same file system, and must be left empty."""
    (folder := mount / tmp_path.name).mkdir()
    (scratch := mount / f"{tmp_path.name} [scratch]").mkdir()
    usual = spark.conf.get("spark.wemi.scratch")
    spark.conf.set("spark.wemi.scratch", f"{URI}/{scratch.name}")
    yield folder, f"{URI}/{folder.name}"
    spark.conf.set("spark.wemi.scratch", usual)
    assert list(scratch.iterdir()) == []


def test_a_folder_is_read_as_it_would_be_by_its_path(spark, mounted, caplog):
    folder, uri = mounted
    spoilt = [*LINES[:120], b"<urn:a> <urn:b> .\n", b"\n", *LINES[120:], b'<urn:a> <urn:b> "\xe9" .\n']
    files = {
        "cut [1] 100% é+.nt": codecs.BOM_UTF8 + b"".join(spoilt).replace(b"\n", b"\r\n").rstrip(),
        "long.nt": b'<urn:a> <urn:b> "' + b"x" * 7000 + b'" .\n<urn:a> <urn:b> <urn:c> .\n',
        "wide.nt": b"".join(LINES).decode().encode("utf-16"),
        "inner/packed.nt.gz": gzip.compress(b"".join(LINES)),
        "inner/packed.ttl.bz2": bz2.compress(b"@prefix x: <urn:x:> . x:s x:p\n[ x:q ( 1 2 ) ] ."),
        "inner/not-packed.nt.gz": b"".join(LINES),
        "no-extension": b"<urn:d> <urn:e> <urn:f> .",
        "empty.nt": b"",
        "notes.txt": b"not RDF",
        "_SUCCESS": b"",
    }
    (folder / "inner").mkdir()
    for name, content in files.items():
        (folder / name).write_bytes(content)
    spark.conf.set("spark.wemi.spanBytes", "2000")
    expected = read(folder, "duckdb", caplog, skip_bad=True)
    assert (len(expected[0]), expected[3]) == (809, 2)
    found = read([uri, f"{uri}/long.nt"], spark, caplog, skip_bad=True)
    triples, places, prefixes, skipped, notices = found
    places = {triple: (file.replace(uri, str(folder)), line) for triple, (file, line) in places.items()}
    assert (triples, places, prefixes, skipped) == expected[:4]
    assert [each.replace(uri, str(folder)) for each in notices] == expected[4]


def test_a_bad_line_has_its_number_in_the_whole_file(spark, mounted, caplog):
    folder, uri = mounted
    (folder / "data.nt").write_bytes(b"".join([*LINES[:150], b"bad\n", *LINES, b"worse\n"]))
    spark.conf.set("spark.wemi.spanBytes", "2000")
    with pytest.raises(InputError, match=f"^{uri}/data.nt:151:"):
        read(f"{uri}/data.nt", spark, caplog)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("missing.nt", "no such file or folder"),
        ("_hidden.nt", "name starts with _"),
        ("large.ttl", "split it into several files"),
        ("short.nt.gz", "the file is truncated"),
    ],
)
def test_what_cannot_be_read_is_refused(spark, mounted, monkeypatch, name, reason):
    folder, uri = mounted
    monkeypatch.setattr("wemi.engines.sql.spark.chunks.MAX_WHOLE_BYTES", 5000)
    (folder / "_hidden.nt").write_bytes(LINES[0])
    (folder / "large.ttl").write_bytes(b"".join(LINES))
    (folder / "short.nt.gz").write_bytes(gzip.compress(b"".join(LINES))[:-20])
    with pytest.raises(InputError, match=f"^{uri}/{name}: .*{reason}"):
        wemi.validate(f"{uri}/{name}", engine=spark)


def test_an_unknown_scheme_or_scratch_folder_is_explained(spark, mounted):
    with pytest.raises(InputError, match=r"^nosuchfs:///data.nt: [^\n]*connector"):
        wemi.validate("nosuchfs:///data.nt", engine=spark)
    spark.conf.set("spark.wemi.scratch", f"{mounted[1]}/missing")
    with pytest.raises(OutputError, match="cannot make a scratch folder in viewfs:"):
        wemi.validate(BOOK, engine=spark)


def test_parts_are_written_replaced_and_read_again(spark, mounted, tmp_path):
    folder, uri = mounted
    (folder / "book.ttl").write_bytes(BOOK.read_bytes() + b"[] <urn:p> [ <urn:p> 1 ] .")
    wemi.reason(BOOK, output=f"{uri}/parts.nt.gz", engine=spark)
    expected = wemi.convert(folder / "book.ttl", to="lrmoo", output=tmp_path / "duckdb.nt")
    found = wemi.convert(f"{uri}/book.ttl", to="lrmoo", output=f"{uri}/parts.nt.gz", engine=spark)
    assert found.as_json() == expected.as_json()
    assert lines_of(folder / "parts.nt.gz") == lines_of(tmp_path / "duckdb.nt")
    assert sorted(each.name for each in folder.iterdir()) == ["book.ttl", "parts.nt.gz"]
    # The result comes to the driver from the scratch folder, and a graph goes there.
    for engine, parts in ((spark, f"{uri}/parts.nt.gz"), ("duckdb", folder / "parts.nt.gz")):
        output = tmp_path / ("spark.ttl" if engine is spark else "duckdb.ttl")
        wemi.reason([parts, wemi.convert(BOOK, to="rdau").graph], output=output, engine=engine)
    assert (tmp_path / "spark.ttl").read_text() == (tmp_path / "duckdb.ttl").read_text()


@pytest.mark.parametrize(
    ("source", "output", "reason"),
    [
        ("{uri}/parts", "{uri}/parts", "refusing to replace an input"),
        ("{folder}/parts", "{uri}/parts", "refusing to replace an input"),
        ("{uri}/parts", "{folder}/parts", "refusing to replace an input"),
        ("{uri}/parts", "{uri}/mine", "notes.txt, which wemi did not make"),
        ("{uri}/parts", "{uri}/nowhere/parts", "within one that exists"),
    ],
)
def test_an_output_that_would_lose_something_is_refused(spark, mounted, source, output, reason):
    folder, uri = mounted
    for name in ("parts/.wemi-parts", "parts/part-00000.nt", "mine/notes.txt"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(LINES[0])
    before = sorted(folder.rglob("*"))
    source, output = (each.format(uri=uri, folder=folder) for each in (source, output))
    with pytest.raises(OutputError, match=reason):
        wemi.reason(source, output=output, engine=spark)
    assert sorted(folder.rglob("*")) == before
