"""`wemi.reason`: read the data, compute its closure, explain contradictions and write the output."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from wemi.engines.base import EngineChoice
from wemi.engines.output import check_destination, check_remote_destination, open_writer
from wemi.engines.reasoner import compute_closure
from wemi.engines.selection import open_engine
from wemi.progress import phase
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import merge_prefixes
from wemi.rdf.read.input import Input, ReadOptions, Sources, read_index
from wemi.reasoning.explanations import explain_closure, parse_goal
from wemi.reasoning.result import Reasoning
from wemi.reasoning.schema import schema_inferences
from wemi.reasoning.theory_loader import load_theory


def reason(
    data: Sources,
    *,
    output: str | os.PathLike[str] | None = None,
    vocab: Sources = (),
    maps: str | Iterable[str] = (),
    only_new: bool = False,
    schema: bool = False,
    explain: Sequence[str] | None = None,
    max_contradictions: int | None = None,
    engine: EngineChoice = "auto",
    memory: str | None = None,
    input_format: str | None = None,
    contexts: Mapping[str, Path] | None = None,
    skip_bad: bool = False,
) -> Reasoning:
    """Infer what follows from data under OWL 2 RL and the standards' SHACL rules.

    The input and the inferences, or with `only_new` the inferences alone, are written to `output` (a path,
    or "-"); without one they are the result's `graph`. `vocab` adds the user's own RDFS or OWL, and `maps`
    names bundled RDFS maps, such as "isbd-to-rda". `explain` is a subject, predicate and object, as IRIs or
    prefixed names: the result's `explanation` then says whether and how that triple follows. `schema`
    adds what follows about the data's own classes and properties.

    Contradictions are part of the result, not errors. Those past `max_contradictions` are only counted,
    which saves time and memory. Raises `WemiError` if the job cannot be done.
    """
    map_paths = _map_paths([maps] if isinstance(maps, str) else list(maps))
    with Input(data, ReadOptions(input_format, contexts, skip_bad)) as source:
        vocab_paths, vocabulary = _read_vocab(vocab, ReadOptions(None, contexts, skip_bad))
        inputs = [*source.paths, *map_paths, *vocab_paths]
        if output is not None:
            check_destination(output, inputs, engine)
        with open_engine(source, engine, memory) as loaded:
            check_remote_destination(loaded, output, inputs)
            size = loaded.size()
            theory, known = load_theory(loaded, vocabulary, [read_index(path) for path in map_paths])
            prefixes = merge_prefixes(source.prefixes, known)
            goal = None if explain is None else parse_goal(explain, known | source.prefixes)
            closure = compute_closure(loaded, theory)
            found = explain_closure(source, loaded, theory, closure, goal, prefixes, max_contradictions)
            if goal and output is None:
                return Reasoning(size, None, prefixes=prefixes, **found._asdict())
            axioms = schema_inferences(loaded, theory, closure.program.schema) if schema else []
            phase("writing")
            with open_writer(loaded, output, inputs) as target:
                parts = closure.write(target.folder, only_new=only_new, axioms=axioms)
                written = target.write(parts, prefixes)
    inferred = written.triples if only_new else written.triples - size
    return Reasoning(size, inferred, prefixes=prefixes, _ntriples=written.ntriples, **found._asdict())


def _read_vocab(vocab: Sources, options: ReadOptions) -> tuple[list[Path], TripleIndex]:
    if not vocab:
        return [], TripleIndex()
    from wemi.standards.sources import VocabularyInput

    with VocabularyInput(vocab, options) as source:
        return source.paths, source.index()


def _map_paths(names: Sequence[str]) -> list[Path]:
    if not names:
        return []
    from wemi.standards.mappings import map_path

    return [map_path(name) for name in dict.fromkeys(names)]
