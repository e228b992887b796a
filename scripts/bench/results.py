"""Save and load measurements, one JSON object a line. A later one replaces an earlier one of its case."""

import json
import os
import platform
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import median
from typing import NamedTuple


class Case(NamedTuple):
    """`kind` and `form` say what the input is: see data.py."""

    job: str
    kind: str
    size: str
    tool: str
    form: str = "nt"


@dataclass(frozen=True)
class Measurement:
    """The runs of one case. `stopped` is "time", "memory" or "error" if one did not finish; see `result`."""

    case: Case
    seconds: tuple[float, ...]
    peak: int
    limit: float
    stopped: str
    agrees: bool
    result: str
    version: str
    machine: str

    @property
    def median(self) -> float:
        return median(self.seconds)


def save(measurement: Measurement, path: Path) -> None:
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(asdict(measurement)) + "\n")


def load(paths: Iterable[Path]) -> dict[Case, Measurement]:
    found = {}
    for path in paths:
        for line in path.read_text(encoding="utf-8").splitlines():
            fields = json.loads(line)
            fields |= {"case": Case(*fields["case"]), "seconds": tuple(fields["seconds"])}
            found[fields["case"]] = Measurement(**fields)
    return found


def memory_size() -> int:
    """The machine's memory, or the container's if that is less."""
    size = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    quota = _text("/sys/fs/cgroup/memory.max").strip()
    return min(size, int(quota)) if quota.isdigit() else size


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", _text("/proc/cpuinfo"))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    processor = model[1] if model else platform.machine()
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {cores} cores, {memory_size() / 1e9:.0f} GB, {system}"


def _text(path: str) -> str:
    return Path(path).read_text(encoding="utf-8") if Path(path).exists() else ""
