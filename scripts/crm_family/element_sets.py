"""Builds the triples of each set that sets.toml lists."""

import tomllib
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import rdflib

from scripts.crm_family.successors import Succession, by_comparison, from_migration, read_table
from scripts.crm_family.terms import (
    LINKS,
    PublishedTerm,
    key_of,
    number_of,
    read_terms,
    statements_about_others,
)
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import DCTERMS, OWL, PREFIXES, RDF, RDFS, SKOS, VANN, WEMI, XSD, expand
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, Triple, iri, literal
from wemi.standards import ONTOLOGY
from wemi.standards.mappings import bundled_tables
from wemi.standards.vocabulary import Kind, bundled_vocabulary
from wemi.standards.vocabulary.model import local_name, namespace_of

RECIPES: dict[str, dict[str, Any]] = tomllib.loads(Path(__file__).with_name("sets.toml").read_text("utf-8"))
SET_PREFIXES = {each["prefix"]: each["namespace"] for each in RECIPES.values()}
ALL_PREFIXES = PREFIXES | SET_PREFIXES | {"ontology": "urn:wemi:ontology:"}
_CRM = SET_PREFIXES["crm"]
_LICENSE = "<https://creativecommons.org/licenses/by/4.0/>"
_FORMER = {RDFS.domain: WEMI.formerDomain, RDFS.range: WEMI.formerRange}
_TRUE = literal("true", XSD.boolean)


