"""Seeded ISBD catalogues of any size as N-Triples, with no faults."""

import random
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path

BASE = "https://catalogue.example/"
ISBD = "http://iflastandards.info/ns/isbd/elements/"
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
SUBJECT = "<http://purl.org/dc/terms/subject>"
CREATOR = "<http://purl.org/dc/terms/creator>"

_WORDS = (
    "river night garden history letters winter city island theory mémoire Straße año море 物語 atlas salt"
)
PLACES = ("London", "Paris", "Berlin", "Madrid", "Москва", "東京", "New York", "Lagos")
_CONTENT_FORMS = ("T1009", "T1009", "T1009", "T1002", "T1004")


def write_isbd_catalogue(path: Path, triples: int, seed: int = 0) -> None:
    """About 15 triples to a record."""
    write_records(path, triples, seed, _record)


def write_records(
    path: Path,
    triples: int,
    seed: int,
    record: Callable[[int, random.Random], Iterator[tuple[str, str, str]]],
) -> None:
    """Write whole records until there are `triples`."""
    rng, numbers, written = random.Random(seed), count(), 0
    with path.open("w", encoding="utf-8", newline="\n") as file:
        while written < triples:
            lines = [f"{s} {p} {o} .\n" for s, p, o in record(next(numbers), rng)]
            file.write("".join(lines))
            written += len(lines)


def some_words(rng: random.Random, most: int) -> str:
    return " ".join(rng.choices(_WORDS.split(), k=rng.randint(2, most))).capitalize()


def _record(number: int, rng: random.Random) -> Iterator[tuple[str, str, str]]:
    record, words = f"<{BASE}record/{number}>", partial(some_words, rng)
    # Each element, the share of records that have it, and its value.
    elements = (
        (
            "P1001",
            1,
            f"<http://iflastandards.info/ns/isbd/terms/contentform/{rng.choice(_CONTENT_FORMS)}>",
        ),
        ("P1003", 1, '"unmediated"@en'),
        ("P1004", 1, f'"{words(7)}"@en'),
        ("P1006", 0.5, f'"{words(9)}"@en'),
        ("P1007", 0.9, f'"by {words(3)} {number}"'),
        ("P1008", 0.2, f'"{rng.randint(4, 9)}th ed."'),
        ("P1016", 1, f'"{rng.choice(PLACES)}"'),
        ("P1017", 1, f'"Publisher {rng.randrange(3000)}"'),
        ("P1018", 1, f'"{rng.randint(1850, 2025)}"'),
        ("P1053", 1, f'"{rng.randint(12, 900)} p."'),
        ("P1024", 0.9, f'"{rng.randint(15, 35)} cm"'),
        ("P1057", 0.3, '"ill."'),
        ("P1026", 0.3, f'"Series {rng.randrange(5000)}"'),
        ("P1032", 0.8, f'"ISBN 978{number:010}"'),
        ("P1045", 0.5, f'"{words(14)}."@en'),
        ("P1073", 0.1, f'"{words(4)}."@en'),
        ("P1046", 0.05, f'"Copy signed by {words(3)}."@en'),
    )
    yield record, TYPE, f"<{ISBD}C2001>"
    for element, share, value in elements:
        if rng.random() < share:
            yield record, f"<{ISBD}{element}>", value
    yield record, CREATOR, f"<{BASE}person/{rng.randrange(1 + number // 3)}>"
    yield record, SUBJECT, f"<{BASE}topic/{rng.randrange(2000)}>"
