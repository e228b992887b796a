"""Times `wemi build`: one vocabulary beside Ontospy, and the bundled standards in terms a second.

Every run is a whole process that writes to a new folder. The builds take turns, and medians are given.
"""

import argparse
import compileall
import os
import platform
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import wemi


@dataclass
class Build:
    title: str
    command: list
    cold: bool = False
    seconds: list = field(default_factory=list)
    cpu_seconds: list = field(default_factory=list)
    files: int = 0
    terms: int = 0

    def run(self, warm_cache):
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, "site")
            output.mkdir()
            # Ontospy keeps a library in the home folder, which should not be the user's.
            environment = os.environ | {
                "HOME": warm_cache,
                "WEMI_CACHE": scratch if self.cold else warm_cache,
            }
            used, start = cpu_of_children(), time.perf_counter()
            done = subprocess.run(
                [*self.command, "-o", output], env=environment, capture_output=True, text=True
            )
            self.seconds.append(time.perf_counter() - start)
            self.cpu_seconds.append(cpu_of_children() - used)
            self.files = sum(len(names) for _, _, names in os.walk(output))
        if done.returncode or not self.files:
            sys.exit(f"{self.title} failed:\n{done.stdout}{done.stderr}")
        if published := re.match(r"Published ([\d,]+) term", done.stdout):
            self.terms = int(published[1].replace(",", ""))

    def row(self):
        # The first run only warms the caches.
        seconds, cpu = statistics.median(self.seconds[1:]), statistics.median(self.cpu_seconds[1:])
        rate = f"{self.terms / seconds:,.0f}" if self.terms else ""
        return f"| {self.title} | {self.files:,} | {seconds:.2f} | {cpu:.2f} | {rate} |"


def cpu_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "vocabulary", type=Path, help="the file that both tools publish, such as IFLA's frbrer.ttl"
    )
    parser.add_argument("--ontospy", default="ontospy", help="Ontospy's command")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--skip-standards", action="store_true", help="time the one vocabulary alone")
    arguments = parser.parse_args()

    # pip has done this for Ontospy, but does not for an editable install.
    compileall.compile_dir(Path(wemi.__file__).parent, quiet=1)
    build, file = [sys.executable, "-m", "wemi", "build"], arguments.vocabulary.resolve()
    builds = [
        Build(f"Ontospy, {file.name}", [arguments.ontospy, "gendocs", file, "--type", "2", "--nobrowser"]),
        Build(f"wemi, {file.name}", [*build, file]),
        Build(f"wemi, {file.name}, empty cache", [*build, file], cold=True),
    ]
    if not arguments.skip_standards:
        builds += [
            Build("wemi, all standards", build),
            Build("wemi, all standards, empty cache", build, cold=True),
        ]
    with tempfile.TemporaryDirectory() as warm_cache:
        for _ in range(arguments.runs + 1):
            for each in builds:
                each.run(warm_cache)

    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"Medians of {arguments.runs} runs; {machine}.\n")
    print("| build | files | seconds | CPU seconds | terms a second |\n| --- | --: | --: | --: | --: |")
    print("\n".join(each.row() for each in builds))


if __name__ == "__main__":
    main()
