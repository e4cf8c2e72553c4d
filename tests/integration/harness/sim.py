"""Runs sicp-sim for a test.

    with Sim(build_dir, tmp_path, "--tcp", "0", "sicp-2.07,name=lobby") as sim:
        sim.displays["lobby"].port
        sim.tell("lobby", temperature=80, min_gap=900, lacks=["fan", "signal"], silent=True)
        assert "09 01 00 AC 0D 09 01 00 A1" in sim.frames("lobby")

docs/simulator.md lists the words, the keys and the events.
"""

import json
import os
import shlex
import shutil
import socket
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from harness.common import assert_no_sanitizer_report


class SimError(Exception):
    """The simulator would not start, or refused a control line."""


@dataclass
class Display:
    name: str
    dialect: str
    id: int
    address: Optional[str] = None
    port: Optional[int] = None
    device: Optional[str] = None

    def __getitem__(self, key):
        return getattr(self, key)

    @property
    def config(self):
        """The keys by which sicpd.conf reaches this display."""
        if self.device:
            return f'device = "{self.device}"; id = {self.id};'
        return f'host = "{self.address}"; port = {self.port}; id = {self.id};'


def _display(line):
    name, dialect, rest = line.split(" ", 2)
    where, monitor_id = rest.rsplit(" ", 1)
    host, _, port = where.rpartition(":")
    if "/" in where or not port.isdigit() or not host:
        return Display(name, dialect, int(monitor_id), device=where)
    return Display(name, dialect, int(monitor_id), address=host.strip("[]"), port=int(port))


def _word(key, value):
    if isinstance(value, bool):
        value = "yes" if value else "no"
    elif isinstance(value, (list, tuple)):
        value = "+".join(value)
    return shlex.quote(f"{key.replace('_', '-')}={value}")


class Sim:
    """Starts at once. With log=False it runs at full speed, without frames() and events()."""

    def __init__(self, build_dir, tmp_path, *words, log=True):
        folder = Path(tempfile.mkdtemp(prefix="sim-", dir=tmp_path))
        self.log = folder / "log.jsonl"
        self._errors = folder / "stderr"
        # The path of a unix socket has to be shorter than pytest's often are.
        self._socket_folder = tempfile.mkdtemp(prefix="sicp-sim-")
        self.control = os.path.join(self._socket_folder, "control")
        self.displays = {}
        self.wol = None  # "127.0.0.1:PORT", if the words have --wol
        self._events = []
        self._log_read = 0
        command = [Path(build_dir).resolve() / "sicp-sim", "--control", self.control]
        command += ["--log", self.log] if log else []
        with open(self._errors, "w") as errors:
            self.process = subprocess.Popen(
                [str(word) for word in command + list(words)],
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors, text=True)
        self._await_ready()

    def _await_ready(self):
        for line in self.process.stdout:
            fields = line.split()
            if fields == ["ready"]:
                return
            if len(fields) == 2:
                self.wol = fields[1]
            else:
                self.displays[fields[0]] = _display(line.rstrip("\n"))
        raise SimError(self._end())

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()

    def send(self, line):
        """Sends one control line, and returns what follows its "ok"."""
        with socket.socket(socket.AF_UNIX) as control:
            control.settimeout(30)
            control.connect(self.control)
            control.sendall(line.encode() + b"\n")
            with control.makefile(encoding="utf-8") as answers:
                answer = answers.readline().rstrip("\n")
        if not answer.startswith("ok"):
            raise SimError(f"{line}: {answer}")
        return answer[len("ok "):]

    def tell(self, name, /, *words, **keys):
        """`words` are for keys that are no Python names, such as "report.fan=07"."""
        words = [shlex.quote(word) for word in words]
        self.send(" ".join([name] + words + [_word(*item) for item in keys.items()]))

    def get(self, name, key):
        """The value as text: "on", "hdmi1", "35"."""
        return self.send(f"get {name} {key}")

    def stats(self, name="*"):
        return json.loads(self.send(f"stats {name}"))

    def events(self, name=None, event=None):
        """The log so far, or what it has for one display, or of one kind."""
        with open(self.log, "rb") as log:
            log.seek(self._log_read)
            whole_lines = log.read().rpartition(b"\n")[0]
        if whole_lines:
            self._log_read += len(whole_lines) + 1
            self._events += map(json.loads, whole_lines.split(b"\n"))
        return [entry for entry in self._events
                if name in (None, entry["display"]) and event in (None, entry["event"])]

    def frames(self, name=None):
        """The frames that reached a display, whether or not it answered, in hex."""
        return [entry["hex"] for entry in self.events(name, "rx")]

    def applied(self, name=None):
        """The Sets that displays carried out, as (setting, label)."""
        return [(entry["setting"], entry.get("label")) for entry in self.events(name, "set")]

    def _end(self):
        self.process.terminate()
        try:
            self.process.wait(timeout=30)
        finally:
            self.process.kill()
            self.process.stdout.close()
            shutil.rmtree(self._socket_folder, ignore_errors=True)
        return self._errors.read_text(errors="replace")

    def stop(self):
        errors = self._end()
        assert self.process.returncode == 0, errors
        assert_no_sanitizer_report(errors)
