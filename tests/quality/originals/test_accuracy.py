from benchmarks.matcher import HELD_OUT, TUNING, measure, read_pairs
from quality.originals.comparison import conflict, match


def test_precision_and_recall_meet_the_aim():
    figures = measure(TUNING, HELD_OUT)
    assert min(figures.same, figures.pairs - figures.same) > 250
    assert figures.precision >= 0.99, figures.merged_wrongly
    assert figures.recall >= 0.95, figures.missed


def test_the_held_out_pairs_do_no_worse_than_the_docs_say():
    figures = measure(HELD_OUT)
    assert figures.merged_wrongly == []
    assert len(figures.missed) <= 2, figures.missed


def test_every_tuning_pair_is_judged_rightly_but_for_a_title_in_another_grammatical_case():
    figures = measure(TUNING)
    assert figures.merged_wrongly == []
    assert [line for line in figures.missed if "35-й очередной сессии" not in line] == []


def test_the_order_of_two_records_does_not_matter():
    for one, other, _, line in read_pairs(TUNING):
        assert (match(one, other), conflict(one, other)) == (match(other, one), conflict(other, one)), line
