"""A resource's labels, definitions and notes, and the choice among their languages."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import DC, DCTERMS, RDF, RDFS, SKOS, SKOSXL
from wemi.rdf.terms import Node, is_blank, is_literal, literal_parts
from wemi.text import printable

ENGLISH = "en"
MARKUP_DATATYPES = (RDF.HTML, RDF.XMLLiteral)
# A line break in mid-sentence only wraps the source file, and is shown as a space.
_WRAPPING = re.compile(r"(?<!\s)[ \t]*+\n[ \t]*+(?=[a-z])")
# Common in right-to-left data. They are dropped, since the HTML sets each text's direction.
_DIRECTION_MARKS = re.compile("[\u202a-\u202e\u2066-\u2069]")

# The values of one subject, by predicate.
About: TypeAlias = Mapping[Node, Sequence[Node]]

# The definition property of the OBO Foundry's ontologies.
_OBO_DEFINITION = "<http://purl.obolibrary.org/obo/IAO_0000115>"
LABELS = (SKOS.prefLabel, RDFS.label, DCTERMS.title, DC.title, SKOSXL.literalForm)
DEFINITIONS = (SKOS.definition, _OBO_DEFINITION, DCTERMS.description, DC.description, RDFS.comment)
NOTES = (SKOS.scopeNote, SKOS.note, SKOS.example)
TEXT_PREDICATES = frozenset((*LABELS, *DEFINITIONS, *NOTES, SKOS.altLabel, SKOS.hiddenLabel))
XL_LABELS = {SKOSXL[name]: SKOS[name] for name in ("prefLabel", "altLabel", "hiddenLabel")}
_PLAIN_PREDICATES = {each: each for each in TEXT_PREDICATES} | XL_LABELS
_SHOWN_LABELS = (*LABELS, SKOS.altLabel)
_TEXT_HOLDERS = (SKOSXL.literalForm, RDF.value)


class Text(NamedTuple):
    """A literal's text, ready to display, and its language tag ("" if it has none)."""

    text: str
    language: str = ""
    literal: Node = ""
    """The literal itself, where `--markup` needs more of it than `text`: its datatype, or its line breaks."""


def primary_subtag(tag: str) -> str:
    return tag.partition("-")[0].lower()


def shortened_tags(tag: str) -> list[str]:
    """The tag, and then each shorter one that it falls back to.

    >>> shortened_tags("zh-Hant-TW")
    ['zh-Hant-TW', 'zh-Hant', 'zh']
    """
    subtags = tag.split("-")
    return ["-".join(subtags[:length]) for length in range(len(subtags), 0, -1)]


class Preference:
    """The order in which a page chooses among languages. `tags` are the page's own, then the site's others.

    The page's language comes first, then its varieties, no language, the site's other languages, English,
    and then any other by its tag.

    >>> sorted(["fr", "en", "", "it", "de-ch", "de", "de-at"], key=Preference(["de-AT", "it"]).rank)
    ['de-at', 'de', 'de-ch', '', 'it', 'en', 'fr']
    """

    def __init__(self, tags: Sequence[str] = (ENGLISH,)) -> None:
        self.first = tags[0].lower()
        self._tags = [*(each.lower() for each in tags), ENGLISH]
        self._ranks: dict[str, tuple[int, int, str]] = {"": (0, 1000, "")}

    def rank(self, language: str) -> tuple[int, int, str]:
        if language not in self._ranks:
            self._ranks[language] = self._new_rank(language)
        return self._ranks[language]

    def _new_rank(self, language: str) -> tuple[int, int, str]:
        own = shortened_tags(language)
        for position, tag in enumerate(self._tags):
            # The more of the tag that it shares, the better; and with as much, the less that it adds.
            for lost, start in enumerate(shortened_tags(tag)):
                if start in own:
                    return position, 2 * lost + (start != language), language
        return len(self._tags), 0, language


_IN_ENGLISH = Preference()


def by_language(values: Iterable[Node], preference: Preference = _IN_ENGLISH) -> dict[str, list[Text]]:
    """Group the non-empty literals by language, with the preferred language first.

    >>> list(by_language(['"Obra"@es', '"Work"', '"Werk"@de', '"Work"@en-gb', '""@en']))
    ['en-gb', '', 'de', 'es']
    """
    found: dict[str, list[Text]] = {}
    for text in dict.fromkeys(map(literal_text, filter(is_literal, values))):
        if text.text:
            found.setdefault(text.language, []).append(text)
    return {tag: found[tag] for tag in sorted(found, key=preference.rank)} if len(found) > 1 else found


