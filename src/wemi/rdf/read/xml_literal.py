"""The text of an XML literal in RDF/XML: its content in Exclusive XML Canonicalization, with comments."""

from typing import NamedTuple

_TEXT_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#xD;"})
_VALUE_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#x9;", "\n": "&#xA;", "\r": "&#xD;"}
)


class XmlName(NamedTuple):
    namespace: str
    local: str
    prefix: str = ""

    @classmethod
    def from_expat(cls, name: str) -> "XmlName":
        return cls(*name.split(" ")) if " " in name else cls("", name)

    def __str__(self) -> str:
        return f"{self.prefix}:{self.local}" if self.prefix else self.local


class XmlLiteral:
    """Collects expat's events for the content of one element."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        # For each open element, the namespaces that the literal itself has declared so far.
        self._declared = [{"": "", "xml": "http://www.w3.org/XML/1998/namespace"}]

    def __str__(self) -> str:
        return "".join(self._pieces)

    def start(self, name: str, attributes: list[str]) -> None:
        element, outer = XmlName.from_expat(name), self._declared[-1]
        values = sorted(zip(map(XmlName.from_expat, attributes[::2]), attributes[1::2], strict=True))
        used = {each.prefix: each.namespace for each in (element, *(key for key, _ in values if key.prefix))}
        declarations = [
            (f"xmlns:{prefix}" if prefix else "xmlns", namespace)
            for prefix, namespace in sorted(used.items())
            if outer.get(prefix) != namespace
        ]
        written = (f' {key}="{value.translate(_VALUE_ESCAPES)}"' for key, value in (*declarations, *values))
        self._pieces.append(f"<{element}{''.join(written)}>")
        self._declared.append(outer | used)

    def end(self, name: str) -> None:
        self._pieces.append(f"</{XmlName.from_expat(name)}>")
        self._declared.pop()

    def text(self, text: str) -> None:
        self._pieces.append(text.translate(_TEXT_ESCAPES))

    def comment(self, text: str) -> None:
        self._pieces.append(f"<!--{text}-->")

    def instruction(self, target: str, text: str) -> None:
        self._pieces.append(f"<?{target} {text}?>" if text else f"<?{target}?>")
