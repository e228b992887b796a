import fcntl
import os
import subprocess
import sys

import pytest

import wemi

PREFIXES = """
@prefix ex: <http://example.org/ns/> .
@prefix dcterms: <http://purl.org/dc/terms/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
"""


@pytest.fixture(scope="session")
def full_site(tmp_path_factory):
    """The bundled standards, built by the command once in a run, however many workers the run has."""
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent
    site = folder / "full-site"
    with (folder / "full-site.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not site.exists():
            done = subprocess.run([sys.executable, "-m", "wemi", "build", "-o", site], capture_output=True)
            assert (done.returncode, done.stderr.decode()) == (0, "")
    return site


@pytest.fixture
def turtle(tmp_path):
    """Writes Turtle, after the usual prefixes, to a file."""

    def write(text, name="vocabulary.ttl"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(PREFIXES + text, "utf-8")
        return path

    return write


@pytest.fixture
def built(tmp_path, turtle):
    """Builds a site from some Turtle, and gives its folder."""
    return lambda text, **options: wemi.build(turtle(text), output=tmp_path / "site", **options).output
