"""Faults around the agent: snmpd, the network, names, the clock, limits and the service manager."""

import os
import resource
import signal
import socket
import subprocess
import time

import pytest

from harness.common import BUILD, assert_no_sanitizer_report, wait_until
from harness.shims import obey_file_modes, point, preload
from harness.site import Sicpd

DAY = 86400
GET_POWER = "05 01 00 19 1D"


@pytest.fixture(autouse=True)
def excuse_net_snmp(tmp_path, monkeypatch):
    """Net-SNMP 5.9.3 leaks one socket address when snmpd dies with our request unread. The
    function has no symbol, so LeakSanitizer can only be given the library."""
    (tmp_path / "leaks").write_text("leak:libnetsnmp.so\n")
    monkeypatch.setenv("LSAN_OPTIONS", f"suppressions={tmp_path}/leaks", prepend=":")


def refused_start(config, **popen):
    """Runs a sicpd that must end by itself with status 1, and returns its log."""
    result = subprocess.run([BUILD / "sicpd", "-c", config], capture_output=True, text=True,
                            timeout=60, **popen)
    assert_no_sanitizer_report(result.stderr)
    assert result.returncode == 1, result.stderr
    return result.stderr


def copy_of_config(site):
    copy = site.folder / "copy.conf"
    copy.write_text(site.config.read_text())
    return copy


def descriptor_limit(soft, hard):
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def descriptors(site):
    return {int(name) for name in os.listdir(f"/proc/{site.sicpd.process.pid}/fd")}


def seconds_until(site, cell, value, record_property):
    """The figure goes to `pytest --junitxml`. The limit allows for a busy machine, and still
    catches Net-SNMP's own interval of 15 s."""
    start = time.monotonic()
    site.snmp.wait_for(cell, value, timeout=10)
    record_property("seconds", round(time.monotonic() - start, 2))


# snmpd


def test_polling_goes_on_while_snmpd_is_gone(site, record_property):
    site.one()
    for outage in (1, 2):
        site.snmpd.kill()
        site.sim.tell("lobby", temperature=40 + outage)
        site.rounds("lobby", 3)
        assert len(site.sicpd.wait_for_log("lost snmpd", "polling goes on")) == outage
        site.snmpd.start()
        seconds_until(site, "sicpTemperature.1", 40 + outage, record_property)
    assert site.snmp.set("sicpInputSource.1", "vga") is None
    assert len(site.sicpd.lines("joined snmpd")) == 3
    assert site.snmp.get("sicpDisplayReconnects.1") == 0


# Short of the AgentX timeout, past it, and until snmpd's queue of connections is full.
@pytest.mark.parametrize("rounds", [2, 6, pytest.param(45, marks=pytest.mark.slow)])
def test_polling_goes_on_while_snmpd_is_paused(site, rounds, record_property):
    site.one()
    site.snmpd.pause()
    site.sim.tell("lobby", temperature=44)
    site.rounds("lobby", rounds)
    site.snmpd.resume()
    seconds_until(site, "sicpTemperature.1", 44, record_property)
    site.rounds("lobby", 3)
    assert site.snmp.set("sicpInputSource.1", "vga") is None
    assert len(site.sicpd.lines("snmpd")) <= 3, "joined, lost and joined"


def test_a_paused_snmpd_is_replaced(site, record_property):
    site.one()
    site.snmpd.pause()
    site.rounds("lobby", 6)
    site.snmpd.kill()
    site.snmpd.start()
    seconds_until(site, "sicpPowerState.1", "on", record_property)


def test_it_reloads_and_stops_while_snmpd_is_paused(site):
    site.one()
    site.snmpd.pause()
    site.rounds("lobby", 2)
    site.reload(lobby='location = "Hall A";')
    assert site.sicpd.lines("reloaded: 1 display")
    site.sicpd.stop()


def test_it_starts_while_snmpd_is_paused(site, record_property):
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.snmpd.start()
    site.snmpd.pause()
    site.launch()
    site.rounds("lobby", 6)
    site.snmpd.resume()
    seconds_until(site, "sicpPowerState.1", "on", record_property)


