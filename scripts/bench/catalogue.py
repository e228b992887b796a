"""Seeded LRMoo catalogues of any size as N-Triples, valid except for a known list of injected faults."""

import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

BASE = "https://catalogue.example/"
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"
SAME_AS = "<http://www.w3.org/2002/07/owl#sameAs>"
DATE_TIME = "<http://www.w3.org/2001/XMLSchema#dateTime>"

_LRMOO = """F1_Work F2_Expression F3_Manifestation F5_Item F11_Corporate_Body F12_Nomen F27_Work_Creation
F28_Expression_Creation F30_Manifestation_Creation F56_Container R3_is_realised_in R3i_realises R4_embodies
R4i_is_embodied_in R5_has_component R7_exemplifies R16_created R17_created R19_created_a_realisation_of
R24_created R33_has_string R54_has_language R67_has_part R69_has_physical_form R71_has_part
R76_is_derivative_of R78_has_alternate R82_is_diachronically_embodied_in R83_is_next_iteration_of
R84_has_member"""
_CRM = """E7_Activity E21_Person E33_Linguistic_Object E35_Title E42_Identifier E52_Time-Span E53_Place
E55_Type E56_Language PC14_carried_out_by P01_has_domain P02_has_range P1_is_identified_by P3_has_note
P4_has_time-span P7_took_place_at P14_carried_out_by P14.1_in_the_role_of P16_used_specific_object
P50_has_current_keeper P67_refers_to P72_has_language P82a_begin_of_the_begin P82b_end_of_the_end
P102_has_title P129_is_about P190_has_symbolic_content"""
# Terms by number: TERMS["R3i"].
TERMS = {
    name.partition("_")[0]: f"<{namespace}{name}>"
    for namespace, names in (
        ("http://iflastandards.info/ns/lrm/lrmoo/", _LRMOO),
        ("http://www.cidoc-crm.org/cidoc-crm/", _CRM),
    )
    for name in names.split()
} | {"a": TYPE, "label": LABEL, "sameAs": SAME_AS}

_WORDS = """river night garden history letters winter city island theory silence mémoire étude Straße über
corazón año море время 海 物語 atlas voyage light house songs north salt glass origins harvest""".split()  # noqa: SIM905
_LANGUAGES = ("en", "fr", "de", "es", "ru", "ja")
_FORMS = ("volume", "online-resource", "audio-disc")
_MISTAKES = {
    **dict.fromkeys(("R3", "R4", "R7", "R16", "R17", "R24"), "reversed"),
    **dict.fromkeys(("P190", "R33"), "misspelt"),
    **dict.fromkeys(("P7", "P50", "R69"), "quoted-iri"),
    "R54": "wrong-property",
}
_PLACES, _TOPICS, _LIBRARIES = 200, 2000, 30


@dataclass(frozen=True)
class Fault:
    """One injected fault: a validator must report a violation on one of `nodes`."""

    kind: str
    statement: str
    nodes: tuple[str, ...]


@dataclass(frozen=True)
class Catalogue:
    triples: int
    faults: tuple[Fault, ...]


@dataclass(frozen=True)
class _Record:
    work: str
    expression: str
    manifestation: str


