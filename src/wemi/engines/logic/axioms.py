"""OWL 2 RL as clauses: each rule of the profile, instantiated for each axiom that it applies to."""

import re
from collections.abc import Callable, Iterator
from itertools import combinations, pairwise

from wemi.engines.logic.clauses import (
    Atom,
    Clause,
    Denial,
    EqualityRule,
    Pattern,
    Reason,
    Rule,
    X,
    Y,
    Z,
    type_atom,
)
from wemi.engines.logic.literals import OUTSIDE, DataRanges, by_value
from wemi.engines.logic.subsumption import axioms_with, restrictions, subclass_links
from wemi.engines.sparql.algebra import Operand, Var
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, WEMI, XSD
from wemi.rdf.terms import Node, Triple, is_iri, is_literal, literal, literal_parts
from wemi.rdf.values.canonical import canonical_literal

#: Whether a property's literals are data values, as opposed to strings that stand in for entities.
TakesLiterals = Callable[[Node], bool]

_ZERO_OR_ONE = re.compile(r"\+?0*([01])(?:\.0*)?")


def property_clauses(
    schema: TripleIndex, takes_literals: TakesLiterals, ranges: DataRanges
) -> Iterator[Clause]:
    """The clauses for tables 4 and 5 of the OWL 2 RL profile."""
    yield from _property_hierarchy(schema, ranges)
    yield from _chains(schema)
    yield from _equality_clauses(schema, takes_literals)
    yield from _irreflexivity_and_asymmetry(schema)
    yield from _disjoint_properties(schema, takes_literals)
    yield from _negative_assertions(schema)


def _implication(head: Atom, premise: Atom, rule: str, axiom: Triple) -> Rule:
    return Rule(head, Pattern((premise,)), Reason(rule, axiom))


def _declarations(schema: TripleIndex, class_: Node) -> list[Triple]:
    return [(s, RDF.type, class_) for s in schema.subjects(RDF.type, class_)]


def declared_groups(schema: TripleIndex, class_: Node) -> Iterator[tuple[Triple, list[Node]]]:
    """Each declaration of a group such as `owl:AllDifferent`, with its members."""
    for axiom in _declarations(schema, class_):
        for predicate in (OWL.members, OWL.distinctMembers):
            for head in schema.objects(axiom[0], predicate):
                yield axiom, schema.members(head)


def _at_most_one(equality: EqualityRule, predicate: Node, takes_literals: TakesLiterals) -> Iterator[Clause]:
    """Where one value is allowed, two entities are the same and two different literals contradict."""
    yield equality
    if takes_literals(predicate):
        atoms, pair = equality.atoms_for_two()
        body = Pattern(atoms, different=(pair,), entities=(X,), literals=pair)
        yield Denial(body, equality.reason, "{0} has more than one value of {1}", (X, predicate))


def _property_hierarchy(schema: TripleIndex, ranges: DataRanges) -> Iterator[Rule]:
    for axiom in axioms_with(schema, RDFS.subPropertyOf):
        yield _implication(Atom(X, axiom[2], Y), Atom(X, axiom[0], Y), "prp-spo1", axiom)
    for axiom in axioms_with(schema, OWL.equivalentProperty):
        yield _implication(Atom(X, axiom[2], Y), Atom(X, axiom[0], Y), "prp-eqp1", axiom)
        yield _implication(Atom(X, axiom[0], Y), Atom(X, axiom[2], Y), "prp-eqp2", axiom)
    for axiom in axioms_with(schema, OWL.inverseOf):
        yield _implication(Atom(Y, axiom[2], X), Atom(X, axiom[0], Y), "prp-inv1", axiom)
        yield _implication(Atom(Y, axiom[0], X), Atom(X, axiom[2], Y), "prp-inv2", axiom)
    for axiom in _declarations(schema, OWL.SymmetricProperty):
        yield _implication(Atom(Y, axiom[0], X), Atom(X, axiom[0], Y), "prp-symp", axiom)
    for axiom in axioms_with(schema, RDFS.domain):
        yield _implication(type_atom(X, axiom[2]), Atom(X, axiom[0], Y), "prp-dom", axiom)
    for axiom in axioms_with(schema, RDFS.range):
        if axiom[2] not in ranges:
            yield _implication(type_atom(Y, axiom[2]), Atom(X, axiom[0], Y), "prp-rng", axiom)


