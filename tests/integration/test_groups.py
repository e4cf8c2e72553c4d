"""Groups: one SET for many displays, each confirmed on its own."""

import json

import pytest

from harness.common import wait_until


def group(site, members=None, keys=""):
    site.extra = (f'groups = ({{ index = 7; name = "wall"; {keys}'
                  f" members = {json.dumps(members or list(site.displays))}; }});")


def outcomes(site):
    return site.snmp.get("sicpGroupWriteState.7", "sicpGroupConfirmed.7", "sicpGroupFailed.7")


def test_one_set_switches_a_mixed_wall(site):
    sim = site.play("--tcp", "0", "sicp-2.07,name=a,source=vga", "--tcp", "0", "pm-48,name=b",
                    "--pty", site.tty(), "sicp-1.6,name=c", "sicp-1.86,name=outsider")
    group(site, ["c", "a", "b"])
    site.start()
    assert site.snmp.get("sicpGroupName.7", "sicpGroupMembers.7", "sicpGroupOn.7", "sicpGroupOk.7",
                         "sicpGroupPower.7", "sicpGroupSource.7") == [
        "wall", 3, 3, 3, "on", "unknown"]
    assert site.snmp.walk("sicpMemberName") == {
        "sicpMemberName.7.1": "a", "sicpMemberName.7.2": "b", "sicpMemberName.7.3": "c"}

    assert site.snmp.set("sicpGroupSource.7", "dviD") is None
    assert outcomes(site) == ["confirmed", 3, 0]
    assert site.snmp.get("sicpGroupSource.7") == "dviD"
    assert site.snmp.set("sicpPowerState.2", "off") is None
    assert site.snmp.get("sicpGroupPower.7") == "mixed"
    assert site.snmp.set("sicpGroupPower.7", "off") is None
    assert [sim.get(name, "power") for name in sim.displays] == ["off", "off", "off", "on"]
    assert site.snmp.set("sicpGroupPower.7", "mixed") == "wrongValue"
    assert site.snmp.set("sicpGroupPower.8", "on") == "noCreation"


def test_members_fail_on_their_own(site):
    sim = site.play("--tcp", "0", "sicp-2.07,name=good", "--tcp", "0", "sicp-2.07,name=dead,silent",
                    "--tcp", "0", "sicp-2.07,name=refuses,refuse=source", "--tcp", "0",
                    "sicp-2.07,name=locked", "--tcp", "0", "sicp-1.6,name=lacks")
    group(site)
    site.start(locked="read_only = true;")
    assert site.snmp.set("sicpGroupSource.7", "hdmi3") == "undoFailed"
    assert outcomes(site) == ["failed", 1, 4]
    assert list(site.snmp.walk("sicpMemberWriteState").values()) == ["confirmed"] + ["failed"] * 4
    assert [sim.get(name, "source") for name in sim.displays] == ["hdmi3"] + ["hdmi1"] * 4
    assert site.snmp.get("sicpGroupUnreachable.7", "sicpGroupCritical.7") == [1, 1]
    assert site.sicpd.lines("dead: write sicpGroupSource", "failed")


def test_a_long_chain_is_accepted_and_followed_through(site):
    site.health = 600
    sim = site.play("--pty", site.tty(), "sicp-2.07,count=10")
    group(site)
    site.start()
    sim.tell("*", delay=150)
    assert site.snmp.set("sicpGroupPower.7", "off") is None
    assert site.snmp.get("sicpGroupWriteState.7") == "pending"
    wait_until(lambda: outcomes(site) == ["confirmed", 10, 0])


def test_stagger_keeps_the_order_and_can_be_called_off(site):
    sim = site.play("--tcp", "0,count=4", "sicp-2.07,name=d,power=off")
    group(site, ["d-3", "d-1", "d-2", "d-4"], "stagger_ms = 1000;")
    site.start()
    assert site.snmp.set("sicpGroupPower.7", "on") is None
    wait_until(lambda: len(sim.events(event="set")) >= 2)
    assert site.snmp.set("sicpPowerState.4", "off") is None
    site.snmp.wait_for("sicpGroupPending.7", 0)
    site.rounds("d-4")

    started = [event for event in sim.events(event="set") if event["label"] == "on"]
    assert [event["display"] for event in started] == ["d-3", "d-1", "d-2"]
    assert started[2]["t"] - started[0]["t"] > 1.5
    assert outcomes(site) == ["failed", 3, 1]


@pytest.mark.parametrize("played, keys, frame", [
    ("sicp-2.07", 'addressing = "broadcast";', "06 00 00 18 01 1F"),
    ("sicp-1.6", 'addressing = "broadcast";', "05 00 18 01 1C"),
    ("sicp-2.07,group=9", 'addressing = "group"; group_id = 9;', "06 00 09 18 01 16"),
])
def test_one_frame_for_all_is_unconfirmed_until_read_back(site, played, keys, frame):
    site.health = 600
    sim = site.play("--pty", site.tty(), f"{played},name=d,count=3")
    group(site, keys=keys)
    site.start()
    sim.tell("*", delay=300)
    assert site.snmp.set("sicpGroupPower.7", "off") is None
    assert site.snmp.get("sicpGroupWriteState.7", "sicpWriteState.3") == ["unconfirmed"] * 2
    wait_until(lambda: outcomes(site) == ["confirmed", 3, 0])
    assert {sent for sent in sim.frames() if " 18 01 " in sent} == {frame}

    sim.tell("*", delay=0)
    assert site.snmp.set("sicpGroupPower.7", "on") is None
    site.snmp.wait_for("sicpGroupOn.7", 3)
    assert outcomes(site) == ["confirmed", 3, 0]


@pytest.mark.parametrize("second, members, keys, sources", [
    ("sicp-1.86", None, 'addressing = "broadcast";', ["vga", "vga"]),
    ("sicp-2.07", ["a"], 'addressing = "group"; group_id = 1;', ["vga", "hdmi1"]),
])
def test_no_frame_for_all_where_it_would_do_harm(site, second, members, keys, sources):
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=a", f"{second},name=b")
    group(site, members, keys)
    site.start()
    assert site.snmp.set("sicpGroupSource.7", "vga") is None
    assert [sim.get(name, "source") for name in "ab"] == sources
    assert not [frame for frame in sim.frames() if frame.split()[1] == "00"]
