"""Writes a small graph as flat JSON-LD whose context is inline and holds only prefixes."""

import json
from collections.abc import Mapping

from wemi.rdf.graph import Descriptions
from wemi.rdf.namespaces import RDF, XSD, IriCompactor
from wemi.rdf.terms import Node, literal_parts

_quoted = json.JSONEncoder(ensure_ascii=False).encode
_NAMESPACE_ENDS = tuple(":/?#[]@")


def jsonld(descriptions: Descriptions, prefixes: Mapping[str, str]) -> str:
    """One node object for each subject, and one line for each value."""
    # A reader would take an IRI's scheme for a prefix of the same name.
    schemes = {
        node.rpartition("<")[2].partition(":")[0]
        for subject, about in descriptions.items()
        for predicate, objects in about.items()
        for node in (subject, predicate, *objects)
        if node[-1] == ">"
    }
    names = IriCompactor(
        {p: n for p, n in prefixes.items() if p and p not in schemes and n.endswith(_NAMESPACE_ENDS)}
    )
    nodes = ",\n".join(_node_object(subject, about, names) for subject, about in descriptions.items())
    context = ",".join(f"\n    {_quoted(prefix)}: {_quoted(iri)}" for prefix, iri in names.used().items())
    return f'{{\n  "@context": {{{context}\n  }},\n  "@graph": [\n{nodes}\n  ]\n}}\n'


def _node_object(subject: Node, about: Mapping[Node, list[Node]], names: IriCompactor) -> str:
    members = [f'"@id": {_name(subject, names)}']
    for predicate, objects in about.items():
        if predicate == RDF.type and all(each[0] == "<" for each in objects):
            key, values = '"@type"', [_name(each, names) for each in objects]
        else:
            key, values = _name(predicate, names), [_value(each, names) for each in objects]
        listed = values[0] if len(values) == 1 else "[\n        " + ",\n        ".join(values) + "\n      ]"
        members.append(f"{key}: {listed}")
    return "    {\n      " + ",\n      ".join(members) + "\n    }"


def _name(node: Node, names: IriCompactor) -> str:
    if node[0] == "_":
        return _quoted(node)
    name = names.prefixed(node)
    return _quoted(":".join(name) if name and name[1] else node[1:-1])


def _value(node: Node, names: IriCompactor) -> str:
    if node[0] != '"':
        return f'{{"@id": {_name(node, names)}}}'
    text, datatype, language = literal_parts(node)
    if language:
        return f'{{"@value": {_quoted(text)}, "@language": "{language}"}}'
    if datatype == XSD.string:
        return _quoted(text)
    return f'{{"@value": {_quoted(text)}, "@type": {_name(datatype, names)}}}'
