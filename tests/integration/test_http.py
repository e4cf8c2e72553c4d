"""The HTTP front: what it answers, what it refuses, and its limits."""

import json
import re
import select
import socket
import subprocess
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from harness.common import BUILD, SOURCE, free_port, wait_until
from harness.site import Site
from harness.snmp import seconds_of
from harness.web import AWKWARD, Web, parse_metrics

CLIENTS_MAX, PATIENCE, REQUEST_MAX = 64, 10, 8192
shares_a_site = pytest.mark.xdist_group("http")


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("http"))
    site.play("--tcp", "0", "sicp-2.07,name=lobby,hours=1200,serial=HA1,fan=low,brightness=40",
              "--tcp", "0", "pm-48,name=old", "--tcp", "0", "sicp-2.07,name=dark,signal=absent",
              "--tcp", "0", "sicp-2.07,name=hot,temperature=80",
              "--pty", site.tty(), "sicp-2.07,name=wall,count=2")
    site.sim.tell("wall-1", link="unplugged")
    site.displays[AWKWARD] = site.displays.pop("old")
    front = Web(site, 'hosts = [ "Signs.Example.org" ];', """
        standards = ( { name = "shop"; settings = { brightness = 70; }; } );
        groups = ( { index = 4; name = "b"; members = [ "hot", "lobby" ]; },
                   { index = 2; name = "a"; members = [ "lobby" ]; } );""")
    site.settings = 600
    site.start(lobby='location = "Hall A"; standard = "shop";')
    wait_until(lambda: all(each["health"] != "unknown" for each in front.displays().values()))
    front.site = site
    yield front
    site.close()