def transitivity_rule(predicate: Node, reason: Reason) -> Rule:
    return Rule(Atom(X, predicate, Z), Pattern((Atom(X, predicate, Y), Atom(Y, predicate, Z))), reason)


def _chains(schema: TripleIndex) -> Iterator[Rule]:
    for axiom in _declarations(schema, OWL.TransitiveProperty):
        yield transitivity_rule(axiom[0], Reason("prp-trp", axiom))
    for axiom in axioms_with(schema, OWL.propertyChainAxiom):
        if links := schema.members(axiom[2]):
            nodes = [X, *(Var(f"stop{number}") for number in range(1, len(links))), Y]
            atoms = tuple(Atom(a, link, b) for link, (a, b) in zip(links, pairwise(nodes), strict=True))
            yield Rule(Atom(X, axiom[0], Y), Pattern(atoms), Reason("prp-spo2", axiom))


def _equality_clauses(schema: TripleIndex, takes_literals: TakesLiterals) -> Iterator[Clause]:
    for axiom in _declarations(schema, OWL.FunctionalProperty):
        equality = EqualityRule((Atom(X, axiom[0], Y),), (X,), Y, Reason("prp-fp", axiom))
        yield from _at_most_one(equality, axiom[0], takes_literals)
    for axiom in _declarations(schema, OWL.InverseFunctionalProperty):
        yield EqualityRule((Atom(X, by_value(axiom[0]), Y),), (Y,), X, Reason("prp-ifp", axiom))
    for axiom in axioms_with(schema, OWL.hasKey):
        if parts := {Var(f"key{n}"): part for n, part in enumerate(schema.members(axiom[2]))}:
            atoms = (type_atom(X, axiom[0]), *(Atom(X, by_value(p), value) for value, p in parts.items()))
            yield EqualityRule(atoms, tuple(parts), X, Reason("prp-key", axiom))
    # owl:sameAs copies triples, so `a sameAs b` with `a differentFrom b` gives `a differentFrom a`.
    yield Denial(
        Pattern((Atom(X, OWL.differentFrom, X),), entities=(X,)),
        Reason("eq-diff1"),
        "{0} is the same as a node that it is different from",
        (X,),
    )


def _properties_with(schema: TripleIndex, class_: Node, characteristic: str) -> dict[Node, Triple]:
    """Each such property's axiom. OWL 2 DL bars it on a transitive one, hence `wemi:characteristic`."""
    name = literal(characteristic)
    annotated = [(s, WEMI.characteristic, name) for s in schema.subjects(WEMI.characteristic, name)]
    return {axiom[0]: axiom for axiom in (*annotated, *_declarations(schema, class_))}


def _irreflexivity_and_asymmetry(schema: TripleIndex) -> Iterator[Denial]:
    irreflexive = _properties_with(schema, OWL.IrreflexiveProperty, "irreflexive")
    asymmetric = _properties_with(schema, OWL.AsymmetricProperty, "asymmetric")
    for p, axiom in (asymmetric | irreflexive).items():
        rule, word = ("prp-irp", "irreflexive") if p in irreflexive else ("prp-asyp", "asymmetric")
        message = f"{{1}} is {word}, but leads from {{0}} back to itself"
        yield Denial(Pattern((Atom(X, p, X),), entities=(X,)), Reason(rule, axiom), message, (X, p))
    for p, axiom in asymmetric.items():
        # On a cycle of a transitive property every pair would match; the loop above reports it once.
        if (p, RDF.type, OWL.TransitiveProperty) not in schema:
            loops = ((Atom(X, p, X),), (Atom(Y, p, Y),))
            body = Pattern((Atom(X, p, Y), Atom(Y, p, X)), unless=loops, entities=(X, Y))
            message = "{2} is asymmetric, but holds both ways between {0} and {1}"
            yield Denial(body, Reason("prp-asyp", axiom), message, (X, Y, p))


