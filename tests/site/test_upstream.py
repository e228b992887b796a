import shutil
from pathlib import Path

import pytest

import wemi
from tests.site.pages import RDF_ENDS, Page, broken_links, triples_of

pytestmark = pytest.mark.corpus

RDA_CONTEXT = "http://www.rdaregistry.info/jsonld/Contexts/elements_langmap.jsonld"
# Each publisher's file, with how many terms it has and the path and English label of one.
VOCABULARIES = {
    "CIDOC_CRM_v7.1.3.rdf": (385, "cidoc-crm/E21_Person", "Person"),
    "CIDOC_CRM_v7.1.3_PC.rdf": (39, "cidoc-crm/P14.1_in_the_role_of", "in the role of"),
    "LRMoo_v1.1.1.owl": (88, "ns/lrm/lrmoo/F1_Work", "Work"),
    "LRMoo_v1.1.1.rdf": (88, "ns/lrm/lrmoo/F1_Work", "Work"),
    "frbrer.ttl": (216, "ns/fr/frbr/frbrer/C1001", "Work"),
    "frbroo.ttl": (188, "ns/fr/frbr/frbroo/CLP104", "subject to"),
    "isbd-content-form.ttl": (11, "ns/isbd/terms/contentform/T1001", "dataset"),
    "isbd-unc.ttl": (163, "ns/isbd/unc/elements/P1004", "has title proper"),
    "isbd.ttl": (190, "ns/isbd/elements/P1004", "has title proper"),
    "lrmer.ttl": (117, "ns/lrm/lrmer/E1", "Res"),
    "rda-extension-plan.nt": (5, "termList/RDAExtensionPlan/1001", "static plan"),
    "rda-mode-of-issuance.nt": (5, "termList/ModeIssue/1001", "single unit"),
    "rdac.nt": (13, "Elements/c/C10001", "work"),
    "rdai.nt": (164, "Elements/i/P40001", "has identifier for item"),
    "rdau.jsonld": (1214, "Elements/u/P60359", "has abbreviated title"),
}


@pytest.fixture
def contexts(corpus):
    return {RDA_CONTEXT: corpus / "upstream/rda-elements-context.jsonld"}


@pytest.mark.parametrize("file", VOCABULARIES)
def test_a_publisher_s_file_builds(file, corpus, contexts, tmp_path):
    terms, stem, label = VOCABULARIES[file]
    site = wemi.build(corpus / "upstream" / file, output=tmp_path, contexts=contexts)
    page = Page(tmp_path / f"{stem}.html")
    assert (site.sets, site.terms) == (1, terms)
    assert page.text("h1").startswith(label)
    assert all(triples_of(tmp_path / f"{stem}{end}") == triples_of(text=page.embedded) for end in RDF_ENDS)
    assert broken_links(tmp_path) == []


def test_spanish_is_shown_only_as_a_translation(corpus, tmp_path):
    wemi.build(corpus / "upstream/frbrer.ttl", output=tmp_path)
    pages = [each.read_text("utf-8") for each in tmp_path.rglob("*.html")]
    assert not any('lang="es"' in each.partition("<h2>Other languages")[0] for each in pages)
    assert sum('lang="es"' in each for each in pages) == 215


def test_the_whole_folder_is_an_overlay(corpus, contexts, tmp_path, tmp_path_factory):
    # Not the subfolders, where some of the registry's maps are not valid Turtle.
    downloads = tmp_path_factory.mktemp("downloads")
    for file in filter(Path.is_file, (corpus / "upstream").iterdir()):
        shutil.copyfile(file, downloads / file.name)
    wemi.build(output=tmp_path, overlay=downloads, contexts=contexts)
    for file, (_, stem, label) in VOCABULARIES.items():
        if (tmp_path / f"{stem}.html").exists() and "PC" not in file:
            page = Page(tmp_path / f"{stem}.html")
            assert page.text("h1").startswith(label)
            assert "Definitions, notes and translations from" in page.text()
    work = Page(tmp_path / "Elements/c/C10001.html")
    assert "Werk" in work.section("Other languages")
    assert "Copyright © 2020 American Library Association" in work.text()
    assert "Unofficial gloss" in work.text()
    assert broken_links(tmp_path) == []
