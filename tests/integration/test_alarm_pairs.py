"""The table of open alarms, and their notifications as a real snmptrapd gets them."""

import time

import pytest

from harness.common import wait_until
from harness.snmp import seconds_of

RAISED, CLEARED = "sicpAlarmRaised", "sicpAlarmCleared"
OBJECTS = ["Key", "Ground", "Severity", "Start", "Number", "Name", "Location", "Site", "Cause"]
NO_DATE = "0-0-0,0:0:0.0"


def catch(site, keys='style = "alarms"; delay = 1;'):
    site.extra += f"notifications = {{ {keys} }};"
    return site.catch_traps()


def pairs(trapd):
    """Each raised or cleared so far, as its name and {"Key": ..., "Ground": ...}."""
    return [(name, {cell.split(".")[0].removeprefix("sicpAlarm"): value
                    for cell, value in cells.items()})
            for name, cells in trapd.traps() if name in (RAISED, CLEARED)]


def heard(trapd, count):
    wait_until(lambda: len(pairs(trapd)) >= count, f"{count} notifications", 60)
    return [(name, each["Key"], each["Ground"], each["Severity"]) for name, each in pairs(trapd)]


def table(site):
    return site.snmp.walk("sicpActiveAlarmTable")


@pytest.mark.parametrize("standalone", [False, True], ids=["subagent", "standalone"])
def test_a_fault_is_one_raised_and_one_cleared_with_the_same_key(site, standalone):
    if standalone:
        site.listen()
    trapd = catch(site)
    site.play("--tcp", "0", "sicp-2.07,name=well", "--tcp", "0", "sicp-2.07,name=lobby")
    site.start(lobby='location = "Hall A"; expect_power = "on";', env={"TZ": "EAST-5"})
    site.snmp.wait_for("sicpOkCount.0", 2)
    assert site.snmp.get("sicpGrounds.2", "sicpAlarmSince.2", "sicpTransition.2") == [
        [], NO_DATE, "steady"]
    assert table(site) == {}

    before = int(time.time())
    site.sim.tell("lobby", backlight="off")
    assert heard(trapd, 1) == [(RAISED, "display/2", "dark", "critical")]
    since, cause = site.snmp.get("sicpAlarmSince.2", "sicpAlarmText.2")
    assert before <= seconds_of(since) <= time.time()
    row = {"sicpAlarmKey.1.2": "display/2", "sicpAlarmGround.1.2": "dark",
           "sicpAlarmSeverity.1.2": "critical", "sicpAlarmStart.1.2": since,
           "sicpAlarmName.1.2": "lobby", "sicpAlarmLocation.1.2": "Hall A",
           "sicpAlarmSite.1.2": "", "sicpAlarmCause.1.2": cause}
    assert trapd.traps(RAISED)[0][1] == row | {"sicpAlarmNumber.0": 1}
    assert table(site) == row | {"sicpAlarmAnnounced.1.2": "true"}
    assert site.snmp.get("sicpActiveAlarmCount.0", "sicpAlarmNumber.0") == [1, 1]

    site.sim.tell("lobby", backlight="on")
    assert heard(trapd, 2)[1:] == [(CLEARED, "display/2", "dark", "critical")]
    (_, raised), (_, cleared) = pairs(trapd)
    assert list(raised) == list(cleared) == OBJECTS
    assert cleared == raised | {"Number": 2, "Cause": cleared["Cause"]}
    assert table(site) == {} and site.snmp.get("sicpAlarmSince.2") == NO_DATE
    assert [name for name, _ in trapd.traps()] == ["sicpAgentStarted", RAISED, CLEARED]


