"""Shapes for the domain and range of each property, and for whether it takes literals or entities."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wemi.rdf.namespaces import OWL, RDF, RDFS, SH, XSD
from wemi.rdf.terms import Node, PathStep
from wemi.standards.shapes.generation.writer import (
    Description,
    HelperShape,
    RdfList,
    RuleMetadata,
    ShapeWriter,
    Value,
    path_of,
    targets_of,
)
from wemi.standards.shapes.model import Check, Severity
from wemi.standards.vocabulary import Kind, Term, Vocabulary
from wemi.standards.vocabulary.collection import predicates_of, steps_implying
from wemi.standards.vocabulary.labels import label_of, name_with_article
from wemi.standards.vocabulary.read import is_built_in

_LITERALS = (RDFS.Literal, RDF.langString, RDF.PlainLiteral, RDF.XMLLiteral, RDF.HTML)
_OPPOSITE = {Check.DOMAIN: Check.RANGE, Check.RANGE: Check.DOMAIN}
SUFFIXES: dict[Severity, str] = {"violation": "", "warning": "-type", "info": "-untyped"}
_MESSAGES: dict[Severity, str] = {
    "violation": "This node has a class that is disjoint from that.",
    "warning": "This node has other classes, but not that one.",
    "info": "This node has no known class.",
}
_MENDS: dict[Severity, str] = {
    "violation": "Correct the node's class, or use another property.",
    "warning": "Add the class to the node, or use another property.",
    "info": "Add the class to the node, unless it is described elsewhere.",
}


class _ClassConstraint(NamedTuple):
    """The class expected as a domain or range. `prop` is None if one rule covers several properties."""

    end: Check
    expected: Node
    prop: Node | None
    steps: tuple[PathStep, ...]


def add_domains_and_ranges(writer: ShapeWriter, tests: "ClassTests") -> None:
    constraints = list(_class_constraints(writer))
    for each in _merge_by_class(writer, constraints) if writer.settings.by_class else constraints:
        path: Description = {SH.path: path_of(each.steps)} if each.end is Check.RANGE else {}
        for severity, alternatives in tests.of(each.expected).items():
            writer.add(
                _metadata(writer, each, severity), {**targets_of(each.steps), **path, SH["or"]: alternatives}
            )


def add_node_kinds(writer: ShapeWriter) -> None:
    groups: dict[tuple[Node | None, Node], list[Node]] = {}
    for term in writer.properties:
        if kind := node_kind(writer.vocabulary, term):
            key = (None if writer.settings.by_class else term.iri, kind)
            groups.setdefault(key, []).extend(_predicates_of_kind(writer, term))
    for (prop, kind), predicates in groups.items():
        steps = [PathStep(each) for each in dict.fromkeys(predicates)]
        wanted = "a literal" if kind == SH.Literal else "an entity, not a literal"
        rule = RuleMetadata(
            name=f"{writer.key(prop) if prop else 'literal' if kind == SH.Literal else 'entity'}-kind",
            check=Check.KIND,
            severity="violation",
            message=f"{_property_phrase(writer, prop)} takes {wanted}.",
            mend="Give the text itself." if kind == SH.Literal else "Give the entity's IRI, or a blank node.",
            about=(prop,) if prop else (),
            enforces=_axioms(writer, prop, Check.RANGE),
        )
        writer.add(rule, {**targets_of(steps), SH.path: path_of(steps), SH.nodeKind: kind})


def _class_constraints(writer: ShapeWriter) -> Iterator[_ClassConstraint]:
    for term in writer.properties:
        for end in _OPPOSITE:
            for expected in expected_classes(writer.vocabulary, term, end):
                yield _ClassConstraint(end, expected, term.iri, _checked_steps(writer, term, end, expected))


def _merge_by_class(writer: ShapeWriter, constraints: list[_ClassConstraint]) -> list[_ClassConstraint]:
    """Merge the constraints that expect one class. Ranges are merged set by set, to keep paths short."""
    groups: dict[tuple[Check, Node, str], list[PathStep]] = {}
    for each in constraints:
        term = writer.vocabulary.term(each.prop or "")
        set_name = term.element_set if term and each.end is Check.RANGE else ""
        groups.setdefault((each.end, each.expected, set_name), []).extend(each.steps)
    return [
        _ClassConstraint(end, expected, None, tuple(dict.fromkeys(steps)))
        for (end, expected, _), steps in sorted(groups.items())
    ]


def expected_classes(vocabulary: Vocabulary, term: Term, end: Check) -> list[Node]:
    """The classes in the property's domain or range, without datatypes and built-ins such as owl:Thing."""
    declared = term.domains if end is Check.DOMAIN else term.ranges or filter(None, [term.object_range])
    return [each for each in declared if not is_built_in(each) and not _is_datatype(vocabulary, each)]


