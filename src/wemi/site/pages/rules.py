"""The published shapes, and the pages that list their rules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from wemi.rdf.namespaces import DCTERMS
from wemi.rdf.terms import iri
from wemi.site.language import PAGE_LANGUAGE, Text, chosen
from wemi.site.markup import Download
from wemi.site.names import Name
from wemi.site.press import Press
from wemi.standards import SHAPES
from wemi.standards.shapes import FileEntry, Rule, rules, shapes_files
from wemi.standards.shapes.catalogue import load_shapes_file
from wemi.standards.shapes.model import FILE_NAMESPACE


@dataclass(frozen=True)
class RuleRow:
    id: str
    severity: str
    description: str
    mend: str = ""
    about: Sequence[Name] = ()


@dataclass(frozen=True)
class ShapesPage:
    name: Name
    sets: Sequence[Name]
    downloads: Sequence[Download]
    rows: Sequence[RuleRow]


@dataclass(frozen=True)
class RulesPage:
    shapes: Sequence[ShapesPage]
    before: Sequence[RuleRow]
    inferring: Sequence[RuleRow]
    inferring_files: Sequence[Download]
    others: Sequence[Download]


def write_rules(press: Press) -> dict[str, Name]:
    """Gives the link to each rule, by its id."""
    groups: dict[str, list[FileEntry]] = {}
    for entry in shapes_files():
        press.stage.write(_download(entry).file, entry.path.read_bytes())
        if entry.sets:
            groups.setdefault(entry.name.removesuffix("-info"), []).append(entry)
    order = {each.name: place for place, each in enumerate(press.publication.sets)}
    ordered = sorted(groups, key=lambda name: min(order[each] for each in groups[name][0].sets))
    pages = [_shapes_page(name, groups[name], press) for name in ordered]
    rest = [entry for entry in shapes_files() if not entry.sets]
    shapes = (shape for entry in rest for shape in load_shapes_file(entry).shapes.values())
    index = RulesPage(
        shapes=pages,
        before=[_row(rule, press) for rule in rules() if not rule.file],
        inferring=list({shape.rule: RuleRow(shape.rule, "", shape.label) for shape in shapes}.values()),
        inferring_files=[_download(entry) for entry in rest if load_shapes_file(entry).shapes],
        others=[_download(entry) for entry in rest if not load_shapes_file(entry).shapes],
    )
    home = press.contents.sections["rules"]
    press.write_page(home, "rules", index)
    for page in pages:
        press.write_page(page.name, "shapes", page)
    listings = [(home, index.inferring), *((page.name, page.rows) for page in pages)]
    return {
        row.id: replace(name, label=Text(row.id, PAGE_LANGUAGE), anchor=row.id)
        for name, rows in listings
        for row in rows
    }


def _shapes_page(name: str, entries: Sequence[FileEntry], press: Press) -> ShapesPage:
    titles = chosen(
        load_shapes_file(entries[0]).graph.objects(iri(FILE_NAMESPACE + entries[0].name), DCTERMS.title)
    )
    sets = [press.names.sets[each] for each in entries[0].sets]
    files = {entry.name for entry in entries}
    return ShapesPage(
        name=Name(
            titles[0] if titles else Text(f"{sets[0].label.text}: rules", PAGE_LANGUAGE),
            f"shapes/{name}.html",
        ),
        sets=sets,
        downloads=[_download(entry) for entry in entries],
        rows=[_row(rule, press) for rule in rules() if rule.file in files],
    )


def _row(rule: Rule, press: Press) -> RuleRow:
    return RuleRow(
        rule.id, rule.severity, rule.description, rule.mend, [press.names(each) for each in rule.about]
    )


def _download(entry: FileEntry) -> Download:
    name = entry.path.relative_to(SHAPES).as_posix()
    return Download(name, f"shapes/{name}")
