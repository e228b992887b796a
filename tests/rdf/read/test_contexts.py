"""The JSON-LD contexts that are built in."""

import json

import pytest
from pyoxigraph import CanonicalizationAlgorithm, Dataset, RdfFormat, parse

from scripts.crm_family.context_keys import CONTEXTS
from scripts.generate_contexts import context_files
from wemi.errors import InputError
from wemi.rdf.read.contexts import context_file
from wemi.rdf.read.input import ReadOptions, read_index
from wemi.rdf.terms import iri
from wemi.standards.spelling import SpellingKind, spellings
from wemi.standards.spelling.namespaces import retained_iris

LINKED_ART = CONTEXTS["linked-art"][1]
CRM = "http://www.cidoc-crm.org/cidoc-crm/"


def read(folder, document, contexts=None):
    path = folder / "data.json"
    path.write_text(json.dumps(document))
    return read_index(path, ReadOptions(contexts=contexts))


def canonical(triples):
    dataset = Dataset(parse("".join(f"{s} {p} {o} .\n" for s, p, o in triples), RdfFormat.N_TRIPLES))
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return dataset


def test_the_generated_contexts_are_current():
    made = context_files()
    assert set(made) == set(context_file(LINKED_ART).parent.glob("*.jsonld"))
    assert all(path.read_bytes() == content for path, content in made.items())


@pytest.mark.parametrize("url", [LINKED_ART, LINKED_ART.replace("https", "http")])
def test_a_key_of_linked_art_has_the_meaning_that_its_class_gives_it(tmp_path, url):
    nodes = [{"id": f"urn:{kind}", "type": kind, "part_of": "urn:whole"} for kind in ("Place", "Activity")]
    graph = read(tmp_path, {"@context": url, "@graph": nodes})
    assert ("<urn:Place>", f"<{CRM}P89_falls_within>", "<urn:whole>") in graph
    assert ("<urn:Activity>", f"<{CRM}P9i_forms_part_of>", "<urn:whole>") in graph


def test_rdas_labels_are_read_by_language(tmp_path):
    graph = read(tmp_path, {"@context": CONTEXTS["rda-elements"][1], "@id": "urn:a", "label": {"fi": "teos"}})
    assert [value for _, _, value in graph] == ['"teos"@fi']


def test_the_users_copy_replaces_a_built_in_context(tmp_path):
    (copy := tmp_path / "context.json").write_text('{"@context": {"id": "@id", "note": "urn:note"}}')
    graph = read(tmp_path, {"@context": LINKED_ART, "id": "urn:a", "note": "b"}, {LINKED_ART: copy})
    assert list(graph) == [("<urn:a>", "<urn:note>", '"b"')]


@pytest.mark.parametrize(
    "url", ["https://linked.art/ns/v2/linked-art.json", "https://", "https://" + "a" * 999]
)
def test_another_context_is_still_asked_for(tmp_path, url):
    with pytest.raises(InputError, match="--context"):
        read(tmp_path, {"@context": url, "id": "urn:a"})


def test_all_that_linked_arts_context_writes_is_a_term_and_the_earlier_ones_are_retained():
    context = json.loads(context_file(LINKED_ART).read_text())["@context"]
    curies = (each["@id"] if isinstance(each, dict) else str(each) for each in context.values())
    terms = {
        iri(context[p] + name) for p, _, name in (each.partition(":") for each in curies) if p in context
    }
    found = spellings(terms)
    assert len(terms) > 400 and all(each.kind is not SpellingKind.UNKNOWN for each in found.values())
    assert found.keys() == retained_iris([context["la"]])


@pytest.mark.corpus
@pytest.mark.parametrize(
    ("name", "sample"),
    [
        ("linked-art", "samples/crm/linked-art-turner.json"),
        ("linked-art", "samples/crm/linked-art-coin.json"),
        ("rda-elements", "upstream/rdau.jsonld"),
    ],
)
def test_a_sample_expands_as_with_the_publishers_context(corpus, name, sample):
    file, url, _ = CONTEXTS[name]
    theirs = list(read_index(corpus / sample, ReadOptions(contexts={url: corpus / "upstream" / file})))
    assert len(theirs) > 40
    assert canonical(read_index(corpus / sample)) == canonical(theirs)


@pytest.mark.corpus
@pytest.mark.parametrize("name", CONTEXTS)
def test_every_key_is_defined_as_the_publisher_defines_it(corpus, name):
    def meaning(context):
        definitions = {
            key: each if isinstance(each, dict) else {"@id": each} for key, each in context.items()
        }
        return {
            key: {part: meaning(v) if part == "@context" else v for part, v in each.items() if v != "@set"}
            for key, each in definitions.items()
            if key != "@version"
        }

    file, url, _ = CONTEXTS[name]
    ours, theirs = (json.loads(each.read_bytes()) for each in (context_file(url), corpus / "upstream" / file))
    assert meaning(ours["@context"]) == meaning(theirs["@context"])
