"""The commands that need the catalogue."""

import typer

from harvester.cli import duplicates, export, harvesting, institutions, links, operations, sources

app = typer.Typer()
app.add_typer(institutions.app, name="institution")
app.add_typer(sources.app, name="source")
app.add_typer(links.app, name="links")
for module in (harvesting, duplicates, export, operations):
    app.add_typer(module.app)
