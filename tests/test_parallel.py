import os
import subprocess
import sys
from functools import partial

import pytest

from wemi.parallel import map_in_subprocesses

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


MAPPING = """
import os
from functools import partial
from wemi import parallel
parallel.process_count = lambda: 2
in_worker = partial(eval, f"__import__('os').getpid() != {os.getpid()}")
dies = partial(eval, f"__import__('os').getpid() == {os.getpid()} or __import__('os')._exit(9)")
jobs = [in_worker, in_worker, *(partial(bytes, 3_000_000 + n) for n in range(3)), dies, partial(int, 7)]
print([len(each) if isinstance(each, bytes) else each for each in parallel.map_in_subprocesses(jobs)])
try:
    os.wait()
except ChildProcessError:
    print("no worker is left")
"""


class TestSubprocesses:
    def test_results_come_in_order_even_if_a_worker_dies(self):
        printed = subprocess.run([sys.executable, "-c", MAPPING], capture_output=True, text=True)
        assert printed.stdout == "[True, True, 3000000, 3000001, 3000002, True, 7]\nno worker is left\n"

    def test_a_job_raises_here_after_the_results_before_it(self):
        results = map_in_subprocesses([int, partial(int, "x"), int])
        assert next(results) == 0
        with pytest.raises(ValueError, match="'x'"):
            next(results)

    def test_the_jobs_are_done_here_if_no_worker_can_start(self, tmp_path, monkeypatch):
        monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
        assert list(map_in_subprocesses([os.getpid] * 3)) == [os.getpid()] * 3
