"""Small graphs in and out of `wemi.convert`."""

from rdflib import Graph, Namespace
from rdflib.compare import isomorphic

import wemi

PREFIXES = {
    "": "http://example.org/",
    "crm": "http://www.cidoc-crm.org/cidoc-crm/",
    "dcterms": "http://purl.org/dc/terms/",
    "ecrm": "http://erlangen-crm.org/current/",
    "efrbroo": "http://erlangen-crm.org/efrbroo/",
    "frbr": "http://purl.org/vocab/frbr/core#",
    "frbrer": "http://iflastandards.info/ns/fr/frbr/frbrer/",
    "frbroo": "http://iflastandards.info/ns/fr/frbr/frbroo/",
    "isbd": "http://iflastandards.info/ns/isbd/elements/",
    "isbdm": "http://iflastandards.info/ns/isbdm/elements/",
    "isbdu": "http://iflastandards.info/ns/isbd/unc/elements/",
    "lrmer": "http://iflastandards.info/ns/lrm/lrmer/",
    "lrmoo": "http://iflastandards.info/ns/lrm/lrmoo/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdamd": "http://rdaregistry.info/Elements/m/datatype/",
    "rdawo": "http://rdaregistry.info/Elements/w/object/",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
} | {f"rda{letter}": f"http://rdaregistry.info/Elements/{letter}/" for letter in "aceimntuw"}
HEAD = "".join(f"@prefix {prefix}: <{base}> .\n" for prefix, base in PREFIXES.items())
EX, CRM, LRMER, LRMOO = (Namespace(PREFIXES[each]) for each in ("", "crm", "lrmer", "lrmoo"))


def graph(turtle):
    return Graph().parse(data=HEAD + turtle, format="turtle", publicID=PREFIXES[""])


def saved(folder, turtle, name="data.ttl"):
    (folder / name).write_text(HEAD + turtle, encoding="utf-8")
    return folder / name


def converted(turtle, to, **options):
    return wemi.convert(graph(turtle), to=to, **options)


def assert_gives(result, turtle):
    """The result is exactly this graph. Relative IRIs are under the empty prefix."""
    actual, expected = result.graph, graph(turtle)
    assert isomorphic(actual, expected), actual.serialize(format="nt")


def assert_holds(result, turtle):
    """The result has this graph in it. Its blank nodes stand for any node."""
    prefixes = "".join(f"PREFIX {prefix}: <{base}> " for prefix, base in PREFIXES.items())
    actual = result.graph
    assert actual.query(f"BASE <{PREFIXES['']}> {prefixes} ASK {{ {turtle} }}").askAnswer, actual.serialize()


def reasons(result):
    return [each.reason for account in result.properties for each in account.reasons]


def violations(data):
    return [(each.rule, each.focus) for each in wemi.validate(data).findings if each.severity == "violation"]
