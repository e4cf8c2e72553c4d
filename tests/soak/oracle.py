"""The rules. They look at records only, so that a test can show each of them broken."""

import math
from collections import defaultdict
from statistics import median
from typing import Iterator, NamedTuple, Optional

from soak.record import POWER, SOURCE, Cell, Frame, History, Sample, Write

LIVE = {POWER, SOURCE, "sicpTemperature", "sicpFanSpeed", "sicpSignal"}
LASTING = {"sicpOperatingHours", "sicpSerialCode", "sicpModel", "sicpFirmware",
           "sicpProtocolVersion", "sicpPlatform", "sicpPlatformVersion", "sicpBuildDate",
           "sicpAndroidFirmware"}
# Seconds for which a value may be served after the display has changed it.
# Identity is not read while a power on is followed, which may take 90 of them.
AGE_LIMITS = {"live": 40, "lasting": 90 + 60, "setting": 150}

REFUSALS = {"noCreation", "notWritable", "wrongValue", "inconsistentValue"}
# The reasons for "failed" that do not claim that the display was left untouched.
FAILED_AFTER_SENDING = ("read back", "the display stays off", "the display has not answered since",
                        "another display has taken its place")
PATIENCE = 140  # the longest that sicpd follows a write: a wait for its turn, then for a boot
SOURCE_DELAY = 10  # seconds that a source has to show
PER_INPUT = {"sicpBrightness", "sicpContrast"}  # of those that the managers write
IN_TRANSIT = 5  # for a busy simulator to read a frame that was sent in time
GROWTH_LIMIT_KIB = 512


class Violation(NamedTuple):
    rule: str
    text: str


def class_of(setting: str) -> str:
    return "live" if setting in LIVE else "lasting" if setting in LASTING else "setting"


def age_of(history: History, cell: Cell, value: str, start: float, end: float) -> Optional[float]:
    """How stale a value was that was served between those times. None if it was never true."""
    had = history.last_had(cell, value, end)
    if had is None or had >= start:
        return None if had is None else 0
    # Identity and hours stay while a display is away, so only its time in reach counts.
    return max(0, history.time_in_reach(cell[0], had, start)) if cell[1] in LASTING else start - had


def judge_values(history: History, served: dict[Cell, str], start: float, end: float,
                 oldest: dict[str, float]) -> Iterator[Violation]:
    """Also notes the greatest age of each class of value in `oldest`."""
    for cell, value in served.items():
        if (cell[1], value) == (POWER, "unknown"):
            continue
        age, kind = age_of(history, cell, value, start, end), class_of(cell[1])
        if age is None:
            yield Violation("never had", f"{end:.3f} {' '.join(cell)} was served as {value}")
        elif age > AGE_LIMITS[kind]:
            yield Violation("stale", f"{end:.3f} {' '.join(cell)} was served as {value}")
        elif age > oldest.get(kind, 0):
            oldest[kind] = age


def is_confirmed(write: Write) -> bool:
    return (write.answer == "ok" and write.prompt
            or any(verdict.outcome == "confirmed" for verdict in write.verdicts))


def is_unsent(write: Write) -> bool:
    """Whether the manager or the log was told that it has not touched the display."""
    first = write.verdicts[0] if write.verdicts else None
    return write.answer in REFUSALS or bool(
        first and first.outcome in ("failed", "refused")
        and (first.why.endswith("nothing was sent")
             or not first.why.startswith(FAILED_AFTER_SENDING)))


def _describe(write: Write) -> str:
    verdicts = "".join(f", {verdict.outcome} {verdict.why}".rstrip() for verdict in write.verdicts)
    return (f"{write.start:.3f} {' '.join(write.cell)} = {write.value} "
            f"({write.kind}: {write.answer}{verdicts})")


def _is_open(write: Write, when: float) -> bool:
    """A Set that is acknowledged just after a start may go again, and then gets a new verdict."""
    times = [verdict.time for verdict in write.verdicts] or [write.start + PATIENCE]
    end = times[-1 if write.verdicts and write.verdicts[0].outcome == "confirmed" else 0]
    return write.start <= when <= max(end, write.end) + IN_TRANSIT


def _carries(frame: Frame, write: Write) -> bool:
    return frame.fields.get(write.cell[1]) == write.value and write.start <= frame.time


