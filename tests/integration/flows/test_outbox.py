"""Digests through real Apprise, to receivers on loopback."""

import json
import logging
import shutil
import socket
from dataclasses import replace
from functools import partial

import pytest
from requests.adapters import HTTPAdapter

import onwing
from flows.attempts import attempt_at
from flows.delivery.channels import channels_of
from schemas.alerts import Alert
from schemas.errors import OnwingError
from schemas.site import Site
from tests.receivers import mail_server, webhook
from tests.support import REMOVALS, SAFETY_TASK, VALVE, call
from transforms.alerts.digest import digest
from warehouse.queries import published

SECRET = "hunter2/@x"


def fails_on_schedule(site):
    """Return the message of a run that nobody began, and that is refused before its first step."""
    with pytest.raises(OnwingError) as refused, attempt_at(site.root, "0", scheduled=True):
        pass
    return str(refused.value)


def sends_to(site, *urls, more=""):
    site.settings(f"records_start = 2024-01-01\nalerts.stale_days = 99999\nalerts.urls = {json.dumps(urls)}\n{more}")


def test_a_channel_that_is_down_loses_nothing_and_the_others_hear_nothing_twice(site, hook):
    with mail_server() as mail:
        sends_to(site, mail.url, hook.url)
        hook.status = 503
        site.put(parts=VALVE, mpd=SAFETY_TASK)
        first = call("run", site.root, "--direct")
        assert first.exit_code == 0
        assert "1 alert not yet sent to channel 2 (JSON): it answered with HTTP status 503." in first.stdout
        assert call("alerts", site.root, "--send").exit_code == 1
        assert site.ask("select delivered_at from alerts") == [(None,)]

        hook.status = 200
        site.run(mpd=SAFETY_TASK + "\n2,DET,25000 FH,8,MRB,P")
        assert call("alerts", site.root, "--send").stdout == "No alert is waiting.\n"

    assert [each["subject"] for each in mail.received] == ["Onwing, site: 1 task for safety review, 1 alert in all"] * 2
    assert [each.get_content().splitlines()[1][:20] for each in mail.received] == [
        "- 1 (safety review):",
        "- 2 (safety review):",
    ]
    assert [[line[:3] for line in text.splitlines()[1:4]] for text in hook.texts] == [["SAF", "- 1", "- 2"]]
    assert site.ask("select count(delivered_at) from alerts") == [(2,)]
    assert site.ask("select alert_id, sent from deliveries where service like '%JSON%'") == [
        *((1, False), (1, True), (2, True))
    ]
    assert [path.name for path in (site.root / "journal").iterdir()] == ["last-run.json"]


def test_alerts_wait_for_a_first_channel_and_a_mistyped_one_may_be_corrected(site, hook):
    site.run(parts=VALVE, mpd=SAFETY_TASK, as_of="2024-04-09")
    assert "There is no channel" in call("alerts", site.root, "--send").stderr
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        sends_to(site, f"json://127.0.0.1:{deaf.getsockname()[1]}")
        assert "it could not be reached" in call("alerts", site.root, "--send").stderr
    assert " no " in call("alerts", site.root).stdout
    sends_to(site, hook.url)
    assert call("alerts", site.root, "--test").stdout == "Sent a test to channel 1 (JSON).\n"
    assert call("alerts", site.root, "--send").stdout == "Sent 1 alert to channel 1 (JSON).\n"
    assert [each["title"][14:21] for each in hook.received] == ["a test", "1 task "]
    assert " yes " in call("alerts", site.root).stdout


def test_a_recipient_who_has_left_does_not_repeat_the_digest_to_the_others(site):
    with mail_server() as mail:
        sends_to(site, f"{mail.url},left@example.com&cc=boss@example.com")
        site.run(parts=VALVE, mpd=SAFETY_TASK)
        assert "Nothing was sent to channel 1 (E-Mail, recipient 2)" in call("alerts", site.root, "--send").stderr
        sends_to(site, mail.url)
        assert call("alerts", site.root, "--send").exit_code == 0
    assert [each["to"] for each in mail.received] == ["engineer@example.com", "boss@example.com"]
    assert site.ask("select count(delivered_at) from alerts") == [(1,)]


@pytest.mark.parametrize(
    "broken",
    [
        '[alerts]\nurls = []\n["{}"]',
        '[alerts]\n"{0}" = 1\n"{0}" = 2',
        '["{0}"]\n["{0}"]',
        '[alerts]\nurls = "{}"',
        '[alerts]\nurls = ["{0}"]\nold_urls = ["{0}/old"]',
        'schedule.timezone = "{}"',
        '[alerts]\nurl = ["{}"]',
        "alerts = {{urls = [1 '{0}']}}  # '{0}/old'",
    ],
)
def test_a_mistake_in_the_urls_themselves_is_told_without_them(site, hook, broken):
    site.settings(broken.format(f"json://ann:hunter2@{hook.address}"))
    said = fails_on_schedule(site)
    [heard] = hook.texts
    assert "onwing.toml" in heard
    assert "line" in said
    assert "hunter2" not in said + heard


