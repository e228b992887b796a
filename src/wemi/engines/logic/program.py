"""A theory's clauses, sorted by how they are run."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain

from wemi.cache import cached
from wemi.engines.logic.class_axioms import class_clauses
from wemi.engines.logic.clauses import Atom, Denial, Merger, Relation, Rule
from wemi.engines.logic.hierarchy import Hierarchy, is_hierarchical
from wemi.engines.logic.property_axioms import groups, property_clauses
from wemi.engines.logic.shacl_rules import rule_clauses
from wemi.engines.logic.theory import AXIOM_CLASSES, LIST_LINKS, SCHEMA_PREDICATES, Theory
from wemi.errors import UnsupportedError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, PREFIXES, RDF, RDFS, XSD, compact
from wemi.rdf.terms import Node, Triple

# OWL 2 RL derives triples of these by rules on the schema, on literals, or for every node: clauses see none.
_UNSEEN = (
    SCHEMA_PREDICATES
    | {RDF.type, OWL.sameAs, OWL.Thing, OWL.Class, OWL.AnnotationProperty}
    | {RDFS.Datatype, RDF.PlainLiteral, RDF.XMLLiteral, RDF.HTML, RDF.langString}
)
# To infer one of these is to infer an axiom.
_UNINFERRED = SCHEMA_PREDICATES | AXIOM_CLASSES | LIST_LINKS


class Program:
    def __init__(self, theory: Theory, learned: Iterable[Triple] = ()) -> None:
        """`learned` are axioms that reasoning itself has shown."""
        self._standard = theory.standard_axioms
        self.schema = TripleIndex(chain(self._standard, theory.own_axioms, learned))
        #: The constructs for which the clauses are not the whole of OWL 2 RL and the SHACL rules.
        self.unsupported: list[str] = []
        clauses = [
            *property_clauses(self.schema, self._takes_values),
            *class_clauses(self.schema, self._takes_values),
            *self._shacl_rules(theory.rules),
        ]
        rules = [each for each in clauses if isinstance(each, Rule)]
        self.hierarchical = list(filter(is_hierarchical, rules))
        self.hierarchy = Hierarchy(self.hierarchical)
        self.rules = [rule for rule in rules if not is_hierarchical(rule)]
        self.mergers = [each for each in clauses if isinstance(each, Merger)]
        self.denials = [each for each in clauses if isinstance(each, Denial)]
        self._read = {atom.relation for rule in rules for atom in rule.when.every_atom}
        self._read |= {atom.relation for atom in self.joined_atoms()}
        self._written = {rule.head.relation for rule in rules}
        self.unsupported += self._beyond_clauses()

    def joined_atoms(self) -> Iterator[Atom]:
        """What the clauses outside the hierarchy read."""
        for pattern in chain((rule.when for rule in self.rules), (denial.when for denial in self.denials)):
            yield from pattern.every_atom
        for merger in self.mergers:
            yield from merger.atoms

    @cached_property
    def terms(self) -> set[Node]:
        """The classes and properties that some clause names."""
        return {relation.term for relation in self._read | self._written}

    @cached_property
    def all_different(self) -> list[tuple[Triple, list[Node]]]:
        return list(groups(self.schema, OWL.AllDifferent))

    def _takes_values(self, predicate: Node) -> bool:
        if (predicate, RDF.type, OWL.DatatypeProperty) in self.schema:
            return True
        # A standard's relationship may be given a string in place of an entity.
        declared = (predicate, RDF.type, OWL.ObjectProperty) in self.schema
        return not declared and not self._standard.about(predicate)

    def _shacl_rules(self, rules: TripleIndex) -> tuple[Rule, ...]:
        try:
            return cached("rules", [repr(list(rules)).encode()], lambda: rule_clauses(rules))
        except UnsupportedError as error:
            self.unsupported.append(str(error))
            return ()

    def _beyond_clauses(self) -> Iterator[str]:
        for relation in sorted(filter(_is_unseen, self._read), key=lambda each: each.term):
            yield f"an axiom that draws conclusions from {compact(relation.term, PREFIXES)}"
        for term in sorted(_UNINFERRED.intersection(each.term for each in self._written)):
            yield f"an axiom that infers {compact(term, PREFIXES)}"


def _is_unseen(relation: Relation) -> bool:
    return relation.term in _UNSEEN or relation.term in XSD
