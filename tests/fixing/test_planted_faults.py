"""Faults of each kind are planted in clean data, in each syntax, and the clean data must come back."""

import random

import pyoxigraph
import pytest
from rdflib import RDF

import wemi
from tests.fixing.editing import patched, plan, working_copy
from tests.fixing.planting import CRM, LAYOUTS, LRMOO, plant
from wemi.rdf.read import text
from wemi.rdf.terms import text_of

ONE_FOR_EACH_SYNTAX = [
    *("untidy turtle", "untidy trig", "ntriples", "nquads", "nested rdfxml", "jsonld with terms"),
]


def canonical(quads):
    dataset = pyoxigraph.Dataset(quads)
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


def faulty_file(folder, layout, seed, **options):
    """A file with planted faults, what was planted, and the clean data."""
    extension, has_graphs, write = LAYOUTS[layout]
    chance = random.Random(f"{layout} {seed}")
    planted = plant(chance.random(), graphs=has_graphs, **options)
    file = folder / f"data{extension}"
    file.write_bytes(write(planted.faulty, chance).encode())
    lines = LAYOUTS["nquads"][2](planted.clean, chance)
    return file, planted, canonical(pyoxigraph.parse(lines, pyoxigraph.RdfFormat.N_QUADS))


@pytest.mark.parametrize("layout", ONE_FOR_EACH_SYNTAX)
def test_fix_brings_the_clean_data_back(tmp_path, caplog, layout):
    file, _, clean = faulty_file(tmp_path, layout, 0, records=8)

    report = wemi.fix(file, in_place=True)

    assert canonical(pyoxigraph.parse(path=file)) == clean
    assert (report.remaining.findings, caplog.messages) == ((), [])
    rules = {mend.rule for mend in report.mends if mend.certain}
    assert rules >= {"spelling-variant", "spelling-superseded", "unknown-term", "R3-domain", "P2-kind"}


def known_mends(triples):
    """The replacements and the types that undo the planted faults, once the names are right."""
    is_a = {(s, o) for s, p, o in triples if p == RDF.type.n3()}
    replacements, types = {}, {}
    for s, p, o in triples:
        if p == LRMOO.R3_is_realised_in.n3() and (s, LRMOO.F2_Expression.n3()) in is_a:
            replacements[s, p, o] = ((s, LRMOO.R3i_realises.n3(), o),)
        elif p == CRM.P138i_has_representation.n3() and (o, CRM.E21_Person.n3()) in is_a:
            replacements[s, p, o] = ((s, CRM.P138_represents.n3(), o),)
        elif p == CRM.P2_has_type.n3() and o.startswith('"'):
            replacements[s, p, o] = ((s, p, f"<{text_of(o)}>"),)
        elif p == CRM.P72_has_language.n3():
            types[s] = [CRM.E33_Linguistic_Object.n3()]
        elif s == o:
            replacements[s, p, o] = ()
    return replacements, types


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_editors_bring_it_back_wherever_a_block_ends(tmp_path, monkeypatch, layout, seed):
    file, planted, clean = faulty_file(tmp_path, layout, seed, records=3, unsafe=True)
    if seed % 2:
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    copy = working_copy(file)
    assert copy.storage.encoding == "UTF-8"
    monkeypatch.setattr(text, "BLOCK_SIZE", random.Random(seed).choice([61, 200, 1000, 1 << 18]))

    assert copy.apply(plan({old.n3(): new.n3() for old, new in planted.renames.items()}))
    assert copy.apply(plan({}, *known_mends([triple for triple, _ in copy.snapshot.statements()])))

    mended = copy.document.path.read_bytes()
    assert patched(file.read_bytes(), copy) == mended
    assert mended.count(b"\r\n") == (mended.count(b"\n") if seed % 2 else 0)
    assert mended.count(b"# ") == file.read_bytes().count(b"# ")
    assert canonical(pyoxigraph.parse(mended.replace(b"\r\n", b"\n"), copy.document.syntax.format)) == clean
