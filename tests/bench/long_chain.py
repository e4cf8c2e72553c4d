"""Chains of slow displays at default polling, with too little time for all their values."""

import time
from collections import defaultdict
from itertools import pairwise

from harness.common import wait_until
from rig import PERIOD, Rig

BAUD = 9600
REPLY_MS = 100
LONG, FULL = 25, 18  # the second is the most that the sizing table allows
WINDOW = 150  # seconds
VITAL = {"19": "power", "AD": "source", "59": "signal", "2F": "temperature"}
SERIAL = "15"
BACKLIGHT = "71"
# With hours, fan, A/V mute, freeze and test pattern. They count neither in the wire's time, which
# is that of the four vital values alone, nor as settings.
MINOR = [SERIAL, BACKLIGHT, "0F", "62", "7A", "76", "6C"]


def start(rig, count):
    rig.play("--pty", f"{rig.tty()},baud={BAUD}",
             f"sicp-2.07,name=d,count={count},delay={REPLY_MS}")
    rig.start(wait=False)


def readings(rig, since):
    """By display and opcode, the times at which it was asked and the bytes that each took."""
    found, asked = defaultdict(list), None
    for event in rig.sim.events():
        if event["t"] < since or event["event"] not in ("rx", "tx"):
            continue
        frame = event["hex"].split()
        if event["event"] == "rx":
            asked = event["t"], frame
        elif asked:
            found[event["display"], asked[1][3]].append((asked[0], len(asked[1]) + len(frame)))
    return found


def longest_interval(found, count):
    times = [[at for at, _ in taken] for (_, opcode), taken in found.items() if opcode in VITAL]
    assert len(times) == count * len(VITAL) and all(len(each) > 1 for each in times)
    return max(second - first for each in times for first, second in pairwise(each))


def per_minute(found, counts):
    return sum(len(taken) for (_, opcode), taken in found.items() if counts(opcode)) * 60 / WINDOW


def wire_seconds(found):
    """What one round of the four values takes in bytes and replies alone."""
    return sum(taken[0][1] * 10 / BAUD + REPLY_MS / 1000
               for (_, opcode), taken in found.items() if opcode in VITAL)


def run(table, _count):
    with Rig() as long, Rig() as full:
        start(long, LONG)
        start(full, FULL)
        wait_until(lambda: len(long.snmp.walk("sicpBuildDate")) == LONG, "the labels", 240)
        wait_until(lambda: len(full.snmp.walk("sicpBuildDate")) == FULL, "the labels", 240)
        time.sleep(2 * PERIOD)
        since = time.monotonic()
        time.sleep(WINDOW)
        found = readings(long, since)
        table.ratio(f"{LONG} slow: longest interval, beside the wire's", "s",
                    longest_interval(found, LONG), wire_seconds(found), most=1.3)
        table.figure(f"{LONG} slow: serial codes read each minute",
                     per_minute(found, lambda opcode: opcode == SERIAL), least=10)
        table.figure(f"{LONG} slow: backlights read each minute",
                     per_minute(found, lambda opcode: opcode == BACKLIGHT))
        table.figure(f"{LONG} slow: settings read each minute",
                     per_minute(found, lambda opcode: opcode not in [*VITAL, *MINOR]), least=10)
        table.ratio(f"{FULL} slow: longest interval, beside the period", "s",
                    longest_interval(readings(full, since), FULL), PERIOD, most=1.1)
