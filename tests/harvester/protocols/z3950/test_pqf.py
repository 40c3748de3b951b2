from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harvester.protocols.z3950.pqf import PqfError, parse_pqf
from harvester.protocols.z3950.rpn import Attribute, Operation, Operator, Query, Term, read_query, write_query

TITLE = Attribute(1, 4)
PIECES = ["@and", "@or", "@attr", "@attrset", "1=4", "1=x", "bib-1", "1.2.3", '"', "{", "}", "\\", "я", "\ud800", " "]


@pytest.mark.parametrize(
    ("text", "root"),
    [
        ("word", Term(b"word")),
        ('@attr 1=_ALLRECORDS @attr 2=103 ""', Term(b"", (Attribute(1, "_ALLRECORDS"), Attribute(2, 103)))),
        ('@attr 1=4 "a \\"b\\" @and"', Term(b'a "b" @and', (TITLE,))),
        ("{two words}", Term(b"two words")),
        ('"RU\\\\LIB"', Term(b"RU\\LIB")),
        ("@attr bib-1 1=4 a", Term(b"a", (Attribute(1, 4, "1.2.840.10003.3.1"),))),
        ("@not a\n b", Operation(Operator.AND_NOT, Term(b"a"), Term(b"b"))),
        ("@attr 1=4 @or a @attr 1=7 b", Operation(Operator.OR, Term(b"a", (TITLE,)), Term(b"b", (Attribute(1, 7),)))),
    ],
)
def test_queries(text, root):
    assert parse_pqf(text) == Query(root)


def test_terms_take_the_encoding_and_the_query_its_attribute_set():
    assert parse_pqf("@attrset 1.2.840.10003.3.5 мир", "cp1251") == Query(Term(b"\xec\xe8\xf0"), "1.2.840.10003.3.5")


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "ends where a term"),
        ("@and a", "ends where a term"),
        ("@attr 1=4 war and peace", "“and” is left over"),
        ('"open', "not closed"),
        ('"', "not closed"),
        ('"escaped\\"', "not closed"),
        ("@attr title a", "“title” is neither"),
        ("@attrset 1.2.8.0140003.3.1 a", "nor an attribute set"),
        ("@attr x=4 a", "no attribute"),
        ("@attr 1=99999999999999999999 a", "no attribute"),
        ("@prox 0 1 0 2 k 2 a b", "@prox is not supported"),
        ("@and " * 500, "nested deeper"),
        ("ѣ", "cannot be written in cp1251"),
    ],
)
def test_a_mistake_is_named(text, problem):
    with pytest.raises(PqfError, match=problem):
        parse_pqf(text, "cp1251")


@given(st.text())
def test_any_quoted_text_is_one_term(text):
    quoted = text.replace("\\", "\\\\").replace('"', '\\"')
    assert parse_pqf(f'"{quoted}"').root == Term(text.encode())


@given(st.lists(st.sampled_from(PIECES), max_size=8).map(" ".join))
def test_whatever_parses_can_be_sent(text):
    with suppress(PqfError):
        query = parse_pqf(text)
        assert read_query(write_query(query)) == query
