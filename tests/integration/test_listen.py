"""sicpd as an agent of its own."""

import os
from pathlib import Path

import pytest

from harness.common import wait_until
from harness.snmp import ACCESS, V3

SYSTEM = ".1.3.6.1.2.1.1"


def test_reads_writes_and_traps(site):
    site.listen(ACCESS + ["sysLocation Hall A", "sysName wall-agent"])
    trapd = site.catch_traps()
    site.one("pm-43")
    snmp = site.snmp
    system = snmp.run("snmpwalk", SYSTEM, options=["-Oqv"]).stdout.splitlines()
    assert len(system) == 7 and system[0].startswith('"sicpd ') and system[1] == "sicpMIB"
    assert system[4:6] == ['"wall-agent"', '"Hall A"']

    assert snmp.set("sicpTreble.1", -3, auth=V3) is None
    assert snmp.get("sicpTreble.1", auth=V3) == -3
    assert snmp.set("sicpInputSource.1", "vga") is None
    assert snmp.set("sicpInputSource.1", "dviD", auth=["-v2c", "-c", "public"]) == "noAccess"
    assert site.sim.get("lobby", "source") == "vga"
    assert snmp.walk("sicpDisplayTable")["sicpInputSource.1"] == "vga"
    assert snmp.run("snmpget", "sicpHealth.1", auth=V3[:-1] + ["wrong-secret"],
                    options=["-t0.5"]).returncode != 0
    assert wait_until(trapd.traps)[0][1]["sicpInputSource.1"] == "vga"

    site.sim.tell("lobby", refuse="source")
    assert snmp.set("sicpInputSource.1", "dviD") == "commitFailed"


@pytest.mark.parametrize("access", [[], ["sysName only"]])
def test_without_access_lines_nobody_is_answered(site, access):
    site.listen(access)
    site.play("--tcp", "0", "sicp-2.07")
    site.write_config()
    # Neither the system's files nor the environment may open it up.
    (site.folder / "snmp").mkdir()
    (site.folder / "snmp" / "sicpd.conf").write_text("rwcommunity private\n")
    site.launch(env={"SNMPCONFPATH": str(site.folder / "snmp")})
    site.sicpd.wait_for_log("listening on")
    for auth in (["-v1", "-c", "public"], ["-v2c", "-c", "private"], V3,
                 ["-v3", "-l", "noAuthNoPriv", "-u", ""]):
        result = site.snmp.run("snmpget", "sicpDisplayCount.0", auth=auth, options=["-t0.3"])
        assert result.returncode != 0 and "Gauge32" not in result.stdout


def test_the_v3_engine_survives_a_restart(site):
    site.listen()
    site.one()
    first = (site.folder / "engine").read_text().split()
    site.sicpd.stop()
    site.launch()
    site.sicpd.wait_for_log("listening on")
    second = (site.folder / "engine").read_text().split()
    assert (first[1], second[1], second[3]) == ("1", "2", first[3])
    assert site.snmp.get("sicpDisplayCount.0", auth=V3 + ["-e", first[3]]) == 1


def test_it_opens_no_other_port(site):
    site.listen()
    site.one()
    proc = Path(f"/proc/{site.sicpd.process.pid}")
    sockets = [name for name in map(os.readlink, (proc / "fd").iterdir())
               if name.startswith("socket:")]
    assert len(sockets) == 2, "the display's connection, and the SNMP port"
    assert len(site.sicpd.log.splitlines()) == 2, site.sicpd.log
