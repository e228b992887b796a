"""Writes the SKOS and RDFS graphs of every table in mappings/, and removes those whose table is gone."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from wemi.errors import WemiError
from wemi.rdf.namespaces import DCTERMS, OWL, PREFIXES, RDF, WEMI, compact
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Triple, iri, literal
from wemi.rdf.write.serializer import serialize
from wemi.standards import MAPPINGS
from wemi.standards.mappings import MappingSet, bundled_tables
from wemi.standards.mappings.catalogue import BANNER, is_generated
from wemi.standards.mappings.graphs import (
    Direction,
    close_triples,
    omissions,
    rdfs_name,
    rdfs_triples,
    skos_triples,
)


def graphs(tables: Sequence[MappingSet]) -> dict[str, str]:
    """The text of every generated file, by name."""
    files = {}
    for table in tables:
        for kind, triples, suffix in (
            ("skos", skos_triples(table), "as SKOS"),
            ("close", close_triples(table), "with every row as a close match"),
        ):
            name = f"{table.name}.{kind}"
            files[f"{name}.ttl"] = _turtle_text(name, suffix, table, triples, tables)
        for direction in Direction:
            if name := rdfs_name(table, direction):
                suffix = f"as the RDFS graph {name}"
                text = _turtle_text(name, suffix, table, rdfs_triples(table, direction, tables), tables)
                files[f"{name}.ttl"] = text + _omission_comments(table, direction)
    return files


def generated_files(folder: Path) -> list[Path]:
    return sorted(filter(is_generated, folder.glob("*.ttl")))


def _turtle_text(
    name: str, suffix: str, table: MappingSet, triples: Iterable[Triple], tables: Sequence[MappingSet]
) -> str:
    prefixes = dict(PREFIXES)
    for each in (*tables, table):
        prefixes.update(each.prefixes)
    turtle = serialize([*_header(name, suffix, table), *triples], Syntax.TURTLE, prefixes, keep_order=True)
    return f"{BANNER} from {table.file.name}. Edit the table, then run `make generate`.\n\n{turtle.decode()}"


def _header(name: str, suffix: str, table: MappingSet) -> Iterator[Triple]:
    graph = WEMI[f"mappings:{name}" if "." in name else f"maps:{name}"]
    yield graph, RDF.type, OWL.Ontology
    yield graph, DCTERMS.title, literal(f"{table.title}, {suffix}", language="en")
    if table.description:
        yield graph, DCTERMS.description, literal(table.description, language="en")
    for creator in table.creators:
        yield graph, DCTERMS.creator, literal(creator)
    for predicate, slot in ((DCTERMS.license, "license"), (DCTERMS.source, "mapping_set_id")):
        if table.text(slot):
            yield graph, predicate, iri(table.text(slot))


def _omission_comments(table: MappingSet, direction: Direction) -> str:
    by_reason: dict[str, list[str]] = {}
    for omission in omissions(table, direction):
        row = omission.row
        subject, target = (compact(node, table.prefixes) for node in (row.subject, row.object))
        by_reason.setdefault(" ".join(omission.reason.split()), []).append(
            f"#   {subject} {row.relation.value} {target}\n"
        )
    return "".join(f"\n# Left out. {reason}\n{''.join(rows)}" for reason, rows in by_reason.items())


def main() -> None:
    files = graphs(bundled_tables())
    for path in generated_files(MAPPINGS):
        if path.name not in files:
            path.unlink()
    for name, text in files.items():
        (MAPPINGS / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    try:
        main()
    except WemiError as error:
        sys.exit(f"error: {error}")
