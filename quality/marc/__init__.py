"""Reads and writes records: ISO 2709, XML and line notation."""
