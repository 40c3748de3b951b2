import io
import shutil
import subprocess

import pymarc
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from quality.errors import SvodError
from quality.marc.encodings import CHARSET_CODES
from quality.marc.interop import from_pymarc, read_pymarc, to_pymarc
from quality.marc.reading import Notation
from quality.marc.record import RecordView
from quality.marc.writing import RecordWriter, UnwritableError, write_record
from tests.support.marc import ENCODINGS, LEADER, contents, faults, fields, iso, read, records

RECORD = RecordView(LEADER, fields())


def written(views, notation, encoding="utf-8", **options):
    stream = io.BytesIO()
    with RecordWriter(stream, notation, encoding, **options) as writer:
        for view in views:
            writer.write(view)
    return stream.getvalue()


def without_lengths(record):
    return record.leader[5:12], record.leader[17:], record.entries


@pytest.mark.parametrize("notation", Notation)
@given(st.lists(records(), min_size=1, max_size=3), st.sampled_from(ENCODINGS))
def test_write_then_read_is_the_identity(notation, views, encoding):
    readings = read(written(views, notation, encoding, declare_encoding=False), encoding)
    assert [without_lengths(reading.record) for reading in readings] == list(map(without_lengths, views))
    assert not any(faults(readings))


@pytest.mark.parametrize("notation", Notation)
@given(records(extra=["\x1e", "\x1f", "\x1d", "\x00", "\x0b", "\x85", "\x98", "\xa0", "\u2028", "\ufeff", "ѣ", "𝄞"]))
def test_a_record_is_written_exactly_or_refused(notation, view):
    try:
        data = written([view], notation, declare_encoding=False)
    except UnwritableError:
        assert notation != Notation.LINE
    else:
        assert contents(read(data)) == [view.entries]


@pytest.mark.parametrize("notation", Notation)
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_100_is_made_to_name_the_encoding_and_nothing_else_changes(notation, encoding):
    record = RecordView(
        "00000nam0a2200000 i 450 ", [(tag, text.replace("50      ", "01020304")) for tag, text in fields()]
    )
    [reading] = read(written([record], notation, encoding))
    assert without_lengths(reading.record) == ("nam0a22", " i 450 ", fields(charset=CHARSET_CODES[encoding]))
    assert (reading.encoding, reading.damage) == (encoding, ())


@pytest.mark.parametrize("charset", ["50##", "5003", "018"])
def test_a_100_that_is_right_or_out_of_position_is_left(charset):
    assert write_record(RecordView(LEADER, fields(charset=charset)), Notation.ISO2709) == iso(fields(charset=charset))


@pytest.mark.parametrize(
    ("notation", "encoding", "added", "words"),
    [
        ("iso2709", "utf-8", [("330", "  \x1fa" + "я" * 4998)], "field 330 takes 10001 bytes"),
        ("iso2709", "utf-8", [("330", "  \x1fa" + "я" * 4000)] * 13, "allows 99,999"),
        ("iso2709", "cp1251", [("517", "1 \x1faВѣсти")], r"no character “ѣ” \(U\+0463\), which is in 517"),
        ("line", "koi8-r", [("517", "1 \x1fa№ 1")], "koi8-r has no character “№”"),
        ("iso2709", "utf-8", [("98765", "  \x1faА")], "the tag “98765”"),
        ("line", "utf-8", [("9", "  \x1faА")], "the tag “9”"),
        ("marcxml", "utf-8", [("300", "  \x1faА\x0bБ")], r"300 has the control character U\+000B"),
        ("marcxml", "utf-8", [("300", "  А\x1faБ")], "text outside its subfields"),
        ("marcxml", "utf-8", [("330", "  \x1fa" + "&" * 300_000)], "over 1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_held_is_named_and_leaves_the_file_sound(notation, encoding, added, words):
    stream = io.BytesIO()
    with RecordWriter(stream, Notation(notation), encoding, declare_encoding=False) as writer:
        with pytest.raises(UnwritableError, match=rf"Record RU\\LIB\\5 .*{words}"):
            writer.write(RecordView(LEADER, fields(5) + added))
        writer.write(RECORD)
    assert contents(read(stream.getvalue())) == [fields()]


def test_a_cyrillic_leader_fits_a_code_page_but_not_utf8():
    record = RecordView(LEADER.replace("a", "а"), fields())
    assert read(write_record(record, Notation.ISO2709, "cp1251"))[0].record.leader[6] == "а"
    with pytest.raises(UnwritableError, match="more than one byte"):
        write_record(record, Notation.ISO2709)


def test_utf16_is_not_written():
    with pytest.raises(SvodError, match="Use utf-8"):
        write_record(RECORD, Notation.LINE, "utf-16")


def test_line_notation_escapes_only_what_it_would_misread():
    record = RecordView(LEADER, [("135", "  \x1fad #"), ("200", "1 \x1faC# за $5 {так}")])
    assert write_record(record, Notation.LINE).decode().splitlines()[1:] == [
        "135 ##$ad#{num}",
        "200 1#$aC# за {dollar}5 {так}",
    ]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_xml_parsers_read_every_encoding(encoding):
    root = etree.fromstring(written([RecordView(LEADER, fields(title="Вѣсти"))], Notation.MARCXML, encoding))
    assert root.findtext(".//{*}datafield[@tag='200']/{*}subfield") == "Вѣсти"


@pytest.mark.skipif(not shutil.which("yaz-marcdump"), reason="install the system package yaz")
@pytest.mark.parametrize(("notation", "name"), [(Notation.ISO2709, "marc"), (Notation.MARCXML, "marcxml")])
@pytest.mark.parametrize("back", ["marc", "marcxml", "marcxchange", "line"])
def test_yaz_reads_what_is_written_and_the_reverse(notation, name, back, tmp_path):
    (tmp_path / "records").write_bytes(written([RECORD] * 2, notation))
    done = subprocess.run(
        ["yaz-marcdump", "-i", name, "-o", back, tmp_path / "records"], capture_output=True, check=True
    )
    assert contents(read(done.stdout)) == [fields()] * 2


@given(records())
def test_a_record_passes_through_pymarc_unchanged(view):
    assert from_pymarc(to_pymarc(view)) == view


def test_odd_fields_pass_through_pymarc_unchanged():
    view = RecordView(LEADER, [("9", "  \x1faА"), ("300", "  текст\x1faБ"), ("00A", "данные")])
    assert from_pymarc(to_pymarc(view)) == view


def test_a_pymarc_record_that_was_not_decoded_is_read():
    assert from_pymarc(pymarc.Record(iso(encoding="cp1251"), to_unicode=False)).entries == fields()


def test_a_file_is_read_as_pymarc_records():
    record, cut = read_pymarc(io.BytesIO(iso(encoding="cp866") + iso()[:90]))
    assert (record["200"]["a"], str(record.leader)[5:10], cut) == ("Записки уездного краеведа", "nam0 ", None)
