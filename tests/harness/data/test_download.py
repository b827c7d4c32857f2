"""Downloads from a server on loopback: retries, mirrors, checksums and what stands in."""

import gzip
import hashlib
import itertools
import socket
import threading
import time
from contextlib import suppress
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import hausp
from dataset_helpers import get
from hausp_bench.data.prepare import has_better_source
from hausp_bench.data.sources import request_datasets
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import data_file
from naive import spmf
from samples import STAND_IN, WORKED_EXAMPLE

CONTENT = spmf(WORKED_EXAMPLE).encode()
PACKED = gzip.compress(CONTENT, mtime=0)
PAGE = b"\n<!DOCTYPE html>\n<title>Sign in</title>"
SHA256 = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    """`/503,cut,good/d.txt` gives these answers in turn, and then the last one for ever."""

    def do_GET(self):
        kinds = self.path.split("/")[1].split(",")
        kind = kinds[min(self.server.asked.count(self.path), len(kinds) - 1)]
        self.server.asked.append(self.path)
        if kind == "hang-up":
            return
        self.send_response(int(kind) if kind.isdigit() else 200)
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
        body = CONTENT[::-1] if "wrong" in kind else PAGE if "page" in kind else CONTENT
        body = b"" if kind == "empty" else body
        if "gzip" in kind:
            body = gzip.compress(body, mtime=0)
            self.send_header("Content-Encoding", "gzip")
        if "unsized" not in kind:
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if kind == "trickle":  # The rest comes only once the client has reported on the start.
            self.wfile.write(body[:70])
            self.server.may_go_on.wait(10)
            body = body[70:]
        with suppress(ConnectionError):
            self.wfile.write(body[:70] if "cut" in kind else body)

    def do_CONNECT(self):
        self.server.asked.append(self.path)
        self.send_error(self.server.proxy_status)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(folder, monkeypatch):
    monkeypatch.setenv("HAUSP_OFFLINE", "0")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as made:
        made.asked, made.pauses, made.retry_after = [], [], None
        made.may_go_on = threading.Event()
        monkeypatch.setattr("hausp_bench.data.download.sleep", made.pauses.append)
        threading.Thread(target=made.serve_forever, args=[0.01], daemon=True).start()
        yield made
        made.shutdown()


def at(server, *kinds, name="d.txt"):
    first, *others = ({"url": f"http://127.0.0.1:{server.server_port}/{k}/{name}"} for k in kinds)
    return first | {"sha256": SHA256, "mirrors": others}


def online(server, *kinds):
    return at(server, *kinds) | {"stand_in": STAND_IN}


def is_replaced():
    return has_better_source(request_datasets(load_study("paper"))["D"])


def downloads():
    return list(Path("data/downloads").glob("*"))


@pytest.mark.parametrize("kinds", [["good"], ["unsized"], ["404", "good"], ["403", "good"]])
def test_addresses_are_tried_in_turn_and_once(server, kinds):
    for _ in range(2):
        assert get(online(server, *kinds)).provenance == "real"
    assert data_file("D").read_bytes() == CONTENT
    assert server.asked == [f"/{kind}/d.txt" for kind in kinds]


@pytest.mark.parametrize("trouble", ["408", "429", "500", "503", "cut", "unsized-cut", "hang-up"])
def test_trouble_that_passes_is_waited_out(server, trouble):
    assert get(online(server, f"{trouble},{trouble},{trouble},good")).provenance == "real"
    assert data_file("D").read_bytes() == CONTENT
    assert server.pauses == [1, 2, 4]


@pytest.mark.parametrize(("name", "file"), [("d.txt.gz", PACKED), ("d.txt", CONTENT)])
def test_the_checksum_says_whether_gzip_is_the_file_or_its_wrapping(server, name, file):
    spec = at(server, "gzip", name=name) | {"sha256": hashlib.sha256(file).hexdigest()}
    assert get(spec).provenance == "real"
    assert [kept.read_bytes() for kept in downloads()] == [file]


@pytest.mark.parametrize(("status", "pauses"), [(503, [1, 2, 4]), (403, [])])
def test_a_busy_proxy_is_waited_for(server, monkeypatch, status, pauses):
    server.proxy_status, here = status, f"127.0.0.1:{server.server_port}"
    monkeypatch.setenv("https_proxy", f"http://{here}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    get({"url": f"https://{here}/d.txt", "sha256": SHA256, "stand_in": STAND_IN})
    assert (server.pauses, server.asked) == (pauses, [here] * (len(pauses) + 1))


@pytest.mark.parametrize("read_first", [True, False], ids=["closed", "reset"])
def test_a_connection_that_is_cut_during_the_handshake_is_tried_again(server, read_first):
    def hang_up():
        for _ in range(4):
            with listener.accept()[0] as connection:
                connection.recv(2**16, 0 if read_first else socket.MSG_PEEK)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=hang_up, daemon=True).start()
        url = f"https://127.0.0.1:{listener.getsockname()[1]}/d.txt"
        get({"url": url, "sha256": SHA256, "stand_in": STAND_IN})
    assert server.pauses == [1, 2, 4]


@pytest.mark.parametrize(("header", "pause"), [("7", 7), ("0", 1), ("soon", 1), ("-3", 1)])
def test_retry_after_is_honoured(server, header, pause):
    server.retry_after = header
    assert get(online(server, "429,good")).provenance == "real"
    assert server.pauses == [pause]


