"""Times one whole process, and prints the measurement as JSON.

    python stopwatch.py SECONDS BYTES COMMAND...

This is a small process of its own because Linux starts a child's peak memory at that of its parent.
The command is stopped when it passes either limit. The memory limit needs Linux's /proc.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

_SAMPLE_SECONDS = 0.1
_GRACE_SECONDS = 5


def rss(pid: int) -> int:
    """The bytes that a process and its descendants hold in memory."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        lists = [path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children")]
    except OSError:
        return 0
    return pages * os.sysconf("SC_PAGE_SIZE") + sum(rss(int(each)) for each in " ".join(lists).split())


def measure(command: list[str], max_seconds: float, max_bytes: int) -> dict[str, object]:
    start = time.perf_counter()
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    done = threading.Event()
    peak, stopped = 0, ""

    def watch() -> None:
        nonlocal peak, stopped
        while not stopped and not done.wait(_SAMPLE_SECONDS):
            peak = max(peak, rss(child.pid))
            late = time.perf_counter() - start > max_seconds
            stopped = "time" if late else "memory" if peak > max_bytes else ""
        # SIGTERM comes first, so that the command can remove its temporary files.
        for request in (signal.SIGTERM, signal.SIGKILL):
            if not done.is_set():
                with suppress(ProcessLookupError):
                    os.kill(child.pid, request)
                done.wait(_GRACE_SECONDS)

    threading.Thread(target=watch, daemon=True).start()
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    done.set()
    child.returncode = os.waitstatus_to_exitcode(status)
    peak = max(peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    return {"seconds": seconds, "peak": peak, "exit": child.returncode, "stopped": stopped}


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[3:], float(sys.argv[1]), int(sys.argv[2]))))
