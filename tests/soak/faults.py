"""What goes wrong with displays and links, and the values that change at them.

A fault is a generator: it acts, yields the seconds to wait, and at last puts things right.
A display can have three at a time, on top of its quirks: noise, one of its own, and its link's.
"""

import heapq
import itertools
import threading
import time
from collections import Counter
from random import Random
from typing import Iterator

from soak.layout import MODELS, Layout, Unit
from soak.record import POWER, Record, object_of
from soak.traffic import Managers

Fault = Iterator[float]
FAULTS_PER_SECOND, CHANGES_PER_SECOND = 4, 10

# The words that begin a mode, and those that end it. {late} is around or past the 500 ms timeout.
NOISE = {
    "junk": ("junk", "junk=no"),
    "repeated": ("repeat=1", "repeat=0"),
    "split": ("split", "split=0"),
    "merged": ("merge", "merge=no"),
    "echoed": ("echo", "echo=no"),
}
MODES = {
    "late": ("late={late}", "late=0"),
    "late once": ("late-once={late}", "late-once=0"),
    "late and overtaken": ("late-once={late} overtaken", "late-once=0 overtaken=no"),
    "late for one": ("late={late} late-for={setting} overtaken",
                     "late=0 late-for=none overtaken=no"),
    "late acknowledgement": ("late={late} late-on=sets", "late=0 late-on=any"),
    "slow": ("late={slow}", "late=0"),
    "silent": ("silent", "silent=no"),
    "NAV": ("nav=all", "nav=none"),
    "NAV for some": ("nav=source+brightness+temperature", "nav=none"),
    "refused Sets": ("refuse=all", "refuse=none"),
    "no acknowledgement": ("no-ack=all", "no-ack=none"),
    "standby": ("power=off", "power=on"),
}
LINK_MODES = {
    "wedged": ("wedge=now", "wedge=no"),
    "refused link": ("link=refuse", "link=up"),
    "reset link": ("link=reset", "link=up"),
    "half-open link": ("link=half-open", "link=up"),
    "unplugged link": ("link=unplugged", "link=up"),
    "dropped link": ("link=drop", "link=up"),
}
LATE_FOR = ["signal", "hours", "serial", "temperature", "schedule-start-hour"]
KINDS = [*NOISE, *MODES, *LINK_MODES, "repeated from far back", "replaced",
         "replaced by another kind"]
CHANGING = ["operating-hours", "temperature", "input-source", "fan-speed", "signal", "volume",
            "brightness", "contrast"]


