"""Writes RDF/XML. Raises OutputError for a triple that RDF/XML cannot express."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from wemi.errors import OutputError
from wemi.rdf.namespaces import LETTERS, RDF, XSD, is_prefix
from wemi.rdf.read.text import excerpt
from wemi.rdf.terms import Node, Triple, is_triple_term, literal_parts
from wemi.rdf.triple_terms import triple_in

END_OF_SUBJECT = "  </rdf:Description>\n"
END = "</rdf:RDF>\n"

_REVERSED_NAME = re.compile(rf"[{LETTERS}0-9_.-]*[{LETTERS}_]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_RESERVED = {
    RDF[name]
    for name in (
        *("RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "Description", "li"),
        *("aboutEach", "aboutEachPrefix", "bagID"),
    )
}
_OTHER_SYNTAX = "choose another syntax, such as Turtle"


def to_rdfxml(triples: Iterable[Triple], prefixes: Mapping[str, str]) -> Iterator[str]:
    """Yield the document in pieces. Consecutive triples with one subject share an element."""
    declared = declared_prefixes(prefixes)
    prefix_of = by_namespace(declared)
    yield start(declared)
    current = None
    for subject, predicate, value in triples:
        if subject != current:
            yield (END_OF_SUBJECT if current else "") + start_of_subject(subject)
            current = subject
        yield property_line(predicate, value, prefix_of)
    yield (END_OF_SUBJECT if current else "") + END


def declared_prefixes(prefixes: Mapping[str, str]) -> dict[str, str]:
    """rdf, and the prefixes that XML allows."""
    return {"rdf": RDF.base_iri} | {
        prefix: namespace
        for prefix, namespace in prefixes.items()
        if prefix not in ("", "rdf") and is_prefix(prefix) and not prefix.lower().startswith("xml")
        if namespace and not namespace.startswith(("http://www.w3.org/XML/", "http://www.w3.org/2000/xmlns"))
    }


def by_namespace(prefixes: Mapping[str, str]) -> dict[str, str]:
    return {namespace: prefix for prefix, namespace in reversed(list(prefixes.items()))}


def start(prefixes: Mapping[str, str]) -> str:
    declarations = "".join(f'\n    xmlns:{prefix}="{escape(each)}"' for prefix, each in prefixes.items())
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{declarations}>\n'


def start_of_subject(subject: Node) -> str:
    return f"  <rdf:Description {_reference(subject, 'about')}>\n"


def property_line(predicate: Node, value: Node, prefixes: Mapping[str, str]) -> str:
    return f"    {_property_element(predicate, value, prefixes)}\n"


def _property_element(predicate: Node, value: Node, prefixes: Mapping[str, str]) -> str:
    """`prefixes` gives the prefix of each declared namespace."""
    namespace, name = element_name(predicate)
    prefix = prefixes.get(namespace)
    tag, declaration = (f"{prefix}:{name}", "") if prefix else (name, f' xmlns="{escape(namespace)}"')
    if value[0] != '"':
        return f"<{tag}{declaration} {_reference(value, 'resource')}/>"
    if not is_triple_term(value):
        return f"<{tag}{declaration}{_content(value)}</{tag}>"
    s, p, o = triple_in(value)
    node = f"<rdf:Description {_reference(s, 'about')}>{_property_element(p, o, prefixes)}</rdf:Description>"
    return f'<{tag}{declaration} rdf:version="1.2" rdf:parseType="Triple">{node}</{tag}>'


@lru_cache(maxsize=1 << 14)
def element_name(predicate: Node) -> tuple[str, str]:
    """Split a predicate into a namespace and the longest XML name that it ends with."""
    address = predicate[1:-1]
    name = _REVERSED_NAME.match(address[::-1])
    if name is None or predicate in _RESERVED:
        raise OutputError(f"RDF/XML has no way to write the property {predicate}; {_OTHER_SYNTAX}")
    return address[: -name.end()], address[-name.end() :]


def _reference(node: Node, attribute: str) -> str:
    if node[0] == "<":
        return f'rdf:{attribute}="{escape(node[1:-1])}"'
    # An XML name cannot start with a digit, as a label can.
    return f'rdf:nodeID="{"_" if node[2] == "_" or node[2].isdigit() else ""}{node[2:]}"'


def _content(node: Node) -> str:
    text, datatype, language = literal_parts(node)
    if control := _NOT_XML.search(text):
        character = f"U+{ord(control[0]):04X}"
        raise OutputError(f"XML cannot hold the character {character} of {excerpt(node)}; {_OTHER_SYNTAX}")
    if language:
        return f' xml:lang="{language}">{escape(text)}'
    typed = "" if datatype == XSD.string else f' rdf:datatype="{escape(datatype[1:-1])}"'
    return f"{typed}>{escape(text)}"


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")
