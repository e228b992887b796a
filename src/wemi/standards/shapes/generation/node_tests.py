"""Tests of a node's classes, which the domain and range shapes share."""

from collections.abc import Iterable

from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node
from wemi.standards.shapes.generation.draft import Helper, RdfList, Value
from wemi.standards.shapes.generation.writer import ShapeWriter
from wemi.standards.shapes.severity import Severity
from wemi.standards.vocabulary import Kind


class NodeTests:
    """A node that lacks the expected class fails exactly one of the three tests, unless it is a literal."""

    def __init__(self, writer: ShapeWriter) -> None:
        self._writer = writer
        self._vocabulary = writer.vocabulary
        self._tests: dict[Node, dict[Severity, RdfList]] = {}
        self._names: dict[Node, str] = {}
        self._models: dict[tuple[Node, ...], int] = {}
        self._set_roots: dict[str, list[Node]] = {}

    def of(self, expected: Node) -> dict[Severity, RdfList]:
        """For each severity that can arise, the alternatives of which a node must meet one."""
        if expected not in self._tests:
            self._tests[expected] = self._alternatives(expected)
        return self._tests[expected]

    def _alternatives(self, expected: Node) -> dict[Severity, RdfList]:
        name, fits = self._name(expected), self._is(expected)
        disjoint = self._topmost(self._vocabulary.disjoint_with(expected))
        roots = self._topmost([*self._roots(expected), *disjoint])
        model = self._models.setdefault(tuple(roots), len(self._models) + 1)
        known = self._is_any(f"has-known-class-{model}", roots)
        tests: dict[Severity, RdfList] = {}
        excused: list[Value] = [fits, Helper(f"has-no-known-class-{model}", {SH["not"]: known})]
        if disjoint:
            conflicting = self._is_any(f"cannot-be-{name}", disjoint)
            # A node that has the expected class and a disjoint one too is reported for that, once.
            tests["violation"] = RdfList([fits, Helper(f"may-be-{name}", {SH["not"]: conflicting})])
            excused.append(conflicting)
        if roots != [expected]:
            tests["warning"] = RdfList(excused)
        tests["info"] = RdfList([known, Helper("is-literal", {SH.nodeKind: SH.Literal})])
        return tests

    def _is_any(self, name: str, classes: list[Node]) -> Helper:
        """Negating this needs one `sh:not`. Some validators read only one of several."""
        tests = [self._is(each) for each in classes]
        return tests[0] if len(tests) == 1 else Helper(name, {SH["or"]: RdfList(tests)})

    def _is(self, node: Node) -> Helper:
        return Helper(f"is-{self._name(node)}", {SH["class"]: node})

    def _name(self, node: Node) -> str:
        """A key that no other class has in this file."""
        if node not in self._names:
            key = self._writer.key(node)
            self._names[node] = f"{key}.{len(self._names)}" if key in self._names.values() else key
        return self._names[node]

    def _roots(self, expected: Node) -> list[Node]:
        """The top classes of the model that `expected` belongs to. Another model's classes say nothing."""
        terms = filter(None, map(self._vocabulary.term, (expected, *self._vocabulary.ancestors(expected))))
        sets = sorted({term.element_set for term in terms})
        return [*(root for name in sets for root in self._roots_of_set(name)), expected]

    def _roots_of_set(self, name: str) -> list[Node]:
        if name not in self._set_roots:
            terms = self._vocabulary.element_set(name).terms
            self._set_roots[name] = self._topmost(term.iri for term in terms if term.kind is Kind.CLASS)
        return self._set_roots[name]

    def _topmost(self, classes: Iterable[Node]) -> list[Node]:
        given = dict.fromkeys(classes)
        ancestors = self._vocabulary.ancestors
        return [
            each
            for each in given
            if not any(above in given and each not in ancestors(above) for above in ancestors(each))
        ]
