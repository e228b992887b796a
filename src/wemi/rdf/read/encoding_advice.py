"""Says which legacy encodings a file that is not valid in its own may be in.

RDF is never read in one unasked. A spreadsheet is, if only one fits.
"""

import codecs
import re
from collections.abc import Callable
from typing import NamedTuple

_NON_ASCII = re.compile(rb"[\x80-\xff]+")
_WORD = re.compile(r"[A-Za-z]*[^\0-\x7f](?:[A-Za-z]|[^\0-\x7f])*")
_SAMPLE_SIZE = 1 << 14
_MAX_OFFERED = 3


class _Encoding(NamedTuple):
    #: As iconv and Python both know it.
    name: str
    #: Whether a character is a frequent one in the languages that are written in it.
    is_usual: Callable[[str], bool]
    title: str = ""


def _among(letters: str) -> Callable[[str], bool]:
    return lambda character: character.lower() in letters or character in "‘’“”„«»–—…°§©\xa0"


def _in_rows(encoding: str, *rows: tuple[int, int]) -> Callable[[str], bool]:
    """The national standards keep punctuation and frequent characters in these ranges of first bytes."""
    return lambda character: any(
        first <= character.encode(encoding, "replace")[0] <= last for first, last in rows
    )


_JAPANESE = _in_rows("EUC-JP", (0xA1, 0xA5), (0xB0, 0xCF))
# In each list, the earlier wins a tie.
_ACCENTED = (
    _Encoding("Windows-1252", _among("àáâãäåæçèéêëíîïñóôõöøùúûüßœ¿¡"), "Latin-1 or Windows-1252"),
    _Encoding("Windows-1250", _among("áäąăâčćďéěęíîłľńňóöőřśšşťţúůüűýźżž")),
    _Encoding("Windows-1254", _among("âçğıi̇öşü")),
    _Encoding("Windows-1257", _among("āąäčēęėģīįķļņõöšūųüž")),
)
_OTHER_SCRIPTS = (
    _Encoding("EUC-KR", _in_rows("EUC-KR", (0xA1, 0xA1), (0xB0, 0xC8))),
    _Encoding("GB18030", _in_rows("GB2312", (0xA1, 0xA3), (0xB0, 0xD7)), "GBK or GB18030"),
    _Encoding("EUC-JP", _JAPANESE),
    _Encoding("CP932", _JAPANESE, "Shift_JIS"),
    _Encoding("Big5", _in_rows("Big5", (0xA1, 0xC6))),
    _Encoding("Windows-1251", _among("оеаинтсрвлкмдпуяыі")),
    _Encoding("KOI8-R", _among("оеаинтсрвлкмдпуяы")),
    _Encoding("Windows-1253", _among("αάοόιίεέτσςνηήυρπκμλ")),
    _Encoding("Windows-1255", _among("יוהלארמבתשנםע")),
    _Encoding("Windows-1256", _among("اليمونرتبةعدف")),
)


def encoding_advice(content: bytes, start: int, failed: str) -> str:
    """What to tell a user whose `content` is not valid in the encoding `failed` from the byte `start` on."""
    runs = _NON_ASCII.findall(content)[:2000]
    is_mostly_utf8 = 2 * sum(_decoded(run + b" ", "UTF-8") is not None for run in runs) >= len(runs)
    if not runs or failed.startswith(("UTF-16", "UTF-32")) or (is_mostly_utf8 and failed == "UTF-8"):
        return "the file is damaged, or mixes in another encoding such as Windows-1252 (Latin-1)"
    if is_mostly_utf8:
        return "the file is probably UTF-8: declare that encoding"
    line_start = content.rfind(b"\n", max(0, start - _SAMPLE_SIZE // 2), start) + 1 or start
    readings = _readings(content[line_start : line_start + _SAMPLE_SIZE])
    if not readings:
        return "the file is in some other encoding: save it as UTF-8"
    (best, word), *others = readings
    advice = (
        f"the file is probably {best.title or best.name}: save it as UTF-8 (iconv -f {best.name} -t UTF-8)"
    )
    if others:
        alternatives = " or ".join(f"{each.name} ({other})" for each, other in others)
        advice += f". That gives {word}; if it is wrong, try {alternatives}"
    return advice


def only_fitting_encoding(content: bytes) -> tuple[str, str] | None:
    """A legacy encoding, with a word as it reads it, if no other is likely and none of the text is UTF-8."""
    if any(len(run) <= 4 and _decoded(run + b" ", "UTF-8") for run in set(_NON_ASCII.findall(content))):
        return None
    readings = _readings(b" ".join(word for word in content.split() if not word.isascii())[:_SAMPLE_SIZE])
    if len(readings) == 1 and _decoded(content + b" ", readings[0][0].name):
        return readings[0][0].name, readings[0][1]
    return None


def _readings(sample: bytes) -> list[tuple[_Encoding, str]]:
    """The likeliest encodings, each with a word as it reads it. Those that read all alike count once."""
    runs = _NON_ASCII.findall(sample)
    # Accents are single bytes among ASCII letters; other scripts fill whole words.
    has_long_runs = sum(map(len, runs)) >= 2.5 * len(runs)
    scores: dict[str, tuple[float, _Encoding]] = {}
    for encoding in _OTHER_SCRIPTS if has_long_runs else (*_ACCENTED, *_OTHER_SCRIPTS[:5]):
        if (text := _decoded(sample, encoding.name)) and (score := _score(text, encoding)) >= 0.5:
            is_pairs = encoding in _OTHER_SCRIPTS and not has_long_runs
            scores.setdefault(text, (score * _isolation(text) if is_pairs else score, encoding))
    ranked = sorted(scores, key=lambda text: -scores[text][0])
    texts = [text for text in ranked if scores[text][0] >= max(0.5, scores[ranked[0]][0] - 0.15)]
    words = [_WORD.findall(text) for text in texts[:_MAX_OFFERED]]
    shown = next((each for each in zip(*words, strict=False) if len(set(each)) == len(each)), None)
    examples = shown or [each[0] for each in words]
    return [(scores[text][1], f'"{word[:20]}"') for text, word in zip(texts, examples, strict=False)]


def _score(text: str, encoding: _Encoding) -> float:
    """The share of the text's non-ASCII characters that are usual. A capital inside a word counts less."""
    found = [
        encoding.is_usual(character)
        * (1 if not (character.isupper() and before.isalpha()) else 0.8 * before.isupper())
        for before, character in zip(" " + text, text, strict=False)
        if not character.isascii()
    ]
    return sum(found) / max(1, len(found))


def _isolation(text: str) -> float:
    """The share of words without ASCII letters. An accent and the next letter can pass for an ideograph."""
    words = _WORD.findall(text)
    return sum(not re.search("[A-Za-z]", word) for word in words) / len(words)


def _decoded(content: bytes, encoding: str) -> str | None:
    """The text, which may stop inside a character, or None if the encoding cannot read it."""
    try:
        return codecs.getincrementaldecoder(encoding)().decode(content)
    except UnicodeDecodeError:
        return None
