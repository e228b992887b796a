"""Builds the engine's plan: a template from each draft, and the axioms that the templates could break."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import permutations

from wemi.conversion.routes import Narrowing, Standard, settings
from wemi.conversion.schema import Schema
from wemi.conversion.template_drafts import Draft, DraftNode, DraftTriple, NewNode
from wemi.conversion.wemi_chain import WemiChain
from wemi.engines.sql.rewrite.plan import (
    FIRST_MINTED,
    OBJECT,
    SUBJECT,
    Alternative,
    Axioms,
    Evidence,
    MintedNode,
    Operand,
    Predicates,
    Priority,
    Reading,
    Template,
    TriplePattern,
    TypeClaim,
)
from wemi.rdf.terms import Node


def build_template(
    draft: Draft, evidence: Evidence, target: Standard, schema: Schema, *, text: bool
) -> Template:
    """A template that replaces a statement by the draft. `evidence` is that for its subject's classes."""
    triples, numbers = draft.triples, node_numbers(draft)
    new = [node for node in numbers if isinstance(node, NewNode)]

    def operand(node: DraftNode) -> Operand:
        return node if isinstance(node, str) else numbers[node]

    def minted_node(node: NewNode) -> MintedNode:
        links = _reuse_links(node, triples, target, schema)
        return MintedNode(numbers.get(node.owner), node.name, numbers.get(node.key), node.salt, *links)

    minted = {node: minted_node(node) for node in new}
    weights: dict[DraftNode, Evidence] = {node: Evidence.ON_PATH for node in new if minted[node].from_owner}
    weights[SUBJECT] = evidence
    if not text:
        weights[OBJECT] = evidence if evidence is Evidence.FACT else Evidence.AS_OBJECT
    return Template(
        replaces=True,
        minted=tuple(minted.values()),
        patterns=tuple(TriplePattern(operand(s), p, operand(o), priority) for s, p, o, priority in triples),
        claims=tuple(
            TypeClaim(numbers[node], class_, weight)
            for node, weight in weights.items()
            for class_ in schema.classes_of(node, triples)
        ),
        readings=tuple(Reading(numbers[node], reader, context) for node, reader, context in draft.readings),
    )


def with_narrowing(template: Template, narrowing: Narrowing, schema: Schema) -> Template:
    """The template, with an alternative that adds the narrower property, if it writes the broader one."""
    stated = {each[:3] for each in template.patterns}
    back = schema.vocabulary.inverse(narrowing.broad)
    for start, end in permutations((SUBJECT, OBJECT)):
        if (start, narrowing.broad, end) in stated or (end, back, start) in stated:
            added = TriplePattern(start, narrowing.narrow, end, Priority.OPTIONAL)
            narrowed = replace(template, replaces=True, patterns=(*template.patterns, added), alternatives=())
            range_ = schema.range(narrowing.narrow) or narrowing.narrow
            barred, wanted = schema.disjoint_classes([range_]), schema.subclasses(range_)
            alternative = Alternative(start, frozenset([narrowing.type]), narrowed, barred, wanted)
            return replace(template, alternatives=(*template.alternatives, alternative))
    return template


def weakened(template: Template) -> Template:
    """The template, made to lose every conflict with a statement of the input."""
    return replace(
        template,
        patterns=tuple(each._replace(priority=Priority.YIELDING) for each in template.patterns),
        claims=tuple(each._replace(evidence=max(Evidence)) for each in template.claims),
        alternatives=tuple(replace(each, template=weakened(each.template)) for each in template.alternatives),
    )


def node_numbers(draft: Draft) -> dict[DraftNode | None, int]:
    """The number that each node of a draft has in its template."""
    new = sorted(dict.fromkeys(node for end in draft.new_nodes for node in _new_nodes(end)), key=_depth)
    numbers: dict[DraftNode | None, int] = {SUBJECT: SUBJECT, OBJECT: OBJECT}
    numbers.update({node: number for number, node in enumerate(new, FIRST_MINTED)})
    return numbers


def _new_nodes(node: DraftNode | None) -> Iterator[NewNode]:
    """A new node, after the new nodes that its IRI depends on. Their order fixes their numbers."""
    if isinstance(node, NewNode):
        yield from _new_nodes(node.owner)
        yield from _new_nodes(node.key)
        yield node


