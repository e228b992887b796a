"""Compact IRIs, as SSSOM writes every identifier."""

import re
from collections.abc import Mapping

from wemi.errors import InputError
from wemi.rdf.namespaces import PREFIXES
from wemi.rdf.terms import Node, iri

BUILT_IN = {prefix: PREFIXES[prefix] for prefix in ("owl", "rdf", "rdfs", "skos", "xsd")} | {
    "linkml": "https://w3id.org/linkml/",
    "semapv": "https://w3id.org/semapv/vocab/",
    "sssom": "https://w3id.org/sssom/",
}

_IRI = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\s\x00-\x1f\x7f-\x9f<>"{}|^`\\\ufffd]*')


def is_absolute(address: str) -> bool:
    return _IRI.fullmatch(address) is not None


def expanded(curie: str, prefixes: Mapping[str, str]) -> Node:
    """The IRI that a CURIE stands for.

    >>> expanded("skos:exactMatch", {})
    '<http://www.w3.org/2004/02/skos/core#exactMatch>'
    """
    prefix, colon, local = curie.partition(":")
    if not colon:
        raise InputError(f'"{curie}" is not a CURIE: write it as prefix:name')
    namespace = prefixes.get(prefix) or BUILT_IN.get(prefix)
    if namespace is None and local.startswith("//"):
        raise InputError(f'"{curie}" is a full IRI: SSSOM wants a CURIE, with its prefix in curie_map')
    if namespace is None:
        raise InputError(f'"{curie}" has the prefix "{prefix}", which curie_map does not declare')
    if not is_absolute(namespace + local):
        raise InputError(f'"{curie}" holds a space or another character that an IRI cannot have')
    return iri(namespace + local)
