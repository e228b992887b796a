"""The statements that the parser reads in a document, kept on disk so that they can be gone over again."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import TypeAlias

from pyoxigraph import CanonicalizationAlgorithm, Dataset, DefaultGraph, Quad, RdfFormat, parse

from wemi.rdf import triple_terms
from wemi.rdf.ntriples import BlankNodeRelabeler
from wemi.rdf.read.document import Document, Skipped
from wemi.rdf.read.parsers import DocumentParser, LineParser
from wemi.rdf.read.text import BLOCK_SIZE, whole_lines
from wemi.rdf.terms import Triple, blank_node

#: A triple, and the name of its graph or "".
Statement: TypeAlias = tuple[Triple, str]

_BLANK_NODE = re.compile(r"_:[^\s\\]++")
_BLANK_GRAPH = re.compile(rb"\t(_:.*)")


class Snapshot:
    """Each statement is a line of canonical N-Triples; a named graph follows it after a tab.

    Blank nodes have the labels that validation reports. `digest` does not depend on the order of the lines.
    """

    def __init__(self, document: Document, path: Path) -> None:
        self.path = path
        self.prefixes: dict[str, str] = {}
        self.has_graphs = False
        labels = BlankNodeRelabeler(document.scope, has_anonymous=not document.syntax.is_line_based)
        has_blank_graphs = False
        with path.open("wb") as file:
            for block, graphs in self._parse(document):
                block = labels.relabel(block)
                if graphs:
                    pairs = zip(block.split(b"\n")[:-1], graphs, strict=True)
                    block = b"".join(line + (graph and b"\t" + graph) + b"\n" for line, graph in pairs)
                    self.has_graphs, has_blank_graphs = True, has_blank_graphs or b"\t_:" in block
                file.write(block)
        if has_blank_graphs:
            self._relabel_graphs(labels)

    @property
    def digest(self) -> int:
        return sum(sum(map(hash, block.split("\n")[:-1])) for block in self.blocks())

    def blocks(self) -> Iterator[str]:
        """Whole lines."""
        with self.path.open("rb") as file:
            while block := file.read(BLOCK_SIZE) + file.readline():
                yield block.decode()

    def statements(self) -> Iterator[Statement]:
        for block in self.blocks():
            yield from map(to_statement, block.split("\n")[:-1])

    def _parse(self, document: Document) -> Iterator[tuple[bytes, list[bytes]]]:
        """Blocks of canonical lines, each with the graph name of every line, or with none."""
        if not document.syntax.is_line_based:
            parser = DocumentParser(document, Skipped())
            yield from ((block, _graph_names(quads)) for block, quads in parser.blocks_with_quads())
            self.prefixes = parser.prefixes
            return
        lines = LineParser(document, Skipped())
        for number, text in whole_lines(document.blocks(), document.name):
            block = lines.convert(text, number)
            if (graphs := [] if block == text else _graphs_in(text, block)) is not None:
                yield block, graphs
                continue
            for line in text.splitlines(keepends=True):
                if block := lines.convert(line, number):
                    yield block, _graphs_in(triple_terms.as_rdf12(line), block) or []

    def _relabel_graphs(self, labels: BlankNodeRelabeler) -> None:
        """This comes last, since validation does not see graph names, and so does not number them."""

        def relabel(found: re.Match[bytes]) -> bytes:
            return b"\t" + labels.relabel(found[1] + b" ").rstrip()

        copy = self.path.with_suffix(".graphs")
        with copy.open("wb") as file:
            file.writelines(_BLANK_GRAPH.sub(relabel, block.encode()) for block in self.blocks())
        copy.replace(self.path)


def _graphs_in(text: bytes, canonical: bytes) -> list[bytes] | None:
    """The graph names of some N-Quads, or None if it must be read line by line."""
    with suppress(SyntaxError, MemoryError):
        if triple_terms.too_deep_at(text) is None:
            quads = list(parse(text, RdfFormat.N_QUADS))
            return _graph_names(quads) if len(quads) == canonical.count(b"\n") else None
    return None


def _graph_names(quads: list[Quad]) -> list[bytes]:
    @cache
    def text(name: object) -> bytes:
        written = "" if isinstance(name, DefaultGraph) else str(name)
        return (blank_node(written[2:]) if written.startswith("_:") else written).encode()

    names = list(map(text, map(attrgetter("graph_name"), quads)))
    return names if any(names) else []


def to_statement(line: str) -> Statement:
    triple, _, graph = line.partition("\t")
    s, p, o = triple[:-2].split(" ", 2)
    return (s, p, o), graph


def to_line(triple: Triple, graph: str) -> str:
    return f"{' '.join(triple)} .\t{graph}" if graph else f"{' '.join(triple)} ."


def to_nquads(statements: Iterable[Statement]) -> Iterator[bytes]:
    for triple, graph in statements:
        line = triple_terms.decode(f"{' '.join(triple)} .\n".encode())
        yield b"%s%s .\n" % (line[:-2], graph.encode()) if graph else line


def differ_only_in_labels(one: Iterable[Statement], other: Iterable[Statement]) -> bool:
    """Whether two lots of statements are the same but for their blank node labels. This takes memory."""

    def split(statements: Iterable[Statement]) -> tuple[int, list[Statement]]:
        digest, blank = 0, []
        for statement in statements:
            line, labels = _BLANK_NODE.subn("_:", to_line(*statement))
            digest += hash(line)
            blank += [statement] if labels else []
        return digest, blank

    def canonical(statements: list[Statement]) -> set[Quad]:
        dataset = Dataset(parse(b"".join(to_nquads(statements)), RdfFormat.N_QUADS, lenient=True))
        dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
        return set(dataset)

    (first, first_blank), (second, second_blank) = split(one), split(other)
    return first == second and canonical(first_blank) == canonical(second_blank)
