"""Every institution's figures as they stand."""

from dataclasses import dataclass
from datetime import date

from harvester.catalogue.database import Catalogue
from harvester.catalogue.figures import Figures, read_figures
from harvester.catalogue.institutions import Institution, list_institutions
from harvester.catalogue.tables.sources import institutions
from harvester.catalogue.viewer import Viewer
from quality.verdict import RecordClass


@dataclass(frozen=True)
class ReportLine:
    """One institution and its figures."""

    institution: Institution
    figures: Figures


def report(catalogue: Catalogue, viewer: Viewer, record_class: RecordClass | None = None) -> list[ReportLine]:
    """A line for each institution that the viewer may see, by code, including those with no records."""
    with catalogue.read() as connection:
        found = read_figures(connection, [date.max], viewer.scope(institutions.c.id), record_class)
    return [
        ReportLine(institution, found.get(institution.id, {}).get(date.max, Figures()))
        for institution in sorted(list_institutions(catalogue, viewer), key=lambda institution: institution.code)
    ]
