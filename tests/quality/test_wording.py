import pytest

from quality import wording
from quality.language import speaking
from quality.verdict import Finding, RecordClass, Severity
from tests.support.examples import BOOK, COPY, DISC, record
from tests.support.verdicts import verdict


def test_a_message_names_the_position_the_value_and_the_choices():
    [finding] = verdict(COPY, "135 ##$a|r#n#024apada").findings
    assert wording.message(finding) == "135$a/2 (Colour) is “#”, which is not one of its codes: a, b, c, g, m, n, u, z."
    with speaking("ru"):
        assert wording.message(finding).startswith("В 135$a/2 («Цвет») стоит «#»")


def test_a_suggested_code_is_explained():
    [finding] = verdict(DISC, "135 ##$a|ocqannnannun").findings
    assert wording.suggestion_text(finding) == "g (4.75 in. or 12 cm)"


def test_text_from_a_record_stays_text_and_is_kept_short():
    finding = Finding("isbn-invalid", Severity.ERROR, "010$a", {"found": "{place}\x1b\n" + "я" * 9000})
    assert wording.message(finding).startswith("“{place} яя")
    assert len(wording.message(finding)) < 500


def test_a_finding_stored_by_another_version_is_still_worded():
    assert "no longer has" in wording.message(Finding("gone", Severity.ERROR, "200$a", {}))
    assert wording.message(Finding("isbn-invalid", Severity.ERROR, "010$a", {"old": "1"})).startswith("“…” is not")


@pytest.mark.parametrize(
    ("field", "shown"),
    [
        ("LDR 00000nqm0#2200000#i#450#", "LDR 00000n[q]m0#2200000#i#450#"),
        ("700 #9$aОзеров", "700 #[9]$aОзеров"),
        ("105 ##$9aa$ay###u###000yy", "105 ##$9aa$ay###[u]###000yy"),
        ("101 0#$arus$aru", "101 0#$arus[$aru]"),
        ("210 ##$сКраевед$d2020", "210 ##[$сКраевед]$d2020"),
        ("606 ##$aКрай$2local\n606 ##$aУезд", "606 ##$aУезд[]"),
        ("304 ##$aОчерк", "[304] ##$aОчерк"),
    ],
)
def test_the_place_of_a_finding_is_marked_in_its_field(field, shown):
    [finding] = verdict(BOOK, field).findings
    text, start, stop = wording.marked_line(record(BOOK, field), finding)
    assert f"{text[:start]}[{text[start:stop]}]{text[stop:]}" == shown


def test_an_absent_field_has_no_line():
    [finding] = verdict(COPY, "324").findings
    assert wording.marked_line(record(COPY, "324"), finding) is None


def test_every_class_and_element_has_a_name():
    assert set(wording.CLASS_NAMES) == set(RecordClass)
    assert set(verdict(COPY).elements) <= set(wording.ELEMENT_NAMES)
    assert wording.ELEMENT_NAMES["101"].en == "Language of the resource"


def test_blanks_that_replace_a_typed_hash_do_not_look_like_one():
    finding = Finding("code-hash-for-blank", Severity.WARNING, "105$a/1-7", {}, "   z   ")
    assert wording.suggestion_text(finding) == "␣␣␣z␣␣␣"
