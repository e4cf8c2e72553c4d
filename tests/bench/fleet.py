"""The cases that need the large fleet."""

import random
import signal
import time
from collections import Counter
from statistics import mean, median

from harness.common import BUILD, SIX
from rig import (MEMORY_MIB, NULL_ROOT, PERIOD, REPLY_MS, Rig, cpu_seconds, resident_bytes,
                 run_timed, running)
from table import percentile

COLUMNS = ["sicpDisplayName", "sicpReachability", *SIX, "sicpHealth"]
ROUND = 10  # Gets in the health round of a sicp-2.07 display
TURN = 4  # seconds; rounds are spread evenly, so a part of a period has the same mix as all of it
HDMI1, HDMI2 = 13, 6
CHECK_SNMP = "/usr/lib/nagios/plugins/check_snmp"


def polling(rig, table):
    """Covers the first reading of all settings, when the agent is at its busiest."""
    time.sleep(PERIOD)
    rig.tell_all("clear-stats")
    start = time.monotonic()
    rig.await_settings()
    table.figure("seconds until all settings are read", time.monotonic() - start + PERIOD)
    time.sleep(3 * PERIOD)
    end = time.monotonic()
    stats = rig.stats()
    gaps = [gap / 1000 for entry in stats for gap in entry["round_gaps_ms"]]
    longest = max(max(gaps), *(end - entry["last_round"] for entry in stats),
                  *(entry["first_round"] - start for entry in stats))
    table.ratio("health interval, 99th percentile", "s", percentile(gaps, 99), PERIOD, most=1.1)
    table.ratio("health interval, longest", "s", longest, PERIOD, most=1.5)
    slots = Counter(int(entry["last_round"] % PERIOD * 10) for entry in stats)
    table.ratio("rounds in the busiest 100 ms, beside the mean", "", max(slots.values()),
                len(stats) / PERIOD / 10)
    table.figure("resident MiB at the peak", resident_bytes(rig.sicpd.process, "VmHWM") / 2**20,
                 most=MEMORY_MIB)


def agent_load(rig, seconds):
    """Exchanges a second, and microseconds of CPU for each."""
    rig.tell_all("clear-stats")
    start, before = time.monotonic(), cpu_seconds(rig.sicpd.process)
    time.sleep(seconds)
    used = (cpu_seconds(rig.sicpd.process) - before) / (time.monotonic() - start)
    rate = 0
    for sim in rig.sims:
        elapsed = time.monotonic() - start
        rate += sum(entry["requests"] for entry in sim.stats().values()) / elapsed
    return rate, used / rate * 1e6


def bare_load(rig, rate, seconds):
    ports = [display.port for sim in rig.sims for display in sim.displays.values()]
    with running("bare_loop", round(ROUND * len(ports) / rate * 1000), *ports) as loop:
        assert loop.stdout.readline() == "ready\n"
        before = cpu_seconds(loop)
        time.sleep(seconds)
        used = cpu_seconds(loop) - before
        loop.terminate()
        return used / int(loop.stdout.readline()) * 1e6


def exchanges(rig, table):
    """The agent is paused for each turn of the bare loop, and then given time to catch up."""
    rates, turns = [], []
    for _ in range(5):
        rate, cpu = agent_load(rig, TURN)
        rig.sicpd.process.send_signal(signal.SIGSTOP)
        try:
            turns.append((cpu, bare_load(rig, rate, TURN)))
        finally:
            rig.sicpd.process.send_signal(signal.SIGCONT)
        rates.append(rate)
        time.sleep(TURN / 2)
    table.figure("exchanges a second", median(rates))
    table.paired("CPU for each exchange, beside a bare loop", "us", turns, most=1.25)


def walks(rig, table):
    count = len(rig.displays)
    with rig.null_agent():
        turns = [(rig.walk_seconds(rig.oid(name)) / count * 1e6,
                  rig.walk_seconds(NULL_ROOT) / count * 1e6) for name in 5 * COLUMNS]
    table.paired("walk through snmpd, for each value", "us", turns, most=1.2)


def timed_set(rig, name, index, value):
    seconds, answer = rig.ask(name, index, value)
    assert answer == value, f"the SET of {name}.{index} failed: {rig.sicpd.log[-500:]}"
    return seconds * 1000


def writes(rig, table):
    chance = random.Random(1)
    times = []
    for index in chance.choices(range(1, len(rig.displays) + 1), k=1000):
        times.append(timed_set(rig, "sicpFanSpeed", index, chance.randint(1, 5)))
        time.sleep(chance.uniform(0, 0.01))
    table.excess("SET to its answer, median", "ms", median(times), REPLY_MS, most=5)
    table.excess("SET to its answer, 99th percentile", "ms", percentile(times, 99), REPLY_MS,
                 most=25)


def group_writes(rig, table, members):
    group, single = [], []
    for source in 5 * [HDMI2, HDMI1]:
        group.append(timed_set(rig, "sicpGroupSource", 1, source))
        assert rig.ask("sicpGroupConfirmed", 1)[1] == members
        time.sleep(3)
        single.append(timed_set(rig, "sicpInputSource", len(rig.displays), source))
    table.ratio(f"SET to a group of {members}, beside one display", "ms", median(group),
                median(single), most=5)


def checks(rig, table):
    common = ["-H", "127.0.0.1", "-p", rig.snmpd.port, "-P", "2c", "-C", "public"]
    name = list(rig.displays)[-1]
    cell = f"{rig.oid('sicpTemperature')}.{rig.index(name)}"
    runs = [run_timed([BUILD / "check_sicp", *common, "-d", name], rig.bare_env)
            + run_timed([CHECK_SNMP, *common, "-o", cell], rig.bare_env) for _ in range(200)]
    wall, cpu, their_wall, their_cpu = zip(*runs)
    table.ratio("check_sicp beside check_snmp, wall", "ms", median(wall) * 1000,
                median(their_wall) * 1000, most=1)
    table.ratio("check_sicp beside check_snmp, CPU", "ms", mean(cpu) * 1000,
                mean(their_cpu) * 1000, most=1)


def table_micros(rig):
    """For each value in a walk of the display table."""
    seconds = median(rig.walk_seconds(rig.oid("sicpDisplayTable")) for _ in range(3))
    return seconds / len(rig.snmp.walk("sicpDisplayTable")) * 1e6


def own_walks(rig, table, through_snmpd):
    rig.snmpd.kill()
    rig.listen()
    rig.start(wait=False)
    rig.await_settings(hurry=True)
    table.ratio("walk through snmpd, beside snmp.listen", "us", through_snmpd, table_micros(rig),
                least=8)


def run(table, count):
    with Rig() as rig:
        rig.add(count)
        rig.add_group(count // 10)
        rig.add_sites()
        rig.start(wait=False)
        rig.await_count("sicpReachableCount", count)
        polling(rig, table)
        walks(rig, table)
        through_snmpd = table_micros(rig)
        checks(rig, table)
        writes(rig, table)
        group_writes(rig, table, count // 10)
        assert not rig.sicpd.lines("unreachable"), rig.sicpd.lines("unreachable")[0]
        exchanges(rig, table)
        rig.sicpd.stop()
        own_walks(rig, table, through_snmpd)
