"""Who made an original, from headings or from the statement of responsibility."""

import re
from functools import lru_cache
from typing import NamedTuple

from quality.originals.spelling import Words, covers, plain, stem, stems, words

_NAME_WORD = re.compile(r"[^\W\d_]+(?:[-'’][^\W\d_]+)*\d*\.?")
_BETWEEN_NAMES = re.compile(r",| и | and | & ")
_OTHERS = re.compile(r"\bи др\b\.?|\bet al\b\.?|\([^)]*\)")
_PATRONYMIC = re.compile(r"(?:вич|вна|ична|ьич)ъ?\.?$")
_HELPED = re.compile(r"\b(?:ред|сост|пер\b|перев|предисл|подгот|изд|собр|ил\b|рис\b)")
# After these a name stands in another case: «сочинение А. Пушкина», «составлено Н. Ивановым».
_GOVERNS = re.compile(
    r"\b(?:соч|под\b|сост\.|составлен|собран|труд|изд|пер\.|перевод|стих|роман|повест|очерк|доклад|речь)"
)
# Unlike «Иванова», these cannot be a woman's surname.
_GENITIVE = re.compile(r"(?:ича|[сц]к[оа]го)\.?\s*$")
_CASE_ENDING = re.compile(r"(?<=\w{3})(?:ым|им|ом|ем)$")
_TITLES_OF_PEOPLE = stems(
    words(
        "сочинение соч составил составитель составлено сост собрал автор авт под редакцией ред редактор отв перевод "
        "пер издание изд худож художник граф гр князь кн барон священник свящ протоиерей прот архимандрит архим "
        "епископ профессор проф академик акад доктор д-р инженер инж полковник генерал"
    )
)
_PUBLISHED_BY = stems(words("издание изд издан издано составлено сост"))
_SUBDIVISION = re.compile(r"(?<=[аеийоыьъя])\. (?=[А-ЯЁ])")
_BODY = re.compile(
    r"\b(?:обществ|комитет|ком\.|управ[аыл]|упр\.|земств|министерств|академи[яи]|институт|университет|библиотек"
    r"|музе[ий]|отдел|комиси|совет\b|собрани|департамент|бюро|архив|гимнази|училищ|банк\b|завод\b|дума|губ\b"
    r"|сср|рсфср|росия)"
)
# Initials that folding takes for numerals and abbreviations.
_INITIALS = {"1": "и", "5": "v", "10": "х", "уезд": "у"}
_LONGEST_NAME = 3


class Person(NamedTuple):
    """A surname, which may be double, and given names or their initials."""

    surname: Words
    given: Words
    may_be_inflected: bool = False


class Makers(NamedTuple):
    """The people and the body that an original is entered under."""

    people: tuple[Person, ...] = ()
    body: frozenset[str] = frozenset()
    parent_body: frozenset[str] = frozenset()
    """The body without its subdivisions."""
    are_helpers: bool = False
    """Whether the people only compiled, edited or translated."""


@lru_cache(maxsize=4096)
def parse_makers(headings: str, body: str, responsibility: str) -> Makers:
    """The makers by their headings, or else by the statement of responsibility."""
    if people := tuple(person for heading in headings.split(" ; ") if (person := _from_heading(heading))):
        return Makers(people, *_body(body))
    text = _OTHERS.sub("", plain(responsibility).partition(";")[0])
    folded = " ".join(words(text))
    has_initials = re.search(r"\b[А-ЯЁA-ZѲІ]\.(?!-П)", text) and not re.search(r"\bим(?:\.|ени)", text)
    if has_initials or not _BODY.search(folded):
        people = _from_statement(text, may_be_inflected=bool(_GOVERNS.search(folded) or _GENITIVE.search(text)))
    if not people:
        return Makers((), *_body(body or text))
    return Makers(people, *_body(body), are_helpers=bool(_HELPED.search(folded)))


def same_makers(one: Makers, other: Makers) -> bool | None:
    """Whether they are the same, or `None` if the records do not name them in ways that can be compared."""
    same_body = _same_body(one, other)
    if not (one.people and other.people):
        return same_body
    fewer, more = sorted((one.people, other.people), key=len)
    if all(any(_same_person(person, another) for another in more) for person in fewer):
        return True
    # One record may name the author and the other only the editor.
    return same_body if one.are_helpers != other.are_helpers else False


