"""The fleet's status by the control socket, beside a walk of the same values through snmpd."""

from statistics import median

from harness.common import BUILD
from harness.control import Control
from rig import Rig, run_timed
from table import Table

# What the table of `status --all` shows.
COLUMNS = ["sicpDisplayName", "sicpHealth", "sicpPowerState", "sicpInputSource", "sicpTemperature",
           "sicpDisplayLocation", "sicpHealthReason"]


def run(table: Table, count: int) -> None:
    with Rig() as rig, Control(rig) as control:
        rig.add(count)
        rig.start(wait=False)
        rig.await_count("sicpOkCount", count)
        assert control.ctl("status", "--all").stdout.count("\n") > count
        command = [BUILD / "sicpctl", "-c", rig.config, "status", "--all"]
        pairs = [(sum(rig.walk_seconds(rig.oid(name)) for name in COLUMNS), run_timed(command)[0])
                 for _ in range(5)]
        table.ratio("walk of its columns, beside status --all", "s", *map(median, zip(*pairs)),
                    least=10)
