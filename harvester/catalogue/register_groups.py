"""Brings the register's groups in line with changed records, looking no further than what those can affect."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, select

from harvester.catalogue.bulk import batches, insert_rows
from harvester.catalogue.database import Catalogue
from harvester.catalogue.register_findings import Outcome, rows_for
from harvester.catalogue.register_queue import Cell, Change
from harvester.catalogue.tables.register import (
    addresses,
    duplicate_groups,
    duplicate_members,
    original_keys,
    originals,
    ruled_records,
    rulings,
)
from harvester.catalogue.tables.sources import institutions
from quality.originals.comparison import Reason
from quality.originals.efforts import Holding, earliest_connected, weigh_efforts
from quality.originals.grouping import group_originals
from quality.originals.original import ANY_YEAR, describe
from quality.originals.statement import Statement
from quality.rules.catalogue import DIGITISATION_OVERDUE, ORIGINAL_DUPLICATED, finding
from quality.verdict import Finding

_HOLDERS_NAMED = 5
_WORTH_REMEMBERING = 2000
_MEMBERS = duplicate_members.c

Group = dict[int, frozenset[Reason]]


class _Ruling(NamedTuple):
    is_split: bool
    kept: set[int]
    taken_out: set[int]


def regroup(catalogue: Catalogue, change: Change, settled: set[int]) -> list[Outcome]:
    """Group the changed records anew with all that they may join or part, and say what that finds.

    `settled` gathers the records of large regions that this cross-check has seen to, so that a title
    borne by thousands is worked through once, and not again for each page that has one of them.
    """
    with catalogue.read() as connection:
        region = _Region(connection, change, settled)
        present = region.present
        described = {
            record_id: describe(Statement(*row.statement), present[record_id].source_id)
            for row in rows_for(
                connection, select(*originals.c["record_id", "statement"]), originals.c.record_id, region.accompanied
            )
            if (record_id := row.record_id) in present
        }
        groups = _as_ruled(group_originals(described), region.rulings, present.keys())
        holdings = _holdings(connection, present, [record_id for group in groups for record_id in group])
        names = dict(connection.execute(select(*institutions.c["id", "name"])).tuples().all()) if groups else {}
    group_rows, member_rows = [], []
    doubled: dict[int, list[Finding]] = {}
    fulfilled: set[int] = set()
    for group in groups:
        kind, copy_of, rivals = weigh_efforts({member: holdings[member] for member in group})
        if kind is None:
            continue
        number = min(group)
        revision = zlib.crc32(repr(sorted(group)).encode())
        group_rows.append((number, kind.value, _is_confirmed(group, region.rulings), len(group), revision))
        member_rows += [
            (member, number, holdings[member].institution, copy_of[member], " ".join(sorted(reasons)))
            for member, reasons in group.items()
        ]
        doubled |= {member: [_doubled(holdings[member], rivals[member], names)] for member in group if rivals[member]}
        if not all(holdings[member].planned for member in group):
            fulfilled.update(group)
    _store(catalogue, region.former_groups, group_rows, member_rows)
    if len(region.accompanied) >= _WORTH_REMEMBERING or len(region.accompanied) > 2 * len(change.record_ids) > 100:
        settled |= region.accompanied
    late = _overdue(catalogue.today(), (row for record_id, row in present.items() if record_id not in fulfilled))
    return [Outcome(ORIGINAL_DUPLICATED, region.records, doubled), Outcome(DIGITISATION_OVERDUE, region.records, late)]


def falling_due(connection: Connection, since: date, until: date) -> list[int]:
    """The candidates whose planned date lies from `since` up to, but not including, `until`."""
    due = originals.c.due
    return list(connection.scalars(select(originals.c.record_id).where(due >= since, due < until)))


class _Region:
    """The changed records and all that they reach through a shared key, a former group or a ruling."""

    def __init__(self, connection: Connection, change: Change, settled: set[int]) -> None:
        self._connection = connection
        self._by_digest: dict[int, dict[int, list[int]]] = {}
        self._followed: set[Cell] = set()
        self.records: set[int] = set()
        self.present: dict[int, Any] = {}
        """The rows in `originals` of those that are still copies or candidates."""
        self.accompanied: set[int] = set()
        """Those that share a key with another, and so are worth comparing."""
        self.former_groups: set[int] = set()
        self.rulings: dict[int, _Ruling] = {}
        reached = (set(change.record_ids) | self._sharing(change.former_cells)) - settled
        while reached:
            self.records |= reached
            reached = (self._by_keys(reached) | self._by_groups(reached) | self._by_rulings(reached)) - self.records

    def _by_keys(self, record_ids: set[int]) -> set[int]:
        query = select(*originals.c["record_id", "source_id", "institution_id", "planned", "due", "cells"])
        rows = {row.record_id: row for row in rows_for(self._connection, query, originals.c.record_id, record_ids)}
        self.present |= rows
        return self._sharing([(digest, year) for row in rows.values() for digest, year in row.cells])

    def _sharing(self, cells: Iterable[Cell]) -> set[int]:
        fresh = set(cells) - self._followed
        self._followed |= fresh
        unread = {digest for digest, _ in fresh} - self._by_digest.keys()
        self._by_digest |= {digest: {} for digest in unread}
        for digest, year, record_id in rows_for(
            self._connection, select(original_keys), original_keys.c.digest, unread
        ):
            self._by_digest[digest].setdefault(year, []).append(record_id)
        found: set[int] = set()
        for digest, year in fresh:
            by_year = self._by_digest[digest]
            years = by_year.keys() if year == ANY_YEAR else by_year.keys() & {year, ANY_YEAR}
            sharing = [record_id for each in years for record_id in by_year[each]]
            found.update(sharing)
            if len(sharing) > 1:
                self.accompanied.update(sharing)
        return found

    def _by_groups(self, record_ids: set[int]) -> set[int]:
        own = rows_for(self._connection, select(_MEMBERS.group_id), _MEMBERS.record_id, record_ids)
        groups = {row.group_id for row in own} - self.former_groups
        self.former_groups |= groups
        return {
            row.record_id for row in rows_for(self._connection, select(_MEMBERS.record_id), _MEMBERS.group_id, groups)
        }

    def _by_rulings(self, record_ids: set[int]) -> set[int]:
        ruled = ruled_records.c
        own = rows_for(self._connection, select(ruled.ruling_id), ruled.record_id, record_ids)
        query = select(ruled_records, rulings.c.is_split).join_from(
            ruled_records, rulings, rulings.c.id == ruled.ruling_id
        )
        rows = list(
            rows_for(self._connection, query, ruled.ruling_id, {row.ruling_id for row in own} - self.rulings.keys())
        )
        for row in rows:
            ruling = self.rulings.setdefault(row.ruling_id, _Ruling(row.is_split, set(), set()))
            (ruling.taken_out if row.taken_out else ruling.kept).add(row.record_id)
        return {row.record_id for row in rows}


def _as_ruled(groups: list[Group], ruled: Mapping[int, _Ruling], present: Iterable[int]) -> list[Group]:
    """Join what was confirmed, and then part what was split."""
    if not ruled:
        return groups
    reasons = dict.fromkeys(present, frozenset[Reason]()) | {
        member: why for group in groups for member, why in group.items()
    }
    confirmed = [ruling.kept & reasons.keys() for ruling in ruled.values() if not ruling.is_split]
    leader = earliest_connected(reasons, [*groups, *confirmed])
    parted_by: dict[int, list[int]] = defaultdict(list)
    for number, ruling in ruled.items():
        beside_kept = {leader[member] for member in ruling.kept & leader.keys()}
        for member in ruling.taken_out:
            if leader.get(member) in beside_kept:
                parted_by[member].append(number)
    regrouped: dict[tuple[int, ...], Group] = defaultdict(dict)
    for member, why in reasons.items():
        regrouped[(leader[member], *parted_by.get(member, ()))][member] = why
    return [group for group in regrouped.values() if len(group) > 1]


def _is_confirmed(group: Group, ruled: Mapping[int, _Ruling]) -> bool:
    return any(not ruling.is_split and group.keys() <= ruling.kept for ruling in ruled.values())


def _holdings(connection: Connection, present: Mapping[int, Any], members: list[int]) -> dict[int, Holding]:
    urls: dict[int, tuple[str, ...]] = dict.fromkeys(members, ())
    query = select(*addresses.c["record_id", "url"]).where(addresses.c.is_resource)
    for record_id, url in rows_for(connection, query, addresses.c.record_id, members):
        urls[record_id] += (url,)
    return {
        member: Holding(present[member].institution_id, present[member].planned, urls[member]) for member in members
    }


def _doubled(holding: Holding, rivals: frozenset[int], names: Mapping[int, str]) -> Finding:
    named = sorted(names[rival] for rival in rivals)
    holders = "; ".join(named[:_HOLDERS_NAMED]) + ("…" if len(named) > _HOLDERS_NAMED else "")
    return finding(ORIGINAL_DUPLICATED, "318" if holding.planned else "455", holders=holders)


def _overdue(today: date, rows: Iterable[Any]) -> dict[int, list[Finding]]:
    late = (row for row in rows if row.due and row.due < today)
    return {row.record_id: [finding(DIGITISATION_OVERDUE, "318$c", date=f"{row.due:%d.%m.%Y}")] for row in late}


def _store(catalogue: Catalogue, former: set[int], groups: list[Any], members: list[Any]) -> None:
    if former or groups:
        with catalogue.write() as connection:
            for batch in batches(former):
                connection.execute(delete(duplicate_members).where(_MEMBERS.group_id.in_(batch)))
                connection.execute(delete(duplicate_groups).where(duplicate_groups.c.id.in_(batch)))
            insert_rows(connection, duplicate_groups, groups)
            insert_rows(connection, duplicate_members, members)
