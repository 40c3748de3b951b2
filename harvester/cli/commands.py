"""The commands that need the catalogue."""

import typer

from harvester.cli import duplicates, export, harvesting, institutions, links, operations, reports, sources, users

app = typer.Typer()
for name, module in (("institution", institutions), ("source", sources), ("user", users), ("links", links)):
    app.add_typer(module.app, name=name)
for module in (harvesting, reports, duplicates, export, operations):
    app.add_typer(module.app)
