"""sicpctl on many displays, with an agent and without: status, get, set, drift and apply."""

import csv
import os
import pty
import subprocess
from datetime import datetime, timedelta, timezone

import pytest

from harness.common import BUILD, wait_until

GROUP = 'groups = ({ index = 1; name = "wall"; members = ["left", "right"]; });\n'


@pytest.fixture(params=["agent", "direct"])
def start(request, site, control):
    def start(**keys):
        if request.param == "direct":
            return site.write_config(**keys)
        site.start(**keys)
        control.settle()
    return start


def play(site, left="", right="", lobby=""):
    site.extra += GROUP
    site.defaults += "timeout_ms = 2000;"
    return site.play("--pty", site.tty(), f"sicp-2.07,name=left{left}",
                     f"sicp-2.07,name=right{right}", "--tcp", "0", f"pm-43,name=lobby{lobby}",
                     "--tcp", "0", "sicp-2.07,name=dead,link=refuse")


def on_terminal(site, *words, typed="", env=None):
    ours, theirs = pty.openpty()
    os.write(ours, typed.encode())
    env = {**os.environ, "TERM": "xterm", "NO_COLOR": "", **(env or {})}
    with subprocess.Popen([BUILD / "sicpctl", "-c", site.config, *words], stdin=theirs,
                          stdout=theirs, stderr=theirs, env=env) as run:
        os.close(theirs)
        shown = b""
        with pytest.raises(OSError):
            while True:
                shown += os.read(ours, 4096)
    os.close(ours)
    return run.returncode, shown.decode()


def test_status_has_faults_first_in_every_form(site, control, start):
    play(site, right=",temperature=62")
    start(left='location = "=HYPERLINK(\\"x\\"), é";', lobby='location = " -1+1";',
          right="temperature_warning = 60; temperature_critical = 80;")
    rows = control.json("status", "--all")
    assert [(row["name"], row["health"]) for row in rows] == [
        ("dead", "critical"), ("right", "warning"), ("left", "ok"), ("lobby", "ok")]
    alone = control.json("-d", "left", "status")
    assert {key: rows[2][key] for key in alone} == alone
    assert rows[0]["temperature"] is None

    table = control.ctl("status", "--all").stdout.splitlines()
    assert table[1].split()[:2] == ["dead", "critical"] and "refused" in table[1]
    assert "62" in table[2] and table[-1] == "4 displays: 1 critical, 1 warning, 2 ok"
    sheet = list(csv.DictReader(control.ctl("status", "--all", "--csv").stdout.splitlines()))
    assert [row["location"] for row in sheet] == ["", "", '\'=HYPERLINK("x"), é', "' -1+1"]
    assert [row["name"] for row in control.json("status", "-g", "wall")] == ["right", "left"]
    assert "no group named" in control.ctl("status", "-g", "hall", status=2).stderr

    assert "\033[1;31mcritical\033[0m" in on_terminal(site, "status", "--all")[1]
    assert "\033" not in on_terminal(site, "status", "--all", env={"NO_COLOR": "1"})[1]


@pytest.mark.parametrize("with_agent", [True, False])
def test_status_gives_the_grounds_and_since_when(site, control, with_agent):
    site.play("--tcp", "0", "sicp-2.07,name=dark,backlight=off,signal=absent",
              "--tcp", "0", "sicp-2.07,name=pattern,test-pattern=red",
              "--tcp", "0", "sicp-2.07,name=odd,report.temperature=69",
              "--tcp", "0", "sicp-2.07,name=well")
    site.defaults = 'expect_power = "on";'
    before = datetime.now(timezone.utc).replace(microsecond=0)
    if with_agent:
        site.start()
        site.snmp.wait_for("sicpAlarm.1", "dark")
        site.snmp.wait_for("sicpAlarm.2", "testPattern")
    else:
        site.write_config()
    dark, pattern, odd, well = control.json("status", "--all")
    assert [row["health"] for row in (dark, pattern, odd, well)] == [
        "critical", "warning", "unknown", "ok"]
    assert (dark["grounds"], pattern["grounds"]) == (["dark", "noSignal"], ["testPattern"])
    assert (well["grounds"], well["since"]) == ([], None)
    since = datetime.strptime(dark["since"], "%Y-%m-%dT%H:%M:%S%z")
    assert before <= since <= datetime.now(timezone.utc)
    if with_agent:
        table = on_terminal(site, "status", "--all", env={"TZ": "EAST-2"})[1].splitlines()
        assert f" {since + timedelta(hours=2):%Y-%m-%d %H:%M} " in table[1]


