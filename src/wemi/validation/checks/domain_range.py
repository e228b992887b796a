"""Check the two ends of a triple, its subject and object: their classes and node kinds."""

from collections.abc import Collection, Iterable, Iterator
from functools import cache, cached_property, partial
from typing import NamedTuple, TypeAlias

from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, Triple, is_literal
from wemi.standards.shapes.model import SEVERITIES, Check, Severity, Shape
from wemi.standards.vocabulary import Bounds, Kind, Term
from wemi.standards.vocabulary.labels import label_of, name_with_article
from wemi.standards.vocabulary.read import is_built_in
from wemi.text import join_words
from wemi.validation.checks.earlier_releases import fits_across_releases
from wemi.validation.context import Context, stated_types
from wemi.validation.findings import Fix
from wemi.validation.fixes import quoted_iri
from wemi.validation.raw_findings import NODE, Fault, RawFinding, RuleResult, merge_implied
from wemi.validation.settings import are_different_kinds, text_property

_EndClasses: TypeAlias = tuple[tuple[Node, ...], tuple[Node, ...]]

_MAX_SUGGESTIONS = 3
_SUBJECT, _OBJECT = 0, 2


class _WrongEnd(NamedTuple):
    """A result, with the position in the triple of the node that has the wrong class."""

    result: RuleResult
    position: int

    def rank(self) -> tuple[int, int]:
        return SEVERITIES.index(self.result.shape.severity), self.position


def check_node_kinds(context: Context, faults: list[Fault]) -> Iterator[RawFinding]:
    writer = _MessageWriter(context)
    found = {triple: result for result, triple in faults}
    context.misstated.update(found)
    quoted = {value: quoted_iri(value, context.declared_prefixes) for _, _, value in found}
    types = stated_types(context.engine, {each.iri for each in quoted.values() if each and each.iri})

    def finding(triple: Triple, result: RuleResult) -> RawFinding:
        subject, prop, value = triple
        if not is_literal(value):
            problem = f'{NODE} is not a literal, but "{label_of(context.vocabulary, prop)}" takes one.'
            return result.finding(problem, triple, node=value)
        problem, mend = writer.literal_message(prop)
        target, mend = quoted[value] or (None, mend)
        if target is None:
            return result.finding(problem, triple, mend=mend)
        if target == subject or not writer.fits_range(prop, types.get(target, ())):
            mend = "The text is the IRI of a node that cannot stand here: give the right one, not in quotes."
            return result.finding(problem, triple, mend=mend)
        return result.finding(problem, triple, mend=mend, fix=Fix(True, (), triple, (subject, prop, target)))

    return merge_implied(context, ((None, finding(*each)) for each in found.items()))


def check_domains_and_ranges(
    context: Context, faults: list[Fault], blamed: Iterable[tuple[Node, Shape]]
) -> Iterator[RawFinding]:
    """`blamed` pairs each node of the faults with each shape that it fails, here or in other triples."""
    wrong = _wrong_ends(context, faults)
    types = stated_types(context.engine, (node for triple in wrong for node in (triple[0], triple[2])))
    writer = _MessageWriter(context)
    fits = cache(partial(fits_across_releases, context))
    expected: dict[Node, set[Node]] = {}
    for node, shape in blamed:
        if shape.severity == "violation" or not fits(types.get(node, ()), shape.expects or ""):
            expected.setdefault(node, set()).add(shape.expects or "")
    for triple, by_position in wrong.items():
        for result, position in list(by_position.values()):
            shape, classes = result.shape, types.get(triple[position], ())
            if shape.severity != "violation" and fits(classes, shape.expects or ""):
                del by_position[position]

    def findings(triple: Triple, ends: list[_WrongEnd]) -> Iterator[tuple[Node | None, RawFinding]]:
        classes = (types.get(triple[0], ()), types.get(triple[2], ()))
        severities: tuple[Severity, ...] = tuple(end.result.shape.severity for end in ends)
        is_reversed = not is_literal(triple[2]) and writer.looks_reversed(triple[1], classes, severities)
        if triple in context.loops:
            # A loop already has a finding. Add one more only if its node fits neither domain nor range.
            ends = ends[:1] if len(ends) > 1 else []
        elif is_reversed:
            ends = ends[:1]
            # The triple may not be reversed after all, so a mere warning must not hide later violations.
            if severities[0] == "violation":
                context.misstated.add(triple)
        for result, position in ends:
            node, class_, severity = triple[position], result.shape.expects or "", result.shape.severity
            mismatch = _ClassMismatch(
                triple[1], classes, position == _SUBJECT, class_, severity, severities[0]
            )
            problem, mend, adds_type = writer.class_message(mismatch, is_reversed)
            fix = None
            if is_reversed and writer.fits_reversed(triple[1], classes):
                fix = Fix(True, (), triple, _turned_round(context, triple))
            elif adds_type and severity == "warning" and writer.can_add(class_, frozenset(expected[node])):
                fix = Fix(False, add=(node, RDF.type, class_))
            yield (
                None if is_reversed else node,
                result.finding(problem, triple, mend=mend, node=node, fix=fix),
            )

    ranked = ((triple, sorted(ends.values(), key=_WrongEnd.rank)) for triple, ends in wrong.items() if ends)
    return merge_implied(context, (each for triple, ends in ranked for each in findings(triple, ends)))


