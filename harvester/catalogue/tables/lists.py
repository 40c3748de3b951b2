"""Indexes that serve an institution's error list."""

from sqlalchemy import Index

from harvester.catalogue.tables.records import findings

Index(None, findings.c.institution_id, findings.c.rule)
