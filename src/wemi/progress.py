"""How a job speaks while it runs: notices, the phase that it is in, and how far that has come.

All are records of the standard `logging` module, so a program that imports wemi decides where they go.
"""

import logging
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

NOTICES = logging.getLogger("wemi.notice")
PHASES = logging.getLogger("wemi.phase")
_SILENCING = threading.RLock()
TOTALS = logging.getLogger("wemi.total")
ADVANCES = logging.getLogger("wemi.advance")
STEPS = logging.getLogger("wemi.step")


def notice(message: str) -> None:
    """Tell the user something that is neither a result nor an error."""
    NOTICES.warning("%s", message)


def phase(name: str) -> None:
    """Say what the job is doing from now on, such as "reading"."""
    PHASES.info("%s", name)


@contextmanager
def silenced(*loggers: str) -> Iterator[list[warnings.WarningMessage]]:
    """Switch off a library's loggers, and collect its warnings.

    Both settings belong to the whole process, so one thread at a time is let in.
    """
    with _SILENCING, warnings.catch_warnings(record=True, action="always") as caught:
        enabled = [each for each in map(logging.getLogger, loggers) if not each.disabled]
        for logger in enabled:
            logger.disabled = True
        try:
            yield caught
        finally:
            for logger in enabled:
                logger.disabled = False


def expect(total: int, unit: str = "B") -> None:
    """Say how much work begins now, in bytes or another unit. The record's `args` are (total, unit)."""
    TOTALS.debug("%s %s", total, unit)


def advance(amount: int) -> None:
    """Say that so much more of the expected work is done."""
    ADVANCES.debug("%s", amount)


def steps_are_followed() -> bool:
    """Whether anyone listens to `step`. If not, a job need not measure its steps."""
    return bool(STEPS.handlers) and STEPS.isEnabledFor(logging.DEBUG)


@contextmanager
def step(percent_done: Callable[[], float]) -> Iterator[None]:
    """Mark a call that cannot `advance`. While it runs, any thread may ask how far it is, or get -1."""
    STEPS.debug("%s", percent_done)
    try:
        yield
    finally:
        STEPS.debug("%s", None)
