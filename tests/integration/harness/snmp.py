"""Private copies of snmpd and snmptrapd on loopback, and the Net-SNMP clients."""

import calendar
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from harness.common import BUILD, SOURCE, free_port, pause_since, wait_until

V3_USER, V3_AUTH, V3_PRIV = "operator", "auth-secret", "priv-secret"
V3 = ["-v3", "-l", "authPriv", "-u", V3_USER, "-a", "SHA", "-A", V3_AUTH, "-x", "AES",
      "-X", V3_PRIV]
ACCESS = ["rocommunity public 127.0.0.1", "rwcommunity private 127.0.0.1",
          f"createUser {V3_USER} SHA {V3_AUTH} AES {V3_PRIV}", f"rwuser {V3_USER} priv"]


def environment(folder, mibs=None):
    """Keeps a Net-SNMP program away from the system's files."""
    return {**os.environ, "SNMPCONFPATH": str(folder), "SNMP_PERSISTENT_DIR": f"{folder}/state",
            "MIBDIRS": f"{mibs or BUILD / 'mibs'}:{SOURCE / 'mib/stand-ins'}", "MIBS": "SICP-MIB",
            "PATH": os.environ["PATH"] + ":/usr/sbin"}


def seconds_of(date):
    """Since 1970, of a DateAndTime as the Net-SNMP tools show it."""
    assert date.endswith(".0,+0:0"), date
    return calendar.timegm(time.strptime(date, "%Y-%m-%d,%H:%M:%S.0,+0:0"))


def _value(text):
    if text.startswith("No Such"):
        return None
    kind, _, value = text.partition(": ")
    if kind == "STRING" or text == '""':
        return value
    if kind == "BITS":
        return re.findall(r"(\w+)\(", value)
    return int(value) if re.fullmatch(r"-?\d+", value) else value.split("(")[0] or value


class Client:
    """Names are those of the MIB: get("sicpPowerState.1") is "on", and None for an absent cell."""

    def __init__(self, folder, port):
        self.port = port
        self.env = environment(folder)

    def run(self, tool, *words, auth=("-v2c", "-c", "private"), options=()):
        return subprocess.run(
            [tool, *auth, "-r0", "-t5", "-OsUb", *options, f"127.0.0.1:{self.port}",
             *map(str, words)], env=self.env, capture_output=True, text=True, timeout=120)

    def _cells(self, tool, *words, **keys):
        result = self.run(tool, *words, **keys)
        assert result.returncode == 0, result.stderr
        pairs = (line.split(" = ", 1) for line in result.stdout.splitlines())
        return [(name, _value(text)) for name, text in pairs if not text.startswith("No more")]

    def get(self, *names, **keys):
        values = [value for _, value in self._cells("snmpget", *names, **keys)]
        return values if len(names) > 1 else values[0]

    def walk(self, name="sicpMIB"):
        cells = self._cells("snmpbulkwalk", name, options=["-Cr50"])
        return {cell: value for cell, value in cells if value is not None}

    def set(self, *pairs, timeout=5, **keys):
        """set(name, value, ...) returns None, or the SNMP error."""
        words = []
        for name, value in zip(pairs[::2], pairs[1::2]):
            words += [name, "a" if str(value).count(".") == 3 else "i", value]
        # -Ir: it is for the agent, not the client, to check the range.
        result = self.run("snmpset", *words, options=[f"-t{timeout}", "-Ir", "--"], **keys)
        if result.returncode == 0:
            return None
        reason = re.search(r"Reason: \(?(\w+)", result.stderr)
        return reason[1] if reason else result.stderr

    def peek(self, name):
        """As get, but also None while nobody answers."""
        result = self.run("snmpget", name, options=["-t0.5"])
        return None if result.returncode else _value(result.stdout.strip("\n").split(" = ", 1)[1])

    def wait_for(self, name, *wanted, timeout=20):
        start = time.monotonic()
        while (value := self.peek(name)) not in wanted:
            assert time.monotonic() < start + timeout, f"{name} is {value!r}, not {wanted}"
            pause_since(start)


class Daemon:
    """A Net-SNMP daemon, in a folder whose path is short enough for a socket."""

    transport = "udp"

    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="sicp-snmp-"))
        self.port = free_port()
        self.log = self.folder / "log"
        self.process = None

    def launch(self, program, lines, *options):
        config = self.folder / "daemon.conf"
        config.write_text("\n".join(lines) + "\n")
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                [program, "-f", "-Lo", "-C", "-c", config, *options,
                 f"{self.transport}:127.0.0.1:{self.port}"],
                env=environment(self.folder), stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        wait_until(lambda: "NET-SNMP version" in self.log.read_text(errors="replace")
                   or self.process.poll() is not None, f"{program} to start")
        assert self.process.poll() is None, self.log.read_text()

    def pause(self):
        self.process.send_signal(signal.SIGSTOP)

    def resume(self):
        self.process.send_signal(signal.SIGCONT)

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def close(self):
        self.kill()
        shutil.rmtree(self.folder)


class Snmpd(Daemon):
    """Not running until start(). `lines` are added to its configuration."""

    def __init__(self):
        super().__init__()
        self.agentx = self.folder / "agentx"
        self.lines = []

    def start(self):
        self.launch("snmpd", ["master agentx", f"agentXSocket {self.agentx}",
                              "dontLogTCPWrappersConnects yes", *ACCESS, *self.lines],
                    "-I", "-smux")


class Trapd(Daemon):
    def __init__(self, lines=(), port=None, transport="udp"):
        super().__init__()
        self.port, self.transport = port or self.port, transport
        self.launch("snmptrapd", ["disableAuthorization yes", r"format2 trap\t%v\n", *lines],
                    "-n", "-X", "-OsUb")

    def traps(self, name=None):
        """Ours so far, as (name, {cell: value})."""
        found = []
        for line in self.log.read_text(errors="replace").split("\n")[:-1]:
            if line.startswith("trap\t"):
                pairs = [field.split(" = ", 1) for field in line.split("\t")[2:]]
                cells = {cell: _value(text) for cell, text in pairs[1:]}
                found.append((_value(pairs[0][1]), cells))
        return [trap for trap in found if trap[0].startswith("sicp") and name in (None, trap[0])]

    def changes(self):
        """As traps, without the agent's starts."""
        return [trap for trap in self.traps() if trap[0] != "sicpAgentStarted"]
