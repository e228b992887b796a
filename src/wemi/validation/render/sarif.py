"""The report as SARIF 2.1.0, which code hosts show on a pull request."""

import hashlib
import heapq
import json
import os
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from wemi.progress import notice
from wemi.standards.shapes.model import SEVERITIES, Severity
from wemi.text import printable
from wemi.validation.findings import Finding, Report, RuleNote
from wemi.validation.render.json import fix_fields

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LEVELS = {"violation": "error", "warning": "warning", "info": "note"}
_MAX_RELATED = 100
_MAX_DESCRIPTION = 1024
_NO_FILE = "data"


def render_sarif(report: Report, most: int) -> str:
    findings = list(_within_limit(report, most))
    groups = sorted({(SEVERITIES.index(each.severity), each.rule) for each in report.causes}, reverse=True)
    rules = {rule: _rule(rule, SEVERITIES[level], report.rules[rule]) for level, rule in groups}
    numbers = {rule: number for number, rule in enumerate(rules)}
    cwd = Path.cwd()
    total = sum(report.counts.values())
    omitted = total - len(findings)
    run: dict[str, Any] = {
        "tool": {"driver": {"name": "wemi", "version": version("wemi"), "rules": list(rules.values())}},
        "results": [_result(finding, numbers[finding.rule], report, cwd) for finding in findings],
        "properties": {
            "conforms": report.conforms,
            "triples": report.triples,
            "known": report.known,
            "omitted": omitted,
        },
    }
    if omitted:
        text = f"SARIF has {len(findings):,} of {total:,} findings, which is GitHub's limit"
        notice(f"{text}; the JSON report lists them all")
        notifications = [{"level": "warning", "message": _message(f"{text}.")}]
        run["invocations"] = [{"executionSuccessful": True, "toolExecutionNotifications": notifications}]
    log = {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}
    return printable(json.dumps(log, ensure_ascii=False)) + "\n"


def _within_limit(report: Report, most: int) -> Iterator[Finding]:
    """As many findings as fit: each cause's first, then by severity each one's second, third and so on."""
    ranks = (
        (rank > 0, SEVERITIES.index(cause.severity), rank, number)
        for number, cause in enumerate(report.causes)
        for rank in range(len(cause.findings))
    )
    kept = (report.causes[number] for *_, number in heapq.nsmallest(most, ranks))
    room = Counter((cause.rule, cause.severity, cause.id) for cause in kept)
    for finding in report.findings:
        if room[key := (finding.rule, finding.severity, finding.cause)]:
            room[key] -= 1
            yield finding


def _rule(rule: str, severity: Severity, note: RuleNote) -> dict[str, Any]:
    description = note.description or rule
    full = f"{description} Axiom: {note.axiom}" if note.axiom else description
    return {
        "id": rule,
        "shortDescription": _description(description),
        "fullDescription": _description(full),
        "help": _message(full),
        "defaultConfiguration": {"level": _LEVELS[severity]},
    }


def _result(finding: Finding, rule_number: int, report: Report, cwd: Path) -> dict[str, Any]:
    location: dict[str, Any] = {"logicalLocations": [{"fullyQualifiedName": finding.focus}]}
    # GitHub refuses a result that has no file and line, such as one on a node that the data never mentions.
    file = finding.file or next(iter(report.files), _NO_FILE)
    location["physicalLocation"] = _physical_location(file, finding.line or 1, cwd)
    identity = json.dumps([finding.rule, finding.focus, finding.path, finding.value])
    digest = hashlib.sha256(identity.encode()).hexdigest()
    result = {
        "ruleId": finding.rule,
        "ruleIndex": rule_number,
        "level": _LEVELS[finding.severity],
        "message": _message(finding.message),
        "locations": [location],
        # GitHub reads only the second key.
        "partialFingerprints": {"statement/v1": digest, "primaryLocationLineHash": f"{digest[:16]}:1"},
        "properties": {"cause": finding.cause, "fix": finding.fix and fix_fields(finding.fix)},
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
    # GitHub cannot show a result whose path goes through a link.
    if (real := Path(os.path.realpath(cwd / path))).is_relative_to(cwd):
        path = real
    if path.is_relative_to(cwd):
        path = path.relative_to(cwd)
    return path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")


def _description(text: str) -> dict[str, str]:
    """A message within GitHub's limit for the description of a rule."""
    escaped = _message(text)["text"]
    if len(escaped) > _MAX_DESCRIPTION:
        escaped = escaped[: _MAX_DESCRIPTION - 1].rstrip("{}\\") + "…"
    return {"text": escaped}


def _message(text: str) -> dict[str, str]:
    """A SARIF message, escaped: SARIF reads braces as placeholders, and `[text](target)` as a link."""
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": text.replace("{", "{{").replace("}", "}}")}
