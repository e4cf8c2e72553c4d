"""The state file: what outlasts a restart and a crash, and what a bad file or disk does."""

import json
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest

from harness.common import BUILD, wait_until
from harness.shims import obey_file_modes, point, preload
from harness.site import Sicpd

DAY = 86400
RELEASED = Path(__file__).parent / "released/state-0.3.0/state"
SERIAL, OTHER = "HA1A0917123456", "HA1A0917654321"
UNIT = f"sicp-2.07,name=lobby,serial={SERIAL},model=55BDL4050D,hours=1234"
IDENTITY = ["sicpSerialCode.1", "sicpModel.1", "sicpOperatingHours.1"]

either_end = pytest.mark.parametrize("end", [Sicpd.stop, Sicpd.kill])


@pytest.fixture
def state(site):
    """The path of the site's state file, in a folder of its own."""
    path = site.folder / "lib" / "state"
    path.parent.mkdir()
    site.defaults = "timeout_ms = 100;"
    site.extra = (f'state = {{ file = "{path}"; }};\n'
                  'notifications = { style = "both"; delay = 0; };\n')
    return path


def records(state, kind):
    lines = state.read_text().splitlines() if state.exists() else []
    return [record for record in map(json.loads, lines) if record.get("kind") == kind]


def start_again(site, **popen):
    site.launch(**popen)
    site.snmp.wait_for("sicpHealthInterval.0", site.health)


def alarm_traps(trapd, name):
    """The key, ground and start of each that has come, without repeats."""
    return {tuple(list(cells.values())[i] for i in (0, 1, 3)) for _, cells in trapd.traps(name)}


def await_raised(trapd):
    """The one alarm that is raised."""
    [alarm] = wait_until(lambda: alarm_traps(trapd, "sicpAlarmRaised"), "the alarm")
    return alarm


def await_start(trapd, count):
    wait_until(lambda: len(trapd.traps("sicpAgentStarted")) == count, f"start {count}")


def snapshot(state):
    status = state.stat()
    return status.st_ino, status.st_mtime_ns, state.read_bytes()


# What is remembered


@either_end
def test_a_display_that_died_in_its_hours_is_still_critical_at_night(site, state, end):
    clock = site.folder / "clock"
    to_monday_noon = int(4.5 * DAY - time.time() % (7 * DAY))
    point(clock, to_monday_noon)
    env = preload("clock", SHIM_CLOCK=clock, TZ="UTC")
    trapd = site.catch_traps()
    site.play("--tcp", "0", UNIT)
    site.start(env=env, lobby='expect_power = "on"; expect_hours = "Mon 08:00-20:00";'
               'outside_hours = "unpowered";')
    site.snmp.wait_for("sicpModel.1", "55BDL4050D")
    site.sim.tell("lobby", link="refuse")
    alarm = await_raised(trapd)
    since = site.snmp.get("sicpAlarmSince.1")
    end(site.sicpd)

    point(clock, to_monday_noon + 11 * 3600)
    start_again(site, env=env)
    assert site.snmp.get("sicpHealth.1") == "critical"
    wait_until(lambda: site.snmp.get("sicpLastError.1"), "a try to reach it")
    site.settle()
    assert site.snmp.get("sicpHealth.1", "sicpReachability.1", "sicpAlarmSince.1") == [
        "critical", "unreachable", since]
    assert site.snmp.get(*IDENTITY) == [SERIAL, "55BDL4050D", 1234]
    await_start(trapd, 2)
    assert alarm_traps(trapd, "sicpAlarmRaised") == {alarm}
    assert not trapd.traps("sicpAlarmCleared") + trapd.traps("sicpDisplayBack")
    if end is Sicpd.stop:
        assert len(trapd.traps("sicpAlarmRaised")) == len(trapd.traps("sicpDisplayLost")) == 1


@either_end
def test_a_fault_that_is_mended_while_the_agent_is_down_is_cleared(site, state, end):
    trapd = site.catch_traps()
    site.play("--tcp", "0", UNIT + ",temperature=80")
    site.start()
    alarm = await_raised(trapd)
    end(site.sicpd)

    site.sim.tell("lobby", temperature=35)
    start_again(site)
    assert wait_until(lambda: alarm_traps(trapd, "sicpAlarmCleared"), "the end") == {alarm}
    assert trapd.traps("sicpHealthChanged")[-1][1]["sicpHealth.1"] == "ok"
    assert site.snmp.get("sicpActiveAlarmCount.0", "sicpAlarmNumber.0") == [0, 2]
    site.sicpd.stop()
    assert not records(state, "alarm") + records(state, "notification")
    assert [outage["ground"] for outage in records(state, "display")[0]["outages"]] == [
        "overheated"]


