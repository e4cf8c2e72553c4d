"""Gateways, chiefly Debian's ser2net over a pty, and what the reason says when a link fails."""

import itertools
import json
import re
import socket
import subprocess
import threading
from contextlib import contextmanager

import pytest

from harness.common import GET_POWER, SOURCE, wait_until
from harness.gateways import ACCEPTERS, Network, Scripted, Ser2net, SlowToFree
from harness.shims import open_terminal, preload

HOT = "sicp-2.07,name=d,temperature=85,unused-sensor"  # it reports 2F 55 FF
PATIENT = ["--timeout", "2000"]


def ser2net(bench, mode, *displays, link="", **keys):
    tty = bench.folder / "tty"
    bench.simulate("--pty", f"{tty}{link}", *displays)
    return bench.enter_context(Ser2net(bench.folder, tty, mode, **keys))


def run_through(gateway, bench, *words, **keys):
    wait_until(lambda: not gateway.holds(bench.folder / "tty"), "ser2net to free the port")
    return bench.run(*words, *gateway.options, *PATIENT, **keys)


@pytest.mark.parametrize("mode", ACCEPTERS)
def test_sicpd_reads_and_writes_frames_with_ff(site, bench, mode):
    gateway = ser2net(bench, mode, f"{HOT},id=255,source=vga", banner=r"Port \p\r\n")
    site.displays["d"] = f"{gateway.config} id = 255;"
    site.start()
    assert site.snmp.get("sicpTemperature.1", "sicpHealth.1") == [85, "critical"]
    assert site.snmp.set("sicpInputSource.1", "hdmi1") is None
    assert "09 FF 00 AC 0D 09 01 00 5F" in bench.sim.frames("d")
    assert "07 FF 01 2F 55 FF 7C" in [event["hex"] for event in bench.sim.events("d", "tx")]
    assert site.snmp.get("sicpDisplayTimeouts.1") == 0 and not bench.sim.events(event="junk")


@pytest.mark.parametrize("mode", ACCEPTERS)
def test_sicpctl_reads_writes_and_scans(bench, mode):
    gateway = ser2net(bench, mode, HOT, "sicp-1.86,name=far,id=227")
    assert "85" in run_through(gateway, bench, "get", "temperature").stdout
    run_through(gateway, bench, "--id", "227", "set", "brightness=30")
    assert bench.sim.frames("far")[0] == "05 E3 00 19 FF"
    assert bench.sim.get("far", "brightness") == "30"
    assert not bench.sim.events(event="junk")
    found = json.loads(run_through(gateway, bench, "scan", "--ids", "1", "--json").stdout)
    assert [(display["id"], display["dialect"]) for display in found] == [(1, "sicp-2.07")]


@pytest.mark.parametrize("kind", ["auto", "telnet"])
def test_the_first_frame_through_rfc_2217_is_answered(bench, kind):
    gateway = ser2net(bench, "rfc2217", HOT)
    result = run_through(gateway, bench, "scan", "--ids", "1", f"--gateway={kind}")
    assert "id 1: sicp-2.07" in result.stderr
    assert bench.sim.frames("d")[0] == "05 01 00 19 1D" and not bench.sim.events(event="junk")


def test_a_scan_keeps_the_mode_and_the_speed(bench):
    gateway = ser2net(bench, "rfc2217", HOT, link=",baud=19200,strict-baud")
    result = run_through(gateway, bench, "scan", "--ids", "1", "--gateway=telnet", "--baud=19200")
    assert f'{gateway.config} gateway = "telnet"; baud = 19200; id = 1;' in result.stdout


@pytest.mark.parametrize("words, message", [
    ("-H 127.0.0.1:1 --gateway ssh", "--gateway takes auto, raw or telnet"),
    ("-H 127.0.0.1:1 --gateway raw --baud 9600", "a raw gateway's speed is set on the gateway"),
    ("--device /nonexistent --gateway telnet", "--gateway goes with --host"),
    ("-c /nonexistent -d lobby --gateway telnet", "with --display, the address"),
])
def test_bad_usage(bench, words, message):
    assert message in bench.run("status", *words.split(), status=2).stderr


def test_the_speed_is_set_and_a_reload_changes_it(site, bench):
    gateway = ser2net(bench, "rfc2217", HOT, link=",baud=115200,strict-baud")
    site.displays["d"] = gateway.config
    site.start(d="baud = 19200; timeout_ms = 100;")
    assert site.snmp.get("sicpReachability.1") == "unreachable"
    site.reload(d="baud = 115200;")
    site.snmp.wait_for("sicpTemperature.1", 85)


def test_a_reload_changes_the_mode(site, bench):
    gateway = ser2net(bench, "telnet", HOT)
    site.displays["d"] = gateway.config
    site.start(d='gateway = "raw"; timeout_ms = 200;')
    assert site.snmp.get("sicpTemperature.1") is None
    site.reload(d='gateway = "telnet";')
    site.snmp.wait_for("sicpTemperature.1", 85)


