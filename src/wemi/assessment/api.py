"""`wemi.assess`."""

from collections.abc import Mapping
from functools import cache
from os import PathLike

from wemi.assessment.expressions import ExpressionCount, expression_count
from wemi.assessment.facts import Facts
from wemi.assessment.result import AssessedManifestation, Assessment, Characteristic, Content, Requirement
from wemi.assessment.settings import settings
from wemi.assessment.units import Contents, Hierarchy, unit_count
from wemi.engines.base import Engine, EngineChoice, is_spark
from wemi.engines.selection import open_engine
from wemi.errors import InputError
from wemi.progress import notice, phase
from wemi.rdf.read.input import Input, ReadOptions, Sources
from wemi.rdf.terms import Node, is_literal, text_of, to_plain
from wemi.standards.spelling import SpellingKind, known_iri_starts, renames, spellings
from wemi.text import counted

# A catalogue has few distinct requirements, and each is shared by all its manifestations.
_requirement = cache(Requirement)


def assess(
    data: Sources,
    *,
    engine: EngineChoice = "auto",
    memory: str | None = None,
    input_format: str | None = None,
    contexts: Mapping[str, str | PathLike[str]] | None = None,
    skip_bad: bool = False,
) -> Assessment:
    """ISBDM's preliminary assessment of each manifestation in ISBDM, LRMoo, LRMer or RDA data.

    Raises `InputError` when the data cannot be read, or has no manifestation.
    """
    if is_spark(engine):
        notice("Spark only reads and selects the statements: they are assessed in this process, in memory")
    with Input(data, ReadOptions(input_format, contexts, skip_bad)) as source:
        with open_engine(source, engine, memory) as opened:
            _read_as_official(opened)
            facts = Facts(opened, settings())
        prefixes = {**facts.vocabulary.prefixes, **source.prefixes}
    phase("assessing")
    if not facts.manifestations:
        raise InputError(
            "the data has no manifestation in ISBDM, LRMoo, LRMer or RDA terms, so nothing was assessed; "
            "`wemi convert` moves ISBD or FRBRoo data into those"
        )
    hierarchy = Hierarchy(facts)
    contents = Contents(facts, hierarchy)
    return Assessment(
        tuple(_assessed(node, facts, hierarchy, contents) for node in facts.manifestations),
        {
            to_plain(whole): tuple(map(to_plain, sorted(units)))
            for whole, units in sorted(hierarchy.below.items())
        },
        prefixes,
    )


def _read_as_official(data: Engine) -> None:
    found = spellings(data.iris(known_iri_starts()))
    if names := renames(found):
        data.rename(names)
    for kinds, outcome in (
        ({SpellingKind.VARIANT}, "read as the official spelling"),
        ({SpellingKind.SUPERSEDED, SpellingKind.UNKNOWN}, "not read, being superseded or unknown"),
    ):
        if terms := sorted(node for node, spelling in found.items() if spelling.kind in kinds):
            notice(f"{counted(len(terms), 'term')} {outcome}, such as {terms[0]}; see `wemi validate`")


def _assessed(node: Node, facts: Facts, hierarchy: Hierarchy, contents: Contents) -> AssessedManifestation:
    units, content = unit_count(node, facts, hierarchy), contents.of(node)
    expressions = expression_count(node, facts)
    clashes: dict[Characteristic, bool] = {"units": units.contradictory, "content": content.contradictory}
    naming = facts.proof(node, "title")
    return AssessedManifestation(
        manifestation=to_plain(node),
        title=text_of(naming[-1][2]) if naming and is_literal(naming[-1][2]) else "",
        units=units.value,
        expressions=expressions.value,
        aggregate=tuple(expressions.kinds),
        content=content.value,
        evidence=units.evidence + expressions.evidence + content.evidence,
        contradictions=tuple(name for name, clash in clashes.items() if clash),
        requirements=_requirements(node, facts, expressions, content.value),
    )


def _requirements(
    node: Node, facts: Facts, expressions: ExpressionCount, content: Content
) -> tuple[Requirement, ...]:
    recorded: dict[str, bool] = {name: kind.recorded for name, kind in expressions.kinds.items()}
    found = []
    for demand in settings().demands:
        if demand.when in ("", content):
            found.append(_requirement(demand.label, demand.elements, bool(facts.shown(node, demand.sign))))
        elif demand.when in recorded:
            found.append(_requirement(demand.label, demand.elements, recorded[demand.when]))
    return tuple(found)
