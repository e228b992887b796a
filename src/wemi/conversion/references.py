"""Decides which texts may stand for an entity that the data describes, and by which of its names."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from wemi.conversion.routes import settings
from wemi.conversion.schema import Schema
from wemi.conversion.template_drafts import Draft, DraftNode
from wemi.conversion.templates import node_numbers, weakened
from wemi.engines.sql.rewrite.plan import (
    OBJECT,
    SUBJECT,
    Case,
    Reference,
    References,
    Template,
)
from wemi.rdf.terms import Node


class SourceElement(NamedTuple):
    """The official IRI of a case's property, and what its statements become, if anything."""

    iri: Node
    draft: Draft | None


def plan_references(
    elements: Mapping[Case, SourceElement], link_template: Callable[[Case], Template | None], schema: Schema
) -> References:
    """`link_template` gives the template that a case of texts would have, if its objects were nodes."""
    naming = settings().naming

    def is_among(element: Node | None, tops: Collection[Node]) -> bool:
        return element is not None and any(schema.vocabulary.is_under(element, each) for each in tops)

    def cases_under(tops: Collection[Node]) -> frozenset[Case]:
        return frozenset(case for case, each in elements.items() if is_among(each.iri, tops))

    named: dict[Case, tuple[int, list[Node]]] = {}
    for case, (iri, draft) in elements.items():
        inverse = None if case.text else schema.vocabulary.inverse(iri)
        for end, element in ((SUBJECT, iri), (OBJECT, inverse)):
            if draft and is_among(element, naming.unique) and not is_among(element, naming.not_unique):
                named[case] = end, _known_classes(end, draft, schema)

    def names_for(classes: Iterable[Node]) -> frozenset[Case]:
        """The names of entities that may be of all the classes."""
        wanted = list(classes)
        return frozenset(
            case
            for case, (_, own) in named.items()
            if own and wanted and all(schema.are_comparable(one, other) for one in own for other in wanted)
        )

    shared = cases_under(naming.shared_by_alternates)
    by_case = {}
    for case, (_, draft) in elements.items():
        if not case.text:
            continue
        if draft and draft.named_entities:
            for node in draft.named_entities:
                names = names_for(schema.classes_of(node, draft.triples))
                if names or case in shared:
                    by_case[case] = Reference(names, minted=node_numbers(draft)[node])
        elif (
            named
            and (template := link_template(case))
            and (names := names_for(each.type for each in template.claims if each.node == OBJECT))
        ):
            by_case[case] = Reference(names, link=weakened(replace(template, alternatives=())))
    return References(
        by_case,
        {case: end for case, (end, _) in named.items()},
        frozenset(case for case in cases_under(naming.nomen_strings) if case.text),
        shared.intersection(by_case),
        cases_under(naming.alternates),
    )


def _known_classes(node: DraftNode, draft: Draft, schema: Schema) -> list[Node]:
    return [each for each in schema.classes_of(node, draft.triples) if not schema.is_top_class(each)]
