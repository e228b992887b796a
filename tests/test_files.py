"""Permissions, and the rules of Windows as far as another system can stand in for it."""

import errno
import os
import stat
from pathlib import Path

import pytest

import wemi
from tests.rdf.documents import saved
from wemi import OutputError, files
from wemi.rdf.write.output import atomic_parts_folder, check_output_file

EXAMPLES = Path(__file__).parent.parent / "examples"
TERMS = EXAMPLES / "releases" / "binding-1.0.ttl"


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(files, "_ON_WINDOWS", True)
    monkeypatch.setattr(files, "_PAUSES", (0, 0))


def refuse_renames(monkeypatch, times):
    replace, refusals = Path.replace, [PermissionError(errno.EACCES, "Access is denied")] * times

    def locked(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
def test_outputs_have_the_permissions_of_any_new_file(tmp_path):
    before = os.umask(0o027)
    try:
        wemi.reason(TERMS, output=tmp_path / "closure.nt.gz")
        wemi.build(TERMS, output=tmp_path / "new" / "site")
        with atomic_parts_folder(tmp_path / "parts"), files.scratch_folder() as scratch:
            assert stat.S_IMODE(scratch.stat().st_mode) == 0o700
    finally:
        os.umask(before)
    modes = {(each.is_dir(), stat.S_IMODE(each.stat().st_mode)) for each in tmp_path.rglob("*")}
    assert modes == {(True, 0o750), (False, 0o640)}


@pytest.mark.parametrize("name", ["nul.ttl", "AUX", "com1.nt.gz", "at 12:30.ttl", "*.ttl"])
def test_windows_gets_no_output_that_it_would_lose(windows, tmp_path, name):
    with pytest.raises(OutputError, match="Windows does not allow"):
        check_output_file(tmp_path / name)
    with pytest.raises(OutputError, match="Windows does not allow"):
        wemi.build(TERMS, output=tmp_path / name)


@pytest.mark.parametrize("name", ["console.ttl", "a.con", "NUL"])
def test_windows_gets_other_names_and_its_null_device(windows, tmp_path, name):
    assert check_output_file(tmp_path / name) == tmp_path / name


def test_a_file_that_is_open_for_a_moment_is_replaced(windows, tmp_path, monkeypatch):
    refuse_renames(monkeypatch, 2)
    with files.atomic_file(saved(tmp_path, "a", "old")) as file:
        file.write(b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"new"]


def test_a_file_that_stays_open_is_kept_and_the_cause_is_named(windows, tmp_path, monkeypatch):
    refuse_renames(monkeypatch, 3)
    with pytest.raises(OutputError, match="has it open"), files.atomic_file(saved(tmp_path, "a", "old")):
        pass
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(("output", "raised"), [("-", OSError), ("a", OutputError)])
def test_a_closed_pipe_is_known_by_the_error_that_windows_gives(
    windows, tmp_path, monkeypatch, output, raised
):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(raised) as caught, files.atomic_file(output):
        raise OSError(errno.EINVAL, "Invalid argument")
    assert files.is_closed_pipe(caught.value) == (output == "-")


@pytest.mark.parametrize("name", [".DS_Store", "desktop.ini"])
def test_a_folder_that_someone_has_looked_at_is_still_empty(tmp_path, name):
    with atomic_parts_folder(saved(tmp_path, f"parts/{name}", "").parent) as folder:
        (folder / "part-00000.nt").touch()
    assert (tmp_path / "parts" / "part-00000.nt").exists()
    assert wemi.build(TERMS, output=saved(tmp_path, f"site/{name}", "").parent).home.exists()
