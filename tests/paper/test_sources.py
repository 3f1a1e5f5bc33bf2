import hashlib
import socket
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pooch
import pytest

from sihc_paper.sources import DataUnavailableError, Source, collect, sources

CONTENT = b"date,cases\n" * 500


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        if self.server.refusals:
            self.send_response(self.server.refusals.pop(0))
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
        monkeypatch.setattr(pooch.core, "time", SimpleNamespace(sleep=running.waits.append))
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
    ("route", "cause"),
    [("corrupt", "wrong checksum"), ("truncated", "failed"), ("gone", "404")],
)
def test_a_bad_reply_leaves_nothing(server, tmp_path, route, cause):
    with pytest.raises(DataUnavailableError, match=cause):
        collect(source(server, route), tmp_path)
    assert list(tmp_path.iterdir()) == [] and server.requests == 3


def test_a_passing_error_is_waited_out(server, tmp_path):
    server.refusals = [503, 429]
    assert collect(source(server, "good"), tmp_path).read_bytes() == CONTENT
    assert server.waits == [1, 2]


def test_a_server_that_is_down(server, tmp_path):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        down = SimpleNamespace(server_port=unheard.getsockname()[1])
        with pytest.raises(DataUnavailableError, match="refused"):
            collect(source(down, "good"), tmp_path)


@pytest.mark.parametrize(("first", "requests"), [("good", 1), ("corrupt", 4), ("gone", 4)])
def test_addresses_are_tried_in_order(server, tmp_path, first, requests):
    both = replace(source(server, first), copies=[{"url": source(server, "good").url}])
    assert collect(both, tmp_path).read_bytes() == CONTENT
    assert server.requests == requests


def test_a_copy_may_have_a_checksum_of_its_own(server, tmp_path):
    copy = {"url": source(server, "corrupt").url}
    with pytest.raises(DataUnavailableError, match=r"404.*wrong checksum"):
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
