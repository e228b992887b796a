import pytest
import rdflib

from wemi.rdf.read.input import Input, ReadOptions
from wemi.rdf.read.sources import list_input_files

RDA_CONTEXT = "http://www.rdaregistry.info/jsonld/Contexts/elements_langmap.jsonld"
LINKED_ART_CONTEXT = "https://linked.art/ns/v1/linked-art.json"
# As published, these use prefixes that they do not declare.
FAULTY = ("mapRDAExtentOld2New.ttl", "mapRDAMiscOld2New.ttl", "mapRDAOld2NewProp.ttl")

pytestmark = pytest.mark.corpus


def test_every_file_is_read_and_every_triple_has_a_line(corpus):
    contexts = {
        RDA_CONTEXT: corpus / "upstream/rda-elements-context.jsonld",
        LINKED_ART_CONTEXT: corpus / "upstream/crm-family/linked-art.json",
    }
    names = list_input_files([corpus / "samples", corpus / "upstream"])
    assert len(names) > 100
    for name in names:
        with Input(name, ReadOptions(contexts=contexts, skip_bad=name.endswith(FAULTY))) as source:
            triples = set(source.triples())
            assert source.locate(triples).keys() == triples, name
            assert triples or name in map(str, contexts.values())


def test_rdflib_counts_the_same_triples_in_real_xml(corpus):
    paths = [*corpus.glob("upstream/*.rdf"), *corpus.glob("samples/*/*.rdf")]
    assert paths
    for path in paths:
        with Input(path) as source:
            assert len(set(source.triples())) == len(rdflib.Graph().parse(path)), path
