"""The README and the manual, followed to the letter."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import wemi

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
QUICK_STARTS = sorted((ROOT / "docs").glob("quick-start-*.md"))
OTHER_PAGES = [page for page in PAGES if page not in QUICK_STARTS]
# These need a server, a cluster or the whole site, and have tests of their own.
NOT_RUN = re.compile(r"wemi serve|wemi\.serve|--engine spark|pyspark")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def commands(page):
    """The page's shell lines that use wemi, or make a file for it."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [line for line in lines if re.match(r"(wemi|cat|cp|mkdir) ", line) and not NOT_RUN.search(line)]


def shown_output(page):
    """The text blocks that come straight after a shell block, cut where … stands for lines left out."""
    texts = re.findall(r"(?m)^```sh\n[^`]*```\n\n```text\n((?s:.*?))^```", page.read_text(encoding="utf-8"))
    return [part for text in texts for part in text.split("…\n")]


def examples(page):
    return [code for code in blocks(page, "python") if not NOT_RUN.search(code)]


@pytest.fixture
def in_checkout(tmp_path):
    """Runs a command in a copy of the data folders, with `wemi` on the path."""
    for folder in ("examples", "ontology", "mappings", "shapes"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return lambda *command: subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True
    )


@pytest.mark.parametrize("page", list(filter(commands, OTHER_PAGES)), ids=lambda page: page.name)
def test_the_commands_work(page, in_checkout):
    printed = ""
    for line in commands(page):
        done = in_checkout("bash", "-c", line)
        allowed = (0, 1) if "fault" in line else (0,)
        assert done.returncode in allowed and "Traceback" not in done.stderr, f"{line}\n{done.stderr}"
        printed += done.stdout + done.stderr
    assert [part for part in shown_output(page) if part not in printed] == [], printed


@pytest.mark.parametrize("page", list(filter(examples, OTHER_PAGES)), ids=lambda page: page.name)
def test_the_python_examples_run(page, in_checkout):
    done = in_checkout(sys.executable, "-c", "\n".join(examples(page)))
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", QUICK_STARTS, ids=lambda page: page.name)
def test_a_quick_start_prints_what_it_shows(page, in_checkout):
    """Each block runs in turn. A text block after it is part of its output, with … for lines left out."""
    printed = ""
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        if language == "text":
            assert [part for part in text.split("…\n") if part not in printed] == [], printed
            continue
        shell = ("bash", "-eo", "pipefail", "-c", f"exec 2>&1\n{text}")
        done = in_checkout(*(shell if language == "sh" else (sys.executable, "-c", text)))
        printed = done.stdout + done.stderr
        assert done.returncode == 0, printed


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = [
        (page.name, target, anchor)
        for page in PAGES
        for target, anchor in re.findall(
            r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
        )
        for linked in [page.parent / target if target else page]
        if not linked.exists() or (anchor and anchor not in anchors(linked))
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_public_name_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in wemi.__all__ if not re.search(rf"`{name}\b", manual)] == []
    assert [name for name in wemi.__all__ if not getattr(wemi, name).__doc__] == []
