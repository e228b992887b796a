"""The target's axioms that a conversion could break."""

from collections.abc import Collection, Iterable
from itertools import permutations

from wemi.conversion.schema import Schema
from wemi.conversion.settings import Standard, settings
from wemi.conversion.tiers import Tiers
from wemi.engines.sql.rewrite.plan import Axioms, Priority, Relation, Template
from wemi.rdf.terms import Node


def axioms_for(templates: Collection[Template], target: Standard, schema: Schema) -> Axioms:
    """Only those that bear on a triple which the templates add, since each costs a query."""
    every = [*templates, *(each.alternative.template for each in templates if each.alternative)]
    facts = (Priority.FACT, Priority.IMPLIED)
    added = {
        pattern.predicate for each in every for pattern in each.patterns if pattern.priority not in facts
    }
    if not added:
        return Axioms()
    stated = sorted(_stated_by(added, schema))

    def having(*wanted: str) -> set[Node]:
        """One of each property and its inverse, which break these axioms together."""
        found = [each for each in stated if set(wanted) <= set(schema.vocabulary.characteristics(each))]
        return {min([each, *schema.vocabulary.inverses(each)]) for each in found}

    def relations(predicates: Iterable[Node]) -> tuple[Relation, ...]:
        return tuple(map(schema.relation, sorted(predicates)))

    acyclic = having("transitive", "asymmetric") | having("transitive", "irreflexive")
    return Axioms(
        disjoint=_disjoint({claim.type for each in every for claim in each.claims}, target, schema),
        functional=relations(each for each in stated if _is_functional(each, target, schema)),
        irreflexive=relations(having("irreflexive") - acyclic),
        asymmetric=relations(having("asymmetric") - acyclic),
        acyclic=relations(acyclic),
        exclusive=tuple(
            (schema.relation(term.iri), schema.relation(other))
            for term in schema.vocabulary.terms
            for other in (*term.excludes, *term.disjoint)
            if term.iri in stated or other in stated
        ),
    )


def _stated_by(predicates: Iterable[Node], schema: Schema) -> set[Node]:
    """The properties that these imply, in either direction."""
    vocabulary = schema.vocabulary
    both = {each for predicate in predicates for each in (predicate, *vocabulary.inverses(predicate))}
    above = {each for predicate in both for each in (predicate, *vocabulary.ancestors(predicate))}
    return above | {each for predicate in above for each in vocabulary.inverses(predicate)}


def _is_functional(predicate: Node, target: Standard, schema: Schema) -> bool:
    term, bounds = schema.vocabulary.term(predicate), schema.vocabulary.quantification(predicate)
    if term and bounds and term.element_set in target.bounded:
        return bounds.forward.most == 1
    # An expression realises one work in each of the standards, whether or not its RDF says so.
    return predicate == target.to_work


def _disjoint(classes: set[Node], target: Standard, schema: Schema) -> frozenset[tuple[Node, Node]]:
    """The ontology's pairs, and those of the tiers, which only some standards declare."""
    apart = [*Tiers(target, schema).by_name.values(), *(each.statement for each in settings().standards)]
    top_of = {kind: top for kind in classes for top in apart if top and schema.is_under(kind, top)}
    return frozenset(
        (one, other)
        for one, other in permutations(classes, 2)
        if schema.vocabulary.are_disjoint(one, other)
        or (one in top_of and other in top_of and top_of[one] != top_of[other])
    )
