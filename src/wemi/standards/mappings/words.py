"""A mapping as a sentence, since readers mix up `broadMatch` and `narrowMatch`."""

import re
from collections.abc import Callable

from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.mappings.model import SSSOM, Mapping, Relation
from wemi.standards.vocabulary.model import local_name


def in_words(mapping: Mapping, identifier: Callable[[Node], str] | None = None) -> str:
    """The mapping as a sentence. With `identifier`, each name is followed by what that gives.

    >>> from wemi.rdf.namespaces import SKOS
    >>> in_words(Mapping("<a:1>", SKOS.broadMatch, "<b:2>", "has title proper", "has title"))
    'title proper is narrower than title'
    """
    if mapping.turned and (mapping.path or mapping.stated is Relation.OTHER):
        return in_words(mapping.reversed(), identifier)

    def named(node: Node, label: str) -> str:
        name = _name(node, label)
        return f"{name} ({identifier(node)})" if identifier and is_iri(node) else name

    subject, target = (
        named(mapping.subject, mapping.subject_label),
        named(mapping.object, mapping.object_label),
    )
    if mapping.path:
        steps = (_local(step.predicate) + " backwards" * step.inverted for step in mapping.path)
        sentence = f"{subject} {_verb(mapping)} the path {', then '.join(steps)}"
    elif not mapping.found:
        sentence = f"{target if mapping.subject == SSSOM.NoTermFound else subject} {Relation.NONE.value}"
    else:
        sentence = f"{subject} {_verb(mapping)} {target}"
    if condition := mapping.cell("condition"):
        sentence += f" (condition: {condition})"
    if mapping.derived:
        through = " and ".join(named(row.object, row.object_label) for row in mapping.via[:-1])
        sentence += f" (derived through {through})"
    return sentence


def _verb(mapping: Mapping) -> str:
    verb = mapping.stated.value
    if mapping.stated is Relation.OTHER:
        verb = f"is mapped by {_local(mapping.predicate)} to"
    return verb.replace("is ", "is not ", 1) if mapping.negated else verb


def _name(node: Node, label: str) -> str:
    """A label that reads as a noun: "has title" is "title", and any other verb phrase is quoted."""
    name = re.sub(r"^has (?!an? |as )", "", label) or _local(node)
    return f'"{name}"' if re.match(r"(is|was|has|had) ", name) else name


def _local(node: Node) -> str:
    return (local_name(node) if is_iri(node) else "") or text_of(node)
