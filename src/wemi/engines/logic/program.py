"""A theory compiled to clauses. Rules with a single premise form the hierarchy; the rest need joins."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeAlias

from wemi.cache import cached
from wemi.engines.logic.axioms import class_clauses, declared_groups, property_clauses, range_denials
from wemi.engines.logic.clauses import (
    Atom,
    Clause,
    Denial,
    EqualityRule,
    Reason,
    Relation,
    Rule,
    X,
    Y,
    relation_of,
    type_atom,
)
from wemi.engines.logic.literals import DataRanges, by_value_rules, is_by_value, literal_tests
from wemi.engines.logic.shacl_rules import translate_rules
from wemi.engines.logic.theory import AXIOM_CLASSES, LIST_LINKS, SCHEMA_PREDICATES, Theory
from wemi.engines.sparql.algebra import Var
from wemi.errors import UnsupportedError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, PREFIXES, RDF, RDFS, XSD, compact
from wemi.rdf.terms import Node, Triple

# OWL 2 RL infers these about the schema, literals or every node. Clauses do not, so no body may read them.
_UNREADABLE = (
    SCHEMA_PREDICATES
    | {RDF.type, OWL.sameAs, OWL.Thing, OWL.Class, OWL.AnnotationProperty}
    | {RDFS.Datatype, RDF.HTML}
)
# A triple with one of these is an axiom, so no head may infer it.
_AXIOM_TERMS = SCHEMA_PREDICATES | AXIOM_CLASSES | LIST_LINKS


#: What follows from a triple, step by step. X is the triple's subject and Y its object.
Steps: TypeAlias = tuple[tuple[Atom, Reason], ...]


class Derivation(NamedTuple):
    """The length and the last step of the shortest derivation of a consequence."""

    length: int
    premise: Atom | None
    reason: Reason | None


def _is_hierarchical(rule: Rule) -> bool:
    if rule.order or len(rule.body.atoms) != 1:
        return False
    (premise,) = rule.body.atoms
    return _is_generic(premise) and _is_generic(rule.head)


def _is_generic(atom: Atom) -> bool:
    """Whether the atom matches every triple of its relation."""
    if atom.p == RDF.type:
        return isinstance(atom.s, Var) and isinstance(atom.o, str)
    return len(set(atom.variables)) == 2


def generic_atoms(relation: Relation) -> tuple[Atom, Atom]:
    """The atom that matches every triple of a relation, and that atom with X and Y swapped."""
    atom = type_atom(X, relation.class_) if relation.class_ else Atom(X, relation.predicate, Y)
    return atom, atom.substitute({X: Y, Y: X})


class Hierarchy:
    """What follows from one triple alone: superproperties, inverses, domains, ranges and superclasses."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._rules: dict[Relation, list[Rule]] = {}
        for rule in rules:
            self._rules.setdefault(rule.body.atoms[0].relation, []).append(rule)
        self._cache: dict[Relation, dict[Atom, Derivation]] = {}
        self._steps: dict[tuple[Node | None, ...], list[tuple[bool, Steps]]] = {}

    def consequences(self, relation: Relation) -> Mapping[Atom, Derivation]:
        """What a triple of the relation implies, itself included. X is its subject and Y its object."""
        if relation not in self._cache:
            derivations = self._cache[relation] = {generic_atoms(relation)[0]: Derivation(0, None, None)}
            waiting = list(derivations)
            for atom in waiting:
                for rule in self._rules.get(atom.relation, ()):
                    replacements = dict(zip(rule.body.atoms[0].variables, atom.variables, strict=True))
                    if (head := rule.head.substitute(replacements)) not in derivations:
                        derivations[head] = Derivation(derivations[atom].length + 1, atom, rule.reason)
                        waiting.append(head)
        return self._cache[relation]

    def entails(self, premise: Relation, conclusion: Relation) -> bool:
        """Whether each triple of `premise` implies one of `conclusion`, in either direction."""
        return any(atom in self.consequences(premise) for atom in generic_atoms(conclusion))

    def are_equivalent(self, first: Relation, second: Relation) -> bool:
        """Whether each relation entails the other, as equivalent and inverse properties do."""
        return self.entails(first, second) and self.entails(second, first)

    def derive(self, premise: Triple, goal: Triple) -> Steps | None:
        """The steps of the shortest derivation of `goal` from `premise`, or None if there is none."""
        s, p, o = premise
        start, q, end = goal
        # The two relations, as a tuple that is quick to make.
        key = p, o if p == RDF.type else None, q, end if q == RDF.type else None
        if (found := self._steps.get(key)) is None:
            found = self._steps[key] = self._derivations(relation_of(premise), relation_of(goal))
        for is_reversed, steps in found:
            subject, value = (o, s) if is_reversed else (s, o)
            if subject == start and (value == end or q == RDF.type):
                return steps
        return None

    def _derivations(self, premise: Relation, goal: Relation) -> list[tuple[bool, Steps]]:
        """How one relation gives another, shortest first, with whether the subject was the object."""
        derivations, found = self.consequences(premise), []
        for form in filter(derivations.__contains__, generic_atoms(goal)):
            atom, steps = form, []
            while (last := derivations[atom]).premise and last.reason:
                steps.append((atom, last.reason))
                atom = last.premise
            found.append((form.s == Y, tuple(steps[::-1])))
        return sorted(found, key=lambda each: len(each[1]))


