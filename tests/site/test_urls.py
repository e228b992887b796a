from pathlib import PurePosixPath
from urllib.parse import unquote, urljoin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wemi.site.urls import PathAllocator, fold_path, folder_of, iri_stem, relative_url, request_path

ENDS = (".html", ".ttl")


@pytest.mark.parametrize(
    ("address", "stem"),
    [
        ("http://example.org/ns/P14.1_role", "ns/P14.1_role"),
        ("https://user@example.org:8443/ns/Book", "ns/Book"),
        ("http://example.org/ns#Book", "ns/Book"),
        ("http://example.org/ns/#Book", "ns/Book"),
        ("http://example.org#Book", "Book"),
        ("http://example.org/ns/", "ns/index"),
        ("http://example.org/ns#", "ns/index"),
        ("http://example.org", "index"),
        ("http://example.org/ns/caf%C3%A9", "ns/café"),
        ("urn:example:Book", "urn/example/Book"),
        ("http://example.org/ns/a%2Fb", None),
        ("http://example.org/ns?id=1", None),
    ],
)
def test_an_iri_asks_for_its_own_path(address, stem):
    assert iri_stem(address) == stem


def test_a_set_asks_for_the_index_beneath_its_iri():
    ends = ("ns", "ns/", "ns#")
    assert {iri_stem(f"http://example.org/{end}", folder=True) for end in ends} == {"ns/index"}


def test_a_client_does_not_send_the_fragment():
    assert request_path("http://example.org/caf%C3%A9#Book") == "café"
    assert request_path("urn:example:Book") is None
    assert request_path("http://example.org/a/../b") is None


@pytest.mark.parametrize(
    "stem", ["../x", "a/../../x", "/etc/x", "a//b", "a/.htaccess", "a\\b", "a\0", "x" * 300]
)
def test_an_unsafe_stem_is_not_granted(stem):
    assert not PathAllocator().claim(stem, ENDS)


@pytest.mark.parametrize(
    "stem", ["ns/con", "ns/AUX", "nul/a", "ns/prn.en", "ns/COM1", "lpt²", "ns./a", "ns /a"]
)
def test_a_name_that_windows_reserves_is_avoided_everywhere(stem):
    paths = PathAllocator()
    assert not paths.claim(stem, ENDS)
    assert paths.claim_fallback(f"http://example.org/{stem}", ENDS).startswith("other/")


@pytest.mark.parametrize("stem", ["ns/concept", "ns/icon", "ns/com10", "ns/etc.", "ns/a.con"])
def test_a_name_that_only_resembles_a_reserved_one_is_granted(stem):
    assert PathAllocator().claim(stem, ENDS)


def test_a_file_and_a_folder_never_share_a_name():
    paths = PathAllocator()
    assert paths.claim("ns/a", ENDS)
    assert not paths.claim("ns/a.ttl/b", ENDS)
    assert paths.claim("ns/c.html/d", ENDS)
    assert not paths.claim("ns/c", ENDS)
    assert paths.claim("ns/a/b", ENDS)


@pytest.mark.parametrize("twin", ["ns/CAFÉ", "NS/café", "ns/cafe\u0301"])
def test_twins_are_kept_apart_where_the_file_system_cannot(twin):
    for ignores_case in (True, False):
        paths = PathAllocator(ignores_case)
        assert paths.claim("ns/café", ENDS)
        assert paths.claim(twin, ENDS) is not ignores_case


def test_a_second_host_stands_under_its_name():
    paths = PathAllocator()
    assert paths.claim("ns/Book", ENDS)
    assert paths.claim_fallback("http://two.example/ns/Book", ENDS) == "two.example/ns/Book"


PIECES = ["a", "A", "/", "..", ".", "%2e", "%2F", "%00", "%ff", "#", "?", ".html", "index", "é", ":", "\\"]
ADDRESSES = st.builds(
    lambda start, pieces: start + "".join(pieces),
    st.sampled_from(["http://a/", "http://b/", "http://../", "urn:", "file:///"]),
    st.lists(st.sampled_from(PIECES), max_size=6),
)


@given(st.lists(ADDRESSES, unique=True, max_size=40))
def test_any_iris_get_files_of_their_own_inside_the_site(addresses):
    paths, files = PathAllocator(ignores_case=True), []
    for address in addresses:
        stem = iri_stem(address)
        if not (stem and paths.claim(stem, ENDS)):
            stem = paths.claim_fallback(address, ENDS)
        files += [PurePosixPath(fold_path(stem + end)) for end in ENDS]
    assert len(set(files)) == len(files)
    assert not set(files) & {parent for file in files for parent in file.parents}
    assert not any(file.is_absolute() or any(part[0] == "." for part in file.parts) for file in files)


NAMES = st.lists(st.sampled_from(["a", "ab", "a b", "é", "%41", "x:y", "#"]), min_size=1, max_size=4).map(
    "/".join
)


@given(NAMES, NAMES)
def test_a_relative_link_leads_to_its_file(page, target):
    address = "http://host/base/" + relative_url(page, "")
    assert unquote(urljoin(address, relative_url(target, folder_of(page)))) == f"http://host/base/{target}"
