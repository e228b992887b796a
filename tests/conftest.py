import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from click.testing import CliRunner
from filelock import FileLock
from hypothesis import settings

from wemi.cli.group import cli

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.register_profile("random", derandomize=False, deadline=None, database=None, max_examples=2000)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
os.environ.setdefault("WEMI_CACHE", str(ROOT / "build" / "test-cache"))


def pytest_configure(config):
    # Hypothesis draws on the constants in whichever of our modules are imported so far. With that, a
    # seeded test's examples would depend on the tests that ran before it in the same process.
    if config.getoption("hypothesis_profile", None) != "random":
        with suppress(ImportError):  # it has no public switch
            from hypothesis.internal.conjecture import providers

            providers.is_local_module_file = lambda path: False


@pytest.fixture(scope="session")
def corpus():
    """The folder of outside files that `make corpus CORPUS=DIR` names."""
    return Path(os.environ["WEMI_CORPUS"])


@pytest.fixture(scope="session")
def full_site(tmp_path_factory):
    """The bundled standards, built by the command once in a run, however many workers the run has."""
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent
    site = folder / "full-site"
    with FileLock(folder / "full-site.lock"):
        if not site.exists():
            done = subprocess.run([sys.executable, "-m", "wemi", "build", "-o", site], capture_output=True)
            assert (done.returncode, done.stderr.decode()) == (0, "")
    return site


@pytest.fixture
def run():
    """Runs `wemi` in this process: `run("validate", path).exit_code`."""

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(cli, [str(each) for each in arguments], input=stdin, catch_exceptions=False)

    return invoke
