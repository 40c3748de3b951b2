"""Takes a title apart: what the work is called, which volume it is, and which years it covers."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import OSA

from quality.originals.periods import bare_period, is_month, is_year, take_stated_period
from quality.originals.spelling import Words, plain, stems, words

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
_BEFORE_NUMBERS = {*_UNITS, "изд"}
_UNIT = rf"(?:{'|'.join(_UNITS)})\.?"
# These three are sought in folded words with blanks between them.
_EXTENT = re.compile(
    rf"(?:^| )(?:во?|на) (?:\d+|двух|трех|четырех|пяти) (?:{_UNIT}|томах|частях|книгах|выпусках|листах)(?= |$)"
)
_EDITION = re.compile(r"(?:^|(?<!\bг) )(?:(\d{1,2}) изд(?:\.|ания)?|изд(?:\.|ания)? (\d{1,2}))(?= |$)")
_VOLUME = re.compile(
    rf"(?:^| )(?!кни\w+ \d{{4}})(?:({_UNIT}) (\d+(?: (?:и )?\d+)*(?: [аб]$)?)|(\d{{1,3}}) ({_UNIT})$)(?= |$)"
)
_AFTER_FULL_STOP = re.compile(r"(?<=[.;]) |, (?=1[5-9]\d\d|20\d\d)")
_MEDIUM = re.compile(r"\[\s*(?:текст|электронный ресурс|рукопись|ноты|карты|изоматериал)[^\]]*\]", re.IGNORECASE)
_SUPPLEMENT = re.compile(r"прил(?:ож|$)|прибавл|дополнени|продолжени|окончани|атлас|указател|(?:не)?офиц")
_GENRES = stems(
    words(
        "сочинения собрание полное избранное избранные произведения стихотворения стихи рассказы повести очерки сказки "
        "пьесы статьи письма воспоминания записки дневник труды материалы отчёт годовой устав протоколы журналы "
        "собр доклады сборник каталог известия альбом портрет фотография вид план карта без заглавия названия"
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
    for position, (folded, is_subtitle) in enumerate(_segments(text)):
        found: list[tuple[str, str]] = []
        rest = ""
        if _has_number(folded):
            folded, found_edition = _take_edition(_EXTENT.sub("", folded))
            folded, stated = take_stated_period(folded)
            folded, found, rest = _split_at_volume(folded)
            edition, period = edition or found_edition, period + stated
            # A subtitle that is a span of years tells what the book is about, and is as optional as any other.
            if (
                position
                and (dates := bare_period(folded.split()))
                and (not is_subtitle or sum(map(is_year, dates)) < 2)
            ):
                folded, period = "", period + dates
            elif position and folded.replace(" ", "").isdecimal() and not dates:
                folded, found = "", [("", "-".join(folded.split())), *found]
        (name if position == 0 else volume_name if volume and not volume_name else subtitle).extend(folded.split())
        volume += found
        volume_name += rest.split()
    if dates := bare_period(volume_name):
        period, volume_name = period + dates, []
    return Title(
        _closed(name), _closed(subtitle), tuple(dict.fromkeys(volume)), _closed(volume_name), frozenset(period), edition
    )


def parse_volume(text: str) -> Title:
    """Take apart what stands for a volume alone, where a bare number is its number."""
    return parse_title(f". {text}") if text else Title()


def supplements(title: Title) -> set[str]:
    """The words that make this an appendix, an atlas or an index, and not the volume that it goes with."""
    # «Приложение к отчёту губернатора» says what the book itself goes with.
    leading = [word for part in (title.subtitle, title.volume_name) if part[1:2] != ("к",) for word in part[:2]]
    if any(word.startswith("определител") for word in leading):
        return set()  # «Атлас-определитель» is a kind of book.
    return {found[0][:4] for word in leading if (found := _SUPPLEMENT.match(word.rstrip(".")))}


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
    return " ".join([word if word.isdecimal() else word[:3] for word in name])


def distinctness(name: Words) -> int:
    """0 for a title that many works bear, 2 for one that hardly two do, else 1."""
    telling = stems(name)
    return 0 if len(telling) < 2 or telling <= _GENRES else 1 if len(telling) == 2 else 2


def _has_number(folded: str) -> bool:
    return not folded.replace(" ", "").replace(".", "").isalpha()


def _segments(text: str) -> Iterator[tuple[str, bool]]:
    """The folded title, cut at colons and where a full stop sets a number or date apart; and which follow a colon."""
    if "[" in text:
        text = plain(_MEDIUM.sub("", text))
    for position, area in enumerate(text.partition(" / ")[0].split(":")):
        segment, *sentences = (" ".join(words(sentence)) for sentence in _AFTER_FULL_STOP.split(area))
        is_subtitle = position > 0
        for sentence in sentences:
            if _is_new_segment(segment, sentence):
                yield segment, is_subtitle
                segment, is_subtitle = sentence, False
            else:
                segment = f"{segment} {sentence}".strip()
        yield segment, is_subtitle


def _is_new_segment(before: str, sentence: str) -> bool:
    last = before.rpartition(" ")[2].rstrip(".")
    first = sentence.partition(" ")[0]
    if first.isdecimal() and last in _BEFORE_NUMBERS and not (last.startswith("кни") and is_year(first)):
        return False
    return _is_designation(sentence) or before.isdecimal() or _ends_in_volume(before)


def _ends_in_volume(folded: str) -> bool:
    return _has_number(folded) and any(found.end() == len(folded) for found in _VOLUME.finditer(folded))


def _is_designation(sentence: str) -> bool:
    """Whether a sentence opens with nothing but a date or a number, as 200$h may."""
    if not sentence[:1].isdecimal():
        return False
    head = _VOLUME.split(sentence)[0].split()
    return all(map(str.isdecimal, head)) or bool(bare_period(head))


def _take_edition(folded: str) -> tuple[str, str]:
    """The text without an edition statement, which runs to the end or to a volume's number, and that edition."""
    found = _EDITION.search(folded) if "изд" in folded else None
    if found is None:
        return folded, ""
    volume = _VOLUME.search(folded, found.end())
    return folded[: found.start()] + (folded[volume.start() :] if volume else ""), found[1] or found[2]


