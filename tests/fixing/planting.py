"""Random clean data with faults planted in it, and writers that lay it out in many ways."""

import json
import random
from collections import Counter
from typing import NamedTuple

import rdflib
from rdflib import RDF, RDFS, XSD, BNode, Literal, Namespace, URIRef

EX = Namespace("http://example.org/")
CRM = Namespace("http://www.cidoc-crm.org/cidoc-crm/")
ECRM = Namespace("http://erlangen-crm.org/current/")
LRMOO = Namespace("http://iflastandards.info/ns/lrm/lrmoo/")
FRBROO = Namespace("http://iflastandards.info/ns/fr/frbr/frbroo/")
PREFIXES = {"ex": EX, "crm": CRM, "ecrm": ECRM, "lrmoo": LRMOO, "frbroo": FRBROO}

WRONG_NAMES = {
    CRM.E21_Person: [ECRM.E21_Person, CRM.E21],
    CRM.P14_carried_out_by: [ECRM.P14_carried_out_by],
    CRM["E52_Time-Span"]: [CRM["E52_Time-span"]],
    CRM["P4_has_time-span"]: [CRM.P4_has_time_span, ECRM["P4_has_time-span"]],
    CRM["E22_Human-Made_Object"]: [CRM["E22_Man-Made_Object"]],
    LRMOO.F27_Work_Creation: [FRBROO.F27_Work_Conception],
    LRMOO.R16_created: [FRBROO.R16_initiated],
    LRMOO.R3_is_realised_in: [LRMOO.R3_is_realized_in],
}
LOOK_ALIKES = [
    "crm:E22_Man-Made_Object # not a comment",
    f'two lines .\n<{CRM}E22_Man-Made_Object> a "class" ; é',
    f"{ECRM}E21_Person",
    "it's <b> & ''' \\ \U0001f4d6",
]


class Planted(NamedTuple):
    """Quads without and with faults, and the right name of each wrong one."""

    clean: list
    faulty: list
    renames: dict


def plant(seed, *, records=4, graphs=False, unsafe=False):
    chance = random.Random(seed)
    planted = Planted([], [], {})
    for number in range(records):
        graph = chance.choice([None, EX.g1, EX.g2]) if graphs else None
        for right, wrong in _record(chance, number, unsafe):
            planted.clean.extend((*each, graph) for each in right)
            written = tuple(_misspelt(chance, each, planted.renames) for each in wrong)
            planted.faulty.append((*written, graph))
    chance.shuffle(planted.faulty)
    return planted


def _misspelt(chance, term, renames):
    if term in WRONG_NAMES and chance.random() < 0.5:
        renames[wrong := chance.choice(WRONG_NAMES[term])] = term
        return wrong
    return term


def _record(chance, number, unsafe):
    """Pairs of some right triples and the one that is written for them."""

    def node(name):
        return BNode(f"{name}{number}") if chance.random() < 0.4 else EX[f"{name}{number}"]

    work, creation, span, author = EX[f"work{number}"], node("creation"), node("span"), node("author")
    texts = [node(f"text{letter}") for letter in "abc"]
    triples = [
        (work, RDF.type, LRMOO.F1_Work),
        (work, RDFS.seeAlso, URIRef(f"{EX}E22_Man-Made_Object")),
        (work, CRM.P3_has_note, Literal(chance.choice(LOOK_ALIKES), lang=chance.choice([None, "en"]))),
        (work, EX.pages, Literal(number)),
        (creation, RDF.type, LRMOO.F27_Work_Creation),
        (creation, LRMOO.R16_created, work),
        (creation, CRM.P14_carried_out_by, author),
        (creation, CRM["P4_has_time-span"], span),
        (span, RDF.type, CRM["E52_Time-Span"]),
        (author, RDF.type, CRM.E21_Person),
        (EX[f"jug{number}"], RDF.type, CRM["E22_Human-Made_Object"]),
        (EX[f"jug{number}"], RDF.type, EX.Jug),
    ]
    yield from (([each], each) for each in triples)
    for text in texts:
        typed = (text, RDF.type, LRMOO.F2_Expression)
        if unsafe and chance.random() < 0.3:
            language = (text, CRM.P72_has_language, EX.greek)
            yield [typed, (text, RDF.type, CRM.E33_Linguistic_Object)], typed
            yield [language], language
        else:
            yield [typed], typed
        if chance.random() < 0.5:
            yield [(text, LRMOO.R3i_realises, work)], (text, LRMOO.R3_is_realised_in, work)
        else:
            yield [(work, LRMOO.R3_is_realised_in, text)], (work, LRMOO.R3_is_realised_in, text)
    for letter in "abc":
        # Some of the objects of one predicate are reversed, and others are not.
        other = EX[f"other{number}{letter}"]
        is_reversed = chance.random() < 0.5
        typed = (other, RDF.type, CRM.E21_Person if is_reversed else CRM.E36_Visual_Item)
        written = (EX[f"image{number}"], CRM.P138i_has_representation, other)
        yield [typed], typed
        if is_reversed:
            yield [(written[0], CRM.P138_represents, other)], written
        else:
            yield [written], written
        kind = EX[f"kind{letter}"]
        quoted = chance.choice([kind, Literal(str(kind)), Literal(str(kind), datatype=XSD.anyURI)])
        yield [(creation, CRM.P2_has_type, kind)], (creation, CRM.P2_has_type, quoted)
    yield (
        [(EX[f"image{number}"], RDF.type, CRM.E36_Visual_Item)],
        (EX[f"image{number}"], RDF.type, CRM.E36_Visual_Item),
    )
    if unsafe:
        yield [], (work, LRMOO.R1_is_logical_successor_of, work)


