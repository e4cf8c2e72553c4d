"""Connections that break, names that do not resolve, and displays that die."""

import socket

import pytest

from harness.common import GET_POWER
from harness.descriptors import descriptors
from harness.shims import point, preload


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


def test_values_go_while_a_name_hangs(site):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.displays["lobby"] = f'host = "lobby.invalid"; port = {sim.displays["lobby"].port};'
    point(site.folder / "lobby.invalid", "127.0.0.1")
    site.start(env=preload("resolver", SHIM_HOSTS=site.folder))
    point(site.folder / "lobby.invalid", "hang")
    sim.tell("lobby", link="refuse")
    site.snmp.wait_for("sicpPowerState.1", "unknown", timeout=30)
