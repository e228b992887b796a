"""The cases of each suite, and when to skip a peer on larger data."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from scripts.bench.catalogue import HARD_SHAPES, amount
from scripts.bench.data import FORMS
from scripts.bench.results import Case, Measurement

SUITES = ("start-up", "syntaxes", "standards", "validate", "reason", "convert", "fix", "hard", "large")
DEFAULT_SUITES = SUITES[:-1]
VALIDATORS = ("shacl", "shacl-rust", "pyshifty", "pyshacl-turbo", "pyshacl")
REASONERS = ("sparq-rdf", "sparq-rdf-unwritten", "owlrl")
# wemi with its defaults, with an empty cache, and under --memory 4GB.
OWN_TOOLS = ("wemi", "wemi-cold", "wemi-4GB")
# What no job can be faster than: parsing the file, and importing the libraries.
BASELINES = ("pyoxigraph", "imports")
TOOLS = (*OWN_TOOLS, *VALIDATORS, *REASONERS, *BASELINES)
START_UP_SIZE = "100"
START_UP = Case("validate", "faulty", START_UP_SIZE, "wemi")
IMPORTS = Case("import", "faulty", START_UP_SIZE, "imports")

#: The command of each of wemi's jobs, and the name of its output.
JOBS = {
    "validate": (("validate",), "report.json"),
    "validate-text": (("validate",), "report.txt"),
    "reason": (("reason",), "output.nt"),
    "convert-lrmer": (("convert", "--to", "lrmer"), "output.nt"),
    "convert-lrmoo": (("convert", "--to", "lrmoo"), "output.nt"),
    "fix": (("fix",), "output.nt"),
}


def cases(
    suites: Collection[str], sizes: Sequence[str], tools: Collection[str], samples: Collection[str] = ()
) -> list[Case]:
    """The cases to run, smallest first. Those that share their triples are next to each other."""
    sizes = sorted(set(sizes), key=amount)
    wanted = {case for suite in suites for case in _suite(suite, sizes)}
    wanted.update(case for sample in samples for case in _sample_cases(sample, sizes[-1]))
    wanted.update([parsing(case) for case in wanted if case.tool == "wemi" and case != START_UP])
    return sorted(
        (case for case in wanted if case.tool in tools),
        key=lambda case: (amount(case.size), case.kind, case.form, TOOLS.index(case.tool), case.job),
    )


def parsing(case: Case) -> Case:
    """The case that only parses the same file."""
    return case._replace(job="parse", tool="pyoxigraph")


def _suite(name: str, sizes: Sequence[str]) -> Iterator[Case]:
    largest = sizes[-1]
    if name == "start-up":
        yield from (START_UP, START_UP._replace(tool="wemi-cold"), IMPORTS)
    elif name == "syntaxes":
        yield from (Case("validate-text", "clean", largest, "wemi", form) for form in FORMS)
        yield from (Case("validate-text", "dirty", largest, "wemi", form) for form in ("nt", "ttl"))
    elif name == "standards":
        yield from (Case("validate-text", kind, largest, "wemi") for kind in ("rda", "isbdm"))
        yield Case("reason", "rda", largest, "wemi")
    elif name == "validate":
        yield from (Case(name, "faulty", size, tool) for size in sizes for tool in ("wemi", *VALIDATORS))
    elif name == "reason":
        yield from (Case(name, "clean", size, tool) for size in sizes for tool in ("wemi", *REASONERS))
        yield Case(name, "dirty", largest, "wemi")
    elif name == "convert":
        yield Case("convert-lrmer", "isbd", largest, "wemi")
        yield from (Case("convert-lrmoo", kind, largest, "wemi") for kind in ("isbd", "rda"))
    elif name == "fix":
        yield from (Case(job, "dirty", largest, "wemi") for job in ("validate", "fix"))
        yield Case("validate", "dirty", largest, "wemi", "ttl")
    elif name == "hard":
        # Running at a tenth of the size too shows how the time grows.
        for kind, shape in HARD_SHAPES.items():
            yield from (Case("validate", kind, str(size), "wemi") for size in (shape.size // 10, shape.size))
    else:
        yield from (Case("validate", "faulty", size, "wemi-4GB") for size in ("10M", "100M"))
        yield from (Case("validate", "dirty", "10M", "wemi-4GB", form) for form in ("nt", "ttl"))
        yield Case("reason", "clean", "30M", "wemi-4GB")
        yield Case("convert-lrmoo", "isbd", "30M", "wemi-4GB")


def _sample_cases(sample: str, size: str) -> Iterator[Case]:
    yield from (Case("validate-text", sample, size, "wemi", form) for form in ("nt", "ttl", "rdf", "jsonld"))
    yield Case("reason", sample, size, "wemi")


def has_dropped_out(case: Case, limit: float, known: Iterable[Measurement]) -> bool:
    """Whether the peer already ran out of memory, or of at least this much time, on less data."""
    return case.tool not in OWN_TOOLS and any(
        each.case._replace(size=case.size) == case
        and amount(each.case.size) < amount(case.size)
        and (each.stopped == "memory" or (each.stopped == "time" and each.limit >= limit))
        for each in known
    )
