"""The `sssom` package's own validator on every table. `make corpus` installs it and sets WEMI_SSSOM."""

import os
import subprocess

import pytest

from wemi.standards import MAPPINGS

pytestmark = pytest.mark.corpus


def validated(table):
    command = [os.environ.get("WEMI_SSSOM", "sssom"), "validate", table]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)


@pytest.mark.parametrize("table", sorted(MAPPINGS.rglob("*.sssom.tsv")), ids=lambda path: path.name)
def test_sssom_validate_accepts_the_table(table):
    result = validated(table)
    assert result.returncode == 0, result.stderr
    # The toolkit drops a malformed row with a warning, and still succeeds.
    complaints = [line for line in result.stderr.splitlines() if not line.startswith("No attr for ")]
    assert complaints == []


def test_sssom_validate_refuses_a_table_with_an_undeclared_prefix(tmp_path):
    table = tmp_path / "broken.sssom.tsv"
    text = (MAPPINGS / "isbd-frbrer.sssom.tsv").read_text(encoding="utf-8")
    table.write_text(text.replace("\tfrbrer:P3009", "\tundeclared:P3009"), encoding="utf-8")
    assert validated(table).returncode != 0
