"""The commands that need no catalogue."""

import typer

from quality.cli import check, convert, describe, fix, rules, schema

app = typer.Typer()
for module in (check, fix, describe, convert, rules, schema):
    app.add_typer(module.app)
