"""The Debian packages and `make install`, each from a fresh copy, and the main job on both.

The tests of one build share a worker. Nothing is installed into the system.
"""

import grp
import os
import re
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest

from harness.common import SOURCE, wait_until
from harness.control import Control
from harness.install import AS_USER, USER, Installation, fresh_copy, run
from harness.manual import (DEFAULT_ROOT, STOCK_ACCESS, TWO_DISPLAYS, examples, replaced,
                            snmpd_lines)
from harness.plugins import SINGLE_CHECKS
from harness.sim import Sim
from harness.site import Sicpd
from harness.snmp import Snmpd

OTHER_ROOT = "1.3.6.1.4.1.32473.1"
PACKAGES = ["monitoring-plugins-sicp", "sicp-snmp-common", "sicpd"]
DROP_IN = "etc/snmp/snmpd.conf.d/sicpd.conf"

pytestmark = pytest.mark.slow
of_packages, of_source = pytest.mark.xdist_group("packages"), pytest.mark.xdist_group("source")
of_both = pytest.mark.parametrize("installed", [pytest.param("packages", marks=of_packages),
                                                pytest.param("source", marks=of_source)],
                                  indirect=True)


@pytest.fixture(scope="module")
def packages():
    """The files of the packages lie beside the root."""
    with fresh_copy() as copy:
        run("dpkg-buildpackage", "-b", "-uc", cwd=copy,
            env={"DEB_BUILD_OPTIONS": "nocheck noopt noautodbgsym"})
        shutil.rmtree(copy)
        for package in copy.parent.glob("*.deb"):
            run("dpkg-deb", "--extract", package, copy.parent / "root")
        yield Installation(copy.parent / "root", "/usr", DEFAULT_ROOT)


@pytest.fixture(scope="module")
def first_demo():
    """A fresh copy that the demo has built, and what the demo said."""
    with fresh_copy() as copy:
        yield copy, run("scripts/demo", "--once", cwd=copy, env={"CFLAGS": "-O0"})


@pytest.fixture(scope="module")
def source(first_demo):
    copy, _ = first_demo
    run("../configure", "--sysconfdir=/etc", f"--with-oid-root={OTHER_ROOT}", "CFLAGS=-O0",
        cwd=copy / "build")
    run("make", "-j2", "install", f"DESTDIR={copy.parent / 'root'}", cwd=copy / "build")
    shutil.rmtree(copy)
    return Installation(copy.parent / "root", "/usr/local", OTHER_ROOT)


@pytest.fixture
def installed(request):
    return request.getfixturevalue(request.param)


def start_snmpd(installed, snmpd):
    """As Debian's, with the drop-in and the manual's lines. Our user stands in for sicpd."""
    access = replaced(snmpd_lines(), DEFAULT_ROOT, installed.oid_root).splitlines()
    drop_in = replaced((installed.root / DROP_IN).read_text(), "sicpd sicpd",
                       f"{USER.pw_name} {grp.getgrgid(USER.pw_gid).gr_name}")
    mode = re.search(r"^d /var/agentx (\d+)",
                     (installed / "lib/tmpfiles.d/sicpd.conf").read_text(), re.M)[1]
    snmpd.folder.chmod(int(mode, 8))
    snmpd.launch("snmpd", [*STOCK_ACCESS, f"agentXSocket {snmpd.agentx}", drop_in, *access],
                 "-I", "-smux")


def start_sicpd(installed, snmpd, sim):
    displays = replaced(TWO_DISPLAYS, '"192.0.2.10"',
                        f'"127.0.0.1"; port = {sim.displays["lobby"].port}')
    displays = replaced(displays, "/dev/ttyUSB0", sim.displays["wall"].device)
    os.chown(sim.displays["wall"].device, USER.pw_uid, -1)
    config = snmpd.folder / "sicpd.conf"
    config.write_text(f'snmp = {{ agentx = "{snmpd.agentx}"; }};\n{displays}')
    config.chmod(0o644)
    return Sicpd(config, snmpd.folder / "sicpd.log", program=installed / "sbin/sicpd", cwd="/",
                 **AS_USER)