@shares_a_site
def test_displays_come_with_faults_first_and_nothing_made_up(web):
    displays = web.displays()
    assert list(displays) == ["hot", "wall-1", "wall-2", "dark", "lobby", AWKWARD]
    assert displays["lobby"].items() >= {
        "index": 1, "location": "Hall A", "groups": ["a", "b"], "health": "ok", "cause": None,
        "reachability": "reachable", "power-state": "on", "fan-speed": "low", "serial-code": "HA1",
        "operating-hours": 1200, "standard": "shop", "drift": "differs", "link-down": False}.items()
    assert displays["hot"]["reason"] == "temperature 80 C (critical above 70)"
    assert displays[AWKWARD].items() >= {"temperature": None, "drift": None, "groups": []}.items()
    assert displays["wall-2"].items() >= {
        "link-down": True, "link": str(web.site.tty()), "id": 2, "power-state": None, "age": None,
        "framing": None, "reachability": "unreachable"}.items()
    assert str(web.site.tty()) in displays["wall-2"]["cause"]
    assert [each["grounds"] for each in displays.values()] == [
        ["overheated"], ["unreachable"], ["unreachable"], ["noSignal"], [], []]
    assert displays["lobby"]["since"] is None
    assert displays["hot"]["since"] == time.strftime(
        "%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds_of(web.site.snmp.get("sicpAlarmSince.3"))))


@shares_a_site
def test_a_display_has_the_fields_of_sicpctl_status(web):
    direct = json.loads(subprocess.check_output(
        [BUILD / "sicpctl", "-c", web.site.config, "-d", "lobby", "--json", "status"]))
    assert len(direct) > 10 and web.displays()["lobby"].items() >= direct.items()


@shares_a_site
def test_one_display(web):
    lobby = web.json("/api/displays/1")
    assert lobby["groups"] == ["a", "b"] and lobby["counters"]["exchanges"] > 50
    assert lobby["standard-settings"] == [{"state": "differs", "text": "brightness is 40, not 70"}]
    lines = [event["line"] for event in web.json("/api/displays/4")["events"]]
    assert any("unreachable" in line for line in lines)
    assert all(line.startswith("wall-1: ") for line in lines)
    wait_until(lambda: 80 in web.json("/api/displays/3")["temperatures"]["highest"], "a sample")
    assert set(web.json("/api/displays/4")["temperatures"]["highest"]) == {None}


@shares_a_site
def test_metrics_have_each_known_value_and_no_other(web):
    text = web.ask("/metrics").text
    metrics = parse_metrics(text)

    def of(name, label="value"):
        return {series["name"]: series[label] for series in metrics[name]}

    assert of("sicp_health") == {"lobby": 1, "dark": 2, "hot": 3, "wall-1": 3, "wall-2": 3,
                                 AWKWARD: 1}
    assert of("sicp_temperature_celsius") == {"lobby": 35, "dark": 35, "hot": 80}
    assert of("sicp_temperature_critical_celsius") == {"lobby": 70, "dark": 70, "hot": 70}
    assert of("sicp_signal_present") == {"lobby": 1, "dark": 0, "hot": 1}
    assert of("sicp_power_on") == {"lobby": 1, "dark": 1, "hot": 1, AWKWARD: 1}
    for name in "sicp_health_age_seconds", "sicp_reply_seconds", "sicp_input_source_info":
        assert of(name).keys() == of("sicp_power_on").keys()
    assert 0 < of("sicp_reply_seconds")["lobby"] < 1
    assert of("sicp_operating_seconds_total")["lobby"] == 1200 * 3600
    assert of("sicp_fan_speed_info", "speed")["lobby"] == "low"
    assert of("sicp_drift") == {"lobby": 3}
    assert of("sicp_drift_info", "text") == {"lobby": "brightness is 40, not 70"}
    assert of("sicp_alarm_info", "text")["dark"] == "no signal"
    assert (of("sicp_alarm")["wall-1"], of("sicp_alarm")["wall-2"]) == (40, 2)
    assert of("sicp_ground_info", "ground") == {
        "dark": "noSignal", "hot": "overheated", "wall-1": "unreachable", "wall-2": "unreachable"}
    starts = of("sicp_alarm_start_time_seconds")
    assert starts.keys() == of("sicp_ground_info").keys()
    assert starts["hot"] == seconds_of(web.site.snmp.get("sicpAlarmSince.3"))
    assert metrics["sicp_active_alarms"] == [{"value": 3}]
    assert metrics["sicp_display_info"][0].items() >= {
        "index": "1", "location": "Hall A", "serial_code": "HA1", "standard": "shop"}.items()
    assert {"link": str(web.site.tty()), "value": 2} in metrics["sicp_link_unreachable_displays"]
    assert {each["health"]: each["value"] for each in metrics["sicp_displays"]} == {
        "ok": 2, "warning": 1, "critical": 3, "unknown": 0}
    described = set(re.findall(r"^# TYPE (\w+)", text, re.M))
    assert described - set(metrics) == {
        "sicp_config_error_info", "sicp_override_info", "sicp_override_state",
        "sicp_override_end_time_seconds", "sicp_site_displays", "sicp_site_down"}
    manual = (SOURCE / "docs/web.md").read_text()
    assert set(re.findall(r"`((?:sicp|process)_\w+)`", manual)) == described


@shares_a_site
@pytest.mark.parametrize("path", ["/", "/main.js", "/metrics", "/api/displays", "/api/displays/1"])
def test_head_and_the_safeguards(web, path):
    whole = web.ask(path)
    assert whole.status == 200 and whole.text
    assert whole.headers["Content-Security-Policy"].startswith("default-src 'none';")
    assert whole.headers["X-Content-Type-Options"] == "nosniff"
    assert whole.headers["Cache-Control"] == "no-store"
    head, _, body = web.raw(f"HEAD {path} HTTP/1.0\r\n\r\n".encode()).partition(b"\r\n\r\n")
    assert body == b"" and f"Content-Type: {whole.headers['Content-Type']}" in head.decode()


@shares_a_site
def test_refusals(web):
    for method in "POST", "PUT", "DELETE", "PATCH", "OPTIONS", "TRACE":
        response = web.ask("/api/displays/1", method)
        assert (response.status, response.headers["Allow"]) == (405, "GET, HEAD")
    for path in ("/index", "/../sicpd.conf", "/api/displays/", "/api/displays/99",
                 "/api/displays/1x", "/api/displays/-1", f"/api/displays/{2**32 + 1}"):
        assert web.ask(path).status == 404, path
    assert web.ask("/", Cookie="x" * (REQUEST_MAX - 200)).status == 200
    assert web.ask("/", Cookie="x" * REQUEST_MAX).status in (400, 413)
    assert web.ask("/", **{"Content-Length": REQUEST_MAX + 1}).status == 413
    assert web.raw(b"nonsense\r\n\r\n").startswith(b"HTTP/1.1 400")


@shares_a_site
def test_only_addresses_and_listed_names_are_served(web):
    for host in "localhost:1", "[::1]:9161", "192.0.2.1", "signs.example.org", "SIGNS.example.org.":
        assert web.ask("/metrics", Host=host).status == 200, host
    for host in ("example.org", "signs.example.org.example", "127.0.0.1.example", "", "a:b:c",
                 "localhost.example:80", "x" * 300):
        response = web.ask("/metrics", Host=host)
        assert response.status == 403 and "http.hosts" in response.text, host


@shares_a_site
def test_old_and_hasty_clients(web):
    answer = web.raw(b"GET /api/displays HTTP/1.0\r\nConnection: keep-alive\r\n\r\n")
    head, _, body = answer.partition(b"\r\n\r\n")
    assert b"Content-Length" not in head and len(json.loads(body)) == 6
    ask = b"GET /metrics HTTP/1.1\r\nHost: localhost\r\n"
    answers = web.raw(ask + b"\r\n" + ask + b"Connection: close\r\n\r\n")
    assert answers.count(b"# TYPE sicp_link_reconnects_total") == 2


def test_several_grounds_and_then_the_outage(site):
    web = Web(site)
    site.one("sicp-2.07,temperature=65,signal=absent")
    wait_until(lambda: web.displays()["lobby"]["grounds"] == ["hot", "noSignal"], "both grounds")
    assert parse_metrics(web.ask("/metrics").text)["sicp_ground_info"] == [
        {"index": "1", "name": "lobby", "ground": ground, "value": 1}
        for ground in ("hot", "noSignal")]
    during = web.json("/api/displays/1")
    assert during["outages"] == []

    site.sim.tell("lobby", temperature=30, signal="present")
    outage, = wait_until(lambda: web.json("/api/displays/1")["outages"], "the outage")
    assert outage["ground"] == "hot" and during["since"] == outage["since"] <= outage["until"]
    assert web.displays()["lobby"].items() >= {"since": None, "grounds": []}.items()


def has_ended(connection):
    with suppress(ConnectionError):
        while select.select([connection], [], [], 0)[0]:
            if not connection.recv(1 << 20):
                return True
        return False
    return True


def sockets_of(web):
    """How many connections the agent holds."""
    folder = Path(f"/proc/{web.pid}/fd")
    held = set()
    for entry in folder.iterdir():
        with suppress(FileNotFoundError):
            held.add(str(entry.readlink()))
    rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()[1:]]
    return len({row[9] for row in rows if row[1].endswith(f":{web.port:04X}") and row[3] != "0A"
                and f"socket:[{row[9]}]" in held})


