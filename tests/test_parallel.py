import subprocess
import sys

import pytest

# Helpers are forked only by a process with one thread, which a test's may not be.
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


def outcome(in_helper):
    return subprocess.run(
        [sys.executable, "-c", PROGRAM % in_helper], capture_output=True, text=True, timeout=120
    )


@pytest.mark.skipif(sys.platform != "linux", reason="work is shared on Linux only")
class TestSharedWork:
    def test_each_job_is_done_once(self):
        done = outcome("pass")
        assert (done.stdout, done.stderr) == ("x" * 20, "")

    def test_a_helper_s_error_reaches_the_caller(self):
        assert outcome("raise InputError('bad', 'a.ttl', 3)").stderr == "a.ttl:3: bad\n"

    def test_a_helper_that_dies_fails_the_build(self):
        assert "was stopped" in outcome("os._exit(1)").stderr
