"""sicpctl trial. Each test also holds the display against how it was before."""

import itertools
import os
import pty
import re
import select
import shlex
import signal
import socket
import subprocess
import threading
from contextlib import suppress

import pytest

from harness.common import BUILD, assert_no_sanitizer_report, wait_until
from harness.gateways import Ser2net

GOOD = "Verdict: this display can be relied on"
BAD = "Verdict: this display CANNOT be relied on"
AS_IT_WAS = "The display is as it was."
# The time in standby, and for a start.
POWER = ["--power", "--wait", 3]
# With the dialect given, no other framing has to be waited out.
A6 = ["--dialect", "pm-48"]
SET_VOLUME, SET_OFF = "06 01 00 44 13 50", "06 01 00 18 01 1E"


def assert_as_it_was(sim, name="d"):
    """Every setting has the value that it had before the first Set."""
    def values(events):
        return {(event["setting"], event.get("instance")): event["value"] for event in events}
    events = sim.events(name, "value")
    before = values(itertools.takewhile(lambda event: event["cause"] != "set", events))
    assert before and values(events) == before


def trial(bench, *words, status=0, on="d"):
    return bench.ctl("trial", "--yes", *words, status=status, on=on, cwd=bench.folder,
                     stdin=subprocess.DEVNULL)


def by_name(bench, keys, *words, status=0):
    return bench.run(*bench.configured(keys), "trial", "--yes", *words, status=status,
                     cwd=bench.folder)


def needs(output):
    """The keys that are printed beside those of the address."""
    return re.findall(r"^    (\w+ = .*;)$", output, re.M)


def entry(output):
    return re.search(r"^  (\{.*?\})$", output, re.M | re.S)[1]


def start(bench, *words, target=None, **keys):
    keys = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, **keys}
    command = [BUILD / "sicpctl", *(target or bench.target()), "trial", *words]
    process = subprocess.Popen([str(word) for word in command], cwd=bench.folder,
                               stderr=subprocess.PIPE, text=True, **keys)
    bench.enter_context(process)
    bench.callback(process.kill)
    return process


def finish(process, status):
    output, errors = process.communicate(timeout=60)
    assert_no_sanitizer_report(errors)
    assert process.returncode == status, f"{output}{errors}"
    return output, errors


def await_set(bench, setting, label=None):
    wait_until(lambda: (setting, label) in bench.sim.applied("d"), f"a Set of {setting}")


def start_and_act(bench, frame, action, *words):
    """Starts a trial through a relay. Once the display has answered `frame` for the first time, and
    before the trial hears of that, the relay calls `action` with the process."""
    listener = bench.enter_context(socket.create_server(("127.0.0.1", 0)))
    actions = {bytes.fromhex(frame): action}

    def carry(client, display):
        due = None
        while True:
            source = select.select([client, display], [], [])[0][0]
            if not (data := source.recv(4096)):
                return
            if source is client:
                due = actions.pop(data, due)
            elif due:
                due(process)
                due = None
            (display if source is client else client).sendall(data)

    def serve():
        with suppress(OSError):
            while True:
                with listener.accept()[0] as client, suppress(OSError), socket.create_connection(
                        ("127.0.0.1", bench.sim.displays["d"].port)) as display:
                    carry(client, display)

    relay = threading.Thread(target=serve)
    bench.callback(relay.join)
    bench.callback(listener.shutdown, socket.SHUT_RDWR)
    process = start(bench, "--yes", *words,
                    target=["--host", f"127.0.0.1:{listener.getsockname()[1]}"])
    relay.start()
    return process


def put_back(bench, errors):
    """Runs the command that the trial has given."""
    words = shlex.split(errors.splitlines()[-1])
    assert words[0] == "sicpctl"
    bench.run(*words[1:])


@pytest.mark.parametrize("display, link, words", [
    ("sicp-2.07", "tcp", []),
    ("sicp-2.07,version=2.10,volume=0,brightness=100,hang-up", "tcp", []),
    ("sicp-2.07,platform=phoenix-2.0", "tcp", []),
    ("sicp-1.6", "pty", []),
    ("sicp-1.86", "pty", []),
    ("iiyama", "tcp", ["--timeout", 200]),
])
def test_a_sound_display_needs_no_keys(bench, display, link, words):
    sim = bench.display(display, link)
    result = trial(bench, *words)
    assert GOOD + ".\n" in result.stdout and AS_IT_WAS in result.stdout
    assert f"dialect {display.split(',')[0]}" in result.stdout
    assert needs(result.stdout) == []
    changed = [event["setting"] for event in sim.events("d", "value") if event["cause"] == "set"]
    assert [name for name in changed if name != "audio-out-volume"] == [
        "volume", "volume", "brightness", "brightness"]
    assert_as_it_was(sim)


