"""sicpctl override and release."""

import csv
import json
import signal
import socket
import threading
import time
from datetime import datetime

import pytest

from harness.common import wait_until

NYC = 'sites = ({ index = 101; name = "nyc"; %s });'
IN_NYC = 'site = "nyc";'


def play(site, *names, keys=""):
    site.extra += NYC % keys
    sim = site.play(*(word for name in names for word in ("--tcp", "0", f"sicp-2.07,name={name}")))
    sim.tell("*", **{"input-source": "vga"})
    return sim


def start(site, control, **keys):
    site.start(**keys)
    control.settle()


def sets(sim, name):
    return [event["label"] for event in sim.events(name, "set")
            if event["setting"] in ("power-state", "input-source")]


def states(rows):
    return {row["name"]: row["state"] for row in rows}


def test_it_waits_for_each_display_and_says_why_one_is_not_showing(site, control):
    sim = play(site, "till", "off", "away", "locked", "other")
    sim.tell("off", **{"power-state": "off"})
    sim.tell("away", link="refuse")
    start(site, control, till=IN_NYC, off=IN_NYC, away=IN_NYC, locked=IN_NYC + "read_only = true;")
    before = time.time()
    result = control.ctl("-g", "nyc", "override", "hdmi2", "--for", "1h30m", "--json", status=1)
    rows = json.loads(result.stdout)
    assert states(rows) == {"till": "showing", "off": "showing", "away": "notShowing",
                            "locked": "refused"}
    assert "Connection refused" in rows[2]["reason"]
    assert rows[2]["reason"].endswith("; the override will reach it when it returns")
    assert "read_only" in rows[3]["reason"] and rows[0]["reason"] is None
    assert "to hdmi2, for 1h30m, on 4 displays" in result.stderr
    assert "3 of 3 done, 1 failed" in result.stderr
    assert [sets(sim, name) for name in ("till", "off", "locked", "other")] == [
        ["hdmi2"], ["on", "hdmi2"], [], []]
    assert site.sicpd.lines("till: override to hdmi2 for 5400 s (asked by user")

    known = {row["name"]: row for row in control.json("status", "--all")}
    assert [(known[name]["override"], known[name]["override-state"])
            for name in ("till", "away", "other")] == [
        ("hdmi2", "showing"), ("hdmi2", "notShowing"), (None, None)]
    until = datetime.fromisoformat(known["till"]["override-until"]).timestamp()
    assert before + 5397 <= until <= time.time() + 5403
    table = control.ctl("status", "--all").stdout
    assert "hdmi2 NOT SHOWING until" in table.splitlines()[1]
    assert table.endswith("Override: 2 showing, 0 pending, 1 not showing\n")

    rows = list(csv.DictReader(control.ctl("--all", "release", "--csv",
                                           status=1).stdout.splitlines()))
    assert states(rows) == {"till": "released", "off": "released", "away": "notBack",
                            "locked": "none", "other": "none"}
    assert "will be put back when it returns" in rows[2]["reason"]
    assert sets(sim, "till") == ["hdmi2", "vga"] and sets(sim, "off")[2:] == ["vga", "off"]


def test_a_display_that_refuses_the_source_or_its_return_is_named(site, control):
    sim = play(site, "till", "door")
    start(site, control)
    sim.tell("door", "refuse=source")
    rows = control.json("-d", "till", "-d", "door", "override", "hdmi2", status=1)
    assert states(rows) == {"till": "showing", "door": "notShowing"}
    assert "NACK" in rows[1]["reason"]
    sim.tell("till", "refuse=source")
    rows = control.json("--all", "release", status=1)
    assert states(rows) == {"till": "notBack", "door": "released"}
    assert "NACK" in rows[0]["reason"]


def test_a_silent_sleeper_is_put_back_and_one_without_mains_is_not_waited_for(site, control):
    sim = site.play("--tcp", "0",
                    "sicp-2.07,name=sleeper,source=vga,power=off,standby=deaf-to-gets",
                    "--tcp", "0", "sicp-2.07,name=dark,link=refuse")
    site.start(sleeper="silent_in_standby = true;",
               dark='special_days = "01-01..12-31 closed"; outside_hours = "unpowered";')
    assert states(control.json("--all", "override", "hdmi2", status=1)) == {
        "sleeper": "showing", "dark": "notShowing"}
    assert states(control.json("--all", "release", status=1)) == {
        "sleeper": "released", "dark": "notBack"}
    assert sets(sim, "sleeper") == ["on", "hdmi2", "vga", "off"]


