"""Finds text that some earlier program decoded wrongly, and undoes that where it can be undone."""

import re
from contextlib import suppress

from quality.marc.damage import damage, field_location
from quality.marc.encodings import UTF8, encode_text
from quality.marc.reading import Damage

# What the commonest Russian letters turn into. Looking for single characters costs next to nothing.
_TRACES = "ѕµ°ЅђћЃ‚ÐÑîåàè\ufffd"
_WESTERN_RUN = re.compile("[À-ÿ]{4}")
_WESTERN = ("iso8859-1", "cp1252")


def may_be_garbled(text: str) -> bool:
    """A quick test that spares nearly every record the work of `ungarble`."""
    return any(map(text.__contains__, _TRACES))


def ungarble(entries: list[tuple[str, str]], found: list[Damage]) -> list[tuple[str, str]]:
    """The fields with their text restored. What was restored, or is lost for good, is added to `found`."""
    restored = [(tag, _redecoded(text, ("cp1251", *_WESTERN), UTF8)) for tag, text in entries]
    # One pair of characters can be valid UTF-8 by chance, as «С№» is.
    if all(len(was) - len(text) < 2 for (_, text), (_, was) in zip(restored, entries, strict=True)):
        restored = entries
    if any(_WESTERN_RUN.search(text) for _, text in restored):
        restored = [(tag, _redecoded(text, _WESTERN, "cp1251")) for tag, text in restored]
    changed = [tag for (tag, text), (_, was) in zip(restored, entries, strict=True) if text != was]
    if changed:
        found.append(damage("text-encoded-twice", field_location(changed[0])))
    lost = dict.fromkeys(field_location(tag) for tag, text in restored if "\ufffd" in text)
    found.extend(damage("character-lost", location) for location in lost)
    return restored


def _redecoded(text: str, mistaken: tuple[str, ...], meant: str) -> str:
    """The text, if it was in `meant` and taken for one of `mistaken`: «Р—Р°РґР°С‡Рё», «Ð—Ð°Ð´Ð°Ñ‡Ð¸», «Çàäà÷è»."""
    for encoding in () if text.isascii() else mistaken:
        with suppress(UnicodeError):
            return encode_text(text, encoding).decode(meant)
    return text
