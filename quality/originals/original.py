"""An original in the form in which it is compared, and the keys under which its likely doubles are found."""

import re
from typing import NamedTuple

from quality.originals.imprints import Dating, parse_date, parse_edition, parse_isbns, parse_places, parse_publisher
from quality.originals.names import Makers, parse_makers
from quality.originals.periods import bare_period
from quality.originals.spelling import Words, nested, stems
from quality.originals.statement import Statement
from quality.originals.titles import Title, Volume, outline, parse_title, parse_volume, same_wording

ANY_YEAR = 0
# The national libraries and the union catalogue number records for the whole country.
_NATIONAL = re.compile(r"(?:RU[\\/ _-]?)?(?:NLR|RSL|RGB|РНБ|РГБ|RKP|LIBNET|SKBR|СКБР|PRLIB)(?![^\W\d_]).*\d")


class Key(NamedTuple):
    """Two originals are compared if they share a key's text, and its year unless either has `ANY_YEAR`."""

    text: str
    year: int = ANY_YEAR


class Original(NamedTuple):
    """The elements of a `Statement`, normalised."""

    title: Title
    set_name: Words
    set_volume: Volume
    """Its number in the set or series of 461, which only another number in the same set can contradict."""
    makers: Makers
    edition: str
    places: frozenset[str]
    publisher: frozenset[str]
    dating: Dating | None
    medium: str
    language: str
    isbns: frozenset[str]
    number: str


def describe(statement: Statement, source: object) -> Original:
    """Normalise a statement. `source` stands for whoever gave out the record numbers in it."""
    title = _whole_title(statement)
    return Original(
        title=title,
        set_name=parse_title(statement.set_title).name,
        set_volume=parse_volume(statement.set_volume).volume,
        makers=parse_makers(statement.people, statement.body, statement.responsibility),
        edition=parse_edition(statement.edition or title.edition),
        places=parse_places(statement.place),
        publisher=parse_publisher(statement.publisher),
        dating=parse_date(statement.date),
        medium=statement.medium,
        language=statement.language.lower() if statement.language.lower() not in ("und", "mul", "|||") else "",
        isbns=parse_isbns(statement.isbn),
        number=_number(statement.number, source),
    )


def keys_of_statement(statement: Statement, source: object) -> set[Key]:
    """The keys of `describe(statement, source)`, without the cost of the elements that keys do not use."""
    isbns = parse_isbns(statement.isbn) if statement.isbn else frozenset()
    return _keys(_whole_title(statement), parse_date(statement.date), isbns, _number(statement.number, source))


def keys_of(original: Original) -> set[Key]:
    """Whatever can match this original shares one of these."""
    return _keys(original.title, original.dating, original.isbns, original.number)


def _keys(title: Title, dating: Dating | None, isbns: frozenset[str], number: str) -> set[Key]:
    year = dating.first if dating and dating.is_sure else ANY_YEAR
    keys = {Key(f"isbn {isbn}") for isbn in isbns}
    if number:
        keys.add(Key(f"number {number}"))
    if title.name:
        numbers = " ".join(sorted([number for _, number in title.volume] or title.period))
        keys.add(Key(f"{outline(title.name)}/{numbers}", year))
        if title.subtitle:
            keys.add(Key(f"{outline(title.name + title.subtitle)}/{numbers}", year))
    if title.volume_name:
        keys.add(Key(f"{outline(title.volume_name)}/", year))
    return keys


def _number(number: str, source: object) -> str:
    number = number.upper()
    if _NATIONAL.match(number):
        return re.sub(r"\W", "", number).removeprefix("RU")
    # «0000» and «б/н» are what a template leaves behind.
    return f"{source} {number}" if re.search(r"[1-9]|[^\W\d]{3}", number) else ""


def _whole_title(statement: Statement) -> Title:
    """The title, completed by whatever else in the record tells which volume of which set this is."""
    title = parse_title(statement.title)
    if statement.own_title and not title.volume:
        own = parse_title(statement.own_title)
        is_its_part = statement.set_title or nested(stems(own.name), stems(title.name))
        if is_its_part and (own.volume or (own.period and not title.period)):
            title = title._replace(volume=own.volume, volume_name=own.volume_name, period=title.period or own.period)
    if not (statement.set_title or statement.set_volume):
        return title if title.name else title._replace(name=title.volume_name, volume_name=())
    whole, part = parse_title(statement.set_title), parse_volume(statement.set_volume)
    volume = _fuller(title.volume, whole.volume + part.volume)
    period = title.period or part.period
    if dates := bare_period(title.name):
        title, period = title._replace(name=()), period | frozenset(dates)
    if not title.name:
        return title._replace(name=whole.name, subtitle=whole.subtitle, volume=volume, period=period)
    if same_wording(title.name, whole.name) or (title.volume and nested(stems(title.name), stems(whole.name))):
        own_name = () if title.volume or not statement.own_title else parse_title(statement.own_title).name
        own_name = () if same_wording(own_name, title.name) else own_name
        return title._replace(volume=title.volume or volume, volume_name=title.volume_name or own_name, period=period)
    if whole.name and volume and not title.volume:
        return Title(whole.name, title.subtitle, volume, title.name, period, title.edition)
    return title


def _fuller(own: Volume, in_set: Volume) -> Volume:
    """«Кн. 4» in «Т. 2» is «Т. 2, кн. 4»."""
    units = {unit for unit, _ in own}
    return tuple(step for step in in_set if step[0] not in units and (step[0] or not own)) + own
