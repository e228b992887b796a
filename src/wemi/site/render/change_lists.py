"""A comparison of two releases as linked phrases in the page's language."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

from wemi.comparison.result import Action, BreakingChange, Edit, EditGroup, Renaming, Value
from wemi.rdf.terms import Node, iri, is_blank, is_iri, is_literal, text_of
from wemi.site.labels import Text, flat_description, literal_text, primary_subtag
from wemi.site.language import gettext_noop
from wemi.site.releases import Release, Step
from wemi.site.render.class_expressions import ValueFormatter, join_phrases
from wemi.site.render.links import Link, Links
from wemi.site.render.markup import Inline, Phrase, phrase
from wemi.site.render.writer import SiteWriter
from wemi.text import differing_parts, printable, shortened, single_spaced

_LONGEST_TEXT = 400
_MAX_VALUES = 25
_REASONS = {
    "kind": gettext_noop("It is of another kind: it was %(old)s."),
    "domain": gettext_noop("The domain no longer covers all that it did. It is now %(new)s."),
    "range": gettext_noop("The range no longer covers all that it did. It is now %(new)s."),
    "parent": gettext_noop("It is no longer under %(old)s."),
    "disjoint": gettext_noop("It is now disjoint with %(new)s."),
    **dict.fromkeys(("restriction", "bound"), gettext_noop("It has a new restriction: %(new)s.")),
}
_SLIGHT = {
    Action.WHITE_SPACE: gettext_noop("only white space changed"),
    Action.LANGUAGE_TAG: gettext_noop("only a language tag changed"),
}
_VERBS = {Action.ADDED: gettext_noop("added"), Action.REMOVED: gettext_noop("removed")}


@dataclass(frozen=True)
class EditLine:
    heading: Phrase
    old: Phrase
    new: Phrase
    note: str = ""
    """What is said in place of the values."""


class ReleaseView:
    """The labels and values of one release. Its terms link to their pages of today."""

    def __init__(self, release: Release, site: SiteWriter) -> None:
        self.graph = release.publication.vocabulary.graph
        self.links = site.links
        if release.is_earlier:
            releases, stems = site.shared.releases, copy(site.stems)
            stems.terms = site.stems.terms | {node: each.stem for node, each in releases.removed.items()}
            stems.sets = {
                each.element_set.name: stem
                for each, stem in releases.stems.items()
                if each.element_set and each.publication is release.publication
            }
            # A set that repeats a later release is not published, and stands for itself.
            published = [each for each in release.publication.sets if each.name in stems.sets]
            self.links = Links(
                replace(release.publication, sets=published),
                stems,
                site.language,
                lambda node: flat_description(self.graph, node),
                site.options.markup,
            )
        self.formatter = ValueFormatter(self.graph, self.links, site.language)


class StepWords:
    def __init__(self, step: Step, old: ReleaseView, new: ReleaseView, site: SiteWriter) -> None:
        self.step = step
        self._old, self._new, self._site = old, new, site

    def link(self, term: str) -> Link:
        """The term under the label that it had then."""
        return (self._new if self._new.graph.about(iri(term)) else self._old).links(iri(term))

    def reason(self, change: BreakingChange) -> Phrase:
        if change.rule == "removed":
            return [self._site.gettext("It was removed."), *self.successors(change.term)]
        old, new = self._values(change.old, self._old), self._values(change.new, self._new)
        if change.rule not in _REASONS or (change.rule == "kind" and not old):
            return [self._site.language.english(change.reason)]
        return phrase(self._site.language, _REASONS[change.rule], old=old, new=new)

    def successors(self, term: str) -> Phrase:
        return successor_phrase(self.step.comparison.successors.get(term, ()), self._site)

    def line(self, edit: Edit) -> EditLine:
        heading = self._heading([edit.property], edit.language)
        if edit.action in _SLIGHT:
            return EditLine(heading, [], [], self._site.gettext(_SLIGHT[edit.action]))
        if (
            len(edit.old) == len(edit.new) == 1
            and is_literal(edit.old[0].node)
            and is_literal(edit.new[0].node)
        ):
            old, new = differing_parts(_text(edit.old[0].node), _text(edit.new[0].node), _LONGEST_TEXT)
            return EditLine(heading, [Text(old, edit.language)], [Text(new, edit.language)])
        before, after = self._values(edit.old, self._old), self._values(edit.new, self._new)
        if (
            len(edit.old) == len(edit.new) == 1
            and is_iri(was := edit.old[0].node)
            and is_iri(now := edit.new[0].node)
        ):
            before += _curie_if_same_label(was, now, self._site.links)
            after += _curie_if_same_label(now, was, self._site.links)
        return EditLine(heading, before, after)

    def group_line(self, group: EditGroup) -> EditLine:
        if group.is_uniform:
            return self.line(group.edits[0])
        note = (_SLIGHT | _VERBS).get(group.action, gettext_noop("changed"))
        return EditLine(self._heading(group.properties, group.language), [], [], self._site.gettext(note))

    def lines_of(self, term: Node) -> list[EditLine]:
        """All the term's edits. Those of other languages that many terms share take one line."""
        own = primary_subtag(self._site.language.tag)
        single, grouped = self._edits.get(text_of(term), ((), ()))
        shown = [each for each in grouped if primary_subtag(each.language) in ("", own)]
        lines = [self.line(each) for each in (*single, *shown)]
        if tags := sorted({each.language for each in grouped} - {each.language for each in shown}):
            heading: Phrase = [self._site.gettext("Other languages"), f" ({', '.join(tags)})"]
            lines.append(EditLine(heading, [], [], self._site.gettext("changed")))
        return lines

    def reasons_of(self, term: Node) -> list[Phrase]:
        return [self.reason(each) for each in self._breaking.get(text_of(term), ()) if each.rule != "removed"]

    @cached_property
    def added(self) -> frozenset[Node]:
        return frozenset(map(iri, self.step.comparison.added))

    @cached_property
    def removed(self) -> frozenset[Node]:
        return frozenset(map(iri, self.step.comparison.removed))

    @cached_property
    def deprecated(self) -> frozenset[Node]:
        return frozenset(map(iri, self.step.comparison.deprecated))

    @cached_property
    def _breaking(self) -> dict[str, list[BreakingChange]]:
        found: dict[str, list[BreakingChange]] = {}
        for each in self.step.comparison.breaking:
            found.setdefault(each.term, []).append(each)
        return found

    @cached_property
    def _edits(self) -> dict[str, tuple[list[Edit], list[Edit]]]:
        """Each term's edits that are in no group, and those that are in one."""
        comparison = self.step.comparison
        found: dict[str, tuple[list[Edit], list[Edit]]] = {}
        for side, edits in enumerate(
            (comparison.edits, [x for each in comparison.groups for x in each.edits])
        ):
            for edit in edits:
                found.setdefault(edit.term, ([], []))[side].append(edit)
        return found

    def _heading(self, properties: Iterable[str], language: str) -> Phrase:
        headings = join_phrases(([self._site.links.heading(iri(each))] for each in properties), ", ")
        return [*headings, f" ({language})"] if language else headings

    def _values(self, values: Sequence[Value], view: ReleaseView) -> Phrase:
        shown: list[Phrase] = []
        for node, words in values[:_MAX_VALUES]:
            item: Inline | Phrase
            if is_literal(node):
                item = Text(shortened(_text(node), _LONGEST_TEXT), literal_text(node).language)
            elif is_blank(node) and not view.graph.about(node):  # it stands for what the release implies
                item = Text(printable(words))
            else:
                item = view.formatter.phrases([node])[0]
            shown.append(item if isinstance(item, list) else [item])
        if len(values) > _MAX_VALUES:
            shown.append(["…"])
        return join_phrases(shown, "; ")


def successor_phrase(successors: Sequence[Renaming], site: SiteWriter) -> Phrase:
    """A sentence that names the successors, after a space; or nothing."""
    if not successors:
        return []
    pairs = ((iri(each.successor), iri(each.term)) for each in successors)
    links = join_phrases(
        ([site.links(new), *_curie_if_same_label(new, old, site.links)] for new, old in pairs), ", "
    )
    if successors[0].is_stated:
        return [" ", *phrase(site.language, "Its successor is %(term)s.", term=links)]
    return [" ", *phrase(site.language, "It seems to have been renamed to %(term)s.", term=links)]


def _curie_if_same_label(node: Node, other: Node, links: Links) -> Phrase:
    """A term whose IRI has changed may keep its label, which then does not tell the two apart."""
    return [f" ({links.curie(node)})"] if links(node).label.text == links(other).label.text else []


def _text(node: Node) -> str:
    return single_spaced(literal_text(node).text)
