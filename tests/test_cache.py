import pytest

from wemi import cache
from wemi.cache import PackedDict, cached


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WEMI_CACHE", str(tmp_path))
    return tmp_path / "compiled"


def test_the_same_content_is_computed_once(folder):
    assert cached("n", [b"a"], lambda: 1) == 1
    assert cached("n", [b"a"], lambda: 2) == 1


def test_other_content_is_computed_anew(folder):
    cached("n", [b"ab", b"c"], lambda: 1)
    assert cached("n", [b"a", b"bc"], lambda: 2) == 2


def test_a_damaged_entry_is_not_believed(folder):
    cached("n", [b"a"], lambda: "right")
    (entry,) = folder.glob("n-*")
    entry.write_bytes(entry.read_bytes().replace(b"right", b"wrong"))
    assert cached("n", [b"a"], lambda: "right") == "right"


def test_a_folder_that_others_can_write_to_is_not_read(folder):
    cached("n", [b"a"], lambda: 1)
    folder.chmod(0o777)
    assert cached("n", [b"a"], lambda: 2) == 2


def test_a_folder_that_cannot_be_made_changes_nothing(folder):
    folder.write_text("a file in its way")
    assert [cached("n", [b"a"], lambda n=n: n) for n in (1, 2)] == [1, 2]


def test_a_changed_module_makes_every_entry_stale(folder, tmp_path, monkeypatch):
    module = tmp_path / "package" / "part" / "a.py"
    module.parent.mkdir(parents=True)
    monkeypatch.setattr(cache, "__file__", str(tmp_path / "package" / "cache.py"))
    found = []
    for number, code in enumerate(["x = 1", "x = 1", "x = 22"]):
        module.write_text(code)
        cache._code_digest.cache_clear()
        found.append(cached("n", [], lambda number=number: number))
    assert found == [0, 0, 2]


def test_a_packed_mapping_equals_its_source_when_it_comes_from_the_cache(folder):
    values = {"a": [1, ("b",)], "c": []}
    cached("n", [], lambda: PackedDict(values))
    assert cached("n", [], dict) == values
