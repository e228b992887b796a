"""Engines over small graphs."""

from contextlib import contextmanager

from wemi.engines.selection import open_engine
from wemi.rdf.read.input import Input, ReadOptions, read_index

PREFIXES = {
    "": "http://example.org/",
    "sh": "http://www.w3.org/ns/shacl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
}


def saved(folder, name, turtle):
    path = folder / name
    head = "".join(f"@prefix {prefix}: <{base}> .\n" for prefix, base in PREFIXES.items())
    path.write_text(head + turtle, encoding="utf-8")
    return path


def index(folder, turtle):
    return read_index(saved(folder, "index.ttl", turtle))


@contextmanager
def opened(folder, turtle, engine="duckdb"):
    with (
        Input(saved(folder, "data.ttl", turtle), ReadOptions()) as source,
        open_engine(source, engine) as data,
    ):
        yield data


def ex(name):
    return f"<http://example.org/{name}>"
