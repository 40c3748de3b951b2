"""Runs the real `svod` command."""

import os
import subprocess
import sys

SVOD = [sys.executable, "-m", "svod"]


def environment(database=None, **variables):
    """The variables for a child `svod`: English, and never the developer's own catalogue or settings."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("SVOD_")}
    return inherited | {"SVOD_LANG": "en", "SVOD_DATABASE_URL": database or "unset://"} | variables


def svod(*arguments, database=None, stdin=None, text=True, timeout=120, **variables):
    """Run `svod` to its end. Whatever else it does, it must not print a traceback."""
    done = subprocess.run(
        [*SVOD, *map(str, arguments)],
        env=environment(database, **variables),
        input=stdin,
        capture_output=True,
        encoding="utf-8" if text else None,
        timeout=timeout,
    )
    assert "Traceback" not in str(done.stderr), done.stderr
    return done
