import socket
import time
from contextlib import ExitStack

import pytest

from harvester.gateway.z3950 import Z3950Server, server
from harvester.protocols.z3950 import apdu, ber
from harvester.protocols.z3950.apdu import CloseReason
from quality.errors import SvodError
from tests.support.shelf import ListHoldings

INIT = apdu.write_apdu(apdu.InitRequest(preferred_message_size=2**31, exceptional_record_size=2**31))


class Client:
    def __init__(self, connection):
        self.socket = connection
        self.reader = ber.Reader(lambda: connection.recv(65536), 10**6)

    def ask(self, data=b""):
        self.socket.sendall(data)
        return apdu.read_apdu(self.reader)


@pytest.fixture
def running():
    with Z3950Server(ListHoldings([])) as started:
        yield started


@pytest.fixture
def connect(running):
    with ExitStack() as stack:
        yield lambda: Client(stack.enter_context(socket.create_connection((running.host, running.port), timeout=30)))


def test_an_init_is_accepted_with_a_bounded_message_size(connect):
    response = connect().ask(INIT)
    assert (response.accepted, response.implementation_name, response.preferred_message_size) == (True, "Svod", 2**24)


@pytest.mark.parametrize(
    "data",
    [b"GET / HTTP/1.0\r\n\r\n", b"\xb4\x84\x7f\xff\xff\xff", b"\xb4\x80" * 200, b"\xb4\x00"],
    ids=["http", "huge", "deep", "empty"],
)
def test_an_unreadable_request_ends_that_connection_alone(connect, data):
    assert connect().ask(data).reason == CloseReason.PROTOCOL_ERROR
    assert connect().ask(INIT).accepted


@pytest.mark.parametrize("limit", ["MAX_CONNECTIONS", "MAX_CONNECTIONS_PER_ADDRESS"])
def test_connections_are_limited_and_a_closed_one_makes_room(connect, monkeypatch, limit):
    monkeypatch.setattr(server, limit, 2)
    first, second = connect(), connect()
    assert [first.ask(INIT).accepted, second.ask(INIT).accepted] == [True, True]
    assert connect().ask().reason == CloseReason.RESOURCES
    first.ask(apdu.write_apdu(apdu.Close()))
    assert first.socket.recv(1) == b""
    assert connect().ask(INIT).accepted


def test_a_silent_client_is_dropped(connect, monkeypatch):
    monkeypatch.setattr(server, "IDLE_SECONDS", 0.1)
    client = connect()
    client.ask(INIT)
    assert client.ask().reason == CloseReason.LACK_OF_ACTIVITY


def test_a_request_that_trickles_in_does_not_hold_the_connection(connect, monkeypatch):
    monkeypatch.setattr(server, "INIT_SECONDS", 0.1)
    client = connect()
    client.socket.sendall(b"\xb4\x82\x10\x00")
    with pytest.raises(ConnectionError):
        _trickle(client.socket)


def _trickle(connection):
    for _ in range(500):
        connection.sendall(b"\x00")
        time.sleep(0.02)


def test_stopping_drops_the_clients_and_frees_the_port(running, connect):
    client = connect()
    client.ask(INIT)
    with pytest.raises(SvodError, match="Choose another --z3950-port"):
        Z3950Server(ListHoldings([]), port=running.port).start()
    running.stop()
    assert client.socket.recv(1) == b""
    running.start()
    assert connect().ask(INIT).accepted
