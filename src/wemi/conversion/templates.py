"""Turns drafts into the templates that the engine runs."""

from collections.abc import Iterator, Sequence

from wemi.conversion.drafts import New, Slot, Statement
from wemi.conversion.schema import Schema
from wemi.conversion.settings import Standard
from wemi.engines.sql.rewrite.plan import (
    FIRST_MINT,
    OBJECT,
    SUBJECT,
    Claim,
    Evidence,
    Mint,
    Operand,
    Pattern,
    Relation,
    Template,
)
from wemi.rdf.terms import Node


def template_of(
    statements: Sequence[Statement], evidence: Evidence, target: Standard, schema: Schema, *, text: bool
) -> Template:
    """A template that replaces a statement. `evidence` weighs what it says of its subject."""
    ends = (end for s, _, o, _ in statements for end in (s, o))
    new = sorted(dict.fromkeys(node for end in ends for node in _needed(end)), key=_depth)
    numbers: dict[Slot | None, int] = {SUBJECT: SUBJECT, OBJECT: OBJECT}
    numbers.update({node: number for number, node in enumerate(new, FIRST_MINT)})

    def operand(slot: Slot) -> Operand:
        return slot if isinstance(slot, str) else numbers[slot]

    def mint(node: New) -> Mint:
        links = _links(node, statements, target, schema)
        return Mint(numbers.get(node.owner), node.name, numbers.get(node.key), node.salt, *links)

    mints = {node: mint(node) for node in new}
    weights: dict[Slot, Evidence] = {node: Evidence.ON_THE_WAY for node in new if mints[node].link}
    weights[SUBJECT] = evidence
    if not text:
        weights[OBJECT] = evidence if evidence is Evidence.FACT else Evidence.AS_OBJECT
    return Template(
        replaces=True,
        mints=tuple(mints.values()),
        patterns=tuple(Pattern(operand(s), p, operand(o), priority) for s, p, o, priority in statements),
        claims=tuple(
            Claim(numbers[node], kind, weight)
            for node, weight in weights.items()
            for kind in schema.classes_of(node, statements)
        ),
    )


def _needed(slot: Slot | None) -> Iterator[New]:
    if isinstance(slot, New):
        yield from _needed(slot.owner)
        yield from _needed(slot.key)
        yield slot


def _depth(slot: Slot | None) -> int:
    return 1 + max(_depth(slot.owner), _depth(slot.key)) if isinstance(slot, New) else 0


def _links(node: New, statements: Sequence[Statement], target: Standard, schema: Schema) -> list[Relation]:
    """The relations by which the data may already have such a node: from its owner, and on to its key."""

    def joining(start: Slot | None, end: Slot | None) -> set[Node | None]:
        inverse = schema.vocabulary.inverse
        return {p if s == start else inverse(p) for s, p, o, _ in statements if {s, o} == {start, end}}

    inward = joining(node.owner, node)
    if node.key is None:
        return [schema.relation(next(link for link in (*target.follows, *target.tiers) if link in inward))]
    if isinstance(node.key, int) and target.tiers:
        embodies, realises, _ = target.tiers
        if embodies in inward and realises in joining(node, node.key):
            return [schema.relation(embodies), schema.relation(realises)]
    return []
