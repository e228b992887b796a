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


@pytest.fixture
def turtle(tmp_path):
    """Writes Turtle, after the usual prefixes, to a file."""

    def write(text, name="vocabulary.ttl"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(PREFIXES + text, "utf-8")
        return path

    return write


@pytest.fixture
def built(tmp_path, turtle):
    """Builds a site from some Turtle, and gives its folder."""
    return lambda text, **options: wemi.build(turtle(text), output=tmp_path / "site", **options).output
