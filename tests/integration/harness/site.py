"""A whole site for one test: simulated displays, snmpd and sicpd.

    site.play("--tcp", "0", "sicp-2.07,name=lobby", "--pty", site.tty(), "pm-43,name=wall")
    site.start(wall="read_only = true;")     # indexes count from 1, in the order played
    assert site.snmp.get("sicpPowerState.2") == "on"
"""

import json
import os
import signal
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path

from harness.common import BUILD, assert_no_sanitizer_report, wait_until
from harness.sim import Sim
from harness.snmp import ACCESS, Client, Snmpd, Trapd


class Sicpd:
    def __init__(self, config, log, env=None, program=None, **popen):
        self.log_path = log
        self.killed = False
        with open(log, "w") as errors:
            self.process = subprocess.Popen(
                [program or BUILD / "sicpd", "-c", config], env={**os.environ, **(env or {})},
                stdin=subprocess.DEVNULL, **{"stderr": errors, **popen})

    def _is_writing(self):
        """Whether the log's thread has work. It sleeps only when it has none."""
        with suppress(OSError):
            # It is the first that the agent starts, after any of a sanitizer's.
            for task in Path(f"/proc/{self.process.pid}/task").iterdir():
                _, name, state = (task / "stat").read_text().split()[:3]
                if name == "(sicpd-log)":
                    return state in "RD"
        return False

    @property
    def log(self):
        """With all that the agent has logged so far."""
        wait_until(lambda: not self._is_writing(), "the log to be written")
        return self.log_path.read_text(errors="replace")

    def lines(self, *words):
        """The lines of the log that have all these words."""
        return [line for line in self.log.splitlines() if all(word in line for word in words)]

    def wait_for_log(self, *words, timeout=20):
        return wait_until(lambda: self.lines(*words), f"{words} in the log", timeout)

    def stop(self):
        """Asserts that it was running, and that it ends cleanly."""
        self.process.terminate()
        try:
            self.process.wait(timeout=30)
        finally:
            self.process.kill()
        assert self.process.returncode == 0, self.log
        assert_no_sanitizer_report(self.log)

    def kill(self):
        """As a crash would end it. Asserts that it was running."""
        self.killed = True
        self.process.kill()
        assert self.process.wait() == -signal.SIGKILL, self.log
        assert_no_sanitizer_report(self.log)

    def close(self):
        if not self.killed:
            self.stop()


class Site:
    def __init__(self, folder):
        self.folder = folder
        self.config = folder / "sicpd.conf"
        self._stack = ExitStack()
        self.snmpd = Snmpd()
        self._stack.callback(self.snmpd.close)
        self.snmp = Client(self.snmpd.folder, self.snmpd.port)
        self.sim = self.sicpd = None
        self.displays = {}  # name: the keys that reach it
        self.health, self.settings = 1, 0
        self.defaults = ""  # keys of the defaults group
        self.extra = ""  # further top-level configuration
        self.snmp_keys = ""  # further keys of the snmp group
        self.access = None  # a list makes sicpd an agent of its own
        self.addresses = [f"udp:127.0.0.1:{self.snmpd.port}"]  # on which it then listens

    def tty(self, name="tty"):
        return self.folder / name

    def play(self, *words, **keys):
        """Starts a simulator, and adds its displays. `sim` is the latest."""
        self.sim = self._stack.enter_context(Sim(BUILD, self.folder, *words, **keys))
        self.displays.update({name: shown.config for name, shown in self.sim.displays.items()})
        return self.sim

    def one(self, display="sicp-2.07", keys="", wait=True):
        """Plays one TCP display, "lobby" with index 1, and starts the site."""
        self.play("--tcp", "0", f"{display},name=lobby")
        self.start(lobby=keys, wait=wait)

    def index(self, name):
        return list(self.displays).index(name) + 1

    def listen(self, access=ACCESS):
        self.access = list(access)

    def catch_traps(self):
        """Call before start(), and after listen()."""
        trapd = Trapd()
        self._stack.callback(trapd.close)
        sink = f"trap2sink 127.0.0.1:{trapd.port} public"
        (self.snmpd.lines if self.access is None else self.access).append(sink)
        return trapd

    def write_config(self, **keys):
        """`keys` gives further keys by display name. A display whose keys in `displays` are None
        is left out, and keeps its index."""
        snmp = f'agentx = "{self.snmpd.agentx}";'
        if self.access is not None:
            snmp = (f'listen = "{",".join(self.addresses)}"; state_dir = "{self.folder}";'
                    f" access = {json.dumps(self.access)};")
        entries = [f"{{ index = {index}; name = {json.dumps(name, ensure_ascii=False)};"
                   f" {address} {keys.get(name, '')} }}"
                   for index, (name, address) in enumerate(self.displays.items(), 1) if address]
        self.config.write_text(
            f"snmp = {{ {snmp} {self.snmp_keys} }};\ndefaults = {{ {self.defaults} }};\n"
            f"poll = {{ health = {self.health}; settings = {self.settings}; }};\n"
            "displays = (\n" + ",\n".join(entries) + f"\n);\n{self.extra}\n")

    def launch(self, **popen):
        """Starts sicpd alone, on the configuration as written."""
        self.sicpd = Sicpd(self.config, self.folder / "sicpd.log", **popen)
        self._stack.callback(self.sicpd.close)

    def start(self, wait=True, env=None, **keys):
        """With `wait`, returns once every display has a verdict, and settings if polled."""
        self.write_config(**keys)
        if self.access is None:
            self.snmpd.start()
        self.launch(env=env)
        self.snmp.wait_for("sicpHealthInterval.0", self.health)
        if wait:
            self.settle()

    def settle(self, timeout=60):
        wait_until(lambda: "unknown" not in self.snmp.walk("sicpReachability").values(),
                   "a verdict on every display", timeout)
        if self.settings:
            wait_until(lambda: len(self.snmp.walk("sicpSettingsAge"))
                       >= list(self.snmp.walk("sicpPowerState").values()).count("on"),
                       "the settings", timeout)

    def reload(self, text=None, **keys):
        """Rewrites the configuration (to the bytes `text`, if given), and waits for the verdict."""
        if text is None:
            self.write_config(**keys)
        else:
            self.config.write_bytes(text)
        before = len(self.sicpd.lines("reloaded: ")) + len(self.sicpd.lines("reload refused"))
        self.sicpd.process.send_signal(signal.SIGHUP)
        wait_until(lambda: len(self.sicpd.lines("reloaded: ") + self.sicpd.lines("reload refused"))
                   > before, "the reload")

    def await_outcome(self, index):
        self.snmp.wait_for(f"sicpWriteState.{index}", "confirmed", "failed", "unconfirmed")

    def rounds(self, name, count=2):
        """Waits until the display has been asked for its serial code `count` more times."""
        def asked():
            return sum(frame.split()[-2] == "15" for frame in self.sim.frames(name))
        wanted = asked() + count
        wait_until(lambda: asked() >= wanted, f"{count} polls of {name}", 20 + 2 * count)

    def close(self):
        self._stack.close()
