"""Whether two originals are one, and why."""

from enum import StrEnum

from quality.originals.imprints import Dating, same_publisher
from quality.originals.names import same_makers
from quality.originals.original import Original
from quality.originals.periods import is_year
from quality.originals.spelling import nested, stems
from quality.originals.titles import Title, distinctness, same_volume, same_wording, supplements


class Reason(StrEnum):
    """Something that two records have in common."""

    NUMBER = "number"
    ISBN = "isbn"
    AUTHOR = "author"
    TITLE = "title"
    PART = "part"
    EDITION = "edition"
    PLACE = "place"
    PUBLISHER = "publisher"
    YEAR = "year"


IDENTIFIERS = frozenset({Reason.NUMBER, Reason.ISBN})
_WEIGHTS = {Reason.AUTHOR: 2, Reason.YEAR: 2, Reason.PLACE: 1, Reason.PUBLISHER: 1}
_DECADE = 10
_ENOUGH = 4
"""An author and a year are enough under any title. With less, the title must be distinctive."""

_Agreement = dict[Reason, bool | None]
"""For each element: the same, different, or `None` where either record is silent."""


def match(one: Original, other: Original) -> frozenset[Reason]:
    """What shows that these are one original. Empty if they differ, or if too little is known."""
    agreement = _agreement(one, other)
    if agreement is None:
        return frozenset()
    shared = {reason for reason, same in agreement.items() if same}
    weight = _title_weight(one, other)
    if weight is not None:
        shared.add(Reason.TITLE)
    is_enough = (
        (Reason.NUMBER in shared and not _are_whole_and_part(one.title, other.title))
        or (Reason.ISBN in shared and _may_share_isbn(one.title, other.title, weight))
        or (weight is not None and _described_alike(one, other, shared, weight))
    )
    return frozenset(shared if is_enough else ())


def conflict(one: Original, other: Original) -> bool:
    """Whether something shows that these are different originals, whatever a third record has in common with both."""
    return _agreement(one, other) is None


def _agreement(one: Original, other: Original) -> _Agreement | None:
    """How the elements compare, or `None` if one of them tells the originals apart."""
    year = _same_year(one.dating, other.dating)
    if year is False or _differ(one.medium, other.medium):
        return None
    agreement: _Agreement = {
        Reason.YEAR: year,
        Reason.PLACE: bool(one.places & other.places) if one.places and other.places else None,
        Reason.EDITION: one.edition == other.edition if one.edition and other.edition else None,
        Reason.AUTHOR: same_makers(one.makers, other.makers),
    }
    if False in agreement.values():
        return None
    agreement[Reason.PART] = _same_part(one, other)
    if agreement[Reason.PART] is False:
        return None
    agreement[Reason.NUMBER] = bool(one.number) and one.number == other.number
    agreement[Reason.ISBN] = bool(one.isbns & other.isbns)
    agreement[Reason.PUBLISHER] = same_publisher(one.publisher, other.publisher)
    if agreement[Reason.NUMBER] or agreement[Reason.ISBN]:
        return agreement
    # An identifier outweighs these, which cataloguers give or omit as they please.
    differ = (
        one.edition != other.edition
        or (one.isbns and other.isbns)
        or (one.publisher and other.publisher and not agreement[Reason.PUBLISHER])
        or _differ(one.language, other.language)
        or not nested(stems(one.title.subtitle), stems(other.title.subtitle))
    )
    return None if differ else agreement


def _differ(one: str, other: str) -> bool:
    return bool(one and other) and one != other


def _same_year(one: Dating | None, other: Dating | None) -> bool | None:
    if one is None or other is None:
        return None
    if one.is_sure and other.is_sure:
        # 100$a has room for the first year of a span alone.
        return one.first == other.first and (one.last == other.last or one.first in (one.last, other.last))
    if one == other and one.last - one.first <= _DECADE:
        return True
    return None if one.first <= other.last and other.first <= one.last else False


def _same_part(one: Original, other: Original) -> bool | None:
    first, second = one.title, other.title
    in_one_set = one.set_volume and other.set_volume and same_wording(one.set_name, other.set_name)
    if in_one_set and not all(a[1] == b[1] for a, b in zip(one.set_volume, other.set_volume, strict=False)):
        return False
    if first.period and second.period and not _same_period(first, second):
        return False
    if supplements(first) != supplements(second) and first.name == second.name:
        return False
    if not nested(stems(first.volume_name), stems(second.volume_name)):
        return False
    if first.volume and second.volume:
        return same_volume(first.volume, second.volume)
    return True if first.period and second.period else None


def _same_period(one: Title, other: Title) -> bool:
    """A numbered issue may be dated more or less fully. Without a number the date is all that tells it."""
    if not (one.volume and other.volume):
        return one.period == other.period
    years, other_years = set(filter(is_year, one.period)), set(filter(is_year, other.period))
    pairs = ((years, other_years), (one.period - years, other.period - other_years))
    return all(first <= second or second <= first for first, second in pairs)


def _title_weight(one: Original, other: Original) -> int | None:
    """How distinctive the title that they share is, or `None` if they share none."""
    first, second = one.title, other.title
    if not (first.name and second.name):
        return None
    if _same_extent(first, second):
        for name, other_name in _wordings(first, second):
            if same_wording(name, other_name):
                return distinctness(name + first.volume_name * bool(second.volume_name))
    # A volume with a name of its own is often catalogued under that name alone. «Рассказы» will not do.
    for part, alone in ((first, second), (second, first)):
        if part.volume_name and not alone.volume and same_wording(part.volume_name, alone.name):
            return (distinctness(alone.name) or None) if part.period == alone.period else None
    if first.volume_name and same_wording(first.volume_name, second.volume_name):
        return distinctness(first.volume_name) if nested(stems(first.name), stems(second.name)) else None
    return None


def _wordings(one: Title, other: Title) -> list[tuple[tuple[str, ...], tuple[str, ...]]]:
    """Cataloguers disagree on where a title ends and its subtitle begins."""
    return [
        (name, other_name)
        for name in (one.name + one.subtitle, one.name)
        for other_name in (other.name + other.subtitle, other.name)
    ]


def _same_extent(one: Title, other: Title) -> bool:
    """Whether both are parts or both are wholes. Which parts they are has been compared already."""
    if one.volume or other.volume:
        return bool(one.volume and other.volume)
    return bool(one.period) == bool(other.period)


def _are_whole_and_part(one: Title, other: Title) -> bool:
    """The copy of each volume may link to the record of the whole set."""
    return same_wording(one.name, other.name) and not _same_extent(one, other)


def _may_share_isbn(one: Title, other: Title, title_weight: int | None) -> bool:
    """A set's ISBN is printed in all its volumes, and a publisher may put one ISBN on two books."""
    if title_weight is not None:
        return True
    first, second = (stems(title.name + title.volume_name) for title in (one, other))
    return _same_extent(one, other) and nested(first, second)


def _described_alike(one: Original, other: Original, shared: set[Reason], title_weight: int) -> bool:
    has_imprint = any(original.dating or original.places for original in (one, other))
    if has_imprint and shared.isdisjoint((Reason.YEAR, Reason.PLACE, Reason.PUBLISHER)):
        return False
    both_anonymous = not any(original.makers.people or original.makers.body for original in (one, other))
    # One publisher brings out many «Стихотворения» in a year.
    if not title_weight and not both_anonymous and Reason.AUTHOR not in shared:
        return False
    return title_weight + both_anonymous + sum(_WEIGHTS.get(reason, 0) for reason in shared) >= _ENOUGH
