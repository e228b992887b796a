"""A row's path and added triples, drawn between two given nodes."""

import re
from collections.abc import Iterator

from wemi.conversion.drafts import New, Slot, Statement
from wemi.conversion.rows import Choice, terms_of
from wemi.conversion.schema import Schema, slug
from wemi.conversion.settings import Standard
from wemi.engines.sql.rewrite.plan import VALUES, Priority
from wemi.rdf.namespaces import RDF, RDFS
from wemi.rdf.terms import Node, iri, literal
from wemi.standards.mappings import MappingSet
from wemi.standards.vocabulary.model import local_name

_TOKEN = re.compile(r"'[^']*'|\S+")
_START, _END = "?subject", "?object"


class Path:
    """The triples of one row. Until they are `drawn`, their nodes are variables such as ``?1``."""

    def __init__(self, choice: Choice, table: MappingSet, schema: Schema, *, of_class: bool) -> None:
        row = choice.row
        self._schema = schema
        self.element = local_name(row.subject)
        #: The variables that stand for the subject and the object of the statement to be converted.
        self.start, self.end = (_END, _START) if choice.flipped else (_START, _END)
        priority = Priority.YIELDING if row.cell("yields") else Priority.NEEDED
        steps = [Statement(_START, RDF.type, row.object)] if of_class else self._steps(choice, priority)
        self.targets = (row.object,) if of_class else tuple(step.predicate for step in steps)
        self.statements = [
            *steps,
            *_written(row.cell("adds"), table, priority),
            *_written(row.cell("optional"), table, Priority.OPTIONAL),
        ]

    def drawn(self, start: Slot, end: Slot, target: Standard) -> list[Statement]:
        """The triples with a node for each variable, and the classes of the nodes that are new."""
        nodes: dict[Slot, Slot] = {self.start: start, self.end: end}
        ends = [each for s, _, o, _ in self.statements for each in (s, o) if isinstance(each, str)]
        variables = [each for each in dict.fromkeys(ends) if each[0] == "?" and each not in nodes]
        constants = [each for each in dict.fromkeys(ends) if each[0] == "'"]
        while unnamed := [each for each in variables if each not in nodes]:
            variable, node = self._followed(nodes, target) or (unnamed[0], self._own(unnamed[0], nodes))
            nodes[variable] = node
        nodes.update({each: iri(VALUES + slug(each)) for each in constants})
        return [
            *(
                Statement(nodes.get(s, s), p, nodes.get(o, o), priority)
                for s, p, o, priority in self.statements
            ),
            *(
                Statement(nodes[each], RDF.type, class_)
                for each in (*variables, *constants)
                for class_ in self._schema.classes_of(each, self.statements)
            ),
            *(Statement(nodes[each], RDFS.label, literal(each[1:-1], language="en")) for each in constants),
        ]

    def _steps(self, choice: Choice, priority: Priority) -> list[Statement]:
        """The path, leading away from the statement's subject wherever an inverse property allows it."""
        terms = terms_of(choice.row)
        nodes = [_START, *(f"?{number}" for number in range(1, len(terms))), _END]
        steps = [Statement(s, p, o, priority) for s, p, o in zip(nodes, terms, nodes[1:], strict=False)]
        for number, step in enumerate(choice.row.path):
            if step.inverted:
                steps[number] = Statement(nodes[number + 1], step.predicate, nodes[number], priority)
        if not choice.flipped:
            return steps
        inverse = self._schema.vocabulary.inverse
        return [
            Statement(o, back, s, priority) if (back := inverse(p)) else Statement(s, p, o, priority)
            for s, p, o, _ in reversed(steps)
        ]

    def _followed(self, nodes: dict[Slot, Slot], target: Standard) -> tuple[Slot, New] | None:
        """A variable that is the one creation, work or the like of a known node, whichever row reaches it."""
        # An expression that must realise a given work cannot be just any that its manifestation embodies.
        pinned = {s for s, o in self._joined_by(target.to_work) if o in nodes}
        for link in (*target.follows, *target.tiers):
            found = [(s, o) for s, o in self._joined_by(link) if s in nodes and o not in {*nodes, *pinned}]
            if found:
                owner, variable = min(found, key=lambda pair: pair[0] != _END)
                return variable, New(nodes[owner], slug(self._schema.label(self._schema.range(link) or link)))
        return None

    def _joined_by(self, link: Node | None) -> list[tuple[Slot, Slot]]:
        back = self._schema.vocabulary.inverse(link or "")
        return [(s, o) if p == link else (o, s) for s, p, o, _ in self.statements if p in (link, back)]

    def _own(self, variable: str, nodes: dict[Slot, Slot]) -> New:
        """A node that serves this one statement."""
        name = slug(self._schema.label(self._schema.classes_of(variable, self.statements)[0]))
        return New(nodes[_START], name, nodes[_END], self.element + variable)


def _written(text: str, table: MappingSet, priority: Priority) -> Iterator[Statement]:
    """Triples as a table's cell has them: CURIEs, ``a``, ``?variables`` and ``'names of types'``."""

    def term(token: str) -> Node:
        return token if token[0] in "?'" else RDF.type if token == "a" else table.expand(token)

    terms = [term(token) for token in _TOKEN.findall(text) if token != "."]
    for s, p, o in zip(terms[::3], terms[1::3], terms[2::3], strict=True):
        yield Statement(s, p, o, priority)
