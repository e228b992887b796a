"""Writes the benchmark's data: a catalogue of some kind and size, in one of the forms that users bring.

python -m scripts.bench.data dirty 1M ttl -o FOLDER
python -m scripts.bench.data my-export.ttl 1M nt -o FOLDER
"""

import argparse
import gzip
import re
import shutil
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import RdfFormat, parse, serialize

from scripts.bench.catalogue import (
    HARD_SHAPES,
    Fault,
    amount,
    write_catalogue,
    write_dirty_catalogue,
    write_hard_shape,
)
from scripts.bench.isbd_catalogue import write_isbd_catalogue
from scripts.bench.rda_catalogue import write_isbdm_catalogue, write_rda_catalogue
from wemi.rdf.read.input import Input
from wemi.standards.spelling import known_iri_starts

FORMS = {
    "nt": "N-Triples",
    "ttl": "Turtle",
    "rdf": "RDF/XML",
    "jsonld": "JSON-LD",
    "nt.gz": "N-Triples, gzip",
    "ttl.gz": "Turtle, gzip",
    "folder": "1,000 Turtle files",
}
_FLAT_CATALOGUES = {"isbd": write_isbd_catalogue, "isbdm": write_isbdm_catalogue, "rda": write_rda_catalogue}
KINDS = ("clean", "faulty", "dirty", *_FLAT_CATALOGUES, *HARD_SHAPES)

_FAULT_RATE = 0.02
# Below this size the rate rises, so that a small catalogue still has a few dozen faults to compare.
_FULL_SIZE = 100_000
_FILES_IN_FOLDER = 1000
_PREFIXES = {
    "lrmoo": "http://iflastandards.info/ns/lrm/lrmoo/",
    "crm": "http://www.cidoc-crm.org/cidoc-crm/",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}


class Data(NamedTuple):
    """N-Triples, and the faults that were put there. Those of a user's own sample are not known."""

    path: Path
    faults: tuple[Fault, ...] | None
    prefixes: dict[str, str] = _PREFIXES


def write_data(folder: Path, kind: str, size: str) -> Data:
    """`kind` is one of KINDS, or the path of a sample to be grown."""
    path, triples = folder / "data.nt", amount(size)
    if kind in _FLAT_CATALOGUES:
        _FLAT_CATALOGUES[kind](path, triples)
        return Data(path, ())
    if kind in HARD_SHAPES:
        return Data(path, write_hard_shape(path, kind, triples).faults)
    if kind == "dirty":
        return Data(path, write_dirty_catalogue(path, triples).faults)
    if kind in ("clean", "faulty"):
        rate = _FAULT_RATE * max(1, _FULL_SIZE / triples) if kind == "faulty" else 0
        return Data(path, write_catalogue(path, triples, fault_rate=rate).faults)
    return _grow(Path(kind), path, triples)


def write_form(data: Data, form: str) -> Path:
    """The same triples in another of the FORMS, beside the N-Triples."""
    path = data.path.with_name(f"data.{form}")
    if path.exists():
        return path
    if form.endswith(".gz"):
        with write_form(data, form.removesuffix(".gz")).open("rb") as plain, gzip.open(path, "wb", 6) as file:
            shutil.copyfileobj(plain, file)
    elif form == "folder":
        path.mkdir()
        with data.path.open("rb") as file:
            size = -(-sum(1 for _ in file) // _FILES_IN_FOLDER)
        quads = parse(path=data.path)
        for number, some in enumerate(iter(lambda: list(islice(quads, size)), [])):
            serialize(some, path / f"{number:04}.ttl", prefixes=data.prefixes)
    else:
        serialize(parse(path=data.path), path, RdfFormat.from_extension(form), prefixes=data.prefixes)
    return path


def _grow(sample: Path, path: Path, triples: int) -> Data:
    """Repeat the sample, with new names in each copy for the nodes that it describes."""
    with Input(sample) as source:
        rows = list(dict.fromkeys(source.triples()))
    known = tuple(f"<{start}" for start in known_iri_starts())
    terms = {p for _, p, _ in rows} | {o for _, p, o in rows if p.endswith("#type>")}
    own = {s for s, _, _ in rows if not s.startswith(known)} - terms
    marked = {node: re.sub(r"(>?)$", "-\0\\1", node, count=1) for node in own}
    lines = [f"{marked.get(s, s)} {p} {marked.get(o, o)} .\n" for s, p, o in rows]
    repeated = [line for line in lines if "\0" in line]
    copies = (line.replace("\0", str(n)) for n in count() for line in (repeated if n else lines))
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(islice(copies, triples if repeated else len(lines)))
    return Data(path, None, source.prefixes or _PREFIXES)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kind", help=f"{', '.join(KINDS)}, or a file of your own to grow")
    parser.add_argument("size", help="triples, or what a hard shape counts: 100k, 1M")
    parser.add_argument("forms", nargs="+", choices=FORMS)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    data = write_data(options.output, options.kind, options.size)
    for form in options.forms:
        print(write_form(data, form))


if __name__ == "__main__":
    main()
