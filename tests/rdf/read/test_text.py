import bz2
import encodings
import gzip
import lzma
import pkgutil
import random
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.rdf.documents import DOCUMENTS, TRIPLES, read, saved
from wemi import InputError
from wemi.rdf.read.text import decode_blocks, read_text
from wemi.rdf.terms import text_of

ENCODINGS = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
lines = st.lists(st.text(st.characters(codec="utf-8", exclude_categories=["Cc"]), max_size=12), max_size=6)


def in_blocks(content, size):
    return [content[:40], *(content[start : start + size] for start in range(40, len(content), size))]


@given(
    lines,
    st.sampled_from(ENCODINGS),
    st.sampled_from(["", "\ufeff"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(1, 9),
)
def test_text_is_the_same_however_it_is_saved_and_cut(lines, encoding, mark, line_end, size):
    lines = ["# a", *lines, "end"]
    content = (mark + line_end.join(lines)).encode(encoding)
    assert b"".join(decode_blocks(in_blocks(content, size), "f")).decode() == "\n".join(lines)


@given(lines, st.integers(1, 9))
def test_a_bad_byte_is_placed_wherever_the_blocks_are_cut(lines, size):
    lines = ["# a", *lines]
    content = "\n".join(lines).encode() + b"\xff and more"
    with pytest.raises(InputError) as caught:
        list(decode_blocks(in_blocks(content, size), "f"))
    assert (caught.value.line, caught.value.column) == (len(lines), len(lines[-1]) + 1)


@pytest.mark.parametrize("extension", DOCUMENTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_windows_files_read_like_clean_ones(tmp_path, extension, encoding):
    content = DOCUMENTS[extension].replace("\n", "\r\n").encode(encoding)
    assert set(read(saved(tmp_path, f"a.{extension}", content))) == TRIPLES


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("ISO-8859-1", "latin-1"),
        ("windows-1252", "cp1252"),
        ("UTF-16", "utf-16"),
        ("UTF-16", "utf-8"),
        ("UTF-8", "utf-16"),
    ],
)
def test_xml_is_read_in_the_encoding_that_it_declares_or_shows(tmp_path, declared, actual):
    content = f"<?xml version='1.0' encoding='{declared}'?>\n{DOCUMENTS['rdf']}".encode(actual)
    assert set(read(saved(tmp_path, "a.rdf", content))) == TRIPLES


@pytest.mark.parametrize("declared", ["klingon", "base64", "rot13"])
def test_an_unknown_encoding_is_named(tmp_path, declared):
    with pytest.raises(InputError, match=f"encoding '{declared}' is not known"):
        read(saved(tmp_path, "a.rdf", f'<?xml version="1.0" encoding="{declared}"?><a/>'))


@pytest.mark.parametrize(
    ("title", "encoding", "named"),
    [
        ("Les Misérables", "cp1252", "Latin-1 or Windows-1252"),
        ("Отверженные", "cp1251", "Windows-1251"),
        ("ああ無情", "shift_jis", "Shift_JIS"),
        ("ノルウェイの森", "shift_jis", "Shift_JIS"),
        ("吾輩は猫である", "euc_jp", "EUC-JP"),
        ("红楼梦 西游记", "gbk", "GBK"),
        ("紅樓夢 三國演義", "big5", "Big5"),
        ("난장이가 쏘아올린 작은 공", "euc_kr", "EUC-KR"),
        ("Преступление и наказание", "koi8_r", "KOI8-R"),
        ("Βίος και πολιτεία του Αλέξη Ζορμπά", "cp1253", "Windows-1253"),
        ("סיפור על אהבה וחושך", "cp1255", "Windows-1255"),
        ("ألف ليلة وليلة", "cp1256", "Windows-1256"),
        ("Chłopi, Łódź, Przedwiośnie", "cp1250", "Windows-1250"),
        ("Größe, Ärger, l’été — Œuvres", "cp1252", "Latin-1 or Windows-1252"),
    ],
)
def test_a_legacy_encoding_is_named_with_the_line(tmp_path, title, encoding, named):
    content = DOCUMENTS["ttl"].replace("Les Misérables", title).encode(encoding)
    with pytest.raises(InputError, match=rf"a\.ttl:3:\d+: byte 0x.. is not valid UTF-8.*probably {named}"):
        read(saved(tmp_path, "a.ttl", content))


@pytest.mark.parametrize(("title", "encoding"), [("源氏物語", "EUC-JP"), ("Dvořák", "Windows-1250")])
def test_where_several_encodings_fit_each_is_shown_with_a_word(tmp_path, title, encoding):
    with pytest.raises(InputError, match=f"{encoding}.*{title}"):
        read(saved(tmp_path, "a.ttl", DOCUMENTS["ttl"].replace("Les Misérables", title).encode(encoding)))


@pytest.mark.parametrize("controls", ["\x1fa\x1e\x1d", "\x01\x02\x10"])
def test_control_characters_in_literals_do_not_make_a_file_binary(tmp_path, controls):
    [(_, _, value)] = read(saved(tmp_path, "a.ttl", f'<a:s> <a:p> "{controls * 500}" .'))
    assert text_of(value) == controls * 500


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
@pytest.mark.parametrize("name", ["b.xml", "b.json", "b", "b.nt"])
@pytest.mark.parametrize("kept", [0, 1, 4, 40, -3])
def test_a_truncated_file_in_a_folder_is_an_error(tmp_path, packer, name, kept):
    saved(tmp_path, "a.ttl", DOCUMENTS["ttl"])
    name += {gzip: ".gz", bz2: ".bz2", lzma: ".xz"}[packer]
    saved(tmp_path, name, packer.compress(DOCUMENTS["rdf"].encode())[:kept])
    with pytest.raises(InputError, match=f"{name}: .*truncated"):
        read(tmp_path)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
class TestCompression:
    def test_is_found_without_its_extension(self, tmp_path, packer):
        assert set(read(saved(tmp_path, "a", packer.compress(DOCUMENTS["ttl"].encode("utf-16"))))) == TRIPLES

    def test_every_member_is_read(self, tmp_path, packer):
        assert (
            read_text(saved(tmp_path, "a", packer.compress(b"one\r\n") + packer.compress(b"two")))
            == "one\ntwo"
        )

    def test_truncation_is_an_error_even_when_skipping(self, tmp_path, packer):
        with pytest.raises(InputError, match="truncated"):
            read(saved(tmp_path, "a.nt.gz", packer.compress(DOCUMENTS["nt"].encode())[:-6]), skip_bad=True)

    def test_damage_is_an_error(self, tmp_path, packer):
        content = bytearray(packer.compress(DOCUMENTS["nt"].encode()))
        content[45] ^= 0xFF
        with pytest.raises(InputError, match=r"damaged|truncated"):
            read(saved(tmp_path, "a.nt", bytes(content)))


def test_a_plain_file_named_gz_is_read(tmp_path):
    assert set(read(saved(tmp_path, "a.ttl.gz", DOCUMENTS["ttl"]))) == TRIPLES


def test_line_ends_in_a_long_string_become_line_feeds(tmp_path):
    assert read(saved(tmp_path, "a.ttl", '<a:s> <a:p> """a\r\nb\\r""" .\r\n'))[0][2] == r'"a\nb\r"'


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_damaged_bytes_are_refused_or_decoded_as_python_decodes_them(encoding):
    chance, refused = random.Random(encoding), 0
    start = "\ufeff# a\n".encode(encoding)
    for _ in range(300):
        rest = bytearray("".join(chance.choices("aé源\U0001f4d6\n", k=8)).encode(encoding))
        at = chance.randrange(len(rest))
        rest[at : at + chance.randint(0, 2)] = chance.choices(
            b"\0a\x80\xc3\xd8\xdc\xed\xff", k=chance.randint(0, 2)
        )
        blocks = decode_blocks(in_blocks(start + rest, chance.randint(1, 9)), "f")
        try:
            expected = "# a\n" + rest.decode(encoding)
        except UnicodeDecodeError:
            refused += 1
            with pytest.raises(InputError, match="is not valid"):
                list(blocks)
        else:
            assert b"".join(blocks).decode() == expected
    assert 0 < refused < 300


def test_no_codec_that_xml_can_declare_ends_in_another_error():
    for name in sorted(each.name for each in pkgutil.iter_modules(encodings.__path__)):
        for rest in (b"<a/>", b"\xff\xfe\x81", b"+2AA-", b"\x1b$B\x1b", b"~{", b".xn--a"):
            with suppress(InputError):
                head = f'<?xml version="1.0" encoding="{name}"?>'.encode()
                assert b"".join(decode_blocks([head + rest], "f")).decode().startswith("<?xml")
