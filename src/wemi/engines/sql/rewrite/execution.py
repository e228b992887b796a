"""Executes a rewrite plan on the triples of a store."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial

from wemi.engines.sql.database import Row, in_list, union_all
from wemi.engines.sql.rewrite.bindings import NO_RIVAL, STATEMENT, Bindings, OperandPair
from wemi.engines.sql.rewrite.conflicts import block_conflicts
from wemi.engines.sql.rewrite.plan import (
    OBJECT,
    SUBJECT,
    Alternative,
    Axioms,
    Blocked,
    BlockReason,
    Case,
    MandatoryCases,
    Plan,
    Priority,
    Reader,
    TextAlternative,
)
from wemi.engines.sql.rewrite.references import ReferenceResolver
from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node

_NO_TYPE = -1
_ALWAYS_WRITTEN = (Priority.FACT, Priority.NEEDED, Priority.YIELDING)


def count_cases(store: Store) -> dict[Case, int]:
    """The number of statements of each case, sorted by case."""
    counts = f"SELECT p, class, is_text, count(*) FROM ({_case_query(store)}) c GROUP BY p, class, is_text"
    rows = store.db.rows(counts)
    terms = store.texts(id_ for row in rows for id_ in row[:2])
    store.remember({term: id_ for id_, term in terms.items()})
    found = {Case(terms[p], terms.get(class_), text): count for p, class_, text, count in rows}
    return dict(sorted(found.items(), key=lambda item: (item[0].predicate, item[0].type or "", item[0].text)))


def execute_plan(store: Store, plan: Plan) -> tuple[str, tuple[Blocked, ...]]:
    """Returns a query for the distinct s, p and o of the result, and counts of the blocked statements.

    The plan must have a template for every case in the store.
    """
    cases, templates = list(plan.templates), list(plan.templates.values())
    ids = store.ids(node for case in cases for node in (case.predicate, case.type) if node)
    numbered = store.db.values(
        {"t": int, "p": int, "class": int, "is_text": bool},
        [(t, ids[p], ids[class_] if class_ else _NO_TYPE, text) for t, (p, class_, text) in enumerate(cases)],
    )
    joined = f"({_case_query(store)}) cased JOIN {numbered} USING (p, class, is_text)"
    alternative_numbers = {}
    for t, (case, template) in enumerate(plan.templates.items()):
        if template.alternative:
            alternative_numbers[t] = len(templates)
            cases.append(case)
            templates.append(template.alternative.template)
    links = {case: number for number, case in enumerate(plan.references.links, len(templates))}
    templates += plan.references.links.values()
    bindings = Bindings(
        store, templates, store.db.table(f"SELECT t, s AS n0, o AS n1 FROM {joined}", "level")
    )
    _apply_alternatives(bindings, alternative_numbers)
    _apply_text_alternatives(bindings, alternative_numbers)
    resolver = ReferenceResolver(
        bindings, plan.references, {case: t for t, case in enumerate(plan.templates)}
    )
    resolver.add_links(links)
    bindings.bind_minted_nodes()
    without_optional = _block_conflicts(bindings, plan.axioms, set(links.values()))
    kept = _kept_statements(bindings, cases, plan.mandatory)
    triples = union_all(
        [
            *_kept_triples(bindings, cases, kept),
            *_new_triples(bindings, without_optional),
            *_read_triples(bindings),
            *resolver.same_as_triples(),
        ]
    )
    blocked = _count_blocked(store, cases, plan.axioms.classes, kept)
    return f"SELECT DISTINCT s, p, o FROM ({triples}) all_triples", blocked


def _case_query(store: Store) -> str:
    """A query for every triple, with the further columns `class` and `is_text` of its case."""
    class_ = f"CASE WHEN p = {store.id(RDF.type)} THEN o ELSE {_NO_TYPE} END"
    return f"SELECT s, p, o, {class_} AS class, {TermKind.LITERAL.holds('o')} AS is_text FROM {store.triples}"


def _apply_alternatives(bindings: Bindings, alternative_numbers: dict[int, int]) -> None:
    """Move each statement that meets the condition of its template's alternative to that template."""
    db, templates = bindings.store.db, bindings.templates
    alternatives = {
        t: each.alternative for t, each in enumerate(templates) if isinstance(each.alternative, Alternative)
    }
    qualified = bindings.bind_pairs(
        OperandPair(t, owner, claim.node, claim.node, 0)
        for t, template in enumerate(templates)
        for claim in template.claims
        for owner, alternative in alternatives.items()
        if claim.type in alternative.types
    )
    if qualified is None:
        return
    table = db.values(
        {"tag": int, "instead": int, "end_number": int},
        [(t, alternative_numbers[t], each.node) for t, each in alternatives.items()],
    )
    statements = bindings.levels[0]
    moves = f"SELECT DISTINCT tag, a, instead, end_number FROM ({qualified}) claims JOIN {table} USING (tag)"
    moved = union_all(
        f"SELECT {STATEMENT}, instead FROM {statements} JOIN ({moves}) moves ON tag = t AND a = n{end}"
        f" WHERE end_number = {end}"
        for end in (SUBJECT, OBJECT)
    )
    switched = f"{statements} LEFT JOIN ({moved}) moved USING ({STATEMENT})"
    bindings.levels[0] = db.replace_table(
        statements, f"SELECT coalesce(instead, t) AS t, n0, n1 FROM {switched}"
    )


