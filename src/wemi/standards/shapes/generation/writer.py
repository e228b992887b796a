"""Collects the shapes of one file, and gives each its id, severity and words."""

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
class Helper:
    """A named shape without targets. It is written once in each file that refers to it."""

    name: str
    description: "Description"


@dataclass(frozen=True)
class RdfList:
    members: Sequence["Value"]


# A description in the place of a value is a blank node, and a list holds several values of one predicate.
Value: TypeAlias = "Node | Helper | RdfList | Description"
Description: TypeAlias = Mapping[Node, "Value | list[Value] | list[Node] | list[Helper]"]


def path_of(steps: Iterable[PathStep]) -> Value:
    """The SHACL path that takes any one of the steps."""
    options: list[Value] = [{SH.inversePath: p} if inverted else p for p, inverted in dict.fromkeys(steps)]
    return options[0] if len(options) == 1 else {SH.alternativePath: RdfList(options)}


def starts_of(steps: Sequence[PathStep]) -> Description:
    """The targets that select each node from which one of the steps leads somewhere."""
    return {
        SH.targetSubjectsOf: [step.predicate for step in steps if not step.inverted],
        SH.targetObjectsOf: [step.predicate for step in steps if step.inverted],
    }


def integer(number: int) -> Node:
    return literal(str(number), XSD.integer)


@dataclass(frozen=True)
class RuleHead:
    """What a shape says besides its targets and constraints. `name` is the rule's id without its prefix."""

    name: str
    check: Check
    severity: Severity
    message: str
    mend: str
    about: tuple[Node, ...] = ()
    enforces: tuple[Node, ...] = ()
    expects: Node | None = None


class ShapeWriter:
    def __init__(self, vocabulary: Vocabulary, settings: FileSettings) -> None:
        self.vocabulary = vocabulary
        self.settings = settings
        # A user's vocabulary may repeat a bundled term, which stays with its own set.
        terms = [term for each in settings.sets for term in each.terms if term.element_set == each.name]
        self.classes = [term for term in terms if term.kind is Kind.CLASS]
        self.properties = [term for term in terms if term.kind is Kind.PROPERTY]
        self._faults, self._gaps = Draft(settings.name), Draft(f"{settings.name}-info")

    def add(self, head: RuleHead, body: Description) -> None:
        rule = "-".join(filter(None, (self.settings.rule_prefix, head.name)))
        description: Description = {
            RDF.type: SH.PropertyShape if SH.path in body else SH.NodeShape,
            WEMI.ruleId: literal(rule),
            WEMI.check: literal(head.check),
            WEMI.about: list(head.about),
            WEMI.expects: [head.expects] if head.expects else list[Node](),
            WEMI.enforces: list(head.enforces),
            SH.severity: SEVERITY_IRIS[head.severity],
            SH.message: literal(head.message, language="en"),
            WEMI.mend: literal(head.mend, language="en"),
            **body,
        }
        (self._gaps if head.severity == "info" else self._faults).add(rule, description)

    def key(self, node: Node) -> str:
        """The term's part in a rule id: its number, or failing that its local name."""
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
        drafts = {name: (self._faults, "shapes"), f"{name}-info": (self._gaps, "info-level shapes")}
        return {
            file: TripleIndex([*self._header(file, what), *triples], self.vocabulary.prefixes | _PREFIXES)
            for file, (draft, what) in drafts.items()
            if (triples := draft.triples())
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


class Draft:
    def __init__(self, name: str) -> None:
        self._name = name
        self._shapes: list[Triple] = []
        self._helper_triples: list[Triple] = []
        self._helpers: dict[str, Node] = {}
        self._uses: Counter[str] = Counter()
        self._blanks = 0

    def add(self, name: str, description: Description) -> None:
        """Adds a shape. Later ones of the same name are numbered."""
        self._uses[name] += 1
        number = f".{self._uses[name]}" if self._uses[name] > 1 else ""
        self._describe(_shape_iri(name + number), description, self._shapes)

    def triples(self) -> list[Triple]:
        return self._shapes + self._helper_triples

    def _describe(self, subject: Node, description: Description, out: list[Triple]) -> Node:
        for predicate, values in description.items():
            for value in values if isinstance(values, list) else [values]:
                below: list[Triple] = []
                out.append((subject, predicate, self._node(value, below)))
                out.extend(below)
        return subject

    def _node(self, value: Value, out: list[Triple]) -> Node:
        if isinstance(value, str):
            return value
        if isinstance(value, Helper):
            return self._helper(value)
        if not isinstance(value, RdfList):
            return self._describe(self._blank(), value, out)
        cells = [*(self._blank() for _ in value.members), RDF.nil]
        for cell, member, rest in zip(cells, value.members, cells[1:], strict=False):
            self._describe(cell, {RDF.first: member, RDF.rest: rest}, out)
        return cells[0]

    def _helper(self, helper: Helper) -> Node:
        if helper.name not in self._helpers:
            # The file's name is in the IRI, so each file stands alone and files can still be joined.
            self._helpers[helper.name] = node = _shape_iri(f"{self._name}.{helper.name}")
            own: list[Triple] = []
            self._describe(node, {RDF.type: SH.NodeShape, **helper.description}, own)
            self._helper_triples.extend(own)
        return self._helpers[helper.name]

    def _blank(self) -> Node:
        self._blanks += 1
        return f"_:{re.sub('[^A-Za-z0-9]', '_', self._name)}_{self._blanks}"


def _shape_iri(name: str) -> Node:
    return iri(SHAPE_NAMESPACE + name)
