"""How much of its subjects' element sets a table covers."""

from dataclasses import dataclass

from wemi.rdf.terms import Node
from wemi.standards.mappings.model import MappingSet
from wemi.standards.vocabulary import Vocabulary


@dataclass(frozen=True)
class Coverage:
    """The terms of `element_sets` in their own order. Deprecated terms that have no row are not counted."""

    element_sets: tuple[str, ...]
    mapped: tuple[Node, ...]
    unmatched: tuple[Node, ...]
    """Those whose rows only say that there is no match."""
    left_out: tuple[Node, ...]

    @property
    def total(self) -> int:
        return len(self.mapped) + len(self.unmatched) + len(self.left_out)


def coverage(table: MappingSet, vocabulary: Vocabulary) -> Coverage:
    """The table's coverage of each set of the vocabulary that holds one of its subjects."""
    subjects = {row.subject for row in table.mappings}
    matched = {row.subject for row in table.mappings if (row.found or row.path) and not row.negated}
    homes = {term.element_set for node in subjects if (term := vocabulary.term(node))}
    sets = [each for each in vocabulary.sets if each.name in homes]
    terms = [term for each in sets for term in each.terms]
    return Coverage(
        element_sets=tuple(each.name for each in sets),
        mapped=tuple(term.iri for term in terms if term.iri in matched),
        unmatched=tuple(term.iri for term in terms if term.iri in subjects and term.iri not in matched),
        left_out=tuple(term.iri for term in terms if term.iri not in subjects and not term.deprecated),
    )
