"""What displays on walls do, and the documents do not say."""

import pytest

from harness.common import wait_until

PAGES = ",".join(f"schedule-start-hour.{page}={page}" for page in range(1, 8))
NOISE = ["junk", "junk=0600", "junk=2801", "repeat", "repeat=3,delay=15", "split", "merge", "echo",
         "newest", "group=7"]


@pytest.mark.parametrize("mode", NOISE)
def test_noise_changes_no_value(site, mode):
    """The noisy displays must read as their quiet twins do."""
    site.settings, site.health = 600, 3
    twins = [f"sicp-2.07,serial=A,lacks=fan+gamma,{PAGES}", "pm-43,serial=B,hours=1"]
    words = []
    for twin in twins:
        words += ["--tcp", "0", twin, "--tcp", "0", f"{twin},{mode}" if "pm-" not in twin
                  or "group" not in mode else twin]
    sim = site.play(*words)
    site.start()

    def values(index):
        return {(cell.split(".")[0], *cell.split(".")[2:]): value for cell, value in table.items()
                if cell.split(".")[1] == str(index)}
    table = {}
    for name in ("sicpIdentityTable", "sicpScheduleTable", "sicpAudioTable", "sicpTilingTable",
                 "sicpPictureTable", "sicpSignal", "sicpOperatingHours", "sicpSerialCode",
                 "sicpModel", "sicpFirmware", "sicpFanSpeed", "sicpTemperature", "sicpDialect"):
        table.update(site.snmp.walk(name))
    assert values(2) == values(1) and values(4) == values(3) and len(values(4)) > 15

    noisy = list(sim.displays)[1]
    assert site.snmp.set("sicpVolume.2", 11) is None
    sim.tell(noisy, refuse="mute")
    assert site.snmp.set("sicpMute.2", "on") == "commitFailed"
    assert site.snmp.set("sicpSpeakers.2", "off") is None
    assert not site.sicpd.lines("unreachable")


@pytest.mark.parametrize("answer", ["nack", "nav", "silent"])
@pytest.mark.parametrize("played, dialect", [
    ("sicp-1.6,version=1.7", "sicp16"), ("sicp-1.86,group=off", "sicp186")])
def test_plain_displays_and_group_frames(site, played, dialect, answer):
    site.one(f"{played},group-frames={answer},serial=PLAIN")
    assert site.snmp.get("sicpDialect.1", "sicpSerialCode.1") == [dialect, "PLAIN"]


def test_a_wedged_connection_is_reopened(site):
    site.one()
    site.sim.tell("lobby", wedge="now", temperature=50)
    site.snmp.wait_for("sicpTemperature.1", 50)
    assert site.snmp.get("sicpDisplayReconnects.1", "sicpLinkReconnects.1") == [1, 1]
    assert not site.sicpd.lines("unreachable")


def test_commands_never_overlap(site):
    site.settings = 600
    site.one("sicp-2.07,wedge=overlap,delay=5", wait=False)
    site.snmp.wait_for("sicpReachability.1", "reachable")
    for volume in range(10):
        assert site.snmp.set("sicpVolume.1", volume) is None
    assert not site.sim.events("lobby", "unheard")


def test_a_slow_model_gets_its_gap(site):
    site.health = 600
    site.one("sicp-1.6,min-gap=400", 'gap_ms = 450; dialect = "sicp-1.6";')
    assert site.snmp.set("sicpVolume.1", 9) is None
    site.snmp.wait_for("sicpWriteState.1", "confirmed")
    assert site.snmp.get("sicpTemperature.1", "sicpVolume.1") == [35, 9]
    assert not site.sim.events("lobby", "unheard")


def test_115200_baud(site):
    site.play("--pty", f"{site.tty()},baud=115200,strict-baud", "sicp-2.07,name=lobby")
    site.start(lobby="baud = 115200;")
    assert site.snmp.get("sicpPowerState.1") == "on"


