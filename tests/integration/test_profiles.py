"""The display's replies outrank its labels. The bytes are the documents', not the catalogue's."""

import json

import pytest

from harness.common import wait_until


def text(label):
    return label.encode().hex()


def test_a_wall_of_2_10_is_in_base_15(bench):
    bench.display("sicp-2.07,version=2.10,tiling=on,tiling-position=2,tiling-columns=3,"
                  "tiling-rows=2")
    assert "23 01 00 02 12" in bench.ctl("get", "tiling", "--trace").stderr
    assert bench.json("get", "tiling-columns", "tiling-rows") == {"tiling-columns": 3,
                                                                  "tiling-rows": 2}
    bench.ctl("set", "tiling-columns=2", "tiling-rows=2")
    assert bench.sent("22") == ["09 01 00 22 01 00 02 11 38"]


@pytest.mark.parametrize("display", [f"sicp-1.86,zero-bezel,report.platform={text('V1.203')}",
                                     f"sicp-2.07,zero-bezel,version=2.09,report.model={text('X')}"])
def test_a_base_that_nothing_shows_is_not_guessed(bench, display):
    bench.display(f"{display},tiling-columns=3,tiling-rows=2")
    assert "zero_bezel" in bench.ctl("get", "tiling-columns", status=1).stderr
    assert "zero_bezel" in bench.ctl("set", "tiling-columns=2", "tiling-rows=2", status=1).stderr
    assert "tiling-columns" not in json.loads(bench.ctl("dump").stdout)["settings"]
    assert bench.sent("22") == []
    assert bench.json("get", "tiling-columns", "--zero-bezel", "yes") == {"tiling-columns": 3}

    bench.sim.tell("d", "tiling-columns=12", "tiling-rows=6")
    assert bench.json("get", "tiling-columns") == {"tiling-columns": 12}
    bench.ctl("set", "tiling-columns=2", "tiling-rows=2")
    assert bench.sent("22")[0].split()[-2] == "11"


@pytest.mark.parametrize("keys, frame", [
    ("version=2.03", "06 01 00 5F 1E 46"),
    (f"version=2.03,report.protocol-version={text('v2.07')}", "06 01 00 5F 1E 46"),
    ("version=2.04", "07 01 00 5F 00 1E 47"),
])
def test_frame_compensation_is_written_in_the_form_that_was_reported(bench, keys, frame):
    bench.display(f"sicp-2.07,{keys},frame-horizontal=20")
    assert bench.json("get", "frame-horizontal") == {"frame-horizontal": 20}
    saved = json.loads(bench.ctl("dump").stdout)["settings"]
    assert saved["frame-horizontal"] == 20 and ("frame-left" in saved) == (len(frame) > 17)
    assert "confirmed" in bench.ctl("set", "frame-horizontal=30").stdout
    assert bench.sent("5F") == [frame]


MISLABELLED_WALL = (f"sicp-2.07,zero-bezel,report.model={text('55BDL4050D')},tiling-columns=7,"
                    "tiling-rows=3")


def test_a_value_is_not_refused_for_a_form_that_was_only_guessed(bench):
    bench.display(MISLABELLED_WALL)
    assert "confirmed" in bench.ctl("set", "tiling-columns=8").stdout
    assert bench.sent("22")[0].split()[-2] == "26"


def test_a_correction_ends_no_read_back(site):
    site.one(f"{MISLABELLED_WALL},ignore=source")
    assert site.snmp.set("sicpInputSource.1", "vga") is None
    assert site.snmp.set("sicpTiling.1", "on") is None
    assert site.snmp.get("sicpTilingColumns.1") == 7
    site.sicpd.wait_for_log("sicpInputSource", "failed: read back")


def test_two_volumes_are_not_restored_to_a_display_with_one(bench):
    bench.simulate("--tcp", "0", "sicp-2.07,name=old,volume=20,audio-out-volume=30", "--tcp", "0",
                   "sicp-2.07,name=d,platform=10bdl3051t,volume=20,audio-out-volume=20")
    bench.ctl("dump", bench.folder / "dump", on="old")
    rows = {row["setting"]: row["result"] for row in bench.json("restore", bench.folder / "dump")}
    assert rows["volume"] == rows["audio-out-volume"] == "not-carried"
    assert bench.sent("44") == []


def test_the_agent_corrects_its_model_and_goes_on(site):
    site.settings = 600
    site.one(f"sicp-2.07,version=2.03,report.protocol-version={text('v2.07')},frame-horizontal=20")
    assert site.snmp.get("sicpFrameHorizontal.1", "sicpFrameLeft.1", "sicpBrightness.1",
                         "sicpHealth.1") == [20, None, 50, "ok"]
    assert site.snmp.set("sicpFrameHorizontal.1", 200) is None
    assert "06 01 00 5F C8 90" in site.sim.frames("lobby")


