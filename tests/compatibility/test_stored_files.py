"""Files that users made with format version 1 still work. Those in stored/ must never be made again."""

import shutil

import pytest
import rdflib

import wemi
from tests.compatibility.surface import STORED
from tests.site.servers import wemi_server

SOURCES = [STORED / "vocabulary.ttl", STORED / "shelf-isbd.sssom.tsv"]
EX = rdflib.Namespace("http://example.org/")


@pytest.fixture
def site(tmp_path):
    return shutil.copytree(STORED / "site", tmp_path / "site")


def files_in(folder):
    return {file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()}


def test_a_mapping_table_is_read_whole():
    report = wemi.check(SOURCES)
    assert (report.tables, report.rows, report.faults) == (1, 2, ())


@pytest.mark.parametrize("name", ["assumptions.sssom.tsv", "assumptions.ttl"])
def test_an_assumption_still_settles_its_row(name):
    place = (EX.tides, rdflib.URIRef("http://rdaregistry.info/Elements/m/P30088"), rdflib.Literal("Aberdeen"))
    assert place not in wemi.convert(STORED / "records.ttl", to="rda").graph
    assert place in wemi.convert(STORED / "records.ttl", to="rda", assume=[STORED / name]).graph


@pytest.mark.parametrize(
    ("path", "accept", "file"),
    [
        ("shelf/Book", "text/html", "shelf/Book.html"),
        ("shelf/Book", "text/turtle", "shelf/Book.ttl"),
        ("shelf/", "application/ld+json", "shelf/index.jsonld"),
        ("shelf/1.0", "text/turtle", "shelf/index.ttl"),
        ("shelf/see:also", "application/n-triples", "other/see-also-1f7bd1fa.nt"),
    ],
)
def test_a_built_site_is_served(site, path, accept, file):
    with wemi_server(site) as server:
        assert server.ask(path, accept).target == file
        assert server.ask(file).body == (site / file).read_bytes()


def test_a_built_site_is_rebuilt_with_its_paths_and_the_users_own_files(site):
    (site / "CNAME").write_text("example.org")
    before = files_in(site)
    wemi.build(SOURCES, output=site)
    assert files_in(site) >= before
    assert (site / "CNAME").read_text() == "example.org"


def test_a_rebuild_removes_the_files_that_the_stored_list_names(site):
    wemi.build(STORED / "vocabulary.ttl", output=site)
    assert not (site / "mappings/shelf-isbd.html").exists()
    assert (site / "shelf/Book.html").exists()


def test_a_folder_of_parts_is_read_whole():
    assert wemi.validate(STORED / "inferred").triples == 37


def test_blank_nodes_span_the_parts_of_a_stored_folder(tmp_path):
    folder = shutil.copytree(STORED / "inferred", tmp_path / "inferred")
    lines = (folder / "part-00000.nt").read_bytes().splitlines(keepends=True)
    (folder / "part-00000.nt").write_bytes(b"".join(lines[::2]))
    (folder / "part-00001.nt").write_bytes(b"".join(lines[1::2]))
    nodes = wemi.reason(folder).graph.all_nodes()
    assert sum(isinstance(node, rdflib.BNode) for node in nodes) == 1