def tools_environment(installed, port=161):
    """Debian's snmp.conf, and then the manual's one step for object names."""
    folder = installed.root.parent / "snmp"
    run("mkdir", "-p", folder / "cert_indexes")
    (folder / "snmp.conf").write_text(f"mibs :\ndefaultPort {port}\n")
    (folder / "snmp.local.conf").write_text(installed.text("share/sicp-snmp/snmp.conf"))
    return {"SNMPCONFPATH": str(folder), "SNMP_PERSISTENT_DIR": str(folder)}


@of_source
def test_the_demo_runs_from_a_fresh_copy_without_root(first_demo):
    assert "SICP OK - cafe (Cafe): power on, source hdmi1" in first_demo[1]


@of_both
def test_the_main_job_as_the_manual_has_it(installed, tmp_path):
    with ExitStack() as stack:
        snmpd = Snmpd()
        stack.callback(snmpd.close)
        start_snmpd(installed, snmpd)
        sim = stack.enter_context(Sim(installed / "bin", tmp_path, "--tcp", "0",
                                      "sicp-2.07,name=lobby", "--pty", snmpd.folder / "tty",
                                      "sicp-1.6,name=wall,hours=4321"))
        sicpd = start_sicpd(installed, snmpd, sim)
        stack.callback(sicpd.stop)
        sicpd.wait_for_log("joined snmpd")
        assert Path(f"/proc/{sicpd.process.pid}").stat().st_uid == USER.pw_uid != 0
        socket = snmpd.agentx.stat()
        assert (socket.st_mode & 0o777, socket.st_gid) == (0o660, USER.pw_gid)

        env = tools_environment(installed, snmpd.port)
        script, = examples("docs/snmpd.md", "Read, write and check")
        script = replaced(script, "-H localhost", f"-H 127.0.0.1 -p {snmpd.port}")
        script = replaced(script, "localhost", f"127.0.0.1:{snmpd.port}")
        script = replaced(script, "/usr/lib", installed / "lib")
        walk = script.splitlines()[0]
        wait_until(lambda: run("sh", "-c", walk, env=env).count("ok(1)") == 2, "both displays")

        *cells, check = run("sh", "-ec", script, env=env).splitlines()
        assert all(cell.startswith("SICP-MIB::sicp") for cell in cells), cells
        assert any(cell.startswith("SICP-MIB::sicpOperatingHours.2 = Gauge32: 4321")
                   for cell in cells)
        assert cells[-1] == "SICP-MIB::sicpInputSource.1 = INTEGER: vga(5)"
        assert sim.get("lobby", "source") == "vga"
        assert check.startswith("SICP OK - lobby: power on, source vga")
        assert sicpd.lines("lobby", "hdmi1", "vga")

        assert run("sh", "-c", f"{walk} -On", env=env).startswith(f".{installed.oid_root}.1.2.1.2.")
        for name in SINGLE_CHECKS:
            run(installed / f"lib/nagios/plugins/check_sicp_{name}", "-H", "127.0.0.1",
                "-p", snmpd.port, "-C", "signage", "-d", "lobby")
        assert "vga" in run(installed / "bin/sicpctl", "-c", snmpd.folder / "sicpd.conf",
                            "-d", "lobby", "get", "source")
        assert "SICP-MIB::sicp" not in run("snmpwalk", "-v2c", "-c", "public",
                                           f"127.0.0.1:{snmpd.port}", ".1.3.6.1.4", env=env)


@of_both
def test_the_shipped_files_start_no_display_and_grant_no_access(installed):
    assert "(displays: 0, links: 0" in run(installed / "sbin/sicpd", "-t", "-c",
                                           installed.root / "etc/sicpd.conf")
    directives = re.findall(r"^\w+", (installed.root / DROP_IN).read_text(), re.M)
    assert directives == ["master", "agentXPerms"]


@of_both
def test_the_whole_manual_is_installed(installed):
    folder, = (installed / "share/doc").glob("*/docs")
    assert sorted(os.listdir(folder)) == sorted(os.listdir(SOURCE / "docs"))


