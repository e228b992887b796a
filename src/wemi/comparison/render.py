"""A comparison as text, Markdown or JSON. Text and Markdown have the same sections and words."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import NamedTuple

from wemi.comparison.result import Action, Comparison, Edit, EditGroup, Renaming, Value
from wemi.text import counted, differing_parts, printable, shortened

_MAX_ITEMS = 200
_MAX_VALUES = 12
_MAX_CHARACTERS = 160
_LINE_LENGTH = 100
_INVISIBLE = {Action.WHITE_SPACE: "white space", Action.LANGUAGE_TAG: "a language tag"}
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|~&$]|(?<![^\W_])_|_(?![^\W_])")
_FULL_IRI = re.compile(r"(?<!\S)(<(?:https?://|urn:)[^\s<>`]*>)(?![^\s,;)])")
# GitHub would notify the user of this name.
_MENTION = re.compile(r'(?<![\w"])@(?=\w)')


class _Item(NamedTuple):
    """An entry of a section: a term, or None for a line on its own, and what there is to say."""

    term: str | None
    lines: Sequence[str]


class _Section(NamedTuple):
    title: str
    items: Sequence[_Item]
    hidden: int


def as_json(comparison: Comparison) -> str:
    report = {
        "added": comparison.added,
        "removed": comparison.removed,
        "deprecated": comparison.deprecated,
        "changed": [
            {key: value for key, value in asdict(each).items() if key != "mapping" or value}
            for each in comparison.changed
        ],
        "breaking": [{"term": each.term, "reason": each.reason} for each in comparison.breaking],
        "renamed": [asdict(each) for each in comparison.renamed],
    }
    return json.dumps(report, indent=2)


def as_text(comparison: Comparison, show_all: bool = False) -> str:
    lines = [_heading(comparison), _summary(comparison)]
    for section in _sections(comparison, show_all):
        lines += ["", section.title]
        for term, details in section.items:
            lines += (
                [f"  {each}" for each in details] if term is None else _text_item(comparison, term, details)
            )
        if section.hidden:
            lines.append(f"  … {section.hidden:,} more (--all lists them)")
    return printable("\n".join(lines))


def _text_item(comparison: Comparison, term: str, details: Sequence[str]) -> list[str]:
    label = comparison.labels.get(term)
    name = f"  {comparison.names[term]}" + (f" ({label})" if label else "")
    if len(details) == 1 and len(name) + len(details[0]) < _LINE_LENGTH and not name.endswith(":"):
        return [f"{name}: {details[0]}"]
    return [name, *(f"    {each}" for each in details)]


def as_markdown(comparison: Comparison, show_all: bool = False) -> str:
    lines = [f"## {_escape(_heading(comparison))}", "", _summary(comparison)]
    for section in _sections(comparison, show_all):
        lines += ["", f"### {section.title}", ""]
        for term, details in section.items:
            escaped = [_escape(each) for each in details]
            if term is None:
                lines += [f"- {each}" for each in escaped]
                continue
            label = comparison.labels.get(term)
            name = _code(comparison.names[term]) + (f" ({_escape(label)})" if label else "")
            if len(escaped) == 1:
                lines.append(f"- {name}: {escaped[0]}")
            else:
                lines += [f"- {name}", *(f"  - {each}" for each in escaped)]
        if section.hidden:
            lines.append(f"- … and {section.hidden:,} more")
    return printable("\n".join(lines))


def _escape(text: str) -> str:
    """Text that Markdown shows as it is. A full IRI becomes code."""
    return "".join(
        f"`{part}`" if place % 2 else _MENTION.sub("@&#8203;", _MARKDOWN_SPECIAL.sub(r"\\\g<0>", part))
        for place, part in enumerate(_FULL_IRI.split(text))
    )


def _code(name: str) -> str:
    """A mapping's subject may be a literal, and so hold a backtick."""
    return _escape(name) if "`" in name else f"`{name}`"


def _heading(comparison: Comparison) -> str:
    title = f"{comparison.title}: changes" if comparison.title else "Changes"
    return " ".join(f"{title} from {comparison.old} to {comparison.new}".split())


def _summary(comparison: Comparison) -> str:
    if comparison.same:
        return "No changes."
    breaking = len(comparison.breaking)
    return (
        f"{counted(len(comparison.added), 'term')} added, {len(comparison.removed):,} removed, "
        f"{len(comparison.deprecated):,} deprecated and {len(comparison.changed_terms):,} changed. "
        + (
            f"{counted(breaking, 'change is', 'changes are')} breaking."
            if breaking
            else "Nothing is breaking."
        )
    )


