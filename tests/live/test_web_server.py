"""The page's server, on loopback only. The rules for other addresses are tested without binding."""

import contextlib
import importlib.metadata
import json
import os
import signal
import socket
from urllib.parse import urlsplit

import pytest

import cortexity
from cortexity.cli import main
from cortexity.live._keyboard import WaitingMarkers
from cortexity.live.web import _server
from cortexity.live.web._access import Access
from cortexity.live.web._recorder import Recorder
from cortexity.live.web._server import MOST_BODY_BYTES, MOST_CONNECTIONS, serving
from cortexity.live.web._view import WebView
from cortexity.proof._follow import Follower
from support.browser import AS_CHANGE, fetch, served, until
from support.links import meddled
from support.tools import simulator

TOKEN = "a-token-for-the-tests"
ASK_STATE = b"GET /state HTTP/1.1\r\nHost: localhost\r\n\r\n"


def state(url):
    return json.loads(fetch(url + "state")[1])


def connected(url):
    return socket.create_connection(("127.0.0.1", urlsplit(url).port), timeout=60)


def is_dropped(connection):
    with contextlib.suppress(ConnectionError):
        return connection.recv(1) == b""
    return True


@pytest.fixture
def marks():
    return WaitingMarkers()


@pytest.fixture
def url(marks, request):
    with meddled() as device, serving("127.0.0.1", 0, getattr(request, "param", None)) as server:
        device.start(cortexity.preset(window=100), duration=1)
        follower = Follower(device)
        server.view = WebView(follower, None, marks)
        for events in follower:
            server.view.show(events)
            if follower.health.windows:
                break
        yield server.url


def test_the_page_loads_nothing_from_elsewhere(url):
    status, page, headers = fetch(url)
    assert (status, "//" in page) == (200, False)
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert "uPlot" in fetch(url + "uPlot.iife.js")[1]


def test_nothing_else_is_served(url):
    for path in ("/_server.py", "/../_server.py", "/static/page.js", "/marker"):
        assert fetch(url, path)[0] == 404


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rig.example"},
        {"Host": "localhost.rig.example"},
        {"Host": "192.0.2.1"},
        {"Host": ""},
        {"Origin": "http://rig.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_foreign_hosts_and_origins_are_refused(url, marks, headers):
    assert [fetch(url, path, **headers)[0] for path in ("/", "/state")] == [403, 403]
    assert fetch(url + "marker", body=b"x", **AS_CHANGE, **headers)[0] == 403
    assert not marks


def test_a_tunnel_may_change_the_port(url):
    assert fetch(url, Host="localhost:9000", Origin="http://localhost:9000")[0] == 200


@pytest.mark.parametrize("url", [TOKEN], indirect=True)
def test_a_token_guards_every_route(url, marks):
    for path in ("/", "/state", "/page.js", f"/{TOKEN[:-1]}/state", f"/{TOKEN}x/", "/%FF/"):
        assert fetch(url, path)[0] == 403
    assert fetch(url, "/marker", b"x", **AS_CHANGE)[0] == 403
    assert (state(url)["about"]["labels"], marks) == (["SIM1", "SIM2"], WaitingMarkers())
    assert fetch(url.rstrip("/"))[2]["Location"] == f"/{TOKEN}/"


@pytest.mark.parametrize("address", ["0.0.0.0", "::", "192.0.2.7"])
def test_beyond_loopback_there_is_always_a_token(address):
    access = Access.of(address, address, None)
    assert len(access.token) >= 22
    assert access.token != Access.of(address, address, None).token
    assert access.route("/state") is None
    assert access.route(urlsplit(access.url(80)).path + "state") == "/state"
    for name in (urlsplit(access.url(80)).netloc, socket.gethostname(), "192.0.2.7:80"):
        assert access.knows_host(name)
    assert not access.knows_host("rig.example")


def test_loopback_needs_no_token_and_a_weak_one_is_refused():
    assert Access.of("::1", "::1", None).url(80) == "http://[::1]:80/"
    for token in ("", "short", "with/a/slash/in/the/middle"):
        with pytest.raises(ValueError, match="CORTEXITY_WEB_TOKEN must be 16"):
            Access.of("0.0.0.0", "0.0.0.0", token)


def test_bad_questions_are_refused(url):
    assert fetch(url, "/state?sample=x")[0] == 400
    for query in ("checksum", "lz&channel=2", "lz&span_s=nan", "lz&span_s=-1"):
        assert fetch(url, f"/trends?mapped={query}")[0] == 400
    assert fetch(url, "/trends?mapped=lz")[0] == 200


def test_markers_are_checked_and_few_can_wait(url, marks):
    def post(body, **headers):
        return fetch(url + "marker", body=body, **AS_CHANGE | headers)[0]

    assert [post(b""), post(b"x" * 501), post(b"\xff")] == [400] * 3
    assert post(b"x", **{"Content-Type": "text/plain"}) == 400
    assert post(b"", **{"Content-Length": MOST_BODY_BYTES + 1}) == 413
    assert not marks
    assert [post("µ".encode() * 500) for _ in range(34)] == [200] * 32 + [400] * 2
    assert marks[0][0] == "µ" * 500


def test_a_request_that_is_too_long_or_too_slow_is_dropped(url, monkeypatch):
    with pytest.raises(ConnectionError):
        fetch(url, Cookie="x" * _server.MOST_REQUEST_BYTES)
    monkeypatch.setattr(_server, "PATIENCE_S", 0.05)
    with connected(url) as slow:
        slow.sendall(b"GET / HT")
        assert is_dropped(slow)


def test_connections_are_counted(url, monkeypatch):
    monkeypatch.setattr(_server, "PATIENCE_S", 600)
    with contextlib.ExitStack() as stack:
        *_, too_many = [stack.enter_context(connected(url)) for _ in range(MOST_CONNECTIONS + 1)]
        assert is_dropped(too_many)

    def answers():
        with contextlib.suppress(ConnectionError):
            return fetch(url)[0] == 200

    until(answers)


def test_browsers_that_are_mute_or_deaf_or_gone_cost_no_sample(tmp_path):
    """At speed 1 the device does not wait for its host."""
    recording = tmp_path / "a.cxr"
    with contextlib.ExitStack() as stack:
        port = stack.enter_context(simulator())
        monitor, url = stack.enter_context(served("monitor", port, "--record", recording))
        for number in range(12):
            client = stack.enter_context(connected(url))
            client.sendall(ASK_STATE * (number % 3 > 0))
            if number % 3 == 2:
                client.close()
        began = state(url)["time_s"]
        assert fetch(url + "marker", body=b"still here", **AS_CHANGE)[0] == 200
        until(lambda: state(url)["time_s"] > began + 2)
        monitor.send_signal(signal.SIGINT)
        assert (monitor.wait(60), monitor.stderr.read()) == (0, "")
    found = cortexity.read(recording)
    assert found.data.shape[1] > 500
    assert [note.text for note in found.annotations] == ["still here"]  # a gap would be one too


def test_an_answer_that_is_never_read_holds_up_neither_the_stream_nor_others(monkeypatch):
    monkeypatch.setattr(_server, "PATIENCE_S", 600)
    with meddled() as device, serving("127.0.0.1", 0) as server, socket.socket() as client:
        server.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1024)
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        device.start(duration=60)
        follower = Follower(device)
        server.view = WebView(follower, None, WaitingMarkers())
        for events in follower:
            server.view.show(events)
            if follower.health.samples >= 8000 and server.asked_at is None:
                client.connect(server.server_address)
                client.sendall(ASK_STATE)
                client.recv(1, socket.MSG_PEEK)
        assert len(client.recv(10**6, socket.MSG_PEEK)) < 2 * 8000 * 4  # so the rest is stuck
        assert "15000 samples, 0 lost" in state(server.url)["link"]


