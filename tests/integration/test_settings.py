"""The slow class: what is read, when, and what is learned from refusals."""

import pytest

from harness.common import wait_until


def count(site, frame, name="lobby"):
    return site.sim.frames(name).count(frame)


def test_settings_off_reads_only_health_and_identity(site):
    site.one()
    site.rounds("lobby")
    assert {frame.split()[3] for frame in site.sim.frames("lobby")} == {
        "19", "15", "59", "AD", "2F", "62", "0F", "A1", "A2"}
    assert site.snmp.get("sicpBrightness.1", "sicpSettingsAge.1") == [None, None]


def test_settings_are_read_again(site):
    site.settings = 2
    site.one("sicp-1.6,volume=5")
    site.sim.tell("lobby", volume=6)
    site.snmp.wait_for("sicpVolume.1", 6)
    site.sim.tell("lobby", silent=True)
    site.snmp.wait_for("sicpVolume.1", None)


def test_pages_and_lists(site):
    site.settings = 600
    hours = ",".join(f"schedule-start-hour.{page}={page + 10}" for page in range(1, 8))
    site.one(f"sicp-2.07,{hours},report.fitted-source=020D06")
    assert list(site.snmp.walk("sicpScheduleStartHour").values()) == list(range(11, 18))
    assert site.snmp.walk("sicpFittedSource") == {
        "sicpFittedSource.1.1": "hdmi1", "sicpFittedSource.1.2": "hdmi2"}


@pytest.mark.parametrize("played, keys, frames", [
    ("sicp-2.07,platform=phoenix-2.0", "", ["07 01 00 42 F8 08 B4"]),
    ("sicp-2.07,platform=phoenix-2.0,platform-label=X,platform-version=Y,model=Z",
     'platform = "phoenix-2.0";', ["07 01 00 42 F8 08 B4"]),
    ("sicp-2.07", "", []),
])
def test_platform_exceptions(site, played, keys, frames):
    site.one(played, keys)
    assert site.snmp.set("sicpTreble.1", -8, "sicpBass.1", 8) == (None if frames else "wrongValue")
    assert [frame for frame in site.sim.frames("lobby") if frame.split()[3] == "42"] == frames


@pytest.mark.parametrize("answer", ["nack", "silent"])
def test_an_unsupported_command_is_asked_rarely(site, answer):
    site.settings = 1
    site.one(f"sicp-1.86,lacks=fan+gamma,unsupported={answer}", "timeout_ms = 200;")
    wait_until(lambda: count(site, "05 01 00 45 41") >= 5, "five sweeps")
    assert count(site, "05 01 00 62 66") == count(site, "05 01 00 33 37") == 2
    assert site.snmp.get("sicpFanSpeed.1", "sicpBrightness.1", "sicpReachability.1") == [
        None, None, "reachable"]
    assert not site.sicpd.lines("unreachable")


def test_nav_is_temporary(site):
    site.one("sicp-2.07,nav=temperature")
    site.rounds("lobby", 3)
    assert site.snmp.get("sicpTemperature.1") is None
    site.sim.tell("lobby", nav="none")
    site.snmp.wait_for("sicpTemperature.1", 35)
    site.sim.tell("lobby", nav="temperature")
    site.snmp.wait_for("sicpTemperature.1", None)


def test_a_change_of_source_reads_its_picture_settings(site):
    site.settings = 600
    site.one("sicp-2.07,nav=brightness")
    assert site.snmp.get("sicpBrightness.1") is None
    site.sim.tell("lobby", nav="none", source="vga", brightness=12)
    site.snmp.wait_for("sicpBrightness.1", 12)


def test_an_action_reads_what_it_changes(site):
    site.settings = 600
    site.one("sicp-2.07,volume=20")
    assert site.snmp.set("sicpVolumeStep.1", "up") is None
    assert site.snmp.get("sicpVolume.1") in (None, 21)
    site.snmp.wait_for("sicpVolume.1", 21)


def test_health_is_not_held_up_by_settings(site):
    site.settings, site.health = 600, 2
    site.play("--pty", f"{site.tty()},baud=9600", "sicp-2.07,name=wall,count=3,delay=10")
    site.start()
    asked = [(event["display"], event["hex"].split()[3]) for event in site.sim.events(event="rx")]
    settings = [at for at, (_, opcode) in enumerate(asked)
                if opcode not in "19 AD 0F 2F 62 15 59 A1 A2".split()]
    for name in site.displays:
        assert asked[settings[0]:settings[-1]].count((name, "2F")) >= 2, "rounds among the settings"