def _body(name: str) -> tuple[frozenset[str], frozenset[str]]:
    parent = _SUBDIVISION.split(name)[0]
    return stems(words(name)) - _PUBLISHED_BY, stems(words(parent)) - _PUBLISHED_BY


def _from_heading(heading: str) -> Person | None:
    surname, comma, given = plain(heading).partition(",")
    if comma:
        return Person(_folded(surname), _given(given)) if _folded(surname) else None
    return _person(_NAME_WORD.findall(surname), False) or (Person(_folded(surname), ()) if _folded(surname) else None)


def _from_statement(text: str, *, may_be_inflected: bool) -> tuple[Person, ...]:
    chunks = [_name_words(chunk) for chunk in _BETWEEN_NAMES.split(text)]
    if len(chunks) == 2 and len(chunks[0]) == 1 and chunks[1] and _are_given_names(chunks[1]):
        return (Person(_folded(chunks[0][0]), _given(" ".join(chunks[1]))),)
    return tuple(person for chunk in chunks if (person := _person(chunk, may_be_inflected)))


def _name_words(chunk: str) -> list[str]:
    """The capitalised words that end a phrase or follow its first initial, without ranks and roles."""
    found = _NAME_WORD.findall(chunk)
    start = next((position for position, word in enumerate(found) if _is_initial(word)), None)
    if start is not None and any(word[0].isupper() and not _is_initial(word) for word in found[start:]):
        while start and found[start - 1][0].isupper() and len(found) <= _LONGEST_NAME:
            start -= 1
        found = found[start:]
    names = [word for word in found if word[0].isupper() and not stems(words(word)) & _TITLES_OF_PEOPLE]
    is_phrase = start is None and len(names) == 1 and len(found) > 1 and found[0] == names[0]
    return [] if is_phrase else names


def _person(names: list[str], may_be_inflected: bool) -> Person | None:
    if len(names) > 1 and re.fullmatch(r"[IVXХІ]+", names[-1]):
        return Person(_folded(" ".join(names)), ())
    full = [name for name in names if not _is_initial(name)]
    if not full or len(full) > _LONGEST_NAME:
        return None
    is_inverted = len(full) == _LONGEST_NAME and _PATRONYMIC.search(full[-1])
    surname = full[0] if is_inverted else full[-1]
    return Person(_folded(surname), _given(" ".join(name for name in names if name is not surname)), may_be_inflected)


def _is_initial(word: str) -> bool:
    return word[0].isupper() and (len(word) == 1 or (word[-1] == "." and len(word.partition("-")[0]) <= 3))


def _are_given_names(names: list[str]) -> bool:
    return all(map(_is_initial, names)) or bool(_PATRONYMIC.search(names[-1]))


def _folded(text: str) -> Words:
    return tuple(word.rstrip(".") for word in words(text))


def _given(text: str) -> Words:
    names = _folded(re.sub(r"[(,].*", "", text))
    return tuple(_INITIALS.get(name, name) for name in names if name in _INITIALS or name.isalpha())


def _same_body(one: Makers, other: Makers) -> bool | None:
    """One record may leave out a subdivision. Any other word more makes another body."""
    if not (one.body and other.body):
        return None
    pairs = ((one.body, other.body), (one.parent_body, other.body), (one.body, other.parent_body))
    return any(covers(first, second) and covers(second, first) for first, second in pairs)


def _same_person(one: Person, other: Person) -> bool:
    if sorted(one.surname + one.given) == sorted(other.surname + other.given):
        return True
    if one.may_be_inflected or other.may_be_inflected:
        one, other = _uninflected(one), _uninflected(other)
    # «Мамин» is «Мамин-Сибиряк» only where the given names bear it out.
    shared = min(len(one.surname), len(other.surname)) if one.given and other.given else None
    return one.surname[:shared] == other.surname[:shared] and all(
        name.startswith(another) or another.startswith(name)
        for name, another in zip(one.given, other.given, strict=False)
    )


def _uninflected(person: Person) -> Person:
    surname = tuple(stem(_CASE_ENDING.sub("", word)) for word in person.surname)
    return Person(surname, tuple(name[:1] for name in person.given))
