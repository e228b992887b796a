"""Exactly what each editor makes of a text."""

import bz2
import codecs
import gzip
import json
import lzma

import pytest

from tests.fixing.editing import patched, plan, working_copy
from wemi.fixing.changes import CannotEditError
from wemi.fixing.editors import turtle
from wemi.fixing.edits import Edit
from wemi.fixing.output import replace_inputs

EX, CRM = "http://example.org/", "http://www.cidoc-crm.org/cidoc-crm/"
OLD, RDF = "http://old.example/", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
A, B, P = (f"<{EX}{name}>" for name in "abp")
RENAME = {"renames": {f"<{EX}old>": f"<{EX}new>"}}
MOVE = {"renames": {f"<{OLD}E5_Event>": f"<{CRM}E5_Event>"}}
SUCCEED = {**MOVE, "rule": "spelling-superseded"}
INVERT = {"replacements": {(A, P, B): ((A, f"<{EX}q>", B),)}}
SWAP = {"replacements": {(A, P, B): ((B, P, A),)}}
REMOVE = {"replacements": {(A, P, A): ()}}
UNQUOTE = {"replacements": {(A, P, f'"{EX}b"'): ((A, P, B),)}}
TYPE = {"types": {A: [f"<{EX}D>"]}}


def edited(folder, name, text, mends, **options):
    (file := folder / name).write_bytes(text.encode())
    copy = working_copy(file, **options)
    copy.apply(plan(**mends))
    assert patched(text.encode(), copy) == copy.document.path.read_bytes()
    return copy.document.path.read_bytes().decode()


@pytest.mark.parametrize(
    ("mends", "before", "after"),
    [
        (RENAME, ":old :old :old, (:old), :older, :old.x.", ":new :new :new, (:new), :older, :old.x."),
        (RENAME, ":a :p 1.5, 2.\n:a :p :old.[] :p 3.", ":a :p 1.5, 2.\n:a :p :new.[] :p 3."),
        (RENAME, f"@base <{EX}> . <old> <p> <\\u006Fld> .", f"@base <{EX}> . <{EX}new> <p> <{EX}new> ."),
        (RENAME, ':a :old "x"^^:old, ":old" . # :old', ':a :new "x"^^:old, ":old" . # :old'),
        (RENAME, ":old { :a :p :old } GRAPH :old {}", ":old { :a :p :new } GRAPH :old {}"),
        (RENAME, ":a :p :old . PREFIX : <a:> :a :p :old .", ":a :p :new . PREFIX : <a:> :a :p :old ."),
        (RENAME, "<< [] :old :b >> :p <<( :a :old 1 )>> .", "<< [] :new :b >> :p <<( :a :new 1 )>> ."),
        (RENAME, ":old :same :new ; :p 1 . :a a :old .", ":old :same :new ; :p 1 . :a a :new ."),
        (INVERT, ":a :p :b {| :by :c |} .", ":a :q :b {| :by :c |} ."),
        (INVERT, ":a :p :c, :b, :d .", ":a :p :c ; :q :b ; :p :d ."),
        (INVERT, ":a :p :b,\n  :c .", ":a :q :b ;\n  :p :c ."),
        (SWAP, ":a :p :b . # why\n", ":b :p :a . # why\n"),
        (SWAP, "  :a a :C ; :p :b . # why\n", "  :a a :C . # why\n  :b :p :a .\n"),
        (SWAP, ":g { :a :p :b, :c }\n", ":g { :a :p :c . :b :p :a . }\n"),
        (REMOVE, ":b a :C .\n:a :p :a .\n:c a :C .\n", ":b a :C .\n:c a :C .\n"),
        (REMOVE, ":a a :C ; # kept\n  :p :a .\n", ":a a :C . # kept\n"),
        (REMOVE, ":a a :C ;\n  :p :a ;\n  :q 1 .\n", ":a a :C ;\n  :q 1 .\n"),
        (REMOVE, ":a :p :a, :b, :a .", ":a :p :b ."),
        (UNQUOTE, f":a :p '''{EX}b''', '{EX}b'@en .", f":a :p <{EX}b>, '{EX}b'@en ."),
        (TYPE, ":a a :C ; :p 1 .", ":a a :C, :D ; :p 1 ."),
        (MOVE, f"@prefix o: <{OLD}> . :a a o:E5_Event .", f"@prefix o: <{CRM}> . :a a o:E5_Event ."),
        (
            SUCCEED,
            f"PREFIX o: <{OLD}> # old\n:a a o:E5_Event .",
            f"PREFIX o: <{OLD}> # old\nPREFIX crm: <{CRM}>\n:a a crm:E5_Event .",
        ),
    ],
)
def test_turtle(tmp_path, mends, before, after):
    head = f"@prefix : <{EX}> .\n"
    assert edited(tmp_path, "data.trig", head + before, mends) == head + after