@pytest.mark.parametrize("cell, value", [("sicpInputSource.1", "vga"), ("sicpVolumeStep.1", "up")])
def test_snmpd_is_killed_during_a_write(site, cell, value):
    site.one(keys="timeout_ms = 700;")
    site.sim.tell("lobby", late=600, late_on="sets")
    manager = subprocess.Popen(
        ["snmpset", "-v2c", "-c", "private", "-r0", "-t30", f"127.0.0.1:{site.snmpd.port}", cell,
         "i", value], env=site.snmp.env)

    def applied():
        return [event["label"] for event in site.sim.events("lobby")
                if event["event"] in ("set", "action") and event.get("label") == value]
    try:
        wait_until(applied, "the write")
        site.snmpd.kill()
    finally:
        manager.kill()
        manager.wait()
    site.sicpd.wait_for_log("lobby: write", value)
    site.sim.tell("lobby", "behave")
    site.snmpd.start()
    site.snmp.wait_for("sicpInputSource.1", "vga" if value == "vga" else "hdmi1")
    site.rounds("lobby")
    assert applied() == [value]
    assert site.snmp.set("sicpInputSource.1", "dviD") is None


def test_snmpd_restarts_with_more_than_1024_descriptors_open(site, record_property):
    site.health = 5
    site.play("--tcp", "0,count=1100", "pm-48,name=crowd", log=False)
    crowd = dict(site.displays)
    site.displays = {}
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.displays.update(dict.fromkeys(crowd))
    site.write_config()
    site.snmpd.start()
    site.launch(preexec_fn=descriptor_limit(1024, 2048))
    site.snmp.wait_for("sicpReachableCount.0", 1)

    # The links take the number that snmpd's socket had, and all others below 1024.
    site.snmpd.kill()
    site.sicpd.wait_for_log("lost snmpd")
    site.displays.update(crowd)
    site.reload()
    wait_until(lambda: len(descriptors(site)) > 1105, "the links", 60)
    for _ in range(2):
        site.rounds("lobby", 1)
        before = descriptors(site)
        site.snmpd.start()
        seconds_until(site, "sicpDisplayCount.0", 1101, record_property)
        assert max(descriptors(site)) > 1024 and before >= set(range(1024))
        site.snmp.wait_for("sicpReachableCount.0", 1101)
        assert site.snmp.set("sicpInputSource.1101", "vga") is None
        site.snmpd.kill()


def test_a_socket_that_we_may_not_use_names_the_cure(site):
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.snmpd.start()
    site.snmpd.agentx.chmod(0)
    site.launch(preexec_fn=obey_file_modes)
    site.sicpd.wait_for_log(f"may not use {site.snmpd.agentx}", "agentXPerms")
    site.snmpd.agentx.chmod(0o600)
    site.snmp.wait_for("sicpPowerState.1", "on")


def test_a_socket_that_appears_without_permission_names_the_cure(site):
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.launch(preexec_fn=obey_file_modes)
    site.sicpd.wait_for_log("waiting for snmpd at")
    site.snmpd.lines.append("agentXPerms 0400 0700")
    site.snmpd.start()
    site.sicpd.wait_for_log("may not use", "agentXPerms")
    site.rounds("lobby", 3)
    assert len(site.sicpd.lines("snmpd")) == 2


# Connections and names


@pytest.mark.parametrize("fault, message", [
    ("refuse", "Connection refused; check the port"),
    ("reset", "Connection reset by peer"),
    ("half-open", "the connection opens, so check the id"),
])
def test_a_broken_connection_logs_once_and_mends(site, fault, message):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby", "--tcp", "0", "pm-43,name=other")
    site.start()
    held, logged = len(descriptors(site)), len(site.sicpd.log.splitlines())
    sim.tell("lobby", link=fault)
    site.snmp.wait_for("sicpReachability.1", "unreachable")
    assert message in site.snmp.get("sicpLastError.1")
    site.rounds("other", 4)
    assert site.snmp.get("sicpPowerState.1", "sicpPowerState.2") == ["unknown", "on"]

    sim.tell("lobby", link="up", temperature=44)
    site.snmp.wait_for("sicpTemperature.1", 44)
    site.rounds("lobby")
    lost, back = site.sicpd.log.splitlines()[logged:]
    assert lost.startswith("lobby: unreachable: ") and back == "lobby: reachable again"
    assert len(descriptors(site)) == held


