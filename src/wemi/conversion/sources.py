"""Which standard each term of the data belongs to, however it is spelt."""

from collections.abc import Collection
from dataclasses import dataclass

from wemi.conversion.settings import Standard, settings
from wemi.errors import WemiError
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.spelling import Spelling, SpellingKind, spellings
from wemi.standards.vocabulary import sets_for


@dataclass(frozen=True)
class Reading:
    """`term` is what the tables call it. `spelling` is None for an official IRI, and for a foreign one."""

    term: Node
    standard: Standard | None
    spelling: Spelling | None

    def is_spelt(self, kind: SpellingKind) -> bool:
        return self.spelling is not None and self.spelling.kind is kind

    def why_foreign(self) -> str:
        if self.spelling is None:
            return "not in a standard that wemi converts"
        unknown = "its namespace has no such term. " if self.is_spelt(SpellingKind.UNKNOWN) else ""
        return (unknown + self.spelling.advice).rstrip(". ")


def readings(written: Collection[Node], target: Standard) -> dict[Node, Reading]:
    spelt = spellings(written)
    return {node: _reading(node, spelt.get(node), target) for node in written}


def check_routes(found: Collection[Standard], target: Standard) -> None:
    """Refuse data that is in some standard, but in none that leads to the target."""
    parts = {each.part_of for each in found}
    sources = [*found, *(each for each in settings().standards if each.name in parts)]
    if found and target not in found and not any(settings().route(each, target) for each in sources):
        titles = " or ".join(each.title for each in found)
        raise WemiError(f"there is no route from {titles} to {target.name}. {settings().routes_in_words()}")


def _reading(written: Node, spelling: Spelling | None, target: Standard) -> Reading:
    if spelling is None:
        return Reading(written, _standard_of(written) if is_iri(written) else None, None)
    term = spelling.former or spelling.official
    standard = _standard_of(term) if term else None
    retired = spelling.kind is SpellingKind.SUPERSEDED and not spelling.former
    if retired and not (standard == target and target.updates_retired):
        standard = None
    return Reading(term or written, standard, spelling)


def _standard_of(term: Node) -> Standard | None:
    names = sets_for([term])
    for each in settings().standards:
        if not each.sets.isdisjoint(names) or (each.namespace and text_of(term).startswith(each.namespace)):
            return each
    return None
