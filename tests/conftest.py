import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from wemi.cli.group import cli

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
os.environ.setdefault("WEMI_CACHE", str(ROOT / "build" / "test-cache"))


@pytest.fixture(scope="session")
def corpus():
    """The folder of outside files that `make corpus CORPUS=DIR` names."""
    return Path(os.environ["WEMI_CORPUS"])


@pytest.fixture
def run():
    """Runs `wemi` in this process: `run("validate", path).exit_code`."""

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(cli, [str(each) for each in arguments], input=stdin, catch_exceptions=False)

    return invoke
