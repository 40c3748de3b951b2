"""Character-set negotiation (definition 3), which travels in an Init's other information."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from harvester.protocols.z3950 import ber
from harvester.protocols.z3950.ber import Element
from quality.errors import SvodError
from quality.marc.encodings import CHARSET_CODES, UTF8, known_encoding

NEGOTIATION_MODEL = 17
"""The bit of an Init's options."""

_DEFINITION = ber.oid(ber.OID, "1.2.840.10003.15.3")
_UTF8_LEVEL = ber.oid(2, "1.0.10646.1.0.8")
_OTHER_INFORMATION, _EXTERNALLY_DEFINED, _SINGLE_TYPE = 201, 4, 0
_PROPOSAL, _RESPONSE = 1, 2
_CHARACTER_SETS, _FOR_RECORDS = 1, 3
_ISO_10646, _PRIVATE, _NONE = 2, 3, 4


class Agreement(NamedTuple):
    """The outcome: the encodings agreed, if any, and the other information that tells the client so."""

    terms: str | None = None
    records: str | None = None
    reply: Element | None = None


def negotiate(other_information: Element | None) -> Agreement:
    """Take the first of the client's character sets that records can be written in."""
    proposal = next(_proposals(other_information), None) if other_information else None
    if proposal is None:
        return Agreement()
    offered = proposal.find(_CHARACTER_SETS)
    choices = ((_encoding(choice), choice) for choice in (offered.children if offered else ()))
    encoding, choice = next((pair for pair in choices if pair[0]), (None, Element(_NONE, b"")))
    asked = proposal.find(_FOR_RECORDS)
    for_records = bool(encoding and asked and asked.as_integer())
    response = ber.constructed(
        _RESPONSE, ber.constructed(_CHARACTER_SETS, choice), asked and ber.integer(_FOR_RECORDS, for_records)
    )
    external = ber.constructed(_EXTERNALLY_DEFINED, _DEFINITION, ber.constructed(_SINGLE_TYPE, response))
    reply = ber.constructed(_OTHER_INFORMATION, ber.constructed(ber.SEQUENCE, external))
    return Agreement(encoding, encoding if for_records else None, reply)


def served_encoding(name: str) -> str | None:
    """The canonical name of an encoding that the gateway writes."""
    with suppress(SvodError):
        if (encoding := known_encoding(name)) in CHARSET_CODES:
            return encoding
    return None


def _proposals(other_information: Element) -> Iterator[Element]:
    for unit in other_information.children:
        external = unit.find(_EXTERNALLY_DEFINED)
        is_negotiation = external and external.find(ber.OID) == _DEFINITION
        if external and is_negotiation and (body := external.find(_SINGLE_TYPE)) and body.inner.tag == _PROPOSAL:
            yield body.inner


def _encoding(choice: Element) -> str | None:
    if choice.tag == _ISO_10646:
        return UTF8 if choice.find(_UTF8_LEVEL.tag) == _UTF8_LEVEL else None
    # YAZ and the systems built on it give any other set by name, as the octets of an EXTERNAL.
    if choice.tag == _PRIVATE and choice.inner.tag == 2 and (name := choice.inner.find(1)):
        return served_encoding(name.as_text())
    return None
