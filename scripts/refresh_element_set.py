"""Brings a file of ontology/ up to date with the publisher's own RDF, and prints what changed.

    python scripts/refresh_element_set.py rda/m ~/Downloads/m.nt --version 5.4.14

Only identifiers, English labels and structure are taken. Glosses, axioms and departures stay.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import click

from wemi.cli.options import reading_options
from wemi.errors import InputError, WemiError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, WEMI, XSD, Namespace, compact
from wemi.rdf.read.input import ReadOptions, read_index
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, iri, is_iri, is_literal, literal, literal_parts, text_of
from wemi.rdf.write.output import atomic_output
from wemi.rdf.write.serializer import serialize
from wemi.standards import ONTOLOGY
from wemi.standards.vocabulary import ElementSet, Kind, catalogue
from wemi.standards.vocabulary.model import local_name, namespace_of
from wemi.standards.vocabulary.read import is_true, kind_of, read_single_set
from wemi.text import counted, printable

# The registry's JSON-LD writes its own namespace with capitals.
REGISTRY = [Namespace(f"http://metadataregistry.org/uri/profile/{each}/") for each in ("regap", "RegAp")]
DEPRECATED = "<http://metadataregistry.org/uri/RegStatus/1008>"
TRUE = literal("true", XSD.boolean)

COPIED_PREDICATES = (
    RDFS.domain,
    RDFS.range,
    RDFS.subClassOf,
    RDFS.subPropertyOf,
    OWL.inverseOf,
    OWL.disjointWith,
    OWL.propertyDisjointWith,
)
OUR_PREDICATES = (
    {each: each for each in COPIED_PREDICATES}
    | {each.lexicalAlias: WEMI.alias for each in REGISTRY}
    | {each.hasUnconstrained: WEMI.unconstrained for each in REGISTRY}
)
# The RDA Registry states ranges and inverses on a property's `object/` form only.
OBJECT_FORM_PREDICATES = {RDFS.range: WEMI.objectRange, OWL.inverseOf: OWL.inverseOf}
PREDICATE_ORDER = (
    *(RDF.type, SKOS.notation, RDFS.label, RDFS.comment, WEMI.glossFrom),
    *(RDFS.domain, RDFS.range, WEMI.objectRange, *COPIED_PREDICATES[2:]),
    *(WEMI.unconstrained, WEMI.alias, WEMI.status, OWL.deprecated, RDFS.isDefinedBy, WEMI.departure),
)


@dataclass(frozen=True)
class Differences:
    """How a download differs from our set with our departures undone, that is, from the last download."""

    added: list[Triple]
    removed: list[Triple]
    new_terms: dict[Node, Kind]
    absent_terms: list[Node]

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.new_terms or self.absent_terms)


def differences(ours: ElementSet, download: TripleIndex) -> Differences:
    known = {term.iri: term.kind for term in ours.terms if namespace_of(term.iri) == ours.namespace}
    kinds = dict(_terms(download, ours.namespace, known))
    if not kinds:
        raise InputError(f"the download has no term in <{ours.namespace}>")
    theirs = dict.fromkeys(triple for node in kinds for triple in _structure(download, node, ours))
    # A predicate that the download never uses is not compared: it is in another of the publisher's files.
    compared = {predicate for _, predicate, _ in theirs}
    labelled = {subject for subject, predicate, _ in theirs if predicate == RDFS.label}
    before = dict.fromkeys(t for t in _as_published(ours) if t[0] in kinds and t[1] in compared)
    if changed := [node for node, kind in kinds.items() if known.get(node, kind) is not kind]:
        raise InputError(f"{changed[0]} is now a {kinds[changed[0]]}; edit that term in the file")
    return Differences(
        added=[each for each in theirs if each not in before],
        removed=[t for t in before if t not in theirs and (t[1] != RDFS.label or t[0] in labelled)],
        new_terms={node: kind for node, kind in kinds.items() if node not in known},
        absent_terms=[node for node in known if node not in kinds],
    )


def apply_differences(ours: ElementSet, found: Differences, version: str | None) -> bytes:
    """The set's file with the differences applied. A term that the download lacks is kept."""
    blocks = {
        node: {p: list(os) for p, os in ours.graph.about(node).items()} for node in ours.graph.all_subjects()
    }
    added = [
        *(t for node, kind in found.new_terms.items() for t in _declaration(ours, node, kind)),
        *found.added,
    ]
    removed = list(found.removed)
    removed += [(s, OWL.deprecated, TRUE) for s, _, o in found.removed if o == literal("deprecated")]
    added += [(s, OWL.deprecated, TRUE) for s, _, o in found.added if o == literal("deprecated")]
    for s, p, o in removed:
        blocks[s][p] = [each for each in blocks[s].get(p, ()) if each != o]
    for s, p, o in added:
        blocks[s] = _add_to_block(blocks.get(s, {}), p, o)
    if version:
        stem = text_of(blocks[ours.iri][OWL.versionIRI][0]).rpartition(":")[0]
        blocks[ours.iri] |= {OWL.versionInfo: [literal(version)], OWL.versionIRI: [iri(f"{stem}:{version}")]}
    triples = [(s, p, o) for s, block in blocks.items() for p, values in block.items() for o in values]
    return serialize(triples, Syntax.TURTLE, _prefixes(ours), keep_order=True)