def test_status_without_an_agent_sees_each_dark_screen_of_a_slow_chain(site, control):
    site.play("--pty", f"{site.tty()},baud=9600", "sicp-2.07,count=6,delay=40,backlight=off")
    site.defaults = 'expect_power = "on";'
    site.write_config()
    assert [row["grounds"] for row in control.json("status", "--all")] == 6 * [["dark"]]


def test_status_and_watch_choose_by_the_names_that_the_agent_has_loaded(site, control):
    site.play("--tcp", "0", "sicp-2.07,name=left", "sicp-2.07,name=right")
    site.start()
    site.displays = dict(reversed(site.displays.items()))
    site.extra += GROUP
    site.write_config()
    control.ctl("-d", "right", "set", "volume=1")
    control.ctl("-d", "left", "set", "volume=2")
    watched = control.follow("watch", "-d", "left")
    wait_until(lambda: "write volume" in watched(), "a write")
    assert "left: write" in watched() and "right:" not in watched()
    assert "reload sicpd" in control.ctl("status", "-g", "wall", status=2).stderr


def test_get_and_set_end_with_each_displays_result(site, control, start):
    sim = play(site, right=",refuse=volume,volume=5")
    start()
    result = control.ctl("set", "--all", "volume=40", "--csv", status=1)
    assert "Setting volume=40 on 4 displays: left, right, lobby, dead\n" in result.stderr
    assert "4 of 4 done, 2 failed" in result.stderr
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [row["result"] for row in rows] == ["confirmed", "refused", "confirmed", "not-sent"]
    assert "NACK" in rows[1]["error"] and "refused" in rows[3]["error"]

    rows = control.json("get", "--all", "volume", "power", status=1)
    assert [row.get("volume") for row in rows] == [40, 5, 40, None]
    assert [bool(row["error"]) for row in rows] == [False, False, False, True]
    assert control.ctl("get", "--group", "wall", "volume").stdout == (
        "INDEX  NAME   VOLUME  ERROR\n1      left   40\n2      right  5\n")

    before = len(sim.applied())
    assert "cannot be" in control.ctl("set", "--all", "volume=loud", status=2).stderr
    assert "does not take --id" in control.ctl("set", "-a", "-i", 2, "volume=1", status=2).stderr
    status, shown = on_terminal(site, "set", "-g", "wall", "contrast=1", typed="\n")
    assert status == 1 and "Go ahead?" in shown and len(sim.applied()) == before
    assert on_terminal(site, "set", "-g", "wall", "contrast=2", typed="y\n")[0] == 0
    assert sim.get("right", "contrast") == "2"
    status, shown = on_terminal(site, "set", "-g", "wall", "contrast=3", "--yes")
    assert status == 0 and "Go ahead?" not in shown


def test_a_display_that_took_some_of_the_values_is_not_called_untouched(site, control):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby,power=off,standby=nav")
    site.write_config()
    row, = control.json("set", "--all", "power=on", "brightness=101", status=1)
    assert [setting["result"] for setting in row["settings"]] == ["confirmed", "not-sent"]
    assert (row["result"], sim.get("lobby", "power")) == ("partial", "on")


def test_links_are_worked_on_in_parallel(site, control):
    sim = site.play("--tcp", "0", "sicp-2.07,name=a,delay=30", "--tcp", "0",
                    "sicp-2.07,name=b,delay=30")
    site.write_config()
    control.ctl("get", "--all", "volume")
    order = "".join(event["display"] for event in sim.events(event="rx"))
    assert "ab" in order and "ba" in order


def test_displays_take_turns_on_a_link_that_the_agent_has_yet_to_load(site, control):
    site.one()
    site.play("--pty", site.tty(), "sicp-2.07,name=new,count=3,delay=10")
    site.write_config()
    assert [row["result"] for row in control.json("set", "--all", "volume=4")] == ["confirmed"] * 4


def test_a_display_that_is_slow_to_find_does_not_use_up_the_stagger(site, control, start):
    sim = site.play("--tcp", "0", "sicp-2.07,name=deaf,power=off,standby=deaf-to-gets",
                    "--tcp", "0", "sicp-2.07,name=dead,link=refuse",
                    "--tcp", "0", "sicp-2.07,name=quick,power=off,boot=1",
                    "--tcp", "0", "sicp-2.07,name=last,power=off")
    site.extra += ('groups = ({ index = 1; name = "wall"; stagger_ms = 500; '
                   'members = ["deaf", "dead", "quick", "last"]; });\n')
    start()
    control.ctl("set", "-g", "wall", "power=on", status=1)
    sets = sim.events(event="set")
    assert [event["display"] for event in sets] == ["deaf", "quick", "last"]
    assert all(later["t"] - earlier["t"] > 0.4 for earlier, later in zip(sets, sets[1:]))


