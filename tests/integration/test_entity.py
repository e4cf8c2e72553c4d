"""snmp.entity_mib: entPhysicalTable (RFC 6933) and entPhySensorTable (RFC 3433)."""

import subprocess

import pytest

from harness.common import BUILD, wait_until

PHYSICAL, SENSOR = ".1.3.6.1.2.1.47.1.1.1.1", ".1.3.6.1.2.1.99.1.1.1"
NAME, VALUE, STATUS, STAMP = f"{PHYSICAL}.7", f"{SENSOR}.4", f"{SENSOR}.5", f"{SENSOR}.7"
UP_TIME = ".1.3.6.1.2.1.1.3.0"
OK, UNAVAILABLE = 1, 2

pytestmark = pytest.mark.usefixtures("excuse_net_snmp")


def printed(site, tool, *oids):
    result = site.snmp.run(tool, *oids, options=["-Ont"])
    assert result.returncode == 0, result.stderr
    return [tuple(line.split(" = ")) for line in result.stdout.splitlines()]


def rows(site, entry):
    """{index: its values in the order of the columns}, with their types."""
    table = {}
    for name, value in printed(site, "snmpbulkwalk", entry):
        if not value.startswith("No "):
            table.setdefault(int(name.split(".")[-1]), []).append(value)
    return table


def text(value):
    return f'STRING: "{value}"' if value else '""'


def physical(description, parent, kind, position, name, firmware="", software="", serial="",
             model="", replaceable=2):
    return [text(description), "OID: .0.0", f"INTEGER: {parent}", f"INTEGER: {kind}",
            f"INTEGER: {position}", *map(text, [name, "", firmware, software, serial, "", model]),
            '""', '""', f"INTEGER: {replaceable}"]


def start(site, listen=False):
    """Indexes 1, 2 and 4. A PM-48 reports no temperature, and "away" never answers."""
    site.snmp_keys = "entity_mib = true;"
    if listen:
        site.listen()
    site.play("--tcp", "0", "sicp-2.07,name=lobby,temperature=41", "--tcp", "0", "pm-48,name=old",
              "--tcp", "0", "sicp-2.07,name=spare", "--tcp", "0", "sicp-2.07,name=away,silent")
    site.displays["spare"] = None
    site.defaults = "timeout_ms = 300;"
    site.start(wait=False)
    site.snmp.wait_for(f"{VALUE}.3", 41)
    site.snmp.wait_for("sicpHealth.2", "ok")


@pytest.mark.parametrize("listen", [False, True], ids=["snmpd", "listen"])
def test_both_tables(site, listen):
    start(site, listen)
    wait_until(lambda: site.snmp.get("sicpAndroidFirmware.1"), "the last of the labels")
    labels = site.snmp.get("sicpFirmware.1", "sicpAndroidFirmware.1", "sicpSerialCode.1",
                           "sicpModel.1")
    assert all(labels) and labels[2] == site.sim.get("lobby", "serial")
    table = rows(site, PHYSICAL)
    assert sorted(table) == [1, 2, 3, 4, 8, 9]
    assert table[1] == physical("SICP displays", 0, 11, -1, "sicpd")
    assert table[2] == physical(labels[3], 1, 3, 1, "lobby", *labels, replaceable=1)
    assert table[3] == physical("lobby temperature", 2, 8, 1, "lobby temperature")
    assert table[8] == physical("SICP display", 1, 3, 4, "away", replaceable=1)

    sensors = rows(site, SENSOR)
    kind, units = ["INTEGER: 8", "INTEGER: 9", "INTEGER: 0"], text("degrees Celsius")
    stamp = int(sensors[3].pop(6))
    assert sensors == {3: [*kind, "INTEGER: 41", "INTEGER: 1", units, "Gauge32: 1000"],
                       9: [*kind, "INTEGER: 2", units, "0", "Gauge32: 1000"]}
    assert stamp <= int(printed(site, "snmpget", UP_TIME)[0][1])
    wait_until(lambda: int(printed(site, "snmpget", f"{STAMP}.3")[0][1]) > stamp, "a new stamp")

    absent = [f"{NAME}.0", f"{NAME}.5", f"{NAME}.6", f"{NAME}.2.0", NAME, f"{NAME}.4294967295",
              f"{VALUE}.2", f"{VALUE}.9", f"{PHYSICAL}.1.2", f"{PHYSICAL}.17.2", PHYSICAL]
    assert [value.split()[2] for _, value in printed(site, "snmpget", *absent)] == \
        ["Instance"] * 8 + ["Object"] * 3
    steps = {PHYSICAL[:-2]: f"{PHYSICAL}.2.1", f"{PHYSICAL}.1.9": f"{PHYSICAL}.2.1",
             NAME: f"{NAME}.1", f"{NAME}.2.7": f"{NAME}.3", f"{NAME}.4": f"{NAME}.8",
             f"{NAME}.4294967295": f"{PHYSICAL}.8.1", f"{VALUE}.3": f"{STATUS}.3"}
    assert [name for name, _ in printed(site, "snmpgetnext", *steps)] == list(steps.values())
    for last in f"{PHYSICAL}.16.9", f"{PHYSICAL}.99", f"{PHYSICAL[:-2]}.2":
        assert not printed(site, "snmpgetnext", last)[0][0].startswith(PHYSICAL)
    assert "notWritable" in site.snmp.run("snmpset", f"{PHYSICAL}.14.2", "s", "alias").stderr


