"""Local files, downloads from a server on loopback, copies and stand-ins."""

import hashlib
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import hausp
from hausp_bench.data.prepare import prepare, retry_downloads
from hausp_bench.data.request import request_datasets
from hausp_bench.places import data_file, data_record
from hausp_bench.settings.load import load_settings
from naive import spmf
from samples import ROOT, STAND_IN, WORKED_EXAMPLE, write_config

CONTENT = spmf(WORKED_EXAMPLE).encode()
SHA256 = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        kind = self.path.split("/")[1]
        if kind == "gone":
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"good": CONTENT, "cut": CONTENT[:70], "wrong": CONTENT[::-1]}[kind])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("HAUSP_OFFLINE", "0")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as made:
        made.asked = []
        threading.Thread(target=made.serve_forever, daemon=True).start()
        yield made
        made.shutdown()


def online(server, *kinds):
    first, *others = ({"url": f"http://127.0.0.1:{server.server_port}/{k}/d.txt"} for k in kinds)
    return first | {"sha256": SHA256, "mirrors": others, "stand_in": STAND_IN}


def get(spec, others=None, **top):
    write_config({"D": {"xi": ["10%"], **spec}, **(others or {})}, **top)
    requests = request_datasets(load_settings("paper"))
    return {name: prepare(request) for name, request in requests.items()}["D"]


def downloads():
    return list(Path("data/downloads").glob("*"))


@pytest.mark.parametrize("kinds", [["good"], ["gone", "good"], ["cut", "good"]])
def test_addresses_are_tried_in_turn_and_once(folder, server, kinds):
    for _ in range(2):
        assert get(online(server, *kinds))["provenance"] == "real"
    assert data_file("D").read_bytes() == CONTENT
    assert server.asked == [f"/{kind}/d.txt" for kind in kinds]


def test_a_wrong_checksum_is_an_error_and_no_fallback(folder, server):
    with pytest.raises(hausp.InputError, match="checksum"):
        get(online(server, "wrong", "good"))
    assert not downloads()
    assert not data_file("D").exists()


def test_a_cut_connection_keeps_nothing_and_is_loud(folder, server, capsys):
    assert get(online(server, "cut"))["provenance"] == "stand-in"
    assert not downloads()
    assert "STAND-IN: D is generated data" in capsys.readouterr().err


def test_offline_asks_nobody_and_a_later_download_replaces_the_stand_in(
    folder, server, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setenv("HAUSP_OFFLINE", "1")
        assert get(online(server, "good"))["provenance"] == "stand-in"
    assert not server.asked
    retry_downloads(load_settings("paper")["datasets"])
    assert not data_record("D").exists()
    assert get(online(server, "good"))["provenance"] == "real"


def test_a_local_file_comes_first_and_is_checked(folder, server, save, monkeypatch):
    monkeypatch.setenv("HAUSP_DATA", f"nowhere:{folder}")
    save(CONTENT, "d.txt")
    assert get(online(server, "good"))["origin"] == "d.txt"
    save(CONTENT[:-1], "d.txt")
    with pytest.raises(hausp.InputError, match="checksum"):
        get(online(server, "good"))
    assert not server.asked


def test_stand_ins_can_be_forbidden(folder):
    with pytest.raises(hausp.InputError, match=r"allow_stand_ins is false: .* no file d\.txt"):
        get({"path": "d.txt", "stand_in": STAND_IN}, allow_stand_ins=False)


def test_copies_of_a_file_without_a_final_newline(folder, save):
    save(CONTENT.strip(), "d.txt")
    get({"copies": 3, "of": "Base"}, {"Base": {"path": "d.txt"}})
    assert list(hausp.read(data_file("D"))) == WORKED_EXAMPLE * 3


def test_an_event_log_becomes_plain_spmf(folder, save):
    save("who,time,item,qty\n1,1,b,1\n1,1,a,2\n1,2,a,1\n2,1,b,3\n", "log.csv")
    save("item,price\na,0.5\nb,2\n", "prices.csv")
    get({"path": "log.csv", "read": {"sequence": "who", "prices": "prices.csv"}})
    assert data_file("D").read_text() == spmf([[{1: 10, 2: 20}, {1: 5}], [{2: 60}]])


@pytest.mark.parametrize(
    "name", ["Sign", "Bible", "Kosarak10K", "Leviathan", "Yoochoose", "Syn10K", "Syn80K"]
)
def test_stand_ins_fit_the_published_statistics(folder, name):
    shutil.copy(ROOT / "config.yaml", folder)
    settings = load_settings("paper")
    spec, made = settings["datasets"][name], prepare(request_datasets(settings)[name])
    published, actual = spec["stand_in"].get("like", {}) | spec["published"], made["statistics"]
    assert actual["sequences"] == published["sequences"]
    for key in ("items", "mean_length", "items_per_itemset", "mean_utility"):
        assert actual[key] == pytest.approx(published[key], rel=0.1)
    assert all(actual[key] <= published[key] for key in ("longest", "max_utility"))

    database = hausp.read(data_file(name))
    sweep = settings["datasets"]["Syn160K" if name.startswith("Syn") else name]["xi"]
    assert len(hausp.mine(database, sweep[-1])) > 0
    assert len(hausp.mine(database, sweep[0], "husp-sp", max_patterns=100_000)) > 0
