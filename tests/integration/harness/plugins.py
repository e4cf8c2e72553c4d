"""Runs the plugins for a test, and holds every run to the Monitoring Plugins' conventions.

    check = Plugins.of(site.snmpd.port)
    check("temperature", "-d", "lobby").expect(OK, "35 C")
    check.until(CRITICAL, "", "-d", "lobby")
"""

import re
import subprocess
import time
from dataclasses import dataclass

from harness.common import BUILD

OK, WARNING, CRITICAL, UNKNOWN = range(4)
STATES = ["OK", "WARNING", "CRITICAL", "UNKNOWN"]
SINGLE_CHECKS = ["power", "source", "hours", "temperature", "fan", "serial"]

RANGE = r"(?:@?(?:~|-?[\d.]+)?:?(?:-?[\d.]+)?)"
METRIC = re.compile(rf"(\w+)=(-?\d+[cs]?(?:;{RANGE}){{0,2}}(?:;-?\d*){{0,2}})")


@dataclass
class Result:
    state: int
    summary: str
    perfdata: dict
    details: list

    def expect(self, state, *phrases):
        assert self.state == state, self
        for phrase in phrases:
            assert phrase in self.summary, self
        return self


def parse(process):
    assert process.stderr == b""
    assert len(process.stdout) < 8192
    first, *details = process.stdout.decode("utf-8").splitlines()
    summary, _, perfdata = first.partition("|")
    assert re.match(rf"SICP (\w+ )?{STATES[process.returncode]} - \S", summary), summary
    assert not any("|" in line for line in details)
    metrics = [METRIC.fullmatch(word) for word in perfdata.split()]
    assert all(metrics), perfdata
    return Result(process.returncode, summary.rstrip(), dict(m.groups() for m in metrics), details)


class Plugins:
    """`common` goes before the words of each run. The check "" is check_sicp itself."""

    def __init__(self, *common):
        self.common = common

    @classmethod
    def of(cls, port):
        return cls("-H", "127.0.0.1", "-p", port)

    def run(self, check, *words, **keys):
        program = BUILD / "_".join(filter(None, ["check_sicp", check]))
        command = [str(word) for word in (program, *self.common, *words)]
        return subprocess.run(command, capture_output=True, timeout=60, **keys)

    def __call__(self, check, *words, **keys):
        return parse(self.run(check, *words, **keys))

    def until(self, state, check, *words, saying=""):
        deadline = time.monotonic() + 40
        while True:
            result = self(check, *words)
            if result.state == state and saying in result.summary or time.monotonic() > deadline:
                return result.expect(state, saying)
            time.sleep(0.1)