def stall(web, requests=b"GET /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n" * 100):
    """A client that asks for more than the kernel will hold for it, and reads nothing."""
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
    connection.connect(("127.0.0.1", web.port))
    connection.sendall(requests)
    return connection


@pytest.fixture
def larger(site):
    """Its answers take several pieces."""
    site.play("--tcp", "0,count=50", "sicp-2.07,name=a-rather-long-name", log=False)
    site.health = 5
    front = Web(site)
    site.start()
    front.pid = site.sicpd.process.pid
    return front


def test_an_answer_that_is_cut_short_does_not_end_like_a_whole_one(site):
    site.play("--tcp", "0,count=400", "sicp-2.07,name=a-rather-long-name", log=False)
    site.health = 60
    web = Web(site)
    site.start(wait=False)
    site.sicpd.wait_for_log("the status page is at")
    with stall(web, b"GET /metrics HTTP/1.0\r\n\r\n") as connection:
        assert connection.recv(4) == b"HTTP"
        site.sicpd.stop()
        with pytest.raises(ConnectionResetError):
            while connection.recv(1 << 20):
                pass


def test_idle_and_stalled_clients_shut_nobody_out(site, larger):
    with ExitStack() as stack:
        stack.enter_context(stall(larger))
        idle = [stack.enter_context(larger.connect()) for _ in range(CLIENTS_MAX + 20)]
        assert len(larger.displays()) == 50
        assert sockets_of(larger) <= CLIENTS_MAX
        assert has_ended(idle[0]) and not has_ended(idle[-1])
        stalled = stack.enter_context(stall(larger))
        site.sim.tell("a-rather-long-name-1", temperature=81)
        site.snmp.wait_for("sicpTemperature.1", 81)
        stalled.close()
        assert len(parse_metrics(larger.ask("/metrics").text)["sicp_health"]) == 50
        stack.enter_context(stall(larger))
        site.sicpd.stop()


