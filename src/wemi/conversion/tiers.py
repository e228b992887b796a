"""The way from a manifestation to its expression, work and item, in one standard's terms."""

from wemi.conversion.drafts import New, Slot, Statement
from wemi.conversion.schema import Schema, slug
from wemi.conversion.settings import Standard
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node


class Tiers:
    """Each tier goes by the label of its class, which is the same in every standard."""

    def __init__(self, standard: Standard, schema: Schema) -> None:
        self._schema = schema
        self._links = {end: link for link in standard.tiers if (end := schema.object_class(link))}
        classes = [standard.manifestation, *self._links] if standard.manifestation else []
        self.by_name = {slug(schema.label(each)): each for each in classes}

    def like(self, other: Node | None) -> Node | None:
        """The tier that corresponds to a class of any standard."""
        return self.by_name.get(slug(self._schema.label(other))) if other else None

    def reached(self, start: Slot, tier: Node, end: Slot | None = None) -> tuple[Slot, list[Statement]]:
        """The node of a tier, which is minted unless `end` gives it, and the statements that lead to it."""
        link = self._links.get(tier)
        above = self._schema.domain(link) if link else None
        if link is None or above is None:
            return start, [Statement(start, RDF.type, tier)]
        owner, way = self.reached(start, above)
        node = New(owner, slug(self._schema.label(tier))) if end is None else end
        return node, [Statement(owner, link, node), Statement(node, RDF.type, tier), *way]
