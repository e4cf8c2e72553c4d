"""A panel of a wall is replaced: two displays on one id, and the way to its own tile."""

import json

import pytest

from harness.common import wait_until

NAMES = ["wall-1", "wall-2", "wall-3"]
TWO = "two displays answer id 1"
WALL = ('standards = ({ name = "wall"; settings = { tiling = "on"; tiling-columns = 3;'
        ' tiling-rows = 1; brightness = 80; }; });')
# What a panel from the factory has of a wall.
FRESH = ["replace", "serial=NEW", "tiling=off", "tiling-position=unset", "tiling-columns=unset",
         "tiling-rows=unset"]
TILE = ["tiling", "tiling-columns", "tiling-rows", "tiling-position"]


def wall():
    return [f"sicp-2.07,name={name},serial=OLD{place + 1},brightness=80,"
            f"tiling=on,tiling-columns=3,tiling-rows=1,tiling-position={place + 1}"
            for place, name in enumerate(NAMES)]


def keys(third='serial_code = "OLD3";'):
    units = ['serial_code = "OLD1";', 'serial_code = "OLD2";', third]
    return {name: f"{unit} settings = {{ tiling-position = {tile}; }};"
            for tile, (name, unit) in enumerate(zip(NAMES, units), 1)}


def start_wall(site, bench):
    """Returns a function that runs sicpctl through the agent."""
    socket = site.folder / "control"
    site.play("--pty", site.tty(), *wall())
    site.defaults = 'standard = "wall";'
    site.extra = f'control = {{ socket = "{socket}"; }};\n{WALL}'
    site.start(**keys())
    return lambda *words, **more: bench.run("--socket", socket, *words, **more)


def await_reason(site, index, words):
    wait_until(lambda: words in site.snmp.get(f"sicpHealthReason.{index}"), f'"{words}"', 40)


def test_a_panel_is_replaced_and_gets_its_own_tile(site, bench):
    ctl = start_wall(site, bench)
    site.reload(**keys('serial_code = "OLD3"; in_service = false;'))
    site.sim.tell("wall-3", *FRESH, id=1)

    await_reason(site, 1, TWO)
    assert site.snmp.get("sicpHealth.1") == "critical"
    assert site.snmp.set("sicpBrightness.1", 10) == "inconsistentValue"
    assert "two displays answer" in ctl("-d", "wall-1", "set", "volume=3", status=1).stderr
    assert TWO in ctl("-d", "wall-1", "dump", status=1).stderr
    assert TWO in ctl("scan", "--device", site.tty(), "--ids", "1").stdout
    site.rounds("wall-1", 3)
    assert site.sim.applied() == []

    site.sim.tell("wall-3", id=3)  # in its menu
    site.snmp.wait_for("sicpHealth.1", "ok")
    assert len(site.sicpd.lines("health", TWO)) == 1 and not site.sicpd.lines("replaced")
    found = json.loads(ctl("scan", "--device", site.tty(), "--ids", "3", "--json").stdout)
    site.reload(**keys(f'serial_code = "{found[0]["serial-code"]}";'))
    assert "2 of 3 displays at their standard" in ctl("drift", "-a", status=1).stdout
    ctl("apply", "-d", "wall-3")
    assert [site.sim.get("wall-3", key) for key in TILE] == ["on", "3", "1", "3"]
    assert "3 of 3 displays at their standard" in ctl("drift", "-a").stdout
    site.snmp.wait_for("sicpDriftState.3", "matches")
    site.snmp.wait_for("sicpHealth.3", "ok")
    assert site.sim.applied("wall-1") == site.sim.applied("wall-2") == []


@pytest.mark.parametrize("old, new, gap", [(0, 0, 0), (0, 15, 0), (15, 0, 0), (0, 15, 100),
                                           (15, 0, 100)])
def test_the_neighbour_is_not_called_replaced_whichever_answers_first(site, old, new, gap):
    site.play("--pty", site.tty(), f"sicp-2.07,name=old,serial=OLD,delay={old}",
              f"sicp-2.07,name=new,delay={new}")
    site.displays["new"] = None
    site.start(old=f"gap_ms = {gap};")
    site.sim.tell("new", id=1)
    await_reason(site, 1, TWO)
    assert site.snmp.get("sicpSerialCode.1") == "OLD" and not site.sicpd.lines("replaced")


def test_an_alarm_for_two_displays_outlasts_a_restart_of_the_agent(site):
    site.play("--pty", site.tty(), "sicp-2.07,name=old", "sicp-2.07,name=new")
    site.displays["new"] = None
    site.extra = (f'state = {{ file = "{site.folder / "state"}"; }};\n'
                  'notifications = { style = "alarms"; delay = 0; };\n')
    trapd = site.catch_traps()
    site.start()
    site.sim.tell("new", id=1)
    wait_until(lambda: trapd.traps("sicpAlarmRaised"), "the alarm")
    site.sicpd.kill()
    site.launch()
    site.rounds("old", 4)
    assert TWO in site.snmp.get("sicpHealthReason.1") and not trapd.traps("sicpAlarmCleared")
    site.sim.tell("new", id=2)
    wait_until(lambda: trapd.traps("sicpAlarmCleared"), "its end")


@pytest.mark.parametrize("options", [[], ["--gap", 50]])
def test_without_an_agent_nothing_is_written_to_both(bench, options):
    sim = bench.simulate("--pty", f"{bench.folder / 'tty'},baud=9600", "sicp-2.07,name=d,serial=A",
                         "sicp-2.07,name=new,serial=B")
    sim.tell("new", id=1)
    refusal = bench.ctl(*options, "set", "monitor-id=3", "--allow-dangerous", status=1).stderr
    assert "two displays answer" in refusal and sim.applied() == []
    scan = bench.run("scan", "--device", bench.folder / "tty", "--ids", 1, "--json", *options)
    found, = json.loads(scan.stdout)
    assert {found["serial-code"], found["other-serial-code"]} == {"A", "B"} and TWO in scan.stderr


def test_repeated_replies_are_not_a_second_display(bench):
    sim = bench.display("sicp-2.07,repeat=4", "pty")
    bench.ctl("set", "volume=3")
    scan = bench.run("scan", "--device", bench.folder / "tty", "--ids", 1)
    assert sim.get("d", "volume") == "3" and "two displays" not in scan.stdout + scan.stderr


def test_own_settings_are_applied_without_an_agent(bench):
    sim = bench.display("sicp-2.07")
    sim.tell("d", *FRESH)
    words = bench.configured('standard = "wall"; settings = { tiling-position = 2; };')
    with open(words[1], "a") as file:
        file.write(WALL)
    rows = json.loads(bench.run(*words, "drift", "--json", status=1).stdout)
    assert {row["setting"] for row in rows if row["state"] == "differs"} >= set(TILE)
    bench.run(*words, "apply")
    assert [sim.get("d", key) for key in TILE] == ["on", "3", "1", "2"]
    bench.run(*words, "drift")
