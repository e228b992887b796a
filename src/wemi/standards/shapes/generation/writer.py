"""Collects the shapes of one file, and gives each its id, severity and words."""

import re
from dataclasses import dataclass

from wemi.rdf.index import TripleIndex
from wemi.rdf.namespaces import DCTERMS, OWL, RDF, SH, WEMI
from wemi.rdf.terms import Node, Triple, iri, literal
from wemi.standards.shapes.generation.draft import Description, Draft
from wemi.standards.shapes.model import FILE_NAMESPACE, SHAPE_NAMESPACE, Check
from wemi.standards.shapes.settings import FileSettings
from wemi.standards.shapes.severity import SEVERITY_IRIS, Severity
from wemi.standards.vocabulary import Kind, Term, Vocabulary
from wemi.standards.vocabulary.model import local_name

_LICENSE = "<https://creativecommons.org/licenses/by/4.0/>"
_PREFIXES = {"shape": SHAPE_NAMESPACE, "shapes": FILE_NAMESPACE, "axiom": "urn:wemi:axiom:"}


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
