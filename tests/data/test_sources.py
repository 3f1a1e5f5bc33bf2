import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from sihc.data.sources import Source, collect
from sihc.errors import DataUnavailableError

CONTENT = b"date,cases\n" * 500


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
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
        running.requests = 0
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


@pytest.mark.parametrize(
    ("route", "cause"),
    [("corrupt", "wrong checksum"), ("truncated", "download failed"), ("gone", "download failed")],
)
def test_a_bad_reply_leaves_nothing(server, tmp_path, route, cause):
    with pytest.raises(DataUnavailableError, match=cause):
        collect(source(server, route), tmp_path)
    assert list(tmp_path.iterdir()) == []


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
