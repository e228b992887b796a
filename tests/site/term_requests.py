"""Follows the IRIs of a built site's terms on a running server."""

from urllib.parse import urlsplit

import rdflib
from rdflib.compare import isomorphic

from tests.site.http_contract import TYPES
from wemi.rdf.terms import text_of
from wemi.site.manifest import read_manifest
from wemi.standards.value_lists import is_value_list
from wemi.standards.vocabulary import bundled_vocabulary


def check_terms_of_every_set(server, site):
    sets = [each for each in bundled_vocabulary().sets if each.terms]
    value_lists = [each for each in sets if is_value_list(each.name)]
    for element_set in [*(each for each in sets if each not in value_lists), *value_lists[::20]]:
        iris = [text_of(term.iri) for term in element_set.terms]
        dotted = [iri for iri in iris if "." in iri.rpartition("/")[2]]
        for iri in {iris[0], iris[-1], *dotted[:1]}:
            check_term(server, iri)
    aliases = read_manifest(site).aliases
    for path in (min(aliases), max(aliases)):
        assert server.ask(path).target == aliases[path] + ".ttl"


def check_term(server, iri):
    path = urlsplit(iri).path[1:] if iri.startswith("http") else iri.replace(":", "/")
    graphs = []
    for media_type in TYPES.values():
        redirect = server.ask(path, media_type)
        assert redirect.status == 303, iri
        response = server.ask(redirect.target, media_type)
        assert (response.status, response.headers.get_content_type()) == (200, media_type)
        if media_type == "text/html":
            assert iri.encode() in response.body
        else:
            graphs.append(rdflib.Graph().parse(data=response.body, format=media_type))
    graphs.append(rdflib.Graph().parse(server.url + path))
    assert (rdflib.URIRef(iri), rdflib.RDFS.label | rdflib.SKOS.prefLabel, None) in graphs[0]
    assert all(isomorphic(graph, graphs[0]) for graph in graphs), iri
