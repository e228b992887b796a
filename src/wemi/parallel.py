"""The only code that starts worker processes.

`run_in_parallel` forks, so its jobs may be closures over large objects, but it has workers only where
forking is safe. `all_in_subprocesses` starts new interpreters, which is safe anywhere, but pickles its jobs.
"""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from wemi.errors import OutputError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_MAX_PROCESSES = 8
_MIN_JOBS_PER_PROCESS = 4
# The job queue is a pipe with one byte for each job. This many fit in any pipe without blocking.
MOST_JOBS = 255


def process_count() -> int:
    """How many processes, this one included, are worth running at once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    can_start_python = sys.executable and not getattr(sys, "frozen", False)
    return min(cores, _MAX_PROCESSES) if can_start_python else 1


@contextmanager
def run_in_parallel(jobs: Sequence[Callable[[], None]]) -> Iterator[None]:
    """Run the jobs in forked workers while the block runs; then help with the rest, and wait for all.

    Jobs return nothing, so they must write their results to files. A job's exception is raised here.
    """
    import multiprocessing

    queue, queue_writer = os.pipe()
    os.write(queue_writer, bytes(range(len(jobs))))
    os.close(queue_writer)
    can_fork = _is_single_threaded() and not multiprocessing.current_process().daemon
    processes = min(process_count(), len(jobs) // _MIN_JOBS_PER_PROCESS) if can_fork else 1
    with ExitStack() as cleanup:
        cleanup.callback(os.close, queue)
        receivers = []
        for _ in range(processes - 1):
            receiver, sender = multiprocessing.Pipe(duplex=False)
            receivers.append(cleanup.enter_context(receiver))
            worker = multiprocessing.get_context("fork").Process(target=_work, args=(jobs, queue, sender))
            with sender:
                worker.start()
            cleanup.callback(worker.join)
            cleanup.callback(worker.kill)
        yield
        _run_queued(jobs, queue)
        for receiver in receivers:
            try:
                error = receiver.recv()
            except EOFError:
                error = OutputError("a worker process was stopped, perhaps for want of memory")
            if error:
                raise error


def _is_single_threaded() -> bool:
    """Known on Linux only. It asks /proc, since `threading` misses the threads that C libraries start."""
    return sys.platform == "linux" and len(list(Path("/proc/self").glob("task/*"))) == 1


def _run_queued(jobs: Sequence[Callable[[], None]], queue: int) -> None:
    while index := os.read(queue, 1):
        jobs[index[0]]()


def _work(jobs: Sequence[Callable[[], None]], queue: int, sender: "Connection") -> None:
    # The parent handles Ctrl-C, and kills its workers before it cleans up.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    try:
        _run_queued(jobs, queue)
    except Exception as error:
        sender.send(error)
    else:
        sender.send(None)


def all_in_subprocesses(jobs: Sequence[Callable[[], bool]]) -> bool:
    """Run the first job here and each other one in a new interpreter. Return whether all returned True.

    A worker that raises, dies or cannot be started counts as False. Its pickled job must be small.
    """
    from subprocess import DEVNULL, Popen

    # With -S and -P, a worker imports the same modules as this process, and none from the current folder.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with ExitStack() as cleanup:
        workers = []
        for job in jobs[1:]:
            command = [sys.executable, "-S", "-P", "-m", __name__, pickle.dumps(job).hex()]
            try:
                worker = Popen(command, env=environment, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
            except OSError:
                return False
            workers.append(cleanup.enter_context(worker))
            cleanup.callback(worker.kill)
        return jobs[0]() and all(worker.wait() == 0 for worker in workers)


if __name__ == "__main__":
    sys.exit(0 if pickle.loads(bytes.fromhex(sys.argv[1]))() else 1)
