"""The agent on its host: the clock, limits, a second instance and the service manager."""

import os
import re
import shlex
import signal
import socket
import subprocess
import time

import pytest

from harness.common import BUILD, GET_POWER, SOURCE, assert_no_sanitizer_report
from harness.descriptors import descriptor_limit
from harness.shims import point, preload
from harness.site import Sicpd

DAY = 86400

pytestmark = pytest.mark.usefixtures("excuse_net_snmp")


def refused_start(config, **popen):
    """Runs a sicpd that must end by itself with status 1, and returns its log."""
    result = subprocess.run([BUILD / "sicpd", "-c", config], capture_output=True, text=True,
                            timeout=60, **popen)
    assert_no_sanitizer_report(result.stderr)
    assert result.returncode == 1, result.stderr
    return result.stderr


def copy_of_config(site):
    copy = site.folder / "copy.conf"
    copy.write_text(site.config.read_text())
    return copy


# The clock


@pytest.mark.parametrize("standalone", [False, True])
@pytest.mark.parametrize("days", [-702, 702])
def test_a_clock_step_moves_only_the_weekly_hours(site, days, standalone):
    clock = site.folder / "clock"
    monday_noon = 4 * DAY + DAY // 2 + time.time() // (7 * DAY) * 7 * DAY
    offset = int(monday_noon - time.time())
    point(clock, offset)
    if standalone:
        site.listen()
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.start(env=preload("clock", SHIM_CLOCK=clock, TZ="UTC"),
               lobby='expect_power = "on"; expect_hours = [ "Mon 08:00-20:00" ];')
    assert site.snmp.get("sicpExpectedPower.1") == "on"
    log, start = site.sicpd.log, time.monotonic()
    polls = site.sim.frames("lobby").count(GET_POWER)

    point(clock, offset + days * DAY)
    site.snmp.wait_for("sicpExpectedPower.1", None)
    site.rounds("lobby", 3)
    ages = site.snmp.get("sicpSecondsSinceContact.1", "sicpHealthAge.1")
    polls = site.sim.frames("lobby").count(GET_POWER) - polls
    assert polls >= 2 and max(*ages, polls) <= time.monotonic() - start + 3
    assert site.sicpd.log == log
    assert site.snmp.set("sicpInputSource.1", "vga") is None
    if not standalone:
        site.snmpd.kill()
        site.snmpd.start()
    site.snmp.wait_for("sicpInputSource.1", "vga")


# Descriptors


def test_the_soft_limit_is_raised(site):
    site.play("--tcp", "0,count=100", "pm-48", log=False)
    site.write_config()
    site.snmpd.start()
    site.launch(preexec_fn=descriptor_limit(32, 148))
    site.snmp.wait_for("sicpReachableCount.0", 100)


def test_a_hard_limit_that_is_too_low_says_what_is_needed(site):
    site.play("--tcp", "0,count=100", "pm-48")
    site.write_config()
    assert refused_start(site.config, preexec_fn=descriptor_limit(32, 147)) == (
        "100 links need 148 file descriptors, but the limit is 147; raise it with ulimit -n, or "
        "LimitNOFILE= in the unit\n")
    assert not site.sim.frames()


def test_a_reload_past_the_hard_limit_changes_nothing(site):
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.snmpd.start()
    site.launch(preexec_fn=descriptor_limit(64, 64))
    site.snmp.wait_for("sicpPowerState.1", "on")
    site.play("--tcp", "0,count=20", "pm-48")
    site.reload()
    assert site.snmp.get("sicpConfigError.0").startswith("21 links need 69 file descriptors")
    assert site.snmp.get("sicpDisplayCount.0", "sicpPowerState.1") == [1, "on"]


# A second instance


def assert_undisturbed(site):
    site.rounds("lobby")
    assert site.snmp.set("sicpInputSource.1", "vga") is None


