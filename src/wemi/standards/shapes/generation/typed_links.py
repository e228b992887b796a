"""Shapes for PC nodes. Each states one property between its two ends, which are held to its axioms."""

import re
from collections.abc import Iterable, Sequence

from wemi.rdf.namespaces import OWL, RDF, RDFS, SH, SKOS, WEMI
from wemi.rdf.terms import Node, PathStep, is_iri, literal
from wemi.standards.shapes.catalogue import setting
from wemi.standards.shapes.generation.domain_range import SUFFIXES, ClassTests, expected_classes, node_kind
from wemi.standards.shapes.generation.writer import Description, RuleMetadata, ShapeWriter, integer, path_of
from wemi.standards.shapes.model import Check, Severity
from wemi.standards.vocabulary import Term
from wemi.standards.vocabulary.collection import steps_implying
from wemi.standards.vocabulary.labels import label_of, name_with_article

_CLASS_FAULTS: dict[Severity, tuple[str, str]] = {
    "violation": ("has a class that is disjoint from that", "Correct its class, or use another PC class."),
    "warning": ("has other classes, and not that one", "Add the class to it, or use another PC class."),
}
_KIND_LINKS = (
    *map(PathStep, (SKOS.broader, SKOS.broadMatch, SKOS.exactMatch, OWL.sameAs)),
    *(PathStep(each, True) for each in (SKOS.narrower, SKOS.narrowMatch, SKOS.exactMatch, OWL.sameAs)),
)


def add_typed_links(writer: ShapeWriter, tests: ClassTests) -> None:
    for term in writer.classes:
        if plain := writer.vocabulary.term(term.represents or ""):
            link = _TypedLink(writer, term, plain)
            link.add_classes(tests)
            link.add_node_kind()
            link.add_order_constraints()
            link.add_exclusions()
            link.add_one_way_kinds()