def test_ctrl_c_ends_only_the_waiting(site, control):
    sim = play(site, "first", "second", keys="stagger_ms = 60000;")
    sim.tell("*", **{"power-state": "off"})
    start(site, control, first=IN_NYC, second=IN_NYC)
    output = control.follow("-g", "nyc", "override", "hdmi2")
    wait_until(lambda: "1 of 2 done" in output(), "the first display")
    output.process.send_signal(signal.SIGINT)
    assert output.process.wait(timeout=30) == 1
    assert "sicpd goes on" in output()
    assert sorted(line.split()[2] for line in output().splitlines()[-2:]) == ["pending", "showing"]
    assert site.snmp.get("sicpOverrideCount.0") == 2


def test_the_guards_of_the_right_display_hold(site, control):
    sim = play(site, "till", "door", "moved")
    start(site, control)
    ours = site.folder / "ours.conf"
    ours.write_text(site.config.read_text().replace('"till";', '"till"; read_only = true;')
                    .replace('"door";', '"door"; serial_code = "X";')
                    .replace('"moved";', '"moved"; id = 9;').replace("id = 1;", ""))
    rows = json.loads(control.run("-c", ours, "--all", "override", "hdmi2", "-j", status=1).stdout)
    assert set(states(rows).values()) == {"refused"}
    for row, cause in zip(rows, ("read_only", "serial_code", "no display at this address")):
        assert cause in row["reason"]

    client = control.connect()
    assert client.call(op="choose", members="till\n")["found"]
    site.displays["till"], site.displays["door"] = site.displays["door"], site.displays["till"]
    site.reload()
    client.send(op="override", source=6, vocabulary=client.hello["vocabulary"])
    notice = next(line for line in map(json.loads, client.lines) if line["notice"] != "alive")
    assert [row["state"] for row in notice["displays"]] == ["refused"]
    assert client.reply() == {}
    assert site.snmp.get("sicpOverrideCount.0") == 0 and not sim.events(event="set")


def test_a_source_that_none_of_them_has_changes_nothing(site, control):
    play(site, "till", "door")
    start(site, control)
    said = control.run("-s", control.socket, "--all", "override", "mhl", status=2).stderr
    assert "none of these displays has the source mhl; sicpctl -d NAME list input-source" in said
    assert site.snmp.get("sicpOverrideCount.0") == 0


@pytest.mark.parametrize("words, status, said", [
    (["-a", "override", "hdmi9"], 2, 'no display has the source "hdmi9"; use one of '),
    (["-a", "override", "0"], 2, "no display has the source"),
    *((["-a", "override", "hdmi2", "--for", time], 2, "such as 90s, 30m, 2h")
      for time in ("2", "0s", "2d", "1.5h", "h", "9000h", "4294967297s", "")),
    (["override", "hdmi2"], 2, "say which displays"),
    (["-a", "release", "--for", "2h"], 2, "does not take --for"),
    (["-a", "release", "--direct"], 2, "leave out --direct"),
    (["-a", "override", "hdmi2"], 1, "override needs a running sicpd"),
])
def test_what_cannot_be_done_is_said_with_its_cure(site, control, words, status, said):
    site.displays["till"] = f'device = "{site.tty()}";'
    site.write_config()
    assert said in control.ctl(*words, status=status).stderr


def test_an_agent_of_an_earlier_release_is_named(site, control):
    site.displays["till"] = f'device = "{site.tty()}";'
    site.write_config()

    def greet():
        with listener.accept()[0] as client:
            client.recv(4096)
            client.sendall(b'{"protocol": 1, "release": "0.2.0", "config": "/old.conf"}\n')

    with socket.create_server(str(control.socket), family=socket.AF_UNIX) as listener:
        threading.Thread(target=greet, daemon=True).start()
        assert "earlier release, which has no overrides" in control.ctl(
            "--all", "release", status=1).stderr
