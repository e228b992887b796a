import re

import pytest

import wemi
from tests.site.pages import Page, broken_links

TWO_SETS = """ex: a owl:Ontology ; dcterms:title "First" . ex:A a owl:Class .
<http://example.org/second/> a owl:Ontology ; dcterms:title "Second" .
<http://example.org/second/B> a owl:Class ."""
CONFIG = """
output = "public"
base_url = "https://example.org/"
languages = ["en", "de"]
title = { en = "Our <terms>", de = "Unsere Terme" }
logo = "logo.svg"
accent = "#ffd700"
footer = "By **us** <script>alert(1)</script>"
home = "home.md"
order = ["http://example.org/second/"]
stylesheet = "more.css"
"""


@pytest.fixture
def source(turtle, tmp_path):
    files = {"wemi.toml": CONFIG, "logo.svg": "<svg/>", "more.css": "h1 {}", "home.md": "See [A](ns/A.html)."}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return turtle(TWO_SETS)


def test_the_file_beside_the_sources_makes_the_site_the_publishers(source, tmp_path, caplog):
    site = wemi.build(source).output
    assert site == tmp_path / "public"
    home = Page(site / "index.html")
    assert (home.text("h1"), Page(site / "de/index.html").text("h1")) == ("Our <terms>", "Unsere Terme")
    assert home.text("th", scope="row") == "Second First"
    assert "ns/A.html" in home.links
    page = Page(site / "de/ns/A.html")
    assert page.all("img")[0][0]["src"] == "../../assets/logo.svg"
    assert page.all("link", rel="stylesheet")[-1][0]["href"] == "../../assets/extra.css"
    assert (page.text("strong"), len(page.all("script"))) == ("us", 2)
    assert "wemi" not in page.text("body")
    assert broken_links(site) == []
    assert "#ffd700 is too light to read as text" in caplog.text
    light, dark = re.findall(r"--accent: (#\w+)", (site / "assets/site.css").read_text())[-2:]
    assert (light < "#900000", dark) == (True, "#ffd700")


def test_a_flag_overrides_the_file(source, run, tmp_path):
    assert run("build", source, "-o", tmp_path / "other", "--language", "fr").exit_code == 0
    assert Page(tmp_path / "other/index.html").all("html")[0][0]["lang"] == "fr"
    assert not (tmp_path / "public").exists()


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ('logo = "none.png"', "the logo cannot be read"),
        ('logo = "more.css"', "a logo must be one of"),
        ('logo = "large.png"', "larger than the limit of 4 MiB"),
        ('stylesheet = "large.png"', "larger than the limit"),
        ('home = "none.md"', "none.md"),
        ('order = ["third"]', "order names 'third', which is not a set"),
        ('translations = "none"', "no such folder of translations"),
        ("#" * 300_000, "larger than the limit of 256 KiB"),
    ],
    ids=lambda each: each[:20],
)
def test_a_faulty_setting_is_named_and_nothing_is_written(source, run, tmp_path, setting, message):
    (tmp_path / "large.png").write_bytes(b"x" * (5 << 20))
    (tmp_path / "wemi.toml").write_text(setting)
    result = run("build", source, "-o", tmp_path / "site")
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert not (tmp_path / "site").exists()
