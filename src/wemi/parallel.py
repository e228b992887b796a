"""The only code that starts worker processes.

`run_in_parallel` forks, so its jobs may be closures over large objects, but it has workers only where
forking is safe. `map_in_subprocesses` starts new interpreters, which is safe anywhere, but pickles its jobs.
"""

import os
import pickle
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Generic, TypeVar, cast

from wemi.errors import OutputError
from wemi.progress import advance, expect

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

T = TypeVar("T")

_PIPE_SIZE = 1 << 20
_MAX_PROCESSES = 8
_MIN_JOBS_PER_PROCESS = 4
# The job queue is a pipe with one byte for each job. This many fit in any pipe without blocking.
MAX_JOBS = 255


def core_count() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def process_count() -> int:
    """How many processes, this one included, are worth running at once."""
    can_start_python = sys.executable and not getattr(sys, "frozen", False)
    return min(core_count(), _MAX_PROCESSES) if can_start_python else 1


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
            fork: Any = multiprocessing.get_context("fork")  # Windows has none, and does not get here
            receiver, sender = multiprocessing.Pipe(duplex=False)
            receivers.append(cleanup.enter_context(receiver))
            worker = fork.Process(target=_work, args=(jobs, queue, sender))
            with sender, _signals_postponed():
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


@contextmanager
def _signals_postponed() -> Iterator[None]:
    """An interrupt between starting a worker and noting it for cleanup would leave it running."""
    received: list[int] = []
    with ExitStack() as restore:
        restore.callback(lambda: [*map(signal.raise_signal, received)])
        with suppress(ValueError):  # only the main thread is interrupted, and can set handlers
            for each in (each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")):
                if callable(handler := signal.getsignal(each)):
                    signal.signal(each, lambda number, _: received.append(number))
                    restore.callback(signal.signal, each, handler)
        yield


def _is_single_threaded() -> bool:
    """Known on Linux only. It asks /proc, since `threading` misses the threads that C libraries start."""
    return sys.platform == "linux" and len(list(Path("/proc/self").glob("task/*"))) == 1


def _run_queued(jobs: Sequence[Callable[[], None]], queue: int) -> None:
    expect(len(jobs), "")
    taken = 0
    while index := os.read(queue, 1):
        advance(index[0] - taken)  # the other processes have taken those between
        jobs[taken := index[0]]()


def _work(jobs: Sequence[Callable[[], None]], queue: int, sender: "Connection") -> None:
    # The parent handles Ctrl-C, and kills its workers before it cleans up.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    try:
        _run_queued(jobs, queue)
    except Exception as error:
        sender.send(error)
    else:
        sender.send(None)


def map_in_subprocesses(
    jobs: Iterable[Callable[[], T]], *, in_parallel: bool = True
) -> Generator[T, None, None]:
    """The result of each job, in order. Jobs are taken only as workers come free. Close it to end them.

    If a job raises, or its worker dies or cannot be started, it is run again in this process. Without
    `in_parallel`, all are run there, for work too small to be worth a worker.
    """
    jobs = iter(jobs)
    first = list(islice(jobs, process_count() if in_parallel else 0))
    if len(first) < 2:
        yield from (job() for job in chain(first, jobs))
        return
    with ExitStack() as cleanup:
        with _signals_postponed():
            busy = deque(cleanup.enter_context(closing(_Worker[T]())) for _ in first)
        for worker, job in zip(busy, first, strict=True):
            worker.give(job)
        for job in jobs:
            result = busy[0].result()
            busy[0].give(job)
            busy.rotate(-1)
            yield result
        yield from (worker.result() for worker in busy)


class _Worker(Generic[T]):
    """A new interpreter that runs one job at a time.

    It is not forked: forks would share the state from which the RDF parser draws its blank node labels.
    """

    def __init__(self) -> None:
        self._cleanup = ExitStack()
        self._pipes: tuple[IO[bytes], IO[bytes]] | None = None
        with suppress(OSError):
            self._pipes = self._spawn()

    def give(self, job: Callable[[], T]) -> None:
        self._job = job
        try:
            if self._pipes:
                _send(job, self._pipes[0])
        except OSError:
            self.close()

    def result(self) -> T:
        try:
            if self._pipes:
                return cast(T, pickle.load(self._pipes[1]))
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
        return self._job()

    def close(self) -> None:
        self._pipes = None
        with suppress(OSError):  # a pipe to a dead worker cannot be flushed
            self._cleanup.close()

    def _spawn(self) -> tuple[IO[bytes], IO[bytes]]:
        from subprocess import DEVNULL, PIPE, Popen

        # With -S and -P, a worker imports the same modules as this process, and none from the current folder.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command = [sys.executable, "-S", "-P", "-m", __name__]
        process = Popen(
            command, env=environment, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, pipesize=_PIPE_SIZE
        )
        self._cleanup.enter_context(process)
        self._cleanup.callback(process.kill)
        assert process.stdin and process.stdout
        return process.stdin, process.stdout


def _send(value: object, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


if __name__ == "__main__":
    while True:  # until a job raises, or the parent has gone
        _send(pickle.load(sys.stdin.buffer)(), sys.stdout.buffer)
