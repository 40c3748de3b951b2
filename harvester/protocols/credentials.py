"""Keeps a source's password out of its address, and out of whatever is said about it."""

import re
from base64 import b64encode
from dataclasses import replace
from urllib.parse import parse_qsl, quote, quote_plus, unquote, unquote_plus, urlsplit

from harvester.protocols.base import Endpoint, Protocol

_MAX_QUOTATION = 200
# Up to the last @ ahead of the query, since people type passwords with / and # unescaped.
_USER_INFO = re.compile(r"(?P<scheme>[\w.]+://)?+(?P<user>[^:/?[]*)(?::(?!\d+[/?])(?P<password>[^?]*|[^/]*))?@")
_SECRET_PARAMETER = re.compile("pass|pwd|token|key|secret", re.IGNORECASE)


def without_credentials(endpoint: Endpoint) -> Endpoint:
    """The endpoint with `user:password@`, or YAZ's `x-username` and `x-password`, moved to their own fields."""
    if endpoint.protocol == Protocol.FOLDER:
        return endpoint
    url, user, password = endpoint.url.strip(), None, None
    if found := _USER_INFO.match(url):
        url = (found["scheme"] or "") + url[found.end() :]
        user, password = unquote(found["user"]), unquote(found["password"] or "")
    address, _, query = url.partition("?")
    parameters = [part.partition("=") for part in query.split("&")]
    typed = {name: unquote_plus(value) for name, _, value in parameters if name in ("x-username", "x-password")}
    if typed:
        query = "&".join("".join(parts) for parts in parameters if parts[0] not in typed)
        url = f"{address}?{query}" if query else address
    return replace(
        endpoint,
        url=url,
        user=user or typed.get("x-username") or endpoint.user,
        password=password or typed.get("x-password") or endpoint.password,
    )


def server_name(endpoint: Endpoint) -> str:
    """The host and port: all of an address that a message may show."""
    return urlsplit(endpoint.url).netloc.rpartition("@")[2]


def quotation(endpoint: Endpoint, said: str) -> str:
    """A server's own words, fit for a message: one short line, without the password that it may have echoed."""
    secrets = [value for name, value in parse_qsl(urlsplit(endpoint.url).query) if _SECRET_PARAMETER.search(name)]
    if endpoint.password:
        secrets += [b64encode(f"{endpoint.user or ''}:{endpoint.password}".encode()).decode(), endpoint.password]
    for secret in secrets:
        for spelling in (quote(secret, safe=""), quote_plus(secret), secret):
            said = said.replace(spelling, "***")
    line = " ".join(said[: 2 * _MAX_QUOTATION].split())[:_MAX_QUOTATION]
    return "".join(filter(str.isprintable, line))
