"""What goes wrong with snmpd and the configuration file."""

import itertools
import signal
import threading
from collections import Counter
from random import Random

from harness.common import wait_until
from soak.layout import Layout
from soak.oracle import Violation, judge_reload
from soak.record import Record
from soak.traffic import Managers

EDITS = ["", "read_only = true;", "timeout_ms = 450;", "temperature_warning = 40;",
         'expect_power = "on";', "zero_bezel = false;"]


class Upsets:
    def __init__(self, layout: Layout, record: Record, managers: Managers) -> None:
        self._layout, self._site = layout, layout.site
        self._record, self._managers = record, managers
        self.played: Counter[str] = Counter()
        self.violations: list[Violation] = []

    def upset_snmpd(self, stop: threading.Event, random: Random) -> None:
        snmpd = self._site.snmpd
        for kind in itertools.cycle(["snmpd paused", "snmpd killed"]):
            if stop.wait(random.uniform(4, 8) if len(self.played) < 4 else random.uniform(5, 30)):
                return
            self.played[kind] += 1
            if kind == "snmpd paused":
                snmpd.pause()
                stop.wait(random.uniform(0.5, 3))
                snmpd.resume()
            else:
                self._managers.snmpd_up.clear()
                snmpd.kill()
                stop.wait(random.uniform(0, 2))
                snmpd.start()
                self._managers.snmpd_up.set()

    def _reload(self, kind: str) -> None:
        def counts() -> Counter[str]:
            with self._record as record:
                return record.reloads.copy()
        before = counts()
        self._site.sicpd.process.send_signal(signal.SIGHUP)
        outcome = wait_until(lambda: counts() - before, "the reload", 60)
        self.played[f"{kind} reload"] += 1
        self.violations += judge_reload(kind, outcome)

    def _spoil(self, random: Random) -> None:
        good = self._site.config.read_bytes()
        inside = random.randrange(good.index(b"displays = (") + 12, good.index(b"\n);"))
        self._site.config.write_bytes(random.choice([
            b"", good[:inside], good[:inside] + b"\xff\0@{" + good[inside:], good + b"/* unclosed",
            good + b"colour = 1;", good.replace(b" id = 1;", b" id = 4294967297;"),
            good.replace(b'name = "d', b'name = "d"; location = "')]))

    def reload(self, stop: threading.Event, random: Random) -> None:
        """Ends with every display back in the file."""
        units = self._layout.units
        members = {unit.name for group in self._layout.groups for unit in group.members}
        removable = [unit.name for unit in units if unit.name not in members and not unit.multicast]
        for kind in itertools.cycle(["good", "bad", "good"]):
            if stop.wait(random.uniform(1, 5)):
                break
            self._layout.write_config(
                set(random.sample(removable, 3)),
                {unit.name: random.choice(EDITS) for unit in random.sample(units, 10)})
            if kind == "bad":
                self._spoil(random)
            self._reload(kind)
        self._layout.write_config(set(), {})
        self._reload("good")