def _may_send(write: Write, frame: Frame) -> bool:
    if frame.multicast:
        # Members are told of at once, and the frame may wait its turn on a chain.
        return write.kind == "group" and not is_unsent(write) and (
            write.start <= frame.time <= write.start + PATIENCE)
    return _is_open(write, frame.time) and not is_unsent(write)


def _was_recent(history: History, frame: Frame, setting: str) -> bool:
    before = frame.time - 1e-6
    age = age_of(history, (frame.display, setting), frame.fields[setting], before, before)
    return age is not None and age <= AGE_LIMITS[class_of(setting)]


def _undoes(history: History, frame: Frame, write: Write) -> bool:
    setting = write.cell[1]
    return (write.kind == "multiple" and write.answer != "ok" and setting in frame.fields
            and _may_send(write, frame) and _was_recent(history, frame, setting))


def _judge_frames(history: History, frames: list[Frame],
                  writes: list[Write]) -> Iterator[Violation]:
    """Each frame that one display applied needs a write that accounts for it."""
    spent: set[int] = set()
    for frame in frames:
        what = f"{frame.time:.3f} {frame.display} applied {frame.fields}"
        alike = [write for write in writes if _carries(frame, write)]
        causes = [write for write in alike if _may_send(write, frame)]
        if frame.is_action and causes:
            fresh = [write for write in causes if id(write) not in spent]
            if fresh:
                spent.add(id(fresh[-1]))
            else:
                yield Violation("action twice", f"{what}, again for {_describe(causes[-1])}")
        elif causes or any(_undoes(history, frame, write) for write in writes):
            continue
        elif alike and frame.time < alike[-1].start + PATIENCE:
            yield Violation("failed but sent", f"{what}, after {_describe(alike[-1])}")
        else:
            yield Violation("wrong display", f"{what}, which nobody asked of it")


def _was_applied(history: History, frames: list[Frame], write: Write) -> bool:
    by = min([verdict.time for verdict in write.verdicts if verdict.outcome == "confirmed"]
             + [write.end if write.answer == "ok" and write.prompt else math.inf])
    if any(_carries(frame, write) and frame.time <= by for frame in frames):
        return True
    # A read-back confirms a value that the display had already, or got by Wake-on-LAN.
    return any(since <= by and until >= write.start
               for since, until in history.spans(write.cell, write.value))


def _in_doubt_until(source: Write) -> float:
    """Until when the agent cannot know that a source has not reached the display."""
    if not source.verdicts or source.answer in REFUSALS:
        return -math.inf
    last = source.verdicts[-1]
    ends = {"failed": last.time, "unconfirmed": last.time + SOURCE_DELAY}
    return ends.get(last.outcome, -math.inf)


def _may_wait_for_source(history: History, write: Write, earlier: list[Write]) -> bool:
    """A picture is only accepted while a new source has yet to show, and so is what follows it."""
    display, setting = write.cell
    if setting not in PER_INPUT and write.kind != "multiple":
        return False
    applied = any(
        write.start - SOURCE_DELAY < time < write.end and (setting, value) != (SOURCE, write.value)
        for time, value in history.sources_set[display])
    return applied or any(other.cell[1] == SOURCE and other.end != write.end
                          and write.start < _in_doubt_until(other) for other in earlier)


def judge_writes(history: History, writes: list[Write]) -> Iterator[Violation]:
    frames_of, writes_of = defaultdict(list), defaultdict(list)
    for frame in history.frames:
        frames_of[frame.display].append(frame)
    for write in writes:
        write.prompt &= not _may_wait_for_source(history, write, writes_of[write.cell[0]])
        writes_of[write.cell[0]].append(write)
    for display, frames in frames_of.items():
        yield from _judge_frames(history, frames, writes_of[display])
    for write in writes:
        if is_confirmed(write) and not _was_applied(history, frames_of[write.cell[0]], write):
            yield Violation("not applied", _describe(write))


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


def judge_activity(values_read: int, writes: list[Write]) -> Iterator[Violation]:
    """An agent that serves nothing and refuses everything would break no other rule."""
    if not values_read or not any(map(is_confirmed, writes)):
        yield Violation("idle", "under faults, no value was read or no write was confirmed")
