"""Runs the checks that look at one field alone, and spares them on a field of a shape already found right."""

import re
from collections.abc import Callable, Iterable, Sequence

from quality.location import LEADER
from quality.marc.record import SUBFIELD_MARK, Field
from quality.rules.facts import Facts, evidence
from quality.rules.rule import Fault, Test
from quality.schema import FieldSpec, field_spec

FieldCheck = Callable[[Field, FieldSpec], Iterable[Fault]]

_MOST_SHAPES = 20_000
_LONGEST_SHAPE = 100
_SUBFIELD_CODES = re.compile(f"{SUBFIELD_MARK}(.)", re.DOTALL)
_WITHOUT_NUMBERS = str.maketrans("123456789", "000000000")

_checks: list[FieldCheck] = []
_failed_by_shape: dict[Sequence[str], tuple[FieldCheck, ...]] = {}


def each_field(check: FieldCheck) -> Test:
    """Make a rule's test of a check that is put to the leader and to every field that the format defines.

    Whether the check finds anything must depend on the field's shape alone: its tag, indicators and subfield
    codes, whether text precedes the subfields, and the codes in the leader and in 1-- fields.
    """
    _checks.append(check)
    _failed_by_shape.clear()

    def test(facts: Facts) -> Iterable[Fault]:
        return _field_faults(facts).get(check, ())

    test.__name__ = check.__name__
    return test


@evidence
def _field_faults(facts: Facts) -> dict[FieldCheck, list[Fault]]:
    record = facts.record
    faults: dict[FieldCheck, list[Fault]] = {}
    if failed := _failed((LEADER, record.leader[5:12], record.leader[17:]), LEADER, record.leader):
        _collect(faults, failed, Field(LEADER, record.leader))
    known, codes_in = _failed_by_shape.get, _SUBFIELD_CODES.findall
    for tag, texts in record.by_tag.items():
        for occurrence, text in enumerate(texts):
            if "100" < tag < "200":
                shape: tuple[str, ...] = (tag, text)
            elif tag == "100":  # Its dates would make every one unique, and no field check reads them.
                shape = (tag, text[:21].translate(_WITHOUT_NUMBERS), text[21:])
            else:
                shape = (tag, text[:3], *codes_in(text))
            if known(shape) != () and (failed := _failed(shape, tag, text)):
                _collect(faults, failed, Field(tag, text, occurrence))
    return faults


def _failed(shape: tuple[str, ...], tag: str, text: str) -> tuple[FieldCheck, ...]:
    failed = _failed_by_shape.get(shape)
    if failed is None:
        spec, field = field_spec(tag), Field(tag, text)
        is_judged = tag == LEADER or tag >= "010"
        failed = tuple(check for check in _checks if any(check(field, spec))) if spec and is_judged else ()
        if len(_failed_by_shape) >= _MOST_SHAPES:
            _failed_by_shape.clear()
        if sum(map(len, shape)) <= _LONGEST_SHAPE:
            _failed_by_shape[shape] = failed
    return failed


def _collect(faults: dict[FieldCheck, list[Fault]], checks: tuple[FieldCheck, ...], field: Field) -> None:
    spec = field_spec(field.tag)
    assert spec
    for check in checks:
        faults.setdefault(check, []).extend(fault._replace(occurrence=field.occurrence) for fault in check(field, spec))