def test_a_label_that_comes_later_corrects_the_profile(site):
    site.one("sicp-2.07,version=2.10,lacks=protocol-version", "allow_dangerous = true;")
    assert site.snmp.set("sicpFactoryReset.1", "execute") == "inconsistentValue"
    site.sicpd.wait_for_log("sicpFactoryReset", "protocol_version")
    site.sim.tell("lobby", "lacks=none", "power=off")
    site.snmp.wait_for("sicpPowerState.1", "off")
    site.snmp.wait_for("sicpProtocolVersion.1", "2.10")
    site.sim.tell("lobby", "power=on")
    site.snmp.wait_for("sicpRemoteKey.1", "idle")
    wait_until(lambda: site.snmp.get("sicpPowerState.1") == "on", "power")
    assert site.snmp.set("sicpFactoryReset.1", "android") is None
    assert [frame for frame in site.sim.frames("lobby") if frame.split()[3] == "56"] == [
        "06 01 00 56 02 53"]


def test_a_version_that_is_given_settles_the_form(bench):
    bench.display("sicp-2.07,version=2.10,lacks=protocol-version")
    words = "set", "factory-reset=execute", "--allow-dangerous"
    assert "--protocol-version" in bench.ctl(*words, status=1).stderr
    assert "2.10" in bench.ctl(*words, "--protocol-version", "2.1", status=2).stderr
    bench.run(*bench.configured('protocol_version = "2.10"; allow_dangerous = true;'), *words[:2])
    assert bench.sent("56") == ["06 01 00 56 01 50"]


@pytest.mark.parametrize("display, dialect", [
    ("sicp-1.6,lacks=protocol-version,report.source=0105", "sicp-1.6"),
    ("sicp-1.86,lacks=protocol-version,report.source=0105", "sicp-1.86"),
    ("sicp-2.07,lacks=protocol-version+model,report.source=01050100", "sicp-2.07"),
    (f"sicp-2.07,report.protocol-version={text('1.86')}", "sicp-2.07"),
    (f"sicp-1.86,report.protocol-version={text('v2.07')}", "sicp-1.86"),
    ("sicp-1.6,report.source=0100", "sicp-1.6"),
    ("pm-43,report.source=FD00", "pm-43"),
    ("pm-43,lacks=model,report.source=0120", "pm-43"),
    ("bdm", "bdm"),
    ("bdm,lacks=model", "bdm"),
    ("bdm,lacks=model,source=vga", "bdm"),
    ("pm-48,lacks=model,source=sVideo", "pm-48"),
    ("pm-48,lacks=model,report.source=FDFF", "pm-48"),
    ("iiyama,lacks=protocol-version+platform", "iiyama"),
])
def test_replies_tell_the_dialect(bench, display, dialect):
    bench.display(display)
    assert bench.json("status")["dialect"] == dialect


HISENSE = "pm-48,lacks=model+firmware,report.source=0D"
NEOVO = f"pm-48,report.model={text('QX-43')}"


@pytest.mark.parametrize("display", [HISENSE, f"{NEOVO},report.source=22000000",
                                     f"{NEOVO},report.source=FD22", f"{NEOVO},report.source=0023",
                                     f"{NEOVO},report.source=FDFF,lacks=remote-lock"])
def test_another_brand_gets_power_and_nothing_else(bench, display):
    bench.display(display)
    status = bench.json("status")
    assert (status["dialect"], status["power-state"]) == ("unknown", "on")
    assert "fit no known dialect" in bench.ctl("set", "source=vga", status=1).stderr
    bench.ctl("set", "power=off")
    assert [event["setting"] for event in bench.written()] == ["power-state"]
    assert bench.sent("15") == []


def test_the_agent_says_why_it_has_only_the_power_state(site):
    site.one(HISENSE)
    assert site.snmp.get("sicpDialect.1", "sicpPowerState.1", "sicpHealth.1") == [
        "unknown", "on", "unknown"]
    assert "fit no known dialect; set dialect" in site.snmp.get("sicpHealthReason.1")
    assert site.snmp.set("sicpVolume.1", 5) is not None
    assert not {"15", "44"} & {frame.split()[7] for frame in site.sim.frames("lobby")
                               if frame.startswith("A6")}
    site.reload(lobby='dialect = "pm-48";')
    site.snmp.wait_for("sicpReachability.1", "reachable")
    assert site.snmp.set("sicpVolume.1", 5) is None


@pytest.mark.parametrize("display, change, frame", [
    ("sicp-1.6,version=1.7", "source=hdmi2", "08 01 AC 05 01 01 00 A0"),
    ("sicp-2.07,platform=phoenix-2.0,audio-out-volume=9", "volume-step=up", "07 01 00 44 15 09 5E"),
    ("sicp-2.07,platform=10bdl3051t", "volume=50", "07 01 00 44 32 32 42"),
    ("bdm,source=vga", "source=hdmi1", "A6 01 00 00 00 07 01 AC 06 02 01 00 08"),
    ("bdm", "volume=80", "A6 01 00 00 00 04 01 44 50 B6"),
    ("iiyama", "language=german", "A6 01 00 00 00 04 01 C1 01 62"),
    ("sicp-2.07,version=2.10", "remote-key=ok", "07 01 00 FE 5C 00 A4"),
    ("sicp-2.07,version=2.10", "schedule-brightness.2=50", "07 01 00 7D 02 32 4B"),
    ("sicp-2.07,version=2.10", "schedule-brightness.2=2", "07 01 00 7D 02 02 7B"),
])
def test_a_set_has_the_form_of_its_display(bench, display, change, frame):
    bench.display(display)
    result = bench.ctl("set", change).stdout
    assert frame in bench.sim.frames("d")
    assert ("acknowledged" if "step" in change or "key" in change else "confirmed") in result


