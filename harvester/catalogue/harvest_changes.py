"""What each harvest did to an institution's findings."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from harvester.catalogue.database import Catalogue
from harvester.catalogue.institutions import find_institution
from harvester.catalogue.runs import RUNS, RunKind, run_of
from harvester.catalogue.tables.sources import runs, sources
from harvester.catalogue.tables.tallies import run_changes
from harvester.catalogue.viewer import Viewer
from quality.verdict import Severity


@dataclass(frozen=True)
class RuleFlow:
    """A rule's findings that one run brought, saw mended, or took away with their records."""

    rule: str
    new: int
    fixed: int
    withdrawn: int


@dataclass(frozen=True)
class HarvestChange:
    """A run, and the rules that it touched, those it touched most first."""

    started_at: datetime
    source: str | None
    """`None` for an imported file."""
    new_records: int
    changed_records: int
    withdrawn_records: int
    rules: tuple[RuleFlow, ...]


def harvest_changes(
    catalogue: Catalogue, viewer: Viewer, code: str, severity: Severity, *, limit: int, offset: int = 0
) -> list[HarvestChange]:
    """The institution's runs that changed any record, the latest first, with their findings of one severity."""
    changed = runs.c.new + runs.c.changed + runs.c.withdrawn + runs.c.unreadable > 0
    with catalogue.read() as connection:
        own = sources.c.institution_id == find_institution(connection, viewer, code).id
        latest = RUNS.where(own, changed).order_by(runs.c.id.desc()).limit(limit).offset(offset)
        found = [run_of(row) for row in connection.execute(latest)]
        flows: dict[int, list[RuleFlow]] = {run.id: [] for run in found}
        stored = run_changes.c
        query = select(stored["run_id", "rule", "new", "fixed", "withdrawn"]).where(
            stored.run_id.in_(flows), stored.severity == severity.value
        )
        for run_id, *flow in connection.execute(
            query.order_by((stored.new + stored.fixed + stored.withdrawn).desc(), stored.rule)
        ):
            flows[run_id].append(RuleFlow(*flow))
    return [
        HarvestChange(
            run.started_at,
            None if run.kind is RunKind.IMPORT else run.source,
            run.new + run.unreadable,
            run.changed,
            run.withdrawn,
            tuple(flows[run.id]),
        )
        for run in found
    ]
