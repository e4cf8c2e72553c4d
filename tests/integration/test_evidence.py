"""Health and writes through snmpd, where the simulation cannot show it: real cells, notifications,
ports, sockets and subagents."""

import pytest

from harness.common import wait_until


def test_a_temperature_alarm_outlasts_its_value(site):
    trapd = site.catch_traps()
    site.one("sicp-2.07,temperature=85")
    site.sim.tell("lobby", nav="temperature")
    site.snmp.wait_for("sicpTemperature.1", None)
    site.rounds("lobby")
    assert site.snmp.get("sicpHealth.1", "sicpTemperatureState.1", "sicpHealthReason.1") == [
        "critical", "critical", "temperature 85 C (critical above 70)"]
    assert [cells["sicpHealth.1"] for _, cells in trapd.traps("sicpHealthChanged")] == ["critical"]


@pytest.mark.parametrize("period, limit", [(1, 33), (600, 1830)])
def test_the_age_limit_is_served(site, period, limit):
    site.health = period
    site.one()
    assert site.snmp.get("sicpHealthAgeLimit.1") == limit


def test_a_port_that_is_not_there_is_not_asleep(site):
    site.displays["lobby"] = f'device = "{site.tty()}"; silent_in_standby = true;'
    site.extra = 'groups = ({ index = 1; name = "all"; members = [ "lobby" ]; });'
    site.start()
    assert site.snmp.get("sicpReachability.1", "sicpHealth.1") == ["unreachable", "critical"]
    assert site.sicpd.lines("lobby: unreachable: cannot open")
    assert site.snmp.set("sicpGroupPower.1", "off") == "inconsistentValue"


def test_a_corrected_id_ends_the_alarms(site):
    trapd = site.catch_traps()
    site.play("--pty", site.tty(), "sicp-2.07,name=lobby")
    right = site.displays["lobby"]
    site.displays["lobby"] = f'device = "{site.tty()}"; id = 9; timeout_ms = 100;'
    site.start()
    site.displays["lobby"] = right
    site.reload()
    wait_until(lambda: len(trapd.traps()) >= 4, "four notifications")
    assert [(name, cells.get("sicpHealth.1")) for name, cells in trapd.traps()] == [
        ("sicpDisplayLost", None), ("sicpHealthChanged", "critical"),
        ("sicpDisplayBack", None), ("sicpHealthChanged", "ok")]


@pytest.mark.parametrize("keys", ["", 'serial_code = "SIM00000000001";'])
def test_a_display_that_hangs_up_after_each_reply_is_written_to(site, keys):
    site.one("sicp-2.07,hang-up", f"timeout_ms = 2000; {keys}")
    for brightness in range(8):
        assert site.snmp.set("sicpBrightness.1", brightness) is None
        site.snmp.wait_for("sicpWriteState.1", "confirmed")
        assert site.sim.get("lobby", "brightness") == str(brightness)


def test_a_setting_beside_an_action_is_undone_for_another_subagent(site):
    script = site.folder / "pass.sh"
    script.write_text('#!/bin/sh\n[ "$1" = -s ] && { sleep 0.2; echo not-writable; }\n')
    script.chmod(0o755)
    site.snmpd.lines.append(f"pass .1.3.6.1.4.1.8072.9999.1 {script}")
    site.one()
    assert site.snmp.set("sicpScreenshot.1", "execute", "sicpFanSpeed.1", "high",
                         ".1.3.6.1.4.1.8072.9999.1.0", 1) is not None
    wait_until(lambda: len(site.sim.applied()) == 2, "the undoing")
    assert site.sim.applied() == [("fan-speed", "high"), ("fan-speed", "auto")]
