"""Keep sound data of an earlier release, or of two releases, from being reported under the later rules."""

from collections.abc import Collection, Iterable, Mapping

from wemi.rdf.namespaces import WEMI
from wemi.rdf.terms import Node
from wemi.standards.shapes.catalogue import SUPERSEDED_TERM
from wemi.standards.spelling import Spelling, SpellingKind, spellings
from wemi.standards.spelling.names import earlier_statements
from wemi.standards.spelling.namespaces import retained_iris
from wemi.standards.vocabulary import bundled_vocabulary, sets_for
from wemi.standards.vocabulary.labels import name_with_article
from wemi.standards.vocabulary.model import namespace_of
from wemi.validation.context import Context, stated_types
from wemi.validation.raw_findings import RawFinding

_FORMER = {"domain": WEMI.formerDomain, "range": WEMI.formerRange}


def migration_advice(written: Mapping[Node, Spelling]) -> dict[str, str]:
    """Advice by rule, if the data has FRBRoo's terms, whose successors do not fit together one by one."""
    if not any(each.former and each.kind is SpellingKind.SUPERSEDED for each in written.values()):
        return {}
    return {SUPERSEDED_TERM.id: "To move FRBRoo data to LRMoo as a whole, use wemi convert --to lrmoo."}


def fits_across_releases(context: Context, types: Collection[Node], expected: Node) -> bool:
    """Whether a node's class and the expected one are of two releases, and agree in the later one.

    CIDOC CRM's current classes belong to the earlier releases too, so they are no sign of a move.
    """
    terms = [term for term in map(context.vocabulary.term, (*types, expected)) if term]
    earlier = {term.iri for term in terms if term.is_superseded}
    current = {term.iri for term in terms if term.element_set != "crm"} - earlier
    others = earlier if expected in current else current if expected in earlier else set()
    if not others:
        return False
    later = {node: each.official for node, each in spellings(earlier).items() if each.official}
    wanted, classes = later.get(expected, expected), [later.get(each, each) for each in others]
    vocabulary = bundled_vocabulary(sets_for([wanted, *classes]))
    return any(vocabulary.is_under(each, wanted) for each in classes)


def downgrade_earlier_release_faults(
    context: Context, written: Mapping[Node, Spelling], findings: Iterable[RawFinding]
) -> None:
    """Turn a domain or range violation into a warning if the data is of an earlier release that allows it."""
    retained = retained_iris(context.prefixes.values())
    if not any(_is_earlier(context, each) for node, each in written.items() if node not in retained):
        return
    narrowed = [(raw, former) for raw in findings if (former := _former_class(context, raw))]
    types = stated_types(context.engine, (raw.node for raw, _ in narrowed if raw.node))
    for raw, former in narrowed:
        if not any(context.vocabulary.are_disjoint(each, former) for each in types.get(raw.node or "", ())):
            allowed = name_with_article(context.vocabulary, former)
            raw.rule, raw.severity, raw.fix = f"{raw.rule}-type", "warning", None
            raw.problem += f" Earlier releases, whose names the data uses, allowed {allowed}."
            raw.mend = "When the data moves to the current release, use a broader property."


def _is_earlier(context: Context, spelling: Spelling) -> bool:
    """Whether it is a term of CRM 5 or 6 or of an extension of those, or a name that CRM has changed."""
    term = context.vocabulary.term(spelling.read_as or "")
    if term is None or spelling.successor is None:
        return False
    return term.is_superseded or bool(
        earlier_statements(namespace_of(term.iri)).subjects(WEMI.renamedTo, term.iri)
    )


def _former_class(context: Context, raw: RawFinding) -> Node | None:
    predicate = _FORMER.get(raw.rule.rpartition("-")[2])
    if predicate is None or raw.severity != "violation" or not raw.node or not raw.statements:
        return None
    prop = raw.statements[0][1]
    return earlier_statements(namespace_of(prop)).value(prop, predicate) if context.is_bundled(prop) else None
