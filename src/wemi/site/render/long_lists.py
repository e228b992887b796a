"""Lists that are too long for one page: a scheme's A to Z index, and the rest of a long list of terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil
from typing import NamedTuple, TypeVar

from wemi.rdf.namespaces import SKOS
from wemi.site.labels import LABELS, Text, by_language, first_text
from wemi.site.render.links import Link
from wemi.site.render.markup import Fact, Inline, Phrase
from wemi.site.render.writer import SiteWriter
from wemi.standards.vocabulary import ElementSet, Term

T = TypeVar("T")

PAGE_LENGTH = 500
# How much of a longer list stays on the page that it belongs to.
SHOWN_IN_PLACE = 100
_LONGEST_RANGE_LABEL = 14
_MAX_LETTERS = 120


class Group(NamedTuple):
    letter: str
    anchor: str
    entries: Sequence[Inline | Phrase]


@dataclass(frozen=True)
class ListPage:
    """The data for templates/list.html. `pages` are all the pages of the list, and this is `pages[index]`."""

    owner: Link
    heading: Inline
    letters: Sequence[Link]
    pages: Sequence[Link]
    index: int
    groups: Sequence[Group]


class _Entry(NamedTuple):
    label: Text
    term: Link


def shorten(facts: Sequence[Fact], owner: Link, site: SiteWriter, name: str) -> list[Fact]:
    """The facts that have values. A long list of links is cut short, and written whole on pages of its own.

    `name` tells these facts from the owner's others, in the names of those pages.
    """
    found = [each for each in facts if each.values]
    for number, fact in enumerate(found):
        if len(fact.values) > PAGE_LENGTH and all(isinstance(each, Link) for each in fact.values):
            more = write_list(fact.heading, fact.values, owner, site, f"{name}-{number + 1}")
            found[number] = Fact(fact.heading, fact.values[:SHOWN_IN_PLACE], more)
    return found


def write_list(
    heading: Inline, values: Sequence[Inline | Phrase], owner: Link, site: SiteWriter, name: str
) -> Link:
    """Write the values on as many pages as they need. Return a link to the first, which says how many."""
    parts = _divide(values, ceil(len(values) / PAGE_LENGTH))
    files = _files(f"{owner.file.removesuffix('.html')}-{name}", len(parts), site)
    pages = [Link(Text(site.language.number(number)), file) for number, file in enumerate(files, 1)]
    for index, part in enumerate(parts):
        page = ListPage(owner, heading, [], pages, index, [Group("", "", part)])
        site.write_page(Link(owner.label, files[index]), "list", page, _namespace(values))
    count = site.gettext("%(count)s in all", count=site.language.number(len(values)))
    return Link(site.interface_text(count), files[0])


def write_alphabetical_index(
    element_set: ElementSet, concepts: Sequence[Term], site: SiteWriter
) -> list[Link]:
    """Write the concepts under their preferred and alternative labels. Return a link to each letter."""
    entries = _sorted_entries(concepts, site)
    letters = site.order.letters([each.label.text for each in entries])
    filed = list(zip(letters, entries, strict=True))
    first = {letter: position for position, letter in reversed(list(enumerate(letters)))}
    # In Chinese, an ideograph and a Latin word are far apart in order, but under one letter.
    by_name = site.language.preference.first.startswith("zh")
    filed.sort(key=lambda each: (each[0] if by_name else "", first[each[0]]))
    stem, owner = site.stems.sets[element_set.name], site.links.sets[element_set.name]
    name = stem.removesuffix("index") + "a-z" if f"/{stem}".endswith("/index") else f"{stem}-a-z"
    count = site.shared.once(("a-z", stem), lambda: _page_count(concepts, site))
    parts, files = _divide(filed, count), _files(name, count, site)
    pages = [Link(_range_label(part), file) for part, file in zip(parts, files, strict=True)]
    bar: dict[str, Link] = {}
    for part, file in zip(parts, files, strict=True):
        for letter in dict.fromkeys(letter for letter, _ in part):
            bar.setdefault(letter, Link(Text(letter), file, anchor=_anchor(letter)))
    heading = site.gettext("A to Z")
    links = list(bar.values()) if len(bar) <= _MAX_LETTERS else []
    for index, part in enumerate(parts):
        groups = [
            Group(letter, _anchor(letter), [_entry_phrase(entry, site) for _, entry in each])
            for letter, each in groupby(part, key=lambda each: each[0])
        ]
        page = ListPage(owner, heading, links, pages, index, groups)
        site.write_page(Link(owner.label, files[index]), "list", page, element_set.namespace)
    return links or pages


def _sorted_entries(concepts: Sequence[Term], site: SiteWriter) -> list[_Entry]:
    entries, preference = [], site.language.preference
    for term in concepts:
        link = site.links(term.iri)
        # The label comes first here, so the number is left out.
        plain = Link(link.label, link.file, status=link.status)
        entries.append(_Entry(link.label, plain))
        if not (stated := site.shared.about(term.iri).get(SKOS.altLabel)):
            continue
        others = by_language(stated, preference)
        for language in dict.fromkeys((link.label.language, preference.first)):
            entries += [_Entry(each, plain) for each in others.get(language, ()) if each != link.label]
    keys = site.order.keys([each.label.text for each in entries])
    return [entry for _, entry in sorted(zip(keys, entries, strict=True), key=lambda each: each[0])]


def _page_count(concepts: Sequence[Term], site: SiteWriter) -> int:
    """How many pages the longest language needs. All get as many, so each page exists in all."""
    lengths = dict.fromkeys(site.options.languages, len(concepts))
    for term in concepts:
        about = site.shared.about(term.iri)
        if others := by_language(about.get(SKOS.altLabel, ())):
            for language in lengths:
                label = first_text(about, LABELS, language.preference)
                tags = {language.preference.first, label.language if label else ""}
                # An alternative label is followed by the preferred one, so it takes the room of two.
                lengths[language] += 2 * sum(len(others.get(tag, ())) for tag in tags)
    return min(ceil(max(lengths.values()) / PAGE_LENGTH), len(concepts))


def _entry_phrase(entry: _Entry, site: SiteWriter) -> Inline | Phrase:
    if entry.label == entry.term.label:
        return entry.term
    runs_leftwards = site.language.direction == "rtl" and site.language.messages
    return [entry.label, " ← " if runs_leftwards else " → ", entry.term]


def _range_label(part: Sequence[tuple[str, _Entry]]) -> Text:
    first, last = (entry.label.text[:_LONGEST_RANGE_LABEL].strip() for _, entry in (part[0], part[-1]))
    return Text(f"{first} – {last}")


def _anchor(letter: str) -> str:
    return f"letter:{letter if letter.isalpha() else 'other'}"


def _divide(items: Sequence[T], count: int) -> list[Sequence[T]]:
    return [items[len(items) * n // count : len(items) * (n + 1) // count] for n in range(count)]


def _files(stem: str, count: int, site: SiteWriter) -> list[str]:
    return [site.shared.page_file(f"{stem}-{n}" if n > 1 else stem) for n in range(1, count + 1)]


def _namespace(values: Sequence[Inline | Phrase]) -> str:
    return values[0].namespace if isinstance(values[0], Link) else ""
