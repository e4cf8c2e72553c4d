"""How costs grow with the fleet, in three fleets that run side by side.

A shared machine's speed drifts by more than the targets allow. So CPU time is taken of all fleets
at once, walks are timed in turns, and loading the configuration is counted in instructions.
"""

import math
import os
import re
import subprocess
import time
from contextlib import ExitStack
from statistics import mean

from harness.common import BUILD, SIX
from rig import PERIOD, Rig, core_shares, resident_bytes

# With fewer, the two smaller fleets differ by less than CPU time and memory vary by themselves.
FEWEST_DISPLAYS = 2000
TURNS_PER_COLUMN = 8


def walk_turns(large, small):
    """Pairs of microseconds for each value. In a turn, both serve the same number of values, in
    requests of the same size."""
    per_request = math.gcd(50, len(small.displays))

    def micros(rig, name):
        walks = len(large.displays) // len(rig.displays)
        return mean(rig.column_micros(name, per_request) for _ in range(walks))

    for turn in range(TURNS_PER_COLUMN):
        for name in SIX:
            times = {rig: micros(rig, name) for rig in ((large, small), (small, large))[turn % 2]}
            yield times[large], times[small]


def load_instructions(rig):
    counts = rig.folder / "callgrind.out"
    subprocess.run(["valgrind", "--quiet", "--tool=callgrind", f"--callgrind-out-file={counts}",
                    BUILD / "sicpd", "-t", "-c", rig.config], stdout=subprocess.DEVNULL, check=True)
    return int(re.search(r"(?m)^summary: (\d+)", counts.read_text())[1])


def run(table, count):
    sizes = [count // 100, count // 10, count]
    with ExitStack() as stack:
        rigs = [stack.enter_context(Rig()) for _ in sizes]
        for rig, size in zip(rigs, sizes):
            rig.add(size)
            rig.start(wait=False)
            rig.await_settings(hurry=True)
        time.sleep(PERIOD)
        table.added_cost("CPU", "us/s", sizes,
                         [[share * 1e6 for share in core_shares(rigs)] for _ in range(3)], most=1.3)

        # Each value passes between processes, at a price that depends on whether they share a core.
        # Left to the scheduler, that could differ between the fleets for a whole run.
        for rig in rigs:
            rig.pin_to(min(os.sched_getaffinity(0)))
        table.paired(f"walk for each value, {sizes[2]} beside {sizes[0]}", "us",
                     list(walk_turns(rigs[2], rigs[0])), most=1.15)

        table.added_cost("memory", "KiB", sizes,
                         [[resident_bytes(rig.sicpd.process) / 1024 for rig in rigs]], most=1.3)
        for rig in rigs:
            assert not rig.sicpd.lines("unreachable"), rig.sicpd.lines("unreachable")[0]
            rig.sicpd.stop()
        table.added_cost("configuration", "k instr", sizes,
                         [[load_instructions(rig) / 1000 for rig in rigs]], most=1.3)
