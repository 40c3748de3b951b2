"""Alembic migrations, applied whenever a catalogue is opened."""