def _split_at_volume(folded: str) -> tuple[str, list[tuple[str, str]], str]:
    """The words before the first volume number, all the numbers, and the words among and after them."""
    matches = list(_VOLUME.finditer(folded))
    if not matches:
        return folded, [], ""
    volume, dates = [], []
    for found in matches:
        first, *further = (found[2] or found[3]).replace(" и ", " ").split()
        # In «№ 5 1901» and «№ 5 (12 января)» the number ends where the date begins.
        day = [further.pop()] if further and is_month(folded[found.end() + 1 :].partition(" ")[0]) else []
        dates += [*filter(is_year, further), *day]
        numbers = [first, *(number for number in further if not is_year(number))]
        if len(numbers) == 2 and numbers[0] in ("20", "30", "40", "50") and len(numbers[1]) == 1:
            numbers = [numbers[0][0] + numbers[1]]  # «двадцать первый»
        volume.append((_UNITS[(found[1] or found[4]).rstrip(".")], "-".join(numbers)))
    start = matches[0].start()
    return folded[:start], volume, " ".join([*dates, _VOLUME.sub("", folded[start:])])


def _closed(folded: list[str]) -> Words:
    """The words, less a closing full stop, which marks an abbreviation only among others."""
    if not folded or any(word[-1] == "." for word in folded[:-1]):
        return tuple(folded)
    return (*folded[:-1], folded[-1].rstrip("."))


def _same_word(one: str, other: str) -> bool:
    short, long = (one, other) if len(one.rstrip(".")) <= len(other.rstrip(".")) else (other, one)
    return short.rstrip(".") == long.rstrip(".") or (short[-1] == "." and long.startswith(short[:-1]))


def _is_slip(one: str, other: str) -> bool:
    """A letter dropped, doubled or swapped. A changed one may be another name: Кашинский, Каширский."""
    one, other = one.rstrip("."), other.rstrip(".")
    return (
        min(len(one), len(other)) >= _SHORTEST_WITH_SLIP
        and not one.isdecimal()
        and (one[:3], one[-2:]) == (other[:3], other[-2:])
        and OSA.distance(one, other) == 1
        and (len(one) != len(other) or sorted(one) == sorted(other))
    )