def _is_datatype(vocabulary: Vocabulary, node: Node) -> bool:
    term = vocabulary.term(node)
    return RDFS.Datatype in (*vocabulary.ancestors(node), *(term.types if term else ()))


def _checked_steps(
    writer: ShapeWriter, term: Term, end: Check, expected: Node | None
) -> tuple[PathStep, ...]:
    """The property and the steps that imply it, except those with a stricter check of their own."""
    vocabulary = writer.vocabulary

    def has_own_check(step: PathStep) -> bool:
        other = vocabulary.term(step.predicate)
        if other is None:
            return False
        if other.iri == term.iri or (writer.is_bundled(other) and other.domains):
            return True
        own = expected_classes(vocabulary, other, _OPPOSITE[end] if step.inverted else end)
        return any(vocabulary.is_under(each, expected) for each in own)

    return steps_implying(vocabulary, term.iri, has_own_check)


def node_kind(vocabulary: Vocabulary, term: Term) -> Node | None:
    if OWL.DatatypeProperty in term.types or any(each in _LITERALS or each in XSD for each in term.ranges):
        return SH.Literal
    if vocabulary.element_set(term.element_set).accepts_strings:
        return None
    takes_entities = OWL.ObjectProperty in term.types or expected_classes(vocabulary, term, Check.RANGE)
    return SH.BlankNodeOrIRI if takes_entities else None


def _predicates_of_kind(writer: ShapeWriter, term: Term) -> tuple[Node, ...]:
    """The predicates whose objects are values of the property, or subjects of its inverse."""
    inverse = writer.vocabulary.term(writer.vocabulary.inverse(term.iri) or "")
    mirrored = _checked_steps(writer, inverse or term, Check.DOMAIN, None)
    own = predicates_of(_checked_steps(writer, term, Check.RANGE, None), inverted=False)
    takes_entities = node_kind(writer.vocabulary, term) != SH.Literal
    return (*own, *predicates_of(mirrored, inverted=True)) if takes_entities else own


def _metadata(writer: ShapeWriter, each: _ClassConstraint, severity: Severity) -> RuleMetadata:
    vocabulary = writer.vocabulary
    class_key = re.sub(r"\W+", "-", label_of(vocabulary, each.expected).lower())
    stem = writer.key(each.prop) if each.prop else class_key
    verb = "starts from" if each.end is Check.DOMAIN else "leads to"
    expected = name_with_article(vocabulary, each.expected)
    return RuleMetadata(
        name=f"{stem}-{each.end}{SUFFIXES[severity]}",
        check=each.end,
        severity=severity,
        message=f"{_property_phrase(writer, each.prop)} {verb} {expected}. {_MESSAGES[severity]}",
        mend=_MENDS[severity],
        about=(each.prop or each.expected,),
        enforces=_axioms(writer, each.prop, each.end),
        expects=each.expected,
    )


def _property_phrase(writer: ShapeWriter, prop: Node | None) -> str:
    return f'"{label_of(writer.vocabulary, prop)}"' if prop else "The property"


