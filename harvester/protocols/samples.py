"""What is learnt from the formats that a server offers, and from a few of its records."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from harvester.protocols.base import Probe
from quality.language import Text
from quality.marc.decoding import decode
from quality.marc.encodings import known_encoding
from quality.marc.reading import Notation, RawRecord

NOTHING_FOUND = Text(
    "The source answers, but has no records to show.", "Источник отвечает, но записей в нём не найдено."
)
_OTHER_ENCODING = Text(
    "The records seem to be in {found}, not in {stated}.", "Похоже, записи в кодировке {found}, а не {stated}."
)
# A server that has RUSMARC may convert it to MARC 21 for the formats further down.
_MARC_NAMES = ("rusmarc", "unimarc", "marcxchange", "marcxml", "marc21", "marc")


def marc_formats(names: Iterable[str]) -> list[str]:
    """Those of a server's format names that suggest MARC, the best first."""
    offered = list(names)
    return list(dict.fromkeys(name for known in _MARC_NAMES for name in offered if known in name.lower()))


def add_sample(probe: Probe, records: Sequence[RawRecord]) -> str:
    """Note a sample and the records' encoding in `probe`, and give the sample's title.

    The encoding is proposed only if the records agree on it, since a stated one switches detection off.
    """
    readings = [decode(replace(raw, encoding=None)) for raw in records]
    telling = [reading for reading in readings if not reading.raw.data.isascii()]
    if not readings:
        return ""
    sample = (telling or readings)[0]
    probe.sample, probe.encoding = sample.raw, sample.encoding
    if sample.raw.notation is not Notation.MARCXML and len({reading.encoding for reading in telling}) == 1:
        stated = probe.proposed.encoding
        if stated and known_encoding(stated) != known_encoding(sample.encoding):
            probe.notes.append(_OTHER_ENCODING.fill(found=sample.encoding, stated=stated))
        probe.proposed = replace(probe.proposed, encoding=sample.encoding)
    return (sample.record.first("200", "a") if sample.record else None) or ""
