from contextlib import suppress
from functools import partial
from io import BytesIO

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harvester.protocols.z3950 import ber
from harvester.protocols.z3950.ber import BerError, Element, TooLargeError

TAGS = st.integers(1, 2**21 - 1) | st.sampled_from([ber.SEQUENCE, ber.OID, ber.EXTERNAL])
ELEMENTS = st.recursive(
    st.builds(Element, TAGS, st.binary(max_size=300)),
    lambda children: st.builds(Element, TAGS, st.lists(children, max_size=4)),
    max_leaves=10,
)


def reader(data, limit=1 << 20, piece=4096):
    return ber.Reader(partial(BytesIO(data).read, piece), limit)


def indefinite(element):
    if isinstance(element.content, bytes):
        return ber.encode(element)
    tag = ber.encode(Element(element.tag, []))[:-1]
    return tag + b"\x80" + b"".join(map(indefinite, element.content)) + b"\0\0"


@given(st.lists(ELEMENTS, max_size=3), st.sampled_from([ber.encode, indefinite]), st.integers(1, 50))
def test_elements_are_read_back_in_either_length_form_however_the_stream_is_divided(elements, write, piece):
    stream = reader(b"".join(map(write, elements)), piece=piece)
    assert [stream.read() for _ in elements] == elements
    with pytest.raises(EOFError):
        stream.read()


@given(ELEMENTS, st.data())
def test_a_cut_element_is_never_taken_for_a_whole_one(element, data):
    whole = indefinite(element)
    with pytest.raises(EOFError):
        reader(whole[: data.draw(st.integers(0, len(whole) - 1))]).read()


@given(st.binary(max_size=40))
def test_whatever_is_read_from_any_bytes_can_be_written_and_read_again(data):
    with suppress(BerError, EOFError):
        element = reader(data).read()
        assert reader(ber.encode(element)).read() == element


@given(st.integers(-(2**63), 2**63 - 1), st.frozensets(st.integers(0, 63)), st.lists(st.integers(0, 2**32), max_size=8))
def test_values_survive(number, bits, arcs):
    dotted = ".".join(map(str, [1, 2, *arcs]))
    assert ber.integer(1, number).as_integer() == number
    assert ber.bits(1, bits).as_bits() == bits
    assert ber.oid(1, dotted).as_oid() == dotted


@pytest.mark.parametrize(
    ("element", "expected"),
    [
        (ber.integer(ber.INTEGER, 128), "02 02 00 80"),
        (ber.integer(ber.INTEGER, -128), "02 01 80"),
        (ber.oid(ber.OID, "1.2.840.10003.5.28"), "06 07 2a 86 48 ce 13 05 1c"),
        (ber.bits(3, [0, 1, 2]), "83 02 00 e0"),
        (ber.constructed(211), "bf 81 53 00"),
    ],
)
def test_known_encodings(element, expected):
    assert ber.encode(element).hex(" ") == expected


def test_a_string_in_nested_pieces_is_joined():
    assert reader(b"\xa1\x80\x04\x02ab\x24\x06\x04\x01c\x04\x01d\0\0").read().as_bytes() == b"abcd"


@pytest.mark.parametrize(
    "data",
    [
        pytest.param(b"\xa1\x80" * 5000, id="too deep"),
        pytest.param(b"\x81\x80", id="primitive of indefinite length"),
        pytest.param(b"\xa1\x02\x81\x02ab", id="child longer than its parent"),
        pytest.param(b"\x9f" + b"\xff" * 10, id="endless tag"),
        pytest.param(b"\x81\xff" + b"\0" * 127, id="endless length"),
    ],
)
def test_malformed_bytes_are_refused(data):
    with pytest.raises(BerError):
        reader(data).read()


def test_a_declared_length_past_the_limit_is_refused_before_its_bytes_come():
    with pytest.raises(TooLargeError):
        reader(b"\xa1\x84\x7f\xff\xff\xff").read()


@pytest.mark.parametrize("filler", [b"\x81\x7f" + b"x" * 127, b"\x81\x00"], ids=["bytes", "elements"])
def test_an_endless_element_is_refused(filler, monkeypatch):
    monkeypatch.setattr(ber, "MAX_ELEMENTS", 10_000)
    start = iter([b"\xa1\x80"])
    with pytest.raises(TooLargeError, match="bytes" if len(filler) > 2 else "elements"):
        ber.Reader(lambda: next(start, filler), 100_000).read()
