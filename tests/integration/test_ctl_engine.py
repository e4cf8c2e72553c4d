"""sicpctl writes by the agent's rules, and tells the outcome in its own words."""

import os
import select
import socket
import threading
import tty
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from harness.common import wait_until
from harness.shims import preload


def results(rows):
    return [(row["setting"], row["result"]) for row in rows]


@contextmanager
def port_that_spoils_its_first_frame(display):
    """A serial port that leads to a display on TCP, but for the first bytes that it is given."""
    master, slave = os.openpty()
    tty.setraw(slave)
    line = socket.create_connection((display.address, display.port))

    def relay():
        spoiled = False
        while True:
            if line in select.select([master, line], [], [])[0]:
                reply = line.recv(256)
                if not reply:
                    return
                os.write(master, reply)
            else:
                request = os.read(master, 256)
                if spoiled:
                    line.sendall(request)
                spoiled = True

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        line.shutdown(socket.SHUT_RDWR)
        thread.join()
        line.close()
        os.close(master)
        os.close(slave)


@pytest.mark.parametrize("dialect", ["sicp-2.07", "pm-43"])
def test_the_first_frame_is_asked_again(bench, dialect):
    sim = bench.display(f"{dialect},hours=4321")
    with port_that_spoils_its_first_frame(sim.displays["d"]) as device:
        hint = ["--dialect", dialect] if dialect == "pm-43" else []
        assert "4321" in bench.run("--device", device, *hint, "get", "hours").stdout


def test_a_taken_monitor_id_stops_the_other_values_too(bench):
    bench.simulate("--tcp", "0", "sicp-2.07,name=d,id=1", "sicp-1.6,id=2")
    result = bench.ctl("--allow-dangerous", "set", "volume=3", "monitor-id=2", status=1)
    assert "has monitor id 2" in result.stderr and result.stdout == ""
    assert bench.written() == []


@pytest.mark.parametrize("serial, status, result, volume", [
    ("AB12", 0, ["confirmed", "confirmed"], "3"), ("OTHER", 1, ["unconfirmed", "not-sent"], "9")])
def test_a_serial_code_hidden_in_standby_is_checked_after_power_on(
        bench, serial, status, result, volume):
    sim = bench.display("sicp-2.07,power=off,standby=nav,serial=AB12,volume=9")
    lobby = bench.configured(f'serial_code = "{serial}";')
    done = bench.run(*lobby, "set", "volume=3", "power=on", status=status)
    assert [line.split()[-1] for line in done.stdout.splitlines()] == result
    assert ("serial code AB12, not the configured OTHER" in done.stderr) == bool(status)
    assert (sim.get("d", "power"), sim.get("d", "volume")) == ("on", volume)


def test_only_standby_excuses_a_hidden_serial_code(bench):
    bench.display("sicp-2.07,nav=serial")
    lobby = bench.configured('serial_code = "AB12";')
    result = bench.run(*lobby, "set", "power=on", status=1)
    assert "not-sent" in result.stdout and "cannot check its serial_code" in result.stderr
    assert bench.sent("18") == []


def test_values_are_rehearsed_in_a_standby_that_answers(bench):
    bench.display("sicp-2.07,power=off")
    result = bench.ctl("set", "power=on", "volume-minimum=90", "volume-maximum=10", status=1)
    assert "nothing written" in result.stderr and bench.written() == []


def test_a_restart_goes_last_and_is_not_waited_for(bench):
    # The display stays away for longer than the bench lets a command run.
    sim = bench.display("sicp-2.07,boot=600,booting=silent")
    assert results(bench.json("set", "restart=android", "volume=3")) == [
        ("volume", "confirmed"), ("restart", "acknowledged")]
    assert sim.get("d", "volume") == "3" and sim.frames("d")[-1].split()[3] == "57"


def test_a_restart_beside_power_off_is_refused(bench):
    bench.display("sicp-2.07")
    result = bench.ctl("set", "power=off", "restart=android", status=1)
    assert "would undo the power off" in result.stderr and bench.written() == []