class _Writer:
    """Generates records one at a time. It keeps only counters, so any size takes little memory."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.lines: list[str] = []
        self.faults: list[Fault] = []
        self._counts: dict[str, int] = {}
        self._described: set[str] = set()

    def add(self, subject: str, predicate: str, value: str) -> None:
        self.lines.append(f"{subject} {TERMS[predicate]} {value} .\n")

    def new(self, kind: str, *classes: str) -> str:
        self._counts[kind] = number = self._counts.get(kind, 0) + 1
        node = f"<{BASE}{kind}/{number}>"
        for each in classes:
            self.add(node, "a", TERMS[each])
        return node

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def skewed(self, count: int) -> int:
        """A number from 1 to `count`, the low ones far more often, as with authors and subjects."""
        return 1 + int(count * self.random.random() ** 3)

    def text(self, words: int, language: str = "") -> str:
        text = " ".join(self.random.choices(_WORDS, k=words)).capitalize()
        return f'"{text}"@{language}' if language else f'"{text}"'

    def list_member(self, node: str, class_: str) -> str:
        """A member of a small fixed list, described when it is first used."""
        if node not in self._described:
            self._described.add(node)
            self.add(node, "a", TERMS[class_])
            self.add(node, "label", self.text(2, "en"))
        return node

    def language(self, tag: str) -> str:
        return self.list_member(f"<{BASE}language/{tag}>", "E56")

    def agent(self, kind: str, class_: str, chance_of_new: float) -> str:
        known = self._counts.get(kind, 0)
        if known and not self.chance(chance_of_new):
            return f"<{BASE}{kind}/{self.skewed(known)}>"
        agent, nomen = self.new(kind, class_), self.new("nomen", "F12")
        self.add(nomen, "P67", agent)
        self.add(nomen, "R33", self.text(2))
        self.add(nomen, "R54", self.language(self.random.choice(_LANGUAGES)))
        if self.chance(0.1):
            self.add(agent, "sameAs", agent.replace(BASE, "https://authority.example/"))
        return agent

    def add_agent(self, event: str, role: str, *, through_class: bool) -> None:
        agent = self.agent("publisher", "F11", 0.05) if role == "pbl" else self.agent("person", "E21", 0.4)
        if not through_class:
            self.add(event, "P14", agent)
            return
        link = self.new("role", "PC14")
        self.add(link, "P01", event)
        self.add(link, "P02", agent)
        self.add(link, "P14.1", self.list_member(f"<http://id.loc.gov/vocabulary/relators/{role}>", "E55"))

    def date(self, event: str) -> None:
        span, year = self.new("time-span", "E52"), 2026 - self.skewed(400)
        self.add(event, "P4", span)
        self.add(span, "P82a", f'"{year}-01-01T00:00:00"^^{DATE_TIME}')
        self.add(span, "P82b", f'"{year}-12-31T23:59:59"^^{DATE_TIME}')

    def work(self) -> str:
        work, creation = self.new("work", "F1"), self.new("work-creation", "F27")
        self.add(work, "label", self.text(3, "en"))
        self.add(work, "P129", self.list_member(f"<{BASE}topic/{self.skewed(_TOPICS)}>", "E55"))
        self.add(creation, "R16", work)
        self.add_agent(creation, "aut", through_class=self.chance(0.3))
        return work

    def expression(self, work: str, original: str | None = None) -> str:
        expression = self.new("expression", "F2", "E33")
        if self.chance(0.8):
            self.add(work, "R3", expression)
        else:
            self.add(expression, "R3i", work)
        self.add(expression, "P72", self.language(self.random.choice(_LANGUAGES)))
        if original or self.chance(0.4):
            creation = self.new("expression-creation", "F28")
            self.add(creation, "R17", expression)
            self.add(creation, "R19", work)
            if original:
                self.add(creation, "P16", original)
                self.add_agent(creation, "trl", through_class=True)
        return expression

    def manifestation(self) -> str:
        manifestation, title = self.new("manifestation", "F3"), self.new("title", "E35")
        self.add(manifestation, "P102", title)
        self.add(title, "P190", self.text(4, self.random.choice(_LANGUAGES)))
        self.add(manifestation, "R69", self.list_member(f"<{BASE}form/{self.random.choice(_FORMS)}>", "E55"))
        return manifestation

    def publication(self, expression: str) -> str:
        manifestation = self.manifestation()
        if self.chance(0.8):
            self.add(manifestation, "R4", expression)
        else:
            self.add(expression, "R4i", manifestation)
        creation = self.new("publication", "F30")
        self.add(creation, "R24", manifestation)
        self.add(creation, "P7", self.list_member(f"<{BASE}place/{self.skewed(_PLACES)}>", "E53"))
        self.add_agent(creation, "pbl", through_class=False)
        self.date(creation)
        if self.chance(0.6):
            isbn = self.new("isbn", "E42")
            self.add(manifestation, "P1", isbn)
            self.add(isbn, "P190", f'"978{self.random.randrange(10**10):010}"')
        if self.chance(0.15):
            self.add(manifestation, "P3", f'"Cover title: \\"{self.text(3)[1:-1]}\\".\\nWith an index."@en')
        for _ in range(self.skewed(4)):
            item = self.new("item", "F5")
            self.add(item, "R7", manifestation)
            self.add(item, "P50", self.list_member(f"<{BASE}library/{self.skewed(_LIBRARIES)}>", "F11"))
        return manifestation

    def container(self) -> str:
        known = self._counts.get("container", 0)
        if known and not self.chance(0.05):
            return f"<{BASE}container/{self.skewed(known)}>"
        container = self.new("container", "F56")
        self.add(container, "label", self.text(3, "en"))
        for role in ("edt", "pbl"):
            activity = self.new("activity", "E7")
            self.add(activity, "P16", container)
            self.add_agent(activity, role, through_class=True)
        return container

    def parts(self, whole: _Record, depth: int) -> None:
        for _ in range(self.random.randint(2, 3)):
            work = self.new("work", "F1")
            part = _Record(work, self.expression(work), self.manifestation())
            self.add(part.manifestation, "R4", part.expression)
            self.add(whole.work, "R67", part.work)
            self.add(whole.expression, "R5", part.expression)
            self.add(whole.manifestation, "R71", part.manifestation)
            if depth > 1 and self.chance(0.3):
                self.parts(part, depth - 1)

    def iterations(self, record: _Record, count: int) -> Iterator[None]:
        previous = record.expression
        for _ in range(count):
            expression = self.new("expression", "F2")
            self.add(record.work, "R3", expression)
            self.add(expression, "R83", previous)
            self.add(expression, "R82", record.manifestation)
            previous = expression
            yield

    def plain_record(self) -> _Record:
        work = self.work()
        expression = self.expression(work)
        return _Record(work, expression, self.publication(expression))

    def record(self) -> _Record:
        record = self.plain_record()
        if self.chance(0.25):
            self.add(self.publication(record.expression), "R78", record.manifestation)
        while self.chance(0.2):
            self.publication(self.expression(record.work, original=record.expression))
        if self.chance(0.25):
            self.add(self.container(), "R84", record.manifestation)
        if self.chance(0.06):
            self.parts(record, depth=3)
        elif self.chance(0.03):
            list(self.iterations(record, self.random.randint(2, 8)))
        return record

    def fault(self, kind: str, subject: str, predicate: str, value: str, *others: str) -> None:
        self.add(subject, predicate, value)
        nodes = [node[1:-1] for node in (subject, value, *others) if node.startswith(f"<{BASE}")]
        self.faults.append(Fault(kind, self.lines[-1].strip(), tuple(dict.fromkeys(nodes))))

    def inject_fault(self, record: _Record) -> None:
        """Add one faulty triple, on nodes chosen so that no other node becomes invalid."""
        work, expression, manifestation = record.work, record.expression, record.manifestation
        match self.random.randrange(8):
            case 0:
                self.fault("reversed", self.new("expression", "F2"), "R3", self.new("work", "F1"))
            case 1:
                self.fault("two-works", self.new("work", "F1"), "R3", expression)
            case 2:
                self.fault("literal-for-node", manifestation, "R4", self.text(2))
            case 3:
                self.fault("node-for-literal", self.new("title", "E35"), "P190", f"<{BASE}text>")
            case 4:
                self.fault("self-loop", expression, "R76", expression)
            case 5:
                part, subpart = self.new("work", "F1"), self.new("work", "F1")
                self.add(work, "R67", part)
                self.add(part, "R67", subpart)
                self.fault("cycle", subpart, "R67", work, part)
            case 6:
                self.fault("disjoint-classes", self.new("work", "F1"), "a", TERMS["F5"])
            case _:
                item = self.new("item", "F5")
                self.add(item, "R7", self.manifestation())
                self.fault("two-manifestations", item, "R7", manifestation)


class _DirtyWriter(_Writer):
    """Makes the same few mistakes again and again, as a faulty mapping does: in a fifth of the statements."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._statements = 0

    def add(self, subject: str, predicate: str, value: str) -> None:
        self._statements += 1
        mistake = _MISTAKES.get(predicate) if len(self.faults) * 5 < self._statements else None
        if mistake is None:
            return super().add(subject, predicate, value)
        term = TERMS[predicate]
        if mistake == "reversed":
            subject, value = value, subject
        elif mistake == "misspelt":
            term = term.replace(">", "s>")
        elif mistake == "quoted-iri":
            value = f'"{value[1:-1]}"'
        else:
            term = TERMS["P72"]
        self.lines.append(f"{subject} {term} {value} .\n")
        nodes = tuple(node[1:-1] for node in (subject, value) if node.startswith(f"<{BASE}"))
        return self.faults.append(Fault(mistake, self.lines[-1].strip(), nodes))


