"""Judges one record, with no database and no network."""
