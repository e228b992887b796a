"""A language that pages are written in: its folder, direction and name, and its gettext catalogue."""

import gettext
import io
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from wemi.config import is_language_tag, read_small_text
from wemi.errors import InputError
from wemi.progress import notice
from wemi.site.labels import ENGLISH, Preference, primary_subtag, shortened_tags

if TYPE_CHECKING:
    from babel import Locale

T = TypeVar("T")

CATALOGUES = Path(__file__).with_name("locale")
TEMPLATE = CATALOGUES / "wemi.pot"
MAX_LANGUAGES = 50

_MAX_CATALOGUE_BYTES = 1 << 20
_PLACEHOLDER = re.compile(r"%\((\w+)\)s")
_RIGHT_TO_LEFT_SCRIPTS = {"adlm", "arab", "hebr", "mand", "nkoo", "rohg", "samr", "syrc", "thaa"}


class Untranslated(str):
    """English text of the interface on a page in another language. The page marks it as English."""

    __slots__ = ()


def gettext_noop(message: str) -> str:
    """Mark a constant for the catalogues. It is translated where it is used."""
    return message


def fill(message: str, values: Mapping[str, T]) -> list[str | T]:
    """The message's words, with a value in place of each placeholder.

    >>> fill("%(a)s of 100%", {"a": 7})
    [7, ' of 100%']
    """
    parts = _PLACEHOLDER.split(message)
    return [values[part] if index % 2 else part for index, part in enumerate(parts) if part]


@dataclass(frozen=True, eq=False)
class Language:
    """The defaults are those of a site that was built without `--language`."""

    tag: str = ENGLISH
    folder: str = ""
    """What its pages' paths begin with: nothing for the first language, and otherwise "TAG/"."""
    preference: Preference = field(default_factory=Preference)
    name: str = "English"
    direction: str = "ltr"
    marks_fallback: bool = False
    """Whether a text in another language is visibly marked."""
    group_separator: str = ","
    messages: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)
    """The translation of each English message, in each plural form."""
    plural_form: Callable[[int], int] = field(default=lambda count: int(count != 1), repr=False)

    @cached_property
    def is_english(self) -> bool:
        return primary_subtag(self.tag) == ENGLISH

    def is_fallback(self, language: str) -> bool:
        """Whether a text with this tag is to be marked as not being in the page's language."""
        return self.marks_fallback and primary_subtag(language) not in ("", primary_subtag(self.tag))

    def gettext(self, message: str, **values: str) -> str:
        found = forms[0] if (forms := self.messages.get(message)) else self.english(message)
        return type(found)("".join(fill(found, values))) if values else found

    def ngettext(self, singular: str, plural: str, count: int) -> str:
        """The message for this number, which takes the place of `%(count)s`."""
        if forms := self.messages.get(singular):
            found = forms[min(self.plural_form(count), len(forms) - 1)]
        else:
            found = self.english(singular if count == 1 else plural)
        return type(found)(found.replace("%(count)s", self.number(count)))

    def english(self, text: str) -> str:
        return text if self.is_english else Untranslated(text)

    def number(self, number: int) -> str:
        return f"{number:,}".replace(",", self.group_separator)


_DEFAULT = Language()


def site_languages(given: Sequence[str], translations: Path | None = None) -> list[Language]:
    """The languages for these tags. `translations` is a folder of the user's own catalogues."""
    for tag in given:
        if not is_language_tag(tag):
            raise InputError(
                f"{tag!r} is not a language tag such as de or pt-BR; give each language by itself"
            )
    if translations and not translations.is_dir():
        raise InputError("no such folder of translations", str(translations))
    if not given and not translations:
        return [_DEFAULT]
    distinct: dict[str, str] = {}
    for tag in given or [ENGLISH]:
        distinct.setdefault(tag.lower(), tag)
    if len(tags := list(distinct.values())) > MAX_LANGUAGES:
        raise InputError(f"a site has at most {MAX_LANGUAGES} languages, and {len(tags)} were given")
    folders = [CATALOGUES, *([translations] if translations else [])]
    languages = [_language(tag, tags, folders, marks_fallback=bool(given)) for tag in tags]
    if missing := [each.tag for each in languages if not (each.messages or each.is_english)]:
        notice(
            f"there is no catalogue for {', '.join(missing)}, so headings and buttons stay in English; "
            f"to add one, translate {TEMPLATE} as {missing[0]}.po, "
            "in the folder that `translations` names in wemi.toml"
        )
    return languages


