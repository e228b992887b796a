"""One small graph in every syntax, and strategies for any other."""

import logging

from hypothesis import strategies as st

from wemi.rdf.namespaces import PREFIXES, RDF, XSD
from wemi.rdf.read.input import Input, ReadOptions
from wemi.rdf.terms import iri, literal

EX = "http://example.org/"
TITLE = (f"<{EX}w>", f"<{EX}title>", '"Les Misérables"@fr')
AUTHOR = (f"<{EX}w>", f"<{EX}by>", f"<{EX}hugo>")
TRIPLES = {TITLE, AUTHOR}
ODD_PREFIXES = PREFIXES | {"ex": EX, "": EX + "a/b#", "urn": "urn:x:", "xml": "urn:y:", "1 bad": "ex:"}
RDF_OPENING = f'<rdf:RDF xmlns:rdf="{RDF.base_iri}" xmlns:ex="{EX}">'

DOCUMENTS = {
    "ttl": f'@prefix ex: <{EX}> .\nex:w\n    ex:title "Les Misérables"@FR ;\n    ex:by ex:hugo .\n',
    "nt": f"# two triples\n\n{' '.join(TITLE)} .\n{' '.join(AUTHOR)} .\n",
    "nq": f"\n\n{' '.join(TITLE)} <{EX}g> .\n{' '.join(AUTHOR)} .\n",
    "trig": f'PREFIX ex: <{EX}>\nex:g {{\n ex:w ex:title "Les Misérables"@fr }}\n{{ ex:w ex:by ex:hugo }}\n',
    "rdf": f"""{RDF_OPENING}
<rdf:Description rdf:about="{EX}w">
  <ex:title xml:lang="fr">Les Misérables</ex:title>
  <ex:by rdf:resource="{EX}hugo"/>
</rdf:Description></rdf:RDF>
""",
    "jsonld": f"""{{"@context": {{"ex": "{EX}"}},
 "@id": "ex:w",
 "ex:title": {{"@value": "Les Misérables", "@language": "fr"}},
 "ex:by": {{"@id": "ex:hugo"}}
}}
""",
}

iris = st.builds(
    lambda start, name: iri(start + name),
    st.sampled_from([EX, EX + "a/b#", "urn:x:", "ex:x"]),
    st.lists(st.sampled_from([*"ab1._-:/é書&'(~", "%20"]), max_size=4).map("".join),
)
blanks = st.sampled_from(["_:a", "_:b", "_:1", "_:_1", "_:d"])
predicates = st.sampled_from(
    [iri(EX + "p"), iri(EX + "P14.1_x"), iri("urn:y:1q"), RDF.type, RDF.first, RDF.rest]
)


def literals(characters):
    texts = st.text(characters | st.sampled_from(' \n\r\t"\\<&.'), max_size=8) | st.sampled_from(
        ["01", "7", "true"]
    )
    datatypes = st.sampled_from([None, XSD.integer, XSD.boolean, XSD.token, XSD.decimal, iri(EX + "t")])
    return st.builds(literal, texts, datatypes, st.sampled_from([None, None, "en", "zh-Hant-TW"]))


def graphs(characters=None):
    values = literals(st.characters(codec="utf-8") if characters is None else characters)
    return st.sets(
        st.tuples(blanks | iris, predicates, blanks | iris | values | st.just(RDF.nil)), max_size=10
    )


def saved(folder, name, content):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(sources, **options):
    with Input(sources, ReadOptions(**options)) as source:
        return list(source.triples())


def notices(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno == logging.WARNING]
