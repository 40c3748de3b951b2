import pytest

from harvester.protocols import clients
from quality.errors import SvodError
from tests.support.fetching import endpoint

URLS = {
    "sru": "https://библиотека.example/sru",
    "z3950": "z3950://library.example/books+maps",
    "oaipmh": "http://[::1]:8080/oai",
    "folder": "/srv/exports",
}


@pytest.mark.parametrize("protocol", URLS)
def test_an_address_alone_is_valid_and_runs_incrementally_only_where_the_protocol_has_dates(protocol):
    source = endpoint(protocol, URLS[protocol])
    clients.validate(source)
    assert clients.can_run_incrementally(source) == (protocol in ("oaipmh", "folder"))


@pytest.mark.parametrize(
    ("protocol", "settings", "complaint"),
    [
        ("sru", {"url": "z3950://library.example/db"}, "Write it like https://"),
        ("sru", {"url": "http://"}, "Write it like"),
        ("sru", {"url": "http://a b/"}, "Write it like"),
        ("sru", {"url": "http://a..b/"}, "Write it like"),
        ("sru", {"url": "http://[oops/"}, "Write it like"),
        ("z3950", {"url": "library.example:210/db"}, "Write it like z3950://"),
        ("z3950", {"url": "z3950://library.example:99999/db"}, "Write it like"),
        ("z3950", {"url": "z3950://library.example:210"}, "names no database"),
        ("folder", {"url": "ftp://library.example/exports"}, "its path"),
        ("z3950", {"queries": ("@and one",)}, "not valid PQF"),
        ("sru", {"queries": ("@and one",)}, "not valid PQF"),
        ("z3950", {"changed_query": "@attr 1=1012 20240101"}, "must have {since}"),
        ("z3950", {"changed_query": "@attr {since}"}, "not valid PQF"),
        ("sru", {"queries": ("title=x",), "changed_query": "@attr 1=1012 {since}"}, "all be in CQL or all in PQF"),
        ("sru", {"queries": (" ",)}, "neither empty"),
        ("sru", {"queries": ("x" * 4001,)}, "over 4000"),
        ("sru", {"queries": ("ѣ",), "query_encoding": "cp866"}, "cannot be written in cp866"),
        ("z3950", {"password": "ѣ", "query_encoding": "koi8-r"}, "cannot be written in koi8-r"),
        ("oaipmh", {"queries": ("title = x",)}, "setSpec"),
        ("sru", {"version": "3"}, "1.1, 1.2, 2.0"),
        ("sru", {"query_type": "sql"}, "cql, pqf"),
        ("z3950", {"schema": "mods"}, "rusmarc, unimarc, xml"),
        ("folder", {"encoding": "klingon"}, "not known"),
        ("z3950", {"query_encoding": "utf-16"}, "UTF-16"),
        ("sru", {"page_size": 0}, "from 1 to 10000"),
        ("sru", {"read_timeout": float("nan")}, "read time-out"),
        ("sru", {"retries": -1}, "retries"),
    ],
)
def test_a_setting_that_cannot_work_is_named(protocol, settings, complaint):
    with pytest.raises(SvodError) as caught:
        clients.validate(endpoint(protocol, **{"url": URLS[protocol]} | settings))
    assert complaint in str(caught.value)
    assert caught.value.exit_status == 2
