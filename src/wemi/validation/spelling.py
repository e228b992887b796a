"""The checks that run before SHACL, on the data as it is written: its IRIs and its literals."""

from collections.abc import Collection, Iterator, Mapping

from wemi.engines.base import TermUsage
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SH, WEMI
from wemi.rdf.terms import Node, Triple, iri, is_blank, literal_parts
from wemi.standards.shapes import catalogue as listing
from wemi.standards.shapes.catalogue import Rule, variant_node_kinds
from wemi.standards.shapes.model import SHAPE_NAMESPACE
from wemi.standards.spelling import Spelling, SpellingKind
from wemi.standards.vocabulary.labels import join_words
from wemi.standards.vocabulary.model import namespace_of
from wemi.text import counted
from wemi.validation.context import Context
from wemi.validation.datatypes import LEXICAL_FORMS
from wemi.validation.faults import Fault
from wemi.validation.report import Origin

# What these point to is a document or a vocabulary, and need not be a term.
_CITATIONS = (RDFS.seeAlso, RDFS.isDefinedBy, OWL.imports, OWL.versionIRI, OWL.priorVersion)
_INSIDE_AXIOMS = (OWL.onProperty, OWL.onClass, OWL.someValuesFrom, OWL.allValuesFrom, RDF.first, RDF.object)


def spelling_faults(context: Context, spellings: Mapping[Node, Spelling]) -> Iterator[Fault]:
    by_kind: dict[SpellingKind, dict[Node, Spelling]] = {kind: {} for kind in SpellingKind}
    for node, spelling in spellings.items():
        if node not in context.vocabulary or spelling.kind is not SpellingKind.UNKNOWN:
            by_kind[spelling.kind][node] = spelling
    usage = _Usage(context, spellings)
    yield from _unknown_terms(context, usage, by_kind[SpellingKind.UNKNOWN])
    yield from _other_spellings(
        context, usage, by_kind[SpellingKind.VARIANT] | by_kind[SpellingKind.SUPERSEDED]
    )
    yield from _alias_kinds(context, by_kind[SpellingKind.ALIAS])


def literal_faults(context: Context) -> Iterator[Fault]:
    misfits = context.engine.ill_formed_literals(
        {datatype: form.pattern for datatype, form in LEXICAL_FORMS.items()}
    )
    for triple in context.engine.select(objects=misfits) if misfits else ():
        if not context.is_bundled(triple[0]):
            datatype = literal_parts(triple[2]).datatype
            problem = f"The text is not a valid {context.name(datatype)}."
            mend = f'Write it like "{LEXICAL_FORMS[datatype].example}", or give it another datatype.'
            yield _fault(listing.ILL_TYPED_LITERAL, problem, mend, triple)


class _Usage:
    """Where the user's own statements use some IRIs. A copy of an ontology, or a link to one, is no use."""

    def __init__(self, context: Context, spellings: Collection[Node]) -> None:
        self._context = context
        self._spellings = spellings

    def every(self, nodes: Collection[Node]) -> list[tuple[Node, Triple]]:
        """Each statement that uses one of the IRIs; for one that only names a node, its first statement."""
        if not nodes:
            return []
        select = self._context.engine.select
        uses = [(each[1], each) for each in select(predicates=nodes)]
        uses += [(each[2], each) for each in select(objects=nodes) if self._is_own(each)]
        naming = set(nodes).difference(node for node, _ in uses)
        described = [each for each in (select(naming) if naming else ()) if self._is_own(each)]
        return [*uses, *{each[0]: each for each in reversed(described)}.items()]

    def summary(self, nodes: Collection[Node]) -> dict[Node, TermUsage]:
        """As `every`, but counted by the engine wherever its example will do."""
        uses = self._context.engine.uses(nodes) if nodes else {}
        found = {node: use for node, use in uses.items() if self._is_own(use.example)}
        for node, triple in self.every(uses.keys() - found.keys()):
            count, example = found.get(node, (0, triple))
            found[node] = TermUsage(count + 1, example)
        return found

    def _is_own(self, triple: Triple) -> bool:
        subject, predicate, value = triple
        if predicate in _CITATIONS:
            return False
        if is_blank(subject) and predicate in _INSIDE_AXIOMS:
            return False
        return not self._is_standard(subject) or self._is_standard(
            value if predicate == RDF.type else predicate
        )

    def _is_standard(self, node: Node) -> bool:
        return node in self._spellings or self._context.is_bundled(node)


def _unknown_terms(context: Context, usage: _Usage, unknown: Mapping[Node, Spelling]) -> Iterator[Fault]:
    for node, triple in usage.every(unknown):
        offered = join_words([context.name(each) for each in unknown[node].suggestions], "or")
        mend = f"Did you mean {offered}?" if offered else "Use one of its terms, or a namespace of your own."
        yield _fault(
            listing.UNKNOWN_TERM, f"{context.name(node)} is not a term of its namespace.", mend, triple
        )


def _other_spellings(context: Context, usage: _Usage, found: Mapping[Node, Spelling]) -> Iterator[Fault]:
    for node, use in usage.summary(found).items():
        spelling, name, times = found[node], context.name(node), counted(use.triples, "statement")
        if spelling.kind is SpellingKind.VARIANT:
            problem = f"{name} ({times}) is not an official spelling, and was read as the official one."
            yield _fault(listing.VARIANT_SPELLING, problem, spelling.advice, use.example)
        else:
            yield _fault(
                listing.SUPERSEDED_TERM, f"{name} ({times}) was not checked.", spelling.advice, use.example
            )


def _alias_kinds(context: Context, aliases: Mapping[Node, Spelling]) -> Iterator[Fault]:
    """An alias may allow fewer values than its term. That is lost in renaming, so it is checked first."""
    used = [node for node in aliases if node in context.predicates]
    shapes: list[Triple] = []
    for ending, kind in variant_node_kinds().items() if used else ():
        for node in (each for each in used if namespace_of(each).endswith(ending)):
            shape = f"_:alias{len(shapes)}"
            shapes += [(shape, SH.targetSubjectsOf, node), (shape, SH.path, node), (shape, SH.nodeKind, kind)]
    for result in context.engine.validate([TripleIndex(shapes)], TripleIndex()) if shapes else ():
        if result.path and result.value:
            wanted = "an entity, not a literal" if result.value[0] == '"' else "a literal, not an entity"
            mend = f"Use {context.name(aliases[result.path].official or result.path)}, which takes either."
            problem = f"{context.name(result.path)} takes {wanted}."
            yield _fault(listing.ALIAS_KIND, problem, mend, (result.focus, result.path, result.value))


_ORIGINS = {rule: Origin(iri(SHAPE_NAMESPACE + rule.id), WEMI.SpellingCheck) for rule in listing.BEFORE_SHACL}


def _fault(rule: Rule, problem: str, mend: str, triple: Triple) -> Fault:
    return Fault(rule.id, rule.severity, _ORIGINS[rule], problem, mend, (triple,), as_written=True)