def test_telnet_goes_on_over_a_new_connection(site, bench):
    gateway = ser2net(bench, "telnet", HOT)
    site.displays["d"] = gateway.config
    site.start()
    bench.sim.tell("d", silent=True)
    wait_until(lambda: site.snmp.get("sicpLinkReconnects.1"), "a new connection")
    bench.sim.tell("d", silent=False, temperature=86)
    site.snmp.wait_for("sicpTemperature.1", 86)


def test_a_speed_that_was_not_set_is_named(bench):
    gateway = ser2net(bench, "telnet", HOT, link=",baud=115200,strict-baud")
    result = bench.run("status", *gateway.options, "--baud=115200", "--timeout=100", status=1)
    assert "the gateway has not confirmed 115200 baud by RFC 2217" in result.stderr


def test_a_refused_speed_is_named_and_nothing_is_sent(site):
    heard = bytearray()

    def stay_at_9600(connection):
        connection.sendall(bytes.fromhex("FF FD 2C  FF FA 2C 65 00 00 25 80 FF F0"))
        while data := connection.recv(64):
            heard.extend(data)

    with Scripted(stay_at_9600) as gateway:
        site.displays["d"] = gateway.config
        site.start(d="baud = 19200; silent_in_standby = true;")
        assert site.snmp.get("sicpReachability.1", "sicpLastError.1") == [
            "unreachable", f"the gateway 127.0.0.1:{gateway.port} refuses 19200 baud, 8N1: its "
            "speed is 9600; set the port up on the gateway, and leave baud out"]
    assert bytes.fromhex(GET_POWER) not in heard


@pytest.mark.parametrize("junk", ["FF", "FFFB01"])
def test_junk_from_a_display_is_not_answered_as_telnet(bench, junk):
    bench.display(f"{HOT},junk={junk}")
    assert "85" in bench.ctl("get", "temperature", *PATIENT).stdout
    assert not bench.sim.events(event="junk")


@pytest.mark.parametrize("mode", ["raw", "rfc2217"])
def test_a_port_in_use_is_the_reason(site, bench, mode):
    gateway = ser2net(bench, mode, HOT)
    reason = f'lost 127.0.0.1:{gateway.port}: it said "Port already in use" and hung up'
    with socket.create_connection(("127.0.0.1", gateway.port)) as first:
        first.sendall(bytes.fromhex("FF FC 2C") if mode == "rfc2217" else b"")
        wait_until(lambda: gateway.holds(bench.folder / "tty"), "the first client")
        for verb in ("status", "scan"):
            assert reason in bench.run(verb, *gateway.options, *PATIENT, status=1).stderr
        site.displays["d"] = gateway.config
        site.start()
        assert site.sicpd.lines("d: ") == [f"d: unreachable: {reason}"]
    site.snmp.wait_for("sicpTemperature.1", 85)


def test_a_dead_display_costs_its_neighbours_nothing_behind_a_slow_gateway(site):
    sim = site.play("--tcp", "0", *(f"sicp-2.07,name={name}" for name in ("left", "dead", "right")))
    with SlowToFree(sim.displays["left"]) as gateway:
        for name, display in sim.displays.items():
            site.displays[name] = f"{gateway.config} id = {display.id};"
        site.health = 3  # so that the dead one's tries come in a row, which resets the connection
        site.start(dead="timeout_ms = 200;")
        sim.tell("dead", silent=True)
        site.sicpd.wait_for_log("dead: unreachable: ")
        site.rounds("left", 1)
        assert [line.split(" on ")[0] for line in site.sicpd.lines("unreachable")] == [
            "dead: unreachable: no reply from monitor id 2"]
        assert gateway.turned_away


def test_a_reload_waits_for_a_slow_gateway(site):
    sim = site.play("--tcp", "0", HOT)
    with SlowToFree(sim.displays["d"]) as gateway:
        site.displays["d"] = gateway.config
        site.start()
        site.reload(d='gateway = "raw";')
        site.rounds("d")
        assert gateway.turned_away and not site.sicpd.lines("unreachable")


def test_flow_control_is_turned_off_with_the_speed(site, bench):
    """The bytes 11 and 13 are XON and XOFF."""
    gateway = ser2net(bench, "rfc2217", "sicp-2.07,name=d,temperature=19,volume=17",
                      port=",xonxoff")
    site.displays["d"] = gateway.config
    site.start(d="baud = 9600;")
    assert site.snmp.set("sicpVolume.1", 19) is None
    site.sim = bench.sim
    site.rounds("d", 1)
    assert site.snmp.get("sicpTemperature.1", "sicpVolume.1", "sicpHealth.1") == [19, 19, "ok"]
    assert not site.sicpd.lines("unreachable")


def test_a_gateway_that_holds_our_dead_connection(site, bench):
    sample = (SOURCE / "docs/gateways.md").read_text()
    assert int(re.search(r"^  timeout: (\d+)$", sample, re.MULTILINE)[1]) <= 45
    gateway = ser2net(bench, "rfc2217", HOT, timeout=600)
    with Network(gateway) as network:
        site.displays["d"] = network.config
        site.start(d="baud = 9600;")
        network.is_down = True
        site.sicpd.wait_for_log("d: unreachable: ")
        network.is_down = False
        site.snmp.wait_for("sicpLastError.1", (
            f'lost 127.0.0.1:{network.port}: it said "Port already in use" and hung up; '
            "if no other client has the port, it still holds our last connection: "
            "give it an idle timeout"))