def test_a_connection_that_never_opens_delays_nobody_else(site):
    # Linux drops the SYNs for a listener whose queue is full, as a firewall would.
    with socket.create_server(("127.0.0.1", 0), backlog=0) as listener, \
            socket.create_connection(listener.getsockname()):
        site.displays["hole"] = f'host = "127.0.0.1"; port = {listener.getsockname()[1]};'
        site.one(wait=False)
        site.sicpd.wait_for_log("hole: unreachable", "Connection timed out; check the address")
    assert site.sim.frames("lobby").count(GET_POWER) >= 3
    assert site.snmp.get("sicpPowerState.2") == "on"


def test_one_reset_is_no_outage(site):
    site.one()
    site.sim.tell("lobby", link="drop")
    site.snmp.wait_for("sicpDisplayReconnects.1", 1)
    site.rounds("lobby")
    assert not site.sicpd.lines("unreachable")


@pytest.mark.parametrize("fault", [{"link": "refuse"}, {"silent": True}])
def test_a_display_that_returns_is_seen_within_15_seconds(site, fault, record_property):
    """At default polling, and at the worst moment: just after a try has failed."""
    site.health, site.settings = 10, 600
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby")
    sim.tell("lobby", **fault)
    site.start(wait=False)
    site.sicpd.wait_for_log("lobby: unreachable")
    sim.tell("lobby", link="up", silent=False)
    start = time.monotonic()
    site.snmp.wait_for("sicpReachability.1", "reachable", timeout=15)
    record_property("seconds", round(time.monotonic() - start, 2))


@pytest.fixture
def hosts(site):
    """The folder from which sicpd resolves names, if started with `hosts.env`."""
    class Hosts:
        folder = site.folder / "hosts"
        env = preload("resolver", SHIM_HOSTS=folder)

        def name(self, display, addresses=None):
            port = site.sim.displays[display].port
            site.displays[display] = f'host = "{display}.invalid"; port = {port};'
            if addresses:
                point(self.folder / f"{display}.invalid", addresses)

    Hosts.folder.mkdir()
    return Hosts()


def test_each_address_of_a_name_is_tried(site, hosts):
    site.play("--tcp", "[::1]:0", "pm-43,name=six,hours=6", "--tcp", "0", "pm-43,name=four,hours=4")
    hosts.name("six", "::1")
    hosts.name("four", "127.0.0.2,127.0.0.1")
    site.start(env=hosts.env)
    assert list(site.snmp.walk("sicpOperatingHours").values()) == [6, 4]


def test_a_name_that_does_not_resolve_is_asked_again(site, hosts):
    site.play("--tcp", "0", "sicp-2.07,name=lobby", "--tcp", "0", "pm-43,name=other")
    hosts.name("lobby")
    site.start(env=hosts.env)
    site.rounds("other", 3)
    assert site.sicpd.lines("lobby") == [
        "lobby: unreachable: cannot resolve lobby.invalid: Name or service not known; check the "
        "name and the DNS"]
    hosts.name("lobby", "127.0.0.1")
    site.snmp.wait_for("sicpPowerState.1", "on")


def test_a_name_follows_its_display_to_another_address(site, hosts):
    old = site.play("--tcp", "0", "sicp-2.07,name=lobby,hours=1")
    hosts.name("lobby", "127.0.0.1")
    site.start(env=hosts.env)
    site.play("--tcp", f"127.0.0.2:{old.displays['lobby'].port}", "sicp-2.07,name=lobby,hours=2")
    hosts.name("lobby", "127.0.0.2")
    old.tell("lobby", link="refuse")
    site.snmp.wait_for("sicpOperatingHours.1", 2)


