import pytest

from benchmarks.matcher import FOLDER, measure, read_pairs
from quality.originals.comparison import conflict, match


@pytest.mark.parametrize("name", ["tuning", "held-out"])
def test_precision_and_recall_meet_the_aim(name):
    figures = measure(FOLDER / f"{name}.txt")
    assert figures.same > 40 and figures.pairs - figures.same > 40
    assert figures.precision >= 0.99, figures.merged_wrongly
    assert figures.recall >= 0.95, figures.missed


def test_every_tuning_pair_is_judged_rightly_but_for_a_title_in_another_grammatical_case():
    figures = measure(FOLDER / "tuning.txt")
    assert figures.merged_wrongly == []
    assert [line for line in figures.missed if "35-й очередной сессии" not in line] == []


def test_the_order_of_two_records_does_not_matter():
    for one, other, _, line in read_pairs(FOLDER / "tuning.txt"):
        assert (match(one, other), conflict(one, other)) == (match(other, one), conflict(other, one)), line
