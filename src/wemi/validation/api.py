"""`wemi.validate`: the steps of validation, in order."""

from collections import Counter
from collections.abc import Iterable, Mapping
from os import PathLike

from wemi.engines.base import Engine, EngineChoice
from wemi.engines.selection import memory_size, open_engine
from wemi.errors import InputError
from wemi.progress import phase
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, merge_prefixes
from wemi.rdf.read.input import Input, ReadOptions, Source, Sources
from wemi.rdf.read.sources import split_paths_and_graphs
from wemi.rdf.terms import is_iri
from wemi.standards.shapes.model import Severity
from wemi.standards.spelling import known_iri_starts, renames, spellings
from wemi.standards.vocabulary.model import namespace_of
from wemi.text import counted
from wemi.validation.causes import Detail, FixReceiver, Locator, build_causes, sort_key
from wemi.validation.checks.earlier_releases import downgrade_earlier_release_faults, migration_advice
from wemi.validation.checks.literals import check_literals
from wemi.validation.checks.spelling import check_spelling
from wemi.validation.checks.time_spans import check_time_spans
from wemi.validation.checks.value_lists import check_value_lists
from wemi.validation.context import Context
from wemi.validation.policy import Policy
from wemi.validation.raw_findings import RawFinding
from wemi.validation.render.summary import largest_namespaces
from wemi.validation.result import ValidationReport
from wemi.validation.schema import Schema, build_schema, with_official_iris
from wemi.validation.shapes import select_shapes
from wemi.validation.spill import merged
from wemi.validation.trial_renames import mark_harmful_renames
from wemi.validation.user_shapes import notice_imports, read_user_shapes

# At most this much, and a quarter of --memory, is taken by findings while they are worded.
_MEMORY_FOR_FINDINGS = 10**9
_BYTES_PER_FINDING = 2000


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
    validator = Validator(shapes, vocab, level, fail_on, disable, severity, engine, memory, contexts)
    with Input(data, ReadOptions(input_format, contexts, skip_bad)) as source:
        return validator.run(source)


