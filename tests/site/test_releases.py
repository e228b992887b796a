import json
import tempfile
from pathlib import Path

import pytest
import rdflib
from rdflib import DCTERMS, OWL, RDFS, URIRef
from rdflib.compare import isomorphic

import wemi
from tests.site.pages import Page, broken_links
from tests.site.servers import apache, nginx, wemi_server

EX = rdflib.Namespace("http://example.org/ns/")
TRUE = rdflib.Literal(True)


def release(version, terms, header=""):
    header = header or f'owl:versionInfo "{version}" ; owl:versionIRI <{EX}{version}/>'
    return f'ex: a owl:Ontology ; dcterms:title "Binding"@en ; {header} .\n{terms}'


def classes(*names, more=""):
    return "".join(f'ex:{each} a owl:Class ; rdfs:label "{each.lower()}"@en {more} .\n' for each in names)


def graph(file):
    return rdflib.Graph().parse(file)


@pytest.fixture
def three(turtle):
    """1.2 drops Clasp for Fastening, and 1.10 renames Boss. The earlier two are given newest first."""
    alias = "; <http://metadataregistry.org/uri/profile/regap/lexicalAlias> ex:cover.en"
    first = classes("Clasp", "Boss") + classes("Cover", more=f'{alias} ; rdfs:comment "A <b>wrapper</b>."@en')
    fastening = classes("Fastening", more="; dcterms:replaces ex:Clasp")
    second = classes("Boss") + fastening + classes("Cover", more='; rdfs:comment "A board."@en')
    third = second.replace("ex:Boss", "ex:Stud") + "ex:Cover owl:disjointWith ex:Fastening ."
    texts = {"1.10": third, "1.2": second, "1.0": first}
    return [turtle(release(version, terms), f"v{version}.ttl") for version, terms in texts.items()]


@pytest.fixture
def site(three, tmp_path):
    return wemi.build(three[0], earlier=three[1:], output=tmp_path / "site").output


def test_each_release_stands_at_its_version_iri_as_it_was(site, three):
    assert isomorphic(graph(site / "ns/1.0/index.ttl"), graph(three[2]))
    prior = (URIRef(EX), OWL.priorVersion, EX["1.0/"])
    assert set(graph(site / "ns/1.2/index.nt")) == {*graph(three[1]), prior}
    assert set(graph(site / "ns/index.ttl")) == {*graph(three[0]), (*prior[:2], EX["1.2/"])}
    page = Page(site / "ns/1.2/index.html")
    assert {"../1.0/index.html", "../index.html", "../Boss.html"} <= set(page.links)
    assert "A <b>wrapper</b>." in Page(site / "ns/1.0/index.html").text()
    assert broken_links(site) == []


def test_the_changes_are_newest_first_with_what_is_breaking_on_top(site):
    text = Page(site / "ns/changes.html").text()
    marks = ["From 1.2 to 1.10", "Breaking", "It seems to have been renamed", "disjoint with", "Added terms"]
    marks += ["From 1.0 to 1.2", "Its successor is fastening", "A <b>wrapper</b>.", "A board."]
    assert [text.index(each) for each in marks] == sorted(text.index(each) for each in marks)
    assert "changes.html#release%3A1.10" in Page(site / "ns/index.html").links


def test_a_terms_page_says_when_it_came_and_what_changed(site):
    assert "1.2 Added." in Page(site / "ns/Fastening.html").section("History")
    history = Page(site / "ns/Cover.html").section("History")
    assert "A <b>wrapper</b>. now A board." in history and "1.0 Already in" in history
    assert "breaking It is now disjoint with fastening" in history


def test_a_removed_term_says_so_and_names_its_successor(site):
    text = Page(site / "ns/Clasp.html").text()
    assert "removed in release 1.2. Its successor is fastening" in text
    stated, guessed = graph(site / "ns/Clasp.rdf"), graph(site / "ns/Boss.ttl")
    assert {(EX.Clasp, OWL.deprecated, TRUE), (EX.Clasp, DCTERMS.isReplacedBy, EX.Fastening)} <= set(stated)
    assert (EX.Boss, RDFS.seeAlso, EX.Stud) in guessed and (None, DCTERMS.isReplacedBy, None) not in guessed
    assert "Clasp.html" in Page(site / "ns/Fastening.html").links


def test_a_term_that_came_back_is_current(turtle, built):
    earlier = [turtle(release(n, classes(*"AB"[: 3 - n])), f"{n}.ttl") for n in (1, 2)]
    site = built(release(3, classes("A", "B")), earlier=earlier)
    assert (EX.B, OWL.deprecated, TRUE) not in graph(site / "ns/B.ttl")
    assert "3 Added. 2 Removed. 1 Already" in Page(site / "ns/B.html").section("History")


