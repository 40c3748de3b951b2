from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from harvester.gateway.z3950.negotiation import Agreement, negotiate
from harvester.protocols.z3950 import ber
from harvester.protocols.z3950.ber import Element, constructed

UCS_2 = constructed(2, ber.oid(2, "1.0.10646.1.0.2"))
UTF_8 = constructed(2, ber.oid(2, "1.0.10646.1.0.8"))


def named(name):
    return constructed(3, constructed(2, Element(1, name)))


def proposal(*choices, for_records=True, definition="1.2.840.10003.15.3"):
    body = constructed(1, constructed(1, *choices), ber.integer(3, for_records))
    return constructed(
        201, constructed(ber.SEQUENCE, constructed(4, ber.oid(ber.OID, definition), constructed(0, body)))
    )


def test_the_first_set_that_can_be_served_is_taken():
    assert negotiate(proposal(UCS_2, named(b"big5"), named(b"CP1251"), UTF_8))[:2] == ("cp1251", "cp1251")


def test_a_set_is_for_records_only_if_the_client_says_so():
    assert negotiate(proposal(UTF_8, for_records=False))[:2] == ("utf-8", None)


def test_other_information_of_another_kind_is_passed_over():
    assert negotiate(proposal(UTF_8, definition="1.2.840.10003.10.3")) == Agreement()


ELEMENTS = st.recursive(
    st.builds(Element, st.integers(0, 4), st.binary(max_size=6)),
    lambda inner: st.builds(Element, st.integers(0, 4), st.lists(inner, max_size=2)),
    max_leaves=4,
)


@given(choice=ELEMENTS)
def test_any_proposal_is_answered_or_is_a_protocol_error(choice):
    with suppress(ber.BerError):
        agreement = negotiate(proposal(choice, UTF_8))
        assert agreement.terms
        assert ber.encode(agreement.reply)
