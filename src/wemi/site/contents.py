"""The pages that a site has besides those of its sets and terms."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wemi.rdf.terms import is_iri
from wemi.site.language import PAGE_LANGUAGE, Text
from wemi.site.names import Name
from wemi.site.paths import Paths
from wemi.site.publication import Publication
from wemi.standards.mappings import SSSOM, MappingSet
from wemi.standards.vocabulary.model import namespace_of
from wemi.text import printable


@dataclass(frozen=True)
class Contents:
    home: Name
    sections: Mapping[str, Name]
    """The pages of the masthead, by the name of their template."""
    tables: Mapping[str, Name]
    crosswalked: Sequence[MappingSet]


def contents_of(publication: Publication, paths: Paths) -> Contents:
    def page(title: str, stem: str, language: str = PAGE_LANGUAGE) -> Name:
        return Name(Text(printable(title), language), paths.claim_near(stem, [".html"]) + ".html")

    # A namespace at the root of its host has the first claim to index.html.
    home = "index" if paths.claim("index", [".html"]) else paths.claim_near("about", [".html"])
    crosswalked = _crosswalked(publication.tables)
    departs = any(each.departures or any(term.departures for term in each.terms) for each in publication.sets)
    repairs = any(
        row.cell("repair") or row.cell("doubt") for each in publication.tables for row in each.mappings
    )
    wanted = (
        ("mappings", "Mappings", "mappings/index", publication.tables),
        ("crosswalk", "Crosswalk", "crosswalk", crosswalked),
        ("rules", "Rules", "rules", publication.is_bundled),
        ("axioms", "Axioms", "axioms", publication.is_bundled),
        ("errata", "Errata", "errata", departs or repairs),
    )
    sections = {key: page(title, stem) for key, title, stem, needed in wanted if needed}
    language = PAGE_LANGUAGE if publication.is_bundled else ""
    tables = {each.name: page(each.title, f"mappings/{each.name}", language) for each in publication.tables}
    return Contents(Name(Text("Vocabularies", PAGE_LANGUAGE), f"{home}.html"), sections, tables, crosswalked)


def _crosswalked(tables: Sequence[MappingSet]) -> list[MappingSet]:
    """The most tables that map from one namespace, if there are several."""
    groups: dict[str, list[MappingSet]] = {}
    for table in tables:
        subjects = (row.subject for row in table.mappings if is_iri(row.subject) and row.subject not in SSSOM)
        for namespace, _ in Counter(map(namespace_of, subjects)).most_common(1):
            groups.setdefault(namespace, []).append(table)
    largest = max(groups.values(), key=len, default=[])
    return largest if len(largest) > 1 else []
