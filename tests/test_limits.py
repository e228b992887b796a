"""Input far past each limit in the manual is refused, by a process with little memory and time.

What lies just within a limit is tested beside its reader.
"""

import gzip
import json
import resource
import signal
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import pytest

import wemi

ROOT = Path(__file__).parent.parent
MAX_MEMORY = 700 << 20
MAX_CPU_SECONDS = 20
MIB = 1 << 20

RDF = '<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="a:">'
NODE = '<e:C r:about="a:s"><e:p>'
HEADER = "uri,skos:prefLabel\n"
TABLE = "subject_id\tpredicate_id\tobject_id\n"
SHAPE = "@prefix sh: <http://www.w3.org/ns/shacl#> . <a:S> sh:targetNode <a:s> ; "
TERM = "<http://example.org/ns/C> a <http://www.w3.org/2002/07/owl#Class> ."


def endless(start, filling):
    """A gzip file of the start and then 4 GiB."""
    block = gzip.compress(filling.encode() * (4 * MIB // len(filling)), 1)
    return gzip.compress(start.encode()) + block * 1024


def entities(texts, used="&e0;"):
    declared = "".join(f'<!ENTITY e{number} "{text}">' for number, text in enumerate(texts))
    return f"<!DOCTYPE r:RDF [{declared}]>{RDF}{NODE}{used}</e:p></e:C></r:RDF>"


def checked(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    wemi.check(name)


def as_shapes(text):
    Path("shapes.ttl").write_text(SHAPE + text, "utf-8")
    wemi.validate("term.ttl", shapes="shapes.ttl")


def as_setting(setting, name):
    """The file is sparse, so it takes no room."""
    Path(name).parent.mkdir(exist_ok=True)
    with Path(name).open("wb") as file:
        file.write(b"# comment\n" * MIB)
        file.truncate(4096 * MIB)
    if setting:
        Path("settings.toml").write_text(setting, "utf-8")
    wemi.build("term.ttl", output="site", config="settings.toml" if setting else name)


def with_contexts():
    for number in range(300):
        Path(f"{number}.json").write_text(json.dumps({"@context": f"a:{number + 1}"}), "utf-8")
    Path("a.jsonld").write_text('{"@context": "a:0"}', "utf-8")
    wemi.check("a.jsonld", contexts={f"a:{number}": f"{number}.json" for number in range(300)})


def skipping_bad():
    Path("a.ttl.gz").write_bytes(endless("<a:s> bad . <a:s> <a:p> 1", f', "{"x" * 1000}"'))
    wemi.check("a.ttl.gz", skip_bad=True)


def nested_entities(depth, each):
    checked("a.rdf", entities([*(f"&e{number};" * each for number in range(1, depth)), "x"]))


def chained_terms():
    checked("a.jsonld", json.dumps({"@context": {f"t{n}": f"t{n + 1}:a" for n in range(50_000)}}))


def workbook(stated_size, method=zipfile.ZIP_DEFLATED):
    """A workbook whose sheet really unpacks to 3 GiB, whatever size it states."""
    if method == zipfile.ZIP_DEFLATED:
        packer = zlib.compressobj(wbits=-15)
        packed = (packer.compress(b" " * MIB) + packer.flush(zlib.Z_FULL_FLUSH)) * 3072 + packer.flush()
    else:
        packed = b"BZh9"
    with zipfile.ZipFile("a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.writestr("xl/worksheets/sheet1.xml", packed)
        archive.filelist[-1].compress_type, archive.filelist[-1].file_size = method, stated_size
    wemi.check("a.xlsx")


# For each case: what the refusal says, and the job.
CASES = {
    "literal in N-Triples": ("16 MiB", lambda: checked("a.nt.gz", endless('<a:s> <a:p> "', "x"))),
    "literal in Turtle": ("16 MiB", lambda: checked("a.ttl.gz", endless('<a:s> <a:p> """', "x" * 99 + "\n"))),
    "comment in Turtle": ("16 MiB", lambda: checked("a.ttl.gz", endless("<a:s> <a:p> 1 . #", "x"))),
    "literal in XML": ("16 MiB", lambda: checked("a.rdf.gz", endless(RDF + NODE, "x"))),
    "attribute in XML": ("16 MiB", lambda: checked("a.rdf.gz", endless(RDF + '<e:C e:p="', "x"))),
    "literal in JSON": ("16 MiB", lambda: checked("a.jsonld.gz", endless('{"a:p": "', "x"))),
    "statement after a fault": ("16 MiB", skipping_bad),
    "triple terms": ("64 levels", lambda: checked("a.nt", "<a:s> <a:p> <<( " * 500_000 + ")>>" * 500_000)),
    "triple terms in Turtle": ("64 levels", lambda: checked("a.ttl.gz", endless("", "<a:s> <a:p> <<(\n"))),
    "elements": ("500 levels", lambda: checked("a.rdf.gz", endless(RDF, NODE))),
    "arrays": ("128 levels", lambda: checked("a.jsonld", "[" * 10 * MIB)),
    "entity": ("4,096", lambda: nested_entities(15, 9)),
    "entities nested": ("20 entities", lambda: nested_entities(999, 1)),
    "entities together": ("20 times", lambda: checked("a.rdf", entities(["x" * 4000], "&e0;" * 400_000))),
    "prologue": ("1 MiB", lambda: checked("a.rdf.gz", endless('<?xml version="1.0"?>', "<!-- -->\n"))),
    "contexts": ("256", with_contexts),
    "terms of a context": ("256 steps", chained_terms),
    "table": ("128 MiB", lambda: checked("a.csv.gz", endless(HEADER, "x" * 999 + "\n"))),
    "lines": ("2,000,000", lambda: checked("a.csv.gz", endless(HEADER, "\n"))),
    "delimiters": ("30,000,000", lambda: checked("a.sssom.tsv.gz", endless(TABLE, "\t" * 999 + "\n"))),
    "line": ("4 MiB", lambda: checked("a.csv", HEADER + "," * 5 * MIB)),
    "cell": ("131,072", lambda: checked("a.csv", f"{HEADER}a:s,{'x' * MIB}")),
    "rows above the header": ("100 rows", lambda: checked("a.csv", "a title\n" * 500_000 + HEADER)),
    "metadata": ("1 MiB", lambda: checked("a.sssom.tsv", "#a: b\n" * 400_000 + TABLE)),
    "metadata nested": ("over 20", lambda: checked("a.sssom.tsv", f"#a: {'[' * 100_000}\n{TABLE}")),
    "workbook": ("128 MiB", lambda: workbook(3072 * MIB)),
    "workbook that understates its size": ("Bad CRC", lambda: workbook(1000)),
    "workbook in bzip2": ("not an XLSX", lambda: workbook(1000, zipfile.ZIP_BZIP2)),
    "wemi.toml": ("256 KiB", lambda: as_setting("", "huge.toml")),
    "home page": ("256 KiB", lambda: as_setting('home = "home.md"', "home.md")),
    "logo": ("4 MiB", lambda: as_setting('logo = "logo.png"', "logo.png")),
    "style sheet": ("4 MiB", lambda: as_setting('stylesheet = "a.css"', "a.css")),
    "catalogue": ("1 MiB", lambda: as_setting('translations = "po"\nlanguages = "it"', "po/it.po")),
    "languages": (
        "50 languages",
        lambda: wemi.build("term.ttl", languages=[f"en-x-{n}" for n in range(9999)]),
    ),
    "path": ("100 deep", lambda: as_shapes(f"sh:path {'[ sh:inversePath ' * 9999} <a:p> {']' * 9999} .")),
    "query": ("200", lambda: as_shapes(f'sh:sparql [ sh:select "SELECT $this {"{" * 99_999}" ] .')),
    "node expression": (
        "30 deep",
        lambda: as_shapes(f"sh:expression {'[ sh:path <a:p> ; sh:nodes ' * 999} sh:this {']' * 999} ."),
    ),
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    done = subprocess.run([sys.executable, "-P", __file__], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return dict(map(json.loads, done.stdout.splitlines()))


def test_each_limit_is_named_in_its_refusal(outcomes):
    assert {name: outcomes[name] for name, (limit, _) in CASES.items() if limit not in outcomes[name]} == {}


def main(names):
    resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
    Path("term.ttl").write_text(TERM, "utf-8")
    for name in names:
        signal.setitimer(signal.ITIMER_PROF, MAX_CPU_SECONDS)  # whose signal ends the process
        try:
            CASES[name][1]()
            outcome = "accepted"
        except wemi.InputError as error:
            outcome = error.reason[:300]
        print(json.dumps([name, outcome]), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or CASES)
