"""The RDA Registry's maps between value lists, as SSSOM tables. Each repair is recorded on its row."""

import csv
import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from scripts.import_downloads.lists import CC_BY, TERM_LIST, PublishedList
from wemi.errors import InputError
from wemi.rdf.namespaces import OWL, RDF, SKOS, compact
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, iri
from wemi.standards.mappings.model import BUILT_IN_PREFIXES, SSSOM
from wemi.standards.vocabulary.model import local_name, namespace_of

_MARC_PREFIXES = {
    "marc21c": "http://id.loc.gov/vocabulary/carriers/",
    "marc21ct": "http://id.loc.gov/vocabulary/contentTypes/",
    "marc21mt": "http://id.loc.gov/vocabulary/mediaTypes/",
}
_EXTENSIONS = {
    "printed_subject": "wemi:printedSubject",
    "subject_parts": "wemi:subjectParts",
    "repair": "wemi:repair",
    "resolution": "wemi:resolution",
}
_TITLES = {
    "isbd-rof": (
        "ISBD area 0 to the RDA/ONIX Framework",
        "The attributes of ISBD's content forms, qualified content forms and media types, one to a row.",
    ),
    "rda-rof": (
        "RDA values to the RDA/ONIX Framework",
        "The attributes of RDA's content, media and carrier types, one to a row, and the values that RDA "
        "adds under the Framework's own. The registry's skos:broader is skos:broadMatch here.",
    ),
    "rda-marc": (
        "RDA values to MARC 21",
        "RDA's content, media and carrier types, and their codes in MARC 21.",
    ),
    "rda-retired": (
        "Retired RDA values to their successors",
        "The deprecated values that the registry has moved to another list, or merged.",
    ),
}
# The map gives this value a successor that means something else, and no current value has its label.
_WITHOUT_SUCCESSOR = (f"<{TERM_LIST}RDAappliedMaterial/1016>",)
_CREDIT = (
    "From the RDA Registry's maps. Copyright American Library Association, Canadian Federation of Library "
    "Associations, and CILIP."
)


class Row(NamedTuple):
    subject: Node
    predicate: Node
    object: Node
    printed_subject: str = ""
    subject_parts: str = ""
    repair: str = ""
    resolution: str = ""


