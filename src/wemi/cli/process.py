"""Sets up the process of the `wemi` command: its signals, standard streams and garbage collector."""

import gc
import io
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_STOPS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_CLEANUP_SECONDS = 5

# The signals that have interrupted the job, each with the time until which another is ignored.
_received: dict[int, float] = {}


@contextmanager
def prepared_process() -> Iterator[None]:
    # Each raises KeyboardInterrupt, so temporary files and partial outputs are removed.
    stops = [getattr(signal, name) for name in _STOPS if hasattr(signal, name)]
    stops = [each for each in stops if signal.getsignal(each) is not signal.SIG_IGN]  # as under nohup
    for each in stops:
        signal.signal(each, _interrupt)
    sys.unraisablehook = _repeat_lost_interrupt
    _prepare_streams()
    # Collect garbage less often: vocabularies and findings are many small, long-lived objects.
    gc.set_threshold(200_000)
    # NumPy would start a thread on each core for linear algebra, which no job uses.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        yield
    except Exception:
        if was_interrupted():
            raise KeyboardInterrupt from None
        raise
    finally:
        # The job is over, and an exception while Python shuts down would be printed.
        for each in stops:
            signal.signal(each, signal.SIG_DFL)
        # Skip the garbage collection at exit, for the same reason as above.
        gc.freeze()


def was_interrupted() -> bool:
    """Whether a signal has asked the job to stop. A library may turn the interrupt into another error."""
    return bool(_received)


def _interrupt(number: int, frame: FrameType | None) -> None:
    # A closing terminal sends two signals, and people press Ctrl-C twice. That must not stop the cleanup.
    if sys.exception() and time.monotonic() < max(_received.values(), default=0):
        return
    _received[number] = time.monotonic() + _CLEANUP_SECONDS
    raise KeyboardInterrupt


def _repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops an exception in a finalizer, and imports run many of those."""
    if lost.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(lost)
        return
    import threading

    _received.update(dict.fromkeys(_received, 0))
    timer = threading.Timer(0.01, signal.raise_signal, [next(iter(_received), signal.SIGINT)])
    timer.daemon = True
    timer.start()


def _prepare_streams() -> None:
    # Take the place of a closed stream, or the next file to be opened would. Standard output is opened
    # for reading, so that a result which is written there is an error and not lost in silence.
    for number, flags in enumerate((os.O_WRONLY, os.O_RDONLY, os.O_WRONLY)):
        if (sys.stdin, sys.stdout, sys.stderr)[number] is None:
            os.dup2(os.open(os.devnull, flags), number)
    sys.stdout = sys.stdout or os.fdopen(1, "w", encoding="utf-8", closefd=False)
    sys.stderr = sys.stderr or os.fdopen(2, "w", encoding="utf-8", closefd=False)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Redirected output is UTF-8, like a file from -o. A terminal gets escapes for what it cannot show.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
