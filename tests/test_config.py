import random
import tomllib
from dataclasses import fields

import pytest

from tests.rdf.read.test_damaged_input import damaged
from wemi.config import MAX_BYTES, CheckConfig, Config, find_config
from wemi.errors import InputError

FULL = """
sources = ["terms.ttl"]
base-url = "https://example.org/"
language = "de"
markup = true
title = { de = "Einbände", en-GB = "Bindings" }
footer = "Ours"
accent = "#1A5FB4"

[prefixes]
ex = "http://example.org/"

[check]
disable = ["orphan"]
severity = { clash = "fault" }
"""


@pytest.fixture
def beside(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "terms.ttl").touch()
        (tmp_path / "wemi.toml").write_bytes(text.encode(encoding))
        return find_config([tmp_path / "terms.ttl"])

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_it_is_read_however_it_was_saved(beside, tmp_path, encoding, line_end):
    assert beside(FULL.replace("\n", line_end), encoding) == Config(
        tmp_path / "wemi.toml",
        sources=(tmp_path / "terms.ttl",),
        base_url="https://example.org/",
        languages=("de",),
        markup=True,
        title={"de": "Einbände", "en-gb": "Bindings"},
        footer={"": "Ours"},
        accent="#1a5fb4",
        prefixes={"ex": "http://example.org/"},
        check=CheckConfig(("orphan",), {"clash": "fault"}),
    )


def test_its_sources_stand_for_its_folder_and_give_way_to_a_file(beside, tmp_path):
    config = beside(FULL)
    assert find_config([tmp_path]) == config
    assert config.sources_for([]) == config.sources_for([tmp_path]) == [tmp_path / "terms.ttl"]
    assert config.sources_for(["other.ttl"]) == ["other.ttl"]


def test_two_files_are_not_chosen_between(beside, tmp_path):
    beside("")
    (tmp_path / "more").mkdir()
    assert find_config([tmp_path / "more"]) == find_config([]) == Config()
    (tmp_path / "more/wemi.toml").touch()
    with pytest.raises(InputError, match="choose with --config"):
        find_config([tmp_path, tmp_path / "more"])
    assert find_config([tmp_path, tmp_path / "more"], tmp_path / "wemi.toml").file == tmp_path / "wemi.toml"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('\ntitle = "open', "this is not TOML"),
        ("\nlogo = logo.png", r"wemi\.toml:2:8: this is not TOML"),
        ('titel = "x"', r"titel is not a key; did you mean title\?"),
        ('[check]\nlogo = "x"', "above the first"),
        ('markup = "yes"', "must be true or false"),
        ('languages = ["de, en"]', "not a language tag"),
        ('languages = ["de"]\nlanguage = "en"', "given twice"),
        ('accent = "red; }"', "colour in hexadecimal"),
        ("sources = [1]", "each item of sources must be a text"),
        ('prefixes = ["a"]', "must be a table"),
        pytest.param("order = " + "[" * 50_000, "nested", id="deep"),
        ('sources = "data\\terms.csv"', "write / for"),
        ('output = "C:\\Users"', "write / for"),
        ("title = “Inks”", "curly quotes"),
        ('title =\xa0"Inks"', "no-break"),
        pytest.param("#" * (MAX_BYTES + 1), "limit of 256 KiB", id="large"),
    ],
)
def test_a_mistake_is_named(beside, text, cause):
    with pytest.raises(InputError, match=cause):
        beside(text)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml"):
        find_config([], tmp_path / "absent.toml")


def test_a_damaged_file_is_read_or_refused(tmp_path):
    values = [
        "1",
        "1e999",
        "true",
        "1979-05-27",
        "[]",
        "[[]]",
        '[""]',
        "{}",
        "{a.b = 1}",
        '"\\u0000*"',
        "'**'",
    ]
    keys = [*(each.name for each in fields(Config)), "check.disable", "check.severity", "title.de", '""']
    chance, accepted = random.Random(0), 0
    texts = [f"{key} = {value}".encode() for key in keys for value in values]
    for text in texts + [damaged(FULL.encode(), chance) for _ in range(300)]:
        (tmp_path / "wemi.toml").write_bytes(text)
        try:
            config = find_config([tmp_path])
        except InputError as error:
            assert error.file == str(tmp_path / "wemi.toml")
            continue
        accepted += 1
        table = tomllib.loads(text.decode())
        assert (config.markup, config.prefixes) == (table.get("markup", False), table.get("prefixes", {}))
    assert accepted
