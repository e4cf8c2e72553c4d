"""snmpd absent, paused, killed and restarted, and a socket that is not ours to use."""

import subprocess
import time

import pytest

from harness.common import wait_until
from harness.descriptors import descriptor_limit, descriptors
from harness.shims import obey_file_modes

pytestmark = pytest.mark.usefixtures("excuse_net_snmp")


def seconds_until(site, cell, value, record_property):
    """The figure goes to `pytest --junitxml`. The limit allows for a busy machine, and still
    catches Net-SNMP's own interval of 15 s."""
    start = time.monotonic()
    site.snmp.wait_for(cell, value, timeout=10)
    record_property("seconds", round(time.monotonic() - start, 2))


def test_polling_goes_on_while_snmpd_is_gone(site, record_property):
    site.one()
    for outage in (1, 2):
        site.snmpd.kill()
        site.sim.tell("lobby", temperature=40 + outage)
        site.rounds("lobby", 3)
        assert len(site.sicpd.wait_for_log("lost snmpd", "polling goes on")) == outage
        site.snmpd.start()
        seconds_until(site, "sicpTemperature.1", 40 + outage, record_property)
    assert site.snmp.set("sicpInputSource.1", "vga") is None
    assert len(site.sicpd.lines("joined snmpd")) == 3
    assert site.snmp.get("sicpDisplayReconnects.1") == 0


# Short of the AgentX timeout, past it, and until snmpd's queue of connections is full.
@pytest.mark.parametrize("rounds", [2, 6, pytest.param(45, marks=pytest.mark.slow)])
def test_polling_goes_on_while_snmpd_is_paused(site, rounds, record_property):
    site.one()
    site.snmpd.pause()
    site.sim.tell("lobby", temperature=44)
    site.rounds("lobby", rounds)
    site.snmpd.resume()
    seconds_until(site, "sicpTemperature.1", 44, record_property)
    site.rounds("lobby", 3)
    assert site.snmp.set("sicpInputSource.1", "vga") is None
    assert len(site.sicpd.lines("snmpd at")) <= 3, "joined, lost and joined"


def test_a_paused_snmpd_is_replaced(site, record_property):
    site.one()
    site.snmpd.pause()
    site.rounds("lobby", 6)
    site.snmpd.kill()
    site.snmpd.start()
    seconds_until(site, "sicpPowerState.1", "on", record_property)


def test_it_reloads_and_stops_while_snmpd_is_paused(site):
    site.one()
    site.snmpd.pause()
    site.rounds("lobby", 2)
    site.reload(lobby='location = "Hall A";')
    assert site.sicpd.lines("reloaded: 1 display")
    site.sicpd.stop()


def test_it_starts_while_snmpd_is_paused(site, record_property):
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.snmpd.start()
    site.snmpd.pause()
    site.launch()
    site.rounds("lobby", 6)
    site.snmpd.resume()
    seconds_until(site, "sicpPowerState.1", "on", record_property)


@pytest.mark.parametrize("cell, value", [("sicpInputSource.1", "vga"), ("sicpVolumeStep.1", "up")])
def test_snmpd_is_killed_during_a_write(site, cell, value):
    site.one(keys="timeout_ms = 700;")
    site.sim.tell("lobby", late=600, late_on="sets")
    manager = subprocess.Popen(
        ["snmpset", "-v2c", "-c", "private", "-r0", "-t30", f"127.0.0.1:{site.snmpd.port}", cell,
         "i", value], env=site.snmp.env)

    def applied():
        return [event["label"] for event in site.sim.events("lobby")
                if event["event"] in ("set", "action") and event.get("label") == value]
    try:
        wait_until(applied, "the write")
        site.snmpd.kill()
    finally:
        manager.kill()
        manager.wait()
    site.sicpd.wait_for_log("lobby: write", value)
    site.sim.tell("lobby", "behave")
    site.snmpd.start()
    site.snmp.wait_for("sicpInputSource.1", "vga" if value == "vga" else "hdmi1")
    site.rounds("lobby")
    assert applied() == [value]
    assert site.snmp.set("sicpInputSource.1", "dviD") is None


def test_snmpd_restarts_with_more_than_1024_descriptors_open(site, record_property):
    site.health = 5
    site.play("--tcp", "0,count=1100", "pm-48,name=crowd", log=False)
    crowd = dict(site.displays)
    site.displays = {}
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.displays.update(dict.fromkeys(crowd))
    site.write_config()
    site.snmpd.start()
    site.launch(preexec_fn=descriptor_limit(1024, 2048))
    site.snmp.wait_for("sicpReachableCount.0", 1)

    # The links take the number that snmpd's socket had, and all others below 1024.
    site.snmpd.kill()
    site.sicpd.wait_for_log("lost snmpd")
    site.displays.update(crowd)
    site.reload()
    wait_until(lambda: len(descriptors(site)) > 1105, "the links", 60)
    for _ in range(2):
        site.rounds("lobby", 1)
        before = descriptors(site)
        site.snmpd.start()
        seconds_until(site, "sicpDisplayCount.0", 1101, record_property)
        assert max(descriptors(site)) > 1024 and before >= set(range(1024))
        site.snmp.wait_for("sicpReachableCount.0", 1101)
        assert site.snmp.set("sicpInputSource.1101", "vga") is None
        site.snmpd.kill()


def test_a_socket_that_we_may_not_use_names_the_cure(site):
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.snmpd.start()
    site.snmpd.agentx.chmod(0)
    site.launch(preexec_fn=obey_file_modes)
    site.sicpd.wait_for_log(f"may not use {site.snmpd.agentx}", "agentXPerms")
    site.snmpd.agentx.chmod(0o600)
    site.snmp.wait_for("sicpPowerState.1", "on")


def test_a_socket_that_appears_without_permission_names_the_cure(site):
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.launch(preexec_fn=obey_file_modes)
    site.sicpd.wait_for_log("waiting for snmpd at")
    site.snmpd.lines.append("agentXPerms 0400 0700")
    site.snmpd.start()
    site.sicpd.wait_for_log("may not use", "agentXPerms")
    site.rounds("lobby", 3)
    assert len(site.sicpd.lines("snmpd")) == 2
