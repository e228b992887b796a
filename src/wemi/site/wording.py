"""What a graph says about something in words: its labels, definitions and notes, in each language."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from wemi.rdf.namespaces import DCTERMS, RDFS, SKOS, Namespace
from wemi.rdf.terms import Node
from wemi.site.language import Text, by_language, chosen

About: TypeAlias = Mapping[Node, Sequence[Node]]

DC = Namespace("http://purl.org/dc/elements/1.1/")
# A definition in the ontologies of the OBO Foundry.
_OBO_DEFINITION = "<http://purl.obolibrary.org/obo/IAO_0000115>"

LABELS = (SKOS.prefLabel, RDFS.label, DCTERMS.title, DC.title)
DEFINITIONS = (SKOS.definition, _OBO_DEFINITION, DCTERMS.description, DC.description, RDFS.comment)
NOTES = (SKOS.scopeNote, SKOS.note, SKOS.example)
WORDING = frozenset((*LABELS, *DEFINITIONS, *NOTES, SKOS.altLabel))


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
    translations: Sequence[Translation]


def values_of(about: About, predicates: Sequence[Node]) -> list[Node]:
    return [value for predicate in predicates for value in about.get(predicate, ())]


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
    own_labels = labels.pop(label.language) if label else []
    shown = {*definitions, *notes}
    texts = {
        language: rest
        for language, texts in by_language(values_of(about, (*DEFINITIONS, *NOTES))).items()
        if (rest := [text for text in texts if text not in shown])
    }
    return Wording(
        other_labels=[each for each in own_labels if each != label],
        definitions=definitions,
        notes=list(dict.fromkeys(notes)),
        translations=[
            Translation(language, labels.get(language, ()), texts.get(language, ()))
            for language in sorted({*labels, *texts})
        ],
    )
