"""What the simulator, sicpd and the managers say has happened."""

import json
import math
import threading
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

Cell = tuple[str, str]  # a display's name, and "sicpVolume" or "sicpScheduleStartHour.3"
POWER, SOURCE = "sicpPowerState", "sicpInputSource"


@dataclass
class Frame:
    """A Set that a display applied, with all the fields that it carried."""
    time: float
    display: str
    fields: dict[str, str]
    is_action: bool = False


@dataclass(frozen=True)
class Write:
    """One display's part of a SET, which began at `time`."""
    time: float
    cell: Cell
    value: str
    may_be_undone: bool = False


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
        self._sources_set: dict[Cell, list[tuple[float, str]]] = defaultdict(list)
        self.frames: list[Frame] = []
        # By setting and number, for the ranges whose few labels the MIB cannot carry.
        self.labels: dict[tuple[str, str], str] = {}
        self.requests = 0
        self._frame: Optional[Frame] = None

    def feed(self, line: bytes) -> None:
        """Takes a line of the simulator's log. Most are bytes on the wire, and are not parsed."""
        if b'"event":"rx"' in line:
            self.requests += 1
            self._frame = None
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
            self._frame = Frame(event["t"], display, {}, event["event"] == "action")
            self.frames.append(self._frame)
        if value is not None:
            self._frame.fields[setting] = value
            if setting == SOURCE:
                self._sources_set[display, setting].append((event["t"], value))

    def now(self, cell: Cell) -> Optional[str]:
        changes = self.changes.get(cell)
        return changes[-1][1] if changes else None

    def last_had(self, cell: Cell, value: str, by: float) -> Optional[float]:
        """The latest time, up to `by`, at which the cell had the value. A display has a source from
        the Set on, though it may take seconds to report it."""
        times = [time for time, source in self._sources_set.get(cell, [])
                 if source == value and time <= by]
        until = math.inf
        for since, held in reversed(self.changes.get(cell, [])):
            if held == value and since <= by:
                times.append(min(until, by))
                break
            until = since
        return max(times, default=None)


class Record:
    """All that has happened, for any thread: `with record:` locks it and brings it up to date."""

    def __init__(self, sim_log: Path, sicpd_log: Path) -> None:
        self.history = History()
        self.writes: list[Write] = []
        self.reloads: Counter[str] = Counter()  # by sicpd's log: "good" if taken, "bad" if refused
        self._sim_log, self._sicpd_log = Tail(sim_log), Tail(sicpd_log)
        self._lock = threading.Lock()

    def __enter__(self) -> "Record":
        self._lock.acquire()
        try:
            for line in self._sicpd_log.lines():
                if line.startswith((b"reloaded:", b"reload refused")):
                    self.reloads["good" if line.startswith(b"reloaded:") else "bad"] += 1
            for line in self._sim_log.lines():
                self.history.feed(line)
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self._lock.release()
