"""A Debian folder, booted in QEMU with software emulation and no network.

It has a 16550 as /dev/ttyS1, and an FTDI adapter that can be pulled. Each leads to a TCP port on
our loopback. guest/obey runs our commands inside.
"""

import base64
import json
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

ADAPTER = {"driver": "usb-serial", "id": "adapter", "chardev": "ftdi", "serial": "WALL"}
# Seconds for any one step. Emulation is slow, and a pass does not wait for this.
PATIENCE = 600


class Machine:
    def __init__(self, shell, monitor):
        self._shell = shell
        self._monitor = monitor
        self._monitor.readline()
        self._tell_qemu("qmp_capabilities")
        self.plug()
        self._await_boot()

    def _tell_qemu(self, command, **arguments):
        print(json.dumps({"execute": command, "arguments": arguments}), file=self._monitor,
              flush=True)
        while "event" in (answer := json.loads(self._monitor.readline())):
            pass
        assert "return" in answer, answer

    def _await_boot(self):
        while (line := self._shell.readline()) != "ready\n":
            assert line, "QEMU has ended"

    def _send(self, script, user):
        print(user, base64.b64encode(script.encode()).decode(), file=self._shell, flush=True)

    def attempt(self, script, user="admin"):
        """Its exit status, and all its output."""
        self._send(script, user)
        status, _, output = self._shell.readline().partition(" ")
        output = base64.b64decode(output).decode(errors="replace").strip()
        print(f"{user}$ {script}\n{output}")
        return int(status), output

    def run(self, script, user="admin"):
        status, output = self.attempt(script, user)
        assert status == 0, output
        return output

    def wait_until(self, script, condition, user="admin"):
        """Repeats a script until its output meets the condition, and returns that output."""
        deadline = time.monotonic() + PATIENCE / 2
        while not condition(output := self.attempt(script, user)[1]):
            assert time.monotonic() < deadline, f"{script} still says: {output}"
            time.sleep(2)
        return output

    def wait_for(self, script, text, user="admin"):
        return self.wait_until(script, lambda output: text in output, user)

    def pull(self):
        self._tell_qemu("device_del", id=ADAPTER["id"])

    def plug(self):
        self._tell_qemu("device_add", **ADAPTER)

    def reboot(self):
        self._send("sudo systemctl reboot", "admin")
        self._await_boot()


def qemu_command(root, folder, console, uart_port, ftdi_port):
    kernel, = root.glob("boot/vmlinuz-*")
    initrd, = root.glob("boot/initrd.img-*")
    return [
        "qemu-system-x86_64", "-accel", "tcg", "-m", "1024", "-nodefaults", "-nic", "none",
        "-display", "none", "-kernel", kernel, "-initrd", initrd,
        # The kernel's check of the timer fails under emulation on a busy host.
        "-append", "root=/dev/vda rw console=ttyS0 quiet no_timer_check mitigations=off "
                   "cryptomgr.notests systemd.mask=serial-getty@ttyS0.service",
        "-drive", f"file={folder}/disk,format=raw,if=virtio,cache=unsafe",
        "-serial", f"file:{console}", "-serial", f"tcp:127.0.0.1:{uart_port},nodelay=on",
        "-device", "qemu-xhci",
        "-chardev", f"socket,id=ftdi,host=127.0.0.1,port={ftdi_port},nodelay=on",
        "-device", "virtio-rng", "-device", "virtio-serial",
        "-chardev", f"socket,id=obey,path={folder}/obey",
        "-device", "virtserialport,chardev=obey,name=obey", "-qmp", f"unix:{folder}/monitor"]


def listener(path):
    server = socket.socket(socket.AF_UNIX)
    server.settimeout(60)
    server.bind(path)
    server.listen()
    return server


def lines_of(server):
    with server.accept()[0] as connection:
        connection.settimeout(PATIENCE)
        return connection.makefile("rw")


@contextmanager
def booted(root, console, uart_port, ftdi_port):
    """The machine works on a copy of `root`, and writes its console to a file."""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="sicp-vm-"))
        subprocess.run(["mkfs.ext4", "-q", "-d", root, f"{folder}/disk", "3G"], check=True)
        servers = [stack.enter_context(listener(f"{folder}/{name}"))
                   for name in ("obey", "monitor")]
        qemu = stack.enter_context(subprocess.Popen(
            qemu_command(Path(root), folder, console, uart_port, ftdi_port),
            stdin=subprocess.DEVNULL))
        stack.callback(qemu.kill)
        yield Machine(*(stack.enter_context(lines_of(server)) for server in servers))
