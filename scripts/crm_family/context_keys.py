"""Reads the keys of a publisher's JSON-LD context into a table of ontology/contexts/."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scripts.generate_contexts import COLUMNS, implied_value

#: For each table: the download, the context's address, and the credit.
CONTEXTS = {
    "linked-art": ("crm-family/linked-art.json", "https://linked.art/ns/v1/linked-art.json", "Linked Art"),
    "rda-elements": (
        "rda-elements-context.jsonld",
        "http://www.rdaregistry.info/jsonld/Contexts/elements_langmap.jsonld",
        "the RDA Registry",
    ),
}
_HEAD = """\
# url: {url}
# The keys of the context of {credit} (CC BY 4.0). Written by scripts/refresh_crm_family.py.
# within: the classes, or class/key paths, under which the key has this meaning; empty for everywhere.
# value: how a string is read. Empty if that follows from the term in ontology/.
"""


def key_table(name: str, upstream: Path) -> bytes:
    file, url, credit = CONTEXTS[name]
    context = json.loads((upstream / file).read_text(encoding="utf-8-sig"))["@context"]
    prefixes = {key: each for key, each in context.items() if isinstance(each, str)}
    classes: dict[tuple[str, str, str, bool], list[str]] = {}
    for within, key, term, value in _definitions(context, ""):
        value = "" if value == implied_value(term, prefixes) else value
        classes.setdefault((key, term, value, bool(within)), []).append(within)
    rows = [(key, term, " ".join(within), value) for (key, term, value, _), within in classes.items()]
    lines = ("\t".join(row).rstrip("\t") + "\n" for row in (COLUMNS, *rows))
    return (_HEAD.format(url=url, credit=credit) + "".join(lines)).encode()


def _definitions(context: dict[str, Any], within: str) -> Iterator[tuple[str, str, str, str]]:
    for key, given in context.items():
        if key == "@version":
            continue
        definition = {"@id": given} if isinstance(given, str) else given
        # "@set" only shapes what a writer puts out.
        container = definition.get("@container", "@set")
        if definition.keys() - {"@id", "@type", "@container", "@context"} or container not in (
            "@set",
            "@language",
        ):
            raise ValueError(f"the key {key} has a kind of definition that the table cannot hold")
        yield (
            within,
            key,
            definition["@id"],
            container if container != "@set" else definition.get("@type", "text"),
        )
        yield from _definitions(definition.get("@context", {}), f"{within}/{key}".lstrip("/"))
