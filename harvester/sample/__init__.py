"""Invented libraries and records for the demo, tests and benchmarks."""
