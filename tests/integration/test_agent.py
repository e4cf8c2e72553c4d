"""The main job: the six values of five dialects, over TCP and serial, through snmpd."""

import subprocess

import pytest

from harness.common import DIALECTS, SIX, wait_until
from harness.manual import examples, replaced
from harness.snmp import V3

LABELS = {"sicp-1.6": "sicp16", "sicp-1.86": "sicp186", "sicp-2.07": "sicp207", "pm-43": "pm43",
          "pm-48": "pm48"}
HDMI_1 = {"sicp-1.6": "08 01 AC 09 00 01 00 AD", "sicp-1.86": "09 01 00 AC 09 00 01 00 AC",
          "sicp-2.07": "09 01 00 AC 0D 09 01 00 A1",
          "pm-43": "A6 01 00 00 00 07 01 AC 09 00 01 00 05",
          "pm-48": "A6 01 00 00 00 07 01 AC 09 00 01 00 05"}
HDMI_1_REPORT = {"sicp-1.6": "06 01 AD FD 0A 5D", "sicp-1.86": "07 01 01 AD FD 0A 5D",
                 "sicp-2.07": "09 01 01 AD 0D 00 01 00 A8",
                 "pm-43": "21 01 00 00 05 01 AD FD 0A 7E", "pm-48": "21 01 00 00 05 01 AD FD 0A 7E"}
POWER_OFF = {"sicp-1.6": "05 01 18 01 1D", "sicp-1.86": "06 01 00 18 01 1E",
             "sicp-2.07": "06 01 00 18 01 1E", "pm-43": "A6 01 00 00 00 04 01 18 01 BB",
             "pm-48": "A6 01 00 00 00 04 01 18 01 BB"}


@pytest.mark.parametrize("link", ["tcp", "serial"])
@pytest.mark.parametrize("dialect", DIALECTS)
def test_detects_reads_and_writes(site, dialect, link):
    heat = "" if dialect == "pm-48" else ",temperature=41"
    has_fan = dialect in ("sicp-1.86", "sicp-2.07")  # the simulator plays 1.87
    where = ["--tcp", "0"] if link == "tcp" else ["--pty", site.tty()]
    sim = site.play(*where,
                    f"{dialect},name=lobby,source=vga,hours=19712,serial=HA1A09171234{heat}")
    site.start()
    snmp = site.snmp

    assert snmp.get("sicpDialect.1", "sicpReachability.1") == [LABELS[dialect], "reachable"]
    assert snmp.get(*(f"{name}.1" for name in SIX)) == [
        "on", "vga", 19712, 41 if heat else None, "auto" if has_fan else None,
        "HA1A09171234"]
    assert snmp.get("sicpSignal.1") == ("present" if dialect in ("sicp-2.07", "pm-43") else None)
    assert snmp.get("sicpFirmware.1") == sim.get("lobby", "firmware")
    assert not sim.events("lobby", "set"), "detection and polling send only Gets"

    assert snmp.set("sicpInputSource.1", 13) is None
    assert snmp.get("sicpInputSource.1", "sicpWriteState.1") == ["hdmi1", "confirmed"]
    assert HDMI_1[dialect] in sim.frames("lobby")
    site.rounds("lobby", 1)
    assert HDMI_1_REPORT[dialect] in [event["hex"] for event in sim.events("lobby", "tx")]
    assert snmp.get("sicpInputSource.1") == "hdmi1"

    assert snmp.set("sicpPowerState.1", "off") is None
    assert POWER_OFF[dialect] in sim.frames("lobby")
    assert snmp.get("sicpPowerState.1") == "off"
    assert snmp.set("sicpPowerState.1", "on") is None
    snmp.wait_for("sicpWriteState.1", "confirmed")
    assert snmp.get("sicpPowerState.1") == sim.get("lobby", "power") == "on"


def test_mixed_chain(site):
    sim = site.play("--pty", f"{site.tty()},baud=9600", "sicp-1.6,name=a,hours=1",
                    "sicp-1.86,name=b,hours=2,version=V1.87", "sicp-2.07,name=c,hours=3,group=off",
                    "pm-43,name=d,hours=4", "pm-48,name=e,hours=5", "iiyama,name=f,hours=6")
    site.start()
    assert list(site.snmp.walk("sicpDialect").values()) == [*LABELS.values(), "iiyama"]
    assert list(site.snmp.walk("sicpOperatingHours").values()) == [1, 2, 3, 4, 5, 6]
    assert site.snmp.set("sicpFanSpeed.2", "high", "sicpFanSpeed.3", "low") is None
    assert "06 02 00 61 04 61" in sim.frames("b") and "05 03 61 02 65" in sim.frames("c")
    assert [event["display"] for event in sim.events(event="set")] == ["b", "c"]
    assert site.snmp.get("sicpLinkDisplays.1", "sicpLinkState.1") == [6, "open"]