class Family:
    """The terms of all the sets, read from the folders of downloads and of facts."""

    def __init__(self, upstream: Path, facts: Path) -> None:
        self._downloads = {
            name: [read_index(upstream / each) for each in recipe["files"]] + _borrowed(recipe)
            for name, recipe in RECIPES.items()
        }
        self._terms = {
            name: read_terms(self._downloads[name], recipe["namespace"], recipe.get("twin", ""))
            for name, recipe in RECIPES.items()
        }
        self._crm = read_terms([read_index(ONTOLOGY / "crm.ttl")], _CRM)
        for name, recipe in RECIPES.items():
            self._terms[name] |= read_terms(_borrowed(recipe), _CRM)
        name = next(name for name, recipe in RECIPES.items() if "migration" in recipe)
        self._migration = {_term(row["id"]): row for row in read_table(facts / RECIPES[name]["migration"])}
        self._terms[name] = self._retired_terms(self._downloads[name])
        self._blanks = (f"_:b{number}" for number in count())

    def triples(self, name: str) -> list[Triple]:
        recipe = RECIPES[name]
        omitted = [
            tuple(map(_term, text.split()))
            for d in recipe.get("departures", ())
            for text in d.get("omits", ())
        ]
        about_others = [
            (self._resolve(name, s), p, o)
            for s, p, o in statements_about_others(self._downloads[name][0], recipe["namespace"])
            if (s, p, o) not in omitted
        ]
        renamed = [
            (old, WEMI.renamedTo, _term(row["successor"]))
            for old, row in self._migration.items()
            if "migration" in recipe and row["change"] == "renamed"
        ]
        terms = (triple for term in self._terms[name].values() for triple in self._describe(name, term))
        return [*self._header(name), *terms, *renamed, *self._narrowed(name), *about_others]

    def _narrowed(self, name: str) -> Iterator[Triple]:
        """The earlier domain or range of each CRM property that has kept its name, but now allows less."""
        crm = bundled_vocabulary(["crm"])
        for link, former in _FORMER.items() if "migration" in RECIPES[name] else ():
            for prop, before in self._downloads[name][0].pairs(link):
                now = crm.graph.value(prop, link)
                if now and before in crm.ancestors(now):
                    yield prop, former, before

    def _retired_terms(self, downloads: list[TripleIndex]) -> dict[str, PublishedTerm]:
        """The migration table's retired terms. It gives the structure of those that no download has."""
        published = {node for graph in downloads for node in graph.all_subjects()}
        current = {term.iri for term in self._crm.values()}
        if missing := sorted(each for each in published - current if each not in self._migration):
            raise ValueError(f"the migration table has no row for {', '.join(missing)}")
        listed = TripleIndex(
            (node, predicate, _term(row[column]))
            for node, row in self._migration.items()
            for column, predicate in (("domain", RDFS.domain), ("range", RDFS.range))
            if row[column] and node not in published
        )
        retired = {node for node, row in self._migration.items() if row["change"] != "renamed"}
        return {
            key: term for key, term in read_terms([*downloads, listed], _CRM).items() if term.iri in retired
        }

    def _header(self, name: str) -> Iterator[Triple]:
        recipe, header = RECIPES[name], _header_iri(name)
        source = recipe["source"]
        is_shared = recipe["namespace"] == _CRM
        terms = [each.iri for each in self._terms[name].values()]
        values = {
            RDF.type: [OWL.Ontology],
            DCTERMS.title: [literal(recipe["title"], language="en")],
            DCTERMS.description: [literal(recipe["description"], language="en")],
            OWL.versionInfo: [literal(recipe["version"])],
            OWL.versionIRI: [_term(f"ontology:{name}:{recipe['version']}")],
            DCTERMS.source: [iri(source) if source.startswith("http") else literal(source)],
            DCTERMS.license: [_LICENSE],
            DCTERMS.creator: [literal(each) for each in recipe["creators"]],
            DCTERMS.publisher: [literal("The wemi project (unofficial)")],
            VANN.preferredNamespacePrefix: [literal(recipe["prefix"])],
            VANN.preferredNamespaceUri: [literal(recipe["namespace"])],
            OWL.imports: [_header_iri(each) for each in recipe["imports"]],
            WEMI.neighbour: [_TRUE],
            WEMI.supplies: [each for each in terms if is_shared or namespace_of(each) != recipe["namespace"]],
            WEMI.successor: [_header_iri(recipe["former_of"])] if "former_of" in recipe else [],
            WEMI.status: [_status(recipe)],
        }
        yield from ((header, predicate, each) for predicate, nodes in values.items() for each in nodes)
        if "remark" in recipe:
            yield from self._departure(header, recipe["remark"], [], [])

    def _describe(self, name: str, term: PublishedTerm) -> Iterator[Triple]:
        recipe, node = RECIPES[name], term.iri
        links = [(p, self._resolve(name, o)) for p in LINKS for o in term.links[p]]
        departures = list(self._departures_of(name, term, links))
        for _, removes, adds in departures:
            links = [each for each in links if each not in removes] + adds
        takes_text = any(p == RDFS.range and (o == RDFS.Literal or o in XSD) for p, o in links)
        property_type = OWL.DatatypeProperty if takes_text else OWL.ObjectProperty
        yield node, RDF.type, OWL.Class if term.kind is Kind.CLASS else property_type
        if number_of(node):
            yield node, SKOS.notation, literal(number_of(node))
        yield node, RDFS.label, literal(_table_label(recipe, term) or term.label, language="en")
        yield from (
            (node, p, o) for p, o in sorted(dict.fromkeys(links), key=lambda each: LINKS.index(each[0]))
        )
        yield from ((node, WEMI.alias, iri(namespace_of(node) + each)) for each in _other_names(recipe, term))
        yield node, WEMI.status, _status(recipe)
        if found := self._succession(name, term):
            yield from ((node, WEMI.successor, each) for each in found.terms)
            yield node, WEMI.change, literal(found.change)
            if found.note:
                yield node, WEMI.changeNote, literal(found.note, language="en")
        yield node, RDFS.isDefinedBy, _header_iri(name)
        for departure in departures:
            yield from self._departure(node, *departure)

    def _resolve(self, name: str, node: Node) -> Node:
        """The IRI that a link of this set leads to: a term's full name, and never a renamed one."""
        recipe = RECIPES[name]
        if (
            namespace_of(node) in (recipe["namespace"], recipe.get("twin"))
            and key_of(node) in self._terms[name]
        ):
            return self._terms[name][key_of(node)].iri
        row = self._migration.get(node)
        if row and (row["change"] == "renamed" or "crm-earlier" not in recipe["imports"]):
            return _term(row["successor"])
        if row is None and namespace_of(node) == _CRM and number_of(node) in self._crm:
            return self._crm[number_of(node)].iri
        return RDFS.Literal if node == XSD.string else node

    def _departures_of(
        self, name: str, term: PublishedTerm, links: list[tuple[Node, Node]]
    ) -> Iterator[tuple[str, list[tuple[Node, Node]], list[tuple[Node, Node]]]]:
        """Each departure's reason, and the links that it removes and adds."""
        for departure in RECIPES[name].get("departures", ()):
            removes, adds = (
                [_link(text) for text in departure.get(side, ())] for side in ("removes", "adds")
            )
            if key_of(term.iri) in departure["term"].split():
                if removes and not (removes := [each for each in removes if each in links]):
                    raise ValueError(f"{term.iri} no longer needs its departure: {departure['reason']}")
                yield departure["reason"], removes, adds

    def _departure(
        self, subject: Node, reason: str, removes: list[tuple[Node, Node]], adds: list[tuple[Node, Node]]
    ) -> Iterator[Triple]:
        node = next(self._blanks)
        yield subject, WEMI.departure, node
        yield node, RDF.type, WEMI.Correction if removes else WEMI.Addition if adds else WEMI.Remark
        yield node, WEMI.reason, literal(reason, language="en")
        for side, changes in ((WEMI.removes, removes), (WEMI.adds, adds)):
            for (predicate, value), change in zip(changes, self._blanks, strict=False):
                yield from (
                    (node, side, change),
                    (change, RDF.predicate, predicate),
                    (change, RDF.object, value),
                )

    def _succession(self, name: str, term: PublishedTerm) -> Succession | None:
        recipe = RECIPES[name]
        if given := recipe.get("successors", {}).get(key_of(term.iri)):
            return Succession(
                given["change"], tuple(map(self._by_number, given["terms"])), given.get("note", "")
            )
        if "migration" in recipe:
            return from_migration(self._migration[term.iri], ALL_PREFIXES)
        if "former_of" in recipe:
            found = by_comparison(term, self._terms[name], self._terms[recipe["former_of"]])
            return found._replace(terms=tuple(self._resolve(name, each) for each in found.terms))
        return None

    def _by_number(self, curie: str) -> Node:
        name, _, number = curie.partition(":")
        return (self._crm if name == "crm" else self._terms[name])[number].iri


