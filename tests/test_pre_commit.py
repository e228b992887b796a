"""The manual's pre-commit recipe, run by pre-commit itself on the last commit of this repository."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.corpus

ROOT = Path(__file__).parent.parent
MISSPELT = "<http://example.org/a> a <http://www.cidoc-crm.org/cidoc-crm/E52_Time-span> .\n"


def test_the_recipe_mends_then_passes_and_stops_a_fault(tmp_path):
    repository = tmp_path / "repository"
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["PRE_COMMIT_HOME"] = str(tmp_path / "hooks")

    def call(*command, cwd=repository):
        return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)

    def verdicts():
        assert call("git", "add", "--all").returncode == 0
        done = call(sys.executable, "-m", "pre_commit", "run")
        return dict(re.findall(r"(?m)^wemi (\w+)\.+(\w+)$", done.stdout)) or done.stdout + done.stderr

    for folder in ("data", "vocabulary", "mappings"):
        (repository / folder).mkdir(parents=True)
        (repository / folder / "README.md").write_text("# About these files\n")
    (repository / "data/catalogue.ttl").write_text(MISSPELT)
    (repository / "elsewhere.ttl").write_text("not RDF")
    shutil.copy(ROOT / "ontology/lrmer.ttl", repository / "vocabulary")
    manual = (ROOT / "docs/automation.md").read_text(encoding="utf-8")
    recipe = re.search(r"(?s)```yaml\n(repos:.*?)```", manual)[1]
    revision = call("git", "rev-parse", "HEAD", cwd=ROOT).stdout.strip()
    recipe = recipe.replace("REPOSITORY", ROOT.as_uri()).replace("REVISION", f'"{revision}"')
    (repository / ".pre-commit-config.yaml").write_text(recipe)
    assert call("git", "init").returncode == 0

    assert verdicts() == {"fix": "Failed", "validate": "Passed", "check": "Passed"}
    assert (repository / "data/catalogue.ttl").read_text() == MISSPELT.replace("span", "Span")
    assert verdicts() == {"fix": "Passed", "validate": "Passed", "check": "Passed"}
    shutil.copy(ROOT / "examples/faulty.ttl", repository / "data")
    assert verdicts()["validate"] == "Failed"
