"""A simulated site with default polling, and the instruments that the cases share."""

import functools
import json
import os
import re
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from harness.common import BUILD, cpu_seconds, wait_until
from harness.site import Site

REPLY_MS = 20
PERIOD = 10
MEMORY_MIB = 72
NULL_ROOT = ".1.3.6.1.4.1.8072.9999.9999.4999"
SITE_SIZE = 10
ZONES = ("Europe/London", "America/New_York", "Asia/Tokyo")
PER_SIMULATOR = 5000  # two descriptors each


def core_shares(rigs):
    """The share of a core that each agent uses in one period."""
    before = [cpu_seconds(rig.sicpd.process) for rig in rigs]
    time.sleep(PERIOD)
    return [(cpu_seconds(rig.sicpd.process) - used) / PERIOD for rig, used in zip(rigs, before)]


def resident_bytes(process, field="VmRSS"):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(rf"{field}:\s+(\d+)", status)[1]) * 1024


def run_timed(command, env=None, quiet=False):
    """The wall and CPU seconds of a command that has to succeed."""
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], env=env, stdin=subprocess.DEVNULL,
                               stdout=subprocess.DEVNULL,
                               stderr=subprocess.DEVNULL if quiet else None)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    wall = time.perf_counter() - start
    assert process.returncode == 0, command
    return wall, usage.ru_utime + usage.ru_stime


@contextmanager
def running(program, *words, **popen):
    with subprocess.Popen([BUILD / "tests/bench" / program, *map(str, words)], text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, **popen) as process:
        try:
            yield process
        finally:
            process.kill()


class Rig(Site):
    def __init__(self):
        self._scratch = tempfile.TemporaryDirectory(prefix="sicp-bench-")
        super().__init__(Path(self._scratch.name))
        self.health, self.settings = PERIOD, 600
        self.sims = []
        self.bare_env = {**self.snmp.env, "MIBS": "", "MIBDIRS": ""}
        (self.snmpd.folder / "state/cert_indexes").mkdir(parents=True)
        self.peer = f"127.0.0.1:{self.snmpd.port}"
        self._client = self._stack.enter_context(
            running("timed_client", self.peer, "private", env=self.bare_env))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()
        self._scratch.cleanup()

    def add(self, count, dialect="sicp-2.07"):
        """Plays that many more displays, each on a TCP port of its own."""
        for done in range(0, count, PER_SIMULATOR):
            self.sims.append(self.play(
                "--tcp", f"0,count={min(PER_SIMULATOR, count - done)}",
                f"{dialect},name=d{len(self.sims)},delay={REPLY_MS}", log=False))

    def add_group(self, size):
        members = json.dumps(list(self.displays)[:size])
        self.extra = f'groups = ( {{ index = 1; name = "wall"; members = {members}; }} );'

    def add_sites(self, hours='"00:00-24:00"', zones=ZONES):
        """Puts the displays in sites of ten, which the agent switches by these hours."""
        sites = [f'{{ index = {1000 + number}; name = "shop-{number}"; expect_hours = {hours};'
                 f' timezone = "{zones[number % len(zones)]}"; special_days = "02-29 00:00-24:00";'
                 ' expect_power = "on"; outside_hours = "off"; switching = true;'
                 ' stagger_ms = 500; }'
                 for number in range(len(self.displays) // SITE_SIZE)]
        self.extra += "sites = (\n" + ",\n".join(sites) + "\n);"
        for place, name in enumerate(self.displays):
            self.displays[name] += f' site = "shop-{place // SITE_SIZE}";'

    @contextmanager
    def null_agent(self):
        """A subagent that does nothing but serve a value for each display, under NULL_ROOT."""
        count = len(self.displays)
        with running("null_agent", self.snmpd.agentx, NULL_ROOT, count, env=self.bare_env):
            wait_until(lambda: len(self.snmp.walk(NULL_ROOT)) == count, "the do-nothing subagent")
            yield

    def tell_all(self, line):
        for sim in self.sims:
            sim.send(line)

    def stats(self):
        return [entry for sim in self.sims for entry in sim.stats().values()]

    def await_settings(self, hurry=False):
        """With `hurry`, the displays reply at once until all their settings have been read."""
        self.tell_all(f"* delay={0 if hurry else REPLY_MS}")
        while len(self.snmp.walk("sicpSettingsAge")) < len(self.displays):
            assert self.sicpd.process.poll() is None, self.sicpd.log
            time.sleep(2 if hurry else 5)
        self.tell_all(f"* delay={REPLY_MS}")

    @functools.cache
    def oid(self, name):
        return subprocess.check_output(["snmptranslate", "-On", "-IR", name], env=self.snmp.env,
                                       text=True).strip()

    def ask(self, name, index, value=""):
        """A GET, or with `value` a SET: its seconds, and the number in the answer or None."""
        print(f"{self.oid(name)}.{index} {value}".strip(), file=self._client.stdin, flush=True)
        micros, number = self._client.stdout.readline().split()
        return int(micros) / 1e6, None if number == "none" else int(number)

    def column_micros(self, name, per_request):
        """The time for each value in a bulk walk of a full column, without a program's start."""
        count = len(self.displays)
        print(f"walk {self.oid(name)} {count} {per_request}", file=self._client.stdin, flush=True)
        micros, values = map(int, self._client.stdout.readline().split())
        assert values == count, f"{name} has {values} values for {count} displays"
        return micros / count

    def pin_to(self, core):
        """Keeps the client, snmpd and the agent on one core."""
        for process in self._client, self.snmpd.process, self.sicpd.process:
            for thread in os.listdir(f"/proc/{process.pid}/task"):
                os.sched_setaffinity(int(thread), {core})

    def await_count(self, name, count):
        wait_until(lambda: self.ask(name, 0)[1] == count, f"{name} to be {count}", 120)

    def walk_seconds(self, oid):
        return run_timed(["snmpbulkwalk", "-v2c", "-cpublic", "-r0", "-t5", "-Onq", "-Cr50",
                          self.peer, oid], self.bare_env)[0]
