"""Build the shapes graphs of one file from shapes described as nested dictionaries."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import DCTERMS, OWL, RDF, SH, WEMI, XSD
from wemi.rdf.terms import Node, PathStep, Triple, iri, literal
from wemi.standards.shapes.catalogue import FileSettings
from wemi.standards.shapes.model import FILE_NAMESPACE, SEVERITY_IRIS, SHAPE_NAMESPACE, Check, Severity
from wemi.standards.vocabulary import Kind, Term, Vocabulary
from wemi.standards.vocabulary.model import local_name

_LICENSE = "<https://creativecommons.org/licenses/by/4.0/>"
_PREFIXES = {"shape": SHAPE_NAMESPACE, "shapes": FILE_NAMESPACE, "axiom": "urn:wemi:axiom:"}


@dataclass(frozen=True)
class HelperShape:
    """A named shape without targets. It is written once in each file that refers to it."""

    name: str
    description: "Description"


@dataclass(frozen=True)
class RdfList:
    members: Sequence["Value"]


# A `Description` used as a value becomes a blank node. A Python list is several values of one predicate.
Value: TypeAlias = "Node | HelperShape | RdfList | Description"
Description: TypeAlias = Mapping[Node, "Value | list[Value] | list[Node] | list[HelperShape]"]


def path_of(steps: Iterable[PathStep]) -> Value:
    """A SHACL path that matches any one of the steps."""
    options: list[Value] = [{SH.inversePath: p} if inverted else p for p, inverted in dict.fromkeys(steps)]
    return options[0] if len(options) == 1 else {SH.alternativePath: RdfList(options)}


def targets_of(steps: Sequence[PathStep]) -> Description:
    """SHACL targets that select every node at the start of one of the steps."""
    return {
        SH.targetSubjectsOf: [step.predicate for step in steps if not step.inverted],
        SH.targetObjectsOf: [step.predicate for step in steps if step.inverted],
    }


def integer(number: int) -> Node:
    return literal(str(number), XSD.integer)


@dataclass(frozen=True)
class RuleMetadata:
    """All of a shape but its targets and constraints. `name` is the rule id without the file's prefix."""

    name: str
    check: Check
    severity: Severity
    message: str
    mend: str
    about: tuple[Node, ...] = ()
    enforces: tuple[Node, ...] = ()
    expects: Node | None = None


class ShapeWriter:
    """Collects the shapes of one file. Info-level shapes go to a second graph, NAME-info."""

    def __init__(self, vocabulary: Vocabulary, settings: FileSettings) -> None:
        self.vocabulary = vocabulary
        self.settings = settings
        # A user's vocabulary may repeat a bundled term, whose shapes stay in the bundled set's file.
        terms = [term for each in settings.sets for term in each.terms if term.element_set == each.name]
        self.classes = [term for term in terms if term.kind is Kind.CLASS]
        self.properties = [term for term in terms if term.kind is Kind.PROPERTY]
        self._main, self._info = _GraphBuilder(settings.name), _GraphBuilder(f"{settings.name}-info")

    def add(self, rule: RuleMetadata, body: Description) -> None:
        rule_id = "-".join(filter(None, (self.settings.rule_prefix, rule.name)))
        description: Description = {
            RDF.type: SH.PropertyShape if SH.path in body else SH.NodeShape,
            WEMI.ruleId: literal(rule_id),
            WEMI.check: literal(rule.check),
            WEMI.about: list(rule.about),
            WEMI.expects: [rule.expects] if rule.expects else list[Node](),
            WEMI.enforces: list(rule.enforces),
            SH.severity: SEVERITY_IRIS[rule.severity],
            SH.message: literal(rule.message, language="en"),
            WEMI.mend: literal(rule.mend, language="en"),
            **body,
        }
        (self._info if rule.severity == "info" else self._main).add(rule_id, description)

    def key(self, node: Node) -> str:
        """How the term is written in a rule id: its number, or else its local name."""
        term = self.vocabulary.term(node)
        return re.sub(r"[^\w.-]+", "_", (term and term.notation) or local_name(node)) or "_"

    def is_bundled(self, term: Term) -> bool:
        return self.vocabulary.element_set(term.element_set).path is not None

    def axioms(self, node: Node | None, *forms: str) -> tuple[Node, ...]:
        """The term's axioms of these forms."""
        term = self.vocabulary.term(node or "")
        return tuple(each.iri for each in (term.axioms if term else ()) if each.form in forms)

    def graphs(self) -> dict[str, TripleIndex]:
        name = self.settings.name
        builders = {name: (self._main, "shapes"), f"{name}-info": (self._info, "info-level shapes")}
        return {
            file: TripleIndex([*self._header(file, what), *triples], self.vocabulary.prefixes | _PREFIXES)
            for file, (builder, what) in builders.items()
            if (triples := builder.triples())
        }

    def _header(self, file: str, what: str) -> list[Triple]:
        node, sets = iri(FILE_NAMESPACE + file), self.settings.sets
        subject = sets[0].title if len(sets) == 1 else self.settings.name.upper()
        return [
            (node, RDF.type, OWL.Ontology),
            (node, DCTERMS.title, literal(f"{subject}: {what}", language="en")),
            (node, DCTERMS.license, _LICENSE),
            *((node, WEMI.appliesTo, literal(each.name)) for each in sets),
            *((node, WEMI.generatedFrom, literal(each.name)) for each in sets),
        ]


class _GraphBuilder:
    """Turns shape descriptions into triples, numbering the blank nodes."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._shapes: list[Triple] = []
        self._helper_triples: list[Triple] = []
        self._helpers: dict[str, Node] = {}
        self._name_counts: Counter[str] = Counter()
        self._blank_count = 0

    def add(self, name: str, description: Description) -> None:
        """Add a shape. If the name is already used, a number is appended to it."""
        self._name_counts[name] += 1
        number = f".{self._name_counts[name]}" if self._name_counts[name] > 1 else ""
        self._describe(_shape_iri(name + number), description, self._shapes)

    def triples(self) -> list[Triple]:
        return self._shapes + self._helper_triples

    def _describe(self, subject: Node, description: Description, out: list[Triple]) -> Node:
        for predicate, values in description.items():
            for value in values if isinstance(values, list) else [values]:
                nested: list[Triple] = []
                out.append((subject, predicate, self._node(value, nested)))
                out.extend(nested)
        return subject

    def _node(self, value: Value, out: list[Triple]) -> Node:
        if isinstance(value, str):
            return value
        if isinstance(value, HelperShape):
            return self._helper(value)
        if not isinstance(value, RdfList):
            return self._describe(self._blank(), value, out)
        cells = [*(self._blank() for _ in value.members), RDF.nil]
        for cell, member, rest in zip(cells, value.members, cells[1:], strict=False):
            self._describe(cell, {RDF.first: member, RDF.rest: rest}, out)
        return cells[0]

    def _helper(self, helper: HelperShape) -> Node:
        if helper.name not in self._helpers:
            # With the file's name in the IRI, each file is self-contained and files can be merged.
            self._helpers[helper.name] = node = _shape_iri(f"{self._name}.{helper.name}")
            own: list[Triple] = []
            self._describe(node, {RDF.type: SH.NodeShape, **helper.description}, own)
            self._helper_triples.extend(own)
        return self._helpers[helper.name]

    def _blank(self) -> Node:
        self._blank_count += 1
        return f"_:{re.sub('[^A-Za-z0-9]', '_', self._name)}_{self._blank_count}"


def _shape_iri(name: str) -> Node:
    return iri(SHAPE_NAMESPACE + name)
