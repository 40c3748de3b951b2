"""The commands that work on the catalogue."""
