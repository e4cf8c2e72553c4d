"""A daisy chain at 9600 baud, polled so often that work is always queued."""

import time

from rig import REPLY_MS, Rig

BAUD = 9600
LIVE, DEAD = 25, 5
WINDOW = 100  # seconds: two turns of the dead ids


def start(rig, dead):
    words = [f"sicp-2.07,name=live,count={LIVE},delay={REPLY_MS}"]
    words += [f"sicp-2.07,name=dead,count={dead},delay={REPLY_MS},silent"] if dead else []
    rig.health, rig.settings = 1, 0
    rig.play("--pty", f"{rig.tty()},baud={BAUD}", *words)
    rig.start(wait=False)


def measure(rig, since):
    """The replies in the window, and the least time that those exchanges could have taken."""
    events = [event for event in rig.sim.events() if since <= event["t"] < since + WINDOW
              and event["event"] in ("rx", "tx") and event["display"].startswith("live")]
    replies = sum(event["event"] == "tx" for event in events)
    bits = 10 * sum(len(event["hex"].split()) for event in events)
    return replies, bits / BAUD + replies * REPLY_MS / 1000


def return_seconds(rig):
    """At worst: the display comes back just after it has been tried."""
    tried = len(rig.sim.frames("dead-1"))
    while len(rig.sim.frames("dead-1")) == tried:
        time.sleep(0.05)
    time.sleep(1)
    rig.sim.tell("dead-1", silent=False)
    since = time.monotonic()
    rig.snmp.wait_for(f"sicpReachability.{rig.index('dead-1')}", "reachable", timeout=300)
    return time.monotonic() - since


def run(table, _count):
    with Rig() as healthy, Rig() as holed:
        start(healthy, 0)
        start(holed, DEAD)
        holed.await_count("sicpUnreachableCount", DEAD)
        holed.await_count("sicpReachableCount", LIVE)
        since = time.monotonic()
        time.sleep(WINDOW)
        replies, least = measure(healthy, since)
        table.ratio("chain: the wire's limit, beside the time taken", "s", least, WINDOW,
                    least=0.95)
        table.ratio(f"chain: replies with {DEAD} dead ids, beside none", "",
                    measure(holed, since)[0], replies, least=0.9)
        table.figure("chain: seconds until a dead id is seen back", return_seconds(holed), most=60)
