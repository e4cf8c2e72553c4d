"""Sites, hours, overrides and in_service, as a manager sees them. What takes days, or turns on the
order of events, is tested in simulated time."""

import calendar
import shutil
import time
from pathlib import Path

import pytest

from harness.common import wait_until
from harness.shims import point, preload
from harness.snmp import seconds_of

NYC = 'sites = ({ index = 101; name = "nyc"; %s });'
IN_NYC = 'site = "nyc";'
HOURS = 'timezone = "America/New_York"; expect_power = "on"; expect_hours = "08:00-20:00";'


def play(site, *names):
    return site.play(*(word for name in names for word in ("--tcp", "0", f"sicp-2.07,name={name}")))


def keep_state(site):
    site.extra += f'state = {{ file = "{site.folder}/state"; }};'


def restart(site, **popen):
    site.sicpd.stop()
    site.launch(**popen)
    site.snmp.wait_for("sicpHealthInterval.0", site.health)


def set_clock(site, utc):
    """Returns the environment of an agent whose own zone is London's."""
    point(site.folder / "clock",
          int(calendar.timegm(time.strptime(utc, "%Y-%m-%d %H:%M:%S")) - time.time()))
    return preload("clock", SHIM_CLOCK=site.folder / "clock", TZ="Europe/London")


def pairs(trapd):
    return [(name, *(value for cell, value in cells.items()
                     if cell.split(".")[0] in ("sicpAlarmKey", "sicpAlarmSite")))
            for name, cells in trapd.traps() if name in ("sicpAlarmRaised", "sicpAlarmCleared")]


def sets(sim, name):
    return [(event["setting"], event["label"]) for event in sim.events(name, "set")
            if event["setting"] in ("power-state", "input-source")]


def test_a_site_that_is_gone_is_one_alarm_which_names_it(site):
    site.extra = NYC % "" + 'notifications = { style = "alarms"; delay = 1; };'
    trapd = site.catch_traps()
    sim = site.play("--tcp", "0", "sicp-2.07,name=till", "--tcp", "0", "sicp-2.07,name=a,id=1",
                    "sicp-2.07,name=b,id=2", "--tcp", "0", "sicp-2.07,name=other")
    site.start(till=IN_NYC, a=IN_NYC, b=IN_NYC)
    assert site.snmp.get("sicpGroupKind.101", "sicpGroupMembers.101", "sicpDisplaySite.2") == [
        "site", 3, "nyc"]
    for name in "till", "a":
        sim.tell(name, link="refuse")
    wait_until(lambda: pairs(trapd), "the alarm")
    assert list(site.snmp.walk("sicpAlarm").values()) == [
        "linkDown", "behindDownLink", "behindDownLink", "none"]
    assert site.snmp.get("sicpGroupState.101", "sicpDownSiteCount.0", "sicpActiveAlarmCount.0") == [
        "down", 1, 1]
    assert site.snmp.get("sicpAlarmText.1").startswith("site nyc is down: none of its 3 displays")
    for name in "till", "a":
        sim.tell(name, link="up")
    wait_until(lambda: len(pairs(trapd)) > 1, "its end")
    assert pairs(trapd) == [("sicpAlarmRaised", "site/101", "nyc"),
                            ("sicpAlarmCleared", "site/101", "nyc")]


def test_hours_are_judged_in_the_screens_zone(site):
    site.extra = NYC % (HOURS + 'outside_hours = "off"; special_days = "07-04 closed";')
    sim = play(site, "dark", "lit")
    sim.tell("dark", **{"power-state": "off"})
    site.start(env=set_clock(site, "2027-07-03 22:00:00"), dark=IN_NYC, lit=IN_NYC)
    assert site.snmp.get("sicpAlarm.1", "sicpAlarm.2") == ["unexpectedlyOff", "none"]
    set_clock(site, "2027-07-04 16:00:00")
    site.snmp.wait_for("sicpAlarm.1", "none")
    site.snmp.wait_for("sicpAlarm.2", "unexpectedlyOn")
    assert not sim.events(event="set")

    site.reload(dark=IN_NYC + 'timezone = "Mars/Olympus";')
    assert site.sicpd.lines("sicpd.conf:5: ", "Mars/Olympus", "list-timezones")
    assert site.snmp.get("sicpDisplaySite.2", "sicpExpectedPower.2") == ["nyc", "off"]


