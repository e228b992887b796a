"""An SSSOM table and its rows: the data classes, CURIEs, a row as a sentence, and a table's coverage."""

import re
from collections import abc
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from wemi.errors import InputError
from wemi.rdf.namespaces import OWL, PREFIXES, RDFS, SKOS, Namespace
from wemi.rdf.terms import Node, PathStep, iri, is_iri, text_of
from wemi.standards.vocabulary import Vocabulary, catalogue
from wemi.standards.vocabulary.model import local_name, namespace_of

SSSOM = Namespace("https://w3id.org/sssom/")
SEMAPV = Namespace("https://w3id.org/semapv/vocab/")

BUILT_IN_PREFIXES = {prefix: PREFIXES[prefix] for prefix in ("owl", "rdf", "rdfs", "skos", "xsd")} | {
    "linkml": "https://w3id.org/linkml/",
    "semapv": "https://w3id.org/semapv/vocab/",
    "sssom": "https://w3id.org/sssom/",
}

_IRI = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\s\x00-\x1f\x7f-\x9f<>"{}|^`\\\ufffd]*')

Metadata: TypeAlias = "str | list[Metadata] | dict[str, Metadata]"


class Relation(Enum):
    """How a mapping's subject relates to its object. The value is the phrase used in sentences."""

    NARROWER = "is narrower than"
    BROADER = "is broader than"
    EXACT = "is the same as"
    CLOSE = "is close to"
    RELATED = "is related to"
    OTHER = "is mapped to"
    NONE = "has no match"

    # Enum's own hash is written in Python, and chaining looks relations up very often.
    __hash__ = object.__hash__


SKOS_PREDICATES = {
    Relation.NARROWER: SKOS.broadMatch,
    Relation.BROADER: SKOS.narrowMatch,
    Relation.EXACT: SKOS.exactMatch,
    Relation.CLOSE: SKOS.closeMatch,
    Relation.RELATED: SKOS.relatedMatch,
}
INDICATORS = {"<": Relation.NARROWER, ">": Relation.BROADER, "=": Relation.EXACT, "n/a": Relation.NONE}

# SSSOM's generalisation rules read the RDFS and OWL predicates as their SKOS counterparts.
RELATIONS = {predicate: relation for relation, predicate in SKOS_PREDICATES.items()} | {
    RDFS.subClassOf: Relation.NARROWER,
    RDFS.subPropertyOf: Relation.NARROWER,
    OWL.equivalentClass: Relation.EXACT,
    OWL.equivalentProperty: Relation.EXACT,
    OWL.sameAs: Relation.EXACT,
}
_OPPOSITES = {Relation.NARROWER: SKOS.narrowMatch, Relation.BROADER: SKOS.broadMatch}