class Program:
    """The clauses of a theory and of any axioms that an earlier run inferred, grouped by how they run."""

    def __init__(self, theory: Theory, inferred_axioms: Sequence[Triple] = ()) -> None:
        self._standard_axioms = theory.standard_axioms
        self.schema = TripleIndex(chain(self._standard_axioms, theory.user_axioms, inferred_axioms))
        #: The constructs that the clauses do not fully cover. Only the reference engine can run them.
        self.unsupported: list[str] = []
        # The standards' datatype ranges are left to validation, since partial dates are normal in their data.
        own = TripleIndex(
            each for each in chain(theory.user_axioms, inferred_axioms) if each not in self._standard_axioms
        )
        self.data_ranges = ranges = DataRanges(self.schema)
        clauses = [
            *property_clauses(self.schema, self._takes_literals, ranges),
            *class_clauses(self.schema, self._takes_literals, ranges),
            *range_denials(own, ranges),
            *self._shacl_rules(theory.rules),
        ]
        compared = {atom.p for each in clauses for atom in _body(each) if is_by_value(atom.p)}
        clauses += [rule for helper in sorted(compared) for rule in by_value_rules(helper)]
        #: The tests to run on literals, each with the properties whose values need it.
        self.literal_tests = literal_tests(map(_body, clauses), ranges)
        # A clause may test the datatype of a value, but not start from all the literals of one.
        self._started_from = {
            atom.relation.term
            for each in clauses
            for atom in _body(each)
            if atom.s == X and atom.relation.class_ in ranges
        }
        rules = [each for each in clauses if isinstance(each, Rule)]
        self.hierarchy_rules = list(filter(_is_hierarchical, rules))
        self.hierarchy = Hierarchy(self.hierarchy_rules)
        self.rules = [rule for rule in rules if not _is_hierarchical(rule)]
        self.equality_rules = [each for each in clauses if isinstance(each, EqualityRule)]
        self.denials = [each for each in clauses if isinstance(each, Denial)]
        self._read = {atom.relation for rule in rules for atom in rule.body.all_atoms}
        self._read |= {atom.relation for atom in self.body_atoms()}
        self._written = {rule.head.relation for rule in rules}
        self.unsupported += self._unsupported_axioms()

    def body_atoms(self) -> Iterator[Atom]:
        """The body atoms of every clause outside the hierarchy."""
        for pattern in chain((rule.body for rule in self.rules), (denial.body for denial in self.denials)):
            yield from pattern.all_atoms
        for equality in self.equality_rules:
            yield from equality.atoms

    @cached_property
    def terms(self) -> set[Node]:
        """The classes and properties that some clause names."""
        return {relation.term for relation in self._read | self._written}

    @cached_property
    def all_different(self) -> list[tuple[Triple, list[Node]]]:
        return list(declared_groups(self.schema, OWL.AllDifferent))

    def _takes_literals(self, predicate: Node) -> bool:
        if (predicate, RDF.type, OWL.DatatypeProperty) in self.schema:
            return True
        # On an object property, or any other that a standard defines, a string may stand for an entity.
        declared = (predicate, RDF.type, OWL.ObjectProperty) in self.schema
        return not declared and not self._standard_axioms.about(predicate)

    def _shacl_rules(self, rules: TripleIndex) -> tuple[Rule, ...]:
        try:
            return cached("rules", [repr(list(rules)).encode()], lambda: translate_rules(rules))
        except UnsupportedError as error:
            self.unsupported.append(str(error))
            return ()

    def _unsupported_axioms(self) -> Iterator[str]:
        read = {relation.term for relation in self._read if relation.term not in self.data_ranges}
        for term in sorted({*filter(_is_unreadable, read), *self._started_from}):
            yield f"an axiom that draws conclusions from {compact(term, PREFIXES)}"
        for term in sorted(_AXIOM_TERMS.intersection(each.term for each in self._written)):
            yield f"an axiom that infers {compact(term, PREFIXES)}"


def _body(clause: Clause) -> tuple[Atom, ...]:
    return clause.atoms if isinstance(clause, EqualityRule) else clause.body.atoms


def _is_unreadable(term: Node) -> bool:
    return term in _UNREADABLE or term in XSD
