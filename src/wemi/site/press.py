"""A site in the making: what every page may look up, and the means to write pages, diagrams and RDF."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup

from wemi.errors import OutputError
from wemi.rdf.namespaces import RDFS
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, is_iri
from wemi.rdf.write.serializer import serialize_each
from wemi.site.contents import contents_of
from wemi.site.diagrams.drawing import Drawing
from wemi.site.folder import Stage
from wemi.site.language import PAGE_LANGUAGE, Text
from wemi.site.loader import CachingLoader
from wemi.site.markup import Download, Links, marked, status_style
from wemi.site.names import Name, Names
from wemi.site.overlay import Overlay
from wemi.site.paths import Paths, folder_of, quoted
from wemi.site.phrases import Phrases
from wemi.site.places import SYNTAXES, Places
from wemi.site.presentation import presentation
from wemi.site.publication import Publication
from wemi.site.wording import XL_LABELS, About, plainly_about, values_of
from wemi.standards.vocabulary.read import bounded_description
from wemi.text import counted

ASSETS = Path(__file__).with_name("assets")
# Where `wemi serve` listens. A sitemap and a VoID description cannot do without some address.
_DEFAULT_BASE_URL = "http://127.0.0.1:8000/"


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    drawing: Drawing
    file: str


@dataclass(frozen=True)
class RdfFiles:
    downloads: Sequence[Download]
    jsonld: bytes
    obstacle: str
    """Why there is no RDF/XML among them, if there is none."""


class Press:
    def __init__(
        self, publication: Publication, overlay: Overlay, stage: Stage, paths: Paths, base_url: str | None
    ) -> None:
        self.publication = publication
        self.vocabulary = publication.vocabulary
        self.overlay = overlay
        self.stage = stage
        self.paths = paths
        self.base_url = base_url
        self.places = Places(publication.sets, paths)
        self.contents = contents_of(publication, paths)
        self.names = Names(publication, self.places)
        self.phrases = Phrases(self.vocabulary.graph, self.names)
        self._links: dict[tuple[str, str], Links] = {}
        self._mastheads: dict[tuple[Links, Name | None], Markup] = {}
        if publication.is_bundled:
            self.brand = Text(presentation().brand, PAGE_LANGUAGE)
        else:
            titles = list(self.names.sets.values()) or list(self.contents.tables.values())
            self.brand = (titles[0] if len(titles) == 1 else self.contents.home).label
        self.navigation = [self.contents.home, *self.contents.sections.values()]
        self.credit = presentation().credit if publication.is_bundled else ""

    def about(self, node: Node) -> About:
        """What the vocabulary and the overlay say of a term, without a gloss of ours."""
        about = dict(plainly_about(self.vocabulary.graph, node))
        if self.publication.is_bundled:
            about.pop(RDFS.comment, None)
        for predicate, values in self.overlay.added.get(node, {}).items():
            about[predicate] = [*about.get(predicate, ()), *values]
        return about

    def triples(self, node: Node) -> list[Triple]:
        """A term's statements, with those of its SKOS-XL labels, without which it would have no name."""
        graph = self.vocabulary.graph
        subjects = (node, *filter(is_iri, values_of(graph.about(node), XL_LABELS)))
        own = [triple for subject in subjects for triple in bounded_description(graph, subject)]
        return [*own, *self.overlay.triples(node)]

    def absolute(self, file: str) -> str:
        return (self.base_url or _DEFAULT_BASE_URL) + quoted(file)

    def write_page(self, name: Name, template: str, page: object, namespace: str = "") -> None:
        links = self._links_from(name.file, namespace)
        self.stage.write(name.file, self.rendered(f"{template}.html", links, name=name, page=page))

    def write_figure(self, title: str, caption: str, drawing: Drawing, stem: str) -> Figure:
        file = f"{stem}.svg"
        self.stage.write(file, self.rendered("diagram.svg", self._links_from(file), page=drawing))
        return Figure(title, caption, drawing, file)

    def write_rdf(
        self, stem: str, triples: Collection[Triple], prefixes: Mapping[str, str] | None = None
    ) -> RdfFiles:
        """Every file says the same, so RDF/XML is left out where it cannot hold all of the triples."""
        prefixes, obstacle = prefixes or self.names.prefixes, ""
        try:
            documents = serialize_each(triples, SYNTAXES, prefixes)
        except OutputError as error:
            # The writer's advice, after the semicolon, is for those who can choose their syntax.
            obstacle = str(error).rsplit("; ", 1)[0]
            others = (syntax for syntax in SYNTAXES if syntax is not Syntax.RDFXML)
            documents = serialize_each(triples, others, prefixes)
        for syntax, document in documents.items():
            self.stage.write(stem + syntax.extension, document)
        downloads = [Download(each.title, stem + each.extension, each.media_type) for each in documents]
        return RdfFiles(downloads, documents[Syntax.JSONLD], obstacle)

    def rendered(self, template: str, links: Links, page: object, name: Name | None = None) -> bytes:
        context = {
            "site": self,
            "name": name,
            "page": page,
            "links": links,
            "show": links.show,
            "url": links.url,
        }
        return _templates().get_template(template).render(context).encode()

    def masthead(self, links: Links, name: Name) -> Markup:
        """Written once for all the pages of a folder that are not themselves in it."""
        key = links, name if name in self.navigation else None
        if key not in self._mastheads:
            self._mastheads[key] = Markup(self.rendered("masthead.html", *key).decode())
        return self._mastheads[key]

    def _links_from(self, file: str, namespace: str = "") -> Links:
        key = folder_of(file), namespace
        if key not in self._links:
            self._links[key] = Links(*key)
        return self._links[key]


def embeddable(jsonld: bytes) -> Markup:
    """JSON that cannot end the script element that it stands in."""
    return Markup(jsonld.decode().replace("<", "\\u003c"))


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=CachingLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters.update(
        marked=marked, counted=counted, status_style=status_style, grouped="{:,}".format
    )
    environment.globals["diagram_style"] = (ASSETS / "diagram.css").read_text("utf-8")
    return environment
