"""Standards through SNMP and check_sicp. The rules themselves are tested in simulated time."""

from harness.plugins import CRITICAL, OK, UNKNOWN, WARNING, Plugins

CONFIG = """
standards = ( { name = "shop"; settings = { brightness = 70; fan = "auto"; }; } );
groups = ( { index = 1; name = "front"; members = [ "good", "dim", "old", "dead" ];
             standard = "shop"; },
           { index = 2; name = "fine"; members = [ "good", "free" ]; },
           { index = 3; name = "back"; members = [ "free" ]; } );
"""


def test_drift_is_served_and_alerted_on(site):
    site.play("--tcp", "0", "sicp-2.07,name=good,brightness=70",
              "--tcp", "0", "sicp-2.07,name=dim,brightness=40",
              "--tcp", "0", "sicp-1.6,name=old,brightness=70",
              "--tcp", "0", "sicp-2.07,name=dead,brightness=70",
              "--tcp", "0", "sicp-2.07,name=free")
    site.displays["dead"] = site.displays["dead"].replace("id = 1", "id = 9") + " timeout_ms = 50;"
    site.extra = CONFIG
    site.start()
    for index, state in enumerate(["matches", "differs", "lacking", "unread"], 1):
        site.snmp.wait_for(f"sicpDriftState.{index}", state)
    assert list(site.snmp.walk("sicpStandard").values()) == ["shop"] * 4
    assert site.snmp.get("sicpDrift.2") == "brightness is 40, not 70"
    for column, counts in {"Matching": [2, 1, 1, 0], "Differing": [0, 1, 0, 0],
                           "Lacking": [0, 0, 1, 0], "Unread": [0, 0, 0, 2]}.items():
        assert list(site.snmp.walk(f"sicpDrift{column}").values()) == counts

    check = Plugins.of(site.snmpd.port)
    for words, state, phrase in [
        ("-d good", OK, "good: standard shop: all settings match"),
        ("-d dim", WARNING, "dim: standard shop: brightness is 40, not 70"),
        ("-d dim -c 0", CRITICAL, "brightness is 40"),
        ("-d dim -w 50%", OK, "brightness is 40"),
        ("-d old -P 1", WARNING, "fan-speed is lacking: this model has no such setting"),
        ("-d dead -w 5", UNKNOWN, "brightness is unread: unreachable"),
        ("-d free", UNKNOWN, "has no standard"),
        ("--all -c 25%", CRITICAL, "1 of 4 displays match"),
        ("--all -w 2 -P 1", UNKNOWN, "1 of 4 displays match"),
        ("--group fine", OK, "group fine: 1 of 1 displays match"),
        ("--group back", UNKNOWN, "no display has a standard"),
        ("--group none", UNKNOWN, 'no group named "none"'),
    ]:
        check("", "--drift", *words.split()).expect(state, phrase)
    result = check("", "--drift", "--all", "--list", 2)
    result.expect(WARNING, "1 differing, 1 lacking, 1 unread")
    assert result.perfdata == {"drift": "2;0;;0", "differs": "1;;;0", "lacking": "1;;;0",
                               "unread": "1;;;0", "matches": "1;;;0"}
    assert result.details == ["dim: brightness is 40, not 70",
                              "old: fan-speed is lacking: this model has no such setting",
                              "and 1 more"]
    assert site.snmp.get("sicpWriteState.2") == "none"

    site.snmp.set("sicpBrightness.2", 70)
    check("", "--drift", "-d", "dim").expect(OK)


def test_drift_refuses_options_that_would_do_nothing():
    check = Plugins.of(1)
    for plugin, words, phrase in [
        ("", "-d a --expect on", "not --expect"),
        ("", "-d a --setting volume", "--drift goes with -d, -i, --all or --group"),
        ("", "-d a --all", "take no -d"),
        ("", "", "name the display"),
        ("fan", "-d a", "--drift is an option of check_sicp"),
    ]:
        check(plugin, "--drift", *words.split()).expect(UNKNOWN, phrase)
