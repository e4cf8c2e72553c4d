"""sicpctl's write to many displays, beside a SET to a group of the same displays."""

import itertools
import time
from statistics import median

from fleet import HDMI1
from harness.common import BUILD, cpu_seconds, wait_until
from harness.control import Control
from rig import Rig, core_shares, resident_bytes, run_timed
from table import Table

TURNS = 7
PAUSE = 8  # after a power off, and the longest wait for an agent to calm down
CALM = 1.5  # times the share of a core that polling alone takes
BOOT = 20


def start(rig: Rig, count: int) -> None:
    rig.add(count)
    control_key = rig.extra
    rig.add_group(count)
    rig.extra += control_key
    rig.start(wait=False)
    rig.await_count("sicpOkCount", count)


def set_all(rig: Rig, setting: str) -> tuple[float, float]:
    return run_timed([BUILD / "sicpctl", "-c", rig.config, "--all", "set", setting], quiet=True)


def group_seconds(rig: Rig, source: int) -> float:
    """From the SET until every member has been read back."""
    begun = time.perf_counter()
    rig.ask("sicpGroupSource", 1, source)
    while rig.ask("sicpGroupPending", 1)[1]:
        time.sleep(0.01)
    seconds = time.perf_counter() - begun
    assert rig.ask("sicpGroupConfirmed", 1)[1] == len(rig.displays)
    return seconds


def await_calm(rig: Rig, polling_share: float) -> None:
    """Until the settings that a change of source affects have been read again."""
    for _ in range(PAUSE):
        before = cpu_seconds(rig.sicpd.process)
        time.sleep(1)
        if cpu_seconds(rig.sicpd.process) - before < CALM * polling_share:
            return


def beside_snmp(table: Table, count: int) -> None:
    with Rig() as rig, Control(rig):
        start(rig, count)
        # This takes two minutes for 10,000, since the agent paces its first reading of settings.
        rig.await_settings(hurry=True)
        polling_share, = core_shares([rig])
        turns = []
        for _ in range(TURNS):
            ours = set_all(rig, "source=hdmi2")[0]
            await_calm(rig, polling_share)
            turns.append((ours, group_seconds(rig, HDMI1)))
            await_calm(rig, polling_share)
        table.paired("sicpctl --all set, beside a SET to a group", "s", turns, most=1.5)
        table.figure("writes to all: resident MiB at the peak",
                     resident_bytes(rig.sicpd.process, "VmHWM") / 2**20)


def micros_for_each(rig: Rig, volumes: itertools.count, writes: int) -> tuple[float, float]:
    """The CPU time of sicpctl, and of the agent, for each display that is written to."""
    before = cpu_seconds(rig.sicpd.process)
    own = sum(set_all(rig, f"volume={next(volumes) % 100}")[1] for _ in range(writes))
    scale = 1e6 / writes / len(rig.displays)
    return own * scale, (cpu_seconds(rig.sicpd.process) - before) * scale


def growth(table: Table, count: int) -> None:
    with Rig() as large, Control(large), Rig() as small, Control(small):
        for rig, size in (large, count), (small, count // 10):
            rig.health, rig.settings = 3600, 0
            start(rig, size)
        volumes = itertools.count()
        turns = [(micros_for_each(large, volumes, 1), micros_for_each(small, volumes, 10))
                 for _ in range(TURNS)]
        for case, cost in ("sicpctl's", lambda pair: pair[0]), ("with the agent's", sum):
            table.paired(f"its CPU per display, beside {count // 10}: {case}", "us",
                         [(cost(more), cost(fewer)) for more, fewer in turns], most=1.3)


def power_on(table: Table, count: int) -> None:
    with Rig() as rig, Control(rig) as control:
        start(rig, count)
        rig.tell_all(f"* boot={BOOT}")
        times = []
        for _ in range(3):
            set_all(rig, "power=off")
            time.sleep(PAUSE)
            rig.tell_all("clear-stats")
            begun = time.perf_counter()
            output = control.follow("--group", "wall", "set", "power=on")
            wait_until(lambda: all(entry["sets"] for entry in rig.stats()), "power on for all", 120)
            times.append(time.perf_counter() - begun)
            assert output.process.wait(120) == 0, output()
        table.figure(f"seconds until {count} have been sent power on", median(times), most=3)


def run(table: Table, count: int) -> None:
    beside_snmp(table, count)
    growth(table, count)
    power_on(table, count // 10)
