"""Takes a title apart: what the work is called, which volume it is, and which years it covers."""

import re
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import OSA

from quality.originals.spelling import Words, plain, stem, stems, words

_UNITS = {
    form: unit
    for unit, forms in {
        "т": "т том тома тт vol volume tome bd band",
        "ч": "ч часть части pt part partie teil",
        "кн": "кн книга книжка book livre buch juan",
        "вып": "вып выпуск heft fasc",
        "№": "№ n no nr номер",
        "отд": "отд отдел отделение разд раздел",
        "сер": "сер серия",
        "пт": "полутом половина",
        "тетр": "тетр тетрадь",
        "л": "л лист",
    }.items()
    for form in words(forms)
}
_MONTHS = "янв фев мар апр ма[ия] июн июл авг сен окт ноя дек"
_MONTH = re.compile(rf"(?:{'|'.join(f'({name})' for name in _MONTHS.split())})(?:[врейлтяубсь]*[аья]?|аб\w+|ал\w)\.?")
_NUMBERS = r"\d+(?: (?:и )?\d+)*"
_UNIT = rf"(?:{'|'.join(_UNITS)})\.?"
_YEAR = r"(?:1[5-9]|20)\d\d"
# All of these are sought in folded words with blanks between them.
_EXTENT = re.compile(rf"(?:^| )во? (?:\d+|двух|трех|четырех|пяти) (?:{_UNIT}|томах|частях|книгах|выпусках)(?= |$)")
_EDITION = re.compile(r"(?:^| )(?:(\d{1,2}) изд(?:\.|ания)?|изд(?:\.|ания)? (\d{1,2}))(?= |$).*")
_PERIOD = re.compile(
    rf"(?:^| )(?:на|за) ((?:\S+ ){{0,3}}?{_YEAR}(?: (?:и )?\d+)*)(?: (?:учебныи|уч|високосныи))?(?: г)?(?= |$)"
)
_VOLUME = re.compile(rf"(?:^| )(?:({_UNIT}) ({_NUMBERS}(?: [аб]$)?)|(\d{{1,3}}) ({_UNIT})(?! \d))(?= |$)")
_MEDIUM = re.compile(r"\[\s*(?:текст|электронный ресурс|рукопись|ноты|карты|изоматериал)[^\]]*\]", re.IGNORECASE)
_DATE = re.compile(_YEAR)
_GENRES = stems(
    words(
        "сочинения собрание полное избранное избранные произведения стихотворения стихи рассказы повести очерки сказки "
        "пьесы статьи письма воспоминания записки дневник труды материалы отчёт годовой устав протоколы журналы "
        "доклады каталог известия альбом портрет фотография вид план карта без заглавия названия"
    )
)
_SHORTEST_WITH_SLIP = 7

Volume = tuple[tuple[str, str], ...]
"""Units and their numbers, outermost first: `(("т", "6"), ("вып", "1"))`. A bare number has an empty unit."""


class Title(NamedTuple):
    """A title's elements. A part that is named only by its number has no `name`."""

    name: Words = ()
    subtitle: Words = ()
    volume: Volume = ()
    volume_name: Words = ()
    period: frozenset[str] = frozenset()
    """The years and dates that it covers, as in «на 1901 год»."""
    edition: str = ""


@lru_cache(maxsize=4096)
def parse_title(text: str) -> Title:
    """Take apart a title that is punctuated as in a printed description."""
    name: list[str] = []
    subtitle: list[str] = []
    volume_name: list[str] = []
    volume: list[tuple[str, str]] = []
    period: list[str] = []
    edition = ""
    for position, area in enumerate(_areas(text)):
        folded = " ".join(words(area))
        rest = ""
        if not folded.replace(" ", "").isalpha():
            folded, found_edition = _without_edition(_EXTENT.sub("", folded))
            edition = edition or found_edition
            period += [word for dates in _PERIOD.findall(folded) for word in _dates(dates.split())]
            folded, found, rest = _split_at_volume(_PERIOD.sub("", folded))
            folded = _without_last_numbers(area, folded, found, period)
        else:
            found = []
        (name if position == 0 else volume_name if volume and not volume_name else subtitle).extend(folded.split())
        volume += found
        volume_name += rest.split()
    if dates := _only_dates(volume_name):
        period, volume_name = period + dates, []
    if dates := _only_dates(subtitle):
        period, subtitle = period + dates, []
    return Title(
        _closed(name), _closed(subtitle), tuple(dict.fromkeys(volume)), _closed(volume_name), frozenset(period), edition
    )


def parse_volume(text: str) -> Title:
    """Take apart what stands for a volume alone, where a bare number is its number."""
    return parse_title(f". {text}") if text else Title()


def same_volume(one: Volume, other: Volume) -> bool:
    """Whether the numbers are the same. «Т. 1» and «Ч. 1» are, but «Т. 1, вып. 2» and «Вып. 1, т. 2» are not."""
    units, other_units = [unit for unit, _ in one], [unit for unit, _ in other]
    if sorted(units) == sorted(other_units):
        return sorted(one) == sorted(other)
    return [number for _, number in one] == [number for _, number in other]