def test_a_failure_is_told_once_and_so_is_its_end(site, hook):
    sends_to(site, hook.url)
    site.run()
    before = (site.root / "warehouse.duckdb").read_bytes()
    site.put(removals="what,is,this\n1,2,3")
    for _ in range(2):
        assert call("run", site.root, "--direct").exit_code == 1
    sends_to(site, hook.url, more="[policy\n")
    fails_on_schedule(site)
    assert (site.root / "warehouse.duckdb").read_bytes() == before
    assert call("show", site.root).stdout.startswith("The last run, begun 20")
    assert call("alerts", site.root).stdout.count("Nightly run (failed") == 2

    sends_to(site, hook.url)
    site.run(removals=REMOVALS)
    assert [text.splitlines()[2].partition("): ")[2][:32] for text in hook.texts] == [
        "removals.csv, line 1: no column ",
        "onwing.toml: not valid TOML: Exp",
        "Run 2 is published, after 3 fail",
    ]
    assert site.ask("select kind, delivered_at is not null from alerts") == [
        *[("run_failed", True)] * 2,
        ("run_recovered", True),
    ]
    assert site.ask("select ending, count(*) from failed_runs group by all") == [("failed", 3)]
    assert "The last run" not in call("show", site.root).stdout


def test_a_site_whose_inbox_and_warehouse_are_lost_can_still_say_so(site, hook):
    sends_to(site, hook.url)
    (site.root / "warehouse.duckdb").write_text("not a database")
    shutil.rmtree(site.root / "inbox")
    with pytest.raises(onwing.OnwingError):
        site.run()
    assert ["it has no inbox folder" in text for text in hook.texts] == [True]


def test_a_secret_reaches_its_channel_and_nothing_else(site, hook, monkeypatch, caplog):
    caplog.set_level(logging.INFO)
    urls = (f"json://ann:${{WORD}}@{hook.address}/${{TOKEN}}", "nonsense://hunter2@host", "json://${UNSET}/hunter2")
    monkeypatch.setenv("WORD", SECRET)
    monkeypatch.setenv("TOKEN", "hunter2")
    sends_to(site, *urls)
    site.put(parts=VALVE, mpd=SAFETY_TASK)
    hook.status = 401
    said = [
        call("run", site.root, "--direct"),
        call("alerts", site.root, "--test"),
        call("history", site.root, "--run", 1),
    ]
    assert hook.paths == ["/hunter2"] * 2
    for words in ("HTTP status 401", "does not understand its URL", "variable UNSET is not set"):
        assert words in said[0].stdout
    assert "hunter2" not in "".join([caplog.text, *(each.output for each in said)])
    with published(Site(site.root)) as warehouse:
        for table in warehouse.ask("select table_name from duckdb_tables() where schema_name = 'store'").to_series():
            assert "hunter2" not in str(warehouse.ask(f"from store.{table}").rows()), table
    files = (path for path in site.root.rglob("*") if path.is_file() and path.name != "onwing.toml")
    assert [path for path in files if b"hunter2" in path.read_bytes()] == []


def test_a_channel_is_known_by_its_address_and_not_by_its_password_or_place():
    def keys(*urls):
        return [channel.key for channel in channels_of(urls)]

    mail = "mailto://ann:{}@127.0.0.1:25/{}@example.com?from=onwing@example.com"
    one, other = keys(mail.format("old", "bob"), mail.format("old", "eve"))
    assert one != other
    assert keys(mail.format("new", "eve"), mail.format("new", "bob")) == [other, one]
    assert len(set(keys(mail.format("old", "bob"), mail.format("new", "bob")))) == 2


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("slack://T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ", "&lt;!channel&gt; &lt;b&gt; [x](y)"),
        ("workflows://teams.invalid:443/abc123/sig123", r"\\<\\!channel\\> \\<b\\> \\[x\\]\\(y\\)"),
    ],
)
def test_slack_and_teams_get_one_message_in_which_a_users_words_stay_text(url, expected, monkeypatch):
    """Their hosts are fixed or need TLS, so every request is turned to a loopback receiver just before it leaves."""
    alerts = [Alert("drift", f"<!channel> <b> [x](y) {number}", "state", "Why. " * 20) for number in range(30)]
    send = HTTPAdapter.send

    def to_the_receiver(adapter, request, **_):
        request.url = f"http://{receiver.address}/"
        return send(adapter, request)

    with webhook() as receiver:
        receiver.answer = b"ok"
        monkeypatch.setattr(HTTPAdapter, "send", to_the_receiver)
        [channel] = channels_of([url])
        assert channel.send(partial(digest, alerts, "site", False)) is None
        assert (
            channel.send(
                partial(digest, [replace(alerts[0], subject=str(n), key=str(n)) for n in range(300)], "site", False)
            )
            is None
        )
    payload, long = map(json.dumps, receiver.received)
    assert ("more: " in long, len(long) < (8_000 if url.startswith("slack") else 28_000)) == (True, True)
    assert payload.count(expected) == 30
    assert "github" not in payload


def test_an_alert_links_to_its_task_and_the_dashboards_address_is_never_taken_for_a_channel(site, hook):
    with webhook() as proxy:
        sends_to(site, hook.url, more=f"[dashboard]\nurl = 'http://{proxy.address}'")
        site.run(parts=VALVE, mpd=SAFETY_TASK.replace("\n1,", "\nA/1 & 2,"))
        assert hook.texts[0].splitlines()[2].endswith(f" http://{proxy.address}/task?task=A%2F1%20%26%202&site=site")
        sends_to(site, hook.url, more=f"[policy\n[dashboard]\nurl = 'http://{proxy.address}'")
        fails_on_schedule(site)
    assert (len(hook.texts), proxy.paths) == (2, [])


def test_a_slow_channel_is_waited_for_unless_its_url_says_otherwise(hook):
    hook.seconds = 4.3
    patient, hasty = channels_of([hook.url, f"{hook.url}?rto=0.1"])
    write = partial(digest, [Alert("drift", "T", "state", "Why.")], "site", False)
    assert (patient.send(write), "could not be reached" in hasty.send(write)) == (None, True)
