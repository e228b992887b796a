"""Find and read wemi.toml, which holds a publisher's options for `build` and `check`."""

import difflib
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

from wemi.errors import InputError
from wemi.files import FilePath, matching_paths
from wemi.rdf.read.text import excerpt, text_blocks

CONFIG_FILE = "wemi.toml"
MAX_BYTES = 1 << 18

_LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8}){0,6}")
_COLOUR = re.compile(r"#([0-9A-Fa-f]{3}){1,2}")
_TOML_PLACE = re.compile(r"(.*) \(at line (\d+), column (\d+)\)")
_USE_SLASHES = "in a path, write / for \\"
# The flags are singular, since they are repeated. Their names are read as those of the keys.
_FLAG_NAMES = {"source": "sources", "language": "languages", "prefix": "prefixes", "context": "contexts"}


@dataclass(frozen=True)
class CheckConfig:
    """The table [check]: the rules to leave out, and the severity of others, by rule id."""

    disable: tuple[str, ...] = ()
    severity: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Config:
    """The fields, but for `file`, are the keys. A path is joined to the file's folder.

    `title`, `home` and `footer` have a text for each lower-case language tag, or one for the tag "".
    """

    file: Path | None = None
    sources: tuple[Path, ...] = ()
    output: Path | None = None
    base_url: str | None = None
    overlay: tuple[Path, ...] = ()
    earlier: tuple[Path, ...] = ()
    languages: tuple[str, ...] = ()
    markup: bool = False
    prefixes: Mapping[str, str] = field(default_factory=dict)
    input_format: str | None = None
    contexts: Mapping[str, Path] = field(default_factory=dict)
    skip_bad: bool = False
    title: Mapping[str, str] = field(default_factory=dict)
    home: Mapping[str, str] = field(default_factory=dict)
    footer: Mapping[str, str] = field(default_factory=dict)
    logo: Path | None = None
    accent: str | None = None
    order: tuple[str, ...] = ()
    stylesheet: Path | None = None
    translations: Path | None = None
    check: CheckConfig = CheckConfig()

    def sources_for(self, given: Iterable[FilePath]) -> list[FilePath]:
        """The sources given; but the file's own if none is given, or only the folder that it is in."""
        paths = list(given)
        if self.file and self.sources and all(_is_same(each, self.file.parent) for each in paths):
            return list(self.sources)
        return paths


def find_config(sources: Iterable[FilePath], given: FilePath | None = None) -> Config:
    """Read the file that is `given`, or else the wemi.toml beside the sources. With neither, it is empty."""
    if given is not None:
        return read_config(Path(given))
    found: dict[str, Path] = {}
    for source in map(Path, sources):
        file = (source if os.path.isdir(source) else source.parent) / CONFIG_FILE  # noqa: PTH112
        if str(source) != "-" and os.path.exists(source) and os.path.isfile(file):  # noqa: PTH110, PTH113
            found.setdefault(os.path.realpath(file), file)
    if len(found) > 1:
        files = " and ".join(map(str, found.values()))
        raise InputError(f"the sources have more than one {CONFIG_FILE} ({files}); choose with --config")
    return read_config(*found.values()) if found else Config()


def nearest_config(source: FilePath) -> Config:
    """Read the wemi.toml beside a file, or else the first in a folder above it. With none, it is empty."""
    files = (folder / CONFIG_FILE for folder in Path(source).resolve().parents[1:])
    beside = find_config([source])
    return beside if beside.file else find_config((), next(filter(os.path.isfile, files), None))


def read_config(file: Path) -> Config:
    text = read_small_text(file)
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text, file) from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deeply or is too large", str(file)) from None
    return _Reader(file).config(table)


def read_small_text(file: Path, most_bytes: int = MAX_BYTES) -> str:
    """The text of a file of settings. A larger one is refused before it is read whole."""
    text = b""
    with closing(text_blocks(file, str(file))) as blocks:
        for block in blocks:
            if len(text := text + block) > most_bytes:
                limit = f"{most_bytes >> 20} MiB" if most_bytes >> 20 else f"{most_bytes >> 10} KiB"
                raise InputError(f"the file is larger than the limit of {limit}", str(file))
    return text.decode()


def is_language_tag(text: str) -> bool:
    return bool(_LANGUAGE_TAG.fullmatch(text))


def _syntax_error(message: str, text: str, file: Path) -> InputError:
    reason = f"this is not TOML: {message[:1].lower()}{message[1:]}"
    if not (place := _TOML_PLACE.fullmatch(reason)):
        return InputError(reason, str(file))
    reason, number, column = place[1], int(place[2]), int(place[3])
    line = text.split("\n")[number - 1]
    found = line[column - 1 : column]
    if found.isspace() and not found.isascii():
        reason += f"; replace the no-break or wide space (U+{ord(found):04X}) with a plain one"
    elif found and found in "“”„‘’":
        reason += '; replace the curly quotes with plain ones (")'
    elif "\\" in line[:column]:
        reason += f"; {_USE_SLASHES}"
    return InputError(reason, str(file), number, column, excerpt(line, column))


