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
    site.snmp.wait_for("sicpWriteState.3", "unconfirmed")
    wait_until(lambda: outcomes(site) == ["confirmed", 3, 0])
    assert {sent for sent in sim.frames() if " 18 01 " in sent} == {frame}

    sim.tell("*", delay=0)
    assert site.snmp.set("sicpGroupPower.7", "on") is None
    wait_until(lambda: outcomes(site) == ["confirmed", 3, 0])
    assert site.snmp.get("sicpGroupOn.7") == 3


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


def test_a_staggered_member_is_switched_on_before_its_source_is_set(site):
    sim = site.play("--tcp", "0,count=5", "sicp-2.07,name=d,standby=nav")
    group(site, keys="stagger_ms = 300;")
    site.start()
    assert site.snmp.set("sicpGroupPower.7", "off") is None
    assert site.snmp.set("sicpGroupPower.7", "on", "sicpGroupSource.7", "vga") is None
    site.snmp.wait_for("sicpGroupPending.7", 0)
    assert [sim.get(name, "source") for name in sim.displays] == ["vga"] * 5


@pytest.mark.parametrize("state", ["starting", "asleep"])
def test_no_frame_for_all_reaches_a_member_that_is_left_out(site, state):
    site.defaults = "silent_in_standby = true; timeout_ms = 200;"
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=a",
                    "sicp-2.07,name=b,standby=deaf-to-gets,boot=30")
    group(site, keys='addressing = "broadcast";')
    site.start()
    sim.tell("b", power="off")
    site.snmp.wait_for("sicpReachability.2", "asleep")
    if state == "starting":
        assert site.snmp.set("sicpPowerState.2", "on") is None
    assert site.snmp.set("sicpGroupSource.7", "vga") == "undoFailed"
    assert site.snmp.get("sicpMemberWriteState.7.2") == "failed"
    assert (sim.applied("b").count(("input-source", "vga")),
            [frame for frame in sim.frames("b") if " AC " in frame]) == (0, [])


def test_a_member_that_is_left_out_has_the_cause(site):
    site.play("--tcp", "0", "sicp-2.07,name=a", "--tcp", "0", "sicp-1.6,name=b")
    group(site)
    site.start()
    assert site.snmp.set("sicpGroupSource.7", "hdmi3") == "undoFailed"
    assert site.snmp.get("sicpMemberWriteState.7.2") == "failed"
    assert site.snmp.get("sicpLastError.2")


def test_a_member_of_two_groups_in_one_set_is_reported_in_both(site):
    sim = site.play("--tcp", "0", "sicp-2.07,name=a")
    site.extra = ('groups = ({ index = 1; name = "one"; members = ["a"]; },'
                  ' { index = 2; name = "two"; members = ["a"]; });')
    site.start()
    assert site.snmp.set("sicpGroupSource.1", "vga") is None
    sim.tell("a", refuse="source")
    assert site.snmp.set("sicpGroupSource.1", "dviD", "sicpGroupSource.2", "dviD") == "commitFailed"
    assert site.snmp.get("sicpGroupWriteState.1", "sicpGroupWriteState.2") == ["failed"] * 2


@pytest.mark.parametrize("how", ["broadcast", "nav"])
def test_settings_of_the_old_input_go_with_it(site, how):
    site.settings = 600
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=a,brightness=70")
    group(site, keys='addressing = "broadcast";')
    site.start()
    sim.tell("a", brightness=20)  # that of the next input
    if how == "broadcast":
        assert site.snmp.set("sicpGroupSource.7", "vga") is None
    else:
        sim.tell("a", nav="source", source="vga")
        site.snmp.wait_for("sicpInputSource.1", None)
        sim.tell("a", nav="none")
    site.snmp.wait_for("sicpInputSource.1", "vga")
    site.rounds("a")
    assert site.snmp.get("sicpBrightness.1") in (None, 20)


def test_a_part_that_failed_is_not_hidden_by_one_that_worked(site):
    sim = site.play("--tcp", "0", "sicp-2.07,name=good", "--tcp", "0", "sicp-2.07,name=refuses")
    group(site)
    site.start()
    sim.tell("refuses", refuse="source")
    assert site.snmp.set("sicpGroupSource.7", "vga", "sicpGroupPower.7", "off") == "undoFailed"
    site.snmp.wait_for("sicpGroupWriteState.7", "failed")
    assert [sim.get(name, "power") for name in sim.displays] == ["off", "off"]
    assert outcomes(site) == ["failed", 1, 1]


def test_members_stay_switched_when_another_part_of_the_set_fails(site):
    site.health = 600
    sim = site.play("--tcp", "0", "sicp-2.07,name=left", "--tcp", "0", "sicp-2.07,name=right",
                    "--tcp", "0", "sicp-2.07,name=other,refuse=volume")
    group(site, ["left", "right"])
    site.start()
    sim.tell("other", delay=150)
    assert site.snmp.set("sicpGroupSource.7", "vga", "sicpVolume.3", 3) == "undoFailed"
    site.snmp.wait_for("sicpGroupWriteState.7", "confirmed")
    assert [sim.get(name, "source") for name in ("left", "right")] == ["vga", "vga"]


def test_a_broadcast_that_went_out_is_not_reported_as_unsent(site):
    site.health = 600
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=3",
                    "--tcp", "0", "sicp-2.07,name=other,refuse=volume,delay=10")
    group(site, ["wall-1", "wall-2", "wall-3"], 'addressing = "broadcast";')
    site.start()
    assert site.snmp.set("sicpGroupSource.7", "vga", "sicpVolume.4", 3) is not None
    wait_until(lambda: len(site.sicpd.lines("write sicpGroupSource")) >= 3, "the verdicts")
    for name in "wall-1", "wall-2", "wall-3":
        unsent = site.sicpd.lines(f"{name}: write", "nothing was sent")
        assert sim.get(name, "source") == ("hdmi1" if unsent else "vga")
