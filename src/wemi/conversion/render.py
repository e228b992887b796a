"""The text summary of a conversion."""

from collections.abc import Iterator, Mapping
from itertools import filterfalse

from wemi.conversion.result import ALREADY_IN, Conversion, PropertyAccount
from wemi.rdf.namespaces import compact
from wemi.text import counted, printable

_HEADINGS = ("converted", "generalised", "kept")


def render_summary(conversion: Conversion) -> str:
    """A line for each source property, the converted ones first, and then the totals.

    Terms that are already in the target share one line, so that they do not hide what was left behind.
    """
    ordered = sorted(conversion.properties, key=lambda each: not each.converted)
    lines = ["  ".join(f"{heading:>9}" for heading in _HEADINGS) + "  source"] if ordered else []
    in_target = list(filter(_is_in_target, ordered))
    for account in filterfalse(_is_in_target, ordered):
        lines += _account_lines(account, conversion.prefixes)
    if in_target:
        cells = _cells(0, 0, sum(each.kept for each in in_target))
        lines.append(f"{cells}  {counted(len(in_target), 'term')}: {in_target[0].reasons[0].reason}")
    lines.append(
        f"{counted(conversion.input, 'statement')}: {conversion.converted:,} converted to {conversion.target}"
        f" ({conversion.generalised:,} generalised), {conversion.kept:,} kept"
    )
    return printable("\n".join(lines))


def _is_in_target(account: PropertyAccount) -> bool:
    return not account.converted and {each.reason.startswith(ALREADY_IN) for each in account.reasons} == {
        True
    }


def _cells(*counts: int) -> str:
    return "  ".join(
        f"{count:>{max(9, len(heading))},}" for count, heading in zip(counts, _HEADINGS, strict=True)
    )


def _account_lines(account: PropertyAccount, prefixes: Mapping[str, str]) -> Iterator[str]:
    def name(shown: str) -> str:
        return shown if shown[0] in '_"' else compact(f"<{shown}>", prefixes)

    cells = _cells(account.converted, account.generalised, account.kept)
    line = f"{cells}  " + (f"a {name(account.type)}" if account.type else name(account.property))
    marks = [mark for mark, holds in (("derived", account.derived), ("assumed", account.assumed)) if holds]
    reasons = [
        each.reason + (f" (first: {name(each.example)})" if each.example else "") for each in account.reasons
    ]
    if account.converted:
        suffix = f" ({', '.join(marks)})" if marks else ""
        yield f"{line} -> {', '.join(map(name, account.targets))}{suffix}"
    elif len(reasons) == 1:
        yield f"{line}: {reasons[0]}"
        return
    else:
        yield line
    for each, reason in zip(account.reasons, reasons, strict=True):
        yield f"{'':{len(cells)}}    {each.count:,} kept: {reason}"
