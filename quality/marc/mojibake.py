"""Finds text that some earlier program decoded wrongly, and undoes that where it can be undone."""

import re

from quality.marc.damage import damage, field_location
from quality.marc.encodings import encode_text
from quality.marc.reading import Damage

# What the commonest Russian letters turn into. Looking for single characters costs next to nothing.
_TRACES = "ѕµ°ЅђћЃ‚ÐÑîåàè\ufffd"
_WESTERN_RUN = re.compile("[À-ÿ]{4}")
_RUSSIAN_RUN = re.compile("[А-яЁё]{2}")


def may_be_garbled(text: str) -> bool:
    """A quick test that spares nearly every record the work of `ungarble`."""
    return any(map(text.__contains__, _TRACES))


def ungarble(entries: list[tuple[str, str]], found: list[Damage]) -> list[tuple[str, str]]:
    """The fields with their text restored. What was restored, or is lost for good, is added to `found`."""
    restored = [(tag, _undo_utf8(text) or text) for tag, text in entries]
    if any(_WESTERN_RUN.search(text) for _, text in restored):
        restored = [(tag, _undo_western(text) or text) for tag, text in restored]
    changed = [tag for (tag, text), (_, was) in zip(restored, entries, strict=True) if text != was]
    if changed:
        found.append(damage("text-encoded-twice", field_location(changed[0])))
    lost = dict.fromkeys(field_location(tag) for tag, text in restored if "\ufffd" in text)
    found.extend(damage("character-lost", location) for location in lost)
    return restored


def _undo_utf8(text: str) -> str | None:
    """UTF-8 that was taken for a code page: «Р—Р°РґР°С‡Рё», «Ð—Ð°Ð´Ð°Ñ‡Ð¸»."""
    if text.isascii():
        return None
    for mistaken in ("cp1251", "iso8859-1", "cp1252"):
        try:
            meant = encode_text(text, mistaken).decode()
        except UnicodeError:
            continue
        if len(text) - len(meant) > 1 or mistaken != "cp1251":
            return meant
    return None


def _undo_western(text: str) -> str | None:
    """Windows-1251 that was taken for a Western code page: «Çàäà÷è»."""
    for mistaken in ("iso8859-1", "cp1252"):
        try:
            meant = encode_text(text, mistaken).decode("cp1251")
        except UnicodeError:
            continue
        return meant if _RUSSIAN_RUN.search(meant) else None
    return None
