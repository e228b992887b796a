"""The `convert` function."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from wemi.conversion.assumptions import AssumptionFile, Assumptions, assumption_path
from wemi.conversion.planner import Planner
from wemi.conversion.result import Conversion
from wemi.conversion.routes import settings
from wemi.engines.base import EngineChoice
from wemi.engines.output import check_destination, check_remote_destination, open_writer
from wemi.engines.selection import open_engine
from wemi.engines.sql.engine import SqlEngine
from wemi.engines.sql.ntriples import sorted_ntriples
from wemi.engines.sql.rewrite.execution import count_cases, execute_plan
from wemi.errors import OutputError, WemiError
from wemi.files import FilePath
from wemi.progress import notice, phase
from wemi.rdf.read.input import Input, ReadOptions, Sources
from wemi.rdf.write.output import atomic_output, check_output_file
from wemi.standards.vocabulary import sets_for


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
    """Convert data to another standard: `to` is "rda", "rdau", "frbrer", "lrmer" or "lrmoo".

    A statement that is not converted stays as it was, and the result says why. The data goes to `output`, a
    path or "-"; without one, it is in the result's `graph`. `assume` names files that say which narrower
    target of a `>` row applies, and `containers` makes each F18 Serial Work an F56 Container.

    Raises `WemiError` unless some term of the data has a route to the target, or is in it already.
    """
    target = settings().target(to)
    if containers and target.sets.isdisjoint(sets_for(settings().containers)):
        raise WemiError(f"--containers has no meaning for {target.title}")
    files = list(map(assumption_path, [assume] if isinstance(assume, str | os.PathLike) else assume))
    assumptions = Assumptions(files)
    if engine == "reference":
        notice("pySHACL and owlrl cannot convert, so there is no reference engine for it; using duckdb")
        engine = "duckdb"
    with Input(data, ReadOptions(input_format, contexts, skip_bad)) as source:
        inputs = [*source.paths, *files]
        _check_outputs(output, report, inputs, engine)
        with open_engine(source, engine, memory) as loaded:
            assert isinstance(loaded, SqlEngine)
            check_remote_destination(loaded, output, inputs)
            phase("converting")
            counts = count_cases(loaded.store)
            planner = Planner(counts, target, assumptions, settings().containers if containers else {})
            triples, blocked = execute_plan(loaded.store, planner.plan())
            prefixes = planner.output_prefixes(source.prefixes)
            phase("writing")
            with open_writer(loaded, output, inputs) as writer:
                written = writer.write(sorted_ntriples(loaded.store, triples, writer.folder), prefixes)
    conversion = Conversion(to, planner.accounts(blocked), prefixes, written.ntriples)
    if report is not None:
        with atomic_output(report, inputs) as file:
            file.write(conversion.as_json().encode())
    return conversion


def _check_outputs(
    output: FilePath | None, report: FilePath | None, inputs: list[Path], engine: EngineChoice
) -> None:
    paths = [] if output is None else [check_destination(output, inputs, engine)]
    paths += [] if report is None else [check_output_file(report, inputs)]
    if len(paths) > len({path.resolve() for path in paths}):
        place = "standard output" if str(report) == "-" else str(report)
        raise OutputError(f"the data and the report cannot both go to {place}; name a file with -o")
