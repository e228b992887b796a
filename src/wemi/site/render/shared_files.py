"""SharedFiles: what is the same in every language. It plans the paths, and writes RDF and downloads once."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

from wemi.errors import OutputError
from wemi.rdf.namespaces import RDFS, SKOS, WEMI
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, is_iri, is_literal, literal, literal_parts
from wemi.rdf.write.flat import FlatSerializer
from wemi.rdf.write.serializer import serialize_each
from wemi.site.labels import LABELS, XL_LABELS, About, flat_description, primary_subtag, values_of
from wemi.site.language import Language
from wemi.site.output_folder import StagingFolder
from wemi.site.overlay import Overlay
from wemi.site.publication import Publication
from wemi.site.releases import History
from wemi.site.render.markup import Download
from wemi.site.render.release_files import ReleaseFiles
from wemi.site.theme import Theme
from wemi.site.urls import SYNTAXES, PathAllocator, Stems, quote_path
from wemi.standards import translations
from wemi.standards.vocabulary import ElementSet
from wemi.standards.vocabulary.read import bounded_description

T = TypeVar("T")

# Where `wemi serve` listens. The sitemap and the VoID description need absolute URLs.
_DEFAULT_BASE_URL = "http://127.0.0.1:8000/"
# The predicates whose objects are described in the files of their subject.
_LEADING_FURTHER = {*XL_LABELS, WEMI.axiom}


@dataclass(frozen=True)
class SiteOptions:
    base_url: str | None
    languages: Sequence[Language]
    markup: bool
    theme: Theme


class RdfFiles(NamedTuple):
    stem: str
    syntaxes: Sequence[Syntax]
    jsonld: bytes
    rdfxml_error: str
    """Why no RDF/XML file was written, or "" if one was."""

    @property
    def downloads(self) -> list[Download]:
        return [Download(each.title, self.stem + each.extension, each.media_type) for each in self.syntaxes]


class SharedFiles:
    def __init__(
        self,
        publication: Publication,
        overlay: Overlay,
        options: SiteOptions,
        staging: StagingFolder,
        paths: PathAllocator,
        histories: Sequence[History] = (),
    ) -> None:
        self.publication = publication
        self.overlay = overlay
        self.options = options
        self.staging = staging
        self.paths = paths
        self.stems = Stems(publication.sets, paths)
        self.releases = ReleaseFiles(histories, publication, self.stems, paths)
        self.prefixes = publication.prefixes()
        wanted = {primary_subtag(each.tag) for each in options.languages}
        has_standards = publication.is_bundled or publication.extended is not publication.vocabulary
        self.translations = {
            tag: translations.labels_in(tag)
            for tag in (translations.languages() if has_standards else ())
            if primary_subtag(tag) in wanted
        }
        """The publishers' labels for the bundled terms, in the site's languages."""
        self._serializer = FlatSerializer(self.prefixes)
        self._about: dict[Node, About] = {}
        self._done: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """Call `make` for the first language that comes with this key. The others get the same result."""
        if key not in self._done:
            self._done[key] = make()
        return cast("T", self._done[key])

    def page_file(self, stem: str) -> str:
        """The file for a page that has no IRI: at this stem if it is free, and the same in each language."""
        return self.once(("page", stem), lambda: self.paths.claim_similar(stem, [".html"]) + ".html")

    def about(self, node: Node) -> About:
        """A node's values from the vocabularies, the overlay and the translations, less our own gloss."""
        if (found := self._about.get(node)) is None:
            found = self._about[node] = self._new_about(node)
        return found

    def _new_about(self, node: Node) -> About:
        stated = flat_description(self.publication.extended.graph, node)
        if not (self.publication.is_bundled or self.translations or node in self.overlay.added):
            return stated
        about = dict(stated)
        if self.publication.is_bundled:
            about.pop(RDFS.comment, None)
        for predicate, values in self.overlay.added.get(node, {}).items():
            about[predicate] = [*about.get(predicate, ()), *values]
        if self.translations and (self.publication.is_bundled or node not in self.publication.vocabulary):
            self._add_translations(node, about)
        return about

    def _add_translations(self, node: Node, about: dict[Node, Sequence[Node]]) -> None:
        stated = {literal_parts(each).language for each in values_of(about, LABELS) if is_literal(each)}
        for tag, by_term in self.translations.items():
            if tag not in stated and (
                labels := [literal(each, language=tag) for each in by_term.get(node, ())]
            ):
                about[RDFS.label] = [*about.get(RDFS.label, ()), labels[0]]
                about[SKOS.altLabel] = [*about.get(SKOS.altLabel, ()), *labels[1:]]

    def triples(self, node: Node) -> list[Triple]:
        """The triples for a term's RDF files, with those of its SKOS-XL labels, which hold its name."""
        graph = self.publication.vocabulary.graph
        about = graph.about(node)
        own = [(node, p, o) for p, values in about.items() for o in values]
        if not _LEADING_FURTHER.isdisjoint(about) or "_" in {o[0] for _, _, o in own}:
            subjects = (node, *filter(is_iri, values_of(about, XL_LABELS)))
            own = [triple for subject in subjects for triple in bounded_description(graph, subject)]
        return [*own, *self.overlay.triples(node)]

    def absolute_url(self, file: str) -> str:
        return (self.options.base_url or _DEFAULT_BASE_URL) + quote_path(file)

    def write_rdf(
        self, stem: str, triples: Collection[Triple], prefixes: Mapping[str, str] | None = None
    ) -> RdfFiles:
        """Write the triples in each syntax. RDF/XML is left out if it cannot express them all."""
        return self._write_rdf(stem, triples, FlatSerializer(prefixes) if prefixes else self._serializer)

    def write_term_rdf(self, node: Node) -> RdfFiles:
        """Write a term's files. Most hold only what its set's files say of it, which is not written anew."""
        stem, about = self.stems.terms[node], self.publication.vocabulary.graph.about(node)
        stands_alone = _LEADING_FURTHER.isdisjoint(about) and not any(self.overlay.triples(node))
        if stands_alone and (documents := self._serializer.kept_documents(node, about)):
            return self._write_documents(stem, documents)
        return self.write_rdf(stem, self.triples(node))

    def write_set_rdf(self, element_set: ElementSet, triples: Collection[Triple]) -> RdfFiles:
        """Write a set's files. If it has the site's prefixes, its terms' files reuse the parts."""
        stem, prefixes = self.stems.sets[element_set.name], dict(element_set.graph.prefixes) | self.prefixes
        # The empty prefix is never chosen for a namespace that has another.
        if prefixes.get("") in self.prefixes.values():
            del prefixes[""]
        if prefixes != self.prefixes:
            return self.write_rdf(stem, triples, prefixes)
        return self._write_rdf(stem, triples, self._serializer, keep=True)

    def _write_rdf(
        self, stem: str, triples: Collection[Triple], serializer: FlatSerializer, keep: bool = False
    ) -> RdfFiles:
        prefixes, rdfxml_error = serializer.prefixes, ""
        try:
            documents = serializer.documents(triples, keep) or serialize_each(triples, SYNTAXES, prefixes)
        except OutputError as error:
            # After the semicolon comes advice to choose another syntax, which does not apply here.
            rdfxml_error = str(error).rsplit("; ", 1)[0]
            others = (syntax for syntax in SYNTAXES if syntax is not Syntax.RDFXML)
            documents = serialize_each(triples, others, prefixes)
        return self._write_documents(stem, documents, rdfxml_error)

    def _write_documents(
        self, stem: str, documents: Mapping[Syntax, bytes], rdfxml_error: str = ""
    ) -> RdfFiles:
        for syntax, document in documents.items():
            self.staging.write(stem + syntax.extension, document)
        return RdfFiles(stem, list(documents), documents[Syntax.JSONLD], rdfxml_error)
