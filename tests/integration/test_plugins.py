"""The checks of one display, against sicpd, snmpd and simulated displays."""

import pytest

from harness.common import DIALECTS
from harness.plugins import CRITICAL, OK, SINGLE_CHECKS, UNKNOWN, WARNING, Plugins

LOBBY = ("-d", "lobby")
VALUE_CHECKS = [name for name in SINGLE_CHECKS if name != "power"]


@pytest.fixture
def check(site):
    return Plugins.of(site.snmpd.port)


@pytest.mark.parametrize("link", ["tcp", "serial"])
def test_all_seven_on_five_dialects(site, check, link):
    words = []
    for dialect in DIALECTS:
        words += ["--tcp", "0"] if link == "tcp" else ["--pty", site.tty(dialect)]
        words += [f"{dialect},name={dialect},hours=1200,serial=HA1A0917123456"]
    site.play(*words)
    site.start()
    says = {"power": "power on", "source": "source hdmi1", "hours": "1200 hours",
            "temperature": "35 C", "fan": "fan auto", "serial": "serial HA1A0917123456"}
    lacks = {"sicp-1.6": ["fan"], "pm-43": ["fan"], "pm-48": ["fan", "temperature"]}
    for dialect in DIALECTS:
        whole = check("", "-d", dialect).expect(OK, f"SICP OK - {dialect}: ")
        assert check("", "-i", site.index(dialect), "-P", "1") == whole
        for name, phrase in says.items():
            if name in lacks.get(dialect, []):
                check(name, "-d", dialect).expect(UNKNOWN, "probably lacks it")
                assert phrase not in whole.summary and name not in whole.perfdata
            else:
                check(name, "-d", dialect).expect(OK, f"SICP {name.upper()} OK", phrase)
                whole.expect(OK, phrase)


def test_one_display_takes_two_requests_by_name_and_one_by_index(site, check):
    site.one("sicp-2.07,hours=1200")
    result = check("", *LOBBY, "-v")
    assert result.perfdata == {"power": "1;;;0;1", "signal": "1;;;0;1", "temperature": "35;60;70",
                               "fan": "2;;;1;5", "hours": "1200;50000;;0"}
    assert result.details == ["SNMP requests: 2"]
    assert check("", "-i", 1, "-v").details == ["SNMP requests: 1"]
    assert "sicpTemperature = 35" in check("", *LOBBY, "-vv").details
    check("", "-d", "Lobby").expect(UNKNOWN, 'displays is named "Lobby"')
    check("fan", "-i", 2).expect(UNKNOWN, "no display with index 2")


def test_expectations_and_thresholds_from_the_command_line(site, check):
    site.one("sicp-2.07,hours=50001,serial=HA1A0917123456")
    for name, words, state, phrase in [
        ("power", "--expect on", OK, "power on"),
        ("power", "--expect OFF", CRITICAL, "power on (expected OFF)"),
        ("source", "--expect vga,HDMI-1", OK, "hdmi1"),
        ("source", "--expect 13", OK, "hdmi1"),
        ("source", "--expect vga,hdmi2", CRITICAL, "source hdmi1 (expected vga,hdmi2)"),
        ("fan", "--expect low,high", CRITICAL, "fan auto (expected low,high)"),
        ("serial", "--expect X,HA1A0917123456", OK, "HA1A0917123456"),
        ("serial", "--expect HA1A", CRITICAL, "(expected HA1A)"),
        ("temperature", "-w 35", OK, "35 C"),
        ("temperature", "-w 34", WARNING, "35 C (warning threshold 34)"),
        ("temperature", "-w 34 -c @30:40", CRITICAL, "critical threshold @30:40"),
        ("hours", "", WARNING, "50001 hours (warning threshold 50000)"),
        ("hours", "-w 60000", OK, "50001 hours"),
        ("hours", "-c 100", CRITICAL, "critical threshold 100"),
        ("", "", WARNING, "50001 hours (warning"),
        ("", "--no-hours", OK, "50001 hours"),
        ("", "--no-hours -w ,100", WARNING, "50001 hours (warning threshold 100)"),
        ("hours", "--last-known", WARNING, "50001 hours (warning threshold 50000)"),
        ("hours", "--last-known -w 60000 --previous WARNING", OK, "50001 hours"),
        ("", "-w ,60000 --expect on,hdmi1", OK, "power on"),
        ("", "-w 30,60000", WARNING, "35 C (warning threshold 30)"),
        ("", "--expect on,vga", CRITICAL, "source hdmi1 (expected vga)"),
        ("", "--expect off", CRITICAL, "power on (expected off)"),
    ]:
        check(name, *LOBBY, *words.split()).expect(state, phrase)


