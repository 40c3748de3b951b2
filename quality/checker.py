"""Runs the rules on a record, keeps one finding for each cause, and scores what is left."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from operator import countOf
from pathlib import Path
from typing import NamedTuple

from quality.location import LEADER, parse_location
from quality.marc.reading import Reading
from quality.marc.record import RecordView
from quality.profile import Profile
from quality.rules import minimum
from quality.rules.book import RULES
from quality.rules.facts import Facts
from quality.rules.rule import Fault, Rule, Test
from quality.rules.shapes import MISSHAPEN, field_faults
from quality.verdict import ElementState, Finding, RecordClass, Severity, Verdict

_Found = list[tuple[Rule, Fault]]
_OK = ElementState.OK

# Only these positions of the leader and of 100$a belong to the minimum set.
_SCORED_POSITIONS = {LEADER: (None, range(6, 10)), "100": ("a", range(8, 17))}
_JUDGING_CODE = ("rules/**/*.py", "data/*.json", "checker.py", "location.py", "profile.py", "schema.py")


class _Plan(NamedTuple):
    """What is the same for all records of one class that have the same tags."""

    tests: tuple[tuple[Rule, Test], ...]
    elements: dict[str, ElementState]
    """Each element's state before the errors are counted."""
    unruled: tuple[str, ...]
    """Absent elements that a coordinator has added, which have no rule of their own."""


