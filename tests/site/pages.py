"""Reads a built site back, as a browser without scripts would."""

import os
import re
from functools import cache
from html import unescape
from html.parser import HTMLParser
from urllib.parse import unquote

import pyoxigraph

RDF_ENDS = (".ttl", ".jsonld", ".rdf", ".nt")


class Page(HTMLParser):
    """The elements of a page, each as its tag, its attributes and the text inside it."""

    def __init__(self, path):
        super().__init__()
        self.source = path.read_text("utf-8")
        self.elements, self._open = [], []
        self.feed(self.source)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs), []))
        if tag not in ("meta", "link", "input", "br", "img", "hr"):
            self._open.append(self.elements[-1])

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag, f"</{tag}> closes another element"
        if tag in ("p", "th", "td", "li", "dt", "dd", "h2", "h3", "small", "summary"):
            self.handle_data(" ")

    def handle_data(self, data):
        for _, _, parts in self._open:
            parts.append(data)

    def all(self, tag, **wanted):
        """The attributes and text of each such element."""
        return [
            (attributes, " ".join("".join(parts).split()))
            for name, attributes, parts in self.elements
            if name == tag and wanted.items() <= attributes.items()
        ]

    def text(self, tag="main", **wanted):
        return " ".join(text for _, text in self.all(tag, **wanted))

    def section(self, heading):
        return next(text for _, text in self.all("section") if text.startswith(heading))

    @property
    def links(self):
        return [attributes["href"] for attributes, _ in self.all("a")]

    @property
    def embedded(self):
        return re.search(r'<script type="application/ld\+json">(.*?)</script>', self.source, re.DOTALL)[1]


def files_in(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def triples_of(path=None, text=None):
    """The triples of a file, or of JSON-LD text, with blank nodes under canonical labels."""
    quads = pyoxigraph.parse(text, pyoxigraph.RdfFormat.JSON_LD) if text else pyoxigraph.parse(path=path)
    graph = pyoxigraph.Dataset(quads)
    graph.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return {(str(quad.subject), str(quad.predicate), str(quad.object)) for quad in graph}


def broken_links(site):
    """Each relative link, in a page or a diagram, that leads to no file or to no anchor in it."""
    files = {f"{folder}/{name}" for folder, _, names in os.walk(site) for name in names}
    links = {}
    for file in files:
        if file.endswith((".html", ".svg")) and file != f"{site}/404.html":
            for link in set(re.findall(r' (?:href|src)="(?!https?:|mailto:)([^"]*)"', _text(file))):
                links[file if link.startswith("#") else file.rpartition("/")[0], link] = file

    @cache
    def anchors(file):
        return {unescape(each) for each in re.findall(r' id="([^"]*)"', _text(file))}

    broken = []
    for (start, link), file in links.items():
        path, _, anchor = (unquote(part) for part in unescape(link).partition("#"))
        target = os.path.normpath(f"{start}/{path}")
        if path.startswith("/") or target not in files or (anchor and anchor not in anchors(target)):
            broken.append((file, link))
    return sorted(broken)


def _text(file):
    with open(file, encoding="utf-8") as opened:  # noqa: PTH123  (there are thousands, and Path is slow)
        return opened.read()
