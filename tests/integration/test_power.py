"""Off and on again: standby, Wake-on-LAN, and the time that a display takes to start."""

import socket

import pytest

from harness.common import wait_until

MAC = "02:00:00:00:00:2a"


def test_standby_is_no_fault_and_keeps_identity(site):
    site.settings = 1
    site.one("sicp-2.07,standby=nav,serial=KEPT,hours=7")
    assert site.snmp.set("sicpPowerState.1", "off") is None
    site.snmp.wait_for("sicpTemperature.1", None)
    assert site.snmp.get("sicpReachability.1", "sicpHealth.1", "sicpSerialCode.1",
                         "sicpOperatingHours.1", "sicpInputSource.1") == [
        "reachable", "ok", "KEPT", 7, None]

    def only_power_is_polled():
        return set(site.sim.frames("lobby")[-4:]) == {"05 01 00 19 1D"}
    wait_until(only_power_is_polled)
    site.sim.tell("lobby", power="on")
    site.snmp.wait_for("sicpTemperature.1", 35, timeout=5)


def test_a_display_that_answers_in_standby_is_still_read(site):
    site.one("sicp-2.07,power=off")
    site.sim.tell("lobby", temperature=22)
    site.snmp.wait_for("sicpTemperature.1", 22)


@pytest.mark.parametrize("standby", ["offline", "silent"])
@pytest.mark.parametrize("dialect, first", [("sicp-2.07", "on"), ("pm-48", "off")])
def test_wake_on_lan(site, standby, dialect, first):
    sim = site.play("--wol", "0", "--tcp", "0",
                    f"{dialect},name=lobby,standby={standby},mac={MAC},boot=2,power={first}")
    site.start(lobby=f'silent_in_standby = true; mac = "{MAC}"; wake_address = "{sim.wol}";')
    if first == "on":
        assert site.snmp.set("sicpPowerState.1", "off") is None
    site.snmp.wait_for("sicpReachability.1", "asleep")
    assert site.snmp.get("sicpHealth.1", "sicpPowerState.1") == ["ok", "unknown"]

    assert site.snmp.set("sicpPowerState.1", "on") is None
    assert site.snmp.get("sicpReachability.1", "sicpWriteState.1") == ["starting", "pending"]
    site.snmp.wait_for("sicpReachability.1", "reachable")
    assert site.snmp.get("sicpPowerState.1", "sicpWriteState.1", "sicpInputSource.1") == [
        "on", "confirmed", "hdmi1"]
    assert sim.events("lobby", "wake") and not site.sicpd.lines("unreachable")


def test_the_magic_packet(site):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(10)
        site.one("sicp-2.07,link=refuse",
                 f'mac = "{MAC}"; wake_address = "127.0.0.1:{listener.getsockname()[1]}";')
        assert site.snmp.get("sicpReachability.1") == "unreachable"
        assert site.snmp.set("sicpPowerState.1", "on") is None
        for _ in range(2):
            assert listener.recv(200) == b"\xff" * 6 + b"\x02\0\0\0\0\x2a" * 16


@pytest.mark.parametrize("dialect", ["sicp-1.6", "pm-43"])
def test_a_serial_display_that_ignores_gets_in_standby(site, dialect):
    site.play("--pty", site.tty(), f"{dialect},name=lobby,power=off,standby=deaf-to-gets")
    site.start(lobby="silent_in_standby = true; timeout_ms = 200;")
    assert site.snmp.get("sicpReachability.1") == "asleep"
    assert site.snmp.set("sicpPowerState.1", "on") is None
    site.snmp.wait_for("sicpWriteState.1", "confirmed")
    assert site.sim.get("lobby", "power") == "on"


def test_the_rest_of_a_set_waits_for_the_start(site):
    site.one("sicp-2.07,power=off,boot=2")
    assert site.snmp.set("sicpInputSource.1", "vga", "sicpPowerState.1", "on") is None
    assert site.snmp.get("sicpWriteState.1") == "pending"
    site.snmp.wait_for("sicpWriteState.1", "confirmed")
    assert site.sim.get("lobby", "source") == "vga"
    assert site.sim.frames("lobby").count("09 01 00 AC 05 09 01 00 A9") == 1


def test_power_on_when_on_and_when_refused(site):
    site.one()
    assert site.snmp.set("sicpPowerState.1", "on") is None
    site.snmp.wait_for("sicpWriteState.1", "confirmed")
    assert site.snmp.get("sicpReachability.1", "sicpTemperature.1") == ["reachable", 35]
    assert site.snmp.set("sicpPowerState.1", "off") is None
    site.sim.tell("lobby", refuse="power")
    assert site.snmp.set("sicpPowerState.1", "on") == "commitFailed"


def test_restart_is_sent_once_and_followed(site):
    site.one("sicp-2.07,boot=6,booting=silent")
    assert site.snmp.set("sicpRestart.1", "android") is None
    assert site.snmp.get("sicpReachability.1", "sicpWriteState.1") == ["starting", "pending"]
    site.snmp.wait_for("sicpReachability.1", "reachable")
    assert site.snmp.get("sicpWriteState.1") == "confirmed"
    assert site.sim.frames("lobby").count("06 01 00 57 00 50") == 1
    assert site.sicpd.lines("lobby: write sicpRestart from idle to android: confirmed")
    assert not site.sicpd.lines("unreachable")


def test_the_rest_of_a_set_keeps_its_order_after_the_start(site):
    site.one("sicp-2.07,power=off,boot=1")
    assert site.snmp.set("sicpPowerState.1", "on", "sicpInputSource.1", "vga",
                         "sicpBrightness.1", 33) is None
    site.await_outcome(1)
    order = [setting for setting, _ in site.sim.applied()]
    assert order.index("input-source") < order.index("brightness")


def test_the_rest_of_a_set_waits_for_a_display_that_is_asleep(site):
    site.one("sicp-2.07,standby=deaf-to-gets", "silent_in_standby = true; timeout_ms = 200;")
    site.sim.tell("lobby", power="off")
    site.snmp.wait_for("sicpReachability.1", "asleep")
    assert site.snmp.set("sicpPowerState.1", "on", "sicpInputSource.1", "vga") is None
    site.await_outcome(1)
    assert site.sim.get("lobby", "source") == "vga"


def test_the_input_settles_after_sleep_too(site):
    site.one("sicp-2.07,standby=deaf-to-gets", "silent_in_standby = true; timeout_ms = 200;")
    assert site.snmp.set("sicpPowerState.1", "off") is None
    site.snmp.wait_for("sicpReachability.1", "asleep")
    site.sim.tell("lobby", signal="absent")
    assert site.snmp.set("sicpPowerState.1", "on") is None
    site.snmp.wait_for("sicpReachability.1", "reachable")
    assert site.snmp.get("sicpHealth.1", "sicpHealthReason.1") == ["ok", "on"]
