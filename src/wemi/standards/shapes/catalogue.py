"""Read what is bundled in shapes/: the shapes files, the rules in them, and the generator's settings."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from wemi.cache import cached, file_stamp
from wemi.graphs import reachable
from wemi.rdf.graph import PackedTripleIndex, TripleIndex
from wemi.rdf.namespaces import SH, WEMI
from wemi.rdf.read.input import Input, read_index
from wemi.rdf.terms import Node, Triple, iri, is_literal, literal, text_of
from wemi.standards import SHAPES
from wemi.standards.shapes.model import FILE_NAMESPACE, Check, Severity, Shape, severity_of, shapes_in
from wemi.standards.vocabulary import ElementSet, Vocabulary
from wemi.standards.vocabulary.read import is_true

GENERATION_SETTINGS = SHAPES / "generation.ttl"

PREDICATE_TARGETS = (SH.targetSubjectsOf, SH.targetObjectsOf)
_TARGETS = {*PREDICATE_TARGETS, SH.targetClass, SH.targetNode, SH.target}


class ShapesFile(NamedTuple):
    """A shapes graph and its shapes that have a rule id. `name` is its path in shapes/, less ".ttl"."""

    name: str
    graph: TripleIndex
    shapes: Mapping[Node, Shape]

    @classmethod
    def of(cls, name: str, graph: TripleIndex) -> "ShapesFile":
        return cls(name, graph, shapes_in(graph))

    @classmethod
    def for_cache(cls, name: str, graph: TripleIndex) -> "ShapesFile":
        """A file that loads quickly for a run that needs few of its shapes."""
        return cls(name, PackedTripleIndex(graph, _TARGETS), shapes_in(graph))


class FileEntry(NamedTuple):
    """A shapes file's header: the element sets that it applies to, and whether it is generated."""

    name: str
    path: Path
    sets: tuple[str, ...]
    generated: bool

    @property
    def is_info(self) -> bool:
        return self.name.endswith("-info")


@cache
def shapes_files() -> tuple[FileEntry, ...]:
    """Every file in shapes/, sorted by name."""
    paths = sorted(SHAPES.rglob("*.ttl"))
    key = [bytes(path) + repr(file_stamp(path.stat())).encode() for path in paths]
    return cached(
        "shapes-files", key, lambda: tuple(sorted(map(_file_entry, paths), key=lambda each: each.name))
    )


@cache
def load_shapes_file(entry: FileEntry) -> ShapesFile:
    key = [entry.name.encode(), entry.path.read_bytes()]
    return cached("shapes", key, lambda: ShapesFile.for_cache(entry.name, read_index(entry.path)))


def applicable_shapes(
    graphs: Sequence[TripleIndex],
    predicates: Collection[Node],
    classes: Collection[Node],
    skipped: Collection[Node] = (),
) -> TripleIndex:
    """The shapes that have a focus node in data with these predicates and classes.

    The result includes all that those shapes refer to, and leaves out the targets that the data does not use.
    """

    def is_unused_target(predicate: Node, value: Node) -> bool:
        if predicate in PREDICATE_TARGETS:
            return value not in predicates
        return predicate == SH.targetClass and value not in classes

    def targeted(graph: TripleIndex) -> list[Node]:
        pairs = ((target, *pair) for target in _TARGETS for pair in graph.pairs(target))
        found = {shape for target, shape, value in pairs if not is_unused_target(target, value)}
        return [shape for shape in graph.all_subjects() if shape in found and shape not in skipped]

    triples: list[Triple] = []

    def visit(node: Node) -> list[Node]:
        own = [(node, p, o) for graph in graphs for p, values in graph.about(node).items() for o in values]
        triples.extend(each for each in own if not is_unused_target(each[1], each[2]))
        return [value for _, _, value in own if not is_literal(value)]

    reachable((shape for graph in graphs for shape in targeted(graph)), visit)
    return TripleIndex(triples)


def _file_entry(path: Path) -> FileEntry:
    graph = _read_header(path)
    return FileEntry(
        name=path.relative_to(SHAPES).with_suffix("").as_posix(),
        path=path,
        sets=tuple(text_of(name) for _, name in graph.pairs(WEMI.appliesTo)),
        generated=bool(graph.pairs(WEMI.generatedFrom)),
    )


