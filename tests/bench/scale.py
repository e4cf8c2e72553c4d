"""The short cases, each with a fleet of its own."""

import time
from statistics import median

from harness.common import SIX
from rig import Rig, core_shares, cpu_seconds


def start_seconds(rig):
    count = len(rig.displays)
    rig.oid("sicpReachableCount")
    start = time.perf_counter()
    rig.launch()
    while rig.ask("sicpReachableCount", 0)[1] != count:
        assert rig.sicpd.process.poll() is None, rig.sicpd.log
        time.sleep(0.005)
    seconds = time.perf_counter() - start
    assert all(rig.ask("sicpTemperature", index)[1] for index in (count, 1))
    assert all(len(rig.snmp.walk(name)) == count for name in SIX)
    rig.sicpd.stop()
    return seconds


def start(table, count):
    medians = []
    for size in count // 10, 1:
        with Rig() as rig:
            rig.add(size)
            rig.write_config()
            rig.snmpd.start()
            medians.append(median(start_seconds(rig) for _ in range(7)) * 1000)
    table.ratio(f"start to six values on {count // 10}, beside one", "ms", *medians, most=3)


def walk_cpu(rig, name):
    before = cpu_seconds(rig.sicpd.process)
    rig.walk_seconds(rig.oid(name))
    return cpu_seconds(rig.sicpd.process) - before


def sparse_micros(count):
    """The agent's CPU for each value of a column that only one display in twenty has."""
    with Rig() as rig:
        rig.health, rig.settings = 3600, 0
        for _ in range(2):
            rig.add(count * 19 // 40, "pm-48")
            rig.add(count // 40)
        rig.listen()
        rig.start(wait=False)
        rig.await_count("sicpReachableCount", count)
        assert len(rig.snmp.walk("sicpTemperature")) == count // 20
        return median(walk_cpu(rig, "sicpTemperature") for _ in range(41)) / (count // 20) * 1e6


def sparse(table, count):
    table.ratio(f"sparse walk for each value, {count} beside {count // 5}", "us",
                sparse_micros(count), sparse_micros(count // 5), most=1.3)


def dead(table, _count):
    """The slowest failure: the display falls silent unnoticed, so its reply is waited for."""
    with Rig() as rig:
        rig.health, rig.settings = 3600, 0
        rig.add(20)
        rig.start()
        rig.tell_all("* silent")
        answers = [rig.ask("sicpInputSource", index, 6) for index in range(1, 21)]
        assert all(value is None for _, value in answers)
        table.figure("ms until a SET to a dead display fails, longest",
                     max(seconds for seconds, _ in answers) * 1000, most=800)


def idle(table, count):
    with Rig() as rig:
        rig.health, rig.settings = 3600, 0
        rig.add(count // 10)
        rig.start()
        table.figure(f"idle with {count // 10} displays, % of a core", core_shares([rig])[0] * 100,
                     most=0.5)
