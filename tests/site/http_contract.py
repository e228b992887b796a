"""The requests that every way of serving a site must answer alike."""

import gzip
from urllib.parse import quote, unquote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wemi.site.manifest import MANIFEST_FILE, Manifest
from wemi.site.negotiation import FORMATS, best_format, best_language
from wemi.site.render.deployment import deployment_files

BROWSER = "text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,*/*;q=0.8"
TYPES = {
    ".html": "text/html",
    ".ttl": "text/turtle",
    ".jsonld": "application/ld+json",
    ".rdf": "application/rdf+xml",
    ".nt": "application/n-triples",
}
ODD = """a $1 %1 #{b} 'c' (d);+é"""
# The path of an IRI, and the stem of its files.
STEMS = {
    "ns/a/Work": "ns/a/Work",
    "ns/a/P14.1_in_the_role_of": "ns/a/P14.1_in_the_role_of",
    "ns/a/name.es": "ns/a/name.es",
    f"ns/a/{ODD}": f"ns/a/{ODD}",
    "ns/a/": "ns/a/index",
    "ns/a": "ns/a/index",
    "ns/hash.owl": "ns/hash.owl/index",
    "ns/a/both": "ns/a/both",
    "ns/a/both/": "ns/a/both/index",
    "ns/a/Work.ttl.html": "other/clash",
    f'ns/a/"{ODD}': f"other/{ODD}",
    "ns/a/work.en": "ns/a/Work",
    f"ns/old/{ODD}": f"ns/a/{ODD}",
    "ns/a/scheme": "ns/a/index",
    "ark:/99999/fk4place0399": "other/place",
}
# So many that no line could hold them all.
ARKS = {f"ark:/99999/fk4place{number:04}": "other/place" for number in range(400)}
LANGUAGES = ("en", "de", "pt-BR", "pt-PT")
ACCEPT_LANGUAGES = [
    ("", ""),
    ("*", ""),
    ("ja", ""),
    ("de", "de/"),
    ("DE-ch", "de/"),
    ("de-DE,de;q=0.9,en;q=0.8", "de/"),
    ("ja, en;q=0.9, de;q=0.8", ""),
    ("en;q=0.2, de ; q=0.21", "de/"),
    ("pt", "pt-BR/"),
    ("pt-PT, pt;q=0.9", "pt-PT/"),
    ("pt-PT", "pt-PT/"),
    ("en;q=0, *", "de/"),
    ("de;q=0", ""),
    ("del, ade", ""),
]
ACCEPTS = [
    (None, ".ttl"),
    ("", ".ttl"),
    ("*/*", ".ttl"),
    ("text/*", ".ttl"),
    ("application/*", ".jsonld"),
    (BROWSER, ".html"),
    ("text/html, */*", ".html"),
    ("text/html, image/gif, *; q=.2, */*; q=.2", ".html"),
    ("TEXT/Turtle; charset=UTF-8", ".ttl"),
    ("text/html;q=0.85, application/rdf+xml;q=0.851", ".rdf"),
    ("text/turtle;q=0.5 , application/n-triples ; Q=0.9", ".nt"),
    ("text/turtle;q=0, */*", ".html"),
    ("text/turtle;q=0.1, text/*;q=0.5, text/html;q=0.2", ".html"),
    ('text/turtle;q=0.4, application/ld+json;profile="a, b;q=0";q=0.5', ".jsonld"),
    ("application/json, text/plain, */*", ".jsonld"),
    ("image/png", None),
    ("text/turtle-star", None),
    ("text/turtle;q=0.000", None),
    ("*/*;q=0", None),
]

media_ranges = st.sampled_from(sorted({"image/png", *(each for form in FORMATS for each in form.ranges)}))
q_values = st.sampled_from(["", ";q=0", ";q=1.0", "; q=0.5", ";level=1;q=.5", ";q=0.50001", ";q=x"])
choices = st.tuples(media_ranges, q_values | st.integers(0, 999).map(";q=0.{:03}".format))
accept_headers = st.lists(choices.map("".join), min_size=1, max_size=6).map(", ".join)
language_ranges = st.sampled_from(
    ["*", "en", "en-GB", "de", "de-AT", "pt", "pt-BR", "pt-pt", "pt-PT-x", "ja"]
)
language_headers = st.lists(st.tuples(language_ranges, q_values).map("".join), max_size=5).map(", ".join)