def test_an_idle_timeout_ends_that(site, bench):
    gateway = ser2net(bench, "rfc2217", HOT, timeout=3)
    with Network(gateway) as network:
        site.displays["d"] = network.config
        site.start(d="baud = 9600;")
        network.is_down = True
        site.sicpd.wait_for_log("d: unreachable: ")
        network.is_down = False
        site.snmp.wait_for("sicpReachability.1", "reachable")


@contextmanager
def reading_pages(gateway, pause):
    """Another client, which reads the schedule pages from 2 on."""
    done = threading.Event()

    def read(connection):
        for page in itertools.cycle(range(2, 8)):
            if done.wait(pause):
                return
            connection.sendall(bytes([6, 1, 0, 0x5B, page, 6 ^ 1 ^ 0x5B ^ page]))

    with socket.create_connection(("127.0.0.1", gateway.port)) as connection:
        reader = threading.Thread(target=read, args=[connection])
        reader.start()
        try:
            yield
        finally:
            done.set()
            reader.join()


def test_another_clients_pages_get_into_no_set(site, bench, control):
    pages = ",".join(f"schedule-end-hour.{page}={10 + page}" for page in range(1, 8))
    gateway = ser2net(bench, "raw", f"sicp-2.07,name=d,delay=40,{pages}", clients=3)
    site.displays["d"] = gateway.config
    site.health = 3
    site.start()
    with reading_pages(gateway, 0.5):
        site.sicpd.wait_for_log(f"d: another client is using 127.0.0.1:{gateway.port}")
        for hour in range(1, 7):
            control.ctl("-d", "d", "set", f"schedule-start-hour.1={hour}")
            assert bench.sim.get("d", "schedule-start-hour.1") == str(hour)
            assert bench.sim.get("d", "schedule-end-hour.1") == "11"
    assert len(site.sicpd.lines("another client")) == 1


def test_a_slow_label_does_not_lose_a_display_on_a_serial_port(site):
    site.play("--pty", site.tty(), f"{HOT},delay=20,late=1000,late-for=model")
    site.start(d="timeout_ms = 250;")
    assert site.snmp.get("sicpReachability.1", "sicpTemperature.1") == ["reachable", 85]
    assert not site.sicpd.lines("unreachable")


def test_scans_that_are_killed_leave_the_link(site, control):
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=d")
    site.start()
    scans = [control.follow("scan", "--device", site.tty(), "--ids", f"{first}-150", "-t5000",
                            "--trace") for first in range(10, 110, 10)]
    wait_until(lambda: any("19" in scan() for scan in scans), "a scan's first frame")
    assert site.snmp.set("sicpVolume.1", 7) is None
    for scan in scans:
        scan.process.kill()
    assert site.snmp.set("sicpVolume.1", 8) is None
    sim.tell("d", temperature=50)
    site.snmp.wait_for("sicpTemperature.1", 50)
    assert not site.sicpd.lines("unreachable")


def test_a_complaint_is_cleaned_and_cut(bench):
    with Scripted(lambda peer: peer.sendall(b"\r\n\x1bNo\0\xe9 way\r\n" + b"!" * 300)) as gateway:
        result = bench.run("status", *gateway.options, *PATIENT, status=1)
    assert f'it said "No way {"!" * 93}" and hung up' in result.stderr


def test_late_replies_are_told_from_a_wrong_id(site):
    site.play("--tcp", "0", "sicp-2.07,name=lobby,delay=2100",
              "--pty", site.tty(), "pm-43,name=wall,delay=2100", "sicp-1.6,name=absent,silent")
    site.defaults = "timeout_ms = 100;"
    site.start()
    assert all("timeout_ms" in line for line in site.sicpd.lines(": unreachable: "))
    for name in ("lobby", "wall"):
        site.sicpd.wait_for_log(f"{name}: ", "replies, but not within 100 ms; raise timeout_ms")
    assert "check the id" not in site.snmp.get("sicpLastError.1")
    assert "check the id" in site.snmp.get("sicpLastError.3")


def test_sicpctl_names_the_timeout(bench):
    bench.display("sicp-2.07,delay=2100", link="pty")
    assert "within 50 ms (--timeout, timeout_ms)" in bench.ctl("status", "-t50", status=1).stderr


def test_a_real_port_is_set_up_again_after_stty(site, request):
    sim = site.play("--pty", f"{site.tty()},baud=9600,strict-baud", "sicp-2.07,name=lobby")
    request.addfinalizer((port := open_terminal(site.tty())).close)
    site.start(env=preload("serial"))
    # With the last, the kernel would keep replies back until 60 bytes had come.
    for heat, change in enumerate([["sane", "115200"], ["min", "60"]], 40):
        subprocess.run(["stty", *change], stdin=port, check=True)
        sim.tell("lobby", temperature=heat)
        site.snmp.wait_for("sicpTemperature.1", heat)
    assert not site.sicpd.lines("unreachable")
