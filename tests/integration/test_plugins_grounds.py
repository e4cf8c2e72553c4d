"""The plugins on each ground, with and without sicpGrounds, and the words that those of 0.2.0
search in sicpHealthReason."""

import re
import time

import pytest

from harness.common import wait_until
from harness.mibfile import MibFile
from harness.plugins import CRITICAL, OK, UNKNOWN, WARNING, Plugins
from harness.site import Site

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
CLOSED = f'expect_hours = "{DAYS[(time.localtime().tm_wday + 3) % 7]} 08:00-20:00";'
MODEL = "sicp-2.07,version=2.10"
ON = 'expect_power = "on";'
NEW_COLUMNS = "sicpGrounds", "sicpAlarmSince", "sicpTransition"
SEARCHED = "no signal", "power is ", "source is ", "unpowered", "starting", r"temperature \d+ C"

# name: what is done to it, its keys, the start of its reason, and the searched words in that.
FLEET = {
    "well": ({}, ON, "on", []),
    "standby": ({"power": "off"}, "", "in standby", []),
    "off": ({"power": "off"}, ON, "power is off, but expected on", ["power is "]),
    "lit": ({}, 'expect_power = "off";', "power is on, but expected off", ["power is "]),
    "blank": ({"signal": "absent"}, "", "no signal", ["no signal"]),
    "vga": ({"source": "vga"}, 'expect_source = "hdmi1";', "source is vga, but expected hdmi1",
            ["source is "]),
    "hot": ({"temperature": 65}, "", "temperature 65 C", [SEARCHED[-1]]),
    "overheated": ({"temperature": 80}, "", "temperature 80 C", [SEARCHED[-1]]),
    "stranger": ({}, 'serial_code = "OTHER";', "serial code", []),
    "nameless": ({"lacks": "serial-code"}, 'serial_code = "OURS";', "does not give its serial", []),
    "dark": ({"backlight": "off"}, ON, "dark", []),
    "muted": ({"av-mute": "on"}, ON, "dark", []),
    "dimmed": ({"backlight": "off"}, "", "on, but dark", []),
    "night": ({"backlight": "off"}, 'expect_power = "off";', "on, but dark", []),
    "pattern": ({"test-pattern": "red"}, "", "shows a test pattern", []),
    "frozen": ({}, "", "the picture is frozen", []),
    "dead": ({"silent": True}, "", "unreachable", []),
    "asleep": ({"silent": True}, "silent_in_standby = true;", "asleep", []),
    "cut": ({"silent": True}, f'{ON} {CLOSED} outside_hours = "unpowered";', "asleep or unpowered",
            ["unpowered"]),
    "booting": ({"power": "off", "boot": 600}, "boot_limit = 600;", "starting", ["starting"]),
}

# The display, the check, and what it finds whether or not the agent has the new columns.
VERDICTS = [
    ("well", "", OK, "power on"),
    ("off", "power", CRITICAL, "power off (expected on)"),
    ("lit", "power", WARNING, "power on (expected off)"),
    ("blank", "source", WARNING, "no signal"),
    ("vga", "source", WARNING, "source vga (expected hdmi1)"),
    ("vga", "power", OK, "power on"),
    ("hot", "", WARNING, "temperature 65 C"),
    ("stranger", "serial", CRITICAL, "not the unit of the configured serial_code"),
    ("nameless", "serial", WARNING, "does not give its serial code"),
    ("dark", "", CRITICAL, "dark"),
    ("night", "power", OK, "power on"),
    ("frozen", "", WARNING, "frozen"),
    ("pattern", "", WARNING, "test pattern"),
    ("dead", "", CRITICAL, "unreachable"),
    ("cut", "power", OK, "asleep or unpowered"),
    ("booting", "source", OK, "starting"),
]


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """The community "older" sees what an agent of 0.2.0 has."""
    site = Site(tmp_path_factory.mktemp("fleet"))
    try:
        oids = MibFile(site.folder).oids
        site.snmpd.lines += ["view older included .1", "rocommunity older 127.0.0.1 -V older",
                             *(f"view older excluded .{oids[name]}" for name in NEW_COLUMNS)]
        site.play(*(word for name in FLEET for word in ("--tcp", "0", f"{MODEL},name={name}")))
        for name, (changes, *_) in FLEET.items():
            if changes:
                site.sim.tell(name, **changes)
        site.defaults = "timeout_ms = 300;"
        site.start(**{name: keys for name, (_, keys, *_) in FLEET.items()})
        assert site.snmp.set(f"sicpPowerState.{site.index('booting')}", "on") is None
        site.snmp.wait_for(f"sicpFreeze.{site.index('frozen')}", "off")
        site.sim.tell("frozen", freeze="on")
        for name, (_, _, start, _) in FLEET.items():
            wait_until(lambda: reason(site, name).startswith(start), f"{name} to say {start}")
        yield site
    finally:
        print(site.sicpd and site.sicpd.log)
        site.close()


