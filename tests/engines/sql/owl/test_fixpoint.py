import shutil

import pytest

import wemi
from wemi.engines.sql.owl import fixpoint


def chain(length):
    return "".join(f":n{n} :p :n{n + 1} .\n" for n in range(length)) + ":p a owl:TransitiveProperty ."


def test_a_chain_is_closed_whole(bench):
    assert bench.reason(chain(70), output=bench.folder / "out.nt").inferred == 70 * 69 // 2


@pytest.mark.parametrize(
    ("data", "forecast"),
    [
        (chain(3000), "p is transitive: 3,000 statements give at least 4,501,500 triples"),
        ("".join(f":in{n} :p :hub . :hub :p :out{n} ." for n in range(1500)) + chain(0), "2,250,000 triples"),
        ("".join(f":n{n} owl:sameAs :n{n + 1} ." for n in range(1999)), "4,000,000 triples"),
    ],
    ids=["chain", "hub", "sameAs"],
)
def test_a_quadratic_closure_that_would_fill_the_disk_is_refused(bench, monkeypatch, data, forecast):
    nearly_full = shutil.disk_usage(bench.folder)._replace(free=10**8)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: nearly_full)
    with pytest.raises(wemi.WemiError, match=forecast):
        bench.reason(data, output=bench.folder / "out.nt")
    assert not list(bench.folder.glob("*out*"))


def test_a_quadratic_closure_that_fits_is_announced_once(bench, monkeypatch, caplog):
    monkeypatch.setattr(fixpoint, "NOTABLE_TRIPLES", 1000)
    bench.reason(chain(100), output=bench.folder / "out.nt")
    assert caplog.text.count("is transitive") == 1
    assert "5,050 triples" in caplog.text