@of_both
def test_install_finds_the_installed_definitions(installed, tmp_path):
    (tmp_path / "etc/nagios4/conf.d").mkdir(parents=True)
    (tmp_path / "usr").symlink_to(installed.root / "usr")
    run(installed / "bin/sicpctl", "nagios", "--install", "--extra-opts", "a@b",
        "-c", installed.root / "etc/sicpd.conf", env={"SICP_INSTALL_ROOT": str(tmp_path)}, user={})
    assert f"{installed.prefix}/lib/nagios/plugins/check_sicp " in (
        tmp_path / "etc/nagios4/conf.d/sicp-commands.cfg").read_text()


@of_both
def test_the_unit_is_valid_and_hardened(installed, tmp_path):
    unit = tmp_path / "sicpd.service"
    unit.write_text(installed.text(next(installed.root.rglob(unit.name))))
    assert run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", unit,
               user={}) == ""
    run("systemd-analyze", "security", "--offline=yes", "--threshold=25", unit, user={})


@of_both
@pytest.mark.parametrize("power, margin", [("on", "07:5[5-9]"), ("off", "20:0[0-4]")])
def test_the_timers_switch_a_group_within_the_margin_of_the_manual_s_hours(
        installed, site, tmp_path, power, margin):
    service, timer = (tmp_path / f"sicp-{power}@shop-1.{kind}" for kind in ("service", "timer"))
    for unit in service, timer:
        unit.write_text(installed.text(next(installed.root.rglob(unit.name.replace("shop-1", "")))))
    assert run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", service, timer,
               user={}) == ""
    assert re.search(f"^OnCalendar={margin}$", timer.read_text(), re.M)

    other = "on" if power == "off" else "off"
    sim = site.play("--pty", site.tty(),
                    *[f"sicp-2.07,name={name},power={other}" for name in "abc"])
    site.extra = 'groups = ( { index = 1; name = "shop-1"; members = [ "a", "b" ]; } );'
    site.defaults = "boot_wait = 1;"
    with Control(site):
        site.start()
        command = re.search("^ExecStart=(.*)", service.read_text(), re.M)[1].replace("%i", "shop-1")
        run(*command.split(), "-c", site.config, user={})
    assert [sim.get(name, "power") for name in "abc"] == [power, power, other]


@of_source
def test_another_root_leaves_the_default_one_nowhere(source):
    """Except in the manual, which says that it is the default."""
    files = {path.relative_to(source.root): path.read_bytes()
             for path in source.root.rglob("*") if path.is_file() and path.suffix != ".md"}
    assert [path for path, text in files.items() if re.search(rb"9999.9999.5000", text)] == []
    moved = {path.name for path, text in files.items() if OTHER_ROOT.encode() in text}
    assert moved >= {"snmp.yml", "sicp.yaml", "sicpd.yaml"}
    assert run("snmptranslate", "-On", "-IR", "sicpMIB",
               env=tools_environment(source)) == f".{OTHER_ROOT}\n"


@of_packages
def test_lintian_finds_no_error(packages):
    changes, = packages.root.parent.glob("*.changes")
    run("lintian", "--fail-on", "error", changes)


@of_packages
def test_the_plugins_install_without_the_agent(packages):
    files = {path.name.split("_")[0]: path for path in packages.root.parent.glob("*.deb")}
    assert sorted(files) == PACKAGES
    plugins = files["monitoring-plugins-sicp"]
    assert "sicp" not in run("dpkg-deb", "--field", plugins, "Depends")
    assert "plugins/check_sicp_fan" in run("dpkg-deb", "--contents", plugins)
    agent = run("dpkg-deb", "--contents", files["sicpd"])
    assert "check_sicp" not in agent
    assert "man8/sicpd.8.gz" in agent and "completions/sicpctl" in agent
    script = run("dpkg-deb", "--info", files["sicpd"], "postinst")
    assert script.index("systemd-sysusers") < script.index("deb-systemd-invoke")
