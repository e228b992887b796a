"""Shares jobs that only write files among the machine's cores."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.connection import Connection
from pathlib import Path

from wemi.errors import OutputError

_MOST_HELPERS = 7
_LEAST_JOBS_EACH = 4
# So few that their tickets fit in any pipe, and writing them never waits.
MOST_JOBS = 255


@contextmanager
def run_in_parallel(jobs: Sequence[Callable[[], None]]) -> Iterator[None]:
    """Forked helpers begin the jobs while the block runs; this process then joins in, until all are done."""
    tickets, issue = os.pipe()
    os.write(issue, bytes(range(len(jobs))))
    os.close(issue)
    helpers = []
    try:
        for _ in range(_helpers_for(len(jobs))):
            report, reporting = multiprocessing.Pipe(duplex=False)
            helper = multiprocessing.get_context("fork").Process(
                target=_help, args=(jobs, tickets, reporting)
            )
            with reporting:
                helper.start()
            helpers.append((helper, report))
        yield
        _work(jobs, tickets)
        for _, report in helpers:
            if error := _outcome(report):
                raise error
    finally:
        os.close(tickets)
        for helper, report in helpers:
            helper.kill()
            helper.join()
            report.close()


def _helpers_for(jobs: int) -> int:
    """None unless forking is safe: on Linux, with no other thread, in a process that may have children."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return 0
    # The threading module does not know of the threads that a library has started in C.
    if len(list(Path("/proc/self").glob("task/*"))) != 1:
        return 0
    return min(len(os.sched_getaffinity(0)) - 1, jobs // _LEAST_JOBS_EACH - 1, _MOST_HELPERS)


def _work(jobs: Sequence[Callable[[], None]], tickets: int) -> None:
    while ticket := os.read(tickets, 1):
        jobs[ticket[0]]()


def _help(jobs: Sequence[Callable[[], None]], tickets: int, reporting: Connection) -> None:
    # The parent answers an interruption, and ends its helpers before it clears up.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    try:
        _work(jobs, tickets)
    except Exception as error:
        reporting.send(error)
    else:
        reporting.send(None)


def _outcome(report: Connection) -> Exception | None:
    try:
        outcome: Exception | None = report.recv()
    except EOFError:
        return OutputError("a process that was writing pages was stopped, perhaps for want of memory")
    return outcome