def report(ours: ElementSet, found: Differences) -> Iterator[str]:
    prefixes = _prefixes(ours)
    yield from (f"new {kind} {compact(node, prefixes)}" for node, kind in found.new_terms.items())
    for sign, triples in (("-", found.removed), ("+", found.added)):
        for triple in triples:
            line = " ".join((sign, *(compact(node, prefixes) for node in triple)))
            already = (triple in ours.graph) == (sign == "+")
            yield f"{line}  (as we have it: its departure can go)" if already else line
    yield from (f"not in the download, but kept: {compact(node, prefixes)}" for node in found.absent_terms)
    changes = counted(len(found.added) + len(found.removed), "statement")
    yield f"{ours.name}: {counted(len(found.new_terms), 'new term')}, {changes} changed"


def _terms(download: TripleIndex, namespace: str, known: dict[Node, Kind]) -> Iterator[tuple[Node, Kind]]:
    """The download's terms. Some downloads have no types, so a new IRI with a label counts as a property."""
    for node in download.all_subjects():
        if is_iri(node) and namespace_of(node) == namespace and local_name(node):
            labelled = known.get(node, Kind.PROPERTY) if download.objects(node, RDFS.label) else None
            if kind := kind_of(download, node) or labelled:
                yield node, kind


def _structure(download: TripleIndex, node: Node, ours: ElementSet) -> Iterator[Triple]:
    labels = map(literal_parts, filter(is_literal, download.objects(node, RDFS.label)))
    if english := [each.text.strip() for each in labels if each.language in ("en", "") and each.text]:
        yield node, RDFS.label, literal(english[0], language="en")
    for predicate, name in OUR_PREDICATES.items():
        yield from ((node, name, each) for each in download.objects(node, predicate) if is_iri(each))
    for namespace in ours.variant_namespaces:
        for predicate, name in OBJECT_FORM_PREDICATES.items():
            values = filter(is_iri, download.objects(iri(namespace + local_name(node)), predicate))
            yield from ((node, name, _canonical(each)) for each in values if each != RDFS.Literal)
    statuses = [status for each in REGISTRY for status in download.objects(node, each.status)]
    retired = DEPRECATED in statuses or is_true(download, node, OWL.deprecated)
    yield node, WEMI.status, literal("deprecated" if retired else "published")


def _canonical(node: Node) -> Node:
    namespaces = (each.namespace for each in catalogue() if namespace_of(node) in each.variant_namespaces)
    return iri(next(namespaces, namespace_of(node)) + local_name(node))


def _as_published(ours: ElementSet) -> Iterable[Triple]:
    for term in ours.terms:
        added = {change for each in term.departures for change in each.adds}
        for predicate, values in ours.graph.about(term.iri).items():
            yield from ((term.iri, predicate, each) for each in values if (predicate, each) not in added)
        yield from ((term.iri, *change) for each in term.departures for change in each.removes)


def _declaration(ours: ElementSet, node: Node, kind: Kind) -> Iterator[Triple]:
    yield node, RDF.type, OWL.Class if kind is Kind.CLASS else RDF.Property
    yield node, SKOS.notation, literal(local_name(node).partition("_")[0])
    yield node, RDFS.isDefinedBy, ours.iri


def _add_to_block(block: dict[Node, list[Node]], predicate: Node, value: Node) -> dict[Node, list[Node]]:
    """A term's block with one more triple, placed by `PREDICATE_ORDER`."""
    if predicate in block:
        return block | {predicate: list(dict.fromkeys((*block[predicate], value)))}
    later = PREDICATE_ORDER[PREDICATE_ORDER.index(predicate) :]
    rows = list(block.items())
    place = next((number for number, (each, _) in enumerate(rows) if each in later), len(rows))
    return dict([*rows[:place], (predicate, [value]), *rows[place:]])


def _prefixes(ours: ElementSet) -> dict[str, str]:
    return {entry.prefix: entry.namespace for entry in catalogue()} | ours.graph.prefixes


@click.command(help=__doc__)
@click.argument("name")
@click.argument("downloads", nargs=-1, required=True)
@click.option("--version", help="The publisher's new version number, for the header.")
@click.option("--dry-run", is_flag=True, help="Print the changes, and write nothing.")
@click.option("--folder", type=Path, default=ONTOLOGY, help="Where the sets are. [default: ontology/]")
@reading_options
def main(
    name: str,
    downloads: tuple[str, ...],
    version: str | None,
    dry_run: bool,
    folder: Path,
    input_format: str | None,
    contexts: dict[str, Path],
    skip_bad: bool,
) -> None:
    path = folder / f"{name}.ttl"
    if not path.is_file():
        raise click.BadParameter(
            f"choose from {', '.join(each.name for each in catalogue())}", param_hint="NAME"
        )
    try:
        ours = read_single_set(read_index(path), name, path)
        found = differences(ours, read_index(downloads, ReadOptions(input_format, contexts, skip_bad)))
        click.echo(printable("\n".join(report(ours, found))))
        if (found or version) and not dry_run:
            with atomic_output(path, [Path(each) for each in downloads]) as file:
                file.write(apply_differences(ours, found, version))
    except WemiError as error:
        click.echo(f"error: {printable(str(error))}", err=True)
        raise SystemExit(error.exit_code) from None


if __name__ == "__main__":
    main()
