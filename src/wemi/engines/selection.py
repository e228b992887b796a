"""Open the engine that the user chose, and load the input into it."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, get_args

from wemi.engines.base import Engine, EngineChoice, EngineName, is_spark
from wemi.errors import InputError, WemiError
from wemi.files import scratch_folder
from wemi.progress import notice, phase
from wemi.rdf.ntriples import triples_of
from wemi.rdf.read.input import Input

if TYPE_CHECKING:
    from wemi.engines.sql.duckdb import DuckDatabase

# In bytes of N-Triples: some 3,000 and 30,000 triples.
_SMALL_INPUT_SIZE = 1 << 19
_ONE_THREAD_SIZE = 1 << 22
_MIN_MEMORY = 200 * 10**6
_SIZE = re.compile(r"(\d{1,15}(?:\.\d+)?) *(?:([kmgt])(i?))?b?", re.IGNORECASE)


@contextmanager
def open_engine(source: Input, engine: EngineChoice = "auto", memory: str | None = None) -> Iterator[Engine]:
    """Load the source into an engine, whose scratch files last as long as the context. Refuse empty input."""
    with _open_by_choice(source, engine, memory) as opened:
        if not opened.size():
            raise InputError("the input holds no triples")
        yield opened


@contextmanager
def _open_by_choice(source: Input, engine: EngineChoice, memory: str | None) -> Iterator[Engine]:
    limit = None if memory is None else memory_size(memory)
    if engine not in get_args(EngineName) and not is_spark(engine):
        raise WemiError(f"there is no engine {engine!r}; choose from {', '.join(get_args(EngineName))}")
    phase("reading")
    if engine == "reference":
        from wemi.engines.reference.engine import ReferenceEngine

        if limit is not None:
            notice("the reference engine holds everything in memory, and cannot keep to --memory")
        yield ReferenceEngine(source.triples())
    elif is_spark(engine):
        from wemi.engines.sql.spark.engine import open_spark_engine

        with open_spark_engine(source, None if isinstance(engine, str) else engine, limit) as on_spark:
            yield on_spark
    else:
        with _open_duckdb(source, limit, strict=engine != "auto") as opened:
            yield opened


def memory_size(text: str) -> int:
    """The number of bytes in a `--memory` size.

    >>> memory_size("2GB"), memory_size("512 MiB")
    (2000000000, 536870912)
    """
    match = _SIZE.fullmatch(text.strip())
    if not match:
        raise WemiError(f"--memory {text!r} is not a size; write it like 500MB or 2GB")
    number, unit, binary = match.groups()
    size = int(float(number) * (1024 if binary else 1000) ** (" kmgt".index((unit or " ").lower())))
    if size < _MIN_MEMORY:
        raise WemiError(f"--memory {text} is too little; the least is {_MIN_MEMORY // 10**6}MB")
    return size


@contextmanager
def _open_duckdb(source: Input, memory: int | None, *, strict: bool) -> Iterator[Engine]:
    from wemi.engines.sql.engine import SqlEngine
    from wemi.engines.sql.small_input import SmallInputEngine
    from wemi.engines.sql.store import Store

    with scratch_folder() as scratch, ExitStack() as cleanup:
        files = source.spool(scratch)
        phase("loading")
        size = sum(each.stat().st_size for each in files)

        def connect() -> "DuckDatabase":
            from wemi.engines.sql.duckdb import DuckDatabase

            return cleanup.enter_context(
                closing(DuckDatabase(scratch, memory, small=size <= _ONE_THREAD_SIZE))
            )

        if size <= _SMALL_INPUT_SIZE and not strict:
            triples = [triple for each in files for triple in triples_of(each.read_bytes())]
            engine: Engine = SmallInputEngine(triples, connect, scratch)
        else:
            from wemi.engines.sql.loading import load

            db = connect()
            engine = SqlEngine(Store(db, load(db, files, scratch), scratch), strict=strict)
        source.release(files)
        yield engine
