"""For each row of the axiom table, the smallest graphs that break it, each with a neighbour that does not.

The graphs are made from a row's statement and the ontology, never from the shapes.
"""

import re
from functools import cache
from itertools import product
from typing import NamedTuple

from tests.validation.graphs import by_number
from wemi.standards.shapes import axiom_table
from wemi.standards.vocabulary import bundled_vocabulary


class Case(NamedTuple):
    row: str
    rule: str
    broken: str
    sound: str


@cache
def cases():
    found = {}
    for row in axiom_table():
        for rule, broken, sound in _BUILDERS.get(row.form, lambda row, number: ())(row, _number(row.term)):
            found[row.id, rule, broken] = Case(row.id, rule, broken, sound)
    return tuple(found.values())


def _number(node):
    return _vocabulary().term(node).notation


def _vocabulary():
    return bundled_vocabulary(["lrmoo-1.2-draft"])


def _inverse(number):
    other = number[:-1] if number.endswith("i") else f"{number}i"
    return other if other in by_number() else None


def _spellings(subject, number, value):
    inverse = _inverse(number)
    return [f"{subject} {number} {value} ."] + ([f"{value} {inverse} {subject} ."] if inverse else [])


def _wrong_class(expected):
    """A class that is disjoint from the expected one. Nothing is from a dimension."""
    above = {expected, *map(_number, _vocabulary().ancestors(by_number()[expected].iri))}
    return "E21" if "E2" in above else "E5" if "E77" in above else None


def _end(row, number):
    expected, variable = re.search(r"⇒ (\w+)\((\w)\)", row.statement).groups()
    if expected == "E62":
        yield f"{number}-kind", f":x {number} :y .", f':x {number} "text" .'
        return
    ends = ("domain", "range") if variable == "x" else ("range", "domain")
    for prop, end, link in zip(
        (number, _inverse(number)), ends, _spellings(":x", number, ":y"), strict=False
    ):
        link = link.replace(":y", '"text"') if number == "R33" else link
        sound = f":{variable} a {expected} . {link}"
        if wrong := _wrong_class(expected):
            yield f"{prop}-{end}", f":{variable} a {wrong} . {link}", sound
        yield f"{prop}-{end}-type", f":{variable} a E1 . {link}", sound
        yield f"{prop}-{end}-untyped", link, sound
        if end == "range":
            yield f"{prop}-kind", link.replace(f":{variable}", '"text"'), sound


def _disjoint(row, number):
    first, second, _ = row.id.split("-")
    yield row.id, f":x a {first} , {second} .", f":x a {first} . :y a {second} ."


def _links(number, value):
    return [f':x R33 "{value}" .'] if number == "R33" else _spellings(":x", number, value)


def _max(row, number):
    prop = row.id.removesuffix("-max") if row.form == "max" else _inverse(number)
    for first, second in product(_links(prop, ":y"), _links(prop, ":z")):
        yield f"{prop}-max", f"{first} {second}", " ".join(_links(prop, ":y"))


def _min(row, number):
    prop = row.id.removesuffix("-min")
    holder = _number(by_number()[prop].domains[0])
    for link in _links(prop, ":y"):
        yield row.id, f":x a {holder} .", f":x a {holder} . {link}"


def _irreflexive(row, number):
    for loop, link in zip(_spellings(":x", number, ":x"), _spellings(":x", number, ":y"), strict=True):
        yield f"{number}-irreflexive", loop, link


def _asymmetric(row, number):
    has_no_cycle = number == "R83" or "transitive" in by_number()[number].characteristics
    for first, second in product(_spellings(":x", number, ":y"), _spellings(":y", number, ":x")):
        rule = f"{number}-cycle" if has_no_cycle else f"{number}-asymmetric"
        yield rule, f"{first} {second}", " ".join(_spellings(":x", number, ":y"))
    yield from _irreflexive(row, number)
    if has_no_cycle:
        yield from _acyclic(row, number)


def _acyclic(row, number):
    for last in _spellings(":z", number, ":x"):
        chain = f":x {number} :y . :z {_inverse(number)} :y ."
        yield f"{number}-cycle", f"{chain} {last}", chain


def _exclusion(row, number):
    for other, ends in re.findall(r"¬(\w+)\((\w,\w)\)", row.statement):
        start, end = (f":{each}" for each in ends.split(","))
        for own, rival in product(_spellings(":x", number, ":y"), _spellings(start, other, end)):
            yield f"{number}-excludes", f"{own} {rival}", f"{own} {rival.replace(':y', ':z')}"


def _existential(row, number):
    atoms = re.findall(r"(\w+)\((\w),(\w)\)", row.statement.partition("∃")[2])
    path = [f":{start} {prop} :{end} ." for prop, start, end in atoms]
    for link in _spellings(":x", number, ":y"):
        yield f"{number}-path", f"{link} {path[0]}", f"{link} {' '.join(path)}"
        if number == "R83":
            yield "R83-same-work", f"{link} :v R3 :x . :y R3i :w .", f"{link} :w R3 :x . :y R3i :w ."


_BUILDERS = {
    "domain": _end,
    "range": _end,
    "disjoint": _disjoint,
    "max": _max,
    "bound": _max,
    "min": _min,
    "irreflexive": _irreflexive,
    "asymmetric": _asymmetric,
    "acyclic": _acyclic,
    "exclusion": _exclusion,
    "existential": _existential,
}
