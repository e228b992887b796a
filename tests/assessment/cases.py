"""Short Turtle for the tests of the assessment and of ISBDM's shapes."""

from wemi.assessment.settings import settings
from wemi.standards import SHAPES

EX = "https://library.example/"
EXAMPLES = SHAPES.parent / "examples" / "isbdm"
ENGINES = ("reference", "duckdb")

_PREFIXES = {**settings().prefixes, "": EX, "rdamo": "http://rdaregistry.info/Elements/m/object/"}
_NAMES = {"R3": "is_realised_in", "R3i": "realises", "R4": "embodies", "R4i": "is_embodied_in"}
_NAMES |= {"R5": "has_component", "R10": "is_member_of", "R67": "has_part", "R71": "has_part"}
_NAMES |= {"R74": "uses_expression_of", "R75": "incorporates", "R77": "accompanies_or_complements"}
_NAMES |= {"R82": "is_diachronically_embodied_in", "R83": "is_next_iteration_of", "R84": "has_member"}
_NAMES |= {"F2": "Expression", "F3": "Manifestation", "F18": "Serial_Work", "F56": "Container"}

STATIC = "rdaw:P10365 plan:1001"
INTEGRATING = "rdaw:P10365 plan:1003"
SUCCESSIVE = "rdaw:P10365 plan:1005"


def saved(folder, turtle):
    """A file of this Turtle, in which a bare number such as R4 stands for the LRMoo term."""
    words = (f"lrmoo:{word}_{_NAMES[word]}" if word in _NAMES else word for word in turtle.split(" "))
    header = "".join(f"@prefix {prefix}: <{base}> .\n" for prefix, base in _PREFIXES.items())
    path = folder / "data.ttl"
    path.write_text(header + " ".join(words), encoding="utf-8")
    return path


def complete(node=":m", **changes):
    """A description with every mandatory element. `P1262=None` leaves one out."""
    values = {"P1022": '"volume"', "P1264": '"text"', "P1218": '"unmediated"', "P1262": '"multiple unit"'}
    values |= {"P1038": '"Title"', "P1012": '"Title (text)"', **changes}
    return "".join(f"{node} isbdm:{element} {value} . " for element, value in values.items() if value)