def test_heat_follows_the_displays_thresholds(site, check):
    site.one(keys="temperature_warning = 45; temperature_critical = 55;")
    site.sim.tell("lobby", temperature=50)
    assert check.until(WARNING, "temperature", *LOBBY).perfdata == {"temperature": "50;45;55"}
    check("fan", *LOBBY).expect(OK)

    site.sim.tell("lobby", temperature=56, fan="off")
    check.until(CRITICAL, "temperature", *LOBBY, saying="56 C")
    check.until(WARNING, "fan", *LOBBY, saying="fan off while the display is hot at 56 C")
    whole = check("", *LOBBY).expect(CRITICAL, site.snmp.get("sicpHealthReason.1"), "fan off while")
    assert ", 56 C" not in whole.summary and whole.perfdata["temperature"] == "56;45;55"
    check("temperature", *LOBBY, "-w", 60, "-c", 70).expect(OK)
    check("fan", *LOBBY, "-w", 60).expect(OK)
    check("fan", *LOBBY, "-c", 50).expect(CRITICAL)

    site.sim.tell("lobby", temperature=55)
    check.until(CRITICAL, "temperature", *LOBBY, saying="not cooled down")
    site.sim.tell("lobby", temperature=30)
    check.until(OK, "temperature", *LOBBY)
    check("fan", *LOBBY).expect(OK, "fan off")


def test_expectations_from_the_agent(site, check):
    site.one("sicp-2.07,source=vga", 'expect_power = "on"; expect_source = "hdmi1";')
    check("source", *LOBBY).expect(WARNING, "source vga (expected hdmi1)")
    check("source", *LOBBY, "--expect", "vga").expect(OK)
    for words, state in ((), WARNING), (("--expect", "hdmi1"), CRITICAL):
        result = check("", *LOBBY, *words).expect(state, "source is vga, but expected hdmi1")
        assert result.summary.count("vga") == 1
    check("", *LOBBY, "--expect", "hdmi2").expect(CRITICAL, "source vga (expected hdmi2)")

    site.sim.tell("lobby", signal="absent")
    check.until(WARNING, "source", *LOBBY, saying="no signal, source vga")

    site.sim.tell("lobby", power="off")
    check.until(CRITICAL, "power", *LOBBY, saying="power off (expected on)")
    assert check("", *LOBBY).expect(CRITICAL, "expected on").summary.count("power") == 1
    check("power", *LOBBY, "--expect", "off").expect(OK)
    check("source", *LOBBY).expect(OK, "in standby")


@pytest.mark.parametrize("standby", ["answers", "nav", "silent"])
def test_standby_is_no_fault(site, check, standby):
    site.one(f"sicp-2.07,standby={standby}", "silent_in_standby = true;")
    site.sim.tell("lobby", power="off")
    check.until(OK, "power", *LOBBY, saying="asleep" if standby == "silent" else "in standby")
    for name in "", *VALUE_CHECKS:
        check(name, *LOBBY).expect(OK)
    check("source", *LOBBY, "--expect", "vga").expect(OK, "in standby")
    check("", *LOBBY, "--setting", "volume", "-c", 0).expect(OK, "in standby")
    check("", *LOBBY, "--setting", "power-state", "--expect", "off").expect(OK)
    for name in "", "power":
        check(name, *LOBBY, "--expect", "on").expect(CRITICAL, "power off (expected on)")