class Validator:
    """The options of `validate`, for callers that validate more than once, or need less than all findings."""

    def __init__(
        self,
        shapes: Sources = (),
        vocab: Sources = (),
        level: Severity = "warning",
        fail_on: Severity = "violation",
        disable: Iterable[str] = (),
        severity: Mapping[str, Severity] | None = None,
        engine: EngineChoice = "auto",
        memory: str | None = None,
        contexts: Mapping[str, str | PathLike[str]] | None = None,
    ) -> None:
        self._policy = Policy(level, fail_on, disable, severity or {})
        shapes, vocab, options = _source_list(shapes), _source_list(vocab), ReadOptions(contexts=contexts)
        self._user_shapes = read_user_shapes(shapes, options) if shapes else None
        self._vocabularies = []
        if vocab:
            from wemi.standards.sources import read_vocabulary

            self._vocabularies.append(with_official_iris(read_vocabulary(vocab, options)))
        notice_imports([*filter(None, [self._user_shapes]), *self._vocabularies], [*shapes, *vocab])
        self._engine, self._memory = engine, memory

    def run(
        self,
        source: Input,
        *,
        examples: int | None = None,
        lines: bool = True,
        statements: bool = True,
        on_disk: bool = False,
        on_fix: FixReceiver | None = None,
    ) -> ValidationReport:
        """Validate. The report counts all findings, but holds only `examples` of each cause, if given.

        Without `lines` or `statements`, the findings lack those, and are made sooner.
        With `on_disk`, more findings than fit in memory are kept in a temporary file, and not in tuples.
        `on_fix` is given the fix of every finding that has one, be it an example or not.
        """
        limit = _MEMORY_FOR_FINDINGS
        if self._memory:
            limit = min(limit, memory_size(self._memory) // 4)
        with open_engine(source, self._engine, self._memory) as engine:
            detail = Detail(
                examples, lines, limit // _BYTES_PER_FINDING if on_disk else None, on_fix, statements
            )
            return _validate_loaded(
                source, engine, self._user_shapes, self._vocabularies, self._policy, detail
            )


def check_rule_patterns(patterns: Iterable[str], report: ValidationReport) -> None:
    """Raise `WemiError` for a pattern that matches no bundled rule, and no rule of the report."""
    Policy("warning", "violation", patterns, {}).check_patterns(report.rules, has_user_rules=False)


def _validate_loaded(
    source: Input,
    engine: Engine,
    user_shapes: TripleIndex | None,
    vocabularies: list[TripleIndex],
    policy: Policy,
    detail: Detail,
) -> ValidationReport:
    triples = engine.size()

    phase("checking spelling")
    predicates, iris = engine.predicates(), engine.iris(known_iri_starts())
    user_terms = {node for graph in vocabularies for node in graph.all_subjects()}
    written = spellings([*iris, *predicates, *engine.classes()], user_terms)
    in_shapes = {node for triple in user_shapes or () for node in triple}
    schema = build_schema(engine, predicates, iris | in_shapes, written, vocabularies)
    default_prefixes = (user_shapes.prefixes if user_shapes else {}) | schema.vocabulary.prefixes
    prefixes = merge_prefixes(source.prefixes, default_prefixes)
    context = Context(engine, schema.vocabulary, predicates, prefixes, policy, source.prefixes)
    names = renames(written)
    in_vocabularies = (each.iri for graph in schema.vocabulary.sets if not graph.path for each in graph.terms)
    context.terms = {*iris, *predicates, *engine.classes(), *names.values(), *user_terms, *in_vocabularies}
    misspelt = list(check_spelling(context, written))
    raw_findings = [*misspelt, *check_literals(context)]

    # From here on, the engine has official IRIs in place of variants.
    if names:
        engine.rename(names)
        context.predicates = engine.predicates()
    raw_findings += check_time_spans(context)
    raw_findings += check_value_lists(context, iris, written)
    known, unchecked = _count_known_triples(schema, context)
    if not (known or misspelt or user_shapes or any(each in schema.vocabulary for each in iris)):
        raise InputError(
            f"read {counted(triples, 'triple')}, but none has a term of a known vocabulary, so nothing was "
            f"checked; see that the namespaces are right ({largest_namespaces(unchecked, {})}), or give "
            f"{'--vocab' if detail.on_fix else '--shapes or --vocab'}"
        )

    phase("running the shapes")
    selected = select_shapes(schema, user_shapes, policy)
    raw_findings += selected.run(context, iris)
    downgrade_earlier_release_faults(context, written, raw_findings)
    in_use = {each.rule for each in selected.shapes.values()} | {each.rule for each in raw_findings}
    policy.check_patterns(in_use, has_user_rules=user_shapes is not None)
    nothing_checked = not known and not selected.user_shapes_apply(context)
    mark_harmful_renames(context, written, vocabularies, raw_findings)

    phase("finding lines")
    causes = build_causes(_apply_policy(raw_findings, policy), Locator(context, names, iris), source, detail)
    return ValidationReport(
        conforms=not any(policy.fails(each.severity) for each in causes),
        triples=triples,
        known=known,
        findings=merged([cause.findings for cause in causes], sort_key),
        rules=selected.rule_notes({each.rule for each in causes}, migration_advice(written)),
        prefixes=prefixes,
        causes=causes,
        unchecked=unchecked,
        nothing_checked=nothing_checked,
        files=tuple(str(path) for path in source.paths if str(path) != "-"),
    )


def _source_list(sources: Sources) -> list[Source]:
    paths, graphs = split_paths_and_graphs(sources)
    return [*paths, *graphs]


def _count_known_triples(schema: Schema, context: Context) -> tuple[int, dict[str, int]]:
    """How many triples have a known property or give a known class, and the others by namespace."""
    properties = {node: count for node, count in context.predicates.items() if node != RDF.type}
    known = 0
    others: Counter[str] = Counter()
    for node, count in (*properties.items(), *context.engine.classes().items()):
        if schema.knows(node):
            known += count
        else:
            others[namespace_of(node if is_iri(node) else RDF.type)] += count
    return known, dict(sorted(others.items(), key=lambda each: (-each[1], each[0])))


def _apply_policy(raw_findings: list[RawFinding], policy: Policy) -> list[RawFinding]:
    """Drop the findings that the policy hides, and set the severity of the rest."""
    reported = []
    for raw in raw_findings:
        if severity := policy.reported_severity(raw.rule, raw.severity):
            raw.severity = severity
            reported.append(raw)
    return reported