def _apply_text_alternatives(bindings: Bindings, alternative_numbers: dict[int, int]) -> None:
    """Move each statement whose object passes the test of its template's alternative to that template."""
    db = bindings.store.db
    by_test: dict[Callable[[Node], bool], list[int]] = {}
    for t, template in enumerate(bindings.templates):
        if isinstance(template.alternative, TextAlternative):
            by_test.setdefault(template.alternative.test, []).append(t)
    for test, numbers in by_test.items():
        statements = bindings.levels[0]
        objects = f"SELECT n1 FROM {statements} WHERE {in_list('t', numbers)}"
        passing = db.filter_in_python(
            f"SELECT id AS n1, term FROM {bindings.store.terms} SEMI JOIN ({objects}) objects ON n1 = id",
            test,
        )
        if db.count(passing):
            table = db.values({"t": int, "instead": int}, [(t, alternative_numbers[t]) for t in numbers])
            moves = f"SELECT t, n1, instead FROM {passing} CROSS JOIN {table}"
            switched = f"{statements} LEFT JOIN ({moves}) moves USING (t, n1)"
            bindings.levels[0] = db.replace_table(
                statements, f"SELECT coalesce(instead, t) AS t, n0, n1 FROM {switched}"
            )


def _block_conflicts(bindings: Bindings, axioms: Axioms, links: Collection[int]) -> str:
    """As `block_conflicts`. The `links` are not in the input, so they must not block a statement that is."""
    bindings.hidden = links
    without_optional = block_conflicts(bindings, axioms)
    bindings.hidden = ()
    if links and bindings.store.db.rows(
        f"SELECT t FROM {bindings.levels[0]} WHERE {in_list('t', links)} LIMIT 1"
    ):
        bindings.protected = [t for t in range(len(bindings.templates)) if t not in links]
        block_conflicts(bindings, axioms)
    return without_optional


def _read_triples(bindings: Bindings) -> Iterator[str]:
    """Queries for the triples that the templates' readers make. Each distinct object is read once."""
    store, db = bindings.store, bindings.store.db
    readers = list(
        dict.fromkeys(each.reader for template in bindings.templates for each in template.readings)
    )
    bound = bindings.bind_pairs(
        OperandPair(t, readers.index(each.reader), each.node, each.node, 0)
        for t, template in enumerate(bindings.templates)
        for each in template.readings
    )
    if bound is None:
        return
    wanted = db.table(f"SELECT tag, n1, a FROM ({bindings.without_blocked(bound)}) readings", "wanted")
    objects = (
        f"SELECT tag, n1, term FROM (SELECT DISTINCT tag, n1 FROM {wanted}) w JOIN {store.terms} ON id = n1"
    )
    read = db.map_in_python(
        objects, partial(_read_objects, readers), {"tag": int, "n1": int, "s": str, "p": str, "o": str}
    )
    store.mint(union_all(f"SELECT {each} AS term FROM {read} WHERE {each} <> ''" for each in "spo"))
    encoded = db.table(f"""
        SELECT tag, n1, t_s.id AS s, t_p.id AS p, t_o.id AS o FROM {read} r
        JOIN {store.terms} t_p ON t_p.term = r.p JOIN {store.terms} t_o ON t_o.term = r.o
        LEFT JOIN {store.terms} t_s ON t_s.term = r.s""")
    yield f"SELECT a AS s, p, o FROM {wanted} JOIN {encoded} USING (tag, n1) WHERE s IS NULL"
    yield f"SELECT s, p, o FROM {encoded} WHERE s IS NOT NULL"


