"""The published shapes files, and the part of them that some data can touch."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from wemi.cache import cached
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import SH, WEMI
from wemi.rdf.read.input import Input, read_index
from wemi.rdf.terms import Node, Triple, iri, literal, text_of
from wemi.standards import SHAPES
from wemi.standards.shapes.model import FILE_NAMESPACE, Check, Severity, Shape, severity_of, shapes_in
from wemi.standards.vocabulary import ElementSet, Vocabulary
from wemi.standards.vocabulary.read import is_true

GENERATION_SETTINGS = SHAPES / "generation.ttl"

_BY_PREDICATE = (SH.targetSubjectsOf, SH.targetObjectsOf)
_TARGETS = {*_BY_PREDICATE, SH.targetClass, SH.targetNode, SH.target}


@dataclass(frozen=True)
class ShapesFile:
    """A shapes graph, with its reporting shapes. `name` is its path under shapes/, without the extension."""

    name: str
    graph: TripleIndex
    shapes: Mapping[Node, Shape]

    @classmethod
    def of(cls, name: str, graph: TripleIndex) -> "ShapesFile":
        return cls(name, graph, shapes_in(graph))


@dataclass(frozen=True)
class FileEntry:
    """What a file's header says: the element sets that it serves, and whether it is generated."""

    name: str
    path: Path
    sets: tuple[str, ...]
    generated: bool

    @property
    def is_info(self) -> bool:
        return self.name.endswith("-info")


@cache
def shapes_files() -> tuple[FileEntry, ...]:
    """Every file of shapes/, by name."""
    paths = sorted(SHAPES.rglob("*.ttl"))
    key = [bytes(path) + path.read_bytes() for path in paths]
    return cached("shapes-files", key, lambda: tuple(sorted(map(_entry, paths), key=lambda each: each.name)))


@cache
def load_shapes_file(entry: FileEntry) -> ShapesFile:
    key = [entry.name.encode(), entry.path.read_bytes()]
    return cached("shapes", key, lambda: ShapesFile.of(entry.name, read_index(entry.path)))


def applicable_shapes(
    graphs: Sequence[TripleIndex],
    predicates: Collection[Node],
    classes: Collection[Node],
    skipped: Collection[Node] = (),
) -> TripleIndex:
    """The shapes that have a focus node in data with these predicates and classes, and what they refer to."""

    def is_idle(predicate: Node, value: Node) -> bool:
        if predicate in _BY_PREDICATE:
            return value not in predicates
        return predicate == SH.targetClass and value not in classes

    roots = (
        shape
        for graph in graphs
        for shape in graph.all_subjects()
        for target in _TARGETS & graph.about(shape).keys()
        if shape not in skipped and not all(is_idle(target, value) for value in graph.objects(shape, target))
    )
    return TripleIndex(
        triple for triple in described_from(graphs, roots) if not is_idle(triple[1], triple[2])
    )


def described_from(graphs: Sequence[TripleIndex], roots: Iterable[Node]) -> list[Triple]:
    """The triples that can be reached from some nodes."""
    waiting = list(dict.fromkeys(roots))
    seen, triples = set(waiting), []
    for node in waiting:
        for predicate, values in (each for graph in graphs for each in graph.about(node).items()):
            for value in values:
                triples.append((node, predicate, value))
                if value not in seen and value[0] != '"':
                    seen.add(value)
                    waiting.append(value)
    return triples


def _entry(path: Path) -> FileEntry:
    graph = _up_to_header(path)
    return FileEntry(
        name=path.relative_to(SHAPES).with_suffix("").as_posix(),
        path=path,
        sets=tuple(text_of(name) for _, name in graph.pairs(WEMI.appliesTo)),
        generated=bool(graph.pairs(WEMI.generatedFrom)),
    )


def _up_to_header(path: Path) -> TripleIndex:
    """The file as far as the end of the block that says which sets it serves."""
    triples: list[Triple] = []
    header = None
    with Input(path) as source:
        for triple in source.triples():
            if header and triple[0] != header:
                break
            header = triple[0] if triple[1] == WEMI.appliesTo else header
            triples.append(triple)
    return TripleIndex(triples)


