"""The generated rules, before Debian's Apache and nginx."""

import shutil
import tempfile
from pathlib import Path

import pytest
import yaml

import wemi
from tests.site.http_contract import (
    BROWSER,
    LANGUAGES,
    HostedLanguages,
    Hosting,
    Languages,
    Negotiation,
    write_site,
)
from tests.site.servers import Server, apache, nginx, static_host
from tests.site.term_requests import check_terms_of_every_set

pytestmark = pytest.mark.corpus

ROOT = Path(__file__).parents[3]
HOST = "https://host.example/my%20site/"


@pytest.fixture(scope="class")
def root():
    """A document root that Apache's unprivileged user can read, as pytest's own folders are not."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


class OnEachHost:
    languages = ()

    @pytest.fixture(
        scope="class",
        params=[(apache, ""), (apache, "a/b.c/"), (nginx, ""), (nginx, "a/b.c/")],
        ids=lambda each: f"{each[0].__name__}-{each[1]}",
    )
    @classmethod
    def server(cls, request, root, tmp_path_factory):
        start, base = request.param
        own = Path(tempfile.mkdtemp(dir=root))
        own.chmod(0o755)
        write_site(own / base, f"https://example.org/{base}", cls.languages)
        with start(own, base, tmp_path_factory.mktemp("server")) as running:
            yield running


class TestHosts(OnEachHost, Hosting):
    pass


class TestHostsInLanguages(OnEachHost, HostedLanguages):
    languages = LANGUAGES


class BehindAFront:
    home = HOST
    languages = ()

    @pytest.fixture(scope="class")
    @classmethod
    def server(cls, root, tmp_path_factory):
        rules = write_site(tmp_path_factory.mktemp("site"), HOST, cls.languages) / "deploy/w3id.htaccess"
        for name in ("mirror", "ns", "ark:"):
            (root / name).mkdir()
            shutil.copy(rules, root / name / ".htaccess")
        with apache(root, "mirror/", tmp_path_factory.mktemp("server")) as running:
            yield running


class TestFrontInLanguages(BehindAFront, Languages):
    languages = LANGUAGES


class TestFront(BehindAFront, Negotiation):
    @pytest.mark.parametrize("path", ["", "ns/a/Work.ttl", "mappings/", "a.css"])
    def test_files_and_pages_are_passed_on(self, server, path):
        response = server.ask(path, "application/rdf+xml")
        assert (response.status, response.target) == (302, HOST + path)

    def test_the_iris_may_be_the_fronts_own(self, server):
        front = Server(server.url.removesuffix("mirror/"))
        assert front.ask("ns/a/Work").target == HOST + "ns/a/Work.ttl"
        assert front.ask("ns/hash.owl").target == HOST + "ns/hash.owl/index.ttl"
        assert front.ask("ark:/99999/fk4place0399").target == HOST + "other/place.ttl"


def test_terms_of_every_set_resolve_on_both_servers(root, tmp_path_factory):
    wemi.build(output=root / "standards", base_url="https://example.org/standards/")
    for start in (apache, nginx):
        with start(root, "standards/", tmp_path_factory.mktemp("server")) as server:
            check_terms_of_every_set(server, root / "standards")


THESAURUS = """
ex:scheme a skos:ConceptScheme ; skos:prefLabel "Bindings"@en, "Einbände"@de .
ex:c1 skos:topConceptOf ex:scheme ; skos:prefLabel "sewn"@en, "geheftet"@de ;
    <http://metadataregistry.org/uri/profile/regap/lexicalAlias> ex:sewn.en .
<http://example.org/ark:/99999/c2> skos:broader ex:c1 ; skos:prefLabel "Coptic"@en, "koptisch"@de .
ex:aux skos:broader ex:c1 ; skos:prefLabel "auxiliary"@en, "behelfsmäßig"@de .
"""


@pytest.mark.parametrize("start", [apache, nginx])
def test_each_iri_of_a_built_thesaurus_answers_in_each_language(root, turtle, tmp_path, start):
    wemi.build(turtle(THESAURUS), output=root, languages=["en", "de"])
    with start(root, "", tmp_path) as server:
        for path, labels in {
            "ns/scheme": ("Bindings", "Einbände"),
            "ns/c1": ("sewn", "geheftet"),
            "ns/sewn.en": ("sewn", "geheftet"),
            "ark:/99999/c2": ("Coptic", "koptisch"),
            "ns/aux": ("auxiliary", "behelfsmäßig"),
        }.items():
            for tag, label in zip(("en", "de"), labels, strict=True):
                page = server.ask(server.ask(path, BROWSER, Accept_Language=tag).target)
                assert f'<h1><span lang="{tag}">{label}<' in page.body.decode()
            assert f'"{labels[1]}"@de' in server.ask(server.ask(path).target).body.decode()


def test_the_manuals_steps_lead_from_a_spreadsheet_to_iris_that_resolve(root, tmp_path, monkeypatch, run):
    manual = (ROOT / "docs/spreadsheet-to-site.md").read_text()
    repository = shutil.copytree(ROOT / "examples/thesaurus", tmp_path / "repository")
    assert f"```toml\n{(repository / 'wemi.toml').read_text()}```" in manual
    steps = yaml.safe_load(manual.partition("```yaml")[2].partition("```")[0])["jobs"]["publish"]["steps"]
    with static_host(tmp_path) as host:
        config = repository / "wemi.toml"
        config.write_text(config.read_text().replace("https://example.github.io/", host.url))
        monkeypatch.chdir(repository)
        for step in steps:
            if step.get("run", "").startswith("wemi "):
                assert run(*step["run"].split()[1:]).exit_code == 0
            elif "upload-pages-artifact" in step.get("uses", ""):
                shutil.copytree(step["with"]["path"], tmp_path / "inks")
        (root / "example/inks").mkdir(parents=True)
        shutil.copy("site/deploy/w3id.htaccess", root / "example/inks/.htaccess")
        with apache(root, "example/inks/", tmp_path) as front:
            for path, accept, language, text in (
                ("carbon", BROWSER, "en", '<h1><span lang="en">carbon ink'),
                ("carbon", BROWSER, "de-DE", '<h1><span lang="de">Rußtinte'),
                ("carbon", "text/turtle", "de", '"carbon ink"@en'),
                ("", BROWSER, "de", '<h1><span lang="de">Tinten'),
            ):
                target = front.ask(path, accept, Accept_Language=language).target
                assert text in host.ask(target.removeprefix(host.url)).body.decode()