def test_slow_clients_are_let_go(larger):
    with stall(larger), larger.connect() as idle, larger.connect() as trickling:
        trickling.sendall(b"GET / HTTP/1.1\r\nCookie: ")
        wait_until(lambda: sockets_of(larger) == 3, "three connections")
        deadline = time.monotonic() + 3 * PATIENCE
        while sockets_of(larger):
            assert time.monotonic() < deadline
            with suppress(ConnectionError):
                trickling.sendall(b"x")
            time.sleep(0.5)
        assert has_ended(idle)


@shares_a_site
def test_a_line_without_end_is_not_kept(web):
    with web.connect() as connection, pytest.raises(ConnectionError):
        connection.sendall(b"GET / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n")
        for _ in range(300):
            connection.sendall(b"0" * 65536)


def test_another_unit_at_another_address_inherits_no_outage(site):
    site.play("--tcp", "0", "sicp-2.07,name=lobby,temperature=80", "--tcp", "0", "sicp-2.07,name=b")
    other = site.displays.pop("b")
    web = Web(site)
    site.start()
    site.snmp.wait_for("sicpHealth.1", "critical")
    site.displays["lobby"] = other
    site.reload()
    site.snmp.wait_for("sicpHealth.1", "ok")
    assert web.json("/api/displays/1")["outages"] == []


def test_a_reload_starts_moves_and_ends_it(site):
    site.one()
    first = Web(site)
    with pytest.raises(ConnectionRefusedError):
        first.connect()
    site.reload()
    assert first.ask("/", Host="signs").status == 403

    with socket.create_server(("127.0.0.1", 0)) as taken:
        site.extra = f'http = {{ listen = "127.0.0.1:{taken.getsockname()[1]}"; }};'
        site.reload()
    metrics = parse_metrics(first.ask("/metrics").text)
    error = metrics["sicp_config_error_info"][0]["error"]
    assert "Address already in use" in error and "the rest is applied" in error
    assert metrics["sicp_config_last_reload_successful"] == [{"value": 0}]

    site.extra = ""
    second = Web(site, 'hosts = [ "signs" ];')
    site.displays["lobby"] = None
    site.reload()
    assert second.json("/api/displays") == [] and second.ask("/", Host="signs").status == 200
    site.extra = ""
    site.reload()
    for gone in first, second:
        with pytest.raises(ConnectionRefusedError):
            gone.connect()


def run_sicpd(folder, http, *options):
    (folder / "sicpd.conf").write_text(
        f'snmp = {{ listen = "udp:127.0.0.1:{free_port()}"; }}; control = {{ socket = ""; }};\n'
        f"http = {{ {http} }};\n")
    return subprocess.run([BUILD / "sicpd", *options, "-c", folder / "sicpd.conf"], timeout=30,
                          capture_output=True, text=True)


def test_a_port_in_use_stops_the_start(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        result = run_sicpd(tmp_path, f'listen = "{address}";')
    assert result.returncode == 1
    assert f"cannot listen on {address}: Address already in use" in result.stderr


@pytest.mark.parametrize("http, fault", [
    ('listen = ":9161";', 'write it as "127.0.0.1:9161"'),
    ('listen = "9161";', 'write it as "127.0.0.1:9161"'),
    ('listen = "http://127.0.0.1:9161";', 'write it as "127.0.0.1:9161"'),
    ('listen = "127.0.0.1:70000";', "not from 1 to 65535"),
    ("listen = 9161;", "listen"),
    ('hosts = [ "signs:443" ];', "includes a port"),
    ('hosts = [ "*" ];', "give the name alone"),
    ('host = [ "signs" ];', 'did you mean "hosts"'),
])
def test_bad_keys(tmp_path, http, fault):
    result = run_sicpd(tmp_path, http, "-t")
    assert result.returncode == 1 and "sicpd.conf:2: " in result.stderr and fault in result.stderr
