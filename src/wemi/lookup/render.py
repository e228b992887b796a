"""The result of `show` as text or JSON."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from wemi.lookup.result import Lookup, TermEntry, TermMapping, TermName
from wemi.text import printable

_MAX_ENTRIES = 6
_MAX_LINKS = 8
_MAX_MAPPINGS = 40
_HEADING_WIDTH = 16


def as_json(lookup: Lookup) -> str:
    return json.dumps(asdict(lookup), indent=2)


def as_text(lookup: Lookup, everything: bool) -> str:
    blocks = [lookup.reading] if lookup.reading else []
    if len(lookup.terms) > 1:
        width = max(len(each.curie) for each in lookup.terms)
        index = (f"  {each.curie:{width}}  {each.label} ({each.element_set})" for each in lookup.terms)
        blocks.append("\n".join((f"{len(lookup.terms)} terms:", *index)))
    if everything or len(lookup.terms) <= _MAX_ENTRIES:
        blocks += ["\n".join(_entry_lines(each, everything)) for each in lookup.terms]
    else:
        blocks.append("Name one by its CURIE, or add --all to see them all.")
    return printable("\n\n".join(blocks))


def _entry_lines(entry: TermEntry, everything: bool) -> Iterator[str]:
    yield f"{entry.curie}  {entry.label}".rstrip()
    if entry.gloss:
        yield f"  {entry.gloss}"
    yield from _field_lines("IRI", [entry.iri])
    yield from _field_lines("kind", [f"{entry.kind} of {entry.element_set}"])
    yield from _field_lines("status", [entry.status])
    for heading, names in entry.links.items():
        yield from _field_lines(
            heading, _truncate([_format_name(each) for each in names], None if everything else _MAX_LINKS)
        )
    yield from _field_lines("characteristics", [", ".join(entry.characteristics)])
    yield from _field_lines("quantification", [entry.quantification])
    yield from _field_lines("axioms", [f"{name}  {formula}" for name, formula in entry.axioms.items()])
    yield from _field_lines("notes", entry.notes)
    if everything:
        labels = [f"{tag or '-':10} {text}" for tag, texts in entry.labels.items() for text in texts]
        yield from _field_lines("other labels", labels)
    elif entry.labels:
        tags = ", ".join(tag or "no stated language" for tag in entry.labels)
        yield from _field_lines("other labels", [f"in {tags} (--all lists them)"])
    for heading, derived in (("mappings", False), ("derived", True)):
        rows = [_format_mapping(each) for each in entry.mappings if each.derived is derived]
        yield from _field_lines(heading, _truncate(rows, None if everything else _MAX_MAPPINGS))


def _truncate(values: list[str], limit: int | None) -> list[str]:
    if limit is None or len(values) <= limit + 1:
        return values
    return [*values[:limit], f"… {len(values) - limit:,} more (--all lists them)"]


def _field_lines(heading: str, values: Sequence[str]) -> Iterator[str]:
    lines = (line for value in values for line in value.splitlines())
    for number, value in enumerate(lines):
        yield f"  {'' if number else heading:{_HEADING_WIDTH}} {value}"


def _format_name(name: TermName) -> str:
    label_in_curie = name.curie.endswith(name.label.replace(" ", "_"))
    return name.curie if label_in_curie else f"{name.curie}  {name.label}"


def _format_mapping(mapping: TermMapping) -> str:
    doubtful = mapping.confidence is not None and mapping.confidence < 1
    sentence = f"{mapping.words} [{mapping.table}{f', confidence {mapping.confidence}' if doubtful else ''}]"
    return "\n  ".join((sentence, *mapping.remarks))