def reason(site, name):
    return site.snmp.get(f"sicpHealthReason.{site.index(name)}")


def test_the_words_that_released_plugins_search_are_in_their_reasons_alone(fleet):
    found = {name: [words for words in SEARCHED if re.search(words, reason(fleet, name))]
             for name in FLEET}
    assert found == {name: row[3] for name, row in FLEET.items()}


@pytest.mark.parametrize("community", ["public", "older"])
def test_the_verdicts_with_and_without_grounds(fleet, community):
    check = Plugins("-H", "127.0.0.1", "-p", fleet.snmpd.port, "-C", community)
    for name, plugin, state, phrase in VERDICTS:
        check(plugin, "-d", name).expect(state, phrase)
    hot = check("", "-d", "hot", "-vv")
    assert hot.summary.count("65 C") == 1
    assert ("sicpGrounds = hot" in hot.details) == (community == "public")
    assert bool(re.search(r"not ok since 2\d{3}-\d\d-\d\d \d\d:\d\d UTC", hot.summary)) == (
        community == "public")
    assert check("", "-d", "hot", "-P", 1).state == WARNING


def test_the_picture_shows_in_the_single_checks(fleet):
    check = Plugins.of(fleet.snmpd.port)
    for name, plugin, words, state, phrase in [
        ("dark", "power", "", CRITICAL, "power on, but dark (expected on)"),
        ("muted", "power", "", CRITICAL, "power on, but dark (expected on)"),
        ("dark", "power", "--expect off", OK, "but dark"),
        ("dimmed", "power", "", OK, "power on, but dark"),
        ("dimmed", "", "--expect on", CRITICAL, "power on, but dark (expected on)"),
        ("frozen", "source", "", WARNING, "the picture is frozen"),
        ("pattern", "source", "--expect hdmi1", WARNING, "shows a test pattern"),
        ("pattern", "temperature", "", OK, "35 C"),
        ("well", "", "--setting grounds --expect none", OK, '"none"'),
        ("well", "", "--setting alarm-since", OK, '"none"'),
        ("dark", "", "--setting grounds --expect none", CRITICAL, '"dark"'),
        ("dark", "", "--setting alarm-start", UNKNOWN, "only while an alarm is open"),
    ]:
        check(plugin, "-d", name, *words.split()).expect(state, phrase)
    assert "[CRITICAL] dark: dark" in "".join(check("", "--all", "--list", 100).details)


def test_an_input_that_settles_after_power_on_is_ok(site):
    site.one("sicp-2.07,power=off,source=vga,signal=absent", 'expect_source = "hdmi1";')
    check = Plugins.of(site.snmpd.port)
    assert site.snmp.set("sicpPowerState.1", "on") is None
    site.snmp.wait_for("sicpSignal.1", "absent")
    result = check.until(OK, "source", "-i", 1, saying="source vga, settling after its start")
    assert result.perfdata == {"signal": "0;;;0;1"}
    for name in "", "source":
        check(name, "-i", 1, "--expect", "hdmi1").expect(OK)
