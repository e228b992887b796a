"""The theory for some data: the standards that it uses, the user's vocabularies, and its own axioms."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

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
from wemi.rdf.terms import Node, Triple
from wemi.standards import SHAPES
from wemi.standards.spelling import Spelling, SpellingKind, known_iri_starts, renames, spellings
from wemi.standards.vocabulary import bundled_vocabulary, sets_for
from wemi.text import counted

_MOST_NOTICES = 10


class Gathered(NamedTuple):
    theory: Theory
    prefixes: dict[str, str]


def gathered(data: Engine, vocabulary: TripleIndex, maps: Sequence[TripleIndex]) -> Gathered:
    """The theory, and the prefixes of all that is in it."""
    starts = tuple(f"<{beginning}" for beginning in known_iri_starts())
    named = data.iris(known_iri_starts()) | {
        node for triple in vocabulary for node in triple if node.startswith(starts)
    }
    unofficial = spellings(named)
    official = renames(unofficial)
    mapped = {node for graph in maps for triple in graph for node in triple}
    standards = bundled_vocabulary(sets_for({*named, *official.values(), *mapped}))
    theory = Theory(
        standards=[*(each.graph for each in standards.sets), *maps],
        vocabulary=_renamed(vocabulary, official),
        embedded=_renamed(_embedded_axioms(data), official),
        rules=read_index(SHAPES / "rules.ttl"),
        renames=official,
    )
    known = standards.prefixes | vocabulary.prefixes
    _tell_spellings(_worth_telling(unofficial.values(), data, theory), known)
    _tell_unread(theory, SH.rule in data.predicates())
    if not named and not theory.own_axioms and not maps:
        notice("the data uses no term of a bundled standard; give its own vocabulary with --vocab")
    return Gathered(theory, known)


def _renamed(triples: Iterable[Triple], names: Mapping[Node, Node]) -> list[Triple]:
    return sorted({(names.get(s, s), names.get(p, p), names.get(o, o)) for s, p, o in triples})


def _embedded_axioms(data: Engine) -> list[Triple]:
    predicates = set(SCHEMA_PREDICATES.intersection(data.predicates()))
    # Lists may be as many as the data's own nodes, so they are fetched only if an axiom needs one.
    if predicates & LIST_AXIOMS:
        predicates |= LIST_LINKS
    declared = SCHEMA_CLASSES.intersection(data.classes())
    return data.select(predicates=predicates) + data.select(predicates=[RDF.type], objects=declared)


def _worth_telling(found: Iterable[Spelling], data: Engine, theory: Theory) -> list[Spelling]:
    """The variants, and the other classes and properties from which the user expects inferences in vain."""
    defined = {s for s, _, _ in theory.own_axioms}
    unread = {*data.predicates(), *data.classes()}.difference(defined, theory.renames)
    return [each for each in found if each.kind is SpellingKind.VARIANT or each.written in unread]


def _tell_spellings(found: Iterable[Spelling], prefixes: Mapping[str, str]) -> None:
    groups: dict[str, list[Spelling]] = {}
    for spelling in sorted(found, key=lambda each: each.written):
        groups.setdefault(spelling.group, []).append(spelling)
    for first, *others in list(groups.values())[:_MOST_NOTICES]:
        name = compact(first.written, prefixes) + (f" (and {len(others):,} more like it)" if others else "")
        if first.kind is SpellingKind.VARIANT and first.official:
            notice(f"{name} is read as {compact(first.official, prefixes)}")
        else:
            notice(
                f"nothing follows from {name}, which is no term of a current standard. {first.advice}".strip()
            )
    if len(groups) > _MOST_NOTICES:
        notice(
            f"`wemi validate` lists {counted(len(groups) - _MOST_NOTICES, 'more spelling')} of these kinds"
        )


def _tell_unread(theory: Theory, data_has_rules: bool) -> None:
    used = {node for _, p, o in chain(theory.vocabulary, theory.embedded) for node in (p, o)}
    if beyond := sorted(compact(each, PREFIXES) for each in BEYOND_RL & used):
        notice(f"nothing follows from {', '.join(beyond)}: OWL 2 RL has no rule for that")
    if data_has_rules or SH.rule in used:
        notice("the input's own SHACL rules are not run, only those of the bundled standards")
