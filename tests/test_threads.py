"""Each public function gives eight threads, which start on an empty cache, what it gives one."""

import inspect
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import Queue
from urllib.request import ProxyHandler, build_opener

import wemi

EXAMPLES = Path(__file__).parent.parent / "examples"
THREADS = 8


def built(folder):
    site = wemi.build(EXAMPLES / "releases/binding-2.0.ttl", output=folder / "site").output
    return {each.relative_to(site): each.read_bytes() for each in site.rglob("*") if each.is_file()}


def served(folder):
    ready = Queue()
    options = {"port": 0, "on_ready": ready.put}
    threading.Thread(target=wemi.serve, args=[folder / "site"], kwargs=options, daemon=True).start()
    with build_opener(ProxyHandler({})).open(ready.get(timeout=120)) as response:
        return response.read()


CALLS = {
    "validate": lambda _: wemi.validate(EXAMPLES / "faulty.ttl").render("json"),
    "fix": lambda _: wemi.fix(EXAMPLES / "faulty.ttl", only="spelling-*").diff,
    "reason": lambda _: set(wemi.reason(EXAMPLES / "marc21-updates.ttl", only_new=True).graph),
    "convert": lambda _: set(wemi.convert(EXAMPLES / "convert/isbd-book.ttl", to="frbrer").graph),
    "assess": lambda _: wemi.assess(EXAMPLES / "isbdm/magazine-issue.ttl").manifestations,
    "check": lambda _: repr(wemi.check(EXAMPLES / "thesaurus").problems),
    "diff": lambda _: wemi.diff(*sorted(EXAMPLES.glob("releases/*"))).changed,
    "show": lambda _: wemi.show("lrmoo:F1").terms,
    "build": built,
    "serve": served,
}


def test_every_public_function_is_called():
    assert CALLS.keys() == {name for name in wemi.__all__ if inspect.isfunction(getattr(wemi, name))}


def test_threads_on_an_empty_cache_get_the_same_results(tmp_path):
    environment = os.environ | {"WEMI_CACHE": str(tmp_path / "cache")}
    done = subprocess.run(
        [sys.executable, "-P", __file__, tmp_path], env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.split()) == (0, list(CALLS)), done.stderr


def main(folder):
    folders = [folder / str(number) for number in range(THREADS)]
    with ThreadPoolExecutor(THREADS) as pool:
        for name, call in CALLS.items():
            results = list(pool.map(call, folders))
            alone = call(folders[0])
            assert alone, name
            assert results == [alone] * THREADS, name
            print(name)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
