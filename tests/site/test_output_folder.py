from pathlib import Path

import pytest

from tests.site.pages import files_in
from wemi.errors import OutputError
from wemi.site.output_folder import FILE_LIST, staging_folder


def put(output, files, inputs=()):
    with staging_folder(output, inputs) as stage:
        for path, content in files.items():
            stage.write(path, content)


@pytest.fixture
def site(tmp_path):
    put(tmp_path / "site", {"index.html": b"old", "ns/a.html": b"a", "gone/b.html": b"b"})
    return tmp_path / "site"


def test_a_rebuild_drops_what_is_no_longer_built(site):
    put(site, {"index.html": b"new", "ns/c.html": b"c"})
    assert set(files_in(site)) == {"index.html", "ns/c.html", FILE_LIST}
    assert not (site / "gone").exists()
    assert list(site.parent.iterdir()) == [site]


def test_a_rebuild_keeps_what_others_put_there(site):
    theirs = {"CNAME": b"host", ".git/HEAD": b"ref", "ns/notes.txt": b"mine", "gone/more/x": b"x"}
    for path, content in theirs.items():
        (site / path).parent.mkdir(exist_ok=True)
        (site / path).write_bytes(content)
    for _ in range(2):
        put(site, {"index.html": b"new", "ns/c.html": b"c"})
    assert files_in(site).items() >= theirs.items()
    assert "gone/b.html" not in files_in(site)


@pytest.mark.parametrize("path", ["notes.txt", "notes.txt/index.html"])
def test_a_file_of_someone_else_is_not_overwritten(site, path):
    (site / "notes.txt").write_bytes(b"mine")
    before = files_in(site)
    with pytest.raises(OutputError, match=r"notes\.txt was not built by wemi"):
        put(site, {path: b"new"})
    assert files_in(site) == before


def test_a_folder_that_no_build_made_is_refused(tmp_path):
    (tmp_path / "thesis.txt").write_bytes(b"mine")
    with pytest.raises(OutputError, match="holds files that wemi did not build"):
        put(tmp_path, {"index.html": b"new"})
    assert files_in(tmp_path) == {"thesis.txt": b"mine"}


def test_a_new_repository_counts_as_empty(tmp_path):
    (tmp_path / ".git").mkdir()
    put(tmp_path, {"index.html": b"new"})
    assert {each.name for each in tmp_path.iterdir()} == {".git", "index.html", FILE_LIST}


def test_a_file_is_not_an_output_folder(site):
    with pytest.raises(OutputError, match="it is a file"):
        put(site / "index.html", {})
    with pytest.raises(OutputError, match="cannot write the site"):
        put(site / "index.html" / "deeper", {})


def test_an_input_is_not_replaced(site):
    with pytest.raises(OutputError, match="is an input"):
        put(site, {}, [site / "ns" / "a.html"])


def test_a_link_to_the_folder_stays_a_link(site):
    link = site.with_name("link")
    link.symlink_to(site)
    put(link, {"index.html": b"new"})
    assert link.is_symlink()
    assert (site / "index.html").read_bytes() == b"new"


def test_a_failed_build_leaves_the_old_site_and_nothing_else(site):
    before = files_in(site.parent)
    for output in (site, site.parent / "new" / "site"):
        with pytest.raises(KeyboardInterrupt), staging_folder(output) as stage:
            stage.write("index.html", b"half")
            raise KeyboardInterrupt
    assert files_in(site.parent) == before
    assert list(site.parent.iterdir()) == [site]


@pytest.mark.parametrize("failing", range(8))
def test_a_failure_at_any_step_of_the_swap_is_undone(site, monkeypatch, failing):
    (site / "ns" / "notes.txt").write_bytes(b"mine")
    before, calls, rename = files_in(site), iter(range(100)), Path.rename

    def unreliable(source, target):
        if next(calls) == failing:
            raise OSError(28, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", unreliable)
    with pytest.raises(OutputError, match="No space left"):
        put(site, {"index.html": b"new", "ns/c.html": b"c"})
    assert files_in(site) == before
