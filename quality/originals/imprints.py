"""Where, by whom, when and in which edition an original came out, and its ISBN."""

import re
from functools import lru_cache
from typing import NamedTuple

from quality.originals.spelling import nested, plain, same_stem, stem, stems, words

_BEFORE_PLACE = frozenset(words("г в a à at in zu"))


def _place_key(text: str) -> str:
    return " ".join(stem(word) for word in words(text) if word not in _BEFORE_PLACE)


# A renamed city stays apart from its former self: the name on the title page tells editions apart.
_PLACES = {
    _place_key(form): _place_key(name)
    for name, forms in {
        "Москва": "М., Моск., Moscow, Moscou, Moskau",
        "Петербург": "СПб., С.-Пб., Пб., Санкт-Петербург, Санктпетербурге, С.-Петерб., Петерб., St. Petersburg",
        "Петроград": "Пг., Птг., Пгр., Петрогр.",
        "Ленинград": "Л., Лгр., Ленингр.",
        "Нижний Новгород": "Н. Новгород, Ниж. Новгород, Нижн. Новгород, Н. Новг.",
        "Новгород": "Великий Новгород",
        "Ростов-на-Дону": "Ростов н/Д, Ростов н/Дону",
        "Владимир": "Владимир-на-Клязьме, Владимир н/К, Владимир губ., Губ. г. Владимир",
        "Киев": "К., Київ",
        "Минск": "Мн.",
        "Харьков": "Харків",
        "London": "L.",
        "Paris": "P.",
        "New York": "N. Y.",
    }.items()
    for form in forms.split(", ")
}
_NOT_STATED = {_place_key(form) for form in ("", "б. м.", "s. l.", "без места", "место издания не указано", "Россия")}
_BETWEEN_PLACES = re.compile(r";|(?<=\b[МЛ]\.)\s*[-–—,]|(?<=Москва)\s*[-–—,]| [-–—] ")
_PLACE_REMARK = re.compile(r"[(:,].*|\bи др\b.*|\betc\b.*")
_ANY_PUBLISHER = stems(
    words(
        "типография тип типо литография лит типолитография издательство издание изд издатель книгоиздательство печатня "
        "товарищество книжный магазин книгопродавца паровая скоропечатня электропечатня дом при без указано ООО ЗАО ОАО"
    )
)
_IN_MANY_PUBLISHERS = stems(
    words(
        "советский молодой новый красный русский российский россия народный государственный губернский областной "
        "краевой центральный московский петербургский ленинградский императорский научный литература книга "
        "университет институт академия общество комитет управление правление министерство библиотека музей "
        "писатель рабочий школа братьев сыновья комп ссср рсфср press verlag university"
    )
)
_YEAR = re.compile(r"(?<!\d)(1\d|20)(\d\d|\d(?!\d)|(?=[-?_# ]{2}|$))(?!\d)")
_BOUND = re.compile(r"между|позднее|ранее|после|\bдо\b|\bок\b|около|или|-[ех]\b", re.IGNORECASE)
_CORRECTED = re.compile(r".*(?:т\. ?е\.|i\. ?e\.)")
_SLACK_YEARS = 5
_ISBN = re.compile(r"\d[\d\s‐‑–—-]{8,20}[\dXxХх]")


class Dating(NamedTuple):
    """When an original came out. Unless it `is_sure`, that was at some time from `first` to `last`."""

    first: int
    last: int
    is_sure: bool


@lru_cache(maxsize=4096)
def parse_places(text: str) -> frozenset[str]:
    """The places of publication, each in one form."""
    keys = (_place_key(_PLACE_REMARK.sub("", place)) for place in _BETWEEN_PLACES.split(plain(text)))
    return frozenset(_PLACES.get(key, key) for key in keys if key not in _NOT_STATED)


@lru_cache(maxsize=4096)
def parse_publisher(text: str) -> frozenset[str]:
    """The words that tell this publisher from others."""
    return stems(words(text)) - _ANY_PUBLISHER


def same_publisher(one: frozenset[str], other: frozenset[str]) -> bool:
    """Whether one name is within the other, or they share a telling word. Catalogues shorten them very freely."""
    shared = [max(word, another, key=len) for word in one for another in other if same_stem(word, another)]
    is_telling = any(not any(common.startswith(word) for common in _IN_MANY_PUBLISHERS) for word in shared)
    return is_telling or (bool(shared) and nested(one, other))


@lru_cache(maxsize=4096)
def parse_date(text: str) -> Dating | None:
    """Read «1901», «[1901?]», «1875-1908», «187-», «между 1900 и 1905» or «XIX в.»."""
    text = _CORRECTED.sub("", plain(text)).strip()
    found = _YEAR.findall(text)
    if not found:
        folded = words(text)
        centuries = [int(word) for word in folded if word.isdecimal() and 9 < int(word[:3]) < 22 and "в" in folded]
        return Dating(min(centuries) * 100 - 100, max(centuries) * 100, False) if centuries else None
    first = int("".join(found[0]).ljust(4, "0"))
    last = max(first, int("".join(found[-1]).ljust(4, "9")))
    if len(found[0][1]) < 2:
        return Dating(first, last, False)
    if _BOUND.search(text):
        slack = _SLACK_YEARS * (first == last)
        return Dating(first - slack, last + slack, False)
    # In «1901 (обл. 1902)» the second year is a remark, and not the end of a span.
    return Dating(first, first if "(" in text else last, True)


@lru_cache(maxsize=1024)
def parse_edition(text: str) -> str:
    """An edition's number, or else the outline of its statement. Empty for the first edition."""
    folded = words(text)
    if number := next((word for word in folded if word.isdecimal()), None):
        return "" if number == "1" else number
    outline = {word[:3] for word in stems(folded)}
    return "" if "эле" in outline else " ".join(sorted(outline - {"изд"}))


def parse_isbns(text: str) -> frozenset[str]:
    """The first twelve digits of each ISBN-13. Books are printed with wrong check digits, and are known by them."""
    typed = (re.sub(r"[\s‐‑–—-]", "", found) for found in _ISBN.findall(text))
    numbers = ("978" + number[:9] if len(number) == 10 else number[:12] for number in typed if len(number) in (10, 13))
    return frozenset(number for number in numbers if number.startswith(("978", "979")) and int(number[4:]))
