"""The pages of changes, of earlier releases and of removed terms, and the history on a term's page."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS
from wemi.rdf.terms import Node, Triple, text_of
from wemi.rdf.write.serializer import natural_key
from wemi.site.labels import (
    DEFINITIONS,
    TEXT_PREDICATES,
    Documentation,
    Text,
    documentation_of,
    first_text,
    flat_description,
    values_of,
)
from wemi.site.releases import History, Release
from wemi.site.render.change_lists import EditLine, ReleaseView, StepWords, successor_phrase
from wemi.site.render.class_properties import PARENTS
from wemi.site.render.links import Link, header_of
from wemi.site.render.long_lists import PAGE_LENGTH, SHOWN_IN_PLACE, write_list
from wemi.site.render.markup import Fact, Phrase, phrase
from wemi.site.render.release_files import RemovedTerm
from wemi.site.render.shared_files import RdfFiles
from wemi.site.render.writer import SiteWriter
from wemi.standards.vocabulary import ElementSet, Term
from wemi.standards.vocabulary.versions import version_iri
from wemi.text import printable

_MAX_ROWS = 2_000


@dataclass(frozen=True)
class Entry:
    """What happened to one term in a release; or, on a term's page, in which release it happened."""

    link: Link
    sentences: Sequence[Phrase] = ()
    lines: Sequence[EditLine] = ()
    breaking: Sequence[Phrase] = ()


@dataclass(frozen=True)
class Entries:
    entries: Sequence[Entry]
    more: Link | None


@dataclass(frozen=True)
class StepSection:
    anchor: str
    old: Link
    new: Link
    date: str
    counts: dict[str, int]
    breaking: Entries
    deprecated: Entries
    added: Fact
    groups: Sequence[tuple[EditLine, int]]
    changed: Entries
    header: Sequence[EditLine]


@dataclass(frozen=True)
class ChangesPage:
    """The data for templates/changes.html. `files` are those of a set that is no longer published."""

    title: Link
    steps: Sequence[StepSection]
    files: RdfFiles | None
    removed: Sequence[tuple[str, Link]]


@dataclass(frozen=True)
class Row:
    link: Link
    anchor: str
    summary: Text | None
    facts: Sequence[Fact]


@dataclass(frozen=True)
class ReleasePage:
    """The data for templates/release.html."""

    name: str
    title: Text
    iri: str
    current: Link
    documentation: Documentation
    facts: Sequence[Fact]
    rows: Sequence[Row]
    files: RdfFiles
    previous: Link | None
    next: Link


@dataclass(frozen=True)
class RemovedPage:
    """The data for templates/removed.html."""

    iri: str
    kind: str
    element_set: Link
    notice: Phrase
    last: Link
    documentation: Documentation
    facts: Sequence[Fact]
    history: Sequence[Entry]
    files: RdfFiles


