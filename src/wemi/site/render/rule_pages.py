"""The pages that list the rules of the published shapes, and the table of the axioms they enforce."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from wemi.rdf.namespaces import DCTERMS, RDF
from wemi.rdf.terms import Node, iri
from wemi.site.labels import ENGLISH, Text, first_text
from wemi.site.language import gettext_noop
from wemi.site.publication import Publication
from wemi.site.render.links import Link
from wemi.site.render.markup import Download
from wemi.site.render.table_rows import AxiomLine, RuleRow
from wemi.site.render.writer import SiteWriter
from wemi.standards import SHAPES
from wemi.standards.shapes import AxiomRow, FileEntry, Rule, axiom_table, rules, shapes_files
from wemi.standards.shapes.catalogue import load_shapes_file
from wemi.standards.shapes.model import FILE_NAMESPACE
from wemi.standards.vocabulary import Axiom, ElementSet

_TREATMENTS = {"shape": gettext_noop("checked"), "rule": gettext_noop("inferred"), "owl": "inferred"}


@dataclass(frozen=True)
class ShapesPage:
    link: Link
    sets: Sequence[Link]
    downloads: Sequence[Download]
    rows: Sequence[RuleRow]


@dataclass(frozen=True)
class RulesPage:
    shapes: Sequence[ShapesPage]
    before_shacl: Sequence[RuleRow]
    inference_rules: Sequence[RuleRow]
    inference_files: Sequence[Download]
    settings_files: Sequence[Download]


def write_rules(site: SiteWriter) -> dict[str, Link]:
    """Copy the shapes files, and write the pages that list their rules. Return a link for each rule id."""
    site.shared.once("shapes", lambda: _copy_shapes(site))
    groups: dict[str, list[FileEntry]] = {}
    for entry in shapes_files():
        if entry.sets:
            groups.setdefault(entry.name.removesuffix("-info"), []).append(entry)
    order = {each.name: position for position, each in enumerate(site.publication.sets)}
    ordered = sorted(groups, key=lambda name: min(order[each] for each in groups[name][0].sets))
    pages = [_shapes_page(name, groups[name], site) for name in ordered]
    rest = [entry for entry in shapes_files() if not entry.sets]
    shapes = (shape for entry in rest for shape in load_shapes_file(entry).shapes.values())
    index = RulesPage(
        shapes=pages,
        before_shacl=[_rule_row(rule, site) for rule in rules() if not rule.file],
        inference_rules=list({shape.rule: RuleRow(shape.rule, "", shape.label) for shape in shapes}.values()),
        inference_files=[_download(entry) for entry in rest if load_shapes_file(entry).shapes],
        settings_files=[_download(entry) for entry in rest if not load_shapes_file(entry).shapes],
    )
    home = site.pages.sections["rules"]
    site.write_page(home, "rules", index)
    for page in pages:
        site.write_page(page.link, "shapes", page)
    listings = [(home, index.inference_rules), *((page.link, page.rows) for page in pages)]
    return {
        row.id: replace(link, label=Text(row.id, site.language.preference.first), anchor=row.id)
        for link, rows in listings
        for row in rows
    }


def _copy_shapes(site: SiteWriter) -> None:
    for entry in shapes_files():
        site.shared.staging.write(_download(entry).file, entry.path.read_bytes())


def _shapes_page(name: str, entries: Sequence[FileEntry], site: SiteWriter) -> ShapesPage:
    header = load_shapes_file(entries[0]).graph.about(iri(FILE_NAMESPACE + entries[0].name))
    sets = [site.links.sets[each] for each in entries[0].sets]
    title = first_text(header, [DCTERMS.title]) or Text(f"{sets[0].label.text}: rules", ENGLISH)
    files = {entry.name for entry in entries}
    return ShapesPage(
        link=Link(title, f"shapes/{name}.html"),
        sets=sets,
        downloads=[_download(entry) for entry in entries],
        rows=[_rule_row(rule, site) for rule in rules() if rule.file in files],
    )


def _rule_row(rule: Rule, site: SiteWriter) -> RuleRow:
    return RuleRow(rule.id, rule.severity, rule.description, rule.mend, list(map(site.links, rule.about)))


def _download(entry: FileEntry) -> Download:
    name = entry.path.relative_to(SHAPES).as_posix()
    return Download(name, f"shapes/{name}")


def sets_with_axioms(publication: Publication) -> list[ElementSet]:
    """The sets that the axiom table covers."""
    sets = publication.sets if publication.is_bundled else ()
    return [each for each in sets if any(term.axioms for term in each.terms)]


def write_axioms(site: SiteWriter, rules: Mapping[str, Link]) -> dict[Node, list[AxiomLine]]:
    """Write the axiom table. Return each term's lines, for the term's own page."""
    axioms = {axiom.iri: axiom for term in site.publication.terms for axiom in term.axioms}
    sets = [each.name for each in sets_with_axioms(site.publication)]
    by_term: dict[Node, list[AxiomLine]] = {}
    by_set: dict[str, list[AxiomLine]] = {}
    for row in axiom_table(sets):
        line = _axiom_line(row, axioms.get(row.axiom or ""), rules, site)
        by_term.setdefault(row.term, []).append(line)
        by_set.setdefault(site.links.sets[row.element_set].label.text, []).append(line)
    site.write_page(site.pages.sections["axioms"], "axioms", by_set)
    return by_term


def unenforced_axiom(axiom: Axiom) -> AxiomLine:
    """The line for an axiom of a user's own vocabulary, for which no rule is published."""
    return AxiomLine(axiom.id, axiom.formula, printed=axiom.printed, withdrawn=axiom.withdrawn)


def _axiom_line(row: AxiomRow, axiom: Axiom | None, rules: Mapping[str, Link], site: SiteWriter) -> AxiomLine:
    # A triple is shown by its predicate, or by its class if it states a characteristic.
    triples = (each.triple for each in row.enforcers if each.triple)
    return AxiomLine(
        id=row.id,
        statement=row.statement,
        term=site.links(row.term),
        printed=axiom.printed if axiom else "",
        withdrawn=bool(axiom and axiom.withdrawn),
        checks=[rules[each.name] for each in row.enforcers if each.kind == "shape"],
        inferences=[rules[each.name] for each in row.enforcers if each.kind == "rule"],
        owl=list(dict.fromkeys(site.links.curie(o if p == RDF.type else p) for _, p, o in triples)),
        treatments=sorted({site.gettext(_TREATMENTS[each.kind]) for each in row.enforcers})
        or [site.gettext("not enforced")],
        reason=site.language.english(row.reason)
        or ("" if row.enforcers else site.gettext("No rule enforces this.")),
    )