class Checker:
    """Judges records by one profile. Make it once: it remembers which rules suit which records."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self._rules = [rule for rule in RULES.values() if rule.name not in profile.switched_off]
        self._deciding_tags = frozenset(tag for rule in self._rules for tag in rule.needs).union(
            *profile.elements.values()
        )
        self._plan = lru_cache(maxsize=2048)(self._make_plan)

    @cached_property
    def version(self) -> str:
        """A digest that changes with what the profile asks, with the schema and with any rule's code."""
        import hashlib
        import json
        import tomllib

        asked = tomllib.loads(self.profile.toml) | {"title": None}
        digest = hashlib.sha256(json.dumps(asked, sort_keys=True).encode())
        for pattern in _JUDGING_CODE:
            for path in sorted(Path(__file__).parent.glob(pattern), key=Path.as_posix):
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
        return digest.hexdigest()[:16]

    def check(self, reading: Reading) -> Verdict:
        """The verdict on a decoded record, with the damage that its reader met."""
        if reading.record is not None:
            return self._judge(Facts(reading.record, reading))
        findings = [self._finding(rule, fault, None) for rule, fault in _damage(reading)]
        return Verdict(None, RecordClass.UNREADABLE, None, None, {}, findings)

    def check_view(self, record: RecordView) -> Verdict:
        """The verdict on a record that came from no file."""
        return self._judge(Facts(record))

    def faults(self, reading: Reading) -> Iterator[tuple[Rule, Fault]]:
        """What lies behind each finding of `check`, with its fix if it has one."""
        if reading.record is None:
            return iter(_damage(reading))
        facts = Facts(reading.record, reading)
        return iter(self._find(facts, self._plan_for(facts)))

    def _judge(self, facts: Facts) -> Verdict:
        plan = self._plan_for(facts)
        elements = plan.elements.copy()
        findings = []
        for rule, fault in self._find(facts, plan):
            element = _element_at(fault.location)
            finding = self._finding(rule, fault, element if element in elements else None)
            if finding.element and elements[finding.element] is _OK:
                elements[finding.element] = ElementState.INVALID
            findings.append(finding)
        if not elements:
            return Verdict(facts.record.id, facts.record_class, None, None, elements, findings)
        held = countOf(elements.values(), _OK)
        # Whole numbers, because round() would take 13 of 16 down to 81.2.
        score = (2000 * held + len(elements)) // (2 * len(elements)) / 10
        return Verdict(facts.record.id, facts.record_class, score, held == len(elements), elements, findings)

    def _finding(self, rule: Rule, fault: Fault, element: str | None) -> Finding:
        severity = self._severity(rule, fault)
        costs = element if severity is Severity.ERROR else None
        return Finding(
            rule.name,
            severity,
            fault.location,
            dict(fault.values) if fault.values else {},
            fault.suggestion,
            fault.occurrence,
            costs,
        )

    def _severity(self, rule: Rule, fault: Fault) -> Severity:
        return self.profile.severities.get(rule.name) or fault.severity or rule.severity

    def _plan_for(self, facts: Facts) -> _Plan:
        tags = self._deciding_tags.intersection(facts.record.by_tag)
        if field_faults(facts):
            tags |= {MISSHAPEN}
        by_182 = self.profile.accepts_182 and any(code == "b" for _, code in facts.each_coded("182"))
        return self._plan(facts.record_class, self.profile.asked_of(facts), tags, facts.has_leader, by_182)

    def _make_plan(
        self, record_class: RecordClass, asked: tuple[str, ...], tags: frozenset[str], has_leader: bool, by_182: bool
    ) -> _Plan:
        tested = [element for element in asked if not (by_182 and element == "106")]
        tests = tuple(
            (rule, rule.test)
            for rule in self._rules
            if rule.test
            and record_class in rule.classes
            and (rule.element is None or rule.element in tested)
            and (not rule.needs or not tags.isdisjoint(rule.needs))
        )
        absent = [element for element in tested if not (has_leader if element == LEADER else element in tags)]
        elements = {element: ElementState.MISSING if element in absent else _OK for element in asked}
        ruled = {rule.element for rule, _ in tests}
        return _Plan(tests, elements, tuple(element for element in absent if element not in ruled))

    def _find(self, facts: Facts, plan: _Plan) -> _Found:
        found = [(rule, fault) for rule, test in plan.tests for fault in test(facts)]
        if facts.reading and facts.reading.damage and facts.record_class is not RecordClass.FOREIGN:
            found += [pair for pair in _damage(facts.reading) if pair[0].name not in self.profile.switched_off]
        for tag in plan.unruled:
            if not any(
                fault.location == tag and self._severity(rule, fault) is Severity.ERROR for rule, fault in found
            ):
                found.append((minimum.REQUIRED_FIELD_MISSING, Fault(tag)))
        if len(found) > 1:
            found = self._one_for_each_cause(found)
            found.sort(key=lambda pair: _reading_order(pair[1].location, pair[1].occurrence))
        return found

    def _one_for_each_cause(self, found: _Found) -> _Found:
        """Drop what only repeats another finding in the same field. The one that stays inherits the right value."""
        fields: dict[tuple[str, int], _Found] = {}
        for pair in found:
            fields.setdefault((parse_location(pair[1].location).tag, pair[1].occurrence), []).append(pair)
        if len(fields) == len(found):
            return found
        return [pair for field in fields.values() for pair in (self._settle(field) if len(field) > 1 else field)]

    def _settle(self, found: _Found) -> _Found:
        replaced = {name for rule, _ in found for name in rule.replaces}
        rejecting: _Found = []
        rest: _Found = []
        for rule, fault in sorted(found, key=lambda pair: not pair[0].rejects):
            if rule.name in replaced:
                continue
            place = parse_location(fault.location)
            for index, (cause_rule, cause) in enumerate(rejecting):
                if parse_location(cause.location).contains(place):
                    if cause.location == fault.location and cause.suggestion is None and fault.suggestion:
                        rejecting[index] = (cause_rule, cause._replace(suggestion=fault.suggestion, fix=fault.fix))
                    break
            else:
                rejects = rule.rejects and self._severity(rule, fault) is Severity.ERROR
                (rejecting if rejects else rest).append((rule, fault))
        return rejecting + rest


def _damage(reading: Reading) -> _Found:
    return [(RULES[damage.rule], Fault(damage.location, damage.values)) for damage in reading.damage]


@lru_cache(maxsize=4096)
def _element_at(location: str) -> str | None:
    """The element that an error at `location` would cost, if it is asked."""
    place = parse_location(location)
    if place.tag not in _SCORED_POSITIONS or location == place.tag == "100":
        return place.tag
    code, scored = _SCORED_POSITIONS[place.tag]
    if place.indicator or place.code != code:
        return None
    return place.tag if not place.positions or any(position in place.positions for position in scored) else None


@lru_cache(maxsize=4096)
def _reading_order(location: str, occurrence: int) -> tuple[bool, str, int, str, int]:
    place = parse_location(location)
    return place.tag != LEADER, place.tag, occurrence, place.code or "", place.positions.start