@dataclass(frozen=True)
class Mapping:
    """One row of a table, or a mapping derived by chaining the rows in `via`."""

    subject: Node
    predicate: Node
    object: Node
    subject_label: str = ""
    object_label: str = ""
    justification: Node | None = None
    confidence: float | None = None
    comment: str = ""
    negated: bool = False
    path: tuple[PathStep, ...] = ()
    cells: abc.Mapping[str, str] = field(default_factory=dict, hash=False)
    table: str = ""
    line: int = field(default=0, compare=False)
    via: tuple["Mapping", ...] = ()
    turned: bool = False
    #: The target that holds, where the published one would give false statements.
    repaired_steps: tuple[PathStep, ...] = ()

    @property
    def found(self) -> bool:
        """False for a row that records that one side has no counterpart."""
        return SSSOM.NoTermFound not in (self.subject, self.object)

    @property
    def stated(self) -> Relation:
        """The relation that the predicate stands for, even if the row is negated."""
        return RELATIONS.get(self.predicate) or Relation.OTHER

    @property
    def relation(self) -> Relation:
        return self.stated if self.found and not self.negated else Relation.NONE

    @property
    def plain(self) -> bool:
        """Whether the row simply maps one IRI to another: no negation, path, condition or literal."""
        return (
            self.relation is not Relation.NONE
            and not (self.path or self.cell("condition"))
            and is_iri(self.subject)
            and is_iri(self.object)
        )

    @property
    def forward_limit(self) -> str:
        """Why a value of the table's subject must not be stated with its object; "" if it may be."""
        whole = self.cell("component_of")
        return f"The value is only a component of {whole}, and the target holds a whole." if whole else ""

    @property
    def backward_limit(self) -> str:
        """Why a value of the table's object must not be stated with its subject; "" if it may be."""
        scope = self.cell("only_for")
        return self.forward_limit or (f"The element is only for {scope}; the target is not." if scope else "")

    @property
    def steps(self) -> tuple[PathStep, ...]:
        """The target as a path, of one step if it is a term. Empty if the row says that there is no match."""
        return self.path or ((PathStep(self.object, False),) if self.found else ())

    @property
    def derived(self) -> bool:
        return bool(self.via)

    def cell(self, column: str) -> str:
        """The text of any column, standard or not; "" when the row has none."""
        return self.cells.get(column, "")

    def reversed(self) -> "Mapping":
        """The row with subject and object swapped.

        `turned` records the swap, since an unknown predicate has no opposite that could show it.
        """
        return self.replace(
            subject=self.object,
            subject_label=self.object_label,
            predicate=_OPPOSITES.get(self.stated, self.predicate),
            object=self.subject,
            object_label=self.subject_label,
            via=tuple(step.reversed() for step in self.via[::-1]),
            turned=not self.turned,
        )

    def replace(self, **changes: Any) -> "Mapping":
        """Like `dataclasses.replace`, in a fifth of the time."""
        row = object.__new__(Mapping)
        vars(row).update(vars(self), **changes)
        return row


class Repair(NamedTuple):
    """A value that was respelt as SSSOM wants it. `line` is None for one in the metadata."""

    line: int | None
    slot: str
    written: str
    repaired: str


@dataclass(frozen=True)
class MappingSet:
    """One table. Its name is the file's, without `.sssom.tsv`. In a workbook, a row's line is its number."""

    name: str
    file: Path = field(compare=False)
    prefixes: abc.Mapping[str, str] = field(hash=False)
    metadata: abc.Mapping[str, Metadata] = field(hash=False)
    columns: tuple[str, ...]
    mappings: tuple[Mapping, ...] = field(hash=False, repr=False)
    repairs: tuple[Repair, ...] = field(default=(), compare=False, repr=False)
    sheet: str | None = field(default=None, compare=False)
    metadata_text: str = field(default="", compare=False, repr=False)
    #: The YAML file beside the table that has its metadata, if the table has none itself.
    metadata_file: Path | None = field(default=None, compare=False)

    @property
    def title(self) -> str:
        return self.text("mapping_set_title") or self.name

    @property
    def description(self) -> str:
        return self.text("mapping_set_description")

    @property
    def license(self) -> str:
        return self.text("license")

    @property
    def creators(self) -> tuple[str, ...]:
        value = self.metadata.get("creator_label") or []
        return tuple(
            each for each in (value if isinstance(value, list) else [value]) if isinstance(each, str)
        )

    @cached_property
    def distinct(self) -> tuple[Mapping, ...]:
        """The rows without duplicates. The first of each is kept."""
        first: dict[object, Mapping] = {}
        for row in self.mappings:
            key = (row.subject, row.predicate, row.object, row.negated, row.path, row.cell("condition"))
            first.setdefault(key, row)
        return tuple(first.values())

    @cached_property
    def repaired(self) -> tuple[Mapping, ...]:
        """The `distinct` rows as conversion and inference use them, each with its repair made."""
        return tuple(map(self.repair, self.distinct))

    def repair(self, row: Mapping) -> Mapping:
        """The row with its `repaired_object` as the target; itself if it has none."""
        if not row.repaired_steps:
            return row
        first, *more = steps = row.repaired_steps
        if more or first.inverted:
            return replace(row, object=SSSOM.NoTermFound, object_label="", path=steps, repaired_steps=())
        return replace(row, object=first.predicate, object_label="", path=(), repaired_steps=())

    def text(self, slot: str) -> str:
        """A metadata slot that holds one value; "" when the table has none."""
        value = self.metadata.get(slot)
        return value if isinstance(value, str) else ""

    def expand(self, curie: str) -> Node:
        """The IRI of a CURIE under this table's prefixes."""
        return expand_curie(curie, self.prefixes)

    def twin(self, subject: Node) -> Node | None:
        """The IRI with the same local name in the `subject_twin` namespace. The rows hold for it too."""
        twins, own = self.text("subject_twin"), self.text("subject_source")
        if not (twins and own):
            return None
        namespace = self.expand(own)[:-1]
        return self.expand(twins)[:-1] + subject[len(namespace) :] if subject.startswith(namespace) else None