def test_the_start_of_a_healthy_display_is_ok(site, check):
    site.one("sicp-2.07,power=off,boot=60")
    assert site.snmp.set("sicpPowerState.1", "on") is None
    site.snmp.wait_for("sicpReachability.1", "starting")
    for name in "", *SINGLE_CHECKS:
        check(name, *LOBBY).expect(OK, "lobby: starting")
    check("", "--all").expect(OK)


def test_a_dead_display_pages_once(site, check):
    site.one(keys="timeout_ms = 200;")
    site.sim.tell("lobby", silent=True)
    check.until(CRITICAL, "", *LOBBY, saying="unreachable, last answered")
    check("power", *LOBBY).expect(CRITICAL, site.snmp.get("sicpLastError.1"))
    for name in VALUE_CHECKS:
        assert check(name, *LOBBY).expect(UNKNOWN, "unreachable").perfdata == {}
    check("", *LOBBY, "--setting", "volume").expect(UNKNOWN, "unreachable")
    check("", *LOBBY, "--setting", "reachability", "--expect", "reachable").expect(CRITICAL)


def test_old_values_are_not_ok(site, check):
    site.health = 3600
    site.one()
    check.until(UNKNOWN, "", *LOBBY, "--max-age", 1, saying="stale")
    check("", "--all", "--max-age", 1).expect(UNKNOWN, "1 stale", "such as lobby")
    check("", "--all", "--max-age", 600).expect(OK)
    check("", *LOBBY).expect(OK)
    check("", *LOBBY, "--setting", "volume").expect(UNKNOWN, "set poll.settings")


def test_any_other_object(site, check):
    site.settings = 600
    site.extra = 'groups = ({ index = 7; name = "g"; members = ["lobby"]; });'
    site.one("sicp-2.07,black-level=20,schedule-source.2=vga,model=55BDL4050D,lacks=volume")
    for words, state, phrase in [
        ("black-level -w 30", OK, "lobby: sicpBlackLevel is 20"),
        ("sicpBlackLevel -w 10", WARNING, "is 20 (warning threshold 10)"),
        ("BLACK_LEVEL --expect 10,20", OK, "is 20"),
        ("black-level --expect 2", CRITICAL, "(expected 2)"),
        ("schedule-source.2 --expect vga", OK, "sicpScheduleSource.2 is vga"),
        ("model --expect 55BDL4050D", OK, 'is "55BDL4050D"'),
        ("volume", UNKNOWN, "reports no volume"),
        ("member-name.7 --expect lobby", OK, "lobby"),
        ("name-index -c 1:1", OK, "is 1"),
    ]:
        check("", *LOBBY, "--setting", *words.split()).expect(state, phrase)
    assert check("", *LOBBY, "--setting", "black-level", "-c", "5:").perfdata == {
        "sicpBlackLevel": "20;;5:"}
    counter = check("", *LOBBY, "--setting", "display-exchanges").perfdata
    assert counter["sicpDisplayExchanges"].endswith("c")
    check("", "--setting", "display-count", "-c", "2:").expect(CRITICAL, "is 1")
    check("", "--setting", "display-count", "--max-age", 60).expect(OK, "is 1")
    check("", *LOBBY, "--expect", "2,13").expect(OK, "power on, source hdmi1")
    check("", "--setting", "link-state.1", "--expect", "open").expect(OK)
    check("", "--setting", "group-on.8").expect(UNKNOWN, "no value for group-on.8")
    check.until(UNKNOWN, "", *LOBBY, "--setting", "tint", "--max-age", 1, saying="settings are")


def test_awkward_names_stay_text(site, check):
    name = "Café | 'A' \"B\" x=1;2 %s <b>"
    site.play("--tcp", "0", "sicp-2.07,name=hot,temperature=80")
    site.displays = {name: site.displays["hot"]}
    site.start()
    shown = "Café ¦ 'A' \"B\" x=1;2 %s ‹b›"
    result = check("temperature", "-d", name).expect(CRITICAL, shown)
    assert result.perfdata == {"temperature": "80;60;70"}
    assert check("", "--all").details[0].startswith(f"[CRITICAL] {shown}: ")
    check("", "-d", "a|b\nc").expect(UNKNOWN, '"a¦b c"')
