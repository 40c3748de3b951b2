"""Line notation: a field to a line, as guides print records and cataloguers' screens show them."""

import re

from quality.marc.damage import UnreadableError, damage
from quality.marc.encodings import read_text
from quality.marc.leader import LEADER_LENGTH, fit_leader, supposed_leader
from quality.marc.reading import Damage, Decoded, RawRecord
from quality.marc.record import SUBFIELD_MARK, RecordView, is_control

LEADER_TAG = "LDR"

# An escaped character waits among the surrogates, where no text is, while the line is taken apart.
_SHELTER = 0xDC00
_UNSHELTER = {_SHELTER + code: code for code in range(256)}
_NAMED = {"dollar": "$", "num": "#", "lcub": "{", "rcub": "}", "bsol": "\\"}
_NAMES = {character: name for name, character in _NAMED.items()}
_ESCAPE = re.compile(rf"\{{({'|'.join(_NAMED)}|U\+[0-9A-F]{{4}})\}}")
_NEEDS_ESCAPE = re.compile(rf"[$\x00-\x1e\x7f\x85\u2028\u2029\ufeff]|(?={_ESCAPE.pattern})\{{")

_INDICATOR = r"[\w#\\|\udc00-\udcff]"
_LEADER = re.compile(
    r"(?:=?LDR\b:?|(?:маркер(?: записи)?|marker|leader|000)\b:?(?=.{0,16}[\d#]{2}.{0,24}$)"
    r"|(?=\d{5}\D.{4}22.{8}45))(.*)",
    re.IGNORECASE,
)
_FIELD = re.compile(
    rf"""=?(?:
        (00[1-9])
      | ([0-9A-Za-z]{{3}})(?=:?\s{{1,8}}(?:{_INDICATOR}\s{{0,3}}){{0,2}}\$ | :?\s+[\udc00-\udcff])
      | (\d{{3}})(?=:?(?:{_INDICATOR}[\w#\\| ]\s?)?\$ | :?\s+(?:[#\\][\d#\\]|\d[#\\]|\d\d(?:\d?\$|[^\d\s.,-])) | :\s)
    ):?(.*)""",
    re.VERBOSE,
)
_LINE_END = re.compile(r"\r\n?|\n")
_EMBEDDED_START = re.compile(r"1(?!00)\d{3}")
_BLANK_INDICATORS = str.maketrans("#\\_\xa0\t", "     ")
# Tags whose only defined indicator is the second, for a line that shows just one.
_SECOND_INDICATOR_ONLY = re.compile(r"4..|600|7[09].|801")


def parse_lines(text: str) -> RecordView:
    """One record, or some of its fields. Without a leader it is given one that agrees with the fields."""
    return RecordView(*_parse(text, []))


def decode_line(raw: RawRecord, found: list[Damage]) -> Decoded:
    """The parts of a record in line notation. What is wrong with it is added to `found`."""
    text, encoding = read_text(raw.data, raw, found)
    leader, entries = _parse(text, found)
    if not entries:
        raise UnreadableError("record-unreadable")
    return Decoded(leader, entries, encoding, text)


def line_tag(line: str) -> str | None:
    """The tag of the field that a line starts, `LDR` for a leader, or `None` for any other line."""
    start = _start(_shelter(line))
    return start[0] if start else None


def field_line(tag: str, text: str) -> str:
    """A field, or the leader as `LDR`, as a cataloguer sees it. `text[n]` is at `len(tag) + 1 + n`."""
    marked = "".join(part.replace(" ", "#") if coded else part for part, coded in _spans(tag, text))
    return f"{tag} " + re.sub(r"[\x00-\x1e\x7f-\x9f\u2028\u2029]", "·", marked).replace(SUBFIELD_MARK, "$")


def exact_line(tag: str, text: str) -> str:
    """A field as a line that reads back as the same field: what the notation would misread is escaped."""
    parts = []
    for part, coded in _spans(tag, text):
        if coded:
            part = re.sub(r"[#\\_]|[^\S \x1f]", _escape, _NEEDS_ESCAPE.sub(_escape, part)).replace(" ", "#")
        else:
            part = re.sub(r"\A\s(?<!\x1f)", _escape, _NEEDS_ESCAPE.sub(_escape, part))
        parts.append(part)
    body = re.sub(r"\s\Z", _escape, "".join(parts).replace(SUBFIELD_MARK, "$"))
    if body and not body.startswith("{") and line_tag(f"{tag} {body}") != tag:
        body = re.sub(".", _escape, text[0], flags=re.DOTALL) + body[1:]
    return f"{tag} {body}"


def _spans(tag: str, text: str) -> list[tuple[str, bool]]:
    """A field's text in pieces, each with whether `#` stands for a blank in it."""
    if tag == LEADER_TAG or is_control(tag):
        return [(text, tag == LEADER_TAG)]
    head, *subfields = text.split(SUBFIELD_MARK)
    spans = [(head[:2], True), (head[2:], False)]
    coded = tag.startswith("1")
    for subfield in subfields:
        if tag.startswith(("4", "5", "6")) and subfield.startswith("1"):
            coded = subfield.startswith("11")
            spans += [(SUBFIELD_MARK + subfield[:4], False), (subfield[4:], bool(_EMBEDDED_START.match(subfield)))]
        else:
            spans.append((SUBFIELD_MARK + subfield, coded))
    return spans


