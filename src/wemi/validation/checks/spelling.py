"""Check the data's IRIs as written, before SHACL: unknown terms, variants, superseded terms and aliases."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from wemi.engines.base import TermUsage
from wemi.engines.sql.fault_groups import Group
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SH
from wemi.rdf.terms import Node, PathStep, Triple, is_blank
from wemi.standards.shapes import catalogue
from wemi.standards.shapes.catalogue import variant_node_kinds
from wemi.standards.spelling import Spelling, SpellingKind
from wemi.standards.spelling.namespaces import retained_iris
from wemi.standards.spelling.successors import curie
from wemi.standards.value_lists import list_of_value, list_titles
from wemi.standards.vocabulary.model import namespace_of
from wemi.text import counted, join_words
from wemi.validation.context import Context
from wemi.validation.findings import Fix
from wemi.validation.fixes import misspelling_fixes, quoted_iri
from wemi.validation.raw_findings import RawFinding, pre_shacl_finding
from wemi.validation.representatives import (
    literal_facts,
    may_have_many_faults,
    select_alike,
    with_pair_groups,
)

# What these point to is a document or a vocabulary, and need not be a term.
_CITATIONS = (RDFS.seeAlso, RDFS.isDefinedBy, OWL.imports, OWL.versionIRI, OWL.priorVersion)
_INSIDE_AXIOMS = (OWL.onProperty, OWL.onClass, OWL.someValuesFrom, OWL.allValuesFrom, RDF.first, RDF.object)


def check_spelling(context: Context, spellings: Mapping[Node, Spelling]) -> Iterator[RawFinding]:
    by_kind: dict[SpellingKind, dict[Node, Spelling]] = {kind: {} for kind in SpellingKind}
    for node, spelling in spellings.items():
        if node not in context.vocabulary or spelling.kind is not SpellingKind.UNKNOWN:
            by_kind[spelling.kind][node] = spelling
    unofficial = by_kind[SpellingKind.VARIANT] | by_kind[SpellingKind.SUPERSEDED]
    usage = _Usage(context, spellings)
    yield from _check_unknown(context, usage, by_kind[SpellingKind.UNKNOWN])
    yield from _check_unofficial(context, usage, unofficial)
    yield from _check_alias_node_kinds(context, by_kind[SpellingKind.ALIAS])


class _Usage:
    """Finds the user's triples that use some IRIs, ignoring copies of an ontology and links to one."""

    def __init__(self, context: Context, spellings: Collection[Node]) -> None:
        self._context = context
        self._spellings = spellings

    def occurrences(self, nodes: Collection[Node]) -> list[tuple[Node, Triple, Group | None]]:
        """Each triple that uses one of the IRIs. For an IRI that is only a subject, just its first triple."""
        if not nodes:
            return []
        context = self._context
        uses = [(each[1], each, group) for each, group in select_alike(context, predicates=nodes)]
        as_objects = select_alike(context, objects=nodes)
        uses += [(each[2], each, group) for each, group in as_objects if self._is_user_triple(each)]
        subjects = set(nodes).difference(node for node, _, _ in uses)
        described = filter(self._is_user_triple, context.engine.select(subjects) if subjects else ())
        firsts = {each[0]: each for each in reversed(list(described))}
        return [*uses, *((node, triple, None) for node, triple in firsts.items())]

    def counts(self, nodes: Collection[Node]) -> dict[Node, TermUsage]:
        """A count and an example for each IRI: the engine's, if its example is one of the user's triples."""
        uses = self._context.engine.uses(nodes) if nodes else {}
        found = {node: use for node, use in uses.items() if self._is_user_triple(use.example)}
        for node, triple, group in self.occurrences(uses.keys() - found.keys()):
            count, example = found.get(node, (0, triple))
            found[node] = TermUsage(count + (group.size if group else 1), example)
        return found

    def _is_user_triple(self, triple: Triple) -> bool:
        subject, predicate, value = triple
        if predicate in _CITATIONS or (is_blank(subject) and predicate in _INSIDE_AXIOMS):
            return False
        term = value if predicate == RDF.type else predicate
        return not self._is_standard(subject) or self._is_standard(term)

    def _is_standard(self, node: Node) -> bool:
        return node in self._spellings or self._context.is_bundled(node)


def _check_unknown(context: Context, usage: _Usage, unknown: Mapping[Node, Spelling]) -> Iterator[RawFinding]:
    uses = usage.occurrences(unknown)
    fixes = misspelling_fixes(unknown, [each[:2] for each in uses])
    for node, triple, group in uses:
        similar = join_words([context.name(each) for each in unknown[node].suggestions], "or")
        problem = f"{context.name(node)} is not a term of its namespace."
        mend = f"Did you mean {similar}?" if similar else "Use one of its terms, or a namespace of your own."
        if listed := list_of_value(node):
            problem = f"{context.name(node)} is not a value of {list_titles()[listed]}."
        yield pre_shacl_finding(catalogue.UNKNOWN_TERM, problem, mend, triple, fixes[node], group)


