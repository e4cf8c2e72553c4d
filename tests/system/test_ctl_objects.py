"""What sicpctl nagios and sicpctl icinga write, through the real Nagios 4 and Icinga 2.

Both load the objects and run their checks. A script stands where the plugins would, and records the
arguments that reach it, so nothing is sent anywhere.
"""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness.common import BUILD, SOURCE, wait_until
from harness.monitor import PATIENCE, Icinga, Nagios

NAMES = ["lobby", "lobby power", "sicp agent", "null", " +edge ", "Küche #1 {東}",
         "a!b", "a|b", "it's \"$USER1$\" $(x) `y`; 100%,*\\", "-x y=(z) & <w>"]
CHECKS = ["", "_power", "_fan", "_hours"]


def sicpctl(*words, status=0):
    result = subprocess.run([BUILD / "sicpctl", *words],
                            capture_output=True, text=True, timeout=60)
    assert result.returncode == status, result.stderr
    return result


def quoted(text):
    return json.dumps(text, ensure_ascii=False)


@pytest.fixture
def site(tmp_path):
    """Every name is a display, a location and a group. The first display has no fan."""
    displays, groups = [], []
    for index, name in enumerate(NAMES, 1):
        common = f"index = {index}; name = {quoted(name)};"
        dialect = "sicp-1.6" if index == 1 else "auto"
        displays.append(f'{{ {common} location = {quoted(name)}; host = "127.0.0.1"; '
                        f'id = {index}; dialect = "{dialect}"; }}')
        groups.append(f"{{ {common} members = [ {quoted(name)} ]; }}")
    (tmp_path / "sicpd.conf").write_text(
        f"displays = ({','.join(displays)});\ngroups = ({','.join(groups)});\n", encoding="utf-8")
    (tmp_path / "calls").mkdir()
    for check in CHECKS:
        plugin = tmp_path / f"check_sicp{check}"
        plugin.write_text(f"""#!/bin/sh
            printf '%s\\0' "${{0##*/}}" "$@" >"{tmp_path}/$$"
            mv "{tmp_path}/$$" "{tmp_path}/calls"
            echo OK""")
        plugin.chmod(0o755)
    return tmp_path


def write_objects(site, monitor, verb, *shipped):
    for name in shipped:
        monitor.add(f"sicp-{name}", (monitor.share / f"{name}.{monitor.suffix}").read_text())
    result = sicpctl(verb, "hall", "-c", site / "sicpd.conf", "--agent", "localhost:1161",
                     "--checks", "power,fan", "--extra-opts", "hall@/etc/sicp.ini")
    monitor.add("hall", result.stdout)


def checks_run(site):
    checks = set()
    for call in (site / "calls").iterdir():
        plugin, *words = call.read_bytes().decode().split("\0")
        assert words[words.index("-H") + 1] == "localhost"
        assert words[words.index("-p") + 1] == "1161"
        assert any(word.endswith("hall@/etc/sicp.ini") for word in words)
        checks |= {(plugin, option, value) for option, value in zip(words, words[1:])
                   if option in ("-i", "--group")}
    return checks


def assert_every_check_runs(site, monitor):
    wanted = {("check_sicp", "--group", name) for name in NAMES}
    wanted |= {(f"check_sicp{check}", "-i", str(index))
               for check in CHECKS for index in range(1, len(NAMES) + 1)}
    wanted.remove(("check_sicp_fan", "-i", "1"))
    monitor.start()
    wait_until(lambda: len(checks_run(site)) >= len(wanted), "every check", PATIENCE)
    assert checks_run(site) == wanted


def test_nagios(site):
    with Nagios(None, plugins=site) as nagios:
        write_objects(site, nagios, "nagios", "commands")
        report = nagios.verify()
        # Each service but the agent's has one dependency for its pages, and one for its checks.
        for count in ("54 services", "10 service groups", "106 service dependencies"):
            assert f"Checked {count}" in report
        assert_every_check_runs(site, nagios)
        loaded = (nagios.folder / "lib/objects.cache").read_text(encoding="utf-8")
    assert "\tservice_description\tKüche #1 {東}\n" in loaded
    assert "\tmembers\thall,a_b #7,hall,a_b #7 fan,hall,a_b #7 hours,hall,a_b #7 power\n" in loaded


