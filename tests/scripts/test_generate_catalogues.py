import io
import re

import pytest
from babel.messages.pofile import read_po

from scripts.generate_catalogues import generated_files
from wemi.site.language import CATALOGUES


def test_the_catalogues_have_the_messages_of_the_code():
    assert [file.name for file, text in generated_files().items() if file.read_text("utf-8") != text] == []


@pytest.mark.parametrize("tag", ["de", "fr", "es"])
def test_each_message_is_translated_with_its_placeholders(tag):
    for message in read_po(io.BytesIO((CATALOGUES / f"{tag}.po").read_bytes())):
        english, forms = (
            (message.id[0], message.string) if message.pluralizable else (message.id, [message.string])
        )
        for form in forms if english else ():
            assert form, english
            assert set(re.findall(r"%\(\w+\)s", form)) == set(re.findall(r"%\(\w+\)s", english))