def test_an_edge_is_switched_once_across_restarts(site):
    site.extra = NYC % (HOURS + "switching = true;")
    keep_state(site)
    sim = play(site, "till")
    env = set_clock(site, "2027-07-03 23:00:00")
    site.start(env=env, till=IN_NYC)
    set_clock(site, "2027-07-03 23:59:59")
    site.sicpd.wait_for_log("power-state from on to off: confirmed (asked by the hours)")
    sim.tell("till", **{"power-state": "on"})
    site.snmp.wait_for("sicpPowerState.1", "on")
    restart(site, env=env)
    site.rounds("till", 3)
    assert sets(sim, "till") == [("power-state", "off")]

    site.sicpd.stop()
    site.launch(env=set_clock(site, "2027-07-05 03:00:00"))
    site.snmp.wait_for("sicpPowerState.1", "off")
    assert sets(sim, "till") == [("power-state", "off")] * 2


@pytest.mark.parametrize("standalone", [False, True], ids=["subagent", "standalone"])
def test_an_override_reaches_all_outlasts_a_restart_and_is_released(site, standalone):
    if standalone:
        site.listen()
    site.extra = NYC % "" + 'notifications = { style = "alarms"; delay = 1; };'
    keep_state(site)
    sim = play(site, "till", "off", "away")
    sim.tell("*", **{"input-source": "vga"})
    sim.tell("off", **{"power-state": "off"})
    sim.tell("away", link="refuse")
    site.start(till=IN_NYC + 'expect_source = "vga";', off=IN_NYC, away=IN_NYC)
    assert site.snmp.set("sicpGroupOverride.101", "hdmi2") is None
    for index in 1, 2:
        site.snmp.wait_for(f"sicpOverrideState.{index}", "showing")
    assert site.snmp.get("sicpOverrideState.3", "sicpGroupShowing.101", "sicpNotShowingCount.0",
                         "sicpOverrideCount.0", "sicpExpectedSource.1") == [
        "notShowing", 2, 1, 3, "hdmi2"]
    assert not site.sicpd.lines("health warning") and not site.sicpd.lines("health critical")
    assert seconds_of(site.snmp.get("sicpAlarmSince.3")) > 0

    restart(site)
    assert site.snmp.get("sicpGroupOverride.101") == "hdmi2"
    sim.tell("away", link="up")
    site.snmp.wait_for("sicpGroupShowing.101", 3)
    assert site.snmp.set("sicpGroupOverride.101", "none") is None
    there_and_back = [("input-source", "hdmi2"), ("input-source", "vga")]
    wanted = {"till": there_and_back, "away": there_and_back,
              "off": [("power-state", "on"), *there_and_back, ("power-state", "off")]}
    wait_until(lambda: {name: sets(sim, name) for name in wanted} == wanted, "the release")
    assert set(site.snmp.walk("sicpOverrideState").values()) == {"none"}
    assert not site.sicpd.lines("health warning") and not site.sicpd.lines("health critical")


