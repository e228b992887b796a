"""Writes a small graph as flat JSON-LD whose context is inline and holds only prefixes."""

import hashlib
import json
from collections.abc import Iterator, Mapping

from wemi.rdf.graph import Descriptions
from wemi.rdf.namespaces import RDF, XSD, IriCompactor
from wemi.rdf.terms import Node, Triple, is_triple_term, literal_parts
from wemi.rdf.triple_terms import triple_in

_json_string = json.JSONEncoder(ensure_ascii=False).encode
_NAMESPACE_ENDS = tuple(":/?#[]@")


def to_jsonld(descriptions: Descriptions, prefixes: Mapping[str, str]) -> str:
    """One node object for each subject, and one line for each value."""
    # Drop a prefix that is also the scheme of some IRI: a parser would expand that IRI.
    schemes = {
        node.rpartition("<")[2].partition(":")[0]
        for subject, about in descriptions.items()
        for predicate, objects in about.items()
        for node in (subject, predicate, *objects)
        if node[-1] == ">"
    }
    compactor = IriCompactor(
        {p: n for p, n in prefixes.items() if p and p not in schemes and n.endswith(_NAMESPACE_ENDS)}
    )
    nodes = ",\n".join(_node_object(subject, about, compactor) for subject, about in descriptions.items())
    context = ",".join(
        f"\n    {_json_string(prefix)}: {_json_string(iri)}" for prefix, iri in compactor.used().items()
    )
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


def _node_object(subject: Node, about: Mapping[Node, list[Node]], compactor: IriCompactor) -> str:
    members = [f'"@id": {_name(subject, compactor)}']
    for predicate, objects in about.items():
        if predicate == RDF.type and all(each[0] == "<" for each in objects):
            key, values = '"@type"', [_name(each, compactor) for each in objects]
        else:
            key, values = _name(predicate, compactor), [_value(each, compactor) for each in objects]
        listed = values[0] if len(values) == 1 else "[\n        " + ",\n        ".join(values) + "\n      ]"
        members.append(f"{key}: {listed}")
    return "    {\n      " + ",\n      ".join(members) + "\n    }"


def _name(node: Node, compactor: IriCompactor) -> str:
    if node[0] == "_":
        return _json_string(node)
    name = compactor.split(node)
    return _json_string(":".join(name) if name and name[1] else node[1:-1])


def _value(node: Node, compactor: IriCompactor) -> str:
    if node[0] != '"':
        return f'{{"@id": {_name(node, compactor)}}}'
    text, datatype, language = literal_parts(node)
    if language:
        return f'{{"@value": {_json_string(text)}, "@language": "{language}"}}'
    if datatype == XSD.string:
        return _json_string(text)
    return f'{{"@value": {_json_string(text)}, "@type": {_name(datatype, compactor)}}}'
