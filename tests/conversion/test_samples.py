import pytest

import wemi
from tests.conversion.cases import violations

pytestmark = pytest.mark.corpus

ROUTES = {
    "isbd": ("rdau", "rda", "frbrer", "lrmer", "lrmoo"),
    "rda": ("rdau", "lrmer", "lrmoo"),
    "isbdm": ("lrmer", "lrmoo"),
    "frbroo": ("lrmoo",),
}


@pytest.mark.parametrize(
    ("folder", "target"), [(folder, each) for folder in ROUTES for each in ROUTES[folder]]
)
def test_real_data_converts_once_and_gains_no_violation(corpus, tmp_path, folder, target):
    samples, once, twice = corpus / "samples" / folder, tmp_path / "once.nt", tmp_path / "twice.nt"
    assert wemi.convert(samples, to=target, output=once).converted > 0
    assert set(violations(once)) <= set(violations(samples))
    assert wemi.convert(once, to=target, output=twice).converted == 0
    assert once.read_bytes() == twice.read_bytes()


@pytest.mark.parametrize(("folder", "target"), [("rda", "lrmer"), ("rda", "lrmoo"), ("frbroo", "lrmoo")])
def test_real_data_gains_no_contradiction(corpus, tmp_path, folder, target):
    wemi.convert(corpus / "samples" / folder, to=target, output=tmp_path / "out.nt")
    assert not wemi.reason(tmp_path / "out.nt").contradictions


def test_no_frbroo_term_is_left_in_the_doremus_records(corpus):
    result = wemi.convert(corpus / "samples" / "frbroo", to="lrmoo")
    assert not [triple for triple in result.graph if "erlangen-crm.org" in " ".join(triple)]
