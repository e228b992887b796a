"""How a job speaks while it runs: notices, and the phase that it is in.

Both are records of the standard `logging` module, so a program that imports wemi decides where they go.
"""

import logging

NOTICES = logging.getLogger("wemi.notice")
PHASES = logging.getLogger("wemi.phase")


def notice(message: str) -> None:
    """Tell the user something that is neither a result nor an error."""
    NOTICES.warning("%s", message)


def phase(name: str) -> None:
    """Say what the job is doing from now on, such as "reading"."""
    PHASES.info("%s", name)