def _axioms(writer: ShapeWriter, prop: Node | None, end: Check) -> tuple[Node, ...]:
    """The axioms for a domain or range. The standards state an inverse's domain as the property's range."""
    return writer.axioms(prop, end) or writer.axioms(writer.vocabulary.inverse(prop or ""), _OPPOSITE[end])


class ClassTests:
    """The class tests that domain and range shapes share, one for each severity.

    A node that lacks the expected class fails exactly one of the three, unless it is a literal.
    """

    def __init__(self, writer: ShapeWriter) -> None:
        self._writer = writer
        self._vocabulary = writer.vocabulary
        self._tests: dict[Node, dict[Severity, RdfList]] = {}
        self._names: dict[Node, str] = {}
        self._root_list_numbers: dict[tuple[Node, ...], int] = {}
        self._set_roots: dict[str, list[Node]] = {}

    def of(self, expected: Node) -> dict[Severity, RdfList]:
        """The members of `sh:or` for each severity that can occur. A node must conform to one member."""
        if expected not in self._tests:
            self._tests[expected] = self._alternatives(expected)
        return self._tests[expected]

    def _alternatives(self, expected: Node) -> dict[Severity, RdfList]:
        name, has_class = self._unique_name(expected), self._has_class(expected)
        disjoint = self._most_general(self._vocabulary.disjoint_with(expected))
        roots = self._most_general([*self._roots(expected), *disjoint])
        number = self._root_list_numbers.setdefault(tuple(roots), len(self._root_list_numbers) + 1)
        known = self._has_any_class(f"has-known-class-{number}", roots)
        tests: dict[Severity, RdfList] = {}
        accepted: list[Value] = [has_class, HelperShape(f"has-no-known-class-{number}", {SH["not"]: known})]
        if disjoint:
            conflicting = self._has_any_class(f"cannot-be-{name}", disjoint)
            # A node that has the expected class and a disjoint one too is reported for that, once.
            tests["violation"] = RdfList([has_class, HelperShape(f"may-be-{name}", {SH["not"]: conflicting})])
            accepted.append(conflicting)
        if roots != [expected]:
            tests["warning"] = RdfList(accepted)
        tests["info"] = RdfList([known, HelperShape("is-literal", {SH.nodeKind: SH.Literal})])
        return tests

    def _has_any_class(self, name: str, classes: list[Node]) -> HelperShape:
        """One shape for any of the classes, so one `sh:not` negates it. Some validators read only one."""
        tests = [self._has_class(each) for each in classes]
        return tests[0] if len(tests) == 1 else HelperShape(name, {SH["or"]: RdfList(tests)})

    def _has_class(self, node: Node) -> HelperShape:
        return HelperShape(f"is-{self._unique_name(node)}", {SH["class"]: node})

    def _unique_name(self, node: Node) -> str:
        """A name for the class that no other class has in this file."""
        if node not in self._names:
            key = self._writer.key(node)
            self._names[node] = f"{key}.{len(self._names)}" if key in self._names.values() else key
        return self._names[node]

    def _roots(self, expected: Node) -> list[Node]:
        """The top classes of the model that `expected` is in. A class of another model tells us nothing."""
        terms = filter(None, map(self._vocabulary.term, (expected, *self._vocabulary.ancestors(expected))))
        sets = sorted({term.element_set for term in terms})
        return [*(root for name in sets for root in self._roots_of_set(name)), expected]

    def _roots_of_set(self, name: str) -> list[Node]:
        if name not in self._set_roots:
            terms = self._vocabulary.element_set(name).terms
            self._set_roots[name] = self._most_general(term.iri for term in terms if term.kind is Kind.CLASS)
        return self._set_roots[name]

    def _most_general(self, classes: Iterable[Node]) -> list[Node]:
        given = dict.fromkeys(classes)
        ancestors = self._vocabulary.ancestors
        return [
            each
            for each in given
            if not any(above in given and each not in ancestors(above) for above in ancestors(each))
        ]
