"""Finds the standard of each term of the data, however it is spelt, and the successor of a retired one."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from wemi.conversion.routes import Standard, settings
from wemi.conversion.schema import Schema
from wemi.errors import WemiError
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.mappings import bundled_tables
from wemi.standards.spelling import Spelling, SpellingKind, spellings
from wemi.standards.vocabulary import bundled_vocabulary, sets_for
from wemi.text import printable

# RDA's first elements had a form for each entity, such as titleProperManifestation beside titleProper.
_NAME_WITH_ENTITY = re.compile(r"(<.*[a-z])(Work|Expression|Manifestation|Item)>")


@dataclass(frozen=True)
class SourceTerm:
    """A property or class of the data, with the `iri` that the tables use for it.

    `spelling` is None if the data has the official IRI, or one from a namespace that wemi does not know.
    """

    iri: Node
    standard: Standard | None
    spelling: Spelling | None

    def has_spelling(self, kind: SpellingKind) -> bool:
        return self.spelling is not None and self.spelling.kind is kind

    def why_no_standard(self) -> str:
        if self.spelling is None:
            return "not in a standard that wemi converts"
        unknown = "its namespace has no such term. " if self.has_spelling(SpellingKind.UNKNOWN) else ""
        return (unknown + self.spelling.advice).rstrip(". ")


def identify_terms(written: Collection[Node], target: Standard) -> dict[Node, SourceTerm]:
    """Find the standard of each term, however the data spells it."""
    spelt = spellings(written)
    return {node: _identify(node, spelt.get(node), target) for node in written}


def check_routes(terms: Mapping[Node, SourceTerm], target: Standard) -> None:
    """Raise unless some term has a route to the target, or is in it already (as on a second run)."""
    standards = {term.standard for term in terms.values()}
    found = [each for each in settings().standards if each in standards]
    if target in found or any(settings().route(each, target) for each in found):
        return
    if found:
        cause = f"there is no route from {' or '.join(each.title for each in found)} to {target.name}"
    else:
        cause = f"the data has no term of a standard with a route to {target.name}"
        if misspelt := next((node for node in sorted(terms) if terms[node].spelling), None):
            cause += f" (it has {misspelt}: {terms[misspelt].why_no_standard()})"
    raise WemiError(printable(f"{cause}. {settings().describe_routes()}"))


def _identify(written: Node, spelling: Spelling | None, target: Standard) -> SourceTerm:
    if spelling is None:
        return SourceTerm(written, _standard_of(written) if is_iri(written) else None, None)
    if spelling.kind is SpellingKind.SUPERSEDED and not spelling.former:
        successor = _successor(spelling, target)
        return SourceTerm(successor or written, _standard_of(successor) if successor else None, spelling)
    if spelling.read_as and not _standard_of(spelling.read_as):  # a term of an extension, such as CRMdig
        return SourceTerm(written, None, None)
    term = spelling.former or spelling.official
    return SourceTerm(term or written, _standard_of(term) if term else None, spelling)


def _successor(spelling: Spelling, target: Standard) -> Node | None:
    """The term to convert in place of a superseded one. None if none of its successors reaches the target."""
    earlier = spelling.read_as
    standard = _standard_of(earlier) if earlier else None
    if earlier and standard is None:  # a term of an extension
        return None
    if standard and not standard.updates_retired:
        steps = settings().route(standard, target)
        if steps and any(row.subject == earlier for row in bundled_tables([steps[0].table])[0].mappings):
            return earlier
        earlier = None
    return next((each for each in _candidates(spelling, earlier) if _is_usable(each, target)), None)


def _candidates(spelling: Spelling, read_as: Node | None) -> Iterator[Node]:
    """A superseded term's successor, and then the constrained form of that.

    An element for any resource is read as the manifestation's if no other entity has it, as ISBD's are.
    """
    if term := read_as or spelling.official:
        yield term
        if list(forms := _constrained_forms(term)) == ["manifestation"]:
            yield forms["manifestation"]
    elif named := _NAME_WITH_ENTITY.fullmatch(spelling.written):
        stem = spellings([f"{named[1]}>"]).get(f"{named[1]}>")
        general = stem and (stem.read_as or stem.official)
        if general and (form := _constrained_forms(general).get(named[2].lower())):
            yield form
            yield general


def _constrained_forms(term: Node) -> dict[str, Node]:
    """The widest element of each entity that is under an unconstrained one, by the entity's label."""
    standard = _standard_of(term)
    if not (standard and standard.constrained_by):
        return {}
    (table,) = bundled_tables([standard.constrained_by])
    forms = [row.subject for row in table.mappings if row.object == term and not row.cell("doubt")]
    schema = Schema(bundled_vocabulary(sets_for(forms)))
    forms.sort(key=lambda each: (schema.is_deprecated(each), len(schema.vocabulary.ancestors(each))))
    return {schema.label(domain): each for each in reversed(forms) if (domain := schema.domain(each))}


def _is_usable(successor: Node, target: Standard) -> bool:
    standard = _standard_of(successor)
    if standard is None or not standard.updates_retired:
        return False
    return standard == target or bool(settings().route(standard, target))


def _standard_of(term: Node) -> Standard | None:
    names = sets_for([term])
    for each in settings().standards:
        if not each.sets.isdisjoint(names) or (each.namespace and text_of(term).startswith(each.namespace)):
            return each
    return None
