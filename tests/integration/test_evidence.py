"""Health and writes through snmpd, where the simulation cannot show it: real cells, notifications,
ports and sockets."""

import socket
import subprocess
import threading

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


@pytest.mark.parametrize("change", ["115200", "sane"])
def test_a_port_that_stty_has_changed_is_set_up_again(site, change):
    sim = site.play("--pty", f"{site.tty()},baud=9600,strict-baud", "sicp-2.07,name=lobby")
    site.start(lobby="silent_in_standby = true;")
    subprocess.run(["stty", "-F", site.tty(), change], check=True)
    sim.tell("lobby", temperature=90)
    site.snmp.wait_for("sicpHealth.1", "critical")
    assert site.snmp.get("sicpTemperature.1") == 90


def test_a_gateway_that_complains_and_hangs_up_is_not_asleep(site):
    def complain(listener):
        while True:
            try:
                connection, _ = listener.accept()
            except OSError:
                return
            with connection:
                connection.recv(64)
                connection.sendall(b"Port already in use\r\n")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=complain, args=[listener], daemon=True).start()
        site.displays["lobby"] = f'host = "127.0.0.1"; port = {listener.getsockname()[1]};'
        site.start(lobby="silent_in_standby = true;")
        assert site.snmp.get("sicpReachability.1") == "unreachable"
        listener.shutdown(socket.SHUT_RDWR)


def test_a_corrected_id_ends_the_alarms(site):
    trapd = site.catch_traps()
    site.play("--pty", site.tty(), "sicp-2.07,name=lobby")
    right = site.displays["lobby"]
    site.displays["lobby"] = f'device = "{site.tty()}"; id = 9; timeout_ms = 100;'
    site.start()
    site.displays["lobby"] = right
    site.reload()
    wait_until(lambda: len(trapd.changes()) >= 4, "four notifications")
    assert [(name, cells.get("sicpHealth.1")) for name, cells in trapd.changes()] == [
        ("sicpDisplayLost", None), ("sicpHealthChanged", "critical"),
        ("sicpDisplayBack", None), ("sicpHealthChanged", "ok")]


@pytest.mark.parametrize("keys", ["", 'serial_code = "SIM00000000001";'])
def test_a_display_that_hangs_up_after_each_reply_is_written_to(site, keys):
    site.one("sicp-2.07,hang-up", f"timeout_ms = 2000; {keys}")
    for brightness in range(8):
        assert site.snmp.set("sicpBrightness.1", brightness) is None
        site.snmp.wait_for("sicpWriteState.1", "confirmed")
        assert site.sim.get("lobby", "brightness") == str(brightness)
