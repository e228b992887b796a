import os
import subprocess
import sys
from functools import partial

import pytest

from wemi.parallel import all_in_subprocesses

# Workers are forked only by a process with one thread, which a test's may not be.
PROGRAM = """
import os, sys
from wemi.errors import InputError, WemiError
from wemi.parallel import run_in_parallel

os.sched_getaffinity = lambda process: {0, 1}
parent, (begun, beginning) = os.getpid(), os.pipe()

def job():
    if os.getpid() != parent:
        os.write(beginning, b".")
        %s
    os.write(1, b"x")

try:
    with run_in_parallel([job] * 20):
        os.read(begun, 1)
except WemiError as error:
    sys.exit(str(error))
"""


def outcome(in_worker):
    return subprocess.run(
        [sys.executable, "-c", PROGRAM % in_worker], capture_output=True, text=True, timeout=120
    )


@pytest.mark.skipif(sys.platform != "linux", reason="work is shared on Linux only")
class TestSharedWork:
    def test_each_job_is_done_once(self):
        done = outcome("pass")
        assert (done.stdout, done.stderr) == ("x" * 20, "")

    def test_a_worker_s_error_reaches_the_caller(self):
        assert outcome("raise InputError('bad', 'a.ttl', 3)").stderr == "a.ttl:3: bad\n"

    def test_a_worker_that_dies_fails_the_build(self):
        assert "was stopped" in outcome("os._exit(1)").stderr


class TestSubprocesses:
    def test_a_later_job_runs_in_another_process(self):
        assert all_in_subprocesses(
            [lambda: True, partial(eval, f"__import__('os').getpid() != {os.getpid()}")]
        )

    @pytest.mark.parametrize("job", [bool, partial(int, "x"), partial(os._exit, 9)])
    def test_a_worker_that_returns_false_raises_or_dies_fails_the_whole(self, job):
        assert not all_in_subprocesses([lambda: True, job])

    def test_a_worker_that_cannot_start_fails_the_whole(self, tmp_path, monkeypatch):
        monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
        assert not all_in_subprocesses([lambda: True, partial(bool, 1)])