def test_the_state_file_of_release_0_3_0_carries_on_its_override_and_alarms(site):
    """That agent stopped at 16:00, with two hours of an override to go and with oslo cut off."""
    shutil.copy(Path(__file__).parent / "released/state-0.3.0/sites", site.folder / "state")
    keep_state(site)
    site.extra += ('notifications = { style = "alarms"; delay = 1; };'
                   f'sites = ({{ index = 101; name = "nyc"; {HOURS} switching = true; }},'
                   '{ index = 102; name = "oslo"; });')
    trapd = site.catch_traps()
    sim = site.play(*(word for number, name in enumerate(["till", "off", "away", "door", "window"])
                      for word in ("--tcp", "0",
                                   f"sicp-2.07,name={name},serial=HA1A091700000{number + 1}")))
    sim.tell("*", **{"input-source": "hdmi2"})
    sim.tell("away", **{"input-source": "vga"})
    site.start(env=set_clock(site, "2027-07-03 17:00:00"), till=IN_NYC, away=IN_NYC,
               off=IN_NYC + 'switching = false; expect_power = "any"; expect_hours = [];',
               door='site = "oslo";', window='site = "oslo";')
    site.snmp.wait_for("sicpGroupShowing.101", 3)
    wait_until(lambda: sorted(pairs(trapd)) == [("sicpAlarmCleared", "display/3", "nyc"),
                                                ("sicpAlarmCleared", "site/102", "oslo")],
               "the ends of both alarms")
    site.sicpd.stop()
    site.launch(env=set_clock(site, "2027-07-03 18:00:05"))
    wanted = {"till": [("input-source", "vga")],
              "off": [("input-source", "vga"), ("power-state", "off")],
              "away": [("input-source", "hdmi2"), ("input-source", "vga")]}
    wait_until(lambda: {name: sets(sim, name) for name in wanted} == wanted, "the release")


def test_an_override_that_cannot_be_taken_says_why(site):
    site.extra = NYC % ""
    sim = play(site, "till", "locked")
    site.start(till=IN_NYC, locked=IN_NYC + "read_only = true;")
    assert site.snmp.set("sicpOverride.2", "hdmi2") == "notWritable"
    assert "read_only" in site.snmp.get("sicpLastRefusal.2")
    assert site.snmp.set("sicpOverride.1", "mhl") == "wrongValue"
    assert site.snmp.set("sicpOverride.1", "unknown") == "wrongValue"
    assert site.snmp.set("sicpOverride.9", "hdmi2") == "noCreation"
    assert site.snmp.set("sicpVolume.1", 7, "sicpOverride.2", "hdmi2") == "notWritable"
    assert not sim.events(event="set") and site.snmp.get("sicpOverrideCount.0") == 0
    assert site.snmp.set("sicpGroupOverride.101", "hdmi2") == "undoFailed"
    site.snmp.wait_for("sicpOverrideState.1", "showing")
    assert site.snmp.get("sicpGroupOverride.101", "sicpOverride.2") == ["unknown", "none"]


def test_a_display_out_of_service_keeps_its_place_and_is_left_alone(site):
    site.extra = NYC % "" + 'notifications = { style = "alarms"; delay = 0; };'
    keep_state(site)
    trapd = site.catch_traps()
    sim = play(site, "away", "till")
    sim.tell("away", temperature=90)
    site.start(away=IN_NYC, till=IN_NYC)
    serial = site.snmp.get("sicpSerialCode.1")
    wait_until(lambda: pairs(trapd), "the alarm")
    site.reload(away=IN_NYC + "in_service = false;", till=IN_NYC)
    wait_until(lambda: pairs(trapd)[-1] == ("sicpAlarmCleared", "display/1", "nyc"), "its end")
    for _ in "reloaded", "restarted":
        frames = len(sim.frames("away"))
        site.rounds("till")
        assert site.snmp.get("sicpInService.1", "sicpHealth.1", "sicpHealthReason.1",
                             "sicpSerialCode.1", "sicpMemberName.101.1", "sicpLinkState.1") == [
            "false", "ok", "out of service", serial, "away", "closed"]
        assert site.snmp.get("sicpDisplayCount.0", "sicpOkCount.0", "sicpOutOfServiceCount.0",
                             "sicpGroupMembers.101") == [1, 1, 1, 1]
        assert site.snmp.set("sicpPowerState.1", "off") == "notWritable"
        assert "out of service" in site.snmp.get("sicpLastRefusal.1")
        assert site.snmp.set("sicpGroupSource.101", "vga") is None
        assert len(sim.frames("away")) == frames
        restart(site)
    sim.tell("away", temperature=30, **{"serial-code": "NEW1"})
    site.reload(away=IN_NYC, till=IN_NYC)
    site.sicpd.wait_for_log(f"away: replaced: the serial code was {serial} and is now NEW1")
    assert len(pairs(trapd)) == 2