def test_names_that_hang_delay_nobody_else(site, hosts):
    site.play("--tcp", "0,count=10", "pm-43,name=slow", "--tcp", "0", "sicp-2.07,name=lobby")
    for number in range(1, 11):
        hosts.name(f"slow-{number}", "hang")
    hosts.name("lobby", "127.0.0.1")
    site.start(env=hosts.env, wait=False)
    site.rounds("lobby", 3)
    assert site.snmp.set("sicpInputSource.11", "vga") is None
    assert site.snmp.set("sicpInputSource.1", "vga") == "inconsistentValue"
    assert list(site.snmp.walk("sicpReachability").values()) == ["unknown"] * 10 + ["reachable"]

    hosts.name("slow-1", "127.0.0.1")
    site.snmp.wait_for("sicpPowerState.1", "on")
    # One display goes before its answer comes, and eight look-ups are still out when sicpd stops.
    site.displays["slow-2"] = None
    site.reload()
    point(hosts.folder / "slow-2.invalid", "127.0.0.1")
    site.rounds("lobby")
    assert not site.sim.frames("slow-2")
    site.sicpd.stop()


# The clock


@pytest.mark.parametrize("standalone", [False, True])
@pytest.mark.parametrize("days", [-702, 702])
def test_a_clock_step_moves_only_the_weekly_hours(site, days, standalone):
    clock = site.folder / "clock"
    monday_noon = 4 * DAY + DAY // 2 + time.time() // (7 * DAY) * 7 * DAY
    offset = int(monday_noon - time.time())
    point(clock, offset)
    if standalone:
        site.listen()
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.start(env=preload("clock", SHIM_CLOCK=clock, TZ="UTC"),
               lobby='expect_power = "on"; expect_hours = [ "Mon 08:00-20:00" ];')
    assert site.snmp.get("sicpExpectedPower.1") == "on"
    log, start = site.sicpd.log, time.monotonic()
    polls = site.sim.frames("lobby").count(GET_POWER)

    point(clock, offset + days * DAY)
    site.snmp.wait_for("sicpExpectedPower.1", None)
    site.rounds("lobby", 3)
    ages = site.snmp.get("sicpSecondsSinceContact.1", "sicpHealthAge.1")
    polls = site.sim.frames("lobby").count(GET_POWER) - polls
    assert polls >= 2 and max(*ages, polls) <= time.monotonic() - start + 3
    assert site.sicpd.log == log
    assert site.snmp.set("sicpInputSource.1", "vga") is None
    if not standalone:
        site.snmpd.kill()
        site.snmpd.start()
    site.snmp.wait_for("sicpInputSource.1", "vga")


# Descriptors


def test_the_soft_limit_is_raised(site):
    site.play("--tcp", "0,count=100", "pm-48", log=False)
    site.write_config()
    site.snmpd.start()
    site.launch(preexec_fn=descriptor_limit(32, 148))
    site.snmp.wait_for("sicpReachableCount.0", 100)


def test_a_hard_limit_that_is_too_low_says_what_is_needed(site):
    site.play("--tcp", "0,count=100", "pm-48")
    site.write_config()
    assert refused_start(site.config, preexec_fn=descriptor_limit(32, 147)) == (
        "100 links need 148 file descriptors, but the limit is 147; raise it with ulimit -n, or "
        "LimitNOFILE= in the unit\n")
    assert not site.sim.frames()


def test_a_reload_past_the_hard_limit_changes_nothing(site):
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.snmpd.start()
    site.launch(preexec_fn=descriptor_limit(64, 64))
    site.snmp.wait_for("sicpPowerState.1", "on")
    site.play("--tcp", "0,count=20", "pm-48")
    site.reload()
    assert site.snmp.get("sicpConfigError.0").startswith("21 links need 69 file descriptors")
    assert site.snmp.get("sicpDisplayCount.0", "sicpPowerState.1") == [1, "on"]


# A second instance


def assert_undisturbed(site):
    site.rounds("lobby")
    assert site.snmp.set("sicpInputSource.1", "vga") is None


def test_a_second_instance_with_the_same_file_exits(site):
    site.one()
    assert refused_start(site.config) == f"another sicpd is already running with {site.config}\n"
    copy_of_config(site).replace(site.config)  # as an editor saves
    site.reload()
    assert "already running" in refused_start(site.config)
    assert len(site.sim.events(event="connection")) == 1
    assert_undisturbed(site)


