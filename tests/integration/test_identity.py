"""Another display at the address: no write reaches it, and it inherits no value."""

import pytest

from harness.common import wait_until

MAC = "02:00:00:00:00:2a"


def wake_keys(sim):
    return (f'serial_code = "OURS"; silent_in_standby = true; mac = "{MAC}";'
            f' wake_address = "{sim.wol}";')


def test_a_retry_on_a_new_connection_identifies_the_display(site):
    site.health = 600
    site.one(keys="timeout_ms = 200;")
    site.sim.tell("lobby", "replace", wedge="now")  # the old connection leads nowhere
    answer = site.snmp.set("sicpPowerState.1", "off")
    assert (answer, site.sim.applied()) == ("commitFailed", [])


@pytest.mark.parametrize("power", ["off", "on"])
def test_power_on_identifies_the_display_that_turns_up(site, power):
    sim = site.play("--wol", "0", "--tcp", "0", "sicp-2.07,name=lobby,serial=OURS")
    site.start(lobby=wake_keys(sim))
    sim.tell("lobby", link="refuse")
    site.snmp.wait_for("sicpReachability.1", "asleep")
    sim.tell("lobby", "replace")
    sim.tell("lobby", serial="THEIRS", mac="02:00:00:00:00:99", power=power)
    assert site.snmp.set("sicpPowerState.1", "on") is None
    sim.tell("lobby", link="up")
    site.await_outcome(1)
    assert (site.snmp.get("sicpWriteState.1"), sim.applied()) == ("failed", [])


def test_a_stranger_that_has_left_does_not_bar_wake_on_lan(site):
    sim = site.play("--wol", "0", "--tcp", "0", f"sicp-2.07,name=lobby,serial=THEIRS,mac={MAC}")
    site.start(lobby=wake_keys(sim))
    sim.tell("lobby", standby="offline", power="off", serial="OURS")
    site.snmp.wait_for("sicpReachability.1", "asleep")
    assert site.snmp.set("sicpPowerState.1", "on") is None
    site.snmp.wait_for("sicpWriteState.1", "confirmed")


def test_a_unit_that_refuses_its_serial_code_does_not_inherit_one(site):
    site.one("sicp-2.07,serial=OURS", 'serial_code = "OURS";')
    site.sim.tell("lobby", link="refuse")
    site.snmp.wait_for("sicpReachability.1", "unreachable")
    site.sim.tell("lobby", "replace", lacks="serial", link="up")
    site.snmp.wait_for("sicpReachability.1", "reachable")
    assert site.snmp.get("sicpSerialCode.1") is None
    assert site.snmp.get("sicpTransition.1") == "starting"
    site.snmp.wait_for("sicpHealthReason.1", "does not give its serial code", timeout=45)


def test_a_display_that_turns_up_between_the_read_and_the_set_is_identified(site):
    site.health = 600
    site.one("sicp-2.07,serial=OURS", 'serial_code = "OURS"; timeout_ms = 5000;')
    site.sim.tell("lobby", "late-for=brightness", late=3000)
    assert site.snmp.set("sicpBrightness.1", 10) is None
    wait_until(lambda: "05 01 00 33 37" in site.sim.frames(), "the read")
    site.sim.tell("lobby", "behave", serial="THEIRS", link="drop")
    site.await_outcome(1)
    assert (site.snmp.get("sicpWriteState.1"), site.sim.applied()) == ("failed", [])
