"""sicpctl through a running agent: the same as directly, and always to the right display."""

import json
import os
import re

from harness.common import wait_until

STANDARD = ('standards = ({ name = "shop"; '
            'settings = { brightness = 70; volume = 12; }; });\n')


def test_a_day_of_chores_on_one_chain(site, control):
    sim = site.play("--pty", site.tty(), *[f"sicp-2.07,name=w{n}" for n in (1, 2, 3, 4)])
    fourth = site.displays.pop("w4")
    site.health, site.settings = 2, 600
    site.defaults = 'standard = "shop";'
    site.extra += STANDARD
    site.start()
    site.rounds("w3", 1)
    dump = site.folder / "w1.json"

    control.ctl("-d", "w1", "set", "contrast=33")
    assert site.snmp.get("sicpContrast.1") == 33
    control.ctl("-d", "w1", "dump", dump)
    assert "1 restored" in control.ctl("-d", "w2", "restore", dump).stdout
    assert (sim.get("w2", "contrast"), site.snmp.get("sicpContrast.2")) == ("33", 33)
    trace = control.ctl("-d", "w3", "get", "power", "--trace").stderr
    assert trace == ("> 05 03 00 19 1F                 id 3: get power-state\n"
                     "< 06 03 01 19 02 1F              id 3: report power-state=on\n")

    found = control.run("scan", "-s", control.socket, "-D", site.tty(), "--ids", "1-6", "--json")
    assert [display["id"] for display in json.loads(found.stdout)] == [1, 2, 3, 4]
    site.displays["w4"] = fourth
    site.reload()
    control.ctl("drift", status=1)
    control.ctl("apply", "--all")
    control.ctl("drift")
    assert [sim.get(name, "brightness") for name in sim.displays] == ["70"] * 4
    assert set(site.snmp.walk("sicpDriftState").values()) == {"matches"}

    site.rounds("w3", 2)
    assert not site.sicpd.lines("unreachable")
    assert set(site.snmp.walk("sicpReachability").values()) == {"reachable"}
    # Only the polls ask for the signal. Counted in rounds, so that the machine's pace is nothing.
    polled = [event["display"] for event in sim.events(event="rx")
              if event["hex"].split()[3] == "59" and event["display"] != "w4"]
    for name in ("w1", "w2", "w3"):
        between = " ".join(polled).split(name)[2:]
        assert between and all(part.count(other) <= 3 for part in between for other in sim.displays)


SAME = [
    ("status",), ("status", "--json"), ("get", "brightness", "tiling-enable", "--json"),
    ("get", "colour"), ("get", "fan"), ("list", "volume"), ("dump",), ("raw", "19"), ("raw", "EE"),
    ("set", "volume=20", "brightness=60"), ("set", "volume=101"), ("set", "contrast=5"),
    ("set", "monitor-id=9"), ("set", "power=on", "--json"), ("raw", "18", "02"),
]


def test_verbs_give_what_they_give_directly(site, control):
    site.play("--pty", site.tty(), "sicp-2.07,name=lobby,nav=fan,refuse=contrast")
    site.write_config()

    def run_all():
        results = [control.ctl("-d", "lobby", *words, status=None) for words in SAME]
        return [(result.returncode, result.stdout, result.stderr) for result in results]

    def capture():
        text = control.ctl("-d", "lobby", "capture", "-").stdout
        return re.findall(r"(?:[0-9A-F]{2} )+[0-9A-F]{2}", text)

    run_all()
    direct, captured = run_all(), capture()
    assert {status for status, _, _ in direct} == {0, 1, 2} and len(captured) > 100
    site.start()
    assert run_all() == direct
    assert capture() == captured
    busy = control.ctl("-d", "lobby", "--direct", "status", status=1)
    assert "control socket" in busy.stderr


