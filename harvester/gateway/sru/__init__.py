"""SRU 1.1, 1.2 and 2.0, served."""

from harvester.gateway.sru.app import sru_app

__all__ = ["sru_app"]