def test_ipv6_and_names(site):
    six = site.play("--tcp", "[::1]:0", "sicp-2.07,name=six,hours=6")
    named = site.play("--tcp", "0", "pm-43,name=named,hours=7")
    site.displays["named"] = f'host = "localhost"; port = {named.displays["named"].port};'
    site.start()
    assert site.snmp.get("sicpOperatingHours.1", "sicpOperatingHours.2") == [6, 7]
    assert site.snmp.get("sicpLinkAddress.1") == f"[::1]:{six.displays['six'].port}"


def test_tables_and_names(site):
    sim = site.play("--tcp", "0,count=3", "pm-48")
    names = ["zürich | 1", "b", 'a "long" name']
    site.displays = {name: shown.config for name, shown in zip(names, sim.displays.values())}
    site.start(b='location = "Hall A";')
    for index, name in enumerate(names, 1):
        key = ".".join(map(str, [len(name.encode()), *name.encode()]))
        assert site.snmp.get(f"sicpNameIndex.{key}") == index
    assert list(site.snmp.walk("sicpNameIndex").values()) == [2, 1, 3]
    recipe = replaced(examples("docs/mib.md", "From name to index")[0], "Café", "'zürich | 1'")
    recipe = replaced(recipe, "signage localhost", f"public -Oqv 127.0.0.1:{site.snmpd.port}")
    assert subprocess.check_output(["sh", "-c", recipe], env=site.snmp.env) == b"1\n"
    assert site.snmp.get("sicpDisplayCount.0", "sicpReachableCount.0") == [3, 3]

    table = site.snmp.walk("sicpDisplayTable")
    assert table["sicpDisplayLocation.2"] == "Hall A"
    assert not [cell for cell in table if cell.startswith(("sicpTemperature", "sicpFanSpeed"))]
    assert site.snmp.get("sicpPowerState.4", "sicpPowerState.1.1", "sicpPowerState") == [None] * 3
    for auth in (["-v1", "-c", "public"], V3):
        walk = site.snmp.run("snmpwalk", "sicpDisplayTable", auth=auth).stdout
        assert [line.split()[0] for line in walk.splitlines()] == list(table)


def test_a_dead_display_goes_absent_and_returns(site):
    sim = site.play("--tcp", "0", "sicp-2.07,name=dead,hours=9", "--tcp", "0", "pm-43,name=live")
    site.start()
    identity = site.snmp.get("sicpSerialCode.1", "sicpModel.1", "sicpOperatingHours.1")
    sim.tell("dead", silent=True)
    site.snmp.wait_for("sicpReachability.1", "unreachable")

    assert site.snmp.get("sicpPowerState.1", "sicpInputSource.1", "sicpTemperature.1",
                         "sicpFanSpeed.1", "sicpSignal.1") == ["unknown", None, None, None, None]
    assert site.snmp.get("sicpSerialCode.1", "sicpModel.1", "sicpOperatingHours.1") == identity
    assert "no reply from monitor id 1" in site.snmp.get("sicpLastError.1")
    assert site.snmp.get("sicpSecondsSinceContact.1") >= 1
    assert site.snmp.get("sicpPowerState.2", "sicpUnreachableCount.0") == ["on", 1]
    assert site.snmp.set("sicpInputSource.1", "vga") == "inconsistentValue"
    assert site.snmp.get("sicpWriteState.1") == "none"

    site.rounds("live", 3)
    sim.tell("dead", silent=False)
    site.snmp.wait_for("sicpReachability.1", "reachable", timeout=15)
    site.rounds("dead")
    assert site.snmp.get("sicpInputSource.1", "sicpLastError.1") == ["hdmi1", ""]
    assert not sim.events("dead", "set")
    assert len(site.sicpd.lines("dead: unreachable")) == 1
    assert len(site.sicpd.lines("dead: reachable again")) == 1


def test_a_dead_id_on_a_chain_names_its_neighbour(site):
    site.play("--pty", site.tty(), "sicp-1.6,name=wall-1")
    site.displays["wall-2"] = f'device = "{site.tty()}"; id = 2;'
    site.start()
    assert "id 1 answers, so check the id" in site.snmp.get("sicpLastError.2")
    assert site.snmp.get("sicpSecondsSinceContact.2", "sicpDialect.2") == [None, "unknown"]
    assert site.snmp.set("sicpInputSource.1", "vga") is None


def test_starts_with_snmpd_and_displays_down(site):
    site.health = 600
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby,link=refuse")
    site.write_config()
    site.launch()
    site.sicpd.wait_for_log("waiting for snmpd")
    site.sicpd.wait_for_log("lobby: unreachable", "Connection refused")
    sim.tell("lobby", link="up")
    wait_until(lambda: sim.frames("lobby"), "a poll without snmpd", timeout=15)
    site.snmpd.start()
    site.snmp.wait_for("sicpPowerState.1", "on", timeout=5)
    assert len(site.sicpd.lines("waiting for snmpd")) == 1


def test_a_hang_up_between_polls_shows_at_once(site):
    site.health = 3600
    site.one()
    site.snmp.wait_for("sicpLinkState.1", "open")
    site.sim.tell("lobby", link="drop")
    site.snmp.wait_for("sicpLinkState.1", "closed")
