"""Load the theory for some data: the standards that it uses, the user's vocabularies and its own axioms."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from wemi.engines.base import Engine
from wemi.engines.logic.theory import (
    BEYOND_RL,
    LIST_AXIOMS,
    LIST_LINKS,
    SCHEMA_CLASSES,
    SCHEMA_PREDICATES,
    Theory,
)
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import PREFIXES, RDF, SH, compact
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, Triple, renamed
from wemi.standards import SHAPES
from wemi.standards.spelling import Spelling, SpellingKind, known_iri_starts, renames, spellings
from wemi.standards.vocabulary import bundled_vocabulary, sets_for
from wemi.text import counted

_MAX_NOTICES = 10


def load_theory(
    data: Engine, vocabulary: TripleIndex, maps: Sequence[TripleIndex]
) -> tuple[Theory, dict[str, str]]:
    """The theory and the prefixes of its vocabularies. Gives notices about input that infers nothing."""
    starts = tuple(f"<{beginning}" for beginning in known_iri_starts())
    named = data.iris(known_iri_starts()) | {
        node for triple in vocabulary for node in triple if node.startswith(starts)
    }
    unofficial = spellings([*named, *data.predicates(), *data.classes()], set(vocabulary.all_subjects()))
    official = renames(unofficial)
    mapped = {node for graph in maps for triple in graph for node in triple}
    standards = bundled_vocabulary(sets_for({*named, *official.values(), *mapped}))
    theory = Theory(
        standards=[*(each.graph for each in standards.sets), *maps],
        vocabulary=_respell(vocabulary, official),
        data_axioms=_respell(_axioms_in(data), official),
        rules=read_index(SHAPES / "rules.ttl"),
        renames=official,
    )
    prefixes = standards.prefixes | vocabulary.prefixes
    _warn_of_spellings(_notable_spellings(unofficial.values(), data, theory), prefixes)
    _warn_of_ignored_constructs(theory, SH.rule in data.predicates())
    if not named and not official and not theory.user_axioms and not maps:
        notice("the data uses no term of a bundled standard; give its own vocabulary with --vocab")
    return theory, prefixes


def _respell(triples: Iterable[Triple], names: Mapping[Node, Node]) -> list[Triple]:
    return sorted(set(renamed(triples, names)))


def _axioms_in(data: Engine) -> list[Triple]:
    predicates = set(SCHEMA_PREDICATES.intersection(data.predicates()))
    # The data may have as many lists as nodes, so lists are fetched only if an axiom needs one.
    if predicates & LIST_AXIOMS:
        predicates |= LIST_LINKS
    declared = SCHEMA_CLASSES.intersection(data.classes())
    return data.select(predicates=predicates) + data.select(predicates=[RDF.type], objects=declared)


def _notable_spellings(found: Iterable[Spelling], data: Engine, theory: Theory) -> list[Spelling]:
    """The variants, and the unknown classes and properties in use, from which nothing will follow."""
    defined = {s for s, _, _ in theory.user_axioms}
    unknown = {*data.predicates(), *data.classes()}.difference(defined, theory.renames)
    return [
        each
        for each in found
        if each.kind is SpellingKind.VARIANT or (each.written in unknown and not each.read_as)
    ]


def _warn_of_spellings(found: Iterable[Spelling], prefixes: Mapping[str, str]) -> None:
    groups: dict[str, list[Spelling]] = {}
    for spelling in sorted(found, key=lambda each: each.written):
        groups.setdefault(spelling.group, []).append(spelling)
    for first, *others in list(groups.values())[:_MAX_NOTICES]:
        name = compact(first.written, prefixes) + (f" (and {len(others):,} more like it)" if others else "")
        if first.kind is SpellingKind.VARIANT and first.official:
            notice(f"{name} is read as {compact(first.official, prefixes)}")
        else:
            notice(
                f"nothing follows from {name}, which is no term of a current standard. {first.advice}".strip()
            )
    if len(groups) > _MAX_NOTICES:
        notice(f"`wemi validate` lists {counted(len(groups) - _MAX_NOTICES, 'more spelling')} of these kinds")


def _warn_of_ignored_constructs(theory: Theory, data_has_rules: bool) -> None:
    used = {node for _, p, o in chain(theory.vocabulary, theory.data_axioms) for node in (p, o)}
    if beyond := sorted(compact(each, PREFIXES) for each in BEYOND_RL & used):
        notice(f"nothing follows from {', '.join(beyond)}: OWL 2 RL has no rule for that")
    if data_has_rules or SH.rule in used:
        notice("the input's own SHACL rules are not run, only those of the bundled standards")