def _read_objects(readers: Sequence[Reader], rows: Sequence[Row]) -> list[Row]:
    """The rows `tag, n1, s, p, o` for rows `tag, n1, term`. Those with a subject are made only once."""
    made: dict[Row, None] = {}
    for tag, number, term in rows:
        for s, p, o in readers[tag](term):
            made[(tag, number, "", p, o) if s is None else (0, 0, s, p, o)] = None
    return list(made)


def _new_triples(bindings: Bindings, without_optional: str) -> Iterator[str]:
    """Queries for the triples that replace statements."""
    replacing = {t: template for t, template in enumerate(bindings.templates) if template.replaces}
    ids = bindings.store.ids(p for template in replacing.values() for _, p, _, _ in template.patterns)
    for priorities, condition in (
        (_ALWAYS_WRITTEN, ""),
        ((Priority.OPTIONAL,), f"ANTI JOIN {without_optional} USING ({STATEMENT})"),
    ):
        bound = bindings.bind_pairs(
            OperandPair(t, ids[p], s, o, 0)
            for t, template in replacing.items()
            for s, p, o, priority in template.patterns
            if priority in priorities and (condition or isinstance(s, int) or isinstance(o, int))
        )
        if bound is not None:
            yield f"SELECT a AS s, tag AS p, b AS o FROM ({bindings.without_blocked(bound)}) made {condition}"
    # A triple such as a type's label is the same for all the statements of a template, so it is made once.
    statements = bindings.without_blocked(f"SELECT * FROM {bindings.levels[0]}")
    used = {t for (t,) in bindings.store.db.rows(f"SELECT DISTINCT t FROM ({statements}) statements")}
    constants = {
        (s, p, o)
        for t in used.intersection(replacing)
        for s, p, o, priority in replacing[t].patterns
        if isinstance(s, str) and isinstance(o, str) and priority in _ALWAYS_WRITTEN
    }
    yield f"SELECT s, p, o FROM {bindings.store.table_of(constants)}"


def _kept_statements(bindings: Bindings, cases: list[Case], mandatory: MandatoryCases) -> str:
    """A table of the statements that are kept although their template replaces them, with one reason."""
    statements, blocked = bindings.levels[0], bindings.blocked
    replacing = {t for t in range(len(cases)) if bindings.templates[t].replaces}
    same_standard = {t for t, case in enumerate(cases) if case in mandatory.same_standard}
    required = {t for t in replacing if cases[t] in mandatory.required}
    described = (
        f"SELECT n0 FROM {statements} WHERE {in_list('t', same_standard - replacing)}"
        f" UNION ALL SELECT n0 FROM {blocked} WHERE {in_list('t', same_standard)}"
    )
    return bindings.store.db.table(f"""
        SELECT {STATEMENT}, min(reason) AS reason, max(rival) AS rival FROM (
            SELECT {STATEMENT}, reason, rival FROM {blocked} WHERE {in_list("t", replacing)}
            UNION ALL SELECT {STATEMENT}, {BlockReason.MANDATORY.value} AS reason, {NO_RIVAL} AS rival
                FROM {statements} SEMI JOIN ({described}) described USING (n0) WHERE {in_list("t", required)}
        ) blocked GROUP BY {STATEMENT}""")


def _kept_triples(bindings: Bindings, cases: list[Case], kept: str) -> list[str]:
    """Queries for the statements that go to the output unchanged."""
    store = bindings.store
    originals = store.db.values(
        {"t": int, "p": int, "replaced": bool},
        [(t, store.id(case.predicate), bindings.templates[t].replaces) for t, case in enumerate(cases)],
    )
    original = f"SELECT n0 AS s, p, n1 AS o FROM {originals} JOIN"
    return [
        f"{original} {bindings.levels[0]} USING (t) WHERE NOT replaced",
        f"{original} {kept} USING (t)",
    ]


def _count_blocked(store: Store, cases: list[Case], classes: list[Node], kept: str) -> tuple[Blocked, ...]:
    rows = store.db.rows(f"""
        SELECT t, reason, rival, count(*), min(term) FROM {kept} JOIN {store.terms} ON id = n0
        GROUP BY t, reason, rival ORDER BY t, reason, rival""")
    return tuple(
        Blocked(cases[t], BlockReason(reason), count, example, None if rival == NO_RIVAL else classes[rival])
        for t, reason, rival, count, example in rows
    )
