"""Find the changes after which data that was sound may no longer be.

A change is reported on the term that it was made to, not again on each term that inherits it. To add a rule,
write a method of `Rules` and list it in `Rules.about`.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice

from wemi.comparison.disjointness import Disjointness
from wemi.comparison.release import Release
from wemi.comparison.result import BreakingChange
from wemi.comparison.schema import DOMAIN, RANGE, TOPS, Schema
from wemi.comparison.subsumption import Subsumption
from wemi.comparison.successors import Successors
from wemi.comparison.tables import Tables
from wemi.comparison.value_text import Words
from wemi.graphs import reachable
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, WEMI
from wemi.rdf.terms import Node, is_blank, is_iri, literal, text_of, to_plain
from wemi.standards.vocabulary import Bounds, Kind, Quantification
from wemi.standards.vocabulary.read import OWL_CHARACTERISTICS, is_built_in
from wemi.text import join_words, with_article

_KINDS = {
    **dict.fromkeys((OWL.Class, RDFS.Class), "class"),
    RDFS.Datatype: "datatype",
    SKOS.Concept: "concept",
    SKOS.ConceptScheme: "concept scheme",
    **dict.fromkeys((SKOS.Collection, SKOS.OrderedCollection), "collection"),
    OWL.ObjectProperty: "object property",
    OWL.DatatypeProperty: "datatype property",
    OWL.AnnotationProperty: "annotation property",
}
_PROPERTY_KINDS = {"object property", "datatype property", "annotation property"}
# The characteristics that forbid something. A property has those of its parents.
_PROHIBITIONS = {
    "functional": "a subject may now have only one value",
    "inverse-functional": "a value may now belong to only one subject",
    "asymmetric": "it may no longer hold both ways",
    "irreflexive": "it may no longer join a thing to itself",
}
_MIRRORED = {"functional": "inverse-functional", "inverse-functional": "functional"}
_MAX_NAMED = 5


class Rules:
    def __init__(
        self, old: Release, new: Release, removed: Collection[Node], successors: Successors, words: Words
    ) -> None:
        self._old, self._new, self._removed, self._words = old, new, removed, words
        self._renamed = {
            term: found[0]
            for term, (found, _) in successors.items()
            if term in removed and len(found) == 1 and new.kind(found[0]) is old.kind(term)
        }
        self._before = Schema(old, _both_ways(self._renamed.items()))
        # A removed term keeps its place, so that its removal is not reported again wherever it was used.
        places = [
            (term, parent)
            for term in removed
            if term not in self._renamed
            for parent in self._before.parents(term)
        ]
        self._after = Schema(new, [*places, *_both_ways(self._renamed.items())])
        self._logic = Subsumption(self._after)
        added = new.about.keys() - old.about.keys() - set(self._renamed.values())
        self._disjoint = Disjointness(self._before, self._after, old.about.keys() & new.about.keys(), added)

    def about(self, term: Node) -> Iterator[BreakingChange]:
        """The breaking changes of a term that is in both releases."""
        if changed := list(self._kind(term)):
            yield from changed
            if self._old.kind(term) is not self._new.kind(term):
                return
        rules = (self._lost_parents, self._lost_memberships, self._disjointness)
        if self._new.kind(term) is Kind.PROPERTY:
            yield from self._narrowed(term, "domain", DOMAIN)
            yield from self._narrowed(term, "range", RANGE)
            yield from self._prohibitions(term)
            yield from self._quantification(term)
        else:
            yield from self._restrictions(term)
        for rule in rules:
            yield from rule(term)

    def removal(self, term: Node, successors: Successors) -> BreakingChange:
        reason = "it was removed"
        found, evidence = successors.get(term, ((), ""))
        if evidence == "stated":
            reason += "; its successor is {new}"
        elif evidence:
            shared = "a similar name" if evidence == "similar name" else f"the same {evidence}"
            reason += f"; it seems to be renamed to {{new}}, which has {shared}"
        return self._change(term, "removed", reason, (), found)

    def withdrawn_mappings(self, old: Tables, new: Tables) -> Iterator[BreakingChange]:
        for row, instead in old.withdrawn_in(new):
            was = self._words.name(row.predicate)
            now = join_words([self._words.name(each.predicate) for each in instead])
            outcome = f"is now a {now}, which does not imply it" if instead else "was withdrawn"
            yield self._change(row.subject, "mapping", f"its {was} to {{old}} {outcome}", [row.target])

    def _change(
        self, term: Node, rule: str, reason: str, old: Iterable[Node] = (), new: Iterable[Node] = ()
    ) -> BreakingChange:
        was = tuple(self._words.value(self._old, each) for each in old)
        now = tuple(self._words.value(self._new, each) for each in new)
        old_words, new_words = (
            join_words([f"({x.words})" if is_blank(x.node) and len(side) > 1 else x.words for x in side])
            for side in (was, now)
        )
        return BreakingChange(to_plain(term), reason.format(old=old_words, new=new_words), rule, was, now)

    def _kind(self, term: Node) -> Iterator[BreakingChange]:
        was, now = _kinds(self._old, term), _kinds(self._new, term)
        if not was or was == now or (not now and self._new.is_deprecated(term)):
            return
        if was == {"property"} and now & _PROPERTY_KINDS:
            # An untyped property took either kind of value, unless its range said otherwise.
            ranges = [each for each in self._before.constraints(term, RANGE) if each != RDFS.Resource]
            took = {
                "datatype property" if self._before.is_datatype(each) else "object property"
                for each in ranges
            }
            is_lost = not now <= took | {"annotation property"}
        elif was == {"individual"}:
            is_lost = self._new.kind(term) in (Kind.CLASS, Kind.PROPERTY)
        else:
            is_lost = not was <= now and not (was <= _PROPERTY_KINDS and now == {"property"})
        if is_lost:
            before, after = (join_words([with_article(each) for each in sorted(side)]) for side in (was, now))
            reason = f"it was {before} and is now {after}" if now else f"it is no longer declared {before}"
            types = ([x for x in each.values(term, RDF.type) if is_iri(x)] for each in (self._old, self._new))
            yield self._change(term, "kind", reason, *types)

    def _narrowed(self, term: Node, name: str, predicates: Sequence[Node]) -> Iterator[BreakingChange]:
        opposite = RANGE if predicates == DOMAIN else DOMAIN
        stated = self._new.values(term, *predicates)
        before = self._old.values(term, *predicates)
        links = [(each, predicates) for each in self._after.parents_since(self._before, term)]
        links += [
            (each, opposite) for each in self._after.inverses(term) if each not in self._before.inverses(term)
        ]
        if set(stated) <= set(before) and not links:
            return
        given = self._before.constraints(term, predicates)
        if failed := [each for each in stated if each not in given and not self._logic.implies(given, each)]:
            if not given:
                reason = f"its {name} is narrower: it had none, and now has {{new}}"
            elif all(self._logic.implies(stated, each) for each in before or given):
                reason = f"its {name} is narrower: it was {{old}}, and is now {{new}}"
            else:
                reason = f"its {name} was {{old}}, and is now {{new}}, which leaves some of that out"
            yield self._change(term, name, reason, before or given, stated if before else failed)
            return
        for link, side in links:
            inherited = self._after.constraints(link, side)
            if failed := [each for each in inherited if not self._logic.implies(given, each)]:
                relation = f"{'parent' if side == predicates else 'inverse'} {self._words.name(link)}"
                reason = f"its {name} is narrower: its new {relation} limits it to {{new}}"
                yield self._change(term, name, reason, before or given, failed[:1])
                return

    def _lost_parents(self, term: Node) -> Iterator[BreakingChange]:
        def above_renamed(node: Node) -> Sequence[Node]:
            return self._before.parents(node) if node == term or node in self._renamed else ()

        parents = [each for each in reachable([term], above_renamed)[1:] if is_iri(each) and each not in TOPS]
        if missing := [each for each in parents if each not in self._after.parents(term)]:
            lost = [each for each in missing if each not in self._after.ancestors(term)]
            # A renamed parent is named once, as it was.
            if lost := [
                each for each in lost if each in self._old.about or each not in self._renamed.values()
            ]:
                yield self._change(term, "parent", "it is no longer under {old}", lost)

    def _lost_memberships(self, term: Node) -> Iterator[BreakingChange]:
        """An individual's classes and a concept's schemes are its parents too."""
        was, now = self._old.values(term, RDF.type), self._new.values(term, RDF.type)
        classes = [each for each in was if is_iri(each) and not is_built_in(each) and each not in now]
        is_schema = self._old.kind(term) in (Kind.CLASS, Kind.PROPERTY)
        if not is_schema and (lost := [each for each in classes if not self._logic.implies(now, each)]):
            yield self._change(term, "parent", "it is no longer an instance of {old}", lost)
        if left := (_schemes(self._old, term) - _schemes(self._new, term)) & self._new.schemes:
            # A thesaurus often names the scheme only at its top concepts.
            left -= {scheme for each in self._after.ancestors(term) for scheme in _schemes(self._new, each)}
        if left:
            yield self._change(term, "parent", "it is no longer in the scheme {old}", sorted(left))

    def _restrictions(self, term: Node) -> Iterator[BreakingChange]:
        """The class expressions that a class's instances must now meet, and did not have to."""
        if gained := self._after.parents_since(self._before, term):
            given = sorted(filter(is_blank, self._before.ancestors(term)))
            given += sorted(each for each in self._before.ancestors(term) if self._is_unrestricted(each))
            known = self._logic.premises(given)
            for parent in gained:
                wanted = [
                    each for each in sorted(self._after.ancestors(parent)) if self._restricts(each, parent)
                ]
                if failed := [each for each in wanted if not self._logic.follows(known, each)]:
                    source = (
                        "it has" if is_blank(parent) else f"its new parent {self._words.name(parent)} brings"
                    )
                    yield self._change(
                        term, "restriction", f"{source} a new restriction: {{new}}", (), failed
                    )
        keys = [set(self._new.store.members(each)) for each in self._old.values(term, OWL.hasKey)]
        for key in self._new.values(term, OWL.hasKey):
            if not any(each <= set(self._new.store.members(key)) for each in keys):
                yield self._change(term, "bound", "it has a new key: {new}", (), [key])

    def _is_unrestricted(self, node: Node) -> bool:
        """Whether a named class has nothing above it that it did not have."""
        return is_iri(node) and self._after.ancestors(node) <= self._before.ancestors(node)

    def _restricts(self, node: Node, parent: Node) -> bool:
        """The complement of a named class is left to the rule on disjointness, and so is a parent's union."""
        about = self._new.store.about(node)
        if not is_blank(node) or any(map(is_iri, about.get(OWL.complementOf, ()))):
            return False
        return node == parent or OWL.onProperty in about

    def _prohibitions(self, term: Node) -> Iterator[BreakingChange]:
        now = _characteristics(self._new, term)
        for parent in self._after.parents_since(self._before, term):
            now |= _inherited_characteristics(self._new, self._after, parent)
        if now := now - _characteristics(self._old, term):
            had = _inherited_characteristics(self._old, self._before, term)
            for each in sorted(now - had - ({"irreflexive"} if "asymmetric" in had else set())):
                yield self._change(
                    term, "bound", f"it is now {each}: {_PROHIBITIONS[each]}", (), [literal(each)]
                )

    def _quantification(self, term: Node) -> Iterator[BreakingChange]:
        now = self._new.vocabulary.term(term)
        if now and now.quantification:
            was = self._old.vocabulary.quantification(term) or Quantification(
                Bounds(0, None), Bounds(0, None)
            )
            if any(_is_tighter(*pair) for pair in zip(now.quantification, was, strict=True)):
                reason = "its quantification is tighter: it was {old}, and is now {new}"
                yield self._change(
                    term, "bound", reason, [literal(str(was))], [literal(str(now.quantification))]
                )

    def _disjointness(self, term: Node) -> Iterator[BreakingChange]:
        if others := list(islice(self._disjoint.newly_from(term), _MAX_NAMED + 1)):
            reason = "it is now disjoint from {new}" + ", among others" * (len(others) > _MAX_NAMED)
            yield self._change(term, "disjoint", reason, (), others[:_MAX_NAMED])


