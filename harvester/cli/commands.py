"""The commands that need the catalogue."""

import typer

from harvester.cli import export, harvesting, institutions, operations, sources

app = typer.Typer()
app.add_typer(institutions.app, name="institution")
app.add_typer(sources.app, name="source")
for module in (harvesting, export, operations):
    app.add_typer(module.app)
