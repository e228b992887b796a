"""Runs the editors on a plan that the test makes itself, which spares it the time of validating."""

from collections import defaultdict

from wemi.fixing.diff import unified_diff
from wemi.fixing.plan import Plan, Reason
from wemi.fixing.working_copy import WorkingCopy
from wemi.rdf.read.input import Input, ReadOptions


def working_copy(file, **options):
    with Input(file, ReadOptions(**options)) as source:
        return WorkingCopy(source.documents[0], file.with_name("copy"))


def plan(renames=(), replacements=(), types=(), rule="spelling-variant"):
    reasons = defaultdict(lambda: Reason(rule, "", True))
    return Plan(dict(renames), dict(replacements), dict(types), reasons)


def patched(text, copy):
    """The text after the copy's diff is applied to it. Each line and count of the diff is checked."""
    old, new, done = text.splitlines(keepends=True), [], 0
    diff = b"".join(unified_diff(copy)).replace(b"\n\\ No newline at end of file\n", b"\0\n")
    for hunk in diff.split(b"\n@@ -")[1:]:
        header, *lines = hunk.removesuffix(b"\n").split(b"\n")
        lines = [(line + b"\n").replace(b"\0\n", b"") for line in lines]
        before, after = ([line[1:] for line in lines if line[:1] != other] for other in (b"+", b"-"))
        start = int(header.partition(b",")[0]) - 1
        new += old[done:start]
        assert header == b"%d,%d +%d,%d @@" % (start + 1, len(before), len(new) + 1, len(after))
        done = start + len(before)
        assert old[start:done] == before
        new += after
    return b"".join([*new, *old[done:]])
