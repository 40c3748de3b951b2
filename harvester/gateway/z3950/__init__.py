"""Z39.50, served."""

from harvester.gateway.z3950.server import Z3950Server

__all__ = ["Z3950Server"]
