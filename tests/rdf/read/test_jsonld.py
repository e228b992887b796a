import json

import pytest

from tests.rdf.documents import EX, notices, read, saved
from wemi import InputError
from wemi.rdf.read.input import Input, ReadOptions
from wemi.rdf.read.jsonld import MAX_DEPTH

URL = "https://example.org/contexts/main.jsonld"
EXPECTED = [(f"<{EX}w>", f"<{EX}title>", '"Emma"')]


def document(folder, context, **members):
    return saved(
        folder,
        "a.jsonld",
        json.dumps({"@context": context, "@id": EX + "w", "title": "Emma", **members}, indent=1),
    )


def context_file(folder, name, context):
    return saved(folder, name, json.dumps({"@context": context}, indent=1).encode("utf-8-sig"))


@pytest.mark.parametrize("context", [URL, [{"ex": EX}, URL], {"@version": 1.1, "@import": URL}])
def test_a_remote_context_needs_a_local_copy(tmp_path, context):
    path = document(tmp_path, context)
    with pytest.raises(InputError, match=f":2:.*--context {URL}=FILE"):
        read(path)
    assert read(path, contexts={URL: context_file(tmp_path, "c.json", {"title": EX + "title"})}) == EXPECTED


def test_a_context_may_name_another_by_a_relative_url(tmp_path):
    contexts = {
        URL: context_file(tmp_path, "main.json", ["more.jsonld"]),
        URL.replace("main", "more"): context_file(tmp_path, "more.json", {"@vocab": EX}),
    }
    assert read(document(tmp_path, URL), contexts=contexts) == EXPECTED


def test_a_scoped_context_is_replaced_too(tmp_path):
    path = document(tmp_path, {"title": None, "part": {"@id": "a:part", "@context": URL}}, part={"name": "x"})
    triples = read(path, contexts={URL: context_file(tmp_path, "c.json", {"name": "a:name"})})
    assert {predicate for _, predicate, _ in triples} == {"<a:part>", "<a:name>"}


def test_a_file_beside_the_document_is_not_read_unasked(tmp_path):
    context_file(tmp_path, "c.json", {"@vocab": EX})
    with pytest.raises(InputError, match=r"--context c\.json=FILE"):
        read(document(tmp_path, "c.json"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f'{{"@context": "{URL}"}}', "includes itself"),
        ("<html>", "not JSON"),
        ("{}", '"@context" key'),
        ("[" * 9999, "limit"),
    ],
    ids=["circular", "html", "empty", "deep"],
)
def test_a_bad_context_file_is_explained(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(document(tmp_path, URL), contexts={URL: saved(tmp_path, "c.json", content)})


def test_keys_that_no_context_defines_get_a_notice(tmp_path, caplog):
    path = document(tmp_path, {"title": EX + "title"}, titel="x")
    assert read(path) == EXPECTED
    assert notices(caplog) == [f"{path}: ignored 1 key that no context defines (titel)"]


def test_what_is_under_an_undefined_key_is_ignored_with_it(tmp_path):
    assert read(document(tmp_path, {"title": EX + "title"}, other={"@id": "a:s", "title": "x"})) == EXPECTED


def test_a_text_direction_is_dropped_as_the_specification_says(tmp_path):
    value = {"@value": "x", "@language": "ar", "@direction": "rtl"}
    assert read(document(tmp_path, {"@vocab": EX}, title=value))[0][2] == '"x"@ar'


def test_nesting_is_bounded(tmp_path):
    def nested(depth):
        return saved(tmp_path, "a.jsonld", '{"a:p":' * depth + '"[[[{"' + "}" * depth)

    assert len(read(nested(MAX_DEPTH))) == MAX_DEPTH
    for depth in (MAX_DEPTH + 1, 100_000):
        with pytest.raises(InputError, match=f"limit of {MAX_DEPTH} levels"):
            read(nested(depth))


def test_terms_defined_by_an_endless_chain_are_refused(tmp_path):
    context = {f"t{n}": f"t{n + 1}:x" for n in range(20_000)}
    with pytest.raises(InputError, match="limit"):
        read(document(tmp_path, context))


def test_json_that_breaks_the_rules_of_json_ld_is_placed_roughly(tmp_path):
    text = """[{"@id": "a:s", "a:p": 1},
        {"@id": "a:t", "a:p": 1},
        {"@id": "a:u", "a:p": {"@value": 1, "a:q": 2}}]"""
    with pytest.raises(InputError, match=r"a\.jsonld:[23]:.*@value.*in or after the object"):
        read(saved(tmp_path, "a.jsonld", text))


@pytest.mark.parametrize(
    "value",
    [
        [{"@id": "a:s", "@type": "a:T"}, {"@type": "a:U", "title": "x", "deeper": {"title": "y"}}],
        {"@list": [1, {"@id": "a:s"}]},
        {"@id": "not an IRI", "@Type": "a:T"},
        {"@id": "a:s", "@graph": [{"@id": "a:t", "title": "x"}]},
    ],
    ids=["types", "list", "bad IRI", "graph"],
)
def test_nothing_under_an_undefined_key_is_read(tmp_path, caplog, value):
    path = document(tmp_path, {"title": EX + "title"}, other=value)
    assert read(path) == EXPECTED
    assert notices(caplog) == [f"{path}: ignored 1 key that no context defines (other)"]


def test_a_key_is_ignored_only_where_it_is_undefined(tmp_path):
    text = """[{"@id": "a:s", "part": {"@id": "a:t",
        "@type": "a:T"}, "@reverse": {"part": {"@id": "a:u", "@type": "a:T"}}},
        {"@context": {"@vocab": "a:"}, "@id": "a:v", "part": {
         "@id": "a:w", "a:p": 1}}]"""
    with Input(saved(tmp_path, "a.jsonld", text)) as source:
        found = {triple[:2]: place.line for triple, place in source.locate(source.triples()).items()}
    assert found == {("<a:v>", "<a:part>"): 3, ("<a:w>", "<a:p>"): 4}


def test_a_bad_iri_beside_an_undefined_key_is_still_reported(tmp_path):
    path = document(tmp_path, {"title": EX + "title"}, **{"a:p": {"@id": "a:b c"}, "other": {"@id": "a:s"}})
    with pytest.raises(InputError, match="is not an IRI"):
        read(path)
    with Input(path, ReadOptions(skip_bad=True)) as source:
        assert (list(source.triples()), source.skipped) == (EXPECTED, 1)


@pytest.mark.parametrize("key", ["@Graph", "@types", "@annotation"])
def test_a_key_that_only_looks_like_a_keyword_gets_a_notice(tmp_path, caplog, key):
    path = document(tmp_path, {"title": EX + "title"}, **{key: [{"@id": "a:s", "title": "x"}]})
    assert read(path) == EXPECTED
    assert notices(caplog) == [f"{path}: ignored 1 key that no context defines ({key})"]


def test_the_keys_of_a_json_literal_are_not_keywords(tmp_path, caplog):
    assert len(read(document(tmp_path, {"@vocab": EX}, raw={"@type": "@json", "@value": {"@Own": 1}}))) == 2
    assert notices(caplog) == []