def _check_unofficial(
    context: Context, usage: _Usage, found: Mapping[Node, Spelling]
) -> Iterator[RawFinding]:
    """One finding for each variant or former namespace, and one for each other term."""
    retained = retained_iris(context.prefixes.values())
    uses = usage.counts(found.keys() - retained)
    groups: dict[tuple[SpellingKind, str], list[Spelling]] = {}
    for node in sorted(uses, key=lambda node: (-uses[node].triples, node)):
        groups.setdefault((found[node].kind, found[node].group), []).append(found[node])
    for group in groups.values():
        first, size = group[0], sum(uses[each.written].triples for each in group)
        times = counted(size, "statement")
        if first.is_namespace_only:
            problem, mend = _namespace_words(context, group, times)
        else:
            problem, mend = _term_words(context, first, times)
        renames = tuple((each.written, each.official) for each in group if each.official)
        fix = Fix(all(each.is_certain for each in group), renames) if renames else None
        rule = catalogue.VARIANT_SPELLING if first.kind is SpellingKind.VARIANT else catalogue.SUPERSEDED_TERM
        finding = pre_shacl_finding(rule, problem, mend, uses[first.written].example, fix)
        finding.weight = size
        yield finding


def _namespace_words(context: Context, group: Sequence[Spelling], times: str) -> tuple[str, str]:
    """The problem and the mend of a namespace, whose commonest term comes first in `group`."""
    first = group[0]
    prefix = next(
        (f"{name}: " for name, each in context.declared_prefixes.items() if each == first.group), ""
    )
    written = f"{prefix}<{first.group}> ({counted(len(group), 'term')}, {times})"
    namespaces = dict.fromkeys(f"<{namespace_of(each.official)}>" for each in group if each.official)
    mend = f"Use {join_words(list(namespaces))}, as in {first.official}."
    if first.kind is SpellingKind.SUPERSEDED:
        return f"{written} is the namespace of an earlier release, by which it was checked.", mend
    return f"{written} is a variant namespace, and was read as the official one.", mend


def _term_words(context: Context, spelling: Spelling, times: str) -> tuple[str, str]:
    """The problem and the mend of one variant or superseded term."""
    written = f"{context.name(spelling.written)} ({times})"
    if spelling.successor is None:
        return f"{written} is not an official spelling, and was read as the official one.", spelling.advice
    mend = spelling.successor.advice(lambda node: _successor_name(context, node))
    term = context.vocabulary.term(spelling.read_as or "")
    if term is None and spelling.official and list_of_value(spelling.official):
        return f"{written} is superseded, and was checked as its successor.", mend
    if term is None:
        return f"{written} is superseded, and was not checked.", mend
    if not term.is_superseded:
        read_as = "its successor" if term.iri == spelling.official else context.name(term.iri)
        return f"{written} is an earlier name, and was read as {read_as}.", mend
    release = context.vocabulary.element_set(term.element_set).title
    return f"{written} is superseded, and was checked as a term of {release}.", mend


def _successor_name(context: Context, node: Node) -> str:
    """With the data's prefix, or else the usual one, unless the data uses that for another namespace."""
    name, usual = context.name(node), curie(node)
    return usual if name == node and usual.partition(":")[0] not in context.prefixes else name


def _check_alias_node_kinds(context: Context, aliases: Mapping[Node, Spelling]) -> Iterator[RawFinding]:
    """An alias may allow fewer node kinds than its term. Renaming loses that, so it is checked first."""
    used = [node for node in aliases if node in context.predicates]
    shapes: list[Triple] = []
    for ending, kind in variant_node_kinds().items() if used else ():
        for node in (each for each in used if namespace_of(each).endswith(ending)):
            shape = f"_:alias{len(shapes)}"
            shapes += [(shape, SH.targetSubjectsOf, node), (shape, SH.path, node), (shape, SH.nodeKind, kind)]
    if not shapes:
        return
    graph, held = TripleIndex(shapes), None
    if engine := may_have_many_faults(context):
        results, held = engine.validate_or_hold([graph], TripleIndex(), set(graph.all_subjects()))
    else:
        results = context.engine.validate([graph], TripleIndex())
    triples = ((each.focus, each.path, each.value) for each in results if each.path and each.value)
    yield from (_alias_finding(context, aliases, each) for each in triples)
    if held:
        steps = {shape: [PathStep(path)] for shape, path in graph.pairs(SH.path)}
        pairs = held.group_statements(
            steps, (), context.terms, literal_facts(context), by_value=steps, is_one_triple=steps
        )
        found = (_alias_finding(context, aliases, triple) for _, triple in pairs.faults)
        yield from with_pair_groups(found, pairs.groups, of_nodes=False)


def _alias_finding(context: Context, aliases: Mapping[Node, Spelling], triple: Triple) -> RawFinding:
    subject, alias, value = triple
    wanted = "an entity, not a literal" if value[0] == '"' else "a literal, not an entity"
    mend = f"Use {context.name(aliases[alias].official or alias)}, which takes either."
    quoted, fix = quoted_iri(value, context.declared_prefixes), None
    if quoted and quoted.iri:
        mend, fix = quoted.mend, Fix(True, (), triple, (subject, alias, quoted.iri))
    return pre_shacl_finding(
        catalogue.ALIAS_KIND, f"{context.name(alias)} takes {wanted}.", mend, triple, fix
    )
