"""Walks of the entity tables, in two fleets that take turns."""

from contextlib import ExitStack
from statistics import median

from rig import Rig, cpu_seconds

TABLES = {"entPhysicalTable": ".1.3.6.1.2.1.47.1.1.1", "entPhySensorTable": ".1.3.6.1.2.1.99.1.1"}
SENSOR_VALUES = TABLES["entPhySensorTable"] + ".1.4"


def start(rig: Rig, count: int) -> None:
    """Half the displays have no sensor, so the walks have rows to skip."""
    rig.health, rig.settings = 3600, 0
    rig.add(count // 2, "pm-48")
    rig.add(count // 2)
    rig.defaults = "timeout_ms = 3000;"  # all are detected at once, which takes the whole machine
    rig.listen()
    rig.snmp_keys = "entity_mib = true;"
    rig.start(wait=False)
    rig.await_count("sicpOkCount", count)
    assert len(rig.snmp.walk(SENSOR_VALUES)) == count // 2


def micros_per_display(rig: Rig, oid: str) -> float:
    before = cpu_seconds(rig.sicpd.process)
    rig.walk_seconds(oid)
    return (cpu_seconds(rig.sicpd.process) - before) / len(rig.displays) * 1e6


def run(table, count: int) -> None:
    with ExitStack() as stack:
        large, small = (stack.enter_context(Rig()) for _ in range(2))
        start(large, count)
        start(small, count // 10)
        for name, oid in TABLES.items():
            turns = [(micros_per_display(large, oid), micros_per_display(small, oid))
                     for _ in range(9)]
            table.ratio(f"{name} walk per display, beside {count // 10}", "us",
                        *map(median, zip(*turns)), most=1.3)