def looks_like_iri(address: str) -> bool:
    """Whether it has a scheme and no forbidden character. `is_absolute_iri` checks all of RFC 3987."""
    return _IRI.fullmatch(address) is not None


def expand_curie(curie: str, prefixes: abc.Mapping[str, str]) -> Node:
    """The IRI that a CURIE stands for.

    >>> expand_curie("skos:exactMatch", {})
    '<http://www.w3.org/2004/02/skos/core#exactMatch>'
    """
    prefix, colon, local = curie.partition(":")
    if not colon:
        raise InputError(f'"{curie}" is not a CURIE: write it as prefix:name')
    namespace = prefixes.get(prefix) or BUILT_IN_PREFIXES.get(prefix)
    if namespace is None and local.startswith("//"):
        raise InputError(f'"{curie}" is a full IRI: SSSOM wants a CURIE, with its prefix in curie_map')
    if namespace is None:
        raise InputError(f'"{curie}" has the prefix "{prefix}", which curie_map does not declare')
    if not looks_like_iri(namespace + local):
        raise InputError(f'"{curie}" holds a space or another character that an IRI cannot have')
    return iri(namespace + local)


def in_words(
    mapping: Mapping,
    identifier: abc.Callable[[Node], str] | None = None,
    vocabulary: Vocabulary | None = None,
) -> str:
    """The mapping as a sentence, since readers mix up `broadMatch` and `narrowMatch`.

    With `identifier`, each name is followed by that function's result in brackets. Without it, terms with
    the same name are each followed by their standard, as `vocabulary` or the bundled sets call it.

    >>> from wemi.rdf.namespaces import SKOS
    >>> in_words(Mapping("<a:1>", SKOS.broadMatch, "<b:2>", "has title proper", "has title"))
    'title proper is narrower than title'
    """
    if mapping.turned and (mapping.path or mapping.stated is Relation.OTHER):
        return in_words(mapping.reversed(), identifier, vocabulary)
    standards = {} if identifier else _standards_of_namesakes(mapping, vocabulary)

    def display_name(node: Node, label: str) -> str:
        name = _noun_phrase(node, label)
        name = f"{name} ({identifier(node)})" if identifier and is_iri(node) else name
        return f"{name} in {standards[node]}" if node in standards else name

    subject, target = (
        display_name(mapping.subject, mapping.subject_label),
        display_name(mapping.object, mapping.object_label),
    )
    if mapping.path:
        steps = (_short_name(step.predicate) + " backwards" * step.inverted for step in mapping.path)
        sentence = f"{subject} {_verb_phrase(mapping)} the path {', then '.join(steps)}"
    elif not mapping.found:
        sentence = f"{target if mapping.subject == SSSOM.NoTermFound else subject} {Relation.NONE.value}"
    else:
        sentence = f"{subject} {_verb_phrase(mapping)} {target}"
    if condition := mapping.cell("condition"):
        sentence += f" (condition: {condition})"
    if mapping.derived:
        through = " and ".join(display_name(row.object, row.object_label) for row in mapping.via[:-1])
        sentence += f" (derived through {through})"
    return sentence


