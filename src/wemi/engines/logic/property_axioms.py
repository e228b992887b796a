"""OWL 2 RL's rules on properties (tables 4 and 5 of the profile), made particular to each axiom."""

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise

from wemi.engines.logic.clauses import Atom, Clause, Denial, Merger, Pattern, Reason, Rule, X, Y, Z, typed
from wemi.engines.sparql.algebra import Var
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, WEMI
from wemi.rdf.terms import Node, Triple, literal

#: Whether a literal is a true value of a property, and not a string in place of an entity.
TakesValues = Callable[[Node], bool]


def property_clauses(schema: TripleIndex, takes_values: TakesValues) -> Iterator[Clause]:
    yield from _hierarchy(schema)
    yield from _chains(schema)
    yield from _identities(schema, takes_values)
    yield from _prohibitions(schema)
    yield from _exclusions(schema, takes_values)
    yield from _negative_assertions(schema)


def implication(head: Atom, premise: Atom, rule: str, axiom: Triple) -> Rule:
    return Rule(head, Pattern((premise,)), Reason(rule, axiom))


def axioms(schema: TripleIndex, predicate: Node) -> list[Triple]:
    return [(s, predicate, o) for s, o in schema.pairs(predicate)]


def declarations(schema: TripleIndex, kind: Node) -> list[Triple]:
    return [(s, RDF.type, kind) for s in schema.subjects(RDF.type, kind)]


def groups(schema: TripleIndex, kind: Node) -> Iterator[tuple[Triple, list[Node]]]:
    """Each declaration of a group such as `owl:AllDifferent`, with its members."""
    for axiom in declarations(schema, kind):
        for predicate in (OWL.members, OWL.distinctMembers):
            for head in schema.objects(axiom[0], predicate):
                yield axiom, schema.members(head)


def single_valued(merger: Merger, predicate: Node, takes_values: TakesValues) -> Iterator[Clause]:
    """Two entities where one is allowed are the same; two different values are a contradiction."""
    yield merger
    if takes_values(predicate):
        atoms, pair = merger.doubled()
        when = Pattern(atoms, different=(pair,), entities=(X,), literals=pair)
        yield Denial(when, merger.reason, "{0} has more than one value of {1}", (X, predicate))


def _hierarchy(schema: TripleIndex) -> Iterator[Rule]:
    for axiom in axioms(schema, RDFS.subPropertyOf):
        yield implication(Atom(X, axiom[2], Y), Atom(X, axiom[0], Y), "prp-spo1", axiom)
    for axiom in axioms(schema, OWL.equivalentProperty):
        yield implication(Atom(X, axiom[2], Y), Atom(X, axiom[0], Y), "prp-eqp1", axiom)
        yield implication(Atom(X, axiom[0], Y), Atom(X, axiom[2], Y), "prp-eqp2", axiom)
    for axiom in axioms(schema, OWL.inverseOf):
        yield implication(Atom(Y, axiom[2], X), Atom(X, axiom[0], Y), "prp-inv1", axiom)
        yield implication(Atom(Y, axiom[0], X), Atom(X, axiom[2], Y), "prp-inv2", axiom)
    for axiom in declarations(schema, OWL.SymmetricProperty):
        yield implication(Atom(Y, axiom[0], X), Atom(X, axiom[0], Y), "prp-symp", axiom)
    for axiom in axioms(schema, RDFS.domain):
        yield implication(typed(X, axiom[2]), Atom(X, axiom[0], Y), "prp-dom", axiom)
    for axiom in axioms(schema, RDFS.range):
        yield implication(typed(Y, axiom[2]), Atom(X, axiom[0], Y), "prp-rng", axiom)


def transitivity(predicate: Node, reason: Reason) -> Rule:
    return Rule(Atom(X, predicate, Z), Pattern((Atom(X, predicate, Y), Atom(Y, predicate, Z))), reason)


def _chains(schema: TripleIndex) -> Iterator[Rule]:
    for axiom in declarations(schema, OWL.TransitiveProperty):
        yield transitivity(axiom[0], Reason("prp-trp", axiom))
    for axiom in axioms(schema, OWL.propertyChainAxiom):
        if links := schema.members(axiom[2]):
            stops = [X, *(Var(f"stop{number}") for number in range(1, len(links))), Y]
            atoms = tuple(Atom(a, link, b) for link, (a, b) in zip(links, pairwise(stops), strict=True))
            yield Rule(Atom(X, axiom[0], Y), Pattern(atoms), Reason("prp-spo2", axiom))


