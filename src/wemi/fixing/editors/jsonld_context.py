"""As much of JSON-LD's context processing as it takes to read a term, and to write one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from wemi.rdf.read.tokens import SCHEME, resolved
from wemi.rdf.terms import Node, blank_node

_GEN_DELIMS = tuple(":/?#[]@")


class Definition(NamedTuple):
    """A term's definition. `iri` is a node, a keyword, or "" for a term that is ignored."""

    iri: str = ""
    is_prefix: bool = False
    is_reverse: bool = False
    type: str = ""
    containers: frozenset[str] = frozenset()
    #: The language and the direction of its strings, if it sets them.
    language: tuple[tuple[str, str | None], ...] = ()
    #: Its scoped context in a list, if it has one.
    scoped: tuple[object, ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether a value in its full form is simply an object of the term."""
        return not (self.containers or self.is_reverse or self.type == "@json")

    def reads_like(self, other: "Definition") -> bool:
        """Whether the same values mean the same under both, scoped contexts aside."""
        return self[2:6] == other[2:6]


@dataclass(frozen=True)
class Context:
    base: str
    vocab: str | None = None
    language: str | None = None
    terms: Mapping[str, Definition] = field(default_factory=dict)
    _extended: dict[int, tuple[object, "Context"]] = field(default_factory=dict, init=False)

    def extended(self, local: Any) -> "Context":
        """With a local context, whose remote contexts have been put in place."""
        if id(local) not in self._extended:
            context = self
            for each in local if isinstance(local, list) else [local]:
                context = context._with(each) if isinstance(each, dict) else Context(self.base)
            self._extended[id(local)] = local, context
        return self._extended[id(local)][1]

    def _with(self, local: Mapping[str, Any]) -> "Context":
        terms = dict(self.terms)
        base = resolved(local["@base"], self.base)[1:-1] if local.get("@base") else self.base
        context = Context(base, self.vocab, local.get("@language", self.language), terms)
        pending = {name: each for name, each in local.items() if not name.startswith("@")}

        def expand(name: str) -> str:
            for needed in (name, name.partition(":")[0]):
                define(needed)
            return context.expand(name)

        def define(name: str) -> None:
            if name not in pending:
                return
            given = pending.pop(name)
            terms.pop(name, None)
            entries = given if isinstance(given, dict) else {"@id": given}
            target = entries.get("@reverse", entries.get("@id", name))
            node = expand(target) if isinstance(target, str) else ""
            containers = entries.get("@container") or ()
            terms[name] = Definition(
                node,
                entries.get("@prefix", isinstance(given, str) and node[:-1].endswith(_GEN_DELIMS)),
                "@reverse" in entries,
                expand(entries["@type"]) if entries.get("@type") else "",
                frozenset([containers] if isinstance(containers, str) else containers) - {"@set"},
                tuple((key, entries[key]) for key in ("@language", "@direction") if key in entries),
                (entries["@context"],) if "@context" in entries else (),
            )

        if "@vocab" in local:
            vocab = local["@vocab"]
            context = replace(context, vocab=vocab if vocab is None else context.expand(vocab)[1:-1])
        for name in list(pending):
            define(name)
        return context

    def expand(self, name: str, *, vocab: bool = True) -> str:
        """The node or the keyword that a name stands for. Without `vocab`, it is the value of an `@id`."""
        if name.startswith("@"):
            return name
        if vocab and name in self.terms:
            return self.terms[name].iri
        prefix, colon, local = name.partition(":")
        if colon and prefix == "_":
            return blank_node(local)
        if colon and not local.startswith("//") and (term := self.terms.get(prefix)) and term.is_prefix:
            return f"{term.iri[:-1]}{local}>"
        if vocab and self.vocab is not None and not SCHEME.match(name):
            return f"<{self.vocab}{name}>"
        return resolved(name, self.base)

    def definition(self, key: str) -> Definition:
        """The definition of a key. That of an IRI or a keyword says only what it stands for."""
        if key in self.terms:
            return self.terms[key]
        return Definition(self.expand(key) if self.vocab is not None or ":" in key or key[:1] == "@" else "")

    def prefixes(self) -> dict[str, str]:
        return {name: term.iri[1:-1] for name, term in self.terms.items() if term.is_prefix}

    def keyword(self, keyword: str) -> str:
        """The keyword's alias, if it has one."""
        return next((name for name, term in self.terms.items() if term.iri == keyword), keyword)

    def spellings(self, node: Node, like: str, *, vocab: bool = True) -> list[str]:
        """The ways to write an IRI. Those of the same form as `like` come first."""

        def candidates() -> Iterator[str]:
            address = node[1:-1]
            if vocab:
                yield from (name for name, term in self.terms.items() if term.iri == node)
                yield address.removeprefix(self.vocab or "")
            for prefix, namespace in self.prefixes().items():
                if address.startswith(namespace):
                    yield f"{prefix}:{address[len(namespace) :]}"
            yield address

        def distance(name: str) -> tuple[bool, bool]:
            return ("://" in name) != ("://" in like), name.rpartition(":")[0] != like.rpartition(":")[0]

        return sorted((each for each in candidates() if self.expand(each, vocab=vocab) == node), key=distance)
