"""The statements that differ, by subject and property; then by language, with like edits grouped."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import NamedTuple

from wemi.comparison.release import Release, is_status, marks_deprecation
from wemi.comparison.result import Action, Change, Edit, EditGroup, Value
from wemi.comparison.tables import Row, Tables
from wemi.comparison.value_text import Words
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, WEMI
from wemi.rdf.terms import Node, iri, is_literal, language_of, to_plain
from wemi.rdf.write.serializer import natural_key
from wemi.standards.mappings.model import RELATIONS

_About = Mapping[Node, AbstractSet[Node]]

# Edits are a group if more terms than this have them: the same edit or edits of one translation; different
# edits of one annotation; different edits of one property that bears on data.
_MAX_SAME_EDITS = 10
_MAX_LIKE_WORDINGS = 25
_MAX_LIKE_AXIOMS = 100
_INVISIBLE = (Action.WHITE_SPACE, Action.LANGUAGE_TAG)
_MEANINGFUL = {
    *(RDF.type, RDFS.domain, RDFS.range, RDFS.subClassOf, RDFS.subPropertyOf, SKOS.broader, SKOS.narrower),
    *(WEMI.quantification, WEMI.characteristic, WEMI.objectRange, *RELATIONS),
}


class Difference(NamedTuple):
    subject: Node
    predicate: Node
    old: Sequence[Node]
    new: Sequence[Node]
    row: Row | None = None


def graph_differences(
    old: Release, new: Release, left_out: Collection[Node], deprecated: Collection[Node]
) -> Iterator[Difference]:
    """What differs about each subject but those `left_out`. The mark of a deprecation is no difference."""
    for before, after in ((old.about, new.about), (old.loose_axioms, new.loose_axioms)):
        moved = _moved_header(old.ontologies, new.ontologies)
        for each in _differences(before, after, moved):
            if each.subject in deprecated:
                gained = [value for value in each.new if not marks_deprecation(each.predicate, value)]
                is_mark = is_status(each.predicate) and len(gained) < len(each.new)
                each = each._replace(old=() if is_mark else each.old, new=gained)
            # A loose axiom may be about other terms than the one that it is filed under.
            if (each.old or each.new) and (each.subject not in left_out or before is old.loose_axioms):
                yield each
    for was, now in moved.items():
        yield Difference(now, OWL.Ontology, [was], [now])


def table_differences(old: Tables, new: Tables) -> Iterator[Difference]:
    yield from _differences(old.metadata, new.metadata, _moved_header(set(old.metadata), set(new.metadata)))
    yield from _differences(_by_subject(old.cells), _by_subject(new.cells), {})
    for row in old.cells.keys() & new.cells.keys():
        cells = _differences({row.subject: old.cells[row]}, {row.subject: new.cells[row]}, {})
        yield from (each._replace(row=row) for each in cells)


def _moved_header(old: set[Node], new: set[Node]) -> dict[Node, Node]:
    """The new IRI of a header, if just one was removed and one added."""
    gone, come = old - new, new - old
    return {gone.pop(): come.pop()} if len(gone) == len(come) == 1 else {}


def _by_subject(rows: Iterable[Row]) -> Mapping[Node, _About]:
    about: dict[Node, dict[Node, set[Node]]] = {}
    for subject, predicate, target in rows:
        about.setdefault(subject, {}).setdefault(predicate, set()).add(target)
    return about


def _differences(
    old: Mapping[Node, _About], new: Mapping[Node, _About], moved: Mapping[Node, Node]
) -> Iterator[Difference]:
    old = {moved.get(subject, subject): about for subject, about in old.items()} if moved else old
    for subject in old.keys() | new.keys():
        before, after = old.get(subject, {}), new.get(subject, {})
        for predicate in before.keys() | after.keys() if before != after else ():
            was, now = before.get(predicate, frozenset()), after.get(predicate, frozenset())
            if was != now:
                yield Difference(subject, predicate, sorted(was - now), sorted(now - was))


def in_order(differences: Iterable[Difference]) -> list[Difference]:
    """Sorted by subject; within one, the structural properties come before labels and notes."""
    return sorted(
        differences,
        key=lambda each: (
            natural_key(each.subject),
            not _has_meaning(each.predicate),
            each[1:4],
            each.row or (),
        ),
    )


def as_change(difference: Difference, words: Words) -> Change:
    subject, predicate, old, new, row = difference
    mapping = f"{to_plain(row.predicate)} {words.plain(row.target)}" if row else ""
    values = (tuple(sorted(map(words.plain, each))) for each in (old, new))
    return Change(to_plain(subject), to_plain(predicate), next(values), next(values), mapping)


def as_edits(difference: Difference, old: Release, new: Release, words: Words) -> Iterator[Edit]:
    """One edit for each language. Values that differ only in white space, case or a tag are set apart."""
    subject, predicate, _, _, row = difference
    mapping = f"{words.name(row.predicate)} {words.value(new, row.target).words}" if row else ""
    lost = [words.value(old, each) for each in difference.old]
    gained = [words.value(new, each) for each in difference.new]
    parts: dict[tuple[str, Action | None], tuple[list[Value], list[Value]]] = {}
    for slight, key in _SLIGHT_CHANGES.items() if lost and gained else ():
        shared = (set(map(key, lost)) & set(map(key, gained))) - {""}
        if slight is Action.LANGUAGE_TAG:  # two languages may well have the same word
            shared &= {key(each) for each in (*lost, *gained) if not language_of(each.node)}
        for side, values in enumerate((lost, gained)):
            for each in (each for each in values if key(each) in shared):
                language = "" if slight is Action.LANGUAGE_TAG else language_of(each.node)
                parts.setdefault((language, slight), ([], []))[side].append(each)
        lost, gained = ([each for each in side if key(each) not in shared] for side in (lost, gained))
    for side, values in enumerate((lost, gained)):
        for each in values:
            parts.setdefault((language_of(each.node), None), ([], []))[side].append(each)
    for (language, kind), (was, now) in sorted(
        parts.items(), key=lambda each: (each[0][0], each[0][1] or "")
    ):
        action = kind or (Action.REPLACED if was and now else Action.ADDED if now else Action.REMOVED)
        before, after = (tuple(sorted(side, key=lambda each: each.words)) for side in (was, now))
        yield Edit(to_plain(subject), to_plain(predicate), language, action, before, after, mapping)


# Two values with one key differ only in that way. Words have no runs of white space.
_SLIGHT_CHANGES: dict[Action, Callable[[Value], str]] = {
    Action.WHITE_SPACE: lambda value: f"{value.words}@{language_of(value.node)}",
    Action.LANGUAGE_TAG: lambda value: re.sub(r'"@[a-z0-9-]+', '"', value.words),
    Action.CASE: lambda value: f"{value.words.casefold()}@{language_of(value.node)}" * is_literal(value.node),
}


def _has_meaning(predicate: Node) -> bool:
    return predicate in _MEANINGFUL or (predicate in OWL and predicate != OWL.Axiom)


def group_edits(
    edits: Sequence[Edit], old: Release, new: Release, headers: Collection[str], external: Collection[str]
) -> tuple[list[EditGroup], list[Edit]]:
    """The groups of like edits, largest first, and the edits in no group. A header's edits join none."""
    before, after = _languages(old), _languages(new)
    shared = [tag for tag, _ in before.most_common() if tag in after]
    originals = {"", *shared[:1], *(tag for tag in shared if tag.partition("-")[0] == "en")}

    def invisible(edit: Edit) -> Hashable:
        return edit.action if edit.action in _INVISIBLE else None

    def translation(edit: Edit) -> Hashable:
        return None if edit.language in originals else edit.language

    def same(edit: Edit) -> Hashable:
        values = (tuple(each.words for each in side) for side in (edit.old, edit.new))
        return edit.property, edit.language, edit.action, edit.mapping, *values

    def like(edit: Edit) -> Hashable:
        return edit.property, edit.language, edit.action

    def like_in_words(edit: Edit) -> Hashable:
        return None if _has_meaning(iri(edit.property)) else like(edit)

    groups: list[EditGroup] = []
    rest = list(edits)
    steps: list[tuple[Callable[[Edit], Hashable], int]] = [
        *((key, _MAX_SAME_EDITS) for key in (invisible, translation, same)),
        (like_in_words, _MAX_LIKE_WORDINGS),
        (like, _MAX_LIKE_AXIOMS),
    ]
    for key, most in steps:
        alike: dict[Hashable, list[Edit]] = {}
        for edit in rest:
            if edit.term not in headers and (found := key(edit)):
                alike.setdefault((found, edit.term in external), []).append(edit)
        large = [each for each in alike.values() if len({edit.term for edit in each}) > most]
        groups += [_group(each, is_uniform=key is same) for each in large]
        grouped = {id(edit) for each in large for edit in each}
        rest = [edit for edit in rest if id(edit) not in grouped]
    groups.sort(key=lambda each: (not _has_meaning(iri(each.properties[0])), -len(each.terms)))
    return groups, rest


def _group(edits: Sequence[Edit], is_uniform: bool) -> EditGroup:
    actions = {each.action for each in edits}
    action = actions.pop() if len(actions) == 1 else Action.REPLACED
    language = "" if action in _INVISIBLE else edits[0].language
    return EditGroup(
        action, tuple(sorted({each.property for each in edits})), language, is_uniform, tuple(edits)
    )


def _languages(release: Release) -> Counter[str]:
    tags = (o.rpartition("@")[2] for _, _, o in release.graph if o[0] == '"' and o[-1] not in '">')
    return Counter(sorted(tags))