def _identities(schema: TripleIndex, takes_values: TakesValues) -> Iterator[Clause]:
    for axiom in declarations(schema, OWL.FunctionalProperty):
        merger = Merger((Atom(X, axiom[0], Y),), (X,), Y, Reason("prp-fp", axiom))
        yield from single_valued(merger, axiom[0], takes_values)
    for axiom in declarations(schema, OWL.InverseFunctionalProperty):
        yield Merger((Atom(X, axiom[0], Y),), (Y,), X, Reason("prp-ifp", axiom))
    for axiom in axioms(schema, OWL.hasKey):
        if parts := {Var(f"key{n}"): part for n, part in enumerate(schema.members(axiom[2]))}:
            atoms = (typed(X, axiom[0]), *(Atom(X, part, value) for value, part in parts.items()))
            yield Merger(atoms, tuple(parts), X, Reason("prp-key", axiom))
    # Nodes that are the same share their statements, so such a node is different from itself.
    yield Denial(
        Pattern((Atom(X, OWL.differentFrom, X),), entities=(X,)),
        Reason("eq-diff1"),
        "{0} is the same as a node that it is different from",
        (X,),
    )


def _having(schema: TripleIndex, kind: Node, characteristic: str) -> dict[Node, Triple]:
    """The standards say as data what OWL 2 DL forbids them to say of a transitive property."""
    name = literal(characteristic)
    noted = [(s, WEMI.characteristic, name) for s in schema.subjects(WEMI.characteristic, name)]
    return {axiom[0]: axiom for axiom in (*noted, *declarations(schema, kind))}


def _prohibitions(schema: TripleIndex) -> Iterator[Denial]:
    irreflexive = _having(schema, OWL.IrreflexiveProperty, "irreflexive")
    asymmetric = _having(schema, OWL.AsymmetricProperty, "asymmetric")
    for p, axiom in (asymmetric | irreflexive).items():
        rule, word = ("prp-irp", "irreflexive") if p in irreflexive else ("prp-asyp", "asymmetric")
        complaint = f"{{1}} is {word}, but leads from {{0}} back to itself"
        yield Denial(Pattern((Atom(X, p, X),), entities=(X,)), Reason(rule, axiom), complaint, (X, p))
    for p, axiom in asymmetric.items():
        # On a cycle of a transitive property every pair would match; the loop above reports it once.
        if (p, RDF.type, OWL.TransitiveProperty) not in schema:
            loops = ((Atom(X, p, X),), (Atom(Y, p, Y),))
            when = Pattern((Atom(X, p, Y), Atom(Y, p, X)), unless=loops, entities=(X, Y))
            complaint = "{2} is asymmetric, but holds both ways between {0} and {1}"
            yield Denial(when, Reason("prp-asyp", axiom), complaint, (X, Y, p))


def _exclusions(schema: TripleIndex, takes_values: TakesValues) -> Iterator[Denial]:
    stated = (*axioms(schema, OWL.propertyDisjointWith), *axioms(schema, WEMI.excludes))
    pairs = [(axiom[0], axiom[2], Reason("prp-pdw", axiom)) for axiom in stated]
    for axiom, members in groups(schema, OWL.AllDisjointProperties):
        pairs += [(first, second, Reason("prp-adp", axiom)) for first, second in combinations(members, 2)]
    for first, second, reason in pairs:
        entities = (X,) if takes_values(first) and takes_values(second) else (X, Y)
        when = Pattern((Atom(X, first, Y), Atom(X, second, Y)), entities=entities)
        complaint = "{2} and {3} exclude each other, but both lead from {0} to {1}"
        yield Denial(when, reason, complaint, (X, Y, first, second))


def _negative_assertions(schema: TripleIndex) -> Iterator[Denial]:
    for assertion, source in schema.pairs(OWL.sourceIndividual):
        for p in schema.objects(assertion, OWL.assertionProperty):
            for rule, end in (("prp-npa1", OWL.targetIndividual), ("prp-npa2", OWL.targetValue)):
                for target in schema.objects(assertion, end):
                    reason = Reason(rule, (assertion, OWL.assertionProperty, p))
                    complaint = "{0} {1} {2} holds, but a negative assertion denies it"
                    yield Denial(Pattern((Atom(source, p, target),)), reason, complaint, (source, p, target))
