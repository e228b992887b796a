"""Check the values of the publishers' lists: deprecated ones, and those given for the wrong element.

The spelling check finds an IRI that its list lacks. It is found here if it is a string, or names no list.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from wemi.rdf.terms import Node, Triple, iri, is_iri, literal_parts
from wemi.standards import value_lists
from wemi.standards.shapes.catalogue import DEPRECATED_VALUE, UNKNOWN_TERM, WRONG_LIST, Rule
from wemi.standards.spelling import Spelling, SpellingKind, renames, spellings
from wemi.standards.vocabulary import Term, bundled_vocabulary, catalogue, sets_for
from wemi.standards.vocabulary.model import namespace_of
from wemi.validation.context import Context
from wemi.validation.findings import Fix
from wemi.validation.raw_findings import RawFinding, pre_shacl_finding
from wemi.validation.representatives import select_alike

# IRIs and strings that may belong to a list. A user's own concepts, which may be millions, are left out.
_CANDIDATES = r'^(<|" *)https?://[^ "]*(?i:termList|/terms/|/vocabulary/)|^"[^"]{1,60}"(@en(-.*)?)?$'


class _Fault(NamedTuple):
    rule: Rule
    problem: str
    mend: str
    replacement: Node | None = None


class _Value(NamedTuple):
    """What an object names. `term` is None in a list that is not bundled, or that lacks the value."""

    namespace: str
    term: Term | None


def check_value_lists(
    context: Context, iris: Collection[Node], written: Mapping[Node, Spelling]
) -> Iterator[RawFinding]:
    """`iris` are the data's IRIs in known namespaces, as it wrote them. The engine has the official ones."""
    names = renames(written)
    values = {names.get(node, node): _value_of(context, node, written.get(node)) for node in iris}
    elements = {each: found for each in context.predicates if (found := _listed_element(context, each))}
    pairs = context.engine.matching_objects(elements, _CANDIDATES) if elements else ()
    faults = {(p, o): fault for p, o in pairs if (fault := _element_fault(context, elements[p], o))}
    retired = {
        node: each.term for node, each in values.items() if each and each.term and each.term.deprecated
    }

    triples = select_alike(context, objects=retired)
    for p, o in {triple[1:] for triple, _ in triples} - faults.keys():
        faults[p, o] = _deprecation(context, retired[o], elements.get(p))
    if others := [pair for pair in faults if pair[1] not in retired]:
        triples += select_alike(context, {p for p, _ in others}, {o for _, o in others})
    headers = {entry.iri for entry in catalogue()}
    for triple, group in triples:
        # A copy of a list may well mention its own deprecated values.
        is_copy = triple[0] in headers or values.get(triple[0])
        if (fault := faults.get(triple[1:])) and not is_copy:
            yield replace(_finding(context, fault, triple), pair_group=group)


def _finding(context: Context, fault: _Fault, triple: Triple) -> RawFinding:
    fix = None
    if fault.replacement and context.is_bundled(triple[2]):
        fix = Fix(True, (), triple, (*triple[:2], fault.replacement))
    return replace(pre_shacl_finding(fault.rule, fault.problem, fault.mend, triple, fix), as_written=False)


def _listed_element(context: Context, predicate: Node) -> Node | None:
    """The predicate, or the nearest property above it, that takes its values from a list."""
    return next(filter(value_lists.lists_of, (predicate, *context.vocabulary.ancestors(predicate))), None)


def _value_of(context: Context, node: Node, spelling: Spelling | None) -> _Value | None:
    node = (spelling and spelling.official) or node
    if (namespace := value_lists.list_of_value(node)) is None:
        return None
    return _Value(namespace, context.vocabulary.term(node) or _bundled_term(node))


def _element_fault(context: Context, element: Node, node: Node) -> _Fault | None:
    address = node if is_iri(node) else _quoted_address(node)
    if address is None:
        return _label_fault(context, element, node)
    spelling = spellings([address]).get(address)
    value = _value_of(context, address, spelling)
    if value is None or (value.term is None and value_lists.is_bundled(value.namespace)):
        return _missing_value(context, element, node, address, spelling)
    if value.namespace not in value_lists.lists_of(element):
        if value_lists.suits_any_element(value.namespace):
            return None
        return _wrong_list(context, element, _describe(context, address, value.term), value.namespace)
    return _deprecation(context, value.term, element) if value.term and value.term.deprecated else None