def test_a_name_in_another_file_never_reaches_the_agents_display(site, control):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby", "sicp-2.07,name=bar",
                    "--tcp", "0", "sicp-2.07,name=far")
    far = site.displays.pop("far")
    site.start()
    other = site.folder / "other.conf"

    def set_as_lobby(address, value, status=0):
        other.write_text(f'displays = ({{ index = 1; name = "lobby"; {address} }});\n{site.extra}')
        return control.run("-c", other, "-d", "lobby", "set", "volume", value, status=status)

    set_as_lobby(far, 11)
    set_as_lobby(site.displays["bar"], 12)
    assert [sim.get(name, "volume") for name in ("bar", "far")] == ["12", "11"]
    assert sim.applied("lobby") == []
    assert site.sicpd.lines("bar: write volume", "to 12: confirmed")
    assert not site.sicpd.lines("to 11")

    # That file's own guards hold too.
    assert f"read_only in {other}" in set_as_lobby(
        site.displays["bar"] + "read_only = true;", 13, 1).stderr
    assert "reload sicpd" in set_as_lobby(
        site.displays["bar"] + 'serial_code = "X";', 13, 1).stderr
    assert sim.get("bar", "volume") == "12"
    assert "runs with" in control.run("-c", other, "status", "--all", status=1).stderr
    assert "runs with" in control.run("-c", other, "watch", status=1).stderr

    # With the socket alone, the names are the agent's.
    control.run("-s", control.socket, "-d", "lobby", "set", "volume=14")
    assert sim.get("lobby", "volume") == "14"
    assert "no display named" in control.run("-s", control.socket, "-d", "far", "status",
                                             status=2).stderr


def test_a_typo_in_the_agents_file_keeps_no_display_from_being_written(site, control):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby", "sicp-2.07,name=bar")
    site.start()
    site.reload(site.config.read_bytes() + b"prot = 1;\n")
    env = {**os.environ, "SICP_CONTROL_SOCKET": str(control.socket)}
    for words in ["-d", "lobby", "set", "volume=11"], ["-d", "bar", "-d", "lobby", "get", "volume"]:
        result = control.ctl(*words, env=env)
        assert '"prot"' in result.stderr and "that sicpd has loaded" in result.stderr
    assert "11" in result.stdout and sim.applied("bar") == []

    # Any other file may mean other displays by those names.
    other = site.folder / "other.conf"
    other.write_bytes(site.config.read_bytes())
    control.run("-c", other, "-d", "lobby", "set", "volume=12", env=env, status=1)
    control.ctl("--direct", "-d", "lobby", "set", "volume=12", env=env, status=1)
    assert sim.get("lobby", "volume") == "11"


def test_a_reload_never_turns_an_open_session_to_another_display(site, control):
    sim = site.play("--tcp", "0", "sicp-2.07,name=a", "sicp-2.07,name=b")
    site.start()
    session = control.opened(name="a")
    site.displays = dict(zip(site.displays, reversed(site.displays.values())))
    site.reload()
    reply = session.call(op="write", changes=[{"setting": "volume", "instance": 1, "value": 3}])
    assert "reloaded" in reply["error"]
    assert sim.applied() == []


def test_an_id_that_is_not_configured_is_reached_on_the_agents_link(site, control):
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=known", "sicp-1.86,name=new")
    del site.displays["new"]
    site.start()
    alias = site.folder / "alias"
    alias.symlink_to(site.tty())
    new = ["-s", control.socket, "-D", alias, "--id", 2]
    assert json.loads(control.run(*new, "status", "--json").stdout)["dialect"] == "sicp-1.86"
    control.run(*new, "set", "volume=9")
    assert sim.applied("known") == [] and sim.get("new", "volume") == "9"
    assert site.sicpd.lines("id 2: write volume", "confirmed", "asked by")
    refusal = control.run(*new, "--allow-dangerous", "raw", "56", status=1)
    assert "allow_dangerous = true" in refusal.stderr
    assert "no reply from monitor id 3" in control.run(*new[:-1], 3, "-t", 50, "status",
                                                       status=1).stderr
    assert "another speed" in control.run(*new, "-b", 19200, "status", status=1).stderr
    assert site.snmp.walk("sicpReachability") == {"sicpReachability.1": "reachable"}

    # The agent follows no path of a client's, since that could hang it.
    stranger = control.connect()
    assert not stranger.call(op="open", vocabulary=stranger.hello["vocabulary"], id=1,
                             link={"device": str(alias)}, timeout=500)["held"]

    # A reload while a client is connected.
    guest = control.opened(link={"device": str(site.tty())}, id=2, timeout=500)
    assert "in use" in control.run(*new, "status", status=1).stderr
    site.reload()
    assert "reloaded" in guest.call(op="ask", message="19")["error"]