def content_of(path):
    return f"{path}\n".encode() * 40


def write_site(folder, base_url=None, languages=()):
    manifest = Manifest(
        base_url,
        namespaces={
            "http://example.org/ns/a/": "ns/a/index",
            "http://example.org/ns/hash.owl#": "ns/hash.owl/index",
        },
        moved=ARKS
        | {
            path: stem
            for path, stem in STEMS.items()
            if stem.startswith("other/") or path.endswith(("both/", "scheme"))
        },
        aliases={path: stem for path, stem in STEMS.items() if path.endswith(".en") or "/old/" in path},
        languages=languages,
    )
    paths = [stem + extension for stem in STEMS.values() for extension in TYPES]
    paths += ["index.html", "404.html", "rules.html", "mappings/index.html", "void.ttl", "a.css", ".hidden"]
    paths += ["ns/a/scheme.html"]
    paths += [f"{tag}/{path}" for tag in languages[1:] for path in paths if path.endswith(".html")]
    files = {path: content_of(path) for path in paths} | deployment_files(manifest)
    for path, content in (files | {MANIFEST_FILE: manifest.as_json()}).items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    return folder


def decoded(target):
    assert target.isascii() and not set(target) & set(" #?")
    return unquote(target)


class Negotiation:
    """What holds for a redirecting front too. `home` is what a front puts before each path."""

    home = ""

    @pytest.mark.parametrize("path", STEMS)
    def test_an_iri_redirects_to_each_of_its_files(self, server, path):
        for extension, media_type in TYPES.items():
            response = server.ask(quote(path), media_type)
            assert response.status == 303
            assert decoded(response.target) == unquote(self.home) + STEMS[path] + extension
            assert "Accept" in response.headers["Vary"].replace(" ", "").split(",")
            assert response.headers.get_all("Access-Control-Allow-Origin") == ["*"]

    @pytest.mark.parametrize(("accept", "extension"), ACCEPTS)
    def test_the_accept_header_is_weighed(self, server, accept, extension):
        response = server.ask("ns/a/Work?x=/1", accept)
        expected = (303, f"{self.home}ns/a/Work{extension}") if extension else (406, None)
        assert (response.status, response.target) == expected
        assert "Accept" in response.headers["Vary"]

    def test_a_preflight_is_allowed(self, server):
        response = server.ask("ns/a/Work", method="OPTIONS")
        assert (response.status, response.headers["Access-Control-Allow-Headers"]) == (204, "*")

    def test_any_accept_header_gets_the_same_choice(self, server):
        @settings(max_examples=100)
        @given(accept_headers)
        def check(accept):
            best = best_format(accept)
            assert server.ask("ns/a/Work", accept).target == (
                best and f"{self.home}ns/a/Work{best.extension}"
            )

        check()


