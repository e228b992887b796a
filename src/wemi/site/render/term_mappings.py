"""The Mappings section of a term's page: each mapping as a sentence, under the tables that it comes from."""

from collections.abc import Iterable, Sequence
from functools import cache

from wemi.rdf.terms import Node
from wemi.site.language import gettext_noop
from wemi.site.render.markup import Html, HtmlBuilder, message_html
from wemi.site.render.writer import SiteWriter
from wemi.standards.mappings import SSSOM, Mapping, Relation, in_words

_MAX_OPEN_ROWS = 12


class TermMappings:
    def __init__(self, site: SiteWriter) -> None:
        self._site = site
        self._heading = cache(self._new_heading)

    def section(self, rows: Iterable[Mapping], html: HtmlBuilder) -> str:
        groups: dict[tuple[str, ...], list[str]] = {}
        for row in rows:
            tables = tuple([each.table for each in row.via]) if row.via else (row.table,)
            groups.setdefault(tables, []).append(self._row(row, html))
        parts = [self._heading(tables, html) + self._table(lines, html) for tables, lines in groups.items()]
        return html.section(gettext_noop("Mappings"), f"<div>\n{''.join(parts)}</div>")

    def _new_heading(self, names: Sequence[str], html: HtmlBuilder) -> str:
        *others, source = (html.show(self._site.pages.tables[name]) for name in names)
        if others:
            tables = " ".join([", ".join(others), html.gettext("and"), source])
            source = message_html(html.language.gettext("Derived from %(tables)s"), tables=Html(tables))
        return f'<h3 class="source">{source}</h3>\n'

    def _table(self, lines: Sequence[str], html: HtmlBuilder) -> str:
        table = f'<table class="matches stack"><tbody>\n{"".join(lines)}</tbody></table>\n'
        if len(lines) <= _MAX_OPEN_ROWS:
            return table
        count = html.language.ngettext("%(count)s mapping", "%(count)s mappings", len(lines))
        return f"<details><summary>{html.show(count)}</summary>\n{table}</details>\n"

    def _row(self, row: Mapping, html: HtmlBuilder) -> str:
        links = self._site.links
        if row.object == SSSOM.NoTermFound:
            targets = "".join([f"{html.code(links(step.predicate))} " for step in row.path])
        else:
            targets = f"{html.code(links(row.object))} "
        remarks = self._through(row, html) if row.via else _notes(row, html)
        return f'<tr><th scope="row">{self._sentence(row, html)}{remarks}</th><td>{targets}</td></tr>\n'

    def _through(self, row: Mapping, html: HtmlBuilder) -> str:
        """The terms of a chain often have the same label, so they are shown by number."""
        chain = [self._site.links(each.object) for each in row.via[:-1]]
        terms = ", ".join([link.code or link.label.text for link in chain])
        through = html.language.gettext("through %(terms)s", terms=terms)
        return f' <span class="number">{html.show(through)}</span>'

    def _sentence(self, row: Mapping, html: HtmlBuilder) -> str:
        site = self._site
        is_translated = (
            not site.language.is_english
            and row.found
            and not (row.negated or row.path or row.cell("condition"))
            and row.stated is not Relation.OTHER
            and row.stated.value in site.language.messages
        )
        if is_translated:
            subject = site.links.with_label(row.subject, row.subject_label).label
            target = site.links.with_label(row.object, row.object_label).label
            return html.show([subject, f" {site.gettext(row.stated.value)} ", target])
        if row.via or not (row.subject_label and row.object_label):
            row = row.replace(
                subject_label=row.subject_label or self._label(row.subject),
                object_label=row.object_label or self._label(row.object),
                via=(),
            )
        return html.english(in_words(row, vocabulary=site.vocabulary))

    def _label(self, node: Node) -> str:
        return self._site.links(node).label.text if node in self._site.vocabulary else ""


def _notes(row: Mapping, html: HtmlBuilder) -> str:
    found = ""
    if doubt := row.cell("doubt"):
        badge = html.gettext("doubtful")
        found = f' <span class="badge doubtful">{badge}</span>'
    for note in (doubt, row.cell("source_note"), row.backward_limit):
        if note:
            found += f"<small>{html.english(note)}</small>"
    return found
