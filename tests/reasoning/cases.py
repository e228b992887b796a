"""Small graphs, and what follows from them."""

from contextlib import contextmanager

import wemi
from wemi.engines.reasoner import compute_closure
from wemi.engines.selection import open_engine
from wemi.rdf.namespaces import PREFIXES as STANDARD
from wemi.rdf.rdflib_conversion import from_graph
from wemi.rdf.read.input import Input, read_index
from wemi.reasoning.proofs import Prover
from wemi.reasoning.theory_loader import load_theory

PREFIXES = STANDARD | {
    "": "http://example.org/",
    "crm": "http://www.cidoc-crm.org/cidoc-crm/",
    "ecrm": "http://erlangen-crm.org/current/",
    "isbd": "http://iflastandards.info/ns/isbd/elements/",
    "isbdm": "http://iflastandards.info/ns/isbdm/elements/",
    "lrmoo": "http://iflastandards.info/ns/lrm/lrmoo/",
    "rdam": "http://rdaregistry.info/Elements/m/",
    "rdau": "http://rdaregistry.info/Elements/u/",
    "relators": "http://id.loc.gov/vocabulary/relators/",
}
# On one line, so that a case's first line is the file's first.
HEAD = " ".join(f"@prefix {prefix}: <{base}> ." for prefix, base in PREFIXES.items()) + " "
ENGINES = ("duckdb", "reference")


class Bench:
    def __init__(self, folder):
        self.folder = folder

    def file(self, turtle, name="data.ttl"):
        path = self.folder / name
        path.write_text(HEAD + turtle, encoding="utf-8")
        return path

    def triples(self, turtle):
        return set(read_index(self.file(turtle, "expected.ttl")))

    def reason(self, turtle, vocab=None, engine="duckdb", **options):
        vocabularies = [self.file(vocab, "vocab.ttl")] if vocab else []
        return wemi.reason(self.file(turtle), vocab=vocabularies, engine=engine, **options)

    def inferred(self, turtle, vocab=None, engine="duckdb", **options):
        return triples_of(self.reason(turtle, vocab, engine, only_new=True, **options))


def triples_of(result):
    return set(from_graph(result.graph))


def lines_of(contradiction):
    return [statement.line for statement in contradiction.statements]


@contextmanager
def prover_for(path, vocabulary):
    with Input(path) as source, open_engine(source, "duckdb") as data:
        theory = load_theory(data, vocabulary, [])[0]
        yield Prover(data, theory, compute_closure(data, theory))
