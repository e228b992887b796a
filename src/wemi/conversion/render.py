"""The text summary of a conversion."""

from collections.abc import Iterator, Mapping

from wemi.conversion.result import Conversion, PropertyAccount
from wemi.rdf.namespaces import compact
from wemi.text import counted, printable

_HEADINGS = ("converted", "generalised", "kept")


def render_summary(conversion: Conversion) -> str:
    """A line for each source property, the converted ones first, and then the totals."""
    ordered = sorted(conversion.properties, key=lambda each: not each.converted)
    lines = ["  ".join(f"{heading:>9}" for heading in _HEADINGS) + "  source"] if ordered else []
    for account in ordered:
        lines += _account_lines(account, conversion.prefixes)
    lines.append(
        f"{counted(conversion.input, 'statement')}: {conversion.converted:,} converted to {conversion.target}"
        f" ({conversion.generalised:,} generalised), {conversion.kept:,} kept"
    )
    return printable("\n".join(lines))


def _account_lines(account: PropertyAccount, prefixes: Mapping[str, str]) -> Iterator[str]:
    def name(shown: str) -> str:
        return shown if shown[0] in '_"' else compact(f"<{shown}>", prefixes)

    counts = (account.converted, account.generalised, account.kept)
    cells = "  ".join(
        f"{count:>{max(9, len(heading))},}" for count, heading in zip(counts, _HEADINGS, strict=True)
    )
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
