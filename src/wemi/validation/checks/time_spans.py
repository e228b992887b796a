"""Check that a time-span does not end before it begins."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import TypeAlias

from wemi.engines.sql.engine import SqlEngine
from wemi.engines.sql.result_groups import batch_size
from wemi.rdf.namespaces import XSD
from wemi.rdf.terms import Node, Triple, is_literal, literal, literal_parts
from wemi.rdf.values import is_before, value_of
from wemi.standards.shapes.catalogue import TIME_SPAN_INNER_ORDER, TIME_SPAN_ORDER, Rule
from wemi.standards.vocabulary.labels import label_of
from wemi.validation.context import Context
from wemi.validation.raw_findings import NODE, RawFinding, pre_shacl_finding
from wemi.validation.representatives import first_of_each_cause, may_have_many_faults
from wemi.validation.settings import ordered_bounds

_DATE_TYPES = (XSD.dateTime, XSD.date, XSD.gYearMonth, XSD.gYear)
# Dates with four digits in their year and no offset. Those of one length are in the order of their texts.
_SORTABLE = r'^"[0-9]{4}(-[0-9]{2}){0,2}(T[0-9:]{8}Z?)?"'
_NUMBER = re.compile(r"(-?)([0-9]+)")

#: A rule, the bound that it puts first, and the one that it puts last.
_Bounds: TypeAlias = tuple[Rule, Node, Node]


def check_time_spans(context: Context) -> Iterator[RawFinding]:
    """One finding for each time-span, on the first pair of its bounds that is in the wrong order.

    Several values of one bound may be several opinions, so all of them must be in the wrong order.
    """
    pairs = [
        (rule, earlier, later)
        for rule, strict in ((TIME_SPAN_ORDER, True), (TIME_SPAN_INNER_ORDER, False))
        for earlier, later in ordered_bounds(strict=strict)
        if earlier in context.predicates and later in context.predicates
    ]
    if not pairs:
        return
    if engine := may_have_many_faults(context):
        yield from first_of_each_cause(_findings(context, pairs, each) for each in _doubtful(engine, pairs))
    else:
        yield from _findings(context, pairs, None)


def _doubtful(engine: SqlEngine, pairs: Sequence[_Bounds]) -> Iterator[list[Node]]:
    """The time-spans whose bounds may be in the wrong order, in batches."""
    store, db = engine.store, engine.store.db
    tables = [engine.subjects_that_may_have((a, b), _is_wrong_order, _SORTABLE) for _, a, b in pairs]
    if not all(map(db.is_known_empty, tables)):
        query = store.with_terms(" UNION ".join(f"SELECT s FROM {each}" for each in tables), [], ["s"])
        rest = (node for (node,) in chain.from_iterable(db.batches(query)))
        while batch := list(islice(rest, batch_size(db))):
            yield batch


def _findings(
    context: Context, pairs: Sequence[_Bounds], nodes: Collection[Node] | None
) -> Iterator[RawFinding]:
    spans: dict[Node, dict[Node, list[Triple]]] = {}
    for triple in context.engine.select(nodes, {bound for _, *both in pairs for bound in both}):
        if _as_date(triple[2]):
            spans.setdefault(triple[0], {}).setdefault(triple[1], []).append(triple)
    for node, bounds in spans.items():
        for rule, earlier, later in pairs:
            begins, ends = bounds.get(earlier), bounds.get(later)
            if begins and ends and all(_is_before(end[2], begin[2]) for begin in begins for end in ends):
                first, last = (label_of(context.vocabulary, each) for each in (earlier, later))
                problem = f'{NODE} ends before it begins: its "{last}" is earlier than its "{first}".'
                finding = pre_shacl_finding(rule, problem, rule.mend, begins[0])
                finding.statements, finding.node, finding.as_written = (*begins, *ends), node, False
                yield finding
                break


def _is_wrong_order(begin: Node, end: Node) -> bool:
    return bool(_as_date(begin) and _as_date(end)) and _is_before(end, begin)


@lru_cache(maxsize=1 << 16)
def _is_before(left: Node, right: Node) -> bool:
    return bool(is_before(_as_date(left) or left, _as_date(right) or right))


@lru_cache(maxsize=1 << 16)
def _as_date(node: Node) -> Node | None:
    """The literal as a year, month, day or instant. These bounds take any literal, so a string may be one."""
    if not is_literal(node):
        return None
    text, datatype, _ = literal_parts(node)
    if datatype in (XSD.string, XSD.integer, XSD.int) and (number := _NUMBER.fullmatch(text)):
        sign, digits = number.groups()
        # 19540729 is a day, and 05 a year without its century.
        is_year = sign or len(digits) == 4 or (len(digits) < 4 and digits[0] != "0")
        year = literal(sign + digits.zfill(4), XSD.gYear)
        return year if is_year and value_of(year) else None
    if datatype not in (XSD.string, XSD.dateTimeStamp, *_DATE_TYPES):
        return None
    return next(filter(value_of, (literal(text, each) for each in _DATE_TYPES)), None)