def preferred_texts(values: Iterable[Node], preference: Preference = _IN_ENGLISH) -> list[Text]:
    """The literals in the most preferred language that is present."""
    return next(iter(by_language(values, preference).values()), [])


@lru_cache(maxsize=1 << 16)
def literal_text(value: Node) -> Text:
    quoted, _, suffix = value.rpartition('"')
    if "\\" not in quoted and not suffix.startswith("^") and quoted.isprintable():
        return Text(quoted[1:].strip(), suffix[1:])
    parts = literal_parts(value)
    text = _DIRECTION_MARKS.sub("", parts.text).replace("\r\n", "\n").strip()
    if "\n" in text or parts.datatype in MARKUP_DATATYPES:
        return Text(printable(_WRAPPING.sub(" ", text)), parts.language, value)
    return Text(printable(text), parts.language)


class Translation(NamedTuple):
    language: str
    labels: Sequence[Text]
    texts: Sequence[Text]


class Documentation(NamedTuple):
    """The texts that a page shows for a resource, besides its main label."""

    other_labels: Sequence[Text]
    definitions: Sequence[Text]
    notes: Sequence[Text]
    examples: Sequence[Text]
    translations: Sequence[Translation]


def schema_org(*names: str) -> tuple[Node, ...]:
    """The IRIs of these schema.org terms, each with http and with https."""
    return tuple(f"<{scheme}://schema.org/{name}>" for name in names for scheme in ("http", "https"))


def values_of(about: About, predicates: Iterable[Node]) -> list[Node]:
    found: list[Node] = []
    for predicate in predicates:
        if predicate in about:
            found += about[predicate]
    return found


def flat_description(graph: TripleIndex, node: Node) -> About:
    """The node's values by predicate, with each SKOS-XL label or structured note as a plain literal.

    A blank node that holds nothing but the text is dropped. Any other node stays beside its text.
    """
    about = graph.about(node)
    if all(map(is_literal, values_of(about, _PLAIN_PREDICATES))):
        return about
    plain: dict[Node, list[Node]] = {}
    for predicate, values in about.items():
        for value in values:
            holder = graph.about(value) if predicate in _PLAIN_PREDICATES else {}
            if texts := list(filter(is_literal, values_of(holder, _TEXT_HOLDERS))):
                plain.setdefault(_PLAIN_PREDICATES[predicate], []).extend(texts)
            if not (texts and is_blank(value) and holder.keys() <= {RDF.type, *_TEXT_HOLDERS}):
                plain.setdefault(predicate, []).append(value)
    return plain


def first_text(about: About, predicates: Iterable[Node], preference: Preference = _IN_ENGLISH) -> Text | None:
    """The first value of these predicates in the most preferred language."""
    best = None
    for value in values_of(about, predicates):
        if value[0] != '"' or not (text := literal_text(value)).text:
            continue
        if best is None or preference.rank(text.language) < preference.rank(best.language):
            best = text
    return best


def label_of(about: About, preference: Preference) -> Text | None:
    return first_text(about, LABELS, preference)


def documentation_of(about: About, preference: Preference) -> Documentation:
    """Sort a resource's texts into definitions, notes, examples and translations.

    The definitions are the values of the first of DEFINITIONS that has any in the preferred language. The
    values of the rest become notes, and texts in other languages become translations.
    """
    label = label_of(about, preference)
    labels = by_language(values_of(about, _SHOWN_LABELS), preference)
    own_labels = labels.pop(label.language, []) if label else []
    own_labels += labels.pop(preference.first, [])
    defining = values_of(about, DEFINITIONS)
    texts = by_language(defining, preference)
    definitions = described = next(iter(texts.values()), [])
    if len(described) > 1:
        kinds = (preferred_texts(about.get(each, ()), preference) for each in DEFINITIONS)
        definitions = next(found for kind in kinds if (found := [each for each in kind if each in described]))
    notes, examples = described[:], set()
    if noting := values_of(about, NOTES):
        notes += preferred_texts(noting, preference)
        examples = {literal_text(each) for each in about.get(SKOS.example, ()) if is_literal(each)}
        texts = by_language([*defining, *noting])
    shown = dict.fromkeys(notes)
    notes = [each for each in shown if each not in definitions]
    translations = []
    for language in sorted({*labels, *texts}):
        rest = [each for each in texts.get(language, ()) if each not in shown]
        if rest or language in labels:
            translations.append(Translation(language, labels.get(language, ()), rest))
    return Documentation(
        other_labels=[each for each in own_labels if each != label],
        definitions=definitions,
        notes=[each for each in notes if each not in examples],
        examples=[each for each in notes if each in examples],
        translations=translations,
    )