class Maps:
    """The rows of each table, read from the registry's files in `folder`."""

    def __init__(self, folder: Path, lists: Sequence[PublishedList]) -> None:
        self._folder = folder
        self._lists = {each.prefix: each for each in lists}
        self._labels = {term: each.label(term) for each in lists for term in each.terms}
        self._deprecated = {term for each in lists for term in each.terms if each.is_deprecated(term)}
        self._prefixes = _MARC_PREFIXES | {each.prefix: each.namespace for each in lists}
        self._prefixes["extentNoteMus"] = f"{TERM_LIST}extentNoteMus/"
        self.tables = {
            "isbd-rof": [*self._map("ISBDCF2ROF"), *self._qualified_forms(), *self._map("ISBDMT2ROF")],
            "rda-rof": self._map("RDACO2ROF", "RDAMT2ROF", "RDACT2ROF", "RDARef2ROF"),
            "rda-marc": self._map("RDA2M21ContentType", "RDA2M21MediaType", "RDA2M21Carrier"),
            "rda-retired": list(self._retired()),
        }

    def successors(self) -> dict[Node, Node]:
        rows = [row for row in self.tables["rda-retired"] if row.object in self._labels]
        return {row.subject: row.object for row in rows if row.object not in self._deprecated}

    def files(self) -> dict[str, str]:
        """The text of each table, by its name in mappings/."""
        return {f"{name}.sssom.tsv": self._table_text(name, rows) for name, rows in self.tables.items()}

    def _map(self, *names: str) -> list[Row]:
        triples = [triple for name in names for triple in read_index(self._folder / f"map{name}.ttl")]
        return [
            self._with_known_subject(Row(s, SKOS.broadMatch if p == SKOS.broader else p, o))
            for s, p, o in triples
        ]

    def _with_known_subject(self, row: Row) -> Row:
        if row.subject in self._labels:
            return row
        namespace, name = namespace_of(row.subject), local_name(row.subject)
        folder = namespace.split("/")[-2]
        if (with_letter := iri(f"{namespace}T{name}")) in self._labels:
            return row._replace(
                subject=with_letter, repair=f"The map writes {folder}/{name}. IFLA's IRI ends in T{name}."
            )
        for node in self._labels:
            if node.lower() == row.subject.lower():
                official = namespace_of(node).split("/")[-2]
                return row._replace(subject=node, repair=f"The map writes {folder}/ for {official}/.")
        raise InputError(f"a map has {row.subject}, which is in no list")

    def _qualified_forms(self) -> Iterator[Row]:
        """The alignment of content forms with their qualifications, which has labels and no IRIs."""
        attributes = {
            "ROF Character": ("has character", "rofch"),
            "ROF Sensory Mode": ("has sensory mode", "rofsm"),
            "ROF Image Dimensionality": ("has image dimensionality", "rofid"),
            "ROF Image Movement": ("has image movement", "rofim"),
        }
        bases = {_label_parts(self._labels[each]): each for each in self._lists["isbdcfb"].terms}
        with (self._folder / "alignISBDCFX2ROF.csv").open(encoding="utf-8-sig", newline="") as file:
            records = list(csv.DictReader(file))
        for record in records:
            printed = record["ISBD Compound Label"]
            form, *qualifications = parts = _label_parts(printed)
            subject = bases.get(parts) or bases[tuple(each for each in parts if each != "visual")]
            nodes = [self._labelled(form, "isbdcf")]
            nodes += [self._labelled(q, "isbdcqt", "isbdcqm", "isbdcqd", "isbdcqs") for q in qualifications]
            for column, (attribute, prefix) in attributes.items():
                yield Row(
                    subject,
                    self._labelled(attribute, "rof"),
                    self._labelled(record[column], prefix),
                    printed_subject=printed,
                    subject_parts="|".join(map(self._curie, nodes)),
                    resolution="" if parts in bases else 'IFLA\'s label leaves out "visual".',
                )

    def _retired(self) -> Iterator[Row]:
        """These files are read line by line, since their prefixes are undeclared or declared wrongly.

        Each prefix is the name of the list that is meant.
        """
        for path in sorted(self._folder.glob("mapRDA*Old2New.ttl")):
            text = path.read_text(encoding="utf-8")
            declared = dict(re.findall(r"^@prefix (\w+): <(.*)>", text, re.MULTILINE))
            for pair in re.findall(r"^(\S+) owl:sameAs (\S+) \.", text, re.MULTILINE):
                old, new = (iri(TERM_LIST + each.replace(":", "/")) for each in pair)
                prefixes = dict.fromkeys(each.partition(":")[0] for each in pair)
                wrong = [f"{each}:" for each in prefixes if declared.get(each) != f"{TERM_LIST}{each}/"]
                repairs = [f"The map lacks the right namespace for {' and '.join(wrong)}."] * bool(wrong)
                meant = SSSOM.NoTermFound if old in _WITHOUT_SUCCESSOR else self._same_label(old, new)
                if meant != new:
                    repairs.append(f'It gives {local_name(new)}, which is "{self._labels[new]}".')
                yield Row(old, OWL.sameAs, meant, repair=" ".join(repairs))

    def _same_label(self, old: Node, new: Node) -> Node:
        """The current value in the list of `new` that has the label of `old`; if there is none, `new`."""
        label = self._labels[old].removesuffix(" (Deprecated)").lower()
        siblings = (each for each in self._labels if namespace_of(each) == namespace_of(new))
        return next((each for each in siblings if self._labels[each].lower() == label), new)

    def _labelled(self, label: str, *prefixes: str) -> Node:
        terms = (term for prefix in prefixes for term in self._lists[prefix].terms)
        (found,) = (term for term in terms if self._labels[term] == label)
        return found

    def _curie(self, node: Node) -> str:
        return compact(node, BUILT_IN_PREFIXES | self._prefixes)

    def _cells(self, row: Row) -> dict[str, str]:
        return {
            "subject_id": self._curie(row.subject),
            "subject_label": self._labels[row.subject],
            "predicate_id": self._curie(row.predicate),
            "predicate_label": "is a" if row.predicate == RDF.type else self._labels.get(row.predicate, ""),
            "object_id": self._curie(row.object),
            "object_label": self._labels.get(row.object, ""),
            "mapping_justification": "semapv:UnspecifiedMatching",
        } | {column: getattr(row, column) for column in _EXTENSIONS}

    def _table_text(self, name: str, rows: Sequence[Row]) -> str:
        records = list(map(self._cells, rows))
        columns = [column for column in records[0] if any(each[column] for each in records)]
        curies = [self._curie(node) for row in rows for node in row[:3]]
        curies += [each for row in rows for each in row.subject_parts.split("|")]
        used = sorted({each.partition(":")[0] for each in curies} & self._prefixes.keys())
        title, description = _TITLES[name]
        extensions = [column for column in columns if column in _EXTENSIONS]
        metadata = [
            "curie_map:",
            *(f"  {prefix}: {self._prefixes[prefix]}" for prefix in used),
            *(['  wemi: "urn:wemi:"'] if extensions else []),
            f"mapping_set_id: urn:wemi:mappings:{name}",
            f"mapping_set_title: {title}",
            "mapping_set_description: >-",
            *(f"  {line}" for line in textwrap.wrap(f"{description} {_CREDIT}", 104)),
            "creator_label:",
            "  - RDA Registry",
            f"license: {CC_BY}",
            "mapping_provider: http://www.rdaregistry.info/",
            "comment: Generated by scripts/import_downloads. Repairs are wemi's, and model-labelled.",
            *(["extension_definitions:"] if extensions else []),
        ]
        for column in extensions:
            metadata += [f"  - slot_name: {column}", f"    property: {_EXTENSIONS[column]}"]
        table = [columns, *([each[column] for column in columns] for each in records)]
        return "".join([*(f"#{line}\n" for line in metadata), *(_tsv_line(cells) for cells in table)])


def _tsv_line(cells: Sequence[str]) -> str:
    quoted = ('"{}"'.format(each.replace('"', '""')) if '"' in each else each for each in cells)
    return "\t".join(quoted) + "\n"


def _label_parts(label: str) -> tuple[str, ...]:
    """The form and qualifications of a label such as "music (notated ; tactile)", however it is spaced."""
    return tuple(filter(None, map(str.strip, re.split("[();]", label))))
