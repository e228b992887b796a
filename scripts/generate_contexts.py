"""Writes the JSON-LD contexts that wemi reads offline, from ontology/. Run by `make generate`.

ontology/contexts/ says which term each key stands for. Whether its value is a node follows from that term.
"""

import csv
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wemi.rdf.namespaces import OWL
from wemi.rdf.read.contexts import context_file
from wemi.rdf.terms import iri
from wemi.rdf.write.output import atomic_output
from wemi.standards import ONTOLOGY
from wemi.standards.spelling import renames, spellings
from wemi.standards.vocabulary import bundled_vocabulary

COLUMNS = ("key", "term", "within", "value")


def implied_value(curie: str, prefixes: Mapping[str, str]) -> str:
    """How a key of this term reads a string: as "@id" for a bundled object property, or else as "text"."""
    prefix, _, name = curie.partition(":")
    node = iri(prefixes.get(prefix, f"{prefix}:") + name)
    term = bundled_vocabulary().term(renames(spellings([node])).get(node, node))
    return "@id" if term and OWL.ObjectProperty in term.types else "text"


def context_files() -> dict[Path, bytes]:
    return dict(map(_context_file, sorted((ONTOLOGY / "contexts").glob("*.tsv"))))


def _context_file(table: Path) -> tuple[Path, bytes]:
    lines = table.read_text(encoding="utf-8").splitlines()
    rows = list(csv.DictReader((each for each in lines if each[0] != "#"), delimiter="\t", restval=""))
    prefixes = {row["key"]: row["term"] for row in rows}
    context: dict[str, Any] = {}
    placed = [(path.split("/"), row) for row in rows for path in row["within"].split()]
    placed += [([], row) for row in rows if not row["within"]]
    for path, row in sorted(placed, key=lambda each: len(each[0])):
        _scope(context, path)[row["key"]] = _definition(row, prefixes)
    members = ",\n".join(f"{json.dumps(key)}: {json.dumps(each)}" for key, each in context.items())
    text = f'{{"@context": {{\n"@version": 1.1,\n{members}\n}}}}\n'
    return context_file(lines[0].removeprefix("# url: ")), text.encode()


def _scope(context: dict[str, Any], path: list[str]) -> dict[str, Any]:
    """The context that applies under these keys, which is added if it is not there yet."""
    for key in path:
        if isinstance(context[key], str):
            context[key] = {"@id": context[key]}
        context = context[key].setdefault("@context", {})
    return context


def _definition(row: Mapping[str, str], prefixes: Mapping[str, str]) -> str | dict[str, str]:
    value = row["value"] or implied_value(row["term"], prefixes)
    if value == "text":
        return row["term"]
    return {"@id": row["term"], "@container" if value == "@language" else "@type": value}


def main() -> None:
    for path, content in context_files().items():
        with atomic_output(path) as file:
            file.write(content)


if __name__ == "__main__":
    main()
