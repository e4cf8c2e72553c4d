"""The plugins on sites, overrides, and displays that are out of service."""

import pytest

from harness.common import wait_until
from harness.mibfile import MibFile
from harness.plugins import CRITICAL, OK, SINGLE_CHECKS, UNKNOWN, WARNING, Plugins

SITES = 'sites = ({ index = 101; name = "nyc"; }, { index = 102; name = "rome"; });'
STANDARD = 'standards = ({ name = "shop"; settings = { input-source = "hdmi1"; }; });'
NYC, ROME, AWAY = 'site = "nyc";', 'site = "rome";', "in_service = false;"
EVERY_CHECK = [*((name,) for name in ["", *SINGLE_CHECKS]), ("hours", "--last-known"),
               ("", "--drift"), ("", "--setting", "volume", "-c", 0), ("", "--setting", "health")]


@pytest.fixture
def check(site):
    site.extra = SITES + STANDARD
    return Plugins.of(site.snmpd.port)


def play(site, *names):
    return site.play(*(word for name in names for word in ("--tcp", "0", f"sicp-2.07,name={name}")))


def play_wall(site):
    """Three displays behind one gateway."""
    return site.play("--tcp", "0", *(f"sicp-2.07,name=wall-{id},id={id}" for id in (1, 2, 3)))


def test_a_site_that_is_down_is_named_by_every_check(site, check):
    sim = play(site, "till", "door", "sleeper", "roman")
    wall = play_wall(site)
    site.start(till=NYC + 'location = "Front";', door=NYC, roman=ROME,
               sleeper=NYC + "silent_in_standby = true; timeout_ms = 200;",
               **{name: NYC for name in wall.displays})
    check.until(OK, "", "--site", "nyc", saying="site nyc: not down, 6 of 6 displays ok")
    check("", "--site", "Nyc").expect(UNKNOWN, 'no site named "Nyc"')
    check("", "--site-index", 7).expect(UNKNOWN, "no site with index 7")

    sim.tell("sleeper", silent=True)
    site.snmp.wait_for("sicpReachability.3", "asleep")
    for name in "till", "door", "roman":
        sim.tell(name, link="refuse")
    wall.tell("wall-1", link="refuse")
    site.snmp.wait_for("sicpGroupState.101", "down")
    down = "site nyc is down"
    for words in (["--site", "nyc"], ["--site-index", 101, "-P", 1], ["--group", "nyc"], ["--all"],
                  ["-d", "till"], ["-d", "wall-2"], ["-d", "wall-2", "--link"]):
        assert "monitor id" not in check("", *words).expect(CRITICAL, down).summary
    assert check("", "--all").details[0] == "[CRITICAL] till (nyc, Front): unreachable"
    check("", "--all", "-w", "0:", "--list", 0).expect(OK, "1 site is down")
    check("fan", "-d", "door").expect(UNKNOWN, down)
    check("", "-d", "sleeper").expect(OK, down)
    check("", "-d", "door", "--previous", "WARNING").expect(WARNING, down, "so it stays WARNING")
    check.until(CRITICAL, "", "-d", "roman", saying="roman (rome): unreachable")
    check("", "--site", "rome").expect(OK, "one display in service")


def test_a_display_out_of_service_is_ok_and_hides_no_fault_of_its_link(site, check):
    wall = play_wall(site)
    wall.tell("wall-1", temperature=90, hours=60000, source="vga")
    site.defaults = 'standard = "shop";'
    site.start()
    layout = site.snmp.get("sicpLayout.0")
    check.until(WARNING, "", "--all", "--drift")
    site.reload(**{"wall-1": AWAY})
    for name, *words in EVERY_CHECK:
        check(name, "-i", 1, *words, "--previous", "CRITICAL").expect(OK, "wall-1: out of service")
    check("", "-i", 1, "--setting", "in-service", "--expect", "true").expect(CRITICAL)
    check.until(OK, "", "--all", "--known", 3, "--layout", layout, saying="ok, 1 out of service")
    check("", "--all", "--known", 2).expect(WARNING, "has 3 displays")
    check.until(OK, "", "--all", "--drift", saying="2 of 2 displays match their standard, 1 out of")
    check("", "-i", 1, "--link").expect(OK, "not down, with 2 displays, 1 out of service")

    wall.tell("wall-1", link="refuse")
    check.until(CRITICAL, "", "-i", 1, "--link", saying="all 2 displays")
    site.reload(**{"wall-1": AWAY, "wall-2": AWAY})
    check("", "-i", 1, "--link").expect(OK, "one display in service")
    site.reload(**{name: AWAY + NYC for name in wall.displays})
    for words in ["--all"], ["--group", "nyc"], ["--all", "--drift"], ["-i", 1, "--link"]:
        check("", *words).expect(OK, "3 out of service")
    check("", "--site", "nyc").expect(OK, "no display in service")
    check("", "--all", "--known", 3, "--layout", layout).expect(WARNING, "write them again")


