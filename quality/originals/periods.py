"""The years and days that a yearbook, a report or a newspaper's issue covers. All text here is folded words."""

import re
from collections.abc import Sequence

from quality.originals.spelling import stem

_MONTHS = (
    "янв(?:ар)? фев(?:р|рал)? март? апр(?:ел)? ма(?=[иея]) июн июл авг(?:уст)? сен(?:т|тябр)? окт(?:ябр)? "
    "ноя(?:б|бр)? дек(?:абр)?"
)
_MONTH = re.compile(rf"(?:{'|'.join(f'({name})' for name in _MONTHS.split())})[аеиья.]?")
_YEAR = re.compile(r"(?:1[5-9]|20)\d\d")
_STATED = re.compile(
    rf"(?:^| )(?:на|за) ((?:\S+ ){{0,3}}?{_YEAR.pattern}(?: (?:и )?\d+)*)(?: (?:учебныи|уч|високосныи))?(?: г)*(?= |$)"
)
_FILLERS = ("г", "и", "за", "на", "от")


def is_year(word: str) -> bool:
    """Whether a number is a year, and not a volume's."""
    return _YEAR.fullmatch(word) is not None


def is_month(word: str) -> bool:
    """Whether a word names a month, in full or abbreviated."""
    return _MONTH.fullmatch(word) is not None


def take_stated_period(folded: str) -> tuple[str, list[str]]:
    """The text without its «на 1901 год» or «за первое полугодие 1902 г.», and what that said."""
    period = [word for stated in _STATED.findall(folded) for word in _normalised(stated.split())]
    return _STATED.sub("", folded) if period else folded, period


def bare_period(folded: Sequence[str]) -> list[str]:
    """The period that these words give, if they are dates and nothing else."""
    if not any(is_year(word) or is_month(word) for word in folded):
        return []
    dates = _normalised(folded)
    return dates if all(word.isdecimal() or word.startswith("month") for word in dates) else []


def _normalised(folded: Sequence[str]) -> list[str]:
    """Years in full, as «1901/02» means them, days, and months in one form."""
    dates: list[str] = []
    for word, following in zip(folded, [*folded[1:], ""], strict=True):
        if month := _MONTH.fullmatch(word):
            dates.append(f"month{month.lastindex}")
        elif word.isdecimal() and len(word) < 3 and dates and is_year(dates[-1]) and not is_month(following):
            dates.append(_next_year_ending_in(word, after=int(dates[-1])))
        elif word not in _FILLERS:
            dates.append(stem(word))
    return dates


def _next_year_ending_in(digits: str, after: int) -> str:
    return str(after + (int(digits) - after) % 10 ** len(digits))
