"""The large fleet with every display in alarm, and its state file."""

import time
from statistics import median

from rig import MEMORY_MIB, PERIOD, Rig, resident_bytes

HOT, COOL = 80, 35


def peak(rig, table, case):
    table.figure(f"{case}: resident MiB at the peak",
                 resident_bytes(rig.sicpd.process, "VmHWM") / 2**20, most=MEMORY_MIB)


def heat(rig, temperature, number):
    """Returns once that many alarms have been raised or cleared, and the file shows all as sent."""
    rig.tell_all(f"* temperature={temperature}")
    rig.await_count("sicpAlarmNumber", number)
    time.sleep(PERIOD)
    deadline = time.monotonic() + 300
    while b'"kind":"notification"' in rig.state.read_bytes():
        assert time.monotonic() < deadline, "the notifications have not gone out"
        time.sleep(2)


def start_seconds(rig):
    """Until the agent says that it is ready, by when it has read the file."""
    start = time.perf_counter()
    rig.launch()
    while not rig.sicpd.lines(" polls "):
        assert rig.sicpd.process.poll() is None, rig.sicpd.log
        time.sleep(0.005)
    return time.perf_counter() - start


def start_turn(rig, remembered):
    rig.state.write_bytes(remembered)
    with_file = start_seconds(rig)
    assert rig.ask("sicpActiveAlarmCount", 0)[1] == len(rig.displays)
    rig.sicpd.stop()
    rig.state.unlink()
    without = start_seconds(rig)
    rig.sicpd.stop()
    return with_file, without


def run(table, count):
    with Rig() as rig:
        rig.state = rig.folder / "state"
        rig.add(count)
        rig.add_group(count // 10)
        rig.add_sites()
        rig.extra += (f'state = {{ file = "{rig.state}"; }};'
                      'notifications = { style = "both"; delay = 5; per_minute = 1000000; };')
        rig.start(wait=False)
        rig.await_settings(hurry=True)
        heat(rig, HOT, count)
        peak(rig, table, "all in alarm")
        rig.sicpd.stop()
        remembered = rig.state.read_bytes()
        table.figure("all in alarm: MiB of the state file", len(remembered) / 2**20)

        start_seconds(rig)
        rig.await_settings(hurry=True)
        assert rig.ask("sicpActiveAlarmCount", 0)[1] == count
        heat(rig, COOL, 2 * count)
        peak(rig, table, "restarted, then mended")
        rig.sicpd.stop()

        turns = [start_turn(rig, remembered) for _ in range(5)]
        table.excess("start with that state file, beside none", "s", *map(median, zip(*turns)),
                     most=2)
