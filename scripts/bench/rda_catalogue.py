"""Seeded RDA and ISBDM catalogues of any size as N-Triples, with no faults."""

import random
from collections.abc import Iterator
from pathlib import Path

from scripts.bench.isbd_catalogue import BASE, PLACES, TYPE, some_words, write_records

_RDA = "http://rdaregistry.info/Elements/"
_LISTS = "http://rdaregistry.info/termList/"
_ISBDM = "http://iflastandards.info/ns/isbdm/elements/"
_SETS = {"1": "w", "2": "e", "3": "m", "4": "i", "5": "a"}

_Triples = Iterator[tuple[str, str, str]]


def write_rda_catalogue(path: Path, triples: int, seed: int = 0) -> None:
    """About 30 triples to a record: a work, an expression, a manifestation, an item and an agent."""
    write_records(path, triples, seed, _rda_record)


def write_isbdm_catalogue(path: Path, triples: int, seed: int = 0) -> None:
    """About 18 triples to a manifestation."""
    write_records(path, triples, seed, _isbdm_record)


def _rda_record(number: int, rng: random.Random) -> _Triples:
    work, expression, manifestation, item, person = (
        f"<{BASE}{kind}/{number}>" for kind in ("work", "expression", "manifestation", "item", "person")
    )
    title, name = f'"{some_words(rng, 7)}"', some_words(rng, 3)
    for node, class_ in ((work, 1), (expression, 6), (manifestation, 7), (item, 3), (person, 4)):
        yield node, TYPE, f"<{_RDA}c/C1000{class_}>"
    # Each subject, element, the share of records that have it, and its value.
    for node, element, share, value in (
        (person, "P50117", 1, f'"{name} {number}"'),
        (person, "P50121", 0.6, f'"{rng.randint(1800, 2000)}"'),
        (work, "P10223", 1, title),
        (work, "P10061", 1, f"<{BASE}person/{rng.randint(number // 2, number)}>"),
        (work, "P10256", 0.8, f'"{some_words(rng, 3)}"@en'),
        (expression, "P20231", 1, work),
        (expression, "P20001", 1, f"<{_LISTS}RDAContentType/1020>"),
        (expression, "P20006", 1, f'"{rng.choice(("English", "French", "German"))}"@en'),
        (expression, "P20037", 0.2, person),
        (manifestation, "P30139", 1, expression),
        (manifestation, "P30156", 1, title),
        (manifestation, "P30142", 0.5, f'"{some_words(rng, 9)}"'),
        (manifestation, "P30105", 0.9, f'"by {name}"'),
        (manifestation, "P30001", 1, f"<{_LISTS}RDACarrierType/1049>"),
        (manifestation, "P30002", 1, f"<{_LISTS}RDAMediaType/1007>"),
        (manifestation, "P30004", 0.8, f'"ISBN 978{number:010}"'),
        (manifestation, "P30011", 1, f'"{rng.randint(1850, 2025)}"'),
        (manifestation, "P30088", 1, f'"{rng.choice(PLACES)}"'),
        (manifestation, "P30176", 1, f'"Publisher {rng.randrange(3000)}"'),
        (manifestation, "P30182", 1, f'"{rng.randint(12, 900)} pages"@en'),
        (manifestation, "P30169", 0.9, f'"{rng.randint(15, 35)} cm"'),
        (manifestation, "P30137", 0.5, f'"{some_words(rng, 14)}."@en'),
        (item, "P40049", 1, manifestation),
        (item, "P40001", 1, f'"{number:09}"'),
    ):
        if rng.random() < share:
            yield node, f"<{_RDA}{_SETS[element[1]]}/{element}>", value


def _isbdm_record(number: int, rng: random.Random) -> _Triples:
    title, name, year = some_words(rng, 7), some_words(rng, 3), rng.randint(1850, 2025)
    publisher, place, isbn = f"Publisher {rng.randrange(3000)}", rng.choice(PLACES), f"978{number:010}"
    for element, share, value in (
        ("P1028", 1, f"{name}, {title}"),
        ("P1030", 1, f"Published in {place} by {publisher}, {year}"),
        ("P1034", 0.8, f"ISBN: {isbn}"),
        ("P1038", 1, title),
        ("P1257", 1, f"{title} ({year}; {publisher}; {number})"),
        ("P1111", 0.8, isbn),
        ("P1254", 1, publisher),
        ("P1213", 1, place),
        ("P1210", 1, year),
        ("P1022", 1, "volume"),
        ("P1218", 1, "unmediated"),
        ("P1264", 1, "text"),
        ("P1262", 1, "single unit"),
        ("P1241", 0.6, "case binding"),
        ("P1277", 1, f"{rng.randint(12, 900)} pages"),
        ("P1012", 1, f"{name}. {title} (text; {number})"),
        ("P1006", 0.9, name),
    ):
        if rng.random() < share:
            yield f"<{BASE}record/{number}>", f"<{_ISBDM}{element}>", f'"{value}"'
