"""The slow class: what is read, when, and what is learned from refusals."""

import pytest


def test_settings_off_reads_only_health_and_identity(site):
    site.one()
    site.rounds("lobby")
    assert {frame.split()[3] for frame in site.sim.frames("lobby")} == {
        "19", "15", "59", "AD", "2F", "62", "0F", "71", "76", "6C", "A1", "A2"}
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


def test_a_long_failover_list_keeps_to_the_released_index(site):
    site.settings = 600
    site.one("sicp-2.07," + ",".join(f"failover-source.{place}=vga" for place in range(1, 27)))
    assert len(site.snmp.walk("sicpFailoverSource")) == 17
    assert site.snmp.set("sicpFailoverSource.1.17", "hdmi2") is None
    frames = [frame.split() for frame in site.sim.frames("lobby")]
    assert [frame[4:-1] for frame in frames if frame[3] == "A5"] == [
        ["05"] * 16 + ["0C"] + ["05"] * 9]
