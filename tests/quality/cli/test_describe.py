from tests.support.command import svod
from tests.support.marc import fields, iso


def test_each_record_is_a_paragraph(tmp_path):
    (tmp_path / "export.iso").write_bytes(iso(fields(title="Волга"), "cp866") + iso(fields(title="Ока"), "cp866"))
    done = svod("describe", tmp_path / "export.iso")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == "Волга : очерки и заметки.\n\nОка : очерки и заметки.\n"


def test_records_with_no_description_are_named(tmp_path):
    (tmp_path / "export.iso").write_bytes(iso([("245", "10\x1faA title")]) + iso() + iso()[:99])
    done = svod("describe", tmp_path / "export.iso", "--lang", "ru")
    foreign, cut = done.stderr.splitlines()
    assert (done.returncode, len(done.stdout.splitlines())) == (1, 1)
    assert "№ 1 в файле: В записи нет описания" in foreign
    assert "№ 3 в файле" in cut
    assert "оборвана" in cut