def _read_header(path: Path) -> TripleIndex:
    """Parse the file only to the end of the block that has `wemi:appliesTo`."""
    triples: list[Triple] = []
    header = None
    with Input(path) as source:
        for triple in source.triples():
            if header and triple[0] != header:
                break
            header = triple[0] if triple[1] == WEMI.appliesTo else header
            triples.append(triple)
    return TripleIndex(triples)


class Rule(NamedTuple):
    """A validation rule. `file` is its name in shapes/; a rule checked before SHACL has no file or shapes."""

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
    "spelling-variant",
    "warning",
    "A variant namespace, or another spelling or earlier name of a term, was read as the official one.",
    "Use the official IRI.",
)
SUPERSEDED_TERM = Rule(
    "spelling-superseded",
    "warning",
    "A term is of an earlier release, or of a vocabulary that has been replaced.",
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
TIME_SPAN_ORDER = Rule(
    "time-span-order",
    "violation",
    "A time-span ends before it begins.",
    "Correct the dates, or swap them. Before the common era, the larger number is the earlier year.",
)
TIME_SPAN_INNER_ORDER = Rule(
    "time-span-inner-order",
    "warning",
    "The inner bounds of a time-span, P81a and P81b, are in the wrong order.",
    "Correct the dates, unless they cross on purpose because no moment is known to lie within the time-span.",
)
DEPRECATED_VALUE = Rule(
    "value-deprecated",
    "warning",
    "A value of a list is deprecated.",
    "Use its successor, or a current value.",
)
WRONG_LIST = Rule(
    "value-wrong-list",
    "warning",
    "A value is from a list that its element does not take, such as a content type given as a carrier type.",
    "Use a value of the element's list, or the element that takes this one.",
)
BEFORE_SHACL = (
    UNKNOWN_TERM,
    ALIAS_KIND,
    VARIANT_SPELLING,
    SUPERSEDED_TERM,
    ILL_TYPED_LITERAL,
    TIME_SPAN_ORDER,
    TIME_SPAN_INNER_ORDER,
    DEPRECATED_VALUE,
    WRONG_LIST,
)


@cache
def rules() -> tuple[Rule, ...]:
    """Every rule of `wemi validate`: those checked before SHACL, then those of the shapes, file by file."""
    found = list(BEFORE_SHACL)
    for entry in shapes_files():
        by_id: dict[str, list[Shape]] = {}
        for shape in load_shapes_file(entry).shapes.values() if entry.sets else ():
            by_id.setdefault(shape.rule, []).append(shape)
        found.extend(_rule_of(shapes, entry.name) for shapes in by_id.values())
    return tuple(found)


def _rule_of(shapes: list[Shape], file: str) -> Rule:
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


class FileSettings(NamedTuple):
    """How to generate one shapes file. With `by_class`, properties that expect one class share a rule."""

    name: str
    sets: tuple[ElementSet, ...]
    rule_prefix: str
    by_class: bool
    bound_severity: Severity


def file_settings(vocabulary: Vocabulary) -> list[FileSettings]:
    """The shapes files to generate for a vocabulary, as shapes/generation.ttl groups its sets."""
    graph = _settings_graph()
    files: dict[Node, list[ElementSet]] = {}
    # wemi's own annotation properties get no shapes: they describe standards, not catalogue data.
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
    return is_true(_settings_graph(), prop, WEMI.acyclic)


def is_uncounted(prop: Node) -> bool:
    return is_true(_settings_graph(), prop, WEMI.uncounted)


def setting(predicate: Node) -> Sequence[tuple[Node, Node]]:
    """The subjects and values of one property in shapes/generation.ttl."""
    return _settings_graph().pairs(predicate)


def variant_node_kinds() -> dict[str, Node]:
    """The `sh:nodeKind` required of an alias property's values, by the ending of its namespace."""
    graph = _settings_graph()
    return {
        text_of(ending): kind
        for variant, ending in graph.pairs(WEMI.namespaceEnding)
        for kind in graph.objects(variant, WEMI.valueKind)
    }


@cache
def _settings_graph() -> TripleIndex:
    return read_index(GENERATION_SETTINGS)
