"""`wemi.assess`: load the relevant triples, then decide the three characteristics of each manifestation."""

from collections.abc import Mapping
from functools import cache
from os import PathLike

from wemi.assessment.expressions import ExpressionCount, assess_expressions
from wemi.assessment.facts import Facts
from wemi.assessment.result import AssessedManifestation, Assessment, Characteristic, Content, Requirement
from wemi.assessment.settings import settings
from wemi.assessment.units import ContentAssessor, UnitHierarchy, assess_units
from wemi.engines.base import Engine, EngineChoice, is_spark
from wemi.engines.selection import open_engine
from wemi.errors import InputError
from wemi.progress import notice, phase
from wemi.rdf.read.input import Input, ReadOptions, Sources
from wemi.rdf.terms import Node, is_literal, text_of, to_plain
from wemi.standards.spelling import SpellingKind, known_iri_starts, renames, spellings
from wemi.text import counted

# There are few distinct requirements, so all manifestations share the same objects to save memory.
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
            _use_official_iris(opened)
            facts = Facts(opened, settings())
        prefixes = {**facts.vocabulary.prefixes, **source.prefixes}
    phase("assessing")
    if not facts.manifestations:
        raise InputError(
            "the data has no manifestation in ISBDM, LRMoo, LRMer or RDA terms, so nothing was assessed; "
            "`wemi convert` moves ISBD or FRBRoo data into those"
        )
    hierarchy = UnitHierarchy(facts)
    contents = ContentAssessor(facts, hierarchy)
    return Assessment(
        tuple(_assess_manifestation(node, facts, hierarchy, contents) for node in facts.manifestations),
        {
            to_plain(whole): tuple(map(to_plain, sorted(units)))
            for whole, units in sorted(hierarchy.children.items())
        },
        prefixes,
    )


def _use_official_iris(data: Engine) -> None:
    """Rename variants to their official IRIs, with a notice of those and of the terms that are ignored."""
    found = spellings(data.iris(known_iri_starts()))
    if names := renames(found):
        data.rename(names)
    respelt = sorted(node for node in names if found[node].kind is not SpellingKind.ALIAS)
    unread = sorted(node for node, spelling in found.items() if not spelling.read_as)
    for terms, outcome in (
        (respelt, "read as the official spelling"),
        (unread, "not read, being superseded or unknown"),
    ):
        if terms:
            notice(f"{counted(len(terms), 'term')} {outcome}, such as {terms[0]}; see `wemi validate`")


def _assess_manifestation(
    node: Node, facts: Facts, hierarchy: UnitHierarchy, contents: ContentAssessor
) -> AssessedManifestation:
    units, content = assess_units(node, facts, hierarchy), contents.assess(node)
    expressions = assess_expressions(node, facts)
    flags: dict[Characteristic, bool] = {"units": units.contradictory, "content": content.contradictory}
    title_proof = facts.prove(node, "title")
    return AssessedManifestation(
        manifestation=to_plain(node),
        title=text_of(title_proof[-1][2]) if title_proof and is_literal(title_proof[-1][2]) else "",
        units=units.value,
        expressions=expressions.value,
        aggregate=tuple(expressions.kinds),
        content=content.value,
        evidence=units.evidence + expressions.evidence + content.evidence,
        contradictions=tuple(name for name, flag in flags.items() if flag),
        requirements=_requirements(node, facts, expressions, content.value),
    )


def _requirements(
    node: Node, facts: Facts, expressions: ExpressionCount, content: Content
) -> tuple[Requirement, ...]:
    """The requirements that apply to the manifestation, each marked as present or missing."""
    recorded: dict[str, bool] = {name: kind.recorded for name, kind in expressions.kinds.items()}
    found = []
    for demand in settings().demands:
        if demand.when in ("", content):
            present = bool(facts.prove_sign(node, demand.sign))
            found.append(_requirement(demand.label, demand.elements, present))
        elif demand.when in recorded:
            found.append(_requirement(demand.label, demand.elements, recorded[demand.when]))
    return tuple(found)
