"""Serial ports: through libserialport, as for a real one, and by termios, as for a pty."""

import os
import re
import subprocess
import termios
from pathlib import Path

import pytest

from harness.common import BUILD, wait_until
from harness.shims import obey_file_modes, open_terminal, point, preload, without_admin_rights
from harness.site import Sicpd


def as_a_real_port():
    """The environment in which libserialport takes a pty, and logs each call that it gets."""
    return preload("serial", LIBSERIALPORT_DEBUG=1)


@pytest.fixture(params=["libserialport", "termios"])
def env(request):
    return as_a_real_port() if request.param == "libserialport" else {}


def as_a_login_left_it(settings):
    iflag, oflag, cflag, lflag, _, _, characters = settings
    return [iflag | termios.IXON | termios.IXOFF | termios.ICRNL,
            oflag | termios.OPOST | termios.ONLCR, cflag | termios.CSTOPB | termios.CRTSCTS,
            lflag | termios.ICANON | termios.ECHO, termios.B300, termios.B300, characters]


def descriptors_of(process, device):
    folder = Path(f"/proc/{process.pid}/fd")
    return [fd.name for fd in folder.iterdir() if os.path.realpath(fd).startswith(device)
            and os.path.realpath(fd)[len(device):] in ("", " (deleted)")]


def sicpctl(*words, env, **popen):
    return subprocess.run([BUILD / "sicpctl", *words], env={**os.environ, **env},
                          capture_output=True, text=True, timeout=60, **popen)


@pytest.mark.parametrize("baud", [9600, 115200])
def test_the_port_is_set_up_whatever_state_it_was_in(site, env, baud, request):
    # On the wire these hours are XOFF, XON, line feed and carriage return.
    sim = site.play("--pty", f"{site.tty()},baud={baud},strict-baud", "sicp-2.07,name=a,hours=4881",
                    "pm-43,name=b,hours=2573")
    request.addfinalizer((port := open_terminal(site.tty())).close)
    termios.tcsetattr(port, termios.TCSANOW, as_a_login_left_it(termios.tcgetattr(port)))
    site.start(env=env, a=f"baud = {baud};")

    assert site.snmp.get("sicpOperatingHours.1", "sicpOperatingHours.2") == [0x1311, 0x0A0D]
    assert site.snmp.set("sicpInputSource.1", "displayPort1") is None
    assert "09 01 00 AC 0A 09 01 00 A6" in sim.frames("a")
    _, _, cflag, _, _, speed, _ = termios.tcgetattr(port)
    assert speed == getattr(termios, f"B{baud}")
    assert not cflag & (termios.CSTOPB | termios.CRTSCTS)

    calls = re.findall(r"sp: (sp_open|sp_set_baudrate)\(\w+, (\w+)\) called", site.sicpd.log)
    assert calls == ([("sp_open", "0x3"), ("sp_set_baudrate", str(baud))] if env else [])
    assert bool(site.sicpd.lines("sp_set_baudrate returning SP_OK")) == bool(env)


def test_two_names_of_one_port_share_its_link(site):
    site.play("--pty", site.tty(), "sicp-1.6,name=a,hours=1", "sicp-1.6,name=b,hours=2")
    by_id = site.folder / "by-id" / "usb-FTDI_FT232R_USB_UART_A50285BI-if00-port0"
    by_id.parent.mkdir()
    point(by_id, "../tty")
    site.displays["a"] = f'device = "{by_id}"; id = 1;'
    site.start(env=as_a_real_port())
    assert list(site.snmp.walk("sicpOperatingHours").values()) == [1, 2]
    assert site.snmp.walk("sicpLinkAddress") == {"sicpLinkAddress.1": str(by_id)}
    assert site.sicpd.lines(f"sp_get_port_by_name({os.path.realpath(by_id)},")
    assert site.sicpd.lines("sp_open returning SP_OK")


def test_sicpctl_is_told_that_sicpd_holds_the_port(site, env, request):
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=wall")
    request.addfinalizer((port := open_terminal(site.tty())).close)
    site.start(env=env)
    result = sicpctl("--device", site.tty(), "--baud", "1200", "set", "power=off", env=env)
    assert result.returncode == 1
    assert f"{site.tty()} is in use by sicpd (pid {site.sicpd.process.pid})" in result.stderr
    assert termios.tcgetattr(port)[5] == termios.B9600 and not sim.events("wall", "set")

    site.sicpd.stop()
    assert sicpctl("--device", site.tty(), "set", "power=off", env=env).returncode == 0
    assert sim.get("wall", "power") == "off"


