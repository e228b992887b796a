"""Read a user's vocabularies, from RDF or spreadsheets alike, and tell them from mapping tables."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Self

from wemi.config import nearest_config
from wemi.errors import InputError
from wemi.files import FILE_LIST, FilePath
from wemi.rdf.graph import TripleIndex
from wemi.rdf.read.input import Input, ReadOptions, Source, Sources, read_index
from wemi.rdf.read.sources import list_input_files, split_paths_and_graphs
from wemi.rdf.syntaxes import extension_of
from wemi.rdf.terms import Triple
from wemi.standards.mappings.read import has_table_name, is_table, is_table_header
from wemi.standards.spreadsheets.columns import is_term_header
from wemi.standards.spreadsheets.read import EXTENSIONS, has_header, is_workbook, read_sheets
from wemi.standards.spreadsheets.terms import RowLocation, SheetGraph, read_terms, term_sheets


def source_files(paths: Iterable[FilePath], *left_out: Path | None) -> list[str]:
    """Each file once. A folder means its RDF files, sheets of terms, and tables named `*.sssom.*`.

    The built sites within it are not read, nor are the files and folders `left_out`.
    """
    files = []
    for path in paths:
        found = list_input_files([path], also=lambda file: has_table_name(file) or _is_sheet_in_folder(file))
        folders = {folder for name in found for folder in Path(name).parents if Path(path) in folder.parents}
        sites = (folder for folder in folders if (folder / FILE_LIST).is_file())
        for other in (each.resolve() for each in (*left_out, *sites) if each):
            if Path(path).is_dir() and not Path(path).resolve().is_relative_to(other):
                found = [name for name in found if not Path(name).resolve().is_relative_to(other)]
        files += found
    return list_input_files(files)


def split_tables(files: Iterable[str]) -> tuple[list[str], list[str]]:
    """The files with mapping tables, and those with vocabularies. A workbook may be in both."""
    tables, vocabularies = [], []
    for file in files:
        if has_mappings := is_table(file):
            tables.append(file)
        if not has_mappings or (is_workbook(file) and has_header(file, is_term_header)):
            vocabularies.append(file)
    return tables, vocabularies


class VocabularyInput:
    """Like `Input`, for vocabularies: a source may also be a spreadsheet with one row for each term.

    A sheet's prefixes are `options.prefixes`, then those of the nearest wemi.toml.
    """

    def __init__(self, sources: Sources, options: ReadOptions | None = None) -> None:
        self._options = options or ReadOptions()
        paths, graphs = split_paths_and_graphs(sources)
        files = list_input_files(paths, also=_is_sheet_in_folder)
        self.paths = [Path(name) for name in files]
        self._sheet_files = [name for name in files if _is_sheet(name)]
        self._rdf_sources: list[Source] = [
            *(name for name in files if name not in self._sheet_files),
            *graphs,
        ]
        self._rdf = Input(self._rdf_sources, options)
        self._sheets = SheetGraph()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._rdf.__exit__(*exception)

    @property
    def prefixes(self) -> dict[str, str]:
        """Known once the triples have been read."""
        return self._sheets.prefixes | self._rdf.prefixes

    def triples(self) -> Iterator[Triple]:
        return iter(self._all_triples) if self._sheet_files else self._rdf.triples()

    def index(self) -> TripleIndex:
        """The graph, with blank nodes that never clash with those of another file: see `read_index`."""
        graph = read_index(self._rdf_sources, self._options)
        if not self._sheet_files:
            return graph
        return TripleIndex(self._with_sheets(list(graph)), self._sheets.prefixes | graph.prefixes)

    def locate(self, triples: Iterable[Triple]) -> dict[Triple, RowLocation]:
        """A line or row that states each triple. Triples not found are left out."""
        wanted, in_sheets = list(triples), self._sheets.triples
        in_rdf = self._rdf.locate(each for each in wanted if each not in in_sheets)
        found = {triple: RowLocation(place.file, place.line, None) for triple, place in in_rdf.items()}
        return found | {triple: in_sheets[triple] for triple in wanted if triple in in_sheets}

    @cached_property
    def _all_triples(self) -> list[Triple]:
        return self._with_sheets(list(self._rdf.triples()))

    def _with_sheets(self, triples: list[Triple]) -> list[Triple]:
        sheets = []
        for file in self._sheet_files:
            tables = read_sheets(file, is_table_header) if is_workbook(file) else []
            prefixes = self._declared_prefixes(file)
            sheets += [(sheet, prefixes) for sheet in term_sheets(file, [each.name for each in tables])]
        self._sheets = read_terms(sheets, triples, skip_bad=self._options.skip_bad)
        return [*triples, *self._sheets.triples]

    def _declared_prefixes(self, file: str) -> Mapping[str, str]:
        return {**nearest_config(file).prefixes, **(self._options.prefixes or {})}


def read_vocabulary(sources: Sources, options: ReadOptions | None = None) -> TripleIndex:
    """The graph of vocabularies in RDF files, spreadsheets, folders of them, or rdflib graphs."""
    return VocabularyInput(sources, options).index()


def _is_sheet(file: str) -> bool:
    extension = extension_of(file)
    return extension in EXTENSIONS or (extension == ".txt" and has_header(file, is_term_header))


def _is_sheet_in_folder(path: Path) -> bool:
    """Only a sheet of terms counts. Excel keeps a lock file named `~$…` beside an open workbook."""
    extension = extension_of(path)
    if extension not in (*EXTENSIONS, ".txt") or extension in (".xls", ".ods") or path.name.startswith("~$"):
        return False
    with suppress(InputError):
        return has_header(str(path), is_term_header)
    return True  # it is damaged or too large, and reading it will say so
