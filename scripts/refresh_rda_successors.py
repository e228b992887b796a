"""Records what has replaced RDA's old and deprecated elements, and prints which files changed.

    python -m scripts.refresh_rda_successors MAPS SUCCESSORS

MAPS is the RDA Registry's folder of maps, from which mappings/rdvocab.spellings.ttl is written. SUCCESSORS is
a table of deprecated elements (deprecated, successor, basis), which goes into ontology/rda/.
"""

from collections.abc import Iterator
from pathlib import Path

import click
from pyoxigraph import RdfFormat, parse

from scripts.crm_family.successors import read_table
from scripts.refresh_crm_family import write_changed
from wemi.rdf.namespaces import DCTERMS, OWL, PREFIXES, RDF, RDFS, WEMI, compact, expand
from wemi.rdf.read.input import read_index
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, literal
from wemi.rdf.write.serializer import serialize
from wemi.standards import MAPPINGS
from wemi.standards.vocabulary import Vocabulary, bundled_vocabulary, catalogue
from wemi.standards.vocabulary.labels import label_of
from wemi.text import with_article

NOTE = b"# Written by scripts/refresh_rda_successors.py. Do not edit.\n\n"
MAP_FILES = ("mapRDAOld2NewClass.ttl", "mapRDAOld2NewProp.ttl", "MapOld.ttl")
_HEADER = "<urn:wemi:spelling:rdvocab>"
_PREDICATES = {OWL.sameAs: WEMI.renamedTo, RDFS.subPropertyOf: WEMI.successor}
_WRITTEN = (WEMI.successor, WEMI.change, WEMI.changeNote)


def files(maps: Path, successors: Path) -> dict[Path, bytes]:
    entries = [each for each in catalogue() if each.name.startswith("rda/")]
    rda = bundled_vocabulary(each.name for each in entries)
    made = {MAPPINGS / "rdvocab.spellings.ttl": NOTE + _old_elements(maps, rda)}
    found: dict[Node, list[Node]] = {}
    for row in read_table(successors):
        old, new = (expand(row[column], rda.prefixes) for column in ("deprecated", "successor"))
        term = rda.term(old)
        if not (term and term.deprecated and new in rda):
            raise ValueError(f"{old} is not a deprecated element, or {new} is not an element")
        found.setdefault(old, []).append(new)
    for entry in entries:
        graph = read_index(entry.path)
        if not found.keys().isdisjoint(graph.all_subjects()):
            triples: list[Triple] = []
            for triple in (each for each in graph if each[1] not in _WRITTEN):
                if triple[1] == RDFS.isDefinedBy and triple[0] in found:
                    triples += _succession(rda, triple[0], found[triple[0]])
                triples.append(triple)
            made[entry.path] = serialize(
                triples, Syntax.TURTLE, rda.prefixes | graph.prefixes, keep_order=True
            )
    return made


def _old_elements(maps: Path, rda: Vocabulary) -> bytes:
    # One of the maps uses prefixes that it does not declare.
    head = "".join(f"@prefix {each.prefix}: <{each.namespace}> .\n" for each in rda.sets)
    head += f"@prefix rdfs: <{RDFS.base_iri}> .\n"
    targets: dict[tuple[Node, Node], dict[Node, None]] = {}
    for name in MAP_FILES:
        for quad in parse(head + (maps / name).read_text(encoding="utf-8-sig"), RdfFormat.TURTLE):
            old, new = sorted((str(quad.subject), str(quad.object)), key=lambda node: node in rda)
            if new not in rda or str(quad.predicate) not in _PREDICATES:
                raise ValueError(f"{name} has a statement that leads to no element: {quad}")
            targets.setdefault((old, _PREDICATES[str(quad.predicate)]), {})[new] = None
    header = [
        (RDF.type, OWL.Ontology),
        (DCTERMS.title, literal("RDA's elements at rdvocab.info, and their present IRIs", language="en")),
        (
            DCTERMS.description,
            literal("An element that was not just renamed has a broader successor.", language="en"),
        ),
        (DCTERMS.source, literal(f"RDA Registry: {', '.join(MAP_FILES)}")),
        (DCTERMS.license, "<https://creativecommons.org/licenses/by/4.0/>"),
    ]
    triples = [(_HEADER, *each) for each in header]
    triples += [(*key, new) for key in sorted(targets) for new in sorted(targets[key])]
    return serialize(triples, Syntax.TURTLE, PREFIXES | rda.prefixes, keep_order=True)


def _succession(rda: Vocabulary, old: Node, successors: list[Node]) -> Iterator[Triple]:
    """A successor that describes another entity cannot simply be put in the element's place."""
    current = [each for each in successors if (term := rda.term(each)) and not term.deprecated]
    successors = current or successors
    yield from ((old, WEMI.successor, each) for each in successors)
    domains = {node: rda.graph.value(node, RDFS.domain) for node in (old, *successors)}
    moved = {each: domain for each in successors if (domain := domains[each]) and domain != domains[old]}
    is_restructured = len(moved) == len(successors)
    yield old, WEMI.change, literal("restructured" if is_restructured else "replaced")
    for each, domain in moved.items():
        name, entity = compact(each, rda.prefixes), label_of(rda, domain)
        start = f"Its successor is {name}, which" if is_restructured else name
        note = f"{start} describes {with_article(entity)}: state it on the {entity}."
        yield old, WEMI.changeNote, literal(note, language="en")


@click.command(help=__doc__)
@click.argument("maps", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("successors", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--dry-run", is_flag=True, help="Print which files would change, and write nothing.")
def main(maps: Path, successors: Path, dry_run: bool) -> None:
    write_changed(lambda: files(maps, successors), dry_run)


if __name__ == "__main__":
    main()