def test_a_dry_run_promises_nothing_for_a_display_that_is_read_only(site, control, start):
    site.extra += 'standards = ({ name = "shop"; settings = { volume = 12; }; });\n'
    sim = play(site, left=",volume=3", right=",volume=3")
    start(left='standard = "shop"; read_only = true;', right='standard = "shop";')
    dry = control.ctl("apply", "-g", "wall", "--dry-run")
    assert dry.stderr.split("Would write:\n")[1] == "  right: volume\n"
    rows = control.json("apply", "-g", "wall", status=1)
    assert [(row["name"], row["state"], row["reason"]) for row in rows] == [
        ("left", "differs", "the display is read_only"), ("right", "applied", None)]
    assert sim.applied("left") == []


def test_a_dry_run_promises_no_dangerous_write_that_is_not_allowed(site, control, start):
    site.extra += 'standards = ({ name = "shop"; settings = { group-id = 5; }; });\n'
    play(site)
    start(left='standard = "shop";', right='standard = "shop"; allow_dangerous = true;')
    dry = control.ctl("apply", "-g", "wall", "--dry-run")
    assert dry.stderr.split("Would write:\n")[1] == "  right: group-id\n"
    assert "it needs allow_dangerous" in dry.stdout


def test_another_unit_neither_matches_nor_is_promised_a_write(site, control, start):
    site.extra += 'standards = ({ name = "shop"; settings = { volume = 12; }; });\n'
    play(site, left=",volume=12", right=",volume=3", lobby=",volume=12,serial=HA1A0917123456")
    keys = 'standard = "shop"; serial_code = "ha1a0917123456";'
    start(left=keys, right=keys, lobby=keys)
    assert [(row["name"], row["state"], row["reason"]) for row in control.json("drift", status=2)
            ] == [(name, "unread", "another unit has its address") for name in ("left", "right")]
    assert "Would write" not in control.ctl("apply", "--dry-run", status=1).stderr


def test_apply_writes_just_what_differs(site, control, start):
    site.extra += ('standards = ({ name = "shop"; settings = { brightness = 70; source = "hdmi2"; '
                   'volume = 12; }; }, { name = "odd"; settings = { fan = "auto"; }; });\n')
    sim = play(site, left=",source=hdmi2,brightness=70,volume=12",
               right=",per-input,source=hdmi1,brightness=70,volume=12")
    sim.tell("right", source="hdmi2")
    sim.tell("right", brightness=20)
    sim.tell("right", source="hdmi1")
    shop = 'standard = "shop";'
    start(left=shop, right=shop, dead=shop, lobby='standard = "odd";')

    def states(*words, status):
        return [(row["name"], row["setting"], row["state"])
                for row in control.json(*words, status=status)]

    assert states("drift", "-d", "left", status=0) == []
    assert states("drift", "-d", "lobby", status=1) == [("lobby", "fan-speed", "lacking")]
    assert states("drift", "-d", "dead", status=2) == [("dead", None, "unread")]
    differences = [("right", "brightness", "unread"), ("right", "input-source", "differs")]
    assert states("drift", "-g", "wall", status=1) == differences
    dry = control.ctl("apply", "-g", "wall", "--dry-run")
    assert "Would write:\n  right: brightness input-source\n" in dry.stderr
    assert on_terminal(site, "apply", "-g", "wall", typed="n\n")[0] == 1
    assert sim.applied() == []

    assert states("apply", "--all", status=1) == [
        ("right", "brightness", "applied"), ("right", "input-source", "applied"),
        ("lobby", "fan-speed", "lacking"), ("dead", None, "unread")]
    assert sim.applied("left") == [] and "volume" not in dict(sim.applied("right"))
    assert (sim.get("right", "source"), sim.get("right", "brightness")) == ("hdmi2", "70")
    assert control.ctl("drift", "-g", "wall").stdout == "2 of 2 displays at their standard\n"

    sim.tell("left", volume=1, ignore="volume")
    assert states("apply", "-d", "left", "--wait", 1, status=1) == [("left", "volume", "failed")]
    sim.tell("left", power="off", standby="nav")
    assert {state for _, _, state in states("drift", "-d", "left", status=2)} == {"unread"}


def test_drift_without_a_standard_is_no_match(site, control):
    play(site)
    site.write_config()
    assert "no display has a standard" in control.ctl("drift", status=2).stderr