def test_the_capture_is_private_plays_and_replaces_no_file(bench):
    sim = bench.display("sicp-2.07,serial=AU1A2133004711,brightness=63")
    (bench.folder / "trial.txt").write_text("mine")
    assert "Please send us trial-2.txt" in trial(bench).stdout
    assert "exists already" in trial(bench, "trial.txt", status=1).stderr
    assert (bench.folder / "trial.txt").read_text() == "mine"
    assert_as_it_was(sim)
    text = (bench.folder / "trial-2.txt").read_text("ascii")
    assert "sicp-capture 1\n" in text and "# Brightness: 63 to 62 and back" in text
    for private in ["2133004711", b"2133".hex(" "), "127.0.0.1"]:
        assert private not in text
    bench.display(f"replay={bench.folder / 'trial-2.txt'}")
    assert bench.json("get", "brightness") == {"brightness": 63}


@pytest.mark.parametrize("answer, status", [("y\n", 0), ("n\n", 1), ("\n", 1), ("\x04", 1)])
def test_it_warns_and_asks_before_it_writes(bench, answer, status):
    sim = bench.display("sicp-2.07,power-saving=mode2")
    ours, theirs = pty.openpty()
    bench.callback(os.close, ours)
    bench.callback(os.close, theirs)
    process = start(bench, *POWER, stdin=theirs)
    plan = b""
    while not plan.endswith(b"[y/N] "):
        plan += (more := os.read(process.stderr.fileno(), 4096))
        assert more, plan
    assert b"switch it off for 3 s" in plan and b"may be unable to switch it on again" in plan
    assert bench.written() == []
    os.write(ours, answer.encode())
    finish(process, status)
    assert (("power-state", "off") in sim.applied("d")) == (status == 0)
    assert bool(bench.written()) == (bench.folder / "trial.txt").exists() == (status == 0)
    assert_as_it_was(sim)


def test_without_a_terminal_it_needs_yes(bench):
    sim = bench.display("sicp-2.07")
    assert "give --yes" in bench.ctl("trial", status=2, input="y\n", cwd=bench.folder).stderr
    assert sim.frames("d") == []


@pytest.mark.parametrize("habit, status, words", [
    ("ignore=volume", 1, "it takes a write of volume, but does not apply it"),
    ("report.volume=1432", 1, "Volume      NOT APPLIED"),
    ("platform=10bdl3051t,volume=20,audio-out-volume=50", 1, "Volume      not tried"),
    ("platform=10bdl3051t,volume=20,audio-out-volume=20", 0, "Volume      20 to 19 and back"),
    ("refuse=all", 1, "it took no write"),
    ("nav=brightness", 0, "Brightness  not tried"),
    ("no-ack=volume", 0, "Volume      20 to 19 and back"),
    ("report.temperature=F0F0", 1, "impossible temperature"),
    ("lacks=source+temperature", 1, "neither source nor temperature"),
    ("signal=absent", 0, "sicpd will warn for as long as it has no signal"),
    ("power=off", 1, "it is off; switch it on, or give --power"),
])
def test_the_verdict(bench, habit, status, words):
    sim = bench.display(f"sicp-2.07,{habit}")
    output = trial(bench, status=status).stdout
    assert words in output and (BAD if status else GOOD) in output
    assert_as_it_was(sim)


def test_no_display(bench):
    bench.display("sicp-2.07,silent")
    output = trial(bench, "--timeout", 20, status=1).stdout
    assert "no reply from monitor id 1" in output and "sicpd.conf" not in output
    output = trial(bench, "--timeout", 20, "--power", "--wait", 1, status=1).stdout
    assert "it has not answered, nor after a power on" in output and AS_IT_WAS not in output
    assert not (bench.folder / "trial.txt").exists() and bench.written() == []


def test_the_keys_of_the_configuration_hold(bench):
    bench.display("sicp-2.07")
    assert GOOD + " for monitoring" in by_name(bench, "read_only = true;").stdout
    assert "read_only" in by_name(bench, "read_only = true;", "--power", status=2).stderr
    output = by_name(bench, 'serial_code = "OTHER";', "--power", status=1).stdout
    assert "not the configured OTHER" in output
    assert bench.written() == []


def test_a_dialect_is_printed_only_if_detection_misses_it(bench):
    sim = bench.display("sicp-1.86")
    assert needs(trial(bench, "--dialect", "sicp-1.86").stdout) == []
    assert_as_it_was(sim)
    sim = bench.display("sicp-2.07,lacks=protocol-version+model+source+keypad-lock")
    assert "give --dialect" in trial(bench, status=1).stdout
    assert needs(trial(bench, "--dialect", "sicp-2.07").stdout) == ['dialect = "sicp-2.07";']
    assert_as_it_was(sim)