def test_indexes_last_and_the_status_is_honest(site):
    start(site)
    site.displays["spare"], site.displays["old"] = site.sim.displays["spare"].config, None
    site.reload()
    names = {1: "sicpd", 2: "lobby", 3: "lobby temperature", 6: "spare", 7: "spare temperature",
             8: "away", 9: "away temperature"}
    names = {index: [text(name)] for index, name in names.items()}
    assert rows(site, NAME) == names

    site.sim.tell("lobby", "silent")
    site.snmp.wait_for(f"{STATUS}.3", UNAVAILABLE)
    assert site.snmp.get(f"{VALUE}.3") is None and site.snmp.get(f"{PHYSICAL}.11.2")
    assert rows(site, NAME) == names

    site.sicpd.stop()
    assert rows(site, NAME) == {}
    site.launch()
    wait_until(lambda: rows(site, NAME) == names, "the same indexes after a restart")
    site.snmpd.kill()
    site.snmpd.start()
    site.snmp.wait_for(f"{STATUS}.7", OK)
    assert rows(site, NAME) == names and not site.sicpd.lines("another")


@pytest.mark.parametrize("theirs", [".1.3.6.1.2.1.47", PHYSICAL[:-2], SENSOR])
def test_another_agent_has_a_table(site, theirs):
    cell = f"{VALUE}.3" if theirs == SENSOR else f"{NAME}.2"
    script = site.folder / "theirs"
    script.write_text(f'[ "$1 $2" = "-g {cell}" ] && printf "%s\\n" {cell} integer 77\n')
    site.snmpd.lines.append(f"pass {theirs} /bin/sh {script}")
    site.snmp_keys = "entity_mib = true;"
    site.one()
    site.sicpd.wait_for_log("another agent has", "SICP-MIB is served all the same")
    assert site.snmp.get("sicpPowerState.1", cell, f"{NAME}.1", f"{STATUS}.3") == \
        ["on", 77, None, None]
    site.sicpd.stop()
    assert site.snmp.get(cell) == 77


def test_it_is_off_unless_asked_for(site):
    site.one()
    assert rows(site, PHYSICAL) == rows(site, SENSOR) == {}


def test_the_highest_index(site):
    def write(index):
        site.config.write_text(
            f'snmp = {{ agentx = "{site.snmpd.agentx}"; entity_mib = true; }};\n'
            f'displays = ( {{ index = {index}; name = "last"; {site.displays["last"]} }} );\n')
    site.play("--tcp", "0", "sicp-2.07,name=last")
    write(2**30)
    result = subprocess.run([BUILD / "sicpd", "-t", "-c", site.config], capture_output=True,
                            text=True)
    assert result.returncode == 1
    assert ':1: snmp: entity_mib needs display indexes up to 1073741823, but "last' in result.stderr
    write(2**30 - 1)
    site.snmpd.start()
    site.launch()
    site.snmp.wait_for(f"{STATUS}.{2**31 - 1}", OK)
