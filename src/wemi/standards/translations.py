"""The publishers' labels in other languages, from ontology/labels/. Only `show` and `build` read them."""

from collections.abc import Mapping, Sequence
from functools import cache

from wemi.cache import cached
from wemi.rdf.terms import Node
from wemi.standards import ONTOLOGY
from wemi.standards.vocabulary import catalogue

LABELS = ONTOLOGY / "labels"
CREDIT = (
    "Labels in languages other than English are by IFLA, the CIDOC CRM Special Interest Group, the Canadian "
    "Heritage Information Network, the RDA Steering Committee, and their translators."
)


def languages() -> list[str]:
    """The tags, in lower case, of the languages that have labels. English is in the sets themselves."""
    return sorted(path.stem for path in LABELS.glob("*.tsv"))


@cache
def labels_in(language: str) -> Mapping[Node, tuple[str, ...]]:
    """Each term's labels in the language with exactly this tag, the preferred one first.

    >>> labels_in("fr")["<http://iflastandards.info/ns/lrm/lrmoo/F1_Work>"]
    ('Œuvre',)
    """
    if language.lower() not in languages():
        return {}
    namespaces = {entry.prefix: entry.namespace for entry in catalogue()}
    lines = (LABELS / f"{language.lower()}.tsv").read_text(encoding="utf-8").splitlines()
    labels: dict[Node, tuple[str, ...]] = {}
    for line in [each for each in lines if not each.startswith("#")][1:]:
        term, _, label = line.partition("\t")
        prefix, _, name = term.partition(":")
        node = term if term.startswith("<") else f"<{namespaces[prefix]}{name}>"
        labels[node] = (*labels.get(node, ()), label)
    return labels


@cache
def all_labels() -> Mapping[Node, Sequence[str]]:
    """Each term's labels in all the languages, in the order of their tags."""

    def merged() -> dict[Node, list[str]]:
        found: dict[Node, list[str]] = {}
        for tag in languages():
            for node, labels in labels_in(tag).items():
                found.setdefault(node, []).extend(labels)
        return found

    namespaces = ascii([(entry.prefix, entry.namespace) for entry in catalogue()]).encode()
    files = [(LABELS / f"{tag}.tsv").read_bytes() for tag in languages()]
    return cached("labels", [namespaces, *files], merged)
