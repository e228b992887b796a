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
        link = _link(node, statements, target, schema)
        return Mint(numbers.get(node.owner), node.name, numbers.get(node.key), node.salt, link)

    weights: dict[Slot, Evidence] = {node: Evidence.ON_THE_WAY for node in new if node.key is None}
    weights[SUBJECT] = evidence
    if not text:
        weights[OBJECT] = evidence if evidence is Evidence.FACT else Evidence.AS_OBJECT
    return Template(
        replaces=True,
        mints=tuple(map(mint, new)),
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


def _link(node: New, statements: Sequence[Statement], target: Standard, schema: Schema) -> Relation | None:
    """The relation by which the data may already give the node's owner such a node."""
    if node.key is not None:
        return None
    inverse = schema.vocabulary.inverse
    joining = {
        p if s == node.owner else inverse(p) for s, p, o, _ in statements if {s, o} == {node, node.owner}
    }
    return schema.relation(next(link for link in (*target.follows, *target.tiers) if link in joining))