@pytest.mark.parametrize(
    ("mends", "before", "after"),
    [
        (INVERT, f"{A}{P}{B}<a:g>.#c", f"{A}<{EX}q>{B}<a:g>.#c"),
        (SWAP, f"{A} {P} {B} _:g . # c\n", f"{B} {P} {A} _:g . # c\n"),
        (REMOVE, f"{A} {P} {A} .\n{A} {P} {B} .\n{A} {P} {A} <a:g> .\n", f"{A} {P} {B} .\n"),
        (
            TYPE,
            f"{A} <{RDF}type> {B} <a:g> . # c\n",
            f"{A} <{RDF}type> {B} <a:g> . # c\n{A} <{RDF}type> <{EX}D> <a:g> .\n",
        ),
        (RENAME, f"<< {A} <{EX}old> {B} >> {P} {B} .\n", f"<< {A} <{EX}new> {B} >> {P} {B} .\n"),
    ],
)
def test_nquads(tmp_path, mends, before, after):
    assert edited(tmp_path, "data.nq", before, mends) == after


def about_a(content):
    return f'<r:Description r:about="&ex;a">{content}</r:Description>'


@pytest.mark.parametrize(
    ("mends", "before", "after"),
    [
        (RENAME, "<old r:about='&ex;old' e:old='old'/>", "<new r:about='&ex;new' e:new='old'/>"),
        (RENAME, "<C><old  >old</old ><!-- <old/> --></C>", "<C><new  >old</new ><!-- <old/> --></C>"),
        (
            RENAME,
            '<C><old r:parseType="Literal"><old/></old><p><![CDATA[<old>]]></p></C>',
            '<C><new r:parseType="Literal"><old/></new><p><![CDATA[<old>]]></p></C>',
        ),
        (RENAME, f'<C xml:base="{EX}x" r:type="old"/>', f'<C xml:base="{EX}x" r:type="new"/>'),
        (INVERT, about_a('<p><C r:about="&ex;b"/></p>'), about_a('<q><C r:about="&ex;b"/></q>')),
        (UNQUOTE, about_a("<p>&ex;b<!-- c --></p>"), about_a(f'<p r:resource="{EX}b"/><!-- c -->')),
        (
            UNQUOTE,
            '<C r:about="&ex;a" e:p="&ex;b"/>',
            f'<C r:about="&ex;a">\n  <p r:resource="{EX}b"/>\n</C>',
        ),
        (REMOVE, about_a('\n  <p r:resource="&ex;a"/>\n'), about_a("\n")),
        (
            TYPE,
            '<C r:about="&ex;a">\n\t<p/></C>',
            f'<C r:about="&ex;a">\n\t<r:type r:resource="{EX}D"/>\n\t<p/></C>',
        ),
        (
            SWAP,
            about_a('<p r:resource="&ex;b"/>'),
            about_a("") + f'\n<r:Description r:about="{EX}b"><p r:resource="{EX}a"/></r:Description>',
        ),
        (MOVE, f'<E5_Event xmlns="{OLD}"/>', f'<E5_Event xmlns="{CRM}"/>'),
        (SUCCEED, f'<o:E5_Event xmlns:o="{OLD}"/>', f'<crm:E5_Event xmlns:o="{OLD}" xmlns:crm="{CRM}"/>'),
    ],
)
def test_rdfxml(tmp_path, mends, before, after):
    head = f'\n<?xml version="1.0"?><!DOCTYPE r:RDF [<!ENTITY ex "{EX}">]>\n'
    head += f'<r:RDF xmlns:r="{RDF}" xmlns="{EX}" xmlns:e="{EX}">\n'
    assert edited(tmp_path, "data.rdf", f"{head}{before}\n</r:RDF>", mends) == f"{head}{after}\n</r:RDF>"


