"""The audit of mapping tables, the bundled ones or a user's."""

from collections.abc import Iterator, Sequence

from wemi.checking.mappings.conflicts import collapses, conflicts, conflicts_between
from wemi.checking.mappings.entailments import entailments
from wemi.checking.mappings.routes import route_disagreements
from wemi.checking.mappings.rows import coverage_notes, metadata_problems, row_problems, term_problems
from wemi.checking.mappings.scope import TableScope
from wemi.checking.problems import Problem
from wemi.standards.mappings import MappingSet, bundled_tables
from wemi.standards.vocabulary import Vocabulary

__all__ = ["audit"]

_OF_TABLES = (metadata_problems, row_problems, conflicts, collapses, entailments, coverage_notes)
# The checks of vocabularies find a graph's unknown IRIs, and its matches need not aim to cover a set.
_OF_GRAPHS = (term_problems, conflicts, collapses)


def audit(tables: Sequence[MappingSet], vocabulary: Vocabulary) -> Iterator[Problem]:
    """What is wrong with the tables, or worth knowing about them."""
    scopes = [TableScope(table, vocabulary) for table in tables]
    for scope in scopes:
        for check in _OF_GRAPHS if scope.is_graph else _OF_TABLES:
            yield from check(scope)
    # An edited copy of a bundled table stands in for it.
    replaced = {table.text("mapping_set_id") for table in tables}
    others = [table for table in bundled_tables() if table.text("mapping_set_id") not in replaced]
    yield from conflicts_between(scopes, others)
    yield from route_disagreements([scope for scope in scopes if not scope.is_graph], others)
