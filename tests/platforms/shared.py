"""What the tests in the machine share. scripts/test-platforms makes the folder SICP_GUEST."""

import os
from contextlib import contextmanager

from harness.common import BUILD
from harness.sim import Sim
from machine import booted

FTDI = "/dev/serial/by-id/usb-QEMU_QEMU_USB_SERIAL_WALL-if00-port0"
UART = "/dev/ttyS1"
CHECK = "/usr/lib/nagios/plugins/check_sicp -H localhost -C signage"
OPERATOR = "-v3 -l authPriv -u operator -a SHA-256 -A first-secret -x AES -X second-secret"


def serial_displays(folder):
    """Two for the FTDI adapter, and one for the 16550."""
    return Sim(BUILD, folder,
               "--tcp", "0", "sicp-1.6,name=wall,hours=4321", "sicp-1.6,name=wall-2,hours=22",
               "--tcp", "0", "sicp-2.07,name=desk,hours=16550")


@contextmanager
def machine_with(sim, logs):
    """It has none of our packages yet. Its console and journal are kept in the folder `logs`."""
    with booted(os.environ["SICP_GUEST"], logs / "console", uart_port=sim.displays["desk"].port,
                ftdi_port=sim.displays["wall"].port) as machine:
        try:
            yield machine
        finally:
            (logs / "journal").write_text(machine.run("sudo journalctl --no-pager"))


def write(machine, path, text):
    machine.run(f"sudo tee {path} >/dev/null <<'END'\n{text}\nEND")


def configure(machine, text):
    write(machine, "/etc/sicpd.conf", text)


def unit(machine, name):
    return machine.run(f"systemctl show --value -p {name} sicpd")


def cell(name):
    return f"snmpget -Oqv -OU -v2c -c signage localhost {name}"


def hurry_nagios(machine):
    """Its minute becomes ten seconds, and its stock host is left out. It runs one check at a time,
    since the emulated processor would let a crowd of them time out."""
    machine.run("""sed -i '/^cfg_file=.*localhost.cfg/d' /etc/nagios4/nagios.cfg
        printf '%s\\n' interval_length=10 status_update_interval=2 check_for_updates=0 \\
            max_concurrent_checks=1 >>/etc/nagios4/nagios.cfg""", "root")
