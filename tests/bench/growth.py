"""What an added display costs, in three fleets that run side by side.

A shared machine's speed drifts by more than the target allows, so the sizes are timed in turns.
"""

import signal
import time
from contextlib import ExitStack, contextmanager
from statistics import median

from harness.common import BUILD, SIX
from rig import NULL_ROOT, PERIOD, Rig, core_shares, resident_bytes, run_timed


@contextmanager
def paused(rigs):
    for rig in rigs:
        rig.sicpd.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        for rig in rigs:
            rig.sicpd.process.send_signal(signal.SIGCONT)


def walk_micros(rigs, oid):
    """A small fleet's walk does not have to compete with the polling of a larger one."""
    times = []
    for place, rig in enumerate(rigs):
        with paused(rigs[place + 1:]):
            times.append(rig.walk_seconds(oid) * 1e6)
        time.sleep(0.5)  # for those that were paused to catch up
    return times


def load_micros(rigs):
    return [run_timed([BUILD / "sicpd", "-t", "-c", rig.config])[0] * 1e6 for rig in rigs]


def run(table, count):
    sizes = [count // 100, count // 10, count]

    def compare(kind, unit, turns, most=1.3):
        """Differences leave out what a process costs with no display at all."""
        above = median(large - medium for _, medium, large in turns) / (sizes[2] - sizes[1])
        below = median(medium - small for small, medium, _ in turns) / (sizes[1] - sizes[0])
        table.ratio(f"{kind} per display above {sizes[1]}, beside below", unit, above, below,
                    most=most)
        return above / below

    with ExitStack() as stack:
        rigs = [stack.enter_context(Rig()) for _ in sizes]
        for rig, size in zip(rigs, sizes):
            rig.add(size)
            rig.start(wait=False)
            rig.await_settings(hurry=True)
            stack.enter_context(rig.null_agent())
        time.sleep(PERIOD)
        compare("CPU", "us/s", [[share * 1e6 for share in core_shares(rigs)] for _ in range(3)])
        ours, floor = zip(*[(walk_micros(rigs, rigs[0].oid(name)), walk_micros(rigs, NULL_ROOT))
                            for name in 5 * SIX])
        # snmpd sets this curve, so the walk is held to that of a subagent that does nothing.
        table.ratio("walk's growth, beside the null walk's", "x",
                    compare("walk", "us", ours, most=None),
                    compare("null walk", "us", floor, most=None), most=1.15)
        compare("memory", "KiB", [[resident_bytes(rig.sicpd.process) / 1024 for rig in rigs]])
        for rig in rigs:
            assert not rig.sicpd.lines("unreachable"), rig.sicpd.lines("unreachable")[0]
            rig.sicpd.stop()
        compare("configuration", "us", [load_micros(rigs) for _ in range(101)])
