"""Lays out a term's page as HTML. A site has thousands, so what most hold is built here and not by Jinja.

The frame is templates/base.html, and the sections that few terms have are macros of templates/term.html.
The Mappings section is term_mappings.py.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

from wemi.site.labels import Documentation, Text
from wemi.site.language import gettext_noop
from wemi.site.render.cardinalities import Cardinality
from wemi.site.render.class_properties import ClassProperties
from wemi.site.render.errata_page import Erratum
from wemi.site.render.links import Link
from wemi.site.render.markup import Fact, HtmlBuilder, Phrase
from wemi.site.render.release_pages import Entry
from wemi.site.render.shared_files import RdfFiles
from wemi.site.render.table_rows import AxiomLine
from wemi.site.render.term_mappings import TermMappings
from wemi.site.render.writer import Figure, SiteWriter, script_json
from wemi.standards.mappings import Mapping
from wemi.standards.vocabulary import Kind, Term


class Image(NamedTuple):
    url: str
    caption: Text | None


@dataclass(slots=True)
class TermPage:
    term: Term
    link: Link
    kind: str
    iri: str
    element_set: Link
    path: Sequence[Link]
    documentation: Documentation
    has_fallback: bool
    """Whether the label or the definition is not in the page's language."""
    gloss: Text | None
    credits: Sequence[str]
    registry: str
    """The URL of the publisher's definition, when the site does not have that definition."""
    images: Sequence[Image]
    declaration: Sequence[Fact]
    hierarchy: Sequence[Fact]
    related: Sequence[Fact]
    quantification: Sequence[Phrase]
    cardinalities: Sequence[Cardinality]
    properties: ClassProperties | None
    figure: Figure | None
    axioms: Sequence[AxiomLine]
    mappings: Sequence[Mapping]
    errata: Sequence[Erratum]
    history: Sequence[Entry]
    files: RdfFiles
    previous: Link | None
    next: Link | None


class TermLayout:
    def __init__(self, site: SiteWriter) -> None:
        self._site = site
        self._mappings = TermMappings(site)
        self._macros = site.macros("term.html")

    def write(self, page: TermPage, namespace: str) -> None:
        link, html = page.link, self._site.html_builder(page.link.file, namespace)
        number = f" ({link.number})" if link.number else ""
        files, alternates = html.rdf_links(page.files.stem, page.files.syntaxes)
        jsonld = script_json(page.files.jsonld)
        embedded = jsonld and f'<script type="application/ld+json">{jsonld}</script>\n'
        self._site.write_framed(
            link,
            html,
            title=f"{link.label.text}{number} · {page.element_set.label.text}",
            head=alternates + embedded,
            main="".join([*self._head(page, files, html), *self._sections(page, html)]),
        )

    def _head(self, page: TermPage, files: str, html: HtmlBuilder) -> Iterator[str]:
        _, words, show = html.gettext, html.words, html.show
        link, definitions = page.link, page.documentation.definitions
        kicker = f"{show(page.element_set)} <span>{_(page.kind)}</span>"
        yield f'<div class="head">\n<div class="kicker">{kicker}</div>\n<div>\n'
        if page.path:
            items = "".join([f"<li>{show(each)}</li>" for each in page.path])
            label = words("Ancestors")
            yield f'<nav class="path" aria-label="{label}"><ol>{items}</ol></nav>\n'
        number = f' <span class="number">{escape(link.number)}</span>' if link.number else ""
        yield f"<h1>{show(link.label)}{number}</h1>\n{html.iri(page.iri)}"
        if link.status or page.term.provisional or page.term.coming_deprecation:
            yield self._macros.notices(link, page.term)
        for each in definitions:
            yield html.paragraph(each, "lead")
        if page.gloss and not definitions:
            tag = _("Unofficial gloss")
            yield f'<p class="lead">{show(page.gloss)} <small class="tag">{tag}</small></p>\n'
        if page.documentation.other_labels:
            yield _labelled(_("Also called"), html.joined(page.documentation.other_labels))
        if page.has_fallback:
            yield _small(_("Text that is marked with a language code has no translation."))
        for credit in page.credits:
            yield _small(show(self._site.language.english(credit)))
        if page.gloss and definitions:
            yield _labelled(_("Unofficial gloss:"), show(page.gloss))
        if page.registry:
            title = _("Publisher’s definition")
            files += f'<li><a href="{escape(page.registry)}">{title}</a></li>\n'
        label = words("This term elsewhere")
        yield f'<ul class="files" aria-label="{label}">\n{files}</ul>\n</div>\n</div>\n'

    def _sections(self, page: TermPage, html: HtmlBuilder) -> Iterator[str]:
        macros, documentation = self._macros, page.documentation
        relations = self._facts(gettext_noop("Hierarchy"), page.hierarchy, html)
        relations += self._facts(gettext_noop("Related"), page.related, html)
        is_concept = page.term.kind is Kind.CONCEPT
        if documentation.notes or documentation.examples:
            yield html.notes(documentation)
        if page.images:
            yield macros.images(html, page)
        if is_concept:
            yield relations
        yield self._facts(gettext_noop("Declaration"), page.declaration, html)
        if page.quantification:
            yield macros.quantification(html, page, str(self._site.vocabulary.quantification(page.term.iri)))
        if page.cardinalities:
            yield macros.cardinalities(html, page)
        if not is_concept:
            yield relations
        if page.properties:
            yield macros.neighbourhood_and_properties(html, page)
        if page.axioms:
            yield macros.axioms(html, page)
        if page.mappings:
            yield self._mappings.section(page.mappings, html)
        if page.history:
            yield self._site.macros("history.html").of_term(html, page.history)
        if page.errata:
            yield macros.errata(html, page)
        yield html.translations(documentation.translations)
        yield html.turn(page.previous, page.next, gettext_noop("Neighbouring terms"))

    def _facts(self, heading: str, facts: Sequence[Fact], html: HtmlBuilder) -> str:
        return html.section(heading, html.facts(facts)) if facts else ""


def _labelled(label: str, content: str) -> str:
    return f"<p><small>{label}</small> {content}</p>\n"


def _small(content: str) -> str:
    return f'<p class="small">{content}</p>\n'
