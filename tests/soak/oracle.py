"""The rules. They look at records only, so that a test can show each of them broken.

None of them asks what sicpd made of a write. Whether an outcome is true, and when a Set may still
go out, is for the simulation to judge, which sees every frame in order.
"""

import math
from collections import defaultdict
from statistics import median
from typing import Iterator, NamedTuple, Optional

from soak.record import POWER, SOURCE, Cell, Frame, History, Sample, Write

LIVE = {POWER, SOURCE, "sicpTemperature", "sicpFanSpeed", "sicpSignal"}
LASTING = {"sicpOperatingHours", "sicpSerialCode", "sicpModel", "sicpFirmware",
           "sicpProtocolVersion", "sicpPlatform", "sicpPlatformVersion", "sicpBuildDate",
           "sicpAndroidFirmware"}
# Seconds for which a value may be served after the display has changed it. Identity and hours are
# kept for as long as a display is away, so only convergence limits their age.
AGE_LIMITS = {"health": 40, "settings": 150, "identity and hours": math.inf}
# Seconds for which a SET accounts for what its display applies. A write may have to wait for a
# display to start, which takes up to 90 s, and then for its turn.
WRITE_LIFETIME = 180
GROWTH_LIMIT_KIB = 512


class Violation(NamedTuple):
    rule: str
    text: str


def class_of(setting: str) -> str:
    return ("health" if setting in LIVE else "identity and hours" if setting in LASTING
            else "settings")


def judge_values(history: History, served: dict[Cell, str], start: float, end: float,
                 oldest: dict[str, float]) -> Iterator[Violation]:
    """For a walk between those times. Notes the greatest age of each class of value in `oldest`."""
    for cell, value in served.items():
        if (cell[1], value) == (POWER, "unknown"):
            continue
        had, kind = history.last_had(cell, value, end), class_of(cell[1])
        if had is None or start - had > AGE_LIMITS[kind]:
            yield Violation("never had" if had is None else "stale",
                            f"{end:.3f} {' '.join(cell)} was served as {value}")
        else:
            oldest[kind] = max(oldest.get(kind, 0), start - had)


def _asks_for(history: History, write: Write, frame: Frame) -> bool:
    """A SET of several cells may be undone, which puts back a value of the display's own."""
    setting = write.cell[1]
    if setting not in frame.fields or not write.time <= frame.time <= write.time + WRITE_LIFETIME:
        return False
    value = frame.fields[setting]
    if value == write.value:
        return True
    had = history.last_had(write.cell, value, math.nextafter(frame.time, 0))
    return (write.may_be_undone and had is not None
            and write.time - had <= AGE_LIMITS[class_of(setting)])


def judge_frames(history: History, writes: list[Write]) -> Iterator[Violation]:
    """The managers ask a display for the same action only once in a WRITE_LIFETIME."""
    writes_to = defaultdict(list)
    for write in writes:
        writes_to[write.cell[0]].append(write)
    done: set[Write] = set()
    for frame in history.frames:
        what = f"{frame.time:.3f} {frame.display} applied {frame.fields}"
        cause = next((write for write in writes_to[frame.display]
                      if _asks_for(history, write, frame)), None)
        if not cause:
            yield Violation("wrong display", f"{what}, which nobody asked of it")
        elif frame.is_action:
            if cause in done:
                yield Violation("action twice", f"{what} again, for the SET at {cause.time:.3f}")
            done.add(cause)


def judge_convergence(history: History, served: dict[Cell, str],
                      required: list[Cell]) -> Iterator[Violation]:
    """All that is served is true now, and each required cell that a display has is served."""
    for cell in sorted({*served, *required}):
        if served.get(cell) != history.now(cell):
            yield Violation("not converged", f"{' '.join(cell)} is served as {served.get(cell)},"
                            f" and is {history.now(cell)}")


def resident_by_third(samples: list[Sample]) -> list[int]:
    size = len(samples) / 3
    return [int(median(sample.resident_kib
                       for sample in samples[int(part * size):math.ceil((part + 1) * size)]))
            for part in range(3)]


def judge_memory(samples: list[Sample]) -> Iterator[Violation]:
    """The first third is left for the bounded queues and the allocator to fill."""
    _, middle, last = resident_by_third(samples)
    if last > middle + GROWTH_LIMIT_KIB:
        yield Violation("memory", f"resident memory grew from {middle} to {last} KiB")


def judge_descriptors(before: Sample, after: Sample) -> Iterator[Violation]:
    """Both are taken with every link open."""
    if after.descriptors > before.descriptors:
        yield Violation("descriptors", f"grew from {before.descriptors} to {after.descriptors}")


def judge_reload(kind: str, logged: dict[str, int]) -> Iterator[Violation]:
    if logged != {kind: 1}:
        yield Violation("reload", f"a {kind} file was not taken as one")


def judge_exit(status: Optional[int], log: str) -> Iterator[Violation]:
    if status != 0:
        yield Violation("exit", f"sicpd ended with status {status}")
    if "Sanitizer" in log or "runtime error" in log:
        yield Violation("exit", "a sanitizer has reported in sicpd's log")


def judge_activity(values_read: int, frames: list[Frame]) -> Iterator[Violation]:
    """An agent that serves nothing and refuses everything would break no other rule."""
    actions = sum(frame.is_action for frame in frames)
    for what, count in [("value was served", values_read), ("action was run", actions),
                        ("setting was written", len(frames) - actions)]:
        if not count:
            yield Violation("idle", f"no {what} while the faults went on")