def test_a_library_that_locks_the_port_itself(site):
    env = preload("serial", SHIM_EXCLUSIVE=1)
    site.play("--pty", site.tty(), "sicp-2.07,name=wall")
    site.start(env=env)
    assert site.snmp.get("sicpPowerState.1") == "on"
    # An exclusive port shuts out all but the administrator at open(), before any lock.
    for limits in (None, without_admin_rights):
        result = sicpctl("--device", site.tty(), "status", env=env, preexec_fn=limits)
        assert f"{site.tty()} is in use by sicpd (pid {site.sicpd.process.pid})" in result.stderr
    site.sicpd.stop()
    assert sicpctl("--device", site.tty(), "status", env=env,
                   preexec_fn=without_admin_rights).returncode == 0


def test_a_second_agent_waits_for_the_port(site, env, request):
    site.play("--pty", site.tty(), "sicp-2.07,name=wall")
    config = site.folder / "first.conf"
    config.write_text(f'snmp = {{ agentx = "{site.folder}/none"; }};\n'
                      f'displays = ({{ index = 1; name = "wall"; {site.displays["wall"]} }});\n')
    first = Sicpd(config, site.folder / "first.log", env=env)
    request.addfinalizer(first.stop)
    wait_until(lambda: site.sim.frames("wall"), "the first agent to poll")
    site.start(env=env)
    assert site.snmp.get("sicpReachability.1", "sicpLastError.1") == [
        "unreachable", f"{site.tty()} is in use by sicpd (pid {first.process.pid})"]
    first.stop()
    site.snmp.wait_for("sicpPowerState.1", "on")


def test_a_port_that_we_may_not_open_names_owner_and_cure(site):
    site.play("--pty", site.tty(), "sicp-2.07,name=wall")
    site.tty().chmod(0o060)
    port = site.tty().stat()
    site.write_config()
    site.snmpd.start()
    site.launch(preexec_fn=obey_file_modes)
    assert site.sicpd.wait_for_log("wall: unreachable") == [
        f"wall: unreachable: cannot open {site.tty()}: Permission denied; it has owner "
        f"{port.st_uid}, group {port.st_gid} and mode 060, and we are user {os.geteuid()}: add the "
        "user to that group (usually dialout)"]
    site.tty().chmod(0o660)
    site.snmp.wait_for("sicpPowerState.1", "on")


def test_what_is_no_port_is_named_and_left_alone(site):
    file = site.folder / "notes"
    file.write_text("notes")
    site.displays = {"file": f'device = "{file}";', "typo": f'device = "{site.tty()}";'}
    site.start()
    assert list(site.snmp.walk("sicpLastError").values()) == [
        f"{file} is not a serial port",
        f"cannot open {site.tty()}: No such file or directory; check the name, and that the "
        "adapter is plugged in"]
    assert file.read_text() == "notes"


def test_an_adapter_comes_back_under_another_name(site, env):
    sim = site.play("--pty", f"{site.tty()},baud=19200,strict-baud", "sicp-1.86,name=wall,count=2")
    site.defaults = "baud = 19200;"
    site.start(env=env)
    old = os.path.realpath(site.tty())
    held = len(descriptors_of(site.sicpd.process, old))
    assert held == (2 if env else 1)

    sim.tell("wall-1", link="unplugged")
    site.snmp.wait_for("sicpUnreachableCount.0", 2)
    assert "the adapter is plugged in" in site.snmp.get("sicpLastError.2")
    # While a descriptor stays open, the kernel cannot give the adapter its old name.
    assert not descriptors_of(site.sicpd.process, old)
    assert site.snmp.set("sicpInputSource.1", "vga") == "inconsistentValue"

    sim.tell("wall-1", link="up")
    new = os.path.realpath(site.tty())
    site.snmp.wait_for("sicpReachableCount.0", 2)
    assert new != old and len(descriptors_of(site.sicpd.process, new)) == held
    assert site.snmp.get("sicpLinkReconnects.1") == 1
    assert site.snmp.set("sicpInputSource.2", "dviD") is None
    assert {event["display"] for event in sim.events(event="set")} == {"wall-2"}
    assert len(site.sicpd.lines(": unreachable: ")) == len(site.sicpd.lines("reachable again")) == 2