def test_reports_that_were_misread(bench):
    entries = bytes(range(17)).hex()
    bench.display("sicp-2.07,version=2.05,platform=himalaya-1.0,report.group-id=FF,"
                  f"report.schedule-enabled=01061E16000AFF00,report.failover-source={entries},"
                  "report.firmware=18")
    assert bench.json("get", "group-id", "schedule-start-minute.1", "schedule-end-hour.1") == {
        "group-id": 255, "schedule-start-minute.1": 30, "schedule-end-hour.1": 22}
    assert "(NAV)" in bench.ctl("get", "firmware", status=1).stderr
    trace = bench.ctl("get", "failover-source", "--trace").stderr
    assert "failover-source.17=mediaPlayer" in trace and "not a frame" not in trace


STATIC = ["ip-mode=static", "ip-address=192.168.102.235", "ip-netmask=255.255.255.0",
          "ip-gateway=192.168.102.1", "ip-dns1=9.9.9.9", "ip-dns2=0.0.0.0"]


def test_addresses_are_queued_and_then_applied_together(bench):
    bench.display("sicp-2.07,version=2.10,ip-mode=dhcp")
    assert "--allow-dangerous" in bench.ctl("set", *STATIC, status=1).stderr
    assert "uses DHCP" in bench.ctl("set", STATIC[1], "--allow-dangerous", status=1).stderr
    assert bench.sent("81") == []
    bench.ctl("set", *STATIC, "--allow-dangerous")
    frames = bench.sent("81")
    assert [frame.split()[4:7] for frame in frames] == [
        ["01", "00", "05"], ["01", "00", "04"], ["01", "00", "03"], ["01", "00", "02"],
        ["01", "01", "01"]]
    assert frames[2] == "14 01 00 81 01 00 03 31 39 32 31 36 38 31 30 32 30 30 31 91"
    assert bench.json("get", "ip-mode", "ip-address") == {"ip-mode": "static",
                                                          "ip-address": "192.168.102.235"}
    assert '"ip-' not in bench.ctl("dump").stdout


def test_nothing_is_applied_if_an_address_is_refused(bench):
    bench.display("sicp-2.07,version=2.10,refuse=ip-gateway")
    assert "NACK" in bench.ctl("set", *STATIC, "--allow-dangerous", status=1).stderr
    assert [frame.split()[5] for frame in bench.sent("81")] == ["00"] * 3

    # What has stayed in its queue must not come into force with the next write.
    bench.sim.tell("d", "refuse=none")
    bench.ctl("set", "ip-netmask=255.255.0.0", "--allow-dangerous")
    assert bench.json("get", "ip-netmask", "ip-dns1") == {"ip-netmask": "255.255.0.0",
                                                          "ip-dns1": "192.0.2.1"}


def test_each_address_is_read_back(bench):
    bench.display("sicp-2.07,version=2.10,ignore=ip-gateway")
    result = bench.ctl("set", "ip-dns1=192.0.2.53", "ip-gateway=192.0.2.77", "--allow-dangerous",
                       "--wait", "1", status=1)
    assert "192.0.2.1" in result.stderr and "confirmed" not in result.stdout


def test_addresses_and_the_pin_through_snmp(site):
    site.settings = 600
    site.one("sicp-2.07,version=2.10", "allow_dangerous = true;")
    assert site.snmp.get("sicpIpAddress.1", "sicpEthernetMac.1") == ["192.0.2.10",
                                                                     "02:53:49:00:00:01"]
    assert site.snmp.set("sicpIpAddress.1", "192.168.102.235") is None
    site.await_outcome(1)
    assert ("14 01 00 81 FF 01 01 31 39 32 31 36 38 31 30 32 32 33 35 69"
            in site.sim.frames("lobby"))
    site.sicpd.wait_for_log("sicpIpAddress from 192.0.2.10 to 192.168.102.235: confirmed")
    assert site.snmp.set("sicpIpNetmask.1", "255.0.255.0") == "wrongValue"

    assert site.snmp.set("sicpAdminMenu.1", "execute", "sicpAdminPin.1", 123456) is None
    assert "0B 01 00 73 31 32 33 34 35 36 7E" in site.sim.frames("lobby")
    assert site.snmp.get("sicpAdminPin.1") is None and "123456" not in site.sicpd.log
