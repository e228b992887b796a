"""`wemi.validate`."""

from collections.abc import Iterable, Mapping
from os import PathLike

from wemi.engines.base import Engine, EngineChoice
from wemi.engines.selection import open_engine
from wemi.errors import InputError
from wemi.progress import phase
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF
from wemi.rdf.read.input import Input, ReadOptions, Source, Sources
from wemi.rdf.read.sources import split_paths_and_graphs
from wemi.standards.shapes.model import Severity
from wemi.standards.spelling import known_iri_starts, renames, spellings
from wemi.text import counted
from wemi.validation.context import Context, with_fallbacks
from wemi.validation.faults import Fault
from wemi.validation.notes import rule_notes
from wemi.validation.own_files import own_shapes, own_vocabulary
from wemi.validation.placing import Placer
from wemi.validation.policy import Policy
from wemi.validation.report import ValidationReport
from wemi.validation.rulebook import rulebook_of
from wemi.validation.schema import Schema, schema_of
from wemi.validation.spelling import literal_faults, spelling_faults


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
    """Checks data against the standards whose terms it uses, and against your own `shapes` and `vocab`.

    `data`, `shapes` and `vocab` are each a path or an `rdflib.Graph`, or several. Findings down to `level`
    are reported, and one that reaches `fail_on` makes `conforms` false. `disable` switches rules off and
    `severity` gives them another severity; both take rule ids, in which `*` stands for any text.

    Raises `InputError` when the data cannot be read, is empty, or has no term that it could be checked by.
    """
    policy = Policy(level, fail_on, disable, severity or {})
    shapes, vocab = _listed(shapes), _listed(vocab)
    own = own_shapes(shapes, ReadOptions(contexts=contexts)) if shapes else None
    vocabularies = [own_vocabulary(vocab, ReadOptions(contexts=contexts))] if vocab else []
    with (
        Input(data, ReadOptions(input_format, contexts, skip_bad)) as source,
        open_engine(source, engine, memory) as opened,
    ):
        return _report(source, opened, own, vocabularies, policy)


def _listed(sources: Sources) -> list[Source]:
    paths, graphs = split_paths_and_graphs(sources)
    return [*paths, *graphs]


def _report(
    source: Input, engine: Engine, own: TripleIndex | None, vocabularies: list[TripleIndex], policy: Policy
) -> ValidationReport:
    triples = engine.size()
    phase("checking spelling")
    predicates, iris = engine.predicates(), engine.iris(known_iri_starts())
    written = spellings(iris)
    in_shapes = {node for triple in own or () for node in triple}
    schema = schema_of(engine, predicates, iris | in_shapes, written, vocabularies)
    prefixes = with_fallbacks(source.prefixes, (own.prefixes if own else {}) | schema.vocabulary.prefixes)
    context = Context(engine, schema.vocabulary, predicates, prefixes, policy)
    misspelt = list(spelling_faults(context, written))
    faults = [*misspelt, *literal_faults(context)]
    if names := renames(written):
        engine.rename(names)
        context.predicates = engine.predicates()
    known = _known(engine, schema, context)
    if not (known or misspelt or own or any(each in schema.vocabulary for each in iris)):
        raise InputError(
            f"read {counted(triples, 'triple')}, but none has a term of a known vocabulary, so nothing was "
            "checked; see that the namespaces are right, or give --shapes or --vocab"
        )
    phase("running the shapes")
    rulebook = rulebook_of(schema, own, policy)
    faults += rulebook.faults(context, iris)
    in_use = {each.rule for each in rulebook.shapes.values()} | {each.rule for each in faults}
    policy.check_patterns(in_use, has_own_rules=own is not None)
    phase("finding lines")
    findings = Placer(context, names, iris).findings(_shown(faults, policy), source)
    return ValidationReport(
        conforms=not any(policy.fails(each.severity) for each in findings),
        triples=triples,
        known=known,
        findings=findings,
        rules=rule_notes({each.rule for each in findings}, rulebook),
        prefixes=prefixes,
    )


def _known(engine: Engine, schema: Schema, context: Context) -> int:
    """How many triples have a known property or give a known class."""
    properties = {node: count for node, count in context.predicates.items() if node != RDF.type}
    return sum(n for uses in (properties, engine.classes()) for node, n in uses.items() if schema.knows(node))


def _shown(faults: list[Fault], policy: Policy) -> list[Fault]:
    shown = []
    for fault in faults:
        if severity := policy.shown(fault.rule, fault.severity):
            fault.severity = severity
            shown.append(fault)
    return shown
