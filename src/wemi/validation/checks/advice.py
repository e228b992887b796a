"""Why an end of a statement has the wrong class, and what was probably meant."""

from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

from wemi.rdf.terms import Node
from wemi.standards.shapes.model import Severity
from wemi.standards.vocabulary import Bounds, Kind, Term
from wemi.standards.vocabulary.labels import join_words, label_of, name_with_article
from wemi.standards.vocabulary.read import is_built_in
from wemi.validation.context import Context

Classes: TypeAlias = tuple[tuple[Node, ...], tuple[Node, ...]]

_MOST_OFFERED = 3


class Misfit(NamedTuple):
    """A wrong end, with the classes that the data gives the subject and the object."""

    prop: Node
    classes: Classes
    is_subject: bool
    expected: Node
    severity: Severity


class Adviser:
    """Its answers depend on classes alone, so a million faults of one kind are worded once."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._vocabulary = context.vocabulary
        self.expected = cache(self._expected)
        self.looks_reversed = cache(self._looks_reversed)
        self.words = cache(self._words)
        self.literal_words = cache(self._literal_words)

    def _expected(self, prop: Node) -> tuple[Node | None, Node | None]:
        """The classes of the subject and of the object: the property's own, or the nearest above it."""
        vocabulary = self._vocabulary
        starts: list[Node] = []
        ends: list[Node] = []
        for each in (prop, *vocabulary.ancestors(prop)):
            for term in filter(None, map(vocabulary.term, (each, *vocabulary.inverses(each)))):
                ranges = term.ranges or tuple(filter(None, [term.object_range]))
                starts.extend(term.domains if term.iri == each else ranges)
                ends.extend(ranges if term.iri == each else term.domains)
        start, end = (next((c for c in found if not is_built_in(c)), None) for found in (starts, ends))
        return start, end

    def _looks_reversed(self, prop: Node, classes: Classes, severities: tuple[Severity, ...]) -> bool:
        start, end = self.expected(prop)
        if not start or not end:
            return False
        subject, value = (self._context.classes(self._known(each)) for each in classes)
        if end in subject and start in value:
            return severities[0] == "violation" or severities == ("warning", "warning")
        # With one end untyped, the other must have the opposite class, and that must not be just anything.
        fitting = end if end in subject and not value else start if start in value and not subject else None
        return severities[0] == "violation" and bool(fitting and self._vocabulary.ancestors(fitting))

    def _words(self, misfit: Misfit, is_reversed: bool) -> tuple[str, tuple[str, ...]]:
        """The problem, to follow the node's name, and the mend, in pieces to be joined by it."""
        vocabulary, name = self._vocabulary, self._context.name
        own = self._known(misfit.classes[0 if misfit.is_subject else 1])
        blamed = [each for each in own if vocabulary.are_disjoint(each, misfit.expected)] or own
        kinds = join_words([name_with_article(vocabulary, each) for each in blamed])
        state = f"is {kinds}" if own and misfit.severity != "info" else "has no known class"
        verb = "starts from" if misfit.is_subject else "leads to"
        wanted = name_with_article(vocabulary, misfit.expected)
        problem = f'{state}, but "{label_of(vocabulary, misfit.prop)}" {verb} {wanted}.'
        if is_reversed:
            inverse = vocabulary.inverse(misfit.prop)
            remedy = f"use {name(inverse)}" if inverse else "swap its subject and object"
            return problem, (f"The statement looks reversed: {remedy}.",)
        add = f"Add the type {name(misfit.expected)} to "
        if misfit.severity == "info":
            return problem, (add, ", unless it is described elsewhere.")
        if misfit.severity == "warning":
            return problem, (
                add,
                f" if it is one; otherwise use {self._better(misfit) or 'another property'}.",
            )
        if better := self._better(misfit):
            return problem, (f"Use {better}, or correct the class of ", ".")
        if misfit.is_subject and (bridge := self._bridge(blamed, misfit.expected)):
            target = name_with_article(vocabulary, bridge.ranges[0])
            return problem, ("Link ", f" to {target} with {name(bridge.iri)}, and state this of that node.")
        return problem, ("Correct the class of ", ", or use another property.")

    def _literal_words(self, prop: Node) -> tuple[str, str]:
        """The problem and the mend of a literal that stands for an entity."""
        vocabulary, expected = self._vocabulary, self.expected(prop)[1]
        entity = name_with_article(vocabulary, expected) if expected else "an entity"
        problem = f'The value is a literal, but "{label_of(vocabulary, prop)}" leads to {entity}.'
        return problem, f"Give the IRI of {entity}, and put the text on that node."

    def _known(self, types: tuple[Node, ...]) -> list[Node]:
        return [t for t in types if any(c in self._vocabulary for c in (t, *self._vocabulary.ancestors(t)))]

    def _better(self, misfit: Misfit) -> str:
        """The properties made for just these two classes, if they are few."""
        subject, value = misfit.classes
        found = [
            t.iri for start in subject for t in self._by_domain.get(start, ()) if set(t.ranges) & set(value)
        ]
        return join_words(list(map(self._context.name, found)), "or") if len(found) <= _MOST_OFFERED else ""

    def _bridge(self, classes: list[Node], expected: Node) -> Term | None:
        """A property by which each instance of the nearest class has exactly one node of the expected one."""
        vocabulary = self._vocabulary
        for start in (each for kind in classes for each in (kind, *vocabulary.ancestors(kind))):
            for term in self._by_domain.get(start, ()):
                bounds = vocabulary.quantification(term.iri)
                if (
                    bounds
                    and bounds.forward == Bounds(1, 1)
                    and expected in self._context.classes(term.ranges)
                ):
                    return term
        return None

    @cached_property
    def _by_domain(self) -> dict[Node, list[Term]]:
        found: dict[Node, list[Term]] = {}
        for term in self._vocabulary.terms:
            if term.kind is Kind.PROPERTY and not term.deprecated:
                for domain in term.domains:
                    found.setdefault(domain, []).append(term)
        return found