def _escape(found: re.Match[str]) -> str:
    return f"{{{_NAMES.get(found[0]) or f'U+{ord(found[0]):04X}'}}}"


def _shelter(text: str) -> str:
    def sheltered(found: re.Match[str]) -> str:
        code = ord(_NAMED[found[1]]) if found[1] in _NAMED else int(found[1][2:], 16)
        return found[0] if 0xD800 <= code < 0xE000 else chr(_SHELTER + code if code < 256 else code)

    return _ESCAPE.sub(sheltered, text) if "{" in text else text


def _start(line: str) -> tuple[str, str] | None:
    """The tag that a line starts with, and the rest of it."""
    line = line.lstrip(" \t\xa0\ufeff\x1a")
    if leader := _LEADER.match(line.rstrip()):
        return LEADER_TAG, leader[1]
    if field := _FIELD.match(line):
        return field[1] or field[2] or field[3], field[4].removeprefix(" ") if line[0] == "=" else field[4]
    return None


def _parse(text: str, found: list[Damage]) -> tuple[str, list[tuple[str, str]]]:
    fields: list[tuple[str, list[str]]] = []
    for line in _LINE_END.split(_shelter(text.rstrip("\x1a"))):
        if start := _start(line):
            fields.append((start[0], [start[1]]))
        elif fields and line.strip():
            fields[-1][1].append(line.strip())
    entries = [(tag, _field_text(tag, _unwrap(tag, lines))) for tag, lines in fields if tag != LEADER_TAG]
    written = next((lines[0].strip() for tag, lines in fields if tag == LEADER_TAG), "")
    if not written:
        return supposed_leader(entries), entries
    leader = written.translate(_BLANK_INDICATORS).translate(_UNSHELTER)
    # Blanks at the ends of a line do not survive copying, so their loss is nobody's fault.
    if len(leader) != LEADER_LENGTH and fit_leader(leader).strip() != leader.strip():
        found.append(damage("leader-length-wrong", length=len(leader)))
    return fit_leader(leader), entries


def _unwrap(tag: str, lines: list[str]) -> str:
    """A wrapped field as one line. A break stood for a space, except where no space can be."""
    parts = lines[:1]
    subfield = lines[0].rpartition("$")[2]
    for line in lines[1:]:
        unspaced = line[0] == "$" or tag[0] == "1" or len(subfield.strip()) < 2 or re.match(r"u\w+://", subfield)
        parts[-1] = parts[-1].rstrip()
        parts.append(line if unspaced or re.search(r"\w-$", parts[-1][-2:]) else " " + line)
        subfield = line.rpartition("$")[2] if "$" in line else (subfield + line)[:20]
    return "".join(parts)


def _field_text(tag: str, rest: str) -> str:
    if is_control(tag):
        text = rest.strip()
        # The `=008` notation writes the blanks of MARC 21's coded fields so; in a 001 it is a real backslash.
        return (text.replace("\\", " ") if tag in ("006", "007", "008") else text).translate(_UNSHELTER)
    # Where blanks are written as blanks, those that end a coded subfield are part of it.
    head, *subfields = (rest if tag[0] == "1" and "#" not in rest else rest.rstrip()).split("$")
    if len(head) > 3 and head[-1].isspace():
        subfields = _without_spacing(subfields)
    text = SUBFIELD_MARK.join([_indicators(tag, head), *subfields])
    spans = (re.sub(r"[#\\]", " ", part) if coded else part for part, coded in _spans(tag, text))
    return "".join(spans).translate(_UNSHELTER)


def _without_spacing(subfields: list[str]) -> list[str]:
    """Subfields set out as `$a One $b Two`, without the spaces that are there for the eye."""
    if all(subfield.endswith(" ") for subfield in subfields[:-1]):
        subfields = [subfield[:-1] for subfield in subfields[:-1]] + subfields[-1:]
    if all(subfield[1:2] == " " for subfield in subfields):
        subfields = [subfield[:1] + subfield[2:] for subfield in subfields]
    return subfields


def _indicators(tag: str, head: str) -> str:
    """The two indicators, and any stray text after them, from what stands between the tag and the first `$`."""
    marks = "".join(head.split())
    if len(marks) > 2:
        head = head[1:] if head[0].isspace() else head
        return head[:2].translate(_BLANK_INDICATORS) + head[2:]
    if len(marks) == 1:
        if len(head) > 2 and marks in head[1:3] and head[0].isspace():
            marks = head[1:3]
        elif _SECOND_INDICATOR_ONLY.fullmatch(tag):
            marks = " " + marks
    return marks.ljust(2).translate(_BLANK_INDICATORS)
