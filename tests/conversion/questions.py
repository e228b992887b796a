"""Runs the queries of examples/questions on converted data."""

from pathlib import Path

from pyoxigraph import RdfFormat, Store

import wemi

QUESTIONS = Path(__file__).parents[2] / "examples" / "questions"


def converted_store(data, folder):
    wemi.convert(data, to="lrmoo", output=folder / "lrmoo.nt")
    store = Store()
    store.load(path=folder / "lrmoo.nt", format=RdfFormat.N_TRIPLES)
    return store


def answers(store, number, *columns):
    """The distinct values of some columns. None stands for an unbound one."""
    (path,) = QUESTIONS.glob(f"{number:02}-*.rq")
    rows = store.query(path.read_text(encoding="utf-8"))
    return {tuple(row[each] and row[each].value for each in columns) for row in rows}
