"""The printed description of a record, which is the form that cataloguers proof-read."""

from collections.abc import Iterable, Mapping

from quality.marc.display import shown
from quality.marc.record import Field, RecordView

_AREA_MARK = ". – "
# What goes before each subfield that is printed. A two-letter key is for the second code right after the first.
_TITLE = {
    "a": " ; ",
    "b": " ",
    "c": ". ",
    "d": " = ",
    "e": " : ",
    "f": " / ",
    "g": " ; ",
    "h": ". ",
    "i": ". ",
    "hi": ", ",
}
_EDITION = {"a": ", ", "b": ", ", "d": " = ", "f": " / ", "g": " ; "}
_PUBLICATION = {"a": " ; ", "c": " : ", "d": ", "}
_MANUFACTURE = {"e": " ; ", "g": " : ", "h": ", "}
_EXTENT = {"a": ", ", "c": " : ", "d": " ; ", "e": " + "}
_SERIES = {"a": ". ", "d": " = ", "e": " : ", "f": " / ", "h": ". ", "i": ". ", "hi": ", ", "x": ", ISSN ", "v": " ; "}
_PLAIN = {"a": " ; "}
# Provenance, actions taken, the summary and where to buy are no part of a description.
_NOT_PRINTED = ("317", "318", "330", "345")


def describe(record: RecordView) -> str:
    """The description on one line, or an empty string if the record has nothing to print."""
    if "245" in record and "200" not in record:
        return ""  # In MARC 21 the same tags mean other things.
    areas = [
        _join(". ", [_heading(record), *_each(record, "200", _TITLE)]),
        *_each(record, "205", _EDITION),
        *_each(record, "206", _PLAIN),
        *_each(record, "230", _PLAIN),
        *map(_publication, record.fields("210")),
        *_each(record, "215", _EXTENT),
        " ".join(_enclosed(series, "()") for series in _each(record, "225", _SERIES) if series),
        *_notes(record),
        *map(_isbn, record.fields("010")),
        _join(" + ", map(_content, record.fields("203"))),
    ]
    text = _join(_AREA_MARK, areas)
    return text if not text or text.endswith((".", "?", "!", "…")) else text + "."


def _join(mark: str, parts: Iterable[str]) -> str:
    text = ""
    for part in parts:
        text = _append(text, mark, part)
    return text


def _append(text: str, mark: str, part: str) -> str:
    """Add a part after its mark, doubling neither a full stop nor a mark that the cataloguer typed."""
    if not text or not part:
        return text or part
    sign = mark.strip()
    if mark.startswith(".") and text.endswith((".", "?", "!", "…")):
        return text + mark[1:] + part
    if len(sign) == 1 and sign != ".":
        text, part = text.removesuffix(sign).rstrip(), part.removeprefix(sign).lstrip()
    return text + mark + part


def _enclosed(text: str, brackets: str) -> str:
    if not text or (text[0] + text[-1] == brackets and brackets[1] not in text[1:-1]):
        return text
    return brackets[0] + text + brackets[1]


def _cleaned(field: Field) -> list[tuple[str, str]]:
    cleaned = ((code, " ".join(shown(value).split())) for code, value in field.subfields)
    return [(code, value) for code, value in cleaned if value]


def _values(field: Field, code: str) -> list[str]:
    return [value for found, value in _cleaned(field) if found == code]


def _punctuated(subfields: Iterable[tuple[str, str]], marks: Mapping[str, str]) -> str:
    text, previous = "", ""
    for code, value in subfields:
        if code in marks:
            text = _append(text, marks.get(previous + code) or marks[code], value)
            previous = code
    return text


def _each(record: RecordView, tag: str, marks: Mapping[str, str]) -> list[str]:
    def subfields(field: Field) -> list[tuple[str, str]]:
        return [(code, _enclosed(value, "[]") if tag + code == "200b" else value) for code, value in _cleaned(field)]

    return [_punctuated(subfields(field), marks) for field in record.fields(tag)]


def _heading(record: RecordView) -> str:
    for person in record.fields("700"):
        name = _join(", ", _values(person, "a")[:1] + (_values(person, "b") or _values(person, "g"))[:1])
        additions = _join(" ; ", _values(person, "c") + _values(person, "f"))
        return _join(" ", [name, *_values(person, "d"), _enclosed(additions, "()")])
    for body in record.fields("710"):
        name = _join(". ", _values(body, "a") + _values(body, "b"))
        additions = _join(" ; ", (value for code in "cdfe" for value in _values(body, code)))
        return _join(" ", [name, _enclosed(additions, "()")])
    return ""


def _publication(field: Field) -> str:
    subfields = _cleaned(field)
    return _join(" ", [_punctuated(subfields, _PUBLICATION), _enclosed(_punctuated(subfields, _MANUFACTURE), "()")])


def _notes(record: RecordView) -> list[str]:
    tags = sorted(
        (tag for tag in record.by_tag if "300" <= tag < "350" and len(tag) == 3), key=lambda tag: (tag != "337", tag)
    )
    return [note for tag in tags if tag not in _NOT_PRINTED for note in _each(record, tag, _PLAIN)]


def _isbn(field: Field) -> str:
    numbers = _values(field, "a")
    qualifiers = (_enclosed(value, "()") for value in _values(field, "b"))
    return _join(" ", ["ISBN", numbers[0].removeprefix("ISBN").strip(), *qualifiers]) if numbers else ""


def _content(field: Field) -> str:
    """One 203: each content form with its qualifiers in brackets, then the media type."""
    forms: list[list[str]] = []
    for code, value in _cleaned(field):
        if code == "a":
            forms.append([value])
        elif code == "b" and forms:
            forms[-1].append(value)
    named = (_join(" ", [form, _enclosed(" ; ".join(qualifiers), "()")]) for form, *qualifiers in forms)
    return _join(" : ", [_join(". ", named), *_values(field, "c")])
