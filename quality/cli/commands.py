"""The commands that need no catalogue."""

import typer

from quality.cli import check, convert, describe, schema

app = typer.Typer()
for module in (check, describe, convert, schema):
    app.add_typer(module.app)