def _disjoint_properties(schema: TripleIndex, takes_literals: TakesLiterals) -> Iterator[Denial]:
    stated = (*axioms_with(schema, OWL.propertyDisjointWith), *axioms_with(schema, WEMI.excludes))
    pairs = [(axiom[0], axiom[2], Reason("prp-pdw", axiom)) for axiom in stated]
    for axiom, members in declared_groups(schema, OWL.AllDisjointProperties):
        pairs += [(first, second, Reason("prp-adp", axiom)) for first, second in combinations(members, 2)]
    for first, second, reason in pairs:
        if takes_literals(first) and takes_literals(second):
            body = Pattern((Atom(X, by_value(first), Y), Atom(X, by_value(second), Y)), entities=(X,))
        else:
            body = Pattern((Atom(X, first, Y), Atom(X, second, Y)), entities=(X, Y))
        message = "{2} and {3} exclude each other, but both lead from {0} to {1}"
        yield Denial(body, reason, message, (X, Y, first, second))


def _has_value(node: Operand, predicate: Node, value: Node) -> Atom:
    """The atom that matches a value in any of its forms."""
    if is_literal(value):
        return Atom(node, by_value(predicate), canonical_literal(value))
    return Atom(node, predicate, value)


def _negative_assertions(schema: TripleIndex) -> Iterator[Denial]:
    for assertion, source in schema.pairs(OWL.sourceIndividual):
        for p in schema.objects(assertion, OWL.assertionProperty):
            for rule, end in (("prp-npa1", OWL.targetIndividual), ("prp-npa2", OWL.targetValue)):
                for target in schema.objects(assertion, end):
                    reason = Reason(rule, (assertion, OWL.assertionProperty, p))
                    message = "{0} {1} {2} holds, but a negative assertion denies it"
                    yield Denial(
                        Pattern((_has_value(source, p, target),)), reason, message, (source, p, target)
                    )


def class_clauses(schema: TripleIndex, takes_literals: TakesLiterals, ranges: DataRanges) -> Iterator[Clause]:
    """The clauses for tables 6, 7 and 9 of the OWL 2 RL profile."""
    for each in subclass_links(schema):
        if each.parent not in ranges:
            yield _implication(type_atom(X, each.parent), type_atom(X, each.child), each.rule, each.axiom)
    for rule in (*_memberships(schema), *_value_restrictions(schema)):
        # The members of a data range are computed, not inferred.
        if rule.head.relation.class_ not in ranges:
            yield rule
    yield from _cardinalities(schema, takes_literals)
    yield from _disjoint_classes(schema)


def _memberships(schema: TripleIndex) -> Iterator[Rule]:
    for axiom in axioms_with(schema, OWL.intersectionOf):
        if parts := tuple(type_atom(X, part) for part in schema.members(axiom[2])):
            yield Rule(type_atom(X, axiom[0]), Pattern(parts), Reason("cls-int1", axiom))
    for axiom in axioms_with(schema, OWL.oneOf):
        for member in schema.members(axiom[2]):
            yield Rule(type_atom(member, axiom[0]), Pattern(()), Reason("cls-oo", axiom))


def _value_atoms(predicate: Node, class_: Node) -> tuple[Atom, ...]:
    return (Atom(X, predicate, Y),) if class_ == OWL.Thing else (Atom(X, predicate, Y), type_atom(Y, class_))


