"""The generated rules, before Debian's Apache and nginx."""

import shutil
import tempfile
from pathlib import Path

import pytest

import wemi
from tests.site.http_contract import Hosting, Negotiation, write_site
from tests.site.servers import Server, apache, nginx
from tests.site.term_requests import check_terms_of_every_set

pytestmark = pytest.mark.corpus

HOST = "https://host.example/my%20site/"


@pytest.fixture(scope="class")
def root():
    """A document root that Apache's unprivileged user can read, as pytest's own folders are not."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


class TestHosts(Hosting):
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
        write_site(own / base, f"https://example.org/{base}")
        with start(own, base, tmp_path_factory.mktemp("server")) as running:
            yield running


class TestFront(Negotiation):
    home = HOST

    @pytest.fixture(scope="class")
    @classmethod
    def server(cls, root, tmp_path_factory):
        rules = write_site(tmp_path_factory.mktemp("site"), HOST) / "deploy/w3id.htaccess"
        for name in ("mirror", "ns"):
            (root / name).mkdir()
            shutil.copy(rules, root / name / ".htaccess")
        with apache(root, "mirror/", tmp_path_factory.mktemp("server")) as running:
            yield running

    @pytest.mark.parametrize("path", ["", "ns/a/Work.ttl", "mappings/", "a.css"])
    def test_files_and_pages_are_passed_on(self, server, path):
        response = server.ask(path, "application/rdf+xml")
        assert (response.status, response.target) == (302, HOST + path)

    def test_the_iris_may_be_the_fronts_own(self, server):
        front = Server(server.url.removesuffix("mirror/"))
        assert front.ask("ns/a/Work").target == HOST + "ns/a/Work.ttl"
        assert front.ask("ns/hash.owl").target == HOST + "ns/hash.owl/index.ttl"


def test_terms_of_every_set_resolve_on_both_servers(root, tmp_path_factory):
    wemi.build(output=root / "standards", base_url="https://example.org/standards/")
    for start in (apache, nginx):
        with start(root, "standards/", tmp_path_factory.mktemp("server")) as server:
            check_terms_of_every_set(server, root / "standards")
