"""Small graphs in Turtle, in which LRMoo and CRM terms can be written by number: `:w R3 :e`."""

import re
from functools import cache

from tests.conftest import ROOT
from wemi.rdf.namespaces import PREFIXES
from wemi.standards.vocabulary import bundled_vocabulary, catalogue

EX = "http://example.org/"
EXAMPLES = ROOT / "examples"
ENGINES = ("duckdb", "reference")
_NUMBER = re.compile(r'(?<![\w:/#".-])(?:[EF]|PC?|R)\d+(?:i|[ab]|\.1)?(?![\w"-])')


@cache
def by_number():
    return {term.notation: term for term in bundled_vocabulary(["lrmoo-1.2-draft"]).terms}


def address(number):
    return by_number()[number].iri[1:-1]


def saved(folder, turtle, name="data.ttl"):
    """The prefixes stand on the first line, so the text starts on line 2."""
    prefixes = {**PREFIXES, **{each.prefix: each.namespace for each in catalogue()}, "": EX}
    prefixes["ecrm"] = "http://erlangen-crm.org/current/"
    head = " ".join(f"@prefix {prefix}: <{base}> ." for prefix, base in prefixes.items())
    path = folder / name
    path.write_text(
        f"{head}\n{_NUMBER.sub(lambda match: by_number()[match[0]].iri, turtle)}\n", encoding="utf-8"
    )
    return path


def rules_of(report):
    return [finding.rule for finding in report.findings]


def only(report):
    assert len(report.findings) == 1, report.render()
    return report.findings[0]