def _value_restrictions(schema: TripleIndex) -> Iterator[Rule]:
    for class_, p, filler, axiom in restrictions(schema, OWL.someValuesFrom):
        rule = "cls-svf2" if filler == OWL.Thing else "cls-svf1"
        yield Rule(type_atom(X, class_), Pattern(_value_atoms(p, filler)), Reason(rule, axiom))
    for class_, p, filler, axiom in restrictions(schema, OWL.allValuesFrom):
        yield Rule(
            type_atom(Y, filler), Pattern((type_atom(X, class_), Atom(X, p, Y))), Reason("cls-avf", axiom)
        )
    for class_, p, value, axiom in restrictions(schema, OWL.hasValue):
        yield _implication(Atom(X, p, value), type_atom(X, class_), "cls-hv1", axiom)
        yield _implication(type_atom(X, class_), _has_value(X, p, value), "cls-hv2", axiom)


def range_denials(axioms: TripleIndex, ranges: DataRanges) -> Iterator[Denial]:
    """A value outside the data range of its property, or of an `owl:allValuesFrom`, is a contradiction."""
    bounds: list[tuple[tuple[Atom, ...], Node, Triple]] = [
        ((), axiom[0], axiom) for axiom in axioms_with(axioms, RDFS.range)
    ]
    for class_, p, _, axiom in restrictions(axioms, OWL.allValuesFrom):
        bounds.append(((type_atom(X, class_),), p, axiom))
    for conditions, p, axiom in bounds:
        for range_ in ranges.above(axiom[2], axioms):
            body = Pattern((Atom(X, p, Y), *conditions, Atom(Y, OUTSIDE, range_)), entities=(X,))
            message = "{0} has the value {2} of {1}, which is outside "
            message += "{3}" if is_iri(range_) else "its range"
            yield Denial(body, Reason("dt-not-type", axiom), message, (X, p, Y, range_))


def _cardinalities(schema: TripleIndex, takes_literals: TakesLiterals) -> Iterator[Clause]:
    bounds = [(each, OWL.Thing, "cls-maxc") for each in restrictions(schema, OWL.maxCardinality)] + [
        (each, on_class, "cls-maxqc")
        for each in restrictions(schema, OWL.maxQualifiedCardinality)
        for on_class in schema.objects(each.class_, OWL.onClass)
    ]
    for (class_, p, bound, axiom), on_class, rule in bounds:
        atoms, reason = (type_atom(X, class_), *_value_atoms(p, on_class)), Reason(rule, axiom)
        if _zero_or_one(bound) == "0":
            message = "{0} has the value {2} of {1}, but its class allows no such value"
            yield Denial(Pattern(atoms, entities=(X,)), reason, message, (X, p, Y))
        elif _zero_or_one(bound) == "1":
            yield from _at_most_one(EqualityRule(atoms, (X,), Y, reason), p, takes_literals)


def _zero_or_one(bound: Node) -> str | None:
    if not is_literal(bound):
        return None
    text, datatype, _ = literal_parts(bound)
    match = _ZERO_OR_ONE.fullmatch(text) if datatype in XSD and datatype != XSD.string else None
    return match[1] if match else None


def _disjoint_classes(schema: TripleIndex) -> Iterator[Denial]:
    pairs = [(axiom[0], axiom[2], Reason("cax-dw", axiom)) for axiom in axioms_with(schema, OWL.disjointWith)]
    pairs += [
        (axiom[0], axiom[2], Reason("cls-com", axiom)) for axiom in axioms_with(schema, OWL.complementOf)
    ]
    for axiom, members in declared_groups(schema, OWL.AllDisjointClasses):
        pairs += [(first, second, Reason("cax-adc", axiom)) for first, second in combinations(members, 2)]
    for first, second, reason in {frozenset(pair[:2]): pair for pair in reversed(pairs)}.values():
        body = Pattern((type_atom(X, first), type_atom(X, second)), entities=(X,))
        yield Denial(body, reason, "{0} is in both {1} and {2}, which are disjoint", (X, first, second))
    body = Pattern((type_atom(X, OWL.Nothing),), entities=(X,))
    yield Denial(body, Reason("cls-nothing2"), "{0} is in {1}, the empty class", (X, OWL.Nothing))
