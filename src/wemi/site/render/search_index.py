"""The index that assets/search.js reads. All languages share it.

A small index is one file. A large one is cut up, so that a search loads only the lists of terms for the words
typed, and then the entries of the likeliest terms. The files are scripts, since a page that was opened from a
file may not fetch.
"""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from wemi.rdf.namespaces import SKOS
from wemi.rdf.terms import text_of
from wemi.site.labels import LABELS, by_language, values_of
from wemi.site.render.writer import SiteWriter
from wemi.site.urls import aliases_of, folder_of
from wemi.standards import translations
from wemi.standards.vocabulary import ElementSet, Term
from wemi.standards.vocabulary.model import local_name
from wemi.standards.vocabulary.schemes import is_collection

SEARCH_INDEX = "assets/search-index.js"
SEARCH_PARTS = "assets/search"

_MAX_IN_ONE_FILE = 600_000
_ENTRY_PART_SIZE = 6_000
_WORD_PART_SIZE = 30_000
_LONGEST_WORD = 40

_LETTERS = {
    **{
        "ß": "ss",
        "æ": "ae",
        "œ": "oe",
        "ø": "o",
        "ł": "l",
        "đ": "d",
        "ð": "d",
        "þ": "th",
        "ı": "i",
        "ς": "σ",
    },
    **{"ٱ": "ا", "ى": "ي", "ی": "ي", "ک": "ك", "ة": "ه", "ـ": "", "\u00ad": "", "\u200c": "", "\u200d": ""},
}
_ARABIC_ARTICLE = "(^| )ال(?=[^ ])"
# Scripts that have no spaces between words: Thai, Lao, Burmese, Khmer, kana and ideographs.
_UNSPACED = "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff]+"
# The scripts fold and split a query as `folded` and `words_of` do, with these same tables.
FOLDING = {"letters": _LETTERS, "article": _ARABIC_ARTICLE, "unspaced": _UNSPACED}

_SEPARATOR = "\0"
_MAY_CHANGE = re.compile(rf"[^\w {_SEPARATOR}]|[_{''.join(_LETTERS)}]")
_ARTICLES = re.compile(_ARABIC_ARTICLE)
_UNSPACED_RUNS = re.compile(f"({_UNSPACED})")


class _Entry(NamedTuple):
    fields: str
    """The JSON that search.js shows and ranks."""
    names: Sequence[str]
    """Each label and code that the term is found by."""
    prefix: str


def write_search_index(sites: Sequence[SiteWriter]) -> None:
    """Write one entry a line, to keep diffs small."""
    site, sets = sites[0], []
    entries: list[_Entry] = []
    for number, each in enumerate(site.publication.sets):
        folder = folder_of(site.stems.terms[each.terms[0].iri] if each.terms else site.stems.sets[each.name])
        titles = {other.language.tag: other.links.sets[each.name].label.text for other in sites}
        sets.append({"titles": titles, "prefix": each.prefix, "namespace": each.namespace, "folder": folder})
        entries += [_entry(term, each, number, folder, sites) for term in site.order.terms(each)]
    if sum(len(each.fields) for each in entries) <= _MAX_IN_ONE_FILE:
        rest = '"entries":[\n' + ",\n".join(each.fields for each in entries) + "\n]"
    else:
        rest = _json(_write_parts(entries, site))[1:-1]
    _write(SEARCH_INDEX, "index", f'{{"sets":{_json(sets)},{rest}}}', site)


def folded(text: str) -> str:
    """Text as it is compared: without case, accents, punctuation, or the Arabic article.

    >>> folded("Straße, CAFÉ"), folded("Ёлка"), folded("الإِتاحة")
    ('strasse cafe', 'елка', 'اتاحه')
    """
    return _folded_each([text])[0]


def _folded_each(texts: Iterable[str]) -> list[str]:
    """Each text, folded. They are done as one, and only the few characters that may change are looked up."""
    joined = _SEPARATOR.join([each.replace(_SEPARATOR, " ") for each in texts])
    joined = unicodedata.normalize("NFKD", joined).lower()
    for character in set(_MAY_CHANGE.findall(joined)):
        joined = joined.replace(character, _plain_character(character))
    names = [each.strip() for each in " ".join(joined.split()).split(_SEPARATOR)]
    return [_ARTICLES.sub(r"\1", each) if "ال" in each else each for each in names]


@cache
def _plain_character(character: str) -> str:
    """The spelling of one of `_LETTERS`; nothing for a mark; and a space for any other character."""
    return _LETTERS.get(character, "" if unicodedata.category(character)[0] == "M" else " ")


