"""Other projects' data."""

import pytest

import wemi
from tests.reasoning.cases import ENGINES, triples_of
from wemi.rdf.read.input import Input

pytestmark = pytest.mark.corpus

EXTENT, PLACE_OF_PRODUCTION = (
    f"<http://rdaregistry.info/Elements/u/{name}>" for name in ("P60550", "P60161")
)
ISBD = "<http://iflastandards.info/ns/isbd/elements/"


def connected_part(path, size):
    """The first triples to be reached from the file's first, so that they bear on each other."""
    triples = list(Input(path).triples())
    touching = {}
    for triple in triples:
        for node in triple[::2]:
            touching.setdefault(node, []).append(triple)
    chosen = {}
    for start in triples:
        waiting = [start]
        for triple in waiting:
            if len(chosen) == size:
                return list(chosen)
            if triple not in chosen:
                chosen[triple] = None
                waiting += touching[triple[0]][:12] + (
                    touching[triple[2]][:4] if "#type>" not in triple[1] else []
                )
    return list(chosen)


@pytest.mark.parametrize("folder", ["lrmoo", "rda", "isbd", "frbroo", "isbdm"])
def test_engines_agree_on_a_part_of_each_sample(corpus, tmp_path, folder):
    files = sorted((corpus / "samples" / folder).iterdir())
    for number, path in enumerate(files):
        part = connected_part(path, 400 // max(len(files), 5) + 5)
        (tmp_path / f"{number}.nt").write_text(
            "".join(f"{s} {p} {o} .\n" for s, p, o in part), encoding="utf-8"
        )
    maps = ["isbd-to-rda"] if folder == "isbd" else []
    ours, reference = (wemi.reason(tmp_path, engine=engine, maps=maps) for engine in ENGINES)
    assert triples_of(ours) == triples_of(reference)
    assert ours.contradictions == reference.contradictions
    assert ours.inferred


def test_isbd_to_rda_gives_every_extent_and_no_place_of_production(corpus, bench):
    with_place = bench.file(':book isbd:P1016 "London" .')
    triples = triples_of(wemi.reason([corpus / "samples" / "isbd", with_place], maps=["isbd-to-rda"]))
    extents = {(s, o) for s, p, o in triples if p == f"{ISBD}P1053>"}
    assert extents and extents <= {(s, o) for s, p, o in triples if p == EXTENT}
    predicates = {p for _, p, _ in triples}
    assert f"{ISBD}P1016>" in predicates and PLACE_OF_PRODUCTION not in predicates


@pytest.mark.parametrize("sample", ["lrmoo/chad-ap-ABox-11.ttl", "isbdm", "rda", "isbd"])
def test_a_sound_sample_has_no_contradiction(corpus, tmp_path, sample):
    assert wemi.reason(corpus / "samples" / sample, output=tmp_path / "out.nt").contradictions == ()


def test_sappho_works_contradicts_itself_only_through_its_own_same_as(corpus, tmp_path):
    result = wemi.reason(corpus / "samples" / "lrmoo" / "sappho-works.ttl", output=tmp_path / "out.nt")
    assert result.contradictions
    for found in result.contradictions:
        assert any(each.predicate.endswith("#sameAs") for each in found.statements)
        assert not any(step.label for step in found.steps)


def test_the_self_loop_in_aldrovandi_is_one_contradiction(corpus, tmp_path):
    result = wemi.reason(corpus / "samples" / "lrmoo" / "aldrovandi.ttl", output=tmp_path / "out.nt")
    (loop,) = (each for each in result.contradictions if "P46" in each.message)
    (statement,) = loop.statements
    assert statement.subject == statement.object and statement.line