@either_end
def test_another_unit_at_the_index_gets_nothing_of_the_old_one(site, state, end):
    trapd = site.catch_traps()
    site.play("--tcp", "0", UNIT)
    site.start()
    wait_until(lambda: any("serial" in record for record in records(state, "display")), "the unit")
    end(site.sicpd)

    site.sim.tell("lobby", "replace", serial=OTHER, model="43BDL4550D", hours=7)
    start_again(site)
    wait_until(lambda: site.snmp.get(*IDENTITY) == [OTHER, "43BDL4550D", 7], "the new unit")
    [(_, cells)] = wait_until(lambda: trapd.traps("sicpDisplayReplaced"), "the notification")
    assert cells["sicpSerialCode.1"] == OTHER


def test_notifications_that_snmpd_never_got_are_sent_after_the_restart(site, state):
    trapd = site.catch_traps()
    site.play("--tcp", "0", UNIT + ",temperature=80")
    site.write_config()
    site.launch()
    wait_until(lambda: "raised" in [record["of"] for record in records(state, "notification")],
               "the notification in the file")
    site.sicpd.kill()
    site.start()
    assert await_raised(trapd)[:2] == ("display/1", "overheated")
    await_start(trapd, 1)
    site.rounds("lobby", 1)
    assert len(trapd.traps("sicpAlarmRaised")) == 1


def test_the_file_of_version_1_is_read(site, state):
    shutil.copy(RELEASED, state)
    trapd = site.catch_traps()
    site.one()
    assert site.sicpd.lines("remembered 3 displays and 3 alarms")
    assert not site.sicpd.lines("warning", "state file")
    wait_until(lambda: ("display/4", "noSignal") in
               {alarm[:2] for alarm in alarm_traps(trapd, "sicpAlarmCleared")}, "the notification")


def test_nothing_is_written_while_nothing_changes_but_the_hours_at_the_end(site, state):
    site.play("--tcp", "0", UNIT)
    site.start()
    site.snmp.wait_for("sicpModel.1", "55BDL4050D")
    site.rounds("lobby", 2)
    before = snapshot(state)
    site.sim.tell("lobby", temperature=40, hours=1235)
    assert site.snmp.set("sicpVolume.1", 20) is None
    site.snmp.wait_for("sicpOperatingHours.1", 1235)
    site.rounds("lobby", 2)
    assert snapshot(state) == before
    site.sicpd.stop()
    assert records(state, "display")[0]["hours"] == 1235
    assert len(site.sicpd.lines("state file")) == 1
    assert site.sicpd.lines(f"there is no state file {state}", "normal at the first start")


# Where it lies


def test_the_default_is_in_the_first_state_directory(site):
    folders = [site.folder / "first", site.folder / "second"]
    for folder in folders:
        folder.mkdir()
    env = {"STATE_DIRECTORY": ":".join(map(str, folders))}
    site.extra = 'state = { file = ""; };'
    site.play("--tcp", "0", UNIT)
    site.start(env=env)
    assert not site.sicpd.lines("state")
    site.extra = ""
    site.reload()
    assert site.sicpd.lines("state.file has changed, which takes a restart")
    site.sicpd.stop()
    assert not os.listdir(folders[0])

    start_again(site, env=env)
    site.sicpd.stop()
    assert records(folders[0] / "state", "end") and not os.listdir(folders[1])


@pytest.mark.parametrize("name, words", [("engine", "snmp.state_dir"),
                                         ("sicpd.conf", "is the configuration")])
def test_a_file_with_another_use_is_left_alone(site, name, words):
    site.listen()
    site.extra = f'state = {{ file = "{site.folder}/./{name}"; }};'
    site.one()
    site.sicpd.stop()
    assert site.sicpd.lines("warning", words, "name another in state.file")
    assert (site.folder / name).read_text().startswith(("engineBoots 1", "snmp = "))


def test_a_symbolic_link_is_followed(site, state):
    target = site.folder / "elsewhere"
    shutil.copy(RELEASED, target)
    state.symlink_to(target)
    site.one()
    site.sicpd.stop()
    assert state.is_symlink() and len(records(target, "display")) == 1


def test_a_check_and_agents_that_do_not_start_leave_it_alone(site, state):
    def run(config, *options):
        return subprocess.run([BUILD / "sicpd", *options, "-c", config], capture_output=True,
                              text=True, timeout=60)

    site.listen()
    trapd = site.catch_traps()
    site.one()
    site.rounds("lobby", 2)
    before = snapshot(state)
    assert run(site.config, "-t").returncode == 0
    assert "already running" in run(site.config).stderr
    copy = site.folder / "copy.conf"
    shutil.copy(site.config, copy)
    second = run(copy)
    assert second.returncode == 1 and "is in use by another sicpd" in second.stderr
    assert snapshot(state) == before
    site.sicpd.stop()

    state.write_bytes(RELEASED.read_bytes()[:-10])
    before = snapshot(state)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        with open(copy, "a") as config:
            config.write(f'http = {{ listen = "127.0.0.1:{taken.getsockname()[1]}"; }};\n')
        assert run(copy).returncode == 1
    assert snapshot(state) == before
    assert [name for name, _ in trapd.traps()] == ["sicpAgentStarted"]