class ReleasePages:
    """Writes the pages of one language."""

    def __init__(self, site: SiteWriter) -> None:
        self._site, self._files = site, site.shared.releases
        views: dict[int, ReleaseView] = {}
        for release in self._files.stems:
            if id(release.publication) not in views:
                views[id(release.publication)] = ReleaseView(release, site)
        self._views = {each: views[id(each.publication)] for each in self._files.stems}
        self._steps = {
            history: [StepWords(x, self._views[x.old], self._views[x.new], site) for x in history.steps]
            for history in self._files.histories
        }
        for node, removed in self._files.removed.items():
            link = self._views[removed.last].links(node)
            site.links.add(node, replace(link, status="removed"))

    def write(self) -> None:
        for history in self._files.histories:
            self._write_changes(history)
            for release in history.releases:
                if release.is_earlier and release.element_set:
                    self._write_release(release, release.element_set, history)
        for removed in self._files.removed.values():
            self._write_removed(removed)

    def set_facts(self, element_set: ElementSet) -> Iterator[Fact]:
        """The lines that a current set's page gains."""
        if history := self._files.of_set.get(element_set.name):
            _ = self._site.gettext
            yield Fact(_("Releases"), [self._link(each) for each in reversed(history.releases)])
            yield Fact(
                _("Changes"), [self._changes_link(history, each) for each in reversed(history.releases[1:])]
            )

    def removed_from(self, element_set: ElementSet) -> Sequence[tuple[str, Link]]:
        history = self._files.of_set.get(element_set.name)
        return self._removed_links(history) if history else []

    def history_of(self, term: Term, element_set: ElementSet) -> list[Entry]:
        history = self._files.of_set.get(element_set.name)
        return self._history(term.iri, history) if history else []

    def _history(self, node: Node, history: History) -> list[Entry]:
        """Newest first."""
        _, first = self._site.gettext, history.releases[0]
        entries = []
        if self._views[first].graph.about(node) and node not in self._steps[history][0].added:
            entries.append(Entry(self._link(first), [[_("Already in the earliest release here.")]]))
        for words in self._steps[history]:
            events = (
                (words.added, _("Added.")),
                (words.deprecated, _("Deprecated.")),
                (words.removed, _("Removed.")),
            )
            sentences: list[Phrase] = [
                [text, *words.successors(text_of(node))] for nodes, text in events if node in nodes
            ]
            if (lines := words.lines_of(node)) or sentences:
                link = Link(
                    Text(printable(words.step.new.name)),
                    self._files.changes[history],
                    anchor=_anchor(words.step.new),
                )
                entries.append(Entry(link, sentences, lines, words.reasons_of(node)))
        return entries[::-1]

    def _link(self, release: Release) -> Link:
        return Link(Text(printable(release.name)), f"{self._files.stems[release]}.html")

    def _title(self, history: History) -> Link:
        """The set under its latest title. For a draft, that is the set that it amends."""
        release = next(each for each in history.releases if not each.is_earlier)
        if release.element_set:
            return self._site.links.sets[release.element_set.name]
        return Link(
            self._views[history.releases[-2]].links.sets[history.latest.name].label,
            self._files.changes[history],
        )

    def _changes_link(self, history: History, release: Release) -> Link:
        words = self._site.gettext("Changes in %(release)s", release=printable(release.name))
        return Link(self._site.interface_text(words), self._files.changes[history], anchor=_anchor(release))

    def _removed_links(self, history: History) -> list[tuple[str, Link]]:
        """Each removed term's link, after the HTML id that its hash IRI leads to."""
        nodes = sorted((each.term.iri for each in self._files.removed_from(history)), key=natural_key)
        return [(printable(text_of(node).partition("#")[2]), self._site.links(node)) for node in nodes]

    def _write_rdf(self, stem: str, triples: Callable[[], list[Triple]], release: Release) -> RdfFiles:
        shared = self._site.shared
        return shared.once(
            ("release", stem), lambda: shared.write_rdf(stem, triples(), release.publication.prefixes())
        )

    def _write_changes(self, history: History) -> None:
        site, last = self._site, history.releases[-1]
        link = Link(site.interface_text(site.gettext("Changes")), self._files.changes[history])
        steps = [self._section(each, link, number) for number, each in enumerate(self._steps[history], 1)][
            ::-1
        ]
        page = ChangesPage(self._title(history), steps, None, ())
        if not history.current:
            triples = partial(self._files.release_triples, last, history)
            files = self._write_rdf(self._files.stems[last], triples, history.releases[-2])
            page = replace(page, files=files, removed=self._removed_links(history))
        site.write_page(link, "changes", page, history.latest.namespace)

    def _section(self, words: StepWords, page: Link, number: int) -> StepSection:
        site, step, comparison = self._site, words.step, words.step.comparison
        _ = site.gettext

        def more(heading: str, name: str, links: Sequence[Link]) -> Link | None:
            """A long list is cut short. Each term's own page has its changes."""
            return (
                write_list(heading, links, page, site, f"{number}-{name}")
                if len(links) > PAGE_LENGTH
                else None
            )

        def listed(heading: str, name: str, entries: Sequence[Entry]) -> Entries:
            rest = more(heading, name, [each.link for each in entries])
            return Entries(entries[:SHOWN_IN_PLACE] if rest else entries, rest)

        breaking = [
            Entry(words.link(term), list(map(words.reason, changes)))
            for term, changes in groupby(comparison.breaking, lambda each: each.term)
        ]
        deprecated = [Entry(words.link(each), [words.successors(each)]) for each in comparison.deprecated]
        edits = (each for each in comparison.edits if each.term not in comparison.headers)
        changed = [
            Entry(words.link(term), lines=list(map(words.line, own)))
            for term, own in groupby(edits, lambda each: each.term)
        ]
        added = list(map(words.link, comparison.added))
        rest = more(_("Added terms"), "added", added)
        return StepSection(
            anchor=_anchor(step.new),
            old=self._link(step.old),
            new=self._link(step.new),
            date=step.new.date if step.new.date not in (step.old.date, step.new.name) else "",
            counts={
                "added": len(added),
                "removed": len(comparison.removed),
                "deprecated": len(deprecated),
                "changed": len(comparison.changed_terms),
            },
            breaking=listed(_("Breaking changes"), "breaking", breaking),
            deprecated=listed(_("Deprecated terms"), "deprecated", deprecated),
            added=Fact("", added[:SHOWN_IN_PLACE] if rest else added, rest),
            groups=[(words.group_line(each), len(each.terms)) for each in comparison.groups],
            changed=listed(_("Changed terms"), "changed", changed),
            header=[words.line(each) for each in comparison.edits if each.term in comparison.headers],
        )

    def _write_release(self, release: Release, element_set: ElementSet, history: History) -> None:
        site, view = self._site, self._views[release]
        place, title = history.releases.index(release), view.links.sets[element_set.name].label
        following = history.releases[place + 1]
        link = Link(
            Text(f"{title.text} ({printable(release.name)})", title.language), self._link(release).file
        )
        about = flat_description(element_set.graph, header_of(element_set))
        changes = [self._changes_link(history, each) for each in (release, following)[not place :]]
        facts = [*view.formatter.facts(about, {*TEXT_PREDICATES, RDF.type, SKOS.hasTopConcept})]
        facts.append(Fact(site.gettext("Changes"), changes))
        terms = sorted(release.publication.members(element_set), key=lambda each: natural_key(each.iri))
        if len(terms) > _MAX_ROWS:
            links = [view.links(each.iri) for each in terms]
            facts.append(
                Fact(site.gettext("Terms"), [write_list(site.gettext("Terms"), links, link, site, "terms")])
            )
        triples = partial(self._files.release_triples, release, history)
        page = ReleasePage(
            name=printable(release.name),
            title=title,
            iri=printable(text_of(version_iri(element_set) or element_set.iri)),
            current=self._title(history),
            documentation=documentation_of(about, site.language.preference),
            facts=facts,
            rows=[self._row(each, view) for each in terms] if len(terms) <= _MAX_ROWS else (),
            files=self._write_rdf(self._files.stems[release], triples, release),
            previous=self._link(history.releases[place - 1]) if place else None,
            next=self._link(following),
        )
        site.write_page(link, "release", page, element_set.namespace)

    def _row(self, term: Term, view: ReleaseView) -> Row:
        about = flat_description(view.graph, term.iri)
        summary = first_text(about, DEFINITIONS, self._site.language.preference)
        anchor = printable(text_of(term.iri).partition("#")[2])
        return Row(view.links(term.iri), anchor, summary, self._structure(term, view))

    def _structure(self, term: Term, view: ReleaseView) -> list[Fact]:
        _, about = self._site.gettext, view.graph.about(term.iri)
        lines = {
            _("Under"): (*term.parents, *values_of(about, PARENTS)),
            _("Domain"): about.get(RDFS.domain, ()),
            _("Range"): about.get(RDFS.range, ()),
            _("Inverse"): about.get(OWL.inverseOf, ()),
        }
        return [Fact(heading, view.formatter.phrases(nodes)) for heading, nodes in lines.items() if nodes]

    def _write_removed(self, removed: RemovedTerm) -> None:
        site, node, view = self._site, removed.term.iri, self._views[removed.last]
        release = Link(
            Text(printable(removed.removed_in.name)),
            self._files.changes[removed.history],
            anchor=_anchor(removed.removed_in),
        )
        notice = phrase(site.language, "This term was removed in release %(release)s.", release=release)
        page = RemovedPage(
            iri=printable(text_of(node)),
            kind=site.gettext(removed.term.kind.value),
            element_set=self._title(removed.history),
            notice=[*notice, *successor_phrase(removed.successors, site)],
            last=self._link(removed.last),
            documentation=documentation_of(flat_description(view.graph, node), site.language.preference),
            facts=self._structure(removed.term, view),
            history=self._history(node, removed.history),
            files=self._write_rdf(removed.stem, partial(self._files.term_triples, removed), removed.last),
        )
        site.write_page(site.links(node), "removed", page, removed.history.latest.namespace)


def _anchor(release: Release) -> str:
    return "release:" + "-".join(printable(release.name).split())
