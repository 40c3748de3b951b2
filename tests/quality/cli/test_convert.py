import pytest

from tests.support.command import svod
from tests.support.marc import collection, contents, fields, iso, read, xml


@pytest.fixture
def export(tmp_path):
    path = tmp_path / "export.iso"
    path.write_bytes(iso(fields(title="C# за $5")) + iso(fields(2)))
    return path


def test_records_come_back_byte_for_byte_through_every_notation(export):
    data = export.read_bytes()
    for notation in ("marcxml", "line", "iso2709"):
        done = svod("convert", "-", "--to", notation, stdin=data, text=False)
        assert (done.returncode, done.stderr) == (0, b"")
        data = done.stdout
    assert data == export.read_bytes()


@pytest.mark.parametrize(("options", "charset"), [([], "0189"), (["--keep-100"], "50  ")])
def test_another_encoding_is_declared_in_100(export, tmp_path, options, charset):
    output = tmp_path / "out.iso"
    svod("convert", export, "--to", "iso2709", "--to-encoding", "windows-1251", "--output", output, *options)
    assert output.read_bytes().endswith(iso(fields(2, charset=charset), "cp1251"))


def test_records_that_cannot_be_held_are_named_and_the_rest_written(export):
    export.write_text(collection(xml(fields(title="я" * 6000)), "<record/>", xml(fields(3))), encoding="utf-8")
    done = svod("convert", export, "--to", "iso2709", text=False)
    assert (done.returncode, contents(read(done.stdout))) == (1, [fields(3)])
    too_long, unreadable, summary = done.stderr.decode().splitlines()
    assert "No. 1 in the file: Record RU\\LIB\\1 cannot be written: field 200" in too_long
    assert "No. 2 in the file: The fields of the record at byte" in unreadable
    assert summary == "svod: Records written: 1. Left out: 2."


def test_the_input_is_never_overwritten(export):
    data = export.read_bytes()
    done = svod("convert", export, "--to", "line", "--output", export)
    assert (done.returncode, export.read_bytes()) == (2, data)
    assert "never overwritten" in done.stderr


@pytest.mark.parametrize(
    ("content", "options"), [(b"%PDF-1.7", []), (iso(), ["--to-encoding", "klingon"])], ids=["input", "call"]
)
def test_a_failure_leaves_an_earlier_output_as_it_was(export, tmp_path, content, options):
    export.write_bytes(content)
    output = tmp_path / "out.xml"
    output.write_bytes(b"earlier")
    done = svod("convert", export, "--to", "marcxml", "--output", output, *options)
    assert (done.returncode, len(done.stderr.splitlines()), output.read_bytes()) == (2, 1, b"earlier")
    assert sorted(tmp_path.iterdir()) == [export, output]
