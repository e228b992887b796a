"""The publisher's own name, texts, logo, colour and style sheet, from wemi.toml."""

import colorsys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from wemi.config import Config, read_small_text
from wemi.errors import InputError
from wemi.progress import notice
from wemi.site.labels import Preference, Text

_Colour: TypeAlias = tuple[float, ...]

_LOGO_EXTENSIONS = (".svg", ".png", ".jpg", ".jpeg", ".webp", ".gif")
_MAX_ASSET_BYTES = 1 << 22
# WCAG 2 asks for 4.5 between text and its background. The rest allows for rounding.
_LEAST_CONTRAST = 4.6
# For each colour scheme, --paper and --tint of assets/site.css.
_LIGHT = ("#fbf9f4", "#f2eee5")
_DARK = ("#191715", "#272320")
_WASH = 0.08


@dataclass(frozen=True)
class Theme:
    """`title`, `home` and `footer` are by language tag. `logo` and `stylesheet` are keys of `files`."""

    title: Mapping[str, str] = field(default_factory=dict)
    home: Mapping[str, str] = field(default_factory=dict)
    footer: Mapping[str, str] = field(default_factory=dict)
    accent: str = ""
    logo: str = ""
    stylesheet: str = ""
    files: Mapping[str, bytes] = field(default_factory=dict)

    def accent_style(self) -> str:
        """CSS that sets the accent, in a shade that can be read on light pages and in one for dark pages."""
        if not self.accent:
            return ""
        light, dark = (_variables(self.accent, *each) for each in (_LIGHT, _DARK))
        return (
            f"\n@media screen {{ :root {{ {light} }} .masthead {{ border-top-color: {self.accent}; }} }}\n"
            f"@media screen and (prefers-color-scheme: dark) {{ :root {{ {dark} }} }}\n"
        )


def text_for(texts: Mapping[str, str], preference: Preference) -> Text | None:
    """The text in the most preferred language. One that has no tag is taken to be in the page's."""
    if not texts:
        return None
    tag = min(texts, key=preference.rank)
    return Text(texts[tag].strip(), tag or preference.first)


def read_theme(config: Config) -> Theme:
    files, logo, stylesheet = {}, "", ""
    if config.logo:
        if (extension := config.logo.suffix.lower()) not in _LOGO_EXTENSIONS:
            raise InputError(f"a logo must be one of {', '.join(_LOGO_EXTENSIONS)}", str(config.logo))
        files[logo := f"assets/logo{extension}"] = _read_logo(config.logo)
    if config.stylesheet:
        style = read_small_text(config.stylesheet, _MAX_ASSET_BYTES)
        files[stylesheet := "assets/extra.css"] = style.encode()
    if config.accent and (shade := _readable(config.accent, *_LIGHT)) != _hex(_colour(config.accent)):
        notice(f"the accent {config.accent} is too light to read as text, so links are {shade}")
    folder = config.file.parent if config.file else Path()
    home, footer = (
        {tag: _text_or_file(text, folder) for tag, text in each.items()}
        for each in (config.home, config.footer)
    )
    return Theme(config.title, home, footer, config.accent or "", logo, stylesheet, files)


def _text_or_file(text: str, folder: Path) -> str:
    return read_small_text(folder / text) if text.lower().endswith(".md") and "\n" not in text else text


def _read_logo(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_ASSET_BYTES + 1)
    except OSError as error:
        raise InputError(f"the logo cannot be read: {(error.strerror or '').lower()}", str(path)) from None
    if len(content) > _MAX_ASSET_BYTES:
        raise InputError(f"the logo is larger than the limit of {_MAX_ASSET_BYTES >> 20} MiB", str(path))
    return content


def _variables(accent: str, paper: str, tint: str) -> str:
    return f"--accent: {_readable(accent, paper, tint)}; --wash: {_hex(_tint(accent, paper))};"


def _tint(accent: str, paper: str) -> _Colour:
    """The paper with a little of the accent: the background of notices and of the chosen row."""
    return tuple(_WASH * a + (1 - _WASH) * p for a, p in zip(_colour(accent), _colour(paper), strict=True))


def _readable(accent: str, paper: str, tint: str) -> str:
    """The accent, made darker or lighter until it stands out from each background."""
    hue, lightness, saturation = colorsys.rgb_to_hls(*_colour(accent))
    backgrounds = (_colour(paper), _colour(tint), _tint(accent, paper))
    step = -0.01 if _luminance(backgrounds[0]) > 0.5 else 0.01
    while True:
        shade = colorsys.hls_to_rgb(hue, min(1, max(0, lightness)), saturation)
        if all(_contrast(shade, each) >= _LEAST_CONTRAST for each in backgrounds):
            return _hex(shade)
        lightness += step


def _contrast(first: _Colour, second: _Colour) -> float:
    darker, lighter = sorted((_luminance(first), _luminance(second)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: _Colour) -> float:
    red, green, blue = (c / 12.92 if c <= 0.04045 else float(((c + 0.055) / 1.055) ** 2.4) for c in colour)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def _colour(text: str) -> _Colour:
    digits = text[1:] if len(text) == 7 else "".join(2 * each for each in text[1:])
    return tuple(each / 255 for each in bytes.fromhex(digits))


def _hex(colour: _Colour) -> str:
    return "#" + bytes(round(each * 255) for each in colour).hex()
