"""Pinned downloads, against a server of our own on loopback."""

import gzip
import hashlib
import ssl
import subprocess
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

from helpers import simulated, write_study
from tiebout.cli import main
from tiebout.errors import InputError
from tiebout.tables import downloads, limits
from tiebout.tables.reading.reader import read_table
from tiebout.tables.settings import Remote, TableFile

BODY = b"community,households\nA,1\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked += 1
        answer = self.server.answers.pop(0)
        if answer == "silence":
            time.sleep(0.5)
            return
        self.send_response(answer if isinstance(answer, int) else 200)
        body = answer if isinstance(answer, bytes) else BODY[:5]
        if self.server.states_length:
            self.send_header("Content-Length", str(len(BODY if answer == "cut" else body)))
        if answer == 429:
            self.send_header("Retry-After", self.server.retry_after)
        if self.path.endswith("?gzip"):
            self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(downloads, "PAUSES", (0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answers, server.states_length = 0, [], True
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def remote(server, name="t.csv", body=BODY):
    return Remote(url=f"http://127.0.0.1:{server.server_port}/{name}", sha256=hashlib.sha256(body).hexdigest())


def test_a_file_is_retried_then_downloaded_once(server, tmp_path):
    server.answers, seen = [503, "cut", BODY], []
    for _ in range(2):
        assert downloads.fetch(remote(server), tmp_path, lambda *step: seen.append(step)).read_bytes() == BODY
    assert (server.asked, seen[-1]) == (3, ("t.csv", len(BODY), len(BODY)))


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ([b"version https://git-lfs.github.com/spec/v1\n"], "LFS pointer"),
        ([404], "answered 404"),
        (["silence"] * 3, "timed out"),
        ([b"<html>Busy</html>"], "error page"),
    ],
)
def test_a_failure_is_named_leaves_nothing_and_its_remedy_works(server, tmp_path, monkeypatch, answers, cause):
    monkeypatch.setattr(downloads, "TIMEOUT", 0.1 if cause == "timed out" else 30)
    server.answers = list(answers)
    with pytest.raises(InputError, match=cause) as caught:
        downloads.fetch(remote(server), tmp_path)
    assert not list(tmp_path.iterdir())
    assert f"save it as {tmp_path / 't.csv'}" in str(caught.value)
    (tmp_path / "t.csv").write_bytes(BODY)
    assert downloads.fetch(remote(server), tmp_path) == tmp_path / "t.csv"


@pytest.mark.parametrize("pinned", [BODY, gzip.compress(BODY, mtime=0)], ids=["what is inside", "the stored file"])
def test_a_file_that_is_sent_as_gzip_has_either_hash(server, tmp_path, pinned):
    server.answers = [gzip.compress(BODY, mtime=0)] * 2
    assert downloads.fetch(remote(server, "t?gzip", pinned), tmp_path).read_bytes() == pinned
    with pytest.raises(InputError, match="It has changed"):
        downloads.fetch(remote(server, "u?gzip", b"another file"), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["t"]


@pytest.mark.parametrize("states_length", [True, False])
def test_the_size_limit(server, tmp_path, monkeypatch, states_length):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    server.answers, server.states_length = [BODY], states_length
    with pytest.raises(InputError, match="over the limit"):
        downloads.fetch(remote(server), tmp_path)


@pytest.mark.parametrize("name", ["t.csv", "..%2F..%2Ft.csv?x=1"])
def test_no_other_file_is_replaced(server, tmp_path, name):
    (tmp_path / "t.csv").write_text("mine")
    server.answers = [BODY]
    path = downloads.fetch(remote(server, name), tmp_path)
    assert (path.parent, path.read_bytes(), (tmp_path / "t.csv").read_text()) == (tmp_path, BODY, "mine")


@pytest.mark.slow
def test_a_run_downloads_and_then_works_offline(server, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    tables = simulated(count=12)[1]
    server.answers = [body := tables["communities"].to_csv(index=False).encode()]
    data = {name: f"{name}.csv" for name in tables} | {"communities": remote(server, body=body).model_dump()}
    study = str(write_study(tmp_path, tables, data=data, specifications={}))
    assert main(["run", study, "--cores", "1"]) == 0
    assert "Downloading t.csv" in capsys.readouterr().err
    assert main(["check", study]) == 0
    assert server.asked == 1


@pytest.mark.parametrize("as_date", [False, True])
def test_a_server_that_asks_for_a_wait_gets_it_up_to_a_limit(server, tmp_path, monkeypatch, as_date):
    waits = []
    monkeypatch.setattr(downloads.time, "sleep", waits.append)
    server.answers, server.retry_after = [429, BODY], formatdate(time.time() + 60, usegmt=True) if as_date else "60"
    assert downloads.fetch(remote(server), tmp_path).read_bytes() == BODY
    assert max(waits) == pytest.approx(60, abs=20)
    server.answers, server.retry_after = [429], "3600"
    with pytest.raises(InputError, match="a wait of 60 minutes"):
        downloads.fetch(remote(server, "other.csv"), tmp_path)


def test_a_certificate_that_is_not_trusted_is_named_with_its_remedy(tmp_path, monkeypatch):
    words = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out own.pem -subj /CN=test"
    subprocess.run(
        ["openssl", *words.split(), "-addext", "subjectAltName=IP:127.0.0.1"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "own.pem", tmp_path / "key.pem")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        server.asked, server.answers, server.states_length = 0, [BODY], True
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        secure = remote(server).model_copy(update={"url": remote(server).url.replace("http:", "https:")})
        with pytest.raises(InputError, match=r"certificate is not trusted.*REQUESTS_CA_BUNDLE"):
            downloads.fetch(secure, tmp_path)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "own.pem"))
        assert downloads.fetch(secure, tmp_path).read_bytes() == BODY
        server.shutdown()


@pytest.mark.parametrize("version", [114, 118])
def test_a_stata_file_needs_no_suffix(server, tmp_path, version):
    pd.DataFrame({"price": [1e5, 2e5]}).to_stata(tmp_path / "sales.dta", version=version, write_index=False)
    server.answers = [(tmp_path / "sales.dta").read_bytes()]
    path = downloads.fetch(remote(server, "datafile/12345?format=original", server.answers[0]), tmp_path)
    assert list(read_table(TableFile(file=str(path)), "sales", [])["price"]) == [1e5, 2e5]
