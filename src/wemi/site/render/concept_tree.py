"""A scheme's concepts as nested lists that fold without JavaScript, and the path down to one concept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

from markupsafe import Markup

from wemi.graphs import reachable
from wemi.rdf.terms import Node, text_of
from wemi.site.render.links import Link
from wemi.site.render.long_lists import PAGE_LENGTH, SHOWN_IN_PLACE, write_list
from wemi.site.render.markup import HtmlBuilder
from wemi.site.render.writer import SiteWriter
from wemi.standards.vocabulary import ElementSet, Term
from wemi.standards.vocabulary.schemes import top_concepts
from wemi.text import printable

_MAX_BYTES = 200_000
# What a concept takes beside its link, at most: its list item, and for a parent the control to open it.
_ITEM_BYTES = 25
_PARENT_BYTES = 115
_MAX_DEPTH = 20
_MAX_OPEN = 30
_MAX_ANCESTORS = 50


@dataclass
class _Branch:
    node: Node
    depth: int = 0
    children: list["_Branch"] = field(default_factory=list)


class ConceptTree:
    """The levels that fit on a page. Below them, a concept's own page lists what is narrower."""

    def __init__(self, element_set: ElementSet, concepts: Sequence[Term], site: SiteWriter) -> None:
        self._site = site
        self._children: dict[Node, list[Node]] = {term.iri: [] for term in concepts}
        for term in concepts:
            for parent in term.parents:
                if parent in self._children and parent != term.iri:
                    self._children[parent].append(term.iri)
        self.is_flat = not any(self._children.values())
        tops = _tops(top_concepts(site.vocabulary.graph, element_set.iri), self._children)
        link = site.links.sets[element_set.name]
        self.more: Link | None = None
        if len(tops) > PAGE_LENGTH:
            self.more = write_list(
                site.gettext("Top concepts"), list(map(site.links, tops)), link, site, "top"
            )
            tops = tops[:SHOWN_IN_PLACE]
        self._roots = [_Branch(each) for each in tops]
        self._is_open = len(concepts) <= _MAX_OPEN
        self._grow(site.html_builder(link.file, element_set.namespace))

    def html(self, html: HtmlBuilder, with_ids: bool) -> Markup:
        """With `with_ids`, a hash IRI leads to its concept's first place in the tree."""
        placed: set[Node] = set()

        def items(branches: Sequence[_Branch]) -> str:
            return "".join(map(item, branches))

        def item(branch: _Branch) -> str:
            fragment = (
                text_of(branch.node).partition("#")[2] if with_ids and branch.node not in placed else ""
            )
            placed.add(branch.node)
            start = f'<li id="{escape(printable(fragment))}">' if fragment else "<li>"
            below = ""
            if count := len(self._children[branch.node]):
                words = html.show(
                    self._site.language.ngettext("%(count)s narrower", "%(count)s narrower", count)
                )
                below = f" <small>{words}</small>"
                if branch.children:
                    summary = f'<summary><span class="unseen">{words}</span></summary>'
                    nested = f"<ul>\n{items(branch.children)}</ul>"
                    below = f"<details{' open' * self._is_open}>{summary}{nested}</details>"
            return f"{start}{html.show(self._site.links(branch.node))}{below}</li>\n"

        return Markup(f'<ul class="tree">\n{items(self._roots)}</ul>\n')

    def _grow(self, html: HtmlBuilder) -> None:
        """Add the children of each concept, level by level, for as long as the page has room."""

        def size(node: Node) -> int:
            link = html.show(self._site.links(node))
            fragment = text_of(node).partition("#")[2]
            return (
                len(f"{link}{fragment}".encode()) + _ITEM_BYTES + _PARENT_BYTES * bool(self._children[node])
            )

        room = _MAX_BYTES - sum(size(each.node) for each in self._roots)
        queue = [(each, frozenset([each.node])) for each in self._roots]
        for branch, path in queue:
            # A concept with two parents is under each. In a cycle, it is not under itself.
            children = [each for each in self._children[branch.node] if each not in path]
            if not 0 < len(children) <= PAGE_LENGTH or branch.depth >= _MAX_DEPTH:
                continue
            if (room := room - sum(map(size, children))) < 0:
                return
            branch.children = [_Branch(each, branch.depth + 1) for each in children]
            queue += [(each, path | {each.node}) for each in branch.children]


def _tops(stated: Sequence[Node], children: Mapping[Node, Sequence[Node]]) -> list[Node]:
    """The stated top concepts, any other with no parent in the scheme, and one of each loose cycle."""
    declared, below = set(stated), {each for nodes in children.values() for each in nodes}
    tops = [each for each in children if each in declared]
    tops += [each for each in children if each not in declared and each not in below]
    found = set(reachable(tops, children.__getitem__))
    for node in children:
        if node not in found and children[node]:
            tops.append(node)
            found.update(reachable([node], lambda each: (n for n in children[each] if n not in found)))
    return tops


def path_to(term: Term, site: SiteWriter) -> list[Link]:
    """The concept's ancestors from the top down, by the first parent of each."""
    path = [term.iri]
    while len(path) <= _MAX_ANCESTORS and (each := site.vocabulary.term(path[-1])):
        if not (parents := [node for node in each.parents if node not in path]):
            break
        path.append(parents[0] if len(parents) == 1 else site.order.sorted(parents)[0])
    return [site.links(each) for each in reversed(path[1:])]


def nearest_ancestors(term: Term, site: SiteWriter) -> list[Node]:
    """The ancestors by every parent, nearest first. The limit keeps deep trees from being quadratic."""
    found = dict.fromkeys([term.iri])
    queue = [term.iri]
    for node in queue:
        if len(found) <= _MAX_ANCESTORS and (each := site.vocabulary.term(node)):
            queue += [parent for parent in each.parents if parent not in found]
            found.update(dict.fromkeys(each.parents))
    return list(found)[1:]
