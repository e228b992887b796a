"""What conversion needs to know from the ontology: domains, ranges, and the entity that a string names."""

import re
from collections.abc import Collection, Iterable, Sequence

from wemi.conversion.routes import RouteStep, settings
from wemi.conversion.template_drafts import Draft, DraftNode, DraftTriple, NewNode, Unconvertible
from wemi.engines.sql.rewrite.plan import OBJECT, Predicates
from wemi.rdf.namespaces import RDF, RDFS, Namespace, compact
from wemi.rdf.terms import Node
from wemi.standards.vocabulary import Kind, Vocabulary

CRM = Namespace("http://www.cidoc-crm.org/cidoc-crm/")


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

    def slug(self, iri: Node) -> str:
        """The term's label as it appears in minted IRIs."""
        return slug(self.label(iri))

    def display_name(self, iri: Node) -> str:
        """The term's CURIE for a message, with its label unless the name is readable already."""
        name, label = compact(iri, self.vocabulary.prefixes), self.label(iri)
        return f"{name} ({label})" if label and "_" not in name else name

    def is_in_sets(self, iri: Node, sets: Collection[str]) -> bool:
        term = self.vocabulary.term(iri)
        return term is not None and term.element_set in sets

    def is_mandatory(self, iri: Node) -> bool:
        """Whether every description must have the element, or one of its superproperties."""
        terms = map(self.vocabulary.term, (iri, *self.vocabulary.ancestors(iri)))
        return any(term and term.obligation == "mandatory" for term in terms)

    def is_deprecated(self, iri: Node) -> bool:
        term = self.vocabulary.term(iri)
        return term is not None and term.deprecated

    def check_use(self, iri: Node, *, as_class: bool) -> None:
        """Raise if a property is used as a class, or a class as a property."""
        term = self.vocabulary.term(iri)
        if term and (term.kind is Kind.CLASS) != as_class:
            raise Unconvertible(
                "a property is used as a class" if as_class else "a class is used as a property"
            )

    def is_top_class(self, class_: Node) -> bool:
        """Whether the class is the one above all its standard's others, and so says nothing."""
        return not self.vocabulary.ancestors(class_) and bool(self.vocabulary.descendants(class_))

    def are_comparable(self, one: Node, other: Node) -> bool:
        return self.vocabulary.is_under(one, other) or self.vocabulary.is_under(other, one)

    def domain(self, predicate: Node) -> Node | None:
        term = self.vocabulary.term(predicate)
        return term.domains[0] if term and term.domains else None

    def range(self, predicate: Node) -> Node | None:
        """The class that the property's object must have. None if it takes a literal, or anything."""
        term = self.vocabulary.term(predicate)
        return next((each for each in term.ranges if each in self.vocabulary), None) if term else None

    def object_class(self, predicate: Node) -> Node | None:
        """The class of the property's object if that is a node, even where a literal is allowed too."""
        term = self.vocabulary.term(predicate)
        hinted = term.object_range if term else None
        return self.range(predicate) or (hinted if hinted and hinted in self.vocabulary else None)

    def needs_text(self, predicate: Node) -> bool:
        term = self.vocabulary.term(predicate)
        return bool(term.ranges) and self.range(predicate) is None if term else predicate == RDFS.label

    def subclasses(self, class_: Node) -> frozenset[Node]:
        """The class and all those under it."""
        return frozenset((class_, *self.vocabulary.descendants(class_)))

    def disjoint_classes(self, classes: Collection[Node]) -> frozenset[Node]:
        """The classes that are disjoint from one of these."""
        vocabulary = self.vocabulary
        known = (term.iri for term in vocabulary.terms if term.kind is Kind.CLASS)
        return frozenset(each for each in known if any(vocabulary.are_disjoint(each, one) for one in classes))

    def classes_of(self, node: DraftNode, triples: Iterable[DraftTriple]) -> list[Node]:
        """The narrowest classes that the triples give a node, by `rdf:type`, domain or range."""
        found: list[DraftNode | None] = []
        for s, p, o, _ in triples:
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
            if not any(one != other and self.vocabulary.is_under(other, one) for other in distinct)
        ]

    def predicates(self, predicate: Node) -> Predicates:
        """The predicates that entail the property: it, its subproperties, and the inverses of those."""
        vocabulary = self.vocabulary

        def inverses(predicates: Iterable[Node]) -> set[Node]:
            return {each for forward in predicates for each in vocabulary.inverses(forward)}

        forward = set(vocabulary.with_descendants([predicate]))
        backward = set(vocabulary.with_descendants(inverses(forward)))
        return Predicates(frozenset(forward | inverses(backward)), frozenset(backward))

    def text_may_name(self, class_: Node, step: RouteStep) -> bool:
        """Whether the step lets a string stand for an entity of the class."""
        classes = {class_, *self.vocabulary.ancestors(class_)}
        return not classes.isdisjoint(step.text_names) and classes.isdisjoint(step.text_never_names)

    def names_unknowable(self, draft: Draft) -> bool:
        """Whether the draft's text names an entity of a kind for which cataloguers write a placeholder."""
        return any(
            self.vocabulary.is_under(each, kind)
            for node in draft.named_entities
            for each in self.classes_of(node, draft.triples)
            for kind in settings().placeholders.classes
        )

    def entity_for_text(
        self, owner: DraftNode, classes: Sequence[Node], element: str, step: RouteStep
    ) -> tuple[NewNode, list[DraftTriple]]:
        """A new node for the entity that the statement's literal names, and the triples that describe it.

        Two records may give one name to different people or places, so each owner gets a node of its own,
        unless the settings list the class as shared.
        """
        if not self.text_may_name(classes[0], step):
            name = self.display_name(classes[0])
            raise Unconvertible(f"the value is text, and {step.target.title} needs a node there: {name}")
        return self._new_entity(owner, classes, element)

    def _new_entity(
        self, owner: DraftNode, classes: Sequence[Node], element: str
    ) -> tuple[NewNode, list[DraftTriple]]:
        lineage, name = (classes[0], *self.vocabulary.ancestors(classes[0])), self.slug(classes[0])
        is_shared = not settings().shared_classes.isdisjoint(lineage)
        node = NewNode(None, name, OBJECT, element) if is_shared else NewNode(owner, name, OBJECT)
        properties = settings().text_properties
        predicate = next(properties[each] for each in lineage if each in properties)
        # The property may lead to a further entity, such as a nomen, which then has the literal.
        range_ = self.range(predicate)
        value, description = self._new_entity(node, [range_], element) if range_ else (OBJECT, [])
        types = [DraftTriple(node, RDF.type, each) for each in classes]
        return node, [*types, DraftTriple(node, predicate, value), *description]
