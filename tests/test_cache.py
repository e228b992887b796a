import pytest

from wemi.cache import cached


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
    (entry,) = folder.iterdir()
    entry.write_bytes(entry.read_bytes().replace(b"right", b"wrong"))
    assert cached("n", [b"a"], lambda: "right") == "right"


def test_a_folder_that_others_can_write_to_is_not_read(folder):
    cached("n", [b"a"], lambda: 1)
    folder.chmod(0o777)
    assert cached("n", [b"a"], lambda: 2) == 2


def test_a_folder_that_cannot_be_made_changes_nothing(folder):
    folder.write_text("a file in its way")
    assert [cached("n", [b"a"], lambda n=n: n) for n in (1, 2)] == [1, 2]