@pytest.mark.parametrize(
    ("mends", "before", "after"),
    [
        (RENAME, {"@type": "old", "e:old": "old"}, {"@type": "new", "e:new": "old"}),
        (RENAME, {"old": 1, "new": [2]}, {"new": [2, 1]}),
        (RENAME, {"p": {"@list": [{"@id": "e:old"}, {}]}}, {"p": {"@list": [{"@id": "e:new"}, {}]}}),
        (RENAME, {"@reverse": {"old": {"@type": "old"}}}, {"@reverse": {"new": {"@type": "new"}}}),
        (
            RENAME,
            {"@context": {"t": {"@id": "e:old", "@container": "@language"}}, "t": {"en": "old"}},
            {"@context": {"t": {"@id": "e:new", "@container": "@language"}}, "t": {"en": "old"}},
        ),
        (
            RENAME,
            {"@context": {"C": {"@id": "e:C", "@context": {"t": "e:old"}}}, "@type": "C", "t": 1},
            {"@context": {"C": {"@id": "e:C", "@context": {"t": "e:new"}}}, "@type": "C", "t": 1},
        ),
        (INVERT, {"link": ["e:b", "e:c"]}, {"link": ["e:c"], "q": {"@id": "e:b"}}),
        (SWAP, {"link": "e:b"}, {"@reverse": {"link": {"@id": "e:b"}}}),
        (REMOVE, {"link": "e:a", "q": 1}, {"q": 1}),
        (UNQUOTE, {"p": [f"{EX}b", {"@value": f"{EX}b"}]}, {"p": [{"@id": f"{EX}b"}, {"@id": f"{EX}b"}]}),
        (TYPE, {"@type": "C"}, {"@type": ["C", "D"]}),
        (
            MOVE,
            {"@context": {"o": OLD}, "@type": "o:E5_Event"},
            {"@context": {"o": CRM}, "@type": "o:E5_Event"},
        ),
    ],
)
def test_jsonld(tmp_path, mends, before, after):
    def document(node):
        context = {"@vocab": EX, "e": EX, "link": {"@id": "e:p", "@type": "@id"}}
        return json.dumps({"@context": context, "@graph": [{"@id": "e:a", **node}]})

    assert edited(tmp_path, "data.jsonld", document(before), mends) == document(after)


def test_a_statement_that_cannot_move_is_left_and_the_others_are_mended(tmp_path):
    (file := tmp_path / "data.ttl").write_text(f"{A} {P} {B} {{| {P} 1 |}} ; <{EX}old> 2 .")
    copy = working_copy(file)
    assert copy.apply(plan(**SWAP, **RENAME))
    assert copy.document.path.read_text() == file.read_text().replace("old", "new")
    assert copy.declined == {(A, P, B)}


@pytest.mark.parametrize("wrong", [f"<{EX}other>", f"<{EX}new> . {A} {P} {A}", f"<{EX}new> <a:g>", "<"])
def test_an_edit_that_does_not_give_the_mended_graph_is_refused(tmp_path, monkeypatch, wrong):
    text = f"{A} {P} <{EX}old> .\n".encode()
    (file := tmp_path / "data.nq").write_bytes(text)
    pieces = [(text, [Edit(text.rindex(b"<"), len(text) - 3, wrong)])]
    monkeypatch.setattr(turtle, "edit_turtle", lambda *_: pieces)
    with pytest.raises(CannotEditError):
        working_copy(file).apply(plan(**RENAME))


@pytest.mark.parametrize("name", ["data.nt", "data.ttl"])
def test_what_skip_bad_skips_stays_as_it_is(tmp_path, name):
    text = f'{A} {P} <{EX}old> .\n{A} {P} "a" "b" <{EX}old> .\n{B} {P} <{EX}old> .\n'
    expected = text.replace(f"{P} <{EX}old>", f"{P} <{EX}new>")
    head = f"@prefix : <{EX}> .\n" * (name == "data.ttl")
    assert edited(tmp_path, name, head + text, RENAME, skip_bad=True) == head + expected


TURTLE = f'@prefix : <{EX}> .\n# café\n:a a :C ;\n  :old "é" .\n'
XML = (
    f'<?xml version="1.0" encoding="ISO-8859-1"?>\n<r:RDF xmlns:r="{RDF}" xmlns="{EX}"><old/><!--é--></r:RDF>'
)


@pytest.mark.parametrize(
    ("text", "store", "load"),
    [
        (TURTLE, lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"), bytes),
        (TURTLE, lambda text: text.replace("\n", "\r").encode(), bytes),
        (TURTLE, lambda text: text.replace("\n", "\r\n", 1).encode(), bytes),
        (TURTLE, lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"), bytes),
        (TURTLE, lambda text: text.encode("utf-16-le"), bytes),
        (XML, lambda text: text.encode("latin-1"), bytes),
        (XML.replace("ISO-8859-1", "UTF-16"), lambda text: text.encode("utf-16"), bytes),
        (TURTLE, lambda text: gzip.compress(text.encode("utf-16")), gzip.decompress),
        (TURTLE, lambda text: bz2.compress(text.encode()), bz2.decompress),
        (
            TURTLE,
            lambda text: gzip.compress(lzma.compress(text.encode())),
            lambda stored: lzma.decompress(gzip.decompress(stored)),
        ),
    ],
)
def test_a_file_is_stored_as_it_was(tmp_path, text, store, load):
    (file := tmp_path / "data").write_bytes(store(text))
    copy = working_copy(file)
    copy.apply(plan(**RENAME))
    replace_inputs([copy])
    assert load(file.read_bytes()) == load(store(text.replace("old", "new")))