@pytest.mark.parametrize("display, words, key, then", [
    ("sicp-1.6,late=600,late-for=temperature", [], r"timeout_ms = 1\d00;", None),
    ("pm-48,min-gap=45", [*A6, "--timeout", 150], r"gap_ms = 60;", None),
    ("sicp-1.86,standby=deaf-to-gets,boot=1,booting=silent", POWER, "silent_in_standby = true;",
     "off"),
])
def test_with_its_keys_the_agent_is_quiet(bench, site, control, display, words, key, then):
    sim = bench.display(display)
    output = trial(bench, *words).stdout
    assert re.fullmatch(key, "".join(needs(output)))
    assert_as_it_was(sim)
    site.displays["d"] = re.search(r"host = .*;", entry(output), re.S)[0]
    site.start()
    check = subprocess.run([BUILD / "sicpd", "-t", "-c", site.config], capture_output=True)
    assert check.returncode == 0 and b"warning" not in check.stdout + check.stderr
    site.snmp.wait_for("sicpHealth.1", "ok")
    if "late" in display:
        assert site.snmp.get("sicpTemperature.1") == 35
    if then:
        control.ctl("-d", "d", "set", f"power={then}")
        site.snmp.wait_for("sicpReachability.1", "asleep")
    assert not site.sicpd.lines("unreachable") and site.snmp.get("sicpHealth.1") == "ok"


def test_on_a_chain_only_one_display_is_touched(bench):
    sim = bench.simulate("--pty", f"{bench.folder / 'tty'},baud=115200", "sicp-1.86,name=first",
                         "sicp-1.86,name=d,standby=nav,power-on-ack=no")
    output = trial(bench, "--baud", 115200, *POWER).stdout
    assert "Standby     it answers" in output
    assert entry(output) == (f'{{ index = 1; name = "display-1"; device = "{bench.folder}/tty"; '
                             "baud = 115200; id = 2; }")
    assert sim.frames("first") == []
    assert_as_it_was(sim)


def test_a_start_beyond_the_limit_gets_a_boot_limit(bench):
    sim = bench.display("sicp-2.07,boot=2,booting=nav")
    output = by_name(bench, "boot_limit = 1;", *POWER).stdout
    assert needs(output) == ["boot_limit = 10;"] and "Start       within" in output
    assert_as_it_was(sim)


def test_what_a_start_changes_is_put_back(bench):
    sim = bench.display("sicp-2.07,source=hdmi2")
    process = start_and_act(bench, SET_OFF, lambda _: sim.tell("d", source="hdmi1", volume=35),
                            *POWER)
    assert AS_IT_WAS in finish(process, 0)[0]
    assert_as_it_was(sim)


@pytest.mark.parametrize("standby, keys", [("nav", []),
                                           ("deaf-to-gets", ["silent_in_standby = true;"])])
def test_a_display_that_is_off_is_left_off(bench, standby, keys):
    sim = bench.display(f"pm-48,power=off,standby={standby}")
    result = trial(bench, *A6, *POWER, "--timeout", 200)
    assert "switch it off again" in result.stderr and needs(result.stdout) == keys
    assert [label for name, label in sim.applied("d") if name == "power-state"] == ["on", "off"]
    assert_as_it_was(sim)


def test_a_display_that_stays_on(bench):
    sim = bench.display("sicp-2.07,ignore=power")
    output = trial(bench, "--power", "--wait", 1, status=1).stdout
    assert "it does not switch off" in output and AS_IT_WAS in output
    assert_as_it_was(sim)


def test_a_display_that_never_comes_back(bench):
    sim = bench.display("sicp-2.07,standby=offline,power-saving=mode1")
    result = trial(bench, "--power", "--wait", 1, status=1)
    assert "its network is off" in result.stdout and AS_IT_WAS not in result.stdout
    assert "NOT PUT BACK: power-state was on, and is now off.\n" in result.stderr
    assert sim.get("d", "power") == "off" and (bench.folder / "trial.txt").exists()
    sim.tell("d", standby="answers")
    put_back(bench, result.stderr)
    assert_as_it_was(sim)


def test_it_is_woken_by_the_mac_that_it_reports(bench):
    mac = "00:00:5E:00:53:2A"
    sim = bench.simulate("--wol", "127.0.0.1:0", "--tcp", "0",
                         f"sicp-2.07,version=2.10,name=d,standby=offline,mac={mac},"
                         f"ethernet-mac={mac}")
    output = by_name(bench, f'wake_address = "{sim.wol}";', *POWER).stdout
    assert needs(output) == ["silent_in_standby = true;", f'mac = "{mac}";']
    assert sim.events("d", "wake") and mac not in (bench.folder / "trial.txt").read_text()
    assert_as_it_was(sim)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_in_a_write(bench, number):
    sim = bench.display("sicp-1.86")
    process = start_and_act(bench, SET_VOLUME, lambda running: running.send_signal(number), *POWER)
    output, _ = finish(process, 1)
    assert "No verdict" in output and AS_IT_WAS in output
    assert ("power-state", "off") not in sim.applied("d")
    assert_as_it_was(sim)


