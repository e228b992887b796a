"""Times `wemi build`: a generated thesaurus, the bundled standards, and one vocabulary beside Ontospy.

Every run is a whole process that writes to a new folder. The builds take turns, and medians are given.
"""

import argparse
import os
import platform
import random
import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

COMPILE_WEMI = "import compileall, wemi; compileall.compile_dir(wemi.__path__[0], quiet=1)"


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

    def warm_up(self, warm_cache):
        self.run(warm_cache)
        self.seconds, self.cpu_seconds = [], []

    def cpu_per_term(self):
        """In milliseconds, start-up included."""
        return 1000 * statistics.median(self.cpu_seconds) / self.terms

    def row(self):
        seconds, cpu = statistics.median(self.seconds), statistics.median(self.cpu_seconds)
        rate = f"{self.cpu_per_term():.2f}" if self.terms else ""
        return f"| {self.title} | {self.files:,} | {seconds:.2f} | {cpu:.2f} | {rate} |"


def write_thesaurus(file, concepts):
    """Ten concepts under each, with labels in two languages and a definition."""
    chance = random.Random(1)

    def words(count):
        return " ".join("".join(chance.choices("abdeiklmnoprstuü", k=7)) for _ in range(count))

    lines = [
        "@prefix : <http://example.org/thesaurus/> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .",
        ":scheme a skos:ConceptScheme .",
    ]
    for number in range(concepts):
        above = f"skos:broader :c{number // 10 - 1}" if number >= 10 else "skos:topConceptOf :scheme"
        lines.append(
            f":c{number} a skos:Concept ; skos:inScheme :scheme ; {above} ; "
            f'skos:definition "{words(9)}"@en ; skos:prefLabel "{words(2)}"@en, "{words(2)}"@de .'
        )
    file.write_text("\n".join(lines), "utf-8")


def cpu_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "vocabulary", type=Path, nargs="?", help="a file for both tools to publish, such as IFLA's frbrer.ttl"
    )
    parser.add_argument("--ontospy", default="ontospy", help="Ontospy's command")
    parser.add_argument("--baseline", metavar="PYTHON", help="the Python of another wemi to compare with")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--concepts", type=int, default=10_000, help="the size of the thesaurus")
    parser.add_argument("--skip-standards", action="store_true", help="leave out the bundled standards")
    arguments = parser.parse_args()
    for command in filter(None, (arguments.vocabulary and arguments.ontospy, arguments.baseline)):
        if not shutil.which(command):
            parser.error(f"cannot run {command}; `make bench-site` installs Ontospy")
    return arguments


def main():
    arguments = parse_arguments()
    build, builds, pairs = [sys.executable, "-m", "wemi", "build"], [], []

    def add(title, *sources):
        """Add a build, and the baseline's of the same sources."""
        builds.append(own := Build(f"wemi, {title}", [*build, *sources]))
        if arguments.baseline:
            builds.append(Build(f"baseline, {title}", [arguments.baseline, *build[1:], *sources]))
            pairs.append((own, builds[-1]))
        return own

    # pip has done this for Ontospy, but does not for an editable install.
    for python in filter(None, (sys.executable, arguments.baseline)):
        subprocess.run([python, "-c", COMPILE_WEMI], check=True)
    if arguments.vocabulary:
        file = arguments.vocabulary.resolve()
        ontospy = [arguments.ontospy, "gendocs", file, "--type", "2", "--nobrowser"]
        builds.append(Build(f"Ontospy, {file.name}", ontospy))
        add(file.name, file)
        builds.append(Build(f"wemi, {file.name}, empty cache", [*build, file], cold=True))
    if not arguments.skip_standards:
        add("all standards")
        builds.append(Build("wemi, all standards, empty cache", build, cold=True))
    with tempfile.TemporaryDirectory() as warm_cache:
        write_thesaurus(thesaurus := Path(warm_cache, "thesaurus.ttl"), arguments.concepts)
        plain = add(f"{arguments.concepts:,} concepts", thesaurus)
        languages = ["--language", "en", "--language", "de"]
        builds.append(bilingual := Build(f"{plain.title}, two languages", [*plain.command, *languages]))
        for each in builds:
            if not each.cold:
                each.warm_up(warm_cache)
        for _ in range(arguments.runs):
            for each in builds:
                each.run(warm_cache)

    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"Medians of {arguments.runs} runs; {machine}.\n")
    print("| build | files | seconds | CPU seconds | CPU ms a term |\n| --- | --: | --: | --: | --: |")
    print("\n".join(each.row() for each in builds), end="\n\n")
    further = bilingual.cpu_per_term() - plain.cpu_per_term()
    print(f"A further language: {further:.2f} CPU ms a term, for {bilingual.files - plain.files:,} files.")
    for own, baseline in pairs:
        print(
            f"{own.title}: {own.cpu_per_term() / baseline.cpu_per_term():.0%} of the baseline's CPU a term."
        )


if __name__ == "__main__":
    main()
