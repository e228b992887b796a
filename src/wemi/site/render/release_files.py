"""The paths and RDF files of earlier releases and of removed terms, and the IRIs that lead to them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from wemi.comparison.result import Renaming
from wemi.rdf.namespaces import DCTERMS, OWL, RDF, RDFS, SKOS, XSD
from wemi.rdf.terms import Node, Triple, iri, is_iri, is_literal, literal, text_of
from wemi.site.labels import LABELS, flat_description
from wemi.site.manifest import Manifest
from wemi.site.publication import Publication
from wemi.site.releases import History, Release
from wemi.site.urls import (
    STEM_EXTENSIONS,
    PathAllocator,
    Stems,
    aliases_of,
    by_request_path,
    folder_of,
    iri_stem,
    term_addresses,
)
from wemi.standards.vocabulary import ElementSet, Term
from wemi.standards.vocabulary.versions import version_iri

_TRUE = literal("true", XSD.boolean)


@dataclass(frozen=True)
class RemovedTerm:
    term: Term
    history: History
    last: Release
    """The last release that has the term."""
    removed_in: Release
    successors: Sequence[Renaming]
    stem: str


class ReleaseFiles:
    """Plans the paths, after those of the current terms. They are the same in every language."""

    def __init__(
        self, histories: Sequence[History], publication: Publication, stems: Stems, paths: PathAllocator
    ) -> None:
        self.histories = histories
        self._publication, self._stems, self._paths = publication, stems, paths
        self.of_set = {
            release.element_set.name: history
            for history in histories
            for release in history.releases
            if release.element_set and not release.is_earlier
        }
        self.removed = self._removed_terms()
        self.stems: dict[Release, str] = {}
        self.changes: dict[History, str] = {}
        """The file of each page of changes. A set that is no longer published has it as its index."""
        for history in histories:
            for release in reversed(history.releases):
                self.stems[release] = self._release_stem(release, history)
            index = self.stems[
                history.releases[-1] if history.releases[0].is_earlier else history.releases[0]
            ]
            stem = paths.claim_similar(folder_of(index) + "changes", [".html"]) if history.current else index
            self.changes[history] = f"{stem}.html"

    def removed_from(self, history: History) -> list[RemovedTerm]:
        return [each for each in self.removed.values() if each.history is history]

    def term_triples(self, removed: RemovedTerm) -> list[Triple]:
        """Its types and labels, that it is removed, and its successor: if guessed, as rdfs:seeAlso."""
        node = removed.term.iri
        about = flat_description(removed.last.publication.vocabulary.graph, node)
        triples = [(node, RDF.type, each) for each in about.get(RDF.type, ()) if is_iri(each)]
        triples += [(node, p, o) for p in (*LABELS, SKOS.notation) for o in about.get(p, ()) if is_literal(o)]
        note = (
            f"Removed in release {removed.removed_in.name}. The last release with it is {removed.last.name}."
        )
        for each in removed.successors:
            triples.append(
                (node, DCTERMS.isReplacedBy if each.is_stated else RDFS.seeAlso, iri(each.successor))
            )
            note += "" if each.is_stated else f" It seems to have been renamed to {each.successor}."
        if removed.last.element_set and (version := version_iri(removed.last.element_set)):
            triples.append((node, RDFS.isDefinedBy, version))
        return [
            *triples,
            (node, OWL.deprecated, _TRUE),
            (node, SKOS.changeNote, literal(note, language="en")),
        ]

    def added_to_set(self, element_set: ElementSet) -> Iterator[Triple]:
        """What a current set's RDF files gain. A removed hash IRI is looked up in them."""
        if (history := self.of_set.get(element_set.name)) and history.releases[0].is_earlier:
            yield from self._prior_version(history.releases[-1], history)
            for each in self.removed_from(history):
                yield from self.term_triples(each) if "#" in each.term.iri else ()

    def release_triples(self, release: Release, history: History) -> list[Triple]:
        """An earlier release as it was given; or for a set that is gone, that it and its terms are."""
        if not (own := release.element_set):
            header, terms = history.latest.iri, map(self.term_triples, self.removed_from(history))
            return [(header, OWL.deprecated, _TRUE), *chain.from_iterable(terms)]
        # Sets with the same hash namespace are one document.
        sets = (each for each in release.publication.sets if each is own or _share_a_document(each, own))
        return [*chain.from_iterable(each.graph for each in sets), *self._prior_version(release, history)]

    def with_aliases(self, manifest: Manifest) -> Manifest:
        """The manifest, with each IRI of an earlier release that the site has no file for at its own path."""
        taken = {*self._stems.terms.values(), *manifest.moved}
        folders = tuple(map(folder_of, manifest.namespaces.values()))
        aliases = {
            path: stem
            for path, stem in by_request_path(self._earlier_iris()).items()
            # Under a namespace's folder, every server finds a term's own files unaided.
            if path not in taken and not (path == stem and path.startswith(folders))
        }
        return replace(manifest, aliases=aliases | dict(manifest.aliases))

    def _earlier_iris(self) -> Iterator[tuple[str, str]]:
        """When several have one path, the first wins."""
        yield from ((text_of(node), each.stem) for node, each in self.removed.items() if "#" not in node)
        for history in self.histories:
            index = self.stems[history.releases[-1]]
            for release in reversed(history.releases):
                if (earlier := release.element_set) and release.is_earlier:
                    yield from ((each, index) for each in (earlier.namespace, text_of(earlier.iri)))
                    for version in earlier.graph.objects(earlier.iri, OWL.versionIRI):
                        yield text_of(version), self.stems[release]
                    for term in earlier.terms:
                        stem = self._stems.terms.get(term.iri) or self.removed[term.iri].stem
                        yield from ((text_of(each), stem) for each in aliases_of(term, earlier))
        for node, removed in self.removed.items():
            yield text_of(node), removed.stem

    def _prior_version(self, release: Release, history: History) -> Iterator[Triple]:
        place = history.releases.index(release)
        own, before = release.element_set, history.releases[place - 1].element_set if place else None
        if (
            own
            and own.has_header
            and before
            and (prior := version_iri(before)) not in (None, version_iri(own))
        ):
            yield own.iri, OWL.priorVersion, prior or ""

    def _removed_terms(self) -> dict[Node, RemovedTerm]:
        found: dict[Node, RemovedTerm] = {}
        for history in self.histories:
            successors = _successors(history)
            for step in reversed(history.steps):
                earlier = step.old.element_set
                addresses = term_addresses(step.old.publication.sets) if step.old.is_earlier else {}
                for term in earlier.terms if earlier else ():
                    if term.iri not in self._stems.terms and term.iri not in found:
                        named = self._replacing(term.iri) or successors.get(text_of(term.iri), ())
                        stem = self._own_stem(addresses[term.iri])
                        found[term.iri] = RemovedTerm(term, history, step.old, step.new, named, stem)
        return found

    def _replacing(self, node: Node) -> list[Renaming]:
        """The current release may name the successor of a term that went long before."""
        found = self._publication.vocabulary.graph.subjects(DCTERMS.replaces, node)
        return [Renaming(text_of(node), text_of(each), "stated") for each in found if is_iri(each)]

    def _own_stem(self, address: str, folder: bool = False) -> str:
        stem = iri_stem(address, folder)
        if stem and self._paths.claim(stem, STEM_EXTENSIONS):
            return stem
        return self._paths.claim_fallback(address, STEM_EXTENSIONS, folder)

    def _release_stem(self, release: Release, history: History) -> str:
        if not (own := release.element_set):
            return self._own_stem(history.latest.namespace, folder=True)
        if not release.is_earlier:
            return self._stems.sets[own.name]
        version, current = version_iri(own), history.current
        folder = "releases/" + (re.sub(r"[^\w.+-]+", "-", release.name).strip(".-")[:80] or "earlier")
        inner = f"{folder}/{iri_stem(own.namespace, folder=True) or f'{own.name}/index'}"
        stems = [
            version
            and not (current and version == version_iri(current))
            and iri_stem(text_of(version), True),
            len(release.publication.sets) == 1 and f"{folder}/index",
        ]
        free = (each for each in stems if isinstance(each, str) and self._paths.claim(each, STEM_EXTENSIONS))
        return next(free, "") or self._paths.claim_similar(inner, STEM_EXTENSIONS)


def _successors(history: History) -> dict[str, Sequence[Renaming]]:
    """The successor of each term. A later release wins, but a guess does not replace a stated successor."""
    found: dict[str, Sequence[Renaming]] = {}
    for step in history.steps:
        for term, renamings in step.comparison.successors.items():
            if renamings[0].is_stated or term not in found or not found[term][0].is_stated:
                found[term] = renamings
    return found


def _share_a_document(first: ElementSet, second: ElementSet) -> bool:
    return first.namespace == second.namespace and first.namespace.endswith("#")