def test_in_a_terminal_the_page_outlasts_the_stream():
    near, far = os.openpty()
    arguments = ("demo", "--duration", "8", "--speed", "max")
    with served(*arguments, stdout=far) as (demo, url):
        assert "stays up until Ctrl-C" in demo.stderr.readline()
        assert state(url)["measures"][0] == {"name": "depth", "title": "Depth", "range": [0, 100]}
        assert (state(url)["time_s"], bool(state(url)["ended"])) == (8, True)
        demo.send_signal(signal.SIGINT)
        assert demo.wait(60) == 0
    os.close(near)
    os.close(far)


def test_elsewhere_the_command_ends_with_the_stream(capsys):
    assert main(["demo", "--web-port", "0", "--duration", "8", "--speed", "max", "--json"]) == 0
    output = capsys.readouterr()
    assert json.loads(output.out)["windows_verified"] == 4
    assert "the live page is at http://127.0.0.1:" in output.err


def test_a_port_in_use_is_named_before_anything_is_recorded(url, tmp_path, capsys):
    port = str(urlsplit(url).port)
    assert main(["demo", "--web-port", port, "--record", str(tmp_path / "a.cxr")]) == 2
    assert "choose another --web-port" in capsys.readouterr().err
    assert not (tmp_path / "a.cxr").exists()


def test_a_missing_library_names_its_install_command(monkeypatch, capsys):
    def missing(name):
        raise importlib.metadata.PackageNotFoundError(name)

    monkeypatch.setattr(importlib.metadata, "distribution", missing)
    assert main(["demo", "--web"]) == 2
    assert "-m pip install uplot-python" in capsys.readouterr().err


@pytest.mark.parametrize("url", [TOKEN], indirect=True)
@pytest.mark.parametrize("route", ["acknowledge", "recording", "contact"])
def test_the_bedsides_routes_are_guarded_like_the_rest(url, route):
    body = None if route == "contact" else b"start"
    assert fetch(url, f"/{route}", body, **AS_CHANGE)[0] == 403
    for stranger in ({"Origin": "http://example.org"}, {"Host": "example.org"}):
        assert fetch(url + route, None, body, **AS_CHANGE, **stranger)[0] == 403
    assert fetch(url + route, None, body)[0] == (400 if body else 200)


def test_the_page_cannot_name_a_recording_or_stop_that_of_the_command_line(tmp_path):
    with meddled() as device:
        with pytest.raises(ValueError, match="to start or to stop"):
            Recorder(device, tmp_path).ask("../a.cxr")
        with pytest.raises(ValueError, match="--record"):
            Recorder(device, tmp_path, tmp_path / "night.cxr").ask("stop")