@pytest.mark.parametrize("display, label", [("sicp-1.86", "off"), ("sicp-1.86,power=off", "on")])
def test_ctrl_c_while_the_power_is_changed(bench, display, label):
    sim = bench.display(f"{display},boot=1")
    process = start(bench, "--yes", "--power")
    await_set(bench, "power-state", label)
    process.send_signal(signal.SIGINT)
    assert AS_IT_WAS in finish(process, 1)[0]
    assert_as_it_was(sim)


def test_a_second_ctrl_c_says_what_is_left(bench):
    sim = bench.display("sicp-1.86,standby=silent")
    process = start(bench, "--yes", "--power")
    await_set(bench, "power-state", "off")
    wait_until(lambda: process.send_signal(signal.SIGINT) or process.poll() is not None)
    errors = finish(process, 1)[1]
    assert "NOT PUT BACK: power-state was on" in errors and sim.get("d", "power") == "off"
    sim.tell("d", standby="answers")
    put_back(bench, errors)
    assert_as_it_was(sim)


def test_nobody_reads_the_report(bench):
    sim = bench.display("sicp-1.86", "pty")
    ours, theirs = socket.socketpair()
    ours.close()
    with theirs:
        finish(start(bench, "--yes", stdout=theirs), 0)
    finish(start(bench, "--yes", stdout=None, preexec_fn=lambda: os.close(1)), 1)
    assert len(sim.applied("d")) > 4 and not sim.events(event="junk")
    assert_as_it_was(sim)


def test_a_display_that_is_lost_in_a_write(bench):
    sim = bench.display("sicp-1.86")
    process = start_and_act(bench, SET_VOLUME, lambda _: sim.tell("d", link="refuse"), *POWER)
    output, errors = finish(process, 1)
    assert BAD in output and "NOT PUT BACK: volume was 20" in errors
    assert sim.get("d", "volume") == "19"
    sim.tell("d", link="up")
    put_back(bench, errors)
    assert_as_it_was(sim)


@pytest.mark.parametrize("frame, setting, power", [(SET_VOLUME, "volume", "on"),
                                                   (SET_OFF, "power-state", "off")])
def test_another_unit_is_not_written_to(bench, frame, setting, power):
    sim = bench.display("sicp-1.86,serial=FIRST")
    process = start_and_act(bench, frame,
                            lambda _: sim.tell("d", "replace", volume=55, power=power), *POWER)
    output, errors = finish(process, 1)
    assert "another unit has taken its place" in output
    assert f"NOT PUT BACK: {setting}" in errors and "the display FIRST" in errors
    assert sim.applied("d")[-1][0] == setting
    assert (sim.get("d", "volume"), sim.get("d", "power")) == ("55", power)


def test_through_the_agent(site, control):
    sim = site.play("--pty", site.tty(), "sicp-1.86,name=known", "sicp-1.86,name=new")
    del site.displays["new"]
    site.start()
    result = control.ctl("-d", "known", "trial", "--yes", *map(str, POWER), cwd=site.folder)
    assert "the trial goes through it" in result.stderr and "needs nothing more" in result.stdout
    result = control.run("--socket", control.socket, "--device", site.tty(), "--id", 2, "trial",
                         "--yes", cwd=site.folder)
    assert GOOD in result.stdout and "id = 2;" in entry(result.stdout)
    assert site.sicpd.lines("known: write volume") and not site.sicpd.lines("unreachable")
    assert_as_it_was(sim, "known")
    assert_as_it_was(sim, "new")


def test_through_an_agent_that_does_not_know_of_the_silence(site, control):
    site.one("sicp-1.86,standby=deaf-to-gets")
    result = control.ctl("-d", "lobby", "trial", "--yes", "--power", "--wait", "4", cwd=site.folder)
    assert "may raise an alarm" in result.stderr
    assert needs(result.stdout) == ["silent_in_standby = true;"]
    assert_as_it_was(site.sim, "lobby")


def test_behind_a_gateway_that_takes_one_client(bench):
    sim = bench.display("sicp-1.86", "pty")
    with Ser2net(bench.folder, sim.displays["d"].device, "rfc2217", banner="Welcome") as gateway:
        output = bench.run(*gateway.options, "--baud", 9600, "trial", "--yes",
                           cwd=bench.folder).stdout
    assert entry(output).endswith(f"{gateway.config} baud = 9600; }}")
    assert_as_it_was(sim)
