"""The rows of one mapping table: which apply to a term, and which triples a row stands for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from wemi.conversion.assumptions import Assumption, Assumptions
from wemi.conversion.routes import RouteStep, Standard
from wemi.conversion.schema import Schema, slug
from wemi.conversion.template_drafts import DraftNode, DraftTriple, NewNode, Unconvertible
from wemi.engines.sql.rewrite.plan import VALUE_NAMESPACE, Priority
from wemi.rdf.namespaces import RDF, RDFS
from wemi.rdf.terms import Node, iri, literal
from wemi.standards.mappings import Mapping, MappingSet, Relation, bundled_tables
from wemi.standards.vocabulary.model import local_name

_MAX_TARGETS_LISTED = 4
_TOKEN = re.compile(r"'[^']*'|\S+")
_START, _END = "?subject", "?object"


@dataclass(frozen=True)
class SelectedRow:
    """A row that applies. It is `inverted` if it is the inverse property's, `inherited` if an ancestor's."""

    row: Mapping
    generalised: bool
    inverted: bool = False
    inherited: bool = False
    assumption: Assumption | None = None


def target_terms(row: Mapping) -> tuple[Node, ...]:
    """The row's target, or the properties of its path. Empty if the row says that there is no match."""
    return tuple(step.predicate for step in row.steps)


class RowSelector:
    """Finds the rows of a step's table that apply to a term."""

    def __init__(self, step: RouteStep, schema: Schema, assumptions: Assumptions) -> None:
        (self.table,) = bundled_tables([step.table])
        self._step, self._schema, self._assumptions = step, schema, assumptions
        self._rows: dict[Node, list[Mapping]] = {}
        for row in self.table.repaired:
            outdated = schema.is_deprecated(row.object) and not schema.is_deprecated(row.subject)
            if not (row.cell("doubt") or outdated or (row.subject, row.object) in step.left_out):
                self._rows.setdefault(row.subject, []).append(row)

    def select(self, term: Node) -> list[SelectedRow]:
        """The term's `<`, `=` and assumed `>` rows. A term with no row at all uses its nearest ancestor's."""
        for subject in (term, *self._schema.vocabulary.ancestors(term)):
            rows, inverted = self._rows_of(subject)
            if rows:
                selected = [each for row in rows if (each := self._try_row(row, inverted, subject != term))]
                if not selected:
                    raise Unconvertible(self._why_none_applies(rows))
                return selected
        raise Unconvertible(f"{self.table.name} has no row for it")

    def own_rows(self, term: Node) -> list[Mapping]:
        """The rows that have the term itself as their subject."""
        return self._rows.get(term, [])

    def conditional_rows(self, term: Node) -> list[SelectedRow]:
        """The rows that replace the others when the object is of the class in their `object_class` cell."""
        rows, inverted = self._rows_of(term)
        return [
            SelectedRow(row, row.stated is not Relation.EXACT, inverted)
            for row in rows
            if row.cell("object_class")
        ]

    def _rows_of(self, term: Node) -> tuple[list[Mapping], bool]:
        """The rows of the term or else of its inverse, and whether they are the inverse's."""
        rows = self._rows.get(term, [])
        if not rows:
            return self._rows.get(self._schema.vocabulary.inverse(term) or "", []), True
        if forward := rows[0].cell("inverse_of"):
            return self._rows[self.table.expand(forward)], True
        return rows, False

    def _try_row(self, row: Mapping, inverted: bool, inherited: bool) -> SelectedRow | None:
        assumption = self._assumptions.for_row(row)
        is_qualified = row.negated or row.cell("condition")
        holds = row.stated in (Relation.NARROWER, Relation.EXACT) and not is_qualified
        if not (assumption or holds) or not target_terms(row) or row.forward_limit:
            return None
        generalised = inherited or (assumption.relation if assumption else row.stated) is Relation.NARROWER
        return SelectedRow(row, generalised, inverted, inherited, assumption)

    def _why_none_applies(self, rows: list[Mapping]) -> str:
        if whole := next(filter(None, (row.cell("component_of") for row in rows)), ""):
            return f"it is only a component of {self._schema.display_name(self.table.expand(whole))}"
        narrower = [row for row in rows if row.stated is Relation.BROADER and target_terms(row)]
        if not narrower:
            return f"{self.table.name} finds no match in {self._step.target.title}"
        names = [" / ".join(map(self._schema.display_name, target_terms(row))) for row in narrower]
        listed = ", ".join(names[:_MAX_TARGETS_LISTED])
        more = " and others" if names[_MAX_TARGETS_LISTED:] else ""
        return f"it is broader than {listed}{more}; --assume can settle that"


