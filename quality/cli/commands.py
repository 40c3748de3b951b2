"""The commands that need no catalogue."""

import typer

app = typer.Typer()