def same_wording(one: Words, other: Words) -> bool:
    """Whether two titles have the same words, but for abbreviations and one slip in a long word."""
    if len(one) != len(other):
        return False
    differing = [pair for pair in zip(one, other, strict=True) if not _same_word(*pair)]
    return not differing or (len(differing) == 1 and len(one) > 1 and _is_slip(*differing[0]))


def outline(name: Words) -> str:
    """What all the titles with the same wording have in common."""
    return " ".join([word if word.isdigit() else word[:3] for word in name])


def distinctness(name: Words) -> int:
    """0 for a title that many works bear, 2 for one that hardly two do, else 1."""
    telling = stems(name)
    return 0 if len(telling) < 2 or telling <= _GENRES else 1 if len(telling) == 2 else 2


def _areas(text: str) -> list[str]:
    if "[" in text:
        text = _MEDIUM.sub("", text)
    return plain(text).partition(" / ")[0].split(":")


def _without_edition(folded: str) -> tuple[str, str]:
    found = _EDITION.search(folded) if "изд" in folded else None
    if found is None:
        return folded, ""
    volume = _VOLUME.search(found[0], found.end(1 if found[1] else 2) - found.start())
    return folded[: found.start()] + (found[0][volume.start() :] if volume else ""), found[1] or found[2]


def _split_at_volume(folded: str) -> tuple[str, list[tuple[str, str]], str]:
    """The words before the first volume number, all the numbers, and the words among and after them."""
    matches = list(_VOLUME.finditer(folded))
    if not matches:
        return folded, [], ""
    volume, years = [], []
    for found in matches:
        first, *further = (found[2] or found[3]).replace(" и ", " ").split()
        # In «№ 5, 1901» and «№ 5 (12 января)» the number ends where the date begins.
        is_dated = bool(further) and bool(_MONTH.fullmatch(folded[found.end() + 1 :].partition(" ")[0]))
        years += [number for number in further if _DATE.fullmatch(number)] + further[-1:] * is_dated
        numbers = [first, *(number for number in further[: len(further) - is_dated] if not _DATE.fullmatch(number))]
        if len(numbers) == 2 and numbers[0] in ("20", "30", "40", "50") and len(numbers[1]) == 1:
            numbers = [numbers[0][0] + numbers[1]]  # «двадцать первый»
        volume.append((_UNITS[(found[1] or found[4]).rstrip(".")], "-".join(numbers)))
    start = matches[0].start()
    return folded[:start], volume, " ".join([*years, _VOLUME.sub("", folded[start:])])


def _without_last_numbers(area: str, folded: str, volume: list[tuple[str, str]], period: list[str]) -> str:
    """Move a closing sentence that is only a date or a number, as 200$h may be, to the period or the volume."""
    sentences = re.split(r"[.,;] (?=\d|[IVX]+\b)", area)
    for start in range(1, len(sentences)):
        tail = _split_at_volume(" ".join(words(" ".join(sentences[start:]))))[0]
        if not tail or not folded.endswith(tail):
            continue
        if dates := _only_dates(tail.split()):
            period += dates
        elif tail.replace(" ", "").isdigit():
            volume.insert(0, ("", tail.replace(" ", "-")))
        else:
            continue
        return folded.removesuffix(tail)
    return folded


def _only_dates(folded: list[str]) -> list[str]:
    """The dates in `folded`, if it is nothing else."""
    if not any(_DATE.fullmatch(word) or _MONTH.fullmatch(word) for word in folded):
        return []
    dates = _dates(folded)
    return dates if all(word.isdigit() or word.startswith("month") for word in dates) else []


def _dates(folded: list[str]) -> list[str]:
    """Years in full, as «1901/02» means them, days, and months in one form."""
    dates: list[str] = []
    for word, following in zip(folded, [*folded[1:], ""], strict=True):
        if month := _MONTH.fullmatch(word):
            dates.append(f"month{month.lastindex}")
        elif word.isdigit() and len(word) < 3 and dates and _DATE.fullmatch(dates[-1]) and not _MONTH.match(following):
            dates.append(dates[-1][:2] + word.zfill(2))
        elif word not in ("г", "и", "за", "на", "от"):
            dates.append(stem(word))
    return dates


def _closed(folded: list[str]) -> Words:
    """The words, less a closing full stop, which marks no abbreviation."""
    return (*folded[:-1], folded[-1].rstrip(".")) if folded else ()


def _same_word(one: str, other: str) -> bool:
    short, long = (one, other) if len(one.rstrip(".")) <= len(other.rstrip(".")) else (other, one)
    return short.rstrip(".") == long.rstrip(".") or (short[-1] == "." and long.startswith(short[:-1]))


def _is_slip(one: str, other: str) -> bool:
    """A letter dropped, doubled or swapped. A changed one may be another name: Кашинский, Каширский."""
    one, other = one.rstrip("."), other.rstrip(".")
    return (
        min(len(one), len(other)) >= _SHORTEST_WITH_SLIP
        and not one.isdigit()
        and (one[:3], one[-2:]) == (other[:3], other[-2:])
        and OSA.distance(one, other) == 1
        and (len(one) != len(other) or sorted(one) == sorted(other))
    )
