import shutil
import signal
import socket
import subprocess
import sys

import pytest

from tests.site.http_contract import LANGUAGES, HostedLanguages, Hosting, content_of, write_site
from tests.site.servers import Server, wemi_server
from tests.site.term_requests import check_terms_of_every_set
from wemi.site.manifest import MANIFEST_FILE, Manifest


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "outside.ttl").write_text("outside")
    site = write_site(folder / "site")
    (site / "link.ttl").symlink_to(folder / "outside.ttl")
    (site / "up").symlink_to(folder)
    (site / "ring").symlink_to(site / "ring")
    return site


@pytest.fixture(scope="module")
def server(site):
    with wemi_server(site) as running:
        yield running


class TestWemiServe(Hosting):
    pass


class TestWemiServeInLanguages(HostedLanguages):
    @pytest.fixture(scope="class")
    @classmethod
    def server(cls, tmp_path_factory):
        with wemi_server(write_site(tmp_path_factory.mktemp("site"), languages=LANGUAGES)) as running:
            yield running


def test_terms_of_every_set_are_the_same_in_every_syntax(full_site):
    with wemi_server(full_site) as server:
        check_terms_of_every_set(server, full_site)


@pytest.mark.parametrize(
    "path",
    [
        *(
            "../outside.ttl",
            "../outside",
            "%2e%2e/outside.ttl",
            "ns/..%2f..%2foutside.ttl",
            "..%5coutside.ttl",
        ),
        *("{outside}", "/{outside}", "link.ttl", "link", "up/outside.ttl", "ring", ".htaccess"),
        *("/ns/a/Work", "a.css%00", "%ff", "a%0d%0aSet-Cookie:x", pytest.param("x" * 5000, id="long")),
    ],
)
def test_nothing_outside_the_site_is_reached(server, site, path):
    assert server.ask(path.format(outside=site.parent / "outside.ttl")).status == 404


def test_the_site_is_read_only(server):
    response = server.ask("a.css", method="DELETE")
    assert (response.status, response.headers["Allow"]) == (405, "GET, HEAD, OPTIONS")


def test_a_refusal_lists_what_there_is(server):
    assert b"application/rdf+xml    /ns/a/Work.rdf" in server.ask("ns/a/Work", "image/png").body


def test_gzip_can_be_refused_and_a_range_asked_for(server):
    assert server.ask("a.css", Accept_Encoding="gzip;q=0, *").body == content_of("a.css")
    assert server.ask("a.css", Accept_Encoding="gzip", Range="bytes=2-4").body == b"css"


def test_a_site_can_be_built_again_while_it_is_served(tmp_path):
    site = write_site(tmp_path / "site")
    with wemi_server(site) as server:
        tag = server.ask("a.css", Accept_Encoding="gzip").headers["ETag"]
        assert server.ask("new").status == 404
        shutil.rmtree(site)
        write_site(site)
        (site / "a.css").write_text("changed")
        (site / MANIFEST_FILE).write_bytes(Manifest(aliases={"new": "ns/a/Work"}).as_json())
        assert server.ask("a.css", Accept_Encoding="gzip", If_None_Match=tag).body == b"changed"
        assert server.ask("new").target == "ns/a/Work.ttl"


IN_A_LOOP = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
import asyncio, sys, wemi

async def main():
    wemi.serve(sys.argv[1], port=0, on_ready=lambda url: print(url, flush=True))

try:
    asyncio.run(main())
except KeyboardInterrupt:
    print("stopped")
"""


def test_it_serves_and_stops_inside_a_running_event_loop(site):
    command = [sys.executable, "-c", IN_A_LOOP, site]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert Server(process.stdout.readline().strip()).ask("ns/a/Work").status == 303
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60) == ("stopped\n", "")
        finally:
            process.kill()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_the_command_listens_on_loopback_and_stops_quietly(site, stop):
    command = [sys.executable, "-m", "wemi", "serve", site, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().rpartition(" at ")[2].split()[0]
            assert url.startswith("http://127.0.0.1:")
            assert Server(url).ask("ns/a/Work").status == 303
            process.send_signal(stop)
            assert (process.wait(30), process.stderr.read()) == (0, "")
        finally:
            process.kill()


def test_what_stops_it_from_starting_is_named(run, site, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, cause in [
            ([site, "--port", taken.getsockname()[1]], "address already in use; choose another with --port"),
            ([site, "--port", 70000], "not a port"),
            ([tmp_path / "missing"], "no such folder"),
            ([tmp_path], "not a built site"),
        ]:
            result = run("serve", *arguments)
            assert (result.exit_code, cause in result.stderr) == (2, True)