def _depth(node: DraftNode | None) -> int:
    return 1 + max(_depth(node.owner), _depth(node.key)) if isinstance(node, NewNode) else 0


def _reuse_links(
    node: NewNode, triples: Sequence[DraftTriple], target: Standard, schema: Schema
) -> list[Predicates]:
    """The predicates by which the data may already have the node: from its owner, and then to its key."""

    def links(start: DraftNode | None, end: DraftNode | None) -> set[Node | None]:
        inverse = schema.vocabulary.inverse
        return {p if s == start else inverse(p) for s, p, o, _ in triples if {s, o} == {start, end}}

    from_owner = links(node.owner, node)
    if node.key is None:
        return [schema.predicates(p) for p in (*target.follows, *target.wemi_chain) if p in from_owner][:1]
    if isinstance(node.key, int) and target.wemi_chain:
        embodies, realises, _ = target.wemi_chain
        if embodies in from_owner and realises in links(node, node.key):
            return [schema.predicates(embodies), schema.predicates(realises)]
    return []


def axioms_for(templates: Collection[Template], target: Standard, schema: Schema) -> Axioms:
    """The target's axioms that a triple added by the templates could break. No others: each costs a query."""
    templates = [*templates, *(other.template for each in templates for other in each.alternatives)]
    not_new = (Priority.FACT, Priority.IMPLIED)
    added = {p for each in templates for _, p, _, priority in each.patterns if priority not in not_new}
    if not added:
        return Axioms()
    entailed = sorted(_entailed_properties(added, schema))

    def having(*wanted: str) -> set[Node]:
        """The properties with these characteristics. Checking one of two inverses is enough."""
        found = [each for each in entailed if set(wanted) <= set(schema.vocabulary.characteristics(each))]
        return {min([each, *schema.vocabulary.inverses(each)]) for each in found}

    def predicates(properties: Iterable[Node]) -> tuple[Predicates, ...]:
        return tuple(map(schema.predicates, sorted(properties)))

    acyclic = having("transitive", "asymmetric") | having("transitive", "irreflexive")
    return Axioms(
        disjoint=_disjoint_pairs({claim.type for each in templates for claim in each.claims}, target, schema),
        functional=predicates(each for each in entailed if _is_functional(each, target, schema)),
        irreflexive=predicates(having("irreflexive") - acyclic),
        asymmetric=predicates(having("asymmetric") - acyclic),
        acyclic=predicates(acyclic),
        exclusive=tuple(
            (schema.predicates(term.iri), schema.predicates(other))
            for term in schema.vocabulary.terms
            for other in (*term.excludes, *term.disjoint)
            if term.iri in entailed or other in entailed
        ),
    )


def _entailed_properties(properties: Iterable[Node], schema: Schema) -> set[Node]:
    """The properties and their inverses, the superproperties of all those, and their inverses."""
    vocabulary = schema.vocabulary
    both = {each for p in properties for each in (p, *vocabulary.inverses(p))}
    above = set(vocabulary.with_ancestors(both))
    return above | {each for p in above for each in vocabulary.inverses(p)}


def _is_functional(predicate: Node, target: Standard, schema: Schema) -> bool:
    term, bounds = schema.vocabulary.term(predicate), schema.vocabulary.quantification(predicate)
    if term and bounds and term.element_set in target.bounded_sets:
        return bounds.forward.most == 1
    # An expression realises one work in each of the standards, whether or not its RDF says so.
    return predicate == target.realises


def _disjoint_pairs(classes: set[Node], target: Standard, schema: Schema) -> frozenset[tuple[Node, Node]]:
    """The disjoint pairs among the classes. The WEMI classes count, though only some standards say so."""
    tops = [*WemiChain(target, schema).classes.values(), *(s.statement_class for s in settings().standards)]
    top_of = {
        class_: top for class_ in classes for top in tops if top and schema.vocabulary.is_under(class_, top)
    }
    return frozenset(
        (one, other)
        for one, other in permutations(classes, 2)
        if schema.vocabulary.are_disjoint(one, other)
        or (one in top_of and other in top_of and top_of[one] != top_of[other])
    )
