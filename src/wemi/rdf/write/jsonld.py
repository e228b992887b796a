"""Writes a small graph as flat JSON-LD whose context is inline and holds only prefixes."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from json.encoder import encode_basestring as _json_string

from wemi.rdf.graph import Descriptions
from wemi.rdf.namespaces import RDF, XSD, IriCompactor
from wemi.rdf.terms import Node, Triple, is_triple_term, literal_parts
from wemi.rdf.triple_terms import triple_in

_NAMESPACE_ENDS = tuple(":/?#[]@")


def to_jsonld(descriptions: Descriptions, prefixes: Mapping[str, str]) -> str:
    """One node object for each subject, and one line for each value."""
    # Drop a prefix that is also the scheme of some IRI: a parser would expand that IRI.
    schemes = {
        scheme_of(node)
        for subject, about in descriptions.items()
        for predicate, objects in about.items()
        for node in (subject, predicate, *objects)
        if node[-1] == ">"
    }
    compactor = IriCompactor({p: n for p, n in usable_prefixes(prefixes).items() if p not in schemes})
    nodes = [
        node_object(subject, [member(*each, compactor) for each in about.items()], compactor)
        for subject, about in descriptions.items()
    ]
    return document(context(compactor.used()), nodes)


def scheme_of(node: Node) -> str:
    """The scheme of an IRI, or of a literal's datatype."""
    return node.rpartition("<")[2].partition(":")[0]


def usable_prefixes(prefixes: Mapping[str, str]) -> dict[str, str]:
    return {prefix: each for prefix, each in prefixes.items() if prefix and each.endswith(_NAMESPACE_ENDS)}


def context(prefixes: Mapping[str, str]) -> str:
    return ",".join(f"\n    {_json_string(prefix)}: {_json_string(iri)}" for prefix, iri in prefixes.items())


def document(context: str, node_objects: Sequence[str]) -> str:
    nodes = ",\n".join(node_objects)
    return f'{{\n  "@context": {{{context}\n  }},\n  "@graph": [\n{nodes}\n  ]\n}}\n'


def without_triple_terms(triple: Triple) -> Iterator[Triple]:
    """The triple as JSON-LD can hold it: a triple term becomes a blank node that is an `rdf:Statement`."""
    subject, predicate, value = triple
    if not is_triple_term(value):
        yield triple
        return
    statement = f"_:statement-{hashlib.sha256(value.encode()).hexdigest()[:24]}"
    yield subject, predicate, statement
    yield statement, RDF.type, RDF.Statement
    for role, node in zip((RDF.subject, RDF.predicate, RDF.object), triple_in(value), strict=True):
        yield from without_triple_terms((statement, role, node))


def node_object(subject: Node, members: Sequence[str], compactor: IriCompactor) -> str:
    return "    {\n      " + ",\n      ".join([f'"@id": {name_of(subject, compactor)}', *members]) + "\n    }"


def member(predicate: Node, objects: Sequence[Node], compactor: IriCompactor) -> str:
    if predicate == RDF.type and all(each[0] == "<" for each in objects):
        key, values = '"@type"', [name_of(each, compactor) for each in objects]
    else:
        key, values = name_of(predicate, compactor), [_value(each, compactor) for each in objects]
    listed = values[0] if len(values) == 1 else "[\n        " + ",\n        ".join(values) + "\n      ]"
    return f"{key}: {listed}"


def name_of(node: Node, compactor: IriCompactor) -> str:
    """An IRI or a blank node as a JSON string."""
    if node[0] == "_":
        return _json_string(node)
    name = compactor.split(node)
    return _json_string(":".join(name) if name and name[1] else node[1:-1])


def _value(node: Node, compactor: IriCompactor) -> str:
    if node[0] != '"':
        return f'{{"@id": {name_of(node, compactor)}}}'
    text, datatype, language = literal_parts(node)
    if language:
        return f'{{"@value": {_json_string(text)}, "@language": "{language}"}}'
    if datatype == XSD.string:
        return _json_string(text)
    return f'{{"@value": {_json_string(text)}, "@type": {name_of(datatype, compactor)}}}'
