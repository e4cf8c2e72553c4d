"""The managers: Net-SNMP's own clients, reading and writing all the time."""

import math
import re
import threading
import time
from collections import Counter
from random import Random
from typing import Optional

from harness.mibfile import MibFile
from soak import oracle
from soak.layout import Layout, Unit
from soak.record import POWER, SOURCE, Cell, Record, Write, object_of

SETTINGS = ["volume", "brightness", "contrast", "fan-speed", "input-source"]
ACTIONS = {"sicpVolumeStep": ["up", "down"], "sicpScreenshot": ["execute"],
           "sicpRemoteKey": ["menu", "volumeUp"], "sicpRestart": ["android"]}
ACTIONS_OF = {"sicp-1.86": ["sicpVolumeStep"], "pm-48": ["sicpRemoteKey"],
              "sicp-2.07": ["sicpVolumeStep", "sicpScreenshot"] * 3 + ["sicpRestart"]}
REACHABILITY = "sicpReachability"
HOT_COLUMNS = [*sorted(oracle.LIVE), "sicpOperatingHours", "sicpSerialCode", "sicpVolume",
               "sicpBrightness", "sicpContrast", "sicpScheduleStartHour", REACHABILITY]
TIMEOUT = "-t6"  # outlasts a pause of snmpd

Part = tuple[Unit, str, str]  # with the object and the value


class Managers:
    def __init__(self, layout: Layout, record: Record) -> None:
        self._layout, self._record, self._snmp = layout, record, layout.site.snmp
        self._lost: dict[str, float] = {}
        self._action_asked_at: dict[tuple[str, str, str], float] = {}
        self.snmpd_up = threading.Event()
        self.snmpd_up.set()
        self.values_read = 0
        self.oldest: dict[str, float] = {}
        self.sets: Counter[str] = Counter()
        self.answers: Counter[str] = Counter()
        self.violations: list[oracle.Violation] = []
        with record:
            known = {setting.split(".")[0] for _, setting in record.history.changes}
        self.columns = sorted(known & set(MibFile(layout.site.snmpd.folder).oids))

    def walk(self, column: str) -> Optional[dict[Cell, str]]:
        """Judges whatever it gets, but returns only a whole column."""
        start = time.monotonic()
        result = self._snmp.run("snmpbulkwalk", column, options=["-Cr50", TIMEOUT, "-Oq"])
        end = time.monotonic()
        served = {}
        with self._record as record:
            for index, item, value in re.findall(
                    rf"(?m)^{column}\.(\d+)(\.\d+)? (?!No more|No Such)(.*)$", result.stdout):
                setting = column + ("" if item == ".1" else item)
                served[f"d{index}", setting] = record.history.labels.get((setting, value), value)
            if column == REACHABILITY:
                self._lost = {name: start for (name, _), value in served.items()
                              if value in ("unreachable", "asleep")}
            else:
                self.values_read += len(served)
                self.violations += oracle.judge_values(record.history, served, start, end,
                                                       self.oldest)
        return None if result.returncode else served

    def seen_lost(self, unit: Unit, since: float) -> bool:
        return self._lost.get(unit.name, 0) > since

    def read(self, stop: threading.Event, random: Random, columns: list[str]) -> None:
        while not stop.is_set():
            for column in random.sample(columns, len(columns)):
                if not stop.wait(0.1) and self.snmpd_up.wait(1):
                    self.walk(column)

    def _claim_action(self, part: Part, now: float) -> bool:
        """Nothing in a frame says which SET it is for, so two for one action must not overlap."""
        unit, name, value = part
        key = unit.name, name, value
        if now <= self._action_asked_at.get(key, -math.inf) + oracle.WRITE_LIFETIME:
            return False
        self._action_asked_at[key] = now
        return True

    def _target(self, random: Random) -> Unit:
        """Half of the writes go where something is going wrong."""
        troubled = [unit for unit in self._layout.units if unit.faults]
        return random.choice(troubled if troubled and random.random() < 0.5 else self._layout.units)

    def _setting(self, unit: Unit, random: Random) -> Part:
        setting = random.choice([setting for setting in SETTINGS
                                 if self._record.history.now((unit.name, object_of(setting)))])
        return unit, object_of(setting), unit.own_value(setting, random)

    def _plan(self, kind: str, random: Random) -> tuple[list[Part], Optional[list[str]]]:
        """The parts, and the client's words if they are not simply those of the parts."""
        unit = self._target(random)
        if kind == "group":
            group = random.choice(self._layout.groups)
            name, setting, value = random.choice([
                ("sicpGroupPower", POWER, random.choice(["on", "on", "off"])),
                ("sicpGroupSource", SOURCE, unit.own_value("input-source", random))])
            return ([(member, setting, value) for member in group.members],
                    [f"{name}.{group.index}", "i", value])
        if kind == "multiple":
            units = [unit, *random.choices([unit, *random.sample(self._layout.units, 3)], k=3)]
            parts = [self._setting(each, random) for each in units]
            return list({(part[0].name, part[1]): part for part in parts}.values()), None
        if kind == "action":
            while unit.model.split(",")[0] not in ACTIONS_OF:
                unit = self._target(random)
            name = random.choice(ACTIONS_OF[unit.model.split(",")[0]])
            return [(unit, name, random.choice(ACTIONS[name]))], None
        if self._record.history.now((unit.name, POWER)) == "off" or random.random() < 0.1:
            return [(unit, POWER, random.choice(["on", "on", "off"]))], None
        return [self._setting(unit, random)], None

    def _write_once(self, random: Random) -> None:
        kind = random.choices(["single", "multiple", "action", "group"], [8, 4, 6, 1])[0]
        with self._record as record:
            parts, words = self._plan(kind, random)
            now = time.monotonic()
            if kind == "action" and not self._claim_action(parts[0], now):
                return
            self.sets[kind] += 1
            record.writes += [Write(now, (unit.name, name), value, may_be_undone=kind == "multiple")
                              for unit, name, value in parts]
        words = words or [word for unit, name, value in parts
                          for word in (f"{name}.{unit.index}", "i", value)]
        result = self._snmp.run("snmpset", *words, options=[TIMEOUT])
        reason = re.search(r"Reason: \(?(\w+)|(Timeout)", result.stderr)
        if result.returncode and not reason:
            raise RuntimeError(f"snmpset {words}: {result.stderr}")
        with self._record:
            self.answers[(reason[1] or "timeout") if reason else "success"] += 1

    def write(self, stop: threading.Event, random: Random) -> None:
        while not stop.wait(random.uniform(0, 0.3)):
            if self.snmpd_up.wait(1):
                self._write_once(random)
