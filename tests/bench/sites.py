"""The large fleet in sites of ten, which all close, open and lose their network at once."""

import calendar
import time

from harness.common import wait_until
from harness.shims import point, preload
from rig import MEMORY_MIB, PERIOD, SITE_SIZE, Rig, resident_bytes

BOOT_SECONDS = 10


def set_clock(rig, day, hour):
    point(rig.folder / "clock", int(calendar.timegm((2027, 7, day, hour, 0, 0)) - time.time()))


def switch(rig, day, hour, power):
    """Steps the clock past an edge. The seconds until every display has been read back."""
    wanted = len(rig.sicpd.lines(": confirmed (asked by the hours)")) + len(rig.displays)
    start = time.monotonic()
    set_clock(rig, day, hour)
    while len(rig.sicpd.lines(": confirmed (asked by the hours)")) < wanted:
        assert time.monotonic() < start + 300, f"not all have been switched {power}"
        time.sleep(1)
    return time.monotonic() - start


def set_links(rig, state, number):
    """Returns the running number of the alarms, a period after it has reached `number`."""
    rig.tell_all(f"* link={state}")
    wait_until(lambda: rig.ask("sicpAlarmNumber", 0)[1] >= number, "the alarms", 300)
    time.sleep(PERIOD)
    return rig.ask("sicpAlarmNumber", 0)[1]


def peak(rig, table, case):
    table.figure(f"sites {case}: resident MiB at the peak",
                 resident_bytes(rig.sicpd.process, "VmHWM") / 2**20, most=MEMORY_MIB)


def run(table, count):
    with Rig() as rig:
        rig.add(count)
        rig.add_sites('"08:00-20:00"', ["UTC"])
        rig.extra += (f'state = {{ file = "{rig.folder}/state"; }};'
                      'notifications = { style = "alarms"; delay = 20; per_minute = 1000000; };')
        set_clock(rig, 1, 12)
        rig.start(wait=False, env=preload("clock", SHIM_CLOCK=rig.folder / "clock"))
        rig.await_settings(hurry=True)
        rig.tell_all(f"* boot={BOOT_SECONDS}")
        peak(rig, table, "open")
        table.figure("sites close: seconds until all are off", switch(rig, 1, 21, "off"), most=300)
        peak(rig, table, "close")
        time.sleep(2 * PERIOD)
        table.figure("sites close: alarms raised", rig.ask("sicpAlarmNumber", 0)[1], most=0)

        sites = count // SITE_SIZE
        table.figure("sites cut off: alarms raised", set_links(rig, "refuse", sites), most=sites)
        before = set_links(rig, "up", 2 * sites)
        peak(rig, table, "cut off, then back")

        table.figure("sites open again: seconds until all are on", switch(rig, 2, 9, "on"),
                     most=300)
        # As for any write to all at once, this has no target: each start is a write in progress.
        table.figure("sites open again: resident MiB at the peak",
                     resident_bytes(rig.sicpd.process, "VmHWM") / 2**20)
        table.figure("sites open again: alarms raised", rig.ask("sicpAlarmNumber", 0)[1] - before,
                     most=0)
