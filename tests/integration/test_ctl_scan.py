"""sicpctl scan, on pseudo-terminals and loopback."""

import json
import subprocess

import pytest

from harness.common import assert_no_sanitizer_report

# The default for chains, 150 ms, is too short for a simulator on a busy machine.
PATIENT = ["--timeout", "500"]


def found(result, *keys):
    return [tuple(display[key] for key in keys) for display in json.loads(result.stdout)]


def test_a_chain_gives_configuration_that_works(bench):
    tty = bench.folder / 'a "tty'
    sim = bench.simulate("--pty", tty, "sicp-2.07,id=1", "sicp-1.6,id=2,serial=SECOND",
                         "pm-43,id=4")
    result = bench.run("scan", "--device", f"./{tty.name}", "--ids", "1-4", "--first-index", "11",
                       *PATIENT, cwd=bench.folder)
    assert "id 4: pm-43" in result.stderr and "tried" in result.stderr
    assert 'index = 13; name = "display-13";' in result.stdout
    assert sim.events(event="set") == []
    config = bench.folder / "found.conf"
    config.write_text(result.stdout)
    assert "SECOND" in bench.run("-c", config, "-d", "display-12", "get", "serial").stdout


def test_the_baud_rate_is_found(bench):
    tty = bench.folder / "tty"
    bench.simulate("--pty", f"{tty},baud=115200,strict-baud", "sicp-2.07", "sicp-1.86")
    result = bench.run("scan", "--device", tty, "--ids", "1-2", "--json", *PATIENT)
    assert found(result, "baud", "id", "dialect") == [
        (115200, 1, "sicp-2.07"), (115200, 2, "sicp-1.86")]


def test_a_chain_without_its_first_id(bench):
    sim = bench.display("sicp-2.07,id=2", "pty")
    result = bench.run("scan", "--device", sim.displays["d"].device, "--ids", "1-2", "--json",
                       *PATIENT)
    assert found(result, "baud", "id") == [(9600, 2)]


def test_a_first_id_that_missed_its_turn_is_asked_again(bench):
    tty = bench.folder / "tty"
    sim = bench.simulate("--pty", f"{tty},baud=9600,strict-baud", "sicp-2.07,name=late,silent",
                         "sicp-2.07")
    with subprocess.Popen([bench.build / "sicpctl", "scan", "--device", tty, "--ids", "1-2",
                           "--json", *PATIENT],
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as scan:
        assert any("115200 baud" in line for line in scan.stderr)
        sim.tell("late", silent=False)
        output, errors = scan.communicate(timeout=120)
    assert_no_sanitizer_report(errors)
    assert scan.returncode == 0, errors
    displays = json.loads(output)
    assert [(display["baud"], display["id"]) for display in displays] == [(9600, 1), (9600, 2)]


def test_the_default_timeout_finds_a_display(bench):
    """It hears every baud rate, so a busy machine has many turns."""
    device = bench.display("sicp-2.07", "pty").displays["d"].device
    assert found(bench.run("scan", "--device", device, "--ids", "1", "--json"), "id") == [(1,)]


def test_a_gateway(bench):
    sim = bench.simulate("--tcp", "0", "sicp-1.86,id=3,name=d", "sicp-2.07,id=5,group=off")
    result = bench.run("scan", "--host", f"127.0.0.1:{sim.displays['d'].port}", "--ids", "3-5",
                       "--json", *PATIENT)
    assert found(result, "id", "dialect", "framing") == [
        (3, "sicp-1.86", "group"), (5, "sicp-2.07", "plain")]


@pytest.mark.parametrize("addresses", ["127.77.0.0/29", "127.77.0.2-127.77.0.5", "127.77.0.1-6"])
def test_an_address_range(bench, addresses):
    port = bench.simulate("--tcp", "127.77.0.5:0", "sicp-2.07,name=d").displays["d"].port
    bench.simulate("--tcp", f"127.77.0.2:{port}", "pm-48",
                   "--tcp", f"127.77.0.3:{port}", "sicp-2.07,silent",
                   "--tcp", f"127.77.0.7:{port}", "sicp-2.07,name=outside")
    result = bench.run("scan", addresses, "--port", port, "--parallel", "3", "--json", *PATIENT)
    assert found(result, "index", "host", "dialect") == [
        (1, "127.77.0.2", "pm-48"), (2, "127.77.0.5", "sicp-2.07")]
    assert bench.sim.frames("outside") == []


def test_finding_nothing_fails(bench):
    device = bench.display("sicp-2.07,silent", "pty").displays["d"].device
    result = bench.run("scan", "--device", device, "--baud", "9600", "--ids", "1", status=1)
    assert "no display answered" in result.stderr and result.stdout == ""
    assert "missing" in bench.run("scan", "--device", bench.folder / "missing", status=1).stderr


@pytest.mark.parametrize("words, message", [
    ([], "an address range"),
    (["127.0.0.0/8"], "more than 65536"),
    (["127.0.0.9-3"], "comes before"),
    (["localhost"], "numeric addresses"),
    (["--ids", "9-3"], "rising range"),
])
def test_bad_usage(bench, words, message):
    assert message in bench.run("scan", *words, status=2).stderr
