"""The rows of the long tables, and their HTML. A site has tens of thousands, which Jinja is slow to write.

The templates have the rest of each table, and call these functions as `table_rows.NAME`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from markupsafe import escape

from wemi.site.labels import Text
from wemi.site.language import gettext_noop
from wemi.site.render.links import Link
from wemi.site.render.markup import Html, HtmlBuilder, Inline, Phrase


class TermRow(NamedTuple):
    link: Link
    anchor: str
    """The row's HTML id, so that a hash IRI leads to it."""
    summary: Text | None
    parents: Sequence[Inline | Phrase]
    domains: Sequence[Inline | Phrase]
    ranges: Sequence[Inline | Phrase]


@dataclass(eq=False)
class PropertyRow:
    link: Link
    other_end: Sequence[Inline | Phrase]


class TableRow(NamedTuple):
    """A row of a mapping table."""

    subject: Link
    number: str
    printed: str
    relation: str
    target: Phrase
    notes: Sequence[Phrase]
    doubtful: bool


class RuleRow(NamedTuple):
    id: str
    severity: str
    description: str
    mend: str = ""
    about: Sequence[Link] = ()


class AxiomLine(NamedTuple):
    id: str
    statement: str
    term: Link | None = None
    printed: str = ""
    withdrawn: bool = False
    checks: Sequence[Link] = ()
    inferences: Sequence[Link] = ()
    owl: Sequence[str] = ()
    treatments: Sequence[str] = ()
    reason: str = ""


def has(rows: Sequence[object], field: str) -> bool:
    """Whether any row has a value for the field, and so needs its column."""
    return any(getattr(row, field) for row in rows)


def terms(
    html: HtmlBuilder,
    rows: Sequence[TermRow],
    described: bool,
    has_parents: bool,
    has_domains: bool,
    has_ranges: bool,
) -> Html:
    """If `described`, the summary has a column. Otherwise it stands under the link."""
    under, domain, range_ = (
        _labelled_cell(html, each)
        for each in (gettext_noop("Under"), gettext_noop("Domain"), gettext_noop("Range"))
    )
    lines = []
    for row in rows:
        line = f'<tr id="{escape(row.anchor)}">' if row.anchor else "<tr>"
        line += f'<th scope="row">{html.show(row.link)}'
        summary = html.show(row.summary) if row.summary else ""
        if described:
            line += f"</th><td>{summary}</td>"
        else:
            line += f"<small>{summary}</small></th>" if summary else "</th>"
        if has_parents:
            line += f"{under}{html.value_list(row.parents)}</td>"
        if has_domains:
            line += f"{domain}{html.value_list(row.domains)}</td>"
        if has_ranges:
            line += f"{range_}{html.value_list(row.ranges)}</td>"
        lines.append(f"{line}</tr>\n")
    return Html("".join(lines))


def properties(html: HtmlBuilder, rows: Sequence[PropertyRow]) -> Html:
    return Html("".join([_property(html, row) for row in rows]))


@lru_cache(maxsize=1 << 12)
def _property(html: HtmlBuilder, row: PropertyRow) -> str:
    """The row is the same on the page of every class that inherits the property."""
    return f'<tr><th scope="row">{html.show(row.link)}</th><td>{html.value_list(row.other_end)}</td></tr>\n'


def mappings(html: HtmlBuilder, rows: Sequence[TableRow], numbered: bool, printed: bool) -> Html:
    number_cell, printed_cell = (
        _labelled_cell(html, each, ' class="small"')
        for each in (gettext_noop("Clause"), gettext_noop("As printed"))
    )
    starts = {each: f'<tr data-relation="{escape(each)}">' for each in {row.relation for row in rows}}
    lines = []
    for row in rows:
        line = starts[row.relation]
        if numbered:
            line += f"{number_cell}{escape(row.number)}</td>"
        line += f'<th scope="row">{html.show(row.subject)}</th>'
        line += f'<td class="relation">{html.show(row.relation)}</td><td>{target(html, row)}'
        for note in row.notes:
            line += f"<small>{html.show(note)}</small>"
        line += f"</td>{printed_cell}{escape(row.printed)}</td>" if printed else "</td>"
        lines.append(f"{line}</tr>\n")
    return Html("".join(lines))


def target(html: HtmlBuilder, row: TableRow) -> Html:
    if not row.doubtful:
        return html.show(row.target)
    badge = html.gettext("doubtful")
    return Html(f'{html.show(row.target)} <span class="badge doubtful">{badge}</span>')


def rules(html: HtmlBuilder, rows: Sequence[RuleRow], with_terms: bool) -> Html:
    severities = {each: escape(each) for each in {row.severity for row in rows}}
    lines = []
    for row in rows:
        name, severity = escape(row.id), severities[row.severity]
        badge = f' <span class="badge {severity}">{html.gettext(row.severity)}</span>' if severity else ""
        mend = f"<small>{html.english(row.mend)}</small>" if row.mend else ""
        about = f"<td>{html.value_list(row.about)}</td>" if with_terms else ""
        lines.append(
            f'<tr id="{name}" data-severity="{severity}"><th scope="row"><code>{name}</code>{badge}</th>'
            f"<td>{html.english(row.description)}{mend}</td>{about}</tr>\n"
        )
    return Html("".join(lines))


def axioms(html: HtmlBuilder, rows: Sequence[AxiomLine], with_terms: bool) -> Html:
    _, lines = html.gettext, []
    withdrawn, printed, checked, inferred = _("withdrawn"), _("As printed:"), _("Checked:"), _("Inferred:")
    for row in rows:
        line = f'<tr data-treatment="{escape("|".join(row.treatments))}"><th scope="row">'
        line += f'<span class="number">{escape(row.id)}</span>'
        if with_terms and row.term:
            line += f' <a href="{escape(html.url(row.term))}">{html.show(row.term.label)}</a>'
        line += f"</th>\n<td>{html.english(row.statement)}"
        if row.withdrawn:
            line += f' <span class="badge deprecated">{withdrawn}</span>'
        if row.printed:
            line += f"<small>{printed} {html.english(row.printed)}</small>"
        line += '</td>\n<td class="carriers">'
        if row.checks:
            line += f"<p>{checked} {html.joined(row.checks, ', ')}</p>"
        if row.inferences or row.owl:
            line += f"<p>{inferred} {html.joined((*row.inferences, *row.owl), ', ')}</p>"
        lines.append(f"{line}{html.show(row.reason)}</td></tr>\n")
    return Html("".join(lines))


def _labelled_cell(html: HtmlBuilder, heading: str, attributes: str = "") -> str:
    """The start tag of a cell that shows its column's heading on a narrow screen."""
    return f'<td{attributes} data-label="{escape(html.language.gettext(heading))}">'
