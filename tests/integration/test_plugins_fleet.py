"""check_sicp --all and --group."""

import json

import pytest

from harness.plugins import CRITICAL, OK, UNKNOWN, WARNING, Plugins


@pytest.fixture
def check(site):
    return Plugins.of(site.snmpd.port)


def start_fleet(site, size, groups, hot=(), warm=(), **keys):
    """Displays d-1, d-2 and so on. They are polled once, so faults are there from the start."""
    site.health = 3600
    site.play("--tcp", f"0,count={size}", "sicp-2.07,name=d", log=False)
    for numbers, temperature in (hot, 80), (warm, 65):
        for number in numbers:
            site.sim.tell(f"d-{number}", temperature=temperature)
    names = {name: json.dumps([f"d-{n}" for n in members]) for name, members in groups.items()}
    site.extra = "groups = (" + ",".join(
        f'{{ index = {index}; name = "{name}"; members = {names[name]}; }}'
        for index, name in enumerate(names, 1)) + ");"
    site.start(**keys)


def listed(result):
    return [line.partition(":")[0] for line in result.details]


def test_thresholds_count_the_displays_that_are_not_ok(site, check):
    start_fleet(site, 10, {"fine": [1, 3], "warm": [1, 2], "hot": [2, 3, 9, 10]}, hot=[9], warm=[2],
                **{"d-9": 'location = "Hall B";'})
    result = check("", "--all").expect(CRITICAL, "8 of 10 displays ok, 1 warning, 1 critical")
    assert listed(result) == ["[CRITICAL] d-9 (Hall B)", "[WARNING] d-2"]
    assert result.details[0].endswith(site.snmp.get("sicpHealthReason.9"))
    assert check("", "--all", "-P", 1) == result
    assert check("", "--all", "-w", 1, "-c", "25%").expect(WARNING).perfdata == {
        "problems": "2;1;2.5;0;10", "ok": "8;;;0;10", "warning": "1;;;0;10",
        "critical": "1;;;0;10", "unknown": "0;;;0;10", "unreachable": "0;;;0;10"}
    check("", "--all", "-w", "20%").expect(OK)
    check("", "--all", "-c", "19%").expect(CRITICAL)

    for version in "1", "2c":
        assert check("", "--group", "fine", "-P", version).expect(OK, "fine: 2 of 2").details == []
        assert listed(check("", "--group", "warm", "-P", version).expect(WARNING)) == [
            "[WARNING] d-2"]
        assert check("", "--group", "hot", "-P", version).details == result.details
        check("", "--group", "Hot", "-P", version).expect(UNKNOWN, 'no group named "Hot"')
    check("", "--group", "hot", "-w", "25%", "-c", "50%").expect(WARNING, "2 of 4")
    check.until(UNKNOWN, "", "--group", "fine", "--max-age", 1, saying="2 stale")


def test_the_search_stops_once_the_list_is_full(site, check):
    start_fleet(site, 250, {"all": range(1, 251)}, hot=[90, 240], warm=range(101, 221),
                **{f"d-{n}": f'location = "{"x" * 200}";' for n in range(121, 221)})
    assert check("", "--all", "--list", 0, "-v").details == ["SNMP requests: 1"]
    assert listed(check("", "--all", "--list", 1, "-v"))[:2] == ["[CRITICAL] d-90", "and 121 more"]
    assert check("", "--all", "--list", 1, "-v").details[-1] == "SNMP requests: 3"

    result = check("", "--all", "-v")
    assert listed(result)[:3] == ["[CRITICAL] d-90", "[CRITICAL] d-240", "[WARNING] d-101"]
    assert result.details[10:] == ["and 112 more", "SNMP requests: 5"]
    assert check("", "--group", "all").details == result.details[:11]

    *lines, last = check("", "--all", "--list", 100).details
    assert 22 < len(lines) < 100 and last == f"and {122 - len(lines)} more"


def test_a_healthy_fleet_takes_one_request_and_a_refused_reload_warns(site, check):
    start_fleet(site, 3, {})
    assert check("", "--all", "-v").expect(OK, "3 of 3").details == ["SNMP requests: 1"]
    check("", "--all", "--known", 3).expect(OK)
    check("", "--all", "--known", 2).expect(WARNING, "has 3 displays", "objects only 2")
    site.reload(b"displays = (")
    check.until(WARNING, "", "--all", "-w", "0:", saying="refused its new configuration")


def test_an_empty_fleet_is_not_ok(site, check):
    site.start()
    check("", "--all").expect(UNKNOWN, "no displays are configured")