def test_a_restart_without_an_ack_is_not_sent_again(bench):
    bench.display("sicp-2.07,no-ack=restart,boot=600,booting=silent")
    result = bench.ctl("set", "restart=android", "--timeout", "200", status=1)
    assert "unconfirmed" in result.stdout and "may or may not have happened" in result.stderr
    assert len(bench.sent("57")) == 1


def test_a_nav_to_power_on_is_waited_out(bench):
    sim = bench.display("sicp-2.07,power=off,nav=power")
    with ThreadPoolExecutor() as pool:
        command = pool.submit(bench.ctl, "set", "power=on", "--wait", "30")
        wait_until(lambda: bench.sent("18"), "the power on")
        sim.tell("d", nav="none", power="on")
    assert "confirmed" in command.result().stdout and bench.written() == []
    assert "waiting up to 30 s for it to start" in command.result().stderr


@pytest.mark.parametrize("hour, minute", [(10, 30), (23, 59)])
def test_a_clock_may_tick_before_it_is_read_back(bench, hour, minute):
    sim = bench.display("sicp-2.07,clock-ticks")
    rows = bench.json("set", f"clock-hour={hour}", f"clock-minute={minute}")
    assert results(rows) == [("clock-hour", "confirmed"), ("clock-minute", "confirmed")]
    assert sim.get("d", "clock-minute") == str((minute + 1) % 60) and len(bench.sent("86")) == 1


def test_a_clock_that_ignores_its_set_has_not_ticked(bench):
    bench.display("sicp-2.07,clock-hour=4,clock-minute=4,ignore=clock-hour")
    result = bench.ctl("set", "clock-hour=10", status=1)
    assert "refused" in result.stdout and "reports clock-hour 4 afterwards" in result.stderr


@pytest.mark.parametrize("mode, status, result", [
    ("behave", 0, "acknowledged"), ("refuse=source", 1, "refused"),
    ("no-ack=source", 1, "unconfirmed")])
def test_the_ack_decides_for_a_source_that_no_report_names(bench, mode, status, result):
    bench.display(f"pm-48,{mode}")
    assert results(bench.json("set", "source=network", status=status)) == [("input-source", result)]
    assert len(bench.sent("AC")) == 1


@pytest.mark.parametrize("habit", ["nav", "wake"])
def test_a_display_that_is_off_gets_no_power_off(bench, habit):
    sim = bench.display(f"sicp-2.07,power=off,off-again={habit}")
    assert results(bench.json("set", "power=off")) == [("power-state", "confirmed")]
    assert bench.sent("18") == [] and sim.get("d", "power") == "off"


def test_a_display_that_hangs_up_after_each_reply_is_written(bench):
    sim = bench.display("sicp-2.07,hang-up,serial=AB12")
    bench.run(*bench.configured('serial_code = "AB12";'), "set", "volume=3", "brightness=4")
    assert (sim.get("d", "volume"), sim.get("d", "brightness")) == ("3", "4")


def test_the_picture_waits_for_its_input(bench):
    sim = bench.display("sicp-2.07,per-input,source=hdmi1,brightness=60,source-delay=1")
    bench.ctl("set", "brightness=90", "source=hdmi2")
    assert sim.get("d", "brightness") == "90"
    sim.tell("d", source="hdmi1")
    assert sim.get("d", "brightness") == "60"


def test_a_source_that_is_lost_after_power_on_is_sent_again(bench):
    sim = bench.display("sicp-2.07,power=off,standby=nav,source-lost=3")
    assert results(bench.json("set", "source=vga", "power=on", "--wait", "4")) == [
        ("power-state", "confirmed"), ("input-source", "confirmed")]
    assert sim.get("d", "source") == "vga" and len(bench.sent("AC")) == 2


