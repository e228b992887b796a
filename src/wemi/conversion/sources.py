"""Which standard each term of the data belongs to, however it is spelt."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from wemi.conversion.settings import Standard, settings
from wemi.errors import WemiError
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.spelling import Spelling, SpellingKind, spellings
from wemi.standards.vocabulary import sets_for
from wemi.text import printable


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


def check_routes(read: Mapping[Node, Reading], target: Standard) -> None:
    """Refuse data of which nothing leads to the target, or is in it already as a second run's input is."""
    standards = {reading.standard for reading in read.values()}
    found = [each for each in settings().standards if each in standards]
    if target in found or any(settings().route(each, target) for each in found):
        return
    if found:
        cause = f"there is no route from {' or '.join(each.title for each in found)} to {target.name}"
    else:
        cause = f"the data has no term of a standard with a route to {target.name}"
        if misspelt := next((node for node in sorted(read) if read[node].spelling), None):
            cause += f" (it has {misspelt}: {read[misspelt].why_foreign()})"
    raise WemiError(printable(f"{cause}. {settings().routes_in_words()}"))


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