def _turned_round(context: Context, triple: Triple) -> Triple:
    """What a reversed statement should be: the same with the inverse property, or with its ends swapped."""
    subject, prop, value = triple
    inverse = context.vocabulary.inverse(prop)
    return (subject, inverse, value) if inverse else (value, prop, subject)


def _wrong_ends(context: Context, faults: list[Fault]) -> dict[Triple, dict[int, _WrongEnd]]:
    """The most severe result for each end of each triple. A vocabulary term in the data needs no class."""
    wrong: dict[Triple, dict[int, _WrongEnd]] = {}
    for result, triple in faults:
        node = result.focus if result.shape.check is Check.DOMAIN else result.value
        is_loop_range = triple[0] == triple[2] and result.shape.check is Check.RANGE
        end = _WrongEnd(result, _SUBJECT if triple[0] == node and not is_loop_range else _OBJECT)
        if result.shape.severity != "info" or triple[end.position] not in context.vocabulary:
            ends = wrong.setdefault(triple, {})
            if end.position not in ends or end.rank() < ends[end.position].rank():
                ends[end.position] = end
    return wrong


class _ClassMismatch(NamedTuple):
    """An end that lacks the `expected` class. `classes` are those of the subject and of the object.

    `worst` is the severity of the worse of the statement's two ends.
    """

    prop: Node
    classes: _EndClasses
    is_subject: bool
    expected: Node
    severity: Severity
    worst: Severity


