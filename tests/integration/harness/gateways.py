"""Serial-to-TCP gateways on loopback: a private ser2net, two stand-ins, and a frail network.

    with Ser2net(tmp_path, sim.displays["lobby"].device, "telnet") as gateway:
        site.displays["lobby"] = gateway.config
"""

import os
import select
import socket
import subprocess
import threading
import time
from pathlib import Path

from harness.common import free_port, wait_until

ACCEPTERS = {"raw": "tcp", "telnet": "telnet,tcp", "rfc2217": "telnet(rfc2217),tcp"}
LISTENING = "0A"


class Gateway:
    port = None

    @property
    def config(self):
        return f'host = "127.0.0.1"; port = {self.port};'

    @property
    def options(self):
        return ["--host", f"127.0.0.1:{self.port}"]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()


class Ser2net(Gateway):
    """Starts at once. It reads no file of the system's, and makes no lock file. `port` has further
    settings of the serial port, each after a comma."""

    def __init__(self, folder, device, mode, baud=9600, banner="", port="", timeout=0, clients=1):
        self.port = free_port(socket.SOCK_STREAM)
        config, log = folder / f"ser2net-{self.port}.yaml", folder / f"ser2net-{self.port}.log"
        config.write_text(f"connection: &display\n"
                          f"  accepter: {ACCEPTERS[mode]},127.0.0.1,{self.port}\n"
                          f"  connector: serialdev,{os.path.realpath(device)},"
                          f"{baud}n81,local{port}\n"
                          f"  timeout: {timeout}\n"
                          f"  options:\n    banner: '{banner}'\n    mdns: false\n"
                          f"    max-connections: {clients}\n")
        with open(log, "w") as output:
            self.process = subprocess.Popen(
                ["ser2net", "-d", "-u", "-c", config], stdin=subprocess.DEVNULL, stdout=output,
                stderr=output, env={**os.environ, "PATH": os.environ["PATH"] + ":/usr/sbin"})
        try:
            wait_until(lambda: self._listens() or self.process.poll() is not None, "ser2net")
            assert self.process.poll() is None, log.read_text()
        except AssertionError:
            self.close()
            raise

    def _listens(self):
        """A trial connection would take the port from the test's own."""
        rows = (line.split() for line in Path("/proc/net/tcp").read_text().splitlines())
        return any(row[1].endswith(f":{self.port:04X}") and row[3] == LISTENING for row in rows)

    def holds(self, device):
        """Whether it has the port open, and so would turn a new client away."""
        return any(os.path.realpath(fd) == os.path.realpath(device)
                   for fd in Path(f"/proc/{self.process.pid}/fd").iterdir())

    def close(self):
        self.process.kill()
        self.process.wait()


class Scripted(Gateway):
    """Calls `serve` with each connection in turn, and then closes that."""

    def __init__(self, serve):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, args=[serve], daemon=True).start()

    def _accept(self, serve):
        while True:
            try:
                connection, _ = self._listener.accept()
            except OSError:
                return
            with connection:
                try:
                    serve(connection)
                except ConnectionError:
                    pass

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()


class SlowToFree(Scripted):
    """A raw gateway in front of a simulator's TCP port. For 0.1 s after a client has left, it turns
    the next one away as ser2net does."""

    def __init__(self, display):
        self._behind = (display.address, display.port)
        self._free_at = 0
        self.turned_away = 0
        super().__init__(self._serve)

    def _serve(self, client):
        if time.monotonic() < self._free_at:
            self.turned_away += 1
            client.sendall(b"Port already in use\r\n")
            return
        try:
            with socket.create_connection(self._behind) as chain:
                other_end = {client: chain, chain: client}
                while data := (sender := select.select(list(other_end), [], [])[0][0]).recv(512):
                    other_end[sender].sendall(data)
        finally:
            self._free_at = time.monotonic() + 0.1


class Network(Scripted):
    """A relay to a gateway. While `is_down`, nothing passes, and the gateway does not hear that a
    connection has ended."""

    def __init__(self, gateway):
        self._behind = ("127.0.0.1", gateway.port)
        self._orphans = []
        self.is_down = False
        super().__init__(self._serve)

    def _serve(self, client):
        if self.is_down:
            return
        gateway = socket.create_connection(self._behind)
        other_end = {client: gateway, gateway: client}
        try:
            while data := (sender := select.select(list(other_end), [], [])[0][0]).recv(512):
                if not self.is_down:
                    other_end[sender].sendall(data)
        finally:
            if self.is_down:
                self._orphans.append(gateway)
            else:
                gateway.close()

    def close(self):
        super().close()
        for orphan in self._orphans:
            orphan.close()