def test_a_removed_hash_iri_is_answered_by_its_document(turtle, built):
    def hashed(text):
        return "@prefix ex: <http://example.org/ns#> ." + text

    old = turtle(hashed(release(1, classes("A", "Gone"))), "old.ttl")
    site = built(hashed(release(2, classes("A"))), earlier=old)
    assert (URIRef("http://example.org/ns#Gone"), OWL.deprecated, TRUE) in graph(site / "ns/index.ttl")
    assert Page(site / "ns/index.html").all("li", id="Gone") and broken_links(site) == []


@pytest.mark.parametrize(
    ("headers", "names"),
    [
        (['owl:versionInfo "Version 0.10, final"', 'owl:versionInfo "v0.9"'], ["v0.9", "0.10"]),
        (['dcterms:modified "2021-03-01"', 'dcterms:issued "2020"'], ["2020", "2021-03-01"]),
        (['dcterms:issued "2020"', 'dcterms:issued "2020"'], ["b", "a"]),
        (['owl:versionInfo "../../x"', 'rdfs:comment "none"'], ["x", "a"]),
    ],
)
def test_releases_are_ordered_by_version_or_date_or_as_given(turtle, built, headers, names):
    earlier = [
        turtle(release("", classes("A", n), each), f"{n}.ttl") for each, n in zip(headers, "ba", strict=True)
    ]
    site = built(release(1, classes("A")), earlier=earlier)
    assert sorted(each.name for each in (site / "releases").iterdir()) == sorted(names)
    first, second = (Page(site / "releases" / each / "index.html") for each in names)
    assert f"../{names[1]}/index.html" in first.links and f"../{names[0]}/index.html" in second.links
    assert second.links[-1] == "../../ns/index.html"


def test_a_set_that_is_gone_or_has_moved_still_answers(turtle, built):
    other = "<http://example.org/list/> a skos:ConceptScheme . <http://example.org/list/x> a skos:Concept ."
    site = built(release(2, classes("A")), earlier=turtle(release(1, classes("A")) + other, "old.ttl"))
    assert "not in the current release" in Page(site / "list/index.html").text()
    assert (site / "list/x.jsonld").is_file() and (site / "releases/1/list/index.ttl").is_file()
    assert broken_links(site) == []
    moved = turtle("@prefix ex: <http://example.org/before/> ." + release(1, classes("A")), "old.ttl")
    site = built(release(2, classes("A")), earlier=moved)
    assert "../ns/A.html" in Page(site / "before/A.html").links and broken_links(site) == []
    assert json.loads((site / "wemi-site.json").read_text())["aliases"]["before/"] == "ns/index"


def test_wemi_toml_may_name_a_folder_of_releases_beside_the_source(turtle, tmp_path):
    turtle(release(3, classes("A")), "terms/current.ttl")
    for n in (1, 2):
        turtle(release(n, classes("A", f"B{n}")), f"terms/old/{n}.ttl")
    (tmp_path / "terms/wemi.toml").write_text('earlier = ["old"]\nlanguages = ["en", "de"]\n')
    built = wemi.build(tmp_path / "terms", output=tmp_path / "site")
    assert built.terms == 1 and broken_links(built.output) == []
    assert "Inkompatible Änderungen" in Page(built.output / "de/ns/changes.html").text()
    assert "in Version 2 entfernt" in Page(built.output / "de/ns/B1.html").text()
    assert "Frühere Version" in Page(built.output / "de/ns/2/index.html").text()


def test_long_lists_go_on_pages_of_their_own(turtle, built, monkeypatch):
    for name in ("PAGE_LENGTH", "SHOWN_IN_PLACE", "_MAX_ROWS"):
        monkeypatch.setattr(f"wemi.site.render.release_pages.{name}", 1)
    old = turtle(release(1, classes("A", "Old", "Older")), "old.ttl")
    site = built(release(2, classes("A", "New", "Newer")), earlier=old, languages=["en", "fr"])
    assert "newer" not in Page(site / "ns/changes.html").text() and broken_links(site) == []
    assert "newer" in Page(site / "fr/ns/changes-1-added.html").text()
    assert "older" in Page(site / "ns/1/index-terms.html").text()


def test_the_same_release_twice_is_published_once(turtle, built):
    site = built(release(1, classes("A")), earlier=turtle(release(1, classes("A")), "copy.ttl"))
    assert not (site / "ns/changes.html").exists() and not (site / "releases").exists()