def test_icinga(site):
    with Icinga(None, plugins=site) as icinga:
        write_objects(site, icinga, "icinga", "commands", "services")
        icinga.add("count", """
            apply ScheduledDowntime "counts the members of a group" to Service {
                author = "test"; comment = "never"; ranges = {}
                assign where "hall a_b #7" in service.groups
            }""")
        report, member = icinga.list_objects("--type", "Service", "--name", "a_b #7 fan")
        # The stock ping4 is a service with a dependency, and with no notification.
        for count in ("55 Services", "54 Dependencies", "54 Notifications", "4 ScheduledDowntimes"):
            assert f"Instantiated {count}" in report
        assert "Instantiated 13 ServiceGroups" in report  # three are stock
        assert 'sicp_location = "a!b"' in member
        assert_every_check_runs(site, icinga)


def write_shops(folder, verb, *displays):
    """Each display is (port, further keys), and they are named d1, d2 and so on."""
    entries = [f'{{ index = {index}; name = "d{index}"; host = "127.0.0.1"; port = {port}; '
               f"id = {index}; {keys} }}" for index, (port, keys) in enumerate(displays, 1)]
    (folder / "shops.conf").write_text(f"""displays = ({",".join(entries)});
        sites = ({{ index = 1; name = "a"; }}, {{ index = 2; name = "b$"; }});
        groups = ({{ index = 3; name = "wall"; members = ["d1", "d2"]; }});""")
    return sicpctl(verb, "-c", folder / "shops.conf").stdout


A, B = 'site = "a";', 'site = "b$";'
SHOPS = [(1, A), (1, A), (1, B), (2, B)]


def test_nothing_depends_on_another_site(tmp_path):
    """The first link serves both sites."""
    wanted = {"sicp link d1": "sicp site a", "d1": "sicp link d1", "d2": "sicp link d1",
              "sicp group wall": "sicp link d1", "d3": "sicp site b_ #2", "d4": "sicp site b_ #2"}
    pairs = re.findall(r"service_description +(.*)\n +notification_failure.*\n.*\n +\w+ +(.*)",
                       write_shops(tmp_path, "nagios", *SHOPS))
    assert {child: parent for parent, child in pairs if child in wanted} == wanted
    triples = re.findall(r'vars.sicp_(\w+)s\["(.*)"\] = {[^}]*sicp_parent = "(.*)"',
                         write_shops(tmp_path, "icinga", *SHOPS))
    assert {name if kind == "display" else f"sicp {kind} {name}": parent
            for kind, name, parent in triples} == wanted


def test_the_objects_hold_the_layout_and_nothing_of_in_service(tmp_path):
    def layout(*displays):
        return re.search(r"--layout=(\d+)", write_shops(tmp_path, "nagios", *displays))[1]

    # Objects that a site has written hold such a number, so it must never change.
    assert layout(*SHOPS) == "508871285"
    moved_to_site, moved_to_link = [*SHOPS[:3], (2, A)], [*SHOPS[:3], (1, B)]
    assert len({layout(*shops) for shops in (SHOPS, SHOPS[:3], moved_to_site, moved_to_link)}) == 4
    for verb in "nagios", "icinga":
        away = [(port, keys + "in_service = false;") for port, keys in SHOPS]
        assert write_shops(tmp_path, verb, *away) == write_shops(tmp_path, verb, *SHOPS)


@pytest.mark.parametrize("words, message", [
    (["a;b"], "the host name"),
    (["--agent", "a'b"], "--agent"),
    (["--extra-opts", "a b"], "--extra-opts"),
    (["--checks", "power,volume"], "--checks takes"),
])
def test_options_that_would_break_the_objects(site, words, message):
    result = sicpctl("nagios", "-c", site / "sicpd.conf", *words, status=2)
    assert message in result.stderr and result.stdout == ""


