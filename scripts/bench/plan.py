"""The cases of each suite, and when to skip a peer on larger data."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from scripts.bench.catalogue import HARD_SHAPES, amount
from scripts.bench.results import Case, Measurement

SUITES = ("start-up", "validate", "reason", "convert", "hard", "memory")
NATIVE_VALIDATORS = ("shacl", "shacl-rust")
PEERS = {
    "validate": (*NATIVE_VALIDATORS, "pyshacl"),
    "reason": ("sparq-rdf", "sparq-rdf-unwritten", "owlrl"),
    "parse": ("pyoxigraph",),
}
# wemi with its defaults, with an empty cache, and under --memory 2GB.
OWN_TOOLS = ("wemi", "wemi-cold", "wemi-2GB")
TOOLS = (*OWN_TOOLS, *(tool for tools in PEERS.values() for tool in tools))
START_UP_SIZE = "100"


def cases(suites: Collection[str], sizes: Sequence[str], tools: Collection[str]) -> list[Case]:
    """The cases to run, smallest first. Those that share an input are next to each other."""
    sizes = sorted(set(sizes), key=amount)
    wanted = {case for suite in suites for case in _suite(suite, sizes) if case.tool in tools}
    return sorted(wanted, key=lambda case: (amount(case.size), case.kind, TOOLS.index(case.tool), case.job))


def _suite(name: str, sizes: Sequence[str]) -> Iterator[Case]:
    if name == "start-up":
        yield from (Case("validate", "faulty", START_UP_SIZE, tool) for tool in ("wemi", "wemi-cold"))
    elif name == "hard":
        # Running at a tenth of the size too shows how the time grows.
        for kind, shape in HARD_SHAPES.items():
            yield from (Case("validate", kind, str(size), "wemi") for size in (shape.size // 10, shape.size))
    elif name == "memory":
        yield Case("validate", "faulty", sizes[-1], "wemi-2GB")
        yield Case("reason", "clean", sizes[-1], "wemi-2GB")
    else:
        kind = {"validate": "faulty", "reason": "clean", "convert": "isbd"}[name]
        for size in sizes:
            yield from (Case(name, kind, size, tool) for tool in ("wemi", *PEERS.get(name, ())))
            if name != "reason":
                yield Case("parse", kind, size, "pyoxigraph")


def has_dropped_out(case: Case, limit: float, known: Iterable[Measurement]) -> bool:
    """Whether the peer already ran out of memory, or of at least this much time, on less data."""
    return case.tool not in OWN_TOOLS and any(
        each.case._replace(size=case.size) == case
        and amount(each.case.size) < amount(case.size)
        and (each.stopped == "memory" or (each.stopped == "time" and each.limit >= limit))
        for each in known
    )
