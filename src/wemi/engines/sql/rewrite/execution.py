"""Executes a rewrite plan on the triples of a store."""

from collections.abc import Iterator, Mapping

from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.rewrite.alternatives import NumberedAlternative, apply_alternatives
from wemi.engines.sql.rewrite.bindings import NO_RIVAL, STATEMENT, Bindings, OperandPair
from wemi.engines.sql.rewrite.conflicts import block_conflicts
from wemi.engines.sql.rewrite.implied import add_implied_statements
from wemi.engines.sql.rewrite.plan import (
    Axioms,
    Blocked,
    BlockReason,
    Case,
    MandatoryCases,
    Plan,
    Priority,
    Template,
)
from wemi.engines.sql.rewrite.references import ReferenceResolver
from wemi.engines.sql.rewrite.run_readers import read_triples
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
    """Returns a query for the s, p and o of the result, with repeats, and counts of the blocked statements.

    The plan must have a template for every case in the store.
    """
    cases, templates = list(plan.templates), list(plan.templates.values())
    ids = store.ids(node for case in cases for node in (case.predicate, case.type) if node)
    numbered = store.db.values(
        {"t": int, "p": int, "class": int, "is_text": bool},
        [(t, ids[p], ids[class_] if class_ else _NO_TYPE, text) for t, (p, class_, text) in enumerate(cases)],
    )
    joined = f"({_case_query(store)}) cased JOIN {numbered} USING (p, class, is_text)"
    alternatives = []
    for t, (case, template) in enumerate(plan.templates.items()):
        for each in template.alternatives:
            alternatives.append(NumberedAlternative(t, len(templates), each))
            cases.append(case)
            templates.append(each.template)
    links = {case: number for number, case in enumerate(plan.references.links, len(templates))}
    templates += plan.references.links.values()

    def number(template: Template) -> int:
        t = len(templates)
        templates.append(template)
        for each in template.alternatives:
            alternatives.append(NumberedAlternative(t, number(each.template), each))
        return t

    bindings = Bindings(
        store, templates, store.db.table(f"SELECT t, s AS n0, o AS n1 FROM {joined}", "level")
    )
    add_implied_statements(bindings, plan, number)
    apply_alternatives(bindings, alternatives)
    resolver = ReferenceResolver(
        bindings, plan.references, {case: t for t, case in enumerate(plan.templates)}
    )
    resolver.add_links(links)
    bindings.bind_minted_nodes()
    without_optional = _block_conflicts(bindings, plan.axioms, resolver, links, len(cases))
    kept = _kept_statements(bindings, cases, plan.mandatory)
    triples = union_all(
        [
            *_kept_triples(bindings, cases, kept),
            *_new_triples(bindings, without_optional),
            *read_triples(bindings),
            *resolver.same_as_triples(),
        ]
    )
    blocked = _count_blocked(store, cases, plan.axioms.classes, kept)
    return f"SELECT s, p, o FROM ({triples}) all_triples", blocked


def _case_query(store: Store) -> str:
    """A query for every triple, with the further columns `class` and `is_text` of its case."""
    class_ = f"CASE WHEN p = {store.id(RDF.type)} THEN o ELSE {_NO_TYPE} END"
    return f"SELECT s, p, o, {class_} AS class, {TermKind.LITERAL.holds('o')} AS is_text FROM {store.triples}"


def _block_conflicts(
    bindings: Bindings,
    axioms: Axioms,
    resolver: ReferenceResolver,
    links: Mapping[Case, int],
    first_added: int,
) -> str:
    """As `block_conflicts`. Links and implied statements must not block a statement of the input.

    Their templates are those from `first_added` on.
    """
    bindings.hidden = added = range(first_added, len(bindings.templates))
    without_optional = block_conflicts(bindings, axioms)
    bindings.hidden = ()
    if added and bindings.store.db.rows(
        f"SELECT t FROM {bindings.levels[0]} WHERE {in_list('t', added)} LIMIT 1"
    ):
        if links:
            resolver.block_links_by_kept_names(links)
        bindings.protected = range(first_added)
        block_conflicts(bindings, axioms)
    return without_optional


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