class Faults:
    def __init__(self, layout: Layout, record: Record, managers: Managers, random: Random) -> None:
        self._layout, self._record, self._managers, self._random = layout, record, managers, random
        self._busy: set[str] = set()  # the places that have a fault
        self._stop = threading.Event()
        self._plays = {"repeated from far back": self._repeat_more, "replaced": self._swap,
                       "replaced by another kind": self._swap_kind}
        self.played: Counter[str] = Counter()
        self.changes = 0

    def _tell(self, unit: Unit, *words: str) -> None:
        self._layout.sim.send(" ".join([unit.name, *words]))

    def _mode(self, unit: Unit, begin: str, end: str) -> Fault:
        random = self._random
        self._tell(unit, begin.format(
            late=random.randrange(450, 1800), slow=random.randrange(50, 400),
            setting=random.choice(LATE_FOR)))
        yield random.uniform(1, 8)
        # "wedge=no" also ends the quirk.
        self._tell(unit, end)
        if end == "wedge=no" and "wedge=overlap+boot" in unit.quirks:
            self._tell(unit, "wedge=overlap+boot")

    def _repeat_more(self, unit: Unit) -> Fault:
        """A reply from before the fence passes for the real one, unless the display is known to
        repeat itself and the real one follows soon."""
        self._tell(unit, "repeat=1")
        yield from self._await_exchanges(unit, 10)
        depth = 1 if self._stop.is_set() else self._random.randint(2, 4)
        yield from self._mode(unit, f"repeat={depth}", "repeat=0")

    def _await_exchanges(self, unit: Unit, count: int) -> Fault:
        def requests() -> int:
            return self._layout.sim.stats(unit.name)[unit.name]["requests"]
        wanted = requests() + count
        while requests() < wanted and not self._stop.is_set():
            yield 1

    def _replace(self, unit: Unit, model: str) -> None:
        """It is silent until it has its own values, so that it never shows the default ones."""
        dialect, *keys = model.split(",")
        unit.model = model
        group = [] if any("group" in key for key in keys) else ["group=1"]
        self._tell(unit, "silent", f"replace={dialect}", *keys, *group, f"mac={unit.mac}")
        with self._record as record:
            words = unit.own_values(record.history, self._random)
        self._tell(unit, *words, "silent=no")

    def _swap(self, unit: Unit) -> Fault:
        self._replace(unit, unit.model)
        yield 1

    def _swap_kind(self, unit: Unit) -> Fault:
        """Another dialect gives the same bytes another meaning, so the old unit has to be missed
        before the new one speaks."""
        self._tell(unit, "silent")
        since = time.monotonic()
        while not self._managers.seen_lost(unit, since) and not self._stop.is_set():
            yield 0.5
        if self._stop.is_set():
            self._tell(unit, "silent=no")
        else:
            self._replace(unit, self._random.choice(MODELS))

    def _fault(self, kind: str) -> Fault:
        def place(unit: Unit) -> str:
            return unit.link if kind in LINK_MODES else unit.name + " noise" * (kind in NOISE)
        free = [unit for unit in self._layout.units if place(unit) not in self._busy
                and not (unit.multicast and kind == "replaced by another kind")]
        # Left to chance, two would seldom meet.
        troubled = [unit for unit in free if {unit.name, f"{unit.name} noise"} & self._busy]
        unit = self._random.choice(troubled if troubled and self._random.random() < 0.5 else free)
        victims = [other for other in self._layout.units if place(other) == place(unit)]
        for victim in victims:
            victim.faults += 1
        self._busy.add(place(unit))
        self.played[kind] += 1
        if kind in self._plays:
            yield from self._plays[kind](unit)
        else:
            yield from self._mode(unit, *{**NOISE, **MODES, **LINK_MODES}[kind])
        self._busy.remove(place(unit))
        for victim in victims:
            victim.faults -= 1

    def _change_values(self) -> Fault:
        while not self._stop.is_set():
            unit, setting = self._random.choice(self._layout.units), self._random.choice(CHANGING)
            with self._record as record:
                has_it = record.history.now((unit.name, object_of(setting)))
                # Displays that were switched off come back, or half the site would be dark.
                wake = record.history.now((unit.name, POWER)) == "off" and (
                    unit.name not in self._busy)
            if has_it:
                self._tell(unit, f"{setting}={unit.own_value(setting, self._random)}",
                           *["power=on"] * wake)
                self.changes += 1
            yield 1 / CHANGES_PER_SECOND

    def play(self, stop: threading.Event) -> None:
        """Deals the kinds like a pack of cards, so that a short run has them all. Once stopped, it
        lifts every fault."""
        self._stop = stop
        order = itertools.count()
        waiting = [(0.0, next(order), self._change_values())]
        pack: list[str] = []
        next_fault = time.monotonic()
        while waiting:
            if next_fault <= waiting[0][0] and not stop.is_set():
                pack = pack or self._random.sample(KINDS, len(KINDS))
                heapq.heappush(waiting, (next_fault, next(order), self._fault(pack.pop())))
                next_fault += 1 / FAULTS_PER_SECOND
            due, _, fault = heapq.heappop(waiting)
            stop.wait(due - time.monotonic())
            pause = next(fault, None)
            if pause is not None:
                heapq.heappush(waiting, (time.monotonic() + pause, next(order), fault))