class _TypedLink:
    """Writes the shapes of one PC class. In the queries, `$this` links `?start` to `?value`."""

    def __init__(self, writer: ShapeWriter, class_: Term, plain: Term) -> None:
        self._writer, self._vocabulary = writer, writer.vocabulary
        self._class, self._plain = class_, plain
        self._start, self._end, self._text = (
            steps_implying(self._vocabulary, setting(each)[0][1])
            for each in (WEMI.linkStart, WEMI.linkEnd, WEMI.linkText)
        )
        self._states = f'{{$this}} states "{label_of(self._vocabulary, plain.iri)}"'
        self._above = list(filter(None, map(self._vocabulary.term, self._vocabulary.ancestors(plain.iri))))

    def add_classes(self, tests: ClassTests) -> None:
        ends = ((Check.DOMAIN, "starts from", self._start), (Check.RANGE, "leads to", self._end))
        for end, verb, steps in ends:
            for expected in expected_classes(self._vocabulary, self._plain, end):
                wanted = f"{self._states}, which {verb} {name_with_article(self._vocabulary, expected)}"
                # A node with no known class is left to the rules of the two linking properties.
                for severity, alternatives in tests.of(expected).items():
                    if severity in _CLASS_FAULTS:
                        fault, mend = _CLASS_FAULTS[severity]
                        body: Description = {SH.path: path_of(steps), SH["or"]: alternatives}
                        name, message = end + SUFFIXES[severity], f"{wanted}, but {{?value}} {fault}."
                        self._add(name, message, mend, body, severity)

    def add_node_kind(self) -> None:
        takes_text = node_kind(self._vocabulary, self._plain) == SH.Literal
        right, wrong = (self._text, self._end) if takes_text else (self._end, self._text)
        wanted, given = ("a literal", "an entity") if takes_text else ("an entity", "a literal")
        self._add(
            "kind",
            f"{self._states}, which takes {wanted}, but it leads to {given}.",
            f'Give {wanted} with "{label_of(self._vocabulary, right[0].predicate)}".',
            {SH.path: path_of(wrong), SH.maxCount: integer(0)},
        )

    def add_order_constraints(self) -> None:
        inherited = {each for term in (self._plain, *self._above) for each in term.characteristics}
        if not inherited.isdisjoint(("irreflexive", "asymmetric")):
            self._add(
                "irreflexive",
                f"{self._states}, which is irreflexive, but both of its ends are {{?value}}.",
                "Remove the node, or give the two things different IRIs.",
                _query(self._links("$this", "?value", "?value")),
            )
        if "asymmetric" in inherited:
            plain = _path(steps_implying(self._vocabulary, self._plain.iri))
            typed = f"?back {RDF.type} {self._class.iri} ."
            ways_back = [f"?value {plain} ?start .", f"{self._links('?back', '?value', '?start')} {typed}"]
            if "transitive" in self._plain.characteristics:
                # A path cannot test the class of a node on it, so a way back has one PC node at most.
                through = (
                    f"?value {plain}* ?a . {self._links('?back', '?a', '?b')} {typed} ?b {plain}* ?start ."
                )
                ways_back = [f"?value {plain}+ ?start .", through]
            self._add(
                "asymmetric",
                f"{self._states}, which is asymmetric, but it also leads from {{?value}} back to the start.",
                "Remove or reverse the link that points the wrong way.",
                self._query_between_two(_any_exists(ways_back)),
            )

    def add_exclusions(self) -> None:
        implied = (self._plain, *self._above)
        iris = {term.iri for term in implied}
        excluded = [each for term in implied for each in (*term.excludes, *term.disjoint)]
        excluded += [
            t.iri for t in self._writer.properties if not iris.isdisjoint((*t.excludes, *t.disjoint))
        ]
        patterns = [
            f"?start {_path(steps_implying(self._vocabulary, each))}"
            f"{'+' * ('transitive' in self._vocabulary.characteristics(each))} ?value ."
            for each in dict.fromkeys(excluded)
        ]
        if patterns:
            labels = " or ".join(f'"{label_of(self._vocabulary, each)}"' for each in dict.fromkeys(excluded))
            self._add(
                "excludes",
                f"{self._states}, but its start and {{?value}} are also joined by {labels}.",
                "Keep the one relationship that holds.",
                self._query_between_two(_any_exists(patterns)),
            )

    def add_one_way_kinds(self) -> None:
        """Two links of one such kind must not join the same ends in opposite directions."""
        for prop, kinds in setting(WEMI.oneWayKinds):
            term = self._vocabulary.term(prop)
            if term and self._class.iri in term.domains:
                back = (
                    f"$this {prop} ?kind . {self._links('?back', '?value', '?start')} ?back {prop} ?other ."
                )
                same_kind = [f"(sameTerm(?kind, ?other) && EXISTS {{ ?kind {RDF.type} {kinds} }})"]
                same_kind += [
                    f"({self._is_kind('?kind', each)}\n    && {self._is_kind('?other', each)})"
                    for each in filter(is_iri, self._vocabulary.graph.subjects(RDF.type, kinds))
                ]
                self._add(
                    "one-way",
                    f"{self._states} with a kind that holds one way only, but another link of that kind "
                    "leads from {?value} back to the start.",
                    "Remove or reverse the link that points the wrong way, or give both a mutual kind.",
                    self._query_between_two("\n    || ".join(same_kind), back),
                    "warning",
                )

    def _is_kind(self, variable: str, kind: Node) -> str:
        """A SPARQL test for the kind itself, a term directly under it, or one with its label."""
        broader = steps_implying(self._vocabulary, setting(WEMI.broaderKind)[0][1])
        name = re.sub(r"[\\.?*+{}()\[\]^$|]", r"\\\g<0>", label_of(self._vocabulary, kind))
        labelled = f"{variable} {RDFS.label}|{SKOS.prefLabel} ?label ."
        matches = f'FILTER REGEX(STR(?label), {literal(f"^ *{name} *$")}, "i")'
        others = _any_exists(
            [f"{variable} {_path((*_KIND_LINKS, *broader))} {kind}", f"{labelled} {matches}"]
        )
        return f"(sameTerm({variable}, {kind}) || {others})"

    def _links(self, node: str, start: str, end: str) -> str:
        return f"{node} {_path(self._start)} {start} . {node} {_path(self._end)} {end} ."

    def _query_between_two(self, condition: str, pattern: str = "") -> Description:
        """A query for links between two different nodes. A loop is reported as irreflexive."""
        filters = ("FILTER (!sameTerm(?start, ?value))", f"FILTER ({condition})")
        return _query(self._links("$this", "?start", "?value"), pattern, *filters)

    def _add(
        self, name: str, message: str, mend: str, body: Description, severity: Severity = "violation"
    ) -> None:
        rule_id, about = f"{self._writer.key(self._class.iri)}-{name}", (self._class.iri,)
        rule = RuleMetadata(rule_id, Check.OTHER, severity, message, mend, about)
        self._writer.add(rule, {SH.targetClass: self._class.iri, **body})


def _path(steps: Iterable[PathStep]) -> str:
    return f"({'|'.join('^' * step.inverted + step.predicate for step in steps)})"


def _any_exists(patterns: Sequence[str]) -> str:
    return " || ".join(f"EXISTS {{ {each} }}" for each in patterns)


def _query(*lines: str) -> Description:
    query = "SELECT DISTINCT $this ?value WHERE {\n" + "".join(f"  {line}\n" for line in lines if line) + "}"
    return {SH.sparql: {SH.select: literal(query)}}
