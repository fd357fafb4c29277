import gzip
import signal
import socket
from functools import partial
from pathlib import Path

import httpx
import psutil
import pytest

from onwing.dashboard import reporting
from onwing.pages.snapshot import snapshot_of
from onwing.reports.evidence_pack import evidence_pack
from schemas.site import Site
from tests.browser import dashboard
from tests.support import ROOT, call, environment

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def test_it_is_on_loopback_and_answers_only_its_own_pages_whatever_streamlit_is_told(site, tmp_path):
    site.settings("dashboard.url = 'https://onwing.example.com/'")
    env = environment(STREAMLIT_BROWSER_GATHER_USAGE_STATS="true", STREAMLIT_SERVER_ENABLE_CORS="false")
    program, log = [str(Path(__file__).with_name("watched.py"))], tmp_path / "log"
    with log.open("w") as errors, dashboard(site.root, program, stderr=errors, env=env) as (address, process):

        def ask(path="", **headers):
            with httpx.stream("GET", f"{address}/{path}", headers=headers, trust_env=False, timeout=60) as answer:
                return answer

        assert ask().headers["Content-Security-Policy"].startswith("default-src 'self'")
        hosts = ("localhost:1", "onwing.example.com", "other.example.com", "127.0.0.1.example.com", "[")
        assert [ask(Host=host).status_code for host in hosts] == [200, 200, 403, 403, 403]
        origins = (address, "https://onwing.example.com", "https://other.example.com", "null")
        assert [ask("_stcore/stream", Origin=each, **UPGRADE).status_code for each in origins] == [101, 101, 403, 403]
        listening = [each for each in psutil.Process(process.pid).net_connections() if each.status == "LISTEN"]
        assert [each.laddr.ip for each in listening] == ["127.0.0.1"]
    assert log.read_text() == "Ctrl-C stops it.\n"
    assert sorted(path.name for path in site.root.iterdir()) == ["inbox", "onwing.toml"]


def test_a_port_in_use_and_a_folder_that_is_no_site_are_refused(site, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = call("dashboard", site.root, "--port", port := taken.getsockname()[1])
    assert (refused.exit_code, f"Port {port} is in use" in refused.stderr) == (1, True)
    refused = call("dashboard", tmp_path / "nothing")
    assert (refused.exit_code, "onwing init" in refused.stderr) == (1, True)


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="it closes the terminal with a signal")
def test_the_copy_of_an_older_warehouse_goes_when_the_terminal_is_closed(site, tmp_path):
    old = ROOT / "tests" / "formats" / "4.duckdb.gz"
    (site.root / "warehouse.duckdb").write_bytes(gzip.decompress(old.read_bytes()))
    hears = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)  # also when the tests run under nohup
    with dashboard(site.root, env=environment(TMPDIR=str(tmp_path)), preexec_fn=hears) as (address, process):
        httpx.get(address, trust_env=False, timeout=60)
        assert len(list(tmp_path.glob("onwing-*"))) == 1
        process.send_signal(signal.SIGHUP)
        process.wait(60)
    assert list(tmp_path.glob("onwing-*")) == []


def test_a_pack_that_is_named_for_one_run_never_holds_the_next(awkward):
    with snapshot_of(Site(awkward.root)) as snapshot:
        late, own = (
            reporting._of_the_run(snapshot, lambda each: evidence_pack(each, "00417"), run_id) for run_id in (1, 2)
        )
    assert (b"download it again" in late, b"Run identity" in own) == (True, True)