def _serial(writer: _Writer, size: int) -> Iterator[None]:
    container = writer.container()
    for _ in range(size):
        writer.add(container, "R84", writer.manifestation())
        yield


def _chain(writer: _Writer, size: int) -> Iterator[None]:
    return writer.iterations(writer.plain_record(), size)


def _cluster(writer: _Writer, size: int) -> Iterator[None]:
    previous = writer.new("person", "E21")
    for _ in range(size - 1):
        person = writer.new("person", "E21")
        writer.add(person, "label", writer.text(2))
        writer.add(person, "sameAs", previous)
        writer.add(writer.new("work-creation", "F27"), "P14", person)
        previous = person
        yield


def _all_faulty(writer: _Writer, size: int) -> Iterator[None]:
    for _ in range(size // 2):
        writer.fault("literal-for-node", writer.new("manifestation"), "R4", writer.text(2))
        expression = writer.new("expression")
        writer.fault("self-loop", expression, "R76", expression)
        yield


@dataclass(frozen=True)
class HardShape:
    """A pattern of data on which a naive engine does quadratic work. `counts` says what `size` counts."""

    counts: str
    size: int
    steps: Callable[[_Writer, int], Iterator[None]]


HARD_SHAPES = {
    "serial": HardShape("members of one container", 100_000, _serial),
    "chain": HardShape("iterations in one R83 chain", 10_000, _chain),
    "same-as": HardShape("nodes in one sameAs cluster", 1_000, _cluster),
    "all-faulty": HardShape("statements, each faulty", 100_000, _all_faulty),
}


def write_catalogue(path: Path, triples: int, *, seed: int = 1, fault_rate: float = 0.0) -> Catalogue:
    """Write whole records until there are `triples`. A share `fault_rate` of the records gets a fault."""
    return _write_records(path, triples, _Writer(seed), fault_rate)


def write_dirty_catalogue(path: Path, triples: int, *, seed: int = 1) -> Catalogue:
    """A catalogue in which every fifth statement is at fault."""
    return _write_records(path, triples, _DirtyWriter(seed), 0)


def _write_records(path: Path, triples: int, writer: _Writer, fault_rate: float) -> Catalogue:
    written = 0
    with path.open("w", encoding="utf-8", newline="\n") as file:
        while written < triples:
            record = writer.record()
            if writer.chance(fault_rate):
                writer.inject_fault(record)
            written += len(writer.lines)
            file.write("".join(writer.lines))
            writer.lines.clear()
    return Catalogue(written, tuple(writer.faults))


def write_hard_shape(path: Path, name: str, size: int | None = None, *, seed: int = 1) -> Catalogue:
    writer, shape = _Writer(seed), HARD_SHAPES[name]
    written = 0
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for _ in shape.steps(writer, size or shape.size):
            written += len(writer.lines)
            file.write("".join(writer.lines))
            writer.lines.clear()
    return Catalogue(written, tuple(writer.faults))


def amount(text: str) -> int:
    """A count such as 500, 10k or 1M."""
    match = re.fullmatch(r"([1-9]\d*)([kKM]?)", text)
    if not match:
        raise ValueError(text)
    return int(match[1]) * {"": 1, "k": 1_000, "K": 1_000, "M": 1_000_000}[match[2]]