def test_an_override_shows_and_alarms_only_if_the_screen_does_not(site, check):
    sim = play(site, "till", "off")
    sim.tell("off", power="off", boot=2)
    site.defaults = 'standard = "shop";'
    site.start(till=NYC, off=NYC)
    check("", "-d", "off", "--drift", "--last-known").expect(OK, "until the display is on")
    check("", "-d", "off", "--drift", "--last-known", "--previous", "WARNING").expect(WARNING)
    assert site.snmp.set("sicpGroupOverride.101", "hdmi2") is None

    def shows_without_an_alarm_on_the_way():
        check("", "-d", "off", "--expect", "off").expect(OK, "override to hdmi2")
        check("", "--all").expect(OK, "2 with an override")
        return site.snmp.get("sicpGroupShowing.101") == 2
    wait_until(shows_without_an_alarm_on_the_way, "the override to show")

    for name, words in ("", "off,hdmi1"), ("power", "off"), ("source", "hdmi1"):
        check(name, "-d", "off", "--expect", words).expect(OK, "override to hdmi2")
    for words in (["-i", 1, "--setting", "input-source", "--expect", "hdmi1"], ["-i", 1, "--drift"],
                  ["--setting", "group-source.101", "--expect", "hdmi1"], ["--all", "--drift"]):
        check("", *words).expect(OK, "during an override")
    check("fan", "-i", 1, "--expect", "low").expect(CRITICAL)

    sim.tell("till", link="refuse")
    site.snmp.wait_for("sicpReachability.1", "unreachable")
    check("", "-d", "till").expect(CRITICAL, "override to hdmi2 is NOT SHOWING")
    check("", "--group", "nyc").expect(CRITICAL, "1 showing an override, 1 NOT SHOWING")


def test_an_agent_without_the_objects_of_sites_is_checked_as_before(site, check):
    oids = MibFile(site.folder).oids
    newer = """sicpOutOfServiceCount sicpDownSiteCount sicpOverrideCount sicpNotShowingCount
        sicpLayout sicpDisplaySite sicpInService sicpOverride sicpOverrideState sicpOverrideEnd
        sicpLinkOutOfService sicpLinkFirstInService sicpGroupKind sicpGroupState
        sicpGroupOutOfService sicpGroupOverride sicpGroupShowing sicpGroupNotShowing
        sicpActiveAlarmTable"""
    site.snmpd.lines += ["view older included .1", "rocommunity older 127.0.0.1 -V older",
                         *(f"view older excluded .{oids[name]}" for name in newer.split())]
    site.extra = STANDARD + 'groups = ({ index = 1; name = "wall"; members = ["wall-1"]; });'
    site.defaults = 'standard = "shop";'
    wall = play_wall(site)
    site.start()
    older = Plugins(*check.common, "-C", "older")
    for words in (["--all", "--layout", 1], ["--group", "wall"], ["--all", "--drift"], ["-i", 1],
                  ["-i", 2, "--link"], ["--setting", "group-power.1", "--expect", "on"]):
        assert older.until(OK, "", *words) == older("", *words, "-P", 1)
    older("", "--site", "wall").expect(UNKNOWN, "no site named")
    wall.tell("wall-1", link="refuse")
    older.until(CRITICAL, "", "-i", 2, "--link", saying="all 3 displays")
