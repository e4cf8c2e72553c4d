"""What the simulator, sicpd and the managers say has happened."""

import json
import math
import re
import threading
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator, Optional

Cell = tuple[str, str]  # a display's name, and "sicpVolume" or "sicpScheduleStartHour.3"
POWER, SOURCE = "sicpPowerState", "sicpInputSource"
# An acknowledged source is served at once, though the display may take this long to report it.
SOURCE_SETTLES = 10.0


@dataclass
class Frame:
    """A Set that a display applied, with all the fields that it carried."""
    time: float
    display: str
    fields: dict[str, str]
    is_action: bool = False
    multicast: bool = False


@dataclass
class Verdict:
    """A line of sicpd's log. `time` is when we read it, so never too early."""
    time: float
    outcome: str
    why: str = ""


@dataclass
class Write:
    """One display's part of a SET."""
    cell: Cell
    value: str
    start: float
    end: float = math.inf
    answer: str = "timeout"  # "ok", or the SNMP error
    kind: str = "single"  # or "action", "multiple", "group"
    prompt: bool = True  # success means applied, and not merely accepted
    verdicts: list[Verdict] = field(default_factory=list)


@dataclass
class Sample:
    resident_kib: int
    descriptors: int


class Tail:
    """The whole lines that a file has gained."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offset = 0

    def lines(self) -> list[bytes]:
        with open(self._path, "rb") as file:
            file.seek(self._offset)
            *whole, rest = file.read().split(b"\n")
            self._offset = file.tell() - len(rest)
        return whole


def object_of(setting: str, instance: int = 1) -> str:
    name = "sicp" + setting.title().replace("-", "")
    return name if instance == 1 else f"{name}.{instance}"


class History:
    """The truth: each value that each display has had, and each Set that it has applied."""

    def __init__(self) -> None:
        self.changes: dict[Cell, list[tuple[float, Optional[str]]]] = defaultdict(list)
        self.sources_set: dict[str, list[tuple[float, str]]] = defaultdict(list)
        self.frames: list[Frame] = []
        self.troubles: dict[str, list[list[float]]] = defaultdict(list)  # faults, from and until
        # By setting and number, for the ranges whose few labels the MIB cannot carry.
        self.labels: dict[tuple[str, str], str] = {}
        self.requests = 0
        self._request = b""
        self._frame: Optional[Frame] = None

    def feed(self, line: bytes) -> None:
        """Takes a line of the simulator's log. Most are bytes on the wire, and are not parsed."""
        if b'"event":"rx"' in line:
            self.requests += 1
            self._request, self._frame = line, None
        elif b'"setting":' in line:
            self._take(json.loads(line))

    def _take(self, event: dict) -> None:
        display, setting = event["display"], object_of(event["setting"], event["instance"])
        value = None if event["value"] is None else event.get("label", str(event["value"]))
        if "label" in event:
            self.labels[setting, str(event["value"])] = event["label"]
        if event["event"] == "value":
            self.changes[display, setting].append((event["t"], value))
            return
        if not self._frame:
            multicast = json.loads(self._request)["hex"].split()[1] == "00"
            self._frame = Frame(event["t"], display, {}, event["event"] == "action", multicast)
            self.frames.append(self._frame)
        if value is not None:
            self._frame.fields[setting] = value
            if setting == SOURCE:
                self.sources_set[display].append((event["t"], value))

    def now(self, cell: Cell) -> Optional[str]:
        changes = self.changes.get(cell)
        return changes[-1][1] if changes else None

    def spans(self, cell: Cell, value: str) -> Iterator[tuple[float, float]]:
        """From when until when the cell had the value, latest first."""
        until = math.inf
        for since, held in reversed(self.changes.get(cell, [])):
            if held == value:
                yield since, until
            until = since

    def last_had(self, cell: Cell, value: str, by: float) -> Optional[float]:
        """The latest time, up to `by`, at which the cell had the value."""
        ends = [until for since, until in self.spans(cell, value) if since <= by]
        if cell[1] == SOURCE:
            ends += [since + SOURCE_SETTLES for since, source in self.sources_set[cell[0]]
                     if source == value and since <= by]
        return min(max(ends), by) if ends else None

    def time_in_reach(self, display: str, start: float, end: float) -> float:
        """How much of that time the display was on, and free of faults."""
        away = [*self.troubles[display], *self.spans((display, POWER), "off")]
        return end - start - sum(max(0, min(until, end) - max(since, start))
                                 for since, until in away)


class Journal:
    """The writes, each with what sicpd's log says of it."""

    LINE = re.compile(r"(\S+): write (\S+) from .* to (\w+): "
                      r"(confirmed|failed|unconfirmed|refused)(?:: (.*?))?(?: \(asked by .*\))?")
    OBJECTS = {"sicpGroupPower": POWER, "sicpGroupSource": SOURCE}

    def __init__(self) -> None:
        self.writes: list[Write] = []
        self.latest: dict[Cell, Write] = {}
        self.reloads: Counter[str] = Counter()

    def add(self, write: Write) -> None:
        self.writes.append(write)
        self.latest[write.cell] = write

    def feed(self, line: str, now: float) -> None:
        if match := self.LINE.fullmatch(line):
            display, name, value, outcome, why = match.groups("")
            write = self.latest.get((display, self.OBJECTS.get(name, name)))
            # With another value, it is about an undoing or an earlier write's read-back.
            if write and write.value == value:
                write.verdicts.append(Verdict(now, outcome, why))
        elif line.startswith(("reloaded:", "reload refused")):
            self.reloads["good" if line.startswith("reloaded:") else "bad"] += 1


class Record:
    """Both of those, for any thread: `with record:` locks them and brings them up to date."""

    def __init__(self, sim_log: Path, sicpd_log: Path) -> None:
        self.history, self.journal = History(), Journal()
        self._sim_log, self._sicpd_log = Tail(sim_log), Tail(sicpd_log)
        self._lock = threading.Lock()

    def __enter__(self) -> "Record":
        self._lock.acquire()
        try:
            lines, now = self._sicpd_log.lines(), time.monotonic()
            for line in lines:
                self.journal.feed(line.decode(errors="replace"), now)
            for line in self._sim_log.lines():
                self.history.feed(line)
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self._lock.release()