def test_a_second_instance_with_the_same_file_exits(site):
    site.one()
    assert refused_start(site.config) == f"another sicpd is already running with {site.config}\n"
    copy_of_config(site).replace(site.config)  # as an editor saves
    site.reload()
    assert "already running" in refused_start(site.config)
    assert len(site.sim.events(event="connection")) == 1
    assert_undisturbed(site)


def test_a_second_subagent_exits(site):
    site.one()
    assert "is sicpd running already?" in refused_start(copy_of_config(site))
    assert_undisturbed(site)


def test_an_instance_that_has_served_waits_for_its_subtree(site, request):
    site.one()
    other = site.folder / "other.conf"
    other.write_text(f'snmp = {{ agentx = "{site.snmpd.agentx}"; }};\ndisplays = ();\n')
    site.sicpd.process.send_signal(signal.SIGSTOP)
    try:
        site.snmpd.kill()
        site.snmpd.start()
        second = Sicpd(other, site.folder / "other.log")
        request.addfinalizer(second.stop)
        second.wait_for_log("joined snmpd")
    finally:
        site.sicpd.process.send_signal(signal.SIGCONT)
    site.sicpd.wait_for_log("snmpd has another subagent")
    site.rounds("lobby", 4)
    assert site.snmp.get("sicpDisplayCount.0") == 0
    assert len(site.sicpd.lines("snmpd has another subagent")) == 1
    second.stop()
    site.snmp.wait_for("sicpDisplayCount.0", 1)
    assert_undisturbed(site)


def test_a_second_agent_on_the_same_port_exits(site):
    site.listen()
    site.one()
    log = refused_start(copy_of_config(site))
    assert f"cannot listen on udp:127.0.0.1:{site.snmpd.port}; is another agent there" in log
    assert len(site.sim.events(event="connection")) == 1
    assert_undisturbed(site)


# The service manager


@pytest.fixture(params=["path", "abstract"])
def manager(site, request):
    path = str(site.snmpd.folder / "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as receiver:
        receiver.bind(path if request.param == "path" else "\0" + path)
        receiver.settimeout(20)
        yield receiver, path if request.param == "path" else "@" + path


def test_the_service_manager_is_told_each_state(site, manager):
    receiver, address = manager
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.launch(env={"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "1000",
                     "WATCHDOG_PID": str(os.getpid())})
    assert receiver.recv(1024) == b"READY=1\nSTATUS=Polling 1 displays"

    for text, status in [(b"displays = ();", b"Polling 0 displays"), (b"{", b"Reload refused")]:
        before = time.monotonic_ns() // 1000
        site.reload(text)
        state, _, stamp = receiver.recv(1024).partition(b"\nMONOTONIC_USEC=")
        assert state == b"RELOADING=1" and before <= int(stamp) <= time.monotonic_ns() // 1000
        assert receiver.recv(1024).startswith(b"READY=1\nSTATUS=" + status)
    site.sicpd.stop()
    assert receiver.recv(1024) == b"STOPPING=1"


def test_the_watchdog_is_fed_while_snmpd_is_paused(site, manager):
    receiver, address = manager
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.snmpd.start()
    site.snmpd.pause()
    site.launch(env={"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "600000"})
    assert receiver.recv(1024).startswith(b"READY=1")
    assert [receiver.recv(1024) for _ in range(10)] == [b"WATCHDOG=1"] * 10


def test_the_unit_restarts_for_a_port_in_use_but_not_for_a_bad_file(site):
    unit = (SOURCE / "config/system/sicpd.service.in").read_text()
    keys = dict(re.findall(r"^(\w+)=(.*)", unit, re.M))
    assert "time-sync.target" in keys["After"].split()
    command = keys["ExecStart"].replace("@sbindir@/sicpd", f"{BUILD}/sicpd -c {site.config}")

    def status():
        return subprocess.run(shlex.split(command), capture_output=True, timeout=60).returncode
    site.listen()
    site.write_config()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", site.snmp.port))
        assert status() == 1
    site.config.write_text("{")
    assert status() == int(keys["RestartPreventExitStatus"]) != 1
