"""Serves the page from threads of its own. Its routes are private, and may change."""

import contextlib
import io
import json
import socket
import socketserver
import sys
import threading
import time
from collections.abc import Iterator
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import parse_qsl

from cortexity.base._checks import check_range
from cortexity.live.web._access import Access
from cortexity.live.web._answers import Json, Served
from cortexity.live.web._files import page_files

MOST_CONNECTIONS = 32
MOST_REQUEST_BYTES = 32 << 10  # other programs on localhost may leave large cookies
MOST_BODY_BYTES = 8 << 10
PATIENCE_S = 10.0  # for a whole request, and again for its answer
_FAREWELL_S = 2.0  # a tab in the background asks once a second

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _RefusedError(Exception):
    def __init__(self, status: HTTPStatus, why: str) -> None:
        super().__init__(why)
        self.status = status


class _Rationed(io.RawIOBase):
    """Reads a request, and drops one that is too long or too slow."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._left = MOST_REQUEST_BYTES
        self._deadline = time.monotonic() + PATIENCE_S

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        left_s = self._deadline - time.monotonic()
        if self._left <= 0 or left_s <= 0:
            raise ConnectionAbortedError
        self._connection.settimeout(left_s)
        count = self._connection.recv_into(buffer, min(len(buffer), self._left))
        self._left -= count
        return count


class _Handler(BaseHTTPRequestHandler):
    """One request a connection, so that an idle browser holds nothing."""

    server: "Server"

    def setup(self) -> None:
        super().setup()
        self.rfile.close()
        self.rfile = io.BufferedReader(_Rationed(self.connection))

    def version_string(self) -> str:
        return "cortexity"

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal belongs to the stream, and a path may hold the token."""

    def send_error(self, code: int, message: str | None = None, explain: str | None = None) -> None:
        self._send(
            code, "text/plain", f"{message or HTTPStatus(code).phrase}\n".encode(errors="replace")
        )

    def do_GET(self) -> None:
        try:
            self._answer()
        except _RefusedError as error:
            self.send_error(error.status, str(error))
        except (ValueError, RecursionError) as error:
            self.send_error(HTTPStatus.BAD_REQUEST, str(error))

    do_POST = do_GET

    def _answer(self) -> None:
        path, _, query = self.path.partition("?")
        body = self._body()  # closing with it unread would cut the answer off
        route = self._admitted(path)
        if not route:
            self._send(HTTPStatus.TEMPORARY_REDIRECT, "text/plain", b"", Location=f"{path}/")
        elif self.command == "GET" and route in self.server.files:
            self._send(HTTPStatus.OK, *self.server.files[route])
        else:
            with self.server.turn:
                try:
                    answer = self._ask(route, dict(parse_qsl(query)), body)
                except OSError as error:  # of a file, and not of the connection
                    raise _RefusedError(HTTPStatus.CONFLICT, str(error)) from error
                encoded = json.dumps(answer, allow_nan=False).encode()
            self._send(HTTPStatus.OK, "application/json", encoded)

    def _body(self) -> bytes:
        length = int(self.headers.get("Content-Length", 0))
        if not 0 <= length <= MOST_BODY_BYTES:
            why = f"a request's body has at most {MOST_BODY_BYTES} bytes"
            raise _RefusedError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, why)
        return self.rfile.read(length)

    def _admitted(self, path: str) -> str:
        access, host = self.server.access, self.headers.get("Host", "")
        if not access.knows_host(host):
            why = "the page is not served under this name; use the address that cortexity printed"
        elif self.headers.get("Origin", f"http://{host}").lower() != f"http://{host}".lower():
            why = "other sites may not use this page"
        elif (route := access.route(path)) is None:
            why = "the page needs its token; use the whole address that cortexity printed"
        else:
            return route
        raise _RefusedError(HTTPStatus.FORBIDDEN, why)

    def _ask(self, route: str, query: dict[str, str], body: bytes) -> Json:
        if not (view := self.server.view):
            raise _RefusedError(HTTPStatus.SERVICE_UNAVAILABLE, "the stream has not started")
        self.server.asked_at = time.monotonic()
        if self.command == "GET" and route in view.routes.reading:
            return view.routes.reading[route](query)
        if self.command == "POST" and route in view.routes.changing:
            # No form can send this type, nor another site's script without asking first.
            if self.headers.get_content_type() != "application/octet-stream":
                raise ValueError("a request's body is UTF-8, sent as application/octet-stream")
            return view.routes.changing[route](body.decode())
        raise _RefusedError(HTTPStatus.NOT_FOUND, "there is no such page")

    def _send(self, status: int, media_type: str, content: bytes, **more: str) -> None:
        self.connection.settimeout(PATIENCE_S)
        self.send_response(status)
        self.send_header("Content-Type", f"{media_type}; charset=utf-8")
        self.send_header("Content-Length", str(len(content)))
        for name, value in (_HEADERS | more).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)


class Server(socketserver.ThreadingTCPServer):
    """Give it its `view` once there is something to show."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there it would let two servers share a port
    request_queue_size = MOST_CONNECTIONS

    def __init__(self, host: str, port: int, token: str | None, page: str) -> None:
        check_range("the page's port", port, 0, 65535)
        self.files = page_files(page)
        self.view: Served | None = None
        self.asked_at: float | None = None
        self.turn = threading.Lock()  # so that only one thread vies with the stream's for Python
        self._places = threading.BoundedSemaphore(MOST_CONNECTIONS)
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
            self.address_family, _, _, _, where = min(found, key=lambda entry: entry[0])
            self.access = Access.of(host, str(where[0]), token)
            super().__init__(where, _Handler)  # type: ignore[arg-type]
        except OSError as error:
            raise OSError(
                f"cannot serve the page at {host}, port {port}: {error.strerror}; "
                "choose another --web-port or --web-host"
            ) from error
        self.url = self.access.url(self.server_address[1])

    def process_request(self, request: Any, client_address: Any) -> None:
        if self._places.acquire(blocking=False):
            super().process_request(request, client_address)
        else:
            self.shutdown_request(request)

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            with contextlib.suppress(OSError):  # the browser has gone
                super().finish_request(request, client_address)
        finally:
            self._places.release()

    def say_farewell(self) -> None:
        """Gives open pages the time to learn how the stream ended."""
        if self.asked_at and time.monotonic() - self.asked_at < _FAREWELL_S:
            time.sleep(_FAREWELL_S)


@contextlib.contextmanager
def serving(
    host: str, port: int, token: str | None = None, page: str = "live.html"
) -> Iterator[Server]:
    with Server(host, port, token, page) as server:
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