def test_a_scan_of_addresses_leaves_the_agents_connection_alone(site, control):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby,newest")
    site.start()
    port = sim.displays["lobby"].port
    found = control.run("scan", "-s", control.socket, "-p", port, "127.0.0.1-127.0.0.2", "--json")
    assert [display["host"] for display in json.loads(found.stdout)] == ["127.0.0.1"]
    assert [event["detail"] for event in sim.events(event="connection")] == ["opened"]


def test_what_raw_changes_does_not_stay_in_the_cache(site, control):
    site.settings = 600
    site.one("sicp-2.07,volume=10")
    control.ctl("-d", "lobby", "raw", "44 1E 1E")
    assert site.snmp.peek("sicpVolume.1") != 10
    site.snmp.wait_for("sicpVolume.1", 30)
    assert site.sicpd.lines("lobby: write raw 44 1E 1E: answered with ACK")


def test_a_display_that_was_lost_is_tried_at_once_and_can_be_woken(site, control):
    site.health = 3600
    site.one("sicp-2.07,power=off,standby=deaf-to-gets", "timeout_ms = 100; boot_wait = 1;")
    assert site.snmp.get("sicpReachability.1") == "unreachable"
    assert "no reply from monitor id 1" in control.ctl("-d", "lobby", "status", status=1).stderr
    assert "confirmed" in control.ctl("-d", "lobby", "set", "power=on").stdout
    assert site.sim.get("lobby", "power") == "on"


def test_watch_shows_what_happened_and_who_asked(site, control):
    site.listen()
    site.play("--tcp", "0", "sicp-2.07,name=lobby", "--tcp", "0", "sicp-2.07,name=bar")
    site.start()
    control.ctl("-d", "lobby", "set", "volume=7")
    everything = control.follow("watch")
    bar = control.follow("watch", "-d", "bar", "--json", "--trace")
    wait_until(lambda: "to 7" in everything(), "the past")
    assert site.snmp.set("sicpVolume.2", 8) is None
    site.sim.tell("lobby", source="hdmi2")
    wait_until(lambda: "hdmi2" in everything() and "to 8" in everything(), "the news")

    lines = [re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d (.*)", line)[1]
             for line in everything().splitlines()]
    assert all(site.sicpd.lines(line) for line in lines)
    writes = [line for line in lines if ": write " in line]
    assert re.fullmatch(r"lobby: write volume from \w+ to 7: confirmed "
                        r"\(asked by (user|uid) \S+, pid \d+, on the control socket\)", writes[0])
    assert re.fullmatch(r"bar: write sicpVolume .* \(asked by SNMP from 127\.0\.0\.1\)", writes[1])
    assert len(writes) == 2

    wait_until(lambda: '"kind": "write"' in bar() and "report power-state=on" in bar(), "frames")
    assert "bar > 05 01 00 19 1D" in bar() and "lobby" not in bar()
    site.sicpd.stop()
    assert everything.process.wait(30) == 1
    assert everything().endswith("sicpd has closed the connection\n")


def test_watch_traces_a_reply_whose_display_a_reload_has_removed(site, control):
    site.health = 3600
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=stays", "sicp-2.07,name=goes")
    site.start(goes="timeout_ms = 5000;")
    watched = control.follow("watch", "--trace")
    wait_until(lambda: control.ctl("-d", "goes", "get", "volume") and "volume=" in watched(),
               "the first frames")
    sim.tell("goes", delay=2000)
    control.follow("-d", "goes", "get", "brightness")
    wait_until(lambda: "get brightness" in watched(), "the request")
    site.displays["goes"] = None
    site.reload()
    wait_until(lambda: "report brightness=50" in watched() or watched.process.poll(), "the reply")
    assert watched.process.poll() is None