# Bad files


@pytest.mark.parametrize("spoil, words", [
    pytest.param(lambda text: b"", "is cut short; 0 displays", id="empty"),
    pytest.param(lambda text: text[:text.index(b'"till"')], "is cut short; 3 displays and 1 alarm ",
                 id="cut short"),
    pytest.param(lambda text: text.replace(b'"hours":0', b"\0" * 9),
                 "line 3 is no JSON object; 2 displays and 3 alarms", id="damaged"),
    pytest.param(lambda text: text.replace(b'"version":1', b'"version":2'), "from a newer sicpd",
                 id="newer"),
    pytest.param(lambda text: text, "cannot be read: Permission denied", id="unreadable")])
def test_a_file_that_cannot_be_read_whole_is_a_warning_and_is_kept(site, state, spoil, words):
    text = spoil(RELEASED.read_bytes())
    state.write_bytes(text)
    state.chmod(0 if "cannot be read" in words else 0o600)
    site.play("--tcp", "0", UNIT + ",silent")
    site.listen()
    site.write_config()
    start_again(site, preexec_fn=obey_file_modes)
    assert site.snmp.get("sicpHealth.1") != "ok"
    site.sicpd.stop()
    warning, recovery = site.sicpd.lines("state file")
    assert f"warning: the state file {state} " in warning and words in warning
    assert f"is whole again; the old one is {state}.unread" in recovery
    aside = state.with_suffix(".unread")
    aside.chmod(0o600)
    assert aside.read_bytes() == text and records(state, "end")


@pytest.mark.parametrize("make, remove", [(os.mkdir, os.rmdir), (os.mkfifo, os.unlink)])
def test_what_is_no_regular_file_is_left_where_it_is(site, state, make, remove):
    make(state)
    site.one()
    assert state.exists() and not state.is_file()
    remove(state)
    site.sicpd.stop()
    warning, recovery = site.sicpd.lines("state file")
    assert "it is not a regular file" in warning and "move it away" in warning
    assert "can be written again" in recovery and records(state, "end")


# Bad disks


def test_a_folder_that_cannot_be_written(site, state):
    state.parent.chmod(0o500)
    site.play("--tcp", "0", UNIT)
    site.listen()
    site.write_config()
    start_again(site, preexec_fn=obey_file_modes)
    site.snmp.wait_for("sicpHealth.1", "ok")
    site.sicpd.stop()
    [warning] = site.sicpd.lines("warning")
    assert "Permission denied" in warning and "let the agent's user write" in warning


def test_a_full_disk_keeps_the_old_file_and_holds_up_no_notification(site, state):
    disk = site.folder / "disk"
    trapd = site.catch_traps()
    site.play("--tcp", "0", UNIT)
    site.start(env=preload("disk", SHIM_DISK=disk))
    site.rounds("lobby", 2)
    point(disk, "full")
    before = snapshot(state)
    site.sim.tell("lobby", temperature=80)
    site.snmp.wait_for("sicpHealth.1", "critical")
    noticed = time.monotonic()
    await_raised(trapd)
    assert time.monotonic() - noticed < 4
    assert snapshot(state) == before

    point(disk, "sound")
    site.sim.tell("lobby", temperature=35)
    site.sicpd.wait_for_log(f"the state file {state} can be written again")
    [warning] = site.sicpd.lines("warning", "state file")
    assert "No space left on device" in warning and "make room" in warning
    assert snapshot(state) != before


def test_a_stalled_disk_holds_up_neither_polls_nor_notifications_nor_the_end(site, state):
    disk = site.folder / "disk"
    point(disk, "stalled")
    trapd = site.catch_traps()
    site.play("--tcp", "0", UNIT + ",temperature=80")
    site.start(env=preload("disk", SHIM_DISK=disk))
    assert site.snmp.set("sicpVolume.1", 20) is None
    await_raised(trapd)
    asked = time.monotonic()
    site.sicpd.stop()
    assert time.monotonic() - asked < 10
    assert site.sicpd.lines("warning", "is not written after 3 s") and not state.exists()


def test_the_file_is_written_at_the_end_while_snmpd_hangs(site, state):
    site.play("--tcp", "0", UNIT)
    site.start()
    site.snmpd.pause()
    site.sim.tell("lobby", hours=1235)
    site.rounds("lobby", 3)
    site.sicpd.stop()
    assert records(state, "display")[0]["hours"] == 1235
