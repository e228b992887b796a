"""Shapes for the two ends of a statement: domain, range, and node or literal."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wemi.rdf.namespaces import OWL, RDF, RDFS, SH, XSD
from wemi.rdf.terms import Node, PathStep
from wemi.standards.shapes.generation.writer import (
    Description,
    Helper,
    RdfList,
    RuleHead,
    ShapeWriter,
    Value,
    path_of,
    starts_of,
)
from wemi.standards.shapes.model import Check, Severity
from wemi.standards.vocabulary import Kind, Term, Vocabulary
from wemi.standards.vocabulary.collection import predicates_of, steps_implying
from wemi.standards.vocabulary.labels import label_of, name_with_article
from wemi.standards.vocabulary.read import is_built_in

_LITERALS = (RDFS.Literal, RDF.langString, RDF.PlainLiteral, RDF.XMLLiteral, RDF.HTML)
_OPPOSITE = {Check.DOMAIN: Check.RANGE, Check.RANGE: Check.DOMAIN}
_SUFFIXES: dict[Severity, str] = {"violation": "", "warning": "-type", "info": "-untyped"}
_FAULTS: dict[Severity, str] = {
    "violation": "This node has a class that is disjoint from that.",
    "warning": "This node has other classes, but not that one.",
    "info": "This node has no known class.",
}
_MENDS: dict[Severity, str] = {
    "violation": "Correct the node's class, or use another property.",
    "warning": "Add the class to the node, or use another property.",
    "info": "Add the class to the node, unless it is described elsewhere.",
}


class _Expectation(NamedTuple):
    """The class that one end of some properties must have. `prop` is None when a rule serves several."""

    end: Check
    expected: Node
    prop: Node | None
    steps: tuple[PathStep, ...]


def add_domains_and_ranges(writer: ShapeWriter) -> None:
    tests = NodeTests(writer)
    expectations = list(_expectations(writer))
    for each in _by_class(writer, expectations) if writer.settings.by_class else expectations:
        where: Description = {SH.path: path_of(each.steps)} if each.end is Check.RANGE else {}
        for severity, alternatives in tests.of(each.expected).items():
            writer.add(
                _head(writer, each, severity), {**starts_of(each.steps), **where, SH["or"]: alternatives}
            )


def add_node_kinds(writer: ShapeWriter) -> None:
    groups: dict[tuple[Node | None, Node], list[Node]] = {}
    for term in writer.properties:
        if kind := _node_kind(writer.vocabulary, term):
            key = (None if writer.settings.by_class else term.iri, kind)
            groups.setdefault(key, []).extend(_predicates_of_kind(writer, term))
    for (prop, kind), predicates in groups.items():
        steps = [PathStep(each) for each in dict.fromkeys(predicates)]
        wanted = "a literal" if kind == SH.Literal else "an entity, not a literal"
        head = RuleHead(
            name=f"{writer.key(prop) if prop else 'literal' if kind == SH.Literal else 'entity'}-kind",
            check=Check.KIND,
            severity="violation",
            message=f"{_subject(writer, prop)} takes {wanted}.",
            mend="Give the text itself." if kind == SH.Literal else "Give the entity's IRI, or a blank node.",
            about=(prop,) if prop else (),
            enforces=_axioms(writer, prop, Check.RANGE),
        )
        writer.add(head, {**starts_of(steps), SH.path: path_of(steps), SH.nodeKind: kind})


def _expectations(writer: ShapeWriter) -> Iterator[_Expectation]:
    for term in writer.properties:
        for end in _OPPOSITE:
            for expected in _classes(writer.vocabulary, term, end):
                yield _Expectation(end, expected, term.iri, _heirs(writer, term, end, expected))


def _by_class(writer: ShapeWriter, expectations: list[_Expectation]) -> list[_Expectation]:
    """Joins the expectations of one class. Ranges stay apart by element set, to keep their paths short."""
    groups: dict[tuple[Check, Node, str], list[PathStep]] = {}
    for each in expectations:
        term = writer.vocabulary.term(each.prop or "")
        part = term.element_set if term and each.end is Check.RANGE else ""
        groups.setdefault((each.end, each.expected, part), []).extend(each.steps)
    return [
        _Expectation(end, expected, None, tuple(dict.fromkeys(steps)))
        for (end, expected, _), steps in sorted(groups.items())
    ]


def _classes(vocabulary: Vocabulary, term: Term, end: Check) -> list[Node]:
    """The classes that the property declares for an end. A datatype is none, and nor is owl:Thing."""
    declared = term.domains if end is Check.DOMAIN else term.ranges or filter(None, [term.object_range])
    return [each for each in declared if not is_built_in(each) and not _is_datatype(vocabulary, each)]


def _is_datatype(vocabulary: Vocabulary, node: Node) -> bool:
    term = vocabulary.term(node)
    return RDFS.Datatype in (*vocabulary.ancestors(node), *(term.types if term else ()))


def _heirs(writer: ShapeWriter, term: Term, end: Check, expected: Node | None) -> tuple[PathStep, ...]:
    """The property, and its spellings that have no stricter check of their own."""
    vocabulary = writer.vocabulary

    def has_own_check(step: PathStep) -> bool:
        other = vocabulary.term(step.predicate)
        if other is None:
            return False
        if other.iri == term.iri or (writer.is_bundled(other) and other.domains):
            return True
        own = _classes(vocabulary, other, _OPPOSITE[end] if step.inverted else end)
        return any(expected in (each, *vocabulary.ancestors(each)) for each in own)

    return steps_implying(vocabulary, term.iri, has_own_check)


def _node_kind(vocabulary: Vocabulary, term: Term) -> Node | None:
    if OWL.DatatypeProperty in term.types or any(each in _LITERALS or each in XSD for each in term.ranges):
        return SH.Literal
    if vocabulary.element_set(term.element_set).accepts_strings:
        return None
    is_link = OWL.ObjectProperty in term.types or _classes(vocabulary, term, Check.RANGE)
    return SH.BlankNodeOrIRI if is_link else None


def _predicates_of_kind(writer: ShapeWriter, term: Term) -> tuple[Node, ...]:
    """The predicates whose objects are values of the property, or subjects of its inverse."""
    inverse = writer.vocabulary.term(writer.vocabulary.inverse(term.iri) or "")
    mirrored = _heirs(writer, inverse or term, Check.DOMAIN, None)
    own = predicates_of(_heirs(writer, term, Check.RANGE, None), inverted=False)
    is_link = _node_kind(writer.vocabulary, term) != SH.Literal
    return (*own, *predicates_of(mirrored, inverted=True)) if is_link else own


def _head(writer: ShapeWriter, each: _Expectation, severity: Severity) -> RuleHead:
    vocabulary = writer.vocabulary
    stem = (
        writer.key(each.prop)
        if each.prop
        else re.sub(r"\W+", "-", label_of(vocabulary, each.expected).lower())
    )
    verb = "starts from" if each.end is Check.DOMAIN else "leads to"
    demand = f"{_subject(writer, each.prop)} {verb} {name_with_article(vocabulary, each.expected)}."
    return RuleHead(
        name=f"{stem}-{each.end}{_SUFFIXES[severity]}",
        check=each.end,
        severity=severity,
        message=f"{demand} {_FAULTS[severity]}",
        mend=_MENDS[severity],
        about=(each.prop or each.expected,),
        enforces=_axioms(writer, each.prop, each.end),
        expects=each.expected,
    )


def _subject(writer: ShapeWriter, prop: Node | None) -> str:
    return f'"{label_of(writer.vocabulary, prop)}"' if prop else "The property"


def _axioms(writer: ShapeWriter, prop: Node | None, end: Check) -> tuple[Node, ...]:
    """The standards state an inverse's domain as its partner's range."""
    return writer.axioms(prop, end) or writer.axioms(writer.vocabulary.inverse(prop or ""), _OPPOSITE[end])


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
