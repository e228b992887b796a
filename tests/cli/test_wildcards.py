import os
from pathlib import Path

import pytest

from tests.rdf.documents import saved
from wemi.cli.group import cli
from wemi.cli.wildcards import expanded_arguments
from wemi.config import read_config


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    for name in [
        "b.ttl",
        "a.ttl",
        "README",
        "d[1]/c.ttl",
        "d1/e.ttl",
        "t.xlsx",
        "~$t.xlsx",
        "._a.ttl",
        "-x.nt",
    ]:
        saved(tmp_path, name, f"<a:{len(name)}{name[0]}> a <http://www.w3.org/2002/07/owl#Class> .")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", "/home")
    monkeypatch.setenv("USERPROFILE", "/home")


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("validate *.ttl", "a.ttl b.ttl"),
        ("validate --all ?.ttl --disable R*", "--all a.ttl b.ttl --disable R*"),
        ("validate **/*.ttl", "a.ttl b.ttl d1/e.ttl d[1]/c.ttl"),
        ("validate d[1]/*", "d[1]/c.ttl"),
        ("validate - --shapes *.ttl", "- --shapes a.ttl --shapes b.ttl"),
        ("validate - --shapes=*.ttl -o *.ttl", "- --shapes a.ttl --shapes b.ttl -o *.ttl"),
        ("validate *.nt *.rdf -- --all", "./-x.nt *.rdf -- --all"),
        ("validate ~/a.ttl -o ~/out/ --level", "/home/a.ttl -o /home/out/ --level"),
        ("reason a.ttl --explain * * * *.ttl", "a.ttl --explain * * * a.ttl b.ttl"),
        ("check *.xlsx", "t.xlsx"),
        ("show R* %HOME%", "R* %HOME%"),
    ],
)
def test_only_paths_are_expanded(given, expected):
    name, *arguments = given.split()
    found = expanded_arguments(cli.get_command(None, name), arguments)
    assert " ".join(found).replace(os.sep, "/") == expected


@pytest.mark.skipif(os.name == "nt", reason="no file can have such a name")
def test_a_name_that_exists_is_no_pattern():
    Path("?.ttl").touch()
    assert list(expanded_arguments(cli.get_command(None, "check"), ["?.ttl"])) == ["?.ttl"]


def test_one_pattern_may_give_both_releases(run):
    assert run("diff", "*.ttl").output == run("diff", "a.ttl", "b.ttl").output


def test_a_pattern_without_a_match_is_a_missing_file(run):
    result = run("validate", "*.rdf")
    assert (result.exit_code, result.stderr) == (2, "wemi: error: *.rdf: no such file or folder\n")


def test_the_sources_in_wemi_toml_are_expanded_in_its_folder(tmp_path):
    config = read_config(saved(tmp_path, "d[1]/wemi.toml", 'sources = "*.ttl"'))
    assert config.sources == (tmp_path / "d[1]" / "c.ttl",)