def install(monitor, site, *words, status=0):
    """With a umask that would hide the files from the system."""
    snmp = monitor.folder / "etc/snmp"
    (snmp / "snmpd.conf.d").mkdir(parents=True, exist_ok=True)
    (snmp / "snmpd.conf").touch()
    result = subprocess.run(
        [BUILD / "sicpctl", monitor.verb, "--install", "-c", site / "sicpd.conf", *words],
        env={"SICP_INSTALL_ROOT": monitor.folder}, umask=0o077, capture_output=True, text=True)
    assert result.returncode == status, result.stderr
    return result.stdout + result.stderr


def files_of(monitor):
    return {file: file.read_bytes() for file in monitor.folder.glob("etc/**/*") if file.is_file()}


@pytest.fixture(params=[Nagios, Icinga])
def stock(request):
    with request.param(None) as monitor:
        yield monitor


def test_install_keeps_its_community_private_and_the_same(stock, site):
    said = install(stock, site)
    drop_in = stock.folder / f"etc/snmp/snmpd.conf.d/sicp-{stock.verb}.conf"
    written = map(Path, re.findall("Wrote (.*)", said))
    modes = {file: file.stat().st_mode & 0o777 for file in written}
    assert {file for file, mode in modes.items() if mode != 0o644} == {
        drop_in, stock.etc / "sicp-local.ini"}
    assert set(modes.values()) == {0o644, 0o640}
    assert re.fullmatch(r"#.*\nrocommunity [0-9a-f]{32} 127\.0\.0\.1 \.1\.3\.6\.1\.4\.1\.[\d.]+\n",
                        drop_in.read_text())
    before = files_of(stock)
    assert install(stock, site).endswith(f"systemctl reload {stock.program}\n")
    assert files_of(stock) == before
    drop_in.unlink()
    assert "restart snmpd" in install(stock, site)
    assert drop_in.read_bytes() != before[drop_in]
    assert drop_in.read_text().split()[-3] in (stock.etc / "sicp-local.ini").read_text()


def test_install_replaces_the_files_of_the_earlier_recipe(site):
    with Nagios(None) as nagios:
        nagios.add("sicp-commands", (nagios.share / "commands.cfg").read_text())
        nagios.add("signage", (SOURCE / "tests/system/data/nagios-0.2.0.cfg").read_text())
        before = files_of(nagios).keys()
        install(nagios, site, "--extra-opts", "signage@sicp.ini", "--checks", "Drift,fan")
        assert {file.name for file in files_of(nagios).keys() - before} == {"snmpd.conf"}
        assert nagios.objects.read_text().startswith(
            "# Written by sicpctl nagios --extra-opts signage@sicp.ini --checks fan,drift "
            "--install\n")
        nagios.verify()


@pytest.mark.parametrize("ours", ["sicp-commands", "signage"])
def test_install_writes_nothing_that_would_be_defined_twice(stock, site, ours):
    install(stock, site)
    (stock.etc / f"conf.d/{ours}.{stock.suffix}").rename(stock.etc / f"conf.d/mine.{stock.suffix}")
    before = files_of(stock)
    assert f"mine.{stock.suffix} already defines" in install(stock, site, status=1)
    assert files_of(stock) == before


def test_install_says_why_it_cannot(stock, site):
    stock.add("signage", "# mine\n")
    assert "was not written by sicpctl" in install(stock, site, status=1)
    for host in "../up", "sicp-commands":
        assert "cannot name a file after" in install(stock, site, host, status=1)
    assert "with --agent, --install needs --extra-opts" in install(
        stock, site, "--agent", "127.0.0.1", status=2)
    (stock.share / f"commands.{stock.suffix}").unlink()
    assert "needs the package monitoring-plugins-sicp" in install(stock, site, status=1)
    assert not list((stock.folder / "etc").rglob("sicp-*"))
    shutil.rmtree(stock.etc)
    assert f"needs the package {stock.program}" in install(stock, site, status=1)
    (site / "sicpd.conf").write_text('snmp = { listen = "udp:127.0.0.1:1"; }; displays = ();\n')
    assert "with snmp.listen, --install needs --extra-opts" in install(stock, site, status=2)