def test_a_second_subagent_exits(site):
    site.one()
    assert "is sicpd running already?" in refused_start(copy_of_config(site))
    assert_undisturbed(site)


def test_an_instance_that_has_served_waits_for_its_subtree(site, request):
    site.one()
    other = site.folder / "other.conf"
    other.write_text(f'snmp = {{ agentx = "{site.snmpd.agentx}"; }};\ndisplays = ();\n')
    site.sicpd.process.send_signal(signal.SIGSTOP)
    try:
        site.snmpd.kill()
        site.snmpd.start()
        second = Sicpd(other, site.folder / "other.log")
        request.addfinalizer(second.stop)
        second.wait_for_log("joined snmpd")
    finally:
        site.sicpd.process.send_signal(signal.SIGCONT)
    site.sicpd.wait_for_log("snmpd has another subagent")
    site.rounds("lobby", 4)
    assert site.snmp.get("sicpDisplayCount.0") == 0
    assert len(site.sicpd.lines("snmpd has another subagent")) == 1
    second.stop()
    site.snmp.wait_for("sicpDisplayCount.0", 1)
    assert_undisturbed(site)


def test_a_second_agent_on_the_same_port_exits(site):
    site.listen()
    site.one()
    log = refused_start(copy_of_config(site))
    assert f"cannot listen on udp:127.0.0.1:{site.snmpd.port}; is another agent there" in log
    assert len(site.sim.events(event="connection")) == 1
    assert_undisturbed(site)


# The service manager


@pytest.fixture(params=["path", "abstract"])
def manager(site, request):
    path = str(site.snmpd.folder / "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as receiver:
        receiver.bind(path if request.param == "path" else "\0" + path)
        receiver.settimeout(20)
        yield receiver, path if request.param == "path" else "@" + path


def test_the_service_manager_is_told_each_state(site, manager):
    receiver, address = manager
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.launch(env={"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "1000",
                     "WATCHDOG_PID": str(os.getpid())})
    assert receiver.recv(1024) == b"READY=1\nSTATUS=Polling 1 displays"

    for text, status in [(b"displays = ();", b"Polling 0 displays"), (b"{", b"Reload refused")]:
        before = time.monotonic_ns() // 1000
        site.reload(text)
        state, _, stamp = receiver.recv(1024).partition(b"\nMONOTONIC_USEC=")
        assert state == b"RELOADING=1" and before <= int(stamp) <= time.monotonic_ns() // 1000
        assert receiver.recv(1024).startswith(b"READY=1\nSTATUS=" + status)
    site.sicpd.stop()
    assert receiver.recv(1024) == b"STOPPING=1"


def test_the_watchdog_is_fed_while_snmpd_is_paused(site, manager):
    receiver, address = manager
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.write_config()
    site.snmpd.start()
    site.snmpd.pause()
    site.launch(env={"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "600000"})
    assert receiver.recv(1024).startswith(b"READY=1")
    assert [receiver.recv(1024) for _ in range(10)] == [b"WATCHDOG=1"] * 10


def test_values_go_while_a_name_hangs(site):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.displays["lobby"] = f'host = "lobby.invalid"; port = {sim.displays["lobby"].port};'
    point(site.folder / "lobby.invalid", "127.0.0.1")
    site.start(env=preload("resolver", SHIM_HOSTS=site.folder))
    point(site.folder / "lobby.invalid", "hang")
    sim.tell("lobby", link="refuse")
    site.snmp.wait_for("sicpPowerState.1", "unknown", timeout=30)


def test_a_dead_display_on_a_slow_chain_is_found_within_a_cycle(site):
    site.defaults = "gap_ms = 200;"
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=d,count=4")
    site.start()
    sim.tell("d-1", silent=True)
    wait_until(lambda: sim.events("d-1", "unheard"))
    before = sim.stats()["d-2"]["rounds"]
    site.snmp.wait_for("sicpReachability.1", "unreachable", timeout=60)
    assert sim.stats()["d-2"]["rounds"] - before <= 1