def _table_label(recipe: Mapping[str, Any], term: PublishedTerm) -> str:
    """The term's label in the set's migration table, which follows the standard's text."""
    rows = bundled_tables([recipe["table"]])[0].mappings if "table" in recipe else ()
    return next((row.subject_label for row in rows if key_of(row.subject) == key_of(term.iri)), "")


def _other_names(recipe: Mapping[str, Any], term: PublishedTerm) -> list[str]:
    """The term's names in the other downloads, in sets.toml, and as its migration table spells it."""
    key, label = key_of(term.iri), _table_label(recipe, term)
    spelt = [f"{key} {label}".replace(" ", "_")] if label else []
    names = (*term.names, *spelt, *recipe.get("names", {}).get(key, ()))
    return [each for each in dict.fromkeys(names) if each != local_name(term.iri)]


def _borrowed(recipe: Mapping[str, Any]) -> list[TripleIndex]:
    if "borrowed" not in recipe:
        return []
    head = "".join(f"@prefix {prefix}: <{namespace}> .\n" for prefix, namespace in ALL_PREFIXES.items())
    return [TripleIndex(sorted(read_index(rdflib.Graph().parse(data=head + recipe["borrowed"]))))]


def _header_iri(name: str) -> Node:
    """A set's header is its namespace, unless CIDOC CRM's has that IRI."""
    if name == "crm":
        return iri(_CRM)
    namespace = RECIPES[name]["namespace"]
    return _term(f"ontology:{name}") if namespace == _CRM else iri(namespace)


def _status(recipe: Mapping[str, Any]) -> Node:
    return literal("superseded" if recipe.get("superseded") else "published")


def _term(curie: str) -> Node:
    return expand(curie, ALL_PREFIXES)


def _link(text: str) -> tuple[Node, Node]:
    predicate, value = text.split()
    return _term(predicate), _term(value)