def test_odd_reports(site):
    cases = [
        ("report.temperature=FF1F", "sicpTemperature", 31),
        ("report.temperature=1CFFFF", "sicpTemperature", 28),
        ("report.temperature=FFFF", "sicpTemperature", None),
        ("platform=dragon-1.0,report.temperature=1C55", "sicpTemperature", 28),
        ("report.source=30000100", "sicpInputSource", "other"),
        ("report.source=FD0A0000", "sicpInputSource", "hdmi1"),
        ("version=2.10,report.source=25000100", "sicpInputSource", "usbTypeC2"),
        ("report.fan=07", "sicpFanSpeed", None),
        ("report.hours=05", "sicpOperatingHours", None),
        ("report.hours=050607", "sicpOperatingHours", None),
        ("hours=65535", "sicpOperatingHours", 65535),
        ("report.serial=410042C3280A430000", "sicpSerialCode", "AB?(?C"),
        ("report.model=" + "4D" * 36, "sicpModel", "M" * 36),
        ("report.protocol-version=" + b"SICP V2.03 beta".hex(), "sicpDialect", "sicp207"),
        ("report.protocol-version=FE80", "sicpDialect", "sicp207"),
        ("lacks=protocol-version", "sicpDialect", "sicp207"),
    ]
    site.play(*[word for keys, _, _ in cases for word in ("--tcp", "0", f"sicp-2.07,{keys}")])
    site.start()
    assert site.snmp.get(*(f"{name}.{index}" for index, (_, name, _) in enumerate(cases, 1))) == [
        value for _, _, value in cases]
    assert site.snmp.get("sicpDisplayBadFrames.9") > 0 == site.snmp.get("sicpDisplayBadFrames.1")


@pytest.mark.parametrize("answer", ["nack", "nav", "silent"])
def test_detection_by_behaviour(site, answer):
    played = {"sicp-1.6,lacks=protocol-version": "sicp16", "pm-48": "pm48", "iiyama": "iiyama",
              "sicp-1.86,lacks=protocol-version": "sicp186", "pm-43,lacks=temperature": "pm43",
              "sicp-1.86,group=off,lacks=protocol-version": "sicp186"}
    site.play(*[word for keys in played for word in ("--tcp", "0", f"{keys},unsupported={answer}")])
    site.defaults = "timeout_ms = 250;"
    site.start()
    assert list(site.snmp.walk("sicpDialect").values()) == list(played.values())


def test_additions_of_2_10(site):
    site.settings = 600
    site.play("--tcp", "0", "sicp-2.07,name=new,version=2.10,report.eco-mode=00",
              "--tcp", "0", "sicp-2.07,name=old,report.eco-mode=00")
    site.start()
    assert site.snmp.get("sicpEcoMode.1", "sicpEcoMode.2") == ["off", "lowPowerStandby"]
    assert site.snmp.set("sicpAvMute.1", "on", "sicpInputSource.1", "interact") is None
    assert {"06 01 00 7B 01 7D", "09 01 00 AC 24 00 01 00 81"} <= set(site.sim.frames("new"))
    assert site.snmp.set("sicpInputSource.2", "interact") == "wrongValue"
    assert site.snmp.set("sicpAvMute.2", "on") == "noCreation"


def test_iiyama(site):
    site.one("iiyama,report.source=06000100,report.volume=1616")
    assert site.snmp.get("sicpDialect.1", "sicpInputSource.1", "sicpTemperature.1") == [
        "iiyama", "hdmi2", None]
    assert site.snmp.set("sicpInputSource.1", "hdmi1") is None
    assert site.snmp.set("sicpVolume.1", 10) is None
    assert {"A6 01 00 00 00 07 01 AC 0D 00 00 00 00", "A6 01 00 00 00 05 01 44 0A 16 FB"} <= set(
        site.sim.frames("lobby"))


@pytest.mark.parametrize("newcomer, dialect", [("sicp-2.07", "sicp207"), ("sicp-1.86", "sicp186"),
                                               ("pm-43", "pm43")])
def test_a_replaced_display_is_read_afresh(site, newcomer, dialect):
    site.settings = 600
    site.one("sicp-2.07,lacks=temperature,volume=3,firmware=OLD")
    site.rounds("lobby")
    site.sim.tell("lobby", replace=newcomer, lacks="none", volume=44, serial="NEW")
    site.snmp.wait_for("sicpSerialCode.1", "NEW")
    assert site.snmp.get("sicpVolume.1") in (None, 44)
    assert site.snmp.get("sicpFirmware.1") != "OLD"
    site.snmp.wait_for("sicpVolume.1", 44)
    assert site.snmp.get("sicpDialect.1", "sicpTemperature.1") == [dialect, 35]
    assert wait_until(lambda: site.sicpd.lines("lobby: replaced", "is now NEW"))