def _sections(comparison: Comparison, show_all: bool) -> Iterator[_Section]:
    successors = comparison.successors
    # A removed term is nearly always breaking, and is listed once.
    removals = {each.term for each in comparison.breaking if each.rule == "removed"}
    breaking = [(each.term, each.reason) for each in comparison.breaking]
    grouped = [edit for group in comparison.groups for edit in group.edits] if show_all else []
    order = {
        term: place for place, term in enumerate(dict.fromkeys(each.term for each in comparison.changed))
    }
    edits = sorted((*comparison.edits, *grouped), key=lambda each: order[each.term])

    def listed(terms: Iterable[str]) -> list[_Item]:
        return [
            _Item(term, [_successor(each, comparison) for each in successors.get(term, ())]) for term in terms
        ]

    def edited(wanted: Callable[[str], bool]) -> list[_Item]:
        return _by_term((each.term, _edit(each, comparison, show_all)) for each in edits if wanted(each.term))

    headers, external = comparison.headers, comparison.external
    sections = {
        "Breaking changes": _by_term(breaking),
        "Removed": listed(each for each in comparison.removed if each not in removals),
        "Deprecated": listed(comparison.deprecated),
        "Added": listed(comparison.added),
        "Changed in many terms": [_Item(None, [_group(each, comparison)]) for each in comparison.groups],
        "Changed": edited(lambda term: term not in headers and term not in external),
        "Changed in the header": edited(headers.__contains__),
        "Statements about other terms": edited(external.__contains__),
    }
    for title, items in sections.items():
        most = len(items) if show_all else _MAX_ITEMS
        if items:
            yield _Section(title, items[:most], max(0, len(items) - most))


def _by_term(lines: Iterable[tuple[str, str]]) -> list[_Item]:
    found: dict[str, list[str]] = {}
    for term, line in lines:
        found.setdefault(term, []).append(line)
    return [_Item(*each) for each in found.items()]


def _successor(renaming: Renaming, comparison: Comparison) -> str:
    name = comparison.names[renaming.successor]
    return f"its successor is {name}" if renaming.is_stated else f"it seems to be renamed to {name}"


def _edit(edit: Edit, comparison: Comparison, show_all: bool) -> str:
    name = comparison.names[edit.property] + (f" in {_language(edit.language)}" if edit.language else "")
    name += f" of its {edit.mapping}" if edit.mapping else ""
    if edit.action in _INVISIBLE:
        return f"{name}: only {_INVISIBLE[edit.action]} changed"
    if len(edit.old) == len(edit.new) == 1 and not show_all:
        old, new = _excerpts(edit.old[0].words, edit.new[0].words)
    else:
        old, new = _values(edit.old, show_all), _values(edit.new, show_all)
    return f"{name}: {old} → {new}" if old and new else f"{name}: {edit.action} {old or new}"


def _group(group: EditGroup, comparison: Comparison) -> str:
    terms = counted(len(group.terms), "term") + " of other vocabularies" * (
        group.terms[0] in comparison.external
    )
    if group.is_uniform:
        return f"{_edit(group.edits[0], comparison, False)}, in {terms}"
    names = [comparison.names[each] for each in group.properties]
    properties = ", ".join(names[:_MAX_VALUES]) + ", …" * (len(names) > _MAX_VALUES)
    if group.action in _INVISIBLE:
        return f"Only {_INVISIBLE[group.action]} changed in {terms}: {properties}"
    verb = {Action.REPLACED: "changed", Action.CASE: "changed in case only"}.get(group.action, group.action)
    if len(names) > 1:
        return f"{_language(group.language)}: {verb} in {terms} ({properties})"
    return f"{properties}{f' in {_language(group.language)}' if group.language else ''}: {verb} in {terms}"


def _language(tag: str) -> str:
    from babel import Locale

    name = Locale("en").languages.get(tag.partition("-")[0])
    return tag if not name else f"{name} ({tag})" if "-" in tag else str(name)


def _values(values: Sequence[Value], show_all: bool) -> str:
    shown = values if show_all else values[:_MAX_VALUES]
    words = [each.words if show_all or not _is_text(each.words) else _cut(each.words) for each in shown]
    if len(values) > 1:
        words = [
            f"({text})" if each.node[0] == "_" else text for text, each in zip(words, shown, strict=True)
        ]
    return ", ".join(words) + (f" and {len(values) - len(shown):,} more" if len(shown) < len(values) else "")


def _is_text(words: str) -> bool:
    return words.startswith('"')


def _cut(text: str) -> str:
    return _requoted(shortened(text, _MAX_CHARACTERS))


def _excerpts(old: str, new: str) -> tuple[str, str]:
    if not (_is_text(old) and _is_text(new)):
        return old, new
    old, new = differing_parts(old, new, _MAX_CHARACTERS)
    return _requoted(old), _requoted(new)


def _requoted(part: str) -> str:
    return '"' * part.startswith("…") + part + '"' * part.endswith("…")
