"""Tells whether two records stand for one original: reads what each says of it, compares, and groups."""
