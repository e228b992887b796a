"""Compare the measurements with the project's speed targets."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from scripts.bench.catalogue import amount
from scripts.bench.plan import NATIVE_VALIDATORS, START_UP_SIZE
from scripts.bench.results import Case, Measurement

Results = Mapping[Case, Measurement]


@dataclass(frozen=True)
class Figure:
    """A time, ratio or size. It is a lower bound if a tool was stopped at a limit."""

    value: float
    is_lower_bound: bool = False


@dataclass(frozen=True)
class Target:
    name: str
    at_least: bool
    goal: float
    unit: str
    reached: Figure | None

    @property
    def outcome(self) -> str:
        if self.reached is None:
            return "not measured"
        above = self.reached.value >= self.goal if self.at_least else self.reached.value > self.goal
        if not above and self.reached.is_lower_bound:
            return "open: raise --limit"
        return "met" if above == self.at_least else "missed"


def targets(results: Results) -> Iterator[Target]:
    def ratio(slower: Case, faster: Case) -> Figure | None:
        above, below = _time(slower, results), _time(faster, results)
        return (
            Figure(above.value / below.value, above.is_lower_bound)
            if above and below and not below.is_lower_bound
            else None
        )

    def over_wemi(case: Case, tool: str) -> Figure | None:
        return ratio(case._replace(tool=tool), case)

    def over_parsing(case: Case) -> Figure | None:
        return ratio(case, case._replace(job="parse", tool="pyoxigraph"))

    validate, reason = Case("validate", "faulty", "1M", "wemi"), Case("reason", "clean", "1M", "wemi")
    natives = filter(None, (over_wemi(validate, tool) for tool in NATIVE_VALIDATORS))
    fastest = min(natives, key=lambda figure: figure.value, default=None)
    finished = [case.size for case, each in results.items() if case.tool == "owlrl" and not each.stopped]
    tried = [case.size for case in results if case.tool == "owlrl"]
    largest = max(finished, key=amount, default=min(tried, key=amount, default="10k"))
    yield Target("validate, 1M: pySHACL's time over wemi's", True, 50, "×", over_wemi(validate, "pyshacl"))
    yield Target("validate, 1M: the fastest native validator's over wemi's", True, 2, "×", fastest)
    yield Target("validate, 1M: wemi's over bare parsing", False, 4, "×", over_parsing(validate))
    owlrl = over_wemi(reason._replace(size=largest), "owlrl")
    yield Target(f"reason, {largest}: owlrl's over wemi's", True, 100, "×", owlrl)
    yield Target("reason, 1M: sparq-rdf's over wemi's", True, 2, "×", over_wemi(reason, "sparq-rdf"))
    converting = over_parsing(Case("convert", "isbd", "1M", "wemi"))
    yield Target("convert, 1M: wemi's over bare parsing", False, 8, "×", converting)
    for case in (validate, reason):
        large = case._replace(size="10M")
        yield Target(f"{case.job}: 10M over 1M", False, 12, "×", ratio(large, case))
        capped = results.get(large._replace(tool="wemi-2GB"))
        peak = (
            Figure(capped.peak / 1e9, bool(capped.stopped)) if capped and capped.stopped != "error" else None
        )
        yield Target(f"{case.job}, 10M under `--memory 2GB`: peak memory", False, 3, " GB", peak)
    start_up = _time(validate._replace(size=START_UP_SIZE), results)
    yield Target(f"validate, {START_UP_SIZE} triples", False, 1, " s", start_up)


def _time(case: Case, results: Results) -> Figure | None:
    if (found := results.get(case)) and not found.stopped:
        return Figure(found.median)
    # A tool that passed the limit on less data would pass it on this much too.
    limits = [
        each.limit
        for other, each in results.items()
        if other._replace(size=case.size) == case
        and amount(other.size) <= amount(case.size)
        and each.stopped == "time"
    ]
    return Figure(max(limits), is_lower_bound=True) if limits else None
