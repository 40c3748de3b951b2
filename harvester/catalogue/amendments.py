"""Changes to findings that come from outside the record: catalogue-wide rules, and waivers."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from sqlalchemy import Connection, delete, select

from harvester.catalogue.bulk import batches, upsert
from harvester.catalogue.database import Catalogue
from harvester.catalogue.ledger import Ledger
from harvester.catalogue.tables.records import records, waivers
from quality.verdict import Finding


def set_catalogue_findings(catalogue: Catalogue, rule_name: str, findings: Mapping[int, Sequence[Finding]]) -> None:
    """Make the rule's findings on these records exactly those given. Withdrawn records are passed over."""
    for record_ids in batches(findings):
        by_institution: dict[int, list[int]] = defaultdict(list)
        with catalogue.read() as connection:
            owners = select(records.c.id, records.c.institution_id).where(records.c.id.in_(record_ids))
            for record_id, institution_id in connection.execute(owners):
                by_institution[institution_id].append(record_id)
        for institution_id, owned in by_institution.items():
            with catalogue.write() as connection:
                ledger = Ledger(connection, institution_id, catalogue.today())
                for record_id in ledger.load(owned):
                    ledger.set_catalogue_findings(record_id, rule_name, findings[record_id])
                ledger.save()


def set_waiver(connection: Connection, today: date, record_id: int, rule: str, location: str, waived: bool) -> None:
    """Waive a record's warnings of this rule at this location, now and in later versions, or end the waiver."""
    institution_id = connection.execute(select(records.c.institution_id).where(records.c.id == record_id)).scalar_one()
    ledger = Ledger(connection, institution_id, today)
    key = {"record_id": record_id, "rule": rule, "location": location}
    if waived:
        connection.execute(upsert(connection, waivers).values(key).on_conflict_do_nothing())
    else:
        connection.execute(delete(waivers).filter_by(**key))
    if ledger.load([record_id]):
        ledger.apply_waivers(record_id)
        ledger.save()
