"""What a graph says about something in words: its labels, definitions and notes, in each language."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import DCTERMS, RDF, RDFS, SKOS, Namespace
from wemi.rdf.terms import Node, is_blank, is_literal
from wemi.site.language import PAGE_LANGUAGE, Text, by_language, chosen, text_in

About: TypeAlias = Mapping[Node, Sequence[Node]]

DC = Namespace("http://purl.org/dc/elements/1.1/")
_SKOS_XL = Namespace("http://www.w3.org/2008/05/skos-xl#")
# A definition in the ontologies of the OBO Foundry.
_OBO_DEFINITION = "<http://purl.obolibrary.org/obo/IAO_0000115>"

LABELS = (SKOS.prefLabel, RDFS.label, DCTERMS.title, DC.title, _SKOS_XL.literalForm)
DEFINITIONS = (SKOS.definition, _OBO_DEFINITION, DCTERMS.description, DC.description, RDFS.comment)
NOTES = (SKOS.scopeNote, SKOS.note, SKOS.example)
WORDING = frozenset((*LABELS, *DEFINITIONS, *NOTES, SKOS.altLabel, SKOS.hiddenLabel))
XL_LABELS = {_SKOS_XL[name]: SKOS[name] for name in ("prefLabel", "altLabel", "hiddenLabel")}
_PLAIN_PREDICATES = {each: each for each in WORDING} | XL_LABELS
_TEXT_HOLDERS = (_SKOS_XL.literalForm, RDF.value)


@dataclass(frozen=True)
class Translation:
    language: str
    labels: Sequence[Text]
    texts: Sequence[Text]


@dataclass(frozen=True)
class Wording:
    other_labels: Sequence[Text]
    definitions: Sequence[Text]
    notes: Sequence[Text]
    examples: Sequence[Text]
    translations: Sequence[Translation]


def values_of(about: About, predicates: Iterable[Node]) -> list[Node]:
    return [value for predicate in predicates for value in about.get(predicate, ())]


def plainly_about(graph: TripleIndex, node: Node) -> About:
    """The node's statements, with the text of each SKOS-XL label or structured note as a plain literal.

    A blank node that says nothing but its text gives way to it.
    """
    about = graph.about(node)
    if all(map(is_literal, values_of(about, about.keys() & _PLAIN_PREDICATES))):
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


def label_of(about: About) -> Text | None:
    return next(iter(chosen(values_of(about, LABELS))), None)


def wording_of(about: About) -> Wording:
    """The first kind of definition in the chosen language leads. Other languages are translations."""
    label = label_of(about)
    labels = by_language(values_of(about, (*LABELS, SKOS.altLabel)))
    described = chosen(values_of(about, DEFINITIONS))
    kinds = ([text for text in chosen(about.get(each, ())) if text in described] for each in DEFINITIONS)
    definitions = next(filter(None, kinds), []) if described else []
    notes = [each for each in (*described, *chosen(values_of(about, NOTES))) if each not in definitions]
    own_languages = (label.language, PAGE_LANGUAGE) if label else (PAGE_LANGUAGE,)
    own_labels = [each for language in own_languages for each in labels.pop(language, ())]
    examples = set(map(text_in, filter(is_literal, about.get(SKOS.example, ()))))
    shown = {*definitions, *notes}
    texts = {
        language: rest
        for language, texts in by_language(values_of(about, (*DEFINITIONS, *NOTES))).items()
        if (rest := [text for text in texts if text not in shown])
    }
    return Wording(
        other_labels=[each for each in own_labels if each != label],
        definitions=definitions,
        notes=[each for each in dict.fromkeys(notes) if each not in examples],
        examples=[each for each in dict.fromkeys(notes) if each in examples],
        translations=[
            Translation(language, labels.get(language, ()), texts.get(language, ()))
            for language in sorted({*labels, *texts})
        ],
    )
