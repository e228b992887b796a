"""Find the namespace that was meant, when a term's name stands under an address that is close to it."""

import re
from difflib import SequenceMatcher
from functools import cache, lru_cache

from wemi.standards.spelling.names import is_name_in
from wemi.standards.spelling.namespaces import known_namespaces, without_scheme

# "E21_Person" is one vocabulary's wherever it stands. "P3001" is FRBRer's, but FRAD's too.
_NUMBER_AND_WORDS = re.compile(r"[A-Z]+\d[\w.]*_[A-Za-z]")
_MAX_NAMESPACE_LENGTH = 300
_MIN_WORD_LENGTH = 5
_MIN_SIMILARITY = 0.8

_Words = tuple[str, ...]


def namespaces_meant(namespace: str, name: str) -> list[str]:
    """The bundled namespaces that are close to this one and have the name, closest first."""
    if not name or len(namespace) > _MAX_NAMESPACE_LENGTH:
        return []
    close = _close_namespaces(namespace, _NUMBER_AND_WORDS.match(name) is not None)
    return [each for each in close if is_name_in(each, name)]


@lru_cache(maxsize=1024)
def _close_namespaces(namespace: str, is_name_distinctive: bool) -> tuple[str, ...]:
    host, words = _host(namespace), _words(namespace)
    closeness: dict[str, float] = {}
    for known_host, known_words, read_as in _candidates():
        if is_name_distinctive:
            is_close = host == known_host or _differ_in_one_word(words, known_words)
        else:
            is_close = _is_slip(words, known_words)
        if is_close:
            ratio = SequenceMatcher(None, words, known_words).ratio()
            closeness[read_as] = max(ratio, closeness.get(read_as, 0))
    return tuple(sorted(closeness, key=lambda each: -closeness[each]))


@cache
def _candidates() -> tuple[tuple[str, _Words, str], ...]:
    """Each namespace's host and words. One listed whole may be on a shared host, such as purl.org."""
    return tuple(
        (
            _host(each.beginning) if each.is_official or each.continuation else "-",
            _words(each.beginning),
            each.read_as,
        )
        for each in known_namespaces()
        if each.read_as
    )


def _differ_in_one_word(written: _Words, known: _Words) -> bool:
    """Whether one word was changed, added or left out, in an address long enough for that to be a slip."""
    shorter, longer = sorted((written, known), key=len)
    if len(shorter) < 4:
        return False
    if len(shorter) == len(longer):
        return sum(a != b for a, b in zip(written, known, strict=True)) <= 1
    return _lacks_one_word(shorter, longer)


def _is_slip(written: _Words, known: _Words) -> bool:
    """Whether only case and punctuation differ, a word of the path is left out, or a long word is mistyped.

    The last word tells a set from its siblings, so there only a plural counts as mistyped.
    """
    if len(written) != len(known):
        return len(written) > 2 and written[:2] == known[:2] and _lacks_one_word(written, known)
    differing = [(a, b) for a, b in zip(written, known, strict=True) if a.rstrip("s") != b.rstrip("s")]
    if len(differing) != 1:
        return not differing
    (a, b), is_last = differing[0], written[-1] != known[-1]
    return (
        not is_last and len(b) >= _MIN_WORD_LENGTH and SequenceMatcher(None, a, b).ratio() >= _MIN_SIMILARITY
    )


def _lacks_one_word(shorter: _Words, longer: _Words) -> bool:
    return len(longer) == len(shorter) + 1 and any(
        longer[:at] + longer[at + 1 :] == shorter for at in range(len(longer))
    )


def _host(address: str) -> str:
    return without_scheme(address.lower()).partition("/")[0]


def _words(address: str) -> _Words:
    return tuple(re.findall(r"[a-z0-9]+", without_scheme(address.lower())))
