"""On real records, each of the twelve queries gives what the source says, and nothing else.

What the source says is read here from its own elements, without the tables.
"""

import re
from collections import defaultdict

import pytest
from pyoxigraph import NamedNode, parse

import wemi
from tests.conversion.cases import PREFIXES
from tests.conversion.questions import answers, converted_store
from wemi.standards.spelling import spellings
from wemi.standards.translations import labels_in, languages
from wemi.standards.vocabulary import bundled_vocabulary

pytestmark = pytest.mark.corpus

FOLDERS = ("rda", "isbd", "isbdm")
NOT_KNOWN = re.compile(r"not identified|^\W*s\. ?[lnd]\W*$", re.IGNORECASE)
STANDARDS = re.compile(r"http://(rdaregistry.info/Elements/(?!u/)|iflastandards.info/ns/isbd|rdvocab.info/)")
PLACE = "<http://rdvocab.info/Elements/placeOfPublication>"


class Source:
    def __init__(self, files):
        self.vocabulary = bundled_vocabulary()
        quads = [quad for path in files for quad in parse(path=path, base_iri=path.as_uri())]
        spelt = spellings({str(each.predicate) for each in quads})
        self.stated = defaultdict(set)
        for each in quads:
            written = str(each.predicate)
            element = spelt[written].official if written in spelt and written != PLACE else written
            self.stated[element].add((each.subject.value, each.object.value))
            if isinstance(each.object, NamedNode):
                self.stated[self.vocabulary.inverse(element)].add((each.object.value, each.subject.value))

    def pairs(self, names, but="", only=False):
        """The subjects and values of the elements, and unless `only`, of their subproperties."""
        elements = self._elements(names, only) - self._elements(but, False)
        return {pair for each in elements for pair in self.stated[each] if not NOT_KNOWN.search(pair[1])}

    def _elements(self, names, only):
        iris = {re.sub(r"^(\w+):(.*)", lambda m: f"<{PREFIXES[m[1]]}{m[2]}>", each) for each in names.split()}
        return iris if only else iris.union(*map(self.vocabulary.descendants, iris))

    def embodied(self, pairs):
        """The pairs about expressions, as pairs about their manifestations."""
        return {(m, value) for m, e in self.pairs("rdam:P30139") for one, value in pairs if one == e}

    def roles(self):
        works = self.pairs("rdae:P20231")
        makers = self.pairs("rdae:P20053 rdae:P20048 rdae:P20051")
        return self.pairs("rdaw:P10065 rdaw:P10046") | {
            (w, agent) for e, w in works for one, agent in makers if one == e
        }

    def series(self):
        statements = self.pairs("rdam:P30106 rdam:P30157", only=True)
        titles = {(m, re.split(r" ?; | : |, ISSN", text)[0].rstrip(" ;,")) for m, text in statements}
        works = self.embodied(self.pairs("rdae:P20231")) | self.pairs("rdam:P30135")
        serials = {(m, serial) for m, w in works for issue, serial in self.pairs("rdaw:P10102") if issue == w}
        return titles | serials | self.pairs("rdam:P30020 isbdm:P1014", only=True)

    def compounds(self, number):
        """The texts of which a part may answer the query."""
        return self.pairs(
            {7: "rdam:P30181 rdam:P30182 isbd:P1053 isbdm:P1023"}.get(number, ""), only=True
        ) | (self.stated[f"<{PREFIXES['rdam']}P30111>"] if number in (2, 3, 4) else set())

    def expected(self):
        made = "isbdm:P1020 isbdm:P1021 isbdm:P1114 isbdm:P1214"
        return {
            1: self.pairs("rdam:P30156 isbd:P1004 isbdm:P1038", only=True),
            2: self.pairs("rdam:P30176 rdam:P30083 rdam:P30174 rdam:P30081 isbdm:P1019", but=made),
            3: self.pairs(f"rdam:P30088 rdam:P30086 {PLACE} isbdm:P1236 isbdm:P1213", but=made),
            4: self.pairs("rdam:P30011 rdam:P30009 isbdm:P1235 isbdm:P1210", but=made),
            5: self.pairs("rdam:P30004 isbd:P1032 isbdm:P1111"),
            6: self.embodied(self.pairs("rdae:P20006")),
            7: self.pairs(
                "rdam:P30182 rdam:P30169 isbd:P1053 isbdm:P1023",
                but="isbdm:P1240 isbdm:P1243 isbdm:P1281 isbdm:P1285",
            ),
            8: self.pairs("rdam:P30001 rdam:P30002 isbdm:P1022 isbdm:P1218 isbdm:P1264")
            | self.embodied(self.pairs("rdae:P20001")),
            9: self.roles(),
            10: self.pairs("rdaw:P10256"),
            11: self.series(),
            12: self.pairs("rdai:P40020 rdai:P40021 frbr:owner"),
        }


COLUMNS = {
    1: "manifestation name title",
    2: "manifestation publisher name",
    3: "manifestation place name",
    4: "manifestation timeSpan date",
    5: "manifestation identifier value",
    6: "manifestation language name",
    7: "manifestation dimension extent",
    8: "manifestation type label",
    9: "work agent label",
    10: "work subject name",
    11: "manifestation series name",
    12: "item holder relation",
}


def other_forms(value):
    """A list value's labels in every language, and its former IRI."""
    labels = {label for language in languages() for label in labels_in(language).get(f"<{value}>", ())}
    return labels | {value.replace("rdaregistry.info", "rdvocab.info")}


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_queries_give_what_the_records_say(corpus, tmp_path, folder):
    samples = corpus / "samples" / folder
    source, store = Source(sorted(samples.iterdir())), converted_store(samples, tmp_path)
    sub_units = {whole for whole, _ in source.pairs("isbdm:P1013")}
    for number, expected in source.expected().items():
        found = defaultdict(set)
        for thing, node, word in answers(store, number, *COLUMNS[number].split()):
            found[thing, node] |= {node, word, *(other_forms(node) if number == 8 else ())}
        given = {(thing, each) for (thing, _), forms in found.items() for each in forms}
        assert expected - given == set(), number
        extra = {key for key, forms in found.items() if all((key[0], each) not in expected for each in forms)}
        extra -= {
            key
            for thing, text in source.compounds(number)
            for key in extra
            if key[0] == thing and any(each and each in text for each in found[key])
        }
        # A sub-unit that a record only names is a minted node, in the series that the record describes.
        assert {
            key for key in extra if not (number == 11 and "#wemi-" in key[0] and key[1] in sub_units)
        } == set()


@pytest.mark.parametrize("folder", FOLDERS)
def test_nine_in_ten_statements_reach_lrmoo(corpus, tmp_path, folder):
    result = wemi.convert(corpus / "samples" / folder, to="lrmoo", output=tmp_path / "out.nt")
    own = [each for each in result.properties if STANDARDS.match(each.type or each.property)]
    assert sum(each.converted for each in own) >= 0.9 * sum(each.input for each in own) > 0
