"""What a literal means. Every engine and job takes it from here.

lexical      which texts a datatype allows
value        the value of a literal, and its identity in OWL 2
calendar     dates and times as seconds on one time line
comparison   equality and order, as SPARQL and SHACL use them
patterns     the regular expressions of XPath
"""

from wemi.rdf.values.comparison import compare, compare_values, is_before, language_matches
from wemi.rdf.values.lexical import DATATYPES, LEXICAL_FORMS
from wemi.rdf.values.value import OWL_RL_DATATYPES, Value, in_value_space, is_ill_typed, value_key, value_of

__all__ = [
    "DATATYPES",
    "LEXICAL_FORMS",
    "OWL_RL_DATATYPES",
    "Value",
    "compare",
    "compare_values",
    "in_value_space",
    "is_before",
    "is_ill_typed",
    "language_matches",
    "value_key",
    "value_of",
]
