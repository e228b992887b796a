"""The report as SARIF 2.1.0, which code hosts show on a pull request."""

import hashlib
import json
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from wemi.text import printable
from wemi.validation.findings import Finding, FindingGroup, Report

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LEVELS = {"violation": "error", "warning": "warning", "info": "note"}
_MAX_RELATED = 100


def render_sarif(report: Report) -> str:
    groups = report.groups()
    rules = {group.rule: _rule(group) for group in reversed(groups)}
    numbers = {rule: number for number, rule in enumerate(rules)}
    cwd = Path.cwd()
    run = {
        "tool": {"driver": {"name": "wemi", "version": version("wemi"), "rules": list(rules.values())}},
        "results": [_result(finding, numbers[finding.rule], cwd) for finding in report.findings],
        "properties": {"conforms": report.conforms, "triples": report.triples, "known": report.known},
    }
    log = {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}
    return printable(json.dumps(log, ensure_ascii=False)) + "\n"


def _rule(group: FindingGroup) -> dict[str, Any]:
    description = group.note.description or group.rule
    full = f"{description} Axiom: {group.note.axiom}" if group.note.axiom else description
    return {
        "id": group.rule,
        "shortDescription": _message(description),
        "fullDescription": _message(full),
        "help": _message(full),
        "defaultConfiguration": {"level": _LEVELS[group.severity]},
    }


def _result(finding: Finding, rule_number: int, cwd: Path) -> dict[str, Any]:
    location: dict[str, Any] = {"logicalLocations": [{"fullyQualifiedName": finding.focus}]}
    if finding.file:
        location["physicalLocation"] = _physical_location(finding.file, finding.line, cwd)
    identity = json.dumps([finding.rule, finding.focus, finding.path, finding.value])
    result = {
        "ruleId": finding.rule,
        "ruleIndex": rule_number,
        "level": _LEVELS[finding.severity],
        "message": _message(finding.message),
        "locations": [location],
        "partialFingerprints": {"statement/v1": hashlib.sha256(identity.encode()).hexdigest()},
    }
    related = [
        {
            "id": number,
            "physicalLocation": _physical_location(each.file, each.line, cwd),
            "message": _message(each.text),
        }
        for number, each in enumerate(finding.statements[1:_MAX_RELATED], start=1)
        if each.file
    ]
    return result | {"relatedLocations": related} if related else result


def _physical_location(file: str, line: int | None, cwd: Path) -> dict[str, Any]:
    artifact = {"artifactLocation": {"uri": _uri(file, cwd)}}
    return {**artifact, "region": {"startLine": line}} if line else artifact


@lru_cache(maxsize=1024)
def _uri(file: str, cwd: Path) -> str:
    """The file's URI, relative to the working directory if possible: a code host needs that to find it."""
    path = Path(file)
    if path.is_relative_to(cwd):
        path = path.relative_to(cwd)
    return path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")


def _message(text: str) -> dict[str, str]:
    """A SARIF message, escaped: SARIF reads braces as placeholders, and `[text](target)` as a link."""
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": text.replace("{", "{{").replace("}", "}}")}
