"""Keeps the source element, as the type of a nomen, value, note, role or attribute assignment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from wemi.conversion.routes import settings
from wemi.conversion.schema import CRM, Schema
from wemi.conversion.template_drafts import Draft, DraftNode, DraftTriple, NewNode
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT
from wemi.rdf.namespaces import DCTERMS, RDF, RDFS
from wemi.rdf.terms import Node, literal

_ROLE = CRM["P14.1_in_the_role_of"]
_KIND_OF_NOTE = CRM["P3.1_has_type"]


class ElementType(NamedTuple):
    """A source element or a relator, used as an E55 Type under its own IRI. `broader` is nearest first."""

    iri: Node
    label: str
    broader: Sequence["ElementType"] = ()

    def triples(self) -> Iterator[DraftTriple]:
        yield DraftTriple(self.iri, RDF.type, CRM.E55_Type)
        yield DraftTriple(self.iri, RDFS.label, literal(self.label, language="en"))
        for each in self.broader:
            yield DraftTriple(self.iri, CRM.P127_has_broader_term, each.iri)
            yield from each.triples()


def add_roles(draft: Draft, event: DraftNode, agent: DraftNode, roles: Iterable[ElementType]) -> Draft:
    """Give the agent's part in the event these roles, on the draft's PC14 node for it or on a new one."""
    ends = {(CRM.P01_has_domain, event), (CRM.P02_has_range, agent)}
    part = _node_with(draft, ends) or NewNode(event, "role", agent)
    added = [DraftTriple(part, RDF.type, CRM.PC14_carried_out_by)]
    added += [DraftTriple(part, p, o) for p, o in sorted(ends, key=lambda pair: pair[0])]
    for role in roles:
        added += [DraftTriple(part, _ROLE, role.iri), *role.triples()]
    return _extended(draft, added)


def add_element(draft: Draft, element: ElementType, inverse: ElementType | None, schema: Schema) -> Draft:
    """Make the element a type of each nomen, value and typed note that stands for the statement's object.

    `inverse` is for a nomen that is the statement's subject.
    """
    added = []
    for value in _typed_values(draft, schema):
        if kind := inverse if value == SUBJECT else element:
            added += [DraftTriple(value, CRM.P2_has_type, kind.iri), *kind.triples()]
    if note := _node_with(draft, {(CRM.P03_has_range_literal, OBJECT)}):
        added += [DraftTriple(note, _KIND_OF_NOTE, element.iri), *element.triples()]
    return _extended(draft, added)


def has_element(draft: Draft, elements: Iterable[ElementType | None]) -> bool:
    wanted = {each.iri for each in elements if each}
    return any(o in wanted for _, p, o, _ in draft.triples if p != CRM.P127_has_broader_term)


def typed_note(owner: DraftNode, element: ElementType) -> Draft:
    """The statement's text as a note whose type is the element."""
    note = NewNode(owner, "note", OBJECT, element.iri)
    triples = (
        DraftTriple(owner, CRM.P3_has_note, OBJECT),
        DraftTriple(note, RDF.type, CRM.PC3_has_note),
        DraftTriple(note, CRM.P01_has_domain, owner),
        DraftTriple(note, CRM.P03_has_range_literal, OBJECT),
        DraftTriple(note, _KIND_OF_NOTE, element.iri),
        *element.triples(),
    )
    return Draft(triples, (CRM.P3_has_note,), generalised=True)


def attribute_assignment(value: DraftNode, element: ElementType, *, with_link: bool = False) -> Draft:
    """The statement as an E13 Attribute Assignment, which is how CIDOC CRM states a property that it lacks.

    It has no property for "related to" either, so `with_link` joins the two nodes by Dublin Core's.
    """
    assignment = NewNode(SUBJECT, "assignment", OBJECT, element.iri)
    triples = (
        DraftTriple(assignment, CRM.P141_assigned, value),
        DraftTriple(assignment, CRM.P140_assigned_attribute_to, SUBJECT),
        DraftTriple(assignment, RDF.type, CRM.E13_Attribute_Assignment),
        DraftTriple(assignment, CRM.P177_assigned_property_of_type, element.iri),
        *element.triples(),
        *([DraftTriple(SUBJECT, DCTERMS.relation, value)] if with_link else []),
    )
    return Draft(triples, (CRM.P140i_was_attributed_by, CRM.P141_assigned), generalised=True)


def _typed_values(draft: Draft, schema: Schema) -> Iterator[DraftNode]:
    """The nodes that stand for an end of the statement, as the value of a property that the settings list."""
    listed = settings().typed_values
    for s, p, o, _ in draft.triples:
        value = o if p in listed else s if schema.vocabulary.inverse(p) in listed else None
        if isinstance(value, NewNode):
            # The nomen of a minted agent is not the value: the agent is.
            if value.key == OBJECT and not (isinstance(value.owner, NewNode) and value.owner.key == OBJECT):
                yield value
        elif isinstance(value, int):
            yield value


def _node_with(draft: Draft, pairs: set[tuple[Node, DraftNode]]) -> NewNode | None:
    """The new node that has all these predicates and objects."""
    stated = {(s, p, o) for s, p, o, _ in draft.triples}
    return next((node for node in draft.new_nodes if all((node, *each) in stated for each in pairs)), None)


def _extended(draft: Draft, triples: Iterable[DraftTriple]) -> Draft:
    return replace(draft, triples=tuple(dict.fromkeys((*draft.triples, *triples))))