def _standards_of_namesakes(mapping: Mapping, vocabulary: Vocabulary | None) -> dict[Node, str]:
    """The standard of each term that shares its name with another in the mapping's sentence."""
    if not mapping.via and (
        _noun_phrase(mapping.subject, mapping.subject_label).casefold()
        != _noun_phrase(mapping.object, mapping.object_label).casefold()
    ):
        return {}
    labels = {row.object: row.object_label for row in (*mapping.via, mapping) if not row.path}
    by_name: dict[str, list[Node]] = {}
    for node, label in (labels | {mapping.subject: mapping.subject_label}).items():
        if node != SSSOM.NoTermFound:
            by_name.setdefault(_noun_phrase(node, label).casefold(), []).append(node)
    standards = {}
    for namesakes in (each for each in by_name.values() if len(each) > 1):
        titles = [_standard_of(node, vocabulary) for node in namesakes]
        for node, title in zip(namesakes, titles, strict=True):
            standards[node] = title if titles.count(title) == 1 else f"{title} ({_short_name(node)})"
    return standards


def _standard_of(node: Node, vocabulary: Vocabulary | None) -> str:
    """The title of a term's set, or else its namespace."""
    if not is_iri(node):
        return "plain text"
    if vocabulary and (term := vocabulary.term(node)):
        return vocabulary.element_set(term.element_set).title
    namespace = namespace_of(node)
    titles = (each.title for each in catalogue() if each.namespace == namespace or node in each.supplies)
    return next(titles, iri(namespace))


def _verb_phrase(mapping: Mapping) -> str:
    label, stated = mapping.cell("predicate_label"), mapping.stated
    if stated is Relation.OTHER and not mapping.negated and label.startswith(("has ", "is ")):
        return label
    verb = stated.value
    if stated is Relation.OTHER:
        verb = f"is mapped by {_short_name(mapping.predicate)} to"
    return verb.replace("is ", "is not ", 1) if mapping.negated else verb


@lru_cache(maxsize=1 << 14)
def _noun_phrase(node: Node, label: str) -> str:
    """A label as a noun: "has title" becomes "title", and any other verb phrase is put in quotes."""
    name = re.sub(r"^has (?!an? |as )", "", label) or _short_name(node)
    return f'"{name}"' if re.match(r"(is|was|has|had) ", name) else name


def _short_name(node: Node) -> str:
    return (local_name(node) if is_iri(node) else "") or text_of(node)


@dataclass(frozen=True)
class Coverage:
    """Which terms of `element_sets` a table maps, in the sets' own order.

    `unmatched` terms have only rows that say there is no match. `left_out` terms have no row; deprecated
    terms without a row are not counted.
    """

    element_sets: tuple[str, ...]
    mapped: tuple[Node, ...]
    unmatched: tuple[Node, ...]
    left_out: tuple[Node, ...]

    @property
    def total(self) -> int:
        return len(self.mapped) + len(self.unmatched) + len(self.left_out)


def coverage(table: MappingSet, vocabulary: Vocabulary) -> Coverage:
    """The table's coverage of each element set that has one of the table's subjects."""
    subjects = {row.subject for row in table.mappings}
    matched = {row.subject for row in table.mappings if (row.found or row.path) and not row.negated}
    set_names = {term.element_set for node in subjects if (term := vocabulary.term(node))}
    sets = [each for each in vocabulary.sets if each.name in set_names]
    terms = [term for each in sets for term in each.terms]
    return Coverage(
        element_sets=tuple(each.name for each in sets),
        mapped=tuple(term.iri for term in terms if term.iri in matched),
        unmatched=tuple(term.iri for term in terms if term.iri in subjects and term.iri not in matched),
        left_out=tuple(term.iri for term in terms if term.iri not in subjects and not term.deprecated),
    )
