"""The stem of every set and term, and the routes to those that are not at their own path."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence

from wemi.progress import notice
from wemi.rdf.namespaces import OWL
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, text_of
from wemi.site.manifest import Manifest
from wemi.site.paths import Paths, folded, own_stem, request_path
from wemi.standards.vocabulary import ElementSet
from wemi.standards.vocabulary.model import local_name
from wemi.text import counted

SYNTAXES = (Syntax.TURTLE, Syntax.JSONLD, Syntax.RDFXML, Syntax.NTRIPLES)
_ENDS = (".html", ".svg", *(syntax.extension for syntax in SYNTAXES))


class Places:
    """Sets choose first and terms next, so the site's own pages never stand in an IRI's way."""

    def __init__(self, sets: Sequence[ElementSet], paths: Paths) -> None:
        self._sets = sets
        self._paths = paths
        self.sets = {each.name: self._set_stem(each) for each in sets}
        addresses = _addresses(sets)
        on_the_web = {node for node, address in addresses.items() if address.lower().startswith("http")}
        self.terms: dict[Node, str] = {}
        taken: set[str] = set()
        for node, address in addresses.items():
            stem = own_stem(address)
            # An IRI that no server is asked for gives way at no cost, and the site stays fit to be copied.
            if stem and (node in on_the_web or folded(stem) not in taken) and paths.claim(stem, _ENDS):
                self.terms[node] = stem
                taken.add(folded(stem))
        aside = {
            node: paths.claim_elsewhere(each, _ENDS)
            for node, each in addresses.items()
            if node not in self.terms
        }
        self.terms.update(aside)
        _tell_of({node: stem for node, stem in aside.items() if node in on_the_web}, self.terms)

    def manifest(self, base_url: str | None) -> Manifest:
        stems = {*self.sets.values(), *self.terms.values()}
        documents = _by_path(self._documents())
        terms = set(self.terms.values())
        moved = {
            path: stem
            for path, stem in documents.items()
            if path not in terms and stem not in (path, _index(path))
        }
        aliases = {
            path: stem
            for path, stem in _by_path(self._aliases()).items()
            if path not in documents and stems.isdisjoint((path, _index(path)))
        }
        namespaces = {each.namespace: self.sets[each.name] for each in reversed(self._sets)}
        return Manifest(base_url, namespaces, moved, aliases)

    def tell_of_shadowed(self, files: Container[str]) -> None:
        """A file's own URL always gives that file, so no server can answer a term's IRI that is one."""
        paths = {node: request_path(text_of(node)) for node in self.terms}
        if shadowed := [node for node, path in paths.items() if path and path in files]:
            notice(
                f"{counted(len(shadowed), 'term')} will not resolve, since the IRI's path is that of another "
                f"file: {text_of(shadowed[0])} gives {paths[shadowed[0]]}"
            )

    def _set_stem(self, element_set: ElementSet) -> str:
        for address in (element_set.namespace, text_of(element_set.iri)):
            if (stem := own_stem(address, folder=True)) and self._paths.claim(stem, _ENDS):
                return stem
        return self._paths.claim_elsewhere(element_set.namespace, _ENDS, folder=True)

    def _documents(self) -> Iterator[tuple[str, str]]:
        """Each IRI with the stem that should answer it. Of several that share a path, the first wins."""
        for each in self._sets:
            yield from (
                (text_of(term.iri), self.terms[term.iri]) for term in each.terms if "#" not in term.iri
            )
            yield each.namespace, self.sets[each.name]
            yield text_of(each.iri), self.sets[each.name]
        for each in self._sets:
            yield from ((text_of(term.iri), self.sets[each.name]) for term in each.terms if "#" in term.iri)

    def _aliases(self) -> Iterator[tuple[str, str]]:
        for each in self._sets:
            versions = each.graph.objects(each.iri, OWL.versionIRI)
            yield from ((text_of(version), self.sets[each.name]) for version in versions)
            for term in each.terms:
                variants = (namespace + local_name(term.iri) for namespace in each.variant_namespaces)
                yield from (
                    (alias, self.terms[term.iri]) for alias in (*map(text_of, term.aliases), *variants)
                )


def _addresses(sets: Sequence[ElementSet]) -> dict[Node, str]:
    """Each term's IRI; without the fragment where the document that it names is the term's alone."""
    addresses = {term.iri: text_of(term.iri) for each in sets for term in each.terms}
    documents = Counter(each.partition("#")[0] for each in addresses.values())
    documents.update(each.namespace.partition("#")[0] for each in sets)
    documents.update(text_of(each.iri).partition("#")[0] for each in sets)
    return {
        node: document if documents[document := address.partition("#")[0]] == 1 else address
        for node, address in addresses.items()
    }


def _by_path(stems: Iterator[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for address, stem in stems:
        if (path := request_path(address)) is not None:
            found.setdefault(path, stem)
    return found


def _index(path: str) -> str:
    return f"{path.rstrip('/')}/index".lstrip("/")


def _tell_of(aside: dict[Node, str], stems: dict[Node, str]) -> None:
    if aside:
        node, stem = next(iter(aside.items()))
        notice(
            f"{counted(len(aside), 'term')} cannot stand at the IRI's own path, which is unsafe or taken: "
            f"{text_of(node)} is at {stem}.html"
        )
    uses = Counter(map(folded, stems.values()))
    if twins := sorted((stem for stem in stems.values() if uses[folded(stem)] > 1), key=folded):
        notice(
            f"{twins[0]} and {twins[1]} differ only in case or accents, so this site cannot be copied "
            "to a file system that ignores those, as macOS and Windows do; build it there instead"
        )
