"""Check literals against the XSD lexical forms."""

from collections.abc import Iterator

from wemi.rdf.terms import literal_parts
from wemi.rdf.values import LEXICAL_FORMS
from wemi.standards.shapes.catalogue import ILL_TYPED_LITERAL
from wemi.validation.context import Context
from wemi.validation.raw_findings import RawFinding, pre_shacl_finding
from wemi.validation.representatives import select_ill_formed


def check_literals(context: Context) -> Iterator[RawFinding]:
    patterns = {datatype: form.pattern for datatype, form in LEXICAL_FORMS.items()}
    for triple, group in select_ill_formed(context, patterns):
        if not context.is_bundled(triple[0]):
            datatype = literal_parts(triple[2]).datatype
            problem = f"The text is not a valid {context.name(datatype)}."
            mend = f'Write it like "{LEXICAL_FORMS[datatype].example}", or give it another datatype.'
            yield pre_shacl_finding(ILL_TYPED_LITERAL, problem, mend, triple, group=group)
