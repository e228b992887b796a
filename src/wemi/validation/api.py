"""`wemi.validate`: the steps of validation, in order."""

from collections.abc import Iterable, Mapping
from os import PathLike

from wemi.engines.base import Engine, EngineChoice
from wemi.engines.selection import open_engine
from wemi.errors import InputError
from wemi.progress import phase
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF
from wemi.rdf.read.input import Input, ReadOptions, Source, Sources, read_index
from wemi.rdf.read.sources import split_paths_and_graphs
from wemi.standards.shapes.model import Severity
from wemi.standards.spelling import known_iri_starts, renames, spellings
from wemi.text import counted
from wemi.validation.checks.literals import check_literals
from wemi.validation.checks.spelling import check_spelling
from wemi.validation.context import Context
from wemi.validation.policy import Policy
from wemi.validation.raw_findings import Locator, RawFinding
from wemi.validation.result import ValidationReport
from wemi.validation.schema import Schema, build_schema, with_official_iris
from wemi.validation.shapes import read_user_shapes, select_shapes


def validate(
    data: Sources,
    *,
    shapes: Sources = (),
    vocab: Sources = (),
    level: Severity = "warning",
    fail_on: Severity = "violation",
    disable: Iterable[str] = (),
    severity: Mapping[str, Severity] | None = None,
    engine: EngineChoice = "auto",
    memory: str | None = None,
    input_format: str | None = None,
    contexts: Mapping[str, str | PathLike[str]] | None = None,
    skip_bad: bool = False,
) -> ValidationReport:
    """Check data against the standards whose terms it uses, and against your own `shapes` and `vocab`.

    `data`, `shapes` and `vocab` are each a path or an `rdflib.Graph`, or several. Findings down to `level`
    are reported, and one that reaches `fail_on` makes `conforms` false. `disable` switches rules off and
    `severity` gives them another severity; both take rule ids, in which `*` stands for any text.

    Raises `InputError` when the data cannot be read, is empty, or has no term that it could be checked by.
    """
    policy = Policy(level, fail_on, disable, severity or {})
    shapes, vocab, options = _source_list(shapes), _source_list(vocab), ReadOptions(contexts=contexts)
    user_shapes = read_user_shapes(shapes, options) if shapes else None
    vocabularies = [with_official_iris(read_index(vocab, options))] if vocab else []
    with (
        Input(data, ReadOptions(input_format, contexts, skip_bad)) as source,
        open_engine(source, engine, memory) as opened,
    ):
        return _validate_loaded(source, opened, user_shapes, vocabularies, policy)


def _validate_loaded(
    source: Input,
    engine: Engine,
    user_shapes: TripleIndex | None,
    vocabularies: list[TripleIndex],
    policy: Policy,
) -> ValidationReport:
    triples = engine.size()

    phase("checking spelling")
    predicates, iris = engine.predicates(), engine.iris(known_iri_starts())
    written = spellings(iris)
    in_shapes = {node for triple in user_shapes or () for node in triple}
    schema = build_schema(engine, predicates, iris | in_shapes, written, vocabularies)
    default_prefixes = (user_shapes.prefixes if user_shapes else {}) | schema.vocabulary.prefixes
    prefixes = _merge_prefixes(source.prefixes, default_prefixes)
    context = Context(engine, schema.vocabulary, predicates, prefixes, policy)
    misspelt = list(check_spelling(context, written))
    raw_findings = [*misspelt, *check_literals(context)]

    # From here on, the engine has official IRIs in place of variants.
    if names := renames(written):
        engine.rename(names)
        context.predicates = engine.predicates()
    known = _count_known_triples(schema, context)
    if not (known or misspelt or user_shapes or any(each in schema.vocabulary for each in iris)):
        raise InputError(
            f"read {counted(triples, 'triple')}, but none has a term of a known vocabulary, so nothing was "
            "checked; see that the namespaces are right, or give --shapes or --vocab"
        )

    phase("running the shapes")
    selected = select_shapes(schema, user_shapes, policy)
    raw_findings += selected.run(context, iris)
    in_use = {each.rule for each in selected.shapes.values()} | {each.rule for each in raw_findings}
    policy.check_patterns(in_use, has_user_rules=user_shapes is not None)

    phase("finding lines")
    findings = Locator(context, names, iris).locate(_apply_policy(raw_findings, policy), source)
    return ValidationReport(
        conforms=not any(policy.fails(each.severity) for each in findings),
        triples=triples,
        known=known,
        findings=findings,
        rules=selected.rule_notes({each.rule for each in findings}),
        prefixes=prefixes,
    )


def _source_list(sources: Sources) -> list[Source]:
    paths, graphs = split_paths_and_graphs(sources)
    return [*paths, *graphs]


def _merge_prefixes(own: Mapping[str, str], defaults: Mapping[str, str]) -> dict[str, str]:
    """The data's own prefixes, and the defaults for the namespaces that have none."""
    taken = set(own.values())
    return {**own, **{name: each for name, each in defaults.items() if name not in own and each not in taken}}


def _count_known_triples(schema: Schema, context: Context) -> int:
    """How many triples have a known property or give a known class."""
    properties = {node: count for node, count in context.predicates.items() if node != RDF.type}
    classes = context.engine.classes()
    return sum(n for uses in (properties, classes) for node, n in uses.items() if schema.knows(node))


def _apply_policy(raw_findings: list[RawFinding], policy: Policy) -> list[RawFinding]:
    """Drop the findings that the policy hides, and set the severity of the rest."""
    reported = []
    for raw in raw_findings:
        if severity := policy.reported_severity(raw.rule, raw.severity):
            raw.severity = severity
            reported.append(raw)
    return reported
