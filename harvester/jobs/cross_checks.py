"""The job that compares records with each other: after every run, and daily."""

from harvester.catalogue.database import Catalogue
from harvester.catalogue.register_update import catch_up


def cross_check(catalogue: Catalogue, source_id: int | None = None) -> None:
    """Bring the register and the catalogue-wide findings in line with one source's records, or with everyone's."""
    catch_up(catalogue, source_id)
