"""`wemi.fix`: validate, mend, check, and repeat until nothing more can be mended."""

import os
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from wemi.engines.base import EngineChoice
from wemi.errors import OutputError, WemiError
from wemi.files import FilePath, as_output_error, scratch_folder
from wemi.fixing.changes import CannotEditError
from wemi.fixing.diff import unified_diff
from wemi.fixing.output import keeps_text, replace_inputs, write_output
from wemi.fixing.plan import Plan, Planner, Reason
from wemi.fixing.result import FixReport, Mend
from wemi.fixing.working_copy import WorkingCopy
from wemi.progress import notice, phase
from wemi.rdf.read.document import GRAPH
from wemi.rdf.read.input import Input, ReadOptions, Sources
from wemi.rdf.read.sources import split_paths_and_graphs
from wemi.rdf.write.output import atomic_output, check_output_file
from wemi.text import counted, printable
from wemi.validation.api import Validator, check_rule_patterns
from wemi.validation.result import ValidationReport

#: Real data needs three or four. Mends that undo one another would need more, and are a fault in wemi.
MAX_ROUNDS = 30


def fix(
    data: Sources,
    *,
    output: FilePath | None = None,
    in_place: bool = False,
    diff: FilePath | None = None,
    unsafe: bool = False,
    only: Iterable[str] = (),
    vocab: Sources = (),
    engine: EngineChoice = "auto",
    memory: str | None = None,
    input_format: str | None = None,
    contexts: Mapping[str, FilePath] | None = None,
    skip_bad: bool = False,
) -> FixReport:
    """Make the mends that are certain, and change nothing else in the files.

    The mended data goes to `output`, or over the inputs with `in_place`; or a unified diff goes to `diff`. A
    path may be "-". With none of the three, nothing is written, and the result has a `diff` and a `graph`.
    `unsafe` adds the mends that assert or drop something. `only` takes rule ids, in which `*` is any text.

    Raises `OutputError`, with nothing written, if a file cannot be edited in place: give an `output` then.
    """
    if sum((output is not None, in_place, diff is not None)) > 1:
        raise WemiError("give only one of -o, --in-place and --diff")
    only = [only] if isinstance(only, str) else list(only)
    vocab_paths, vocab_graphs = split_paths_and_graphs(vocab)
    validator = Validator(
        vocab=[*vocab_paths, *vocab_graphs], engine=engine, memory=memory, contexts=contexts
    )
    options = ReadOptions(input_format, contexts, skip_bad)
    with Input(data, options) as source, scratch_folder() as folder:
        inputs = [*source.paths, *map(Path, vocab_paths), *map(Path, (contexts or {}).values())]
        for path in (each for each in (output, diff) if each is not None):
            check_output_file(path, inputs)
        copies = [WorkingCopy(each, folder / str(n)) for n, each in enumerate(source.documents)]
        if in_place:
            _check_replaceable(copies)
        is_rewritten = output is not None and not keeps_text(source.documents, output)

        def validate() -> tuple[ValidationReport, Planner]:
            declined = {triple for copy in copies for triple in copy.declined}
            planner = Planner(unsafe=unsafe, only=only, declined=declined)
            return validator.run(source, examples=1, lines=False, on_fix=planner.add), planner

        report, planner = validate()
        check_rule_patterns(only, report)
        before, rounds, may_rewrite = report.counts, 0, output is not None
        with as_output_error(f"the temporary folder {folder}"):
            for copy in copies if is_rewritten else ():
                copy.rewrite()
            while any(
                _apply(plan, copies, may_rewrite=may_rewrite) for plan in planner.plans(report.prefixes)
            ):
                rounds += not planner.is_full
                if rounds > MAX_ROUNDS:
                    raise WemiError(f"the mends did not settle in {MAX_ROUNDS} rounds; nothing was written")
                del planner
                _use_latest(source, copies)
                report, planner = validate()
        _report_declined(copies)

        phase("writing")
        changed = [copy for copy in copies if copy.mended]
        files = tuple(copy.original.name for copy in changed)
        result = FixReport(_mends(changed), before, report, files, written=in_place or output is not None)
        diffs = chain.from_iterable(map(unified_diff, changed))
        if in_place:
            replace_inputs(changed)
        elif output is not None:
            write_output(copies, output, report.prefixes, inputs)
        elif diff is not None:
            _write_diff(diffs, diff, inputs)
        else:
            triples = "".join(f"{s} {p} {o} .\n" for s, p, o in source.triples()).encode()
            result = replace(result, diff=b"".join(diffs).decode(errors="replace"), _ntriples=triples)
        return result


def _check_replaceable(copies: Sequence[WorkingCopy]) -> None:
    for document in (copy.original for copy in copies):
        if document.name == GRAPH:
            raise OutputError("a graph is not mended in place; leave out `in_place`, and take the result's")
        if document.path != Path(document.name):
            raise OutputError(f"{document.name}: only a file can be mended in place; give -o FILE")


def _apply(plan: Plan, copies: Sequence[WorkingCopy], *, may_rewrite: bool) -> bool:
    """Whether the plan changed any of the documents."""
    phase("mending")
    is_changed = False
    for copy in copies:
        types = dict(plan.types)
        try:
            is_changed |= copy.apply(plan)
        except CannotEditError as error:
            problem = f"{copy.original.name}: cannot be edited in place: {error}"
            if not may_rewrite or copy.is_rewritten:
                advice = "" if may_rewrite else "; -o FILE writes the mended data anew"
                raise OutputError(f"{problem}. Nothing was written{advice}") from None
            notice(f"{problem}; so it is written anew, without its layout")
            copy.rewrite()
            plan.types = types
            is_changed |= _apply(plan, [copy], may_rewrite=True)
    return is_changed


def _use_latest(source: Input, copies: Sequence[WorkingCopy]) -> None:
    source.documents = [copy.document for copy in copies]
    for copy in (each for each in reversed(copies) if each.mended):
        source.prefixes = source.prefixes | copy.snapshot.prefixes


def _report_declined(copies: Sequence[WorkingCopy]) -> None:
    for copy in (each for each in copies if each.declined):
        notice(
            f"{copy.original.name}: {counted(len(copy.declined), 'statement')} cannot be mended in place, "
            f"such as {' '.join(min(copy.declined))}; -o with another syntax writes the mended data anew"
        )


def _mends(copies: Sequence[WorkingCopy]) -> tuple[Mend, ...]:
    counts = sum((copy.mended for copy in copies), Counter[Reason]())
    ranked = sorted(counts.items(), key=lambda each: (-each[1], each[0]))
    return tuple(Mend(reason.rule, reason.change, count, reason.certain) for reason, count in ranked)


def _write_diff(lines: Iterable[bytes], path: FilePath, inputs: Sequence[Path]) -> None:
    if os.fspath(path) == "-" and sys.stdout.isatty():
        lines = (printable(each.replace(b"\r\n", b"\n").decode(errors="replace")).encode() for each in lines)
    with atomic_output(path, inputs) as file:
        file.writelines(lines)
