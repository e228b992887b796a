import pytest

import wemi

PREFIXES = """
@prefix : <http://example.org/ns/> . @prefix crm: <http://www.cidoc-crm.org/cidoc-crm/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix dct: <http://purl.org/dc/terms/> .
@prefix reg: <http://metadataregistry.org/uri/profile/regap/> . @prefix wemi: <urn:wemi:> .
@prefix status: <http://metadataregistry.org/uri/RegStatus/> .
"""


@pytest.fixture
def releases(tmp_path):
    """Writes two releases in Turtle, each with the `shared` statements, and gives their paths."""

    def write(old, new, shared=""):
        paths = tmp_path / "old.ttl", tmp_path / "new.ttl"
        for path, text in zip(paths, (old, new), strict=True):
            path.write_text(f"{PREFIXES}{shared}\n{text}", encoding="utf-8")
        return paths

    return write


@pytest.fixture
def compare(releases):
    return lambda old, new, shared="": wemi.diff(*releases(old, new, shared))