def test_a_dead_link_is_one_pair(site):
    """The delay outlasts the time in which the displays are lost, or come back, one by one."""
    trapd = catch(site, 'style = "alarms"; delay = 5;')
    site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=3",
              "--tcp", "0", "sicp-2.07,name=hot,temperature=80")
    site.start()
    heard(trapd, 1)
    site.sim.tell("wall-1", link="unplugged")
    assert heard(trapd, 2)[1:] == [(RAISED, "link/1", "linkDown", "critical")]
    assert site.snmp.walk("sicpAlarmKey") == {"sicpAlarmKey.1.4": "display/4",
                                              "sicpAlarmKey.2.1": "link/1"}
    assert site.snmp.get("sicpAlarmKey.1.1", "sicpAlarmKey.2.4", "sicpAlarmKey.2") == 3 * [None]
    assert site.snmp.get("sicpAlarmName.2.1") == str(site.tty())
    assert site.snmp.get("sicpAlarmCause.2.1").startswith("all 3 displays on ")
    assert site.snmp.get("sicpGrounds.2") == ["unreachable"]

    site.sim.tell("wall-1", link="up")
    site.snmp.wait_for("sicpOkCount.0", 3, timeout=60)
    site.sim.tell("hot", temperature=30)
    assert heard(trapd, 4)[2:] == [(CLEARED, "link/1", "linkDown", "critical"),
                                   (CLEARED, "display/4", "overheated", "critical")]


def test_it_is_raised_again_only_when_the_severity_rises(site):
    trapd = catch(site, 'style = "alarms"; delay = 0;')
    site.one("sicp-2.07,signal=absent")
    for change, grounds in [({}, ["noSignal"]),
                            ({"temperature": 65}, ["hot", "noSignal"]),
                            ({"temperature": 80}, ["overheated", "noSignal"]),
                            ({"temperature": 30}, ["noSignal"]),
                            ({"signal": "present"}, [])]:
        if change:
            site.sim.tell("lobby", **change)
        site.snmp.wait_for("sicpGrounds.1", grounds)
    assert heard(trapd, 3) == [(RAISED, "display/1", "noSignal", "warning"),
                               (RAISED, "display/1", "overheated", "critical"),
                               (CLEARED, "display/1", "overheated", "critical")]
    assert [each["Number"] for _, each in pairs(trapd)] == [1, 2, 3]
    assert len({each["Start"] for _, each in pairs(trapd)}) == 1


def test_the_table_does_not_wait_for_the_delay(site):
    trapd = catch(site, 'style = "alarms"; delay = 3600; heartbeat = 1;')
    site.one("sicp-2.07,temperature=80")
    site.snmp.wait_for("sicpAlarmGround.1.1", "overheated")
    assert site.snmp.get("sicpAlarmAnnounced.1.1") == "false"
    beat = ("sicpHeartbeat", {"sicpActiveAlarmCount.0": 1, "sicpAlarmNumber.0": 0})
    wait_until(lambda: trapd.traps().count(beat) >= 2, "two heartbeats")
    assert pairs(trapd) == []


@pytest.mark.parametrize("style, of_the_fault", [
    ("", {"sicpSignalChanged", "sicpHealthChanged"}),
    ('style = "alarms";', {RAISED}),
    ('style = "both";', {"sicpSignalChanged", "sicpHealthChanged", RAISED}),
], ids=["default", "alarms", "both"])
def test_each_style_announces_the_start_and_its_own_kind(site, style, of_the_fault):
    trapd = catch(site, f"{style} delay = 0;")
    site.one()
    site.snmp.wait_for("sicpHealth.1", "ok")
    site.sim.tell("lobby", signal="absent")
    site.snmp.wait_for("sicpActiveAlarmCount.0", 1)
    # Every style announces a failed write. It comes after whatever the fault has caused.
    site.rounds("lobby")
    site.sim.tell("lobby", refuse="fan")
    site.snmp.set("sicpFanSpeed.1", "low")
    wait_until(lambda: trapd.traps("sicpWriteFailed"), "the failed write")
    first, *between, _ = trapd.traps()
    assert first == ("sicpAgentStarted", {"sicpActiveAlarmCount.0": 0, "sicpAlarmNumber.0": 0})
    assert sorted(name for name, _ in between) == sorted(of_the_fault)
