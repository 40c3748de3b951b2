import shutil
import subprocess

import pytest
from typer.testing import CliRunner

from quality.cli.commands import app
from quality.profile import load_profile
from tests.support.examples import BASES, BOOK, record
from tests.support.marc import iso


def printed(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout_bytes


@pytest.mark.skipif(not shutil.which("marcvalidate"), reason="install libmarc-schema-perl")
def test_marcvalidate_can_use_the_schema(tmp_path):
    faulty = record(BOOK, "001 faulty", "139 1#$aua##", "304 ##$aОчерк", "330 ##$aОдин$aДва$qТри")
    (tmp_path / "records.iso").write_bytes(b"".join(iso(view.entries) for view in (*map(record, BASES), faulty)))
    (tmp_path / "rusmarc.json").write_bytes(printed("schema"))
    command = ["marcvalidate", "--schema", "rusmarc.json", "records.iso"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).splitlines() == [
        "faulty\t139\tunknown first indicator\t1",
        "faulty\t304\tunknown field\t",
        "faulty\t330\tsubfield is not repeatable\ta",
        "faulty\t330\tunknown subfield\tq",
    ]


def test_a_printed_profile_can_be_saved_and_used(tmp_path):
    (tmp_path / "own.toml").write_bytes(printed("profile", "minimum-2019"))
    assert load_profile(tmp_path / "own.toml").elements == load_profile("minimum-2019").elements
