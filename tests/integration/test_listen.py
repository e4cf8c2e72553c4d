"""sicpd as an agent of its own."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from harness.common import BUILD, wait_until
from harness.shims import preload
from harness.snmp import ACCESS, V3, V3_AUTH, V3_USER

SYSTEM, COUNTERS, ENGINE = ".1.3.6.1.2.1.1", ".1.3.6.1.2.1.11", ".1.3.6.1.6.3.10.2.1"
# As release 0.1.0 left it after three starts. Sites have such files, so it is never edited.
RELEASED_STATE = Path(__file__).parent / "released/state-0.1.0/engine"


def start_alone(site, *lines, **popen):
    site.listen([*ACCESS, *lines])
    site.write_config()
    site.launch(**popen)
    site.sicpd.wait_for_log("listening on")


def engine_of(site):
    """Its id and boots, as an SNMPv3 manager reads them."""
    result = site.snmp.run("snmpget", f"{ENGINE}.1.0", f"{ENGINE}.2.0", auth=V3, options=["-Oqvx"])
    engine, boots = result.stdout.rsplit('"', 1)
    return "0x" + "".join(engine.strip('"').split()).lower(), int(boots)


def refusal(site, *lines):
    site.listen([*ACCESS, *lines])
    site.write_config()
    result = subprocess.run([BUILD / "sicpd", "-c", site.config], capture_output=True, text=True,
                            timeout=30)
    assert result.returncode == 1 and len(result.stderr.splitlines()) == 1, result.stderr
    return result.stderr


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
    assert wait_until(trapd.changes)[0][1]["sicpInputSource.1"] == "vga"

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


def test_the_state_of_the_first_release_opens(site):
    shutil.copy(RELEASED_STATE, site.folder)
    start_alone(site)
    assert engine_of(site) == (RELEASED_STATE.read_text().split()[3], 4)
    assert (site.folder / "engine").read_text() == RELEASED_STATE.read_text().replace(" 3", " 4")


def test_boots_rise_though_the_id_changes_and_changes_back(site):
    for boots, text in enumerate(["wall", "hall", "wall"], 1):
        start_alone(site, f"engineID {text}")
        assert engine_of(site) == ("0x80001f8804" + text.encode().hex(), boots)
        site.sicpd.stop()


def test_no_start_that_cannot_be_counted(site):
    (site.folder / "engine.new").mkdir()  # stops root too
    assert "cannot write" in refusal(site, "engineID wall")
    start_alone(site)
    assert site.sicpd.lines("cannot write", "a new engine at the next start")
    site.sicpd.stop()
    shutil.copy(RELEASED_STATE, site.folder)
    assert "engine: Is a directory; SNMPv3 is not safe from replay" in refusal(site)
    assert (site.folder / "engine").read_text() == RELEASED_STATE.read_text()


def test_a_damaged_state_is_refused(site):
    sound = RELEASED_STATE.read_text()
    for text in ["", sound.split("\n")[1], sound.replace(" 3", " -3"), sound[:30],
                 sound.replace(" 3", " 2147483646"), sound + "rwcommunity open\n"]:
        (site.folder / "engine").write_text(text)
        assert "engine is damaged; restore it, or remove it" in refusal(site)
        assert (site.folder / "engine").read_text() == text


def test_the_snmp_counters(site):
    start_alone(site, "authtrapenable 1")
    site.snmp.run("snmpget", f"{SYSTEM}.1.0", auth=["-v2c", "-c", "wrong"], options=["-t0.1"])
    packets, bad_communities, gets, traps_enabled = site.snmp.get(
        *(f"{COUNTERS}.{number}.0" for number in (1, 4, 15, 30)))
    assert (packets, bad_communities, gets, traps_enabled) == (2, 1, 1, 1)
    assert len(site.snmp.walk(COUNTERS)) == 30
    assert site.snmp.get(f"{ENGINE}.3.0") >= 0 and site.snmp.get(f"{ENGINE}.4.0") == 1472
    assert site.snmp.set(f"{COUNTERS}.30.0", 2) == "notWritable"


def test_the_snmpv3_counters(site):
    start_alone(site)
    usm, mpd = ".1.3.6.1.6.3.15.1.1", ".1.3.6.1.6.3.11.2.1"
    for right, wrong in [(V3_USER, "nobody"), (V3_AUTH, "wrong-secret"), (V3_AUTH, "worse-secret")]:
        auth = [wrong if word == right else word for word in V3]
        assert site.snmp.run("snmpget", f"{SYSTEM}.1.0", auth=auth).returncode != 0
    # Unknown users, unknown engine ids (each manager's discovery), and wrong digests.
    assert list(site.snmp.walk(usm).values()) == [0, 0, 1, 3, 2, 0]
    assert list(site.snmp.walk(mpd).values()) == [0, 0, 0]


def test_hosts_deny_is_obeyed_and_logged(site):
    (site.folder / "deny").write_text("sicpd: 127.0.0.1\n")
    start_alone(site, env=preload("wrappers", SHIM_HOSTS_DENY=site.folder / "deny"))
    assert site.snmp.peek("sicpDisplayCount.0") is None
    site.sicpd.wait_for_log("Connection from", "127.0.0.1", "REFUSED")
    (site.folder / "deny").write_text("snmpd: 127.0.0.1\n")
    assert site.snmp.get("sicpDisplayCount.0") == 0


def test_it_opens_no_other_port(site):
    site.listen()
    site.one()
    proc = Path(f"/proc/{site.sicpd.process.pid}")
    sockets = [name for name in map(os.readlink, (proc / "fd").iterdir())
               if name.startswith("socket:")]
    assert len(sockets) == 2, "the display's connection, and the SNMP port"
    assert len(site.sicpd.log.splitlines()) == 2, site.sicpd.log