def _is_same(first: FilePath, second: FilePath) -> bool:
    return os.path.realpath(first) == os.path.realpath(second)


class _Reader:
    """Checks each value. A method takes the key, for its messages, and the value as TOML has it."""

    def __init__(self, file: Path) -> None:
        self._file = file

    def config(self, table: Mapping[str, object]) -> Config:
        readers: dict[str, Callable[[str, Any], object]] = {
            **dict.fromkeys(("sources", "overlay", "earlier"), self._paths),
            **dict.fromkeys(("output", "logo", "stylesheet", "translations"), self._path),
            **dict.fromkeys(("base_url", "input_format"), self._text),
            **dict.fromkeys(("markup", "skip_bad"), self._boolean),
            **dict.fromkeys(("title", "home", "footer"), self._texts_by_language),
            "languages": self._languages,
            "order": self._texts,
            "prefixes": self._table,
            "contexts": self._paths_by_key,
            "accent": self._colour,
            "check": self._check,
        }
        return Config(self._file, **self._fields(table, readers, ""))

    def _fields(
        self, table: Mapping[str, object], readers: Mapping[str, Callable[[str, Any], object]], within: str
    ) -> dict[str, Any]:
        fields = {}
        for key, value in table.items():
            name = _FLAG_NAMES.get(key, key.replace("-", "_"))
            if name not in readers:
                close = difflib.get_close_matches(name, readers, 1)
                advice = (
                    f"did you mean {close[0]}?" if close else f"the keys are {', '.join(sorted(readers))}"
                )
                if within and not close:
                    advice += "; put any other key above the first [table]"
                self._fail(f"{within}{key} is not a key; {advice}")
            if name in fields:
                self._fail(f"{within}{name} is given twice, once as {key}")
            fields[name] = readers[name](within + key, value)
        return fields

    def _check(self, key: str, value: object) -> CheckConfig:
        if not isinstance(value, dict):
            self._fail(f"{key} must be a table, headed [{key}]")
        return CheckConfig(
            **self._fields(value, {"disable": self._texts, "severity": self._table}, f"{key}.")
        )

    def _text(self, key: str, value: object) -> str:
        if not isinstance(value, str) or not value.strip() or "\0" in value:
            self._fail(f"{key} must be a text in quotes, and not empty")
        return value

    def _texts(self, key: str, value: object) -> tuple[str, ...]:
        if not isinstance(value, list | str):
            self._fail(f'{key} must be a list of texts, such as ["a", "b"]')
        items = [value] if isinstance(value, str) else value
        return tuple(self._text(f"each item of {key}", each) for each in items)

    def _table(self, key: str, value: object) -> dict[str, str]:
        if not isinstance(value, dict):
            self._fail(f'{key} must be a table, such as {{ name = "value" }}')
        return {name: self._text(f"{key}.{name}", each) for name, each in value.items()}

    def _boolean(self, key: str, value: object) -> bool:
        if not isinstance(value, bool):
            self._fail(f"{key} must be true or false, without quotes")
        return value

    def _path(self, key: str, value: object) -> Path:
        text = self._text(key, value)
        if any(each < " " for each in text):  # TOML reads "data\terms.csv" with a tab
            self._fail(f"{key} has a control character in {text!r}; {_USE_SLASHES}")
        return self._file.parent / text

    def _paths(self, key: str, value: object) -> tuple[Path, ...]:
        paths = (str(self._path(key, each)) for each in self._texts(key, value))
        return tuple(Path(match) for each in paths for match in matching_paths(each))

    def _paths_by_key(self, key: str, value: object) -> dict[str, Path]:
        return {name: self._path(key, each) for name, each in self._table(key, value).items()}

    def _languages(self, key: str, value: object) -> tuple[str, ...]:
        tags = self._texts(key, value)
        for tag in tags:
            if not is_language_tag(tag):
                self._fail(f"{key} has {tag!r}, which is not a language tag such as de or pt-BR")
        return tags

    def _texts_by_language(self, key: str, value: object) -> dict[str, str]:
        if not isinstance(value, dict):
            return {"": self._text(key, value)}
        self._languages(key, list(value))
        return {tag.lower(): text for tag, text in self._table(key, value).items()}

    def _colour(self, key: str, value: object) -> str:
        if not (isinstance(value, str) and _COLOUR.fullmatch(value)):
            self._fail(f'{key} must be a colour in hexadecimal, such as "#1a5fb4"')
        return value.lower()

    def _fail(self, reason: str) -> NoReturn:
        raise InputError(reason, str(self._file))
