"""Converts data from start to end."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from wemi.conversion.accounting import accounts
from wemi.conversion.assumptions import AssumptionFile, Assumptions, assumption_path
from wemi.conversion.planning import Decision, Planner
from wemi.conversion.result import Conversion
from wemi.conversion.settings import Standard, settings
from wemi.engines.base import EngineChoice
from wemi.engines.output import check_destination, open_writer
from wemi.engines.selection import open_engine
from wemi.engines.sql.engine import SqlEngine
from wemi.engines.sql.rewrite.plan import Case
from wemi.engines.sql.rewrite.run import census, rewritten
from wemi.errors import OutputError, WemiError
from wemi.files import FilePath
from wemi.progress import notice, phase
from wemi.rdf.namespaces import RDF, RDFS
from wemi.rdf.read.input import Input, ReadOptions, Sources
from wemi.rdf.write.output import atomic_output, check_output_file
from wemi.standards.vocabulary import catalogue, sets_for
from wemi.standards.vocabulary.model import namespace_of


def convert(
    data: Sources,
    *,
    to: str,
    output: FilePath | None = None,
    report: FilePath | None = None,
    assume: AssumptionFile | Iterable[AssumptionFile] = (),
    containers: bool = False,
    engine: EngineChoice = "auto",
    memory: str | None = None,
    input_format: str | None = None,
    contexts: Mapping[str, FilePath] | None = None,
    skip_bad: bool = False,
) -> Conversion:
    """Move data to another standard: `to` is "rda", "rdau", "frbrer", "lrmer" or "lrmoo".

    A statement that is not converted stays as it was, and the result says why. The data goes to `output`, a
    path or "-"; without one, the result's `graph` has it. `assume` names files that settle `>` rows, and
    `containers` makes each F18 Serial Work an F56 Container.

    Raises `WemiError` when no term of the data has a route to the target, or is in it already.
    """
    target = settings().target(to)
    if containers and not _has_containers(target):
        raise WemiError(f"--containers has no meaning for {target.title}")
    files = list(map(assumption_path, [assume] if isinstance(assume, str | os.PathLike) else assume))
    assumptions = Assumptions(files)
    if engine == "reference":
        notice("pySHACL and owlrl cannot convert, so there is no reference engine for it; using duckdb")
        engine = "duckdb"
    with Input(data, ReadOptions(input_format, contexts, skip_bad)) as source:
        inputs = [*source.paths, *files]
        _check_outputs(output, report, inputs, engine)
        with open_engine(source, engine, memory) as opened:
            assert isinstance(opened, SqlEngine)
            phase("converting")
            counts = census(opened.store)
            planner = Planner(counts, target, assumptions, settings().containers if containers else {})
            result = rewritten(opened.store, planner.plan())
            prefixes = _prefixes(source.prefixes, planner.decisions)
            phase("writing")
            with open_writer(opened, output, inputs) as way:
                held = way.write([opened.store.spool(result.triples, way.folder)], prefixes)
    conversion = Conversion(to, accounts(counts, planner, result.withheld), prefixes, held)
    if report is not None:
        with atomic_output(report, inputs) as file:
            file.write(conversion.as_json().encode())
    return conversion


def _has_containers(target: Standard) -> bool:
    return not target.sets.isdisjoint(sets_for(settings().containers))


def _check_outputs(
    output: FilePath | None, report: FilePath | None, inputs: list[Path], engine: EngineChoice
) -> None:
    paths = [] if output is None else [check_destination(output, inputs, engine)]
    paths += [] if report is None else [check_output_file(report, inputs)]
    if len(paths) > len({path.resolve() for path in paths}):
        place = "standard output" if str(report) == "-" else str(report)
        raise OutputError(f"the data and the report cannot both go to {place}; name a file with -o")


def _prefixes(own: Mapping[str, str], decisions: Mapping[Case, Decision]) -> dict[str, str]:
    """The data's own prefixes, and the usual one for each standard's namespace to which it gives none."""
    terms = {case.type or case.predicate for case in decisions}
    for decision in decisions.values():
        for _, p, o, _ in decision.template.patterns:
            terms.update((p, o) if isinstance(o, str) else (p,))
    names = sets_for(terms)
    usual = {entry.prefix: entry.namespace for entry in catalogue() if entry.name in names}
    usual |= {"rdf": RDF.base_iri, "rdfs": RDFS.base_iri}
    # Data that calls a variant namespace `crm:` should call the official one so afterwards.
    left = {namespace_of(case.type or case.predicate) for case, each in decisions.items() if each.draft}
    own = {prefix: iri for prefix, iri in own.items() if not (prefix in usual and iri in left)}
    added = {prefix: iri for prefix, iri in usual.items() if iri not in own.values()}
    return dict(sorted((added | own).items()))