def test_retry_after_may_be_a_date(server):
    server.retry_after = formatdate(time.time() + 100, usegmt=True)
    get(online(server, "503,good"))
    assert server.pauses == [pytest.approx(75, abs=25)]


def test_a_server_that_wants_an_hour_is_left_for_a_mirror(server, capsys):
    server.retry_after = "3600"
    assert get(online(server, "429", "good")).provenance == "real"
    assert (len(server.asked), server.pauses) == (2, [])
    assert "asked to wait 3,600 s" in capsys.readouterr().err


@pytest.mark.parametrize("trouble", ["cut", "503"])
def test_trouble_that_lasts_keeps_nothing_and_is_loud(server, capsys, trouble):
    assert get(online(server, trouble)).provenance == "stand-in"
    assert (len(server.asked), downloads()) == (4, [])
    assert "STAND-IN: D is generated data" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["wrong", "unsized-wrong"])
def test_a_wrong_checksum_is_an_error_and_no_fallback(server, kind):
    actual = hashlib.sha256(CONTENT[::-1]).hexdigest()
    with pytest.raises(hausp.InputError, match=f"checksum {SHA256}, .* sha256: {actual}$"):
        get(online(server, kind, "good"))
    assert not downloads()
    assert not data_file("D").exists()


@pytest.mark.parametrize(
    ("kind", "name", "file"),
    [
        ("good", "d.txt", CONTENT),
        ("unsized", "d.txt", CONTENT),
        ("gzip", "d.txt", CONTENT),
        ("gzip", "d.txt.gz", PACKED),
    ],
)
def test_a_missing_checksum_is_shown_and_works_when_pasted(server, kind, name, file):
    spec = {"url": at(server, kind, name=name)["url"], "stand_in": STAND_IN}
    with pytest.raises(hausp.InputError, match=f"needs a checksum.* {len(file)} bytes") as caught:
        get(spec)
    assert (downloads(), data_file("D").exists(), server.pauses) == ([], False, [])
    assert get(spec | {"sha256": str(caught.value).split()[-1]}).provenance == "real"
    assert [kept.read_bytes() for kept in downloads()] == [file]


def test_a_local_copy_of_a_download_needs_the_checksum_too(server, save):
    save(CONTENT, "d.txt")
    with pytest.raises(hausp.InputError, match=f"needs a checksum.* sha256: {SHA256}$"):
        get({"path": "d.txt", "url": at(server, "good")["url"]})


@pytest.mark.parametrize("kind", ["page", "gzip-page", "unsized-page"])
def test_a_web_page_is_named_and_left_for_a_mirror(server, capsys, kind):
    assert get(online(server, kind, "good")).provenance == "real"
    assert "a web page arrived" in capsys.readouterr().err
    assert server.pauses == []


@pytest.mark.parametrize("kind", ["page", "empty"])
def test_the_checksum_of_what_is_no_data_is_not_offered(server, kind):
    with pytest.raises(hausp.InputError, match="cannot get dataset 'D'"):
        get({"url": at(server, kind)["url"]})


@pytest.mark.parametrize(
    ("seconds_a_read", "source", "said"),
    [(6, "file", "d.txt: 0.00 of 0.00 MB"), (35, "generated", "given up at 2 bytes a second")],
)
def test_a_slow_download_shows_progress_or_is_given_up(
    server, monkeypatch, capsys, seconds_a_read, source, said
):
    times = itertools.count(0, seconds_a_read)

    def clock():
        if now := next(times):
            server.may_go_on.set()
        return now

    monkeypatch.setattr("hausp_bench.data.download.monotonic", clock)
    assert get(online(server, "trickle")).source == source
    assert said in capsys.readouterr().err


def test_a_download_has_the_permissions_of_any_new_file(server, save):
    get(online(server, "good"))
    assert [file.stat().st_mode for file in downloads()] == [save("").stat().st_mode]


def test_offline_asks_nobody(server, monkeypatch):
    monkeypatch.setenv("HAUSP_OFFLINE", "1")
    spec = online(server, "good") | {"relative": at(server, "good", name="r.txt")}
    assert get(spec).source == "generated"
    assert not is_replaced()
    with pytest.raises(hausp.InputError, match="HAUSP_OFFLINE forbids its download"):
        get(at(server, "good"))
    assert not server.asked


def test_each_run_takes_the_best_source_that_it_can_get(server):
    spec = online(server, "404,404,404,404,good")
    spec |= {"relative": at(server, "404,good", name="r.txt")}
    assert get(spec).source == "generated"

    assert is_replaced()
    assert get(spec).source == "relative"
    assert not is_replaced()
    assert is_replaced()
    assert get(spec).source == "file"
    assert not is_replaced()


def test_a_local_file_comes_first_and_is_checked(folder, server, save, monkeypatch):
    monkeypatch.setenv("HAUSP_DATA", f"nowhere:{folder}")
    save(CONTENT, "d.txt")
    assert get(online(server, "good")).origin == "d.txt"
    save(CONTENT[:-1], "d.txt")
    with pytest.raises(hausp.InputError, match="checksum"):
        get(online(server, "good"))
    assert not server.asked
