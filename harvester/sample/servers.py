"""Puts holdings on a loopback port, for the demo and for tests."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from socketserver import TCPServer, ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

from harvester.gateway.holdings import Holdings
from harvester.gateway.sru import sru_app
from harvester.gateway.z3950 import Z3950Server
from harvester.gateway.z3950.session import DATABASE
from harvester.protocols.base import Protocol

_LOOPBACK = "127.0.0.1"
_POLL_SECONDS = 0.1


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True

    def server_bind(self) -> None:
        # The inherited one looks the host's name up, which can hang on a closed network.
        TCPServer.server_bind(self)
        self.server_name, self.server_port = _LOOPBACK, self.server_address[1]
        self.setup_environ()


class _QuietHandler(WSGIRequestHandler):
    def log_message(self, *_: object) -> None:
        """Requests are not worth a line each."""


@contextmanager
def serving(holdings: Holdings, protocol: Protocol) -> Iterator[str]:
    """Serve over SRU or Z39.50 within the block. Yields the address to give a source."""
    if protocol is Protocol.Z3950:
        with Z3950Server(holdings, _LOOPBACK) as z3950:
            yield f"z3950://{_LOOPBACK}:{z3950.port}/{DATABASE}"
        return
    with make_server(_LOOPBACK, 0, sru_app(holdings), _Server, _QuietHandler) as server:
        threading.Thread(target=server.serve_forever, args=(_POLL_SECONDS,), name="sru", daemon=True).start()
        try:
            yield f"http://{_LOOPBACK}:{server.server_port}/sru"
        finally:
            server.shutdown()
