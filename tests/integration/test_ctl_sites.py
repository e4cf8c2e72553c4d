"""Hours, sites and displays out of service, in sicpctl and over HTTP."""

import calendar
import gzip
import json
import time

import pytest

from harness.common import wait_until
from harness.shims import point, preload
from harness.web import AWKWARD, Web, parse_metrics

NYC = 'sites = ({ index = 101; name = "nyc"; %s });'
IN_NYC = 'site = "nyc";'
RETIRED = "in_service = false;"


def play(site, *names):
    return site.play(*(word for name in names for word in ("--tcp", "0", f"sicp-2.07,name={name}")))


def at(site, utc):
    point(site.folder / "clock",
          int(calendar.timegm(time.strptime(utc, "%Y-%m-%d %H:%M")) - time.time()))
    return preload("clock", SHIM_CLOCK=site.folder / "clock", TZ="Europe/London")


def test_hours_shows_the_week_in_the_displays_zone_once_for_all_that_share_it(site, control):
    site.extra += NYC % """timezone = "America/New_York"; switching = true; expect_power = "on";
        expect_hours = [ "Mon-Fri 14:00-24:00", "Mon-Fri 08:00-12:00", "Sat 20:00-02:30" ];
        special_days = [ "03-15 closed", "2027-03-16 09:00-10:00" ];"""
    site.displays = {name: f'device = "{site.tty(name)}";' for name in ("a", "b", "ro", "free")}
    site.write_config(a=IN_NYC, b=IN_NYC, ro=IN_NYC + "read_only = true;")
    env = at(site, "2027-03-12 03:00")
    said = control.ctl("hours", "-d", "a", "-d", "b", env=env).stdout
    assert [" ".join(line.split()) for line in said.splitlines()] == [
        "a, b",
        "Times in America/New_York. sicpd switches on and off by them.",
        "Thu 2027-03-11 08:00-12:00, 14:00-24:00",
        "Fri 2027-03-12 08:00-12:00, 14:00-24:00",
        "Sat 2027-03-13 20:00-03:00",
        "Sun 2027-03-14 closed clocks go from 02:00 to 03:00",
        "Mon 2027-03-15 closed special day",
        "Tue 2027-03-16 09:00-10:00 special day",
        "Wed 2027-03-17 08:00-12:00, 14:00-24:00"]
    weeks = control.json("hours", "--all", env=env)
    assert [(week["displays"], week["switching"], len(week["days"])) for week in weeks] == [
        (["a", "b"], True, 7), (["ro"], False, 7), (["free"], False, 0)]
    assert weeks[0]["days"][5]["hours"] == [{"from": "09:00", "to": "10:00",
                                             "opens": "2027-03-16T13:00:00Z",
                                             "closes": "2027-03-16T14:00:00Z"}]
    assert "No hours" in control.ctl("hours", "-d", "free").stdout
    assert "no group named" in control.ctl("hours", "-g", "rome", status=2).stderr


def test_status_without_an_agent_switches_nothing_and_leaves_the_retired_alone(site, control):
    site.extra += NYC % """switching = true; expect_power = "on"; outside_hours = "off";
        timezone = "UTC"; expect_hours = "08:00-20:00";"""
    sim = play(site, "off", "on", "retired")
    sim.tell("off", **{"power-state": "off"})
    site.write_config(off=IN_NYC, on=IN_NYC, retired=IN_NYC + RETIRED)
    for now, wrong in ("2027-03-12 12:00", "off"), ("2027-03-12 23:00", "on"):
        rows = control.json("status", "--all", env=at(site, now))
        assert [row["name"] for row in rows if row["health"] != "ok"] == [wrong]
    assert list(rows[2].items())[-6:] == [
        ("site", "nyc"), ("override", None), ("override-state", None), ("override-until", None),
        ("in-service", False), ("site-down", False)]
    table = control.ctl("status", "--all").stdout.splitlines()
    assert table[3].split() == ["retired", "nyc", "out", "of", "service"]
    assert table[4].startswith("2 displays: ") and table[4].endswith("; 1 more out of service")
    assert not sim.frames("retired") and not sim.events(event="set")


@pytest.mark.parametrize("agent", [True, False], ids=["agent", "direct"])
def test_a_site_that_is_down_is_said_once(site, control, agent):
    site.extra += NYC % ""
    sim = play(site, "till", "door", "other")
    for name in "till", "door":
        sim.tell(name, link="refuse")
    (site.start if agent else site.write_config)(till=IN_NYC, door=IN_NYC)
    if agent:
        control.settle()
        site.snmp.wait_for("sicpDownSiteCount.0", 1)
    table = control.ctl("status", "--all").stdout.splitlines()
    assert table[1].startswith("(2 displays)") and table[2].startswith("other")
    assert table[1].endswith("site nyc is down: no answer from till, door")
    assert table[3] == "3 displays: 2 critical, 1 ok"