class RowPattern:
    """A row's path and its `adds` and `optional` triples, with variables such as ``?1`` for nodes."""

    def __init__(self, selected: SelectedRow, table: MappingSet, schema: Schema, *, of_class: bool) -> None:
        row = selected.row
        self._schema, self._first_node = schema, row.cell("first_node")
        self.element = local_name(row.subject)
        self._shares_nodes = not row.cell("new_nodes")
        #: The variables for the subject and the object of the statement that is being converted.
        self.start, self.end = (_END, _START) if selected.inverted else (_START, _END)
        priority = Priority.YIELDING if row.cell("yields") else Priority.NEEDED
        path = [DraftTriple(_START, RDF.type, row.object)] if of_class else self._path(selected, priority)
        self.targets = (row.object,) if of_class else tuple(step.predicate for step in path)
        self.triples = [
            *path,
            *_parse_cell(row.cell("adds"), table, priority),
            *_parse_cell(row.cell("optional"), table, Priority.OPTIONAL),
        ]

    def bind(self, start: DraftNode, end: DraftNode, target: Standard) -> list[DraftTriple]:
        """The triples with a node in place of each variable, and the classes and labels of the new nodes."""
        nodes: dict[DraftNode, DraftNode] = {self.start: start, self.end: end}
        if self._first_node:
            nodes["?1"] = NewNode(nodes[_START], self._first_node)
        terms = dict.fromkeys(each for s, _, o, _ in self.triples for each in (s, o) if isinstance(each, str))
        variables = [each for each in terms if each[0] == "?" and each not in nodes]
        constants = [each for each in terms if each[0] == "'"]
        while unbound := [each for each in variables if each not in nodes]:
            first = unbound[0]
            shared = self._reusable_node(nodes, target) if self._shares_nodes else None
            variable, node = shared or (first, self._private_node(first, nodes))
            nodes[variable] = node
        nodes.update({each: iri(VALUE_NAMESPACE + slug(each)) for each in constants})
        return [
            *(DraftTriple(nodes.get(s, s), p, nodes.get(o, o), rank) for s, p, o, rank in self.triples),
            *(
                DraftTriple(nodes[each], RDF.type, class_)
                for each in (*variables, *constants)
                for class_ in self._schema.classes_of(each, self.triples)
            ),
            *(DraftTriple(nodes[each], RDFS.label, literal(each[1:-1], language="en")) for each in constants),
        ]

    def _path(self, selected: SelectedRow, priority: Priority) -> list[DraftTriple]:
        """The row's path. An inverted row uses inverse properties, where they exist, to start at `start`."""
        terms = target_terms(selected.row)
        nodes = [_START, *(f"?{number}" for number in range(1, len(terms))), _END]
        path = [DraftTriple(s, p, o, priority) for s, p, o in zip(nodes, terms, nodes[1:], strict=False)]
        for number, step in enumerate(selected.row.path):
            if step.inverted:
                path[number] = DraftTriple(nodes[number + 1], step.predicate, nodes[number], priority)
        if not selected.inverted:
            return path
        inverse = self._schema.vocabulary.inverse
        return [
            DraftTriple(o, back, s, priority) if (back := inverse(p)) else DraftTriple(s, p, o, priority)
            for s, p, o, _ in reversed(path)
        ]

    def _reusable_node(
        self, nodes: dict[DraftNode, DraftNode], target: Standard
    ) -> tuple[DraftNode, NewNode] | None:
        """Bind a variable that is a bound node's one creation event, work or the like. All rows share it."""
        # An expression that must realise a given work cannot be just any that its manifestation embodies.
        pinned = {s for s, o in self._linked_by(target.realises) if o in nodes}
        for link in (*target.follows, *target.wemi_chain):
            found = [(s, o) for s, o in self._linked_by(link) if s in nodes and o not in {*nodes, *pinned}]
            if found:
                owner, variable = min(found, key=lambda pair: pair[0] != _END)
                return variable, NewNode(nodes[owner], self._schema.slug(self._schema.range(link) or link))
        return None

    def _linked_by(self, link: Node | None) -> list[tuple[DraftNode, DraftNode]]:
        back = self._schema.vocabulary.inverse(link or "")
        return [(s, o) if p == link else (o, s) for s, p, o, _ in self.triples if p in (link, back)]

    def _private_node(self, variable: str, nodes: dict[DraftNode, DraftNode]) -> NewNode:
        """A new node that no other statement shares."""
        name = self._schema.slug(self._schema.classes_of(variable, self.triples)[0])
        return NewNode(nodes[_START], name, nodes[_END], self.element + variable)


def _parse_cell(text: str, table: MappingSet, priority: Priority) -> Iterator[DraftTriple]:
    """Parse the triples in a cell. Its terms are CURIEs, ``a``, ``?variables`` and ``'names of types'``."""

    def term(token: str) -> Node:
        return token if token[0] in "?'" else RDF.type if token == "a" else table.expand(token)

    terms = [term(token) for token in _TOKEN.findall(text) if token != "."]
    for s, p, o in zip(terms[::3], terms[1::3], terms[2::3], strict=True):
        yield DraftTriple(s, p, o, priority)