class Hosting(Negotiation):
    @pytest.mark.parametrize("stem", sorted(set(STEMS.values())))
    def test_a_file_is_served_whatever_the_accept_header(self, server, stem):
        for extension, media_type in TYPES.items():
            response = server.ask(quote(stem + extension), "image/png")
            assert (response.status, response.body) == (200, content_of(stem + extension))
            charset = "; charset=utf-8" if media_type.startswith("text/") else ""
            assert response.headers["Content-Type"] == media_type + charset
            assert response.headers["Access-Control-Allow-Origin"] == "*"

    @pytest.mark.parametrize(("encoding", "unpack"), [("gzip", gzip.decompress), ("identity", bytes)])
    def test_a_file_is_compressed_if_wanted_and_not_sent_twice(self, server, encoding, unpack):
        first = server.ask("ns/a/Work.nt", Accept_Encoding=encoding)
        assert unpack(first.body) == content_of("ns/a/Work.nt")
        again = server.ask("ns/a/Work.nt", Accept_Encoding=encoding, If_None_Match=first.headers["ETag"])
        assert (again.status, again.body) == (304, b"")
        assert server.ask("ns/a/Work.nt", If_None_Match='"other"').status == 200

    def test_head_is_get_without_the_body(self, server):
        response = server.ask("a.css", method="HEAD")
        assert (response.status, int(response.headers["Content-Length"])) == (200, len(content_of("a.css")))
        assert server.ask("ns/a/Work", method="HEAD").target == "ns/a/Work.ttl"

    def test_only_the_files_that_exist_are_offered(self, server):
        assert server.ask("rules").target == "rules.html"
        assert server.ask("rules", "text/turtle").status == 406
        assert server.ask("void", BROWSER).target == "void.ttl"
        assert server.ask("mappings", BROWSER).target == "mappings/index.html"

    @pytest.mark.parametrize("folder", ["", "mappings/"])
    def test_a_folder_that_has_only_a_page_is_that_page(self, server, folder):
        assert server.ask(folder).body == content_of(folder + "index.html")

    @pytest.mark.parametrize(
        "path",
        [
            "ns/a/Nothing",
            "ns/a/Nothing.ttl",
            "ns/a/Work/",
            "ns/a/Work/more",
            "ns/a/Work.ttl/more",
            "ns/",
            "no/such/folder",
            "ns/a/P14",
            ".hidden",
            "deploy/aliases/look-up",
        ],
    )
    def test_anything_else_is_not_found(self, server, path):
        response = server.ask(path, BROWSER)
        assert (response.status, response.body) == (404, content_of("404.html"))
        assert response.headers["Access-Control-Allow-Origin"] == "*"


class Languages:
    """What holds for a site in LANGUAGES, on a host or behind a front."""

    home = ""

    @pytest.mark.parametrize("path", STEMS)
    def test_an_iri_leads_to_the_page_in_the_readers_language_and_to_the_one_rdf_file(self, server, path):
        for accept, file in ((BROWSER, "de/{}.html"), ("text/turtle", "{}.ttl")):
            response = server.ask(quote(path) + "?x=/1", accept, Accept_Language="de")
            assert response.status == 303
            assert decoded(response.target) == unquote(self.home) + file.format(STEMS[path])
            assert {"Accept", "Accept-Language"} <= set(response.headers["Vary"].replace(" ", "").split(","))

    @pytest.mark.parametrize(("header", "folder"), ACCEPT_LANGUAGES)
    def test_the_accept_language_header_is_weighed(self, server, header, folder):
        target = server.ask("ns/a/Work", BROWSER, Accept_Language=header).target
        assert target == f"{self.home}{folder}ns/a/Work.html"

    def test_any_accept_language_header_gets_the_same_choice(self, server):
        @given(language_headers)
        def check(header):
            folder = f"{best_language(header, LANGUAGES)}/".removeprefix("en/")
            target = server.ask("ns/a/Work", BROWSER, Accept_Language=header).target
            assert target == f"{self.home}{folder}ns/a/Work.html"

        check()


class HostedLanguages(Languages):
    @pytest.mark.parametrize(
        "file", ["ns/a/Work.html", "de/ns/a/Work.html", "index.html", "ns/a/scheme.html"]
    )
    def test_a_pages_own_url_keeps_its_language(self, server, file):
        assert server.ask(file, BROWSER, Accept_Language="pt").body == content_of(file)

    @pytest.mark.parametrize(
        ("path", "target"),
        [("", "pt-BR/index.html"), ("de/ns/a/Work", "de/ns/a/Work.html"), ("rules", "rules.html")],
    )
    def test_the_root_has_a_choice_and_a_path_that_is_no_iri_has_none(self, server, path, target):
        assert server.ask(path, BROWSER, Accept_Language="pt").target == target

    def test_the_root_falls_back_and_a_languages_folder_is_its_home_page(self, server):
        assert server.ask("", BROWSER).target == "index.html"
        assert server.ask("de/", BROWSER, Accept_Language="pt").body == content_of("de/index.html")
