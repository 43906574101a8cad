import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import shapely

import eua
from eua.io import melbourne
from eua.io.spreadsheet_text import to_csv
from eua.io.stand_in import generate
from eua.scenarios.streets import CBD
from tests.helpers import ROOT

BODY = b"LATITUDE,LONGITUDE\n-37.81,144.96\n"


class Upstream(BaseHTTPRequestHandler):
    def do_GET(self):
        mode = self.server.mode
        self.server.requests += 1
        self.send_response(404 if mode == "missing" else 200)
        self.send_header("Content-Length", str(len(BODY)))
        self.end_headers()
        body = {"corrupt": BODY.lower(), "cut": BODY[:9]}.get(mode, BODY)
        for byte in body:
            self.wfile.write(bytes([byte]))
            time.sleep(0.1 * (mode == "slow"))

    def log_message(self, *_):
        pass


@pytest.fixture
def upstream(monkeypatch, tmp_path):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Upstream)
    server.mode, server.requests = "good", 0
    threading.Thread(target=server.serve_forever, daemon=True).start()
    checksums = dict.fromkeys(melbourne.CHECKSUMS, hashlib.sha256(BODY).hexdigest())
    monkeypatch.setattr(melbourne, "UPSTREAM", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setattr(melbourne, "CHECKSUMS", checksums)
    monkeypatch.setattr(melbourne, "_complete", lambda folder: False)
    monkeypatch.setattr("pooch.os_cache", lambda _: tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("EUA_DATA_DIR", raising=False)
    monkeypatch.delenv("EUA_OFFLINE")
    yield server
    server.shutdown()
    server.server_close()


def test_the_data_is_downloaded_once_and_a_damaged_cache_is_mended(upstream, tmp_path):
    assert not eua.load_melbourne().synthetic
    assert len(eua.load_melbourne().sites) == 1
    assert upstream.requests == 2
    next(tmp_path.rglob("*.csv")).write_text("damaged")
    assert not eua.load_melbourne().synthetic
    assert upstream.requests == 3


@pytest.mark.parametrize(
    ("mode", "notice"),
    [("missing", "failed"), ("cut", "failed"), ("corrupt", "was corrupt"), ("slow", "too slow")],
)
def test_a_bad_download_gives_the_stand_in_and_leaves_no_file(
    upstream, tmp_path, monkeypatch, mode, notice
):
    upstream.mode = mode
    if mode == "slow":
        monkeypatch.setattr(melbourne, "DOWNLOAD_SECONDS", 0.3)
    dataset = eua.load_melbourne()
    assert dataset.synthetic and notice in dataset.notes[0] and "EUA_DATA_DIR" in dataset.notes[0]
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_offline_asks_for_nothing(upstream, monkeypatch):
    monkeypatch.setenv("EUA_OFFLINE", "1")
    monkeypatch.setenv("EUA_DATA_DIR", "nowhere")
    dataset = eua.load_melbourne()
    assert dataset.synthetic and upstream.requests == 0
    assert "EUA_DATA_DIR lacks" in dataset.notes[0]
    assert "synthetic" in eua.solve(eua.build_scenario(dataset)).summary()


def test_the_stand_in_is_the_generators_output(stand_in):
    for name, rows in generate().items():
        assert (ROOT / "data/stand-in" / name).read_bytes() == to_csv(rows)
    assert (len(stand_in.sites), len(stand_in.users)) == (125, 816)
    assert shapely.contains(CBD.buffer(1e-6), stand_in.users.geometry).all()
