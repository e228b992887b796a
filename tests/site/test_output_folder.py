import itertools
import os
import shutil
import stat
import threading
from contextlib import suppress
from pathlib import Path

import pytest

from tests.site.pages import files_in
from wemi.errors import OutputError
from wemi.files import FILE_LIST
from wemi.site.output_folder import staging_folder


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


@pytest.mark.parametrize("failing", range(7))
def test_a_failure_at_any_step_of_the_swap_is_undone(site, monkeypatch, failing):
    (site / "ns" / "notes.txt").write_bytes(b"mine")
    before, calls, rename = files_in(site), iter(range(100)), Path.replace

    def unreliable(source, target):
        if next(calls) == failing:
            raise OSError(28, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises(OutputError, match="no space left"):
        put(site, {"index.html": b"new", "ns/c.html": b"c"})
    assert files_in(site) == before


NEW = {"index.html": b"new", "ns/c.html": b"c", "more/d.html": b"d"}
THEIRS = {"CNAME": b"host", "ns/notes.txt": b"mine", "gone/own/x": b"x"}


@pytest.mark.parametrize("is_first_build", [False, True])
def test_after_a_kill_at_any_step_their_files_stand_and_the_next_build_works(
    site, monkeypatch, is_first_build
):
    """A copy of the folder, taken before each step, is what a kill at that moment would leave."""
    theirs = {".git/HEAD": b"ref"} if is_first_build else THEIRS
    if is_first_build:
        shutil.rmtree(site)
    for path, content in theirs.items():
        (site / path).parent.mkdir(parents=True, exist_ok=True)
        (site / path).write_bytes(content)
    copies, numbers = [], itertools.count()

    def after_a_copy(step):
        def copy_and_step(*arguments, **options):
            copies.append(shutil.copytree(site, site.parent / f"copy-{next(numbers)}"))
            return step(*arguments, **options)

        return copy_and_step

    with monkeypatch.context() as patch:
        for name in ("rename", "replace", "unlink", "rmdir"):
            patch.setattr(os, name, after_a_copy(getattr(os, name)))
        put(site, NEW)
    assert len(copies) > 5
    for copy in copies:
        assert files_in(copy).items() >= theirs.items()
        put(copy, {"last.html": b"last"})
        assert set(files_in(copy)) == {*theirs, "last.html", FILE_LIST}


@pytest.mark.parametrize("first_fails", [False, True])
def test_a_second_build_waits_for_the_first(tmp_path, monkeypatch, first_fails):
    site, is_waiting = tmp_path / "new" / "site", threading.Event()
    monkeypatch.setattr("wemi.site.output_folder.notice", lambda message: is_waiting.set())
    second = threading.Thread(target=put, args=(site, {"second.html": b"2"}))
    with suppress(ZeroDivisionError), staging_folder(site) as stage:
        stage.write("ns/first.html", b"1")
        second.start()
        assert is_waiting.wait(60)
        if first_fails:
            raise ZeroDivisionError
    second.join()
    assert set(files_in(site)) == {"second.html", FILE_LIST}


def test_the_site_has_ordinary_permissions_and_inherits_those_of_its_folder(tmp_path):
    site, umask = tmp_path / "site", os.umask(0o022)
    try:
        put(site, NEW)
        assert {stat.S_IMODE(each.stat().st_mode) for each in (site, *site.rglob("*"))} == {0o755, 0o644}
        site.chmod(0o2775)
        put(site, NEW)
        assert (site / "ns").stat().st_mode & stat.S_ISGID
    finally:
        os.umask(umask)