class _MessageWriter:
    """Says what is wrong with an end, and what was probably meant.

    The answers depend on classes, not on nodes, and are cached: a million similar findings are worded once.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._vocabulary = context.vocabulary
        self.domain_and_range = cache(self._domain_and_range)
        self.looks_reversed = cache(self._looks_reversed)
        self.fits_reversed = cache(self._fits_reversed)
        self.fits_range = cache(self._fits_range)
        self.can_add = cache(self._can_add)
        self.class_message = cache(self._class_message)
        self.literal_message = cache(self._literal_message)

    def _domain_and_range(self, prop: Node) -> tuple[Node | None, Node | None]:
        """The property's domain and range: its own, or those of the nearest superproperty that has them."""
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

    def _looks_reversed(self, prop: Node, classes: _EndClasses, severities: tuple[Severity, ...]) -> bool:
        start, end = self.domain_and_range(prop)
        if not start or not end:
            return False
        subject, value = (self._context.with_superclasses(self._known_classes(each)) for each in classes)
        if end in subject and start in value:
            return severities[0] == "violation" or severities == ("warning", "warning")
        # If one end is untyped, the other must have the opposite end's class, and not a top-level one.
        fitting = end if end in subject and not value else start if start in value and not subject else None
        return severities[0] == "violation" and bool(fitting and self._vocabulary.ancestors(fitting))

    def _fits_reversed(self, prop: Node, classes: _EndClasses) -> bool:
        """Whether both ends have the class of the other end, and none that is disjoint from it."""
        start, end = self.domain_and_range(prop)
        subject, value = map(self._context.with_superclasses, classes)
        fits = end in subject and start in value
        return fits and not any(self._conflicts(*each) for each in ((classes[0], end), (classes[1], start)))

    def _fits_range(self, prop: Node, types: tuple[Node, ...]) -> bool:
        end = self.domain_and_range(prop)[1]
        return not (end and any(self._vocabulary.are_disjoint(each, end) for each in types))

    def _can_add(self, class_: Node, others: frozenset[Node]) -> bool:
        """Whether the class goes with each of the others that the same node is asked to have."""
        return not any(self._conflicts([each], class_) for each in others if each)

    def _conflicts(self, types: Collection[Node], class_: Node | None) -> bool:
        """Whether a node with these types cannot also be of this class."""
        if class_ is None:
            return False
        own, added = map(self._context.with_superclasses, (types, [class_]))
        is_disjoint = any(self._vocabulary.are_disjoint(each, class_) for each in types)
        return is_disjoint or are_different_kinds(own, added)

    def _class_message(self, mismatch: _ClassMismatch, is_reversed: bool) -> tuple[str, str, bool]:
        """The problem, the mend, and whether that is to add the expected class."""
        vocabulary, name = self._vocabulary, self._context.name
        types = self._known_classes(mismatch.classes[0 if mismatch.is_subject else 1])
        conflicting = [each for each in types if self._conflicts([each], mismatch.expected)]
        blamed = conflicting or types
        kinds = join_words([name_with_article(vocabulary, each) for each in blamed])
        is_typed = conflicting or (types and mismatch.severity != "info")
        state = f"is {kinds}" if is_typed else "has no known class"
        verb = "starts from" if mismatch.is_subject else "leads to"
        wanted = name_with_article(vocabulary, mismatch.expected)
        problem = f'{NODE} {state}, but "{label_of(vocabulary, mismatch.prop)}" {verb} {wanted}.'
        if is_reversed:
            inverse = vocabulary.inverse(mismatch.prop)
            remedy = f"use {name(inverse)}" if inverse else "swap its subject and object"
            return problem, f"The statement looks reversed: {remedy}.", False
        better = self._fitting_properties(mismatch)
        # Where the other end rules the property out, a type at this end would mend nothing.
        if (
            mismatch.severity != "violation"
            and not conflicting
            and not (better and mismatch.worst == "violation")
        ):
            add = f"Add the type {name(mismatch.expected)} to {NODE}"
            if mismatch.severity == "info":
                return problem, f"{add}, unless it is described elsewhere.", True
            return problem, f"{add} if it is one; otherwise use {better or 'another property'}.", True
        if better:
            return problem, f"Use {better}, or correct the class of {NODE}.", False
        if mismatch.is_subject and (link := self._linking_property(blamed, mismatch.expected)):
            target = name_with_article(vocabulary, link.ranges[0])
            return (
                problem,
                f"Link {NODE} to {target} with {name(link.iri)}, and state this of that node.",
                False,
            )
        return problem, f"Correct the class of {NODE}, or use another property.", False

    def _literal_message(self, prop: Node) -> tuple[str, str]:
        """What is wrong, and the mend, when the property has a literal in place of an entity."""
        vocabulary, expected = self._vocabulary, self.domain_and_range(prop)[1]
        entity = name_with_article(vocabulary, expected) if expected else "an entity"
        problem = f'The value is a literal, but "{label_of(vocabulary, prop)}" leads to {entity}.'
        text = text_property(self._context.with_superclasses([expected] if expected else []))
        how = f" with {self._context.name(text)}" if text else ""
        return problem, f"Give the IRI of {entity}, and put the text on that node{how}."

    def _known_classes(self, types: tuple[Node, ...]) -> list[Node]:
        return [t for t in types if any(c in self._vocabulary for c in (t, *self._vocabulary.ancestors(t)))]

    def _fitting_properties(self, mismatch: _ClassMismatch) -> str:
        """The names of the properties that may have been meant, or "" if there are too many.

        They have exactly this domain and range. Failing that, they fit, and share a parent with the property.
        """
        subject, value = mismatch.classes
        found = [
            t.iri for start in subject for t in self._by_domain.get(start, ()) if set(t.ranges) & set(value)
        ]
        found = found or self._fitting_siblings(mismatch)
        return (
            join_words(list(map(self._context.name, found)), "or") if len(found) <= _MAX_SUGGESTIONS else ""
        )

    def _fitting_siblings(self, mismatch: _ClassMismatch) -> list[Node]:
        """For a literal, that is the property which gives the text of its subject."""
        vocabulary = self._vocabulary
        subject, value = map(self._context.with_superclasses, mismatch.classes)
        if self.domain_and_range(mismatch.prop)[1] is None:
            text = text_property(subject)
            return [text] if text and text_property([mismatch.expected]) == mismatch.prop else []
        term = vocabulary.term(mismatch.prop)
        siblings = {each for parent in (term.parents if term else ()) for each in vocabulary.children(parent)}
        return [
            each.iri
            for each in filter(None, map(vocabulary.term, sorted(siblings - {mismatch.prop})))
            if subject & set(each.domains) and value & set(each.ranges)
            if not (each.deprecated or each.is_superseded)
        ]

    def _linking_property(self, classes: list[Node], expected: Node) -> Term | None:
        """A property that links each instance of the nearest class to exactly one of the expected class."""
        vocabulary = self._vocabulary
        for start in vocabulary.with_ancestors(classes):
            for term in self._by_domain.get(start, ()):
                bounds = vocabulary.quantification(term.iri)
                is_exactly_one = bounds and bounds.forward == Bounds(1, 1)
                if is_exactly_one and expected in self._context.with_superclasses(term.ranges):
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
