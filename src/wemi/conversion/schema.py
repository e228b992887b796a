"""The questions that conversion puts to the ontology."""

import re
from collections.abc import Collection, Iterable

from wemi.conversion.drafts import Slot, Statement, Unconvertible
from wemi.engines.sql.rewrite.plan import Relation
from wemi.rdf.namespaces import RDF, compact
from wemi.rdf.terms import Node
from wemi.standards.vocabulary import Kind, Vocabulary


def slug(label: str) -> str:
    """A label as part of an IRI.

    >>> slug("Work Creation")
    'work-creation'
    """
    return "-".join(re.findall("[a-z0-9]+", label.lower()))


class Schema:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary

    def label(self, iri: Node) -> str:
        term = self.vocabulary.term(iri)
        return term.label if term else ""

    def named(self, iri: Node) -> str:
        """A term as a message shows it."""
        name, label = compact(iri, self.vocabulary.prefixes), self.label(iri)
        return f"{name} ({label})" if label and "_" not in name else name

    def is_of(self, iri: Node, sets: Collection[str]) -> bool:
        term = self.vocabulary.term(iri)
        return term is not None and term.element_set in sets

    def is_mandatory(self, iri: Node) -> bool:
        """Whether the element is one that every description must have, or is a kind of one."""
        terms = map(self.vocabulary.term, (iri, *self.vocabulary.ancestors(iri)))
        return any(term and term.obligation == "mandatory" for term in terms)

    def is_deprecated(self, iri: Node) -> bool:
        term = self.vocabulary.term(iri)
        return term is not None and term.deprecated

    def check_use(self, iri: Node, *, as_class: bool) -> None:
        term = self.vocabulary.term(iri)
        if term and (term.kind is Kind.CLASS) != as_class:
            raise Unconvertible(
                "a property is used as a class" if as_class else "a class is used as a property"
            )

    def is_under(self, iri: Node, above: Node | None) -> bool:
        return iri == above or above in self.vocabulary.ancestors(iri)

    def domain(self, predicate: Node) -> Node | None:
        term = self.vocabulary.term(predicate)
        return term.domains[0] if term and term.domains else None

    def range(self, predicate: Node) -> Node | None:
        """The class that the property's object must be of. None for text, and where anything will do."""
        term = self.vocabulary.term(predicate)
        return next((each for each in term.ranges if each in self.vocabulary), None) if term else None

    def object_class(self, predicate: Node) -> Node | None:
        """The class of the property's object when that is a node, even if text may stand instead."""
        term = self.vocabulary.term(predicate)
        hinted = term.object_range if term else None
        return self.range(predicate) or (hinted if hinted and hinted in self.vocabulary else None)

    def needs_text(self, predicate: Node) -> bool:
        term = self.vocabulary.term(predicate)
        return term is not None and bool(term.ranges) and self.range(predicate) is None

    def classes_of(self, node: Slot, statements: Iterable[Statement]) -> list[Node]:
        """The narrowest classes that the statements give a node, outright or by a domain or range."""
        found: list[Slot | None] = []
        for s, p, o, _ in statements:
            if s == node:
                found.append(o if p == RDF.type else self.domain(p))
            if o == node:
                found.append(self.range(p))
        return self.narrowest(each for each in found if isinstance(each, str))

    def narrowest(self, classes: Iterable[Node]) -> list[Node]:
        distinct = list(dict.fromkeys(classes))
        return [
            one
            for one in distinct
            if not any(one != other and self.is_under(other, one) for other in distinct)
        ]

    def relation(self, predicate: Node) -> Relation:
        """Every predicate that states the property: those under it, and their inverses."""
        vocabulary = self.vocabulary

        def under(tops: Iterable[Node]) -> set[Node]:
            return {each for top in tops for each in (top, *vocabulary.descendants(top))}

        def inverses(predicates: Iterable[Node]) -> set[Node]:
            return {each for forward in predicates for each in vocabulary.inverses(forward)}

        forward = under([predicate])
        backward = under(inverses(forward))
        return Relation(frozenset(forward | inverses(backward)), frozenset(backward))
