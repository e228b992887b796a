"""wemi as users get it: installed, and run far from the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.corpus

ROOT = Path(__file__).parent.parent


def call(*command, cwd=None):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_wemi_builds_and_validates(way, tmp_path):
    assert call(sys.executable, "-m", "venv", tmp_path / "venv").returncode == 0
    pip, wemi = tmp_path / "venv/bin/pip", tmp_path / "venv/bin/wemi"
    package = f"git+{ROOT.as_uri()}"
    if way == "wheel":
        assert call(pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT).returncode == 0
        (package,) = tmp_path.glob("wemi-*.whl")
    installed = call(pip, "install", package)
    assert installed.returncode == 0, installed.stderr
    assert list(tmp_path.glob("venv/lib/*/site-packages/wemi/py.typed"))

    assert call(wemi, "build", cwd=tmp_path).returncode == 0
    assert (tmp_path / "build/site/ns/lrm/lrmoo/F1_Work.ttl").is_file()
    validated = call(wemi, "validate", ROOT / "examples/faulty.ttl", cwd=tmp_path)
    assert (validated.returncode, "R3-domain" in validated.stdout) == (1, True)
