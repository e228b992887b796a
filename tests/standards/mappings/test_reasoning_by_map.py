"""What `wemi reason --map` gives with the published graphs."""

import pytest

from tests.standards.mappings.tables import node
from wemi.rdf.namespaces import RDF
from wemi.rdf.read.input import read_index

BOOK = "<http://example.org/book>"


@pytest.fixture
def reasoned(run, tmp_path):
    def reasoned(data, *options):
        output = tmp_path / "out.nt"
        result = run("reason", data, *options, "-o", output)
        assert result.exit_code == 0, result.output
        return read_index(output)

    return reasoned


def record(folder, *properties):
    path = folder / "record.nt"
    path.write_text("".join(f'{BOOK} {node(each)} "{each}" .\n' for each in properties))
    return path


def test_isbd_to_rda_gives_the_extent_and_no_place(tmp_path, reasoned):
    data = record(tmp_path, "isbd:P1053", "isbd:P1016", "isbd:P1096")
    about = reasoned(data, "--map", "isbd-to-rda").about(BOOK)
    rda = {(p, *values) for p, values in about.items() if "rdaregistry" in p}
    note = '"isbd:P1096"'
    assert rda == {
        (node("rdau:P60550"), '"isbd:P1053"'),
        (node("rdau:P60470"), note),
        (node("rdau:P60936"), note),
    }
    assert node("rdau:P60550") not in reasoned(data).about(BOOK)


def test_isbd_to_frbrer_gives_one_resource_several_frbrer_classes(tmp_path, reasoned):
    graph = reasoned(record(tmp_path, "isbd:P1004", "isbd:P1001"), "--map", "isbd-to-frbrer")
    assert {node("frbrer:C1002"), node("frbrer:C1003")} <= set(graph.objects(BOOK, RDF.type))


@pytest.mark.parametrize(
    ("name", "place"), [("rda-to-isbd", "rdam:P30088"), ("frbrer-to-isbd", "frbrer:P3057")]
)
def test_a_place_of_publication_is_an_isbd_place(tmp_path, reasoned, name, place):
    graph = reasoned(record(tmp_path, place), "--map", name)
    assert graph.objects(BOOK, node("isbdu:P1016")) == [f'"{place}"']
    assert node("isbd:C2001") not in graph.objects(BOOK, RDF.type)


@pytest.mark.corpus
def test_real_records_get_their_extent_and_no_place_of_production(corpus, reasoned):
    graph = reasoned(corpus / "samples" / "isbd", "--map", "isbd-to-rda")
    extents = set(graph.pairs(node("isbd:P1053")))
    assert extents
    assert extents <= set(graph.pairs(node("rdau:P60550")))
    assert graph.pairs(node("rdau:P60161")) == []