def _both_ways(pairs: Iterable[tuple[Node, Node]]) -> list[tuple[Node, Node]]:
    return [link for a, b in pairs for link in ((a, b), (b, a))]


def _kinds(release: Release, term: Node) -> set[str]:
    kinds = {_KINDS[each] for each in release.values(term, RDF.type) if each in _KINDS}
    if (kind := release.kind(term)) and not kinds:
        return {kind.value}
    return kinds


def _schemes(release: Release, term: Node) -> set[Node]:
    return {
        *release.values(term, SKOS.inScheme, SKOS.topConceptOf),
        *release.graph.subjects(SKOS.hasTopConcept, term),
    }


def _characteristics(release: Release, term: Node) -> set[str]:
    typed = {OWL_CHARACTERISTICS.get(each, "") for each in release.values(term, RDF.type)}
    return (typed | set(map(text_of, release.values(term, WEMI.characteristic)))) & _PROHIBITIONS.keys()


def _inherited_characteristics(release: Release, schema: Schema, term: Node) -> set[str]:
    found: set[str] = set()
    for each in schema.ancestors(term):
        found |= _characteristics(release, each)
        for inverse in schema.inverses(each):
            for above in schema.ancestors(inverse):
                found.update(_MIRRORED.get(name, name) for name in _characteristics(release, above))
    return found


def _is_tighter(now: Bounds, was: Bounds) -> bool:
    return now.least > was.least or (now.most is not None and (was.most is None or now.most < was.most))
