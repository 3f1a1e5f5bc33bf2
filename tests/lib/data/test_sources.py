import hashlib
import socket
import threading
from dataclasses import replace
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from sihc.data import download
from sihc.data.sources import Source, collect, sources
from sihc.errors import DataUnavailableError

CONTENT = b"date,cases\n" * 500
NOW = 1_700_000_000


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        if self.server.refusals:
            status, retry_after = self.server.refusals.pop(0)
            self.send_response(status)
            headers = {"Retry-After": retry_after} if isinstance(retry_after, str) else retry_after
            for name, value in (headers or {}).items():
                self.send_header(name, str(value))
            self.end_headers()
            return
        body = {"/good": CONTENT, "/corrupt": CONTENT.upper(), "/truncated": CONTENT[:100]}
        self.send_response(200 if self.path in body else 404)
        self.send_header("Content-Length", str(len(CONTENT) if self.path in body else 0))
        self.end_headers()
        self.wfile.write(body.get(self.path, b""))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv("SIHC_OFFLINE")
    monkeypatch.delenv("SIHC_DATA_MIRROR", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests, running.refusals, running.waits = 0, [], []
        clock = SimpleNamespace(sleep=running.waits.append, time=lambda: NOW)
        monkeypatch.setattr(download, "time", clock)
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def source(server, route):
    url = f"http://127.0.0.1:{server.server_port}/{route}"
    return Source("cases.csv", url, hashlib.sha256(CONTENT).hexdigest())


def test_downloads_once(server, tmp_path):
    for _ in range(2):
        assert collect(source(server, "good"), tmp_path).read_bytes() == CONTENT
    assert server.requests == 1


def test_a_download_has_the_usual_permissions(server, tmp_path):
    (usual := tmp_path / "usual").touch()
    assert collect(source(server, "good"), tmp_path).stat().st_mode == usual.stat().st_mode


@pytest.mark.parametrize(
    ("route", "cause", "requests"),
    [("corrupt", "wrong checksum", 1), ("truncated", "3 tries", 3), ("gone", "HTTP 404", 1)],
)
def test_a_bad_reply_leaves_nothing(server, tmp_path, route, cause, requests):
    with pytest.raises(DataUnavailableError, match=cause):
        collect(source(server, route), tmp_path)
    assert list(tmp_path.iterdir()) == [] and server.requests == requests


@pytest.mark.parametrize(
    ("status", "retry_after", "wait"),
    [
        (429, "7", 7),
        (403, "7", 7),
        (503, formatdate(NOW + 30, usegmt=True), 30),
        (503, formatdate(NOW - 30, usegmt=True), 1),
        (429, "86400", 60),
        (429, "soon", 60),
        (429, None, 60),
        (403, {"x-ratelimit-reset": NOW + 90, "x-ratelimit-remaining": 0}, 91),
        (403, {"x-ratelimit-reset": NOW - 90}, 1),
        (502, None, 1),
    ],
)
def test_a_refusal_is_waited_out(server, tmp_path, status, retry_after, wait):
    server.refusals = [(status, retry_after)]
    assert collect(source(server, "good"), tmp_path).read_bytes() == CONTENT
    assert server.waits == [wait]


def test_retries_back_off_and_end(server, tmp_path):
    server.refusals = [(503, None)] * 9
    with pytest.raises(DataUnavailableError, match="HTTP 503 Service Unavailable, after 4 tries"):
        collect(source(server, "good"), tmp_path)
    assert (server.requests, server.waits) == (4, [1, 2, 4])


@pytest.mark.parametrize(
    ("refusal", "waits", "told"),
    [
        ((429, None), [60], "after 2 tries"),
        ((403, {"x-ratelimit-reset": NOW + 3000}), [], "rate limit, for 50 more minutes"),
        ((403, {"x-ratelimit-reset": NOW + 30, "x-ratelimit-remaining": 7}), [], "HTTP 403"),
    ],
)
def test_a_rate_limit_is_waited_out_at_most_once(server, tmp_path, refusal, waits, told):
    server.refusals = [refusal] * 9
    with pytest.raises(DataUnavailableError, match=told):
        collect(source(server, "good"), tmp_path)
    assert server.waits == waits


def test_a_server_that_is_down(server, tmp_path):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        down = SimpleNamespace(server_port=unheard.getsockname()[1])
        with pytest.raises(DataUnavailableError, match="ConnectionError, after 3 tries"):
            collect(source(down, "good"), tmp_path)


@pytest.mark.parametrize(("first", "requests"), [("good", 1), ("corrupt", 2), ("gone", 2)])
def test_addresses_are_tried_in_order(server, tmp_path, first, requests):
    both = replace(source(server, first), copies=[{"url": source(server, "good").url}])
    assert collect(both, tmp_path).read_bytes() == CONTENT
    assert server.requests == requests


def test_a_copy_may_have_a_checksum_of_its_own(server, tmp_path):
    copy = {"url": source(server, "corrupt").url}
    with pytest.raises(DataUnavailableError, match=r"HTTP 404.*wrong checksum"):
        collect(replace(source(server, "gone"), copies=[copy]), tmp_path)
    copy["sha256"] = hashlib.sha256(CONTENT.upper()).hexdigest()
    both = replace(source(server, "gone"), copies=[copy])
    assert both.matches(collect(both, tmp_path))


def test_the_times_comes_before_the_copy_of_its_file():
    first, _ = sources()["us-states-2023-03-23.csv"].addresses
    assert "/nytimes/" in first


def test_a_damaged_local_copy_is_replaced(server, tmp_path):
    (tmp_path / "cases.csv").write_bytes(b"edited")
    assert collect(source(server, "good"), tmp_path).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("mirrored", "requests"), [(CONTENT, 0), (b"damaged", 1)], ids=["ok", "bad"]
)
def test_the_mirror_comes_first_if_intact(server, tmp_path, monkeypatch, mirrored, requests):
    (tmp_path / "cases.csv").write_bytes(mirrored)
    monkeypatch.setenv("SIHC_DATA_MIRROR", str(tmp_path))
    assert collect(source(server, "good"), tmp_path / "raw").read_bytes() == CONTENT
    assert server.requests == requests


def test_offline_never_connects(server, tmp_path, monkeypatch):
    monkeypatch.setenv("SIHC_OFFLINE", "1")
    with pytest.raises(DataUnavailableError, match="SIHC_OFFLINE"):
        collect(source(server, "good"), tmp_path)
    assert server.requests == 0
