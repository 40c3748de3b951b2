"""Harvesting, rescoring and link checks, and what runs them."""
