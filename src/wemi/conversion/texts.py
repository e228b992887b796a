"""Mints the entity that a string names, where a property needs one."""

from collections.abc import Sequence

from wemi.conversion.drafts import New, Slot, Statement, Unconvertible
from wemi.conversion.schema import Schema, slug
from wemi.conversion.settings import RouteStep, settings
from wemi.engines.sql.rewrite.plan import OBJECT
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node


def may_name(kind: Node, step: RouteStep, schema: Schema) -> bool:
    """Whether, in this step, a string may stand for an entity of that class."""
    above = {kind, *schema.vocabulary.ancestors(kind)}
    return not above.isdisjoint(step.text_names) and above.isdisjoint(step.text_never_names)


def named_entity(
    owner: Slot, classes: Sequence[Node], element: str, step: RouteStep, schema: Schema
) -> tuple[New, list[Statement]]:
    """A node for the source statement's text, and what is said of it.

    Two records may give one name to different people or places, so the node is its owner's unless its
    class is shared.
    """
    if not may_name(classes[0], step, schema):
        raise Unconvertible(
            f"the value is text, and {step.target.title} needs a node there: {schema.named(classes[0])}"
        )
    return _entity(owner, classes, element, schema)


def _entity(
    owner: Slot, classes: Sequence[Node], element: str, schema: Schema
) -> tuple[New, list[Statement]]:
    lineage = (classes[0], *schema.vocabulary.ancestors(classes[0]))
    name = slug(schema.label(classes[0]))
    node = (
        New(owner, name, OBJECT)
        if settings().shared.isdisjoint(lineage)
        else New(None, name, OBJECT, element)
    )
    holder = next(settings().text_holders[each] for each in lineage if each in settings().text_holders)
    held: Slot = OBJECT
    about: list[Statement] = []
    if between := schema.range(holder):
        held, about = _entity(node, [between], element, schema)
    return node, [
        *(Statement(node, RDF.type, each) for each in classes),
        Statement(node, holder, held),
        *about,
    ]