@pytest.mark.parametrize("dialect", ["sicp-1.6", "sicp-2.07", "pm-43"])
def test_power_on_finds_the_framing_of_a_silent_display(bench, dialect):
    sim = bench.display(f"{dialect},power=off,standby=deaf-to-gets")
    bench.ctl("--timeout", "200", "set", "power=on", "volume=3")
    assert (sim.get("d", "power"), sim.get("d", "volume")) == ("on", "3")


@pytest.mark.parametrize("words", [["set", "volume=3"], ["raw", "18", "02"]])
def test_nothing_else_goes_to_a_silent_display(bench, words):
    bench.display("sicp-2.07,power=off,standby=deaf-to-gets")
    lobby = bench.configured("silent_in_standby = true; timeout_ms = 50;")
    result = bench.run(*lobby, *words, status=1)
    assert "no reply from monitor id 1" in result.stderr and result.stdout == ""
    assert bench.written() == []


def test_power_off_for_a_display_that_is_asleep_succeeds_unconfirmed(bench):
    bench.display("sicp-2.07,power=off,standby=deaf-to-gets")
    lobby = bench.configured("silent_in_standby = true; timeout_ms = 50;")
    assert bench.run(*lobby, "set", "power=off").stdout.split()[-1] == "unconfirmed"
    assert bench.written() == []


def test_a_wake_on_lan_that_cannot_be_sent_is_named(bench):
    bench.display("sicp-2.07,power=off,standby=offline")
    lobby = bench.configured('mac = "02:00:00:00:00:07"; wake_address = "router.invalid";')
    env = {**os.environ, **preload("resolver", SHIM_HOSTS=bench.folder)}
    result = bench.run(*lobby, "set", "power=on", "--wait", "1", status=1, env=env)
    assert result.stderr.count("cannot send Wake-on-LAN to router.invalid") == 1
    assert "not-sent" in result.stdout and "Connection refused" in result.stderr


def test_raw_reaches_a_silent_display_of_a_known_dialect(bench):
    sim = bench.display("pm-43,power=off,standby=deaf-to-gets")
    assert bench.ctl("--dialect", "pm-43", "--timeout", "200", "raw", "18", "02").stdout == "ACK\n"
    assert sim.get("d", "power") == "on" and len(bench.sent("18")) == 1


def test_a_dry_run_needs_no_permission_and_a_restore_always_does(bench):
    sim = bench.display("sicp-2.07,volume=3")
    path = bench.folder / "dump.json"
    bench.ctl("dump", path)
    lobby = bench.configured('read_only = true; serial_code = "OTHER";')
    assert "read_only" in bench.run(*lobby, "restore", path, status=1).stderr
    sim.tell("d", volume=4)
    assert "1 would-restore" in bench.run(*lobby, "restore", "--dry-run", path).stdout
    assert bench.written() == []


def test_nothing_is_polled_while_a_write_waits(bench):
    sim = bench.display("sicp-2.07,source-delay=2")
    bench.ctl("set", "source=vga")
    opcodes = [frame.split()[3] for frame in sim.frames("d")]
    assert set(opcodes[opcodes.index("AC"):]) <= {"AC", "AD", "19"}


def test_an_invalid_code_in_the_read_back_is_a_refusal(bench):
    bench.display("sicp-2.07,report.fan=07")
    result = bench.ctl("set", "fan=high", status=1)
    assert "refused" in result.stdout + result.stderr


def test_restore_keeps_the_picture_off_an_input_that_never_showed(bench, tmp_path):
    bench.display("sicp-2.07,per-input,brightness=60,source=hdmi2,brightness=90")
    dump = tmp_path / "dump"
    dump.write_text(bench.ctl("dump").stdout)
    bench.sim.tell("*", source="hdmi1", ignore="source", delay=30)
    with ThreadPoolExecutor() as pool:
        restoring = pool.submit(bench.ctl, "restore", dump, "--wait", "3")
        wait_until(lambda: any(frame.split()[3] == "AC" for frame in bench.sim.frames()))
        bench.sim.tell("*", nav="source", delay=0)
        assert "an input that was not restored" in restoring.result().stdout
    assert "brightness" not in dict(bench.sim.applied())
