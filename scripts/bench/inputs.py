"""The input files of a case. Writing them is not timed.

A peer (another tool, timed for comparison) gets the same optimisations as wemi: the published shapes and
axioms are cut down to those that apply to the data, and are already merged, in N-Triples.
"""

import shutil
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from scripts.bench.data import write_data, write_form
from wemi.engines.base import class_hierarchy
from wemi.engines.logic.theory import Theory, reachable_axioms
from wemi.engines.reasoner import compute_closure
from wemi.engines.selection import open_engine
from wemi.rdf.graph import TripleIndex
from wemi.rdf.read.input import Input
from wemi.rdf.terms import Node, Triple, text_of
from wemi.rdf.write.serializer import line_blocks
from wemi.standards.shapes.catalogue import applicable_shapes, load_shapes_file, shapes_files
from wemi.standards.vocabulary import Vocabulary, bundled_vocabulary, sets_for


@dataclass(frozen=True)
class _Usage:
    predicates: frozenset[Node]
    classes: frozenset[Node]
    vocabulary: Vocabulary


class Inputs:
    """One catalogue, in each form that is asked for, and the files that peers need with it."""

    def __init__(self, folder: Path, kind: str, size: str) -> None:
        self._folder = folder
        self._data = write_data(folder, kind, size)
        self.data, self.faults = self._data.path, self._data.faults

    def in_form(self, form: str) -> Path:
        return write_form(self._data, form)

    @cached_property
    def shapes(self) -> Path:
        return self._write("shapes.nt", self._shapes)

    @cached_property
    def data_with_classes(self) -> Path:
        """The native validators take no ontology, so `sh:class` must find the subclasses in the data."""
        return self._write("with-classes.nt", class_hierarchy(self._usage.vocabulary.graph), self.data)

    @cached_property
    def data_with_axioms(self) -> Path:
        in_use = self._usage.predicates | self._usage.classes
        axioms = sorted(set(reachable_axioms(self._theory.standard_axioms, in_use)))
        return self._write("with-axioms.nt", axioms, self.data)

    @cached_property
    def shape_results(self) -> set[tuple[str, ...]]:
        """The results of wemi's SQL engine, before they are merged into findings."""
        with Input(self.data) as source, open_engine(source, "duckdb") as engine:
            results = engine.validate([self._shapes], self._usage.vocabulary.graph)
        return {(text_of(each.focus), text_of(each.shape), text_of(each.severity)) for each in results}

    @cached_property
    def owl_closure(self) -> Path:
        """What wemi's SQL engine infers without the SHACL rules, which no peer runs."""
        path = self._folder / "closure-without-rules.nt"
        with Input(self.data) as source, open_engine(source, "duckdb") as engine, path.open("wb") as file:
            parts = compute_closure(engine, self._theory).write(self._folder, only_new=False)
            file.writelines(line_blocks(part.lines for part in parts))
        return path

    @cached_property
    def _usage(self) -> _Usage:
        with Input(self.data) as source, open_engine(source, "duckdb") as engine:
            predicates, classes = frozenset(engine.predicates()), frozenset(engine.classes())
        return _Usage(predicates, classes, bundled_vocabulary(sets_for(predicates | classes)))

    @cached_property
    def _theory(self) -> Theory:
        return Theory(standards=[each.graph for each in self._usage.vocabulary.sets])

    @cached_property
    def _shapes(self) -> TripleIndex:
        vocabulary = self._usage.vocabulary
        sets = {each.name for each in vocabulary.sets}
        files = [each for each in shapes_files() if sets.intersection(each.sets) and not each.is_info]
        classes = {above for each in self._usage.classes for above in (each, *vocabulary.ancestors(each))}
        graphs = [load_shapes_file(each).graph for each in files]
        return applicable_shapes(graphs, self._usage.predicates, classes)

    def _write(self, name: str, triples: Iterable[Triple], rest: Path | None = None) -> Path:
        path = self._folder / name
        with path.open("wb") as file:
            file.write("".join(f"{s} {p} {o} .\n" for s, p, o in triples).encode())
            if rest:
                with rest.open("rb") as lines:
                    shutil.copyfileobj(lines, file)
        return path