@dataclass(frozen=True)
class Rule:
    """One rule. `file` is its name in shapes/; a check that runs before SHACL has no file and no shapes."""

    id: str
    severity: Severity
    description: str
    mend: str
    check: Check = Check.OTHER
    file: str = ""
    shapes: tuple[Node, ...] = ()
    about: tuple[Node, ...] = ()
    enforces: tuple[Node, ...] = ()


UNKNOWN_TERM = Rule(
    "unknown-term",
    "violation",
    "An IRI in a known namespace is no term of it.",
    "Use the term that was meant.",
)
VARIANT_SPELLING = Rule(
    "spelling-variant", "warning", "A variant of a term's IRI was read as the term.", "Use the official IRI."
)
SUPERSEDED_TERM = Rule(
    "spelling-superseded",
    "warning",
    "A term is of a vocabulary that has been replaced.",
    "Use its successor.",
)
ALIAS_KIND = Rule(
    "alias-kind",
    "violation",
    "The object variant of a property has a literal, or its datatype variant has an entity.",
    "Use the canonical property, which takes either.",
)
ILL_TYPED_LITERAL = Rule(
    "literal-datatype", "warning", "A literal does not fit its datatype.", "Correct the text or the datatype."
)
BEFORE_SHACL = (UNKNOWN_TERM, ALIAS_KIND, VARIANT_SPELLING, SUPERSEDED_TERM, ILL_TYPED_LITERAL)


@cache
def rules() -> tuple[Rule, ...]:
    """Every rule of `wemi validate`: those that run before SHACL, then the shapes', file by file."""
    found = list(BEFORE_SHACL)
    for entry in shapes_files():
        by_id: dict[str, list[Shape]] = {}
        for shape in load_shapes_file(entry).shapes.values() if entry.sets else ():
            by_id.setdefault(shape.rule, []).append(shape)
        found.extend(_rule(shapes, entry.name) for shapes in by_id.values())
    return tuple(found)


def _rule(shapes: list[Shape], file: str) -> Rule:
    first = shapes[0]
    return Rule(
        id=first.rule,
        severity=first.severity,
        description=first.description,
        mend=first.mend,
        check=first.check,
        file=file,
        shapes=tuple(shape.iri for shape in shapes),
        about=tuple(dict.fromkeys(each for shape in shapes for each in shape.about)),
        enforces=tuple(dict.fromkeys(each for shape in shapes for each in shape.enforces)),
    )


@dataclass(frozen=True)
class FileSettings:
    """One shapes file. With `by_class`, the properties that expect one class share a rule."""

    name: str
    sets: tuple[ElementSet, ...]
    rule_prefix: str
    by_class: bool
    bound_severity: Severity


def file_settings(vocabulary: Vocabulary) -> list[FileSettings]:
    graph = _graph()
    files: dict[Node, list[ElementSet]] = {}
    # The project's own annotations describe standards, not catalogues.
    for each in (each for each in vocabulary.sets if each.namespace != WEMI.base_iri):
        named = graph.subjects(WEMI.generatedFrom, literal(each.name))
        files.setdefault(named[0] if named else iri(FILE_NAMESPACE + each.name), []).append(each)
    return [
        FileSettings(
            name=text_of(node).removeprefix(FILE_NAMESPACE),
            sets=tuple(sets),
            rule_prefix=text_of(graph.value(node, WEMI.rulePrefix) or literal(sets[0].prefix)),
            by_class=is_true(graph, node, WEMI.rulesByClass),
            bound_severity=severity_of(graph.value(node, WEMI.boundSeverity)),
        )
        for node, sets in files.items()
    ]


def is_acyclic(prop: Node) -> bool:
    return is_true(_graph(), prop, WEMI.acyclic)


def is_uncounted(prop: Node) -> bool:
    return is_true(_graph(), prop, WEMI.uncounted)


def variant_node_kinds() -> dict[str, Node]:
    """The `sh:nodeKind` that the values of an alias must have, by how its namespace ends."""
    graph = _graph()
    return {
        text_of(ending): kind
        for variant, ending in graph.pairs(WEMI.namespaceEnding)
        for kind in graph.objects(variant, WEMI.valueKind)
    }


@cache
def _graph() -> TripleIndex:
    return read_index(GENERATION_SETTINGS)