def _graph(quads):
    graph = rdflib.Graph()
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace, replace=True)
    for quad in quads:
        graph.add(quad[:3])
    return graph


def _by_rdflib(format, **options):
    return lambda quads, chance: _graph(quads).serialize(format=format, **options)


def _lines(quads, chance):
    def term(each):
        if isinstance(each, Literal):
            return json.dumps(str(each), ensure_ascii=False) + each.n3().rpartition('"')[2]
        return each.n3()

    def line(quad):
        terms = [term(each) for each in quad if each is not None]
        end = chance.choice([" .", "\t.", " . # crm:E22_Man-Made_Object", " .\n"])
        return chance.choice([" ", " ", "\t"]).join(terms) + end + "\n"

    return "".join(map(line, quads))


def _untidy_turtle(quads, chance):
    """Turtle or TriG with nested blank nodes, and comments and line ends between any two tokens."""
    names = _graph([]).namespace_manager

    def space():
        return chance.choice([" ", " ", " ", "\n    ", "\t", ' # ecrm:E21_Person . "\n'])

    def term(each, about, nestable):
        if each in nestable and each in about and chance.random() < 0.8:
            return f"[{space()}{predicates(about.pop(each), about, nestable)}{space()}]"
        return each.n3(names if chance.random() < 0.8 else None)

    def predicates(objects, about, nestable):
        groups = [
            ("a" if p == RDF.type else term(p, {}, ()))
            + space()
            + f"{space()},{space()}".join(term(o, about, nestable) for o in values)
            for p, values in objects.items()
        ]
        return f"{space()};{space()}".join(groups) + chance.choice(["", "", " ;"])

    forms = ["@prefix {}: <{}> .\n", "PREFIX {}: <{}>\n"]
    text = "".join(
        chance.choice(forms).format(*each) for each in {**PREFIXES, "rdfs": RDFS, "xsd": XSD}.items()
    )
    for name in dict.fromkeys(each[3] for each in quads):
        about = {}
        for s, p, o, _ in (each for each in quads if each[3] == name):
            about.setdefault(s, {}).setdefault(p, []).append(o)
        nestable, statements = {each[2] for each in quads if isinstance(each[2], BNode)}, []
        while about:
            subject = min(about, key=lambda each: each in nestable)
            statements.append(
                f"{term(subject, {}, ())}{space()}{predicates(about.pop(subject), about, nestable)}{space()}"
            )
        body = ".\n".join(statements)
        text += f"{name.n3()} {{ {body}{chance.choice(['.', ''])} }}\n" if name else f"{body}.\n"
    return text


def _jsonld(context):
    def nodes_of(quads, name):
        # rdflib leaves out a blank node that only a coerced term leads to, so it gets IRIs.
        triples = [
            [URIRef(f"blank:{term}") if isinstance(term, BNode) else term for term in each]
            for each in quads
            if each[3] == name
        ]
        text = _graph(triples).serialize(format="json-ld", context=context)
        written = json.loads(text.replace('"blank:', '"_:'))
        return written.get("@graph", []) if context else written

    def write(quads, chance):
        nodes = nodes_of(quads, None)
        names = sorted({each[3] for each in quads} - {None})
        once = {o.n3() for o, count in Counter(each[2] for each in quads).items() if count == 1}
        nestable = {each["@id"]: each for each in nodes if each["@id"] in once and not names}
        for values in [each for node in nodes for each in node.values()]:
            for value in values if isinstance(values, list) else [values]:
                if isinstance(value, dict) and value.get("@id") in nestable:
                    nodes.remove(nested := nestable.pop(value.pop("@id")))
                    value.update({key: each for key, each in nested.items() if key != "@id"})
        nodes += [{"@id": name, "@graph": nodes_of(quads, name)} for name in names]
        document = {"@context": context, "@graph": nodes} if context else nodes
        return json.dumps(document, indent=chance.choice([None, 2]), ensure_ascii=chance.random() < 0.5)

    return write


_CONTEXT = {prefix: str(namespace) for prefix, namespace in PREFIXES.items()}
_TERMS = {
    "@vocab": str(CRM),
    "Person": "ecrm:E21_Person",
    "by": {"@id": "ecrm:P14_carried_out_by", "@type": "@id"},
    "shownBy": {"@id": "crm:P138i_has_representation", "@type": "@id"},
    "frbroo:R16_initiated": {"@type": "@id"},
    "P4_has_time_span": {"@type": "@id"},
}
#: For each layout: the file's extension, whether it has named graphs, and its writer.
LAYOUTS = {
    "turtle": (".ttl", False, _by_rdflib("turtle")),
    "untidy turtle": (".ttl", False, _untidy_turtle),
    "untidy trig": (".trig", True, _untidy_turtle),
    "ntriples": (".nt", False, _lines),
    "nquads": (".nq", True, _lines),
    "flat rdfxml": (".rdf", False, _by_rdflib("xml")),
    "nested rdfxml": (".rdf", False, _by_rdflib("pretty-xml", max_depth=9)),
    "expanded jsonld": (".jsonld", False, _jsonld(None)),
    "jsonld with prefixes": (".jsonld", True, _jsonld(_CONTEXT)),
    "jsonld with terms": (".jsonld", False, _jsonld(_CONTEXT | _TERMS)),
}
