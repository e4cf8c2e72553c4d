"""GETNEXT through snmpd, which sicpd answers by a shortcut where it can."""

import re
from pathlib import Path


def start(site, count=3):
    site.play("--tcp", f"0,count={count}", "pm-48,name=d")
    site.start()


def numeric(site, cell):
    return site.snmp.run("snmpget", cell, options=["-On"]).stdout.split()[0]


def after(site, *names):
    result = site.snmp.run("snmpgetnext", *names)
    assert result.returncode == 0, result.stderr
    return [line.split()[0] for line in result.stdout.splitlines()]


def pipe_writes(site):
    """Linux counts write() here, which Net-SNMP uses for its pipes, and not sendto()."""
    thread, = (task for task in Path(f"/proc/{site.sicpd.process.pid}/task").iterdir()
               if (task / "comm").read_text() == "sicpd-snmp\n")
    return int(re.search(r"syscw: (\d+)", (thread / "io").read_text())[1])


def test_a_walk_keeps_off_the_librarys_pipes_in_every_session(site):
    start(site, count=20)
    for _ in range(2):
        before = pipe_writes(site)
        values = len(site.snmp.walk("sicpDisplayTable"))
        assert values > 100 and pipe_writes(site) - before < values / 10
        site.snmpd.kill()
        site.snmpd.start()
        site.snmp.wait_for("sicpDisplayCount.0", 20)


def test_each_variable_of_a_request_is_answered_as_if_alone(site):
    site.snmp_keys = "entity_mib = true;"
    start(site)
    cells = list(site.snmp.walk())
    inside = ["sicpDisplayName.2", "sicpDisplayName", "sicpMIB", "sicpDisplayName.1.7"]
    assert after(site, *inside) == [
        "sicpDisplayName.3", "sicpDisplayName.1", cells[0], "sicpDisplayName.2"]
    for other in cells[-1], ".1.3.6.1.2.1.47.1.1.1.1.2":
        names = [*inside, other, *inside]
        assert after(site, *names) == [after(site, name)[0] for name in names]


def test_a_cell_that_snmpd_serves_itself_ends_one_range_and_starts_the_next(site):
    start(site)
    site.snmpd.lines.append(f"override {numeric(site, 'sicpDisplayName.2')} octet_str theirs")
    site.snmpd.kill()
    site.snmpd.start()
    site.snmp.wait_for("sicpDisplayCount.0", 3)
    assert list(site.snmp.walk("sicpDisplayName").values()) == ["d-1", "theirs", "d-3"]