def test_an_earlier_release_needs_a_current_one(three, tmp_path):
    with pytest.raises(wemi.InputError, match="needs the current one"):
        wemi.build(earlier=three[1], output=tmp_path / "site")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (release(1, classes("A")), release(2, classes("A"))),
        (release("", classes("A"), 'owl:versionInfo "1"'), release("", classes("B"), 'owl:versionInfo "2"')),
        (classes("A", "B", "C"), classes("A", "B", "C").replace('"c"', '"see"')),
        (classes("A", "B", "C"), classes("A", "B", "D")),
        ("ex: a owl:Ontology ." + classes("A"), "ex: a owl:Ontology ." + classes("A", "B", "C")),
    ],
)
def test_two_releases_as_plain_sources_are_refused(turtle, run, tmp_path, first, second):
    done = run("build", turtle(first, "one.ttl"), turtle(second, "two.ttl"), "-o", tmp_path / "site")
    assert done.exit_code == 2 and all(each in done.stderr for each in ("one.ttl", "two.ttl", "--earlier"))
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize(
    "second",
    [
        release(1, classes("A", "B", "C")),
        release(1, classes("D")),
        release(1, classes("A", "B", "C")).replace("ns/1/", "ns/owl/1/"),
        classes("A", "B", "C").replace("@en", "@de"),
        classes("A", "D", "E").replace('"a"', '"ay"'),
        "ex:A a owl:Class ; rdfs:subClassOf ex:B . ex:B a owl:Class . ex:C a owl:Class .",
    ],
)
def test_a_copy_a_module_and_a_translation_are_not_releases(turtle, tmp_path, second):
    sources = [turtle(release(1, classes("A", "B", "C")), "one.ttl"), turtle(second, "two.ttl")]
    assert wemi.build(sources, output=tmp_path / "site").terms >= 3


def test_the_bundled_site_shows_what_the_draft_changes(full_site):
    folder = full_site / "ns/lrm/lrmoo"
    text = Page(folder / "changes.html").text()
    assert "From 1.1.1 to 1.2-draft" in text and "Nothing is breaking" in text
    assert text.index("Added terms") < text.index("F56") < text.index("Changed terms") < text.index("F18")
    assert "1.2-draft Added." in Page(folder / "F56_Container.html").section("History")


def assert_every_iri_answers(server):
    stems = {"ns/1.0/": "ns/1.0/index", "ns/1.2": "ns/1.2/index", "ns/1.10/": "ns/index"}
    stems |= {"ns/Clasp": "ns/Clasp", "ns/Boss": "ns/Boss", "ns/cover.en": "ns/Cover"}
    stems |= {"old/0.9/terms.owl": "old/0.9/terms.owl/index", "releases/0.8/": "releases/0.8/index"}
    for path, stem in stems.items():
        for accept, language, file in (
            ("text/turtle", "de", f"{stem}.ttl"),
            ("application/ld+json", "en", f"{stem}.jsonld"),
            ("text/html", "en", f"{stem}.html"),
            ("text/html", "de", f"de/{stem}.html"),
        ):
            response = server.ask(path, accept, Accept_Language=language)
            assert (path, response.status, response.target) == (path, 303, file)
            assert server.ask(file).status == 200
    assert server.ask("ns/changes.html").status == 200


def build_for_servers(three, turtle, output, **options):
    header = 'owl:versionInfo "0.9" ; owl:versionIRI <http://example.org/old/0.9/terms.owl>'
    oldest = [
        turtle(release("", classes("Cover"), each), f"{number}.ttl")
        for number, each in enumerate((header, 'owl:versionInfo "0.8"'))
    ]
    return wemi.build(three[0], earlier=three[1:] + oldest, languages=["en", "de"], output=output, **options)


def test_version_iris_and_removed_terms_answer_under_serve(three, turtle, tmp_path):
    with wemi_server(build_for_servers(three, turtle, tmp_path / "site").output) as server:
        assert_every_iri_answers(server)


@pytest.mark.corpus
@pytest.mark.parametrize("base", ["", "mirror/"])
@pytest.mark.parametrize("start", [apache, nginx])
def test_they_answer_under_apache_and_nginx(three, turtle, start, base):
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        work.chmod(0o755)  # Apache reads as another user
        build_for_servers(three, turtle, work / "root" / base, base_url=f"http://example.org/{base}")
        with start(work / "root", base, work) as server:
            assert_every_iri_answers(server)


@pytest.mark.corpus
@pytest.mark.parametrize(
    ("files", "paths"),
    [
        ("samples/vocabularies/rda/rdap-*.nt", ["releases/v4.1.2/index.ttl", "Elements/p/changes.html"]),
        (
            "samples/vocabularies/skos/hcrt-*.ttl",
            ["releases/hcrt-2020-07/index.html", "kim/hcrt/changes.html"],
        ),
        ("samples/vocabularies/ric-o/*.rdf", ["standards/RiC/ontology/1.0.2/index.rdf"]),
        ("upstream/**/CIDOC_CRM_v[567].[0-9.]*[0-9].rdf", ["cidoc-crm/E40_Legal_Body.ttl"]),
    ],
)
def test_published_releases_are_refused_together_and_built_apart(corpus, tmp_path, files, paths):
    *earlier, current = sorted(corpus.glob(files), key=lambda each: each.name)
    with pytest.raises(wemi.InputError, match="--earlier"):
        wemi.build([earlier[-1], current], output=tmp_path)
    site = wemi.build(current, earlier=earlier, output=tmp_path).output
    assert [each for each in paths if not (site / each).is_file()] == [] and broken_links(site) == []