def _language(tag: str, tags: Sequence[str], folders: Sequence[Path], marks_fallback: bool) -> Language:
    locale, subtags = _locale(tag), tag.lower().split("-")[1:]
    direction = locale.text_direction if locale else "ltr"
    if script := next((each for each in subtags if len(each) == 4 and each.isalpha()), None):
        direction = "rtl" if script in _RIGHT_TO_LEFT_SCRIPTS else "ltr"
    messages: dict[str, Sequence[str]] = {}
    plural_form = _DEFAULT.plural_form
    for file in (each for folder in folders for each in _catalogue_files(folder, tag)):
        found, plural_form = _read_catalogue(file)
        messages.update(found)
    is_exact = locale and len(str(locale).split("_")) > len(subtags)
    return Language(
        tag=tag,
        folder="" if tag == tags[0] else f"{tag}/",
        preference=Preference([tag, *tags]),
        name=(locale.get_display_name() if locale and is_exact else None) or tag,
        direction=direction,
        marks_fallback=marks_fallback,
        group_separator=locale.number_symbols["latn"].get("group", ",") if locale and messages else ",",
        messages=messages,
        plural_form=plural_form,
    )


def _locale(tag: str) -> "Locale | None":
    """CLDR's data for the tag, or else for the longest start of it that has any."""
    from babel import Locale, UnknownLocaleError

    for each in shortened_tags(tag):
        with suppress(UnknownLocaleError, ValueError):
            return Locale.parse(each, sep="-")
    return None


def _catalogue_files(folder: Path, tag: str) -> list[Path]:
    """TAG.po or TAG/LC_MESSAGES/wemi.po, for the tag and each start of it. The most specific comes last."""
    found = {path.stem: path for path in folder.glob("*.po")}
    found |= {path.parts[-3]: path for path in folder.glob("*/LC_MESSAGES/wemi.po")}
    by_tag = {name.lower().replace("_", "-"): path for name, path in sorted(found.items())}
    return [by_tag[each] for each in reversed(shortened_tags(tag.lower())) if each in by_tag]


def _read_catalogue(file: Path) -> tuple[dict[str, Sequence[str]], Callable[[int], int]]:
    """The finished translations of a PO file, and its rule for plural forms."""
    from babel.messages.pofile import PoFileError, read_po

    try:
        catalogue = read_po(io.StringIO(read_small_text(file, _MAX_CATALOGUE_BYTES)), abort_invalid=True)
        plural_form = gettext.c2py(catalogue.plural_expr)
        plural_form(0)
    except PoFileError as error:
        reason = str(error).rpartition(" on ")[0]
        raise InputError(f"this is not a PO catalogue: {reason}", str(file), error.lineno + 1) from None
    except (ValueError, LookupError, ArithmeticError) as error:
        raise InputError(f"the catalogue's header cannot be read: {error}", str(file)) from None
    messages: dict[str, Sequence[str]] = {}
    for message in catalogue:
        english = [message.id] if isinstance(message.id, str) else message.id
        forms = [message.string or ""] if isinstance(message.string, str | None) else message.string
        if not (english[0] and all(forms)) or message.fuzzy:
            continue
        known = set(_PLACEHOLDER.findall(english[0]))
        if unknown := [name for form in forms for name in _PLACEHOLDER.findall(form) if name not in known]:
            reason = f"the translation of {english[0]!r} has %({unknown[0]})s, which the English has not"
            raise InputError(reason, str(file), message.lineno)
        messages[english[0]] = forms
    return messages, plural_form
