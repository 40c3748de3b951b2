"""What Svod says of one record."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Severity(StrEnum):
    """An error breaks the format or the minimum set; a warning contradicts a guide; advice offers better."""

    ERROR = "error"
    WARNING = "warning"
    ADVICE = "advice"


class RecordClass(StrEnum):
    """What a record describes, which decides what is asked of it."""

    DIGITAL_COPY = "digital-copy"
    REMOTE_RESOURCE = "remote-resource"
    LOCAL_RESOURCE = "local-resource"
    CANDIDATE = "candidate"
    OTHER = "other"
    FOREIGN = "foreign"
    UNREADABLE = "unreadable"


class ElementState(StrEnum):
    """How a record holds one element of the minimum set."""

    OK = "ok"
    MISSING = "missing"
    INVALID = "invalid"


class Finding(NamedTuple):
    """One fault in one place. It holds no words, so that one stored finding serves both languages."""

    rule: str
    severity: Severity
    location: str
    """`LDR/6`, `300`, `139/ind1`, `200$z`, `135$a/3` or `135$a/5-7`."""
    values: Mapping[str, str]
    """What the rule's message mentions, such as the value found."""
    suggestion: str | None = None
    """The right value for that location."""
    occurrence: int = 0
    """Which of the fields with that tag, from 0."""
    element: str | None = None
    """The element of the minimum set that this finding costs, if any."""


@dataclass(slots=True)
class Verdict:
    """A record's class, score and findings. `score` and `passes` are `None` for a class that has no score."""

    id: str | None
    record_class: RecordClass
    score: float | None
    passes: bool | None
    elements: Mapping[str, ElementState]
    findings: list[Finding]