@pytest.mark.parametrize("way", ["file", "socket", "direct"])
def test_a_display_out_of_service_is_left_out_unless_named(site, control, way):
    site.extra += NYC % "" + 'standards = ({ name = "s"; settings = { volume = 9; }; });'
    site.defaults = 'standard = "s";'
    sim = play(site, "new", "repair")
    site.displays = {"old": site.displays["new"], **site.displays}
    keys = {"old": IN_NYC + RETIRED, "new": IN_NYC, "repair": IN_NYC + RETIRED}
    if way == "direct":
        site.write_config(**keys)
    else:
        site.start(wait=False, **keys)
        site.snmp.wait_for("sicpReachability.2", "reachable")
    route = ["-s", control.socket] if way == "socket" else ["-c", site.config]

    def names(*words, status=0):
        return [row["name"] for row in json.loads(
            control.run(*route, *words, "--json", status=status).stdout)]

    for name in "old", "repair":
        for words in ["get", "volume"], ["set", "volume=1"], ["raw", "45"]:
            assert "out of service" in control.run(*route, "-d", name, *words, status=1).stderr
        assert "out of service" in control.run(*route, "-d", name, "-d", name, "set", "volume=1",
                                               status=1).stdout
    assert not sim.events(event="set")
    for choice in ["--all"], ["-g", "nyc"]:
        assert names(*choice, "get", "volume") == names(*choice, "set", "volume=7") == ["new"]
        assert names(*choice, "drift", status=1) == names(*choice, "apply") == ["new"]
    if way != "direct":
        assert names("--all", "override", "hdmi2") == ["new"]
        assert "out of service" in control.run(*route, "-d", "old", "override", "vga",
                                               status=1).stdout
        control.run(*route, "-d", "old", "release", status=None)
        assert site.snmp.get("sicpOverride.2") == "hdmi2"
    assert not sim.frames("repair")


def test_the_link_of_a_display_out_of_service_can_be_scanned(site, control):
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=repair")
    site.start(repair=RETIRED, wait=False)
    where = ["-s", control.socket, "--device", site.tty()]
    assert "out of service" in control.run(*where, "status", status=1).stderr
    assert not sim.frames("repair")
    assert "id 1: sicp-2.07" in control.run(*where, "scan", "--ids", "1", "-t", "2000").stderr


def test_metrics_have_sites_overrides_and_service(site, control):
    site.extra += NYC.replace('"nyc"', json.dumps(AWKWARD, ensure_ascii=False)) % ""
    site.extra += 'groups = ({ index = 1; name = "all"; members = ["hot"]; });'
    web = Web(site)
    sim = play(site, "till", "door", "hot", "retired")
    sim.tell("hot", temperature=80)
    for name in "till", "door":
        sim.tell(name, link="refuse")
    member = f"site = {json.dumps(AWKWARD, ensure_ascii=False)};"
    site.start(till=member, door=member, retired=member + RETIRED, wait=False)
    site.snmp.wait_for("sicpDownSiteCount.0", 1)
    control.ctl("-d", "hot", "-d", "till", "override", "hdmi2", "--for", "1h", status=1)
    metrics = parse_metrics(web.ask("/metrics").text)

    def of(family, label="value"):
        return {series["name"]: series.get(label) for series in metrics[family]}

    assert metrics["sicp_site_down"] == [{"site": AWKWARD, "value": 1}]
    assert metrics["sicp_site_displays"] == [{"site": AWKWARD, "value": 2}]
    assert of("sicp_display_info", "site") == {"till": AWKWARD, "door": AWKWARD, "hot": None,
                                               "retired": AWKWARD}
    assert of("sicp_in_service") == {"till": 1, "door": 1, "hot": 1, "retired": 0}
    assert [family for family, all in metrics.items()
            if any(series.get("name") == "retired" for series in all)] == [
        "sicp_display_info", "sicp_in_service"]
    assert sum(series["value"] for series in metrics["sicp_displays"]) == 3
    assert of("sicp_override_info", "source") == {"till": "hdmi2", "hot": "hdmi2"}
    assert of("sicp_override_state") == {"till": 4, "hot": 3}
    assert of("sicp_override_end_time_seconds")["hot"] > time.time()
    assert of("sicp_alarm_info", "text")["hot"] == "temperature (critical above 70)"
    assert web.displays()["till"]["site-down"]


def test_metrics_are_gzipped_only_when_asked(site):
    web = Web(site)
    site.displays = {f"d{n}": f'device = "{site.tty(str(n))}";' for n in range(400)}
    site.start(wait=False)
    wait_until(lambda: web.ask("/metrics").text.count("\nsicp_alarm_info{") == 400, "a scrape")
    for header, zipped in ("gzip", True), ("br, GZip;q=0.5", True), ("gzip;q=0", False), \
            ("gzipped", False), ("", False):
        head, _, body = web.raw(f"GET /metrics HTTP/1.0\r\nAccept-Encoding: {header}\r\n\r\n"
                                .encode()).partition(b"\r\n\r\n")
        assert (b"Content-Encoding: gzip" in head) == zipped and b"Vary: Accept-Encoding" in head
        text = gzip.decompress(body) if zipped else body
        assert len(parse_metrics(text.decode())["sicp_health"]) == 400
        assert not zipped or len(body) < len(text) / 4


def test_a_site_that_is_all_out_of_service_fails_no_command(site, control):
    site.extra += NYC % ""
    sim = play(site, "repair")
    site.start(repair=IN_NYC + RETIRED, wait=False)
    for route in ["-c", site.config], ["-s", control.socket]:
        for words in (["get", "volume"], ["set", "volume=1"], ["override", "hdmi2"], ["release"],
                      ["drift"], ["apply"]):
            assert json.loads(control.run(*route, "-g", "nyc", *words, "--json").stdout) == []
    assert not sim.frames("repair")