def words_of(text: str) -> list[str]:
    """The words of folded text. In a script without spaces, each character starts a word of two.

    >>> words_of("rda检索点")
    ['rda', '检索', '索点', '点']
    """
    if text.isascii() or not _UNSPACED_RUNS.search(text):
        return text.split()
    words: list[str] = []
    for index, run in enumerate(_UNSPACED_RUNS.split(text)):
        words += [run[start : start + 2] for start in range(len(run))] if index % 2 else run.split()
    return words


def _entry(
    term: Term, element_set: ElementSet, number: int, folder: str, sites: Sequence[SiteWriter]
) -> _Entry:
    """The optional last field holds what search.js cannot derive from the others."""
    site, local = sites[0], local_name(term.iri)
    link, notation = site.links(term.iri), term.notation or site.links(term.iri).number
    stated = by_language(values_of(site.shared.about(term.iri), (*LABELS, SKOS.altLabel, SKOS.hiddenLabel)))
    labels = dict.fromkeys(each.text for texts in stated.values() for each in texts)
    if site.publication.is_bundled:
        labels.update(dict.fromkeys(translations.all_labels().get(term.iri, ())))
    labels.pop(link.label.text, None)
    aliases = [local_name(each) for each in aliases_of(term, element_set)]
    shown = ((each.language.tag, each.links(term.iri).label) for each in sites[1:])
    extras = {
        "iri": text_of(term.iri) if text_of(term.iri) != element_set.namespace + local else "",
        "file": link.file if link.file != f"{folder}{local}.html" else "",
        "status": link.status,
        "labels": list(labels),
        "aliases": aliases,
        "shown": {tag: label[:2] for tag, label in shown if label != link.label},
    }
    extras = {key: value for key, value in extras.items() if value}
    kind = "collection" if is_collection(term) else term.kind
    fields = [number, local, *link.label[:2], notation, kind, *([extras] if extras else [])]
    return _Entry(_json(fields), [link.label.text, *labels, notation, local, *aliases], element_set.prefix)


def _write_parts(entries: Sequence[_Entry], site: SiteWriter) -> dict[str, object]:
    """Write the entries and the words in parts. Return the first entry's number and first word of each."""
    first_entries, first_words = [], []
    position = 0
    for number, lines in enumerate(_parts((each.fields for each in entries), _ENTRY_PART_SIZE)):
        first_entries.append(position)
        position += len(lines)
        _write_part(f"entries-{number}", lines, site)
    terms = _terms_by_word(entries)
    # JavaScript compares strings by their UTF-16 code units.
    words = sorted(terms, key=lambda word: word.encode("utf-16-be"))
    position = 0
    word_lines = (_word_line(each, terms[each]) for each in words)
    for number, lines in enumerate(_parts(word_lines, _WORD_PART_SIZE)):
        first_words.append(words[position])
        position += len(lines)
        _write_part(f"words-{number}", lines, site)
    return {"firstEntries": first_entries, "firstWords": first_words, "longestWord": _LONGEST_WORD}


def _terms_by_word(entries: Sequence[_Entry]) -> dict[str, dict[int, int]]:
    """For each word, the number of each term that has it, and the length of its shortest name that does."""
    terms: dict[str, dict[int, int]] = defaultdict(dict)
    prefixes = {each: words_of(folded(each)) for each in {entry.prefix for entry in entries}}
    for number, entry in enumerate(entries):
        for word in prefixes[entry.prefix]:
            terms[word][number] = 0
        for name in sorted(set(_folded_each(entry.names)), key=len, reverse=True):
            length = len(name)
            for word in words_of(name):
                terms[word[:_LONGEST_WORD]][number] = length
    return terms


def _word_line(word: str, lengths: dict[int, int]) -> str:
    """The word, then two numbers for each term: the step from the last term's number, and the length."""
    line, last = f"[{_json(word)}", 0
    for number, length in lengths.items():
        line += f",{number - last},{length}"
        last = number
    return line + "]"


def _parts(lines: Iterable[str], size: int) -> Iterator[list[str]]:
    part: list[str] = []
    used = 0
    for line in lines:
        if part and used + len(line) > size:
            yield part
            part, used = [], 0
        part.append(line)
        used += len(line)
    yield part


def _write_part(name: str, lines: Sequence[str], site: SiteWriter) -> None:
    _write(f"{SEARCH_PARTS}/{name}.js", name, "[\n" + ",\n".join(lines) + "\n]", site)


def _write(file: str, name: str, content: str, site: SiteWriter) -> None:
    site.shared.staging.write(file, f'wemiSearch["{name}"] = {content};\n'.encode())


_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