def _missing_value(
    context: Context, element: Node, node: Node, address: Node, spelling: Spelling | None
) -> _Fault | None:
    """The fault of an address among the publishers' lists that is no value, such as that of a list itself."""
    is_unknown = spelling is not None and spelling.kind is SpellingKind.UNKNOWN
    if is_unknown and is_iri(node):  # the spelling check has reported it
        return None
    address = (spelling and spelling.official) or address
    if address in context.vocabulary or not (is_unknown or value_lists.is_among_lists(address)):
        return None
    expected = value_lists.list_titles()[value_lists.lists_of(element)[0]]
    return _Fault(UNKNOWN_TERM, f"{context.name(node)} is in no value list.", f"Use a value of {expected}.")


def _quoted_address(node: Node) -> Node | None:
    """The IRI that a string holds. RDA and ISBDM allow a value's IRI as its identifier."""
    text = literal_parts(node).text.strip()
    return iri(text) if re.fullmatch(r"https?://[^\s<>\"]+", text) else None


def _label_fault(context: Context, element: Node, node: Node) -> _Fault | None:
    """Any text may be a value of some other list, so only the label of a list that is mixed up counts."""
    related = value_lists.lists_mixed_up_with(element)
    text = literal_parts(node).text
    if not related or _with_label(text, value_lists.lists_of(element)):
        return None
    term = _with_label(text, related)
    return _wrong_list(context, element, f'"{term.label}"', namespace_of(term.iri)) if term else None


def _wrong_list(context: Context, element: Node, name: str, namespace: str) -> _Fault:
    titles = value_lists.list_titles()
    expected = titles[value_lists.lists_of(element)[0]]
    mend = f"Use a value of {expected}"
    if takers := _current_terms(value_lists.elements_of(namespace)):
        # The element of the same standard, and of the same form of it.
        nearest = max(takers, key=lambda term: _likeness(term.iri, element))
        mend += f", or give this one with {_describe(context, nearest.iri, nearest)}"
    return _Fault(WRONG_LIST, f"{name} is a value of {titles[namespace]}, not of {expected}.", f"{mend}.")


def _likeness(first: Node, second: Node) -> int:
    """How many parts of their paths two IRIs share."""
    return len(set(first.split("/")) & set(second.split("/")))


def _deprecation(context: Context, term: Term, element: Node | None) -> _Fault:
    label = term.label.removesuffix(" (Deprecated)")
    problem = f'{context.name(term.iri)} ("{label}") is deprecated.'
    if successors := _current_terms(term.successors):
        successor = successors[0]
        mend = f"Use {_describe(context, successor.iri, successor)}."
        return _Fault(DEPRECATED_VALUE, problem, mend, successor.iri)
    lists = value_lists.lists_of(element)[:1] if element else (namespace_of(term.iri),)
    if namesake := _with_label(label, lists):
        return _Fault(
            DEPRECATED_VALUE, problem, f"Did you mean {_describe(context, namesake.iri, namesake)}?"
        )
    if _current_values(lists):
        return _Fault(
            DEPRECATED_VALUE, problem, f"Use a current value of {value_lists.list_titles()[lists[0]]}."
        )
    return _Fault(DEPRECATED_VALUE, problem, "Its whole list is deprecated: use another vocabulary.")


def _describe(context: Context, node: Node, term: Term | None) -> str:
    return f'{context.name(node)} ("{term.label}")' if term else context.name(node)


def _with_label(label: str, namespaces: tuple[str, ...]) -> Term | None:
    return _current_values(namespaces).get(label.strip().casefold())


@cache
def _current_values(namespaces: tuple[str, ...]) -> dict[str, Term]:
    """The values of some lists by their label in lower case. The first list wins."""
    names = [entry.name for each in namespaces for entry in catalogue() if entry.namespace == each]
    terms = (term for name in reversed(names) for term in bundled_vocabulary([name]).element_set(name).terms)
    return {term.label.casefold(): term for term in terms if not term.deprecated}


def _current_terms(nodes: Iterable[Node]) -> list[Term]:
    return [term for term in map(_bundled_term, nodes) if term and not term.deprecated]


def _bundled_term(node: Node) -> Term | None:
    """A term of any bundled set, whether or not the data uses the set."""
    return bundled_vocabulary(sets_for([node])).term(node)
