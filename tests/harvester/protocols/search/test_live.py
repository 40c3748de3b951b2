"""Both searching protocols against a real Zebra whose records change."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest

from harvester.protocols import clients, errors
from tests.support.fetching import endpoint, fetch, first, iso, up_to

pytestmark = pytest.mark.parametrize("protocol", ["z3950", "sru"])

FROM_21 = {"z3950": r'@attr 1=12 @attr 4=3 @attr 2=4 "RU\\LIB\\0000021"', "sru": r'rec.id >= "RU\\LIB\\0000021"'}
BELOW_21 = {"z3950": r'@attr 1=12 @attr 4=3 @attr 2=1 "RU\\LIB\\0000021"', "sru": r'rec.id < "RU\\LIB\\0000021"'}


def dated(count):
    """Record n was changed on the nth day of 2024."""
    return [iso(number, changed=date(2023, 12, 31) + timedelta(number)) for number in up_to(count)]


@pytest.mark.parametrize(
    ("page", "deleted", "added"),
    [
        pytest.param(2, [3], [], id="one read"),
        pytest.param(1, [10], [], id="the overlap"),
        pytest.param(3, range(1, 27), [], id="several pages"),
        pytest.param(6, range(1, 20), [], id="so many that the position is past the end"),
        pytest.param(2, [1, 2, 3], [61, 62, 63], id="as many added"),
        pytest.param(2, range(40, 61), [], id="the unread end"),
        pytest.param(2, [], range(61, 80), id="growth"),
    ],
)
def test_changes_during_paging_skip_no_live_record(zebra, protocol, page, deleted, added):
    server = zebra(first(60))

    def change(number):
        if number == page:
            server.delete(map(iso, deleted))
            server.update(map(iso, added))

    fetched = fetch(endpoint(protocol, server.url(protocol), page_size=10), after_page=change)
    live = {*up_to(60), *added} - set(deleted)
    assert live <= set(fetched.numbers)
    assert len(fetched.numbers) == len(set(fetched.numbers))
    assert (fetched.gaps, fetched.pages[-1].total) == ("", len(live))


def test_a_new_process_goes_on_after_the_checkpoint_despite_deletions(zebra, protocol):
    server = zebra(first(60))
    source = endpoint(protocol, server.url(protocol), page_size=10)
    before = fetch(source, page_limit=3)
    assert fetch(source, checkpoint=before.checkpoint).numbers == up_to(60)[len(before.records) :]
    server.delete(first(7))
    after = fetch(source, checkpoint=before.checkpoint)
    assert (set(before.numbers + after.numbers), after.gaps) == (set(up_to(60)), "")
    assert not fetch(source, checkpoint=after.checkpoint).records


def test_several_queries_make_one_run_and_a_checkpoint_is_theirs_alone(zebra, protocol):
    source = endpoint(
        protocol, zebra(first(40)).url(protocol), queries=(FROM_21[protocol], BELOW_21[protocol]), page_size=15
    )
    whole = fetch(source)
    assert (whole.numbers, whole.pages[-1].total) == ([*range(21, 41), *range(1, 21)], 40)
    checkpoint = fetch(source, page_limit=2).checkpoint
    assert fetch(source, checkpoint=checkpoint).numbers == up_to(20)
    assert fetch(replace(source, queries=source.queries[::-1]), checkpoint=checkpoint).numbers == up_to(40)


def test_an_incremental_run_asks_from_the_day_before_within_the_source_s_queries(zebra, protocol):
    source = clients.probe(endpoint(protocol, zebra(dated(30)).url(protocol))).proposed
    since = datetime(2024, 1, 19, 0, 30, tzinfo=UTC)
    assert clients.can_run_incrementally(source)
    assert fetch(source, since=since).numbers == list(range(18, 31))
    assert fetch(replace(source, queries=(BELOW_21[protocol],)), since=since).numbers == [18, 19, 20]
    quiet = fetch(source, since=datetime(2025, 1, 1, tzinfo=UTC))
    assert (quiet.records, quiet.gaps, quiet.warnings) == ([], "", "")


def test_a_range_search_that_the_server_cuts_short_is_a_gap(zebra, protocol):
    fetched = fetch(endpoint(protocol, zebra(first(60), range_limit=10).url(protocol), queries=(FROM_21[protocol],)))
    assert 0 < len(fetched.records) < 40
    assert "only part of the matching records" in fetched.gaps
    assert "several narrower queries" in fetched.gaps


def test_a_catalogue_that_empties_during_paging_is_a_gap(zebra, protocol):
    server = zebra(first(30))
    source = endpoint(protocol, server.url(protocol), page_size=10)
    assert fetch(source, after_page=lambda number: number == 1 and server.delete(first(30))).gaps
    empty = fetch(source)
    assert (empty.records, empty.gaps) == ([], "")
    assert "finds no records" in empty.warnings
    assert clients.probe(source).hits == 0


def test_a_server_that_dies_is_an_error(zebra, protocol):
    server = zebra(first(30))
    with pytest.raises(errors.UnreachableError, match="connection was refused"):
        fetch(endpoint(protocol, server.url(protocol), page_size=10), after_page=lambda _: server.stop())


def test_sign_in(zebra, protocol):
    url = zebra(first(3), account=("reader", "s3cret")).url(protocol)
    assert fetch(endpoint(protocol, url.replace("://", "://reader:s3cret@"))).numbers == [1, 2, 3]
    with pytest.raises(errors.SignInError, match="Check the source's user and password") as caught:
        fetch(endpoint(protocol, url, user="reader", password="mistaken"))
    assert "mistaken" not in repr(caught.value.text)


def test_a_wrong_schema_is_a_gap_and_the_connection_test_proposes_another(zebra, protocol):
    source = endpoint(protocol, zebra(first(3)).url(protocol), schema="usmarc")
    assert "Set another schema" in fetch(source).gaps
    found = clients.probe(source)
    assert "usmarc gives no MARC" in found.notes[0].en
    assert fetch(found.proposed).numbers == [1, 2, 3]


def test_a_server_that_takes_no_known_query_says_so(zebra, protocol):
    with pytest.raises(errors.NoAllRecordsQueryError, match="not supported"):
        fetch(endpoint(protocol, zebra([]).url(protocol)))
