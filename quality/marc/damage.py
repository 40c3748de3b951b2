"""The limits of reading, and what every decoder shares in saying what was wrong."""

from quality.errors import SvodError
from quality.language import Text
from quality.marc.reading import Damage

MAX_RECORD_BYTES = 1024 * 1024
MAX_XML_DEPTH = 64
MAX_UNPACKED_BYTES = 2 * 1024**3

WHOLE_RECORD = "LDR"

_TOO_DEEP = Text(
    "The XML is nested deeper than {limit} levels, which no MARC record needs. Export the records as MARCXML.",
    "Вложенность XML превышает {limit} уровня, в записях MARC так не бывает. Выгрузите записи в MARCXML.",
).fill(limit=MAX_XML_DEPTH)


def damage(rule: str, location: str = WHOLE_RECORD, **values: object) -> Damage:
    """A damage whose `values` fill the message of its rule."""
    return Damage(rule, location, {name: str(value) for name, value in values.items()})


def field_location(tag: str) -> str:
    """Where a finding on a field stands. A malformed tag is no location, so the record takes its place."""
    return tag if is_sound_tag(tag) else WHOLE_RECORD


def is_sound_tag(tag: str) -> bool:
    """Whether a tag is three Latin letters or digits."""
    return len(tag) == 3 and tag.isascii() and tag.isalnum()


class UnreadableError(Exception):
    """Passes from a decoder to `decode`, which makes it the record's one damage."""

    def __init__(self, rule: str) -> None:
        super().__init__(rule)
        self.rule = rule


class TooDeepError(SvodError):
    """XML nested past `MAX_XML_DEPTH`."""

    def __init__(self, text: Text = _TOO_DEEP) -> None:
        super().__init__(text)
